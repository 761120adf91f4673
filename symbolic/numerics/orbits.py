"""Orbits of maps: one at the working precision, or many side by side with parameters drawn at each step."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from symbolic.errors import Undefined
from symbolic.models.dynamics import Dynamics
from symbolic.models.model import Model
from symbolic.notation.types import Real
from symbolic.numerics.rules import Arrays, float_step, rule_values
from symbolic.numerics.simulation import EnvironmentSampler
from symbolic.numerics.site import Site

REPLICATES = 200  # Orbits that run side by side, whose spread gives an interval.
BURN_IN = 500  # Steps that each orbit discards, so that it forgets its start.
ESCAPES = "a simulated orbit overflows, or reaches a state at which a rule has no value"


def exact_start(model: Model) -> tuple[Fraction, ...]:
    """The initial numbers, or else an arbitrary state that is unlikely to be special."""
    return model.initial or (Fraction(123, 1000),) * len(model.variables)


def starting_state(site: Site) -> list[float]:
    """The same in floats."""
    return list(map(float, exact_start(site.model)))


def iterate(site: Site, dynamics: Dynamics, state: Sequence[Real], steps: int) -> list[Real]:
    """The state after some steps of a map."""
    for _ in range(steps):
        state = rule_values(site, dynamics, state)
    return list(state)


def drawn_orbits(sampler: EnvironmentSampler, dynamics: Dynamics, spread: float) -> Iterator[tuple[np.ndarray, Arrays]]:
    """At each step: the states, and the parameters drawn for that step. The starts differ by up to `spread`."""
    step, shape = float_step(dynamics, sampler.constants), (len(dynamics.variables), sampler.replicates)
    state = np.array(starting_state(sampler.site))[:, None] * (1 + spread * sampler.chance.uniform(-1, 1, shape))
    for environment in sampler.states():
        drawn = sampler.values(environment)
        yield state, drawn
        with np.errstate(all="ignore"):
            state = step(state, drawn)
        if not np.isfinite(state).all():
            raise Undefined(ESCAPES)


def random_orbits(
    site: Site, dynamics: Dynamics, replicates: int, seed: int, *, spread: float = 0.0
) -> Iterator[tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]]:
    """At each step: the states, and the map of that step."""
    sampler = EnvironmentSampler(site, replicates, seed)
    step = float_step(dynamics, sampler.constants)
    for state, drawn in drawn_orbits(sampler, dynamics, spread):
        yield state, functools.partial(_with_drawn, step, drawn)


def _with_drawn(step: Callable[[np.ndarray, Arrays], np.ndarray], drawn: Arrays, state: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        return step(state, drawn)
