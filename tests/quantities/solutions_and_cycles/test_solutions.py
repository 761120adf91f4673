"""Seasons, explicit solutions and conserved quantities, against textbook forms and scipy's integrator."""

import random

import pytest
import sympy
from helpers import checked, is_exactly, same, written_out
from proofreading import findings
from scipy.integrate import solve_ivp
from sympy import exp, log

import symbolic
from symbolic import Flow, Map

a, b, c, g, r, t, x, y, K, S, I = sympy.symbols("a b c g r t x y K S I")  # noqa: E741
alpha, beta, gamma = sympy.symbols("alpha beta gamma")


def seasonal(rate, **keys):
    return Map({"x": "y"}, within_season={"y": {"rate": rate, "start": "beta*x", "from": 0, "to": 1}}, **keys)


def formula(result):
    assert result.check.status == "agrees", result.check
    return written_out(result)


def test_the_pacific_salmon_map_is_derived_from_its_season():
    length = sympy.Symbol("t_e") - sympy.Symbol("t_0")
    assert same(formula(symbolic.analyze("pacific-salmon")["map"]), gamma * beta * x * exp(-alpha * x * length))


def test_quadratic_larval_mortality_gives_beverton_holt():
    assert same(formula(symbolic.analyze(seasonal("-a*y^2"))["map"]), beta * x / (1 + a * beta * x))


def test_larvae_that_die_out_within_the_season_stay_dead():
    """√y falls at the rate a/2, so from y = 4x it reaches 0 within the season if x < 1/4."""
    analysis = symbolic.analyze(seasonal("-a*sqrt(y)", parameters={"a": 2, "beta": 4}, initial=[0.2]))
    rule = formula(analysis["map"]).subs({a: 2, beta: 4})
    assert [rule.subs(x, sympy.Rational(1, 9)), rule.subs(x, 4)] == [0, 9]
    assert is_exactly(checked(analysis["equilibria"]), [0, 1])
    assert analysis["population(1)"].value == 0


def test_a_composed_map_that_is_used_past_its_range_fails_its_check():
    result = symbolic.analyze(seasonal("-a*sqrt(y)", parameters={"a": 2, "beta": 4}))["map"]
    result.expression = (sympy.sqrt(beta * x) - a / 2) ** 2
    assert result.check.status == "failed"


def test_a_season_that_explodes_has_no_end():
    analysis = symbolic.analyze(seasonal("y^2", parameters={"beta": 1}, initial=[2]))
    assert formula(analysis["map"]).subs({beta: 1, x: 2}) == sympy.zoo
    assert analysis["population(1)"].value is None


def test_malthus_and_verhulst():
    start, malthus = sympy.Symbol("X_0"), symbolic.analyze("malthus")
    assert formula(malthus["solution(X)"]) == start * exp(r * t)
    assert is_exactly(checked(malthus["solution(X, 2)"]), "10*E")
    assert formula(symbolic.analyze("verhulst")["solution(X)"]) == K * start / (start + (K - start) * exp(-r * t))


def test_logistic_growth_under_a_quota():
    analysis = symbolic.analyze(Flow({"N": "N*(1 - N/100) - 16"}, initial=[50]))
    assert formula(analysis["trajectory"]) == 50 + 30 * sympy.tanh(3 * t / 10)
    assert is_exactly(checked(analysis["solution(N, 5)"]), "50 + 30*tanh(3/2)")


def test_a_quota_past_the_fold_empties_the_stock_and_then_diverges():
    analysis = symbolic.analyze(Flow({"N": "N*(1 - N/100) - 34"}, initial=[50]))
    assert is_exactly(checked(analysis["solution(N, 4)"]), "50 - 30*tan(6/5)")
    assert "below 0" in analysis["solution(N, 4)"].note
    assert "infinite" in analysis["solution(N, 6)"].reason


def test_a_solution_states_the_case_that_it_is_for():
    assert symbolic.analyze(Flow({"N": "r*N*(1 - N/K) - H"}))["solution"].hypotheses[0] in ("r*K > 4*H", "H < r*K/4")
    assert symbolic.analyze(Flow({"N": "r*N*(1 - N/K) - E*N"}))["solution"].hypotheses == ["r ≠ E"]


def test_von_bertalanffy_and_gompertz():
    start = sympy.Symbol("x_0")
    length = a / b + (start ** sympy.Rational(1, 3) - a / b) * exp(-b * t / 3)
    assert formula(symbolic.analyze(Flow({"x": "a*x^(2/3) - b*x"}))["solution"]) == length**3
    assert formula(symbolic.analyze(Flow({"x": "r*x*ln(K/x)"}))["solution"]) == K * (start / K) ** exp(-r * t)


def test_a_chain_of_decays_with_equal_rates():
    first, second = sympy.symbols("x_0 y_0")
    found = formula(symbolic.analyze(Flow({"x": "-a*x", "y": "a*x - a*y"}))["solution(y)"])
    assert same(found, (second + a * first * t) * exp(-a * t))


def test_a_flow_is_integrated_across_its_corner():
    """N = e^(t/2) until it is 2, at t = 2 ln 2; after that it relaxes toward 4."""
    result = symbolic.analyze(Flow({"N": "min(N, 2) - N/2"}, initial=[1]))["solution(N, 5)"]
    assert is_exactly(result.value, "4 - 4*exp(-5/2)")


@pytest.mark.parametrize("seed", range(12))
def test_random_quadratic_flows_against_scipy(seed):
    chance = random.Random(seed)
    low, middle, top = (chance.choice((-2, -1, -0.5, 0, 0.5, 1, 3)) for _ in range(3))
    start = chance.choice((0.5, 1, 2))
    run = solve_ivp(lambda _, n: low + middle * n + top * n**2, (0, 0.75), [start], rtol=1e-11, atol=1e-12)
    result = symbolic.analyze(Flow({"N": f"{low} + ({middle})*N + ({top})*N^2"}, initial=[start]))["solution(N, 0.75)"]
    if run.success:
        assert float(checked(result)) == pytest.approx(run.y[0, -1], abs=1e-7)
    else:
        assert result.value is None


def test_the_invariants_of_lotka_volterra_and_of_sir():
    lam, mu = sympy.symbols("lambda mu")
    assert formula(symbolic.analyze("lotka-volterra")["conserved_quantity"]) == c * x - mu * log(x) + b * y - lam * log(
        y
    )
    sir = symbolic.analyze(Flow({"S": "-b*S*I", "I": "b*S*I - g*I", "R": "g*I"}))
    assert formula(sir["conserved_quantity"]) == S + I + sympy.Symbol("R")
    assert formula(sir["conserved_quantity(2)"]) == S + I - g / b * log(S)
    assert sir["conserved_quantity(3)"].reason == "only 2 were found"


def test_a_constant_is_no_conserved_quantity():
    result = symbolic.analyze("lotka-volterra")["conserved_quantity"]
    result.expression = b
    assert result.check.status == "failed"


@pytest.mark.parametrize(
    ("model", "show"),
    [
        (Flow({"N": "N*(1 - N/100) - 16"}, initial=[50]), "trajectory"),
        (Flow({"x": "c - a*x", "y": "a*x - b*y"}), "solution(y)"),
        (seasonal("-a*sqrt(y)"), "map"),
        ("lotka-volterra", "conserved_quantity"),
    ],
)
def test_a_result_alone_reads_well(model, show):
    assert findings(model, show=[show]) == []


def test_a_variable_that_never_changes_is_integrated_with_the_rest():
    model = Flow({"x": "-x**2*y", "y": "0"}, initial=[1, 2])
    assert is_exactly(symbolic.analyze(model)["solution(x, 3)"].value, "1/7")


def test_the_hypotheses_of_a_value_are_about_its_own_time():
    model = Flow({"x": "r*x*(1 - x) - h"}, initial=[0.1], parameters={"r": 1, "h": 0.16})
    result = symbolic.analyze(model)["solution(x, 5)"]
    assert result.value is None and "tanh(5*" in result.hypotheses[-1]


def test_close_starts_of_a_season_keep_their_own_ends():
    for start in (sympy.Integer(7), 7 + sympy.Rational(1, 10**9), 7 - sympy.Rational(1, 10**30)):
        model = seasonal("-y**2", parameters={"beta": 1}, initial=[start])
        assert is_exactly(checked(symbolic.analyze(model)["solution(x, 1)"]), start / (1 + start))
