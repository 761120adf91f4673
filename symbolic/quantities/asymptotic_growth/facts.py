"""What the wording of growth needs to know."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from symbolic.notation.types import Expression


class Trend(Enum):
    """Whether λ is above 1, below it, or equal to it."""

    GROWS = auto()
    SHRINKS = auto()
    STEADY = auto()


class Walk(NamedTuple):
    """An eigenvector found by setting stage `anchor` to 1 and following the graph. Stages with no value have 0.

    `has_detours` if some of the other stages feed one another.
    """

    letter: str
    anchor: int
    values: dict[int, Expression]
    has_detours: bool


class Renewal(NamedTuple):
    """Why the renewal equation has one root that counts.

    stages  the class whose equation it is
    stays   the rates of staying above which its right side falls; None where they do not settle that
    routes  how many routes back to the anchor its terms stand for; 0 if they stand for nothing so plain
    """

    stages: tuple[int, ...]
    stays: list[Expression] | None
    routes: int


class LongRun(NamedTuple):
    """At the model's values. `period` is None for a reducible life cycle, in which `stages` set the growth rate.

    It `settles` if they alone do, and are not periodic, so that the growth in each single step approaches λ.
    """

    trend: Trend
    period: int | None
    stages: tuple[int, ...]
    settles: bool


class Subdominant(NamedTuple):
    """The modulus of the second eigenvalue, wherever none of the `rivals` has a greater one."""

    modulus: Expression
    rivals: tuple[Expression, ...]
