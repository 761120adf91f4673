"""A fit, and what the data can determine."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import sympy

from symbolic.models.life_cycle import LifeCycle
from symbolic.notation.types import Expression
from symbolic.prose.blocks import Block


@dataclass(frozen=True)
class Fit:
    """The best fit found.

    values           the estimates, by name
    standard_errors  from the residuals; None where there are no spare observations, or an estimate is at a bound
    held             parameters that were asked for but kept at their values, as the data cannot determine them
    identifiability  sentences on which parameters the data can tell apart
    observed, fitted the shares, by group
    residual         the weighted sum of squared differences of the shares
    starts           how many of the starts reached the best fit, and how many there were
    model            the model with the estimates as its values
    """

    values: Mapping[str, float]
    standard_errors: Mapping[str, float | None]
    held: tuple[str, ...]
    identifiability: tuple[str, ...]
    observed: Mapping[str, float]
    fitted: Mapping[str, float]
    residual: float
    starts: tuple[int, int]
    model: LifeCycle = field(repr=False)
    blocks: tuple[Block, ...] = field(repr=False, default=())


class Identifiability(NamedTuple):
    """What the data can determine.

    unseen    parameters with no effect on the shares
    together  groups that enter only as one product, each with that product (or None if it is not a product of powers)
    tangled   parameters that can still make up for one another after that
    free      a largest set that can be estimated with the others held
    """

    unseen: tuple[sympy.Symbol, ...]
    together: tuple[tuple[tuple[sympy.Symbol, ...], Expression | None], ...]
    tangled: tuple[sympy.Symbol, ...]
    free: tuple[sympy.Symbol, ...]


class Flaw(Enum):
    """What the numerical route can find wrong with a fit."""

    OTHER_SHARES = auto()
    NOT_LEAST = auto()
