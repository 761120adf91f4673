"""The points at which a document's statements are tried.

A `Case` is one reading of a statement: "at any state", "at this equilibrium", "given line 12". It ties some symbols
to the others, which are drawn. A `Point` works out each symbol when it is first asked for.
"""

from __future__ import annotations

import functools
import itertools
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import sympy

from symbolic.errors import Undefined
from symbolic.models.model import Model
from symbolic.models.parameters import Parameter
from symbolic.notation.evaluation import evaluate, is_real, to_fraction, to_mpf, value_at
from symbolic.notation.length import size
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Scalar, Value
from symbolic.numerics.sampling import requirements, sample_points
from symbolic.numerics.site import GUARD_DIGITS, Site

DIGITS = 70
_RELATIVE, _ABSOLUTE = mp.mpf(10) ** -24, mp.mpf(10) ** -30  # Numerical derivatives keep about 34 digits.


def is_close(first: Scalar, second: Scalar) -> bool:
    gap = abs(first - second)
    return bool(gap <= _ABSOLUTE or gap <= _RELATIVE * abs(first))


@dataclass(frozen=True, eq=False)
class Choice:
    """Symbols that may take any of several values, such as the roots of an equation."""

    symbols: tuple[sympy.Symbol, ...]
    options: Callable[[Point], Sequence[Sequence[Scalar]]]


@dataclass(frozen=True, eq=False)
class Case:
    """`words` can follow "It holds". No binding uses a symbol that is itself bound."""

    words: str = ""
    bindings: Mapping[sympy.Symbol, Expression] = field(default_factory=dict)
    choices: tuple[Choice, ...] = ()
    parts: tuple[Case, ...] = ()
    memory: dict[object, object] = field(default_factory=dict, repr=False)

    @functools.cached_property
    def bound(self) -> frozenset[sympy.Symbol]:
        return frozenset((*self.bindings, *(symbol for choice in self.choices for symbol in choice.symbols)))

    def includes(self, other: Case) -> bool:
        return other is self or any(part.includes(other) for part in self.parts)

    def joined(self, other: Case) -> Case:
        """Both at once. Where they bind the same symbol, this one stands."""
        if not other.bound or not self.bound:
            return self if self.bound else other
        if other not in self.memory:
            new = {symbol: value for symbol, value in other.bindings.items() if symbol not in self.bound}
            own = {symbol: value.xreplace(new) for symbol, value in self.bindings.items()}
            words = ", ".join(filter(None, (self.words, other.words)))
            choices = (*self.choices, *(one for one in other.choices if self.bound.isdisjoint(one.symbols)))
            bindings = own | {symbol: value.xreplace(own) for symbol, value in new.items()}
            self.memory[other] = Case(words, bindings, choices, (self, other))
        return self.memory[other]  # type: ignore[return-value]


class Exhausted(Exception):  # noqa: N818
    """A statement has used up the work that it is allowed."""


class Space:
    """A model's seeded points. `rules` give the symbols that stand for something worked out, such as an eigenvalue."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.rules: dict[sympy.Symbol, Callable[[Point], Scalar]] = {}
        self._rests_on: dict[sympy.Symbol, frozenset[sympy.Symbol]] = {}
        self._needs = requirements(model, {})
        self._drawn: dict[int, dict[sympy.Symbol, Fraction]] = {}
        self._sites: dict[tuple[Fraction, ...], Site] = {}
        self.allowance = float("inf")

    def spend(self, work: int) -> None:
        """Work is counted in the names and numbers of the formulas evaluated, so that no verdict depends on a clock."""
        self.allowance -= work
        if self.allowance < 0:
            raise Exhausted

    def derived(self, name: str, rule: Callable[[Point], Scalar], *sources: Expression) -> sympy.Symbol:
        symbol = sympy.Symbol(name)
        if symbol not in self.rules:
            self.rules[symbol], self._rests_on[symbol] = rule, self.inputs(*sources)
        return symbol

    def inputs(self, *expressions: Expression) -> frozenset[sympy.Symbol]:
        """Their symbols, and those that stand behind the derived ones."""
        symbols = frozenset(symbol for expression in expressions for symbol in expression.free_symbols)
        return symbols.union(*(self._rests_on.get(symbol, ()) for symbol in symbols))

    def draw(self, symbol: sympy.Symbol, number: int) -> Fraction:
        if number not in self._drawn:
            self._drawn[number] = self._parameters(number)
        drawn = self._drawn[number]
        if symbol not in drawn:
            drawn[symbol] = _drawn(Parameter(symbol.name), number, random.Random(f"{symbol} {number}"))
        return drawn[symbol]

    def allows(self, values: Mapping[sympy.Symbol, Fraction]) -> bool:
        """Whether every rate is positive and every assumption holds."""
        try:
            return all(is_real(value := value_at(need, values)) and value > 0 for need in self._needs)
        except Undefined:
            return False

    def _parameters(self, number: int) -> dict[sympy.Symbol, Fraction]:
        chance = random.Random(1798 + number)
        for _ in range(40):
            values = {one.symbol: _drawn(one, number, chance) for one in self.model.parameters}
            if self.allows(values):
                return values
        return next(sample_points(self.model, seed=number), values)

    def site(self, point: Point) -> Site:
        values = {one.symbol: point[one.symbol] for one in self.model.parameters}
        if not all(map(is_real, values.values())):
            raise Undefined("a parameter is not real")
        key = tuple(to_fraction(value) for value in values.values())
        if key not in self._sites:
            self.spend(300 * len(self.model.variables))
            exact = {symbol: _plainest(value) for symbol, value in zip(values, key, strict=True)}
            self._sites[key] = Site(self.model, exact, DIGITS - GUARD_DIGITS)
        return self._sites[key]

    def points(self, case: Case, number: int) -> list[Point]:
        """One for each way to make the case's choices."""
        if number not in case.memory:
            case.memory[number] = list(itertools.islice(self._picked(Point(self, case, number), case.choices), 60))
        return case.memory[number]  # type: ignore[return-value]

    def _picked(self, point: Point, choices: Sequence[Choice]) -> Iterator[Point]:
        if not choices:
            yield point
            return
        try:
            options = choices[0].options(point)
        except Undefined:
            return
        for place, values in enumerate(options):
            picked = Point(self, point.case, point.number, {**point.picks, choices[0]: place})
            picked.update({**point, **dict(zip(choices[0].symbols, values, strict=True))})
            yield from self._picked(picked, choices[1:])


def _plainest(value: Fraction) -> Fraction:
    short = value.limit_denominator(10**15)
    return short if abs(short - value) <= abs(value) / 10 ** (DIGITS - 5) else value


def _drawn(parameter: Parameter, number: int, chance: random.Random) -> Fraction:
    """Mostly within a factor of 5 from 1; at some points much further, or about the model's own value."""
    low, high = parameter.bounds
    factor = Fraction(f"{(60 if number % 4 == 2 else 5) ** chance.uniform(-1, 1):.6g}")
    if low is not None and high is not None:
        return low + (high - low) * Fraction(f"{float(factor / (1 + factor)):.6f}")
    end, direction = (low, 1) if low is not None else (high, -1) if high is not None else (0, (1, 1, -1)[number % 3])
    scale = abs(parameter.value - end) if parameter.value is not None and number % 4 == 3 else 1
    return end + direction * factor * (scale or 1)


class Point(dict[sympy.Symbol, Scalar]):
    def __init__(self, space: Space, case: Case, number: int, picks: Mapping[Choice, int] | None = None) -> None:
        self.space, self.case, self.number, self.picks = space, case, number, picks or {}
        self._fixed: dict[sympy.Symbol, Scalar] = {}
        self._active: set[sympy.Symbol] = set()
        self.known: dict[object, Value] = {}

    def __missing__(self, symbol: sympy.Symbol) -> Scalar:
        if symbol in self._active:
            raise Undefined(f"{symbol} is defined by itself")
        self._active.add(symbol)
        try:
            self[symbol] = value = self._worked_out(symbol)
        finally:
            self._active.discard(symbol)
        return value

    def _worked_out(self, symbol: sympy.Symbol) -> Scalar:
        if symbol in self.case.bindings:
            return self.value(self.case.bindings[symbol])
        for choice in self.case.choices:
            if symbol in choice.symbols:
                options, place = choice.options(self), self.picks.get(choice, 0)
                if place >= len(options):
                    raise Undefined("a root is lost here")
                return options[place][choice.symbols.index(symbol)]
        if symbol in self.space.rules:
            return self.space.rules[symbol](self)
        return to_mpf(self.space.draw(symbol, self.number))

    def value(self, expression: Expression) -> Value:
        if expression not in self.known:
            self.space.spend(2 + (sum(map(size, expression)) if expression.is_Matrix else size(expression)))
            self.known[expression] = evaluate(expression, self)
        return self.known[expression]

    def moved(self, values: Mapping[sympy.Symbol, Scalar]) -> Point:
        """The same draws and choices, with these symbols set and all that follows from them worked out afresh."""
        self.space.spend(20)
        point = Point(self.space, self.case, self.number, self.picks)
        point._fixed = {**self._fixed, **values}
        point.update(point._fixed)
        return point
