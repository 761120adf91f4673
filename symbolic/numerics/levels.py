"""Where a function of one parameter crosses 0 or is greatest, by a scan. It may have no value at some points."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Sequence

from symbolic.errors import Undefined
from symbolic.notation.types import Real, Value
from symbolic.numerics.thresholds import narrowed

Bracket = tuple[float, float]
_WIDTH = 1e-3


def _sampled(function: Callable[[float], Real]) -> Callable[[float], Value]:
    """The function with None where it has no value."""

    @functools.cache
    def value(point: float) -> Value:
        try:
            return function(point)
        except Undefined:
            return None

    return value


def _defined_part(value: Callable[[float], Value], low: float, high: float) -> Bracket | None:
    """An interval without the end at which the function has no value."""
    if value(low) is None and value(high) is None:
        return None
    if value(high) is None:
        return low, narrowed(lambda point: value(point) is None, low, high, _WIDTH)[0]
    return (
        (low, high)
        if value(low) is not None
        else (narrowed(lambda point: value(point) is None, low, high, _WIDTH)[1], high)
    )


def nearest_crossing(function: Callable[[float], Real], points: Sequence[float], start: float) -> Bracket | None:
    """A bracket of the root nearest to `start`. A change of sign at a pole or a jump is none.

    >>> low, high = nearest_crossing(lambda x: (x - 3) / (x - 1.1), [0.5, 1, 2, 4], 1)
    >>> low <= 3 <= high
    True
    """
    value, best, reach = _sampled(function), None, float("inf")
    for pair in sorted(itertools.pairwise(points), key=lambda pair: min(abs(one - start) for one in pair)):
        if min(abs(one - start) for one in pair) >= reach:
            break
        if (
            not (ends := _defined_part(value, *pair))
            or value(ends[0]) * value(ends[1]) > 0
            or value(ends[0]) == value(ends[1])
        ):
            continue
        is_exact = not value(ends[0]) or not value(ends[1])
        low, high = ends if is_exact else narrowed(lambda point: (value(point) or 0) > 0, *ends, _WIDTH)
        if value(low) is None or value(high) is None:
            continue
        is_root = (
            is_exact or abs(value(low) - value(high)) < abs(value(ends[0]) - value(ends[1])) / 2 or (low, high) == ends
        )
        distance = abs((high if not value(high) else low) - start)
        if is_root and distance < reach:
            spare = 1e-9 * (high - low)  # The root may be one of the points, where rounding decides the sign.
            best, reach = (low - spare, high + spare), distance
    return best


def highest_bracket(function: Callable[[float], Real], points: Sequence[float]) -> Bracket | None:
    """A narrow bracket of the greatest value, or None if that lies at an end of the points at which there is one.

    >>> low, high = highest_bracket(lambda x: x * (5 - x), [0.5, 1, 2, 4, 8])
    >>> low < 2.5 < high < 2.6
    True
    """
    value = _sampled(function)
    parts = filter(None, (_defined_part(value, *pair) for pair in itertools.pairwise(points)))
    known = sorted(
        {point for low, high in parts for point in (low, (low + high) / 2, high) if value(point) is not None}
    )
    for _ in range(9):
        place = max(range(len(known)), key=lambda one: value(known[one]), default=0)
        if not 0 < place < len(known) - 1:
            return None
        low, middle, high = known[place - 1 : place + 2]
        known = [one for one in (low, (low + middle) / 2, middle, (middle + high) / 2, high) if value(one) is not None]
    return low, high
