"""How fast a rare variable grows, and in which direction an equilibrium branches off where it just can."""

from __future__ import annotations

from collections.abc import Iterator

import sympy

from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Fact, Formula
from symbolic.engine.register import quantity
from symbolic.engine.result import Kind, Result
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.systems import System
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics.site import Site
from symbolic.numerics.spectrum import eigenvalues_of
from symbolic.prose.blocks import Block
from symbolic.prose.text import math
from symbolic.quantities.equilibria.both_routes.atlas import Atlas, atlas_of
from symbolic.quantities.equilibria.both_routes.invasion import Invasion
from symbolic.quantities.equilibria.definitions.totals import isolated, on_totals
from symbolic.quantities.equilibria.formulas.branches import Branch, fullest
from symbolic.quantities.equilibria.formulas.stability import invasion
from symbolic.quantities.equilibria.text import invasion as text
from symbolic.quantities.shared.facts import own_variables


def _residents(atlas: Atlas, place: int) -> list[Branch]:
    """The equilibria without one variable that have the most of the others."""
    without = [branch for branch in atlas.branches if branch.values[place] == 0]
    if atlas.study.given:
        without = _existing(atlas, without)
    return _existing(atlas, fullest(without))


def _existing(atlas: Atlas, branches: list[Branch]) -> list[Branch]:
    return [branch for branch in branches if branch in atlas.existing] or branches


def _featured(study: Study) -> list[str]:
    """Each variable that alone is missing from some equilibrium."""
    atlas, variables = isolated(study), own_variables(study.model)
    if atlas is None or not isinstance(study.model, System) or study.model.infected or not 1 < len(variables) <= 4:
        return []
    return [
        f"invasion_rate({variable})"
        for place, variable in enumerate(variables)
        if [branch.values.count(0) for branch in _residents(atlas, place)] == [1]
    ]


@quantity("invasion_rate", "variable", at="count", featured=_featured)
@on_totals
def invasion_rate(study: Study, y: sympy.Symbol, at: int | None = None) -> Kind:
    """The growth per head of y when it is rare and the rest are at their equilibrium; in a map, its multiplier."""
    atlas, place = atlas_of(study), study.model.variables.index(y)
    residents = _residents(atlas, place) if at is None else list(filter(None, [atlas.choose(at).branch]))
    if not residents or residents[0].values[place] != 0:
        raise Undefined(f"{y} is absent from no equilibrium" if at is None else f"{y} is present at equilibrium {at}")
    if len(residents) > 1:
        options = " or ".join(f"at={atlas.number(branch)}" for branch in residents)
        raise Undefined(f"there are {len(residents)} equilibria without {y} to invade; choose one with {options}")
    (branch,), own = residents, atlas.linearised(residents[0])
    number = atlas.number(branch)

    def solve(site: Site) -> Real:
        entries = invasion(study, own, place)[0]
        values = dict(zip(entries, study.evaluate(sympy.Tuple(*entries.values()), site), strict=True))
        places = range(1 + max(map(max, entries)))
        rows = [[values.get((row, column), 0) for column in places] for row in places]
        return max(map(mp.re, eigenvalues_of(rows)))

    def steps(result: Result) -> Iterator[Block]:
        is_alone = result.shown is not None and set(invasion(study, own, place)[0]) <= {(0, 0)}
        is_first = _featured(study)[:1] == [result.name]
        return text.steps(result, y, atlas.title(branch), atlas.space.is_flow, is_alone=is_alone, is_first=is_first)

    return Formula(
        math("#_{#}", sympy.Symbol(study.workspace.letter("rho", "iota")), y),
        formula=lambda: invasion(study, own, place)[1],
        numeric=lambda site: atlas.space.invasion_rate(site, atlas.locate(site, branch), place),
        steps=steps,
        hypotheses=atlas.hypotheses(number),
        note=f"This is at equilibrium {number}.",
        needs=("equilibria",),
        solve=solve,
    )


def _featured_direction(study: Study) -> list[str]:
    atlas = isolated(study) if study.model.infected else None
    return ["backward_bifurcation"] if atlas and atlas.positive else []


@quantity("backward_bifurcation", "parameter?", featured=_featured_direction)
@on_totals
def backward_bifurcation(study: Study, p: sympy.Symbol | None = None) -> Kind:
    """Whether the positive equilibrium leaves R0 = 1 toward R0 < 1 as p moves.

    In a model without `infected`, the same from 0, at the value of p at which a rare population holds its own.
    """
    invasion, is_epidemic = Invasion(study, p), bool(study.model.infected)
    return Fact(
        math(r"\text{backward}"),
        formula=invasion.formula,
        numeric=invasion.numeric,
        steps=lambda result: text.direction_steps(result, invasion.parameter, is_epidemic=is_epidemic),
        hypotheses=(Hypothesis(text.threshold_exists(invasion.parameter)),),
        note=f"The parameter that moves is {invasion.parameter}.",
        needs=("equilibria",),
        solve=invasion.by_normal_form,
        verdict=invasion.verdict,
    )
