"""Cycles by Newton's method, and their multipliers from differences."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from symbolic.errors import Undefined
from symbolic.models.dynamics import dynamics_of
from symbolic.notation.precision import mp
from symbolic.notation.types import Scalar
from symbolic.numerics.equilibria import is_same, jacobian
from symbolic.numerics.floats import roots_on_faces, state_jacobians
from symbolic.numerics.orbits import iterate, starting_state
from symbolic.numerics.roots import newton
from symbolic.numerics.rules import float_rules
from symbolic.numerics.site import Site, at_site
from symbolic.numerics.spectrum import eigenvalues_of
from symbolic.quantities.orbits.facts import Cycle, State, from_lowest

Rules = Callable[[np.ndarray], np.ndarray]
_STARTS = 600
_MOST_CYCLES = 200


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
