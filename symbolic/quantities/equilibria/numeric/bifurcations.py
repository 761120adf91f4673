"""Bifurcations placed to full precision, and named from the eigenvalues and the rules there."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np
import sympy

from symbolic.errors import Undefined
from symbolic.models.crossings import Crossing
from symbolic.models.dynamics import Dynamics
from symbolic.notation.evaluation import to_fraction
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics import equilibria
from symbolic.numerics.differences import slopes
from symbolic.numerics.equilibria import State, changes_at, corner_gaps
from symbolic.numerics.roots import bracketed, newton
from symbolic.numerics.rules import rule_values
from symbolic.numerics.site import Site, at_site
from symbolic.numerics.spectrum import eigenvalues_of
from symbolic.quantities.equilibria.facts import Bifurcation, Event
from symbolic.quantities.equilibria.numeric.sightings import Lookout, Sighting
from symbolic.quantities.equilibria.numeric.states import Space, determinant

_CLOSE = 1e-15  # Far above the error of a refined value, and far below any real gap.
_LARGEST_JOINT = 4  # Past this many variables, a bracket is quicker than Newton's method on all of them at once.


@at_site
def events(site: Site, space: Space, state: tuple[Real, ...], parameter: sympy.Symbol) -> list[Event]:
    """The bifurcations that an equilibrium meets as a parameter moves, in increasing order."""
    with np.errstate(all="ignore"):
        sightings = list(Lookout(site, space, state, parameter).sightings())
    locator, found = _Locator(site, space, parameter), []
    for sighting in sightings[:8]:
        with contextlib.suppress(Undefined):
            found.append(locator.end(sighting) if sighting.is_end else locator.change(sighting))
    return distinct(found)


def distinct(found: Sequence[Event]) -> list[Event]:
    """The events in increasing order, with those of one value and kind listed once."""
    kept: list[Event] = []
    for event in sorted(found, key=lambda event: event.value):
        if not kept or abs(event.value - kept[-1].value) > _CLOSE * abs(event.value) or event.kind != kept[-1].kind:
            kept.append(event)
    return kept


class _Locator:
    def __init__(self, site: Site, space: Space, parameter: sympy.Symbol) -> None:
        self.site, self.space, self.parameter, self.system = site, space, parameter, space.reduced
        self.level = 0 if space.is_flow else 1

    def moved(self, value: Real) -> Site:
        return self.site.with_values({self.parameter: to_fraction(value)}, is_near=False)

    def _solved(self, value: float, start: Sequence[float], test: Callable[[Site, State], Real]) -> tuple[Real, State]:
        """The equilibrium and the parameter together, so that `test` is 0."""
        present = [place for place, entry in enumerate(start) if entry]

        def residuals(point: list[Real]) -> list[Real]:
            if any(abs(new) > 1e3 * (abs(old) or 1) for old, new in zip(first, point, strict=True)):
                raise Undefined("there is no bifurcation here")  # Far away, an exponential is slow to evaluate.
            site, state = self.moved(point[0]), point[1:]
            changes = changes_at(site, self.system, state)
            return [test(site, state), *(changes[place] / state[place] for place in present)]

        first = [value, *start]
        point = newton(residuals, first, 16, moving=[0, *(1 + place for place in present)])
        state = point[1:]
        is_near = abs(point[0] - value) < 1e-2 * abs(value) + 1e-5 and equilibria.is_same(state, start, 0.1)
        if not is_near or not equilibria.stays_absent(self.moved(point[0]), self.system, state):
            raise Undefined("there is no bifurcation here")
        return point[0], state

    def _instability(self, site: Site, state: State) -> Real:
        return equilibria.instability(site, self.system, state)

    def _singularity(self, site: Site, state: State) -> Real:
        return determinant(equilibria.jacobian(site, self.system, tuple(state)), self.level)

    def _present_part(self, site: Site, state: State) -> mp.matrix:
        """J, less the identity in a map, among the variables that are present."""
        rows, present = equilibria.jacobian(site, self.system, tuple(state)), [one for one, x in enumerate(state) if x]
        part = mp.matrix([[rows[row][column] for column in present] for row in present])
        return part - self.level * mp.eye(len(present))

    def _orientation(self, value: float, state: Sequence[float]) -> bool:
        site = self.moved(mp.mpf(value))
        return any(state) and bool(mp.det(self._present_part(site, list(map(mp.mpf, state)))) > 0)

    def _branch_point(self, value: float, start: Sequence[float]) -> tuple[Real, State]:
        """Where two branches with the same variables cross, the equilibrium's equations are singular.

        Moore's remedy shifts them by one more unknown, which must come out as 0, and asks that the derivatives by the
        variables and the parameter together lose rank.
        """
        present = [place for place, entry in enumerate(start) if entry]

        def residuals(point: list[Real]) -> list[Real]:
            site, state = self.moved(point[0]), point[2:]
            square, changes = self._present_part(site, state), changes_at(site, self.system, state)

            def beside(fine: Site, step: Fraction) -> list[Real]:
                return changes_at(
                    fine.with_values({self.parameter: fine.values[self.parameter] + step}), self.system, state
                )

            by_parameter = slopes(beside, site, Fraction(abs(value) or 1))
            pulls = mp.matrix([by_parameter[place] for place in present])
            shifts = [mp.sqrt(place + 2) for place in present]
            mixed = square + pulls * mp.matrix(shifts).T
            shifted = (changes[place] + (point[1] - 1) * shift for place, shift in zip(present, shifts, strict=True))
            return [mp.det(square), mp.det(mixed), *shifted]

        point = newton(residuals, [value, 1, *start], 12, moving=[0, 1, *(2 + place for place in present)])
        if abs(point[1] - 1) > mp.eps**0.6 or not equilibria.is_same(point[2:], start, 0.1):
            raise Undefined("no two branches cross here")
        return point[0], point[2:]

    def change(self, sighting: Sighting) -> Event:
        (near, far), (first, second) = sighting.values, sighting.states
        if len(first) <= _LARGEST_JOINT:
            if self._orientation(near, first) != self._orientation(far, second):
                with contextlib.suppress(Undefined):
                    return self._named(*self._branch_point(near, first), is_end=False)
            with contextlib.suppress(Undefined):
                return self._named(*self._solved(near, first, self._instability), is_end=False)
        if corner_gaps(self.system):
            with contextlib.suppress(Undefined):
                return self._on_corner(near, first, is_end=False)

        def state_at(value: Real) -> State:
            share = (value - near) / (far - near)
            start = [one + share * (other - one) for one, other in zip(first, second, strict=True)]
            return equilibria.polished(self.moved(value), self.system, start)

        def margin(value: Real) -> Real:
            return self._instability(self.moved(value), state_at(value))

        if margin(mp.mpf(near)) * margin(mp.mpf(far)) > 0:
            raise Undefined("the change was one of rounding")
        value = bracketed(margin, mp.mpf(near), mp.mpf(far))
        return self._named(value, state_at(value), is_end=False)

    def end(self, sighting: Sighting) -> Event:
        """An equilibrium that runs off to infinity, or only leaves the range, has no bifurcation."""
        value, (earlier, last) = sighting.values[1], sighting.states
        if any(new > 3 * old for old, new in zip(earlier, last, strict=True)):
            raise Undefined("the equilibrium grows without bound")
        start = [0 if new < 0.3 * old else new for old, new in zip(earlier, last, strict=True)]
        if corner_gaps(self.system):
            with contextlib.suppress(Undefined):
                return self._on_corner(value, start, is_end=True)
        return self._named(*self._solved(value, start, self._singularity), is_end=True)

    def _on_corner(self, value: float, start: Sequence[float], *, is_end: bool) -> Event:
        gaps = corner_gaps(self.system)
        sizes = rule_values(self.moved(value), self.system, list(map(mp.mpf, start)), gaps)
        gap = min(zip(gaps, sizes, strict=True), key=lambda pair: abs(pair[1]))[0]
        found, state = self._solved(value, start, lambda site, state: rule_values(site, self.system, state, [gap])[0])
        whole = tuple(self.space.whole(self.moved(found), state))
        return Event(self.parameter, found, whole, Bifurcation.BORDER, frozenset(), is_end)

    def _named(self, value: Real, state: State, *, is_end: bool) -> Event:
        site = self.moved(value)
        if abs(value) < _CLOSE * abs(self.site.values[self.parameter]):
            value = mp.mpf(0)
        if any(
            end is not None and abs(value - end) < _CLOSE for end in site.model.parameter(self.parameter.name).bounds
        ):
            raise Undefined("this is the end of the parameter's range")
        rows = equilibria.jacobian(site, self.system, tuple(state))
        roots = eigenvalues_of(rows)
        critical = [root for root in roots if abs(equilibria.leading_margin([root], self.space.is_flow)) < _CLOSE]
        crossings = frozenset(map(self._crossing, critical))
        if not crossings:
            raise Undefined("there is no bifurcation here")
        if len(critical) != (2 if crossings == {Crossing.PAIR} else 1):
            kind = Bifurcation.DEGENERATE
        elif Crossing.REAL in crossings:
            kind = self._steady(site, value, state, rows)
        elif _is_linear(site, self.system, state):
            kind = Bifurcation.DEGENERATE
        elif Crossing.FLIP in crossings:
            kind = Bifurcation.FLIP
        else:
            kind = Bifurcation.HOPF if self.space.is_flow else Bifurcation.NEIMARK_SACKER
        whole = tuple(self.space.whole(site, state))
        return Event(self.parameter, value, whole, kind, crossings, is_end or kind is Bifurcation.FOLD)

    def _crossing(self, root: Real) -> Crossing:
        if abs(root - self.level) < _CLOSE:
            return Crossing.REAL
        return Crossing.PAIR if self.space.is_flow or abs(root + 1) > _CLOSE else Crossing.FLIP

    def _steady(self, site: Site, value: Real, state: State, rows: list[list[Real]]) -> Bifurcation:
        """Sotomayor's conditions: project the rules onto the direction in which the Jacobian is singular."""
        shifted = mp.matrix(rows) - (self.level + mp.eps**0.6) * mp.eye(len(rows))
        right, left = (_null_vector(matrix) for matrix in (shifted, shifted.T))
        if sum(entry for entry, there in zip(right, state, strict=True) if not there) < 0:
            right = [-entry for entry in right]
        scale = max(state) or 1

        # The other variables settle as the state moves along the null vector, which bends its path.
        bordered = mp.matrix([[*row, way] for row, way in zip(shifted.tolist(), left, strict=True)] + [[*right, 0]])

        def pull(site: Site, distance: Real) -> Real:
            point = [max(entry + distance * scale * way, 0) for entry, way in zip(state, right, strict=True)]
            for _ in range(3 if distance and len(state) > 1 else 0):
                steps = mp.lu_solve(bordered, [*changes_at(site, self.system, point), 0])
                point = [
                    entry - step if abs(step) > mp.eps * scale else entry
                    for entry, step in zip(point, steps, strict=False)
                ]
            return abs(mp.fdot(left, changes_at(site, self.system, point))) / scale

        far, near = (pull(site, mp.mpf(10) ** -decades) for decades in (8, 9))
        if near < mp.eps**0.7:  # A whole line of equilibria runs through this one.
            return Bifurcation.DEGENERATE
        step = mp.mpf(10) ** -20
        if pull(self.moved(value + step * (abs(value) or 1)), 0) > _CLOSE * step:
            return Bifurcation.FOLD
        degree = mp.log10(far / near)
        if abs(degree - 3) < 1e-3:
            return Bifurcation.PITCHFORK
        return Bifurcation.TRANSCRITICAL if degree < 3 else Bifurcation.DEGENERATE


def _null_vector(matrix: mp.matrix) -> list[Real]:
    """By inverse iteration on a matrix that is very nearly singular."""
    vector = mp.matrix([mp.sqrt(place + 2) for place in range(matrix.rows)])
    with mp.workprec(2 * mp.prec):
        for _ in range(2):
            vector = mp.lu_solve(matrix, vector)
            vector /= mp.norm(vector, mp.inf)
    return list(vector)


def _is_linear(site: Site, system: Dynamics, state: State) -> bool:
    """Whether the rules are linear close to a state, so that no cycle of small amplitude is singled out."""
    shift = [(entry or 1) * mp.sqrt(place + 2) / 10**6 for place, entry in enumerate(state)]
    first, second = (
        changes_at(site, system, [entry + times * step for entry, step in zip(state, shift, strict=True)])
        for times in (1, 2)
    )
    return all(abs(two - 2 * one) <= 1e-30 * max(shift) for one, two in zip(first, second, strict=True))
