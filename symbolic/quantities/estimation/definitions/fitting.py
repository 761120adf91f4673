"""Least-squares estimates of parameters from an observed stage or age distribution."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import sympy

from symbolic.engine.kinds import Estimate
from symbolic.engine.outcome import Check, Outcome, Status
from symbolic.engine.register import quantity
from symbolic.engine.result import Result
from symbolic.engine.setting import Setting
from symbolic.engine.study import Study
from symbolic.errors import InputError, warn
from symbolic.models.observations import Observations
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.floats import float_function
from symbolic.notation.layout import LAMBDA
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression
from symbolic.numerics import growth
from symbolic.numerics.sampling import sample_points
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import Math, math
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth
from symbolic.quantities.estimation import numeric, text
from symbolic.quantities.estimation.facts import Fit, Identifiability
from symbolic.quantities.estimation.formulas import share_formulas
from symbolic.quantities.shared.phrases import shows

_MOST_STARTS = 1_000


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


@dataclass(frozen=True, kw_only=True)
class Fitted(Estimate):
    """Estimates from data. `run` gives them, and they must be a least-squares fit by the numerical route too."""

    fit: Fit

    def check(self, setting: Setting, printed: Expression | None) -> Outcome:
        estimates, _ = self.run(setting.reference)
        flaw, fit = numeric.flaw_of(self.fit, setting.model.observed, estimates), self.fit
        detail = f"{fit.starts[0]} of {fit.starts[1]} starts reached the best fit, for {', '.join(fit.values)}"
        check = Check(Status.FAILED, 0, 1, text.FLAWS[flaw]) if flaw else Check(Status.FITTED, 6, detail=detail)
        return Outcome(list(map(mp.mpf, estimates)), check)


@quantity("estimates", title="Least-squares estimates")
def estimates(study: Study) -> Fitted:
    """The least-squares estimates of the parameters that the model's [observed] distribution can determine."""
    fit = fit_distribution(study, study.model.observed)

    def steps(result: Result) -> Iterator[Block]:
        yield shows(result)
        yield from fit.blocks

    return Fitted(
        math(r"\hat{p}"),
        steps,
        run=lambda _: (list(fit.values.values()), None),
        confirm=lambda _: None,
        fit=fit,
        index_names=tuple(fit.values),
        note=" ".join(fit.identifiability),
    )
