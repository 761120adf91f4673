"""The Atlantic salmon, against values worked out separately with mpmath."""

import pytest
import sympy
from helpers import checked, rounds_to, same

import symbolic

f7, p1, p2, p3, q3, p4, p5, p6, q6, p7, lam = sympy.symbols("f_7 p_1 p_2 p_3 p_3' p_4 p_5 p_6 p_6' p_7 lambda")


def test_growth_rate_to_forty_digits(salmon):
    assert rounds_to(checked(salmon["lambda"]), "1.360690164873738186975349367956898529974")


@pytest.mark.parametrize("name", ["charpoly", "charpoly_expanded"])
def test_characteristic_polynomial(salmon, name):
    expected = (
        lam**7 - (q3 + p7) * lam**6 + q3 * p7 * lam**5 - f7 * p1 * p2 * p4 * p6 * lam**2
        + f7 * p1 * p2 * (q3 * p4 * p6 - p3 * p5 * q6) * lam
    )  # fmt: skip
    assert same(salmon[name].formula, expected)
    assert rounds_to(checked(salmon[name])[:3], ["1.000000", "-0.550000", "0.025000"])


def test_powers_of_lambda_descend_and_primes_stand_outside_subscripts(salmon):
    expanded = salmon["charpoly_expanded"].latex
    assert expanded.startswith(r"\lambda^{7} - p_{3}' \lambda^{6} - p_{7} \lambda^{6} + p_{3}' p_{7} \lambda^{5}")


def test_renewal_equation_has_a_term_for_each_route_to_sea(salmon):
    assert salmon["renewal_equation"].latex == (
        r"1 = \frac{f_{7} p_{1} p_{2}}{\lambda^{4} (\lambda - p_{7})}"
        r" \left(p_{4} p_{6} + \frac{p_{3} p_{5} p_{6}'}{\lambda - p_{3}'}\right)"
    )


def test_net_reproductive_rate(salmon):
    assert salmon["R0"].formula == f7 * p1 * p2 * (p4 * p6 + p3 * p5 * q6 / (1 - q3)) / (1 - p7)
    assert rounds_to(checked(salmon["R0"]), "7.52810777979")


def test_entry_5_1_is_the_only_zero_of_the_seventh_power(salmon):
    power = checked(salmon["power(7)"])
    assert [(row, column) for row in range(7) for column in range(7) if power[row][column] == 0] == [(4, 0)]
    assert salmon["power(7)[5,1]"].formula == salmon["power(7)[smolt2,egg]"].formula == 0
    assert (checked(salmon["primitive"]), checked(salmon["primitivity_index"]), checked(salmon["period"])) == (
        True,
        8,
        1,
    )


def test_loops_and_rank(salmon):
    assert set(salmon["loops"].formula) == {q3, p7, f7 * p1 * p2 * p4 * p6, f7 * p1 * p2 * p3 * p5 * q6}
    assert checked(salmon["rank"]) == 6


@pytest.mark.parametrize(
    ("name", "sensitivity", "elasticity"),
    [
        ("f_7", "2.99144271476e-5", "0.157853991139"),
        ("p_1", "0.699642909539", "0.157853991139"),
        ("p_2", "0.645016135821", "0.157853991139"),
        ("p_3", "0.525941438957", "0.129486040687"),
        ("p_3'", "0.204708255353", "0.0752222146663"),
        ("p_4", "3.50909010706", "0.028367950452"),
        ("p_5", "1.36581691512", "0.129486040687"),
        ("p_6", "0.385999911776", "0.028367950452"),
        ("p_6'", "1.76190382051", "0.129486040687"),
        ("p_7", "0.163875780093", "0.00602178895398"),
    ],
)
def test_sensitivities_and_elasticities(salmon, name, sensitivity, elasticity):
    assert rounds_to(checked(salmon.sensitivity(name)), sensitivity)
    assert rounds_to(checked(salmon.elasticity(name)), elasticity)
    assert rounds_to(checked(salmon[f"elasticities[{name}]"]), elasticity)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({}, ["953.780", "0.04078", "0.04423", "0.00753", "0.00290", "0.00225"]),
        ({"p_7": 0}, ["1003.979", "0.04293", "0.04656", "0.01017", "0.00392", "0.00304"]),
        ({"p_7": 0.2}, ["803.183", "0.03434", "0.03725", None, None, None]),
        ({"p_3'": 0.1}, ["1574.586", "0.06732", "0.07303", "0.01355", "0.00522", "0.00404"]),
    ],
)
def test_thresholds(values, expected):
    analysis = symbolic.analyze(symbolic.load("atlantic-salmon").with_values(values))
    for name, printed in zip(
        ["f_7", "p_1", "p_2", "p_3", "p_5", "p_6'", "p_3'", "p_4", "p_6"], [*expected, *[None] * 3], strict=True
    ):
        value = checked(analysis.threshold(name))
        assert value is None if printed is None else rounds_to(value, printed)


def test_a_root_at_which_one_is_not_dominant_is_no_threshold():
    salmon = symbolic.load("atlantic-salmon")
    unbounded = symbolic.LifeCycle.from_matrix(
        salmon.matrix, parameters={**{one.name: one.value for one in salmon.parameters}, "p_7": 0.2}
    )
    result = symbolic.analyze(unbounded).threshold("p_3'")
    assert checked(result) is None
    assert "427.4" in result.reason and "not the dominant" in result.reason


def test_structure_is_given_again_where_a_value_of_zero_changes_it():
    result = symbolic.analyze(symbolic.load("atlantic-salmon").with_values(p_4=0))["irreducible"]
    assert (result.formula, checked(result)) == (sympy.true, False)
    assert "With every rate positive" in result.note


def test_elasticity_of_R0_to_adult_survival(salmon):
    assert salmon["elasticity(p_7, of=R0)"].formula == p7 / (1 - p7)
    assert rounds_to(checked(salmon["sensitivity(p_7, p_7, of=R0)"]), f"{2 * 7.52810777979 / 0.95**2:.9f}")
