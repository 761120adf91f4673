"""Thresholds and optima of any number."""

import pytest
from helpers import checked, is_exactly

import symbolic

BIRD = symbolic.LifeCycle(
    survival={"j -> a": "s", "a -> a": "p*(1 - x)"},
    reproduction={"a -> j": "f*x"},
    parameters={"s": 0.5, "p": {"value": 0.5, "range": [0, 1]}, "f": 4, "x": {"value": 0.5, "range": [0, 1]}},
)
FISHERY = symbolic.Flow({"x": "r*x*(1 - x/K) - h*x", "y": "h*x - y"}, parameters={"r": 2, "K": 10, "h": 0.5})


@pytest.mark.parametrize(
    ("model", "request_", "expected"),
    [
        (BIRD, "threshold(f, of=R0, equals=2)", 6),
        (BIRD, "threshold(f, equals=2)", 14),
        (BIRD, "threshold(f, of=lambda, equals=1)", 3),
        (FISHERY, "threshold(h, of=equilibrium(x), equals=1)", "9/5"),
        (FISHERY, "threshold(h, of=equilibrium(y), equals=1.8)", "1/5"),
        (FISHERY, "optimum(h, of=equilibrium(y))", 1),
    ],
)
def test_values_worked_out_by_hand(model, request_, expected):
    result = symbolic.analyze(model)[request_]
    assert is_exactly(checked(result), expected) and result.formula is not None


@pytest.mark.parametrize(
    ("request_", "reason"),
    [
        ("threshold(h, of=equilibrium(x), equals=11)", "no value of h was found"),
        ("optimum(K, of=equilibrium(x))", "no smooth peak"),
        ("threshold(h)", "Name a number"),
    ],
)
def test_what_has_none_says_why(request_, reason):
    result = symbolic.analyze(FISHERY)[request_]
    assert result.value is None and reason in result.reason
