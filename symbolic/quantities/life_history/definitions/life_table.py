"""What a life table sums up: the intrinsic rate of increase, its estimate and bounds, and the entropy."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import sympy

from symbolic import limits
from symbolic.engine.checking import Pairs
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.scopes import fixed_matrix, split
from symbolic.engine.study import Study, derived_of
from symbolic.errors import Undefined
from symbolic.models.model import Model
from symbolic.notation.layout import LAMBDA
from symbolic.notation.precision import mp
from symbolic.notation.types import Value
from symbolic.numerics import life_history
from symbolic.numerics.site import Site
from symbolic.prose.text import math, say
from symbolic.quantities.asymptotic_growth.definitions.eigenvectors import from_eigenvectors, require_simple
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth
from symbolic.quantities.asymptotic_growth.numeric import enclosure
from symbolic.quantities.life_history import numeric
from symbolic.quantities.life_history.definitions.generations import named_offspring, of_one_class, unless_mixed
from symbolic.quantities.life_history.formulas import life_table as formulas
from symbolic.quantities.life_history.numeric import cohort_age_identity, replacement_identity
from symbolic.quantities.life_history.text import life_table as text
from symbolic.quantities.shared.formulas import Attempt, Short


def _life_table(model: Model) -> str | None:
    return fixed_matrix(model) or split(model)


def _featured(name: str, most_stages: int = limits.STAGES) -> Callable[[Study], list[str]]:
    def requests(study: Study) -> list[str]:
        is_shown = not split(study.model) and dominant_growth(study).looped and len(study.model.stages) <= most_stages
        return [name] if is_shown else []

    return requests


@quantity(
    "intrinsic_rate",
    scope=fixed_matrix,
    title="Intrinsic rate of increase",
    featured=_featured("intrinsic_rate"),
    traits=Trait.FOLLOWS_STEPS,
)
def intrinsic_rate(study: Study) -> Formula:
    """r = ln λ."""
    leading = dominant_growth(study)
    return Formula(
        math("r"),
        formula=lambda: leading.right and sympy.log(LAMBDA),
        numeric=numeric.intrinsic_rate,
        steps=text.intrinsic_rate,
        hypotheses=leading.hypotheses,
        needs=("lambda",),
        witness=None if leading.is_written else lambda site, rate: enclosure(site, mp.exp(rate)),
    )


@quantity(
    "intrinsic_rate_estimate",
    scope=_life_table,
    title="Life-table estimate of the rate of increase",
    featured=_featured("intrinsic_rate_estimate"),
    traits=Trait.FOLLOWS_STEPS,
)
def intrinsic_rate_estimate(study: Study) -> Formula:
    """The life-table estimate r ≈ ln R0/T, with T the cohort generation time."""
    cohort, kind = derived_of(study, "generation_time_cohort")

    def formula() -> Short:
        if cohort.expression is None:
            raise Undefined("the cohort generation time has no formula")
        return Short(sympy.log(named_offspring(study)) / study.workspace.define("T_c", cohort.expression))

    def identity(site: Site, rate: Value) -> Pairs:
        age = life_history.cohort_generation_time(site)
        (first, second), (third, fourth) = (
            replacement_identity(site, mp.exp(rate * age)),
            cohort_age_identity(site, age),
        )
        return first + third, second + fourth

    attempt = Attempt(study, formula, identity)
    return Formula(
        math(r"\hat{r}"),
        formula=attempt.formula,
        numeric=unless_mixed(study, numeric.estimate),
        steps=text.estimate,
        hypotheses=(*of_one_class(study), *kind.hypotheses),
        needs=("intrinsic_rate", "R0", "generation_time_cohort"),
        witness=attempt.witness,
    )


@quantity(
    "lambda_bounds", scope=_life_table, title="Bounds on the growth rate", featured=_featured("lambda_bounds", 200)
)
def lambda_bounds(study: Study) -> Formula:
    """λ lies between R0^(1/a) and R0^(1/b), for the first and last breeding ages a and b. The lower comes first."""
    ages, hypotheses = formulas.breeding_ages(study), of_one_class(study)
    if any(study.model.value_of(rate) == 0 for rate in set(study.model.rates)):
        words = say("no rate that is 0 changes the first or the last breeding age")
        hypotheses = (*hypotheses, Hypothesis(words, lambda site: numeric.breeding_ages(site) == ages))

    def witness(site: Site, ends: Value) -> Pairs:
        own, confirmed = numeric.bounds_identity(site, ends)
        if study.result("R0").expression is not None:
            return own, confirmed
        offspring = life_history.net_reproductive_rate(site)
        first, second = replacement_identity(site, offspring)
        roots = sorted(mp.mpf(1) if age is None else offspring ** (mp.mpf(1) / age) for age in ages)
        return [*own, *first, *roots], [*confirmed, *second, *ends]

    return Formula(
        math(r"\text{bounds}"),
        formula=lambda: formulas.bounds(named_offspring(study), ages),
        numeric=unless_mixed(study, numeric.bounds),
        steps=lambda result: text.bounds(result, ages),
        hypotheses=hypotheses,
        needs=("lambda", "R0"),
        witness=witness,
        index_names=("lower", "upper"),
    )


@quantity("entropy", section="sources", usual=False)
def entropy(study: Study) -> Formula:
    """The entropy of the lines of descent in the stable population, in bits per step."""
    return from_eigenvectors(
        study,
        math("H"),
        formula=partial(formulas.entropy, study),
        by_weights=True,
        numeric=numeric.entropy,
        steps=text.entropy_steps,
        smooth=require_simple,
        needs=("lambda",),
    )
