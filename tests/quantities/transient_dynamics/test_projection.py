"""Projection, its limit and its modes."""

import numpy as np
import pytest
import sympy
from helpers import checked, is_exactly, rounds_to
from life_cycles import BIRD, floats, is_periodic, life_cycle, radius, random_matrices

import symbolic
from symbolic import LifeCycle

RATS = [[0.6, 2.4, 0.4], [0.5, 0, 0], [0, 0.6, 0]]


def test_cod_projection(run):
    analysis = symbolic.analyze("cod")
    assert analysis["total(0)"].formula == 747 and rounds_to(checked(analysis["total(10)"]), "977.557989988")
    assert analysis["population(1)[2]"].formula == 289 * sympy.Symbol("s_1")
    assert rounds_to(checked(analysis["total(2001)"]) / checked(analysis["total(2000)"]), "1.0253602307")
    lines = run("project", "cod", "--steps", "10")[1].splitlines()
    assert lines[:2] == ["t,age0to2,age2to4,age4to6,age6to8,age8up,total", "0,289,211,120,76,51,747"]
    assert lines[-1].endswith(",977.5579900")


def test_a_step_back_warns_where_a_stage_goes_negative():
    with pytest.warns(symbolic.ModelWarning, match='Stage "3" is negative'):
        result = symbolic.analyze(LifeCycle.from_matrix(RATS, initial=[100, 50, 25]))["population(-1)"]
    assert is_exactly(checked(result), [100, "125/3", -150])
    assert (
        "singular" in symbolic.analyze(LifeCycle.from_matrix([[1, 1], [1, 1]], initial=[1, 1]))["population(-1)"].reason
    )


def test_without_initial_numbers_the_formula_has_symbols():
    result = symbolic.analyze(symbolic.leslie(["s"], [0, "f"]))["total(2)"]
    f, s, first, second = sympy.symbols("f s n_1_0 n_2_0")
    assert sympy.expand(result.formula) == f * s * first + f * s * second and result.check.status == "agrees"


def test_modes_of_the_fibonacci_matrix():
    analysis = symbolic.analyze(LifeCycle.from_matrix([[1, 1], [1, 0]], initial=[1, 0]))
    dominant = ["(5 + sqrt(5))/10", "1/sqrt(5)"]
    assert is_exactly(checked(analysis["limit_population"]), dominant)
    assert is_exactly(checked(analysis["eigenmodes"]), [dominant, ["(5 - sqrt(5))/10", "-1/sqrt(5)"]])
    assert is_exactly(checked(analysis["constituent_matrix(1)"]), [dominant, ["1/sqrt(5)", "(5 - sqrt(5))/10"]])


def test_why_there_are_no_modes_or_no_limit():
    assert (
        "too few eigenvectors"
        in symbolic.analyze(LifeCycle(transitions=[[0.9, 0], [0.1, 0.9]], initial=[1, 1]))["eigenmodes"].reason
    )
    assert (
        "periodic"
        in symbolic.analyze(LifeCycle(transitions=[[0, 4], [0.5, 0]], initial=[1, 1]))["limit_population"].reason
    )


def test_a_start_that_never_reaches_the_fastest_stages_has_its_own_rate():
    model = LifeCycle(transitions={"a -> a": 0.9, "a -> b": 0.1, "b -> b": 0.6}, initial=[0, 10])
    result, text = symbolic.analyze(model)["limit_population"], " ".join(str(symbolic.derive(model)).split())
    assert checked(result) == [0, 0]
    assert all(words in result.note for words in ("never reaches", "0.6 per step", '1 in "b"'))
    assert "never reach the stages" in text and "tend to 1 in b" in text


def test_the_sections_on_time_and_chance_compile(tmp_path, compile_tex):
    environments = {
        "bad": {"values": {"f": 0.5}, "next": {"bad": 0.6, "good": 0.4}},
        "good": {"next": {"bad": 0.2, "good": 0.8}},
    }
    model = LifeCycle(**BIRD, environments=environments)
    topics = ["ages", "sources", "comparison", "projection", "transients", "ergodicity", "environments", "chance"]
    symbolic.derive(model, only=topics).save(tmp_path / "all.tex")
    assert "Undefined" not in compile_tex(tmp_path / "all.tex", runs=1)


def test_a_rate_of_0_can_cut_the_start_off():
    model = LifeCycle(transitions=[[0.5, 0], ["m", 2]], parameters={"m": 0}, initial=[1, 0])
    result = symbolic.analyze(model)["lambda_from_initial"]
    assert is_exactly(checked(result), "1/2") and "reaches only" in result.hypotheses[0]


def test_a_map_follows_its_seasons():
    seasons = {"wet": {"values": {"r": 6}}, "dry": {"values": {"r": 1}}}
    model = symbolic.Map({"x": "r*x/(1 + x)"}, environments=seasons, cycle=["wet", "dry"], initial=[1])
    assert is_exactly(checked(symbolic.analyze(model)["population(3)"]), "18/7")  # By way of 3 and 3/4.


def test_a_delay_is_not_counted_in_the_total():
    model = symbolic.Map({"N": "N[t]*(2 - N[t-1]/10)"}, initial=[5])
    assert is_exactly(checked(symbolic.analyze(model)["total(2)"]), "45/4")


@pytest.mark.parametrize("seed", range(16))
def test_random_life_cycles(seed):
    survival, births, start = random_matrices(seed)
    matrix, analysis = survival + births, symbolic.analyze(life_cycle(survival, births, start))
    assert floats(analysis["population(5)"]) == pytest.approx(np.linalg.matrix_power(matrix, 5) @ start)
    if analysis["eigenmodes"].value is not None:
        assert np.sum(np.array(checked(analysis["eigenmodes"]), dtype=complex), axis=0) == pytest.approx(start)
    rate = floats(analysis["lambda_from_initial"])
    if not rate:
        assert not (np.linalg.matrix_power(matrix, len(matrix)) @ start).any()
        return
    states = [start]
    for _ in range(1260):
        states.append(matrix @ states[-1] / rate)
    assert states[-1] == pytest.approx(states[-61], abs=1e-6) and states[-1].sum() > 1e-6
    if (shares := analysis["distribution_from_initial"]).value is not None:
        assert floats(shares) == pytest.approx(states[-1] / states[-1].sum(), abs=1e-6)
    if rate < radius(matrix) * (1 - 1e-9):
        assert not floats(analysis["limit_population"]).any()
    elif not is_periodic(matrix):
        assert floats(analysis["limit_population"]) == pytest.approx(states[-1], abs=1e-6)
