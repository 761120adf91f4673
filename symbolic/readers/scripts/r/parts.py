"""Taking and replacing a part of one of R's values, which always makes a copy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from symbolic.readers.scripts.arithmetic import Arithmetic
from symbolic.readers.scripts.functions import labels_in, with_labels
from symbolic.readers.scripts.indexing import indexed, is_mask, places_of, positions_in, stored
from symbolic.readers.scripts.r.functions import frame_of, renamed, simple, vector
from symbolic.readers.scripts.values import MISSING, Array, Number, Record, Unknown, Value, data_of, known

_AXES = {"rownames": 0, "row.names": 0, "colnames": 1}
LABELLING = (*_AXES, "names", "dimnames", "comment")


def _fields(maths: Arithmetic, record: Record, index: Value) -> list[int]:
    return places_of(maths, index, len(record.values), record.names, is_r=True)


def _one(places: Sequence[int]) -> int:
    if len(places) != 1:
        raise Unknown("it needs exactly one element")
    return places[0]


def element(maths: Arithmetic, whole: Value, indices: Sequence[Value]) -> Value:
    """The element taken with $ or double brackets. A name must be given in full."""
    if isinstance(whole, Record) and len(indices) == 1:
        if not isinstance(indices[0], str) and maths.whole(indices[0]) < 1:
            raise Unknown("an index in it is out of range")
        return whole.values[_one(_fields(maths, whole, indices[0]))]
    if any(data_of(index).size != 1 for index in indices):
        raise Unknown("it needs exactly one element")
    taken = data_of(part(maths, whole, indices))
    return taken.flat[_one(range(taken.size))]


def part(maths: Arithmetic, whole: Value, indices: Sequence[Value], *, drops: bool = True) -> Value:
    """The part taken with single brackets."""
    if not isinstance(whole, Record):
        maths.require_single(data_of(whole))
        return simple(indexed(maths, vector(whole), indices, is_r=True, drops=drops))
    if len(indices) != 1 and not (whole.is_frame and len(indices) == 2 and drops):
        raise Unknown("it has the wrong number of indices")
    places = _fields(maths, whole, indices[-1])
    values = [whole.values[place] for place in places]
    if len(indices) > 1:
        values = [one if isinstance(one, Unknown) else part(maths, one, indices[:1]) for one in values]
    if len(indices) > 1 and len(places) == 1:
        return values[0]
    return Record([whole.names[place] for place in places], values, whole.is_frame)


def with_element(maths: Arithmetic, whole: Value, indices: Sequence[Value], value: Value) -> Value:
    """A value after $<- or [[<-. A list keeps an unknown value as one of its fields."""
    if not isinstance(whole, Record) or len(indices) != 1:
        if whole is None or data_of(value).size != 1 or any(data_of(index).size != 1 for index in indices):
            raise Unknown("it needs exactly one element")
        return with_part(maths, whole, indices, value)
    if value is None:
        place = _one(_fields(maths, whole, indices[0]))
        names, values = ([*own[:place], *own[place + 1 :]] for own in (whole.names, whole.values))
        return Record(names, values, whole.is_frame)
    if isinstance(indices[0], str):
        changed = whole.with_field(indices[0], value)
    elif 0 <= (place := maths.whole(indices[0]) - 1) <= len(whole.values):
        names = [*whole.names, ""] if place == len(whole.values) else whole.names
        changed = Record(names, [*whole.values[:place], value, *whole.values[place + 1 :]], whole.is_frame)
    else:
        raise Unknown("an index in it is out of range")
    if not whole.is_frame:
        return changed
    rows = next((vector(column).data.size for column in whole.values if not isinstance(column, Unknown)), 0)
    if not isinstance(value, Unknown) and vector(value).data.size not in (1, rows):
        raise Unknown("it gives a data frame a column of another length")
    return frame_of(maths, changed.names, changed.values)


def with_part(maths: Arithmetic, whole: Value, indices: Sequence[Value], value: Value) -> Value:
    """A value after [<-. A vector grows to hold an entry beyond its end."""
    if isinstance(whole, Record):
        if not whole.is_frame or len(indices) != 2:
            raise Unknown("it replaces a part of a list")
        name = whole.names[_one(_fields(maths, whole, indices[1]))]
        return with_element(maths, whole, [name], with_part(maths, whole.field(name), indices[:1], value))
    array, index = vector(whole), None if isinstance(indices[0], slice) else data_of(indices[0])
    maths.require_single(array.data)
    is_counted = index is not None and index.size and isinstance(index.flat[0], Number) and not is_mask(index)
    if len(indices) == array.data.ndim == 1 and is_counted and not array.names:
        padding = maths.filled([max(0, max(maths.wholes(indices[0])) - array.data.size)], MISSING)
        array = Array(np.concatenate([array.data, padding]))
    return simple(stored(maths, array, indexed(maths, positions_in(maths, array), indices, is_r=True).data, value))


def with_attribute(maths: Arithmetic, function: str, whole: Value, value: Value) -> Value:
    """A value after diag(x) <-, dim(x) <- or a LABELLING function. An array drops labels that are not known."""
    if isinstance(whole, Record) and function in (*_AXES, "names"):
        return whole if _AXES.get(function) == 0 else renamed(whole, known(value))
    if function == "names":
        return simple(renamed(whole, value))
    array = vector(whole)
    if function == "dim" and np.prod(shape := maths.wholes(value)) == array.data.size and min(shape) > 0:
        return Array(array.data.reshape(shape, order="F"))
    if function == "comment":
        return whole
    if array.data.ndim < 2 or function not in (*LABELLING, "diag"):
        raise Unknown(f"it assigns to {function}(...), which is not followed")
    if function == "diag":
        return stored(maths, array, np.diagonal(positions_in(maths, array).data), value)
    if function == "dimnames":
        return with_labels(array, value.values if isinstance(value, Record) else [])
    axis = _AXES[function]
    names = {other: own for other, own in array.names.items() if other != axis}
    labels = labels_in(value, array.data.shape[axis])
    return replace(array, names={**names, axis: labels} if labels else names)
