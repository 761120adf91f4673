"""The shortest way to write one rational function: how to group its sums, and where to put its divisions.

A sum is split in two at one of its symbols, each half is factored, and so on down. Only the splits that look best
are followed, and how many depends on the number of terms alone.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import sympy

from symbolic.algebra.products import Factors, Product, product_of
from symbolic.algebra.ring import Polynomial
from symbolic.algebra.tidy import Sign
from symbolic.notation.length import STACKING, STACKING_BELOW, length, number_length
from symbolic.notation.types import Expression

Split = tuple[Product, Product]
_MOST_TO_GROUP = 64  # Terms. A longer sum is left as it is, since each split takes two factorisations.
_MOST_TO_DIVIDE = 12  # Terms. A division is taken inside only a sum this short.
# A name costs 1. These weigh 3λ² − 2aλ against λ(3λ − 2a), and keep s(1 − g) as the model's author wrote it.
_EXPONENT = 0.5
_BRACKET = 0.55
_COMPLEMENT = -0.2


class Piece(NamedTuple):
    """A generator, or else a sum of `terms`. `key` is its factor, if it is a polynomial.

    `bracket` is what it costs to stand beside other factors.
    """

    cost: float
    key: str | None
    terms: tuple[Form, ...] = ()
    bracket: float = 0


class Form(NamedTuple):
    """A number times powers of pieces."""

    number: Fraction
    parts: tuple[tuple[Piece, int], ...]

    @property
    def cost(self) -> float:
        """How much there is to read in it."""
        total = number_length(self.number, has_numerator=any(power > 0 for _, power in self.parts))
        for piece, power in self.parts:
            total += piece.cost + (0 if abs(power) == 1 else _EXPONENT)
            total += STACKING_BELOW if piece.key is None and power < 0 else 0
        if any(power < 0 for _, power in self.parts):
            total += sum(_BRACKET for piece, power in self.parts if piece.key is None and power > 0)
        return total + sum(piece.bracket for piece, _ in self.parts if len(self.parts) > 1)


def _sum(key: str | None, *terms: Form) -> Piece:
    return Piece(sum(term.cost for term in terms) + (0 if key else STACKING), key, terms, _BRACKET)


class Forms:
    """The search for the best way to write a product. `sign` says which way round to write a difference."""

    def __init__(self, factors: Factors, sign: Sign) -> None:
        self.factors, self.sign = factors, sign
        self._pieces = {key: Piece(length(generator), key) for key, generator in factors.generators.items()}
        self._costs = [piece.cost for piece in self._pieces.values()]
        self._guesses = {key: piece.cost for key, piece in self._pieces.items()}
        self._splits: dict[str, list[Split]] = {}
        self._divided: dict[tuple[tuple[str, int], ...], Form] = {}
        self._sums: dict[Piece, Expression] = {}

    def guess(self, product: Product) -> float:
        """Roughly the cost of the best form, with no search."""
        total = float(abs(product.number) != 1)
        for key, power in product.powers:
            if key not in self._guesses:
                polynomial = self.factors.polynomials[key]
                names = [(cost, int(degree)) for cost, degree in zip(self._costs, polynomial.degrees(), strict=True)]
                once = sum(cost + (degree > 1) for cost, degree in names if degree > 0)
                self._guesses[key] = once + 0.9 * len(polynomial) - 1.3
            total += self._guesses[key] + (abs(power) != 1)
        return total

    def plain(self, product: Product) -> Form:
        """A product's form as one quotient."""
        return Form(product.number, tuple((self._piece(key), power) for key, power in self._merged(product)))

    def best(self, product: Product) -> Form:
        """A product's cheapest form: one quotient, or with a division taken inside a sum, as in a + b/(1 − s)."""
        if product.powers not in self._divided:
            bare = product._replace(number=Fraction(1))
            self._divided[product.powers] = min((self.plain(bare), *self._divisions(bare)), key=lambda one: one.cost)
        return self._divided[product.powers]._replace(number=product.number)

    def _merged(self, product: Product) -> list[tuple[str, int]]:
        """Factors in the same symbols are multiplied back together where that leaves fewer terms, as in 1 − s⁵."""
        groups: dict[object, list[str]] = {}
        for key, power in product.powers:
            polynomial = self.factors.polynomials[key]
            symbols = key if len(polynomial) == 1 else tuple(degree > 0 for degree in polynomial.degrees())
            groups.setdefault((symbols, power), []).append(key)
        merged, powers = [], dict(product.powers)
        for keys in groups.values():
            power = powers[keys[0]]
            if len(keys) > 1:
                polynomials = [self.factors.polynomials[key] for key in keys]
                whole = polynomials[0]
                for polynomial in polynomials[1:]:
                    whole = whole * polynomial
                if len(whole) == 2 or len(whole) < max(map(len, polynomials)):
                    keys = [self.factors.key(whole)]
            merged += [(key, power) for key in keys]
        return merged

    def _piece(self, key: str) -> Piece:
        if key not in self._pieces:
            polynomial = self.factors.polynomials[key]
            choices = [_sum(key, *self._monomials(polynomial))]
            for halves in self.splits(key)[: 2 if len(polynomial) <= 16 else 1]:
                choices.append(_sum(key, *map(self.plain, halves)))
            is_complement = polynomial.coeffs() == [1, -1] and list(map(sum, polynomial.monoms())) == [1, 0]
            best = min(choices, key=lambda piece: piece.cost)
            self._pieces[key] = best._replace(bracket=_COMPLEMENT) if is_complement else best
        return self._pieces[key]

    def _monomials(self, polynomial: Polynomial) -> Iterator[Form]:
        pieces = [self._pieces[key] for key in self.factors.generators]
        for powers, number in polynomial.terms():
            parts = tuple((piece, int(power)) for piece, power in zip(pieces, powers, strict=True) if power)
            yield Form(Fraction(int(number.p), int(number.q)), parts)

    def splits(self, key: str) -> list[Split]:
        """The terms with a symbol and those without, or those with its highest power and the rest; best first."""
        if key not in self._splits:
            polynomial, found = self.factors.polynomials[key], {}
            for position, degree in enumerate(polynomial.degrees() if len(polynomial) <= _MOST_TO_GROUP else ()):
                parts = [polynomial.subs({position: 0})] if degree > 0 else []
                if degree > 1:
                    parts.append(polynomial % self.factors.ring.context.gen(position) ** int(degree))
                for part in parts:
                    if not part.is_zero():
                        found[min(str(part), str(polynomial - part))] = part
            factored = self.factors.factored
            halves = [(factored(part), factored(polynomial - part)) for part in found.values()]
            self._splits[key] = sorted(halves, key=lambda pair: sum(map(self.guess, pair)))
        return self._splits[key]

    def _divisions(self, product: Product) -> Iterator[Form]:
        for key, power in product.powers:
            if abs(power) != 1 or not 1 < len(self.factors.polynomials[key]) <= _MOST_TO_DIVIDE:
                continue
            opposite = dict(product.side(-power).powers)
            choices = []
            if opposite:
                for halves in itertools.chain(self.splits(key), self._remainders(key, opposite)):
                    for half in halves:
                        shared = {other: min(count, opposite.get(other, 0)) for other, count in half.powers}
                        if (divisor := product_of(Fraction(1), shared)).powers:
                            rest = product.times(divisor, power).times(Product(Fraction(1), ((key, 1),)), -power)
                            choices.append((rest, *(one.times(divisor, -1) for one in halves)))
            for rest, *terms in sorted(choices, key=lambda choice: sum(map(self.guess, choice)))[:2]:
                piece = _sum(None, *map(self.best if power > 0 else self.plain, terms))
                yield Form(Fraction(1), (*self.plain(rest).parts, (piece, power)))

    def _remainders(self, key: str, divisors: dict[str, int]) -> Iterator[Split]:
        """A multiple of a divisor, and what is left: 3λ − 2s is 3(λ − s) + s."""
        polynomial = self.factors.polynomials[key]
        for divisor in (self.factors.polynomials[other] for other in divisors):
            rest = polynomial % divisor if len(divisor) > 1 else polynomial
            if 0 < len(rest) < len(polynomial):
                yield self.factors.factored(polynomial - rest), self.factors.factored(rest)

    def divisors(self, form: Form) -> set[str]:
        """The polynomials that a form divides by. A sum with fractions in it stands for the factor that it replaced."""
        found = {piece.key for piece, power in form.parts if power < 0 and piece.key}
        for piece, _ in form.parts:
            if piece.key is None:
                found.update(*map(self.divisors, piece.terms))
        return found

    def expression(self, form: Form, *, is_term: bool = False) -> Expression:
        """A form as an expression. Each bracket is positive by `sign`, but one may take in a leading minus."""
        number, parts = sympy.Rational(form.number.numerator, form.number.denominator), []
        is_bare = len(form.parts) == 1 and form.parts[0][1] == 1 and abs(number) == 1
        for piece, power in form.parts:
            base = self._written(piece)
            if not is_bare and _is_mixed(base) and (self.sign(base) or _usual_sign(base)) < 0:
                base, number = -base, -number if power % 2 else number
            parts.append([base, power])
        if not is_term:
            for part in parts:
                if (
                    number < 0
                    and part[1] == 1
                    and _is_mixed(part[0])
                    and (self.sign(part[0]) is None or _may_turn(parts))
                ):
                    part[0], number = -part[0], -number
        return _multiplied(number, [base**power for base, power in parts])

    def _written(self, piece: Piece) -> Expression:
        if not piece.terms:
            return self.factors.generators[piece.key or ""]
        if piece not in self._sums:
            self._sums[piece] = _logarithms_joined([self.expression(term, is_term=True) for term in piece.terms])
        return self._sums[piece]


def _may_turn(parts: list[list[Expression]]) -> bool:
    """With several differences above the line, a minus in front is clearer than one of them turned round."""
    return sum(power > 0 and _is_mixed(base) for base, power in parts) == 1


def _is_mixed(expression: Expression) -> bool:
    return expression.is_Add and len({term.as_coeff_Mul()[0] < 0 for term in expression.args}) == 2


def _usual_sign(expression: Expression) -> int:
    """1 − s rather than s − 1."""
    return -1 if expression.as_coeff_Add()[0] < 0 else 1


def _logarithms_joined(terms: list[Expression]) -> Expression:
    """ln s − ln λ as ln(s/λ). Each is real only for a positive argument, so nothing is lost."""
    total = sympy.Add(*terms)
    signed = [term.as_coeff_Mul() for term in sympy.Add.make_args(total)]
    if len(signed) == 2 and all(isinstance(rest, sympy.log) and abs(number) == 1 for number, rest in signed):
        return sympy.log(sympy.Mul(*(rest.args[0] ** number for number, rest in signed)), evaluate=False)
    return total


def _multiplied(number: Expression, factors: list[Expression]) -> Expression:
    """With λ^α/λ as λ^(α − 1), and λ^k/s^k as (λ/s)^k."""
    exponents: dict[Expression, Expression] = {}
    for base, exponent in (factor.as_base_exp() for factor in factors):
        exponents[base] = exponents.get(base, 0) + exponent
    if all(exponent.is_Rational for exponent in exponents.values()):
        return sympy.Mul(number, *factors)
    joined: dict[Expression, Expression] = {}
    for base, exponent in exponents.items():
        partner = next((other for other in joined if exponents[other] == -exponent), None)
        if partner is None or exponent.is_Rational or not (base.is_Symbol and partner.is_Symbol):
            joined[base] = base**exponent
        else:
            above, below = (partner, base) if exponent.could_extract_minus_sign() else (base, partner)
            joined[partner] = (above / below) ** exponents[above]
    return sympy.Mul(number, *joined.values())
