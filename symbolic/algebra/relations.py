"""What an equation lets one do to a formula: remove a symbol, lower a power, or cancel a whole product."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import sympy

from symbolic.algebra.products import ONE, Factors, Product
from symbolic.algebra.ring import Polynomial
from symbolic.errors import TooLarge

_MOST_TO_REWRITE = 64  # Terms. A rule that multiplies a longer factor out only lengthens it.


class Rule(NamedTuple):
    """The generator at `position`, raised to `degree`, equals above/below."""

    position: int
    degree: int
    above: Polynomial
    below: Polynomial


class Relation:
    """The equation left = right. Of its factors, `choose` keeps those that its unknowns are a root of."""

    def __init__(
        self,
        factors: Factors,
        sides: tuple[Product, Product],
        unknowns: Sequence[sympy.Symbol],
        choose: Callable[[list[str]], list[str]] = list,
    ) -> None:
        self.factors, self.sides, self.unknowns, self.choose = factors, sides, unknowns, choose
        self._rewritten: dict[tuple[str, int], Product] = {}

    def _moves(self, key: str) -> bool:
        degrees = zip(self.factors.ring.generators, self.factors.polynomials[key].degrees(), strict=True)
        return not self.unknowns or any(degree > 0 and generator.has(*self.unknowns) for generator, degree in degrees)

    @cached_property
    def polynomial(self) -> Product | None:
        """What is 0, with no denominator and no needless factor. None if it is long."""
        left, right = self.sides
        try:
            keys = self.factors.total([left, right._replace(number=-right.number)]).side(1).keys
        except TooLarge:
            return None
        keys = [key for key in keys if len(self.factors.polynomials[key]) > 1 and self._moves(key)]
        keys = self.choose(keys) if len(keys) > 1 else keys
        return Product(Fraction(1), tuple((key, 1) for key in keys)) if keys else None

    @cached_property
    def rules(self) -> list[Rule]:
        """One for each symbol that occurs in a single power, and one for the highest power of the first unknown."""
        if self.polynomial is None:
            return []
        polynomial, rules = self.factors.expanded(self.polynomial), []
        for position, degree in enumerate(map(int, polynomial.degrees())):
            if degree > 0:
                top, rest = divmod(polynomial, self.factors.ring.context.gen(position) ** degree)
                is_unknown = self.factors.ring.generators[position] in self.unknowns
                if not rest.is_zero() and (rest.degrees()[position] <= 0 or (is_unknown and top.is_constant())):
                    rules.append(Rule(position, degree, -rest, top))
        return rules

    @cached_property
    def balances(self) -> list[Product]:
        """Products that equal 1: the equation as it was given, and solved for each symbol that it can be."""
        found = [self.sides[1].times(self.sides[0], -1)] if all(side.number for side in self.sides) else []
        for position, degree, above, below in self.rules:
            if above.degrees()[position] <= 0:
                power = self.factors.ring.context.gen(position) ** degree
                found.append(self.factors.factored(below * power).times(self.factors.factored(above), -1))
        return list(dict.fromkeys(found))

    def rewritten(self, product: Product, number: int) -> Product:
        """A product with the rule of this number applied to every factor that is not too long for it."""
        result = ONE._replace(number=product.number)
        for key, power in product.powers:
            if (key, number) not in self._rewritten:
                self._rewritten[key, number] = Product(Fraction(1), ((key, 1),))
                with contextlib.suppress(TooLarge):
                    self._rewritten[key, number] = self._applied(key, self.rules[number])
            result = result.times(self._rewritten[key, number], power)
        return result

    def _applied(self, key: str, rule: Rule) -> Product:
        polynomial, count = self.factors.polynomials[key], 0
        power = self.factors.ring.context.gen(rule.position) ** rule.degree
        while polynomial.degrees()[rule.position] >= rule.degree:
            if len(polynomial) * max(len(rule.above), len(rule.below)) > 30 * _MOST_TO_REWRITE or count > 12:
                raise TooLarge("the substitution grows too long")
            top, rest = divmod(polynomial, power)
            polynomial, count = top * rule.above + rest * rule.below, count + 1
        if not count:
            return Product(Fraction(1), ((key, 1),))
        return self.factors.factored(polynomial).times(self.factors.factored(rule.below), -count)
