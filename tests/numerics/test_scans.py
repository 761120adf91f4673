"""Scans of one number, on functions whose roots and peaks are known."""

import itertools
import math

import pytest

from symbolic.errors import Undefined
from symbolic.numerics.scans import bisected, golden_section, highest_bracket, nearest_crossing, turning_points

POINTS = [0.01, 0.1, 1, 10, 100]


def below(limit, function):
    def limited(x):
        if x >= limit:
            raise Undefined("out of range")
        return function(x)

    return limited


def test_bisection_crosses_sixty_decades():
    low, high = bisected(lambda x: x < 3e-20, 1e-30, 1e30, 1e-9)
    assert low < 3e-20 <= high < low * (1 + 2e-9)


@pytest.mark.parametrize("points", [POINTS, POINTS[::-1]])
def test_a_turn_just_before_the_answer_ceases_is_found(points):
    ((near, far),) = turning_points(below(5, lambda x: x > 4.5), itertools.pairwise(points), 1e-6)
    assert min(near, far) <= 4.5 <= max(near, far) and abs(near - far) < 1e-5


@pytest.mark.parametrize(
    ("function", "root"),
    [
        (lambda x: (x - 0.3) * (x - 40), 0.3),
        (lambda x: (x - 40) / (x - 2), 40),
        (lambda x: (x - 40) * (1 if x < 2 else -1), 40),
        (lambda x: x - 10, 10),
        (below(5, lambda x: x - 4.9), 4.9),
    ],
    ids=["nearer of two", "pole", "jump", "at a point", "beside the edge"],
)
def test_the_nearest_root(function, root):
    low, high = nearest_crossing(function, POINTS, 1)
    assert low < root < high < 1.01 * low


def test_a_function_of_one_sign_has_no_crossing():
    assert nearest_crossing(lambda x: x + 1 / x, POINTS, 1) is None


@pytest.mark.parametrize("peak", [0.02, 0.37, 0.5, 0.99])
def test_golden_sections_close_on_a_corner(peak):
    low, _, high = golden_section(lambda x: -abs(x - peak), 0, 1, 1e-6)
    assert low <= peak <= high <= low + 1e-6


def test_a_peak_and_a_rise_to_the_end():
    low, high = highest_bracket(lambda x: x * math.exp(-x / 3), POINTS)
    assert low < 3 < high < 3.02
    assert highest_bracket(below(50, math.log), POINTS) is None


def test_a_function_with_no_value_at_zero_alone_costs_few_trials():
    tried = []

    def test(x):
        tried.append(x)
        return x > 5 if x else None

    assert not list(turning_points(test, [(0, 1)], 1e-6)) and len(tried) == 3
