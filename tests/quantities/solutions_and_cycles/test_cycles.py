"""The long run and the cycles of maps, against known results and brute force in numpy."""

import math
import random

import numpy as np
import pytest
import sympy
from helpers import checked, is_exactly, rounds_to, same
from proofreading import findings

import symbolic
from symbolic import LifeCycle, Map

SEMELPAROUS = LifeCycle(
    survival={"juvenile -> adult": 0.5}, reproduction={"adult -> juvenile": "9*exp(-(juvenile + adult))"}
)
PARASITOID = {"H": "R*H*exp(-a*P)", "P": "c*H*(1 - exp(-a*P))"}


def logistic(r, **keys):
    return Map({"x": "r*x*(1 - x)"}, parameters={"r": r}, **keys)


def long_run(model):
    return " ".join(str(symbolic.derive(model, only="projection")).split())


def test_a_cycle_with_one_stage_empty_does_not_die_out():
    analysis = symbolic.analyze(SEMELPAROUS)
    assert is_exactly(checked(analysis["attractor"]), [[0, "log(9/2)"], ["2*log(9/2)", 0]])
    assert is_exactly(checked(analysis["lyapunov_exponent"]), "log(log(9/2) - 1)/2")
    text = long_run(SEMELPAROUS)
    assert "cycle of two steps" in text and "dies out" not in text and "chaos" not in text


@pytest.mark.parametrize(
    "model",
    [Map({"N": "R*N"}, parameters={"R": 1.2}), Map(PARASITOID, parameters={"R": 1.9, "a": 0.068, "c": 1.3})],
)
def test_an_unbounded_orbit_is_not_chaos(model):
    text = long_run(model)
    assert "grows without bound" in text and "chaos" not in text and "Lyapunov" not in text


def test_the_exponent_of_a_linear_map_is_its_growth_rate():
    assert is_exactly(checked(symbolic.analyze(Map({"N": "1.2*N"}))["lyapunov_exponent"]), "log(6/5)")


def test_an_orbit_that_lands_on_a_repelling_state_is_not_chaos():
    text = long_run(logistic(4, initial=[0.5]))
    assert "dies out" in text and "need not end there" in text and "chaos" not in text


@pytest.mark.parametrize("rule", ["20000*x*exp(-x)", "2*min(x, 1 - x)"])
def test_an_end_that_only_rounding_brings_about_is_not_reported(rule):
    analysis = symbolic.analyze(Map({"x": rule}))
    assert "rounding" in analysis["long_run"].reason and analysis["attractor"].value is None


def test_an_orbit_that_dies_out_is_said_to():
    assert "the orbit from the arbitrary start 0.123 dies out" in long_run(Map({"x": "3*x^2/(2 + x^2)"}))


def test_an_orbit_that_leaves_the_unit_interval():
    assert checked(symbolic.analyze(logistic(4.5))["long_run"]) == "turns negative"


def test_a_closed_curve_is_not_chaos():
    text = long_run(Map({"N": "2.1*N[t]*(1 - N[t-1])"}))
    assert "neither clearly grow nor fade" in text and "chaos" not in text


def test_a_conserved_total_picks_the_equilibrium():
    model = Map({"S": "S - 0.6*S*I + 0.3*I", "I": "I + 0.6*S*I - 0.3*I"}, initial=[1.9, 0.1])
    assert is_exactly(checked(symbolic.analyze(model)["attractor"]), [["1/2", "3/2"]])


def test_the_logistic_maps_lyapunov_exponent_is_ln_2():
    result = symbolic.analyze(logistic(4))["lyapunov_exponent"]
    assert abs(result.value - math.log(2)) < 0.005 and "which is chaos" in long_run(logistic(4))


def test_pacific_salmon_cycles_and_chaos():
    def at(**values):
        return symbolic.analyze(symbolic.load("pacific-salmon").with_values(beta=18, **values))

    cycling, chaotic = at(gamma=0.5), at()
    assert (
        rounds_to(checked(cycling["attractor"]), ["0.1569446", "0.4708338"]) and cycling["lyapunov_exponent"].value < 0
    )
    assert rounds_to([chaotic["lyapunov_exponent"].value, at(gamma=1.5)["lyapunov_exponent"].value], ["0.36", "0.42"])
    assert "no cycle" in chaotic["attractor"].reason


def test_the_two_cycle_of_the_logistic_map():
    analysis, r = symbolic.analyze(logistic(3.2)), sympy.Symbol("r")
    gap = sympy.sqrt((r - 3) * (r + 1))
    assert same(analysis["cycle(2)"].formula, sympy.Matrix([r + 1 - gap, r + 1 + gap]) / (2 * r))
    assert analysis["cycle(2)"].hypotheses == ["r > 3"] and len(checked(analysis["cycle(2)"])) == 2
    assert same(analysis["cycle_multiplier(2)"].formula, 4 + 2 * r - r**2)
    verdicts = [bool(analysis["cycle_stable(2)"].formula.subs(r, value)) for value in (2.99, 3.01, 3.449, 3.45)]
    assert verdicts == [False, True, True, False] and checked(analysis["cycle_stable(2)"]) is True


def test_every_cycle_of_the_full_logistic_map_is_found():
    """With x = sin²θ the angle doubles, so the points of period 5 have θ = kπ/31 and kπ/33."""
    angles = [k / 31 for k in range(1, 16)] + [k / 33 for k in range(1, 17) if k != 11]
    found = checked(symbolic.analyze(Map({"x": "4*x*(1 - x)"}))["cycle(5)"])
    assert list(map(float, found)) == pytest.approx(sorted(math.sin(math.pi * angle) ** 2 for angle in angles))


def test_the_window_of_period_three_has_a_stable_and_an_unstable_cycle():
    analysis = symbolic.analyze(Map({"x": "3.83*x*(1 - x)"}))
    assert [checked(analysis[f"cycle_stable(3, at={at})"]) for at in (1, 2)] == [True, False]
    assert "choose one" in analysis["cycle_stable(3)"].reason
    with pytest.raises(symbolic.InputError, match="from 2 to 8"):
        analysis["cycle(1)"]


@pytest.mark.parametrize("seed", range(14))
def test_random_two_stage_maps_against_brute_force(seed):
    chance = random.Random(seed)
    births, staying = chance.choice((0.8, 5, 12, 30, 90)), chance.choice((0, 0, 0.1, 0.6))
    growing, weight = chance.choice((0.3, 0.7)), chance.choice((0, 0.2, 1))
    rules = {"x": f"{births}*y*exp(-y - {weight}*x)", "y": f"{growing}*x + {staying}*y"}
    orbit = [(1.0, 2.0)]
    for _ in range(6_000):
        x, y = orbit[-1]
        orbit.append((births * y * math.exp(-y - weight * x), growing * x + staying * y))
    tail = np.array(orbit[-200:])
    period = next((k for k in range(1, 65) if np.allclose(tail[k:], tail[:-k], rtol=1e-7, atol=1e-12)), None)
    analysis = symbolic.analyze(Map(rules, initial=[1, 2]))
    if period is None:
        assert analysis["attractor"].value is None
        return
    assert checked(analysis["long_run"]) == (
        "cycle" if period > 1 else "equilibrium" if tail.max() > 1e-9 else "dies out"
    )
    found = np.array(checked(analysis["attractor"]), dtype=float)
    assert np.sort(found, axis=0) == pytest.approx(np.sort(tail[-period:], axis=0), abs=1e-6)
    assert checked(analysis["lyapunov_exponent"]) < 0


@pytest.mark.parametrize("show", ["cycle_stable(2)", "cycle_stable(4)", "attractor", "lyapunov_exponent"])
def test_a_result_alone_reads_well(show):
    assert findings(logistic(3.5), show=[show]) == []
