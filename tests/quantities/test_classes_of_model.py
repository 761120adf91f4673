"""What holds for one constant matrix is not said of stocked, seasonal or random life cycles."""

import numpy as np
import pytest
from helpers import checked, is_exactly, rounds_to

import symbolic


def share(value):
    return {"value": value, "range": [0, 1]}


def words(model, **options):
    derivation = symbolic.derive(model, **options)
    assert derivation.holds
    return " ".join(str(derivation).split())


def stocked(f, law="c", **more):
    return symbolic.LifeCycle(
        survival={"young -> adult": "s"},
        reproduction={"adult -> young": "f"},
        recruitment={"law": law, "into": {"young": 1}, **more},
        parameters={"c": 100, "f": f, "s": share(0.5)},
    )


@pytest.mark.parametrize("f", [0.5, 4])
def test_a_stocked_population_settles_only_if_it_does_not_replace_itself(f):
    analysis, text = symbolic.analyze(stocked(f)), words(stocked(f))
    assert str(analysis["exists"].formula) == str(analysis["stable"].formula) == "f*s < 1"
    assert checked(analysis["exists"]) is (f < 2) and checked(analysis["R0"]) == f / 2
    assert "without its recruits" in analysis["R0"].note and "∂adult^*/∂f" in text
    assert not [false for false in ("always", "no one dies", "φ", "stock rises") if false in text]


def test_wild_births_can_make_the_empty_state_unstable():
    """Recruits c B/(1000 + B) add 0.1 to the fecundity of a rare population."""
    for f, is_stable in ((1.8, True), (1.95, False), (4, False)):
        model = stocked(f, "c*B/(1000 + B)", spawning={"adult": 1})
        assert checked(symbolic.analyze(model)["stable(at=1)"]) is is_stable


SEASONS = symbolic.LifeCycle(
    survival={"adult -> adult": "p"},
    reproduction={"adult -> adult": "f"},
    environments={"summer": {"values": {"p": 0.8, "f": 1.2}}, "winter": {"values": {"p": 0.4, "f": 0}}},
    cycle=["summer", "winter"],
)
YEARS = symbolic.LifeCycle(
    survival={"young -> adult": "s", "adult -> adult": "p"},
    reproduction={"adult -> young": "f"},
    parameters={"f": 2, "s": share(0.5), "p": share(0.5)},
    environments={"normal": {"probability": 0.5}, "drought": {"values": {"f": 0.1, "p": 0.2}, "probability": 0.5}},
)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        ("sensitivity(p, of=cycle_lambda)", "12/5"),
        ("sensitivity(p, f, of=cycle_lambda)", 2),
        ("elasticity(p, of=cycle_lambda)", "7/5"),
        ("elasticities(of=cycle_lambda)", ["3/5", "7/5"]),
        ("elasticities(of=cycle_lambda)[1]", "3/5"),
    ],
)
def test_a_parameter_that_the_seasons_set_changes_in_all_of_them(request_, expected):
    """The growth per cycle is (0.8 + 1.2)(0.4 + 0)."""
    assert is_exactly(checked(symbolic.analyze(SEASONS)[request_]), expected)


def test_a_parameter_that_only_some_years_set_changes_in_all_of_them():
    def growth(f):
        return max(np.linalg.eigvals([[0, f], [0.5, 0.35]]))

    slope, analysis = (growth(1.05 + 1e-6) - growth(1.05 - 1e-6)) / 2e-6, symbolic.analyze(YEARS)
    assert float(checked(analysis["sensitivity(f, of=lambda_of_mean)"])) == pytest.approx(slope)
    assert float(checked(analysis["elasticity(f, of=mean_growth_rate)"])) == pytest.approx(slope * 1.05 / growth(1.05))


def test_random_years_are_not_told_as_one_constant_matrix():
    text = words(YEARS)
    assert text.index("Varying environments") < text.index("Ergodicity") and "1.28078" not in text.split("Varying")[0]
    assert "lies below 0: in the long run the population declines" in text
    assert "population grows by" not in text and "Net reproductive rate" not in text
    assert "a population with these constant rates grows by 28.1%" in words(YEARS, only="growth")
    assert rounds_to(next(one for one in symbolic.derive(YEARS).results if one.name == "lambda").value, "1.28078")


def test_R0_says_on_which_side_of_1_a_reducible_life_cycle_lies():
    survival = {"young -> adult": "0.5", "adult -> adult": "0.6", "adult -> old": "0.1", "old -> old": "0.95"}
    model = symbolic.LifeCycle(survival=survival, reproduction={"adult -> young": "f"}, parameters={"f": 0.1})
    text = words(model, only="life-history")
    assert "λ > 1 exactly when R_0 > 1" in text and "says nothing" not in text


def test_a_threshold_at_which_more_than_all_survive_is_said_to_be_out_of_reach():
    model = symbolic.LifeCycle(
        survival={"small -> small": "q", "small -> large": "g", "large -> large": "p"},
        reproduction={"large -> small": "f"},
        parameters={"f": 0.1, "g": share(0.4), "q": share(0.5), "p": share(0.7)},
    )
    analysis, best = symbolic.analyze(model), max(np.linalg.eigvals([[0.6, 0.1], [0.4, 0.7]]))
    assert is_exactly(checked(analysis["threshold(q)"]), "13/15")
    assert f"would be 1.27; all survive at q = 0.6, where λ = {best:.4f}" in analysis["threshold(q)"].note
    assert "reached" not in analysis["threshold(p)"].note + analysis["threshold(f)"].note
    assert "cannot be reached" in words(model, show="threshold(q)") and "cannot be" in words(model, only="perturbation")


@pytest.mark.parametrize("x", [0.3, 0.7])
def test_a_standard_error_is_positive_on_either_side_of_a_peak(x):
    parameters = {"s": share(0.5), "f": 8, "x": {**share(x), "se": 0.05}}
    model = symbolic.LifeCycle(survival={"j -> a": "s"}, reproduction={"a -> j": "f*x*(1 - x)"}, parameters=parameters)
    assert float(checked(symbolic.analyze(model)["lambda_standard_error"])) == pytest.approx(0.04 / 0.84**0.5)


def test_a_derivation_says_how_a_seasonal_parameter_is_changed():
    text = words(SEASONS)
    assert "made in every season" in text and "∂f" in text


def test_the_equilibria_of_one_conserved_total_are_not_called_all():
    model = symbolic.Flow({"S": "I - 3*S*I", "I": "3*S*I - I"}, initial=[0.9, 0.1])
    assert "at which S + I has its initial value" in symbolic.analyze(model)["equilibria"].note


def test_a_stage_that_all_but_vanishes_at_far_values_fails_no_check():
    survival = {"young -> adult": "exp(-M)", "adult -> old": "exp(-M - F)", "old -> old": "exp(-M - F)"}
    model = symbolic.LifeCycle(
        survival=survival, recruitment={"law": "100", "into": {"young": 1}}, parameters={"M": 0.2, "F": 0.3}
    )
    assert checked(symbolic.analyze(model)["stable"]) is checked(symbolic.analyze(model)["exists"]) is True


def test_lambda_points_to_the_growth_under_changing_rates():
    assert "log_lambda_s" in symbolic.analyze(YEARS)["lambda"].note
    assert "cycle_lambda" in symbolic.analyze(SEASONS)["lambda"].note


def test_the_yield_per_stocked_recruit_says_that_it_counts_descendants():
    model = symbolic.LifeCycle(
        survival={"young -> adult": "0.5*(1 - u)"},
        reproduction={"adult -> young": "3"},
        recruitment={"law": "100", "into": {"young": 1}},
        parameters={"u": share(0.5)},
        harvest={"yield": "u*young", "control": "u"},
    )
    text = words(model, only="harvest")
    assert is_exactly(checked(symbolic.analyze(model)["yield_per_recruit"]), 2)  # 0.5/(1 - 3*0.25)
    assert "with all its wild descendants" in text and "in its life" not in text and "everyone dies" not in text
    assert "with u = 0, the population would not die out" in text
