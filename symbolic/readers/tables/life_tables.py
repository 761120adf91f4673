"""A life table: survival and fecundity by age."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from symbolic.errors import InputError, quoted
from symbolic.models.builders import leslie
from symbolic.readers.found import Census, Reading
from symbolic.readers.tables.birth_flow import birth_flow, is_death_rate, years_lived
from symbolic.readers.tables.cells import Cell
from symbolic.readers.tables.headed import Column
from symbolic.readers.tables.headings import Role
from symbolic.readers.tables.rates import (
    fecundity_column,
    is_absent,
    is_dash,
    label,
    left_out,
    numbers_in,
    require_nothing_else,
    roughly,
    unit_of,
    with_role,
)
from symbolic.readers.tables.survival import Survival, survival_of

_NUMBER = r"(\d{1,6}(?:\.\d{1,6})?)"
_AGE = re.compile(
    rf"(?i)(?:(?:age|class|year|x)[ _]?)?(>=?|≥|<)? ?{_NUMBER}(?: ?(?:-+|–|—|to) ?{_NUMBER})?"
    r" ?(?:years?|yrs?|y|months?|weeks?|days?)? ?(\+|plus|(?:and|or|&) (?:older|over|above|up))?"
)
_DAYS = {"year": 365, "month": 365 / 12, "week": 7, "day": 1}


class Ages(NamedTuple):
    """The ages of a life table. `first` counts steps, and the last stands for all later ones if it `is_open`."""

    first: int
    step: Fraction
    is_open: bool


def is_age(cell: Cell) -> bool:
    """Whether a cell holds an age or a range of ages."""
    return bool(_AGE.fullmatch(cell.text))


def _starts(column: Column) -> tuple[list[Fraction], bool]:
    """The age at which each row starts, and whether the last stands for all later ages too."""
    starts, is_open = [], False
    for cell in column.cells:
        match = _AGE.fullmatch(cell.text)
        if not match or is_open:
            raise InputError(
                f"{cell.place}: {quoted(cell.text)} is not the next age. Write an open last age as in 5+. A table by"
                " stage needs a column of durations or of growth."
            )
        starts.append(Fraction(0) if match[1] == "<" else Fraction(match[2]))
        is_open = bool(match[4]) or match[1] in (">", ">=", "≥")
        if match[1] == ">" and len(starts) > 1 and starts[-1] == starts[-2]:
            starts[-1] += 1
    return starts, is_open


def _ages(column: Column) -> Ages:
    starts, is_open = _starts(column)
    step = starts[1] - starts[0]
    for cell, (earlier, later) in zip(column.cells[1:], itertools.pairwise(starts), strict=True):
        if later - earlier != step or step <= 0:
            raise InputError(
                f"{cell.place}: the ages of this life table do not rise by equal steps, so no matrix projects it one"
                " step at a time. Give a row for each step, or a column of durations."
            )
    if starts[0] not in (0, step):
        raise InputError(
            f"{column.cells[0].place}: the life table starts at age {column.cells[0].text}. It needs every age from 0,"
            " or from the end of the first step."
        )
    if step != 1 and any(match and match[3] for match in (_AGE.fullmatch(cell.text) for cell in column.cells)):
        raise InputError(
            f"{column.cells[0].place}: the ages are groups {float(step):g} wide, whose fecundity could be per group or"
            " per year. If it is per group, write the age at the start of each. If it is per year, give the years lived"
            " in each group as nLx."
        )
    return Ages(int(starts[0] / step), step, is_open)


def _require_per_step(column: Column, age: Column, step: Fraction) -> None:
    unit = unit_of(column)
    if unit and not math.isclose(step * _DAYS[unit_of(age) or unit], _DAYS[unit], rel_tol=0.1):
        raise InputError(
            f"{column.head.place}: {label(column)} is per {unit}, but the rows of {label(age)} are not a {unit} apart."
            " Give it per step from one row to the next."
        )


def _is_death_rate(column: Column, columns: Sequence[Column]) -> bool:
    """To an actuary m(x) is the central death rate, which is close to -ln(1 - q(x))."""
    if column.heading.has_width and is_death_rate(column):
        return True
    mortality = with_role(columns, Role.MORTALITY)
    if column.heading.letter.lower() != "m" or not mortality:
        return False
    pairs = zip(roughly(column), roughly(mortality[0]), strict=True)
    ratios = [-math.log(1 - chance) / rate if rate else 0 for rate, chance in pairs if chance and 0 < chance < 0.9]
    return bool(ratios) and all(any(0.8 < ratio / width < 1.25 for width in (1, 4, 5, 10)) for ratio in ratios)


def _fecundity(columns: Sequence[Column], survival: Survival) -> tuple[Column, list[Fraction]]:
    candidates = [one for one in with_role(columns, Role.FECUNDITY) if not _is_death_rate(one, columns)]
    if not candidates:
        raise InputError(
            f"{survival.column.head.place}: this life table has survival but no fecundity, so it gives no growth rate."
            " Head its column of births per head mx, or add one."
        )
    column = fecundity_column(candidates)
    after_the_last = set(column.cells[len(survival.rates) + 1 :])
    young = numbers_in(column, lambda cell: is_dash(cell) or (cell in after_the_last and is_absent(cell)))
    is_per_head = column.heading.letter.lower() in ("m", "b") or column.heading.says(
        r"per|capita|fec\w*|fert\w*|mean|rate"
    )
    has_cohort = survival.is_cohort or bool(with_role(columns, Role.COUNT))
    is_large = all(value.denominator == 1 for value in young) and max(young) >= 10
    if not is_per_head and (column.heading.says("total") or (has_cohort and is_large)):
        raise InputError(
            f"{column.head.place}: {label(column)} could be the young of one parent or of the whole cohort. Give the"
            " number per parent, and head it mx."
        )
    return column, young


def _timing(census: Census | None, ages: Ages, survival: Survival, column: Column, first: Fraction) -> Census:
    """From age 0, fecundity is by the parent's age, unless the table shows that it holds a matrix's first row."""
    if ages.first == 1:
        if census is Census.POST:
            raise InputError("--census post counts newborns, so the life table needs a row for age 0.")
        return Census.GIVEN
    if first and census is not Census.GIVEN and (census or survival.is_from_birth):
        raise InputError(
            f"{column.cells[0].place}: the fecundity at age 0 is {column.cells[0].text}, but newborns do not breed. If"
            " the column is the first row of a Leslie matrix, add --census given."
        )
    if census:
        return census
    if first or (column.heading.letter == "F" and survival.column.heading.letter == "P"):
        return Census.GIVEN
    if column.heading.letter == "F" and not survival.is_from_birth:
        raise InputError(
            f"{column.head.place}: {label(column)} could be the births to a parent of that age (--census pre or post),"
            " or the first row of a Leslie matrix (--census given). Say which."
        )
    return Census.PRE


_TIMINGS = {
    Census.PRE: "census just before breeding",
    Census.POST: "census just after breeding",
    Census.GIVEN: "the fecundities are the matrix's first row as they stand",
}


def _last_age(survival: Survival, age: Column | None, *, is_open: bool) -> list[str]:
    """The remark on what becomes of the oldest, if one is called for."""
    if not is_open:
        if not (survival.last and age):
            return []
        last = age.cells[-1].text
        return [f'none lives past age {last} (write "{last}+" to keep them at its survival)']
    if survival.last is not None:
        return ["the last age stays"]
    if not survival.is_from_birth:
        raise InputError(f"{survival.column.cells[-1].place}: the last age is open-ended, so it needs its survival.")
    return ["the last age stays, at the survival of the step before"]


def _on_timing(ages: Ages, timing: Census, *, has_ages: bool, is_chosen: bool) -> list[str]:
    """The remarks on the ages, the length of a step and the census."""
    remarks = [] if has_ages else ["its rows are ages 0, 1, ..."]
    if ages.step != 1:
        remarks.append(f"one step is {float(ages.step):g} units of age, and the births are per step")
    if ages.first:
        return [*remarks, f"ages start at 1, so {_TIMINGS[timing]}"]
    return [*remarks, _TIMINGS[timing] + ("" if is_chosen else ", which is assumed (see --census)")]


def life_table(columns: Sequence[Column], age: Column | None, census: Census | None, name: str) -> Reading:
    """The life cycle of a life table's columns, with remarks on how it was read."""
    if len(columns[0].cells) < 2:
        raise InputError(f"{columns[0].head.place}: a life table needs at least two ages.")
    births = with_role(columns, Role.FECUNDITY)
    is_worked_out = len(births) > 1 and births[-1].heading.letter == "m"  # From litter size and what lies between.
    require_nothing_else(columns[columns.index(births[-1]) :] if is_worked_out else columns, Role.MODIFIER)
    if age and census is not Census.GIVEN:
        starts, is_open = _starts(age)
        if years := years_lived(columns, starts):
            if census:
                raise InputError(f"{label(years)} is years lived, with births throughout a step. Leave out --census.")
            return birth_flow(columns, years, age, starts, is_open, name)
    ages = _ages(age) if age else Ages(0, Fraction(1), False)
    survival = survival_of([one for one in columns if one is not age], ages.first)
    column, young = _fecundity(columns, survival)
    if age is None and not survival.is_from_birth:
        raise InputError(f"{columns[0].head.place}: this life table needs a column of ages.")
    if age:
        for rate in (column,) if survival.is_from_birth else (column, survival.column):
            _require_per_step(rate, age, ages.step)
    remarks = [survival.meaning, f"{label(column)} is births per head"]
    rates = survival.rates
    if survival.before is not None:
        ages, rates, young = ages._replace(first=0), [survival.before, *rates], [Fraction(0), *young]
    timing = _timing(census, ages, survival, column, young[0])
    is_open = ages.is_open and len(rates) >= len(young) - 1
    remarks += _last_age(survival, age, is_open=is_open)
    if is_open:
        rates = [*rates, rates[-1] if survival.last is None else survival.last]
    else:
        young = young[: len(rates) + 1]
    if len(young) < 2 and timing is not Census.GIVEN:
        raise InputError(f"{survival.column.cells[0].place}: no newborn survives its first step.")
    if timing is Census.GIVEN:
        stages = [f"age{ages.first + place}" for place in range(len(young))]
        model = leslie(rates, young, plus_group=is_open, name=name, stages=stages)
    else:
        model = leslie(rates, young, census=timing.value, plus_group=is_open, name=name)
    remarks += _on_timing(ages, timing, has_ages=age is not None, is_chosen=bool(census))
    return Reading(model, [*remarks, *left_out(columns, (age, survival.column, column))])
