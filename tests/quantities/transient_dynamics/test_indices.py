"""Transient indices, against plain projection."""

import numpy as np
import pytest
from helpers import checked, is_exactly
from life_cycles import floats, has_simple_root, is_periodic, life_cycle, radius, random_matrices

import symbolic
from symbolic import LifeCycle


def column_sums(matrix, steps):
    rows, scaled = [np.ones(len(matrix))], matrix / radius(matrix)
    for _ in range(steps):
        rows.append(rows[-1] @ scaled)
    return np.array(rows)


@pytest.mark.parametrize("seed", range(20))
def test_random_life_cycles(seed):
    survival, births, start = random_matrices(seed)
    matrix, analysis = survival + births, symbolic.analyze(life_cycle(survival, births, start))
    if radius(matrix) < 1e-3:
        assert "no loop" in analysis["reactivity"].reason and "no loop" in analysis["maximum_amplification"].reason
        return
    sums, shares = column_sums(matrix, 3000), start / start.sum()
    assert floats(analysis["reactivity"]) == pytest.approx(sums[1].max())
    assert floats(analysis["first_step_attenuation"]) == pytest.approx(sums[1].min())
    assert floats(analysis["maximum_amplification"]) == pytest.approx(sums.max())
    roots, vectors = np.linalg.eig(matrix)
    stable = abs(vectors[:, roots.real.argmax()])
    assert floats(analysis["keyfitz_delta"]) == pytest.approx(abs(shares - stable / stable.sum()).sum() / 2, abs=1e-9)
    if is_periodic(matrix):
        assert "periodic" in analysis["inertia"].reason
    elif has_simple_root(matrix):
        found = [floats(analysis[name]) for name in ("inertia_upper", "inertia_lower", "inertia")]
        assert found == pytest.approx([sums[-1].max(), sums[-1].min(), sums[-1] @ shares], abs=1e-6)


def amplification(matrix):
    return symbolic.analyze(LifeCycle.from_matrix(matrix))["maximum_amplification"]


def test_a_limit_that_is_approached_very_slowly():
    result = amplification([[1, 0], [0.001, 0.999]])  # The first stage's total tends to 1 + 0.001/(1 − 0.999).
    assert is_exactly(checked(result), 2) and "no step passes" in result.note


def test_a_peak_that_comes_late():
    matrix = np.array([[0.9, 0, 0], [5, 0.91, 0], [0, 0, 0.92]])
    result, sums = amplification(matrix.tolist()), column_sums(matrix, 2000).max(axis=1)
    assert floats(result) == pytest.approx(sums.max()) and f"after {sums.argmax()} steps" in result.note


def test_classes_that_grow_at_the_same_rate():
    assert "infinite" in amplification([[0.9, 0], [0.1, 0.9]]).reason
    assert is_exactly(checked(amplification([[2, 0], [0, 2]])), 1)


def test_a_dense_matrix_has_two_routes():
    matrix = np.random.default_rng(2).integers(1, 99, (15, 15)) / 500
    analysis = symbolic.analyze(LifeCycle.from_matrix(matrix.tolist()))
    assert floats(analysis["inertia_upper"]) == pytest.approx(column_sums(matrix, 200)[-1].max())


def test_the_distance_from_a_start_in_one_of_two_stages_is_the_share_of_the_other():
    result = symbolic.analyze(LifeCycle(transitions=[[0, 2], [0.25, 0.5]], initial=[3, 0]))["keyfitz_delta"]
    assert is_exactly(checked(result), "1/3") and "Abs" not in str(result.formula)
