"""What the followed functions of R, MATLAB and numpy have in common."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from symbolic.readers.scripts.arithmetic import FUNCTIONS, Arithmetic
from symbolic.readers.scripts.values import ZERO, Array, Number, Unknown, Value, array_of, data_of, number_of

PI = number_of(math.pi)


@dataclass(frozen=True)
class Call:
    """A function's arguments in order, each with its name or ""."""

    maths: Arithmetic
    arguments: Sequence[tuple[str, Value]]

    @property
    def values(self) -> list[Value]:
        """The arguments of a function that takes no names."""
        if name := next((name for name, _ in self.arguments if name), ""):
            raise Unknown(f"its argument {name} is not understood")
        return [value for _, value in self.arguments]

    def take(self, *names: str) -> list[Value]:
        """The arguments in this order, None where one is not given."""
        found, rest = matched(names, self.arguments)
        if rest:
            raise Unknown(f"its argument {rest[0][0]} is not understood" if rest[0][0] else "it has too many arguments")
        return [None if isinstance(found.get(name), slice) else found.get(name) for name in names]

    def only(self) -> np.ndarray:
        """The data of the call's one argument."""
        return data_of(self.take("x")[0])

    def flag(self, value: Value) -> bool:
        """The truth of an optional argument, which is false if it is left out."""
        return value is not None and bool(self.maths.real(value))


Builtin = Callable[[Call], Value]


def matched(
    names: Sequence[str], arguments: Sequence[tuple[str, Value]]
) -> tuple[dict[str, Value], list[tuple[str, Value]]]:
    """The argument of each parameter, and those left over. As in R: whole names, then their starts, then places."""
    found: dict[str, Value] = {}
    rest = []
    for given, value in sorted(arguments, key=lambda pair: (pair[0] not in names, not pair[0])):
        free = [name for name in names if name not in found]
        fitting = [given] if given in free else [name for name in free if name.startswith(given)]
        if fitting and (not given or len(fitting) <= 1) and (given not in names or given in free):
            found[fitting[0]] = value
        else:
            rest.append((given, value))
    return found, rest


def by_numpy(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """One of numpy's ways to rearrange entries, which may find that the sizes or indices are amiss."""
    try:
        return function(*arguments, **options)
    except (ValueError, IndexError, TypeError, OverflowError):
        raise Unknown("the sizes or the indices in it do not fit together") from None


def held(data: Any, like: Value = None) -> Value:
    """A single entry as itself, and an array with the labels and the sort of one of the same shape."""
    if not isinstance(data, np.ndarray) or not data.ndim:
        return data.item() if isinstance(data, np.ndarray) else data
    return replace(like, data=data) if isinstance(like, Array) and like.data.shape == data.shape else Array(data)


def as_float(entry: Value) -> Value:
    """An entry, with true and false as the numbers 1 and 0."""
    return Number(entry.formula, float(entry.real)) if isinstance(entry, Number) and entry.is_logical else entry


def of_one_type(data: np.ndarray) -> np.ndarray:
    """The entries as R and MATLAB keep them: truth values beside numbers become numbers."""
    types = {type(getattr(entry, "real", entry)) for entry in set(data.flat)}
    if str in types and len(types) > 1:
        raise Unknown("it mixes text with numbers")
    return np.frompyfunc(as_float, 1, 1)(data) if bool in types and len(types) > 1 else data


def labels_in(value: Value, length: int) -> list[str] | None:
    """The texts in a value, or None unless it holds exactly so many."""
    entries = (
        list(value.data.flat) if isinstance(value, Array) else value if isinstance(value, list | tuple) else [value]
    )
    return list(entries) if len(entries) == length and all(isinstance(entry, str) for entry in entries) else None


def with_labels(array: Array, labels: Sequence[Value]) -> Array:
    """Labels that are not known are dropped."""
    named = (labels_in(value, length) for value, length in zip(labels, array.data.shape, strict=False))
    return replace(array, names={axis: names for axis, names in enumerate(named) if names})


def entrywise(function: Callable[[Arithmetic, Number], Number], call: Call) -> Value:
    """A function of one number, applied to each entry of the call's argument."""
    (value,) = call.take("x")
    return held(call.maths.each(lambda entry: function(call.maths, as_float(entry)), data_of(value)), value)


def _applied(name: str, maths: Arithmetic, entry: Number) -> Number:
    return maths.apply(name, entry)


ENTRYWISE: dict[str, Builtin] = {name: partial(entrywise, partial(_applied, name)) for name in FUNCTIONS}


def rounded(is_even: bool, call: Call) -> Value:
    """The call's argument rounded to some places. A half goes to the even digit if `is_even`."""
    value, digits = call.take("x", "digits")
    places = 0 if digits is None else call.maths.whole(digits)
    return held(call.maths.each(partial(call.maths.rounded, places=places, is_even=is_even), data_of(value)), value)


def folded(maths: Arithmetic, sign: str, data: np.ndarray, axis: int = 0, *, keeps_all: bool = False) -> np.ndarray:
    """Sums, products or extremes along an axis, which keeps the length 1. With `keeps_all`, the partial ones."""
    maths.require_single(data)
    moved = by_numpy(np.moveaxis, data, axis, -1)
    if not moved.size:
        raise Unknown("it sums or multiplies nothing")
    rows = [maths.running(sign, map(as_float, row)) for row in moved.reshape(-1, moved.shape[-1])]
    entries = array_of([entry for row in rows for entry in (row if keeps_all else row[-1:])])
    return np.moveaxis(entries.reshape(*moved.shape[:-1], -1), -1, axis)


def on_diagonal(maths: Arithmetic, entries: np.ndarray, offset: int = 0, zero: Number = ZERO) -> np.ndarray:
    """The square matrix that has a vector on one of its diagonals."""
    maths.require_single(entries)
    matrix = maths.filled((entries.size + abs(offset),) * 2, zero)
    for place, entry in enumerate(entries.flat):
        matrix[place + max(0, -offset), place + max(0, offset)] = entry
    return matrix


def identity(maths: Arithmetic, shape: Sequence[int], offset: int, zero: Number, one: Number) -> np.ndarray:
    """A matrix with ones on one diagonal."""
    matrix = maths.filled(shape, zero)
    matrix[by_numpy(np.eye, *shape, k=offset, dtype=bool)] = one
    return matrix


def tiled(maths: Arithmetic, data: np.ndarray, times: Sequence[int]) -> np.ndarray:
    """An array repeated along each axis."""
    maths.require_single(data)
    maths.spend(cells=max(1, data.size) * math.prod(max(1, abs(count)) for count in times))
    return by_numpy(np.tile, data, times)


def spaced(maths: Arithmetic, first: Value, last: Value, count: int) -> list[Number]:
    """So many numbers from the first to the last."""
    if count < 2:
        raise Unknown("it spaces fewer than two numbers")
    ends = [maths.constant(end) for end in (first, last)]
    step = maths.combine("/", maths.combine("-", ends[1], ends[0]), number_of(float(count - 1)))
    return [*maths.steps(ends[0], step, count - 1), Number(ends[1].formula, float(ends[1].real))]


def stepped(maths: Arithmetic, first: Value, last: Value, step: Value) -> list[Number]:
    """The numbers from the first as far as the last. R and MATLAB both forgive rounding at that end."""
    if not maths.real(step):
        raise Unknown("it makes a range whose step is 0")
    return maths.steps(first, step, max(0.0, (maths.real(last) - maths.real(first)) / maths.real(step) + 1 + 1e-10))
