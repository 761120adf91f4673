"""Linear stability of an equilibrium, as inequalities in the parameters."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import sympy

from symbolic.engine.boundaries import beside_boundaries, compared_at, far_sites, outposts
from symbolic.engine.checking import Pairs
from symbolic.engine.kinds import Fact
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Kind, Result
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.length import size
from symbolic.notation.precision import mp
from symbolic.notation.types import Condition, Value
from symbolic.numerics.equilibria import Neutral, NoSlope, leading_margin
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import math
from symbolic.quantities.equilibria.both_routes.atlas import Atlas, atlas_of, printed_jacobian
from symbolic.quantities.equilibria.definitions.families import family_stability
from symbolic.quantities.equilibria.definitions.jacobian import LARGEST_PRINTED, eigenvalue_symbol
from symbolic.quantities.equilibria.definitions.totals import isolated, on_totals
from symbolic.quantities.equilibria.facts import Absent, Criterion, NotIsolated, Test
from symbolic.quantities.equilibria.formulas import stability
from symbolic.quantities.equilibria.formulas.branches import Branch, strictly
from symbolic.quantities.equilibria.formulas.threshold import conditions_in_threshold
from symbolic.quantities.equilibria.numeric.states import planar_tests
from symbolic.quantities.equilibria.text import stability as text
from symbolic.quantities.equilibria.text.finding import values_only

_MOST_WORKED = 12  # Equilibria that get a section each. Of more, only the stable ones do.
_FEWEST_TRIED = 8  # Sites. Fewer are no evidence worth a sentence.
_PLAIN_CONDITION = 12  # A reader sees at once whether one this short can fail.


def _featured(study: Study) -> list[str]:
    atlas = isolated(study)
    whole = ["stable"] if atlas is None or atlas.positive else []
    branches = atlas.branches if atlas else []
    if atlas and len(branches) > _MOST_WORKED:
        attracting = [one for one in atlas.existing if _is_attracting(atlas, one)]
        branches = [one for one in branches if one in attracting or one is branches[0]][:_MOST_WORKED]
    return [*whole, *(f"stable(at={atlas.number(one)})" for one in branches if atlas)]


def _is_attracting(atlas: Atlas, branch: Branch) -> bool:
    """Of many equilibria, those that are stable at the model's values are the ones worth a section."""
    site = atlas.reference
    try:
        with site.precision():
            rough = atlas.rough_state(site, branch)
            return rough is not None and atlas.space.is_stable(site.with_digits(20), rough)
    except Undefined:
        return True


def _test(study: Study, atlas: Atlas, branch: Branch) -> Test | None:
    try:
        return stability.deciding_test(study, atlas.linearised(branch))
    except Undefined:
        return None


def _clauses(study: Study, atlas: Atlas, branch: Branch) -> list[Criterion]:
    """What each test comes to, where there are few enough for the text to go through them."""
    if _test(study, atlas, branch) not in (Test.SLOPE, Test.PLANAR):
        return []
    found = stability.criteria(study, atlas.linearised(branch))
    return [one._replace(condition=conditions_in_threshold(study, [one.condition])[0]) for one in found]


@quantity(
    "stable",
    title="Stability",
    at="count",
    featured=_featured,
    headline="The equilibrium is stable",
    traits=Trait.PRESUMES_EXISTENCE,
)
@on_totals
def stable(study: Study, at: int | None = None) -> Kind:
    """Whether the positive equilibrium exists and is linearly stable, as a condition on the parameters."""
    try:
        atlas = atlas_of(study)
    except NotIsolated as found:
        return family_stability(study, found)
    branch, locate, holds = atlas.choose(at)

    def formula() -> Condition | None:
        if branch is None:
            return None
        conditions = stability.stable_conditions(study, atlas.linearised(branch))
        if conditions == [] and branch.conditions is None and at is None:  # It is stable wherever it exists.
            return branch.any_root if len(atlas.positive) == 1 else None
        return sympy.false if conditions is None else sympy.And(*conditions)

    def numeric(site: Site) -> bool:
        is_sample = site.values != atlas.reference.values
        if (
            is_sample
            and branch
            and _obstacle(atlas, branch) is text.Obstacle.NEUTRAL
            and _is_centre(study, atlas, branch)
        ):
            raise Neutral("linearisation does not decide at any values")
        return atlas.space.is_stable(site, locate(site))

    def verdict(site: Site) -> bool:
        atlas.require_telling(site)
        if not holds(site):
            raise Undefined("another equilibrium is the positive one here")
        try:
            return numeric(site)
        except Absent:
            if branch is None or (branch.conditions is None and (at or branch.any_root is None)):
                raise
            return False

    def solve(site: Site) -> bool:
        assert branch
        if _test(study, atlas, branch) is Test.NEAR_ZERO:
            small = mp.mpf(10) ** -(10**6)
            return bool(
                study.evaluate(branch.rules[0], site, {study.model.variables[0]: small})
                < (0 if atlas.space.is_flow else small)
            )
        values = atlas.space.eigenvalues(printed_jacobian(study, atlas.linearised(branch), site))
        return bool(leading_margin(values, atlas.space.is_flow) < 0)

    def clauses_hold(site: Site, _: Value) -> Pairs:
        clauses = [one for one in _clauses(study, atlas, branch) if one.margin != 0] if branch else []
        met = planar_tests(atlas.space.jacobian(site, locate(site)), atlas.space.is_flow) if clauses else {}
        return [bool(study.evaluate(one.condition, site)) for one in clauses], [met[one.crossing] for one in clauses]

    def witness(site: Site, value: Value) -> Pairs:
        """A clause that was wrongly dropped leaves no boundary of its own, so those of existence are tried too."""
        own, confirmed = clauses_hold(site, value)
        existence = atlas.conditions(branch) if branch else None
        try:
            condition = formula() if existence and site.values == study.reference.values else None
        except Undefined:
            return own, confirmed
        sites = [] if condition is None else beside_boundaries(study, sympy.And(*existence or ()))
        left, right = compared_at(study, sites, condition, verdict)
        return own + left, confirmed + right

    return Fact(
        math(r"\text{stable}"),
        formula=formula,
        numeric=numeric,
        steps=(lambda result: _steps(study, atlas, branch, result)) if at and branch else None,
        hypotheses=(*atlas.standing, *atlas.uniqueness(at)),
        needs=(
            "equilibria",
            "general_jacobian",
            *([f"stable(at={atlas.number(branch)})"] if branch and not at else []),
        ),
        note=values_only,
        solve=solve if branch else None,
        witness=witness if branch else None,
        verdict=verdict,
    )


def _is_centre(study: Study, atlas: Atlas, branch: Branch) -> bool:
    """Whether one test is exactly on its boundary and the others always hold, so that no sample point can decide."""
    clauses = _clauses(study, atlas, branch)
    return {one.margin == 0 for one in clauses if one.condition != sympy.true} == {True}


def _obstacle(atlas: Atlas, branch: Branch) -> text.Obstacle | None:
    site = atlas.reference
    try:
        with site.precision():
            atlas.space.is_stable(site, atlas.locate(site, branch))
    except Neutral:
        return text.Obstacle.NEUTRAL
    except NoSlope:
        return text.Obstacle.NO_SLOPE
    except Undefined:
        pass
    return None


def _trials(study: Study, atlas: Atlas, branch: Branch, conditions: list[Condition]) -> text.Trials | None:
    """How long inequalities beyond those of existence fared, if that was the same wherever they were tried.

    Where a variable is absent or the equilibrium may have a twin, they have a job that a few sites may miss.
    """
    further = sympy.And(*(one for one in conditions if one not in strictly(atlas.conditions(branch))))
    named = {one: body for one, body in study.workspace.intermediates.items() if one not in branch.stars.values()}
    has_twin = bool(branch.unknowns) and not atlas.is_single(branch)
    if branch not in atlas.positive or has_twin or size(further.xreplace(named)) <= _PLAIN_CONDITION:
        return None
    answers: list[bool] = []
    for site in (atlas.reference, *outposts(study), *(() if branch.unknowns else far_sites(study))):
        with contextlib.suppress(Undefined), site.precision():
            if atlas.rough_state(site, branch):
                answers.append(bool(study.evaluate(further, site)))
        if len(set(answers)) > 1:
            return None
    return text.Trials(len(answers), answers[0]) if len(answers) >= _FEWEST_TRIED else None


def _steps(study: Study, atlas: Atlas, branch: Branch, result: Result) -> Iterator[Block]:
    own, test = atlas.linearised(branch), _test(study, atlas, branch)

    def part(name: str, is_wanted: bool) -> Result | None:
        return study.result(f"{name}(at={atlas.number(branch)})") if is_wanted and test is not Test.NEAR_ZERO else None

    is_delayed = bool(study.model.lags) and test is not Test.DIAGONAL
    has_formula = result.shown is not None
    conditions = stability.stable_conditions(study, own) if has_formula else None
    worked = text.Worked(
        atlas.title(branch),
        None if atlas.first_root(branch) is branch else atlas.title(atlas.first_root(branch)),
        test,
        atlas.space.is_flow,
        slope=part("multiplier" if own.order == 1 else "jacobian", own.order <= LARGEST_PRINTED),
        trace=part("trace", test is Test.PLANAR),
        determinant=part("determinant", test is Test.PLANAR),
        in_stars=[raw(study, own) for raw in (stability.raw_trace, stability.raw_determinant)]
        if test is Test.PLANAR
        else [],
        polynomial=part("characteristic_equation", test is Test.GENERAL or is_delayed),
        eigenvalues=part("eigenvalues", 1 < own.order <= 60),
        unknown=eigenvalue_symbol(study),
        degrees=[len(block) for block in stability.blocks(study, own)] if test is Test.GENERAL else [],
        clauses=_clauses(study, atlas, branch) if has_formula else [],
        conditions=conditions,
        existence=strictly(atlas.conditions(branch)),
        is_sharp=branch.conditions is None or strictly(branch.conditions) == branch.conditions,
        is_certain=branch.conditions == [],
        is_unreal=bool(conditions and stability.needs_more_survivors(study, conditions)),
        unproved=_trials(study, atlas, branch, conditions) if conditions else None,
        breeds=study.model.breeds,
        is_stocked=study.model.has_constant_recruitment,
        obstacle=_obstacle(atlas, branch),
    )
    return text.steps(result, worked)
