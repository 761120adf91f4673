"""The operators and functions of MATLAB that are followed. Every array has at least two axes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from symbolic.readers.scripts.arithmetic import Arithmetic
from symbolic.readers.scripts.functions import (
    ENTRYWISE,
    Builtin,
    Call,
    as_float,
    by_numpy,
    folded,
    identity,
    of_one_type,
    on_diagonal,
    rounded,
    spaced,
    stepped,
    tiled,
)
from symbolic.readers.scripts.indexing import indexed, is_mask, positions_in, stored
from symbolic.readers.scripts.values import (
    MISSING,
    ONE,
    ZERO,
    Array,
    Number,
    Record,
    Unknown,
    Value,
    array_of,
    data_of,
    number_of,
)


def table(value: Value) -> np.ndarray:
    """A value as an array with at least two axes."""
    if isinstance(value, str):
        raise Unknown("it calculates with text")
    return np.atleast_2d(data_of(value))


def simple(value: Value) -> Value:
    """An array of one entry is that entry."""
    value = Array(value) if isinstance(value, np.ndarray) else value
    return value.data.item() if isinstance(value, Array) and value.data.size == 1 else value


def row_of(entries: Sequence[Number]) -> np.ndarray:
    """Some numbers as a row."""
    return array_of(entries).reshape(1, -1)


def _numbers(value: Value) -> np.ndarray:
    return np.frompyfunc(as_float, 1, 1)(table(value))


def operate(maths: Arithmetic, sign: str, left: Value, right: Value) -> Value:
    """The value of a binary operator."""
    first, second = _numbers(left), _numbers(right)
    if sign.endswith("\\"):
        sign, first, second = sign.replace("\\", "/"), second, first
    if (sign == "/" and second.size != 1) or (sign == "^" and first.size * second.size != 1):
        raise Unknown("it takes a power or an inverse of a matrix", is_result=True)
    if first.ndim != second.ndim and 1 not in (first.size, second.size):
        raise Unknown("the sizes of the arrays in it do not fit together")
    return simple(maths.between(sign.lstrip("."), first, second))


def is_case(maths: Arithmetic, subject: Value, case: Value) -> Value:
    """Whether the subject of a switch matches a case."""
    is_text = isinstance(subject, str) and isinstance(case, str)
    return number_of(subject == case) if is_text else operate(maths, "==", subject, case)


def joined(maths: Arithmetic, axis: int, *values: Value) -> Value:
    """Some values joined along an axis, as brackets join them."""
    parts = [table(value) for value in values]
    parts = [part for part in parts if part.size] or [part for part in parts if part.shape != (0, 0)]
    if len({part.shape[1 - axis] for part in parts}) > 1:
        lengths = ", ".join(str(part.shape[1 - axis]) for part in parts[:12])
        raise Unknown(f"its {'columns' if axis else 'rows'} differ in length ({lengths})")
    maths.spend(cells=sum(part.size for part in parts))
    return simple(of_one_type(by_numpy(np.concatenate, parts, axis)) if parts else np.empty((0, 0), dtype=object))


def colon(maths: Arithmetic, first: Value, *rest: Value) -> Value:
    """The row first:last or first:step:last."""
    return simple(row_of(stepped(maths, first, rest[-1], rest[0] if len(rest) > 1 else ONE)))


def transposed(value: Value) -> Value:
    """The transpose of a value."""
    if table(value).ndim != 2:
        raise Unknown("it transposes an array")
    return simple(table(value).T)


def part(maths: Arithmetic, whole: Value, *indices: Value) -> Value:
    """The part of a value at some indices."""
    maths.require_single(table(whole))
    return simple(indexed(maths, Array(table(whole)), indices, is_r=False)) if indices else whole


def _grown(maths: Arithmetic, data: np.ndarray, indices: Sequence[Value], entries: np.ndarray) -> np.ndarray:
    """Padded with zeros to hold an entry beyond its end. On an empty array, a colon takes the value's length."""

    def reach(index: Value) -> int:
        if isinstance(index, slice):
            return entries.size if data.shape == (0, 0) and len(indices) == 2 and 1 in entries.shape else 0
        return 0 if is_mask(table(index)) else max(maths.wholes(index), default=0)

    needed = list(map(reach, indices))
    if len(needed) == 1 and needed[0] > data.size and data.ndim == 2 and (len(data) <= 1 or data.shape[1] == 1):
        needed = [needed[0], 1] if len(data) > 1 else [1, needed[0]]
    if len(needed) != data.ndim or all(want <= have for want, have in zip(needed, data.shape, strict=True)):
        return data
    if is_mask(data) or (data.shape == (0, 0) and (is_mask(entries) or all(isinstance(one, slice) for one in indices))):
        raise Unknown("it makes an array grow in a way that is not followed")
    larger = maths.filled([max(pair) for pair in zip(needed, data.shape, strict=True)], ZERO)
    larger[tuple(map(slice, data.shape))] = data
    return larger


def with_part(maths: Arithmetic, whole: Value, value: Value, *indices: Value) -> Value:
    """A copy of a value with a part replaced, and grown to hold it."""
    entries = table(value)
    if not entries.size:
        raise Unknown("it deletes entries")
    array = Array(_grown(maths, table(whole), indices, entries))
    positions = indexed(maths, positions_in(maths, array), indices, is_r=False).data
    if len(indices) > 1 and entries.size == positions.size and entries.squeeze().shape != positions.squeeze().shape:
        raise Unknown("the sizes of the arrays in it do not fit together")
    return simple(stored(maths, array, positions, value))


def _shape(call: Call, values: Sequence[Value]) -> list[int]:
    """One length gives a square."""
    lengths = [max(0, length) for value in values for length in call.maths.wholes(value)]
    if len(values) > 1 and len(lengths) != len(values):
        raise Unknown("it asks for an array of an odd size")
    lengths = lengths * 2 if len(lengths) == 1 else lengths or [1, 1]
    return lengths[:2] if lengths[2:] == [1] else lengths


def _constant(entry: Number, call: Call) -> Value:
    return call.maths.filled(_shape(call, call.values), entry)


def _eye(call: Call) -> Value:
    if len(shape := _shape(call, call.values)) != 2:
        raise Unknown("it asks for an array of an odd size")
    return identity(call.maths, shape, 0, ZERO, ONE)


def _diag(call: Call) -> Value:
    value, offset = call.take("v", "k")
    data, shift = _numbers(value), 0 if offset is None else call.maths.whole(offset)
    if not data.size or data.ndim > 2:
        raise Unknown("its diagonal is no vector")
    return on_diagonal(call.maths, data, shift) if 1 in data.shape else np.diagonal(data, shift).reshape(-1, 1)


def _size(call: Call) -> Value:
    value, axis = call.take("x", "dimension")
    call.maths.require_single(table(value))
    shape = row_of([number_of(float(length)) for length in table(value).shape])
    return shape if axis is None else part(call.maths, Array(shape), axis)


def _measure(of: Callable[[np.ndarray], float], call: Call) -> Value:
    call.maths.require_single(data := table(call.take("x")[0]))
    return number_of(of(data))


def _reshaped(call: Call) -> Value:
    value, *rest = call.values or [None]
    shape = [length for given in rest for length in call.maths.wholes(given) or [-1]]
    if len(shape) < 2:
        raise Unknown("it asks for an array of an odd size")
    return by_numpy(np.reshape, table(value), shape, order="F")


def _repeated(call: Call) -> Value:
    value, *rest = call.values or [None]
    if len(times := _shape(call, rest)) != 2 or table(value).ndim != 2:
        raise Unknown("it asks for an array of an odd size")
    return tiled(call.maths, table(value), times)


def _along(sign: str, keeps_all: bool, call: Call) -> Value:
    """By default, along the first axis that is longer than 1."""
    value, axis = call.take("x", "dimension")
    data = table(value)
    first = next((place for place, length in enumerate(data.shape) if length != 1), 0)
    if axis is not None and call.maths.whole(axis) < 1:
        raise Unknown("an index in it is out of range")
    return folded(call.maths, sign, data, first if axis is None else call.maths.whole(axis) - 1, keeps_all=keeps_all)


def _extreme(sign: str, call: Call) -> Value:
    if len(call.values) == 2:
        return operate(call.maths, sign, *call.values)
    return _along(sign, False, Call(call.maths, [("", call.take("x")[0])]))


def _spaced(call: Call) -> Value:
    first, last, count = call.take("from", "to", "count")
    return row_of(spaced(call.maths, first, last, 100 if count is None else call.maths.whole(count)))


def _struct(call: Call) -> Value:
    names, values = call.values[::2], call.values[1::2]
    is_cell = any(isinstance(value, Record) and not any(value.names) for value in values)
    if is_cell or not len(names) == len(values) == len({name for name in names if isinstance(name, str)}):
        raise Unknown("it makes an array of structs")
    return Record(names, values)


BUILTINS: dict[str, Builtin] = {
    **ENTRYWISE,
    **dict.fromkeys(("full", "sparse", "sym", "double"), lambda call: _numbers(call.take("x")[0])),
    **dict.fromkeys(("nan", "NaN"), partial(_constant, MISSING)),
    **dict.fromkeys(("struct", "odeset"), _struct),
    "zeros": partial(_constant, ZERO),
    "ones": partial(_constant, ONE),
    "eye": _eye,
    "diag": _diag,
    "transpose": lambda call: transposed(*call.take("x")),
    "horzcat": lambda call: joined(call.maths, 1, *call.values),
    "vertcat": lambda call: joined(call.maths, 0, *call.values),
    "fliplr": lambda call: np.fliplr(table(*call.take("x"))),
    "flipud": lambda call: np.flipud(table(*call.take("x"))),
    "reshape": _reshaped,
    "repmat": _repeated,
    "linspace": _spaced,
    "size": _size,
    "length": partial(_measure, lambda data: float(max(data.shape) if data.size else 0)),
    "numel": partial(_measure, lambda data: float(data.size)),
    "isempty": partial(_measure, lambda data: not data.size),
    "sum": partial(_along, "+", False),
    "prod": partial(_along, "*", False),
    "cumsum": partial(_along, "+", True),
    "cumprod": partial(_along, "*", True),
    "min": partial(_extreme, "min"),
    "max": partial(_extreme, "max"),
    "mod": lambda call: operate(call.maths, "%", *call.take("x", "y")),
    "power": lambda call: operate(call.maths, ".^", *call.take("x", "y")),
    "round": partial(rounded, False),
}
