"""Solutions, cycles and the long run of an orbit, from the model alone."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from symbolic.errors import Undefined
from symbolic.models.dynamics import Dynamics, dynamics_of
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real, Scalar
from symbolic.numerics.equilibria import is_same, jacobian
from symbolic.numerics.floats import roots_on_faces, state_jacobians
from symbolic.numerics.orbits import BURN_IN, ESCAPES, REPLICATES, drawn_orbits, exact_start, iterate, starting_state
from symbolic.numerics.roots import newton
from symbolic.numerics.rules import Arrays, float_rules, float_step, rule_values
from symbolic.numerics.simulation import EnvironmentSampler, Measurement, Progress, estimate
from symbolic.numerics.site import Site, at_site, parameter_values
from symbolic.numerics.spectrum import eigenvalues_of
from symbolic.numerics.trajectories import integrate
from symbolic.quantities.solutions_and_cycles.facts import (
    FOLLOWED_STEPS,
    HUGE,
    LONGEST_CYCLE,
    Course,
    Cycle,
    Fate,
    State,
    from_lowest,
)

Rules = Callable[[np.ndarray], np.ndarray]
_STARTS = 600  # States from which Newton's method looks for cycles, spread over twenty decades.
_MOST_CYCLES = 200  # More than this are taken for a continuum.
Tangent = Callable[[np.ndarray, np.ndarray, Arrays], np.ndarray]
_STRETCH = 200  # Steps of an orbit between two looks at whether it has settled.
_FAINT = 1e-12  # The share of its greatest size below which a fading variable counts as gone.
_NEUTRAL = 1e-5  # How near to 1 a multiplier in floats counts as 1.


def probe_state(site: Site) -> list[Real]:
    """An arbitrary state at which formulas in the variables are compared."""
    return [mp.mpf(3 + 2 * place) / 16 for place in range(len(site.model.variables))]


def trajectory_end(site: Site, system: Dynamics, state: Sequence[Real], time: Real) -> list[Real]:
    """The state that a flow or a map reaches after a time."""
    if system.is_flow:
        return integrate(system.rules, system.variables, parameter_values(site), state, time)
    for _ in range(int(time)):
        state = rule_values(site, system, state)
    return list(state)


@at_site
def state_after(site: Site, state: tuple[Real, ...], time: Real) -> list[Real]:
    """The state that the model reaches after a time.

    A map runs with extra digits, since chaos uses them up.
    """
    system = dynamics_of(site.model)
    fine = site if system.is_flow else site.with_digits(site.digits + min(int(time), 4_000) // 2)
    with fine.precision():
        return trajectory_end(fine, system, [to_mpf(entry) for entry in state], to_mpf(time))


def short_time(site: Site, system: Dynamics, state: Sequence[Real]) -> Real:
    """A time that is long enough for the state to change markedly, and no longer."""
    if not system.is_flow:
        return mp.mpf(3)
    speed = max(abs(rate / entry) for rate, entry in zip(rule_values(site, system, state), state, strict=True))
    return mp.mpf(float(0.4 / (speed or 1)))


def _repeat(rules: Rules, states: np.ndarray, times: int) -> np.ndarray:
    for _ in range(times):
        states = rules(states)
    return states


def cycle_jacobian(rules: Rules, cycle: np.ndarray, from_zero: np.ndarray) -> np.ndarray:
    """The Jacobian of one whole turn, in floats. `from_zero` is the step from each variable at 0."""
    return state_jacobians(lambda states: _repeat(rules, states, len(cycle)), cycle[:1].T, from_zero[:, None])[0]


def refined(site: Site, rough: Sequence[Sequence[float]]) -> Cycle:
    """The cycle near a rough one, with the same entries at 0. It is shorter if the rough one went round twice."""
    system, present = dynamics_of(site.model), [place for place, entry in enumerate(rough[0]) if entry]

    def gap(state: State) -> State:
        end = iterate(site, system, state, len(rough))
        return [end[place] - state[place] for place in present]

    cycle = [newton(gap, rough[0], moving=present)]
    for _ in rough[1:]:
        following = iterate(site, system, cycle[-1], 1)
        if is_same(following, cycle[0], mp.eps**0.25):
            break
        cycle.append(following)
    return cycle


def _starts(site: Site, rules: Rules) -> np.ndarray:
    """States of all sizes, some with empty variables, and where a few steps take them."""
    count, chance = len(site.model.variables), np.random.default_rng(1976)
    wide = np.logspace(-8, 12, _STARTS) * chance.uniform(0.3, 1, (count, _STARTS))
    wide[:, ::3] *= chance.random((count, _STARTS // 3)) < (0.5 if count > 1 else 1)
    wide[:, 0] = starting_state(site)
    later = _repeat(rules, wide, 41)
    usable = later[:, (np.abs(later) < 1e30).all(axis=0) & (later >= 0).all(axis=0) & (later.max(axis=0) > 1e-12)]
    tops = rules(usable).max(axis=1, initial=0) + usable.max(axis=1, initial=0)
    even = tops[:, None] * chance.random((count, 2 * _STARTS))
    return np.concatenate([usable, wide, rules(wide), even], axis=1)


def _fixed_by(rules: Rules, states: np.ndarray, period: int) -> np.ndarray:
    """Newton's method from every column at once, keeping those that reach a state which `period` steps restore."""

    def gaps(states: np.ndarray) -> np.ndarray:
        return _repeat(rules, states, period) - states

    is_usable = (states < 1e30).all(axis=0) & (states >= 0).all(axis=0) & (states.max(axis=0) > 1e-30)
    found = roots_on_faces(gaps, states[:, is_usable], 70)
    return found[:, (np.abs(gaps(found)) <= 1e-6 * found).all(axis=0)]


@at_site
def cycles_of(site: Site, period: int) -> list[Cycle]:
    """The non-negative cycles of exactly this period that a search finds, by their lowest states."""
    if site.near:
        try:
            return [from_lowest(refined(site, cycle)) for cycle in cycles_of(site.near, period)]
        except Undefined:
            pass
    rules = float_rules(site, dynamics_of(site.model))
    cycles: list[Cycle] = []
    with np.errstate(all="ignore"):
        states = _fixed_by(rules, _starts(site, rules), period)
        for _ in range(_MOST_CYCLES):
            if not states.size:
                return sorted(cycles)
            rough = [_repeat(rules, states[:, :1], step)[:, 0] for step in range(period)]
            try:
                cycle = refined(site, [state.tolist() for state in rough])
            except Undefined:
                cycle = []
            for state in (*rough, *np.array(cycle, dtype=float)):
                states = states[:, (np.abs(states - state[:, None]) > 1e-6 * states).any(axis=0)]
            is_new = not any(is_same(min(cycle, default=[]), other[0]) for other in cycles)
            if len(cycle) == period and is_new and min(map(min, cycle)) >= 0:
                cycles.append(from_lowest(cycle))
    raise Undefined("there are too many such states to list, or they are not isolated")


def leading_multiplier(site: Site, cycle: Cycle) -> Scalar:
    """The eigenvalue of largest modulus of the Jacobian of one whole turn."""
    product = mp.eye(len(cycle[0]))
    for state in cycle:
        product = mp.matrix(jacobian(site, dynamics_of(site.model), tuple(state))) * product
    return mp.chop(eigenvalues_of(product.tolist())[0], mp.mpf(10) ** -site.digits)


@at_site
def course(site: Site) -> Course:
    """What becomes of the orbit from the initial numbers, followed in floats.

    In floats. A cycle that repels counts only if the orbit is on it from the first, and not through rounding.
    """
    if site.near and site.near.values == site.values:
        return course(site.near)
    rules, states = float_rules(site, dynamics_of(site.model)), [np.array(starting_state(site))]
    with np.errstate(all="ignore"):
        while len(states) <= FOLLOWED_STEPS:
            for _ in range(_STRETCH):
                states.append(rules(states[-1]))
            orbit = np.array(states)
            if escaped := _escape(orbit):
                return escaped
            cycle = _repeated(orbit, 1e-10 if len(states) <= FOLLOWED_STEPS else 1e-7)
            if cycle is not None and (found := _settled(site, orbit, cycle)):
                return found
    return Course(Fate.WANDERS if _is_recurrent(orbit) else Fate.DRIFTS, FOLLOWED_STEPS, last=tuple(orbit[-1].tolist()))


def _escape(orbit: np.ndarray) -> Course | None:
    beyond = np.flatnonzero(~(np.abs(orbit) < HUGE).all(axis=1))
    if not beyond.size:
        return None
    step = int(beyond[0])
    if (negative := np.flatnonzero((orbit[: step + 1] < 0).any(axis=1))).size:
        return Course(Fate.NEGATIVE, int(negative[0]))
    return Course(Fate.UNBOUNDED if np.isfinite(orbit[step]).all() else Fate.BREAKS_OFF, step)


def _repeated(orbit: np.ndarray, tolerance: float) -> np.ndarray | None:
    """The last states, if they repeat. An entry that has grown faint and keeps fading counts as 0."""
    faint = _FAINT * np.abs(orbit).max(axis=0)
    for period in range(1, LONGEST_CYCLE + 1):
        last, before = orbit[-period:], orbit[-2 * period : -period]
        is_same = np.abs(last - before) <= tolerance * np.abs(last)
        is_gone = (np.abs(last) < 1e-300) | (~is_same & (np.abs(last) <= faint) & (np.abs(last) < np.abs(before)))
        if (is_same | is_gone).all():
            return np.where(is_gone, 0, last)
    return None


def _settled(site: Site, orbit: np.ndarray, cycle: np.ndarray) -> Course | None:
    """None if a variable that seemed to be gone is only rare, and will come back."""
    present, scales = (orbit[1:] != 0).any(axis=0), np.abs(orbit).max(axis=0)
    slopes = cycle_jacobian(float_rules(site, dynamics_of(site.model)), cycle, 1e-20 * scales)
    block = np.nan_to_num(slopes[np.ix_(present, present)], nan=0, posinf=HUGE, neginf=-HUGE)
    radius = np.abs(np.linalg.eigvals(block)).max(initial=0)
    arrival = next(step for step, state in enumerate(orbit) if _is_on(state, cycle, scales) or step == len(orbit) - 1)
    if radius > 1 + _NEUTRAL:
        was_faint = ((orbit != 0) & (np.abs(orbit) < _FAINT * scales)).any()
        if was_faint and (orbit[-len(cycle) :] != cycle).any() and len(orbit) <= FOLLOWED_STEPS:
            return None
        if was_faint or arrival > 12 or not _has_zeros_of(site, orbit[arrival], arrival):
            return Course(Fate.LOST, arrival)
    is_neutral = abs(radius - 1) <= _NEUTRAL
    if len(cycle) > 1 and not is_neutral:  # A slow, alternating approach may look like a longer cycle.
        cycle = np.array(refined(site, cycle.tolist()), dtype=float)
    fate = Fate.CYCLE if len(cycle) > 1 else Fate.EQUILIBRIUM if cycle.any() else Fate.DIES_OUT
    return Course(fate, len(orbit) - 1, tuple(map(tuple, cycle.tolist())), bool(is_neutral))


def _has_zeros_of(site: Site, state: np.ndarray, step: int) -> bool:
    """Whether the entries that are 0 in floats are truly 0, and did not merely underflow."""
    exact = iterate(site, dynamics_of(site.model), list(map(to_mpf, exact_start(site.model))), step)
    return all(rough or not entry for rough, entry in zip(state, exact, strict=True))


def _is_on(state: np.ndarray, cycle: np.ndarray, scales: np.ndarray) -> bool:
    return bool((np.abs(cycle - state) <= 1e-12 * scales).all(axis=1).any())


def _is_recurrent(orbit: np.ndarray) -> bool:
    """Whether the last third spreads as far as the middle third, no further, and does not merely creep on."""
    _, middle, last = np.array_split(orbit, 3)
    widths = [np.ptp(part, axis=0) for part in (middle, last)]
    moving = widths[1] > 1e-9 * np.abs(orbit).max(axis=0)
    for period in range(1, LONGEST_CYCLE + 1):
        if (np.abs(last[period:] - last[:-period]).max(axis=0) <= 2e-3 * widths[1])[moving].all():
            return False
    is_as_wide = (0.8 * widths[0] < widths[1]) & (0.8 * widths[1] < widths[0])
    return bool(is_as_wide[moving].all())


@at_site
def attracting_cycle(site: Site) -> Cycle:
    """The states of the cycle that the orbit settles on, from the lowest on; none if it settles on no cycle."""
    found = course(site)
    if not found.cycle:
        return []
    if not found.is_neutral:
        return from_lowest(refined(site, found.cycle))
    system, period = dynamics_of(site.model), len(found.cycle)
    state = [to_mpf(entry) for entry in exact_start(site.model)]
    for _ in range(10 * FOLLOWED_STEPS // period):  # Where on the line it ends depends on the whole way there.
        before, state = state, iterate(site, system, state, period)
        if max(abs(new - old) for new, old in zip(state, before, strict=True)) <= mp.eps * max(map(abs, state)):
            states = [iterate(site, system, state, step) for step in range(period)]
            floor = mp.sqrt(mp.eps) * max(map(abs, state))
            return from_lowest([[mp.chop(entry, floor) for entry in one] for one in states])
    raise Undefined("the orbit settles too slowly to be followed to its end")


def _by_differences(site: Site, sampler: EnvironmentSampler) -> Tangent:
    step = float_step(dynamics_of(site.model), sampler.constants)

    def tangent(state: np.ndarray, direction: np.ndarray, drawn: Arrays) -> np.ndarray:
        sizes = np.where(state != 0, np.abs(state), np.abs(state).max(axis=0) + 1e-250)
        length = 1e-6 * (sizes / np.maximum(np.abs(direction), 1e-6)).min(axis=0)
        return (step(state + length * direction, drawn) - step(state - length * direction, drawn)) / (2 * length)

    return tangent


def mean_stretch(site: Site, steps: int, seed: int, progress: Progress) -> Measurement:
    """The mean logarithmic growth of a small displacement, which is renormalised at each step."""
    system, sampler = dynamics_of(site.model), EnvironmentSampler(site, REPLICATES, seed)
    length, totals, tangent = max(steps // REPLICATES, 10), np.zeros(REPLICATES), _by_differences(site, sampler)
    means = []
    direction = np.linspace(1, 2, len(system.variables))[:, None] * np.ones(REPLICATES)
    for number, (state, drawn) in zip(range(-BURN_IN, length), drawn_orbits(sampler, system, 0.01), strict=False):
        direction = tangent(state, direction, drawn)
        stretch = np.abs(direction).max(axis=0)
        if not np.isfinite(stretch).all():
            raise Undefined(ESCAPES)
        if number >= 0 and not stretch.all():
            raise Undefined("some step wipes out every small disturbance, so the exponent is −∞")
        direction = np.where(stretch > 0, direction / stretch, 1)
        if number >= 0:
            totals += np.log(stretch) / length
            means.append(np.log(stretch).mean())
        progress(f"simulating: {100 * max(number, 0) // length}%")
    found = estimate(totals)
    if sampler.drawn or sampler.members:
        return found
    swing = np.ptp(np.cumsum(np.array(means) - found.value))  # Orbits in step share the error of stopping anywhere.
    return found._replace(interval=found.interval + (1 + swing) / length)
