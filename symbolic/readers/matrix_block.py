"""Finding the matrix among a sheet's titles, labels and notes. Where that is not certain, it is an error."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from symbolic.errors import InputError, quoted, warn
from symbolic.notation.names import LETTER_COMMANDS
from symbolic.readers.cells import NUMBER, Cell, Rows, Sheet

MISSING = re.compile(r"(?i)n/?a|nan|null|none|-?inf|missing|\?+|[-–—.]+|#.*|true|false|\((?:the date|a formula with).*")
_WITH_SPREAD = re.compile(r"[\d.,]+\s*[(\[][\d.,;\s%–—-]+[)\]]")
_TOTAL = re.compile(r"(row|col|column|grand)?(totals?|sums?)")
_LIFE_TABLE = re.compile(r"[lmpqsfbnd]x|survi\w+|fecund\w+|fertil\w+|mortal\w+")
_MOST_NOTES = 40  # Rows or columns beside the matrix.


class Block(NamedTuple):
    cells: Rows
    stages: list[str] | None


def _is_number(cell: Cell) -> bool:
    return bool(NUMBER.fullmatch(cell.text))


def _is_word(cell: Cell) -> bool:
    """Text that reads as a label or a note rather than as a rate."""
    words = [
        word for word in re.findall(r"(?<![\w\\])[^\W\d_]{3,}(?![\w(\[])", cell.text) if word not in LETTER_COMMANDS
    ]
    return (
        bool(words)
        and not re.search(r"[*/^]|\w\(", cell.text)
        and not MISSING.fullmatch(cell.text)
        or cell.text.endswith(":")
    )


def _key(cell: Cell) -> str:
    """A label as R's make.names or a change of case would leave it."""
    return re.sub(r"^x(?=\d)|[\W_]", "", cell.text.casefold()) or cell.text


def _at(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else Cell("", row[0].row, row[0].column + column)


def _can_be_labels(cells: Sequence[Cell]) -> bool:
    """Numbers are labels only if they count upward, as ages do."""
    texts = [cell.text for cell in cells]
    numbers = [text for text in texts if NUMBER.fullmatch(text)]
    counts_up = all(text.isdecimal() and len(text) < 9 for text in numbers) and all(
        int(one) < int(other) for one, other in zip(numbers, numbers[1:])
    )
    return all(texts) and len(set(texts)) == len(texts) and counts_up


def _labelled_blocks(rows: Rows) -> Iterator[tuple[Block, list[Cell]]]:
    """Blocks whose header has the same labels as their first column, each with all the cells that it covers."""
    for top, header in enumerate(rows[:-1]):
        for left, first in enumerate(rows[top + 1]):
            if not first.text or (_is_number(first) and (left > _MOST_NOTES or not first.text.isdecimal())):
                continue
            for start in (left + 1, left):  # R's write.table leaves out the corner.
                if not _at(header, start).text or (start > left and _is_number(_at(header, left))):
                    continue
                size = best = 0
                across, down = set(), set()
                while (
                    top + 1 + size < len(rows)
                    and _at(header, start + size).text
                    and _at(rows[top + 1 + size], left).text
                ):
                    across.add(_key(_at(header, start + size)))
                    down.add(_key(_at(rows[top + 1 + size], left)))
                    size += 1
                    if across == down:
                        best = size
                    elif len(across ^ down) > 60:
                        break
                body, heads = rows[top + 1 : top + 1 + best], header[start : start + best]
                labels = [row[left] for row in body]
                is_plain = best > 1 and all(map(_is_number, labels)) and start == left
                if (
                    best > 1 - _is_word(first)
                    and not is_plain
                    and _can_be_labels(labels)
                    and len({*map(_key, labels)}) == best
                ):
                    order = [[*map(_key, heads)].index(_key(label)) for label in labels]
                    cells = [[_at(row, left + 1 + place) for place in order] for row in body]
                    yield (
                        Block(cells, [label.text for label in labels]),
                        [*heads, *labels, *(cell for row in cells for cell in row)],
                    )
                    break


def _require_same_order(heads: list[Cell], names: list[Cell]) -> None:
    """Labels that differ in spelling cannot be put in order, so they must not look out of order."""

    def is_like(head: Cell, name: Cell) -> bool:
        return _key(head).startswith(_key(name)) or _key(name).startswith(_key(head))

    if any(not is_like(head, own) and any(is_like(head, name) for name in names) for head, own in zip(heads, names)):
        odd = next(head for head in heads if _key(head) not in map(_key, names) or head is heads[-1])
        raise InputError(
            f"the columns are not in the order of the rows, and {quoted(odd.text)} in {odd.place} names no row. Spell"
            " the labels alike."
        )


def _refuse_life_table(rows: Rows) -> None:
    for row in rows[:_MOST_NOTES]:
        if len(columns := [cell for cell in row if _LIFE_TABLE.fullmatch(_key(cell))]) > 1 and row[0].text:
            raise InputError(
                f"{columns[0].place}: {quoted(columns[0].text)} heads a column of a life table, not of a matrix. Give"
                " the matrix or an edge list, or build it in Python with leslie or leslie_from_life_table."
            )


def _without_totals(block: Block) -> Block:
    if block.stages and block.stages[1:] and _TOTAL.fullmatch(re.sub(r"\W", "", block.stages[-1].casefold())):
        warn(f"the row and column {quoted(block.stages[-1])} were left out.")
        return Block([row[:-1] for row in block.cells[:-1]], block.stages[:-1])
    return block


def _unlabelled(sheet: Sheet, rows: Rows) -> tuple[Block, list[Cell]] | None:
    """The region between the notes, as a square with or without a header and a column of names."""

    def is_note(row: list[Cell]) -> bool:
        filled = [cell for cell in row if cell.text]
        return _is_word(filled[0]) and (len(filled) == 1 or not any(map(_is_number, filled)) and not _is_header(row))

    def _is_header(row: list[Cell]) -> bool:
        return (
            sum(bool(cell.text) for cell in row) >= widest - 1 > 0
            and len(rows) > 1
            and (not sheet.spaced or len(row) in (widest, widest - 1))
        )

    numeric = [row for row in rows if any(map(_is_number, row))] or rows
    left = min(next(place for place, cell in enumerate(row) if cell.text) for row in numeric)
    last = max(
        place for row in numeric for place, cell in enumerate(row) if cell.text and not _is_word(cell) or place == left
    )
    widest = last - left + 1
    data = [place for place, row in enumerate(rows) if not is_note(row)]
    if not data:
        return None
    headers = [
        place
        for place in data
        if place + 1 in data and not any(map(_is_number, rows[place])) and any(map(_is_word, rows[place]))
    ]
    first = max(
        [
            data[0],
            *(
                place
                for place in headers
                if all(
                    _is_word(next(cell for cell in rows[other] if cell.text))
                    for other in data
                    if other < place and rows[other] in numeric
                )
                and place <= data[len(data) // 2]
            ),
        ]
    )
    region = rows[first : data[-1] + 1]
    while len(region) > 1 and not any(map(_is_number, region[-1])) and any(map(_is_word, region[-1][left + 1 :])):
        region = region[:-1]
    for has_header, has_names in ((True, True), (False, True), (False, False), (True, False)):
        body, start = region[has_header:], left + has_names
        size = len(body)
        offset = start if not sheet.spaced or len(region[0]) > size else 0
        heads, names = [_at(region[0], offset + place) for place in range(size)], [_at(row, left) for row in body]
        beyond = [cell for row in body for cell in row[start + size :] if cell.text and not _is_word(cell)]
        reaches = last == start + size - 1 or (
            last < start + size - 1
            and not sheet.spaced
            and (has_header or all(len(row) >= start + size for row in body))
        )
        if not size or beyond or not (reaches or all(_at(row, start + size - 1).text for row in body)):
            continue
        counted = [cell.text for cell in names] == [str(number + 1) for number in range(size)]
        is_numbered = [cell.text for cell in heads] == [str(number + 1) for number in range(size)] and size > 2
        looks_named = [
            any(map(_is_word, cells)) or all(re.fullmatch(r"[A-Z]\d+", cell.text) for cell in cells)
            for cells in (heads, names)
        ]
        if has_header and not (
            _can_be_labels(heads)
            and (is_numbered or not any(map(_is_number, heads)))
            and (looks_named[0] or not has_names or looks_named[1])
        ):
            continue
        if (
            has_header
            and not has_names
            and not looks_named[0]
            and not all(_is_number(cell) or not cell.text for row in body for cell in row[start : start + size])
        ):
            continue
        if has_names and not (
            _can_be_labels(names)
            and (looks_named[1] or has_header and counted or not has_header and not any(map(_is_number, names)))
        ):
            continue
        cells = [[_at(row, start + place) for place in range(size)] for row in body]
        if has_header and has_names:
            _require_same_order(heads, names)
        stages = names if has_names and not counted else heads if has_header else None
        return Block(cells, [cell.text for cell in stages] if stages else None), [
            *heads * has_header,
            *names * has_names,
            *(cell for row in cells for cell in row),
        ]
    return None


def _with_blank_rows(sheet: Sheet) -> tuple[Block, list[Cell]] | None:
    """A square grid of numbers in which a whole row of zeros was left blank."""
    rows = [row for row in sheet.rows if len(row) > 1]
    cells = [cell for row in rows for cell in row]
    is_square = all(len(row) == len(rows) for row in rows) and all(_is_number(cell) or not cell.text for cell in cells)
    return (
        (Block(rows, None), cells)
        if rows and is_square and all(len(row) != 1 or not row[0].text for row in sheet.rows)
        else None
    )


def find_matrix(sheet: Sheet) -> Block:
    rows = [row for row in sheet.rows if any(cell.text for cell in row)]
    if not rows:
        raise InputError("the file is empty.")
    labelled = sorted(_labelled_blocks(rows), key=lambda found: -len(found[1]))
    found = labelled[0] if labelled else None
    if (
        found
        and 2 * sum(map(_is_number, found[1])) <= sum(_is_number(cell) for row in rows for cell in row)
        and not any(map(_is_word, found[1]))
    ):
        found = _unlabelled(sheet, rows) or found  # Rates that happen to repeat looked like labels.
    if found is None:
        _refuse_life_table([row for row in rows if not any(map(_is_number, row))])
    found = found or _unlabelled(sheet, rows) or _with_blank_rows(sheet)
    if found is None:
        raise InputError(_why_not_square(rows))
    block, covered = found
    _check_rest(sheet, rows, block, {(cell.row, cell.column) for cell in covered})
    return _without_totals(block)


def require_rates(cells: Iterable[Cell]) -> None:
    """NA, a spreadsheet's error or a note would otherwise be read as a parameter's name."""
    for cell in (cell for cell in cells if cell.text):
        if _WITH_SPREAD.fullmatch(cell.text):
            raise InputError(
                f"{cell.place}: {quoted(cell.text)} looks like an estimate with its error. Keep only the estimate, or"
                " write * for a product."
            )
        if cell.text[0].isdigit():
            continue
        if MISSING.fullmatch(cell.text):
            raise InputError(
                f"{cell.place}: {quoted(cell.text.strip('()'))} is not a rate. Write 0, or leave it blank, for no"
                " transition."
            )
        if _is_word(cell) and " " in cell.text and not re.search(r"[-+\\{]", cell.text):
            raise InputError(f"{cell.place}: {quoted(cell.text)} is text, where a rate should be.")


def _check_rest(sheet: Sheet, rows: Rows, block: Block, covered: set[tuple[int, int]]) -> None:
    """Short rows and stray numbers may mean that the matrix is not what it seems."""
    lengths = {row[0].row: len(row) for row in rows}
    for row in block.cells if not sheet.workbook else ():
        if (short := max(cell.column for cell in row) - lengths.get(row[0].row, len(row))) > 0:
            raise InputError(
                f"line {row[0].row} has {len(row) - short} entries, but the matrix has {len(row)} columns."
            )
    stray = [[cell for cell in row if (cell.row, cell.column) not in covered and _is_number(cell)] for row in rows]
    stray = [row for row in stray if row]
    if (
        sum(len(row) >= max(2, len(block.cells) // 2) for row in stray) >= 2
        and not sheet.spaced
        or sum(len(row) >= len(block.cells) > 1 for row in stray) >= 2
    ):
        second = next(row for row in stray if row[1:])[0]
        raise InputError(
            f"there seem to be two matrices, at {block.cells[0][0].place} and {second.place}. Choose one with --range."
        )
    beside = [
        row[0]
        for row in stray
        if any(
            line[0].row == row[0].row and row[0].column == max(cell.column for cell in line) + 1 for line in block.cells
        )
    ]
    if beside and not sheet.workbook and len(beside) < len(block.cells):
        raise InputError(f"line {beside[0].row} has more entries than the matrix has columns ({beside[0].place}).")
    if stray:
        warn(f"numbers outside the matrix were left out, starting at {stray[0][0].place}.")


def _why_not_square(rows: Rows) -> str:
    numeric = [row for row in rows if any(map(_is_number, row))] or rows
    widths = [max(place for place, cell in enumerate(row, 1) if cell.text) for row in numeric]
    gap = next((row for before, row in zip(numeric, numeric[1:]) if row[0].row > before[0].row + 1), None)
    if gap and len(numeric) >= 2 * (max(widths) - 1) and len(numeric) > 3:
        return f"there seem to be two matrices, at {numeric[0][0].place} and {gap[0].place}. Choose one with --range."
    usual = max(set(widths), key=widths.count)
    odd = next(
        (
            f" Line {row[0].row} has {width} entries, and most have {usual}."
            for row, width in zip(numeric, widths)
            if width != usual
        ),
        "",
    )
    return (
        f"no square matrix was found: from {numeric[0][0].place} there are {len(numeric)} rows of up to"
        f" {max(widths)} entries.{odd}"
        " If the file holds more than the matrix, choose its cells with --range."
    )
