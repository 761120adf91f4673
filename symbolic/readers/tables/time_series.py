"""Numbers by year, such as a census or a projection. They are no model, however square they are."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from symbolic import limits
from symbolic.readers.found import Unreadable
from symbolic.readers.shapes import is_stepwise
from symbolic.readers.tables.cells import Cell, Rows, has_number
from symbolic.readers.tables.headed import Claim, Table
from symbolic.readers.tables.headings import Role

_DATE = re.compile(r"(?:\(the date )?(?:1[89]|20)\d\d(?:[-–/]\d{1,4}){0,2}\)?|\d\d?[-/.]\d\d?[-/.](?:19|20)\d\d")


def are_dates(cells: Sequence[Cell]) -> bool:
    """Whether some cells are dates or years that lie close together."""
    if len({cell.text for cell in cells}) < 2 or not all(_DATE.fullmatch(cell.text) for cell in cells):
        return False
    years = sorted(int(cell.text) for cell in cells if cell.text.isdecimal())
    return all(later - year <= 20 for year, later in itertools.pairwise(years))


def _are_steps(cells: Sequence[Cell]) -> bool:
    texts = [cell.text for cell in cells]
    if not all(re.fullmatch(r"[0-9]{1,6}", text) for text in texts):
        return False
    return len(set(texts)) > 1 and all(int(one) <= int(other) for one, other in itertools.pairwise(texts))


def _is_matrix(body: Rows) -> bool:
    """Rows that are numbered by year of age, with as many columns and a life cycle's zeros."""
    cells = {(row, column): cell for row, line in enumerate(body) for column, cell in enumerate(line[1:])}
    links = [link for link, cell in cells.items() if cell.text and cell.rough != 0]
    return len(cells) == len(body) ** 2 > len(links) and len(body) > 2 and is_stepwise(links)


def census_cause(first: Cell) -> str:
    """The message that says why a census is no model."""
    return (
        f"{first.place}: this is a census, with numbers by year or time step, not a projection matrix. Give the"
        " matrix, or rates per head such as age, lx and mx; `symbolic fit` estimates a model's rates from counts by"
        " stage."
    )


def time_series(table: Table) -> Claim | None:
    """The claim on a table of numbers by year, which is then refused with a reason; else None."""
    if len(table.heads) > limits.STAGES + 10:
        return None
    rows = table.below()
    body = list(itertools.takewhile(lambda row: has_number(row) and not row[0].text.casefold().startswith("tot"), rows))
    for place, column in enumerate(table.columns(body)[:3]):
        is_time = column.heading.role is Role.TIME and not re.search(r"\d", column.head.text) and not _is_matrix(body)
        is_unnamed = [cell.text for cell in table.heads[1:]] == [f"V{place + 1}" for place in range(len(body))]
        if are_dates(column.cells) or (is_time and not is_unnamed and _are_steps(column.cells)):
            rates = [one.head for one in table.columns(body) if one.heading.role in (Role.SURVIVAL, Role.FECUNDITY)]
            values = [cell.rough or 0 for row in body for cell in row[place + 1 :]]
            if (rates and any(0 < value < 1 for value in values)) or all(value <= 1 for value in values):
                cause = (
                    f"{column.head.place}: these are rates by year, with no life cycle to put them in. Write a model"
                    " file that uses them."
                )
            else:
                cause = census_cause(column.head)
            found = Unreadable(what="the numbers by year", place=f"at {column.head.place}", cause=cause)
            return Claim([found], table.cells(body))
    return None
