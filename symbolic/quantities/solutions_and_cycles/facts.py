"""What a solution consists of, and what can become of an orbit."""

from __future__ import annotations

from enum import Enum, StrEnum, auto
from typing import NamedTuple

from symbolic.models.model import Model
from symbolic.notation.types import Expression, Real

State = list[Real]
LONGEST_CYCLE = 64  # The longest period that is looked for in an orbit.
FOLLOWED_STEPS = 6_000  # How far an orbit is followed before it is said not to settle.
HUGE = 1e100  # An orbit past this size counts as unbounded. Its square is still a float.


class SolvableForm(Enum):
    """What makes an equation solvable."""

    CONSTANT = auto()
    LINEAR = auto()
    LINEAR_IN_LOGARITHM = auto()
    LINEAR_IN_RECIPROCAL = auto()
    BERNOULLI = auto()
    QUADRATIC = auto()
    SEPARABLE = auto()
    LINEAR_SYSTEM = auto()


class Solution(NamedTuple):
    """A formula for each variable.

    positive  what the parameters must make positive
    nonzero   what they must not make 0
    margin    starts positive, and the solution is infinite when it first reaches 0; None if that cannot happen
    stops     whether the formula has a corner, where the variable reaches 0 and stays there
    """

    values: tuple[Expression, ...]
    form: SolvableForm
    positive: tuple[Expression, ...] = ()
    nonzero: tuple[Expression, ...] = ()
    margin: Expression | None = None
    stops: bool = False


class Origin(Enum):
    """Why a quantity is conserved."""

    TOTAL = auto()
    LOGARITHMS = auto()
    SEPARATION = auto()


class Conserved(NamedTuple):
    """A conserved quantity, and why it is conserved."""

    formula: Expression
    origin: Origin


Cycle = list[State]


class Fate(StrEnum):
    """What becomes of an orbit."""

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


def own_count(model: Model) -> int:
    """How many variables are not merely earlier values of others."""
    return len(model.own_variables)


def from_lowest(cycle: Cycle) -> Cycle:
    """A cycle, turned to start from its lowest state."""
    first = cycle.index(min(cycle))
    return cycle[first:] + cycle[:first]


def shown_states(model: Model, states: Cycle) -> list[State] | list[Real]:
    """States without the earlier values that a delay carries along. One variable's state is a number."""
    count = own_count(model)
    return [state[:count] if count > 1 else state[0] for state in states]
