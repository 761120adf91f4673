"""Quantities whose value comes from a simulation."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np

from symbolic import limits
from symbolic.errors import InputError, Undefined
from symbolic.numerics.simulation import Estimate
from symbolic.numerics.site import Site
from symbolic.quantities.checking import Check, Outcome
from symbolic.quantities.definition import Derived
from symbolic.quantities.result import Result
from symbolic.quantities.steps import Math, Number, math
from symbolic.quantities.study import Study

DEFAULT_STEPS = 1_000_000


def step_count(steps: int | None) -> int:
    if steps is not None and not 1_000 <= steps <= limits.SIMULATED_STEPS:
        raise InputError(f"steps must be from 1,000 to {limits.SIMULATED_STEPS:,}.")
    return steps or DEFAULT_STEPS


def _to_mpmath(value: Any) -> Any:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    return [_to_mpmath(entry) for entry in value] if isinstance(value, list) else mpmath.mpf(float(value))


def own_values(study: Study) -> Site:
    if study.given is None:
        raise Undefined(f"no value is given for {', '.join(study.missing[:6])}")
    return study.given


def simulated(
    study: Study, label: Any, run: Callable[[Site], Estimate], steps: Any = None, exact: Any = None, **fields: Any
) -> Derived:
    """Where an `exact` value is known as well, the simulation fails its check if it is five standard errors away."""

    def simulate(_: Result) -> Outcome:
        site = own_values(study)
        with np.errstate(all="ignore"):
            value, interval = run(site)
        known, detail = None if exact is None else exact(site), f"seed {study.seed}"
        if known is not None:
            detail += f"; the exact value is {float(known):.6g}"
        is_off = known is not None and abs(value - float(known)) > 2.6 * interval + 1e-9 * abs(value)
        return Outcome(
            _to_mpmath(value), Check("failed" if is_off else "simulated", detail=detail), interval=_to_mpmath(interval)
        )

    def numeric(_: Site) -> Any:
        raise Undefined("it is estimated by simulation")

    return Derived(label, None, numeric, steps, simulate=simulate, **fields)


def with_interval(result: Result) -> Math | Number:
    """A value as a document prints it: a simulated one with its interval, and no digits far below that."""
    if not result.interval:
        return Number(result.value)
    return math(r"# \pm #", Number(result.value, result.meaningful_digits(6)), Number(result.interval, 2))
