"""The figure of simulated runs."""

from __future__ import annotations

import itertools

import numpy as np
import sympy

from symbolic.engine.figures import Drawn, figure
from symbolic.engine.scopes import fixed_matrix, random_life_cycles, random_maps, with_start
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.dynamics import dynamics_of
from symbolic.models.model import Model
from symbolic.numerics.orbits import random_orbits
from symbolic.numerics.simulation import RandomLifeCycle
from symbolic.prose.plots import Plot, Series
from symbolic.prose.text import say
from symbolic.quantities.shared.facts import counted_labels

_RUNS, _STEPS = 2_000, 50


def _random_with_start(model: Model) -> str | None:
    return None if not random_maps(model) else random_life_cycles(model) or with_start(model)


@figure("fan", _random_with_start, "log_lambda_s long_run_mean")
def _fan(study: Study, _: sympy.Symbol | None) -> Drawn:
    model, site, is_linear = study.model, study.own_values(), not fixed_matrix(study.model)
    if is_linear:
        if not any(model.initial):
            raise Undefined("the initial population is empty")
        runs = RandomLifeCycle(site).log_totals(_STEPS, _RUNS, study.seed)
        totals = np.exp(np.clip([np.full(_RUNS, np.log(float(sum(model.initial)))), *runs], -600, 600))
    else:
        orbits = itertools.islice(random_orbits(site, dynamics_of(model), _RUNS, study.seed), _STEPS + 1)
        totals = np.array([state[: len(counted_labels(model))].sum(axis=0) for state, _ in orbits])
    steps, levels = np.arange(len(totals)), np.quantile(totals, [0.025, 0.25, 0.5, 0.75, 0.975], axis=1)
    series = (
        Series("band", steps, levels[::4], ("95% of runs",)),
        Series("band", steps, levels[1::2], ("50% of runs",)),
        Series("line", steps, levels[2], ("Median",)),
        Series("thin", steps, totals[:, 0], ("One run",)),
    )
    plot = Plot(say("Step $t$"), ("Total",), series, logarithmic=is_linear and levels[0].min() > 1e-250)
    return say("The total in # simulated runs (seed #).", f"{_RUNS:,}", study.seed), plot
