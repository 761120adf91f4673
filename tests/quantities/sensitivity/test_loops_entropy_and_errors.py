"""Elasticities by type and by loop, entropy and standard errors."""

import networkx
import numpy as np
import pytest
from helpers import checked, is_exactly
from life_cycles import BIRD, floats, has_simple_root, life_cycle, radius, random_matrices, slope

import symbolic
from symbolic import LifeCycle


def loops_of(matrix):
    found = networkx.simple_cycles(networkx.DiGraph(matrix.T))
    turned = [loop[loop.index(min(loop)) :] + loop[: loop.index(min(loop))] for loop in found]
    return sorted(turned, key=lambda loop: (len(loop), loop))


@pytest.mark.parametrize("seed", range(10, 26))
def test_random_life_cycles(seed):
    survival, births, _ = random_matrices(seed)
    matrix, analysis = survival + births, symbolic.analyze(life_cycle(survival, births))
    if not has_simple_root(matrix):
        assert all(analysis[name].reason for name in ("elasticity_by_type", "loop_elasticities", "entropy"))
        return
    rate, size = radius(matrix), len(matrix)
    parts = (np.diag(np.diag(survival)), np.tril(survival, -1), np.triu(survival, 1), births)
    assert floats(analysis["elasticity_by_type"]) == pytest.approx(
        [slope(matrix, one) / rate for one in parts], abs=1e-6
    )
    # With every entry raised to a power, the entropy is ln λ less the derivative of ln λ by that power.
    logarithms = np.log(np.where(matrix > 0, matrix, 1))
    entropy = (np.log(rate) - slope(matrix, matrix * logarithms) / rate) / np.log(2)
    assert floats(analysis["entropy"]) == pytest.approx(entropy, abs=1e-6)
    cells = np.eye(size * size).reshape(-1, size, size)
    elasticities = np.array([slope(matrix, cell * matrix) / rate for cell in cells])
    loops = loops_of(matrix)
    uses = np.array([[cell[np.roll(loop, -1), loop].sum() for loop in loops] for cell in cells])
    alive = (uses.T @ (abs(elasticities) < 1e-8)) == 0
    if np.linalg.matrix_rank(uses[:, alive]) < alive.sum():
        assert "not independent" in analysis["loop_elasticities"].reason
    else:
        shares = floats(analysis["loop_elasticities"])
        assert uses @ (shares / [len(loop) for loop in loops]) == pytest.approx(elasticities, abs=1e-6)


def test_two_choices_in_a_row_make_the_loops_dependent():
    moves = ["a -> b", "a -> c", "b -> d", "c -> d", "d -> e", "d -> g", "e -> h", "g -> h"]
    model = LifeCycle(survival=dict.fromkeys(moves, 0.4), reproduction={"h -> a": 9})
    assert "There are 4, but the elasticities determine only 3" in symbolic.analyze(model)["loop_elasticities"].reason


def test_the_entropy_of_the_golden_mean_shift():
    analysis = symbolic.analyze(LifeCycle.from_matrix([[1, 1], [1, 0]]))
    assert is_exactly(checked(analysis["entropy"]), "log((1 + sqrt(5))/2)/log(2)")


def test_the_standard_error_of_a_square_root():
    parameters = {"f": {"value": 8, "se": 2}, "s": {"value": 0.5, "se": 0.1}}
    model = LifeCycle(transitions=[[0, "f"], ["s", 0]], parameters=parameters)  # The slopes are 1/8 and 2.
    assert is_exactly(checked(symbolic.analyze(model)["lambda_standard_error"]), "sqrt(1/16 + 1/25)")
    assert "no parameter has a standard error" in symbolic.analyze("cod")["lambda_standard_error"].reason


def test_a_derivation_has_only_what_the_model_calls_for():
    text = str(symbolic.derive(LifeCycle(**BIRD)))
    assert "standard error" in text and not any(word in text for word in ("ntropy", "urvivorship", "eactivity"))
