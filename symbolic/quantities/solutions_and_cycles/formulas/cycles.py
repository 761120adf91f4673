"""Cycles in closed form, and orbits by the rules as algebra has composed and differentiated them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import flint
import sympy

from symbolic.algebra.inequalities import all_positive
from symbolic.algebra.ring import Ring
from symbolic.algebra.tidy import factored_polynomial, factored_quotient
from symbolic.algebra.workspace import differentiate
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge, Undefined
from symbolic.notation.evaluation import evaluate, is_real
from symbolic.notation.precision import mp
from symbolic.notation.types import Condition, Expression, Matrix, Point, Real, Scalar
from symbolic.quantities.solutions_and_cycles.facts import Cycle, State
from symbolic.quantities.solutions_and_cycles.formulas.forms import square_root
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
    """For a rational map of one variable, if f(f(x)) = x leaves a quadratic once the equilibria are divided out."""
    system, simplify, sign = dynamics(study), simplifier(study), study.workspace.typical_sign
    variable, rule = system.variables[0], system.rules[0]
    if system.variables[1:] or not rule.is_rational_function(variable):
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
    margins = [*(one.gts - one.lts for one in found.conditions), 1 - found.multiplier, 1 + found.multiplier]
    conditions = all_positive(margins, simplifier(study))
    return sympy.false if conditions is None else sympy.And(*conditions)


@once
def slopes(study: Study) -> Matrix:
    system = dynamics(study)
    return sympy.ImmutableMatrix([[differentiate(rule, one) for one in system.variables] for rule in system.rules])


def orbit_of(study: Study, values: Point, state: Sequence[Real]) -> Iterator[State]:
    """From `state` on, until a rule has no real value."""
    system = dynamics(study)
    rules = sympy.Tuple(*system.rules)
    while all(map(is_real, state)):
        yield list(state)
        try:
            state = evaluate(rules, {**values, **dict(zip(system.variables, state, strict=True))})
        except Undefined:
            return


def cycle_near(study: Study, values: Point, state: Sequence[Real], period: int) -> Cycle:
    """By mpmath's root finder, from a state known to a few digits whose zeros are exact."""
    present = [place for place, entry in enumerate(state) if entry]

    def turn(factors: Sequence[Real]) -> Cycle:
        scales = dict(zip(present, factors, strict=True))
        start = [entry * scales.get(place, 0) for place, entry in enumerate(state)]
        states = list(itertools.islice(orbit_of(study, values, start), period + 1))
        if len(states) <= period:
            raise Undefined("a rule has no value on this cycle")
        return states

    def gaps(*factors: Real) -> list[Real]:
        first, *_, last = turn(factors)
        return [(last[place] - first[place]) / state[place] for place in present]

    if not present:
        return turn([])[:period]
    try:
        factors = mp.findroot(gaps, [1] * len(present), solver="mdnewton", verify=False, maxsteps=25)
    except ZeroDivisionError:
        raise Undefined("the cycle is not isolated") from None
    return turn(list(factors))[:period]


def exact_multiplier(study: Study, values: Point, cycle: Cycle) -> Scalar:
    """The eigenvalue of largest modulus of the product of the Jacobians; of a conjugate pair, the upper."""
    product = mp.eye(len(cycle[0]))
    for state in cycle:
        point = {**values, **dict(zip(study.model.variables, state, strict=True))}
        try:
            rows = evaluate(slopes(study), point)
        except Undefined:  # A slope such as that of x^(3/2)/√x has only a limit at 0.
            rows = evaluate(slopes(study), {key: value or mp.eps**40 for key, value in point.items()})
        product = mp.matrix(rows) * product
    roots = [product[0, 0]] if product.rows == 1 else mp.eig(product, left=False, right=False)
    largest = max(map(abs, roots))
    tied = [root for root in roots if abs(root) >= largest * (1 - mp.sqrt(mp.eps))]
    leading = max(tied, key=lambda root: (float(mp.re(root) / (largest or 1)), mp.im(root)))
    return mp.chop(leading, mp.eps * 10**15)
