"""Telling a life table from a stage table, and both from other tables."""

from __future__ import annotations

import re
from functools import partial

from symbolic.readers.found import Census, Found, FoundRates, Rank, Reading
from symbolic.readers.tables.cells import Rows, has_number
from symbolic.readers.tables.headed import Claim, Table, grouped, grouping
from symbolic.readers.tables.headings import Role
from symbolic.readers.tables.life_tables import is_age, life_table
from symbolic.readers.tables.rates import SURVIVALS, body_of, is_matrix
from symbolic.readers.tables.stage_tables import stage_table
from symbolic.readers.tables.time_series import are_dates


def _has_stage_rates(table: Table) -> bool:
    """To Gotelli, g(x) is survival to the next age."""
    growth = [place for place in table.places(Role.GROWTH) if not table.headings[place].words.endswith("x")]
    return bool(growth or table.places(Role.DURATION, Role.STASIS, Role.FIRST_AGE))


def _age_place(table: Table, body: Rows) -> int | None:
    """A column called "year" or "class" holds ages only beside l(x) or the like, or if it counts years from 0."""
    by_age = any(one.words.endswith("x") or one.role is Role.SURVIVORSHIP for one in table.headings)
    ages = sorted(
        (place for place in table.places(Role.AGE) if not re.search(r"\d$", table.headings[place].words)),
        key=lambda place: not all(is_age(row[place]) for row in body),
    )
    others = [
        place
        for place in table.places(Role.TIME, Role.STAGE, Role.UNKNOWN)
        if all(is_age(row[place]) for row in body) and not are_dates([row[place] for row in body])
        if (by_age and table.headings[place].role is Role.TIME)
        or (body[0][place].text == "0" and (by_age or table.headings[place].role is Role.TIME))
    ]
    return next(iter(ages + others), None)


def _build(table: Table, body: Rows, by: list[int], census: Census | None, name: str) -> Reading:
    table.require_aligned(body)
    columns, age = table.columns(body), _age_place(table, body)
    kept = [column for place, column in enumerate(columns) if place not in by]
    return (
        life_table(kept, None if age is None else columns[age], census, name)
        if _is_by_age(table, body)
        else stage_table(kept, census, name)
    )


def _is_by_age(table: Table, body: Rows) -> bool:
    has_labels = bool(table.places(Role.STAGE)) or not body[0][0].is_number
    is_survivorship_alone = bool(table.places(Role.SURVIVORSHIP)) and not has_labels
    return not _has_stage_rates(table) and (_age_place(table, body) is not None or is_survivorship_alone)


def _holds_words(body: Rows, places: list[int]) -> bool:
    """Whether half of the cells in these columns, or more, begin with a letter."""
    cells = [row[place] for row in body for place in places]
    return 2 * sum(cell.text[:1].isalpha() for cell in cells) >= len(cells)


def _row_keys(table: Table, body: Rows, survival: list[int], births: list[int]) -> list[int] | None:
    """The columns that may say which age or stage a row is; None if too little speaks for a table of rates.

    Two of three signs must be there: a column of births, a rate with a clear heading, and rows of ages or stages.
    """
    age = _age_place(table, body)
    if age is not None and table.headings[age].is_weak and not is_age(body[0][age]):
        age = None
    labels = table.places(Role.STAGE) or ([] if has_number(row[0] for row in body) else [0])
    is_oblong = bool(table.places(Role.STAGE)) and not 0 <= len(table.heads) - len(body) <= 2
    has_stages = bool(labels) and (_has_stage_rates(table) or (is_oblong and bool(births)))
    has_clear_heading = any(not table.headings[place].is_weak for place in survival + births)
    if sum((bool(births), has_clear_heading, age is not None or has_stages)) < 2:
        return None
    if age is not None:
        return [age]
    if not labels and any(are_dates(column.cells) for column in table.columns(body)):
        return None
    return labels


def vital_rates(table: Table) -> Claim | None:
    """The claim on a life table or a stage table; else None."""
    survival, births = table.places(*SURVIVALS, Role.STASIS), table.places(Role.FECUNDITY)
    has_births_by_age = table.places(Role.AGE) and any(not table.headings[place].is_weak for place in births)
    if not (survival or has_births_by_age) or has_number(table.heads):
        return None
    body = body_of(table)
    if not body or is_matrix(table, body) or _holds_words(body, survival + births):
        return None
    keys = _row_keys(table, body, survival, births)
    if keys is None:
        return None
    others = table.places(Role.UNKNOWN, Role.STAGE, Role.TIME, Role.COUNT, Role.ASIDE)
    others = [place for place in others if place not in keys[:1]]
    by = next(filter(None, (_grouping(body, others, place) for place in keys)), [])
    finds: list[Found] = [
        FoundRates(
            what="the life table" if _is_by_age(table, rows) else "the stage table",
            name=name or table.title,
            place=f"at {(rows[0][0] if name else table.heads[0]).place}",
            rank=Rank.LIKELY if births else Rank.NO_MODEL,
            build=partial(_build, table, rows, by),
        )
        for name, rows in grouped(body, by).items()
    ]
    return Claim(finds, table.cells(body))


def _grouping(body: Rows, candidates: list[int], key: int) -> list[int]:
    return grouping(body, [place for place in candidates if place != key], lambda row: row[key].text)
