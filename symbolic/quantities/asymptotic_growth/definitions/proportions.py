"""The growth rate and the stable distribution of a life cycle whose rates depend only on proportions."""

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
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge, Undefined
from symbolic.models.dynamics import dynamics_of
from symbolic.notation.expressions import equal, size
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Condition, Expression, Value
from symbolic.numerics.proportions import steady_growth
from symbolic.numerics.site import Site
from symbolic.prose.text import math
from symbolic.quantities.asymptotic_growth.text import proportions as text

_LONGEST = 60  # The roots of a longer equation are no easier to read than it is.


class _Solved(NamedTuple):
    """The equation for λ, the root if it has a closed form, and each stage's number in λ, up to scale."""

    equation: Condition | None = None
    root: Expression | None = None
    numbers: list[Expression] | None = None


@once
def _solved(study: Study) -> _Solved:
    """With λ as the feedback number, A(n) n = λ n is reduced as the equations of an equilibrium are."""
    model, workspace, system = study.model, study.workspace, dynamics_of(study.model)
    simplify, first = Simplifier(workspace, model, [LAMBDA]), {model.variables[0]: sympy.S.One}
    changes = [(rule - LAMBDA * own).xreplace(first) for own, rule in zip(model.variables, system.rules, strict=True)]
    if sympy.Tuple(*changes).has(*CORNERS):
        return _Solved()
    try:
        cases = Reducer(partial(range_of, simplify=simplify), {LAMBDA: LAMBDA}).cases(changes, model.variables[1:])
    except TooLarge:
        return _Solved()
    if len(cases) != 1 or set(cases[0].open) - {LAMBDA} or len(cases[0].remaining) != len(cases[0].open):
        return _Solved()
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
    return _Solved(equation, larger[0] if len(larger) == 1 else None, [numbers[one] for one in model.variables])


def _is_steady(study: Study, site: Site, _: Value) -> Pairs:
    """One step of the model must multiply each share by λ."""
    rate, shares = steady_growth(site)
    point = dict(zip(study.model.variables, shares, strict=True))
    return study.evaluate(sympy.Tuple(*dynamics_of(study.model).rules), site, point), [rate * one for one in shares]


@quantity("lambda", headline="Growth rate")
def growth_rate(study: Study) -> Formula:
    """Where the rates depend only on proportions, as with two sexes: the growth once those have settled."""
    equation, root, numbers = _solved(study)

    def witness(site: Site, rate: Value) -> Pairs:
        own, confirmed = _is_steady(study, site, rate)
        sides = study.evaluate(sympy.Tuple(*equation.args), site, {LAMBDA: rate}) if equation is not None else [0, 0]
        return [*own, sides[0], rate], [*confirmed, sides[1], steady_growth(site).rate]

    return Formula(
        LAMBDA,
        lambda: LAMBDA if root is None and numbers else root,
        lambda site: steady_growth(site).rate,
        lambda result: text.growth_steps(result, equation),
        note=text.SETTLED,
        witness=witness,
    )


@quantity("stable_distribution", traits=Trait.UP_TO_SCALE | Trait.SUMS_TO_ONE)
def stable_distribution(study: Study) -> Formula:
    """Where the rates depend only on proportions: those that one step leaves as they are."""

    def formula() -> Expression | None:
        if (numbers := _solved(study).numbers) is None:
            return None
        total = study.workspace.define(study.workspace.letter("W", "Z"), sympy.Add(*numbers))
        return sympy.ImmutableMatrix([one / total for one in numbers])

    def witness(site: Site, shares: Value) -> Pairs:
        own, confirmed = _is_steady(study, site, shares)
        return [*own, *shares], [*confirmed, *steady_growth(site).shares]

    return Formula(
        math("w"),
        formula,
        lambda site: steady_growth(site).shares,
        text.distribution_steps,
        needs=("lambda",),
        witness=witness,
    )
