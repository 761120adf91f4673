"""What the routes establish about one individual's life."""

from __future__ import annotations

from typing import NamedTuple

import sympy

from symbolic.engine.hypotheses import Hypothesis
from symbolic.notation.types import Entries, Expression
from symbolic.prose.text import say

MORTAL = say("everyone dies in the end, so that $(I - U)^{-1}$ exists")
MORTALITY = Hypothesis(MORTAL)


class Lifetimes(NamedTuple):
    """The way to R0.

    times     for each stage of birth, the time spent in each stage from which breeding can be reached
    matrix    the next-generation matrix, unless its rank is at most 1
    equation  what defines its dominant eigenvalue, if that has no closed form
    """

    letter: str
    times: dict[int, dict[int, Expression]]
    matrix: Entries | None
    equation: Expression | None


class Discounted(NamedTuple):
    """A lifetime's offspring, each divided by λ for every step of its parent's age. It equals 1.

    `time` is the name that later formulas use for the generation time. It `is_of_one_class` if offspring are also
    born outside the class that sets λ, and are not counted.
    """

    offspring: Expression
    time: sympy.Symbol
    is_of_one_class: bool


class Schedule(NamedTuple):
    """l_x and l_x m_x as sums of powers in the age x.

    They hold from `first_age` on, provided that the chances of staying, `stays`, are all different.
    """

    alive: Expression
    births: Expression
    first_age: int
    stays: tuple[Expression, ...]


class BreedingAges(NamedTuple):
    """The first and last ages of breeding, counted from 1. There is no `last` if some can stay for ever."""

    first: int
    last: int | None
