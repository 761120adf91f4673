"""Transient indices: how far a population can stray from a stable one of the same initial total."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import sympy

from symbolic.engine.checking import Pairs
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula
from symbolic.engine.register import quantity
from symbolic.engine.result import Result
from symbolic.engine.scopes import with_initial
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.model import Model
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real
from symbolic.numerics import growth
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import counted, math, say
from symbolic.quantities.asymptotic_growth.both_routes.eigenvectors import EigenFormula
from symbolic.quantities.asymptotic_growth.definitions.eigenvectors import from_eigenvectors, require_simple, unanswered
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth
from symbolic.quantities.shared.facts import Extreme
from symbolic.quantities.transient_dynamics import formulas, numeric, text
from symbolic.quantities.transient_dynamics.both_routes import bound_by_power, is_never_passed
from symbolic.quantities.transient_dynamics.facts import Peak
from symbolic.quantities.transient_dynamics.numeric import leading_period

_PICK = {Extreme.GREATEST: max, Extreme.LEAST: min}
_SIDE = {Extreme.GREATEST: "+", Extreme.LEAST: "-"}


def _populated(model: Model) -> str | None:
    return with_initial(model) or (None if any(model.initial or ()) else "the initial population is empty")


def _first_step(study: Study, extreme: Extreme) -> Formula:

    def bound(site: Site) -> Real:
        return _PICK[extreme](numeric.first_totals(site))

    def stage_at(site: Site) -> int:
        return numeric.first_totals(site).index(bound(site))

    def witness(site: Site, value: Real) -> Pairs:
        """The stage that is named has that column sum."""
        column = [entry for link, entry in study.model.entries().items() if link[1] == stage_at(site)]
        return [study.evaluate(sympy.Add(*column), site)], [value * growth.growth_rate(site)]

    def named(result: Result) -> int | None:
        return None if study.given is None or result.value is None else stage_at(study.given)

    return from_eigenvectors(
        study,
        math(f"G_{{1}}^{{{_SIDE[extreme]}}}"),
        formula=partial(formulas.bound, study, 1, extreme),
        numeric=bound,
        steps=lambda result: text.first_step_steps(result, extreme, named(result)),
        note=lambda result: text.stage_note(result, named(result)),
        witness=witness,
        needs=("lambda",) if extreme is Extreme.GREATEST else ("reactivity",),
    )


@quantity("reactivity")
def reactivity(study: Study) -> Formula:
    """The most that any population grows in one step, relative to λ: the greatest column sum of A/λ."""
    return _first_step(study, Extreme.GREATEST)


@quantity("first_step_attenuation", title="First-step attenuation")
def first_step_attenuation(study: Study) -> Formula:
    """The least that any population grows in one step, relative to λ: the least column sum of A/λ."""
    return _first_step(study, Extreme.LEAST)


def _inertia_bound(study: Study, extreme: Extreme) -> Formula:
    return from_eigenvectors(
        study,
        math(rf"G_{{\infty}}^{{{_SIDE[extreme]}}}"),
        formula=partial(formulas.inertia_bound, study, extreme),
        by_weights=True,
        numeric=lambda site: _PICK[extreme](numeric.settled_totals(site)),
        steps=partial(text.inertia_bound_steps, extreme=extreme),
        needs=("lambda",) if extreme is Extreme.GREATEST else ("inertia_upper",),
    )


@quantity("inertia_upper", title="Greatest inertia")
def inertia_upper(study: Study) -> Formula:
    """The greatest inertia of any population: the largest v_j, where w sums to 1 and v·w = 1."""
    return _inertia_bound(study, Extreme.GREATEST)


@quantity("inertia_lower", title="Least inertia")
def inertia_lower(study: Study) -> Formula:
    """The least inertia of any population: the smallest v_j."""
    return _inertia_bound(study, Extreme.LEAST)


@quantity("inertia", scope=_populated)
def inertia(study: Study) -> Formula:
    """The long-run size of the initial population, relative to a stable one of the same total."""
    return from_eigenvectors(
        study,
        math(r"G_{\infty}"),
        formula=partial(formulas.inertia, study),
        by_weights=True,
        numeric=lambda site: mp.fdot(numeric.settled_totals(site), numeric.initial_shares(site)),
        steps=text.inertia_steps,
        smooth=require_simple,
        needs=("inertia_upper",),
    )


@quantity("maximum_amplification")
def maximum_amplification(study: Study) -> Formula:
    """The least upper bound, over all steps and all populations, on the size relative to a stable population."""
    site = study.given or study.site_where(lambda one: dominant_growth(study).holds(one) and numeric.peak(one))
    try:
        peak = numeric.peak(site or study.reference)
    except Undefined as reason:
        return unanswered(math(r"G_{\max}"), reason, partial(text.peak_steps, peak=None))
    is_steady = leading_period(leading := growth.dominant(site or study.reference)) == 1 and len(leading.basic) == 1
    built = None
    hypotheses: tuple[Hypothesis, ...] = ()

    def is_alike(here: Site) -> bool:
        other = numeric.peak(here)
        return other.is_limit if peak.is_limit else not other.is_limit and other.time == peak.time

    if is_steady or not peak.is_limit:
        build = partial(formulas.inertia_bound, study) if peak.is_limit else partial(formulas.bound, study, peak.time)
        built = EigenFormula(study, partial(build, Extreme.GREATEST), dominant_growth(study), by_weights=peak.is_limit)
        words = say("the peak comes after #", counted(peak.time, "step"))
        if peak.is_limit or not peak.time:
            words = say("no step passes the long-run limit" if peak.is_limit else "no step raises the ratio above 1")
        hypotheses = (*dominant_growth(study).hypotheses, Hypothesis(words, is_alike)) if built.is_written else ()

    def formula() -> Expression | None:
        return built.formula() if built else None

    def own_peak(result: Result) -> Peak | None:
        return peak if study.given and result.value is not None else None

    def steps(result: Result) -> Iterator[Block]:
        return text.peak_steps(result, own_peak(result))

    return Formula(
        math(r"G_{\max}"),
        formula=formula,
        numeric=lambda here: numeric.peak(here).value,
        steps=steps,
        hypotheses=hypotheses,
        note=lambda result: text.peak_note(own_peak(result)),
        solve=lambda here: bound_by_power(study, here, numeric.peak(here).time),
        witness=lambda here, value: ([is_never_passed(study, here, value)], [True]),
        needs=("lambda",),
    )


@quantity("keyfitz_delta", scope=_populated, title="Keyfitz’s distance")
def keyfitz_delta(study: Study) -> Formula:
    """Half the sum of the differences between the initial shares and the stable distribution."""
    return from_eigenvectors(
        study,
        math(r"\Delta"),
        formula=partial(formulas.keyfitz_delta, study),
        numeric=numeric.keyfitz_delta,
        steps=text.distance_steps,
        needs=("lambda",),
    )
