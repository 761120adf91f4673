"""Equilibria that are given as a paper gives them, and the direction of the bifurcation at the threshold."""

import numpy as np
import pytest
import sympy
from helpers import checked, is_exactly
from proofreading import findings

import symbolic

FORCE = "beta*S*(I + eta*A)/N"
SEAIR = symbolic.Flow(
    {
        "S": f"Lambda - {FORCE} - mu*S",
        "E": f"{FORCE} - (sigma + mu)*E",
        "A": "(1 - p)*sigma*E - (g + mu)*A",
        "I": "p*sigma*E - (r + delta + mu)*I",
        "R": "g*A + r*I - mu*R",
    },
    definitions={"N": "S + E + A + I + R"},
    infected=["E", "A", "I"],
    parameters={"Lambda": 10, "mu": 0.01, "beta": 0.6, "eta": 0.5, "sigma": 0.2, "g": 0.14, "r": 0.1, "delta": 0.01}
    | {"p": {"value": 0.6, "range": [0, 1]}},
)
TUBERCULOSIS = symbolic.Flow(
    {
        "S": "Lambda - beta*S*I/N - mu*S",
        "E": "beta*(S + sigma*T - p*E)*I/N - (mu + k)*E",
        "I": "p*beta*E*I/N + k*E - (mu + r)*I",
        "T": "r*I - sigma*beta*T*I/N - mu*T",
    },
    definitions={"N": "S + E + I + T"},
    infected=["E", "I"],
    parameters={"Lambda": 417, "mu": 0.016, "beta": 8.3, "k": 0.005, "r": 2, "p": 0.4, "sigma": 0.9},
)


def states(model):
    return np.array(checked(symbolic.analyze(model)["equilibria"]), dtype=float)


def words(model):
    derivation = symbolic.derive(model, only="equilibria")
    assert derivation.holds
    return " ".join(str(derivation).split())


def test_the_disease_free_state_is_listed_on_both_sides_of_the_threshold():
    free, endemic = [1000, 0, 0, 0, 0], [266.667, 34.9206, 18.6243, 34.9206, 609.947]
    assert np.allclose(states(SEAIR), [free, endemic], rtol=1e-5)
    assert np.allclose(states(SEAIR.with_values(beta=0.05)), [free])
    analysis = symbolic.analyze(SEAIR)
    assert (str(analysis["exists"].formula), str(analysis["stable(at=1)"].formula)) == ("R_0 > 1", "R_0 < 1")
    assert checked(analysis["backward_bifurcation"]) is False


def test_a_root_of_a_divisor_is_no_equilibrium():
    rules = {"S": "1 - 4*S*V/(S + I) - S", "I": "4*S*V/(S + I) - 2*I", "U": "1 - U*I/(S + I) - U"}
    model = symbolic.Flow(rules | {"V": "U*I/(S + I) - V"})
    assert np.allclose(states(model), [[1, 0, 1, 0], [1 / 3, 1 / 3, 2 / 3, 1 / 3]])


def test_two_endemic_states_below_the_threshold():
    analysis, text = symbolic.analyze(TUBERCULOSIS), words(TUBERCULOSIS)
    assert np.allclose(states(TUBERCULOSIS)[:, 2], [0, 3166.27, 6.152], rtol=1e-4)
    assert [checked(analysis[f"stable(at={number})"]) for number in (1, 2, 3)] == [True, True, False]
    assert checked(analysis["backward_bifurcation"]) is True and "isolated exactly" in analysis["equilibria"].note
    assert "(1 - R_0)" in text and "Descartes" in text and "β*I/N" in text
    assert findings(TUBERCULOSIS) == []


def test_a_root_that_makes_another_variable_negative_is_no_equilibrium():
    """The cubic has a second positive root, at which one patch would hold −13.58."""
    rules = {"x": "x*(1 - x/100) - 0.6*x + 0.3*y", "y": "s*y*(1 - y/50) + 0.2*x - 0.3*y"}
    model = symbolic.Flow(rules, parameters={"s": 0.8})
    assert np.allclose(states(model), [[0, 0], [62.79143, 47.70355]])
    assert "gives an equilibrium only if" in words(model)


def test_existence_comes_from_the_invasion_rate():
    eaten = "a*x*y/(1 + b*x + c*y)"
    model = symbolic.Flow({"x": f"r*x*(1 - x/K) - {eaten}", "y": f"e*{eaten} - d*y"}, parameters={"e": {}})
    condition, (a, b, d, e, K) = symbolic.analyze(model)["exists"].formula, sympy.symbols("a b d e K")
    assert sympy.expand(condition.gts - condition.lts) == sympy.expand(e * a * K - d * (1 + b * K))


def test_no_equilibrium_at_all_is_printed(run, model_file):
    code, output, _ = run("show", model_file('[flow]\nx = "1 + y"\ny = "x - y"'), "equilibria")
    assert code == 0 and "FAILED" not in output


@pytest.mark.parametrize(("a", "is_backward"), [(0.5, False), (9, True)])
def test_saturating_treatment_turns_the_bifurcation(a, is_backward):
    """On the branch, beta*S = 2 + 3/(1 + a*I) and S = 1 - I, so beta falls at first exactly when 3*a > 5."""
    cured = "I + 3*I/(1 + a*I)"
    rules = {"S": f"1 - beta*S*I - S + {cured}", "I": f"beta*S*I - I - ({cured})"}
    model = symbolic.Flow(rules, infected=["I"], parameters={"beta": 4, "a": a})
    assert checked(symbolic.analyze(model)["backward_bifurcation"]) is is_backward


@pytest.mark.parametrize(("b", "is_strong"), [(0.5, False), (3, True)])
def test_a_strong_allee_effect(b, is_strong):
    """Growth per head starts with the slope r*(b - 1)."""
    model = symbolic.Map({"x": "r*x*(1 + b*x)*exp(-x)"}, parameters={"r": 1.5, "b": b})
    assert checked(symbolic.analyze(model)["backward_bifurcation"]) is is_strong


def test_two_sexes_grow_geometrically():
    """With equal sexes, z' = 3*f and f' = z/5 + f/2, so lambda^2 - lambda/2 = 3/5."""
    survival = {"z -> m": "0.2", "z -> f": "0.2", "m -> m": "0.5", "f -> f": "0.5"}
    model = symbolic.LifeCycle(survival=survival, reproduction={"f -> z": "2*k*m/(m + f)"}, parameters={"k": 3})
    analysis, rate = symbolic.analyze(model), max(np.roots([1, -0.5, -0.6]))
    assert float(checked(analysis["lambda"])) == pytest.approx(rate)
    assert np.allclose(
        np.array(checked(analysis["stable_distribution"]), float), np.array([3 / rate, 1, 1]) / (2 + 3 / rate)
    )
    assert float(checked(analysis["sensitivity(k)"])) == pytest.approx(0.2 / (2 * rate - 0.5))
    assert is_exactly(checked(analysis["threshold(k)"]), "5/2")
    assert "depend only on the proportions" in " ".join(str(symbolic.derive(model)).split()) and findings(model) == []


def test_a_threshold_that_only_a_removal_rate_reaches():
    """R0 = (a + b)/(1 + g) stays above 1 when a or b falls to 0. On the branch S = 1/R0, so it is forward."""
    rules = {"S": "1 - (a + b)*S*I - S", "I": "(a + b)*S*I - (1 + g)*I"}
    analysis = symbolic.analyze(symbolic.Flow(rules, infected=["I"], parameters={"a": 3, "b": 4, "g": 1}))
    assert checked(analysis["backward_bifurcation"]) is False and "is g" in analysis["backward_bifurcation"].note
    unreached = analysis["backward_bifurcation(a)"]
    assert unreached.value is None and "can be reached by moving a" in " ".join(unreached.hypotheses)


def test_without_values_a_species_invades_the_fullest_community():
    """Without x, the predator holds y at d/(e*b), so P = s*(1 - y/L)/b."""
    rules = {"x": "r*x*(1 - x/K) - a*x*P", "y": "s*y*(1 - y/L) - b*y*P", "P": "e*(a*x + b*y)*P - d*P"}
    model = symbolic.Flow(rules, parameters={"e": {"range": [0, 1]}})
    r, a, s, d, e, b, L = sympy.symbols("r a s d e b L")
    rate = symbolic.analyze(model)["invasion_rate(x)"].formula
    assert sympy.simplify(rate - (r - a * s * (1 - d / (e * b * L)) / b)) == 0


def test_the_condition_that_keeps_an_invader_out_is_not_called_needless():
    rules = {"R": "r*R*(1 - R/K) - a*R*N - b*R*P", "N": "e*a*R*N - c*N*P - m*N", "P": "f*b*R*P + g*c*N*P - n*P"}
    assert "needless" not in words(symbolic.Flow(rules, parameters={"e": {"range": [0, 1]}}))
