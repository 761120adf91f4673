"""The environments' shares, and the growth rates that have formulas: means, bounds and an approximation."""

from __future__ import annotations

from functools import partial

import sympy

from symbolic.engine.checking import Pairs
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.scopes import averaged_matrices, chained, random_matrices, varying
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.types import Real
from symbolic.numerics.environments import growth_rates, joint_matrix, mean_matrix, numeric_shares
from symbolic.numerics.site import Site
from symbolic.prose.text import math, say
from symbolic.quantities.asymptotic_growth.both_routes.eigenvectors import EigenFormula
from symbolic.quantities.asymptotic_growth.definitions.eigenvectors import from_eigenvectors, unanswered
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import DominantRoot
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import dominant_root_of
from symbolic.quantities.shared.facts import Extreme
from symbolic.quantities.shared.phrases import spoken
from symbolic.quantities.stochasticity import numeric
from symbolic.quantities.stochasticity.both_routes import joint_identity, noise_parts, noise_terms_by_formulas
from symbolic.quantities.stochasticity.definitions.roots import (
    environment_hypotheses,
    environment_roots,
    mean_hypotheses,
    mean_root,
)
from symbolic.quantities.stochasticity.formulas import growth as formulas
from symbolic.quantities.stochasticity.formulas.matrices import joint_entries, share_formulas
from symbolic.quantities.stochasticity.text import means as text

_TRAITS = Trait.FOLLOWS_ENVIRONMENTS
_NEEDS = ("environment_distribution",)


def _is_ordered(study: Study) -> bool:
    return bool(study.model.environments.has_order)


@quantity("environment_distribution", scope=chained, title="Shares of the environments", traits=_TRAITS)
def environment_distribution(study: Study) -> Formula:
    """The long-run share of each environment: the stationary distribution of their chain."""
    return Formula(
        math(r"\pi"),
        formula=lambda: sympy.Tuple(*share_formulas(study)),
        numeric=numeric_shares,
        steps=text.shares_steps,
        index_names=study.model.environments.names,
    )


@quantity(
    "environment_growth_rates",
    scope=varying,
    title="Growth rates of the environments",
    traits=_TRAITS,
    usual=lambda study: not chained(study.model),
)
def environment_growth_rates(study: Study) -> Formula:
    """λ of each environment's matrix on its own."""
    return from_eigenvectors(
        study,
        math(r"\lambda^{(e)}"),
        formula=lambda *systems: sympy.Tuple(*(one.value for one in systems)),
        roots=environment_roots(study),
        numeric=growth_rates,
        steps=text.rates_steps,
        hypotheses=environment_hypotheses(study),
        index_names=study.model.environments.names,
    )


@quantity("log_lambda_G", scope=random_matrices, title="Mean logarithm of the growth rates", traits=_TRAITS)
def log_lambda_G(study: Study) -> Formula:
    """The mean of ln λ over the environments. It ignores that the stage distribution never settles."""
    return from_eigenvectors(
        study,
        math(r"\ln \lambda_{G}"),
        formula=partial(formulas.mean_logarithm, study),
        roots=environment_roots(study),
        numeric=numeric.mean_log_growth,
        steps=text.geometric_steps,
        hypotheses=environment_hypotheses(study),
        needs=(*_NEEDS, "environment_growth_rates"),
    )


@quantity(
    "lambda_of_mean", scope=averaged_matrices, title="Growth rate of the mean matrix", traits=_TRAITS, usual=_is_ordered
)
def lambda_of_mean(study: Study) -> Formula:
    """The dominant eigenvalue of the mean matrix."""
    return from_eigenvectors(
        study,
        math(r"\bar{\lambda}"),
        formula=lambda mean: mean.value,
        roots=[mean_root(study)],
        numeric=lambda site: mean_matrix(site).value,
        steps=text.mean_matrix_steps,
        hypotheses=mean_hypotheses(study),
        smooth=lambda site: mean_matrix(site).require_simple(),
        needs=_NEEDS if _is_ordered(study) else (),
    )


def _joint_hypotheses(study: Study, root: DominantRoot) -> tuple[Hypothesis, ...]:
    """The root's own words would take its rows for stages."""
    if len(root.looped) < 2:
        return ()
    place, stage = divmod(root.anchor, len(study.model.stages))
    words = say(
        "no class of stages and environments grows faster than that of # in #",
        spoken(study)[stage],
        study.model.environments.names[place],
    )
    return (Hypothesis(words, lambda site: any(root.anchor in stages for stages in joint_matrix(site).basic)),)


@quantity("mean_growth_rate", scope=random_matrices, title="Growth rate of the mean population", traits=_TRAITS)
def mean_growth_rate(study: Study) -> Formula:
    """The growth rate of the mean population: the dominant eigenvalue for stages and environments together."""
    environments, workspace = study.model.environments, study.workspace
    size = len(study.model.stages) * len(environments.members)
    kind = partial(
        Formula,
        math(r"\mu"),
        numeric=lambda site: joint_matrix(site).value,
        steps=text.mean_population_steps,
        needs=("lambda_of_mean",),
    )

    if environments.independent:
        root, hypotheses = mean_root(study), mean_hypotheses(study)
    elif size <= formulas.LARGEST_JOINT:
        symbol = workspace.symbol(workspace.letter("mu", "nu"))
        root = dominant_root_of(study, joint_entries(study), size, symbol, joint_matrix, "_joint")
        root.hypotheses = hypotheses = _joint_hypotheses(study, root)
    else:
        return kind(
            formula=None,
            note="No formula is given, because its matrix is large.",
            witness=partial(joint_identity, study),
        )
    built = EigenFormula(study, lambda system: system.value, root)
    return kind(formula=built.formula, hypotheses=hypotheses, solve=built.solve)


def _bound(study: Study, extreme: Extreme) -> Formula:
    def witness(site: Site, bound: Real) -> Pairs:
        """Each λ lies between its matrix's least and greatest column sums."""
        rates = growth_rates(site)
        gap = numeric.mean_log_growth(site) - bound if all(rates) else -1
        return [bool((gap if extreme is Extreme.LEAST else -gap) > -1e-40)], [True]

    return Formula(
        math(rf"b_{{\mathrm{{{extreme}}}}}"),
        formula=lambda: formulas.column_bound(study, extreme),
        numeric=lambda site: numeric.one_step_bound(site, extreme),
        steps=lambda result: text.bound_steps(result, extreme),
        witness=witness,
        needs=_NEEDS,
    )


@quantity(
    "log_lambda_s_lower", scope=random_matrices, title="Lower bound on the stochastic growth rate", traits=_TRAITS
)
def log_lambda_s_lower(study: Study) -> Formula:
    """A lower bound on log λ_s: the mean logarithm of the least column sum."""
    return _bound(study, Extreme.LEAST)


@quantity(
    "log_lambda_s_upper", scope=random_matrices, title="Upper bound on the stochastic growth rate", traits=_TRAITS
)
def log_lambda_s_upper(study: Study) -> Formula:
    """An upper bound on log λ_s: the mean logarithm of the greatest column sum."""
    return _bound(study, Extreme.GREATEST)


@quantity("log_lambda_s_small_noise", scope=random_matrices, title="Small-noise approximation", traits=_TRAITS)
def small_noise(study: Study) -> Formula:
    """Tuljapurkar's approximation ln λ̄ − τ²/(2λ̄²) + κ/λ̄², where κ is the part due to autocorrelation."""
    root = mean_root(study)
    label = math(r"\ln \lambda_{\mathrm{SN}}")
    if root.looped and len(root.graph.cyclic_classes(root.stages)) > 1:
        reason = Undefined("the mean matrix is periodic, so a disturbance of the stage distribution never fades")
        return unanswered(label, reason, lambda result: text.small_noise_steps(result, None))

    whole = EigenFormula(study, partial(formulas.small_noise, study), root)
    apart = EigenFormula(study, partial(noise_parts, study), root)
    return Formula(
        label,
        formula=whole.formula,
        numeric=lambda site: numeric.second_order(mean_matrix(site).value, numeric.noise_terms(site)),
        steps=lambda result: text.small_noise_steps(
            result, None if study.given is None or result.value is None else numeric.noise_terms(study.given)
        ),
        hypotheses=mean_hypotheses(study),
        solve=lambda site: numeric.second_order(*noise_terms_by_formulas(site, apart)),
        witness=lambda site, _: (list(noise_terms_by_formulas(site, apart)[1]), list(numeric.noise_terms(site))),
        needs=("lambda_of_mean",),
    )
