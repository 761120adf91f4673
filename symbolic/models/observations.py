"""An observed distribution over stages or ages, to fit parameters to."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from symbolic.errors import InputError, located, quoted, suggestion, warn
from symbolic.models.draft import table
from symbolic.models.model import Model
from symbolic.models.parameters import check_keys, exact_number


class Group(NamedTuple):
    """Some stages that were counted together, with their number and the weight of that in a fit."""

    label: str
    stages: tuple[int, ...]
    number: Fraction
    weight: Fraction


class Observations(NamedTuple):
    """The counts by group, and the names of the parameters to fit; none means all."""

    groups: tuple[Group, ...]
    parameters: tuple[str, ...]


def stage_ages(stages: Sequence[str]) -> list[int | None]:
    """The age that each stage's name states, or None where it states none.

    >>> stage_ages(["I[7]", "age3", "adult"])
    [7, 3, None]
    """
    matches = (re.fullmatch(r".+\[(\d{1,6})\]|age_? ?(\d{1,6})", name) for name in stages)
    return [int(match[1] or match[2]) if match else None for match in matches]


def _stages_of(label: str, stages: Sequence[str]) -> tuple[int, ...]:
    """A stage, stages joined by +, an age, a range of ages such as 3-5, or an age and above such as 8+."""
    if label in stages:
        return (stages.index(label),)
    ages = stage_ages(stages)
    span = re.fullmatch(r"(\d{1,6})(?:\s*[-–]\s*(\d{1,6})|(\+))?", label)
    if span and any(age is not None for age in ages):
        low, high = int(span[1]), 10**6 if span[3] else int(span[2] or span[1])
        return tuple(stage for stage, age in enumerate(ages) if age is not None and low <= age <= high)
    names = [name.strip() for name in label.split("+")]
    for name in names:
        if name not in stages:
            raise InputError(f"no stage or age is called {quoted(name)}.{suggestion(name, stages)}")
    return tuple(map(stages.index, names))


def read_observed(model: Model, given: Mapping[str, object]) -> Observations:
    """The observations of a model file's [observed] table."""
    check_keys(given, ("counts", "weights", "fit"), required=("counts",))
    counts, weights = table(given["counts"], "counts"), table(given.get("weights"), "weights")
    if weights:
        with located("weights"):
            check_keys(weights, counts, required=counts)
    groups: list[Group] = []
    for label, count in counts.items():
        with located(quoted(label)):
            group = Group(
                str(label),
                _stages_of(str(label).strip(), model.labels),
                exact_number(count),
                exact_number(weights.get(label, 1)),
            )
            if group.number < 0 or group.weight <= 0:
                raise InputError("a count cannot be negative, and a weight must be positive.")
            if other := next((one for one in groups if set(one.stages) & set(group.stages)), None):
                raise InputError(f"it overlaps {quoted(other.label)}.")
        if group.stages:
            groups.append(group)
        else:
            warn(f"the model has no stage of age {label}, so that observation is left out.")
    if len(groups) < 2 or not any(group.number for group in groups):
        raise InputError("a distribution needs at least two stages or ages, and a count above 0.")
    names = given.get("fit") or ()
    if not isinstance(names, list | tuple):
        raise InputError('fit is a list of parameters, such as ["s_1", "f"].')
    return Observations(tuple(groups), tuple(dict.fromkeys(model.parameter(str(name).strip()).name for name in names)))
