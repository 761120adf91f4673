"""What the wording of a sensitivity analysis needs to know."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

import sympy

from symbolic.notation.types import Expression, Real
from symbolic.prose.text import say


class ByFormula(NamedTuple):
    """The growth rate is a rational function of the parameters, which is differentiated as it stands."""


class ByEquation(NamedTuple):
    """From the characteristic equation left = right."""

    left: Expression
    right: Expression


class ByLogarithms(NamedTuple):
    """From a form G = 1 of the renewal equation.

    rate   −∂ ln G/∂ ln λ, by its name unless it is a single number or symbol
    again  whether the equation was used once more, to shorten the derivatives of G
    """

    product: Expression
    rate: Expression
    is_generation_time: bool
    again: bool


class ByEigenvectors(NamedTuple):
    """`product` is v·w. The parameters `shared` stand in several entries."""

    product: Expression
    shared: list[sympy.Symbol]


Route = ByFormula | ByEquation | ByLogarithms | ByEigenvectors


class Differentiated(NamedTuple):
    """The characteristic equation left = right, and its derivative steepness · ∂λ/∂p = push."""

    left: Expression
    right: Expression
    steepness: Expression
    push: Expression


COUNTS = say("the root lies in its parameter's range, and 1 is then the dominant eigenvalue")


class Objection(Enum):
    """Why a root of det(I − A) = 0 is no threshold."""

    OUT_OF_RANGE = auto()
    NEGATIVE_RATE = auto()
    UNDEFINED_RATE = auto()
    NOT_DOMINANT = auto()


class Candidate(NamedTuple):
    value: Real
    objection: Objection | None


class Level(Enum):
    BELOW = auto()
    AT = auto()
    ABOVE = auto()
    SUSTAINED = auto()  # Some class has the growth rate 1, whatever the parameter is.


class Ceiling(NamedTuple):
    """A threshold is out of reach: there, survival out of `stage` adds up to `total`, which is above 1.

    That sum is 1 at the parameter's value `last`, with the growth rate `rate`. Both are None if it is 1 already.
    """

    stage: str
    total: Real
    last: Real | None
    rate: Real | None


class Crossings(NamedTuple):
    """What is known of λ = 1 as one parameter moves and the others keep the model's values.

    `is_complete` if every root of det(I − A) = 0 is among the candidates, so that none can have been missed.
    """

    found: list[Real]
    rejected: list[Candidate]
    level: Level
    is_on_a_loop: bool
    is_complete: bool
    ceiling: Ceiling | None  # Of the threshold that is nearest to the parameter's value.


class CommonFactor(NamedTuple):
    """A factor of every rate, and the name of the growth rate without it."""

    factor: Expression
    rest: sympy.Symbol
