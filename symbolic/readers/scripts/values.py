"""What a script's variables hold while it is followed."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import sympy

from symbolic.notation.types import Expression

# A Number, Array, Record, Closure or Unknown; text; None; a slice; or one of Python's lists, tuples and dicts.
Value: TypeAlias = Any


class Unknown(Exception):
    """A value that cannot be had without running the script. `cause` is about the statement on `line`.

    aliases     the arrays, lists and functions that it may be, or be a view of
    is_result   it was worked out from a matrix, as an inverse or an eigenvalue is
    is_drawing  it belongs to a plot, whose methods change nothing that they are given
    """

    def __init__(self, cause: str, line: int = 0, *, is_result: bool = False, is_drawing: bool = False) -> None:
        super().__init__(cause)
        self.cause, self.line, self.is_result, self.is_drawing = cause, line, is_result, is_drawing
        self.aliases: list[Value] = []

    def aliasing(self, *values: Value) -> Unknown:
        """The same cause, for a value that may be any of these."""
        other = Unknown(self.cause, self.line, is_result=self.is_result, is_drawing=self.is_drawing)
        other.aliases = list({id(one): one for value in values for one in aliases_of(value)}.values())
        return other


@dataclass(frozen=True, eq=False, slots=True)
class Number:
    """An exact formula in the script's names, and the number that its own language would hold, if it has one.

    The model is made of the formulas. Every decision is taken on `real`, so that 0.1 + 0.2 > 0.3, as in the script.
    """

    formula: Expression
    real: Any

    @property
    def is_logical(self) -> bool:
        """Whether it is true or false, and not a number."""
        return isinstance(self.real, bool | np.bool_)

    @property
    def is_integer(self) -> bool:
        """Whether Python has it as an integer."""
        return isinstance(self.real, int | np.integer | np.bool_)


def number_of(real: Any) -> Number:
    """A number that has no formula but its own digits."""
    return Number(sympy.Integer(int(real)) if real == int(real) else sympy.Rational(repr(float(real))), real)


ZERO, ONE, TRUE, FALSE = map(number_of, (0.0, 1.0, True, False))
MISSING = Number(sympy.nan, float("nan"))  # R's NA, and an entry of np.empty.


class Sort(Enum):
    """The kinds of array, which behave differently."""

    ARRAY = auto()
    MATRIX = auto()  # numpy's, which * multiplies as matrices.
    SYMPY = auto()  # The same, but its parts are copies and it has no integer type.
    PANDAS = auto()  # A labelled table, or a column of one.


@dataclass(frozen=True, eq=False)
class Array:
    """Numbers or texts. `names` has the labels of some of its axes. Only in Python are the entries ever changed."""

    data: np.ndarray
    names: dict[int, list[str]] = field(default_factory=dict)
    sort: Sort = Sort.ARRAY

    @property
    def is_square(self) -> bool:
        """Whether it is a square matrix of numbers, of order 2 or more."""
        return self.data.ndim == 2 and 1 < len(self.data) == self.data.shape[1] and isinstance(self.data[0, 0], Number)

    def copy(self) -> Array:
        """A copy that shares no data with it."""
        return replace(self, data=self.data.copy())

    def transposed(self) -> Array:
        """Its transpose, with its labels."""
        return Array(self.data.T, {self.data.ndim - 1 - axis: names for axis, names in self.names.items()}, self.sort)


@dataclass(frozen=True, eq=False)
class Record:
    """R's list or data frame, MATLAB's struct or cell array, or a DataFrame. A field with no name has ""."""

    names: list[str]
    values: list[Value]
    is_frame: bool = False

    def field(self, name: str) -> Value:
        """The value of a named field."""
        if name not in self.names:
            raise Unknown(f"nothing there is known to be called {name}")
        return self.values[self.names.index(name)]

    def with_field(self, name: str, value: Value) -> Record:
        """A copy with one field set or added."""
        place = self.names.index(name) if name in self.names else len(self.names)
        names = [*self.names[:place], name, *self.names[place + 1 :]]
        return Record(names, [*self.values[:place], value, *self.values[place + 1 :]], self.is_frame)


@dataclass(eq=False)
class Frame:
    """The variables of the script, or of one call. `outer` names those that stand for another frame's."""

    parent: Frame | None = None
    variables: dict[str, Value] = field(default_factory=dict)
    outer: dict[str, Frame] = field(default_factory=dict)

    def owner(self, name: str) -> Frame | None:
        """The nearest frame that has a variable of this name."""
        frame: Frame | None = self.outer.get(name, self)
        while frame is not None and name not in frame.variables:
            frame = frame.parent
        return frame


class Closure(NamedTuple):
    """One of the script's own functions, with the frame that it sees. Python works its `defaults` out beforehand."""

    node: Any
    frame: Frame
    defaults: dict[str, Value] | None = None


class Promise(NamedTuple):
    """An expression that waits to be worked out in its frame, as R's arguments do."""

    node: ast.AST
    frame: Frame


def fields_of(value: Value) -> list[tuple[str | int, Value]]:
    """What a container holds, each by its name, or else by its position from 0."""
    if isinstance(value, Record):
        return [(name or place, one) for place, (name, one) in enumerate(zip(value.names, value.values, strict=True))]
    if isinstance(value, dict):
        return list(value.items())
    return list(enumerate(value)) if type(value) in (list, tuple) else []


def aliases_of(value: Value) -> list[Value]:
    """The things through which a value can reach others: arrays, containers and functions."""
    if isinstance(value, Unknown):
        return value.aliases
    return [value] if isinstance(value, Array | Record | Closure) or type(value) in (list, tuple, dict) else []


def reached_from(*values: Value) -> Iterator[Value]:
    """The aliases of some values, and of all that those hold."""
    pending, seen = [alias for value in values for alias in aliases_of(value)], set()
    while pending:
        if id(value := pending.pop()) not in seen:
            seen.add(id(value))
            yield value
            pending += [alias for _, inner in fields_of(value) for alias in aliases_of(inner)]


def known(value: Value) -> Value:
    """The value itself. An Unknown is raised."""
    if isinstance(value, Unknown):
        raise value.with_traceback(None)
    return value


def data_of(value: Value) -> np.ndarray:
    """The entries of an array. A single value has no axes."""
    if isinstance(known(value), Array):
        return value.data
    if not isinstance(value, Number | str):
        raise Unknown("it uses a list, a function or an empty value where numbers should be")
    return np.array(value, dtype=object)


def array_of(entries: Sequence[object]) -> np.ndarray:
    """Some entries as an array of one axis."""
    data = np.empty(len(entries), dtype=object)
    data[:] = entries
    return data
