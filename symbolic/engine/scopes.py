"""The kinds of model that a quantity can belong to. A scope gives None, or the reason why not."""

from __future__ import annotations

from collections.abc import Callable

import sympy

from symbolic.models.dynamics import control_of
from symbolic.models.graph import targets
from symbolic.models.life_cycle import LifeCycle
from symbolic.models.model import Model
from symbolic.models.systems import Flow, Map, System

Scope = Callable[[Model], str | None]
_NO_START = "the model has no initial population"
_NO_YIELD = "the model has no [harvest] table that gives the yield"
_NO_ENVIRONMENTS = "the model has no [environments]"


def life_cycles(model: Model) -> str | None:
    """None for a life cycle."""
    return None if isinstance(model, LifeCycle) else "it belongs to life cycles, and this model has no stages"


def linear(model: Model) -> str | None:
    """None for a life cycle with one matrix, if only at low density or without its recruits.

    A stocked life cycle that also breeds has the growth rate that it would have without its recruits.
    """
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
    """None for a life cycle whose rates depend only on the proportions of its stages."""
    is_of_kind = isinstance(model, LifeCycle) and model.depends_on_proportions
    return None if is_of_kind else linear(model) or "its rates do not depend on proportions"


def fixed_matrix(model: Model) -> str | None:
    """None for a life cycle whose matrix is the whole model."""
    if isinstance(model, LifeCycle) and model.is_density_dependent:
        return "the rates depend on density, so the matrix is not fixed"
    is_stocked = isinstance(model, LifeCycle) and model.recruitment is not None
    return linear(model) or (
        "recruits are added at each step, so the matrix is not the whole model" if is_stocked else None
    )


def nonlinear(model: Model) -> str | None:
    """None for any model but a linear life cycle."""
    is_linear = isinstance(model, LifeCycle) and model.is_linear
    return "a linear life cycle grows or shrinks without limit, and has no equilibrium but 0" if is_linear else None


def any_model(model: Model) -> None:
    """None for every model."""
    return


def split(model: Model) -> str | None:
    """None for a life cycle with one matrix that tells survival from reproduction."""
    if isinstance(model, LifeCycle) and not model.is_split:
        return "the model does not say which transitions are survival and which are reproduction"
    return linear(model)


def maps(model: Model) -> str | None:
    """None for a map."""
    return None if isinstance(model, Map) else "it belongs to models with a [map]"


def flows(model: Model) -> str | None:
    """None for a flow."""
    return None if isinstance(model, Flow) else "it belongs to models with a [flow]"


def systems(model: Model) -> str | None:
    """None for a map or a flow."""
    return None if isinstance(model, System) else "it belongs to maps and flows; a life cycle has population(t)"


def stepped(model: Model) -> str | None:
    """None for a model in discrete time."""
    return "a flow has no steps; solution(x, t) gives its value at a time" if isinstance(model, Flow) else None


def with_start(model: Model) -> str | None:
    """None for a model in discrete time that has initial numbers."""
    return stepped(model) or (None if model.initial else _NO_START)


def with_initial(model: Model) -> str | None:
    """None for a fixed matrix with an initial population."""
    return fixed_matrix(model) or (None if model.initial else _NO_START)


def nonlinear_maps(model: Model) -> str | None:
    """None for a nonlinear model in discrete time."""
    return (
        "a flow has no steps; solution(x, t) gives its value at a time" if isinstance(model, Flow) else nonlinear(model)
    )


def with_recruitment(model: Model) -> str | None:
    """None for a life cycle with a recruitment law."""
    is_recruited = isinstance(model, LifeCycle) and model.recruitment is not None
    return None if is_recruited else "it belongs to life cycles with a [recruitment] table"


def recruited(model: Model) -> str | None:
    """None for a life cycle whose only nonlinearity is a recruitment law of the spawning stock."""
    if not isinstance(model, LifeCycle) or model.recruitment is None:
        return with_recruitment(model)
    law = model.recruitment
    parts = sympy.Tuple(law.law, *law.into.values(), *law.spawning.values())
    if model.is_density_dependent or model.expand(parts).has(*model.variables):
        return "the rates depend on density too, so the population per recruit is not fixed"
    return None


def crowded(model: Model) -> str | None:
    """None for a life cycle whose rates depend on density, and that has no recruitment law."""
    is_crowded = isinstance(model, LifeCycle) and model.is_density_dependent and not model.recruitment
    return None if is_crowded else "it belongs to life cycles whose rates depend on density"


def with_infected(model: Model) -> str | None:
    """None for a map or flow that lists its infected variables."""
    has_list = isinstance(model, System) and model.infected
    return None if has_list else 'it needs a map or flow that lists its infected variables, as in infected = ["I"]'


def outbreaks(model: Model) -> str | None:
    """None for a flow that lists its infected variables."""
    return with_infected(model) or (None if isinstance(model, Flow) else "it belongs to models with a [flow]")


def with_control(model: Model) -> str | None:
    """None for a nonlinear model whose harvest has a control."""
    has_control = control_of(model) is not None
    return nonlinear(model) or (None if has_control else "the model has no [harvest] table with a yield and a control")


def with_yield(model: Model) -> str | None:
    """None for a nonlinear model with a harvest."""
    return nonlinear(model) or harvested(model)


def linear_with_yield(model: Model) -> str | None:
    """None for a fixed matrix with a harvest."""
    return fixed_matrix(model) or harvested(model)


def with_law(model: Model) -> str | None:
    """None for a model with a recruitment law. A map of one variable is one, with a spawner for each recruit."""
    if isinstance(model, Map):
        return "it needs a map of one variable" if len(model.variables) > 1 else None
    law = model.recruitment if isinstance(model, LifeCycle) else None
    return recruited(model) or (None if law and law.spawning else "recruitment is constant")


def harvestable(model: Model) -> str | None:
    """None for a model with a harvest of its own, or whose surplus is a function of one stock."""
    has_surplus = (isinstance(model, System) and len(model.own_variables) == 1) or not with_law(model)
    return None if has_surplus else with_control(model)


def cohorts(model: Model) -> str | None:
    """None for a model in which one recruit's fate does not depend on the numbers."""
    if isinstance(model, LifeCycle) and model.recruitment:
        return recruited(model)
    if reason := fixed_matrix(model) or split(model):
        return reason
    assert isinstance(model, LifeCycle)
    is_one = len(targets(model.entries("reproduction"))) == 1
    return None if is_one else "the young do not all start in one stage, so there is no one kind of recruit"


def harvested_cohorts(model: Model) -> str | None:
    """None for such a model with a harvest."""
    return cohorts(model) or harvested(model)


def is_random(model: Model) -> bool:
    """Whether the rates change from step to step."""
    is_ordered = model.environments is not None and model.environments.has_order
    return is_ordered or any(parameter.distribution for parameter in model.parameters)


def has_draws(model: Model) -> bool:
    """Whether some parameter is drawn from a distribution at each step."""
    return any(parameter.distribution for parameter in model.parameters)


def chained(model: Model) -> str | None:
    """None for a model whose environments follow one another by chance."""
    if model.environments is None:
        return _NO_ENVIRONMENTS
    if not model.environments.has_order:
        return "the environments have no order; give each a probability, or give next or years"
    return "the environments follow a fixed cycle; see cycle_lambda" if model.environments.cycle else None


def varying(model: Model) -> str | None:
    """None for a fixed matrix in each of several environments."""
    return fixed_matrix(model) or with_environments(model)


def random_matrices(model: Model) -> str | None:
    """None for a finite set of matrices that follow one another by chance."""
    if has_draws(model):
        return "parameters are drawn from distributions, so there is no finite set of matrices; see log_lambda_s"
    return fixed_matrix(model) or chained(model)


def averaged_matrices(model: Model) -> str | None:
    """None for a finite set of matrices that has a mean, which needs weights but no order."""
    is_unordered = model.environments is not None and not model.environments.has_order
    return varying(model) if is_unordered else random_matrices(model)


def random_life_cycles(model: Model) -> str | None:
    """None for a linear life cycle in random environments, or with parameters that are drawn."""
    if has_draws(model):
        return fixed_matrix(model)
    return fixed_matrix(model) or (chained(model) if model.environments else f"{_NO_ENVIRONMENTS} and no distributions")


def seasonal(model: Model) -> str | None:
    """None for a linear life cycle with a cycle of seasons."""
    has_cycle = model.environments is not None and bool(model.environments.cycle)
    return varying(model) or (None if has_cycle else "the model has no cycle of environments")


def comparable(model: Model) -> str | None:
    """None for a linear life cycle with at least two environments."""
    is_alone = model.environments is not None and len(model.environments.members) < 2
    return varying(model) or ("there is only one environment, and nothing to compare it with" if is_alone else None)


def countable(model: Model) -> str | None:
    """None for a linear life cycle whose individuals can be followed from an initial population."""
    return with_initial(model) or split(model)


def random_maps(model: Model) -> str | None:
    """None for a nonlinear model in discrete time whose rates change by chance."""
    why_not = "no parameter has a distribution, and no [environments] follow one another"
    return stepped(model) or nonlinear(model) or (None if is_random(model) else why_not)


def observed(model: Model) -> str | None:
    """None for a fixed matrix with an observed distribution."""
    why_not = "the model has no [observed] table; `symbolic fit` reads one from a CSV file"
    return fixed_matrix(model) or (None if getattr(model, "observed", None) else why_not)


def with_errors(model: Model) -> str | None:
    """None for a model in which some parameter has a standard error."""
    has_one = any(parameter.se is not None for parameter in model.parameters)
    return None if has_one else "no parameter has a standard error; give one as se = 0.05"


def harvested(model: Model) -> str | None:
    """None for a model with a harvest."""
    return None if model.harvest else _NO_YIELD


def with_environments(model: Model) -> str | None:
    """None for a model with environments."""
    return None if model.environments else _NO_ENVIRONMENTS


def subject_to_chance(model: Model) -> str | None:
    """None for a random map, or for a life cycle whose individuals can be followed."""
    return random_maps(model) and countable(model)
