"""The highest point of a function of one number that may have a corner there."""

from __future__ import annotations

from collections.abc import Callable

from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics.roots import bracketed
from symbolic.numerics.scans import golden_section
from symbolic.quantities.harvest.facts import Shape

Height = Callable[[Real], Real]
_NARROW = 2e-5  # The share of a bracket to which floats can place a smooth peak, with a margin.


def rough_summit(rough: Callable[[float], float], low: float, high: float) -> float:
    """Where a function is greatest between two points, to five digits of their distance."""
    return golden_section(rough, low, high, _NARROW)[1]


def summit(near: Callable[[float], Height], place: float, width: float) -> tuple[Shape, Real] | None:
    """The shape and place of a maximum to the working precision, or None if the function does not turn there.

    `near` gives the function on the smooth piece that holds a point. `place` is as `rough_summit` gives it for `width`.
    """
    tolerance, centre = +mp.eps, mp.mpf(place)
    with mp.workprec(mp.prec * 3 // 2):
        for reach in (5 * _NARROW * width, 100 * _NARROW * width):
            left, right = near(place - 2 * reach), near(place + 2 * reach)
            with mp.workdps(30):
                lefts, rights = (
                    [side(centre + turn * reach * count) for count in (1, 2, 3)]
                    for turn, side in ((-1, left), (1, right))
                )
                inner, outer = (lefts[at] - lefts[at + 1] + rights[at] - rights[at + 1] for at in (0, 1))
            if lefts[0] > lefts[1] and rights[0] > rights[1]:
                break
        else:
            return None
        if inner > 0.8 * outer:  # Beside a smooth peak, these two falls are as 3 to 5.
            return Shape.CORNER, _corner(left, right, centre, mp.mpf(reach), width, tolerance)
        height, step = near(place), width * mp.sqrt(tolerance)
    return Shape.PEAK, bracketed(lambda point: _rise(height, point, step), centre - 2 * reach, centre + 2 * reach)


def _rise(height: Height, point: Real, step: Real) -> Real:
    with mp.workprec(mp.prec * 3 // 2):
        return height(point + step) - height(point - step)


def _corner(left: Height, right: Height, centre: Real, reach: Real, width: float, tolerance: Real) -> Real:
    """Where the chords on the two sides cross. Each crossing doubles the digits."""
    while True:
        before, after = left(centre - reach), right(centre + reach)
        rise, fall = before - left(centre - 2 * reach), after - right(centre + 2 * reach)
        centre += reach * (after - before + fall - rise) / (rise + fall)
        if (reach / width) ** 2 < tolerance:
            return centre
        reach = width * max((reach / width) ** 1.5, mp.sqrt(tolerance) / 2)
