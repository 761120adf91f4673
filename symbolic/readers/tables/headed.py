"""Tables whose columns have headings."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from symbolic.errors import InputError
from symbolic.readers.found import Found
from symbolic.readers.tables.cells import Cell, Row, Rows, Sheet, at, has_number
from symbolic.readers.tables.headings import Heading, Role, heading

_QUALIFIERS = (Role.VALUE, Role.SPREAD, Role.STANDARD_ERROR)
TOTAL = re.compile(r"(?i)\W*(?:(?:row|col|column|grand)[\W_]*)?(?:totals?|sums?|σ|∑)\W*")


class Claim(NamedTuple):
    """What a recogniser found, and the cells that this accounts for."""

    finds: Sequence[Found]
    cells: Sequence[Cell]


class Column(NamedTuple):
    """One column, with its heading and what that says."""

    head: Cell
    heading: Heading
    cells: Row


@dataclass(frozen=True)
class Table:
    """A run of headings. `below` gives each later row that has anything under them, cut to their width."""

    heads: Row
    below: Callable[[], Iterator[Row]]
    title: str = ""
    second: Sequence[Cell] = ()
    misfit: Callable[[Row], str] = lambda _: ""

    @cached_property
    def headings(self) -> list[Heading]:
        """Beside σ, φ is fecundity. Beside named stages and their survival, "years" are durations."""
        headings = [heading(cell.text) for cell in self.heads]
        words, roles = {one.words for one in headings}, {one.role for one in headings}
        is_by_stage = {Role.STAGE, Role.FECUNDITY} <= roles and not roles & {Role.GROWTH, Role.DURATION, Role.AGE}
        for place, one in enumerate(headings):
            if one.words == "phi" and "sigma" in words:
                headings[place] = one._replace(role=Role.FECUNDITY)
            elif is_by_stage and one.is_weak and one.says("years|yrs|months|weeks|days|steps|span"):
                headings[place] = one._replace(role=Role.DURATION)
        return headings

    def places(self, *roles: Role) -> list[int]:
        """The positions of the columns that have one of these roles."""
        return [place for place, one in enumerate(self.headings) if one.role in roles]

    def columns(self, body: Rows) -> list[Column]:
        """The columns of some rows."""
        return [
            Column(head, self.headings[place], [row[place] for row in body]) for place, head in enumerate(self.heads)
        ]

    def require_aligned(self, body: Rows) -> None:
        """Raise InputError for a row of another length, which would put numbers under the wrong headings."""
        for row in body:
            if cause := self.misfit(row):
                raise InputError(cause)

    def cells(self, body: Rows) -> list[Cell]:
        """The cells of the headings and of some rows."""
        return [*self.heads, *self.second, *itertools.chain.from_iterable(body)]

    def with_second_header(self) -> Table | None:
        """The table whose headings run over two rows, as "Survival" over "mean" and "sd" does."""
        second = next(self.below(), None)
        if second is None or has_number(second) or sum(bool(cell.text) for cell in self.heads) < 2:
            return None
        if has_number(self.heads) or second[0].row != self.heads[0].row + 1:
            return None
        if any(not one.is_weak and one.role not in _QUALIFIERS for one in (heading(cell.text) for cell in second)):
            return None
        heads, upper = [], ""
        for head, lower in zip(self.heads, second, strict=True):
            upper = head.text or upper
            heads.append(head._replace(text=f"{upper} {lower.text}".strip() if lower.text else head.text))
        return replace(self, heads=heads, second=second, below=lambda: itertools.islice(self.below(), 1, None))


def title_above(rows: Rows, top: int, left: int, right: int) -> str:
    """The text of the nearest row above, if it has one cell over these columns and so is no row of data."""
    for row in reversed(rows[max(0, top - 2) : top]):
        texts = [cell for cell in row[left:right] if cell.text]
        if len(texts) == 2 and not texts[0].is_number and right - left > 2:
            return f"{texts[0].text} {texts[1].text}"
        if texts:
            return texts[0].text.rstrip(": =") if len(texts) == 1 else ""
    return ""


def _header(sheet: Sheet, row: Row, following: Row) -> Row:
    """The row with a blank corner added where R's write.table left it out, and "l (x)" as one heading."""
    if sheet.spaced:
        joined: Row = []
        for cell in row:
            if joined and cell.text.startswith("("):
                joined[-1] = joined[-1]._replace(text=f"{joined[-1].text} {cell.text}")
            else:
                joined.append(cell)
        row = joined
    has_row_names = following[0].text in ("0", "1") or not following[0].is_number
    if not sheet.workbook and len(following) == len(row) + 1 and following[-1].text and has_row_names:
        is_counted_twice = heading(row[0].text).role is Role.AGE and following[1].text not in ("0", "1")
        return row if is_counted_twice else [Cell("", row[0].row, 1), *row]
    return row


def tables_at(
    sheet: Sheet, rows: Rows, top: int, taken: Container[tuple[int, int]], is_parted: bool
) -> Iterator[Table]:
    """The runs of headings in one row. If `is_parted`, a column that is blank there and in the next rows ends a run."""
    if all(cell.position in taken for cell in rows[top] if cell.text):
        return
    header = _header(sheet, rows[top], rows[top + 1])
    near = [header, *rows[top + 1 : top + 4]]
    width = max(map(len, near))

    def misfit(row: Row) -> str:
        line = header if sheet.workbook else sheet.rows[row[0].row - 1]
        length = max((place for place, cell in enumerate(line, 1) if cell.text), default=0)
        is_long = length > len(header) and has_number(line[len(header) :])
        if is_long or (sheet.spaced and length != len(header)):
            return f"line {line[0].row} has {length} entries, but the header on line {header[0].row} has {len(header)}."
        return ""

    for is_used, run in itertools.groupby(
        range(width), lambda place: not is_parted or any(at(row, place).text for row in near)
    ):
        places = list(run)
        heads = [at(header, place) for place in places]
        if (
            is_used
            and len(heads) > 1
            and any(cell.text and not cell.is_number and cell.position not in taken for cell in heads)
        ):

            def below(places: list[int] = places) -> Iterator[Row]:
                for row in itertools.islice(rows, top + 1, None):
                    if any(cell.text for cell in row[places[0] : places[-1] + 1]):
                        yield [at(row, place) for place in places]

            yield Table(heads, below, title_above(rows, top, places[0], places[-1] + 1), (), misfit)


def grouped(body: Rows, places: Sequence[int]) -> dict[str, Rows]:
    """The rows by what those columns hold. A row that leaves them all blank belongs with the one above."""
    groups: dict[str, Rows] = {}
    name = ""
    for row in body:
        name = " ".join(row[place].text for place in places if row[place].text) or name
        groups.setdefault(name, []).append(row)
    return groups


def grouping(body: Rows, candidates: Sequence[int], key: Callable[[Row], object]) -> list[int]:
    """Columns, such as site and year, that part rows with the same key. There are none if no key is repeated."""

    def repeats(places: Sequence[int]) -> int:
        return sum(len(rows) - len(set(map(key, rows))) for rows in grouped(body, places).values())

    chosen: list[int] = []
    remaining = repeats(chosen)
    for place in candidates[:20]:
        tried = [*chosen, place]
        if remaining and 2 * len(grouped(body, tried)) <= len(body) and (fewer := repeats(tried)) < remaining:
            chosen, remaining = tried, fewer
    return [] if remaining else chosen
