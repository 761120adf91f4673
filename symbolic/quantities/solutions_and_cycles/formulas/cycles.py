"""Cycles in closed form, and orbits by the rules as algebra has composed and differentiated them."""

from __future__ import annotations

from typing import NamedTuple

import flint
import sympy

from symbolic.algebra.inequalities import all_positive
from symbolic.algebra.radicals import square_root
from symbolic.algebra.ring import Ring
from symbolic.algebra.tidy import factored_polynomial, factored_quotient
from symbolic.algebra.workspace import differentiate
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.notation.types import Condition, Expression, Matrix
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics, simplifier

_HIGHEST_DEGREE = 4  # Of a map whose two-cycles are sought in closed form.


class TwoCycle(NamedTuple):
    """The quadratic whose roots are the cycle, the lower first, and the conditions for two positive roots."""

    polynomial: Expression
    roots: list[Expression]
    conditions: list[Condition]
    multiplier: Expression


@once
def two_cycle(study: Study) -> TwoCycle | None:
    """The cycle of two steps in closed form, or None.

    For a rational map of one variable, if f(f(x)) = x leaves a quadratic once the equilibria are divided out.
    """
    system, simplify, sign = dynamics(study), simplifier(study), study.workspace.typical_sign
    variable, rule = system.variables[0], system.rules[0]
    if len(system.variables) > 1 or not rule.is_rational_function(variable):
        return None
    try:
        twice, slope = rule.xreplace({variable: rule}), rule.diff(variable)
        ring = Ring([rule, twice, slope], [variable], quotients=True)
        if max(side.degrees()[0] for side in ring.quotient(rule)) > _HIGHEST_DEGREE:
            return None
        whole, fixed = (ring.quotient(side - variable)[0] for side in (twice, rule))
        if whole.is_zero():
            return None
        quadratic = ring.one
        for factor, _ in (whole / whole.gcd(fixed)).factor()[1]:
            if factor.degrees()[0] and not simplify.sign(ring.expression(factor)):
                quadratic *= factor
        if quadratic.degrees()[0] != 2:
            return None
        parts = ring.coefficients(quadratic)
        low, middle, top = (parts.get(power, 0 * ring.one) for power in range(3))
        margins = [(middle**2 - 4 * top * low, ring.one), (-middle, top), (low, top)]
        square, total, product = (factored_quotient(ring, *margin, sign) for margin in margins)
        conditions = all_positive([square, total, product], simplify)
        gap = square_root(factored_quotient(ring, margins[0][0], top**2, sign), simplify)
        multiplier = _product_over_roots(ring, quadratic, *ring.quotient(slope))
        turn = -1 if sign(ring.expression(top)) == -1 else 1
        terms = (factored_polynomial(ring, turn * part, sign) * variable**power for power, part in parts.items())
        polynomial = sympy.Add(*terms)
    except TooLarge:
        return None
    if conditions is None:
        return None
    roots = [study.workspace.tidy((total + side * gap) / 2) for side in (-1, 1)]
    return TwoCycle(polynomial, roots, conditions, simplify(factored_quotient(ring, *multiplier, sign)))


def _product_over_roots(
    ring: Ring, quadratic: flint.fmpq_mpoly, above: flint.fmpq_mpoly, below: flint.fmpq_mpoly
) -> tuple[flint.fmpq_mpoly, flint.fmpq_mpoly]:
    """The product of above/below at both roots, by resultants, as a numerator and a denominator."""
    top, name = ring.coefficients(quadratic)[2], ring.context.names()[0]
    return (
        quadratic.resultant(above, name) * top ** below.degrees()[0],
        quadratic.resultant(below, name) * top ** above.degrees()[0],
    )


def two_cycle_stability(study: Study, found: TwoCycle) -> Condition:
    """The condition under which the cycle of two steps exists and is stable."""
    margins = [*(one.gts - one.lts for one in found.conditions), 1 - found.multiplier, 1 + found.multiplier]
    conditions = all_positive(margins, simplifier(study))
    return sympy.false if conditions is None else sympy.And(*conditions)


@once
def slopes(study: Study) -> Matrix:
    """The Jacobian of the composed rules at any state."""
    system = dynamics(study)
    return sympy.ImmutableMatrix([[differentiate(rule, one) for one in system.variables] for rule in system.rules])
