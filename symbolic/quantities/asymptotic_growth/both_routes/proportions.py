"""The equation for λ where the rates depend only on proportions, and the identity that checks its root."""

from __future__ import annotations

import contextlib
from functools import partial
from typing import NamedTuple

import sympy

from symbolic.algebra.inequalities import balanced
from symbolic.algebra.isolation import solve_equation
from symbolic.algebra.pieces import CORNERS
from symbolic.algebra.reduction import Reducer
from symbolic.algebra.regions import range_of
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.workspace import Implicit
from symbolic.engine.checking import Pairs
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge, Undefined
from symbolic.models.dynamics import dynamics_of
from symbolic.notation.expressions import equal
from symbolic.notation.layout import LAMBDA
from symbolic.notation.length import size
from symbolic.notation.types import Condition, Expression, Value
from symbolic.numerics.proportions import steady_growth
from symbolic.numerics.site import Site

_LONGEST = 60  # The roots of a longer equation are no easier to read than it is.


class GrowthEquation(NamedTuple):
    """The equation for λ, the root if it has a closed form, and each stage's number in λ, up to scale."""

    equation: Condition | None = None
    root: Expression | None = None
    numbers: list[Expression] | None = None


@once
def growth_equation(study: Study) -> GrowthEquation:
    """With λ as the feedback number, A(n) n = λ n is reduced as the equations of an equilibrium are."""
    model, workspace, system = study.model, study.workspace, dynamics_of(study.model)
    simplify, first = Simplifier(workspace, model, [LAMBDA]), {model.variables[0]: sympy.S.One}
    changes = [(rule - LAMBDA * own).xreplace(first) for own, rule in zip(model.variables, system.rules, strict=True)]
    if sympy.Tuple(*changes).has(*CORNERS):
        return GrowthEquation()
    try:
        cases = Reducer(partial(range_of, simplify=simplify), {LAMBDA: LAMBDA}).cases(changes, model.variables[1:])
    except TooLarge:
        return GrowthEquation()
    if len(cases) != 1 or set(cases[0].open) - {LAMBDA} or len(cases[0].remaining) != len(cases[0].open):
        return GrowthEquation()
    (case,), numbers = cases, dict(first)
    with contextlib.suppress(Undefined):
        study.typical[LAMBDA] = steady_growth(study.reference).rate
    formulas = {step.unknown: step.formula(workspace.typical_sign) for step in reversed(case.steps)}
    whole = simplify(case.ring.expression(case.remaining[0])) if case.open else LAMBDA - formulas.pop(LAMBDA)
    for variable, formula in formulas.items():
        numbers[variable] = simplify(formula.xreplace(numbers))
    equation = equal(*balanced(whole))
    workspace.add_unknowns(Implicit((LAMBDA,), (equation,), lambda site: [steady_growth(site).rate]))
    solved = solve_equation(whole, sympy.S.Zero, LAMBDA, simplify) if size(whole) <= _LONGEST else None
    roots = [root for root in (solved.roots if solved else ()) if simplify.sign(root) != -1]
    larger = [
        one
        for one in roots
        if len(roots) == 1 or (len(roots) == 2 and workspace.typical_sign(2 * one - sum(roots)) == 1)
    ]
    return GrowthEquation(equation, larger[0] if len(larger) == 1 else None, [numbers[one] for one in model.variables])


def steady_identity(study: Study, site: Site, _: Value) -> Pairs:
    """One step of the model must multiply each share by λ."""
    rate, shares = steady_growth(site)
    point = dict(zip(study.model.variables, shares, strict=True))
    return study.evaluate(sympy.Tuple(*dynamics_of(study.model).rules), site, point), [rate * one for one in shares]
