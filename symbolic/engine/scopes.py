"""The kinds of model that a quantity can belong to. A scope gives None, or the reason why not."""

from __future__ import annotations

from collections.abc import Callable

import sympy

from symbolic.models.life_cycle import LifeCycle
from symbolic.models.model import Model

Scope = Callable[[Model], str | None]


def life_cycles(model: Model) -> str | None:
    return None if isinstance(model, LifeCycle) else "it belongs to life cycles, and this model has no stages"


def linear(model: Model) -> str | None:
    """A stocked life cycle that also breeds has the growth rate that it would have without its recruits."""
    if isinstance(model, LifeCycle) and model.recruitment:
        if not model.has_constant_recruitment:
            return "recruitment depends on the spawning stock, so the model has equilibria and no growth rate"
        if not model.breeds:
            return "its newcomers are a fixed number of recruits, so the model has an equilibrium and no growth rate"
    if isinstance(model, LifeCycle) and model.depends_on_proportions:
        return "the rates depend on the proportions of the stages, so there is no one matrix; see lambda"
    if (
        isinstance(model, LifeCycle)
        and model.is_density_dependent
        and any(rate.has(sympy.zoo, sympy.nan) for rate in model.rates)
    ):
        return "a rate has no value at zero density"
    return life_cycles(model)


def by_proportions(model: Model) -> str | None:
    is_of_kind = isinstance(model, LifeCycle) and model.depends_on_proportions
    return None if is_of_kind else linear(model) or "its rates do not depend on proportions"


def fixed_matrix(model: Model) -> str | None:
    if isinstance(model, LifeCycle) and model.is_density_dependent:
        return "the rates depend on density, so the matrix is not fixed"
    is_stocked = isinstance(model, LifeCycle) and model.recruitment is not None
    return linear(model) or (
        "recruits are added at each step, so the matrix is not the whole model" if is_stocked else None
    )


def nonlinear(model: Model) -> str | None:
    is_linear = isinstance(model, LifeCycle) and model.is_linear
    return "a linear life cycle grows or shrinks without limit, and has no equilibrium but 0" if is_linear else None


def any_model(model: Model) -> None:
    return None


def split(model: Model) -> str | None:
    if isinstance(model, LifeCycle) and not model.is_split:
        return "the model does not say which transitions are survival and which are reproduction"
    return linear(model)
