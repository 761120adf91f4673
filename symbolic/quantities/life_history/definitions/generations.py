"""The three usual measures of the length of a generation."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import sympy

from symbolic.engine.checking import Pairs
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Result
from symbolic.engine.study import Study, derived_of
from symbolic.errors import Undefined
from symbolic.notation.layout import LAMBDA
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Value
from symbolic.numerics import growth, life_history
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import math, say
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth
from symbolic.quantities.life_history import numeric
from symbolic.quantities.life_history.facts import MORTALITY, Discounted
from symbolic.quantities.life_history.formulas import generations as formulas
from symbolic.quantities.life_history.formulas.lifetime import newborn_stages
from symbolic.quantities.life_history.text import generations as text
from symbolic.quantities.shared.formulas import Attempt, Short


def named_offspring(study: Study) -> Expression:
    """R0 by its name, unless that name is an unknown of its own."""
    formula, symbol = study.result("R0").expression, sympy.Symbol("R_0")
    if formula is None:
        raise Undefined("R0 has no formula")
    return formula if symbol in study.workspace.unknowns else study.workspace.define(symbol.name, formula)


def of_one_class(study: Study) -> tuple[Hypothesis, ...]:
    """The hypotheses of anything that takes λ and R0 together."""
    leading = dominant_growth(study)
    together = Hypothesis(say("the same class of stages sets $\\lambda$ and $R_{0}$"), numeric.has_one_class)
    return (*leading.hypotheses, *derived_of(study, "R0")[1].hypotheses, *([together] if leading.hypotheses else []))


@quantity("generation_time", headline="Generation time", traits=Trait.FOLLOWS_STEPS)
def generation_time(study: Study) -> Formula:
    """The mean age of the parents in the stable population, λ v·w/(vFw)."""
    attempt = Attempt(study, lambda: formulas.parents_mean_age(study), numeric.turnover_identity)
    product = formulas.discounted_offspring(study) if attempt.short else None

    def is_one(site: Site, _: Value) -> Pairs:
        return [study.evaluate(product, site)], [mp.mpf(1)]

    def steps(result: Result) -> Iterator[Block]:
        way = None
        if product is not None:
            is_partial = not set(dominant_growth(study).stages).issuperset(newborn_stages(study))
            way = Discounted(product, formulas.named_generation_time(study), is_partial)
        return text.parents_mean_age(result, way)

    return Formula(
        math("T" if formulas.generation_name(study) == "T" else "T_{g}"),
        formula=attempt.formula,
        numeric=life_history.generation_time,
        steps=steps,
        hypotheses=(*dominant_growth(study).hypotheses, *attempt.hypotheses),
        needs=("stable_distribution", "reproductive_value")
        if product is None and not study.model.has_steps
        else ("lambda",),
        witness=attempt.witness if product is None else is_one,
    )


@quantity("generation_time_R0", title="Generation time from the net reproductive rate", traits=Trait.FOLLOWS_STEPS)
def generation_time_by_R0(study: Study) -> Formula:
    """The time in which the population grows by a factor R0: ln R0/ln λ, or its limit if λ = 1.

    It is undefined where λ and R0 belong to different classes of stages.
    """
    is_limit = study.given is not None and growth.is_stationary(study.given)

    def formula() -> Short | None:
        if not dominant_growth(study).is_written or (study.given and not numeric.has_one_class(study.given)):
            return None
        if formulas.breeds_at_one_age(study):
            return formulas.parents_mean_age(study)
        words = say("$\\lambda = 1$" if is_limit else "$\\lambda$ is not 1")
        level = Hypothesis(words, lambda site: growth.is_stationary(site) == is_limit)
        if is_limit:
            short = formulas.parents_mean_age(study)
            return short._replace(hypotheses=(*short.hypotheses, level))
        return Short(sympy.log(named_offspring(study)) / sympy.log(LAMBDA), (level,))

    def smooth(site: Site) -> None:
        if growth.is_stationary(site):
            raise Undefined("at λ = 1 this generation time is only a limit; use generation_time")

    attempt = Attempt(study, formula, numeric.R0_time_identity)
    return Formula(
        math("T_{R}"),
        formula=attempt.formula,
        numeric=unless_mixed(study, life_history.generation_time_by_R0),
        steps=lambda result: text.by_R0(result, is_limit=is_limit),
        hypotheses=(*of_one_class(study), *attempt.hypotheses) if attempt.short else (),
        note="At λ = 1 this is the limit of ln R0/ln λ." if is_limit else "",
        needs=("lambda", "R0"),
        witness=attempt.witness,
        smooth=smooth,
    )


def unless_mixed(study: Study, function: Callable[[Site], Value]) -> Callable[[Site], Value]:
    """A numerical route that has no value at any site if λ and R0 belong to different classes at the model's own."""

    def numeric(site: Site) -> Value:
        life_history.require_one_class(study.given or site)
        life_history.require_one_class(site)
        return function(site)

    return numeric


@quantity("generation_time_cohort", title="Cohort generation time", traits=Trait.FOLLOWS_STEPS)
def cohort_generation_time(study: Study) -> Formula:
    """The mean age at which a cohort breeds. Ages count from 1, and newborns are spread as F w."""
    is_spread = len(newborn_stages(study)) > 1
    identity = None if study.model.has_steps else numeric.cohort_age_identity
    attempt = Attempt(study, lambda: formulas.cohort_mean_age(study), identity)
    return Formula(
        math("T_{c}"),
        formula=attempt.formula,
        numeric=life_history.cohort_generation_time,
        steps=lambda result: text.cohort(result, is_spread=is_spread),
        hypotheses=(MORTALITY, *(dominant_growth(study).hypotheses if is_spread else ()), *attempt.hypotheses),
        needs=("lambda",) if is_spread else (),
        witness=attempt.witness,
    )
