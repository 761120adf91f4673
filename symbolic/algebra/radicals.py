"""Roots of polynomials, where a short radical gives them."""

from __future__ import annotations

import math

import sympy

from symbolic.algebra.ring import Polynomial, Ring
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.tidy import Sign, factored, factored_polynomial, factored_quotient, gathered
from symbolic.notation.length import size
from symbolic.notation.types import Expression


def _discriminant(ring: Ring, square: Polynomial, linear: Polynomial, constant: Polynomial, sign: Sign) -> Expression:
    """b² − 4ac, as (a − d)² + 4bc where the quadratic is that of a 2 × 2 matrix."""
    whole = linear**2 - 4 * square * constant
    forms = [
        factored_polynomial(ring, whole, sign),
        factored_polynomial(ring, linear, sign) ** 2 + factored_polynomial(ring, -4 * square * constant, sign),
    ]
    if 2 <= len(linear) <= 6:
        for powers, coefficient in linear.terms():
            turned = linear - 2 * ring.context.from_dict({powers: coefficient})
            rest = whole - turned**2
            if not rest.is_zero():
                forms.append(factored_polynomial(ring, turned, sign) ** 2 + factored_polynomial(ring, rest, sign))
    return min(forms, key=size)


def _scale(ring: Ring, linear: Polynomial, constant: Polynomial, proved: Sign) -> Polynomial:
    """The largest c that is proved positive, and for which c divides `linear` and c² divides `constant`."""
    scale = ring.one
    for factor, power in constant.factor()[1]:
        for _ in range(int(power) // 2):
            if (linear % (scale * factor)).is_zero() and (sign := proved(ring.expression(factor))):
                scale *= sign * factor
    return scale


def radical_roots(
    ring: Ring, factor: Polynomial, sign: Sign, position: int = 0, proved: Sign | None = None
) -> tuple[list[Expression], int] | None:
    """For a polynomial of degree 1 or 2 in x^d: the values of x^d, and d. The root with + comes first.

    A factor whose sign is `proved` is taken out from under the root.
    """
    coefficients = ring.coefficients(factor, position)
    step = math.gcd(*coefficients)
    degree = max(coefficients) // step
    zero = 0 * ring.one
    constant, linear, square = (coefficients.get(power * step, zero) for power in range(3))
    if degree == 1:
        return [factored_quotient(ring, -constant, linear, sign)], step
    if degree > 2:
        return None
    if (sign(ring.expression(square)) or 1) < 0:
        constant, linear, square = -constant, -linear, -square
    if square.is_constant() and square.coeffs()[0] > 12:  # FLINT has cleared decimals.
        constant, linear, square = constant / square, linear / square, ring.one
    scale = _scale(ring, linear, constant, proved) if proved else ring.one
    linear, constant = linear / scale, constant / scale**2
    discriminant = _discriminant(ring, square, linear, constant, sign)
    content = discriminant.as_content_primitive()[0] if discriminant.is_Add else sympy.S.One
    content = content if content.is_Integer and content < 10**6 and sympy.sqrt(content).is_Integer else 1
    root = sympy.sqrt(content) * principal_root(discriminant / content, 2)
    middle, below = factored_polynomial(ring, -linear, sign), factored_polynomial(ring, square, sign)
    halves = [gathered(middle + turn * root) for turn in (1, -1)]
    if not scale.is_one():
        return [sympy.Mul(sympy.S.Half, half, factored_polynomial(ring, scale, sign) / below) for half in halves], step
    return [half / (2 * below) if below != 1 or half.is_number else halved(half) for half in halves], step


def halved(expression: Expression) -> Expression:
    """Half a sum, kept as one fraction."""
    return sympy.Mul(sympy.S.Half, expression, evaluate=False) if expression.is_Add else expression / 2


def factors_with(polynomial: Polynomial, position: int = 0) -> list[tuple[Polynomial, int]]:
    """The irreducible factors in which a generator occurs, with their multiplicities."""
    return [(factor, int(power)) for factor, power in polynomial.factor()[1] if factor.degrees()[position] > 0]


def principal_root(radicand: Expression, degree: int) -> Expression:
    """Left unevaluated where sympy would try to factor a long number."""
    is_long = any(max(abs(number.p), number.q) > 10**4 for number in radicand.atoms(sympy.Rational))
    return radicand if degree == 1 else sympy.Pow(radicand, sympy.Rational(1, degree), evaluate=not is_long)


def real_roots(power: Expression, degree: int) -> list[Expression]:
    """The forms that a real x with x^degree = power can take. Which are real depends on the sign of `power`."""
    if degree == 1:
        return [power]
    return [principal_root(power, degree), -principal_root(-power if degree % 2 else power, degree)]


def square_root(square: Expression, simplify: Simplifier, *, of_either_sign: bool = False) -> Expression:
    """A square root with squares taken out: those of known sign, so that it is positive, unless either will do."""
    product, outside = factored(square, simplify.workspace.typical_sign), sympy.S.One
    for base, power in (factor.as_base_exp() for factor in sympy.Mul.make_args(product) if not factor.is_number):
        if power.is_even and (sign := simplify.sign(base) or int(of_either_sign)):
            outside *= (sign * base) ** (power / 2)
    return outside * sympy.sqrt(product / outside**2)
