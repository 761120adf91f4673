"""Implicit differentiation: the derivative of a root, from the forms that its equation can take.

As a polynomial P = 0, the equation gives dx/dp = −P_p/P_x. As a product G = 1 it gives the same by logarithms,
dx/dp = (x/T) ∂ ln G/∂p with T = −∂ ln G/∂ ln x, which is a sum with one short term for each factor of G.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from functools import cached_property

import sympy

from symbolic.algebra.field import Shortened
from symbolic.algebra.shortening import Shortener
from symbolic.errors import Singular, TooLarge
from symbolic.notation.length import length
from symbolic.notation.types import Expression

_PRODUCTS_TRIED = 2  # Forms of the equation that are differentiated. Each takes a search of its own.
_SHORT_ENOUGH = 7  # No sum of fractions is shorter than this.


class Root:
    """An unknown of the workspace. `products` are further expressions that equal 1 at it."""

    def __init__(self, shortener: Shortener, unknown: sympy.Symbol, products: Sequence[Expression] = ()) -> None:
        self.shortener, self.unknown, self.given = shortener, unknown, products
        self._rates: dict[Expression, list[Expression]] = {}

    def partial(self, expression: Expression, variable: sympy.Symbol) -> Expression:
        """The derivative with the root held fixed, or by the root itself."""
        return self.shortener.workspace.derivative(expression, variable, (self.unknown,))

    @cached_property
    def polynomial(self) -> Expression | None:
        """The polynomial that the root makes 0, or None if it is long."""
        with contextlib.suppress(TooLarge, Singular):
            field = self.shortener.field(self.unknown)
            if field.implicits:
                for relation in field.relations[:1]:
                    if relation.polynomial is not None:
                        return field.forms.expression(field.forms.plain(relation.polynomial))
        return None

    @cached_property
    def steepness(self) -> Expression:
        """P_x, which is not 0 at a simple root."""
        return self.partial(self.polynomial, self.unknown)

    @cached_property
    def products(self) -> list[Expression]:
        """The shortest products that equal 1."""
        found = list(self.given)
        with contextlib.suppress(TooLarge, Singular):
            field = self.shortener.field(self.unknown)
            balances = field.relations[0].balances if field.implicits and field.relations else []
            for balance in sorted(balances, key=field.forms.guess)[:_PRODUCTS_TRIED]:
                found.append(field.forms.expression(field.forms.plain(balance)))
        return sorted(dict.fromkeys(found), key=length)[:_PRODUCTS_TRIED]

    def _logarithmic_terms(
        self, product: Expression, variable: sympy.Symbol
    ) -> Iterator[tuple[Expression, Expression]]:
        """The terms of ∂ ln G/∂p, each with the base of its factor."""
        for factor in sympy.Mul.make_args(product):
            if variable in self.shortener.workspace.inputs(factor):
                base, exponent = factor.as_base_exp()
                term = exponent * self.partial(base, variable) / base
                yield base, term + self.partial(exponent, variable) * sympy.log(base) if exponent.free_symbols else term

    def logarithmic_slope(self, product: Expression, variable: sympy.Symbol) -> Expression:
        """The derivative of a product's logarithm, with a term for each factor."""
        return sympy.Add(*(term for _, term in self._logarithmic_terms(product, variable)))

    def decay_rates(self, product: Expression) -> list[Expression]:
        """Forms of T = −∂ ln G/∂ ln x, such as 3 + s/(x − s) and 2 + x/(x − s)."""
        if product not in self._rates:
            x, quotient = self.unknown, self.shortener.quotient
            constant, fractions, wholes, rests = sympy.S.Zero, [], [], []
            for base, term in self._logarithmic_terms(product, x):
                if not base.is_Add:
                    constant += quotient(-x * term)
                    continue
                fractions.append(quotient(-term))
                wholes.append(self.shortener.whole_part(-x * term))
                rests.append(quotient(-x * term - wholes[-1]))
            forms = [
                quotient(constant + sympy.Add(*wholes)) + sympy.Add(*rests),
                constant + x * sympy.Add(*fractions),
                constant + sympy.Add(*(x * fraction for fraction in fractions)),
            ]
            self._rates[product] = list(dict.fromkeys(forms))
        return self._rates[product]

    def plain_slope(self, parameter: sympy.Symbol) -> Expression | None:
        """−P_p/P_x, as it comes."""
        return None if self.polynomial is None else -self.partial(self.polynomial, parameter) / self.steepness

    def slope(self, parameter: sympy.Symbol, scale: Expression = sympy.S.One) -> Shortened | None:
        """The shortest form found of scale·dx/dp."""
        shortener, found = self.shortener, []
        if (plain := self.plain_slope(parameter)) is not None:
            if plain == 0:
                return Shortened(plain)
            found.append(shortener.shortest(scale * plain, nonzero=[self.steepness]))
        if not any(one and one.cost <= _SHORT_ENOUGH for one in found):
            for product in self.products:
                with contextlib.suppress(TooLarge, Singular):
                    share = scale * self.unknown * self.logarithmic_slope(product, parameter)
                    if above := shortener.shortest(share, nonzero=()):
                        rate = min(self.decay_rates(product), key=lambda one: length(above.expression / one))
                        found.append(shortener.assessed(above.expression / rate, [rate]))
        return min(filter(None, found), key=lambda one: one.cost, default=None)
