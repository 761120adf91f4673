"""Many matrices in one table: COMPADRE's and COMADRE's exports, and one matrix on each line."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from symbolic.errors import InputError, located, quoted
from symbolic.readers.found import Entries, Entry, Found, FoundMatrix, Rank, numbered_stages
from symbolic.readers.splits import is_sum, joined
from symbolic.readers.tables.cells import MISSING, Cell, Row, Rows, has_number, rate_in
from symbolic.readers.tables.headed import Claim, Table
from symbolic.readers.tables.matrices import entries_of

_NAMING = (
    ("speciesaccepted", "speciesauthor", "species"), ("matrixpopulation",), ("matrixtreatment",),
    ("matrixstartyear",), ("matrixid",),
)  # fmt: skip
_CLASSES = ("matrixclassauthor", "classnames")


def _name(row: Row, places: Mapping[str, int]) -> str:
    columns = (next((places[key] for key in keys if key in places), None) for keys in _NAMING)
    texts = (row[place].text for place in columns if place is not None)
    return " ".join(text for text in texts if text and text != "Unmanipulated" and not MISSING.fullmatch(text))


def _grid(cell: Cell) -> Rows:
    """`[1 2;3 4]`, or `[1 2 3 4]`, which also runs along the rows."""
    lines = [line.replace(",", " ").split() for line in cell.text.strip("[] ;").split(";")]
    size = math.isqrt(sum(map(len, lines)))
    if len(lines) == 1 and size**2 == len(lines[0]):
        lines = [lines[0][row * size : (row + 1) * size] for row in range(size)]
    if not lines or any(len(line) != len(lines) for line in lines):
        raise InputError(f"{cell.place}: {quoted(cell.text, 30)} is not a square matrix.")
    return [[cell._replace(text=text) for text in line] for line in lines]


def _stages(names: list[str], size: int) -> list[str]:
    return names if len(names) == len(set(names)) == size and all(names) else numbered_stages(size)


def _split(grids: Mapping[str, Callable[[], Rows]], names: list[str]) -> Entries:
    """U, F and C where the database has them and they add up to A, and otherwise A alone."""

    def read(letter: str) -> Entries:
        with located(f"mat{letter}"):
            grid = grids[letter]()
            return entries_of(grid, _stages(names, len(grid)))

    whole = read("A") if "A" in grids else None
    try:
        if not {"U", "F"} <= grids.keys():
            raise InputError("the table needs matA, or both matU and matF.")
        parts = [read(letter) for letter in "UFC" if letter in grids]
        if len({len(part.stages) for part in parts}) > 1:
            raise InputError("matU, matF and matC differ in size.")
    except InputError:
        if whole is None:
            raise
        return replace(whole, remarks=["matA alone, as there are no whole matU and matF to split it"])
    split = joined(parts[0], parts[1:])
    if whole and not is_sum(whole, split):
        return replace(whole, remarks=["matA alone, as matU, matF and matC do not add up to it"])
    births = "matF + matC" if len(parts) > 2 and parts[2].entries else "matF"
    return replace(split, remarks=[f"matU is survival and {births} is reproduction"])


def _places(table: Table) -> dict[str, int]:
    return {re.sub(r"[\W_]", "", cell.text.casefold()): place for place, cell in enumerate(table.heads)}


def matrices_as_text(table: Table) -> Claim | None:
    """The claim on a table whose lines have their matrices under matA, matU, matF and matC; else None."""
    places = _places(table)
    columns = {
        letter.upper(): places[key] for letter in "aufc" for key in (f"mat{letter}", f"matrix{letter}") if key in places
    }
    body = list(table.below()) if columns else []
    if not any(row[place].text.startswith("[") for row in body for place in columns.values()):
        return None
    classes = next((places[key] for key in _CLASSES if key in places), None)

    def read(row: Row) -> Entries:
        table.require_aligned([row])
        text = "" if classes is None else row[classes].text.removeprefix("[").removesuffix("]")
        grids = {letter: partial(_grid, row[place]) for letter, place in columns.items()}
        return _split(grids, [name.strip() for name in re.split(r"\|+", text)])

    finds = [
        FoundMatrix(name=_name(row, places), place=f"on line {row[0].row}", rank=Rank.CERTAIN, read=partial(read, row))
        for row in body
        if sum(bool(cell.text) for cell in row) > 1
        or any(row[place].text.startswith("[") for place in columns.values())
    ]
    return Claim(finds, table.cells(body))


def matrices_side_by_side(table: Table) -> Claim | None:
    """The form in which the databases are typed: a line for each stage, under A1, A2, ..., U1, U2, ..., F1, F2, ..."""
    places = _places(table)
    if not all(key in places for key in ("u1", "u2", "f1", "f2")):
        return None
    size = next(number for number in range(1, len(places) + 1) if f"u{number + 1}" not in places)
    letters = [letter for letter in "aufc" if all(f"{letter}{number + 1}" in places for number in range(size))]
    body = [row for row in table.below() if has_number(row)]
    if not body or len(body) % size:
        return None
    classes = next((places[key] for key in (*_CLASSES, "stage") if key in places), None)

    def grid(rows: Rows, letter: str) -> Rows:
        table.require_aligned(rows)
        return [[row[places[f"{letter}{number + 1}"]] for number in range(size)] for row in rows]

    finds = []
    for rows in (body[top : top + size] for top in range(0, len(body), size)):
        grids = {letter.upper(): partial(grid, rows, letter) for letter in letters}
        read = partial(_split, grids, [] if classes is None else [row[classes].text for row in rows])
        name, place = _name(rows[0], places), f"from line {rows[0][0].row}"
        finds.append(FoundMatrix(name=name, place=place, rank=Rank.CERTAIN, read=read))
    return Claim(finds, table.cells(body))


def matrix_on_each_line(table: Table) -> Claim | None:
    """The headings name entries, as a11, a12 and a21 do, and the other columns name the matrix."""
    matches = [
        re.fullmatch(r"[aAmM]_?\[?(?:([1-9])([1-9])|([1-9]\d?)[_,.]([1-9]\d?))\]?", one.text) for one in table.heads
    ]
    links = {
        place: (int(match[1] or match[3]) - 1, int(match[2] or match[4]) - 1)
        for place, match in enumerate(matches)
        if match
    }
    rows, columns = ({link[end] for link in links.values()} for end in (0, 1))
    if len(rows) < 2 or rows != columns or rows != set(range(len(rows))) or len(set(links.values())) < len(links):
        return None
    body = [row for row in table.below() if has_number(row[place] for place in links)]

    def read(row: Row) -> Entries:
        table.require_aligned([row])
        entries = [Entry(source, target, rate_in(row[place])) for place, (target, source) in links.items()]
        remark = "a heading such as a21 is row 2 and column 1"
        return Entries(numbered_stages(len(rows)), [entry for entry in entries if entry.rate], [remark])

    finds: list[Found] = []
    for row in body:
        labels = [cell.text for place, cell in enumerate(row) if place not in links and cell.text]
        name = " ".join(text for text in labels if not re.fullmatch(r"\d*\.\d+", text))
        finds.append(FoundMatrix(name=name, place=f"on line {row[0].row}", rank=Rank.CERTAIN, read=partial(read, row)))
    return Claim(finds, table.cells(body))
