"""Rational functions held as products of irreducible polynomials, so that nothing is multiplied out needlessly."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import flint
import sympy

from symbolic.algebra.ring import Polynomial, Ring, decimal_unit
from symbolic.errors import Singular, TooLarge
from symbolic.notation.length import size
from symbolic.notation.types import Expression

Definitions = Mapping[sympy.Symbol, Expression]
MOST_TERMS = 200  # A longer sum is slow to factor, and could not be part of a short formula.
_LONGEST_INSIDE = 60  # Names are written out inside a root or a logarithm up to this size.


class Product(NamedTuple):
    """A number times powers of factors. A factor is known by its key in a `Factors`."""

    number: Fraction
    powers: tuple[tuple[str, int], ...] = ()

    def times(self, other: Product, exponent: int = 1) -> Product:
        """This product times a power of another."""
        if not other.number and exponent < 0:
            raise Singular
        powers = dict(self.powers)
        for key, power in other.powers:
            powers[key] = powers.get(key, 0) + power * exponent
        return product_of(self.number if other.number == 1 else self.number * other.number**exponent, powers)

    def side(self, sign: int) -> Product:
        """The numerator for 1 and the denominator for −1, without the number."""
        return Product(Fraction(1), tuple((key, power * sign) for key, power in self.powers if power * sign > 0))

    @property
    def keys(self) -> list[str]:
        """The keys of its factors."""
        return [key for key, _ in self.powers]


ONE = Product(Fraction(1))


def product_of(number: Fraction, powers: Mapping[str, int]) -> Product:
    """The product of a number and some powers, with none that is 0, in a fixed order."""
    return Product(number, tuple(sorted(item for item in powers.items() if item[1])) if number else ())


def _written_inside(expression: Expression, definitions: Definitions) -> Expression:
    written = expression
    while not definitions.keys().isdisjoint(written.free_symbols):
        written = written.xreplace(
            {symbol: definitions[symbol] for symbol in written.free_symbols & definitions.keys()}
        )
        if size(written) > _LONGEST_INSIDE:
            return expression
    return written


def _as_powers(expression: Expression, definitions: Definitions) -> list[tuple[Expression, int]] | None:
    """a^(k − 1) as a^k/a, and a^(3/2) as (√a)³, so that related powers share a generator. None for a generator."""
    if expression.is_Atom:
        return None
    if (written := _written_inside(expression, definitions)) != expression:
        return [(written, 1)]
    base, exponent = expression.as_base_exp()
    if exponent == 1 or base.is_Number:
        return None
    powers = []
    for term in sympy.Add.make_args(exponent):
        number = term.as_coeff_Mul()[0]
        count = int(number.p) if abs(number.p) <= 12 or term.is_Integer else int(sympy.sign(number))
        powers.append((base ** (term / count), count))
    return None if len(powers) == 1 and powers[0][1] == 1 else powers


def _parts(expression: Expression, definitions: Definitions) -> list[tuple[Expression, int]] | None:
    """The factors of anything but a sum, with their powers. None for a generator."""
    if expression.is_Mul:
        return [(factor, 1) for factor in expression.args]
    if expression.is_Pow and expression.exp.is_Integer:
        return [(expression.base, int(expression.exp))]
    if expression in definitions:
        return [(definitions[expression], 1)]
    return _as_powers(expression, definitions)


def generators_of(expressions: Iterable[Expression], definitions: Definitions) -> set[Expression]:
    """The symbols, and the parts such as exp(x) or √x that count as symbols, with `definitions` written out."""
    pending, found = list(expressions), set()
    seen = set(pending)
    while pending:
        expression = pending.pop()
        if expression.is_Rational:
            continue
        if expression.is_Add:
            inner = list(expression.args)
        elif (parts := _parts(expression, definitions)) is not None:
            inner = [part for part, _ in parts]
        else:
            found.add(expression)
            inner = [expression.base] if is_radical(expression) else []
        pending += [part for part in inner if part not in seen]
        seen.update(inner)
    return found


def is_radical(expression: Expression) -> bool:
    """Whether an expression is a power whose exponent is a fraction."""
    return bool(expression.is_Pow and expression.exp.is_Rational and not expression.exp.is_Integer)


def divisors_in(expression: Expression) -> Iterator[Expression]:
    """Whatever an expression divides by, at any depth."""
    for part in sympy.preorder_traversal(expression):
        if part.is_Pow and part.exp.is_Rational and part.exp.p < 0:
            yield part.base


class Factors:
    """The irreducible polynomials met so far in some generators, and the passage from expressions to products."""

    def __init__(self, generators: Sequence[Expression], definitions: Definitions) -> None:
        self.ring, self.definitions = Ring((), generators), definitions
        self.polynomials: dict[str, Polynomial] = {}
        self.generators = {
            self.key(polynomial): generator
            for polynomial, generator in zip(self.ring.context.gens(), self.ring.generators, strict=True)
        }
        self._known: dict[Expression, Product | None] = {
            generator: Product(Fraction(1), ((key, 1),)) for key, generator in self.generators.items()
        }
        self._factored: dict[str, Product] = {}

    def key(self, polynomial: Polynomial) -> str:
        """The key of a polynomial, which is noted under it."""
        key = str(polynomial)
        self.polynomials.setdefault(key, polynomial)
        return key

    def factored(self, polynomial: Polynomial) -> Product:
        """A polynomial as a product of irreducible factors."""
        if len(polynomial) > MOST_TERMS:
            raise TooLarge(f"it has more than {MOST_TERMS} terms when expanded")
        if (text := str(polynomial)) not in self._factored:
            constant, parts = polynomial.factor()
            powers = {}
            for part, power in parts:
                unit = decimal_unit(part)
                powers[self.key(part if unit == 1 else part / unit)] = int(power)
                constant *= unit ** int(power)
            self._factored[text] = product_of(Fraction(int(constant.p), int(constant.q)), powers)
        return self._factored[text]

    def expanded(self, product: Product) -> Polynomial:
        """A product with no denominator, multiplied out."""
        polynomial = self.ring.one * flint.fmpq(product.number.numerator, product.number.denominator)
        for key, power in product.powers:
            factor = self.polynomials[key]
            for step in [power] if len(factor) == 1 else [1] * power:
                polynomial *= factor**step
                if len(polynomial) > 2 * MOST_TERMS:
                    raise TooLarge(f"it has more than {MOST_TERMS} terms when expanded")
        return polynomial

    def total(self, terms: Sequence[Product]) -> Product:
        """The sum. What the terms have in common stays in factors."""
        terms = [term for term in terms if term.number]
        if len(terms) <= 1:
            return terms[0] if terms else Product(Fraction(0))
        powers = [dict(term.powers) for term in terms]
        common = product_of(Fraction(1), {key: min(one.get(key, 0) for one in powers) for key in set().union(*powers)})
        rest = sum((self.expanded(term.times(common, -1)) for term in terms), 0 * self.ring.one)
        return self.factored(rest).times(common)

    def of(self, expression: Expression) -> Product:
        """An expression as a product. Raises TooLarge if a sum in it is long."""
        if expression not in self._known:
            self._known[expression] = None  # Stays so if it proves too large.
            self._known[expression] = self._converted(expression)
        if (product := self._known[expression]) is None:
            raise TooLarge(f"it has more than {MOST_TERMS} terms when expanded")
        return product

    def _converted(self, expression: Expression) -> Product:
        if expression.is_Rational:
            return Product(Fraction(expression.p, expression.q))
        if expression.is_Add:
            return self.total([self.of(term) for term in expression.args])
        product = ONE
        for part, power in _parts(expression, self.definitions) or ():
            product = product.times(self.of(part), power)
        return product
