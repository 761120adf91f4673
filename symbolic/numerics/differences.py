"""Derivatives by differences, taken at twice the precision so that they keep all their digits."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

import sympy

from symbolic.errors import Undefined
from symbolic.models.dynamics import Dynamics
from symbolic.models.graph import Link
from symbolic.notation.evaluation import to_fraction, to_mpf, value_at
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real
from symbolic.numerics import growth
from symbolic.numerics.rules import rule_values
from symbolic.numerics.site import OutOfRange, Site, at_site, matrix_entries

Formulas = tuple[Expression, ...] | None
Direction = Callable[[Site, Fraction], Site]  # The site at a distance from another.


def finer(site: Site, decades: int | None = None) -> tuple[Site, Fraction]:
    """The site at a precision that survives a small step, and that step."""
    decades = decades or site.digits + 5
    return site.with_digits(site.digits + decades + 5), Fraction(1, 10**decades)


def slopes(
    function: Callable[[Site, Fraction], Sequence[Real]],
    site: Site,
    scale: Fraction | int = 1,
    decades: int | None = None,
) -> list[Real]:
    """The derivatives of some numbers by a distance, at the distance 0. `scale` is the size of what it changes.

    The difference is one-sided, toward the side on which every rate stays non-negative. Mere rounding is 0.
    """
    fine, step = finer(site, decades)
    with fine.precision():
        here = function(fine, Fraction(0))
        for signed in (step * scale, -step * scale):
            with contextlib.suppress(OutOfRange):
                pairs, length = zip(function(fine, signed), here, strict=True), to_mpf(signed)
                noise = 64 * mp.eps
                return [(new - old) / length if abs(new - old) > noise * abs(old) else mp.mpf(0) for new, old in pairs]
    raise OutOfRange("a rate turns negative to either side")


@at_site
def _moved(site: Site, parameter: sympy.Symbol, step: Fraction) -> Site:
    return site.with_values({parameter: site.values[parameter] + step})


def along(function: Callable[[Site], Real], site: Site, direction: Direction, scale: Fraction | int = 1) -> Real:
    """The derivative of a function of the site in a direction."""
    return slopes(lambda fine, step: [function(direction(fine, step) if step else fine)], site, scale)[0]


def derivative(
    function: Callable[[Site], Real], site: Site, parameter: sympy.Symbol, direction: Direction | None = None
) -> Real:
    """The derivative of a function of the site by one parameter, which moves in its own way if `direction` is given."""
    origin = site
    while origin.near:  # In a second difference, a value of 0 has already moved by a hair.
        origin = origin.near
    try:
        if direction:
            return along(function, site, direction)
        return along(
            function, site, lambda fine, step: _moved(fine, parameter, step), abs(origin.values[parameter]) or 1
        )
    except OutOfRange:
        raise Undefined(f"{parameter} cannot move either way without making a rate negative") from None


def scaled(weights: Mapping[tuple[Link, str], Fraction | int]) -> Direction:
    """The direction in which each of some rates grows in proportion to itself, times its weight."""
    return lambda site, step: site.with_scaling({rate: 1 + step * weight for rate, weight in weights.items()})


@at_site
def _resting(site: Site, dynamics: Dynamics, state: tuple[Real, ...], formulas: Formulas) -> list[Real]:
    """The one variable of a rule such as x ln x, which has only a limit at 0, is at rest there."""
    try:
        return rule_values(site, dynamics, state, formulas)
    except Undefined:
        if state != (0,) or formulas:
            raise
        return [mp.mpf(0)]


def state_slopes(
    site: Site,
    dynamics: Dynamics,
    state: Sequence[Real],
    place: int,
    formulas: Formulas = None,
    decades: int | None = None,
) -> list[Real]:
    """The derivatives of the rules, or of other formulas, by one variable as it rises from a state."""

    def values(fine: Site, step: Fraction) -> list[Real]:
        if not step:
            return _resting(fine, dynamics, tuple(state), formulas)
        return rule_values(fine, dynamics, [*state[:place], state[place] + to_mpf(step), *state[place + 1 :]], formulas)

    return slopes(values, site, to_fraction(state[place]) or 1, decades)


def _more_births(site: Site) -> Direction:
    return scaled({((edge.target, edge.source), "reproduction"): 1 for edge in site.model.edges})


@at_site
def with_more_births(site: Site) -> Site:
    """The site at a higher precision with every fecundity raised by a hair."""
    return _more_births(site)(*finer(site))


@at_site
def elasticity_to_births(site: Site) -> Real:
    """The elasticity of λ to a change of every fecundity in the same proportion."""
    return along(growth.growth_rate, site, _more_births(site)) / growth.growth_rate(site)


@at_site
def parameter_probe(site: Site) -> tuple[dict[sympy.Symbol, Real], Real]:
    """A seeded change of every parameter that is not 0 at once, and the rate at which it changes λ."""
    chance = random.Random(1945)
    change = {symbol: value * Fraction(chance.randint(500, 1500), 1000) for symbol, value in site.values.items()}

    def direction(fine: Site, step: Fraction) -> Site:
        return fine.with_values({symbol: site.values[symbol] + step * own for symbol, own in change.items()})

    try:
        return {symbol: to_mpf(own) for symbol, own in change.items()}, along(growth.growth_rate, site, direction)
    except OutOfRange:
        return {}, mp.mpf(0)


@at_site
def entry_probe(site: Site) -> tuple[dict[Link, Real], Real]:
    """A seeded change of every non-zero entry at once, and the rate at which it changes λ.

    One such difference tests a whole table of sensitivities, since a wrong entry would shift the weighted sum.
    """
    chance = random.Random(1945)
    weights = {link: Fraction(chance.randint(500, 1500), 1000) for link in matrix_entries(site)}
    rates = {
        (link, edge.kind): weights[link] for edge in site.model.edges if (link := (edge.target, edge.source)) in weights
    }
    slope = along(growth.growth_rate, site, scaled(rates))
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
