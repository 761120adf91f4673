"""Differential equations integrated to the working precision."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import mpmath

from symbolic.errors import Undefined
from symbolic.numerics.roots import Vector

_MOST_STEPS = 300


def integrate(rates: Vector, start: Sequence[Any], duration: Any) -> list[Any]:
    """Gragg, Bulirsch and Stoer's extrapolation of the midpoint rule, halving the step until it converges.

    >>> print(mpmath.nstr(integrate(lambda state: state, [mpmath.mpf(1)], 1)[0], 10))
    2.718281828
    """
    tolerance, state = mpmath.eps * 10**4, list(start)
    with mpmath.workprec(mpmath.mp.prec * 5 // 4 + 20):
        remaining = step = mpmath.mpf(duration)
        for _ in range(_MOST_STEPS):
            if not remaining:
                return state
            speed = max((abs(rate / entry) for rate, entry in zip(rates(state), state) if entry), default=0)
            step = min(2 * step, remaining, 1 / speed if speed else remaining)
            if following := _extrapolated(rates, state, step, tolerance):
                state, remaining = following, remaining - step
            else:
                step /= 4
    raise Undefined("the solution changes too fast to integrate over this time")


def _extrapolated(rates: Vector, state: list[Any], step: Any, tolerance: Any) -> list[Any] | None:
    row: list[list[Any]] = []
    first = rates(state)
    for level in range(1, mpmath.mp.dps // 2 + 4):
        small = step / (2 * level)
        before, now = state, [entry + small * rate for entry, rate in zip(state, first)]
        try:
            for _ in range(2 * level - 1):
                before, now = now, [entry + 2 * small * rate for entry, rate in zip(before, rates(now))]
        except Undefined:
            return None
        better = [now]
        for back, earlier in enumerate(row, 1):
            weight = mpmath.mpf((level - back) ** 2) / (level**2 - (level - back) ** 2)
            better.append([new + (new - old) * weight for new, old in zip(better[-1], earlier)])
        if row and all(abs(new - old) <= tolerance * abs(new) for new, old in zip(better[-1], row[-1])):
            return better[-1]
        row = better
    return None
