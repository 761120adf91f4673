"""A demographer's life table: the years L lived in each age group, and fertility per year."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from fractions import Fraction

from symbolic.errors import InputError, warn
from symbolic.models.builders import leslie
from symbolic.models.life_cycle import LifeCycle
from symbolic.readers.found import Reading
from symbolic.readers.tables.headed import Column
from symbolic.readers.tables.headings import Role
from symbolic.readers.tables.rates import is_dash, label, left_out, numbers_in, only, roughly, unit_of, with_role

_RADICES = [10**power for power in range(8)]
_DAUGHTERS = r"daughters?|girls?|female (?:births?|offspring)"
_BOTH_SEXES = "multiply by the share of girls, about 0.488"


def _survivors(columns: Sequence[Column]) -> list[Column]:
    return [one for one in with_role(columns, Role.SURVIVORSHIP) if not one.heading.may_be_years_lived]


def _usual_radix(first: Fraction | float, width: Fraction) -> int | None:
    """The power of ten of births that could live `first` years in the first group, if over half of them survive."""
    return next((radix for radix in _RADICES if radix * width / 2 < first <= radix * width), None)


def _holds_years(column: Column, columns: Sequence[Column], starts: Sequence[Fraction]) -> bool:
    """Whether a plain Lx is years lived. Its first number may rule that out, and fx beside it settles a doubt."""
    width, survivors = starts[-1] - starts[-2], _survivors(columns)
    numbers = [number or 0 for number in roughly(column)]
    first = sum(number for number, start in zip(numbers, starts, strict=True) if start < width)
    are_whole = all(number % 1 == 0 for number in numbers)
    has_fertility = any(one.heading.letter in ("f", "F") for one in columns)
    if survivors:
        born = roughly(survivors[0])[0] or 0
        is_ruled_out = first <= born or (first > born * width and not has_fertility)
    else:
        is_cohort = are_whole and (first / width in _RADICES or not _usual_radix(first, width))
        is_ruled_out = first <= 1 or first in _RADICES or is_cohort
    if not is_ruled_out and (survivors or are_whole) and not has_fertility and with_role(columns, Role.FECUNDITY):
        raise InputError(
            f"{column.head.place}: {label(column)} could be the years lived in each age group, beside births per"
            " year. If so, head it nLx. If the births are per step, keep only the survivors, headed lx."
        )
    return not is_ruled_out


def years_lived(columns: Sequence[Column], starts: Sequence[Fraction]) -> Column | None:
    """The column of years lived, if the table is a demographer's. To an ecologist, Lx may be survivorship."""
    width, survivors = starts[-1] - starts[-2], _survivors(columns)
    found = [one for one in with_role(columns, Role.SURVIVORSHIP) if one not in survivors and one.heading.letter != "T"]
    yearly = [
        one for one in with_role(columns, Role.FECUNDITY) if one.heading.is_demographic and not is_death_rate(one)
    ]
    if yearly and not found and width != 1:
        raise InputError(
            f"{yearly[0].head.place}: {label(yearly[0])} is per year, so the table needs the years lived in each age"
            " group. Add a column nLx, or give the births per step from one row to the next and head them mx."
        )
    if not found or width <= 0 or (width == 1 and survivors and not yearly):
        return None
    is_named = found[0].heading.has_width or (found[0].heading.is_demographic and not survivors)
    if yearly or is_named or (width != 1 and _holds_years(found[0], columns, starts)):
        return only(found, "the years lived")
    return None


def is_death_rate(column: Column) -> bool:
    """Whether a column m is a demographer's death rate: newborns die, but have no young."""
    return column.heading.letter in ("m", "M") and bool(column.cells[0].rough)


def _fertility(columns: Sequence[Column], age: Column) -> tuple[Column, list[Fraction]]:
    """The column of births, and its rates per head and per unit of age."""
    found = [one for one in with_role(columns, Role.FECUNDITY) if not is_death_rate(one)]
    if not found:
        raise InputError(
            f"{age.head.place}: this life table has no fertility, so it gives no growth rate. Add a column nFx of"
            " daughters per woman per year."
        )
    rates = [one for one in found if not one.heading.is_weak and one.heading.letter != "B"] or found
    daughters = [one for one in rates if one.heading.says(_DAUGHTERS) or one.heading.letter == "m"]
    column = only(daughters or rates, "the fertility")
    place, says = f"{column.head.place}: {label(column)}", column.heading.says
    if says("both|sons|boys|(?:all|total) births"):
        raise InputError(f"{place} counts sons too, but only daughters give birth in their turn: {_BOTH_SEXES}.")
    if says(r"per (?:step|group|interval|period|(?:\d+|five) years?)") or (
        unit_of(column) and unit_of(column) != (unit_of(age) or unit_of(column))
    ):
        raise InputError(f"{place} must be per unit of {label(age)}, as the years lived are. Convert it.")
    per = re.search(r"\bper (10+(?: 000)*|1(?: 000)+)\b", column.heading.words.replace("thousand", "1000"))
    young = [number / int(per[1].replace(" ", "") if per else 1) for number in numbers_in(column, is_dash)]
    if max(young) > 1 and not says("per (?:head|capita|female|woman)"):
        raise InputError(f'{place} is above 1 a year. Put "per 1000" or "per head" in its heading, whichever it is.')
    return column, young


def _radix(columns: Sequence[Column], lived: Column, first: Fraction, width: Fraction) -> tuple[Fraction, str]:
    """The number of births whose years the table counts, and where that number comes from."""
    if survivors := _survivors(columns):
        column = only(survivors, "the survivors")
        radix = numbers_in(column._replace(cells=column.cells[:1]))[0]
        if not radix * width / 100 < first <= radix * width:
            raise InputError(
                f"{lived.cells[0].place}: {column.cells[0].text} newborns cannot live {float(first):g} years in the"
                f" first age group. Give {label(lived)} and {label(column)} for the same number of births."
            )
        return radix, f"from {label(column)}"
    if usual := _usual_radix(first, width):
        return Fraction(usual), "which is assumed"
    raise InputError(
        f"{lived.cells[0].place}: {label(lived)} does not show how many births lived these years. Add a column lx with"
        " that number at age 0. If the column counts survivors, and births are per step, head them lx and mx."
    )


def _first_group(age: Column, starts: Sequence[Fraction]) -> int:
    """The number of rows that make up the first age group: two where infants have a row of their own."""
    width = starts[-1] - starts[-2]
    count = max(1, sum(start < width for start in starts))
    for row, (cell, start) in enumerate(zip(age.cells, starts, strict=True)):
        is_part = 0 < row < count and start > starts[row - 1]
        if not is_part and start != max(0, row - count + 1) * width:
            raise InputError(
                f"{cell.place}: a matrix needs every age group from 0, each {float(width):g} wide like the last. Only"
                " the first may be split into parts."
            )
    return count


def _model(
    lived: Sequence[Fraction], young: Sequence[Fraction], width: Fraction, is_open: bool, name: str
) -> LifeCycle:
    """The birth-flow Leslie matrix of years lived per birth, whose R0 is the sum of L m.

    Survival is s(x) = L(x+1)/L(x), and the first row is L(0) (m(x) + s(x) m(x+1))/2. An open last group is entered
    and kept at one rate, which leaves it the years that the table gives it.
    """
    ages = [f"{float(place * width):g}".replace(".", "_") for place in range(len(lived))]
    rates = [later / earlier for earlier, later in itertools.pairwise(lived)]
    parameters: dict[str, object] = {"L_0": {"value": lived[0], "meaning": "years lived in the first group per birth"}}
    if is_open:
        rates[-1] = lived[-1] / (lived[-2] + lived[-1])
    for age, rate in zip(ages, rates, strict=False):
        parameters[f"s_{age}"] = {"value": rate, "meaning": f"survival from age group {age}", "range": [0, 1]}
    for age, rate in zip(ages, young, strict=True):
        if rate:
            parameters[f"m_{age}"] = {"value": rate, "meaning": f"daughters a year in age group {age}"}
    stay = [f"s_{age}" for age in ages[:-1]]
    stay.append(stay[-1] if is_open else "0")
    births = [f"m_{age}" if rate else "0" for age, rate in zip(ages, young, strict=True)]
    row = [f"L_0*({now} + {s}*{then})/2" for now, s, then in zip(births, stay, [*births[1:], births[-1]], strict=True)]
    stages = [f"age{age}" for age in ages]
    return leslie(
        stay if is_open else stay[:-1], row, plus_group=is_open, name=name, stages=stages, parameters=parameters
    )


def birth_flow(
    columns: Sequence[Column], years: Column, age: Column, starts: Sequence[Fraction], is_open: bool, name: str
) -> Reading:
    """The table's model, with how it was read. A last group that outlives the one before can only be open."""
    width, count = starts[-1] - starts[-2], _first_group(age, starts)
    column, young = _fertility(columns, age)
    if any(young[:count]):
        raise InputError(f"{column.cells[0].place}: the first age group has births. Use narrower age groups.")
    lived = numbers_in(years)
    lived, young = [sum(lived[:count], Fraction(0)), *lived[count:]], young[count - 1 :]
    is_open = bool(lived[-1]) and (is_open or lived[-1] > lived[-2])
    for cell, (earlier, later) in zip(years.cells[count:], itertools.pairwise(lived), strict=True):
        if later > earlier and not (cell is years.cells[-1] and earlier):
            raise InputError(f"{cell.place}: {label(years)} rises to {cell.text}, which only an open last group can.")
    radix, source = _radix(columns, years, lived[0], width)
    lived = [number / radix for number in lived if number]
    if not any(young[: len(lived)]):
        raise InputError(f"{column.head.place}: no age group has both years lived and births.")
    remarks = [
        f"{label(years)} is the years lived in each age group by {float(radix):.10g} born, {source}",
        f"{label(column)} is births a year, all taken to be daughters",
        f"one step is {float(width):g} {'unit' if width == 1 else 'units'} of age, with births throughout",
    ]
    if count > 1:
        remarks.append(f"the first {count} rows are one group")
    remarks.append(f"the last group is {'open' if is_open else 'closed'}")
    if column.heading.says("asfr") and not column.heading.says(_DAUGHTERS):
        warn(f"{label(column)} usually counts sons too, but was read as daughters. If it does, {_BOTH_SEXES}.")
    model = _model(lived, young[: len(lived)], width, is_open, name)
    return Reading(model, [*remarks, *left_out(columns, (age, years, column, *_survivors(columns)))])
