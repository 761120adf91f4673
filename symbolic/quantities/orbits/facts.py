"""What can become of an orbit."""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple

from symbolic.engine.scopes import nonlinear
from symbolic.models.model import Model
from symbolic.models.systems import Flow
from symbolic.notation.types import Real

State = list[Real]
Cycle = list[State]

LONGEST_CYCLE = 64
FOLLOWED_STEPS = 6_000
HUGE = 1e100


class Fate(StrEnum):
    DIES_OUT = "dies out"
    EQUILIBRIUM = "equilibrium"
    CYCLE = "cycle"
    WANDERS = "bounded, with no cycle"
    DRIFTS = "still drifting"
    UNBOUNDED = "unbounded"
    NEGATIVE = "turns negative"
    BREAKS_OFF = "has no next value"
    LOST = "lost in rounding"


SETTLED = (Fate.DIES_OUT, Fate.EQUILIBRIUM, Fate.CYCLE)


class Course(NamedTuple):
    """An orbit's fate, the step by which it showed, and roughly the cycle that it settled on, if any."""

    fate: Fate
    steps: int
    cycle: tuple[tuple[float, ...], ...] = ()
    is_neutral: bool = False  # It lies on a line of cycles, as where a total is conserved.
    last: tuple[float, ...] = ()  # Where an orbit that does not settle was left.


def nonlinear_maps(model: Model) -> str | None:
    return (
        "a flow has no steps; solution(x, t) gives its value at a time" if isinstance(model, Flow) else nonlinear(model)
    )


def own_count(model: Model) -> int:
    """How many variables are not merely earlier values of others."""
    return len(getattr(model, "own_variables", model.variables))


def from_lowest(cycle: Cycle) -> Cycle:
    first = cycle.index(min(cycle))
    return cycle[first:] + cycle[:first]


def shown_states(model: Model, states: Cycle) -> list[State] | list[Real]:
    """Without the earlier values that a delay carries along. One variable's state is a number."""
    count = own_count(model)
    return [state[:count] if count > 1 else state[0] for state in states]
