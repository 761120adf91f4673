"""Derivatives by differences, and the test of a supposed threshold."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

import sympy

from symbolic.engine.checking import Pairs
from symbolic.errors import Undefined
from symbolic.notation.evaluation import to_fraction, to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics import differences, growth
from symbolic.numerics.roots import bracketed
from symbolic.numerics.site import OutOfRange, Site, at_site, matrix_entries
from symbolic.numerics.thresholds import is_sustained
from symbolic.quantities.perturbation.facts import Candidate, Ceiling, Level, Objection


def derivative(function: Callable[[Site], Real], site: Site, parameters: Sequence[sympy.Symbol]) -> Real:
    if not parameters:
        return function(site)
    return differences.derivative(lambda moved: derivative(function, moved, parameters[:-1]), site, parameters[-1])


def derivative_everywhere(
    function: Callable[[Site], Real], site: Site, parameters: Sequence[sympy.Symbol], *, is_relative: bool
) -> Real:
    """By a difference in which a parameter moves in every environment: by one amount, or by one share."""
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
    if not value:
        raise Undefined("the quantity is 0, so it has no relative change")
    return slope * to_mpf(site.values[parameter]) / value


def follows_probe(site: Site, symbols: Sequence[sympy.Symbol], slopes: Sequence[Real], *, is_relative: bool) -> Pairs:
    """A whole gradient against one difference of λ, since a wrong entry would shift the weighted sum."""
    change, slope = differences.parameter_probe(site)
    weights = [change.get(symbol, 0) for symbol in symbols]
    if is_relative:
        rate = growth.growth_rate(site)
        weights = [own and own * rate / to_mpf(site.values[one]) for one, own in zip(symbols, weights, strict=True)]
    return [mp.fdot(slopes, weights)], [slope]


def entry_slopes(site: Site, *, is_relative: bool) -> list[list[Real]]:
    left, right = growth.scaled_eigenvectors(site)
    entries, rate = matrix_entries(site), growth.growth_rate(site)
    return [
        [
            worth * share * (entries.get((row, column), 0) / rate if is_relative else 1)
            for column, share in enumerate(right)
        ]
        for row, worth in enumerate(left)
    ]


def follows_entry_probe(site: Site, rows: list[list[Real]], *, is_relative: bool) -> Pairs:
    """The entries that are not 0 against a difference of λ. The rest follow, as the sensitivities have rank 1."""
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
