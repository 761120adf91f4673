"""The greatest yield of a harvest, by following the equilibria as its control changes, round folds and corners."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from symbolic.errors import Undefined
from symbolic.models.dynamics import Dynamics, control_of, dynamics_of
from symbolic.models.life_cycle import LifeCycle
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics.continuation import Axis, Continuation
from symbolic.numerics.equilibria import find_equilibria, polished
from symbolic.numerics.roots import newton
from symbolic.numerics.rules import float_rules, float_step, rule_values
from symbolic.numerics.site import Site, at_site
from symbolic.quantities.harvest.facts import Best, Catch, NoMaximum, Shape, catch_of, control_range
from symbolic.quantities.harvest.numeric.summit import Height, rough_summit, summit

_FARTHEST = 22  # How far any logarithm is followed once the yield has ceased to rise.
_AT_END = 1e-7  # The distance from an end of the control's range, as a share of its size, that counts as the end.
_LOST = "the equilibrium could not be followed to the greatest yield"


class YieldCurve:
    """The yield along one curve of equilibria. Its points are those of a `Continuation` in the control."""

    def __init__(self, site: Site, start: list[Real], value: Fraction) -> None:
        model, self.control = site.model, control_of(site.model)
        system, axis = dynamics_of(model), Axis.within(control_range(model), value)
        self.curve = Continuation(site, system, start, self.control, axis)
        self.present = np.flatnonzero(self.curve.present).tolist()
        self.start = np.append(self.curve.logarithms, axis.position(axis.own))
        self.ends = [end for end in control_range(model) if end is not None]
        self._size = float(self.ends[1] - self.ends[0]) if len(self.ends) > 1 else abs(axis.own) or 1
        formulas = (*(system.changes[place] for place in self.present), catch_of(model))
        self._balance = Dynamics(True, (*system.variables, self.control), formulas, system.seasons)
        self._catch = float_step(self._balance._replace(rules=formulas[-1:]), self.curve.constants)

    def values(self, points: np.ndarray) -> np.ndarray:
        """Every variable and the control."""
        return np.array(list(self.curve.values(points).values()))

    def heights(self, points: np.ndarray) -> np.ndarray:
        """The yield at some points."""
        return self._catch(self.values(points), {})[0]

    def end_near(self, point: np.ndarray) -> Fraction | None:
        """The end of the control's range at which a point lies, or None."""
        control = self.curve.axis.value(point[-1])
        return next((end for end in self.ends if abs(control - end) < _AT_END * self._size), None)

    def _is_sound(self, points: np.ndarray) -> np.ndarray:
        """Whether the yield does not hang on the last digits, as it does just above a threshold."""
        own, moved = self.heights(points), self.heights(np.concatenate([points[:-1] + 1e-8, points[-1:]]))
        return np.abs(moved - own) <= 1e-4 * np.abs(own)

    def _onward(self, direction: int) -> Iterator[np.ndarray]:
        highest, mark = -np.inf, self.start
        for stretch in self.curve.walk(self.start, direction, self._is_sound):
            for point, height in zip(stretch.T, self.heights(stretch), strict=True):
                yield point
                if height > 1.01 * highest:
                    highest, mark = max(height, 0), point
                if np.abs(point - mark).max() > _FARTHEST or self.end_near(point) is not None:
                    return

    @functools.cached_property
    def points(self) -> np.ndarray:
        """The points of the whole curve, in order, as columns."""
        with np.errstate(all="ignore"):
            return np.column_stack([*reversed(list(self._onward(-1))), self.start, *self._onward(1)])

    @functools.cached_property
    def highest(self) -> float:
        """The greatest yield among the points."""
        with np.errstate(all="ignore"):
            return float(np.nan_to_num(self.heights(self.points)).max())

    def solver(self, site: Site, anchor: np.ndarray, pinned: int) -> Callable[[Real], Catch]:
        """The equilibrium near `anchor` with one variable, or the control, at a value, to the precision of the call.

        Floats at the anchor give Newton's matrix once, and each call starts where the last one ended.
        """
        places = [*self.present, len(self.curve.present)]
        free = [place for place in range(len(places)) if place != pinned]
        state, fine = self.values(anchor).tolist(), site.with_digits(2 * site.digits)
        rates = (self.values(anchor + 1e-6) - self.values(anchor - 1e-6))[places] / 2e-6
        inverse = rates[free, None] * np.linalg.pinv(self.curve.jacobian(anchor)[:, free], 1e-14)

        def per_head(values: list[Real]) -> list[Real]:
            changes = rule_values(fine, self._balance, values, self._balance.rules[:-1])
            return [change / values[place] for change, place in zip(changes, self.present, strict=True)]

        def correction(residuals: list[Real]) -> list[Real]:
            largest = max(map(abs, residuals))
            return [largest * step for step in (inverse @ [float(one / largest) for one in residuals]).tolist()]

        def solve(value: Real) -> Catch:
            state[places[pinned]] = value
            try:
                state[:] = newton(per_head, state, mp.dps, moving=[places[one] for one in free], correction=correction)
            except Undefined:
                raise Undefined(_LOST) from None
            return Catch(rule_values(fine, self._balance, state, self._balance.rules[-1:])[0], state[:-1], state[-1])

        return solve


def _trial_values(site: Site) -> list[Fraction]:
    own, (low, high) = site.values[control_of(site.model)], control_range(site.model)
    if low is not None and high is not None:
        values = [own, *(low + (high - low) * Fraction(share) for share in ("0.001", "0.3", "0.999"))]
    else:
        end = low if low is not None else high or Fraction(0)
        distance = own - end or Fraction(1 if high is None else -1)
        values = [own, *(end + distance * Fraction(10) ** power for power in (-3, -8, 2))]
    return [value for value in values if (low is None or value > low) and (high is None or value < high)]


def _positive_equilibria(site: Site) -> list[list[Real]]:
    """A life cycle's damped orbit mostly finds one, which spares the search. Its stages need not all be present."""
    system = dynamics_of(site.model)
    if not isinstance(site.model, LifeCycle):
        return [state for state in find_equilibria(site, system) if all(state)]
    rules, state = float_rules(site, system), np.ones(len(system.variables))
    with np.errstate(all="ignore"):
        for _ in range(200):
            state = (state + rules(state)) / 2
    hints = [state.tolist()] if np.isfinite(state).all() else []
    searches = (find_equilibria(site, system, hints, search=search) for search in (False, True))
    return next(filter(None, (list(filter(any, found)) for found in searches)), [])


@at_site
def highest_curve(site: Site) -> YieldCurve:
    """The highest of the curves through the positive equilibria, at the first value of the control that has any."""
    for value in _trial_values(site):
        moved = Site(site.model, {**site.values, control_of(site.model): value}, 5)
        try:
            with moved.precision():
                states = _positive_equilibria(moved)
        except Undefined:
            continue
        if states:
            return max((YieldCurve(site, one, value) for one in reversed(states[-3:])), key=lambda one: one.highest)
    raise NoMaximum("no harvest that was tried leaves a positive equilibrium")


@at_site
def greatest_yield(site: Site) -> Best:
    """The equilibrium whose yield is greatest. Raises NoMaximum if there is none."""
    own = highest_curve(site)
    if not own.highest > 0:
        raise NoMaximum("no equilibrium has a positive yield")
    if own.points.shape[1] < 2:
        raise Undefined(_LOST)
    with np.errstate(all="ignore"):
        heights = np.nan_to_num(own.heights(own.points))
        for last, inner in ((0, 1), (-1, -2)):
            if heights[last] >= own.highest * (1 - 1e-12):
                return _at_end(site, own, own.points[:, last], own.points[:, inner])
        top = int(heights.argmax())
        return _refined(site, own, own.points[:, top - 1 : top + 2])


def _at_end(site: Site, own: YieldCurve, last: np.ndarray, inner: np.ndarray) -> Best:
    """The yield is greatest at the last point of the curve."""
    if (end := own.end_near(last)) is None:
        raise NoMaximum("the yield keeps rising toward the control at which the positive equilibrium ends")
    system, formula = dynamics_of(site.model), catch_of(site.model)

    def caught(control: Fraction, start: np.ndarray) -> Catch:
        moved = site.with_values({own.control: control}, is_near=False)
        state = polished(moved, system, start.tolist())
        return Catch(rule_values(moved, system, state, [formula])[0], state, to_mpf(control))

    before, after = own.curve.states(inner), own.curve.states(last)
    staying = np.where(after < 0.99 * before, 0, after)  # One that still falls here vanishes at the end.
    return Best(Shape.END, caught(end, staying), (caught(Fraction(own.values(inner)[-1]), before),))


def _refined(site: Site, own: YieldCurve, points: np.ndarray) -> Best:
    """Between the neighbours of the highest point, along the entry that moves most steadily."""
    moves = np.diff(points, axis=1)
    pinned = int((np.abs(moves).min(axis=1) * (np.sign(moves[:, 0]) == np.sign(moves[:, 1]))).argmax())
    points, is_control = points[:, points[pinned].argsort()], pinned == len(points) - 1
    marks = own.values(points)[[*own.present, -1][pinned]]

    def rough(value: float) -> np.ndarray | None:
        guess = np.array([np.interp(value, marks, row) for row in points])
        guess[pinned] = own.curve.axis.position(value) if is_control else np.log(value)
        point, is_found = own.curve.corrected(guess[:, None], pinned)
        return point[:, 0] if is_found[0] else None

    def height(value: float) -> float:
        return -np.inf if (point := rough(value)) is None else float(own.heights(point))

    @functools.cache
    def solver(anchor: float) -> Callable[[Real], Catch]:
        if (point := rough(anchor)) is None:
            raise Undefined(_LOST)
        return own.solver(site, point, pinned)

    def near(anchor: float) -> Height:
        return lambda value: solver(anchor)(value).amount

    width, place = marks[-1] - marks[0], rough_summit(height, marks[0], marks[-1])
    others = tuple(solver(mark)(mp.mpf(mark)) for mark in (0.9 * marks[0] + 0.1 * place, 0.9 * marks[-1] + 0.1 * place))
    if not (found := summit(near, place, width)):
        raise NoMaximum("the yield keeps rising toward the control at which the positive equilibrium ends")
    return Best(found[0], solver(place - 2e-4 * width if found[0] is Shape.CORNER else place)(found[1]), others)
