"""The dominant roots of the environments' matrices, and of their mean."""

from __future__ import annotations

from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.numerics import growth
from symbolic.numerics.environments import environment_site, mean_matrix
from symbolic.prose.text import say
from symbolic.quantities.asymptotic_growth.definitions.eigenvectors import hypotheses_of
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import DominantRoot
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import dominant_root_of
from symbolic.quantities.stochasticity.formulas.matrices import environment_entries, mean_entries


@once
def environment_root(study: Study, place: int) -> DominantRoot:
    """The dominant root of one environment's matrix."""
    return dominant_root_of(
        study,
        environment_entries(study)[place],
        len(study.model.stages),
        study.workspace.symbol(f"lambda_E{place + 1}", rf"\lambda^{{({place + 1})}}"),
        lambda site: growth.dominant(environment_site(site, place)),
        f"_E{place + 1}",
    )


def environment_roots(study: Study) -> list[DominantRoot]:
    """The dominant root of each environment's matrix."""
    return [environment_root(study, place) for place in range(len(study.model.environments.members))]


def environment_hypotheses(study: Study, *places: int) -> tuple[Hypothesis, ...]:
    """The hypotheses of some environments' roots, or of all."""
    names = study.model.environments.names
    return tuple(
        hypothesis
        for place in places or range(len(names))
        for hypothesis in hypotheses_of(environment_root(study, place), say("in #", names[place]))
    )


@once
def mean_root(study: Study) -> DominantRoot:
    """The dominant root of the mean matrix."""
    symbol = study.workspace.symbol("lambdabar")
    return dominant_root_of(study, mean_entries(study), len(study.model.stages), symbol, mean_matrix, "_mean")


def mean_hypotheses(study: Study) -> tuple[Hypothesis, ...]:
    """The hypotheses of that root."""
    return hypotheses_of(mean_root(study), say("in the mean matrix"))
