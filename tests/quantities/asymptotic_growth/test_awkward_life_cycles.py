"""Periodic, reducible and degenerate life cycles, each with a value that can be found by hand."""

import mpmath
import pytest
import sympy
from helpers import checked, is_exactly, rounds_to

import symbolic
from symbolic import LifeCycle


@pytest.fixture(params=["numbers", "symbols"])
def analyze(request):
    """Each matrix is tried as bare numbers, and with a symbol for each entry."""

    def build(matrix, reproduction=None):
        if request.param == "symbols":
            return symbolic.analyze(LifeCycle.from_matrix(matrix, reproduction))
        parts = {"survival": matrix, "reproduction": reproduction} if reproduction else {"transitions": matrix}
        return symbolic.analyze(LifeCycle(**parts))

    return build


def test_every_elasticity_of_a_single_loop_is_one_over_its_length():
    analysis = symbolic.analyze(symbolic.leslie([0.6218, 0.598, 0.5666, 0.488, 0.217, 0.725], [0] * 6 + [705.75]))
    assert rounds_to(checked(analysis["lambda"]), "1.41602522111847")
    assert analysis["lambda"].formula.exp == sympy.Rational(1, 7)
    assert (checked(analysis["period"]), checked(analysis["primitive"])) == (7, False)
    assert is_exactly(checked(analysis["damping_ratio"]), 1)
    assert list(analysis["elasticities"].formula) == [sympy.Rational(1, 7)] * 7
    assert analysis["elasticity(f_7)"].formula == sympy.Rational(1, 7)


def test_R0_is_infinite_where_no_one_dies(analyze):
    result = analyze([[0, 0], [0.5, 1]], [[0, 2], [0, 0]])["R0"]
    assert result.value is None and result.check.holds
    assert result.reason == 'R0 is infinite: no one dies in stage "2"'


def test_R0_is_finite_where_only_those_past_breeding_never_die(analyze):
    analysis = analyze([[0, 0], [0.5, 1]], [[3, 0], [0, 0]])
    assert is_exactly(checked(analysis["R0"]), 3)
    assert "no one dies" in analysis["life_expectancy"].reason


def test_R0_with_two_newborn_stages_is_an_eigenvalue_and_not_an_entry(analyze):
    assert is_exactly(
        checked(analyze([[0, 0, 0], [0, 0, 0], [0.2, 0.5, 0]], [[0, 0, 2], [0, 0, 2], [0, 0, 0]])["R0"]), "7/5"
    )


def test_three_generation_times(analyze):
    analysis = analyze([[0, 0], [0.5, 0]], [[1, 4], [0, 0]])
    assert is_exactly(checked(analysis["generation_time"]), "3/2")
    assert is_exactly(checked(analysis["generation_time_R0"]), "log(3)/log(2)")
    assert is_exactly(checked(analysis["generation_time_cohort"]), "5/3")


def test_generation_time_by_R0_is_its_limit_when_lambda_is_one(analyze):
    assert is_exactly(checked(analyze([[0, 0], [0.5, 0]], [[0.5, 1], [0, 0]])["generation_time_R0"]), "3/2")


def test_sensitivities_with_post_reproductive_stages(analyze):
    matrix = checked(analyze([[1, 4, 0, 0], [0.5, 0, 0, 0], [0, 0.5, 0, 0], [0, 0, 0.5, 0]])["sensitivity_matrix"])
    assert is_exactly(matrix, [["2/3", "1/6", "1/24", "1/96"], ["4/3", "1/3", "1/12", "1/48"], [0] * 4, [0] * 4])


def test_a_separate_slower_stage_is_empty_in_the_stable_distribution(analyze):
    analysis = analyze([[0.5, 1, 0], [0.5, 0, 0], [0, 0, 0.5]])
    assert is_exactly(checked(analysis["lambda"]), 1)
    assert is_exactly(checked(analysis["stable_distribution"]), ["2/3", "1/3", 0])


def test_a_double_root_has_no_sensitivities(analyze):
    analysis = analyze([[0.9, 0], [0.1, 0.9]])
    assert is_exactly(checked(analysis["lambda"]), "9/10")
    assert is_exactly(checked(analysis["stable_distribution"]), [0, 1])
    result = analysis["sensitivity_matrix"]
    assert result.value is None and "double root" in result.reason and result.check.holds


def test_a_life_cycle_with_no_loop_dies_out(analyze):
    analysis = analyze([[0, 0], [0.5, 0]])
    assert checked(analysis["lambda"]) == 0
    assert "dies out in two steps" in analysis["lambda"].note
    assert "dies out" in analysis["stable_distribution"].reason


def test_sixty_ages_are_primitive_though_float_powers_underflow():
    analysis = symbolic.analyze(symbolic.leslie([0.5] * 59, [0] + [0.2] * 59))
    assert checked(analysis["primitive"]) is True


@pytest.mark.parametrize(
    ("census", "matrix"),
    [("pre", [["3/5", "3/5"], ["1/2", "4/5"]]), ("post", [["3/5", "3/2", "12/5"], ["1/5", 0, 0], [0, "1/2", "4/5"]])],
)
def test_both_censuses_give_one_growth_rate(census, matrix):
    analysis = symbolic.analyze(symbolic.leslie([0.2, 0.5, 0.8], [0, 3, 3], census=census, plus_group=True))
    assert is_exactly(checked(analysis["matrix"]), matrix)
    assert rounds_to(checked(analysis["lambda"]), "1.256776")


def test_a_life_table_gives_R0_as_the_sum_of_survivorship_times_fecundity():
    model = symbolic.leslie_from_life_table([1000, 400, 100, 0], [0, 2, 5, 0])
    assert is_exactly(checked(symbolic.analyze(model)["R0"]), "13/10")


def test_survival_above_one_warns_and_the_analysis_goes_on():
    with pytest.warns(symbolic.ModelWarning, match='stage "young" sums to 1.2'):
        model = LifeCycle(survival={"young -> young": 0.5, "young -> old": 0.7}, reproduction={"old -> young": 2})
    assert is_exactly(checked(symbolic.analyze(model)["R0"]), "14/5")


def test_a_rate_whose_sign_is_undecided_becomes_a_condition():
    def hypotheses(parameters):
        model = LifeCycle(transitions=[["1 - g", "f"], ["g", 0]], parameters=parameters)
        return str(symbolic.derive(model, only="structure"))

    assert "provided that 1 - g > 0" in hypotheses({})
    assert "provided that" not in hypotheses({"g": {"range": [0, 1]}})


def test_a_rate_at_the_edge_of_its_formula_is_zero():
    model = LifeCycle(transitions=[["s*(1 - s^(n-1))/(1 - s^n)", 2], [0.5, 0]], parameters={"s": 0, "n": 1})
    assert is_exactly(checked(symbolic.analyze(model)["matrix"]), [[0, 2], ["1/2", 0]])


def test_entries_from_a_trillionth_to_a_billion(analyze):
    analysis = analyze([[0, 0, 1e9], [1e-12, 0, 0], [0, 1e-6, 0]])
    assert is_exactly(checked(analysis["lambda"]), "1/1000")
    assert is_exactly(checked(analysis["reproductive_value"]), [1, 10**9, 10**12])


def test_nearly_equal_leading_eigenvalues(analyze):
    analysis = analyze([[1, "1e-40"], ["4e-40", 1]])
    with mpmath.workdps(70):
        assert rounds_to((checked(analysis["lambda"]) - 1) * 10**40, "2.00000000")
    assert is_exactly(checked(analysis["stable_distribution"]), ["1/3", "2/3"])


def test_two_hundred_digits():
    value = checked(symbolic.analyze(LifeCycle.from_matrix([[1, 1], [1, 0]]), digits=200)["sensitivity(a_1_2)"])
    with mpmath.workdps(220):
        assert abs(value - 1 / mpmath.sqrt(5)) < mpmath.mpf(10) ** -200


def test_a_derivative_that_cancels_is_exactly_zero():
    model = LifeCycle(transitions=[["q", "1 - q"], ["1 - q", "q"]], parameters={"q": {"value": 0.3, "range": [0, 1]}})
    assert checked(symbolic.analyze(model)["sensitivity(q)"]) == 0
