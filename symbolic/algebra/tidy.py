"""Short, readable forms of an expression."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy

from symbolic.algebra.ring import Ring
from symbolic.errors import TooLarge
from symbolic.notation.layout import LAMBDA

Sign = Callable[[Any], int | None]
_LARGEST_TO_FACTOR = 3_000


@lru_cache(maxsize=200_000)
def size(expression: Any) -> int:
    """How many names and numbers a reader has to take in."""
    if expression.is_Atom:
        return int(expression != -1)
    if expression.is_Pow and expression.exp.is_Integer:
        return size(expression.base)
    return sum(map(size, expression.args)) + int(expression.is_Function)


def gathered(expression: Any) -> Any:
    """The expression with the factors common to each sum's terms taken out.

    >>> a, b, c = sympy.symbols("a b c")
    >>> gathered(a * b / (1 - c) + a * c / (1 - c))
    a*(b + c)/(1 - c)
    """
    if expression.is_Atom:
        return expression
    expression = expression.func(*map(gathered, expression.args))
    if not expression.is_Add:
        return expression
    terms = [dict(factor.as_base_exp() for factor in sympy.Mul.make_args(term)) for term in expression.args]
    common = {}
    for base in terms[0]:
        exponents = [term.get(base, sympy.S.Zero) for term in terms]
        if base.is_Number:
            continue
        if all(exponent.is_Integer for exponent in exponents) and min(exponents) * max(exponents) > 0:
            common[base] = min(exponents, key=abs)
        elif len(set(exponents)) == 1:
            common[base] = exponents[0]
    if not common.keys() - {LAMBDA}:  # Euler–Lotka sums read best with their powers of λ left in place.
        return expression
    factor = sympy.Mul(*(base**exponent for base, exponent in common.items()))
    return factor * sympy.Add(*(term / factor for term in expression.args))


def _factors(ring: Ring, polynomial: Any, sign: Sign) -> tuple[Any, list[tuple[Any, int, bool]]]:
    """A number, and each factor with its power and whether its terms differ in sign."""
    if len(polynomial) > _LARGEST_TO_FACTOR:
        return sympy.S.One, [(ring.expression(polynomial), 1, False)]
    constant, parts = polynomial.factor()
    number, factors = sympy.Rational(int(constant.p), int(constant.q)), []
    for part, power in parts:
        terms = part.coeffs()
        if max(abs(term) for term in terms) > 12:  # FLINT clears decimals; put them back, as in 0.33 + F.
            unit = next((abs(term) for term in (terms[0], terms[-1]) if 10**60 % int(term.p) == 0), 1)
            part, number = part / unit, number * sympy.Rational(str(unit)) ** int(power)
        factor = ring.expression(part)
        is_mixed = min(terms) < 0 < max(terms)
        if is_mixed and (sign(factor) or (1 if terms[-1] > 0 else -1)) < 0:
            factor, number = -factor, number * (-1) ** int(power)
        factors.append((factor, int(power), is_mixed))
    return number, factors


def factored_quotient(ring: Ring, above: Any, below: Any, sign: Sign) -> Any:
    """Each factor is turned so that `sign` finds it positive, except that one may take in a leading minus."""
    common = above.gcd(below)
    (top, upper), (bottom, lower) = (_factors(ring, side / common, sign) for side in (above, below))
    number, parts = top / bottom, []
    for factor, power, is_mixed in (*upper, *((factor, -power, False) for factor, power, _ in lower)):
        if number < 0 and is_mixed and power % 2:
            number, factor = -number, -factor
        parts.append((gathered(factor) if len(factor.args) < 30 else factor) ** power)
    return sympy.Mul(number, *parts)


def factored_polynomial(ring: Ring, polynomial: Any, sign: Sign) -> Any:
    return factored_quotient(ring, polynomial, ring.one, sign)


def factored(expression: Any, sign: Sign) -> Any:
    """As one quotient of factored polynomials."""
    ring = Ring([expression], quotients=True)
    return factored_quotient(ring, *ring.quotient(expression), sign)


def tidy(expression: Any, sign: Sign) -> Any:
    """The shorter of the factored and the gathered form."""
    if expression.is_Atom:
        return expression
    plain = gathered(expression)
    try:
        other = factored(expression, sign) if size(expression) < 400 else plain
    except (TooLarge, ZeroDivisionError):
        return plain
    return other if size(other) <= size(plain) else plain
