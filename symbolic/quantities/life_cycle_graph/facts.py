"""What a derivation says of a graph. The graph gives each of these, and powers of the matrix confirm it."""

from __future__ import annotations

from typing import NamedTuple

from symbolic.models.graph import Link
from symbolic.notation.types import Expression

Stages = tuple[int, ...]


class Connected(NamedTuple):
    """Every stage leads to every other in at most this many steps."""

    steps: int


class Divided(NamedTuple):
    """No walk leads from `source` to `target`. Only the classes `looped` have a loop."""

    source: int
    target: int
    classes: list[Stages]
    looped: list[Stages]


class Periodic(NamedTuple):
    """Each group of stages leads only to the next, and the last to the first."""

    groups: list[list[int]]


class Primitive(NamedTuple):
    """A^exponent is positive, and `zeros` are those of the power before.

    `walks` gives, for a few entries of A^exponent, the product of the rates along one walk.
    """

    exponent: int
    zeros: list[Link]
    walks: dict[Link, Expression]


Reach = Connected | Divided
Mixing = Divided | Periodic | Primitive
