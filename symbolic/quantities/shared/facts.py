"""What several chapters need to know of a model, or of a request."""

from __future__ import annotations

from collections.abc import Sequence
from enum import StrEnum

import sympy

from symbolic import limits
from symbolic.errors import InputError
from symbolic.models.life_cycle import LifeCycle
from symbolic.models.model import Model

DEFAULT_STEPS = 1_000_000  # About three digits of a stochastic growth rate, in a fifth of a second.


def followed_cycle(model: Model) -> tuple[int, ...]:
    """The seasons that a projection passes through, if any."""
    return model.environments.cycle if model.environments else ()


def counted_labels(model: Model) -> tuple[str, ...]:
    """The stages or variables, without the past values that a map with a delay carries along."""
    return model.labels[: len(model.own_variables)]


def shown_labels(model: Model) -> Sequence[str | sympy.Symbol]:
    """What a table calls each variable: a stage by its name, and any other by its symbol."""
    labels = counted_labels(model)
    return labels if isinstance(model, LifeCycle) else model.variables[: len(labels)]


def step_count(steps: int | None) -> int:
    """The length of a simulation: the one asked for if it is allowed, or else the usual one."""
    if steps is not None and not 1_000 <= steps <= limits.SIMULATED_STEPS:
        raise InputError(f"steps must be from 1,000 to {limits.SIMULATED_STEPS:,}.")
    return steps or DEFAULT_STEPS


class Extreme(StrEnum):
    """Which end of a set of numbers is meant."""

    LEAST = "min"
    GREATEST = "max"


def own_variables(model: Model) -> tuple[sympy.Symbol, ...]:
    """The model's variables, without the copies that carry a delay."""
    return model.own_variables
