"""Maps with delays of whole steps."""

import pickle

import pytest
from helpers import checked, is_exactly

import symbolic
from symbolic import Flow, InputError, Map


def test_a_delay_is_carried_along_from_a_constant_history():
    model = Map({"N": "N[t] + N[t-2]"}, initial=[1])
    assert model.labels == ("N", "N[t-1]", "N[t-2]") and not model.parameters
    assert symbolic.analyze(model)["solution(N, 6)"].value == 13  # 2, 3, 4, 6, 9, 13


def test_fibonaccis_rabbits_from_a_given_history():
    model = Map({"N": "N(t) + N(t-1)"}, initial={"N": 1, "N[t-1]": 0})
    assert symbolic.analyze(pickle.loads(pickle.dumps(model)))["solution(N, 10)"].value == 89


def test_the_orbit_of_a_delayed_map_shows_only_the_present():
    analysis = symbolic.analyze(Map({"N": "r*N_t*(1 - N_{t-1})"}, parameters={"r": 1.6}))
    assert is_exactly(checked(analysis["attractor"]), ["3/8"])
    assert is_exactly(checked(analysis["lyapunov_exponent"]), "log(3/5)/2")  # The determinant is r − 1.


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Flow({"N": "r*N(t)*(1 - N(t - tau)/K)"}), "is a delay"),
        (lambda: Map({"N": "N[t-60]"}), "up to 50"),
        (lambda: Map({"N": "N[t-1]"}, initial=[1, 2, 3]), "3 numbers"),
        (
            lambda: Map({"x": "y[t-1]"}, within_season={"y": {"rate": "-y", "start": "x", "from": 0, "to": 1}}),
            "no earlier values",
        ),
    ],
)
def test_what_is_no_delay_of_a_map_is_refused(build, words):
    with pytest.raises(InputError, match=words):
        build()
