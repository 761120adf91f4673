"""How much there is to read in a formula: `length` as it is printed, and `size` as a bare count.

`length` charges for a fraction inside a sum, which suits a life cycle's quotients. `size` does not, so it keeps the
dimensionless groups of a nonlinear model, as in K(1 − qE/r). Most limits on work are sizes too.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

import sympy

from symbolic.notation.types import Expression

# What a fraction inside a sum costs beyond its names, and what that sum costs again if it stands in a denominator.
STACKING = 1
STACKING_BELOW = 1.25


def number_length(number: Fraction, *, has_numerator: bool) -> float:
    """The length of a coefficient, which needs no 1 in front of a numerator. Long numbers count for more."""
    above, below = abs(number.numerator), number.denominator
    if below == 1 and above < 1000:
        return int(above != 1 or not has_numerator)
    is_decimal = below > 8 and 10**60 % below == 0
    count = 1 if is_decimal or below == 1 else 1 + (above != 1 or not has_numerator)
    return count + max(0, above.bit_length() + (0 if is_decimal else below.bit_length()) - 20) / 16


@lru_cache(maxsize=50_000)
def length(expression: Expression) -> float:
    """The names and numbers, exponents among them, and a little more for fractions within fractions.

    >>> s, x = sympy.symbols("s x")
    >>> length(s * x**2 / (1 - s)), length(1 / x)
    (5, 2)
    """
    if expression.is_Add:
        return sum(map(length, expression.args)) + (STACKING if _has_fraction(expression) else 0)
    if not (expression.is_Mul or expression.is_Pow or expression.is_Rational):
        return 1 if expression.is_Atom else sum(map(length, expression.args)) + int(expression.is_Function)
    number, factors = expression.as_coeff_mul()
    total: float = 0
    has_numerator = False
    for factor in factors:
        base, exponent = factor.args if factor.is_Pow else (factor, sympy.S.One)
        is_below = bool(exponent.is_Rational and exponent.p < 0)
        has_numerator = has_numerator or not is_below
        total += length(base) + (STACKING_BELOW if is_below and _has_fraction(base) else 0)
        if exponent not in (1, -1):
            total += 1 if exponent.is_Rational and abs(exponent.p) == 1 and exponent.q == 2 else length(exponent)
    return total + number_length(Fraction(number.p, number.q), has_numerator=has_numerator)


def _has_fraction(expression: Expression) -> bool:
    factors = (factor for term in sympy.Add.make_args(expression) for factor in sympy.Mul.make_args(term))
    return any(factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0 for factor in factors)


def is_nearly_as_short(customary: float, shortest: float) -> bool:
    """Whether a form that readers expect is worth its extra length."""
    return customary <= 1.2 * shortest + 1


@lru_cache(maxsize=200_000)
def size(expression: Expression) -> int:
    """The names, numbers and functions of an expression, without whole exponents and without any −1."""
    if expression.is_Atom:
        return int(expression != -1)
    if expression.is_Pow and expression.exp.is_Integer:
        return size(expression.base)
    return sum(map(size, expression.args)) + int(expression.is_Function)
