"""What life tables and stage tables share: columns of vital rates under headings."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from symbolic.errors import InputError, quoted
from symbolic.readers.tables.cells import MISSING, Cell, Row, Rows, has_number, share_in
from symbolic.readers.tables.headed import TOTAL, Column, Table
from symbolic.readers.tables.headings import Role, heading
from symbolic.readers.tables.matrices import are_alike

SURVIVALS = (Role.SURVIVORSHIP, Role.STEP_SURVIVAL, Role.SURVIVAL, Role.COUNT, Role.MORTALITY)
_UNITS = {
    "year": r"years?|yrs?|y|annual|yearly",
    "month": r"months?|monthly",
    "week": r"week\w*",
    "day": r"days?|daily",
}


def unit_of(column: Column) -> str | None:
    """The unit of time that a heading names, or None."""
    return next((unit for unit, words in _UNITS.items() if column.heading.says(words)), None)


def is_dash(cell: Cell) -> bool:
    """Whether a cell is blank or holds only a dash."""
    return not cell.text.strip("-–—") and not cell.fault


def is_absent(cell: Cell) -> bool:
    """Whether the cell gives no number on purpose. Of errors, only those count that a last row's formula runs into."""
    is_broken = cell.text.startswith("#") and cell.text not in ("#N/A", "#DIV/0!")
    return not (cell.fault or is_broken) and (not cell.text or bool(MISSING.fullmatch(cell.text)))


def _ends_the_rates(row: Row, body: Rows, places: Sequence[int]) -> bool:
    """Whether a row after `body` is a total, a result, another header or a note. `places` are the columns of rates."""
    texts = [cell for cell in row if cell.text]
    if TOTAL.fullmatch(texts[0].text) or re.match(r"(?i)(?:r_?[0o]|lambda|λ|[grt])\s*[=:]|r_?0\b", texts[0].text):
        return True
    if not has_number(row) and (not body or sum(not heading(cell.text).is_weak for cell in texts) > 1):
        return True
    has_rates = any(re.match(r"[-+]?\.?\d", row[place].text) for place in places)
    is_apart = bool(body) and row[0].row > body[-1][0].row + 1
    if is_apart:
        is_summary = len(texts) == 2 and len(row) > 2 and not texts[0].is_number
        return len(texts) == 1 or not has_rates or is_summary
    is_bare_age = bool(body) and re.fullmatch(r"\d+", row[0].text) is not None
    return len(texts) == 1 and not is_bare_age and (has_rates or " " in texts[0].text)


def body_of(table: Table) -> Rows:
    """The rows of rates. They end at a total, at another header, or at notes that no more rates follow."""
    places = table.places(*SURVIVALS, Role.FECUNDITY, Role.GROWTH, Role.STASIS)
    body: Rows = []
    for row in table.below():
        if _ends_the_rates(row, body, places):
            break
        body.append(row)

    def holds_a_rate(row: Row) -> bool:
        return any(row[place].fault or (row[place].text and not row[place].is_word) for place in places)

    while body and not holds_a_rate(body[-1]):
        body.pop()
    return body


def is_matrix(table: Table, body: Rows) -> bool:
    """S, M and L over rows called small, medium and large are stages, not survival, fecundity and survivorship."""
    heads = table.heads[1:]
    return len(heads) == len(body) and all(are_alike(head, row[0]) for head, row in zip(heads, body, strict=True))


def numbers_in(column: Column, is_zero: Callable[[Cell], bool] = lambda _: False) -> list[Fraction]:
    """A column's numbers, none of which may be negative."""
    numbers = [Fraction(0) if is_zero(cell) else share_in(cell, column.heading.is_per_cent) for cell in column.cells]
    for cell, number in zip(column.cells, numbers, strict=True):
        if number < 0:
            raise InputError(f"{cell.place}: the rate is {cell.text}, but a rate cannot be negative.")
    return numbers


def roughly(column: Column) -> list[float | None]:
    """The column's numbers, only to judge what it holds. A cell without one gives None."""
    scale = 100 if column.heading.is_per_cent else 1
    return [cell.rough and cell.rough / (1 if "%" in cell.text else scale) for cell in column.cells]


def chances_in(column: Column, is_zero: Callable[[Cell], bool] = lambda _: False) -> list[Fraction]:
    """A column's numbers, which must be probabilities."""
    if column.heading.says("per (?:1 ?000|thousand)"):
        raise InputError(f"{column.head.place}: {label(column)} is not per head. Divide it by 1000.")
    numbers = numbers_in(column, is_zero)
    for cell, number in zip(column.cells, numbers, strict=True):
        if number > 1:
            raise InputError(
                f"{cell.place}: {cell.text} is above 1, but {quoted(column.head.text)} is a probability. If the column"
                " is in per cent, put % in its heading."
            )
    return numbers


def with_role(columns: Iterable[Column], *roles: Role) -> list[Column]:
    """The columns that have one of these roles and are not blank."""
    return [one for one in columns if one.heading.role in roles and any(cell.text for cell in one.cells)]


def only(columns: Sequence[Column], what: str) -> Column:
    """The one column that there is. Raises InputError if two could be `what`."""
    if len(columns) > 1:
        one, other = (f"{quoted(column.head.text)} in {column.head.place}" for column in columns[:2])
        raise InputError(f"both {one} and {other} could be {what}. Keep one, or choose the columns with --range.")
    return columns[0]


def fecundity_column(columns: Sequence[Column]) -> Column:
    """Beside m(x) or "offspring per female", a column F(x) or "eggs" is the whole cohort's output."""
    candidates = with_role(columns, Role.FECUNDITY)
    per_head = [one for one in candidates if one.heading.letter in ("m", "b") or one.heading.says("per|capita")]
    by_name = [one for one in candidates if not one.heading.is_weak and not one.heading.letter]
    column = only(per_head or by_name or candidates, "the fecundity")
    if column.heading.says("per (?:1 ?000|100|thousand|hundred)"):
        raise InputError(f"{column.head.place}: {label(column)} is not per head. Divide it, and head it mx.")
    return column


def require_nothing_else(columns: Sequence[Column], *roles: Role) -> None:
    """Raise InputError for a column of these roles that has numbers, since it may belong to the model."""
    for column in with_role(columns, *roles):
        if column.head.text and any(cell.rough for cell in column.cells):
            raise InputError(
                f"{column.head.place}: the column {quoted(column.head.text)} may belong to the model, and it is not"
                " clear how. Remove it, or multiply it into the rate that it belongs to."
            )


def left_out(columns: Sequence[Column], used: Iterable[Column | None]) -> list[str]:
    """The remark that names the columns of numbers that were not used, if there are any."""
    heads = {column.head for column in used if column}
    unused = [
        quoted(one.head.text, 30)
        for one in columns
        if one.head not in heads and one.head.text and has_number(one.cells)
    ]
    return [f"left out the column(s) {', '.join(unused[:12])}{', ...' if len(unused) > 12 else ''}"] if unused else []


def label(column: Column) -> str:
    """A column's heading as a message quotes it."""
    return quoted(column.head.text, 40)
