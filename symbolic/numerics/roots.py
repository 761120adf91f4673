"""Roots of functions, by Newton's method and by bracketing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import mpmath

from symbolic.errors import Undefined


def newton(function: Callable[[list[Any]], list[Any]], start: Sequence[Any], steps: int = 60) -> list[Any]:
    """A root near `start`, to the working precision. The Jacobian comes from differences."""
    point = list(start)
    small, previous = mpmath.sqrt(mpmath.eps), mpmath.inf
    for _ in range(steps):
        values = function(point)
        if not any(values):
            return point
        scales = [abs(entry) or mpmath.mpf(1) for entry in point]
        columns = []
        for position, scale in enumerate(scales):
            moved = [entry + small * scale * (position == other) for other, entry in enumerate(point)]
            columns.append([(new - old) / small for new, old in zip(function(moved), values)])
        try:
            if len(point) == 1:
                changes = [values[0] / columns[0][0]]
            else:
                rows = [[entry / max(map(abs, row)) for entry in (*row, value)] for *row, value in zip(*columns, values)]
                changes = list(mpmath.lu_solve([row[:-1] for row in rows], [row[-1] for row in rows]))
        except (ZeroDivisionError, TypeError):
            break
        point = [entry - change * scale for entry, change, scale in zip(point, changes, scales)]
        size = max(map(abs, changes))
        if size < 10**8 * mpmath.eps or previous / 4 < size < small:
            return point
        previous = size
    raise Undefined("Newton's method finds no root of the defining equation")


def bracketed(function: Callable[[Any], Any], low: Any, high: Any) -> Any:
    """The root between two points at which the function has opposite signs, by the Anderson–Björck method."""
    at_low, at_high = function(low), function(high)
    if not at_low or not at_high:
        return high if at_low else low
    for step in range(8 * mpmath.mp.prec):
        middle = (low + high) / 2 if step % 8 == 7 else (low * at_high - high * at_low) / (at_high - at_low)
        value = function(middle)
        if not value or (step % 8 != 7 and abs(middle - high) <= 10**4 * mpmath.eps * abs(middle) and step > 1):
            return middle
        if (value > 0) == (at_high > 0):
            shrink = 1 - value / at_high
            at_low *= shrink if shrink > 0 else 0.5
        else:
            low, at_low = high, at_high
        high, at_high = middle, value
    return high
