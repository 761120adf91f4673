"""The greatest yield of a harvest, by following the equilibria as its control changes, round folds and corners."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from symbolic.errors import Undefined
from symbolic.models.dynamics import Dynamics, dynamics_of
from symbolic.models.life_cycle import LifeCycle
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics.equilibria import find_equilibria
from symbolic.numerics.rules import float_rules, float_step, rule_values
from symbolic.numerics.sampling import requirements
from symbolic.numerics.site import Site, at_site
from symbolic.quantities.harvest.facts import Best, Catch, NoMaximum, Shape, catch_of, control_of, control_range
from symbolic.quantities.harvest.numeric.summit import Height, narrowed, summit

_STEP = 0.15
_MOST_POINTS = 150
_FARTHEST = 22
_AT_END = 1e-5
_LOST = "the equilibrium could not be followed to the greatest yield"


class Tracer:
    """A point lists the logarithms of the variables that are present, and last the control on a scale of its own."""

    def __init__(self, site: Site, start: list[Real], value: Fraction) -> None:
        model, control = site.model, control_of(site.model)
        system, self.present = dynamics_of(model), np.flatnonzero(np.array(start, dtype=float))
        needs = [need for need in requirements(model, {}) if need.has(control)]
        formulas = (*(system.changes[place] for place in self.present), catch_of(model), *needs)
        self.system = Dynamics(True, (*system.variables, control), formulas, system.seasons)
        self.rules = float_step(self.system, {key: one for key, one in site.values.items() if key != control})
        self.ends = [end for end in control_range(model) if end is not None]
        self.low, self.high = (
            side * np.inf if end is None else float(end)
            for side, end in zip((-1, 1), control_range(model), strict=True)
        )
        self.unit = (self.high - self.low) / 2 if self.ends[1:] else abs(float(value)) or 1
        self.count = len(self.present)
        self.start = np.array(
            [*np.log(np.array(start, dtype=float)[self.present]), np.arcsinh(float(value) / self.unit)]
        )

    def values(self, points: np.ndarray) -> np.ndarray:
        """Every variable and the control, for points along the first axis."""
        found = np.zeros((len(self.system.variables), *points.shape[1:]))
        found[self.present], found[-1] = np.exp(points[:-1]), self.unit * np.sinh(points[-1])
        return found

    def height(self, point: np.ndarray | None) -> float:
        return -np.inf if point is None else float(self.rules(self.values(point), {})[self.count])

    def _slopes(self, point: np.ndarray, *, per_head: bool = True) -> tuple[np.ndarray, np.ndarray]:
        moves = 1e-7 * np.eye(self.count + 1)
        points = point[:, None] + np.concatenate([np.zeros((self.count + 1, 1)), moves, -moves], axis=1)
        gaps = self.rules(self.values(points), {})[: self.count] / np.exp(points[:-1] if per_head else point[:-1, None])
        return gaps[:, 0], (gaps[:, 1 : self.count + 2] - gaps[:, self.count + 2 :]) / 2e-7

    def corrected(self, guess: np.ndarray, pinned: int) -> np.ndarray | None:
        """The equilibrium that shares one entry with a guess."""
        point, free = guess.copy(), np.arange(self.count + 1) != pinned
        for _ in range(12):
            gaps, slopes = self._slopes(point)
            try:
                step = np.linalg.solve(slopes[:, free], gaps)
            except np.linalg.LinAlgError:
                return None
            point[free] -= step
            if not np.abs(step).max() < 3:
                return None
            if np.abs(step).max() < 1e-8:
                return point
        return None

    def end_near(self, point: np.ndarray) -> Fraction | None:
        return next((end for end in self.ends if abs(self.values(point)[-1] - end) < _AT_END * self.unit), None)

    def _next(self, point: np.ndarray, heading: np.ndarray, length: float) -> np.ndarray | None:
        """A step that pins whichever entry moves most. At a corner that may have to be another."""
        for pinned in np.argsort(-np.abs(heading))[: 1 if length > _STEP / 50 else 4]:
            guess = point + length * heading
            if (control := self.values(guess)[-1]) != (
                inside := np.clip(control, self.low + 1e-7 * self.unit, self.high - 1e-7 * self.unit)
            ):
                share = (np.arcsinh(inside / self.unit) - point[-1]) / (guess[-1] - point[-1])
                if (found := self.corrected(point + share * length * heading, self.count)) is not None:
                    return found
            found = self.corrected(guess, int(pinned)) if abs(heading[pinned]) > 1e-9 else None
            if found is not None and np.abs(found - point).max() < max(3 * length, _STEP) and self._is_sound(found):
                return found
        return None

    def _is_sound(self, point: np.ndarray) -> bool:
        """Whether it is in range, and its yield does not hang on the last digits, as just above a threshold."""
        values = self.values(np.stack([point, point + np.append(np.full(self.count, 1e-8), 0)], axis=1))
        (own, moved), *needs = self.rules(values, {})[self.count :]
        is_allowed = self.low <= values[-1, 0] <= self.high and all(need[0] > 0 for need in needs)
        return bool(is_allowed and abs(moved - own) <= 1e-4 * abs(own))

    def _onward(self, heading: np.ndarray) -> Iterator[np.ndarray]:
        point, length, is_climbing = self.start, _STEP, False
        for _ in range(_MOST_POINTS):
            distance = np.abs(point - self.start).max()
            is_far = distance > _FARTHEST and not is_climbing
            if length < 1e-5 or is_far or (distance and self.end_near(point) is not None):
                return
            found = self._next(point, heading, length)
            if found is None or not (moved := np.abs(found - point).max()):
                length /= 4
                continue
            is_climbing = self.height(found) > 1.01 * self.height(point) > 0
            longest = min(_STEP * max(1, distance - 1), 1 if is_climbing else np.inf)
            point, heading, length = found, (found - point) / moved, min(2 * length, longest)
            yield point

    @functools.cached_property
    def points(self) -> list[np.ndarray]:
        with np.errstate(all="ignore"):
            tangent = np.linalg.svd(np.nan_to_num(self._slopes(self.start)[1]))[2][-1]
            heading = tangent / np.abs(tangent).max()
            return [*reversed(list(self._onward(-heading))), self.start, *self._onward(heading)]

    def finely(self) -> list[np.ndarray]:
        """With points in between, for a figure."""
        guesses = (
            (first + share * (second - first), int(np.abs(second - first).argmax()))
            for first, second in itertools.pairwise(self.points)
            for share in np.linspace(0, 1, 9)[:-1]
        )
        return [*(point for guess in guesses if (point := self.corrected(*guess)) is not None), self.points[-1]]

    def solver(self, site: Site, anchor: np.ndarray, pinned: int) -> Callable[[Real], Catch]:
        """The equilibrium near `anchor` with one variable, or the control, at a value, to the precision of the call.

        Floats at the anchor give Newton's matrix once, and each call starts where the last one ended.
        """
        places, free = [*self.present, -1], [place for place in range(self.count + 1) if place != pinned]
        scales = np.array([*np.exp(anchor[:-1]), self.unit * np.cosh(anchor[-1])])[free]
        inverse = np.linalg.pinv(self._slopes(anchor, per_head=False)[1][:, free], 1e-14) / np.exp(anchor[:-1])
        state, fine = list(map(mp.mpf, self.values(anchor))), site.with_digits(2 * site.digits)

        def solve(value: Real) -> Catch:
            state[places[pinned]], tolerance = value, 10**4 * mp.eps * float(scales.max())
            for _ in range(mp.dps):
                *gaps, amount = rule_values(fine, self.system, state, self.system.rules[: self.count + 1])
                largest = max(map(abs, gaps)) or 1
                steps = (scales * (inverse @ [float(gap / largest) for gap in gaps])).tolist()
                if largest * max(map(abs, steps)) <= tolerance:
                    return Catch(amount, state[:-1], state[-1])
                for place, step in zip(free, steps, strict=True):
                    state[places[place]] -= largest * step
            raise Undefined(_LOST)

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
def tracers(site: Site) -> list[Tracer]:
    """One from each positive equilibrium, at the first value of the control that has any."""
    for value in _trial_values(site):
        moved = Site(site.model, {**site.values, control_of(site.model): value}, 5)
        try:
            with moved.precision():
                states = _positive_equilibria(moved)
        except Undefined:
            continue
        if states:
            return [Tracer(site, state, value) for state in reversed(states[-3:])]
    raise NoMaximum("no harvest that was tried leaves a positive equilibrium")


@at_site
def greatest_yield(site: Site) -> Best:
    with np.errstate(all="ignore"):
        found = [(np.nan_to_num([one.height(point) for point in one.points]), one) for one in tracers(site)]
        heights, tracer = max(found, key=lambda pair: pair[0].max())
        if not heights.max() > 0:
            raise NoMaximum("no equilibrium has a positive yield")
        top = int(heights.argmax())
        return _refined(site, tracer, np.array(tracer.points[max(top - 1, 0) : top + 2]))


def _refined(site: Site, tracer: Tracer, points: np.ndarray) -> Best:
    """Between the neighbours of the highest point, along the entry that moves most steadily."""
    if len(points) < 2:
        raise Undefined(_LOST)
    moves = np.diff(points, axis=0)
    pinned = int((np.abs(moves).min(axis=0) * (np.sign(moves[0]) == np.sign(moves[-1]))).argmax())
    points, entry = points[points[:, pinned].argsort()], [*tracer.present, -1][pinned]
    marks = tracer.values(points.T)[entry]

    def rough(value: float) -> np.ndarray | None:
        guess = np.array([np.interp(value, marks, column) for column in points.T])
        guess[pinned] = np.arcsinh(value / tracer.unit) if pinned == tracer.count else np.log(value)
        return tracer.corrected(guess, pinned)

    @functools.cache
    def solver(anchor: float) -> Callable[[Real], Catch]:
        if (point := rough(anchor)) is None:
            raise Undefined(_LOST)
        return tracer.solver(site, point, pinned)

    def near(anchor: float) -> Height:
        return lambda value: solver(anchor)(value).amount

    width, place = marks[-1] - marks[0], narrowed(lambda value: tracer.height(rough(value)), marks[0], marks[-1])
    others = tuple(solver(mark)(mp.mpf(mark)) for mark in (0.9 * marks[0] + 0.1 * place, 0.9 * marks[-1] + 0.1 * place))
    edges = [point for point, mark in zip(points, marks, strict=True) if abs(place - mark) < 1e-4 * width]
    for point in edges:
        if (end := tracer.end_near(point)) is not None:
            return Best(Shape.END, tracer.solver(site, point, tracer.count)(to_mpf(end)), others)
    is_outermost = len(points) == 2 and edges and tracer.height(edges[0]) >= max(map(tracer.height, points))
    if is_outermost or not (found := summit(near, place, width)):
        raise NoMaximum("the yield keeps rising toward the control at which the positive equilibrium ends")
    return Best(found[0], solver(place - 2e-4 * width if found[0] is Shape.CORNER else place)(found[1]), others)
