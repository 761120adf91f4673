"""Whether every long enough product of some non-negative matrices is positive."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from symbolic.errors import TooLarge
from symbolic.models.graph import Link

_MOST_SETS = 200_000  # The sets of stages can be exponentially many, so the search stops here.


class Ergodicity(NamedTuple):
    """Either the least `length` at which every product is positive, or a `word` whose repeats never are."""

    length: int | None
    word: tuple[int, ...] = ()


def ergodicity(size: int, patterns: Sequence[Collection[Link]]) -> Ergodicity:
    """Follow the set of occupied stages from each single stage. The set is ergodic if all routes fill every stage.

    >>> ergodicity(2, [{(0, 0), (0, 1), (1, 0)}, {(1, 1), (0, 1), (1, 0)}])
    Ergodicity(length=None, word=(1, 0))
    """
    full = (1 << size) - 1
    columns = [
        [sum(1 << row for row, column in links if column == stage) for stage in range(size)] for links in patterns
    ]

    def after(occupied: int, letter: int) -> int:
        reached = 0
        for stage in range(size):
            reached |= columns[letter][stage] if occupied >> stage & 1 else 0
        return reached

    for letter in range(len(patterns)):
        if after(full, letter) != full or not all(columns[letter]):  # A row or a column of zeros.
            return Ergodicity(None, (letter,))
    depth = {full: 0}
    for start in (1 << stage for stage in range(size)):
        route, letters = {start: 0}, [0]
        while start not in depth:
            occupied = next(reversed(route))
            if letters[-1] == len(patterns):
                depth[occupied] = 1 + max(depth[after(occupied, letter)] for letter in range(len(patterns)))
                del route[occupied], letters[-1]
            elif (reached := after(occupied, letters[-1])) in route:
                return Ergodicity(None, tuple(letters[route[reached] :]))
            elif reached in depth:
                letters[-1] += 1
            else:
                route[reached] = len(letters)
                letters.append(0)
            if len(depth) + len(route) > _MOST_SETS:
                raise TooLarge("the products have too many different patterns to follow")
    return Ergodicity(max(1, *(depth[1 << stage] for stage in range(size))))
