"""The condition under which an equilibrium exists."""

from __future__ import annotations

import sympy

from symbolic.algebra.inequalities import margin_of
from symbolic.algebra.regions import is_impossible
from symbolic.engine.checking import Pairs
from symbolic.engine.kinds import Fact
from symbolic.engine.register import quantity
from symbolic.engine.result import Kind
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.length import size
from symbolic.notation.types import Condition, Value
from symbolic.numerics.equilibria import is_same
from symbolic.numerics.site import Site
from symbolic.prose.text import math
from symbolic.quantities.equilibria.both_routes.atlas import atlas_of
from symbolic.quantities.equilibria.definitions.totals import isolated, on_totals
from symbolic.quantities.equilibria.formulas.branches import Branch
from symbolic.quantities.equilibria.formulas.threshold import condition_by_threshold
from symbolic.quantities.equilibria.text.finding import values_only
from symbolic.quantities.solutions_and_cycles.formulas.rules import simplifier


def existence_by_threshold(study: Study, branch: Branch) -> list[Condition]:
    """A branch's conditions for existence, each in terms of R0 where that is shorter."""
    return [condition_by_threshold(study, condition) for condition in branch.conditions or ()]


def _any_of(study: Study, options: list[list[Condition]]) -> Condition:
    """One that is proved to imply another is left out."""

    def implies(first: list[Condition], second: list[Condition]) -> bool:
        margins = list(map(margin_of, first))
        return all(one in first or is_impossible([*margins, -margin_of(one)], simplifier(study)) for one in second)

    kept = sorted(options, key=lambda option: -sum(map(size, option)))
    for option in list(kept):
        if any(other is not option and implies(option, other) for other in kept):
            kept = [other for other in kept if other is not option]
    return sympy.Or(*(sympy.And(*option) for option in kept))


@quantity(
    "exists",
    title="Existence of the equilibrium",
    at="count",
    featured=lambda study: ["exists"] if isolated(study) else [],
    headline="A positive equilibrium exists",
)
@on_totals
def exists(study: Study, at: int | None = None) -> Kind:
    """Whether there is a positive equilibrium, as a condition on the parameters."""
    atlas = atlas_of(study)
    branch = atlas.choose(at).branch if at is not None else None
    branches = [branch] if branch else [*atlas.positive, *(one for one in atlas.patterns if one not in atlas.roots)]
    branches = [one for one in branches if branch or atlas.is_positive(one.values)]

    def formula() -> Condition | None:
        if at is None and len({atlas.first_root(one) for one in branches}) == 1 and branches[0].any_root is not None:
            return branches[0].any_root
        options = [option for one in branches if (option := atlas.conditions(one)) is not None]
        return _any_of(study, options) if len(options) == len(branches) else None

    def numeric(site: Site) -> bool:
        if branch is None:
            return any(map(atlas.is_positive, atlas.numeric(site)))
        rough = atlas.rough_state(site, branch)
        if rough is None and branch in atlas.roots and atlas.matched(site, atlas.roots[branch][0]):
            raise Undefined("the equation has another number of roots at these values")
        return rough is not None and any(is_same(rough, state) for state in atlas.numeric(site, branch))

    def solve(site: Site) -> bool:
        states = [atlas.matched(site, atlas.first_root(one)) for one in branches if one.unknowns]
        return any(states) or any(atlas.formula_state(site, one) for one in branches if not one.unknowns)

    def witness(site: Site, answer: Value) -> Pairs:
        """A derivation also gives the condition in terms of R0."""
        other = existence_by_threshold(study, branch) if branch else []
        if not branch or not other or other == atlas.conditions(branch):
            return [], []
        return [study.evaluate(sympy.And(*other), site)], [answer]

    def verdict(site: Site) -> bool:
        atlas.require_telling(site)
        return numeric(site)

    label, needs = math(r"\text{exists}"), ("equilibria",)
    return Fact(
        label,
        formula=formula,
        numeric=numeric,
        hypotheses=atlas.standing,
        note=values_only,
        needs=needs,
        solve=solve,
        witness=witness,
        verdict=verdict,
    )
