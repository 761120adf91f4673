"""A formula of quantities."""

import dataclasses
import math

import numpy as np
import pytest
from helpers import checked, is_exactly

import symbolic
from symbolic.engine.study import Study

SINK = symbolic.LifeCycle(
    transitions={"source -> source": "a", "source -> sink": "d", "sink -> sink": "c"},
    parameters={"a": 1.2, "d": 0.3, "c": 0.8},
)


def test_the_time_to_converge_has_its_formula_and_hypotheses():
    analysis = symbolic.analyze(SINK)
    result = analysis["ln(10)/ln(damping_ratio)"]
    assert is_exactly(checked(result), "log(10)/log(3/2)") and "ln(10)/ln(a/c)" in repr(result)
    assert result.hypotheses == analysis["damping_ratio"].hypotheses != []
    assert is_exactly(checked(analysis["sensitivity(a, of=lambda^2)"]), "12/5")
    assert is_exactly(checked(analysis["2λ - d*stable_distribution[sink]"]), "12/5 - 9/70")


def test_a_part_with_no_closed_form():
    matrix = [[0, 1, 2, 3, 1], [0.5, 0, 0, 0, 0], [0, 0.4, 0, 0, 0], [0, 0, 0.3, 0, 0], [0, 0, 0, 0.2, 0.1]]
    second, first = sorted(abs(np.linalg.eigvals(matrix)))[-2:]
    result = symbolic.analyze(symbolic.LifeCycle.from_matrix(matrix))["ln(10)/ln(damping_ratio)"]
    assert float(checked(result)) == pytest.approx(math.log(10) / math.log(first / second), rel=1e-12)


def test_a_wrong_part_fails_the_whole_even_if_it_cancels():
    study = Study(SINK)
    part = study.result("lambda")
    part.expression = 2 * part.expression
    assert study.result("lambda/lambda + a").check.status == "failed"


def test_an_interval_is_carried_through():
    study = Study(symbolic.load("random-ricker"))
    part = study.result("long_run_mean_simulated(steps=20000)")
    part.derived = dataclasses.replace(part.derived, run=lambda _: (2.0, 0.25), confirm=lambda _: None)
    result = study.result(f"{part.name}^2")
    assert (result.value, result.interval, result.check.status) == (4, 2.25**2 - 4, "simulated")


@pytest.mark.parametrize(("text", "reason"), [("ln(c - lambda)", "not a real number"), ("2*R0", "R0 is not defined")])
def test_a_formula_with_no_value_says_why(text, reason):
    result = symbolic.analyze(SINK.with_values(c=0.8))[text]
    assert result.value is None and reason in result.reason


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ln(damping_rato)", 'Did you mean "damping_ratio"'),
        ("2*stable_distribution", "has several entries"),
        ("1 + irreducible", "is not a number"),
        ("lambda*source", "changes with time"),
        ("1 + 2", "names no quantity"),
        ("__import__('os')", ""),
    ],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(symbolic.InputError, match=message or None):
        symbolic.analyze(SINK)[text]
