"""Figures of sensitivities, and of the contributions to a difference."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import sympy

from symbolic.engine.figures import Drawn, figure
from symbolic.engine.scopes import comparable, fixed_matrix
from symbolic.engine.study import Study, derived_of
from symbolic.errors import Undefined
from symbolic.notation.layout import LAMBDA
from symbolic.numerics import growth
from symbolic.numerics.site import Site
from symbolic.prose.plots import Plot, Series
from symbolic.prose.text import Text, as_text, say
from symbolic.quantities.sensitivity.definitions.ltre import against_first
from symbolic.quantities.sensitivity.facts import listed_parameters
from symbolic.quantities.shared.figures import floats, span, value_of
from symbolic.quantities.shared.phrases import path

_MOST_BARS = 24  # More labels than this would overlap.


@figure("elasticity", fixed_matrix, "elasticities")
def _elasticity(study: Study, _: sympy.Symbol | None) -> Drawn:
    values, names = floats(value_of(study, "elasticities")), derived_of(study, "elasticities")[1].index_names or ()
    pairs = sorted(
        zip(values, map(study.model.parameter, names), strict=True), key=lambda pair: -round(abs(pair[0]), 12)
    )[:24]
    if not pairs:
        raise Undefined("the model has no parameters")
    bars = Series("bars", [as_text(parameter.symbol) for _, parameter in pairs], [value for value, _ in pairs])
    return say("The # of $\\lambda$.", "elasticities" if len(pairs) == len(names) else "largest elasticities"), Plot(
        say("Elasticity of $\\lambda$"), (), (bars,)
    )


@figure("sensitivity", fixed_matrix, "sensitivity_matrix")
def _sensitivity(study: Study, _: sympy.Symbol | None) -> Drawn:
    left, right = growth.scaled_eigenvectors(study.own_values())
    names = [(name,) for name in study.model.stages]
    heat = Series(
        "heat", names, names, say("$\\partial \\lambda/\\partial a_{ij}$"), np.outer(floats(left), floats(right))
    )
    return say("The sensitivity of $\\lambda$ to each entry of the matrix."), Plot(
        ("From",), ("To",), (heat,), square=True
    )


@figure("lambda", fixed_matrix, "thresholds")
def _growth(study: Study, parameter: sympy.Symbol | None) -> Drawn:
    symbols = [one.symbol for one in study.model.parameters]
    if not symbols:
        raise Undefined("the model has no parameters")
    parameter = parameter or next(
        (one for one in symbols[:16] if study.result(f"threshold({one})").value is not None), symbols[0]
    )
    threshold, curve = study.result(f"threshold({parameter})").value, []
    for value in span(study, parameter, *([] if threshold is None else [threshold]))[::2]:
        with contextlib.suppress(Undefined):
            curve.append(
                (value, growth.growth_rate(Site(study.model, {**study.model.values, parameter: Fraction(value)}, 3)))
            )
    x, y = floats(curve).reshape(-1, 2).T
    series = [Series("line", x, y), Series("dashed", x, np.ones(len(x)))]
    series.append(
        Series("points", [float(study.model.values[parameter])], [float(value_of(study, "lambda"))], ("The model",))
    )
    series += [] if threshold is None else [Series("open_points", [float(threshold)], [1], ("Threshold",))]
    return say("The growth rate against #.", parameter), Plot(as_text(parameter), as_text(LAMBDA), tuple(series))


def _bars(parts: Sequence[tuple[Text, float]], subject: Text, axis: Text) -> Drawn:
    ranked = sorted((part for part in parts if part[1]), key=lambda part: -abs(part[1]))
    if not ranked:
        raise Undefined("every contribution is 0")
    names, values = zip(*ranked[:_MOST_BARS], strict=True)
    caption = say("The # to #.", "largest contributions" if len(ranked) > _MOST_BARS else "contributions", subject)
    return caption, Plot(axis, (), (Series("bars", names, values),))


@figure("ltre", comparable, "ltre")
def _parameters(study: Study, _: sympy.Symbol | None) -> Drawn:
    """Each environment against the first."""
    (first, *others), parts = study.model.environments.names, []
    for name, request in zip(others, against_first("ltre", len(others))(study), strict=True):
        for parameter, value in zip(listed_parameters(study.model), floats(value_of(study, request)), strict=True):
            parts.append((say("# in #", parameter, name) if len(others) > 1 else as_text(parameter), value))
    subject = say(
        "the difference in $\\lambda$ from # to #", first, "each other environment" if len(others) > 1 else others[0]
    )
    return _bars(parts, subject, say("Contribution to the difference in $\\lambda$"))


@figure("ltre_variance", comparable, "ltre_variance")
def _entries(study: Study, _: sympy.Symbol | None) -> Drawn:
    values = floats(value_of(study, "ltre_variance"))
    parts = [(as_text(path(study, link[::-1])), values[link]) for link in study.model.entries()]
    subject = say("the variance of $\\lambda$ over the environments")
    return _bars(parts, subject, say("Contribution to the variance of $\\lambda$"))
