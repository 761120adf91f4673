"""What one recruit yields, and the harvest that a linear life cycle can bear."""

from __future__ import annotations

from collections.abc import Mapping

import sympy

from symbolic.algebra.elimination import dot, eigenvector, solve_balance
from symbolic.algebra.ring import is_identically_zero
from symbolic.algebra.systems import solve_system
from symbolic.algebra.thresholds import determinant_at_one
from symbolic.algebra.tidy import factored
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Singular, TooLarge, Undefined
from symbolic.notation.length import size
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression
from symbolic.quantities.harvest.facts import catch_of
from symbolic.quantities.harvest.formulas.curves import law_of
from symbolic.quantities.harvest.formulas.forms import shortest_form
from symbolic.quantities.solutions_and_cycles.formulas.rules import simplifier

_LONGEST = 60  # A longer formula reads better in its named parts.
_LONGEST_SURFACE = 50  # The same for a yield per head, which also holds a threshold.


@once
def _stays(study: Study, unfished: sympy.Symbol | None) -> tuple[dict[int, Expression], Expression]:
    """The steps that a recruit spends in each stage, and its spawning, perhaps with one parameter at 0."""
    model, law = study.model, study.model.recruitment

    def put(rate: Expression) -> Expression:
        return (
            rate
            if unfished is None or not model.expand(rate).has(unfished)
            else model.expand(rate).xreplace({unfished: 0})
        )

    births = model.entries("reproduction")
    source = law.into if law else {row: sympy.S.One for row, _ in births}
    weights = law.spawning if law else {column: rate for (_, column), rate in births.items()}
    entries = {link: put(rate) for link, rate in model.entries(None if law else "survival").items() if put(rate) != 0}
    letter = study.workspace.letter("y", "z") if unfished is None else study.workspace.letter("x", "u", "q")
    try:
        numbers = solve_balance(
            study.workspace, entries, 1, {row: put(one) for row, one in source.items()}, letter
        ).values
    except Singular:
        raise Undefined("the population per recruit is infinite, because no one dies in some stage") from None
    return numbers, dot({stage: put(weight) for stage, weight in weights.items()}, numbers)


def _short(study: Study, expression: Expression) -> Expression:
    closed = study.workspace.closed(expression, 2 * _LONGEST)
    return (
        expression if closed is None or size(closed := shortest_form(closed, simplifier(study))) > _LONGEST else closed
    )


def catch_weights(study: Study) -> dict[int, Expression]:
    """What each member of a stage adds to the yield."""
    catch, variables = catch_of(study.model), study.model.variables
    weights = {stage: catch.diff(variable) for stage, variable in enumerate(variables) if catch.has(variable)}
    if not weights or not is_identically_zero(catch - dot(weights, dict(enumerate(variables)))):
        raise Undefined("the yield is not in proportion to the numbers, so a recruit has no yield of its own")
    return weights


def recruit_yield(study: Study) -> Expression:
    """The yield per recruit."""
    numbers = _stays(study, None)[0]
    put = {variable: numbers.get(stage, sympy.S.Zero) for stage, variable in enumerate(study.model.variables)}
    return _short(study, catch_of(study.model).xreplace(put))


def spawning_ratio(study: Study, control: sympy.Symbol) -> Expression:
    """A recruit's spawning, as a share of what it is with the control at 0."""
    return _short(study, _stays(study, None)[1] / _stays(study, control)[1])


@once
def steepness_symbols(study: Study) -> tuple[sympy.Symbol, sympy.Symbol]:
    """The steepness and the unfished recruitment, as the variables of a law."""
    share, recruits = study.workspace.symbol(study.workspace.letter("h", "z")), study.workspace.symbol("R_0")
    study.typical |= {share: mp.mpf(0.75), recruits: mp.mpf(1)}
    return share, recruits


@once
def law_by_steepness(study: Study, first: sympy.Symbol, second: sympy.Symbol) -> Expression | None:
    """Two parameters of the law in the steepness and the unfished recruitment; None unless there is one solution."""
    (law, stock, spawners), (share, recruits) = law_of(study), steepness_symbols(study)
    whole, fifth = (law.xreplace({stock: spawners * recruits / part}) / recruits for part in (1, 5))
    simplify = simplifier(study).assuming([share, recruits, spawners])
    solutions = solve_system([whole - 1, fifth / share - 1], (first, second), simplify)
    found = [one.values for one in solutions if not one.open]
    return sympy.Tuple(found[0][first], found[0][second]) if len(found) == 1 else None


def surface(study: Study, numbers: Mapping[sympy.Symbol, Expression]) -> Expression:
    """det(A − I), with some parameters at their values."""
    model, order = study.model, len(study.model.stages)
    entries = {link: model.expand(entry).xreplace(numbers) for link, entry in model.entries().items()}
    try:
        return factored((-1) ** order * determinant_at_one(entries, range(order)), lambda _: None)
    except TooLarge:
        raise TooLarge("the determinant is too long; renewal_equation at λ = 1 is the same surface") from None


def yield_per_head(study: Study, parameter: sympy.Symbol, value: Expression, anchor: int) -> Expression:
    """The yield per head of the eigenvector for λ = 1, with the parameter at the value that gives that λ."""
    model, workspace = study.model, study.workspace
    entries = {link: model.expand(entry).xreplace({parameter: value}) for link, entry in model.entries().items()}
    shape = eigenvector(workspace, entries, sympy.S.One, anchor, workspace.letter("u", "z")).values
    total = workspace.define(workspace.letter("U", "Z"), sympy.Add(*shape.values()))
    shares = {variable: shape.get(stage, 0) / total for stage, variable in enumerate(model.variables)}
    named = workspace.shortened(catch_of(model).xreplace({parameter: value, **shares}), 1)
    closed = workspace.closed(named, _LONGEST_SURFACE)
    return named if closed is None else min(workspace.tidy(closed), named, key=workspace.length)
