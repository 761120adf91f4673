"""Reasons to think that a square of numbers without matching labels is something other than a projection matrix."""

from __future__ import annotations

import itertools
import re

from symbolic.errors import quoted
from symbolic.readers.shapes import are_counts, is_life_cycle, is_plausible, is_stepwise, starts_with_ages
from symbolic.readers.tables.cells import Cell, Row, Rows, Sheet
from symbolic.readers.tables.headings import Role, are_vital_rates, heading
from symbolic.readers.tables.matrices import Block, are_alike, label_key
from symbolic.readers.tables.time_series import are_dates, census_cause

_OVERRIDE = "If it is a matrix after all, choose its numbers alone with --range."


def _are_placeholders(cells: Row) -> bool:
    """V1, V2, V3 and the like."""
    stems = {re.sub(r"\d+", "", label_key(cell)) for cell in cells}
    return len(stems) == 1 and all(re.search(r"\d", cell.text) for cell in cells)


def labels_agree(block: Block) -> bool:
    """Whether a block's rows and columns carry the same labels."""
    return bool(block.heads and block.names) and all(map(are_alike, block.heads, block.names))


def _out_of_order(block: Block) -> str:
    """Labels that differ in spelling cannot be put in order, so they must not look out of order."""
    keys = [label_key(name) for name in block.names]

    def starts_alike(one: str, other: str) -> bool:
        return one.startswith(other) or other.startswith(one)

    for head, own in zip(block.heads, block.names, strict=True):
        if not are_alike(head, own) and any(starts_alike(label_key(head), key) for key in keys):
            odd = next((one for one in block.heads if label_key(one) not in keys), head)
            return (
                f"the columns are not in the order of the rows, and {quoted(odd.text)} in {odd.place} names no row."
                " Spell the labels alike."
            )
    return ""


def _names_rates(block: Block) -> str:
    for side, labels in (("column", block.heads), ("row", block.names)):
        for cell in labels:
            named = heading(cell.text)
            is_stage = named.role in (Role.UNKNOWN, Role.AGE, Role.STAGE) or named.is_weak
            # The rows of a Leslie matrix are often called after the rates that they hold.
            is_leslie_row = side == "row" and is_life_cycle(block.numbers)
            if not is_stage and not (is_leslie_row and _is_leslie(block)):
                return (
                    f"{cell.place}: {quoted(cell.text)} names a {side} of rates or values, not a stage, so this is no"
                    " projection matrix. A life table needs ages, survival and fecundity; a stage table needs survival,"
                    " growth or duration, and fecundity; and values of parameters go to --values."
                )
    return ""


def _is_leslie(block: Block) -> bool:
    return is_stepwise(block.numbers) and (
        heading(block.names[0].text).role is Role.FECUNDITY and (len(block.cells) > 2 or (1, 1) not in block.numbers)
    )


def _is_index(cells: Row) -> bool:
    return all(re.fullmatch(r"[0-9]{1,3}", cell.text) for cell in cells)


def are_ages(cells: Row) -> bool:
    """Whether the cells rise from 0 or 1 by equal steps, of which the first may be split as in 0, 1, 5, 10."""
    ages = [int(cell.text) for cell in cells] if _is_index(cells) else []
    ages = [0, *ages[2:]] if ages[:3] == [0, 1, 5] else ages
    steps = {later - earlier for earlier, later in itertools.pairwise(ages)}
    return len(ages) > 2 and ages[0] <= 1 and len(steps) == 1 and min(steps) > 0


def _column_of_names(columns: Rows) -> Row | None:
    """A column of words among columns of numbers. Taken for symbols, they would make a square of any small table."""

    def are_names(cells: Row) -> bool:
        is_full = all(cell.is_word or cell.text.isidentifier() for cell in cells)
        return is_full and any(cell.is_word for cell in cells)

    named = list(filter(are_names, columns))
    others = [cell for column in columns if column not in named for cell in column[1:]]
    is_numeric = bool(others) and all(cell.is_number or not cell.text for cell in others)
    is_headed = heading(columns[0][0].text).role in (Role.STAGE, Role.AGE)
    if len(columns) > 2 and named and (len(named) > 1 or named[0] is columns[0]) and (is_numeric or is_headed):
        return named[0]
    return None


def _other_numbers(block: Block) -> str:
    """Why a square seems to hold something else than a projection matrix; empty if it does not."""
    first, columns = block.cells[0][0], [list(column) for column in zip(*block.cells, strict=True)]
    if any(are_dates(cells) for cells in (columns[0], block.cells[0], block.names, block.heads)):
        return census_cause(first)
    return _counts_or_entries(block, columns) or _misplaced_labels(block, columns) or _unlike_sides(block, columns)


def _counts_or_entries(block: Block, columns: list[list[Cell]]) -> str:
    first = block.cells[0][0]
    are_all_large = all((cell.rough or 0) > 2 for cell in itertools.chain(*columns))  # No survival among them.
    if (block.heads and len(columns) > 1 and are_all_large) or are_counts(block.numbers):
        return f"{first.place}: these look like counts of individuals, not a matrix of rates per head. {_OVERRIDE}"
    has_two_indices = len(columns) == 3 and _is_index(columns[0] + columns[1]) and not _is_index(columns[2])
    if has_two_indices and not is_life_cycle(block.numbers):
        return (
            f"{first.place}: this could be a list of entries. If so, head its columns row, col and value. {_OVERRIDE}"
        )
    return ""


def _misplaced_labels(block: Block, columns: list[list[Cell]]) -> str:
    """The doubt where names, headings or ages stand among the rates, or rates where the stages should."""
    first = block.cells[0][0]
    if names := _column_of_names(columns):
        return (
            f"{names[0].place}: this column holds names, not rates. Label a matrix's rows and columns alike, or head a"
            f" list of entries from, to and rate. {_OVERRIDE}"
        )
    is_under_symbols = all(cell.text.isidentifier() for cell in block.cells[0]) and len(columns) > 2
    if is_under_symbols and not block.heads and not is_plausible(block.numbers):
        return (
            f"{first.place}: this row seems to hold headings, not rates, and there is one more of them than there are"
            " rows below. Choose the matrix's cells with --range."
        )
    if not is_plausible(block.numbers) and are_vital_rates([cell.text for cell in block.heads]):
        return (
            f"{block.heads[0].place}: these columns seem to be vital rates, not stages. If so, head them survival,"
            f" growth and fecundity. {_OVERRIDE}"
        )
    if are_ages(columns[0]) and (not is_life_cycle(block.numbers) or starts_with_ages(block.numbers, len(columns))):
        return (
            f"{first.place}: the first column counts upward, as ages or steps do, so this seems to be no projection"
            f" matrix. A life table needs headings, such as age, lx and mx. {_OVERRIDE}"
        )
    return ""


def _unlike_sides(block: Block, columns: list[list[Cell]]) -> str:
    """The doubt where rows and columns are labelled differently, and the numbers do not speak for a matrix either."""
    has_formulas = any(cell.text and not cell.is_number for cell in itertools.chain(*columns))
    if is_life_cycle(block.numbers) or has_formulas or (len(columns) != 2 and is_stepwise(block.numbers)):
        return ""
    sides = [side for side in (block.heads, block.names) if side and not _are_placeholders(side)]
    is_numbered_table = block.heads in sides and bool(block.names)
    if len(sides) == 2 or (is_numbered_table and not is_plausible(block.numbers)):
        return (
            f"{block.heads[0].place}: the columns ({quoted(block.heads[0].text)}, ...) are not named as the rows are"
            f" ({quoted(block.names[0].text)}, ...), and the numbers are unlike a projection matrix's. For a table of"
            f" rates, use headings such as survival, growth and fecundity. {_OVERRIDE}"
        )
    return ""


def doubt_about(sheet: Sheet, block: Block) -> str:
    """The reason, or "" if there is none."""
    if labels_agree(block) and not are_counts(block.numbers):
        return ""
    if sheet.is_chosen and not (block.heads or block.names):
        return ""
    return _names_rates(block) or (_out_of_order(block) if block.heads and block.names else "") or _other_numbers(block)
