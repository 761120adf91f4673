"""Equilibria by scanning and root finding, and their stability from a Jacobian of differences."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import mpmath
import numpy as np

from symbolic.errors import Undefined
from symbolic.models.dynamics import Dynamics
from symbolic.notation.evaluation import evaluate, is_real
from symbolic.notation.floats import float_function
from symbolic.numerics.roots import bracketed, newton, slope_at
from symbolic.numerics.site import Site, at_site, parameter_values
from symbolic.numerics.spectrum import eigenvalues_of

State = list[Any]
SCAN_DECADES = 30
SCAN = np.logspace(-SCAN_DECADES, SCAN_DECADES, 80 * SCAN_DECADES + 1) * 1.000_137  # Offset from round numbers.


def rule_values(site: Site, dynamics: Dynamics, state: Sequence[Any], formulas: Sequence[Any] | None = None) -> State:
    """The rules, or other formulas in the variables, at a state."""
    values = {**parameter_values(site), **dict(zip(dynamics.variables, state))}
    found = [evaluate(formula, values) for formula in (dynamics.rules if formulas is None else formulas)]
    if not all(map(is_real, found)):
        raise Undefined("a rule is not real here")
    return found


def _changes(site: Site, dynamics: Dynamics, state: Sequence[Any]) -> State:
    found = rule_values(site, dynamics, state)
    return found if dynamics.is_flow else [new - old for new, old in zip(found, state)]


def float_rules(site: Site, dynamics: Dynamics) -> Callable[[Any], Any]:
    """The rules on a float array whose first axis is the variables."""
    functions = [float_function(rule, site.values) for rule in dynamics.rules]

    def rules(state: Any) -> Any:
        values = dict(zip(dynamics.variables, state))
        return np.array([function(values) + np.zeros_like(state[0]) for function in functions])

    return rules


def is_same(first: Sequence[Any], second: Sequence[Any], tolerance: Any = 1e-20) -> bool:
    return all(abs(one - other) <= tolerance * abs(other) for one, other in zip(first, second))


def polished(site: Site, dynamics: Dynamics, start: Sequence[Any]) -> State:
    """The equilibrium near `start` that has the same variables at 0."""
    present = [place for place, entry in enumerate(start) if entry]

    def filled(point: State) -> State:
        entries = dict(zip(present, point))
        return [entries.get(place, mpmath.mpf(0)) for place in range(len(start))]

    def relative(point: State) -> State:
        changes = _changes(site, dynamics, filled(point))
        return [changes[place] / entry for place, entry in zip(present, point)]

    try:
        state = filled(
            newton(relative, [mpmath.mpf(start[place]) for place in present], 40 if start[1:] else mpmath.mp.prec)
            if present
            else []
        )
    except ZeroDivisionError:
        raise Undefined("there is no equilibrium here") from None
    try:
        changes = _changes(site, dynamics, state)
    except Undefined:  # A rule such as x ln x has only a limit at 0.
        nearly = _changes(site, dynamics, [entry or mpmath.mpf(10) ** -9000 for entry in state])
        changes = [abs(change) > mpmath.mpf(10) ** -100 for change in nearly]
    if any(changes[place] for place in range(len(state)) if place not in present) or any(
        state[place] <= 0 for place in present
    ):
        raise Undefined("there is no equilibrium here")
    return state


def _scanned(site: Site, dynamics: Dynamics) -> Iterator[State]:
    """Sign changes of one variable's rate of change, and dips toward zero that may hide a close pair of roots."""
    rules = float_rules(site, dynamics)

    def rough(points: Any) -> Any:
        return rules(points[None, :])[0] / points - (not dynamics.is_flow)

    def exact(point: Any) -> Any:
        return _changes(site, dynamics, [point])[0] / point

    values = rough(SCAN)
    sizes = np.abs(values)
    dips = np.flatnonzero((sizes[1:-1] < 0.999 * sizes[:-2]) & (sizes[1:-1] < 0.999 * sizes[2:]))[:20]
    points = np.unique(np.concatenate([SCAN, *(np.linspace(SCAN[dip], SCAN[dip + 2], 4001) for dip in dips)]))
    signs = np.sign(rough(points))
    points, signs = points[signs != 0], signs[signs != 0]
    for place in np.flatnonzero(signs[:-1] * signs[1:] < 0)[:200]:
        low, high = mpmath.mpf(points[place]), mpmath.mpf(points[place + 1])
        try:
            if exact(low) * exact(high) < 0:
                root = bracketed(exact, low, high)
                if abs(exact(root)) < mpmath.sqrt(mpmath.eps) * max(1, abs(exact(low))):  # Otherwise it is a pole.
                    yield [root]
        except Undefined:
            continue


def _searched(site: Site, dynamics: Dynamics) -> Iterator[State]:
    """Damped Newton steps in the logarithms from many seeded starts, for each choice of absent variables."""
    order, rules, chance = len(dynamics.variables), float_rules(site, dynamics), np.random.default_rng(1925)
    choices = itertools.product((True, False), repeat=order) if order <= 4 else [(True,) * order]
    for present in (np.array(choice) for choice in choices if any(choice)):
        count, tries = int(present.sum()), 60 if order <= 8 else 8

        def relative(logarithms: Any, present: Any = present) -> Any:
            state = np.zeros((order, *logarithms.shape[1:]))
            state[present] = np.exp(logarithms)
            return rules(state)[present] / state[present] - (not dynamics.is_flow)

        if not present.all():
            probe = np.where(present, chance.uniform(0.5, 1.5, order), 0.0)[:, None]
            if count and np.any(rules(probe)[~present] != 0) and order > 2:
                continue
        points = np.linspace(-7, 14, tries) + chance.normal(0, 1.5, (count, tries))
        for _ in range(0 if dynamics.is_flow else 120):  # A damped orbit comes close to most equilibria of a map.
            points[:, ::2] += np.nan_to_num(np.clip(np.log1p(0.3 * relative(points[:, ::2])), -1, 1))
        for _ in range(60):
            values = relative(points)
            moved = points[:, None, :] + 1e-6 * np.eye(count)[:, :, None]
            jacobians = np.nan_to_num(
                (relative(moved) - values[:, None, :]).transpose(2, 0, 1) / 1e-6, posinf=0, neginf=0
            )
            scales = np.abs(jacobians).max(axis=2, keepdims=True) + 1e-300
            steps = np.linalg.solve(
                jacobians / scales + 1e-13 * np.eye(count), np.nan_to_num(values.T[:, :, None] / scales)
            )[:, :, 0].T
            sizes = np.abs(steps).max(axis=0)
            points = np.clip(points - np.nan_to_num(steps / np.maximum(sizes / 1.5, 1)), -70, 70)
            if not (sizes > 1e-10).any():
                break
        found: list[Any] = []
        for point in points.T[(sizes < 1e-7) & (np.abs(values).max(axis=0) < 1e-6) & (np.abs(points).max(axis=0) < 69)]:
            if len(found) < 12 and all(np.abs(point - other).max() > 1e-5 for other in found):
                found.append(point)
                state = np.zeros(order)
                state[present] = np.exp(point)
                yield state.tolist()


def find_equilibria(
    site: Site, dynamics: Dynamics, hints: Sequence[Sequence[Any]] = (), *, search: bool = True
) -> list[State]:
    """The non-negative equilibria in increasing order. `hints` are further places from which to look for one."""
    starts: list[Sequence[Any]] = [[0] * len(dynamics.variables)]
    with np.errstate(all="ignore"):
        if search:
            starts += (_scanned if len(dynamics.variables) == 1 else _searched)(site, dynamics)
    found: list[State] = []
    for start in (*starts, *hints):
        if not any(is_same(start, other, 1e-30) for other in found):
            try:
                state = polished(site, dynamics, start)
            except Undefined:
                continue
            found += [state] * (not any(is_same(state, other) for other in found))
    return sorted(found, key=state_order)


def state_order(state: Sequence[Any]) -> tuple[Any, ...]:
    with mpmath.workdps(20):
        return (sum(map(bool, state)), [not entry for entry in state], [+entry for entry in state])


@at_site
def jacobian(site: Site, dynamics: Dynamics, state: tuple[Any, ...]) -> list[list[Any]]:
    """By one-sided differences at a higher precision, since a variable at 0 cannot go lower."""

    def column(place: int, decades: int) -> list[Any]:
        fine = site.with_digits(site.digits + decades + 10)
        with fine.precision():
            step = (state[place] or 1) * mpmath.mpf(10) ** -decades
            moved = rule_values(fine, dynamics, [*state[:place], state[place] + step, *state[place + 1 :]])
            return [(new - old) / step for new, old in zip(moved, rule_values(fine, dynamics, state))]

    def at_zero(place: int) -> list[Any]:
        """Where a rule holds a power such as x^0.1, the quotient settles only for far smaller steps."""
        slopes = column(place, site.digits + 20)
        for doubling in range(1, 7):
            earlier, slopes = slopes, column(place, site.digits + 20 << doubling)
            if all(abs(new - old) <= mpmath.eps * 10**9 * max(abs(new), 1) for new, old in zip(slopes, earlier)):
                return slopes
        raise Undefined("a rule has no finite slope at this equilibrium")

    columns = [column(place, site.digits + 10) if entry else at_zero(place) for place, entry in enumerate(state)]
    return [[+slope for slope in row] for row in zip(*columns)]


def instability(site: Site, dynamics: Dynamics, state: Sequence[Any]) -> Any:
    """Negative if stable: the largest modulus less 1 for a map, and the largest real part for a flow."""
    values = eigenvalues_of(jacobian(site, dynamics, tuple(state)))
    return max(map(mpmath.re, values)) if dynamics.is_flow else abs(values[0]) - 1


def is_stable(site: Site, dynamics: Dynamics, state: Sequence[Any]) -> bool:
    margin = instability(site, dynamics, state)
    if abs(margin) < mpmath.mpf(10) ** -(site.digits // 2):
        where = "real part 0" if dynamics.is_flow else "modulus 1"
        raise Undefined(f"linearisation does not decide, because the leading eigenvalue has {where}")
    return bool(margin < 0)


def highest_point(function: Callable[[Any], Any], points: Sequence[float], heights: Sequence[float]) -> Any:
    """Where a smooth function is greatest, from its rough heights on a grid; None if that is at an end."""
    best = int(np.nanargmax(heights)) if np.isfinite(heights).any() else 0
    if best in (0, len(points) - 1) or not heights[best] > 0 or not heights[best] > heights[-1] * (1 + 1e-9):
        return None
    middle = mpmath.mpf(points[best])
    rising = slope_at(function, middle) > 0
    end = mpmath.mpf(points[best + 1 if rising else best - 1])
    for _ in range(60):  # The neighbouring grid point may lie where the function is not defined.
        try:
            if (slope_at(function, end) > 0) != rising:
                return bracketed(lambda point: slope_at(function, point), middle, end)
            middle, end = end, end + (end - middle) / 2
        except Undefined:
            end = (end + middle) / 2
    return None
