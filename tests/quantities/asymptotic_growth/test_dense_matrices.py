"""Where nearly all stages feed one another, a value does not wait for its formula, and is checked all the same."""

import dataclasses

import mpmath
import numpy as np
import pytest
from helpers import checked

import symbolic
from symbolic import LifeCycle
from symbolic.engine.result import Result
from symbolic.engine.study import Study

MATRIX = np.random.default_rng(5).uniform(0.01, 0.1, (14, 14)).round(4)
KERNEL = LifeCycle(
    stages=["n[a] for a in 1..14"],
    parameters={"q": 0.4, "f": 2},
    survival={"n[a] -> n[b] for a in 1..14 for b in 1..14": "q/(14 + a + 2*b)"},
    reproduction={"n[a] -> n[1] for a in 5..14": "f/a"},
)
REQUESTS = (
    "renewal_equation", "stable_distribution", "reproductive_value", "R0", "fundamental_matrix",
    "life_expectancy", "generation_time", "generation_time_R0", "generation_time_cohort", "intrinsic_rate",
    "intrinsic_rate_estimate", "lambda_bounds", "sensitivity(q)", "elasticities", "sensitivity_matrix",
    "elasticity_matrix",
)  # fmt: skip


def thrifty(model):
    study = Study(model)
    study.workspace.is_thrifty = True
    return study


@pytest.fixture(scope="module")
def kernel():
    return thrifty(KERNEL)


def nudged(value):
    return [*value[:-1], nudged(value[-1])] if isinstance(value, list) else value * (1 + mpmath.mpf("1e-9")) or 1e-9


def test_the_growth_rate_needs_no_definitions():
    result = symbolic.analyze(LifeCycle.from_matrix(MATRIX))["lambda"]
    assert float(checked(result)) == pytest.approx(np.abs(np.linalg.eigvals(MATRIX)).max())
    assert not result.study.workspace.definitions and "feed one another" in result.note


def test_a_formula_that_is_asked_for_is_still_given():
    assert symbolic.analyze(KERNEL)["renewal_equation"].formula is not None


def test_the_sensitivities_to_every_entry():
    roots, right = np.linalg.eig(MATRIX)
    first = roots.real.argmax()
    expected = np.outer(np.linalg.inv(right)[first], right[:, first]).real
    found = checked(thrifty(LifeCycle.from_matrix(MATRIX)).result("sensitivities"))
    assert np.array(found, dtype=float) == pytest.approx(expected.ravel())


@pytest.mark.parametrize("request_text", REQUESTS)
def test_a_value_without_a_formula_fails_its_check_if_it_is_wrong(kernel, request_text):
    result = kernel.result(request_text)
    assert checked(result) is not None and result.formula is None
    spoilt = dataclasses.replace(result.derived, numeric=lambda site: nudged(result.derived.numeric(site)))
    assert Result(kernel, result.request, spoilt).check.status == "failed"
