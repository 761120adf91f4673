"""What the routes establish about growth under chance."""

from __future__ import annotations

from typing import NamedTuple

import sympy

from symbolic.models.model import Model
from symbolic.models.parameters import Distribution
from symbolic.notation.types import Expression, Real


class NoiseTerms(NamedTuple):
    """The parts τ² and κ of the small-noise approximation."""

    variance: Real
    lagged: Real


class LogLinear(NamedTuple):
    """ln(x'/x) = start − slope·x, and the means of those two."""

    start: Expression
    slope: Expression
    mean_start: Expression
    mean_slope: Expression


def drawn(model: Model) -> dict[sympy.Symbol, Distribution]:
    """The parameters that are drawn afresh at each step, with their distributions."""
    return {parameter.symbol: parameter.distribution for parameter in model.parameters if parameter.distribution}
