"""Parts of an array, as R and MATLAB take and replace them: by columns, and counted from 1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from symbolic.readers.scripts.arithmetic import Arithmetic
from symbolic.readers.scripts.functions import of_one_type
from symbolic.readers.scripts.values import Array, Number, Unknown, Value, array_of, data_of


def is_mask(data: np.ndarray) -> bool:
    """Whether an index holds truth values."""
    return bool(data.size) and isinstance(data.flat[0], Number) and data.flat[0].is_logical


def places_of(
    maths: Arithmetic, index: Value, length: int, names: Sequence[str] | None = None, *, is_r: bool
) -> list[int]:
    """The places, from 0, that an index picks along one axis. In R a negative index leaves out."""
    maths.spend(length // 200)
    if isinstance(index, slice):
        return list(range(length))
    data = data_of(index)
    if data.size and isinstance(data.flat[0], str):
        if missing := [name for name in data.flat if not name or name not in (names or ())]:
            raise Unknown(f"nothing there is known to be called {missing[0]}")
        return [(names or ()).index(name) for name in data.flatten("F")]
    numbers = maths.wholes(index)
    if is_mask(data):
        if data.size != length:
            raise Unknown("it picks by truth values that are too few or too many")
        return [place for place, is_taken in enumerate(numbers) if is_taken]
    if is_r and numbers and max(numbers) < 0:
        return sorted(set(range(length)) - {-number - 1 for number in numbers})
    if not all(1 <= number <= length for number in numbers):
        raise Unknown("an index in it is out of range")
    return [number - 1 for number in numbers]


def _by_one_index(maths: Arithmetic, array: Array, index: Value, is_r: bool) -> Array:
    """The entries of `array[index]`, counted down the columns."""
    data, given = array.data, None if isinstance(index, slice) else data_of(index)
    if is_r and given is None:
        return array
    if is_r and given is not None and given.shape[1:] == (data.ndim,) and data.ndim > 1 and not is_mask(given):
        axes = [  # Each row of the index is the coordinates of one entry.
            places_of(maths, Array(given[:, axis]), length, array.names.get(axis), is_r=False)
            for axis, length in enumerate(data.shape)
        ]
        return Array(data[tuple(axes)])
    names = array.names.get(0) if data.ndim == 1 else None
    places = places_of(maths, index, data.size, names, is_r=is_r)
    taken = data.flatten("F")[places]
    if is_r:
        return Array(taken, {0: [names[place] for place in places]} if names else {})
    return Array(taken.reshape(_matlab_shape(data, given, len(places)), order="F"))


def _matlab_shape(data: np.ndarray, index: np.ndarray | None, count: int) -> tuple[int, ...]:
    """The shape that MATLAB gives the `count` entries of `data(index)`. An index of None is the colon."""
    row, column = (1, count), (count, 1)
    if index is None:
        return column
    if is_mask(index) and index.ndim and 1 not in index.shape:
        return row if len(data) == 1 else column
    index = np.atleast_2d(index)
    is_vector = data.ndim == 2 and 1 in data.shape and data.size > 1
    if is_vector and 1 in index.shape:
        return row if len(data) == 1 else column
    if not is_mask(index):
        return index.shape
    if index.size == 1 and not count:
        return (0, 0)
    return row if len(index) == 1 else column


def indexed(maths: Arithmetic, array: Array, indices: Sequence[Value], *, is_r: bool, drops: bool = True) -> Array:
    """The part of an array at some indices. In R an axis with one place is dropped, unless that is not wanted."""
    data = array.data
    if len(indices) == 1:
        return _by_one_index(maths, array, indices[0], is_r)
    if len(indices) != data.ndim:
        raise Unknown("it has the wrong number of indices")
    axes = [
        places_of(maths, one, data.shape[axis], array.names.get(axis), is_r=is_r) for axis, one in enumerate(indices)
    ]
    maths.spend(cells=math.prod(map(len, axes)))
    kept = [axis for axis, places in enumerate(axes) if len(places) != 1 or (not drops if is_r else axis < 2)]
    labels = {
        new: [array.names[axis][place] for place in axes[axis]] for new, axis in enumerate(kept) if axis in array.names
    }
    return Array(data[np.ix_(*axes)].reshape([len(axes[axis]) for axis in kept] or [1]), labels)


def positions_in(maths: Arithmetic, array: Array) -> Array:
    """An array like this one, whose entries are their own flat positions."""
    maths.spend(cells=array.data.size // 200)
    return Array(np.arange(array.data.size).reshape(array.data.shape), array.names)


def stored(maths: Arithmetic, array: Array, positions: np.ndarray, value: Value) -> Array:
    """A copy with a value at some positions: one entry for all, or one for each."""
    entries = data_of(value)
    if entries.size not in (1, positions.size):
        raise Unknown(f"it stores {entries.size} values in {positions.size} entries")
    if entries.size < positions.size:
        maths.require_single(entries)
    maths.spend(positions.size // 10 + 1)
    data = array.data.copy()
    data.flat[positions.flatten("F")] = np.resize(entries.flatten("F"), positions.size)
    sample = array_of([*array.data.flat[:1], *entries.flat[:1]])
    return replace(array, data=data if of_one_type(sample) is sample else of_one_type(data))
