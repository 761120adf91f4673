"""The characteristic polynomial and the loops."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import sympy

from symbolic.engine.checking import Pairs
from symbolic.engine.kinds import Fact, Formula, Function
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.notation.layout import LAMBDA
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Value
from symbolic.numerics import spectrum
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import math
from symbolic.quantities.asymptotic_growth import numeric
from symbolic.quantities.asymptotic_growth.formulas import polynomial as formulas
from symbolic.quantities.asymptotic_growth.text import polynomial as text
from symbolic.quantities.life_cycle_graph.formulas import general_structure, sampled_structure, structure_at_values
from symbolic.quantities.shared.phrases import path

_TRAITS = Trait.CHARACTERISTIC_POLYNOMIAL | Trait.FOLLOWS_STEPS


def at_probes(study: Study, formula: Expression, site: Site) -> list[Value]:
    """A formula's values at the values of λ at which polynomials are compared."""
    return [study.evaluate(formula, site, {LAMBDA: probe}) for probe in numeric.probes(site)]


def determinants(site: Site) -> list[Value]:
    """The numerical det(λI − A) at the same values of λ."""
    return [numeric.determinant_at(site, probe) for probe in numeric.probes(site)]


def _polynomial(study: Study, arrange: Callable[[Study], Expression], *, is_derived: bool) -> Function:
    """Its value, the list of coefficients, is checked at the same points as its formula."""
    reasons = []

    def formula() -> Expression:
        try:
            return arrange(study)
        except TooLarge as reason:
            reasons.append(f"It is given as a product of pivots, because {reason}.")
            return formulas.by_pivots(study)

    def by_powers() -> Expression | None:
        is_printed = is_derived and formulas.has_few_terms(study) and not study.model.has_steps
        return formulas.by_powers(study) if is_printed and formulas.by_powers(study) != arrange(study) else None

    def witness(site: Site, listed: Value) -> Pairs:
        own = [mp.polyval(listed, probe) for probe in numeric.probes(site)] if listed else []
        own += [] if by_powers() is None else at_probes(study, by_powers(), site)
        confirmed = determinants(site) * (len(own) // 2) if own else []
        if listed and formulas.term_count(study) is None:  # In a dense matrix the last coefficient can be tiny.
            return [*own, listed[-1]], [*confirmed, numeric.determinant_at(site, mp.mpf(0))]
        return own, confirmed

    return Function(
        text.DETERMINANT,
        formula=formula,
        numeric=numeric.coefficients,
        steps=(lambda result: text.polynomial(result, by_powers())) if is_derived else None,
        note=lambda result: reasons[0] if result.shown is not None and reasons else "",
        points=lambda site: [{LAMBDA: probe} for probe in numeric.probes(site)],
        at=lambda site, point: numeric.determinant_at(site, point[LAMBDA]),
        witness=witness,
        free=(LAMBDA,),
        index_names=(),
        reason=lambda _: f"coefficients are listed for up to {spectrum.LARGEST_SPECTRUM} stages",
    )


@quantity(
    "charpoly",
    title="Characteristic polynomial",
    featured=lambda study: ["charpoly"] if formulas.is_short(study) else [],
    traits=_TRAITS,
)
def charpoly(study: Study) -> Function:
    """det(λI − A), by powers of λ or grouped if that is shorter. Its value lists the coefficients, highest first."""
    return _polynomial(study, formulas.grouped, is_derived=True)


@quantity("charpoly_expanded", title="Characteristic polynomial, multiplied out", featured=False, traits=_TRAITS)
def charpoly_expanded(study: Study) -> Function:
    """det(λI − A), fully multiplied out."""
    return _polynomial(study, formulas.multiplied_out, is_derived=False)


def _opening(study: Study) -> Iterator[Block]:
    return iter(()) if formulas.is_short(study) else text.long_polynomial(formulas.term_count(study))


@quantity(
    "loops",
    featured=lambda study: ["loops"] if formulas.has_few_loops(study) else [],
    traits=Trait.UNORDERED | Trait.COUNTABLE,
)
def loops(study: Study) -> Formula:
    """The product of the rates round each loop of the graph, shortest loop first."""
    found, order = general_structure(study).loops, len(study.model.stages)
    paths = [path(study, (*loop, loop[0])) for loop in found[:40]] + (["..."] if len(found) > 40 else [])

    def is_complete(site: Site, gains: Value) -> Pairs:
        """The list of loops is complete exactly if they add up to the determinant."""
        probe = numeric.probes(site)[0]
        try:
            terms = formulas.loop_terms(found, gains, 20_000).items()
        except TooLarge:
            return [sum(map(bool, gains))], [numeric.loop_count(site)]
        total = probe**order + mp.fsum(mp.fsum(parts) * probe ** (order - covered) for covered, parts in terms)
        return [total], [numeric.determinant_at(site, probe)]

    def steps(result: Result) -> Iterator[Block]:
        letter = study.workspace.letter("L", "C")
        names = [study.workspace.symbol(f"{letter}_{number + 1}") for number in range(len(found))]
        yield from _opening(study)
        yield from text.loops(
            result, found, names, formulas.loop_sum(study, names) if formulas.is_short(study) else None
        )

    return Formula(
        math("L"),
        formula=lambda: formulas.loop_gains(study),
        numeric=lambda site: numeric.gains(site, found),
        steps=steps,
        note=f"In order: {'; '.join(paths)}." if paths else "There is no loop.",
        witness=is_complete,
        index_names=(),
        needs=("charpoly",) if formulas.is_short(study) else (),
    )


@quantity(
    "loop_count",
    title="Number of loops",
    featured=lambda study: [] if formulas.has_few_loops(study) else ["loop_count"],
)
def loop_count(study: Study) -> Fact:
    """The number of loops in the graph."""

    def steps(result: Result) -> Iterator[Block]:
        yield from _opening(study)
        yield from text.loop_count(result)

    return Fact(
        math(r"\text{loops}"),
        formula=lambda: sympy.Integer(len(sampled_structure(study).loops)),
        numeric=numeric.loop_count,
        steps=steps,
        exact=lambda: len(structure_at_values(study).loops),
    )
