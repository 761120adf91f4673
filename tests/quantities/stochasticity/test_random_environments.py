"""Environments that follow one another at random."""

import json
import math

import numpy as np
import pytest
from helpers import checked, is_exactly, rounds_to
from life_cycles import floats, radius, random_matrices, with_matrices, within

import symbolic
from symbolic import LifeCycle

NAMES = ["bad", "intermediate", "good"]
CHAIN = [[0, 0.33, 0.67], [0.05, 0.57, 0.38], [0.14, 0.57, 0.29]]


@pytest.fixture(scope="module")
def scalar():
    environments = {
        name: {"values": {"g": rate}, "next": dict(zip(NAMES, row, strict=True))}
        for name, rate, row in zip(NAMES, [0.53, 0.93, 1.4], CHAIN, strict=True)
    }
    return symbolic.analyze(LifeCycle(transitions=[["g"]], initial=[100], environments=environments))


def test_the_charr_chain_with_one_stage(scalar):
    assert rounds_to(checked(scalar["environment_distribution"]), ["0.07930973", "0.55096567", "0.36972461"])
    for name, printed in {
        "log_lambda_G": "0.0340660820395", "log_lambda_s": "0.0340660820395", "sigma_squared": "0.0470844656546",
        "lambda_of_mean": "1.07204667382", "mean_growth_rate": "1.05925586441", "log_lambda_s_lower": "0.0340660820395",
    }.items():  # fmt: skip
        assert rounds_to(checked(scalar[name]), printed), name
    assert within(scalar["log_lambda_s_simulated"], 0.0340660820395)
    assert (
        abs(scalar["sigma_squared_simulated"].value - 0.0470844656546) < 2 * scalar["sigma_squared_simulated"].interval
    )


def test_quasi_extinction(scalar):
    assert rounds_to(
        checked(scalar["extinction_probability(10)"]), f"{0.1 ** (2 * 0.0340660820395 / 0.0470844656546):.9f}"
    )
    formula, simulated = (
        checked(scalar["extinction_probability(10, 50)"]),
        scalar["extinction_probability_simulated(10, 50)"],
    )
    assert 0.6 * formula < simulated.value < formula  # Whole steps miss some crossings.


@pytest.mark.parametrize("number", range(3))
def test_published_sets_agree_with_popbio(shared, number):
    record = json.loads((shared / "data" / "stochastic.json").read_text())[number]
    analysis = with_matrices(*record["matrices"], rules=[{"probability": chance} for chance in record["probabilities"]])
    reference = record["reference"]
    low, high = reference["simulated_ci95"]
    assert within(analysis["log_lambda_s"], reference["log_lambda_s_simulated"], (high - low) / 2)
    assert float(checked(analysis["lambda_of_mean"])) == pytest.approx(reference["lambda_of_mean_matrix"], rel=1e-10)
    assert list(map(float, checked(analysis["environment_growth_rates"]))) == pytest.approx(
        reference["lambda_each"], rel=1e-10
    )
    small_noise = record["not_from_a_peer"]["log_lambda_s_tuljapurkar_without_bessel"]
    assert float(checked(analysis["log_lambda_s_small_noise"])) == pytest.approx(small_noise, rel=1e-10)
    assert (
        checked(analysis["log_lambda_s_lower"])
        < analysis["log_lambda_s"].value
        < checked(analysis["log_lambda_s_upper"])
    )


def test_the_autocorrelation_term_against_strict_alternation():
    """With two environments in turn the exact rate is half the logarithm of the product's eigenvalue."""
    mean, change = np.array([[0.2, 1.5], [0.4, 0.5]]), 1e-3 * np.array([[0.5, 2], [-1, 0.3]])
    matrices = [np.round(mean + change, 6), np.round(mean - change, 6)]
    exact = math.log(max(abs(np.linalg.eigvals(matrices[1] @ matrices[0])))) / 2
    analysis = with_matrices(*(one.tolist() for one in matrices), rules=[{"next": {"e1": 1}}, {"next": {"e0": 1}}])
    effect = exact - math.log(max(abs(np.linalg.eigvals(mean))))
    assert abs(checked(analysis["log_lambda_s_small_noise"]) - exact) < 1e-4 * abs(effect)


def test_stochastic_elasticities_match_a_difference_with_common_random_numbers():
    def analysis(scale):
        return with_matrices([[0.1, 3], [0.2 * scale, 0.5]], [[0.3, 0.5], [0.6 * scale, 0.7]])

    result = analysis(1)["stochastic_elasticity_matrix"]
    difference = (analysis(1.001)["log_lambda_s"].value - analysis(1)["log_lambda_s"].value) / math.log(1.001)
    assert float(sum(map(sum, result.value))) == pytest.approx(1)
    assert abs(result.value[1][0] - difference) < 3 * result.interval[1][0] + 2e-4
    assert analysis(1)["stochastic_elasticity(a_2_1)"].value == pytest.approx(result.value[1][0])


def test_a_simulation_takes_a_seed_and_never_overflows():
    model = LifeCycle(transitions=[["g", 1e9], [1e9, 0]], parameters={"g": {"distribution": {"lognormal": [20, 1]}}})
    values = [symbolic.analyze(model, seed=seed)["log_lambda_s(steps=50000)"].value for seed in (1, 1, 2)]
    assert values[0] == values[1] != values[2] and 20.7 < values[0] < 22


def test_a_chain_estimated_from_years():
    years = ["dry", "wet", "wet", "dry", "wet", "wet"]
    model = LifeCycle(
        transitions=[["g"]], environments={"dry": {"values": {"g": 1}}, "wet": {"values": {"g": 2}}}, years=years
    )
    assert is_exactly(checked(symbolic.analyze(model)["environment_distribution"]), ["1/4", "3/4"])


@pytest.mark.parametrize(
    ("rules", "second", "message"),
    [
        ([{"probability": 0.5}, {"probability": 0.4}], [[1]], "sum to 0.9, not 1"),
        ([{"next": {"e0": 0.5, "e1": 0.5}}, {"next": {"e1": 1}}], [[1]], '"e0" can never follow "e1"'),
        ([{"probability": 0.5}] * 2, [[1, 0], [0, 1]], "is 2 by 2, but that of e0 is 1 by 1"),
        ([{"probability": 0.5}] * 2, [[-1]], "negative|outside"),
    ],
)
def test_bad_environments(rules, second, message):
    with pytest.raises(symbolic.InputError, match=message):
        with_matrices([[2]], second, rules=rules)


def test_the_bounds_come_from_columns_and_not_rows():
    analysis = with_matrices([[0, 3], [0.5, 0.25]], [[1, 1], [1, 0.5]])
    assert is_exactly(checked(analysis["log_lambda_s_lower"]), "(log(1/2) + log(3/2))/2")
    assert is_exactly(checked(analysis["log_lambda_s_upper"]), "(log(13/4) + log(2))/2")


def test_the_cohorts_of_a_periodic_life_cycle_do_not_bias_the_rate():
    result = with_matrices([[0, 9], [0.5, 0]], [[0, 0.3], [0.1, 0]])["log_lambda_s(steps=200000)"]
    assert within(result, math.log(9 * 0.5 * 0.3 * 0.1) / 4, result.interval / 2)


def test_the_class_that_leads_under_noise_need_not_lead_on_average():
    result = with_matrices([[3, 0], [0, 1.1]], [[0.2, 0], [0, 1.1]])["log_lambda_s(steps=100000)"]
    assert within(result, math.log(1.1), 1e-4)


def test_a_catastrophe_counts_as_a_fall():
    result = with_matrices([[2]], [[0]], initial=[100])["extinction_probability_simulated(1, 3)"]
    assert within(result, 7 / 8, 0.005)


@pytest.mark.parametrize("seed", range(1, 7))
def test_random_chains_against_all_sequences(seed):
    survival, births, _ = random_matrices(seed)
    matrices, chain = [survival + births, np.round(0.8 * survival + 2 * births, 4)], np.array([[0.7, 0.3], [0.6, 0.4]])
    rules = [{"next": {"e0": row[0], "e1": row[1]}} for row in chain.tolist()]
    analysis, shares = with_matrices(*(one.tolist() for one in matrices), rules=rules), np.array([2, 1]) / 3
    joint = np.block([[chain[now, then] * matrices[now] for now in (0, 1)] for then in (0, 1)])
    assert floats(analysis["mean_growth_rate"]) == pytest.approx(radius(joint), abs=1e-5)
    assert floats(analysis["lambda_of_mean"]) == pytest.approx(radius(np.tensordot(shares, matrices, 1)), abs=1e-5)
    if radius(joint) > 1e-3:
        rate = analysis["log_lambda_s(steps=50000)"]
        assert rate.check.holds and analysis["log_lambda_s_small_noise"].check.holds
        assert rate.value < min(math.log(radius(joint)), floats(analysis["log_lambda_s_upper"])) + 2 * (
            rate.interval or 0
        )


def test_a_periodic_life_cycle_has_no_small_noise_approximation():
    """Its exact rate is the mean of ln √(f/2), whose second-order term is twice that of the formula."""
    years = {name: {"values": {"f": f}, "probability": 0.5} for name, f in (("good", 4), ("bad", 1))}
    analysis = symbolic.analyze(LifeCycle(transitions=[[0, "f"], [0.5, 0]], environments=years))
    assert "periodic" in analysis["log_lambda_s_small_noise"].reason and checked(analysis["log_lambda_G"]) == 0
