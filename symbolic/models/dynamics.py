"""Any model as one rule for each variable."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import sympy

from symbolic.models.life_cycle import LifeCycle


class Dynamics(NamedTuple):
    """The rules give next values in a map, and rates of change in a flow. Definitions are written out."""

    is_flow: bool
    variables: tuple[sympy.Symbol, ...]
    rules: tuple[sympy.Expr, ...]

    @property
    def changes(self) -> tuple[sympy.Expr, ...]:
        """What is zero at an equilibrium."""
        return self.rules if self.is_flow else tuple(rule - own for rule, own in zip(self.rules, self.variables))


def spawning_stock(model: Any) -> sympy.Expr:
    return sympy.Add(*(weight * model.variables[stage] for stage, weight in model.recruitment.spawning.items()))


def dynamics_of(model: Any, season_ends: Mapping[sympy.Symbol, sympy.Expr] | None = None) -> Dynamics:
    """`season_ends` gives each within-season variable's value at the end of its season."""
    if not isinstance(model, LifeCycle):
        rules = (model.expand(rule).xreplace(season_ends or {}) for rule in model.rules)
        return Dynamics(model.kind == "flow", model.variables, tuple(rules))
    terms: list[list[sympy.Expr]] = [[] for _ in model.stages]
    for edge in model.edges:
        terms[edge.target].append(model.expand(edge.rate) * model.variables[edge.source])
    if law := model.recruitment:
        recruits = model.expand(law.law).xreplace({law.stock: model.expand(spawning_stock(model))})
        for stage, share in law.into.items():
            terms[stage].append(model.expand(share) * recruits)
    return Dynamics(False, model.variables, tuple(sympy.Add(*own) for own in terms))
