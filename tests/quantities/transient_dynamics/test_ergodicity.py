"""Hilbert's distance, Birkhoff's coefficient and ergodic sets."""

import numpy as np
import pytest
from helpers import checked, is_exactly
from life_cycles import floats, with_matrices

import symbolic
from symbolic import LifeCycle


def test_hilbert_and_birkhoff():
    analysis = symbolic.analyze(LifeCycle.from_matrix([[2, 1], [1, 2]]))
    assert is_exactly(checked(analysis["hilbert_distance([1, 2], [3, 1])"]), "log(6)")
    assert is_exactly(checked(analysis["birkhoff_coefficient"]), "1/3")
    assert checked(symbolic.analyze(LifeCycle.from_matrix([[1, 1], [1, 0]]))["birkhoff_coefficient(1)"]) == 1


def test_primitive_members_do_not_make_a_set_ergodic():
    first, second = [[1, 1], [1, 0]], [[0, 1], [1, 1]]
    result = with_matrices(first, second)["ergodic"]
    assert checked(result) is False and "never gives a positive product" in result.note
    assert checked(with_matrices(first, [[2, 1], [3, 0]])["ergodic_length"]) == 2


@pytest.mark.parametrize("seed", range(4))
def test_birkhoffs_coefficient_is_the_worst_contraction(seed):
    chance = np.random.default_rng(seed)
    matrix = chance.integers(1, 30, (2 + seed, 2 + seed)) / 10
    coefficient = floats(symbolic.analyze(LifeCycle.from_matrix(matrix.tolist()))["birkhoff_coefficient"])
    states = np.exp(chance.normal(0, 5, (len(matrix), 40_000)))
    # Close to a state, a step moves the logarithms by a stochastic matrix. Its rows' greatest gap is the contraction.
    rows = matrix[:, :, None] * states / (matrix @ states)[:, None, :]
    worst = max(abs(one - other).sum(axis=0).max() / 2 for one in rows for other in rows)
    assert 0.98 * coefficient < worst <= coefficient + 1e-12


@pytest.mark.parametrize("seed", range(12))
def test_ergodic_sets_against_all_products(seed):
    matrices = (np.random.default_rng(seed).random((2, 3, 3)) < 0.72).astype(int)
    products, lengths = list(matrices), []
    for length in range(1, 8):  # No ergodic set of order 3 needs more than 2³ − 2 factors.
        lengths += [length] if all(product.all() for product in products) else []
        products = [matrix @ product for matrix in matrices for product in products]
    analysis = with_matrices(*matrices.tolist())
    assert checked(analysis["ergodic"]) is bool(lengths)
    assert analysis["ergodic_length"].value == min(lengths, default=None)
