"""Passage between sympy expressions and FLINT polynomials."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import flint
import sympy

from symbolic import limits
from symbolic.errors import Singular, TooLarge
from symbolic.notation.types import Expression

Polynomial: TypeAlias = flint.fmpq_mpoly


def _is_polynomial_step(expression: Expression, quotients: bool) -> bool:
    if expression.is_Pow:
        return bool(expression.exp.is_Integer and (quotients or expression.exp.p > 0))
    return bool(expression.is_Add or expression.is_Mul)


def _as_product(expression: Expression) -> Expression | None:
    """a^(1 − 2/m) as a/(a^(1/m))², left unevaluated, so that related powers share one generator; else None."""
    base, exponent = expression.as_base_exp()
    if exponent.is_Number and base != sympy.E or base == 0 or exponent == 1:
        return None
    factors = []
    for term in sympy.Add.make_args(exponent):
        number = term.as_coeff_Mul()[0]
        count = number if number.is_Integer and abs(number) <= 4 else sympy.sign(number)
        factors.append(sympy.Pow(base ** (term / count), count, evaluate=False))
    return None if len(factors) == 1 and count == 1 else sympy.Mul(*factors, sympy.S.One, evaluate=False)


def _generators(expression: Expression, quotients: bool) -> Iterator[Expression]:
    if _is_polynomial_step(expression, quotients):
        for part in expression.args:
            yield from _generators(part, quotients)
    elif quotients and (product := _as_product(expression)) is not None:
        yield from _generators(product, quotients)
    elif not expression.is_Rational:
        yield expression


class Ring:
    """Polynomials in the symbols of some expressions. Any other part, such as exp(x), counts as one more symbol.

    Without `quotients`, so does 1/(1 − s). The symbols in `first` come first.
    """

    def __init__(
        self, expressions: Iterable[Expression], first: Iterable[Expression] = (), *, quotients: bool = False
    ) -> None:
        found = (generator for expression in expressions for generator in _generators(expression, quotients))
        self.generators = list(dict.fromkeys((*first, *found))) or [sympy.Dummy()]
        self.context = flint.fmpq_mpoly_ctx.get(("x", len(self.generators)), "lex")
        self._known = dict(zip(self.generators, self.context.gens(), strict=True))
        self.one = self.context.constant(1)

    def polynomial(self, expression: Expression) -> Polynomial:
        """An expression that has no divisor, as a polynomial."""
        known = self._known.get(expression)
        if known is None:
            self._known[expression] = known = self.quotient(expression)[0]
        return known

    def quotient(self, expression: Expression) -> tuple[Polynomial, Polynomial]:
        """An expression's numerator and denominator, with no common factor."""
        if expression in self._known:
            return self._known[expression], self.one
        if expression.is_Rational:
            return self.context.constant(flint.fmpq(expression.p, expression.q)), self.one
        if not _is_polynomial_step(expression, True):
            return self.quotient(_as_product(expression))
        if expression.is_Pow:
            exponent = int(expression.exp)
            above, below = (_power(side, abs(exponent)) for side in self.quotient(expression.base))
            if exponent < 0 and above.is_zero():
                raise Singular
            return (above, below) if exponent > 0 else (below, above)
        above, below = self.quotient(expression.args[0])
        for part in expression.args[1:]:
            top, bottom = self.quotient(part)
            if expression.is_Mul:
                above, below = times(above, top), times(below, bottom)
            elif bottom == below:
                above = above + top
            else:
                above, below = times(above, bottom) + times(top, below), times(below, bottom)
            if not below.is_one():
                common = above.gcd(below)
                above, below = above / common, below / common
        return above, below

    def expression(self, polynomial: Polynomial) -> Expression:
        """A polynomial as a sympy sum of terms. Raises TooLarge if there are too many to print."""
        if len(polynomial) > limits.PRINTED_TERMS:
            raise TooLarge(f"it has more than {limits.PRINTED_TERMS:,} terms when expanded")
        return sympy.Add(
            *(
                sympy.Mul(
                    sympy.Rational(int(coefficient.p), int(coefficient.q)),
                    *(
                        generator ** int(power)
                        for generator, power in zip(self.generators, powers, strict=True)
                        if power
                    ),
                )
                for powers, coefficient in polynomial.terms()
            )
        )

    def coefficients(self, polynomial: Polynomial, position: int = 0) -> dict[int, Polynomial]:
        """The non-zero coefficients of the powers of one generator."""
        groups: dict[int, dict[tuple[int, ...], flint.fmpq]] = {}
        for powers, coefficient in polynomial.terms():
            groups.setdefault(int(powers[position]), {})[(*powers[:position], 0, *powers[position + 1 :])] = coefficient
        return {power: self.context.from_dict(terms) for power, terms in groups.items()}


def times(first: Polynomial, second: Polynomial) -> Polynomial:
    """A product, refused beforehand if it could be too large."""
    if (
        len(first) * len(second) > 25 * limits.POLYNOMIAL_TERMS
        or len(product := first * second) > limits.POLYNOMIAL_TERMS
    ):
        raise TooLarge(f"it has more than {limits.POLYNOMIAL_TERMS:,} terms when expanded")
    return product


def _power(base: Polynomial, exponent: int) -> Polynomial:
    if len(base) <= 1 or exponent == 1:
        return base**exponent
    half = _power(base, exponent // 2)
    square = times(half, half)
    return times(square, base) if exponent % 2 else square


def is_identically_zero(expression: Expression) -> bool:
    """True if the expression cancels as a quotient of polynomials. False proves nothing."""
    try:
        return bool(Ring([expression], quotients=True).quotient(expression)[0].is_zero())
    except (TooLarge, Singular):
        return False


def decimal_unit(polynomial: Polynomial) -> flint.fmpq:
    """The number by which to divide a factor to put back the decimals that FLINT cleared, as in 0.33 + F."""
    numbers = [abs(number) for number in polynomial.coeffs()]
    if max(numbers) <= 12:
        return flint.fmpq(1)
    return flint.fmpq(next((number for number in (numbers[0], numbers[-1]) if 10**60 % int(number.p) == 0), 1))
