"""Any model as one rule for each variable."""

from __future__ import annotations

import functools
from typing import NamedTuple

import sympy

from symbolic.models.life_cycle import LifeCycle
from symbolic.models.model import Model
from symbolic.models.systems import Flow, Season, System


class Dynamics(NamedTuple):
    """The rules give next values in a map, and rates of change in a flow. Definitions are written out.

    A rule may use the variable of one of the `seasons`, which stands for its value at that season's end.
    """

    is_flow: bool
    variables: tuple[sympy.Symbol, ...]
    rules: tuple[sympy.Expr, ...]
    seasons: tuple[Season, ...] = ()

    @property
    def changes(self) -> tuple[sympy.Expr, ...]:
        """What is zero at an equilibrium."""
        if self.is_flow:
            return self.rules
        return tuple(rule - own for rule, own in zip(self.rules, self.variables, strict=True))


def spawning_stock(model: LifeCycle) -> sympy.Expr:
    """The stages' numbers, weighted by `spawning`."""
    assert model.recruitment
    return sympy.Add(*(weight * model.variables[stage] for stage, weight in model.recruitment.spawning.items()))


@functools.lru_cache(maxsize=16)
def dynamics_of(model: Model) -> Dynamics:
    """The rules as the model states them, with nothing solved."""
    if isinstance(model, System):
        seasons = tuple(Season(*map(model.expand, season)) for season in model.seasons)
        return Dynamics(isinstance(model, Flow), model.variables, tuple(map(model.expand, model.rules)), seasons)
    assert isinstance(model, LifeCycle)
    terms: list[list[sympy.Expr]] = [[] for _ in model.stages]
    for edge in model.edges:
        terms[edge.target].append(model.expand(edge.rate) * model.variables[edge.source])
    if law := model.recruitment:
        recruits = model.expand(law.law).xreplace({law.stock: model.expand(spawning_stock(model))})
        for stage, share in law.into.items():
            terms[stage].append(model.expand(share) * recruits)
    return Dynamics(False, model.variables, tuple(sympy.Add(*own) for own in terms))


def control_of(model: Model) -> sympy.Symbol | None:
    """The parameter that sets the harvest, or None."""
    return model.harvest.control if model.harvest else None
