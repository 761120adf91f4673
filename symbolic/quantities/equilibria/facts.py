"""What the two routes establish about equilibria, and the kinds of model that they belong to."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, IntEnum, StrEnum, auto
from typing import NamedTuple, Protocol

import sympy

from symbolic.errors import Undefined
from symbolic.models.crossings import Crossing
from symbolic.notation.types import Condition, Expression, Real


class Absent(Undefined):
    """The equilibrium that was asked for does not exist at these values."""


class Several(Undefined):
    """There is more than one positive equilibrium."""


class Family(NamedTuple):
    """The states at which the variables in `fixed` have those values and each of `remaining` is 0."""

    fixed: dict[sympy.Symbol, Expression]
    free: tuple[sympy.Symbol, ...]
    remaining: tuple[Expression, ...] = ()


class NotIsolated(Undefined):
    """The equilibria fill lines or surfaces."""

    def __init__(self, reason: str, families: Sequence[Family]) -> None:
        super().__init__(reason)
        self.families = families


class Total(NamedTuple):
    """A weighted sum of the variables that stays at `amount`. It gives the variable `dropped`, whose weight is 1."""

    weights: tuple[Expression, ...]
    amount: Expression
    dropped: int

    def sum_of(self, variables: Sequence[Expression]) -> Expression:
        """The weighted sum of some values of the variables."""
        return sympy.Add(*(weight * variable for weight, variable in zip(self.weights, variables, strict=True)))

    def rest(self, variables: Sequence[Expression]) -> Expression:
        """The dropped variable, in the others."""
        return self.amount - self.sum_of(variables) + variables[self.dropped]


class Move(Protocol):
    """What is done to an equation, and the equation that results."""

    @property
    def action(self) -> str:
        """What is done, in words."""

    @property
    def left(self) -> Expression:
        """The left side afterwards."""

    @property
    def right(self) -> Expression:
        """The right side afterwards."""


class Count(NamedTuple):
    """What is proved of the positive roots of one equation in one unknown.

    coefficients  of a polynomial, from the constant up, with their `signs`; none for another equation
    most          how many there can be, or None if that is not known
    """

    most: int | None
    coefficients: Sequence[Expression] = ()
    signs: Sequence[int | None] = ()

    def polynomial(self, unknown: Expression) -> Expression:
        """The polynomial with these coefficients."""
        return sympy.Add(*(one * unknown**power for power, one in enumerate(self.coefficients)))


class Scalar(NamedTuple):
    """How one equation in one unknown was solved, on the piece where the `guards` hold.

    divided    the equation once the unknown is divided out, if it is a factor
    roots      None if they have no closed form
    positive   what is proved of the positive roots, if they have none
    """

    unknown: sympy.Symbol
    equation: tuple[Expression, Expression]
    divided: tuple[Expression, Expression] | None
    moves: Sequence[Move]
    roots: list[Expression] | None
    positive: Count = Count(None)
    guards: tuple[Condition, ...] = ()


class Approach(Enum):
    """How the equations of an equilibrium are reduced."""

    ONE_VARIABLE = auto()
    SYSTEM = auto()
    RECRUITMENT = auto()  # One equation in the recruits.
    REPLACEMENT = auto()  # One equation in a total of the stages: each individual replaces itself.
    RENEWAL = auto()  # The same, where newborns enter several stages.


class Coverage(IntEnum):
    """How surely a list of equilibria is whole."""

    SEARCHED = auto()  # Some come from a numerical search.
    ISOLATED = auto()  # Some are roots of polynomials, which are all found wherever the parameters have values.
    ALL = auto()


class Chain(NamedTuple):
    """How the variables of an equilibrium follow from one another.

    numbers  the feedback numbers, each with its formula in the variables
    links    each symbol that has a formula, after those that it uses
    bounds   what must be positive at a root, for all the variables to be
    """

    numbers: Sequence[tuple[sympy.Symbol, Expression]]
    links: Sequence[tuple[sympy.Symbol, Expression]]
    bounds: Sequence[Condition] = ()
    roots: Count = Count(None)


class Working(NamedTuple):
    """How the equilibria were found.

    driver   the recruits or the total that the stages follow from, and what it is tied to
    factors  the variables that are factors of their own equations
    """

    approach: Approach
    scalars: Sequence[Scalar] = ()
    driver: tuple[sympy.Symbol, Expression] | None = None
    factors: Sequence[sympy.Symbol] = ()
    has_corners: bool = False


class Test(Enum):
    """What decides stability."""

    SLOPE = auto()
    FEEDBACK = auto()  # The Jacobian is non-negative, so it is the offspring of one extra recruit.
    DIAGONAL = auto()
    PLANAR = auto()
    GENERAL = auto()
    NEAR_ZERO = auto()  # One variable with no finite slope at 0: the sign of its change just above.


class Criterion(NamedTuple):
    """A margin that is positive when stable, and the inequality that it comes to where the equilibrium exists."""

    margin: Expression
    crossing: Crossing
    condition: Condition


class Bifurcation(StrEnum):
    """The kinds of bifurcation that are told apart."""

    TRANSCRITICAL = "transcritical"
    PITCHFORK = "pitchfork"
    FOLD = "fold"
    FLIP = "flip"
    HOPF = "Hopf"
    NEIMARK_SACKER = "Neimark-Sacker"
    BORDER = "border collision"
    DEGENERATE = "degenerate"  # Several eigenvalues cross at once, or the terms that would name it are missing.

    def __repr__(self) -> str:
        return repr(self.value)


class Event(NamedTuple):
    """A bifurcation as one parameter moves. At one that `is_end` the equilibrium ceases to exist."""

    parameter: sympy.Symbol
    value: Real
    state: tuple[Real, ...]
    kind: Bifurcation
    crossings: frozenset[Crossing]
    is_end: bool
