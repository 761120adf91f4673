"""A stage table: for each stage its survival, its growth or duration, and its fecundity."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from symbolic.errors import InputError, quoted
from symbolic.models.builders import lefkovitch, staged
from symbolic.models.life_cycle import LifeCycle
from symbolic.readers.found import Census, Reading
from symbolic.readers.tables.cells import Cell, number_in, share_in
from symbolic.readers.tables.headed import Column
from symbolic.readers.tables.headings import Role
from symbolic.readers.tables.rates import (
    chances_in,
    fecundity_column,
    is_absent,
    is_dash,
    label,
    left_out,
    numbers_in,
    only,
    require_nothing_else,
    unit_of,
    with_role,
)

_FOR_LIFE = re.compile(r"(?i)inf\w*|∞|>.*|.*\+|life|indefinite")


def _names(columns: Sequence[Column]) -> Column | None:
    """The column of labels that is most like names: words before numbers."""
    candidates = [one for one in columns if one.heading.role in (Role.STAGE, Role.UNKNOWN, Role.AGE, Role.VALUE)]
    distinct = [one for one in candidates if len({cell.text for cell in one.cells} - {""}) == len(one.cells)]
    worded = [one for one in distinct if all(re.search(r"[^\W\d]", cell.text) for cell in one.cells)]
    return min(worded, key=lambda one: one.heading.role is not Role.STAGE, default=None)


def _require_one_row_each(columns: Sequence[Column]) -> None:
    for column in with_role(columns, Role.STAGE):
        texts = [cell.text for cell in column.cells]
        for cell in column.cells:
            if (part := re.fullmatch(r"(\d+)[a-z]", cell.text)) and part[1] in texts:
                raise InputError(
                    f"{cell.place}: {quoted(cell.text)} is a part of stage {part[1]}. Give each stage one row."
                )


def _durations(columns: Sequence[Column], survival: Column) -> tuple[list[Column], list[Fraction | None]]:
    def is_for_life(cell: Cell, column: Column) -> bool:
        return cell is column.cells[-1] and (is_absent(cell) or bool(_FOR_LIFE.fullmatch(cell.text)))

    if given := with_role(columns, Role.DURATION):
        column = only(given, "the duration")
        if (
            unit_of(column) != unit_of(survival)
            and unit_of(column)
            and (unit_of(survival) or unit_of(column) != "year")
        ):
            raise InputError(
                f"{column.head.place}: the durations are in {unit_of(column)}s, but {label(survival)} is not said to be"
                f" per {unit_of(column)}. Give both in the same time step, and say so in both headings or in neither."
            )
        if survival.heading.says("through|whole|entire|next stage"):
            raise InputError(f"{survival.head.place}: {label(survival)} is over a whole stage. Give it per time step.")
        return [column], [None if is_for_life(cell, column) else number_in(cell) for cell in column.cells]
    first, last = (only(with_role(columns, role), "an age limit") for role in (Role.FIRST_AGE, Role.LAST_AGE))
    for end, start in zip(last.cells[:-1], first.cells[1:], strict=True):
        if number_in(end) != number_in(start):
            raise InputError(f"{start.place}: the stage does not start at the age where the last ends. Give durations.")
    pairs = zip(first.cells, last.cells, strict=True)
    return [first, last], [
        None if is_for_life(end, last) else number_in(end) - number_in(start) for start, end in pairs
    ]


def _growth(column: Column) -> list[Fraction]:
    if column.heading.says("mm|cm|kg|increment"):
        raise InputError(f"{column.head.place}: {label(column)} is a gain in size. Give the share that advance.")
    for cell in column.cells[:-1]:
        if is_dash(cell):
            raise InputError(
                f"{cell.place}: {label(column)} is blank, so none would ever reach the later stages. Write 1 if all"
                " survivors advance."
            )
    return chances_in(column, lambda cell: cell is column.cells[-1] and is_absent(cell))


def _staying(columns: Sequence[Column]) -> Column | None:
    """The column of a matrix's diagonal. Beside G, the letter P has that meaning."""
    by_letter = [
        one
        for one in with_role(columns, Role.STEP_SURVIVAL)
        if one.heading.letter == "P" and len(one.heading.words) < 4
    ]
    found = with_role(columns, Role.STASIS) or by_letter
    return only(found, "the chance of staying") if found and with_role(columns, Role.GROWTH) else None


def _survival(columns: Sequence[Column]) -> tuple[Column, list[Fraction]]:
    found = with_role(columns, Role.SURVIVAL, Role.STEP_SURVIVAL, Role.SURVIVORSHIP) or with_role(
        columns, Role.MORTALITY
    )
    if not found:
        raise InputError(f"{columns[0].head.place}: the stage table needs a column of survival per step.")
    column = only(found, "the survival")
    if column.heading.letter.lower() == "l":
        raise InputError(f"{column.head.place}: {label(column)} is survival from birth, but stages need it per step.")
    chances = chances_in(column)
    return column, [1 - chance for chance in chances] if column.heading.role is Role.MORTALITY else chances


def _errors(columns: Sequence[Column], letters: dict[Cell, str]) -> dict[str, Fraction]:
    """A column of standard errors belongs to the rate on its left, unless its heading names another."""
    errors = {}
    for before, column in zip(columns, columns[1:], strict=False):
        own = set(column.heading.words.split()) - {"se", "sem", "s", "e", "std", "err", "standard", "error", "percent"}
        if (
            column.heading.role is Role.STANDARD_ERROR
            and before.head in letters
            and own <= set(before.heading.words.split())
        ):
            is_per_cent = before.heading.is_per_cent or column.heading.is_per_cent
            for stage, cell in enumerate(column.cells, 1):
                if not is_absent(cell):
                    errors[f"{letters[before.head]}_{stage}"] = share_in(cell, is_per_cent)
    return errors


Builder = Callable[..., LifeCycle]  # Takes a family, its rates other than fecundity, and its options.


class _Built(NamedTuple):
    """A life cycle, the columns of survival and growth that went into it, and how they were read."""

    model: LifeCycle
    used: list[Column]
    remarks: list[str]


def _from_entries(columns: Sequence[Column], staying: Column, births: Column, build: Builder) -> _Built:
    """From the chances P of staying and G of advancing."""
    growth = only(with_role(columns, Role.GROWTH), "the growth")
    stay, advance = chances_in(staying, is_dash), _growth(growth)
    for cell, one, other in zip(growth.cells, stay, advance, strict=True):
        if one + other > Fraction(101, 100):  # Rounding may add a little.
            raise InputError(
                f"{cell.place}: {label(staying)} and {label(growth)} add up to more than 1. If they are survival"
                " and the share of survivors that advance, head them survival and growth."
            )
    errors = _errors(columns, {staying.head: "P", growth.head: "G", births.head: "f"})
    model = build(staged, stay, advance, are_entries=True, errors=errors)
    return _Built(model, [staying, growth], [f"a stage stays with {label(staying)} and advances with {label(growth)}"])


def _from_growth(columns: Sequence[Column], births: Column, build: Builder) -> _Built:
    """From survival, and the share of the survivors that advance."""
    survival, chances = _survival(columns)
    growth = only(with_role(columns, Role.GROWTH), "the growth")
    advance = _growth(growth)
    if survival.heading.letter == "p" and all(one + other <= 1 for one, other in zip(chances, advance, strict=True)):
        raise InputError(
            f"{survival.head.place}: {label(survival)} could be survival or the chance of staying. Head it"
            " survival or stasis."
        )
    errors = _errors(columns, {survival.head: "s", growth.head: "g", births.head: "f"})
    model = build(staged, chances, advance, errors=errors)
    remarks = [f"a stage stays with s(1 - g) and advances with s g, where {_s_is(survival)} and g is {label(growth)}"]
    if advance[-1]:
        remarks.append("those that advance from the last stage die")
    return _Built(model, [survival, growth], remarks)


def _from_durations(columns: Sequence[Column], births: Column, build: Builder) -> _Built:
    """From survival, and the number of steps that each stage lasts."""
    survival, chances = _survival(columns)
    limits, durations = _durations(columns, survival)
    errors = _errors(columns, {survival.head: "p", births.head: "f"})
    remark = (
        f"a stage of d steps stays with s(1 - s^(d-1))/(1 - s^d), where {_s_is(survival)} per step, and its other"
        f" survivors advance{'' if durations[-1] is None else ', or die after the last stage'}"
    )
    return _Built(build(lefkovitch, chances, durations, errors=errors), [survival, *limits], [remark])


def _s_is(survival: Column) -> str:
    return f"s is {'1 - ' if survival.heading.role is Role.MORTALITY else ''}{label(survival)}"


def stage_table(columns: Sequence[Column], census: Census | None, name: str) -> Reading:
    """The life cycle of a stage table's columns, with remarks on how it was read."""
    _require_one_row_each(columns)
    names = _names(columns)
    has_growth = bool(with_role(columns, Role.GROWTH))
    has_limits = with_role(columns, Role.FIRST_AGE) and with_role(columns, Role.LAST_AGE)
    if not (has_growth or with_role(columns, Role.DURATION) or has_limits):
        first = next(one for one in columns if one.heading.role not in (Role.STAGE, Role.UNKNOWN))
        raise InputError(
            f"{first.head.place}: these rates have neither the ages of a life table nor the growth or durations of a"
            " stage table, so it is not clear how long a stage lasts. Add a column age, growth or duration."
        )
    if not with_role(columns, Role.FECUNDITY):
        raise InputError(f"{columns[0].head.place}: this stage table has no fecundity, so it gives no growth rate.")
    require_nothing_else([one for one in columns if one is not names], Role.MODIFIER, Role.UNKNOWN)
    births = fecundity_column(columns)
    young, is_after = numbers_in(births, is_dash), census is Census.POST
    stages = [cell.text for cell in names.cells] if names else None

    def build(family: Callable[..., LifeCycle], *rates: object, **options: object) -> LifeCycle:
        return family(*rates, young, after_breeding=is_after, name=name, stages=stages, **options)

    if staying := _staying(columns):
        model, used, remarks = _from_entries(columns, staying, births, build)
    else:
        require_nothing_else(columns, Role.STASIS)
        model, used, remarks = (_from_growth if has_growth else _from_durations)(columns, births, build)
    if is_after:
        remarks.append(f"census just after breeding, so parents survive first and then have {label(births)}")
    else:
        remarks.append(f"{label(births)} is the first row as it stands{'' if census else ' (see --census post)'}")
    if any(one.se is not None for one in model.parameters):
        used += with_role(columns, Role.STANDARD_ERROR)
    numbering = [one for one in columns if one.heading.role is Role.STAGE]
    return Reading(model, [*remarks, *left_out(columns, (*used, births, names, *numbering))])
