"""What the numbers of a projection matrix look like, and those of things that are mistaken for one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import TypeAlias

from symbolic.models.graph import transposed

Numbers: TypeAlias = Mapping[tuple[int, int], Fraction | float]  # The non-zero entries by (row, column).

_ROUNDED_ONE = 1.05  # Published survival rates out of a stage often sum to a little more than 1.


def _survival(numbers: Numbers) -> Counter[int]:
    """By column, the sum of the entries that stay or advance. Births mostly lie above those, or in the first row."""
    sums: Counter[int] = Counter()
    for (row, column), value in numbers.items():
        if row >= max(column, 1):
            sums[column] += value  # type: ignore[assignment]
    return sums


def is_plausible(numbers: Numbers) -> bool:
    """Whether no stage has more survivors than members, with either columns or rows as "from"."""
    return all(value >= 0 for value in numbers.values()) and any(
        all(total <= _ROUNDED_ONE for total in _survival(view).values()) for view in (numbers, transposed(numbers))
    )


def runs_both_ways(links: Collection[tuple[int, int]]) -> bool:
    """A life cycle needs entries on both sides of the diagonal to close a loop through several stages."""
    return any(row > column for row, column in links) and any(row < column for row, column in links)


def is_life_cycle(numbers: Numbers) -> bool:
    """Whether the numbers look like a projection matrix, with both growth and births."""
    return is_plausible(numbers) and runs_both_ways(numbers)


def is_stepwise(links: Collection[tuple[int, int]]) -> bool:
    """Whether each entry is a birth into the first stage, a stay, or a step to the next stage."""
    return all(row in (0, column, column + 1) for row, column in links)


def is_survival(numbers: Numbers) -> bool:
    """Whether no column sums above 1, beyond rounding."""
    sums: Counter[int] = Counter()
    for (_, column), value in numbers.items():
        sums[column] += value  # type: ignore[assignment]
    return all(total <= _ROUNDED_ONE for total in sums.values())


def are_counts(numbers: Numbers) -> bool:
    """Whole numbers, too large to be rates wherever survival should be."""
    views = (_survival(numbers), _survival(transposed(numbers)))
    return all(value == int(value) for value in numbers.values()) and all(
        len(sums) > 1 and min(sums.values()) > 1 and max(sums.values()) >= 10 for sums in views
    )


def are_pairwise(numbers: Numbers, size: int) -> bool:
    """A full symmetric table with the diagonal of correlations, or that of distances."""
    others = [value for (row, column), value in numbers.items() if row != column]
    if size < 3 or len(others) < size * (size - 1) or numbers != transposed(numbers):
        return False
    diagonal = {numbers.get((place, place), 0) for place in range(size)}
    return (diagonal == {1} and max(others) < 1) or (diagonal == {0} and min(others) > 1)


def starts_with_ages(numbers: Numbers, size: int) -> bool:
    """Whether the first column counts from 0 or 1, and is not the births of a transposed Leslie matrix."""
    ages = [numbers.get((row, 0), 0) for row in range(size)]
    is_turned_leslie = is_stepwise(transposed(numbers)) and is_life_cycle(numbers)
    return size > 2 and ages in (list(range(size)), list(range(1, size + 1))) and not is_turned_leslie


def looks_transposed(links: Collection[tuple[int, int]], numbers: Numbers, size: int) -> bool:
    """Life runs down the matrix and births sit in its first row. A transposed one has it the other way round."""
    down = sum((stage + 1, stage) in links for stage in range(1, size - 1))
    up = sum((stage, stage + 1) in links for stage in range(1, size - 1))
    into_first = sum(row == 0 and column > 1 for row, column in links)
    out_of_first = sum(column == 0 and row > 1 for row, column in links)
    large = [(row, column) for (row, column), value in numbers.items() if value > 1 and row != column]
    by_size = (
        all(column < row for row, column in large)
        and any(column == 0 for _, column in large)
        and (size == 2 or down <= up)
    )
    return (up > down and out_of_first >= into_first) or by_size
