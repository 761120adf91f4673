"""Short, readable forms of an expression."""

from __future__ import annotations

from collections.abc import Callable

import sympy

from symbolic.algebra.ring import Polynomial, Ring, decimal_unit
from symbolic.errors import Singular, TooLarge
from symbolic.notation.layout import LAMBDA
from symbolic.notation.length import size
from symbolic.notation.types import Expression

Sign = Callable[[Expression], int | None]
_LARGEST_TO_FACTOR = 3_000  # Terms. Factoring cannot be interrupted, and nobody would read the factors of a longer one.


def gathered(expression: Expression) -> Expression:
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
    return factor * sympy.Add(*(_without(term, factor) for term in expression.args))


def _without(term: Expression, factor: Expression) -> Expression:
    """term/factor. sympy would not cancel e^(−a − b) against e^(a + b)."""
    above, below = sympy.Mul.make_args(term), sympy.Mul.make_args(factor)
    return sympy.Mul(*(one for one in above if one not in below)) / sympy.Mul(
        *(one for one in below if one not in above)
    )


def _factors(ring: Ring, polynomial: Polynomial, sign: Sign) -> tuple[Expression, list[tuple[Polynomial, int]]]:
    """A number, and each irreducible factor with its power, turned so that `sign` finds it positive."""
    if len(polynomial) > _LARGEST_TO_FACTOR:
        return sympy.S.One, [(polynomial, 1)]
    constant, parts = polynomial.factor()
    number, factors = sympy.Rational(int(constant.p), int(constant.q)), []
    for part, power in parts:
        terms = part.coeffs()
        unit = decimal_unit(part)
        part, number = part / unit, number * sympy.Rational(str(unit)) ** int(power)
        if _is_mixed(part) and (sign(ring.expression(part)) or (1 if terms[-1] > 0 else -1)) < 0:
            part, number = -part, number * (-1) ** int(power)
        factors.append((part, int(power)))
    return number, factors


def _is_mixed(polynomial: Polynomial) -> bool:
    return bool(min(polynomial.coeffs()) < 0 < max(polynomial.coeffs()))


def _written(ring: Ring, factor: Polynomial, sign: Sign, group: bool) -> Expression:
    """An irreducible sum, as two factored groups of terms if that is shorter: (1 − a)(1 − b) − c."""
    forms = [gathered(ring.expression(factor)) if len(factor) < 30 else ring.expression(factor)]
    for position, degree in enumerate(factor.degrees() if group and 4 <= len(factor) <= 12 else ()):
        if degree > 0 and not (rest := factor.subs({position: 0})).is_zero():
            groups = (factored_quotient(ring, part, ring.one, sign, group=False) for part in (rest, factor - rest))
            forms.append(sympy.Add(*groups))
    return min(forms, key=size)


def factored_quotient(
    ring: Ring, above: Polynomial, below: Polynomial, sign: Sign, *, group: bool = True, turn: bool = True
) -> Expression:
    """A quotient of polynomials as a product of their irreducible factors.

    Each factor is positive by `sign`, except that one may `turn` to take in a leading minus.
    """
    common = above.gcd(below)
    (top, upper), (bottom, lower) = (_factors(ring, side / common, sign) for side in (above, below))
    number, parts = top / bottom, []
    for factor, power in (*upper, *((factor, -power) for factor, power in lower)):
        if group and turn and number < 0 < power and power % 2 and _is_mixed(factor):
            number, factor = -number, -factor
        parts.append(_written(ring, factor, sign, group) ** power)
    return sympy.Mul(number, *parts)


def factored_polynomial(ring: Ring, polynomial: Polynomial, sign: Sign) -> Expression:
    """A polynomial as a product of irreducible factors, each turned so that `sign` finds it positive."""
    return factored_quotient(ring, polynomial, ring.one, sign)


def factored(expression: Expression, sign: Sign) -> Expression:
    """An expression as one quotient of factored polynomials."""
    ring = Ring([expression], quotients=True)
    return factored_quotient(ring, *ring.quotient(expression), sign)


def oriented(expression: Expression, sign: Sign) -> Expression:
    """An expression with each bracket turned so that it is positive: K(1 − qE/r), not −K(qE/r − 1)."""
    if expression.is_Add:
        return sympy.Add(*(oriented(term, sign) for term in expression.args))
    if not (expression.is_Mul or expression.is_Pow):
        return expression
    number, factors = expression.as_coeff_mul()
    parts = []
    for base, exponent in (factor.as_base_exp() if factor.is_Pow else (factor, sympy.S.One) for factor in factors):
        if base.is_Add and exponent == 1 and len(sympy.Add.make_args(inner := oriented(base, sign))) < len(base.args):
            base = inner  # Some terms cancel once they are turned alike.
        if base.is_Add and exponent.is_Integer and sign(base) == -1:
            number, base = number * (-1) ** exponent, -base
        parts.append([base, exponent])
    for part in parts:
        if (
            number < 0
            and part[0].is_Add
            and part[1] == 1
            and any(term.could_extract_minus_sign() for term in part[0].args)
        ):
            number, part[0] = -number, -part[0]
    return sympy.Mul(number, *(sympy.Pow(*part, evaluate=part[1].is_Integer) for part in parts))


def tidy(expression: Expression, sign: Sign) -> Expression:
    """The shorter of the factored and the gathered form."""
    if expression.is_Atom:
        return expression
    plain = oriented(gathered(expression), sign)
    try:
        other = factored(expression, sign) if size(expression) < 400 else plain
    except (TooLarge, Singular):
        return plain
    above, below = sympy.fraction(plain)
    is_stacked = below != 1 and any(power.exp.is_negative for power in above.atoms(sympy.Pow))
    return other if size(other) <= size(plain) + 2 * is_stacked else plain
