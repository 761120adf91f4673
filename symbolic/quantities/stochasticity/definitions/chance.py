"""Maps whose parameters are drawn afresh at each step, and the chance in individuals' survival and offspring."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import sympy

from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Estimate, Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Kind, Result
from symbolic.engine.scopes import countable, random_maps
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import InputError
from symbolic.notation.expressions import positive
from symbolic.numerics.branching import REPLICATES, exact_moments, simulated_totals
from symbolic.numerics.simulation import Measurement, estimate, proportion
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import Math, math, say
from symbolic.quantities.shared.facts import counted_labels, step_count
from symbolic.quantities.shared.phrases import undefined
from symbolic.quantities.stochasticity import numeric
from symbolic.quantities.stochasticity.formulas.chance import log_linear
from symbolic.quantities.stochasticity.text import chance as text

_of_maps = partial(quantity, scope=random_maps, steps="count", traits=Trait.FOLLOWS_ENVIRONMENTS)
_FEW_SURVIVORS = 100  # With fewer, a sample's own interval cannot be trusted.


def _featured_means(study: Study) -> list[str]:
    count = len(counted_labels(study.model))
    return [f"long_run_mean({number})" for number in range(1, count + 1) if count <= 6]


@_of_maps("long_run_mean", "variable?", featured=_featured_means, headline="Long-run mean")
def long_run_mean(study: Study, x: sympy.Symbol | None = None, steps: int | None = None) -> Kind:
    """A variable's mean over time: exact if the logarithm of its growth is linear in it, and otherwise simulated."""
    closed, variable = log_linear(study), x or study.model.variables[0]
    words = partial(text.mean_steps, variable=variable, closed=closed)
    if closed is None:
        return replace(long_run_mean_simulated(study, variable, steps), steps=words)
    persists = (Hypothesis(say("#", positive(closed.mean_start))),) if closed.mean_start.free_symbols else ()
    label = math(r"\operatorname{E}[#]", variable)
    return Formula(
        label,
        formula=lambda: closed.mean_start / closed.mean_slope,
        numeric=numeric.balanced_mean,
        steps=words,
        hypotheses=persists,
    )


@once
def _means(study: Study, steps: int) -> Measurement:
    return numeric.simulated_means(study.own_values(), steps, study.seed, study.progress)


@once
def _means_again(study: Study, steps: int) -> Measurement:
    return numeric.resimulated_means(study.own_values(), steps, study.seed)


@_of_maps("long_run_mean_simulated", "variable?", title="Long-run mean by simulation", featured=False)
def long_run_mean_simulated(study: Study, x: sympy.Symbol | None = None, steps: int | None = None) -> Estimate:
    """The long-run mean by simulation, even where there is a closed form."""
    place, count = study.model.variables.index(x) if x else 0, step_count(steps)

    def own(means: Measurement) -> Measurement:
        return Measurement(*(np.asarray(part)[place] for part in means))

    def confirm(_: Site) -> Measurement:
        known = study.result("long_run_mean(1)").value if log_linear(study) else None
        return own(_means_again(study, count)) if known is None else Measurement(known, 0)

    label = math(r"\operatorname{E}[#]", study.model.variables[place])
    return Estimate(label, run=lambda _: own(_means(study, count)), confirm=confirm)


@once
def _totals(study: Study, steps: int) -> np.ndarray:
    for totals in simulated_totals(study.own_values(), steps, study.seed):
        study.progress(f"simulating {len(totals):,} populations")
    return totals


def _individuals(
    study: Study, label: Math, steps: int, read: Callable[[np.ndarray], Measurement], part: int
) -> Estimate:
    """`part` is the quantity's place among the exact moments."""
    if not 1 <= steps <= 10_000:
        raise InputError("t runs from 1 to 10,000.")

    def confirm(site: Site) -> Measurement:
        """A sample with hardly a survivor in it cannot tell its own error."""
        moments = exact_moments(site, steps)
        survivors = max(REPLICATES * (1 - moments[2]), 1e-6)
        is_scarce = survivors < _FEW_SURVIVORS and part < 2
        return Measurement(moments[part], 2 * moments[part] / survivors**0.5 if is_scarce else 0)

    return Estimate(label, run=lambda _: read(_totals(study, steps)), confirm=confirm)


def _featured_individuals(study: Study) -> list[str]:
    is_whole = all(number.denominator == 1 for number in study.model.initial)
    return ["demographic_mean(10)"] if study.given and is_whole and len(study.model.edges) <= 40 else []


@quantity("demographic_mean", "count", scope=countable, featured=_featured_individuals)
def demographic_mean(study: Study, t: int) -> Estimate:
    """The mean total after t steps, when each individual survives by chance and has Poisson offspring."""

    def steps(result: Result) -> Iterator[Block]:
        if result.value is not None:
            runs = [result, *(study.result(f"demographic_{name}({t})") for name in ("variance", "extinction"))]
            yield from text.individuals_steps(runs, exact_moments(study.own_values(), t), t, REPLICATES)
        yield from undefined(result, "Demographic stochasticity")

    return replace(_individuals(study, math(r"\operatorname{E}[N(#)]", t), t, estimate, 0), steps=steps)


@quantity("demographic_variance", "count", scope=countable)
def demographic_variance(study: Study, t: int) -> Estimate:
    """The variance of that total."""
    return _individuals(study, math(r"\operatorname{Var}[N(#)]", t), t, numeric.sample_variance, 1)


@quantity("demographic_extinction", "count", scope=countable, title="Chance of extinction")
def demographic_extinction(study: Study, t: int) -> Estimate:
    """The chance that no one is left after t steps."""
    label = math(r"\operatorname{P}(N(#) = 0)", t)
    return _individuals(study, label, t, lambda totals: proportion(int((totals == 0).sum()), len(totals)), 2)
