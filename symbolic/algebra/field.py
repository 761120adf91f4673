"""The search for a shorter form among the rational functions of some generators.

Numerator and denominator are each rewritten by every rule that the equations offer, the pairs that look shortest are
written out, and the best is kept. A form pays for each divisor that it gains, unless that is proved never to be 0.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import IntEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import sympy

from symbolic.algebra.forms import Form, Forms
from symbolic.algebra.products import Definitions, Factors, Product, is_radical
from symbolic.algebra.relations import Relation
from symbolic.algebra.workspace import Implicit, Workspace
from symbolic.errors import Singular, TooLarge
from symbolic.models.signs import Signs
from symbolic.notation.expressions import equal
from symbolic.notation.types import Expression

_WRITTEN_OUT = 4  # How many of the rewritten forms are searched for their best grouping.


class Risk(IntEnum):
    """Where a divisor may be 0."""

    NOWHERE = 0
    AT_AN_END = 1
    ANYWHERE = 2


def _penalty(risks: Iterable[Risk]) -> float:
    """A hypothesis costs about as much as a name, and more for each divisor in it."""
    total = sum({Risk.NOWHERE: 0, Risk.AT_AN_END: 0.5, Risk.ANYWHERE: 1.4}[risk] for risk in risks)
    return total and total + 0.6


class Shortened(NamedTuple):
    """A form and its cost. `divisors` are those that it has gained and that may be 0 within the ranges."""

    expression: Expression
    divisors: tuple[Expression, ...] = ()
    cost: float = 0


class Oracle(NamedTuple):
    """The two choices that need numbers.

    roots     of some factors of an equation, those that its unknowns satisfy; empty if that cannot be told
    vanishes  whether an expression is 0 at the model's own values
    """

    roots: Callable[[Implicit, list[Expression]], list[int]]
    vanishes: Callable[[Expression], bool]


class Field:
    """The rational functions of some generators, with the equations that hold among them."""

    def __init__(
        self,
        workspace: Workspace,
        signs: Signs,
        oracle: Oracle,
        generators: Sequence[Expression],
        definitions: Definitions,
        implicits: Sequence[Implicit],
        free: Sequence[sympy.Symbol],
    ) -> None:
        self.workspace, self.signs, self.oracle, self.implicits, self.free = workspace, signs, oracle, implicits, free
        self.factors = Factors(generators, definitions)
        self.forms = Forms(self.factors, self._sign)
        self.unknowns = [symbol for implicit in implicits for symbol in implicit.symbols]
        self._risks: dict[str, Risk] = {}

    def _sign(self, expression: Expression) -> int | None:
        """A polynomial in a free variable stays as FLINT has it, with its highest power positive."""
        return 1 if expression.has(*self.free) else self.workspace.typical_sign(expression)

    def written(self, key: str) -> Expression:
        """One factor as an expression."""
        return self.forms.expression(self.forms.plain(Product(Fraction(1), ((key, 1),))))

    @cached_property
    def relations(self) -> list[Relation]:
        """The equations of the unknowns, and for each radical the equation that it satisfies."""
        found = []
        for implicit in self.implicits:
            for equation in implicit.equations if implicit.product is None else [equal(1, implicit.product)]:
                with contextlib.suppress(TooLarge, Singular):
                    sides = self.factors.of(equation.lhs), self.factors.of(equation.rhs)
                    found.append(Relation(self.factors, sides, implicit.symbols, self._chooser(implicit)))
        for root in filter(is_radical, self.factors.ring.generators):
            with contextlib.suppress(TooLarge, Singular):
                power = Product(Fraction(1)).times(self.factors.of(root), int(root.exp.q))
                found.append(
                    Relation(
                        self.factors,
                        (power, Product(Fraction(1)).times(self.factors.of(root.base), int(root.exp.p))),
                        (),
                    )
                )
        return found

    def _chooser(self, implicit: Implicit) -> Callable[[list[str]], list[str]]:
        def choose(keys: list[str]) -> list[str]:
            expanded = [self.factors.ring.expression(self.factors.polynomials[key]) for key in keys]
            return [keys[place] for place in self.oracle.roots(implicit, expanded)] or keys

        return choose

    def keys_of(self, expressions: Iterable[Expression]) -> set[str]:
        """The factors of the numerators of those expressions that are not too long."""
        keys: set[str] = set()
        for expression in expressions:
            with contextlib.suppress(TooLarge, Singular):
                keys.update(self.factors.of(expression).side(1).keys)
        return keys

    @cached_property
    def _nonzero(self) -> set[str]:
        """What the equations themselves divide by, and what is known of their roots."""
        known = [expression for implicit in self.implicits for expression in implicit.positive]
        equations = [equation for implicit in self.implicits for equation in implicit.equations]
        return self.keys_of([*known, *(one for equation in equations for one in self.workspace.divisors(equation))])

    def _own_risk(self, key: str) -> Risk:
        if key not in self._risks:
            self._risks[key] = Risk.NOWHERE if key in self._nonzero else self._risk_by_ranges(key)
        return self._risks[key]

    def _risk_by_ranges(self, key: str) -> Risk:
        signs, polynomial = self.signs, self.factors.polynomials[key]
        if (generator := self.factors.generators.get(key)) is not None:
            base = generator.as_base_exp()[0]
            low, high = signs.bounds.get(base, (None, None))
            is_apart = (low is not None and low > 0) or (high is not None and high < 0)
            if is_apart or base.is_number or (base in self.unknowns and self.keys_of([base]) <= self._nonzero):
                return Risk.NOWHERE
            return Risk.AT_AN_END if not base.has(*self.unknowns) and signs.of(generator) else Risk.ANYWHERE
        degrees = zip(self.factors.generators.items(), polynomial.degrees(), strict=True)
        used = {own: generator for (own, generator), degree in degrees if degree > 0}
        has_unknown = any(generator.has(*self.unknowns) for generator in used.values())
        is_positive = all(
            self._own_risk(own) is Risk.NOWHERE if generator.has(*self.unknowns) else signs.of(generator) == 1
            for own, generator in used.items()
        )
        if is_positive and min(polynomial.coeffs()) > 0:
            return Risk.NOWHERE  # A sum of positive terms.
        if has_unknown or len(polynomial) > 16 or not signs.of(self.written(key)):
            return Risk.ANYWHERE
        return Risk.AT_AN_END

    def risk(self, key: str, trusted: set[str]) -> Risk:
        """Where a factor may be 0.

        Where a product equals 1, the factors of one side cannot be 0 if those of the other are not.
        """
        if key in trusted:
            return Risk.NOWHERE
        if is_radical(root := self.factors.generators.get(key, sympy.S.One)) and (inner := self.keys_of([root.base])):
            return max(self.risk(one, trusted) for one in inner)
        if self._own_risk(key) is not Risk.ANYWHERE:
            return self._own_risk(key)
        for balance in (balance for relation in self.relations for balance in relation.balances):
            if power := dict(balance.powers).get(key):
                others = balance.side(-1 if power > 0 else 1).keys
                if all(other in trusted or self._own_risk(other) is not Risk.ANYWHERE for other in others):
                    return Risk.NOWHERE if self.written(key).has(*self.unknowns) else Risk.AT_AN_END
        return Risk.ANYWHERE

    def _variants(self, side: Product) -> Iterator[tuple[Product, Product]]:
        """A numerator or denominator in every form, each with what the rule divides by."""
        yield side, Product(Fraction(1))
        for relation in self.relations:
            for number, rule in enumerate(relation.rules):
                if (other := relation.rewritten(side, number)).number:
                    yield other, self.factors.factored(rule.below)

    def _rewritten(self, product: Product, trusted: set[str]) -> list[Product]:
        """Equal products. What a divisor turns into joins `trusted`, if the rule divides by nothing that can be 0."""
        above = dict(self._variants(product.side(1)._replace(number=product.number)))
        below = dict(self._variants(product.side(-1)))
        is_trusted = all(self.risk(key, trusted) is Risk.NOWHERE for key in product.side(-1).keys)
        found = [top.times(bottom, -1) for top in above for bottom in below]
        for relation in self.relations:
            found += [product.times(balance, power) for balance in relation.balances for power in (1, -1)]
        best = sorted(dict.fromkeys(found), key=self.forms.guess)[: 2 * _WRITTEN_OUT]
        wanted = {key for one in best for key in one.side(-1).keys} - trusted
        if is_trusted:
            for bottom, divisor in below.items():
                new = [key for key in bottom.side(1).keys if key in wanted and self.written(key).has(*self.unknowns)]
                if new and all(self.risk(key, trusted) is not Risk.ANYWHERE for key in divisor.keys):
                    trusted.update(new)
        return best

    def shortest(self, expression: Expression, known: set[str]) -> Shortened | None:
        """The best form of an expression. `known` holds the factors that it divided by from the start."""
        trusted, product = set(known), self.factors.of(expression)
        if not product.powers:
            return self.judged(self.forms.expression(self.forms.plain(product)), (), known, trusted)

        def penalty(keys: Iterable[str]) -> float:
            return _penalty(self.risk(key, trusted) for key in keys)

        products = self._rewritten(product, trusted)
        products.sort(key=lambda one: self.forms.guess(one) + penalty(one.side(-1).keys))
        chosen = [
            one for one in products[:_WRITTEN_OUT] if self.forms.guess(one) < 2 * self.forms.guess(products[0]) + 4
        ]
        found: list[tuple[float, Form, list[str]]] = []
        for one in chosen:
            for form in (self.forms.plain(one), self.forms.best(one)):
                keys = sorted(self.forms.divisors(form) | set(one.side(-1).keys))
                found.append((form.cost + penalty(keys) + self._variety(one), form, keys))
        found.sort(key=lambda entry: entry[0])
        for _, form, keys in found:
            if short := self.judged(self.forms.expression(form), keys, known, trusted):
                return short
        return self.judged(self.forms.expression(self.forms.plain(product)), product.side(-1).keys, known, trusted)

    def _variety(self, product: Product) -> float:
        """Of equally long forms, the one with fewer different symbols wins, and most of all one with no unknown."""
        degrees = zip(*(self.factors.polynomials[key].degrees() for key in product.keys), strict=True)
        return sum(0.4 if place < len(self.unknowns) else 0.2 for place, own in enumerate(degrees) if max(own) > 0)

    def judged(
        self, expression: Expression, keys: Iterable[str], known: set[str], trusted: set[str]
    ) -> Shortened | None:
        """A form with its cost and doubtful divisors. None if one that it has gained is 0 at the model's values."""
        gained = [key for key in keys if key not in known]
        if any(self.oracle.vanishes(self.written(key)) for key in gained):
            return None
        risks = {key: risk for key in gained if (risk := self.risk(key, trusted))}
        divisors = [self.written(key).as_base_exp()[0] for key in risks]
        cost = self.workspace.length(expression) + _penalty(risks.values())
        return Shortened(expression, tuple(-one if self._sign(one) == -1 else one for one in divisors), cost)
