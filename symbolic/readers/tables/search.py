"""Everything that a file's sheets hold. Each recogniser in turn claims cells, and the next sees only the rest."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from symbolic import limits
from symbolic.errors import InputError
from symbolic.readers.found import Entries, Found, FoundMatrix, Rank, Unreadable
from symbolic.readers.shapes import is_life_cycle
from symbolic.readers.tables.cells import Cell, Row, Rows, Sheet, at, filled, has_number
from symbolic.readers.tables.databases import matrices_as_text, matrices_side_by_side, matrix_on_each_line
from symbolic.readers.tables.doubts import are_ages, doubt_about, labels_agree
from symbolic.readers.tables.entry_lists import bare_edge_list, entry_list
from symbolic.readers.tables.frames import pieces, square_in, square_with_blank_rows
from symbolic.readers.tables.headed import Claim, Table, tables_at
from symbolic.readers.tables.headings import heading
from symbolic.readers.tables.labelled import labelled_matrices
from symbolic.readers.tables.matrices import Block, found_matrix
from symbolic.readers.tables.sheets import with_points
from symbolic.readers.tables.time_series import time_series
from symbolic.readers.tables.vital_rates import vital_rates

Recogniser = Callable[[Table], Claim | None]
_MOST_TURNED_ROWS = 60  # A table that runs across the page has a row for each heading.
_DEEPEST_CUT = 4  # How often a region of a sheet is cut into smaller ones.


def _without(rows: Rows, cells: Sequence[Cell]) -> Rows:
    taken = {cell.position for cell in cells}
    if not taken:
        return rows
    return filled([cell._replace(text="") if cell.position in taken else cell for cell in row] for row in rows)


def _may_be_header(row: Row) -> bool:
    """Unlike a row of numbers with its label."""
    texts = [cell for cell in row if cell.text]
    return sum(not cell.is_number for cell in texts) >= min(2, len(texts))


def _headed(sheet: Sheet, rows: Rows, recognisers: Sequence[Recogniser], *, is_parted: bool = True) -> Iterator[Claim]:
    taken: set[tuple[int, int]] = set()
    tops = (
        top for top, row in enumerate(rows[:-1]) if _may_be_header(row) and len(row) * len(rows) <= 2 * limits.CELLS
    )
    tables = (table for top in tops for table in tables_at(sheet, rows, top, taken, is_parted))
    for table in itertools.islice(tables, limits.TABLES):
        forms = filter(None, (table, table.with_second_header()))
        if claim := next(filter(None, (recognise(form) for form in forms for recognise in recognisers)), None):
            taken.update(cell.position for cell in claim.cells)
            yield claim


def _across(sheet: Sheet, rows: Rows) -> Iterator[Claim]:
    """Tables whose headings run down their first column."""
    rows = [row for row in rows if sum(bool(cell.text) for cell in row) > 1]
    width = max(map(len, rows), default=0)
    if 1 < len(rows) <= _MOST_TURNED_ROWS and width <= limits.STAGES + 10:
        turned = filled([at(row, place) for row in rows] for place in range(width))
        yield from _headed(sheet._replace(workbook=True, spaced=False), turned, (vital_rates, time_series))


def _square_claim(sheet: Sheet, block: Block, is_alone: bool) -> Claim:
    if doubt := doubt_about(sheet, block):
        return Claim([Unreadable(what="the table", place=f"at {block.cells[0][0].place}", cause=doubt)], block.covered)
    is_likely = is_alone or labels_agree(block) or is_life_cycle(block.numbers)
    is_unmatched = block.heads and block.names and not labels_agree(block) and not has_number(block.names)
    remarks = ["the columns are taken to be in the order of the rows"] if is_unmatched else []
    return Claim([found_matrix(sheet, block, Rank.LIKELY if is_likely else Rank.ASIDE, remarks)], block.covered)


def _is_more_than_notes(block: Block) -> bool:
    """Lines such as "lambda, 1.04" and "R0, 2" make a square too, with names down its first column."""
    is_spread = all(any(cell.text for cell in line) for line in (*block.cells, *zip(*block.cells, strict=True)))
    has_rates = labels_agree(block) or all(cell.is_number or not cell.text for row in block.cells for cell in row)
    has_zeros = any(cell.rough == 0 for row in block.cells for cell in row)
    return len(block.cells) > 1 and is_spread and (has_rates or has_zeros)


def _squares(sheet: Sheet, rows: Rows, is_alone: bool, depth: int = 0) -> Iterator[Claim]:
    """The rows as one square, or else the squares among the pieces into which blanks cut them."""
    block = square_in(sheet, rows) or (square_with_blank_rows(sheet) if is_alone else None)
    if block and (is_alone or _is_more_than_notes(block)):
        yield _square_claim(sheet, block, is_alone)
    elif depth < _DEEPEST_CUT:
        for piece in itertools.islice(pieces(rows), limits.TABLES):
            yield from _squares(sheet, piece, False, depth + 1)


def _why_not_square(rows: Rows) -> Unreadable:
    numeric = [row for row in rows if has_number(row)] or rows
    first = next(cell for cell in numeric[0] if cell.text)
    widths = [max(place for place, cell in enumerate(row, 1) if cell.text) for row in numeric]
    usual = max(sorted(set(widths)), key=widths.count)
    odd = [(row[0].row, width) for row, width in zip(numeric, widths, strict=True) if width != usual]
    cause = (
        f"no square matrix was found: from {numeric[0][0].place} there are {len(numeric)} rows of up to {max(widths)}"
        f" entries.{f' Line {odd[0][0]} has {odd[0][1]} entries, and most have {usual}.' if odd else ''} Nor are there"
        " the headings of a life table (age, lx, mx), a stage table (survival, growth or duration, fecundity) or a list"
        " (from, to, rate). If the file holds more than the matrix, choose its cells with --range."
    )
    if numeric == rows and are_ages([row[0] for row in rows]):
        cause = (
            f"{first.place}: the first column rises as ages do, and there are no headings. A life table needs a row of"
            " them, such as age, lx and mx, or age, nLx and nFx."
        )
    return Unreadable(
        what="the cells" if not has_number(numeric[0]) else "the numbers", place=f"at {first.place}", cause=cause
    )


def _warning_of(stray: Cell, found: Found) -> Found:
    if isinstance(found, Unreadable):
        return replace(found, cause=f"{found.cause} The other numbers, from {stray.place}, make no square matrix.")
    if not isinstance(found, FoundMatrix):
        return found
    read = found.read

    def warned() -> Entries:
        entries = read()
        return replace(
            entries,
            cautions=[*entries.cautions, f"numbers outside the matrix were left out, starting at {stray.place}."],
        )

    return replace(found, read=warned)


def _without_units(rows: Rows) -> Rows:
    """Without a rule of dashes, or a row of units in brackets, that follows a header. A % joins its heading."""
    kept: Rows = []
    for above, row in itertools.pairwise([[], *rows]):
        if above and not has_number(above) and all(re.fullmatch(r"[-–—=]*|[(\[]\D*[)\]]", cell.text) for cell in row):
            shares = {cell.column for cell in row if heading(cell.text).is_per_cent}
            kept[-1] = [one._replace(text=f"{one.text} (%)") if one.column in shares else one for one in kept[-1]]
        else:
            kept.append(row)
    return kept


def _find_on(sheet: Sheet, is_alone: bool) -> list[Found]:
    rows = _without_units(filled(sheet.rows))
    if len(rows) == 1 and sum(cell.is_word for cell in rows[0]) > 1:
        return [_why_not_square(rows)]
    finds: list[Found] = []
    searches: list[Callable[[Rows], Iterator[Claim]]] = [
        lambda rest: filter(None, [bare_edge_list(rest)]),
        lambda rest: _headed(sheet, rest, (matrices_as_text, matrices_side_by_side, entry_list), is_parted=False),
        lambda rest: labelled_matrices(sheet, rest),
        lambda rest: _headed(sheet, rest, (vital_rates, matrix_on_each_line, time_series)),
        lambda rest: _across(sheet, rest),
        lambda rest: _squares(sheet, rest, is_alone and not finds),
    ]
    for search in searches:
        claims = list(search(rows)) if rows else []
        finds += [found for claim in claims for found in claim.finds]
        rows = _without(rows, [cell for claim in claims for cell in claim.cells])
    stray = next((cell for row in rows for cell in row if cell.is_number), None)
    if not finds or (stray and all(found.rank is Rank.ASIDE for found in finds)):
        return [_why_not_square(filled(sheet.rows)), *finds]
    return [_warning_of(stray, found) for found in finds] if stray else finds


def find_in_sheets(sheets: Sequence[Sheet]) -> list[Found]:
    """Any square of the same size as the likeliest matrix is its rival."""
    if not any(filled(sheet.rows) for sheet in sheets):
        raise InputError("the file is empty.")
    with_numbers = [sheet for sheet in sheets if sum(map(has_number, sheet.rows)) > 1] or sheets
    finds: list[Found] = []
    for sheet in sheets:
        try:
            own = _find_on(with_points(sheet), len(with_numbers) == 1 and sheet is with_numbers[0])
        except InputError as error:
            own = [Unreadable(what="the table", place="", cause=str(error), rank=Rank.LIKELY)]
        if any(sheet is other for other in with_numbers) or any(one.rank is Rank.CERTAIN for one in own):
            finds += [replace(one, sheet=sheet.title, name=one.name or sheet.title) for one in own]
    best = min(one.rank for one in finds)
    sizes = {one.size for one in finds if isinstance(one, FoundMatrix) and one.size and one.rank == best}
    return [replace(one, rank=best) if isinstance(one, FoundMatrix) and one.size in sizes else one for one in finds]
