"""The maximum sustainable yield, against the closed forms of textbooks and brute force in numpy."""

import random

import numpy as np
import pytest
import sympy
from helpers import checked, is_exactly, rounds_to, same, written_out
from proofreading import findings

import symbolic
from symbolic import Flow, LifeCycle, Map
from symbolic.engine.figures import plot_of

NAMES = ("msy", "msy_effort", "msy_stock")


def share(value):
    return {"value": value, "range": [0, 1]}


def fished(rules, catch, control, kind=Flow, **parameters):
    rules = rules if isinstance(rules, dict) else {"X": rules}
    return kind(rules, parameters=parameters, harvest={"yield": catch, "control": control})


def read(text):
    return sympy.sympify(text, {"E": sympy.Symbol("E")})


def harvest_text(model):
    return " ".join(str(symbolic.derive(model, only="harvest")).split())


QUOTA = fished("r*X*(1 - X/K) - H", "H", "H", r=0.5, K=100, H=8)
FOX = fished("r*X*ln(K/X) - q*E*X", "q*E*X", "E", r=0.4, K=800, q=0.01, E=10)
HOCKEY = LifeCycle(
    survival={"adult -> adult": "0.75*(1 - F)"},
    recruitment={"law": "0.5*min(B, 100)", "into": {"adult": 1}, "spawning": {"adult": 1}},
    parameters={"F": share(0.1)},
    harvest={"yield": "0.75*F*adult", "control": "F"},
)
TWO_SPECIES = fished({"x": "x*(1 - x) - E*x", "y": "y*(2 - y) - E*y"}, "E*x + E*y", "E", E=0.1)


@pytest.mark.parametrize(
    ("model", "expected", "hypotheses"),
    [
        ("schaefer", ["r*K/4", "r/(2*q)", "K/2"], []),
        (FOX, ["r*K/exp(1)", "r/q", "K/exp(1)"], []),
        (
            fished("r/p*X*(1 - (X/K)^p) - F*X", "F*X", "F", r=0.4, K=100, p=1.5, F=0.1),
            ["r*K*(1 + p)**(-1 - 1/p)", "r/(1 + p)", "K*(1 + p)**(-1/p)"],
            [],
        ),
        (fished("a*X^(2/3) - b*X - F*X", "F*X", "F"), ["4*a**3/(27*b**2)", "b/2", "8*a**3/(27*b**3)"], []),
        (QUOTA, ["r*K/4", "r*K/4", "K/2"], []),
        (
            fished("(1 - u)*a*X/(1 + b*X)", "u*a*X/(1 + b*X)", "u", Map, a=4.7, b=0.002, u=share(0.3)),
            ["(sqrt(a) - 1)**2/b", "1 - 1/sqrt(a)", "(sqrt(a) - 1)/b"],
            ["a > 1"],
        ),
        (
            fished("r*X*(1 - X/K) - E*X", "E*X", "E", r=3, K=10, E=share(0.2)),
            ["K*(1 - 1/r)", "1", "K*(1 - 1/r)"],
            ["r > 2"],
        ),
        (HOCKEY, ["25", "1/3", "100"], []),
    ],
)
def test_closed_forms(model, expected, hypotheses):
    analysis = symbolic.analyze(model)
    for name, formula in zip(NAMES, expected, strict=True):
        assert analysis[name].check.status == "agrees" and same(written_out(analysis[name]), read(formula))
        assert analysis[name].hypotheses == hypotheses


def test_rickers_surplus_keeps_its_condition_without_values():
    result = symbolic.analyze(Map({"x": "a*x*exp(-b*x)"}))["msy_stock"]
    assert result.formula == read("(1 - LambertW(exp(1)/a))/b") and result.hypotheses == ["a > 1"]
    analysis = symbolic.analyze(Map({"x": "5*x*exp(-x/100)"}))
    assert rounds_to([checked(analysis["msy_stock"]), checked(analysis["msy"])], ["62.5983240734", "104.769374091"])
    assert symbolic.analyze(Map({"x": "r*x*(1 - x)"}))["msy"].hypotheses == ["r > 1"]


def test_a_ceiling_is_best_at_its_corner():
    model = Map({"N": "min(R*N, K)"}, parameters={"R": 1.5, "K": 100})
    analysis, text = symbolic.analyze(model), harvest_text(model)
    assert analysis["msy_stock"].formula == read("K/R") and is_exactly(checked(analysis["msy"]), "100/3")
    assert "at a corner" in text and "where its slope is 0" not in text and "Heaviside" not in text


def test_a_quota_is_no_effort():
    text = harvest_text(QUOTA)
    assert "effort" not in text and "fold" in text
    assert text.index("Maximum sustainable yield") < text.index("Stock at the maximum yield")


def test_a_quota_on_a_predator():
    """At an equilibrium P = 10 − N/10, so the quota (N/50 − 3/10) P is greatest halfway from N = 15 to 100."""
    rules = {"N": "N*(1 - N/100) - N*P/10", "P": "N*P/50 - 3*P/10 - H"}
    analysis = symbolic.analyze(fished(rules, "H", "H", H=9))
    assert is_exactly(
        [checked(analysis[name]) for name in (*NAMES, "msy_stock(N)")], ["289/80", "289/80", "17/4", "115/2"]
    )


def test_effort_on_a_stock_with_an_allee_effect():
    """The surplus x(x − 1)(4 − x) is greatest at x = (5 + √13)/3."""
    model = fished("X*(X - 1)*(4 - X) - E*X", "E*X", "E", E=1)
    assert is_exactly(checked(symbolic.analyze(model)["msy_stock"]), "(5 + sqrt(13))/3")


def test_two_species_are_not_added_into_one_stock():
    """The yield E(3 − 2E) is greatest at E = 3/4."""
    analysis = symbolic.analyze(TWO_SPECIES)
    assert "not one stock" in analysis["msy_stock"].reason
    assert is_exactly([checked(analysis[f"msy_stock({name})"]) for name in "xy"], ["1/4", "5/4"])


@pytest.mark.parametrize(("rule", "words"), [("1.2*N", "keeps rising"), ("0.8*N", "no stock has a surplus")])
def test_no_maximum_says_why(rule, words):
    assert words in harvest_text(Map({"N": rule}))


def test_values_outside_the_conditions_get_the_formula_and_no_number():
    result = symbolic.analyze(Map({"x": "a*x*exp(-x)"}, parameters={"a": 0.5}))["msy"]
    assert result.value is None and result.hypotheses == ["a > 1"]


def test_a_stage_that_the_best_harvest_empties():
    """With u = 1 no adult survives, and the yield is the 20/2 − 1 who mature."""
    model = LifeCycle(
        survival={"young -> adult": 0.5, "adult -> old": "0.6*(1 - u)"},
        recruitment={"law": "20*B/(1 + B)", "into": {"young": 1}, "spawning": {"adult": 1, "old": 1}},
        parameters={"u": 0.1},
        harvest={"yield": "u*adult", "control": "u"},
    )
    result = symbolic.analyze(model)["msy"]
    assert is_exactly(checked(result), 9) and "end of the range" in result.note


@pytest.mark.parametrize("seed", range(10))
def test_random_stocks_against_brute_force(seed):
    """Every stock x is held by u = 1 − x/f(x), which yields f(x) − x if u is in range."""
    chance = random.Random(seed)
    gain, staying, most = chance.choice((0.5, 2, 6)), chance.choice((0, 0.25, 0.75)), chance.choice((0.2, 1))
    law, values = chance.choice(
        [
            ("x*exp(-x)", lambda x: x * np.exp(-x)),
            ("min(x, 2)", lambda x: np.minimum(x, 2)),
            ("x/(1 + x^3)", lambda x: x / (1 + x**3)),
            ("x^2/(1 + x^2)", lambda x: x**2 / (1 + x**2)),
        ]
    )
    grown = f"({staying}*x + {gain}*{law})"
    model = fished({"x": f"(1 - u)*{grown}"}, f"u*{grown}", "u", Map, u={"value": 0.01, "range": [0, most]})
    stocks = np.linspace(0, 60, 600_001)[1:]
    following = staying * stocks + gain * values(stocks)
    best = np.where(1 - stocks / following <= most, following - stocks, 0).max()
    result = symbolic.analyze(model)["msy"]
    assert float(checked(result)) == pytest.approx(best, rel=1e-3) if best > 0 else result.value is None


@pytest.mark.parametrize(("model", "show"), [(FOX, "msy_stock"), (HOCKEY, "msy"), (TWO_SPECIES, "msy")])
def test_a_result_alone_reads_well(model, show):
    assert findings(model, show=[show]) == []


def test_the_maximum_is_found_from_a_stock_that_is_all_but_gone():
    """At E = 40 the stock stands at e^(−40)."""
    assert is_exactly(checked(symbolic.analyze(fished("-X*ln(X) - 40*E*X", "40*E*X", "E", E=1))["msy"]), "exp(-1)")


def test_a_maximum_needs_a_control_that_can_hold_its_stock():
    """However great F is, the recruits alone keep the stock at (a − 1)/b, which is above the best if a(1 − s) > 1."""
    rule = "s*exp(-F)*X + a*X/(1 + b*X)"
    model = fished(rule, "(1 - exp(-F))*s*X", "F", Map, s=share(0.8), a=0.9, b=0.01, F=0.05)
    result = symbolic.analyze(model)["msy"]
    assert is_exactly(checked(result), "20*(sqrt(9/2) - 1)**2")
    assert result.hypotheses == ["a*(1 - s) < 1", "s + a > 1"]


def test_the_logarithm_of_lamberts_function_is_taken_apart():
    model = fished("a*(1 - u)*X*exp(-b*(1 - u)*X)", "u*X", "u", Map, a=4, b=0.01, u=share(0.3))
    result = symbolic.analyze(model)["msy"]
    assert checked(result) and result.formula == read("(1 - LambertW(exp(1)/a))**2/(b*LambertW(exp(1)/a))")


@pytest.mark.parametrize(("at", "expected"), [(2, "3/2"), (3, "3")])
def test_the_yield_at_one_of_several_equilibria(at, expected):
    model = fished("X*(X - 1)*(5 - X) - F*X", "F*X/4", "F", F=3)
    assert is_exactly(checked(symbolic.analyze(model)[f"equilibrium_yield(at={at})"]), expected)


def test_a_harvest_of_what_exceeds_a_threshold():
    model = fished("X*(1 - X/100)/2 - h*max(X - 30, 0)", "h*max(X - 30, 0)", "h", h=0.2)
    assert is_exactly([checked(symbolic.analyze(model)[name]) for name in NAMES], ["25/2", "5/8", 50])


def test_the_figure_shows_a_yield_that_dips_below_zero():
    """The budworm's growth at u = 1.27 is 0.635*0.873 - 1.6129/2.6129."""
    model = symbolic.Flow({"u": "r*u*(1 - u/q) - u^2/(1 + u^2)"}, parameters={"r": 0.5, "q": 10})
    line = plot_of(symbolic.analyze(model)["msy"].study, "yield")[1].series[0]
    assert np.interp(1.27, line.x, line.y) == pytest.approx(-0.0629, abs=1e-3)


def test_a_reserve_follows_one_root_and_says_which_roots_are_equilibria():
    """The first equation gives y > 0 exactly when r*x/K > r - a - q*E."""
    rules = {"x": "r*x*(1 - x/K) - a*x + b*y - q*E*x", "y": "s*y*(1 - y/L) + a*x - b*y"}
    values = {"r": 1, "s": 0.8, "K": 100, "L": 50, "a": 0.2, "b": 0.3, "q": 0.01, "E": 40}
    model = symbolic.Flow(rules, parameters=values, harvest={"yield": "q*E*x", "control": "E"})
    text = " ".join(str(symbolic.derive(model)).split())
    assert text.count("Y(x) =") == 1 and "only if r*x^* > K*(r - a - q*E)" in text


def test_a_maximum_without_values_is_not_called_computed():
    text = " ".join(str(symbolic.derive(symbolic.Flow({"u": "r*u*(1 - u/q) - u^2/(1 + u^2)"}))).split())
    assert "Y_MSY =" in text and "u_MSY = u_MSY" not in text and "found numerically" not in text
