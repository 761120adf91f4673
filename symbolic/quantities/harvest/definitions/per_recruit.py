"""What one recruit yields and spawns under a harvest."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

import sympy

from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula
from symbolic.engine.register import quantity
from symbolic.engine.scopes import harvested_cohorts
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.dynamics import control_of, dynamics_of
from symbolic.notation.types import Real
from symbolic.numerics.rules import rule_values
from symbolic.numerics.site import Site
from symbolic.prose.text import math
from symbolic.quantities.equilibria.text.finding import DECLINING, EVERYONE_DIES
from symbolic.quantities.harvest.facts import catch_of
from symbolic.quantities.harvest.formulas.cohorts import catch_weights, recruit_yield, spawning_ratio
from symbolic.quantities.harvest.numeric.surplus import spawning, stays
from symbolic.quantities.harvest.text import cohorts as text


def _is_finite(study: Study) -> tuple[Hypothesis]:
    return (Hypothesis(DECLINING if text.has_descendants(study.model) else EVERYONE_DIES),)


def _is_fishery(study: Study) -> bool:
    return bool(study.model.recruitment and study.model.harvest)


def _needs(study: Study) -> tuple[str, ...]:
    return ("population_per_recruit",) if study.model.recruitment else ()


@quantity(
    "yield_per_recruit",
    scope=harvested_cohorts,
    featured=lambda study: ["yield_per_recruit"] if _is_fishery(study) else [],
    headline="Yield per recruit",
)
def yield_per_recruit(study: Study) -> Formula:
    """What one recruit adds to the yield over its life. Without [recruitment], a recruit is one newborn."""
    model = study.model
    catch_weights(study)
    return Formula(
        math(r"\mathrm{YPR}"),
        formula=lambda: recruit_yield(study),
        numeric=lambda site: rule_values(site, dynamics_of(model), stays(site), [catch_of(model)])[0],
        steps=text.yield_steps,
        hypotheses=_is_finite(study),
        note="This includes the yield of the recruit's wild descendants." if text.has_descendants(model) else "",
        needs=_needs(study),
    )


@quantity(
    "spawning_potential_ratio",
    "parameter?",
    featured=lambda study: ["spawning_potential_ratio"] if _is_fishery(study) else [],
    headline="Spawning potential ratio",
)
def spawning_potential_ratio(study: Study, p: sympy.Symbol | None = None) -> Formula:
    """A recruit's spawning, as a share of what it would be with the harvest's control, or else p, at 0."""
    model, control = study.model, p or control_of(study.model)
    if control is None:
        raise Undefined("the model has no [harvest] control; name the parameter that is 0 without a harvest")
    if p is None and catch_of(model).xreplace({control: 0}) != 0:
        raise Undefined(f"there is a yield even with {control} = 0, so that is not the unfished stock")

    def numeric(site: Site) -> Real:
        try:
            unfished = spawning(site.with_values({control: Fraction(0)}, is_near=False))
        except Undefined as reason:
            raise Undefined(f"with {control} = 0, {reason}") from None
        if not unfished:
            raise Undefined(f"with {control} = 0 a recruit does not spawn")
        return spawning(site) / unfished

    return Formula(
        math(r"\mathrm{SPR}"),
        formula=lambda: spawning_ratio(study, control),
        numeric=numeric,
        steps=partial(text.ratio_steps, control),
        hypotheses=_is_finite(study),
        needs=_needs(study),
    )
