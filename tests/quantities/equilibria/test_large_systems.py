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


BUDWORM = {"u": "r*u*(1 - u/q) - u^2/(1 + u^2)"}


def test_one_rational_rule_has_its_roots_counted_and_isolated():
    """At r = 1/2 and q = 10 the cubic is (u − 2)(u² − 8u + 5)."""
    model = symbolic.Flow(BUDWORM, parameters={"r": 0.5, "q": 10})
    result = symbolic.analyze(model)["equilibria"]
    assert is_exactly(checked(result)[1:], ["4 - sqrt(11)", 2, "4 + sqrt(11)"]) and "isolated exactly" in result.note
    text = words(model)
    assert "at most three positive roots. Counting a double root twice, their number is odd" in text
    assert text.count("the slope of the rule f is") == 2 and text.count("another root of the same equation") == 2


def test_without_values_a_root_that_may_have_company_is_not_the_only_one():
    text = words(symbolic.Flow(BUDWORM))
    assert "Stability of a positive equilibrium" in text and "he positive equilibrium" not in text


def test_roots_a_millionth_apart_are_told_apart():
    """The law makes R = 1 and R = 1 + 1e-6 equilibria, and R = 5."""
    model = symbolic.LifeCycle(
        survival={"young -> adult": 1},
        recruitment={"law": "(a + b*B + c*B^2)*B/(d + B^3)", "into": {"young": 1}, "spawning": {"adult": 1}},
        parameters={"a": 6.000005, "b": {"value": -11.000006, "range": [-20, 0]}, "c": 7.000001, "d": 1},
    )
    assert np.allclose(states(model)[:, 0], [0, 1, 1.000001, 5], rtol=1e-12)


def test_a_fold_is_claimed_only_where_its_state_is_positive():
    """The wild insects at the double root are positive exactly when a > μ."""
    model = symbolic.Flow({"w": "a*w^2/(w + g) - mu*w - xi*w*(w + g)", "g": "b - mu*g - xi*g*(w + g)"})
    conditions = [one.condition for one in symbolic.analyze(model)["fold(xi)"].provisos if one.condition is not None]
    for a, mu in ((1, 2), (1.9, 2), (2.1, 2), (9, 1)):
        assert bool(sympy.And(*conditions).subs({"a": a, "mu": mu, "b": 1})) == (a > mu)


def test_an_epidemic_s_equilibria_have_their_usual_names_and_keep_its_total():
    text = words(SEAIR)
    assert "Stability of the disease-free equilibrium" in text and "Stability of the endemic equilibrium" in text
    assert "The new infections are β*S*(I + η*A)/N in E" in text


def test_reinfection_is_no_new_infection():
    rules = {"S": "1 - b*S*I/N - S", "E": "b*(S - p*E)*I/N - 2*E", "I": "p*b*E*I/N + E - I"}
    model = symbolic.Flow(rules, definitions={"N": "S + E + I"}, infected=["E", "I"], parameters={"b": 3, "p": 0.5})
    assert "The new infections are b*S*I/N in E." in words(model)


def test_a_section_with_no_reproduction_number_says_why():
    rules = {"S": "m*(1 - v*C) - b*C*S - m*S", "C": "b*C*S + m*v*C - (h + m)*C"}
    model = symbolic.Flow(rules, infected=["C"], parameters={"m": 0.1, "v": 0.2, "b": 2, "h": 0.5})
    assert "No basic reproduction number is given, because it is not plain which terms" in words(model)


def test_a_logarithm_is_a_step_of_the_elimination():
    """The grazers' equation gives P = ln(21/17), and leaves a quadratic in N."""
    grazing = "R*Z*(1 - exp(-P))"
    rules = {
        "N": f"m*P + g*Z + u*{grazing} - V*N*P/(k + N)",
        "P": f"V*N*P/(k + N) - m*P - {grazing}",
        "Z": f"(1 - u)*{grazing} - g*Z",
    }
    values = {"V": 2, "k": 1, "R": 1.5, "m": 0.1, "g": 0.2, "u": 0.3}
    analysis = symbolic.analyze(symbolic.Flow(rules, parameters=values, initial={"N": 1.6, "P": 0.3, "Z": 0.1}))
    assert is_exactly(checked(analysis["equilibrium(P)"]), "log(21/17)")
    assert analysis["equilibria"].note.startswith("These are all")


@pytest.mark.parametrize(
    ("rule", "condition"),
    [("c*x*(1 - D - x) - m*x", "c*(1 - D) > m"), ("x*(exp(c) - exp(2) - x)", "c > 2")],
)
def test_a_condition_reads_as_in_a_textbook(rule, condition):
    parameters = {"D": {"range": [0, 1]}} if "D" in rule else {}
    assert str(symbolic.analyze(symbolic.Flow({"x": rule}, parameters=parameters))["exists"].formula) == condition


def test_a_walk_keeps_to_its_own_branch_among_close_ones():
    """The even state x = y = a of two patches lasts for every a, though branches with folds cross it."""
    rules = {"x": "x*(x - a)*(1 - x) + D*(y - x)", "y": "y*(y - a)*(1 - y/K) + D*(x - y)"}
    analysis = symbolic.analyze(symbolic.Flow(rules, parameters={"a": 0.3, "D": 0.02, "K": 1.2}))
    place = [list(map(float, one)) for one in analysis["equilibria"].value].index([0.3, 0.3]) + 1
    assert "fold" not in [kind for *_, kind in checked(analysis[f"bifurcations(a, at={place})"])]


def test_a_survival_with_no_range_still_gives_the_condition_for_existence():
    """Each newborn leaves f s/(1 − p) when rare, and crowding only lowers that."""
    model = symbolic.LifeCycle(
        survival={"x -> y": "s*exp(-k*(x + y))", "y -> y": "p"},
        reproduction={"y -> x": "f/(1 + c*x)"},
        parameters={"s": 0.5, "p": 0.3, "f": 4, "k": 0.01, "c": 0.02},
    )
    analysis = symbolic.analyze(model)
    assert checked(analysis["exists"]) and checked(analysis["stable"])
    for p, f, is_there in ((0.3, 1.5, True), (0.3, 1.3, False), (1.2, 4, False)):
        assert bool(analysis["exists"].formula.subs({"s": 0.5, "p": p, "f": f})) is is_there
    assert set(analysis["exists"].formula.args) <= set(analysis["stable"].formula.args)


def test_an_equilibrium_that_no_sample_meets_is_checked_beside_its_boundary():
    """The lower root x = 1 − √(c − a) keeps y only where 0 < c − a < 1/100, which no seeded values meet."""
    rule = "x*(c - (x - 1)^2 - a)"
    model = symbolic.Flow({"x": rule, "y": "y*(x - 1 + 1/10 - y)"}, parameters={"a": 0.5, "c": 1})
    analysis = symbolic.analyze(model)
    lower = next(one for one in (analysis[f"equilibrium(at={k})"] for k in (4, 5, 6)) if one.value is None)
    assert lower.check.status == "agrees" and "would need" not in words(model)


def test_the_table_of_results_shows_both_of_two_stable_states():
    text = words(TUBERCULOSIS)
    assert all(f"The equilibrium is stable (no. {k}) {word}" in text for k, word in ((1, "yes"), (2, "yes"), (3, "no")))


def test_a_verdict_without_a_condition_says_that_it_is_for_these_values():
    assert "at the model's values" in symbolic.analyze(TUBERCULOSIS)["stable(at=2)"].note


def test_the_threshold_of_the_larger_of_two_strains_names_the_other():
    rules = {"S": "1 - S - b*S*I - c*S*J", "I": "b*S*I - (1 + u)*I", "J": "c*S*J - J"}
    result = symbolic.analyze(symbolic.Flow(rules, infected=["I", "J"]))["threshold(u, of=R0, equals=1)"]
    assert str(result.formula) == "b - 1" and result.hypotheses == ["c < 1"] and result.check.status == "agrees"
