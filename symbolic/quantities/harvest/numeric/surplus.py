"""The greatest surplus of one stock, and what one recruit yields, from the model alone."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import sympy

from symbolic.errors import Undefined
from symbolic.models.dynamics import Dynamics, dynamics_of
from symbolic.models.systems import System
from symbolic.notation.evaluation import evaluate, to_fraction, to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics.equilibria import SCAN
from symbolic.numerics.life_history import require_mortal
from symbolic.numerics.linear import determinant, multiply, solve_positive
from symbolic.numerics.roots import newton
from symbolic.numerics.rules import float_rules, rule_values
from symbolic.numerics.site import Site, at_site, matrix_entries, parameter_values
from symbolic.quantities.equilibria.numeric.recruitment import numeric_per_recruit, numeric_spawners
from symbolic.quantities.harvest.facts import Best, Catch, NoMaximum
from symbolic.quantities.harvest.numeric.summit import rough_summit, summit

_WALK = 12  # Steps from the model's own steepness to the one wanted, so that Newton's method always starts close.


def recruits_at(site: Site, stock: Real) -> Real:
    """What a stock gives rise to in one step, by the recruitment law or by the model's one rule."""
    model = site.model
    if isinstance(model, System):
        return rule_values(site, dynamics_of(model), [stock] * len(model.variables))[0]
    return evaluate(model.expand(model.recruitment.law), {**parameter_values(site), model.recruitment.stock: stock})


def upkeep(site: Site) -> Real:
    """How much of that it takes to keep up one unit of the stock."""
    if isinstance(site.model, System):
        return int(not dynamics_of(site.model).is_flow)
    return 1 / numeric_spawners(site)


def rough_surplus(site: Site) -> Callable[[np.ndarray], np.ndarray]:
    """The surplus as a function of the stock, in floats. It is NaN where the stock's rounding hides it."""
    model, kept = site.model, float(upkeep(site))
    system = dynamics_of(model)
    if not isinstance(model, System):
        system = Dynamics(False, (model.recruitment.stock,), (model.expand(model.recruitment.law),))
    rules = float_rules(site, system)

    def surplus(stocks: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            gains = rules(np.array([stocks] * len(system.variables)))[0] - kept * stocks
            return np.where(np.abs(gains) < 1e-9 * kept * stocks, np.nan, gains)

    return surplus


@at_site
def greatest_surplus(site: Site) -> Best:
    """The stock whose surplus is greatest. Raises NoMaximum if there is none."""
    rough, kept = rough_surplus(site), upkeep(site)
    heights = rough(SCAN)
    stocks, heights = SCAN[np.isfinite(heights)], heights[np.isfinite(heights)]
    if not (heights > 0).any():
        raise NoMaximum("no stock has a surplus")
    top = int(heights.argmax())
    if heights[0] >= heights[top] * (1 - 1e-9):
        raise NoMaximum("the surplus never rises with the stock")

    def point(stock: Real) -> Catch:
        fine = site.with_digits(2 * site.digits)
        return Catch(recruits_at(fine, stock) - kept * stock, [stock])

    if heights[-1] < heights[top] * (1 - 1e-6):
        low, high = stocks[top - 1], stocks[top + 1]
        place = rough_summit(lambda stock: float(rough(np.array([stock]))[0]), low, high)
        if found := summit(lambda _: lambda stock: point(stock).amount, place, high - low):
            return Best(found[0], point(found[1]), tuple(point(found[1] * share / 16) for share in (15, 17)))
    raise NoMaximum(
        "the surplus keeps rising with the stock" if heights[-1] > heights[-2] else "the surplus levels off"
    )


@at_site
def stays(site: Site) -> list[Real]:
    """How many steps a recruit spends in each stage."""
    model = site.model
    if model.recruitment:
        return numeric_per_recruit(site)
    entries = matrix_entries(site, "survival")
    require_mortal(site, entries, "the population per recruit")
    return solve_positive(entries, len(model.stages), 1, {row: mp.mpf(1) for row, _ in model.entries("reproduction")})


def spawning(site: Site) -> Real:
    """A recruit's share in the spawning stock, or its offspring."""
    if site.model.recruitment:
        return numeric_spawners(site)
    return mp.fsum(multiply(matrix_entries(site, "reproduction"), stays(site)))


def _stock(site: Site, recruits: Real) -> Real:
    return recruits if isinstance(site.model, System) else numeric_spawners(site) * recruits


def steepness_at(site: Site, recruits: Real) -> Real:
    """The share of these recruits that a fifth of their stock gives."""
    return recruits_at(site, _stock(site, recruits) / 5) / recruits


def law_parameters(
    site: Site, symbols: tuple[sympy.Symbol, ...], own: tuple[Real, Real], wanted: tuple[Real, Real]
) -> list[Real]:
    """The two parameters that give the wanted steepness and recruitment, reached in steps from the model's own."""

    def gaps(logarithms: list[Real]) -> list[Real]:
        if not all(isinstance(entry, mp.mpf) and abs(entry) < 1e3 for entry in logarithms):
            raise Undefined("no positive parameters give this steepness")
        pairs = zip(symbols, logarithms, strict=True)
        moved = site.with_values({symbol: to_fraction(mp.exp(entry)) for symbol, entry in pairs})
        return [recruits_at(moved, _stock(moved, recruits)) / recruits - 1, steepness_at(moved, recruits) / share - 1]

    point = [to_mpf(site.values[symbol]) for symbol in symbols]
    if wanted != own:
        for step in range(1, _WALK + 1):
            share, recruits = (
                old * (new / old) ** (mp.mpf(step) / _WALK) for old, new in zip(own, wanted, strict=True)
            )
            point = list(map(mp.exp, newton(gaps, list(map(mp.log, point)))))
    return point


def surface_value(site: Site) -> Real:
    """det(A − I)."""
    order = len(site.model.stages)
    return (-1) ** order * determinant(matrix_entries(site), order, mp.mpf(1))
