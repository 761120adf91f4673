"""Equilibria that fill a line or a surface, as those of an epidemic that has burnt out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy

from symbolic.engine.checking import Pairs
from symbolic.engine.kinds import Compared, Function
from symbolic.engine.result import Kind, Result
from symbolic.engine.setting import Setting
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.dynamics import dynamics_of
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Point, Value
from symbolic.numerics.equilibria import changes_at, searched
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import math
from symbolic.quantities.equilibria.facts import Family, NotIsolated
from symbolic.quantities.equilibria.formulas.stability import attracting
from symbolic.quantities.equilibria.numeric.states import Space
from symbolic.quantities.equilibria.text import finding, stability
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics


def _state(study: Study, family: Family) -> sympy.Tuple:
    return sympy.Tuple(*(family.fixed.get(variable, variable) for variable in study.model.variables))


def _point(family: Family, scale: Value) -> Point:
    return {variable: scale * mp.mpf(3 + 2 * place) / 16 for place, variable in enumerate(family.free)}


@dataclass(frozen=True, kw_only=True)
class _Families(Compared):
    """A point of each printed family must be at rest, and each equilibrium that a search finds must lie in one."""

    found: NotIsolated

    def general(self, setting: Setting, printed: Expression | None) -> Value:
        raise self.found

    def pairs(self, setting: Setting, printed: Expression | None, site: Site, number: Value) -> Pairs:
        assert printed is not None
        system, own, confirmed = dynamics_of(setting.model), [number], [number]
        for family, formulas in zip(self.found.families, printed, strict=True):
            point = _point(family, 1)
            state = setting.evaluate(formulas, site, point)
            own += [entry + change for entry, change in zip(state, changes_at(site, system, state), strict=True)]
            confirmed += [point.get(variable, entry) for variable, entry in zip(system.variables, state, strict=True)]

        def is_listed(state: list[float]) -> bool:
            point = dict(zip(system.variables, map(mp.mpf, state), strict=True))
            return any(
                all(abs(one - other) <= 1e-4 * max(*state, 1) for one, other in zip(values, state, strict=True))
                for values in setting.evaluate(printed, site, point)
            )

        with np.errstate(all="ignore"):
            found = [state for state in searched(site, system) if all(entry == 0 or entry > 1e-6 for entry in state)]
        return [*own, all(map(is_listed, found))], [*confirmed, True]


def family_states(study: Study, found: NotIsolated) -> Kind:
    """The kind of `equilibria` for a model whose equilibria fill lines or surfaces."""
    families = tuple(found.families)
    if any(family.remaining for family in families):
        raise found
    return _Families(
        math(r"\text{equilibria}"),
        formula=lambda: sympy.Tuple(*(_state(study, family) for family in families)),
        numeric=lambda _: None,
        steps=lambda result: finding.families(result, dynamics(study), families),
        reason=lambda _: str(found),
        free=tuple(dict.fromkeys(variable for family in families for variable in family.free)),
        index_names=(),
        found=found,
    )


def family_stability(study: Study, found: NotIsolated) -> Kind:
    """When nearby states are drawn back to the one family of equilibria."""
    if len(found.families) != 1:
        raise found
    (family,), space = found.families, Space(dynamics_of(study.model))
    try:
        condition = attracting(study, family)
    except Undefined:
        raise found from None

    def verdict(site: Site, point: Point) -> bool:
        return space.is_attracting(site, study.evaluate(_state(study, family), site, point), len(family.free))

    def steps(result: Result) -> Iterator[Block]:
        return stability.family_steps(result, len(family.free), is_flow=space.is_flow)

    return Function(
        math(r"\text{stable}"),
        formula=lambda: condition,
        numeric=lambda _: None,
        steps=steps,
        note="This says where on the family of equilibria nearby states are drawn back to it.",
        needs=("equilibria", "general_jacobian"),
        reason=lambda _: str(found),
        free=family.free,
        points=lambda _: [_point(family, mp.mpf(3) ** power) for power in range(-8, 13, 2)],
        at=verdict,
    )
