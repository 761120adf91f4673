"""Random maps and demographic chance."""

import pytest
from helpers import checked, is_exactly, rounds_to
from life_cycles import within

import symbolic
from symbolic import LifeCycle


def test_the_random_ricker_map():
    analysis = symbolic.analyze("random-ricker")
    assert rounds_to(checked(analysis["long_run_mean"]), "0.42373")
    assert within(analysis["long_run_mean_simulated"], 0.423731)


def test_demographic_stochasticity():
    assert within(symbolic.analyze("cod")["demographic_mean(10)"], 977.557989988)
    dying = symbolic.analyze(LifeCycle(survival=[[0.5]], reproduction=[[0]], initial=[8]))
    assert within(dying["demographic_extinction(2)"], 0.75**8) and within(dying["demographic_variance(1)"], 2)


@pytest.mark.parametrize(
    ("laws", "mean"),
    [
        ({"r": {"normal": [0.5, 0.2]}, "b": {"gamma": [4, 0.5]}, "a": {"lognormal": [0.1, 0.3]}}, "3/10"),
        ({"r": {"uniform": [-1, 2]}, "b": {"beta": [1, 3]}, "a": {"lognormal": [0, 2]}}, 2),
    ],
)
def test_the_long_run_mean_under_each_family(laws, mean):
    parameters = {name: {"distribution": law} for name, law in laws.items()}
    analysis = symbolic.analyze(symbolic.Map({"x": "a*x*exp(r - b*x)"}, parameters=parameters))
    assert is_exactly(checked(analysis["long_run_mean"]), mean)


def test_a_sample_with_no_survivor_does_not_fail_its_check():
    dying = symbolic.analyze(LifeCycle(survival=[[0.1]], reproduction=[[0]], initial=[2]))
    assert dying["demographic_mean(10)"].check.holds and dying["demographic_variance(10)"].check.holds
