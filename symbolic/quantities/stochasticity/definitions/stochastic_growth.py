"""The stochastic growth rate, and the risk of extinction that follows from it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import sympy

from symbolic import limits
from symbolic.engine.kinds import Estimate, Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Kind
from symbolic.engine.scopes import random_matrices
from symbolic.engine.setting import once
from symbolic.engine.study import Study, derived_of
from symbolic.errors import InputError, Undefined
from symbolic.notation.evaluation import evaluate, to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real
from symbolic.numerics import cross_simulation
from symbolic.numerics.simulation import Measurement, RandomLifeCycle, estimate
from symbolic.numerics.site import Site
from symbolic.prose.text import Math, math
from symbolic.quantities.asymptotic_growth.definitions.eigenvectors import from_eigenvectors
from symbolic.quantities.shared.facts import DEFAULT_STEPS, step_count
from symbolic.quantities.stochasticity import numeric
from symbolic.quantities.stochasticity import numeric as runs
from symbolic.quantities.stochasticity.definitions.roots import environment_hypotheses, environment_roots
from symbolic.quantities.stochasticity.formulas import growth as formulas
from symbolic.quantities.stochasticity.formulas.matrices import are_multiples
from symbolic.quantities.stochasticity.numeric import chance_with_interval
from symbolic.quantities.stochasticity.text import stochastic_growth as text

_define = partial(quantity, steps="count", traits=Trait.FOLLOWS_ENVIRONMENTS)
_MOST_TABULATED_STAGES = 12  # The elasticities of a larger matrix are simulated only when asked for.
_define_risk = partial(quantity, traits=Trait.FOLLOWS_ENVIRONMENTS)


def _is_exact(study: Study) -> bool:
    return not random_matrices(study.model) and are_multiples(study)


@once
def _forward(study: Study, steps: int) -> tuple[Measurement, Measurement]:
    site = study.own_values()
    return RandomLifeCycle(site).growth(runs.setup(site), steps, study.seed, study.progress)


@once
def backward_growth(study: Study, steps: int) -> tuple[Measurement, Measurement]:
    """ln λ_s and σ² by the second simulation, which shares no code with the first."""
    return cross_simulation.growth(runs.setup(study.own_values()), steps, study.seed)


def _simulated(study: Study, label: Math, steps: int | None, part: int) -> Estimate:
    """`part` is 0 for the rate and 1 for the variance."""
    count = step_count(steps)

    def confirm(_: Site) -> Measurement:
        known = study.result("log_lambda_G").value if _is_exact(study) and part == 0 else None
        return backward_growth(study, count)[part] if known is None else Measurement(known, 0)

    return Estimate(label, run=lambda _: _forward(study, count)[part], confirm=confirm)


@_define("log_lambda_s", headline="Stochastic growth rate")
def log_lambda_s(study: Study, steps: int | None = None) -> Kind:
    """The long-run growth rate of ln N: exact if the matrices are multiples of one another, and otherwise simulated."""
    if _is_exact(study):
        closed = derived_of(study, "log_lambda_G")[1]
        return replace(closed, label=text.RATE, steps=text.exact_steps, needs=("log_lambda_G",))
    kind = log_lambda_s_simulated(study, steps)
    return replace(kind, steps=lambda result: text.simulated_steps(result, step_count(steps)))


@_define(
    "log_lambda_s_simulated",
    title="Stochastic growth rate by simulation",
    featured=lambda study: ["log_lambda_s_simulated"] if study.given and _is_exact(study) else [],
)
def log_lambda_s_simulated(study: Study, steps: int | None = None) -> Estimate:
    """log λ_s by simulation, even where there is a closed form."""
    return replace(_simulated(study, text.RATE, steps, 0), steps=text.comparison_steps)


@_define("sigma_squared", title="Variance of the growth", featured=False)
def sigma_squared(study: Study, steps: int | None = None) -> Kind:
    """σ², the growth per step of the variance of ln N, with the autocorrelation of the environments."""
    if not _is_exact(study):
        return replace(
            sigma_squared_simulated(study, steps), needs=(f"log_lambda_s(steps={steps})" if steps else "log_lambda_s",)
        )
    hypotheses = environment_hypotheses(study)
    return from_eigenvectors(
        study,
        text.VARIANCE,
        formula=partial(formulas.scalar_variance, study),
        roots=environment_roots(study),
        numeric=numeric.scalar_variance,
        hypotheses=hypotheses,
        needs=("log_lambda_s",),
    )


@_define("sigma_squared_simulated", title="Variance of the growth by simulation", featured=False)
def sigma_squared_simulated(study: Study, steps: int | None = None) -> Estimate:
    """σ² by simulation, even where there is a closed form."""
    return _simulated(study, text.VARIANCE, steps, 1)


def _elasticity_steps(steps: int | None) -> int:
    return step_count(steps) if steps else step_count(steps) // 10


def _featured_elasticities(study: Study) -> list[str]:
    is_small = 1 < len(study.model.stages) <= _MOST_TABULATED_STAGES
    return ["stochastic_elasticity_matrix"] if study.given and is_small else []


@_define("stochastic_elasticity_matrix", featured=_featured_elasticities)
def stochastic_elasticity_matrix(study: Study, steps: int | None = None) -> Estimate:
    """The elasticity of λ_s to each entry, changed in proportion in every environment. The entries sum to 1."""
    count = _elasticity_steps(steps)
    return Estimate(
        math("E_{s}"),
        steps=text.elasticity_steps,
        run=lambda site: runs.entry_elasticities(site, count, study.seed, study.progress),
        confirm=lambda site: cross_simulation.entry_elasticities(runs.setup(site), count, study.seed),
        needs=("log_lambda_s",),
    )


@_define("stochastic_elasticity", "parameter")
def stochastic_elasticity(study: Study, p: sympy.Symbol, steps: int | None = None) -> Estimate:
    """The elasticity of λ_s to a parameter, changed in proportion in every environment."""
    environments, count = study.model.environments, _elasticity_steps(steps)
    if environments and p in study.workspace.inputs(sympy.Tuple(*environments.formulas)):
        raise Undefined(
            f"the environments' own values or probabilities depend on {p}; ask for a parameter of the rates"
        )
    slopes = formulas.relative_slopes(study, p)

    def run(site: Site) -> Measurement:
        shares = RandomLifeCycle(site).elasticities(runs.setup(site), count, study.seed, slopes, study.progress)
        return estimate(shares.sum(axis=0))

    return Estimate(
        math("e_{s,#}", p),
        run=run,
        confirm=lambda site: cross_simulation.parameter_elasticity(runs.setup(site), p, count, study.seed),
    )


def _distance(study: Study, threshold: sympy.Rational, horizon: int | None) -> Expression:
    """ln of the initial total over the threshold."""
    if study.model.initial is None:
        raise Undefined("the model has no initial population")
    total = sympy.Rational(sum(study.model.initial))
    if not 0 < threshold < total or (horizon is not None and not 1 <= horizon <= limits.STEPS):
        raise InputError(
            f"the threshold must lie between 0 and the initial total, {float(total):g}, and t between 1 and"
            f" {limits.STEPS:,}."
        )
    return sympy.log(total / threshold)


def _featured(study: Study) -> list[str]:
    if not (study.given and any(study.model.initial or ())):
        return []
    return [f"extinction_probability({sympy.Rational(sum(study.model.initial)) / 10}, 50)"]


@_define_risk("extinction_probability", "number", "count?", featured=_featured)
def extinction_probability(study: Study, threshold: sympy.Rational, t: int | None = None) -> Kind:
    """The chance that the total falls to the threshold within t steps, or ever, by the lognormal approximation."""
    distance, label, workspace = _distance(study, threshold, t), math("q"), study.workspace
    (rate, rate_of), (variance, variance_of) = derived_of(study, "log_lambda_s"), derived_of(study, "sigma_squared")
    beside = None if t is None else study.result(f"extinction_probability_simulated({threshold}, {t})")
    steps = partial(text.extinction_steps, threshold=threshold, horizon=t, simulated=beside)
    note = partial(text.extinction_note, simulated=beside)
    drift, spread = sympy.Dummy(), sympy.Dummy()
    general = formulas.first_passage(drift, spread, distance, t)

    def closed(mean: Real, noise: Real) -> Real:
        return evaluate(general, {drift: mean, spread: noise})

    def run(_: Site) -> Measurement:
        if rate.value is None or variance.value is None:
            raise Undefined(rate.reason or variance.reason)
        return chance_with_interval(closed, *(Measurement(one.value, one.interval) for one in (rate, variance)))

    def confirm(site: Site) -> Measurement:
        second, gap = backward_growth(study, DEFAULT_STEPS), site.value(distance)
        with mp.workdps(12):
            value = numeric.first_passage(to_mpf(second[0].value), to_mpf(second[1].value), gap, t)
        return Measurement(value, chance_with_interval(closed, *second).interval)

    def formula() -> Expression | None:
        if rate.expression is None or variance.expression is None:
            return None
        named = workspace.define("a_s", rate.expression), workspace.define("V_s", variance.expression)
        return formulas.first_passage(*named, distance, t)

    if isinstance(rate_of, Estimate):
        return Estimate(label, steps=steps, note=note, run=run, confirm=confirm, needs=("log_lambda_s",))
    return Formula(
        label,
        formula=formula,
        numeric=lambda site: numeric.first_passage(
            rate_of.numeric(site), variance_of.numeric(site), site.value(distance), t
        ),
        steps=steps,
        hypotheses=rate_of.hypotheses,
        note=note,
        solve=lambda site: closed(rate_of.numeric(site), variance_of.numeric(site)),
        needs=("log_lambda_s",),
    )


@_define_risk("extinction_probability_simulated", "number", "count", title="Extinction probability by simulation")
def extinction_probability_simulated(study: Study, threshold: sympy.Rational, t: int) -> Estimate:
    """The share of 10,000 simulated populations whose total is at or below the threshold within t steps."""
    _distance(study, threshold, t)
    return Estimate(
        math("q"),
        run=lambda site: runs.share_fallen(site, float(threshold), t, study.seed, study.progress),
        confirm=lambda site: cross_simulation.share_fallen(site, float(threshold), t, study.seed),
    )
