"""The value of a name at one place in a document, with its indices, its time and its primes."""

from __future__ import annotations

import contextlib
import functools
import re
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from enum import Flag, auto
from typing import NamedTuple

import sympy

from symbolic.claims.reading import matrices
from symbolic.claims.reading.names import Custom, Definition, Names
from symbolic.claims.subject import slope
from symbolic.errors import InputError
from symbolic.notation.reading import read_integer
from symbolic.notation.tree import Name, Node
from symbolic.notation.types import Expression

_TIME = re.compile(r"(?:(?P<stem>.+),|(?P<number>\d+))?(?P<clock>[tnkmij]|tau)(?P<shift>[+-]\d{1,2})?")
INDEX = re.compile(r"(?<![A-Za-z])[ijknmax](?![A-Za-z])")


class Use(Flag):
    """What went into a formula's value."""

    NONE = 0
    WORK = auto()  # Something was worked out: a call, a derivative, a determinant, a name's value.
    RULE = auto()  # The model's rule, as in dx/dt or x(t + 1).
    QUANTITY = auto()  # A customary name for something of the model's.
    GUESS = auto()
    PLACEHOLDER = auto()  # A function that is not defined, and may stand for anything.


class Context(NamedTuple):
    """What is the same on both sides of an equation. `origin` is the time of the model's own variables."""

    picks: Mapping[Hashable, int] = {}
    indices: Mapping[Name, Expression] = {}
    sign: int = 1
    origin: int = 0


class Meaning(NamedTuple):
    """`typed` holds the parameters and variables that stand in the formula itself, and not behind a name."""

    value: Expression
    typed: frozenset[sympy.Symbol] = frozenset()
    use: Use = Use.NONE


class NeedsIndex(Exception):  # noqa: N818
    """The formula is written for any value of an index."""


class NeedsOrigin(Exception):  # noqa: N818
    """The formula speaks of an earlier time than the model has a variable for."""


def branches_of(name: Name) -> list[Name]:
    """The names that x_± or x_{1,2} stands for. Any other name stands for itself."""
    subscripts = "+-" if name.subscript == "pm" else name.subscript.split(",")
    return [name._replace(subscript=one) for one in subscripts]


class Lookup(ABC):
    """After reading, `options` counts the ways in which each ambiguous part could have been read."""

    def __init__(self, names: Names, context: Context) -> None:
        self.names, self.subject, self.context = names, names.subject, context
        self.bound = dict(context.indices)
        self.options: dict[Hashable, int] = {}
        self.clock: sympy.Symbol | None = None
        self.typed: set[sympy.Symbol] = set()
        self.use = Use.NONE
        self.guessed: set[str] = set()
        self.work = 0
        self._inside: set[object] = set()

    @abstractmethod
    def read(self, node: Node) -> Expression: ...

    def choose(self, key: Hashable, count: int) -> int:
        self.options[key] = max(count, self.options.get(key, 0))
        return min(self.context.picks.get(key, 0), count - 1)

    def bound_to(self, values: Mapping[Name, Expression], node: Node) -> Expression:
        outer, self.bound = self.bound, {**self.bound, **values}
        try:
            return self.read(node)
        finally:
            self.bound = outer

    def knows(self, name: Name) -> bool:
        return name in self.bound or name in self.names.definitions or self.names.own(name) is not None

    def filled(self, name: Name) -> Name:
        """With numbers for the indices in its subscript."""
        whole = {
            one.base: int(value) for one, value in self.bound.items() if value.is_Integer and one == Name(one.base)
        }
        whole = {symbol.name: int(value) for symbol, value in self.names.sizes.items()} | whole
        parts = name.subscript.split(",")
        if len(parts) == 1 and len(parts[0]) == 2 and all(one in whole or one.isdigit() for one in parts[0]):
            parts = list(parts[0]) if not parts[0].isdigit() else parts
        for place, part in enumerate(parts):
            letters = set(re.findall(r"[A-Za-z]+", part))
            if letters and letters <= whole.keys() and re.fullmatch(r"[\w+-]+", part):
                parts[place] = str(read_integer(part, whole))
        return name._replace(subscript=",".join(parts))

    def lookup(self, name: Name, *, is_bold: bool = False) -> Expression | None:
        names = self.names
        if name in self.bound:
            return self.bound[name]
        if not self.knows(name) and (timed := self._timed(name, is_bold)) is not None:
            return timed
        name = self.filled(name)
        if name.subscript == "pm" and all(one in names.definitions for one in branches_of(name)):
            name = branches_of(name)[self.context.sign < 0]
        own, definition = names.own(name), names.definitions.get(name)
        if definition and definition.value is not None and (own is None or is_bold or definition.value.is_Matrix):
            self.use |= Use.WORK | (Use.QUANTITY if definition.is_checked else Use.NONE)
            return definition.value
        if own is not None and not (is_bold and name.base.isupper() and self.subject.is_linear):
            value = names.sizes.get(own) or self.subject.model.expand(own)
            self.typed |= value.free_symbols
            return value
        if (found := self._member(name)) is not None or (found := self._changing(name, is_bold)) is not None:
            return found
        moving = (
            names.definitions.get(Name(name.base, name.subscript)) if name.mark == "*" and not name.primes else None
        )
        if moving and moving.value is not None and moving.value.free_symbols & {*self.subject.states}:
            self.use |= Use.WORK
            return moving.value.xreplace(self.subject.stars)
        if variable := names.at_rest(name):
            self.typed.add(self.subject.stars[variable])
            return self.subject.stars[variable]
        custom = names.customary(name, is_bold=is_bold)
        tree = names.elsewhere(name) if name not in self._inside and (custom is None or custom.is_guess) else None
        if tree is not None and (found := self._borrowed(name, tree)) is not None:
            return found
        return None if custom is None else self.custom(name, custom)

    def custom(self, name: Name, custom: Custom) -> Expression:
        if custom.arguments and custom.is_guess:
            self.guessed.add(name.base)
            if (place := self.names.settled.get(name.base, len(custom.values))) < len(custom.values):
                custom = Custom((custom.values[place],), is_guess=False)
        self.use |= Use.PLACEHOLDER if custom.arguments and custom.is_guess else Use.NONE
        value = custom.values[self.choose(name.base, len(custom.values))]
        if value.free_symbols and value not in (self.subject.eigenvalue, self.subject.time):
            self.use |= Use.WORK | Use.QUANTITY | (Use.GUESS if custom.is_guess else Use.NONE)
        return value

    def _borrowed(self, name: Name, tree: Node) -> Expression | None:
        """A definition from elsewhere counts only if it is all in the model's names."""
        saved = set(self.typed), self.use, self._inside
        with contextlib.suppress(InputError, NeedsIndex, NeedsOrigin):
            if not self.subject.unknowns(value := self._within(name, {}, tree, Use.GUESS)):
                return value
        self.typed, self.use, self._inside = saved
        return None

    def _within(self, key: object, values: Mapping[Name, Expression], tree: Node, use: Use) -> Expression:
        if key in self._inside or len(self._inside) > 40:
            raise InputError("a name is defined by itself.")
        typed, self._inside = set(self.typed), self._inside | {key}
        value = self.bound_to(values, tree)
        self.typed, self.use, self._inside = typed, self.use | use | Use.WORK, self._inside - {key}
        return value

    def _member(self, name: Name) -> Expression | None:
        """An entry of the author's vector or matrix, or a member of a family."""
        stem = name._replace(subscript="")
        family, whole = self.names.families.get(stem), self.names.definitions.get(stem, Definition(None, "")).value
        is_table = whole is not None and whole.is_Matrix
        if family and family.counter and family.tree and re.fullmatch(r"-?\d+", name.subscript):
            return self._within(name, {family.counter: sympy.Integer(name.subscript)}, family.tree, Use.NONE)
        if family and not name.subscript and len(self.subject.variables) > 1:
            count = len(self.subject.variables)
            members = [self.lookup(name._replace(subscript=str(place + 1))) for place in range(count)]
            return matrices.table([[member] for member in members])
        if whole is not None and is_table and (place := _place_in(whole, name.subscript)) is not None:
            self.use |= Use.WORK
            return whole[place]
        index = INDEX.search(name.subscript)
        if index and len(name.subscript) < 8 and not self.knows(Name(index[0])):
            is_vector = self.subject.is_linear and name.base in "uvwa"
            if family or is_table or is_vector or self.names.is_family(name):
                raise NeedsIndex(Name(index[0]))
        return None

    def _changing(self, name: Name, is_bold: bool) -> Expression | None:
        """x′, ẋ and Δx."""
        subject = self.subject
        is_difference = name.base.startswith("Delta") and name.base != "Delta"
        if not (is_difference or name.primes or name.accent in ("dot", "ddot")):
            return None
        order = name.primes or {"dot": 1, "ddot": 2}.get(name.accent, 1)
        stem = name._replace(base=name.base.removeprefix("Delta") if is_difference else name.base, primes=0)
        stem, typed = stem._replace(accent="") if name.accent.endswith("dot") else stem, set(self.typed)
        definition = self.names.definitions.get(stem)
        if name.primes and definition and len(definition.arguments) == 1:
            self.use |= Use.WORK
            return functools.reduce(slope, definition.arguments * order, definition.value)
        value = self.lookup(stem, is_bold=is_bold)
        if value is None and (state := self.names.stages(stem, is_bold=is_bold)):
            value = self.custom(stem, state)
        self.typed = typed
        if value is None or value.free_symbols.isdisjoint({*subject.states, subject.time}):
            return None
        if is_difference == subject.is_flow and (is_difference or not (subject.seasons or name.primes)):
            return None
        self.use |= Use.WORK | Use.RULE
        if not subject.is_flow and not value.free_symbols & {season.variable for season in subject.seasons}:
            return subject.after(value, order) - (value if is_difference else 0 * value)
        for _ in range(order):
            value = value.applyfunc(subject.rate_of) if value.is_Matrix else subject.rate_of(value)
        return value

    def _timed(self, name: Name, is_bold: bool) -> Expression | None:
        when = _TIME.fullmatch(name.subscript)
        if not when or Name(when["clock"]) in self.bound:
            return None
        stem = name._replace(subscript=when["stem"] or when["number"] or "")
        is_known = self.names.variable(stem._replace(base=stem.base.removeprefix("Delta"), primes=0)) is not None
        if not is_known and when["clock"] != "t" and (when["clock"] in "ij" or self.names.is_family(name)):
            return None
        if (
            not is_known
            and when["clock"] != "t"
            and (self.names.sizes or name._replace(subscript="") in self.names.families)
        ):
            return None
        return self.at_time(stem, when["clock"], int(when["shift"] or 0), is_bold=is_bold)

    def at_time(self, name: Name, clock: str, shift: int, *, is_bold: bool) -> Expression | None:
        """The value of something that changes, so many steps from now. None if the name is no such thing."""
        subject, typed = self.subject, set(self.typed)
        state = None if self.knows(name) and not is_bold else self.names.stages(name, is_bold=is_bold)
        is_changing = self.knows(name) or name.primes or name.accent or name.base.startswith("Delta")
        value = self.custom(name, state) if state else self.lookup(name, is_bold=is_bold) if is_changing else None
        if value is None or not (value.free_symbols & {*subject.states} or (clock == "t" and not shift)):
            self.typed = typed
            return None
        self.clock, steps = subject.time if clock == "t" else sympy.Symbol(clock), shift - self.context.origin
        if steps == 0:
            self.typed |= value.free_symbols if state else set()
            return value
        self.typed = typed
        if subject.is_flow:
            return None
        if steps > 0:
            self.use |= Use.WORK | Use.RULE
            return subject.after(value, steps)
        lags = {delay: symbol for symbol, delay in subject.model.lags.items()}
        if (value, -steps) not in lags:
            raise NeedsOrigin(self.context.origin - 1)
        self.typed.add(lags[value, -steps])
        return lags[value, -steps]


def _place_in(matrix: Expression, subscript: str) -> int | None:
    numbers: Sequence[str] = subscript.split(",") if "," in subscript or matrices.is_vector(matrix) else subscript
    if not all(number.isdigit() for number in numbers):
        return None
    shape = [len(matrix)] if matrices.is_vector(matrix) else list(matrix.shape)
    if len(numbers) != len(shape) or not all(0 < int(one) <= most for one, most in zip(numbers, shape, strict=True)):
        return None
    return int(numbers[0]) - 1 if len(shape) == 1 else (int(numbers[0]) - 1) * shape[1] + int(numbers[1]) - 1
