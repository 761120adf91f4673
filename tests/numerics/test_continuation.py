"""Curves of equilibria whose equations are known, and derivatives by differences."""

from fractions import Fraction

import numpy as np
import pytest
import sympy

from symbolic import Flow, LifeCycle, Map
from symbolic.models.dynamics import dynamics_of
from symbolic.notation.precision import mp
from symbolic.numerics import differences, growth
from symbolic.numerics.continuation import Axis, Continuation
from symbolic.numerics.site import Site

h, f = sympy.symbols("h f")


def site_of(model):
    return Site(model, {one.symbol: one.value for one in model.parameters}, 50)


def walked(model, state, direction, stretches=12):
    """The first variable and the parameter h, along the curve."""
    site = site_of(model)
    curve = Continuation(site, dynamics_of(model), state, h, Axis.within((0, None), site.values[h]))
    start = np.append(curve.logarithms, curve.axis.position(curve.axis.own))
    with np.errstate(all="ignore"):
        walk = curve.walk(start, direction, lambda points: np.abs(points).max(axis=0) < 12)
        points = np.concatenate([one for one, _ in zip(walk, range(stretches), strict=False)], axis=1)
    return curve.states(points)[0], curve.axis.value(points[-1])


@pytest.mark.parametrize("bounds", [(0, 1), (2, None), (None, 3), (None, None)])
def test_a_position_gives_back_its_value(bounds):
    value = 2.5 if bounds != (0, 1) else 0.3
    axis = Axis.within(bounds, Fraction(value) - Fraction(1, 10))
    assert axis.value(axis.position(value)) == pytest.approx(value)


def test_a_walk_goes_round_a_fold():
    """A constant catch h = x(1 − x) is greatest at x = 1/2, and the curve comes back below it."""
    stock, catch = walked(Flow({"x": "x*(1 - x) - h"}, parameters={"h": 0.09}), [0.9], 1)
    assert np.allclose(catch, stock * (1 - stock), rtol=1e-9) and (np.diff(stock) < 0).all()
    assert 0.247 < catch.max() <= 0.25 and stock[-1] < 1e-3


def test_a_walk_goes_round_a_corner():
    stock, rate = walked(Map({"x": "min(h*x/(1 + x), 2)"}, parameters={"h": 2}), [1], 1)
    assert np.allclose(stock, np.minimum(rate - 1, 2)) and rate[-1] > 100


def test_a_walk_follows_a_variable_that_vanishes():
    stock, rate = walked(Flow({"x": "x*(2 - h - x)", "y": "y*(1 - y)"}, parameters={"h": 1}), [1, 0], 1)
    assert np.allclose(stock, 2 - rate) and stock[-1] < 1e-4


def test_a_derivative_keeps_all_its_digits():
    """λ = sqrt(f s), so its derivative by f is s/(2λ) and its elasticity to births is 1/2."""
    site = site_of(LifeCycle(survival={"j -> a": 0.5}, reproduction={"a -> j": "f"}, parameters={"f": 6}))
    with site.precision():
        assert abs(differences.derivative(growth.growth_rate, site, f) - 1 / (4 * mp.sqrt(3))) < 1e-52
        assert abs(differences.elasticity_to_births(site) - 0.5) < 1e-52


def test_a_difference_turns_back_at_the_end_of_a_range():
    """λ = 2 + (1 − f), and f cannot rise above 1."""
    model = LifeCycle(survival={"a -> a": "1 - f"}, reproduction={"a -> a": 2}, parameters={"f": 1})
    with (site := site_of(model)).precision():
        assert abs(differences.derivative(growth.growth_rate, site, f) + 1) < 1e-52


def test_slopes_at_a_state_and_from_zero():
    model = Flow({"x": "h*x*exp(-y)", "y": "x^3*y"}, parameters={"h": 5})
    with (site := site_of(model)).precision():
        by_x, by_y = (differences.state_slopes(site, dynamics_of(model), [mp.mpf(2), mp.mpf(0)], k) for k in (0, 1))
        assert max(abs(one - right) for one, right in zip(by_x + by_y, (5, 0, -10, 8), strict=True)) < 1e-52
