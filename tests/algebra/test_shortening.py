"""Shortest forms, against the formulas of textbooks, and the divisors that they gain."""

import re

import pytest
import sympy
from helpers import checked, is_exactly

import symbolic
from symbolic import LifeCycle
from symbolic.algebra.structure import Structure
from symbolic.engine.study import Study
from symbolic.quantities.shared.formulas import shortest

CHANCE = {"range": [0, 1]}


def life_cycle(survival, reproduction, definitions=None, **values):
    parameters = {name: {"value": value, **(CHANCE if value < 1 else {})} for name, value in values.items()}
    return LifeCycle(survival=survival, reproduction=reproduction, definitions=definitions, parameters=parameters)


MODELS = {
    "biennial": life_cycle(
        {"seed -> seed": "s*(1 - g)", "seed -> rosette": "g*c", "rosette -> flower": "r"}, {"flower -> seed": "f"},
        s=0.6, g=0.3, c=0.2, r=0.5, f=40,
    ),
    "skipping": life_cycle(
        {"j -> b": "s_0", "b -> b": "s*p", "b -> r": "s*(1 - p)", "r -> b": "s"}, {"b -> j": "f"},
        s_0=0.4, s=0.9, p=0.3, f=1.5,
    ),
    "fished": life_cycle(
        {"a -> b": "s*exp(-F)", "b -> c": "t*exp(-F)", "c -> c": "u*exp(-F)"}, {"c -> a": "f*exp(-F)"},
        s=0.5, t=0.6, u=0.7, F=0.1, f=4,
    ),
    "durations": life_cycle(
        {"j -> j": "P", "j -> a": "G", "a -> a": "s"}, {"a -> j": "f"},
        {"P": "p*(1 - p^(d-1))/(1 - p^d)", "G": "p^d*(1 - p)/(1 - p^d)"}, p=0.7, d=4, s=0.8, f=3,
    ),
    "any": LifeCycle(transitions=[["a", "b"], ["c", "d"]], parameters={"a": 0.5, "b": 1.2, "c": 0.3, "d": 0.7}),
}  # fmt: skip
BY_HAND = [
    ("biennial", "generation_time", "2 + lambda/(lambda - s*(1 - g))"),
    ("biennial", "threshold(g)", "(1 - s)/(f*c*r - s)"),
    ("biennial", "damping_ratio", "sqrt(lambda/(lambda - s*(1 - g)))"),
    ("biennial", "elasticity_matrix[1,1]", "s*(1 - g)/(3*lambda - 2*s*(1 - g))"),
    ("skipping", "sensitivity(p)", "s*(lambda - s)/(2*lambda - s*p)"),
    ("skipping", "life_expectancy[b]", "1/(1 - s)"),
    ("fished", "sensitivity(F)", "-lambda"),
    ("durations", "R0", "f*p^d/(1 - s)"),
    ("durations", "sensitivity(s)", "(lambda - P)/(2*lambda - s - P)"),
    ("durations", "threshold(d)", "ln((1 - s)/f)/ln(p)"),
    ("any", "sensitivity(a)", "(lambda - d)/(2*lambda - a - d)"),
    ("any", "sensitivity(a, a)", "2*b*c/(2*lambda - a - d)^3"),
]


def read(text):
    names = {
        name: sympy.Symbol(name.replace("lam_", "lambda"))
        for name in re.findall(r"[A-Za-z]\w*\b(?!\()", text + " lam_")
    }
    return sympy.sympify(text.replace("lambda", "lam_"), {**names, "ln": sympy.log})


@pytest.mark.parametrize(("model", "request_text", "formula"), BY_HAND)
def test_a_formula_is_the_one_found_by_hand(model, request_text, formula):
    result = symbolic.analyze(MODELS[model])[request_text]
    checked(result)
    assert result.formula == read(formula)


def test_the_form_does_not_depend_on_what_was_asked_before():
    analysis, requests = symbolic.analyze(MODELS["biennial"]), [one[1] for one in BY_HAND[:4]]
    assert [analysis[request].formula for request in reversed(requests)] == [read(one[2]) for one in BY_HAND[3::-1]]


def patches(good, poor):
    rates = [["(1 - m)*r_1", "m*r_2"], ["m*r_1", "(1 - m)*r_2"]]
    return LifeCycle(transitions=rates, parameters={"r_1": good, "r_2": poor, "m": {"value": 0.2, **CHANCE}})


def test_a_gained_divisor_that_can_be_zero_is_a_hypothesis():
    result = symbolic.analyze(patches(1.3, 0.6))["stable_distribution[1]"]
    assert result.formula == read("(lambda - r_2)/(r_1 - r_2)")
    assert result.hypotheses == ["r_1 - r_2 is not 0"]


def test_no_form_is_chosen_that_divides_by_zero_at_the_models_values():
    result = symbolic.analyze(patches(1.3, 1.3))["stable_distribution[1]"]
    assert is_exactly(checked(result), "1/2") and result.check.points == 4 and not result.note


def test_a_parameter_that_may_be_zero_is_named_if_it_is_divided_by():
    loop = life_cycle({"a -> b": "s", "b -> c": "t"}, {"c -> a": "f"}, s=0.5, t=0.4, f=9)
    result = symbolic.analyze(loop).sensitivity("s")
    assert (result.formula, result.hypotheses) == (read("lambda/(3*s)"), ["s is not 0"])


@pytest.mark.parametrize(
    ("given", "expected"),
    [("a*b*c + a*b*d + a*c*d + a*d^2", "a*(b + d)*(c + d)"), ("(1 - a^5)/b", "(1 - a^5)/b"), ("a/b - a/b", "0")],
)
def test_rearranging_without_an_equation(given, expected):
    assert shortest(Study(MODELS["any"]), read(given)).expression == read(expected)


def test_a_long_chain_of_stages_is_not_multiplied_out():
    stays = {f"n{i} -> n{i}": f"s_{i}*(1 - g_{i})" for i in range(1, 9)}
    growth = {f"n{i} -> n{i + 1}": f"s_{i}*g_{i}" for i in range(1, 8)}
    values = {f"{letter}_{i}": 0.3 + i / 20 for letter in "sg" for i in range(1, 9)}
    analysis = symbolic.analyze(life_cycle(stays | growth, {"n8 -> n1": "f"}, f=900, **values))
    expected = sum(read(f"lambda/(lambda - {stay})") for stay in stays.values())
    assert analysis["generation_time"].formula == expected and checked(analysis["generation_time"])
    assert len(analysis["charpoly"].formula.args) == 2 and checked(analysis["charpoly"])


def test_a_complete_graph_has_the_loops_that_counting_gives():
    loops = Structure(5, [(row, column) for row in range(5) for column in range(5)]).loops
    assert len(set(loops)) == len(loops) == 5 + 10 + 10 * 2 + 5 * 6 + 24


def test_a_power_of_a_root_of_a_number_keeps_its_value():
    a = sympy.Symbol("a")
    given = 1 / (1 - (a / 2) ** sympy.Rational(1, 3) * 2 ** sympy.Rational(2, 3) * a) + 2 ** sympy.Rational(2, 3)
    third = sympy.Mul(2 ** sympy.Rational(2, 3), a)
    for expression in (given, (1 + third) * (1 - third + third**2)):
        assert sympy.N(
            (shortest(Study(MODELS["any"]), expression).expression - expression).subs(a, 0.3)
        ) == pytest.approx(0)


def test_a_condition_for_the_fastest_class_has_nothing_to_cancel():
    model = life_cycle(
        {"source -> source": "P", "sink -> sink": "P"},
        {"source -> source": "(1 - d)*J*a", "source -> sink": "d*J*a", "sink -> sink": "J*b"},
        P=0.6, J=0.3, d=0.2, a=2.3, b=1.2,
    )  # fmt: skip
    analysis = symbolic.analyze(model)
    assert analysis["lambda"].hypotheses == analysis["R0"].hypotheses[1:] == ["a*(1 - d) > b"]


def test_two_stages_have_the_usual_radical_in_their_own_entries():
    model = life_cycle(
        {"a -> a": "s*(1 - g)", "a -> b": "s*g", "b -> b": "p"}, {"b -> a": "f"}, s=0.6, g=0.3, p=0.9, f=2
    )
    result = symbolic.analyze(model)["lambda"]
    assert checked(result) and result.formula.has(read("sqrt((s*(1 - g) - p)^2 + 4*f*s*g)"))
