"""Roughly where an equilibrium changes its stability or ends, as one parameter moves."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import sympy

from symbolic.notation.floats import float_function
from symbolic.notation.types import Real
from symbolic.numerics.continuation import Axis, Continuation
from symbolic.numerics.floats import state_jacobians
from symbolic.numerics.site import Site
from symbolic.quantities.equilibria.numeric.states import Space

DECADES = 5  # Further from its own value, a parameter describes another population.
_REACH = DECADES * math.log(10)
_STALLED = 2e-6  # How far the parameter still moves while a variable's logarithm moves by 1, where the curve ends.
_FINER = 47  # Points between two neighbours.


class Sighting(NamedTuple):
    """Stability changes between two values, or the equilibrium ends just past the second."""

    values: tuple[float, float]
    states: tuple[list[float], list[float]]
    is_end: bool


class Lookout:
    """An equilibrium followed to either side, as far as a fold or the point at which a variable vanishes."""

    def __init__(self, site: Site, space: Space, state: Sequence[Real], parameter: sympy.Symbol) -> None:
        axis = Axis.within(site.model.parameter(parameter.name).bounds, site.values[parameter])
        self.curve = Continuation(site, space.reduced, space.kept(state), parameter, axis)
        self.dropped = [float_function(space.formulas[total.dropped], self.curve.constants) for total in space.totals]

    def sightings(self) -> Iterator[Sighting]:
        """Where the equilibrium ends, and then where its stability changes."""
        origin, reaches = self.curve.axis.position(self.curve.axis.own), {1: _REACH, -1: _REACH}
        if math.isinf(origin):  # From an end of the range, the walk starts just inside it.
            side = 1 if origin > 0 else -1
            origin, reaches = 1.5 * side * _REACH, {-side: 2.5 * _REACH}
        walks = [self._walk(np.append(self.curve.logarithms, origin), *way) for way in reaches.items()]
        for walk, has_ended in walks:
            if has_ended:
                earlier = np.abs(np.abs(walk[-1] - walk[-1, -1]) - 3e-3).argmin()
                yield self._sighting(walk[:, earlier], walk[:, -1], is_end=True)
        points = np.concatenate([walk for walk, _ in walks], axis=1)
        for near, far in self._changes(points[:, points[-1].argsort()]):
            finer = np.column_stack([near, self.curve.between(near, far, _FINER), far])
            yield self._sighting(*next(self._changes(finer), (near, far)), is_end=False)

    def _is_allowed(self, points: np.ndarray) -> np.ndarray:
        """Whether the variables that the totals give are not negative."""
        is_allowed, noise = np.ones(points.shape[1], dtype=bool), 1e-9 * self.curve.states(points).max(axis=0)
        for rest in self.dropped:
            is_allowed &= rest(self.curve.values(points)) > -noise
        return is_allowed

    def _walk(self, start: np.ndarray, direction: int, reach: float) -> tuple[np.ndarray, bool]:
        """The points in one direction, and whether the equilibrium gave out within the reach."""
        points = start[:, None]
        for stretch in self.curve.walk(start, direction, self._is_allowed):
            points = np.concatenate([points, stretch], axis=1)
            distances, moves = direction * (points[-1] - start[-1]), np.diff(points, axis=1)
            stalls = np.flatnonzero(direction * moves[-1] < _STALLED * np.abs(moves).max(axis=0))
            if stalls.size and distances[stalls[0]] <= reach:
                return self._up_to_turn(points[:, : stalls[0] + 2], direction), True
            if distances.max() > reach:
                return points[:, : (distances > reach).argmax()], False
        return points, True

    def _up_to_turn(self, points: np.ndarray, direction: int) -> np.ndarray:
        """Without the last points, which may lie past a fold, and with others that come close to it."""
        kept = points[:, : max(points.shape[1] - 2, 1)]
        finer = np.column_stack([kept[:, -1], self.curve.between(kept[:, -1], points[:, -1], _FINER)])
        return np.concatenate([kept, finer[:, 1 : (direction * finer[-1]).argmax()]], axis=1)

    def _margins(self, points: np.ndarray, share: float) -> np.ndarray:
        """Positive where a point is unstable, and 0 where that is lost in the rounding of the eigenvalues."""
        states = self.curve.states(points)
        from_zero = 1e-3 * share * states.max(axis=0) + 1e-25
        slopes = state_jacobians(lambda near: self.curve.rules(near, points[-1]), states, from_zero, share)
        is_finite = np.isfinite(slopes).all(axis=(1, 2))
        roots = np.linalg.eigvals(np.where(is_finite[:, None, None], slopes, 0))
        margins = roots.real.max(axis=1) if self.curve.system.is_flow else np.abs(roots).max(axis=1) - 1
        return np.where(is_finite & (np.abs(margins) > 1e-7 * np.abs(roots).max(axis=1)), margins, 0)

    def _verdicts(self, points: np.ndarray) -> np.ndarray:
        """For each point 1 if it is unstable, −1 if it is stable, and 0 if two sizes of difference disagree."""
        first, second = (self._margins(points, share) for share in (1e-5, 3e-5))
        return np.where(np.abs(first - second) < 0.02 * np.abs(first), np.sign(first), 0)

    def _changes(self, points: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The neighbours between which stability changes."""
        verdicts = self._verdicts(points)
        for first, second in itertools.pairwise(np.flatnonzero(verdicts)):
            if verdicts[first] != verdicts[second]:
                yield points[:, first], points[:, second]

    def _sighting(self, near: np.ndarray, far: np.ndarray, *, is_end: bool) -> Sighting:
        values = float(self.curve.axis.value(near[-1])), float(self.curve.axis.value(far[-1]))
        return Sighting(values, (self.curve.states(near).tolist(), self.curve.states(far).tolist()), is_end)
