"""Figures of a projection, and of the bounds on it."""

from __future__ import annotations

import numpy as np
import sympy

from symbolic.engine.figures import Drawn, figure
from symbolic.engine.scopes import fixed_matrix, with_start
from symbolic.engine.study import Study
from symbolic.prose.plots import Plot, Series
from symbolic.prose.text import as_text, say
from symbolic.quantities.shared.facts import shown_labels
from symbolic.quantities.shared.figures import floats
from symbolic.quantities.transient_dynamics import numeric
from symbolic.quantities.transient_dynamics.definitions.projection import projection_rows

_FEWEST_STEPS, _MOST_STEPS = 10, 100  # The span of the envelope's time axis, however soon or late it settles.


@figure("projection", with_start, "population")
def _projection(study: Study, _: sympy.Symbol | None) -> Drawn:
    rows, names = floats(list(projection_rows(study, 30))), shown_labels(study.model)
    series = [
        Series("line", rows[:, 0], rows[:, place], as_text(name))
        for place, name in enumerate(names, 1)
        if len(names) <= 6
    ]
    if len(names) > 1:
        series.append(Series("dashed" if series else "line", rows[:, 0], rows[:, -1], ("Total",)))
    is_logarithmic = not fixed_matrix(study.model) and rows[:, -1].min() > 0
    plot = Plot(say("Step $t$"), ("Number",), tuple(series), logarithmic=is_logarithmic)
    return say("The projection from the initial numbers."), plot


@figure("envelope", fixed_matrix, "maximum_amplification")
def _envelope(study: Study, _: sympy.Symbol | None) -> Drawn:
    site, initial = study.own_values(), study.model.initial
    rows = numeric.envelope(site, _MOST_STEPS)
    moving = np.flatnonzero((np.abs(rows - rows[-1]) > 0.02 * np.maximum(rows[-1], 0.01)).any(axis=1))
    is_settled = moving.max(initial=0) < 0.9 * _MOST_STEPS
    rows = rows[: 1 + (max(_FEWEST_STEPS, int(1.2 * moving.max(initial=0))) if is_settled else 4 * _FEWEST_STEPS)]
    steps, low, high = np.arange(len(rows)), rows.min(axis=1), rows.max(axis=1)
    series = [
        Series("band", steps, (low, high), ("Any start",)),
        Series("dashed", steps, np.ones(len(rows)), ("Stable start",)),
    ]
    if initial and any(initial):
        series.append(Series("line", steps, rows @ floats(numeric.initial_shares(site)), ("Initial numbers",)))
    plot = Plot(say("Step $t$"), ("Relative total",), tuple(series), logarithmic=low.min() > 1e-4 and high.max() > 5)
    return say("The transient envelope: the total, relative to a stable population of the same initial total."), plot
