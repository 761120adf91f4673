"""Derivatives by differences, thresholds by scans, and the decompositions of λ, from the model alone."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

import sympy

from symbolic.engine.checking import Pairs
from symbolic.errors import Undefined
from symbolic.models.graph import Link
from symbolic.notation.evaluation import to_fraction, to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics import differences, growth
from symbolic.numerics.environments import environment_site, environment_sites, mean_matrix, mixture, numeric_shares
from symbolic.numerics.growth import Dominant
from symbolic.numerics.linear import dense, solve_dense
from symbolic.numerics.roots import bracketed
from symbolic.numerics.site import OutOfRange, Site, at_site, matrix_entries
from symbolic.numerics.thresholds import is_sustained
from symbolic.quantities.sensitivity.facts import (
    Candidate,
    Ceiling,
    Level,
    Objection,
    Pair,
    Transition,
    listed_parameters,
    type_of,
)


def derivative(function: Callable[[Site], Real], site: Site, parameters: Sequence[sympy.Symbol]) -> Real:
    """The derivative of a function of a site by each parameter in turn, by differences."""
    if not parameters:
        return function(site)
    return differences.derivative(lambda moved: derivative(function, moved, parameters[:-1]), site, parameters[-1])


def derivative_everywhere(
    function: Callable[[Site], Real], site: Site, parameters: Sequence[sympy.Symbol], *, is_relative: bool
) -> Real:
    """The same where a parameter moves in every environment: by one amount, or by one share."""
    if not parameters:
        return function(site)
    *earlier, parameter = parameters

    def moved(fine: Site, step: Fraction) -> Site:
        model, own = (
            fine.model.with_shift(parameter, sympy.Rational(step), is_relative=is_relative),
            fine.values[parameter],
        )
        return Site(model, {**fine.values, parameter: own + step * (own if is_relative else 1)}, fine.digits)

    inner = partial(derivative_everywhere, function, parameters=earlier, is_relative=is_relative)
    return differences.derivative(inner, site, parameter, moved)


def relative(site: Site, parameter: sympy.Symbol, slope: Real, value: Real) -> Real:
    """The elasticity that a derivative and a value give."""
    if not value:
        raise Undefined("the quantity is 0, so it has no relative change")
    return slope * to_mpf(site.values[parameter]) / value


def gradient_identity(
    site: Site, symbols: Sequence[sympy.Symbol], slopes: Sequence[Real], *, is_relative: bool
) -> Pairs:
    """A weighted sum of a whole gradient, and the one difference of λ that it must equal."""
    change, slope = differences.parameter_probe(site)
    weights = [change.get(symbol, 0) for symbol in symbols]
    if is_relative:
        rate = growth.growth_rate(site)
        weights = [own and own * rate / to_mpf(site.values[one]) for one, own in zip(symbols, weights, strict=True)]
    return [mp.fdot(slopes, weights)], [slope]


def entry_slopes(site: Site, *, is_relative: bool) -> list[list[Real]]:
    """The sensitivity or elasticity of λ to every entry, by rows."""
    left, right = growth.scaled_eigenvectors(site)
    entries, rate = matrix_entries(site), growth.growth_rate(site)
    return [
        [
            worth * share * (entries.get((row, column), 0) / rate if is_relative else 1)
            for column, share in enumerate(right)
        ]
        for row, worth in enumerate(left)
    ]


def entry_gradient_identities(site: Site, rows: list[list[Real]], *, is_relative: bool) -> Pairs:
    """Sums of that matrix, and what a difference of λ and its rank of 1 say they must be."""
    change, slope = differences.entry_probe(site)
    entries, rate = matrix_entries(site), growth.growth_rate(site)
    own = [rows[row][column] * (rate / entries[row, column] if is_relative else 1) for row, column in change]
    if is_relative:
        return [mp.fdot(own, change.values()), mp.fsum(map(mp.fsum, rows))], [slope, mp.mpf(1)]
    across, down = [mp.fsum(row) for row in rows], [mp.fsum(column) for column in zip(*rows, strict=True)]
    total, corners = mp.fsum(across), [(row, column) for row in (0, -1) for column in range(len(rows))]
    products = [across[row] * down[column] / total for row, column in corners]
    return [mp.fdot(own, change.values()), *products], [slope, *(rows[row][column] for row, column in corners)]


def level(site: Site, parameter: sympy.Symbol) -> Level:
    """Where the growth rate stands against 1 at a site."""
    if is_sustained(site, parameter):
        return Level.SUSTAINED
    if growth.is_stationary(site):
        return Level.AT
    return Level.ABOVE if growth.growth_rate(site) > 1 else Level.BELOW


@at_site
def candidate(site: Site, parameter: sympy.Symbol, value: Real) -> Candidate:
    """A real root of det(I − A) = 0, which is taken for an end of the range if only rounding sets it apart."""
    limits = site.model.parameter(parameter.name)
    ends = [to_mpf(end) for end in limits.bounds if end is not None]
    value = next((end for end in ends if abs(value - end) < 10**6 * mp.eps * (abs(end) or 1)), value)
    if not (value in ends or limits.allows(value)):
        return Candidate(value, Objection.OUT_OF_RANGE)
    try:
        rate = growth.growth_rate(site.with_values({parameter: to_fraction(value)}, is_near=False))
    except OutOfRange:
        return Candidate(value, Objection.NEGATIVE_RATE)
    except Undefined:
        return Candidate(value, Objection.UNDEFINED_RATE)
    return Candidate(value, Objection.NOT_DOMINANT if rate > 1 + mp.sqrt(mp.eps) else None)


def nearest(site: Site, parameter: sympy.Symbol, values: Sequence[Real]) -> Real | None:
    """Of some values, the one nearest to the parameter's own; None if there are none."""
    return min(values, key=lambda value: abs(value - to_mpf(site.values[parameter])), default=None)


def ceiling(site: Site, parameter: sympy.Symbol, value: Real | None) -> Ceiling | None:
    """What keeps a parameter from a value at which more than everyone in some stage would survive, if anything does."""

    def at(point: Real) -> Site:
        return site.with_values({parameter: to_fraction(point)}, is_near=False)

    def leaving(stage: int, point: Real) -> Real:
        return mp.fsum(rate for (_, source), rate in matrix_entries(at(point), "survival").items() if source == stage)

    if value is None:
        return None
    own, noise, found = to_mpf(site.values[parameter]), mp.sqrt(mp.eps), []
    edges = zip(site.model.edges, site.model.rates, strict=True)
    for stage in sorted({edge.source for edge, rate in edges if edge.kind == "survival" and rate.has(parameter)}):
        with contextlib.suppress(Undefined):
            if (total := leaving(stage, value)) > 1 + noise:
                has_room = leaving(stage, own) < 1 - noise
                last = bracketed(lambda point: leaving(stage, point) - 1, *sorted((own, value))) if has_room else None
                rate = None if last is None else growth.growth_rate(at(last))
                found.append(Ceiling(site.model.stages[stage], total, last, rate))
    return min(found, key=lambda one: 0 if one.last is None else abs(one.last - own), default=None)


def by_type(site: Site) -> list[Real]:
    """The elasticity of λ to each type of transition, by a difference in all its rates."""
    growth.dominant(site).require_simple()
    leading, shares = set(growth.dominant(site).basic[0]), []
    edges = [edge for edge in site.model.edges if leading.issuperset((edge.source, edge.target))]
    for kind in Transition:
        rates = {((edge.target, edge.source), edge.kind): 1 for edge in edges if type_of(edge) is kind}
        slope = differences.along(growth.growth_rate, site, differences.scaled(rates)) if rates else 0
        shares.append(slope / growth.growth_rate(site))
    return shares


@at_site
def entry_elasticities(site: Site) -> dict[Link, Real]:
    """The elasticity of λ to each entry that is not 0."""
    (left, right), rate = growth.scaled_eigenvectors(site), growth.growth_rate(site)
    return {link: left[link[0]] * entry * right[link[1]] / rate for link, entry in matrix_entries(site).items()}


def by_loop(site: Site, loops: Sequence[Sequence[Link]]) -> list[Real]:
    """Each loop's share of the elasticities, by least squares over all the entries."""
    elasticities = entry_elasticities(site)
    alive = [links for links in loops if all(elasticities.get(link) for link in links)]
    overlaps = {
        (row, column): -mp.mpf(len(set(first) & set(second)))
        for row, first in enumerate(alive)
        for column, second in enumerate(alive)
    }
    (found,) = solve_dense(overlaps, 0, [[mp.fsum(map(elasticities.get, links)) for links in alive]])
    return [len(links) * found[alive.index(links)] if links in alive else mp.mpf(0) for links in loops]


def _ends(site: Site, pair: Pair) -> tuple[Site, Site]:
    return environment_site(site, pair.reference), environment_site(site, pair.other)


@at_site
def midpoint_site(site: Site, pair: Pair) -> Site:
    """The site halfway between two environments."""
    before, after = _ends(site, pair)
    values = {symbol: (value + after.values[symbol]) / 2 for symbol, value in before.values.items()}
    return site.with_values(values, is_near=False)


def parameter_contributions(site: Site, pair: Pair) -> list[Real]:
    """Each parameter's change, times a difference of λ at the midpoint."""
    (before, after), middle = _ends(site, pair), midpoint_site(site, pair)
    growth.dominant(middle).require_simple()
    changes = {symbol: after.values[symbol] - before.values[symbol] for symbol in listed_parameters(site.model)}
    return [
        to_mpf(change) * (differences.derivative(growth.growth_rate, middle, symbol) if change else 0)
        for symbol, change in changes.items()
    ]


@at_site
def swapped_matrix(site: Site, pair: Pair, parameter: sympy.Symbol) -> Dominant:
    """The leading part of the reference environment's matrix, with one parameter taken from the other."""
    before, after = _ends(site, pair)
    try:
        return growth.dominant(before.with_values({parameter: after.values[parameter]}, is_near=False))
    except OutOfRange:
        raise Undefined(f"changing {parameter} alone makes a rate negative") from None


def exact_effects(site: Site, pair: Pair) -> list[Real]:
    """The change in λ when each parameter alone takes its other value."""
    before, after = _ends(site, pair)
    rate = growth.growth_rate(before)

    def effect(symbol: sympy.Symbol) -> Real:
        moved = rate if before.values[symbol] == after.values[symbol] else swapped_matrix(site, pair, symbol).value
        return mp.mpf(0) if growth.is_close(moved, rate) else moved - rate

    return list(map(effect, listed_parameters(site.model)))


@at_site
def middle_matrix(site: Site, pair: Pair) -> Dominant:
    """The leading part of the mean of two environments' matrices."""
    return mixture(site, [mp.mpf(pair.count(place)) / 2 for place in range(len(site.model.environments.members))])


def _sensitivities(matrix: Dominant) -> dict[tuple[int, int], Real]:
    matrix.require_simple()
    product = mp.fdot(matrix.left, matrix.right)
    return {(row, column): matrix.left[row] * matrix.right[column] / product for row, column in matrix.entries}


def entry_contributions(site: Site, pair: Pair) -> list[list[Real]]:
    """Each entry's change, times the sensitivity of λ to it in the mean matrix."""
    before, after = map(matrix_entries, _ends(site, pair))
    slopes = _sensitivities(middle_matrix(site, pair)).items()
    parts = {link: (after.get(link, 0) - before.get(link, 0)) * slope for link, slope in slopes}
    return dense(parts, len(site.model.stages))


def variance_contributions(site: Site) -> list[list[Real]]:
    """Each entry's contribution to the variance of λ, with its covariance with every entry that varies."""
    mean, shares = mean_matrix(site), numeric_shares(site)
    slopes, matrices = _sensitivities(mean), list(map(matrix_entries, environment_sites(site)))
    deviations = {
        link: [matrix.get(link, 0) - middle for matrix in matrices]
        for link, middle in mean.entries.items()
        if len({matrix.get(link, 0) for matrix in matrices}) > 1
    }
    parts = {}
    for link, own in deviations.items():
        weighted = [share * deviation for share, deviation in zip(shares, own, strict=True)]
        covariances = [mp.fdot(weighted, other) for other in deviations.values()]
        parts[link] = slopes[link] * mp.fdot(covariances, map(slopes.get, deviations))
    return dense(parts, len(site.model.stages))
