"""Irreducibility, primitivity, powers and rank."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import sympy

from symbolic import limits
from symbolic.algebra.structure import Structure
from symbolic.engine.checking import Pairs
from symbolic.engine.hypotheses import provided
from symbolic.engine.kinds import Fact, Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.errors import InputError, Undefined
from symbolic.notation.expressions import positive
from symbolic.notation.types import Expression, Value
from symbolic.numerics import spectrum
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import Math, math
from symbolic.quantities.life_cycle_graph import formulas, numeric
from symbolic.quantities.life_cycle_graph.facts import Mixing, Primitive, Reach
from symbolic.quantities.life_cycle_graph.formulas import general_structure, sampled_structure, structure_at_values
from symbolic.quantities.life_cycle_graph.text import structure as text


def _graph_at(study: Study, site: Site) -> Structure:
    return structure_at_values(study) if site.values == study.model.values else sampled_structure(study)


def _structural(
    study: Study,
    label: Math,
    read: Callable[[Structure | numeric.Pattern], Value],
    steps: Callable[[Result], Iterator[Block]] | None = None,
    detail: Callable[[Study, Structure], Reach | Mixing] | None = None,
) -> Fact:
    """A fact about the graph. Its formula is the general answer, and its value the one at the model's values.

    `detail` is what its steps assert besides.
    """
    general, particular = sampled_structure(study), structure_at_values(study)

    def described(structure: Structure) -> str:
        try:
            return str(read(structure)).lower()
        except Undefined:
            return "undefined"

    def formula() -> Expression | None:
        answer = read(general)
        return None if isinstance(answer, list) else sympy.sympify(answer)

    def note(_: Result) -> str:
        if described(general) == described(particular):
            return ""
        return f"Some rates are 0 at the model's values. With every rate positive the answer is {described(general)}."

    def witness(site: Site, _: Value) -> Pairs:
        if detail is None or not any(site is one for one in (study.given, next(study.samples(), None))):
            return [], []
        fact = detail(study, _graph_at(study, site))
        own, confirmed = numeric.confirmed(site, fact)
        if isinstance(fact, Primitive):
            for link, gain in fact.walks.items():
                own.append(True)
                confirmed.append(numeric.is_at_most(site, study.evaluate(gain, site), fact.exponent, *link))
        return own, confirmed

    return Fact(
        label,
        formula=formula,
        numeric=lambda site: read(numeric.pattern(site)),
        steps=steps,
        hypotheses=tuple(provided(study, positive(rate)) for rate in formulas.undecided_rates(study)),
        note=note,
        solve=lambda site: read(_graph_at(study, site)),
        witness=witness,
        exact=lambda: read(particular),
        needs=("irreducible",) if detail is formulas.mixing else (),
    )


@quantity("irreducible", headline="Irreducible")
def irreducible(study: Study) -> Fact:
    """Whether every stage leads to every stage."""
    general = sampled_structure(study)

    def steps(result: Result) -> Iterator[Block]:
        differs = structure_at_values(study) is not general
        return text.irreducibility(result, formulas.reach(study, general), differs_at_values=differs)

    return _structural(study, math(r"\text{irreducible}"), lambda graph: graph.is_irreducible, steps, formulas.reach)


@quantity("primitive", headline="Primitive")
def primitive(study: Study) -> Fact:
    """Whether some power of A is positive, so that every population approaches the stable distribution."""
    general, particular = sampled_structure(study), structure_at_values(study)

    def steps(result: Result) -> Iterator[Block]:
        yield from text.primitivity(result, formulas.mixing(study, general), formulas.printed_power(study))
        if lost := sorted(set(general.links) - set(particular.links)):
            yield from text.at_values(study, lost, formulas.mixing(study, particular))

    return _structural(study, math(r"\text{primitive}"), lambda graph: graph.is_primitive, steps, formulas.mixing)


@quantity("period", featured=False)
def period(study: Study) -> Fact:
    """The greatest common divisor of the loop lengths of an irreducible life cycle; 1 if it is primitive."""
    return _structural(study, math(r"\text{period}"), lambda graph: graph.period)


@quantity(
    "primitivity_index",
    headline="Index of primitivity",
    featured=lambda study: ["primitivity_index"] if general_structure(study).is_primitive else [],
)
def primitivity_index(study: Study) -> Fact:
    """The least k for which every entry of A^k is positive."""
    return _structural(study, math(r"\text{index}"), lambda graph: graph.index)


@quantity("components", title="Classes of stages", featured=False, traits=Trait.COUNTABLE | Trait.PARTITION)
def components(study: Study) -> Fact:
    """The classes of stages, within each of which all lead to one another, as lists of names."""
    names = study.model.stages
    return _structural(
        study,
        math(r"\text{classes}"),
        lambda graph: [[names[one] for one in stages] for stages in sorted(graph.classes)],
    )


@quantity("power", "count", title="Power of the matrix", traits=Trait.MATRIX_POWER)
def power(study: Study, k: int) -> Formula:
    """The matrix A^k."""
    if k > limits.POWER:
        raise InputError(f"powers go up to {limits.POWER:,}.")
    size = len(study.model.stages)

    def formula() -> Expression:
        most = limits.PRINTED_TERMS // size + size
        return sympy.ImmutableMatrix(
            [formulas.power_entries(study, k, one, range(size), most) for one in range(size)]
        ).T

    return Formula(
        math("A^{#}", k),
        formula=formula,
        numeric=lambda site: spectrum.matrix_power(site, k),
        entry=lambda row, column: formulas.power_entries(study, k, column, [row], limits.POLYNOMIAL_TERMS)[0],
    )


@quantity("rank", featured=False)
def rank(study: Study) -> Fact:
    """The rank of A."""
    general, particular = formulas.rank_with(study, study.pinned), formulas.rank_with(study, study.model.values)
    return Fact(
        math(r"\operatorname{rank} A"),
        formula=lambda: sympy.Integer(general),
        numeric=spectrum.rank,
        note="" if general == particular else f"For other parameter values the rank is {general}.",
        exact=lambda: particular,
    )
