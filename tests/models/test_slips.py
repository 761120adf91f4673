"""Slips of typing that leave a model which could be analysed, but is not the one that was meant."""

import warnings

import pytest
import sympy
from helpers import checked, rounds_to

import symbolic

BIRD = {"survival": {"juvenile -> adult": "0.3", "adult -> adult": "0.8"}, "reproduction": {"adult -> juvenile": "1.5"}}


def warnings_of(kind, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        kind(*arguments, **options)
    return [str(one.message) for one in caught]


@pytest.mark.parametrize(
    ("rules", "options", "mend"),
    [
        ({"N": "rN - aNP", "P": "bNP - mP"}, {}, 'N = "r*N - a*N*P"'),
        ({"x": "alphax - betaxy", "y": "x*y - y"}, {}, 'x = "alpha*x - beta*x*y"'),
        ({"N1": "r1N1 - a12N1N2", "N2": "N2"}, {}, 'N1 = "r1*N1 - a12*N1*N2"'),
        ({"N": "a/bN"}, {"parameters": {"a": 1, "b": 2}}, 'N = "a/(b*N)"'),
        ({"N": "growth"}, {"definitions": {"growth": "rN"}}, "write r*N"),
        ({"N": "rN(1 - N/K)"}, {}, "r*N*(...)"),
        ({"dN": "r*N"}, {}, 'write N = "..."'),
        ({"N'": "r*N*(1 - N/K)"}, {}, 'write N = "..."'),
        ({"dSdt": "-b*S*I", "dIdt": "b*S*I - I"}, {}, 'write S = "..."'),
        ({"N": "t*N"}, {}, "cannot depend on time"),
        ({"N": "r*N*(1 + cos(t))"}, {"parameters": {"r": 0.5}}, "cannot depend on time"),
        ({"N": "r(t)*N(t)"}, {"parameters": {"r": 0.5}}, "cannot depend on time"),
        ({"N": "g*N"}, {"definitions": {"g": "exp(-time)"}}, "cannot depend on time"),
    ],
)
@pytest.mark.parametrize("kind", [symbolic.Flow, symbolic.Map])
def test_a_rule_that_cannot_be_meant_as_it_reads_is_refused(kind, rules, options, mend):
    with pytest.raises(symbolic.InputError) as refusal:
        kind(rules, **options)
    assert mend in str(refusal.value)


def test_the_index_of_a_map_is_time_too():
    with pytest.raises(symbolic.InputError, match="it uses n"):
        symbolic.Map({"x": "x_n + n"})
    assert not warnings_of(symbolic.Map, {"x": "x^n"})


@pytest.mark.parametrize(
    ("rules", "options", "hints"),
    [
        ({"N": "r*N*(1 - N/K) - hN"}, {}, ["write h*N"]),
        ({"N": "r*N - N*P", "P": "bP*N - P"}, {"parameters": {"b": 2}}, ["write b*P"]),
        ({"S": "mu - mu*S - bSI", "I": "bSI - g*I"}, {}, ["write b*S*I"]),
        ({"N": "N*cos(wt)"}, {}, ["write w*t"]),
        ({"N": "r_t*N"}, {}, ["read as a constant"]),
        ({"prey": "prey - prey*pred", "pred": "Prey*pred - pred"}, {}, ['the variable "prey"']),
        ({"N": "r*N*(1 - N/Nmax) + N0 - K_N - Ntot"}, {}, []),
        ({"x": "rmax*x*(1 - x/xmax) - tau*x", "a": "gamma - a"}, {}, []),
        ({"N": "r*N - hN + t"}, {"parameters": {"hN": 1, "t": 2}}, []),
    ],
)
def test_a_doubtful_name_keeps_its_reading_and_gets_one_warning(rules, options, hints):
    found = warnings_of(symbolic.Flow, rules, **options)
    assert len(found) == len(hints) and all(hint in text for hint, text in zip(hints, found, strict=True))


@pytest.mark.filterwarnings("ignore")
def test_a_declared_name_is_never_split():
    for rule in ("h*N - hN", r"h \cdot N - hN"):
        assert symbolic.Flow({"N": rule}, parameters={"h": 1, "hN": 2}).rules == (
            sympy.sympify("h*x - hN").subs("x", sympy.Symbol("N")),
        )


def test_products_in_a_life_cycle():
    stages = {"survival": {"J -> A": "sJ", "A -> A": "sA*(1 - mA)"}}
    assert not warnings_of(symbolic.LifeCycle, **stages, reproduction={"A -> J": "fA"})
    (crowding,) = warnings_of(symbolic.LifeCycle, **stages, reproduction={"A -> J": "f/(1 + cA)"})
    (time,) = warnings_of(symbolic.LifeCycle, **stages, reproduction={"A -> J": "f*(2 + cos(t))"})
    assert "write c*A" in crowding and "cannot depend on time" in time
    with pytest.raises(symbolic.InputError, match=r'law = "a\*B/\(1 \+ b\*B\)"'):
        symbolic.LifeCycle(**stages, recruitment={"law": "aB/(1 + bB)", "into": {"J": 1}, "spawning": {"A": 1}})


@pytest.mark.parametrize(
    ("kind", "edges", "names"),
    [
        ("reproduction", {"adult -> juveniles": "1.5"}, ("juveniles", "juvenile")),
        ("reproduction", {"Adult -> juvenile": "1.5"}, ("Adult", "adult")),
        ("reproduction", {"adult -> chick": "1.5"}, ("chick", "juvenile")),
        ("survival", {"juvenile -> adult": "0.3", "adult -> adlut": "0.8"}, ("adlut", "adult")),
        ("survival", {"juvenile -> adult": "0.3", "adults -> adults": "0.8"}, ("adults", "adult")),
    ],
)
def test_a_misspelt_stage_is_pointed_out(kind, edges, names):
    (warning,) = warnings_of(symbolic.LifeCycle, **BIRD | {kind: edges})
    assert all(f'"{name}"' in warning for name in names)


def test_a_last_age_class_is_no_misspelling():
    survival = {"age1 -> age2": "0.5", "age2 -> age3": "0.5"}
    assert not warnings_of(symbolic.LifeCycle, survival=survival, reproduction={"age2 -> age1": "3"})
    assert rounds_to(checked(symbolic.analyze(symbolic.LifeCycle(**BIRD))["lambda"]), "1.18102")


def test_a_comma_that_may_group_thousands_is_refused():
    for attempt in (
        lambda: symbolic.Map({"x": "f*x"}, parameters={"f": "2{,}000"}),
        lambda: symbolic.Map({"x": "1{,}500*x"}),
        lambda: symbolic.load(r"\begin{pmatrix} 0 & 2{,}500 \\ 0{,}001 & 0 \end{pmatrix}"),
        lambda: symbolic.check("cod", "R_0 = 1{,}000"),
    ):
        with pytest.raises(symbolic.InputError, match="could be"):
            attempt()
    assert symbolic.check("cod", "lambda = 1{,}025")[0].verdict == "agrees"


def test_offspring_that_never_breed_are_pointed_out():
    (warning,) = warnings_of(symbolic.LifeCycle, survival=[[0, 0.5], [0, 0]], reproduction=[[0, 2], [0, 0]])
    assert "nothing leads to a stage that breeds" in warning


def test_rows_that_look_transposed_are_pointed_out(model_file):
    (warning,) = warnings_of(symbolic.load, model_file("transitions = [[0, 0.5, 0], [2, 0, 0.3], [4, 0, 0]]"))
    assert "look transposed" in warning


@pytest.mark.parametrize(
    ("rule", "hint"),
    [
        ("N e^r(1 - N/K)", "exp(r*(...))"),
        ("r*N/1 + N/K", "/(1 + ...)"),
        ("K*N*e^-r*N", "exp(-r*(...))"),
        ("r*N2/(K + N)", "N^2"),
    ],
)
def test_missing_brackets_and_signs_are_pointed_out(rule, hint):
    (warning,) = warnings_of(symbolic.Map, {"N": rule}, parameters={"r": 2, "K": 9})
    assert hint in warning


@pytest.mark.parametrize(("rule", "mend"), [("r*Nt*(1 - Nt-1/K)", r"N\[t-1\]"), ("N_{t+1} = r*N", r'N = "r\*N"')])
def test_a_slip_in_the_notation_of_time_is_shown_mended(rule, mend):
    with pytest.raises(symbolic.InputError, match=mend):
        symbolic.Map({"N": rule})


def test_a_spawning_stock_by_another_name_is_pointed_out():
    law = {"law": "a*S/(1 + b*S)", "into": {"young": 1}, "spawning": {"adult": 1}}
    (warning,) = warnings_of(symbolic.LifeCycle, survival={"young -> adult": "s"}, recruitment=law)
    assert 'stock = "S"' in warning


def test_a_parameter_in_another_case_is_pointed_out():
    (warning,) = warnings_of(symbolic.Flow, {"x": "x*(K2 - x)/k2"}, parameters={"K2": 9})
    assert 'Did you mean "K2"' in warning
