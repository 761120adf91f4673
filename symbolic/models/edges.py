"""A life cycle's transitions, from the forms in which users give them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from symbolic import limits
from symbolic.errors import InputError, located, quoted, suggestion
from symbolic.models.draft import members

Rate: TypeAlias = Any  # Text, a number, a sympy expression, or a table with rate and steps. It is still to be checked.
Part: TypeAlias = Any  # Edges by "from -> to", or rows as lists, a numpy array or a sympy matrix.


class Written(NamedTuple):
    """One edge before its rate is read. Rows give its ends as positions, and edge tables as names."""

    source: str | int
    target: str | int
    rate: Rate
    kind: str
    place: str
    indices: dict[str, int]
    family: str = ""


def as_rows(given: Part) -> list[list[Rate]] | None:
    """The rows of a matrix given as nested lists, or by numpy or sympy; None for edges."""
    if isinstance(given, Mapping):
        return None
    rows = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(rows, list | tuple) or not all(isinstance(row, list | tuple) for row in rows):
        raise InputError('expected a table of "from -> to" = rate, or a list of rows.')
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows):
            raise InputError(
                f"the matrix is not square: it has {len(rows)} rows, but row {number} has {len(row)} entries."
            )
    return [list(row) for row in rows]


def _written(kind: str, given: Part, rows: list[list[Rate]] | None) -> Iterator[Written]:
    if rows is not None:
        for target, row in enumerate(rows):
            for source, rate in enumerate(row):
                if isinstance(rate, bool) or not isinstance(rate, int | float | str) or rate not in (0, "0"):
                    yield Written(source, target, rate, kind, f"{kind}, row {target + 1}, column {source + 1}", {})
        return
    for key, rate in given.items():
        if isinstance(key, tuple) and len(key) == 2:
            yield Written(str(key[0]), str(key[1]), rate, kind, f"[{kind}] {quoted(f'{key[0]} -> {key[1]}')}", {})
            continue
        place = f"[{kind}] {quoted(key)}"
        with located(place):
            family = list(members(str(key)))
            for text, indices in family:
                ends = [end.strip() for end in re.split("->|→", text)]
                if len(ends) != 2 or not all(ends):
                    raise InputError('an edge is written "from -> to".')
                yield Written(ends[0], ends[1], rate, kind, place, indices, str(key) if indices else "")


def _stage_list(given: object) -> list[str]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError("expected a list of names.")
    names: dict[str, None] = {}
    for entry in given:
        if isinstance(entry, bool) or not isinstance(entry, str | int) or not str(entry).strip():
            raise InputError(f"{quoted(entry)} is not a name.")
        for name, _ in members(str(entry)):
            if name in names:
                raise InputError(f"{quoted(name)} is listed twice.")
            names[name] = None
        _check_size(len(names))
    return list(names)


def _check_size(size: int) -> None:
    if size > limits.STAGES:
        raise InputError(f"a life cycle may have up to {limits.STAGES:,} stages.")


def collect(parts: Mapping[str, Part], stages: object) -> tuple[list[str], list[Written]]:
    """The stages in order, and every edge with its ends as positions among them."""
    with located("stages"):
        names = None if stages is None else _stage_list(stages)
    listed = names is not None
    written: list[Written] = []
    for kind, given in parts.items():
        with located(kind):
            rows = as_rows(given)
            if rows is not None:
                _check_size(len(rows))
                names = [str(number + 1) for number in range(len(rows))] if names is None else names
                if len(rows) != len(names):
                    raise InputError(f"the matrix has {len(rows)} rows, but the model has {len(names)} stages.")
                listed = True
        for edge in _written(kind, given, rows):
            written.append(edge)
            if len(written) > limits.EDGES:
                raise InputError(f"a life cycle may have up to {limits.EDGES:,} edges.")
    if not listed:
        names = list(dict.fromkeys(str(end) for edge in written for end in edge[:2]))
        _check_size(len(names))
    if not names:
        raise InputError("the life cycle has no stages.")
    positions = {name: position for position, name in enumerate(names)}

    def position(end: str | int, edge: Written) -> int:
        if isinstance(end, int) or end in positions:
            return end if isinstance(end, int) else positions[end]
        with located(edge.place):
            return stage_position(end, positions)

    edges: dict[tuple[int, int, str], Written] = {}
    for edge in written:
        source, target = position(edge.source, edge), position(edge.target, edge)
        if (source, target, edge.kind) in edges:
            repeated, first = f"{names[source]} -> {names[target]}", edges[source, target, edge.kind].place
            with located(edge.place):
                raise InputError(f"the edge {quoted(repeated)} is repeated; it is also given by {first}.")
        edges[source, target, edge.kind] = Written(source, target, *edge[2:])
    return names, list(edges.values())


def stage_position(name: str, positions: Mapping[str, int]) -> int:
    """The position of a named stage. An unknown name is refused with a suggestion."""
    name = " ".join(name.split())
    if name not in positions:
        raise InputError(f"no stage is called {quoted(name)}.{suggestion(name, positions)}")
    return positions[name]
