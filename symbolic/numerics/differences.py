"""Derivatives by differences, taken at twice the precision so that they keep all their digits."""

from __future__ import annotations

import random
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import mpmath
import sympy

from symbolic.errors import Undefined
from symbolic.notation.evaluation import to_mpf, value_at
from symbolic.numerics import growth
from symbolic.numerics.site import OutOfRange, Site, at_site, matrix_entries


def _finer(site: Site) -> tuple[Site, Fraction]:
    return site.with_digits(2 * site.digits + 10), Fraction(1, 10 ** (site.digits + 5))


@at_site
def _moved(site: Site, parameter: sympy.Symbol, step: Fraction) -> Site:
    return site.with_values({parameter: site.values[parameter] + step})


def derivative(function: Callable[[Site], Any], site: Site, parameter: sympy.Symbol) -> Any:
    """A one-sided difference, toward the side on which every rate stays non-negative."""
    fine, step = _finer(site)
    origin = site
    while origin.near:  # In a second difference, a value of 0 has already moved by a hair.
        origin = origin.near
    step *= abs(origin.values[parameter]) or 1
    with fine.precision():
        here = function(fine)
        for signed in (step, -step):
            try:
                return (function(_moved(fine, parameter, signed)) - here) / to_mpf(signed)
            except OutOfRange:
                continue
    raise Undefined(f"{parameter} cannot move either way without making a rate negative")


@at_site
def entry_probe(site: Site) -> tuple[dict[Any, Any], Any]:
    """A seeded change of every non-zero entry at once, and the rate at which it changes λ.

    One such difference tests a whole table of sensitivities, since a wrong entry would shift the weighted sum.
    """
    fine, step = _finer(site)
    chance = random.Random(1945)
    weights = {link: Fraction(chance.randint(500, 1500), 1000) for link in matrix_entries(site)}
    scaling = {
        (link, edge.kind): 1 + step * weights[link]
        for edge in site.model.edges
        if (link := (edge.target, edge.source)) in weights
    }
    with fine.precision():
        slope = (growth.growth_rate(fine.with_scaling(scaling)) - growth.growth_rate(fine)) / to_mpf(step)
    return {link: to_mpf(weights[link]) * entry for link, entry in matrix_entries(site).items()}, slope


@at_site
def growth_gradient(site: Site) -> dict[sympy.Symbol, Any]:
    """∂λ/∂p for every parameter in one sweep: the eigenvectors, and a difference of each rate.

    The eigenvectors are first confirmed by a difference of λ itself.
    """
    left, right = growth.scaled_eigenvectors(site)
    change, slope = entry_probe(site)
    predicted = mpmath.fsum(left[row] * right[column] * amount for (row, column), amount in change.items())
    if abs(predicted - slope) > slope / 10 ** (site.digits - 10):
        raise Undefined("the numerical eigenvectors do not reproduce a difference of λ")
    fine, step = _finer(site)
    gradient = dict.fromkeys(site.values, mpmath.mpf(0))
    with fine.precision():
        for edge, rate in zip(site.model.edges, site.model.rates):
            values = {symbol: site.values[symbol] for symbol in rate.free_symbols}
            for symbol, value in values.items():
                own = step * (abs(value) or 1)
                rise = value_at(rate, {**values, symbol: value + own}) - value_at(rate, values)
                gradient[symbol] += left[edge.target] * right[edge.source] * rise / to_mpf(own)
    return gradient
