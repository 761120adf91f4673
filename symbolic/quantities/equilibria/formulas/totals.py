"""Conserved totals, each of which takes one variable out of a system."""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from symbolic.algebra.isolation import per_capita
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.models.systems import System
from symbolic.notation.types import Expression
from symbolic.quantities.equilibria.facts import Total
from symbolic.quantities.solutions_and_cycles.formulas.conserved import conserved_totals
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics, simplifier

_MOST_VARIABLES = 12


@once
def conserved_weights(study: Study) -> list[tuple[tuple[Expression, ...], int]]:
    """Each total's weights, and the variable that it is used to drop.

    As in a textbook, that is the last one that is neither infected nor a factor of its own rule.
    """
    model, system, simplify = study.model, dynamics(study), simplifier(study)
    if not isinstance(model, System) or model.lags or not 1 < len(system.variables) <= _MOST_VARIABLES:
        return []
    basis = conserved_totals(system.changes, system.variables, simplify)
    if not 0 < len(basis) < len(system.variables):
        return []

    def reluctance(place: int) -> tuple[bool, bool, int]:
        variable = system.variables[place]
        return variable in model.infected, per_capita(system.rules[place], variable, simplify) is not None, -place

    order = sorted(range(len(system.variables)), key=reluctance)
    echelon, pivots = sympy.Matrix(basis)[:, order].rref()
    return [
        (tuple(simplify(row[order.index(place)]) for place in range(len(order))), order[pivot])
        for row, pivot in zip(echelon.tolist(), pivots, strict=True)
    ]


def totals_at(study: Study, amounts: Sequence[Expression] = ()) -> tuple[Total, ...]:
    """With these amounts, or else those of the initial state; none if there is neither."""
    found, initial = conserved_weights(study), study.model.initial
    if not amounts and initial is not None:
        start = list(map(sympy.Rational, initial))
        amounts = [simplifier(study)(Total(weights, sympy.S.Zero, 0).sum_of(start)) for weights, _ in found]
    return tuple(Total(weights, amount, place) for (weights, place), amount in zip(found, amounts, strict=False))
