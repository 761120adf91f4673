"""The greatest surplus of one stock, by a scan of all sizes."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from symbolic.models.dynamics import Dynamics, dynamics_of
from symbolic.models.systems import System
from symbolic.notation.evaluation import evaluate
from symbolic.notation.types import Real
from symbolic.numerics.equilibria import SCAN
from symbolic.numerics.rules import float_rules, rule_values
from symbolic.numerics.site import Site, at_site, parameter_values
from symbolic.quantities.equilibria.numeric.recruitment import numeric_spawners
from symbolic.quantities.harvest.facts import Best, Catch, NoMaximum
from symbolic.quantities.harvest.numeric.summit import rough_summit, summit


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
    """In floats, and NaN where it is lost in the rounding of the stock itself."""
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
