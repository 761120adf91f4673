"""Lifetime reproduction and life expectancy."""

from __future__ import annotations

from collections.abc import Iterator

import sympy

from symbolic.algebra.structure import Structure
from symbolic.engine.checking import Pairs
from symbolic.engine.entries import Vector
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Result
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge, Undefined
from symbolic.models.graph import targets
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Value
from symbolic.numerics import growth, life_history
from symbolic.numerics.site import Site, matrix_entries
from symbolic.prose.blocks import Block
from symbolic.prose.text import math
from symbolic.quantities.asymptotic_growth.definitions.rate import each_alone
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import DominantRoot, dominant_growth
from symbolic.quantities.life_cycle_graph.formulas import structure_at_values
from symbolic.quantities.life_history import numeric
from symbolic.quantities.life_history.facts import MORTALITY, Lifetimes
from symbolic.quantities.life_history.formulas import lifetime as formulas
from symbolic.quantities.life_history.text import lifetime as text
from symbolic.quantities.shared.formulas import Attempt, Short, shortest

_LARGEST_MATRIX = 120  # Stages. Each entry of a larger matrix is given only when asked for.


@once
def leading_generation(study: Study) -> DominantRoot | None:
    """R0 as the dominant root of the next-generation matrix; None where F has rank 1, and R0 is the trace."""
    if (entries := formulas.named_generation(study)) is None:
        return None
    workspace, graph = study.workspace, Structure(len(study.model.stages), entries)
    symbol, letter = workspace.symbol("R_0"), workspace.letter("b", "z")
    return DominantRoot(study, entries, graph, symbol, life_history.next_generation, (), letter)


def _offspring(study: Study) -> Short:
    leading = leading_generation(study)
    if leading is None:
        return shortest(study, formulas.trace(study), is_tidy=True)
    short = (
        Short(leading.formula) if leading.formula == leading.symbol else shortest(study, leading.formula, is_tidy=True)
    )
    return short._replace(hypotheses=(*leading.hypotheses, *short.hypotheses))


def _way(study: Study, result: Result) -> Lifetimes | None:
    if result.shown is None:
        return None
    times = {born: formulas.time_spent(study, born) for born in formulas.newborn_stages(study)}
    leading = leading_generation(study)
    equation = leading.equation if leading and result.shown == leading.symbol else None
    return Lifetimes(study.workspace.letter("ell", "l"), times, leading.entries if leading else None, equation)


@quantity("R0", headline="Net reproductive rate", traits=Trait.DOMINANT_ROOT | Trait.FOLLOWS_STEPS)
def net_reproductive_rate(study: Study) -> Formula:
    """Offspring per lifetime: the dominant eigenvalue of F (I − U)⁻¹."""
    attempt = Attempt(study, lambda: _offspring(study))

    def on_the_way(site: Site, _: Value) -> Pairs:
        """The next-generation matrix, as the times spent give it and as it is named."""
        matrices = (formulas.next_generation(study), formulas.named_generation(study) or {})
        known, born = life_history.next_generation(site), targets(matrix_entries(site, "reproduction"))
        entries = [(link, entry) for matrix in matrices for link, entry in matrix.items() if link[1] in born]
        own = study.evaluate(sympy.Tuple(*(entry for _, entry in entries)), site)
        return own, [known.entries.get(link, mp.mpf(0)) for link, _ in entries]

    def smooth(site: Site) -> None:
        if len(life_history.next_generation(site).basic) > 1 and not formulas.has_rank_one(
            study.model.entries("reproduction")
        ):
            raise Undefined("R0 is a multiple eigenvalue of F (I − U)⁻¹")

    def steps(result: Result) -> Iterator[Block]:
        is_irreducible = dominant_growth(study).graph.is_irreducible
        way = _way(study, result)
        decides = is_irreducible or (bool(way and way.times) and not study.model.is_density_dependent)
        yield from text.net_reproductive_rate(result, way, is_irreducible=is_irreducible, decides=decides)
        if result.value and study.given and not numeric.has_one_class(study.given):
            born = life_history.next_generation(study.given).basic[0][0]
            breeding = next(stages for stages in structure_at_values(study).classes if born in stages)
            yield from text.different_classes(study, breeding, growth.dominant(study.given).basic[0])

    return Formula(
        sympy.Symbol("R_0") if study.workspace.letter("R") == "R" else math("R_{0}"),
        formula=attempt.formula,
        numeric=life_history.net_reproductive_rate,
        steps=steps,
        hypotheses=(MORTALITY, *attempt.hypotheses),
        witness=on_the_way if attempt.short else numeric.replacement_identity,
        smooth=smooth,
    )


@quantity("fundamental_matrix", featured=False)
def fundamental_matrix(study: Study) -> Formula:
    """(I − U)⁻¹. Entry (i, j) is the number of steps that a member of stage j can expect to spend in stage i."""
    order = len(study.model.stages)

    def formula() -> Expression:
        if order > _LARGEST_MATRIX:
            raise TooLarge("the matrix has too many entries; ask for one, as in fundamental_matrix[2,1]")
        return sympy.ImmutableMatrix([list(formulas.fundamental_column(study, start)) for start in range(order)]).T

    def entry(row: int, start: int) -> Expression:
        return shortest(study, formulas.fundamental_column(study, start)[row], is_tidy=True).expression

    is_written = Attempt(study, lambda: Short(formulas.expectancies(study))).short is not None
    return Formula(
        math("N"),
        formula=formula,
        numeric=life_history.fundamental_matrix,
        hypotheses=(MORTALITY,),
        witness=numeric.inverse_identity,
        entry=entry if is_written else None,
    )


@quantity("life_expectancy")
def life_expectancy(study: Study) -> Formula:
    """The steps that a member of each stage can expect to live, this one included: the column sums of (I − U)⁻¹."""
    letter = study.workspace.letter("eta", "E")
    attempt = Attempt(
        study,
        lambda: shortest(study, formulas.expectancies(study)),
        numeric.expectancy_identity,
        lambda: formulas.expectancies(study),
    )
    return Vector(
        sympy.Symbol(letter),
        formula=attempt.formula,
        numeric=life_history.life_expectancy,
        steps=lambda result: text.life_expectancy(
            result, letter, formulas.expectancies(study) if attempt.short else None
        ),
        hypotheses=(MORTALITY, *attempt.hypotheses),
        witness=attempt.witness,
        alone=each_alone(study, formulas.expectancies, (MORTALITY,)),
    )
