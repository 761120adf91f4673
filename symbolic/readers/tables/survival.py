"""Survival from each age to the next, from whichever of l(x), cohort numbers, p(x) and q(x) a life table has."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from symbolic.errors import InputError
from symbolic.readers.tables.headed import Column
from symbolic.readers.tables.headings import Role
from symbolic.readers.tables.rates import SURVIVALS, chances_in, is_absent, label, numbers_in, only, roughly, with_role

_ROUNDING = Fraction(2, 100)


class Survival(NamedTuple):
    """A life table's survival, whose `rates` lead from each age to the next until none is left.

    `last` leads out of the table's last age, and `before` from birth into its first, where the table gives them.
    """

    column: Column
    rates: list[Fraction]
    meaning: str
    is_from_birth: bool = False
    is_cohort: bool = False
    last: Fraction | None = None
    before: Fraction | None = None


def _falls(numbers: Sequence[Fraction | float]) -> bool:
    return all(later <= earlier for earlier, later in itertools.pairwise(numbers))


def _from_birth(column: Column, first_age: int) -> Survival:
    alive = numbers_in(column, lambda cell: cell is column.cells[-1] and is_absent(cell))
    advice = " If it is survival from one age to the next, head it px." if max(alive) <= 1 else ""
    if column.heading.letter == "L":
        advice += " If it is the years lived in each age group, head it nLx."
    for cell, (earlier, later) in zip(column.cells[1:], itertools.pairwise(alive), strict=True):
        if later > earlier:
            raise InputError(
                f"{cell.place}: {label(column)} rises to {cell.text}, but the survivors of a cohort cannot.{advice}"
            )
    if not alive[0] or (alive[0] < 1 and first_age == 0):
        raise InputError(
            f"{column.cells[0].place}: {label(column)} starts at {column.cells[0].text}, but all are alive at age 0."
            f"{advice}"
        )
    rates = [later / earlier for earlier, later in itertools.pairwise(alive) if later]
    if alive[0] > 1:
        return Survival(column, rates, f"{label(column)} is the number left of a cohort", True, True)
    meaning = f"{label(column)} is survival from birth"
    return Survival(column, rates, meaning, True, before=alive[0] if alive[0] < 1 else None)


def _by_step(column: Column) -> Survival:
    is_mortality = column.heading.role is Role.MORTALITY
    if is_mortality and column.heading.says("instantaneous|force|hazard|natural|fishing|central|mx|cum\\w*"):
        raise InputError(f"{column.head.place}: {label(column)} is not the chance of dying within one step. Give qx.")
    count = next((place for place, number in enumerate(roughly(column)) if number == int(is_mortality)), None)
    cells = column.cells if count is None else column.cells[: count + 1]
    has_last = not is_absent(column.cells[-1])
    chances = chances_in(column._replace(cells=cells), lambda cell: cell is column.cells[-1] and not has_last)
    chances = [1 - chance for chance in chances] if is_mortality else chances
    meaning = f"{label(column)} is {'death before' if is_mortality else 'survival to'} the next age"
    return Survival(column, chances[:-1], meaning, last=chances[-1] if has_last and count is None else None)


def _either(column: Column, first_age: int, has_survivorship: bool) -> Survival:
    """A column called S or "survival" is told by its numbers."""
    numbers = [number or 0 for number in roughly(column)]
    if max(numbers) > 1:
        if not _falls(numbers):
            chances_in(column, is_absent)
        if numbers[0] < 100 and not all(number == int(number) and number != 1 for number in numbers[:-1]):
            chances_in(column, is_absent)
        return _from_birth(column, first_age)
    if numbers[0] != 1 or not _falls(numbers) or set(numbers) <= {0, 1} and first_age:
        return _by_step(column)
    if (first_age or column.heading.says("rates?")) and not has_survivorship:
        raise InputError(
            f"{column.head.place}: {label(column)} starts at 1 and falls, so it could be survival from the first age"
            " (head it lx) or from one age to the next (head it px)."
        )
    return _from_birth(column, first_age)


def _agree(one: Survival, other: Survival) -> bool:
    """As far as rounding allows. Some tables put the survival into an age on that age's row."""
    alive = list(itertools.accumulate(one.rates, lambda left, rate: left * rate, initial=Fraction(1)))
    return any(
        all(abs(now * rate - then) <= _ROUNDING for now, then, rate in zip(alive, alive[1:], rates, strict=False))
        for rates in (other.rates, other.rates[1:])
    )


def _readings(columns: Sequence[Column], first_age: int) -> list[Survival]:
    """The survival that each column gives. A fault counts if it is in the best column of rates, or if none is left."""
    by_role = {role: with_role(columns, role) for role in SURVIVALS}
    lower_case = [one for one in by_role[Role.SURVIVORSHIP] if not one.heading.may_be_years_lived]
    by_role[Role.SURVIVORSHIP] = lower_case or by_role[Role.SURVIVORSHIP]
    by_role[Role.STEP_SURVIVAL] += [one for one in with_role(columns, Role.GROWTH) if one.heading.letter]
    readings, faults = [], []
    for role, candidates in by_role.items():
        for column in candidates:
            try:
                if role in (Role.SURVIVORSHIP, Role.COUNT):
                    readings.append(_from_birth(column, first_age))
                elif role is Role.SURVIVAL:
                    readings.append(_either(column, first_age, bool(by_role[Role.SURVIVORSHIP])))
                else:
                    readings.append(_by_step(column))
            except InputError as fault:
                if not readings and role is not Role.COUNT:
                    raise
                faults.append(fault)
    if faults and not readings:
        raise faults[0]
    return readings


def survival_of(columns: Sequence[Column], first_age: int) -> Survival:
    """The survival in a life table. Survivorship comes first, and numbers are a cohort's unless rates contradict it."""
    readings = _readings(columns, first_age)
    if not readings:
        raise InputError(f"{columns[0].head.place}: this life table has no column of survival. Head it lx, px or nx.")
    readings.sort(key=lambda one: (one.column.heading.role is not Role.SURVIVORSHIP, not one.is_from_birth))
    rated = [one for one in readings if one.column.heading.role is not Role.COUNT]
    readings = [one for one in readings if one in rated or all(_agree(other, one) for other in rated)]
    for other in readings[1:]:
        if not _agree(readings[0], other):
            only([readings[0].column, other.column], "the survival, and they disagree")
    last = next((one.last for one in readings if one.last is not None), None)
    return readings[0]._replace(last=last)
