"""The fit itself: a numerical search that follows the formulas of the shares and of their derivatives."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
import sympy

from symbolic.engine.study import Study
from symbolic.errors import InputError, warn
from symbolic.models.observations import Observations
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.floats import float_function
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Expression
from symbolic.numerics import growth
from symbolic.numerics.sampling import sample_points
from symbolic.numerics.site import Site
from symbolic.prose.text import Math
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth
from symbolic.quantities.estimation import numeric, text
from symbolic.quantities.estimation.facts import Fit, Identifiability
from symbolic.quantities.estimation.formulas import share_formulas

_MOST_STARTS = 1_000  # Each start is a whole search, so this catches a mistyped number.


def _in_floats(
    study: Study, formulas: Sequence[Expression], symbols: Sequence[sympy.Symbol]
) -> Callable[[np.ndarray], list[float]]:
    """The formulas and their definitions in float64, with λ from the numerical route."""
    workspace, model = study.workspace, study.model
    constants = {symbol: value for symbol, value in model.values.items() if symbol not in symbols}
    needed = workspace.needed(sympy.Tuple(*formulas))
    lines = [(symbol, float_function(workspace.definitions[symbol], constants)) for symbol in needed]
    functions = [float_function(formula, constants) for formula in formulas]

    def values_at(point: np.ndarray) -> list[float]:
        study.progress("fitting")
        values = dict(zip(symbols, point, strict=True))
        site = Site(model, {**constants, **{symbol: Fraction(value) for symbol, value in values.items()}}, 5)
        values[LAMBDA] = np.float64(growth.growth_rate(site))
        for symbol, function in lines:
            values[symbol] = function(values)
        return [function(values) for function in functions]

    return values_at


def _identifiability(
    study: Study, observations: Observations, symbols: Sequence[sympy.Symbol], slopes: sympy.Tuple
) -> Identifiability:
    """From the rank of the derivatives, to 50 digits at seeded points."""
    sites = list(itertools.islice(filter(dominant_growth(study).holds, study.samples()), 2))
    if not sites:
        raise InputError("no values were found in the parameters' ranges at which the model can be evaluated.")
    with sites[0].precision():
        tables = [dict(zip(symbols, study.evaluate(slopes, site), strict=True)) for site in sites]
        for symbol, row in tables[-1].items():
            numeric.require_slopes(sites[-1], observations, symbol, row)
        return numeric.identifiability(
            [
                {symbol: [slope * to_mpf(site.values[symbol]) for slope in row] for symbol, row in table.items()}
                for site, table in zip(sites, tables, strict=True)
            ]
        )


def fit_distribution(study: Study, observations: Observations, starts: int = 8) -> Fit:
    """The least-squares fit of those parameters that the observations can determine, with its report."""
    model, groups = study.model, observations.groups
    asked = [one.symbol for one in list(map(model.parameter, observations.parameters)) or model.parameters]
    if unknown := [name for name in study.missing if sympy.Symbol(name) not in asked]:
        raise InputError(f"{', '.join(unknown)} must have a value or be fitted.")
    if not asked or not 1 <= starts <= _MOST_STARTS:
        raise InputError(f"a fit needs at least one parameter, and from 1 to {_MOST_STARTS:,} starts.")
    shares, slopes = share_formulas(study, observations, asked)
    found = _identifiability(study, observations, asked, slopes)
    sentences, free = text.identifiability(found, len(asked), len(groups)), found.free
    plain = tuple(
        "".join(study.notation.plain(part.parts[0]) if isinstance(part, Math) else str(part) for part in sentence)
        for sentence in sentences
    )
    held = [symbol for symbol in asked if symbol not in free]
    if not free or any(symbol not in model.values for symbol in held):
        raise InputError(f"{' '.join(plain)} Give a value to {', '.join(map(str, held))}, or fit other parameters.")
    seeded = sample_points(model, model.values.keys() - set(free), seed=study.seed)
    points = list(itertools.islice(itertools.chain([model.values] if study.given else [], seeded), starts))
    shares_at, labels = _in_floats(study, shares, free), [group.label for group in groups]
    best = numeric.least_squares(
        shares_at,
        _in_floats(study, [slope for symbol in free for slope in slopes[asked.index(symbol)]], free),
        observations,
        [model.parameter(symbol.name) for symbol in free],
        [[float(point[symbol]) for symbol in free] for point in points],
    )
    values = dict(zip(map(str, free), best.point, strict=True))
    fit = Fit(
        values,
        dict(zip(values, best.errors, strict=True)),
        tuple(map(str, held)),
        plain,
        dict(zip(labels, map(float, numeric.observed_shares(observations)), strict=True)),
        dict(zip(labels, map(float, shares_at(np.array(best.point))), strict=True)),
        best.residual,
        (best.reached, len(points)),
        model.with_values(values),
    )
    if flaw := numeric.flaw_of(fit, observations, best.point):
        warn(f"the fit did not pass its check: {text.FLAWS[flaw]}.")
    is_weighted = any(group.weight != 1 for group in groups)
    return replace(fit, blocks=tuple(text.report(fit, sentences, flaw, is_weighted=is_weighted)))
