"""A life cycle from a matrix or an edge list, with the options that such files cannot carry."""

from __future__ import annotations

import re
from collections.abc import Container, Mapping, Sequence
from pathlib import Path
from typing import Any

from symbolic.errors import InputError, located, quoted, suggestion, warn
from symbolic.models.life_cycle import LifeCycle
from symbolic.models.matrices import entry_name
from symbolic.models.parameters import exact_number
from symbolic.notation.reading import read_expression
from symbolic.readers.cells import NUMBER, Cell, Rows, Sheet, read_sheet
from symbolic.readers.matrix_block import MISSING, Block, find_matrix, require_rates
from symbolic.readers.text import read_bytes

_COLUMNS = {
    "from": ("from", "source", "origin"), "to": ("to", "target", "destination"),
    "rate": ("rate", "value", "weight", "formula"), "kind": ("kind", "type"),
    "group": ("stage", "age", "class", "group", "age class", "stages", "ages"),
    "count": ("count", "counts", "number", "n", "observed", "proportion", "share", "frequency", "catch"),
    "weight": ("weight", "weights"), "sd": ("sd", "se"),
}  # fmt: skip
_KINDS = {
    **dict.fromkeys(("survival", "u", "s", "growth", "stasis", "shrinkage", "retrogression", "movement"), "survival"),
    **dict.fromkeys(("reproduction", "f", "fecundity", "fertility", "birth"), "reproduction"),
    "": "transitions",
}
Edges = list[tuple[int, int, Cell, str]]


def _columns(rows: Rows, names: Sequence[str], required: int) -> tuple[dict[str, int], Rows] | None:
    """The places of the named columns in the first header that has the required ones, and the rows below it."""
    for top, row in enumerate(rows[:40]):
        texts = [cell.text.casefold() for cell in row]
        places = {name: texts.index(word) for name in names for word in _COLUMNS[name][::-1] if word in texts}
        if all(name in places for name in names[:required]):
            return places, rows[top + 1 :]
    return None


def _filled(sheet: Sheet) -> Rows:
    return [row for row in sheet.rows if any(cell.text for cell in row)]


def _cell(row: list[Cell], place: int | None) -> Cell:
    return row[place] if place is not None and place < len(row) else Cell("", row[0].row, (place or 0) + 1)


def _edge_list(sheet: Sheet) -> tuple[list[str], Edges] | None:
    rows = _filled(sheet)
    is_bare = bool(rows) and all(
        len(row) == 4 and row[3].text and row[3].text.casefold() in _KINDS and len(row[3].text) > 1 for row in rows
    )
    found = _columns(rows, ("from", "to", "rate", "kind"), 3) or (
        ({"from": 0, "to": 1, "rate": 2, "kind": 3}, rows) if is_bare else None
    )
    if found is None:
        return None
    stages: dict[str, int] = {}
    edges: dict[tuple[int, int, str], Cell] = {}
    for row in found[1]:
        source, target, rate, kind = (_cell(row, found[0].get(name)) for name in ("from", "to", "rate", "kind"))
        if source.text and not (target.text or rate.text) and " " in source.text:
            continue  # A note.
        for cell in (source, target, rate):
            if not cell.text:
                raise InputError(f"{cell.place} is blank, but an edge needs its two stages and its rate.")
        if kind.text.casefold() not in _KINDS or (edges and (not kind.text) != (next(iter(edges))[2] == "transitions")):
            raise InputError(
                f"{kind.place}: give every edge the kind survival or reproduction, not"
                f" {quoted(kind.text)}.{suggestion(kind.text, ('survival', 'reproduction', *[''] * 15))}"
            )
        key = (
            stages.setdefault(source.text, len(stages)),
            stages.setdefault(target.text, len(stages)),
            _KINDS[kind.text.casefold()],
        )
        if key in edges:
            raise InputError(
                f"{rate.place}: the edge {quoted(f'{source.text} -> {target.text}')} is repeated from line"
                f" {edges[key].row}."
            )
        edges[key] = rate
    require_rates(edges.values())
    return list(stages), [(source, target, rate, kind) for (source, target, kind), rate in edges.items()]


def _births(specifications: Sequence[str], stages: Sequence[str], edges: Edges) -> set[tuple[int, int]]:
    """Each names the stage that offspring enter (a row), an edge `from -> to`, or an entry `[row,column]`."""

    def stage(text: str) -> int:
        text = text.strip()
        if text in stages:
            return stages.index(text)
        if not (re.fullmatch(r"[0-9]{1,6}", text) and 1 <= int(text) <= len(stages)):
            raise InputError(f"no stage is called {quoted(text)}.{suggestion(text, stages)}")
        return int(text) - 1

    births = set()
    for text in specifications:
        with located(f"--reproduction {quoted(text)}"):
            if entry := re.fullmatch(r"\[?\s*(\d{1,6})\s*,\s*(\d{1,6})\s*\]?", text):
                chosen = [
                    (source, target)
                    for source, target, _, _ in edges
                    if (target + 1, source + 1) == (int(entry[1]), int(entry[2]))
                ]
            elif "->" in text and text not in stages:
                chosen = [edge[:2] for edge in edges if edge[:2] == tuple(map(stage, text.split("->", 1)))]
            else:
                chosen = [edge[:2] for edge in edges if edge[1] == stage(text)]
            if not chosen:
                raise InputError("the matrix has no non-zero entry there.")
            births.update(chosen)
    return births


def _warn_if_odd(edges: Edges, numbers: Mapping[Cell, Any], stages: Sequence[str]) -> None:
    """Life runs down the matrix and births sit in its first row. A transposed one has it the other way round."""
    links = {edge[:2] for edge in edges}
    down, up = (
        sum((stage + step, stage + 1 - step) in links for stage in range(1, len(stages) - 1)) for step in (0, 1)
    )
    into_first, out_of_first = (sum(link[end] == 0 and link[1 - end] > 1 for link in links) for end in (1, 0))
    large = [(source, target) for source, target, cell, _ in edges if numbers.get(cell, 0) > 1 and source != target]
    by_size = (
        bool(large)
        and all(source < target for source, target in large)
        and any(source == 0 for source, _ in large)
        and (len(stages) == 2 or down <= up)
    )
    if (up > down and out_of_first >= into_first) or by_size:
        warn('the matrix looks transposed: its columns should be "from" and its rows "to". If so, add --transposed.')
    elif all(target in (0, source, source + 1) for source, target in links) and (
        high := [link for link in large if link[1]]
    ):
        warn(f"survival out of stage {quoted(stages[high[0][0]])} is above 1.")


def life_cycle_from(sheet: Sheet | Rows, name: str, reproduction: Sequence[str], transposed: bool) -> LifeCycle:
    listed = _edge_list(sheet) if isinstance(sheet, Sheet) else None
    if listed:
        stages, edges = listed
    else:
        block = find_matrix(sheet) if isinstance(sheet, Sheet) else Block(sheet, None)
        for number, row in enumerate(block.cells, 1):
            if len(row) != len(block.cells):
                raise InputError(
                    f"the matrix is not square: it has {len(block.cells)} rows, but row {number} has {len(row)}"
                    " entries."
                )
            require_rates(row)
        stages = block.stages or [str(number + 1) for number in range(len(block.cells))]
        edges = [
            (source, target, cell, "transitions")
            for target, row in enumerate(block.cells)
            for source, cell in enumerate(row)
            if cell.text.strip("0.") or cell.text == "."
        ]
    numbers = {}
    for cell in (edge[2] for edge in edges):
        with located(cell.place if isinstance(sheet, Sheet) else f"row {cell.row}, column {cell.column}"):
            value = exact_number(cell.text) if NUMBER.fullmatch(cell.text) else read_expression(cell.text)
            if getattr(value, "is_Rational", True):
                numbers[cell] = value
                if value < 0:
                    raise InputError(f"the rate is {cell.text}, but a rate cannot be negative.")
    edges = [edge for edge in edges if numbers.get(edge[2]) != 0]
    if transposed:
        edges = [(target, source, cell, kind) for source, target, cell, kind in edges]
    if reproduction:
        births = _births(reproduction, stages, edges)
        edges = [
            (source, target, cell, "reproduction" if (source, target) in births else "survival")
            for source, target, cell, _ in edges
        ]
    elif not listed and not transposed:
        _warn_if_odd(edges, numbers, stages)
    parts: dict[str, Any] = {kind: {} for *_, kind in edges} or {"transitions": {}}
    parameters, is_numeric = {}, all(edge[2] in numbers for edge in edges)
    for source, target, cell, kind in edges:
        parts[kind][stages[source], stages[target]] = rate = (
            entry_name(kind, target, source) if is_numeric else cell.text
        )
        if is_numeric:
            parameters[rate] = numbers[cell]
    return LifeCycle(**parts, stages=stages, parameters=parameters, name=name)


def read_values(path: Path, names: Container[str]) -> dict[str, tuple[Any, str]]:
    """A table of names and values, each with its place. A header, a title and further columns are ignored.

    A row that starts with one of the parameters' `names` is never taken for a header.
    """
    values: dict[str, tuple[Any, str]] = {}
    with located(str(path)):
        for row in _filled(read_sheet(read_bytes(path))):
            name, value = ([cell for cell in row if cell.text] + [Cell("", row[0].row, 2)])[:2]
            is_header = not values and not re.search(r"\d", value.text) and name.text not in names
            if is_header or (not value.text and " " in name.text):
                continue
            require_rates([value] * value.text[:1].isdigit())
            with located(value.place):
                if name.text in values:
                    raise InputError(f"{quoted(name.text)} is given twice.")
                values[name.text] = (exact_number(value.text), f"{path}, {name.place}")
        if not values:
            raise InputError("expected two columns, a name and a value.")
    return values


def _is_count(cell: Cell) -> bool:
    return bool(NUMBER.fullmatch(cell.text) or MISSING.fullmatch(cell.text))


def read_observed_table(path: Path) -> dict[str, Any]:
    """A table of stages or ages with counts, and perhaps a column `weight` or `sd`, as an [observed] table."""
    with located(str(path)):
        rows = _filled(read_sheet(read_bytes(path)))
        places, body = _columns(rows, ("group", "count", "weight", "sd"), 2) or ({"group": 0, "count": 1}, rows)
        if body is rows:
            body = rows[next((top for top, row in enumerate(rows) if _is_count(_cell(row, 1))), 0) :]
            if any(_cell(row, 2).text for row in body):
                raise InputError("with more than two columns, head them stage (or age), count, and weight or sd.")
        counts, weights = {}, {}
        for row in body:
            label, count, spread = (
                _cell(row, places.get(name)) for name in ("group", "count", "weight" if "weight" in places else "sd")
            )
            require_rates([count] * count.text[:1].isdigit())
            with located(count.place):
                if label.text in counts:
                    raise InputError(f"{quoted(label.text)} is given twice.")
                counts[label.text] = exact_number(count.text)
            with located(spread.place):
                if "weight" in places or "sd" in places:
                    if (number := exact_number(spread.text)) <= 0:
                        raise InputError("a weight or a standard deviation must be positive.")
                    weights[label.text] = number if "weight" in places else 1 / number**2
    return {"counts": counts, "weights": weights}
