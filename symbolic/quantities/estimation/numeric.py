"""Least squares, identifiability and the standard error of λ, from the model alone."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import sympy

from symbolic.errors import Undefined
from symbolic.models.observations import Observations
from symbolic.models.parameters import Parameter
from symbolic.notation.evaluation import to_fraction, to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real
from symbolic.numerics import differences, growth
from symbolic.numerics.agreement import shared_digits
from symbolic.numerics.site import Site, at_site
from symbolic.quantities.estimation.facts import Fit, Flaw, Identifiability

Columns = Mapping[sympy.Symbol, list[Real]]
_NEGLIGIBLE = 1e-30  # Derivatives are known to 50 digits, so anything below this is 0.
_NEARBY = Fraction(1, 10_000)  # The relative step at which a fit must be no better.


def stable_shares(site: Site, observations: Observations) -> list[Real]:
    """The stable distribution summed by observed group, and scaled to sum 1."""
    stable = growth.stable_distribution(site)
    sums = [mp.fsum(stable[stage] for stage in group.stages) for group in observations.groups]
    if not any(sums):
        raise Undefined("the observed stages are empty in the stable distribution")
    return [part / mp.fsum(sums) for part in sums]


def require_slopes(site: Site, observations: Observations, symbol: sympy.Symbol, slopes: list[Real]) -> None:
    """Raise Undefined unless the derivatives of the formulas match a difference of the numerical shares."""
    weights = range(1, len(slopes) + 1)
    own = mp.fdot(slopes, weights)
    numeric = differences.derivative(lambda at: mp.fdot(stable_shares(at, observations), weights), site, symbol)
    if shared_digits(own, numeric, 30) < 25 and abs(own - numeric) * abs(site.values[symbol] or 1) > _NEGLIGIBLE:
        raise Undefined(f"the derivative by {symbol} failed its check")


def _independent(columns: Columns, symbols: Sequence[sympy.Symbol]) -> list[sympy.Symbol]:
    """Those whose columns are not sums of earlier ones, by Gram and Schmidt's method, applied twice."""
    basis: dict[sympy.Symbol, list[Real]] = {}
    for symbol in symbols:
        vector = columns[symbol]
        for unit in [*basis.values(), *basis.values()]:
            weight = mp.fdot(unit, vector)
            vector = [entry - weight * part for entry, part in zip(vector, unit, strict=True)]
        if (length := mp.norm(vector)) > _NEGLIGIBLE * mp.norm(columns[symbol]):
            basis[symbol] = [entry / length for entry in vector]
    return list(basis)


def _product(group: list[sympy.Symbol], tables: Sequence[Columns]) -> Expression | None:
    """The product of powers that a group enters as, if its derivatives keep one ratio at every point."""
    product, first = sympy.S.One, group[0]
    for symbol in group:
        ratios = [mp.fdot(one[symbol], one[first]) / mp.fdot(one[first], one[first]) for one in tables]
        power = to_fraction(ratios[0]).limit_denominator(100)
        if any(abs(ratio - to_mpf(power)) > _NEGLIGIBLE for ratio in ratios):
            return None
        product *= symbol ** sympy.Rational(power)
    return product


def identifiability(tables: Sequence[Columns]) -> Identifiability:
    """Which parameters the observed shares can determine.

    From the shares' derivatives by the parameters' logarithms, a table for each of some points.
    """
    columns = tables[0]
    seen = [symbol for symbol, column in columns.items() if mp.norm(column) > _NEGLIGIBLE]
    groups: list[list[sympy.Symbol]] = []
    for symbol in seen:
        alike = (group for group in groups if len(_independent(columns, [group[0], symbol])) == 1)
        if home := next(alike, None) if len(columns[symbol]) > 2 else None:
            home.append(symbol)
        else:
            groups.append([symbol])
    leaders = [group[0] for group in groups]
    free = _independent(columns, leaders)
    without = {one: _independent(columns, [other for other in leaders if other != one]) for one in leaders}
    return Identifiability(
        tuple(symbol for symbol in columns if symbol not in seen),
        tuple((tuple(group), _product(group, tables)) for group in groups if len(group) > 1),
        tuple(one for one in leaders if len(without[one]) == len(free)),
        tuple(free),
    )


def observed_shares(observations: Observations) -> list[Fraction]:
    """Each group's share of all that were counted."""
    total = sum(group.number for group in observations.groups)
    return [group.number / total for group in observations.groups]


class Minimum(NamedTuple):
    """The best of some searches. `reached` counts those that ended as low."""

    point: list[float]
    errors: list[float | None]
    residual: float
    reached: int


def least_squares(
    shares_at: Callable[[np.ndarray], list[float]],
    slopes_at: Callable[[np.ndarray], list[float]],
    observations: Observations,
    parameters: Sequence[Parameter],
    starts: Sequence[Sequence[float]],
) -> Minimum:
    """The least weighted sum of squares that searches from several starts reach, within the ranges."""
    from scipy import optimize

    observed = np.array(observed_shares(observations), dtype=float)
    roots = np.sqrt([float(group.weight) for group in observations.groups])

    def residuals(point: np.ndarray) -> np.ndarray:
        try:
            return np.nan_to_num(roots * (np.array(shares_at(point)) - observed), nan=1e6, posinf=1e6, neginf=1e6)
        except Undefined:  # A rate is negative here.
            return np.full(len(observed), 1e6)

    def jacobian(point: np.ndarray) -> np.ndarray:
        return np.nan_to_num(roots[:, None] * np.array(slopes_at(point)).reshape(len(parameters), -1).T)

    bounds = [
        [infinity if one.bounds[side] is None else float(one.bounds[side] or 0) for one in parameters]
        for side, infinity in enumerate((-np.inf, np.inf))
    ]
    settings = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-15, "max_nfev": 400}
    with np.errstate(all="ignore"):
        runs = [
            optimize.least_squares(residuals, start, jacobian, bounds, x_scale=np.abs(start) + 1e-3, **settings)
            for start in starts
        ]
    best, spare = min(runs, key=lambda run: run.cost), len(observed) - 1 - len(parameters)
    inverse = np.linalg.pinv(best.jac * np.abs(best.x)) * np.abs(best.x)[:, None]
    pairs = zip((inverse**2).sum(axis=1), best.active_mask, strict=True)
    errors = [None if is_bound or spare < 1 else (2 * best.cost * part / spare) ** 0.5 for part, is_bound in pairs]
    reached = sum(bool(run.cost <= best.cost * (1 + 1e-4) + 1e-18) for run in runs)
    return Minimum(best.x.tolist(), [one and float(one) for one in errors], float(2 * best.cost), reached)


def flaw_of(fit: Fit, observations: Observations, estimates: Sequence[float]) -> Flaw | None:
    """What is wrong with a fit, or None.

    The numerical eigenvector at the estimates must give the fitted shares, and no point close by a lower sum.
    """
    model, observed = fit.model, list(map(to_mpf, observed_shares(observations)))
    weights = [to_mpf(group.weight) for group in observations.groups]
    point = {sympy.Symbol(name): Fraction(value) for name, value in zip(fit.values, estimates, strict=True)}
    site = Site(model, {**model.values, **point}, 20)

    def squares(here: Site) -> Real:
        pairs = zip(stable_shares(here, observations), observed, strict=True)
        return mp.fdot(weights, [(share - seen) ** 2 for share, seen in pairs])

    with site.precision():
        try:
            pairs = zip(stable_shares(site, observations), fit.fitted.values(), strict=True)
        except Undefined:
            return Flaw.OTHER_SHARES
        if any(abs(share - fitted) > 1e-8 * share + 1e-14 for share, fitted in pairs):
            return Flaw.OTHER_SHARES
        least = squares(site) * (1 - 1e-6) - 1e-18 * max(weights)
        for symbol, value in point.items():
            for moved in (value * (1 - _NEARBY), value * (1 + _NEARBY)):
                try:
                    if (
                        model.parameter(symbol.name).allows(moved)
                        and squares(site.with_values({symbol: moved})) < least
                    ):
                        return Flaw.NOT_LEAST
                except Undefined:
                    continue
    return None


@at_site
def slope(site: Site, parameter: sympy.Symbol) -> Real:
    """∂λ/∂p, by a difference."""
    growth.dominant(site).require_simple()
    return differences.derivative(growth.growth_rate, site, parameter)


def standard_error(site: Site, errors: Mapping[sympy.Symbol, sympy.Rational]) -> Real:
    """The standard error of λ to first order, for independent errors."""
    return mp.norm([to_mpf(error) * slope(site, parameter) for parameter, error in errors.items()])
