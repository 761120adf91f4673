"""A square of cells as a matrix."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from symbolic.errors import InputError, quoted
from symbolic.readers.found import Entries, Entry, FoundMatrix, Rank, numbered_stages
from symbolic.readers.shapes import Numbers, is_plausible
from symbolic.readers.tables.cells import Cell, Row, Rows, Sheet, extent, rate_in
from symbolic.readers.tables.headed import TOTAL

_DIRECTIONS = r"from|to|at|time|this|next|current|year|t(?: ?\+ ?1|[01])?"
_AXIS = re.compile(
    rf"(?i)\W*(?:(?:{_DIRECTIONS}|stages?|states?|class(?:es)?|sizes?|ages?|fate|initial|census|in|the|rows|columns)\b\W*)+"
)
_LATER = re.compile(r"(?i)\b(?:to|next|fate|t ?\+ ?1|t1)\b")
_EARLIER = re.compile(r"(?i)\b(?:from|this|current|initial|t(?! ?\+)|t0)\b")
_PER_CENT = re.compile(r"(?i)(?<![\d\s])\s*(?:%|per ?cent)")


class Block(NamedTuple):
    """A square of cells. `heads` label its columns and `names` its rows; either may be empty."""

    cells: Rows
    heads: Row
    names: Row
    stages: list[str] | None
    title: str = ""
    corner: str = ""

    @property
    def covered(self) -> list[Cell]:
        """Its cells and its labels."""
        return [*self.heads, *self.names, *(cell for row in self.cells for cell in row)]

    @property
    def numbers(self) -> Numbers:
        """Its entries that are not 0, as floats."""
        return {
            (row, column): value
            for row, cells in enumerate(self.cells)
            for column, cell in enumerate(cells)
            if cell.text != "0" and (value := cell.rough)
        }


def label_key(cell: Cell) -> str:
    """A label as R's make.names or a change of case would leave it."""
    return re.sub(r"^x(?=\d)|[\W_]", "", cell.text.casefold()) or cell.text


def can_be_labels(cells: Sequence[Cell]) -> bool:
    """Numbers are labels only if they count upward, as ages do."""
    texts = [cell.text for cell in cells]
    numbers = [cell.text for cell in cells if cell.is_number]
    if not all(text.isdecimal() and len(text) < 9 for text in numbers):
        return False
    return all(texts) and len(set(texts)) == len(texts) and list(map(int, numbers)) == sorted({*map(int, numbers)})


def are_alike(head: Cell, name: Cell) -> bool:
    """Whether one label abbreviates the other, as "SJ" does "small juvenile", leaving aside "from" and "to"."""
    keys = (re.sub(rf"(?<![^\W_])(?:{_DIRECTIONS})(?![^\W_])", "", cell.text.casefold()) for cell in (head, name))
    short, long = sorted((label_key(head._replace(text=key)) for key in keys), key=len)
    letters = iter(long)
    return bool(short) and short[0] == long[0] and all(letter in letters for letter in short)


def entries_of(grid: Rows, stages: Sequence[str] | None, *, is_typed: bool = False) -> Entries:
    """The entries of a square of cells."""
    entries = []
    for row, cells in enumerate(grid):
        if len(cells) != len(grid):
            raise InputError(
                f"the matrix is not square: it has {len(grid)} rows, but row {row + 1} has {len(cells)} entries."
            )
        for column, cell in enumerate(cells):
            if cell.text != "0" and (rate := rate_in(cell, f"row {row + 1}, column {column + 1}" if is_typed else "")):
                entries.append(Entry(column, row, rate))
    return Entries(stages or numbered_stages(len(grid)), entries)


def _require_whole_rows(sheet: Sheet, block: Block) -> None:
    """In a text file, a row that is short or long may mean that the matrix is not what it seems."""
    longer = []
    for row in block.cells:
        line, end = sheet.rows[row[0].row - 1], max(cell.column for cell in row)
        if end > len(line):
            entries = len(row) - (end - len(line))
            raise InputError(f"line {row[0].row} has {entries} entries, but the matrix has {len(row)} columns.")
        longer += [cell for cell in line[end : end + 1] if cell.is_number]
    if 0 < len(longer) < len(block.cells):
        raise InputError(f"line {longer[0].row} has more entries than the matrix has columns ({longer[0].place}).")


def _rows_are_called_from(sheet: Sheet, block: Block) -> bool:
    """By their own labels, or by a heading of a whole axis, such as "Stage in year t+1" over the columns."""

    def all_say(word: str, cells: Row) -> bool:
        return bool(cells) and all(re.match(rf"(?i){word}[\W_]", cell.text) for cell in cells)

    def says(word: re.Pattern[str], other: re.Pattern[str], rows: Collection[int], columns: Collection[int]) -> bool:
        lines = (row for row in sheet.rows if row and row[0].row in rows)
        texts = [cell.text[:60] for line in lines for cell in line if cell.text and cell.column in columns]
        return any(_AXIS.fullmatch(text) and word.search(text) and not other.search(text) for text in texts)

    rows, columns = {row[0].row for row in block.cells}, {cell.column for cell in block.cells[0]}
    above, beside = min(rows) - 1 - bool(block.heads), min(columns) - 1 - bool(block.names)
    return (
        all_say("from", block.names)
        or all_say("to", block.heads)
        or says(_LATER, _EARLIER, [above], columns)
        or says(_EARLIER, _LATER, rows, [beside])
    )


def found_matrix(sheet: Sheet, block: Block, rank: Rank, remarks: Sequence[str] = (), fault: str = "") -> FoundMatrix:
    """The find of a block. `fault` is a reason that it cannot be read, though it is a matrix."""

    def read() -> Entries:
        if fault:
            raise InputError(fault)
        if _PER_CENT.search(f"{block.title} {block.corner}") and not is_plausible(block.numbers):
            raise InputError(f"{block.cells[0][0].place}: the title says per cent. Put % in each cell that is.")
        if not sheet.workbook:
            _require_whole_rows(sheet, block)
        cells, stages, cautions = block.cells, block.stages, []
        if stages and len(stages) > 1 and TOTAL.fullmatch(stages[-1]) and len(stages[-1]) > 1:
            cautions.append(f"the row and column {quoted(stages[-1])} were left out.")
            cells, stages = [row[:-1] for row in cells[:-1]], stages[:-1]
        return replace(
            entries_of(cells, stages),
            remarks=remarks,
            cautions=cautions,
            rows_are_called_from=_rows_are_called_from(sheet, block),
            corner_says_from=bool(re.fullmatch(r"(?i)from(?: stage)?(?:\W+to(?: stage)?)?", block.corner)),
        )

    is_title = block.corner and not re.search(r"(?i)\b(?:from|to|stages?|ages?|class|next|names?|t)\b", block.corner)
    is_axis = _AXIS.fullmatch(block.title[:60]) and (_LATER.search(block.title) or _EARLIER.search(block.title))
    name = block.title if block.title and not is_axis else block.corner if is_title else ""
    place = f"in {extent([*block.cells[0], *block.cells[-1]])}"
    return FoundMatrix(name=name or sheet.title, place=place, rank=rank, size=len(block.cells), read=read)
