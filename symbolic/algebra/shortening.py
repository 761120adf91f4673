"""The shortest true form of a formula, given the equations that its unknowns satisfy.

Every limit is a size, so the answer is the same on any machine.
"""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

import sympy

from symbolic.algebra.field import Field, Oracle, Shortened
from symbolic.algebra.products import generators_of
from symbolic.algebra.workspace import Workspace
from symbolic.errors import Singular, TooLarge
from symbolic.models.signs import Signs
from symbolic.notation.length import is_nearly_as_short
from symbolic.notation.types import Expression

_MOST_INTERMEDIATES = 40  # A formula past any of these three limits is too long to become short, and slow to try.
_MOST_GENERATORS = 64
_LONGEST = 600


class Shortener:
    """The search for a formula's shortest form, which may use the equations of its unknowns."""

    def __init__(self, workspace: Workspace, signs: Signs, oracle: Oracle) -> None:
        self.workspace, self.signs, self.oracle = workspace, signs, oracle
        self._fields: dict[object, Field] = {}
        self._generators: dict[tuple[Expression, bool], set[Expression]] = {}

    def _is_small(self, expression: Expression) -> bool:
        names = [name for name in self.workspace.needed(expression) if name not in self.workspace.own]
        return len(names) <= _MOST_INTERMEDIATES and self.workspace.length(expression) <= _LONGEST

    def field(self, *expressions: Expression, free: Sequence[sympy.Symbol] = (), keeps_own: bool = True) -> Field:
        """The field of some expressions. An unknown that is `free` is a variable, whose equation is not used."""
        workspace, together = self.workspace, sympy.Tuple(*expressions)
        if not all(map(self._is_small, expressions)):
            raise TooLarge("it is too long to rearrange")
        implicits = [
            implicit
            for implicit in workspace.implicits(together)
            if implicit.symbols[0] not in free and all(map(self._is_small, implicit.equations))
        ]
        sides = [side for implicit in implicits for equation in implicit.equations for side in equation.args]
        sides += [one for implicit in implicits for one in (*implicit.positive, implicit.product) if one is not None]
        definitions = workspace.intermediates if keeps_own else workspace.definitions
        for expression in (*expressions, *sides):
            if (expression, keeps_own) not in self._generators:
                self._generators[expression, keeps_own] = generators_of([expression], definitions)
        first = [*(symbol for implicit in implicits for symbol in implicit.symbols), *free]
        others = frozenset().union(*(self._generators[one, keeps_own] for one in (*expressions, *sides)))
        if len(others) > _MOST_GENERATORS:
            raise TooLarge("it has too many symbols to rearrange")
        key = (others, tuple(first), tuple(free), keeps_own)
        if key not in self._fields:
            generators = [*first, *sorted(others.difference(first), key=sympy.default_sort_key)]
            self._fields[key] = Field(workspace, self.signs, self.oracle, generators, definitions, implicits, free)
        return self._fields[key]

    def quotient(self, expression: Expression) -> Expression:
        """An expression as one factored quotient, with no equation used. Raises TooLarge if it is long."""
        field = self.field(expression)
        return field.forms.expression(field.forms.plain(field.factors.of(expression)))

    def whole_part(self, expression: Expression) -> Expression:
        """The quotient of numerator by denominator, without the remainder."""
        factors = self.field(expression).factors
        product = factors.of(expression)
        above, below = product.side(1)._replace(number=product.number), product.side(-1)
        return factors.ring.expression(factors.expanded(above) // factors.expanded(below))

    def _rearranged(
        self, expression: Expression, nonzero: Sequence[Expression], free: Sequence[sympy.Symbol]
    ) -> Shortened | None:
        """In the model's own definitions, unless it is much shorter with them written out."""
        has_own = not self.workspace.own.isdisjoint(self.workspace.needed(expression))
        found: list[Shortened] = []
        for keeps_own in (True, False) if has_own else (True,):
            with contextlib.suppress(TooLarge, Singular):
                field = self.field(expression, *nonzero, free=free, keeps_own=keeps_own)
                found += filter(None, [field.shortest(expression, field.keys_of(nonzero))])
        if len(found) > 1 and is_nearly_as_short(found[0].cost, found[1].cost):
            return found[0]._replace(cost=min(found[0].cost, found[1].cost))
        return min(found, key=lambda one: one.cost, default=None)

    def assessed(self, expression: Expression, nonzero: Sequence[Expression]) -> Shortened | None:
        """A form as it stands, with its cost and the divisors that it has beyond those of `nonzero`."""
        known = {factor.as_base_exp()[0] for one in nonzero for factor in sympy.Mul.make_args(one)}
        gained = [divisor for divisor in self.workspace.divisors(expression) if divisor not in known]
        if not gained:
            return Shortened(expression, (), self.workspace.length(expression))
        try:
            field = self.field(*gained, *nonzero)
            keys = sorted({key for divisor in gained for key in field.factors.of(divisor).side(1).keys})
            trusted = field.keys_of(nonzero)
            return field.judged(expression, keys, trusted, trusted)
        except (TooLarge, Singular):
            return None

    def shortest(
        self,
        expression: Expression,
        *others: Expression,
        nonzero: Sequence[Expression] | None = None,
        free: Sequence[sympy.Symbol] = (),
    ) -> Shortened | None:
        """The best of the rearrangements of some equal expressions; None if all are too long to rearrange.

        `nonzero` is what may be divided by without a word. By default it is what the first expression divides by.
        """
        if nonzero is None:
            nonzero = self.workspace.divisors(expression) if self._is_small(expression) else ()
        found = (self._rearranged(one, nonzero, free) for one in (expression, *others))
        return min(filter(None, found), key=lambda one: one.cost, default=None)
