"""What the routes establish in a sensitivity analysis or a comparison."""

from __future__ import annotations

from enum import Enum, StrEnum, auto
from typing import NamedTuple

import sympy

from symbolic.models.life_cycle import Edge
from symbolic.models.model import Model
from symbolic.notation.types import Expression, Real
from symbolic.prose.text import say

COUNTS = say("the root lies in its parameter's range and makes 1 the dominant eigenvalue")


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


class Objection(Enum):
    """Why a root of det(I − A) = 0 is no threshold."""

    OUT_OF_RANGE = auto()
    NEGATIVE_RATE = auto()
    UNDEFINED_RATE = auto()
    NOT_DOMINANT = auto()


class Candidate(NamedTuple):
    """A real root of det(I − A) = 0, and why it is no threshold if it is none."""

    value: Real
    objection: Objection | None


class Level(Enum):
    """Where the growth rate stands against 1."""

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


class Transition(StrEnum):
    """The types into which the entries of a matrix are sorted."""

    STASIS = "stasis"
    GROWTH = "growth"
    SHRINKAGE = "shrinkage"
    REPRODUCTION = "reproduction"


def type_of(edge: Edge) -> Transition:
    """The type of an edge.

    Survival is growth if it leads to a stage that is listed later.
    """
    if edge.kind == "reproduction":
        return Transition.REPRODUCTION
    if edge.source == edge.target:
        return Transition.STASIS
    return Transition.GROWTH if edge.target > edge.source else Transition.SHRINKAGE


class Pair(NamedTuple):
    """The places, from 0, of the reference and of the environment that is compared with it."""

    reference: int
    other: int


class Account(NamedTuple):
    """The difference or variance that there is, and the sum of the contributions to it."""

    actual: Real
    explained: Real

    @property
    def rest(self) -> Real:
        """What the contributions leave unexplained, with rounding noise as 0."""
        rest = self.actual - self.explained
        return rest if abs(rest) > 1e-40 * (1 + abs(self.actual)) else 0 * rest


def listed_parameters(model: Model) -> list[sympy.Symbol]:
    """The parameters in the order of [parameters], and then those that it does not list."""
    places = {name: place for place, name in enumerate(model.declared)}
    symbols = (one.symbol for one in model.parameters)
    return sorted(symbols, key=lambda one: places.get(one.name, places.get(one.name.partition("[")[0], len(places))))
