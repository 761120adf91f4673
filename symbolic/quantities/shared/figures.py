"""What the figures of several chapters share."""

from __future__ import annotations

import numpy as np
import sympy

from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.types import Floats, Value


def value_of(study: Study, request: str) -> Value:
    """The value of a request. Raises Undefined if it has none."""
    result = study.result(request)
    if result.value is None:
        raise Undefined(result.reason)
    return result.value


def floats(values: Value) -> Floats:
    """Numbers, or nested lists of them, as an array of floats."""
    return np.array(values, dtype=float)


def span(study: Study, parameter: sympy.Symbol, *marks: Value) -> Floats:
    """Values of a parameter that take in its own and any marked ones, within its range."""
    low, high = study.model.parameter(parameter.name).bounds
    points = floats([study.model.values[parameter], *marks])
    reach = np.abs(points).max() or 1
    start, end = min(points.min() - 0.5 * reach, 0) if points.min() < 0 else 0, points.max() + 0.5 * reach
    return np.linspace(
        start if low is None else max(float(low), start), end if high is None else min(float(high), end), 162
    )[1:-1]


def context_of(study: Study, kind: str) -> str:
    """What a figure leaves out of a model that has environments."""
    request = {"projection": "population(1)", "fan": ""}.get(kind, "matrix")
    return study.result(request).context if request and study.model.environments else ""
