"""Derivatives by differences, taken at twice the precision so that they keep all their digits."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Callable
from fractions import Fraction

import sympy

from symbolic.errors import Undefined
from symbolic.models.graph import Link
from symbolic.notation.evaluation import to_mpf, value_at
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics import growth
from symbolic.numerics.site import OutOfRange, Site, at_site, matrix_entries


def finer(site: Site) -> tuple[Site, Fraction]:
    return site.with_digits(2 * site.digits + 10), Fraction(1, 10 ** (site.digits + 5))


@at_site
def _moved(site: Site, parameter: sympy.Symbol, step: Fraction) -> Site:
    return site.with_values({parameter: site.values[parameter] + step})


def along(
    function: Callable[[Site], Real],
    site: Site,
    moved: Callable[[Site, Fraction], Site],
    parameter: sympy.Symbol,
    scale: Fraction | int = 1,
) -> Real:
    """The slope along the path on which `moved` changes a parameter. `scale` is the size of that parameter.

    The difference is one-sided, toward the side on which every rate stays non-negative. Mere rounding is 0.
    """
    fine, step = finer(site)
    with fine.precision():
        here = function(fine)
        for signed in (step * scale, -step * scale):
            try:
                rise = function(moved(fine, signed)) - here
                return mp.mpf(0) if abs(rise) <= 64 * mp.eps * abs(here) else rise / to_mpf(signed)
            except OutOfRange:
                continue
    raise Undefined(f"{parameter} cannot move either way without making a rate negative")


def derivative(function: Callable[[Site], Real], site: Site, parameter: sympy.Symbol) -> Real:
    """The slope of a function of the site by one parameter."""
    origin = site
    while origin.near:  # In a second difference, a value of 0 has already moved by a hair.
        origin = origin.near
    scale = abs(origin.values[parameter]) or 1
    return along(function, site, lambda fine, step: _moved(fine, parameter, step), parameter, scale)


@at_site
def with_more_births(site: Site) -> tuple[Site, Real]:
    """The site at a higher precision with every fecundity raised by a hair, and the relative size of that hair."""
    fine, step = finer(site)
    scaling = {((edge.target, edge.source), "reproduction"): 1 + step for edge in site.model.edges}
    return fine.with_scaling(scaling), to_mpf(step)


@at_site
def elasticity_to_births(site: Site) -> Real:
    raised, step = with_more_births(site)
    with raised.precision():
        return (growth.growth_rate(raised) / growth.growth_rate(finer(site)[0]) - 1) / step


@at_site
def parameter_probe(site: Site) -> tuple[dict[sympy.Symbol, Real], Real]:
    """A seeded change of every parameter that is not 0 at once, and the rate at which it changes λ."""
    fine, step = finer(site)
    chance = random.Random(1945)
    change = {symbol: value * Fraction(chance.randint(500, 1500), 1000) for symbol, value in site.values.items()}
    with fine.precision():
        for signed in (step, -step):
            with contextlib.suppress(OutOfRange):
                moved = fine.with_values({symbol: site.values[symbol] + signed * own for symbol, own in change.items()})
                slope = (growth.growth_rate(moved) - growth.growth_rate(fine)) / to_mpf(signed)
                return {symbol: to_mpf(own) for symbol, own in change.items()}, slope
    return {}, mp.mpf(0)


@at_site
def entry_probe(site: Site) -> tuple[dict[Link, Real], Real]:
    """A seeded change of every non-zero entry at once, and the rate at which it changes λ.

    One such difference tests a whole table of sensitivities, since a wrong entry would shift the weighted sum.
    """
    fine, step = finer(site)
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
def growth_gradient(site: Site) -> dict[sympy.Symbol, Real]:
    """∂λ/∂p for every parameter in one sweep: the eigenvectors, and a difference of each rate."""
    left, right = growth.scaled_eigenvectors(site)
    fine, step = finer(site)
    gradient = dict.fromkeys(site.values, mp.mpf(0))
    with fine.precision():
        for edge, rate in zip(site.model.edges, site.model.rates, strict=True):
            if rate.is_Symbol:
                gradient[rate] += left[edge.target] * right[edge.source]
                continue
            values = {symbol: site.values[symbol] for symbol in rate.free_symbols}
            for symbol, value in values.items():
                own = step * (abs(value) or 1)
                rise = value_at(rate, {**values, symbol: value + own}) - value_at(rate, values)
                gradient[symbol] += left[edge.target] * right[edge.source] * rise / to_mpf(own)
    return gradient
