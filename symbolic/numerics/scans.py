"""Where a function of one number changes its sign or is greatest, by a scan. It may have no value at some points."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TypeVar

import sympy

from symbolic.errors import Undefined
from symbolic.notation.types import Real
from symbolic.numerics.site import Site

Bracket = tuple[float, float]
Answer = TypeVar("Answer")
_WIDTH = 1e-3  # Of a bracket that a finer method takes over, relative to its ends.
_GOLDEN = 0.381966  # The smaller part of the golden section.


def scan_grid(site: Site, parameter: sympy.Symbol) -> list[float]:
    """Points across a parameter's range: dense near its value, and reaching 30 decades either way."""
    low, high = site.model.parameter(parameter.name).bounds
    value = float(site.values[parameter])
    factors = [10.0**power for power in (-30, -15, -8, -4, -2, -1, -0.5, -0.2, 0, 0.2, 0.5, 1, 2, 4, 8, 15, 30)]
    if low is not None and high is not None:
        points = [float(low + (high - low) * Fraction(step, 16)) for step in range(17)]
        points += [float(low) + float(high - low) * factor for factor in factors[:5]]
    else:
        end = float(low if low is not None else high if high is not None else 0)
        signs = (1,) if low is not None else (-1,) if high is not None else (1, -1)
        points = [end, *(end + sign * (abs(value - end) or 1) * factor for sign in signs for factor in factors)]
    return sorted({value, *points})


def sampled(function: Callable[[float], Answer]) -> Callable[[float], Answer | None]:
    """The function with a memory, and with None where it is undefined."""

    @functools.cache
    def answer(point: float) -> Answer | None:
        try:
            return function(point)
        except Undefined:
            return None

    return answer


def bisected(test: Callable[[float], object], near: float, far: float, width: float) -> Bracket:
    """A bracket of a point at which the test's answer differs from that at `near`. `width` is relative to its ends."""
    first = test(near)
    for _ in range(200):
        if abs(far - near) <= width * max(abs(near), abs(far)):
            break
        is_wide = near * far > 0 and not 0.25 < near / far < 4
        middle = math.copysign(math.sqrt(abs(near)) * math.sqrt(abs(far)), near) if is_wide else (near + far) / 2
        near, far = (middle, far) if test(middle) == first else (near, middle)
    return near, far


def _defined_part(answer: Callable[[float], object], near: float, far: float, width: float) -> Bracket | None:
    """An interval without the end at which the answer is None; None if it is so at both."""

    def is_undefined(point: float) -> bool:
        return answer(point) is None

    def edge(inside: float, outside: float) -> float:
        if outside == 0 and not is_undefined(inside * width):  # No bracket of 0 is narrow relative to its ends.
            return inside * width
        return bisected(is_undefined, inside, outside, width)[0]

    if is_undefined(near):
        return None if is_undefined(far) else (edge(far, near), far)
    return near, edge(near, far) if is_undefined(far) else far


def turning_points(
    test: Callable[[float], bool | None], intervals: Iterable[Bracket], width: float, edge_width: float = 1e-2
) -> Iterator[Bracket]:
    """For each interval in which a test changes its answer, a narrow bracket of the change.

    The answer may change just before it ceases to exist, so that edge is first found to within `edge_width`.

    >>> [round(low, 3) for low, _ in turning_points(lambda x: 2 < x < 5, [(1, 3), (3, 4), (4, 8)], 1e-6)]
    [2.0, 5.0]
    """
    answer = sampled(test)
    for interval in intervals:
        ends = _defined_part(answer, *interval, edge_width)
        if ends and answer(ends[0]) != answer(ends[1]):
            yield bisected(answer, *ends, width)


def nearest_crossing(function: Callable[[float], Real], points: Sequence[float], start: float) -> Bracket | None:
    """A bracket of the root nearest to `start`. A change of sign at a pole or a jump is none.

    >>> low, high = nearest_crossing(lambda x: (x - 3) / (x - 1.1), [0.5, 1, 2, 4], 1)
    >>> low <= 3 <= high
    True
    """
    value, best = sampled(function), None

    def distance(ends: Bracket) -> float:
        return min(abs(end - start) for end in ends)

    def is_positive(point: float) -> bool | None:
        return None if (own := value(point)) is None else bool(own > 0)

    def is_root(low: float, high: float) -> bool:
        """Across a root the function's rise shrinks with the bracket."""
        wide, narrow = (low, high), bisected(is_positive, low, high, _WIDTH / 10)
        ends = [own for end in (*wide, *narrow) if (own := value(end)) is not None]
        return len(ends) == 4 and abs(ends[3] - ends[2]) < 0.75 * abs(ends[1] - ends[0])

    for interval in sorted(itertools.pairwise(points), key=distance):
        if best and distance(interval) >= distance(best):
            break
        for low, high in turning_points(is_positive, [interval], _WIDTH, _WIDTH):
            if (not best or distance((low, high)) < distance(best)) and is_root(low, high):
                spare = 1e-9 * (high - low)  # The root may be one of the points, where rounding decides the sign.
                best = low - spare, high + spare
    return best


def golden_section(height: Callable[[float], Real], low: float, high: float, share: float) -> tuple[float, ...]:
    """Three increasing points that span `share` of an interval at most. The function is greatest at the middle one."""
    width, inner = abs(high - low), low + _GOLDEN * (high - low)
    level = height(inner)
    while abs(high - low) > share * width:
        trial = inner + _GOLDEN * (high - inner)
        if (own := height(trial)) > level:
            low, inner, level = inner, trial, own
        else:
            low, high = trial, low
        if abs(high - inner) < abs(low - inner):
            low, high = high, low
    return min(low, high), inner, max(low, high)


def highest_bracket(function: Callable[[float], Real], points: Sequence[float]) -> Bracket | None:
    """A narrow bracket of the greatest value, or None if that lies at an end of the points at which there is one.

    >>> low, high = highest_bracket(lambda x: x * (5 - x), [0.5, 1, 2, 4, 8])
    >>> low < 2.5 < high < 2.6
    True
    """
    value = sampled(function)

    def height(point: float) -> Real:
        return -math.inf if (own := value(point)) is None else own

    parts = filter(None, (_defined_part(value, *pair, _WIDTH) for pair in itertools.pairwise(points)))
    tried = {point for low, high in parts for point in (low, (low + high) / 2, high)}
    known = sorted(point for point in tried if value(point) is not None)
    top = known.index(max(known, key=height)) if known else 0
    if not 0 < top < len(known) - 1:
        return None
    low, _, high = golden_section(height, known[top - 1], known[top + 1], _WIDTH)
    return low, high
