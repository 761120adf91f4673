"""A fixed cycle of seasons."""

import numpy as np
import pytest
import sympy
from helpers import checked, is_exactly
from life_cycles import floats, radius, with_matrices
from proofreading import findings

import symbolic
from symbolic import LifeCycle

SEASONS = LifeCycle(
    stages=["young", "adult"],
    initial=[20, 20],
    cycle=["summer", "winter"],
    parameters={"f": 2, "s": 0.4, "p": 0.8},
    environments={
        "summer": {"survival": [[0, 0], [0, 1]], "reproduction": [[0, "f"], [0, 0]]},
        "winter": {"survival": [[0, 0], ["s", "p"]], "reproduction": [[0, 0], [0, 0]]},
    },
)


def test_a_cycle_of_seasons():
    analysis = with_matrices([[0, 4], [0.5, 0]], [[0, 1], [0.25, 0]], cycle=["e0", "e1"])
    assert is_exactly(checked(analysis["cycle_matrix"]), [["1/2", 0], [0, 1]])
    assert is_exactly(checked(analysis["cycle_lambda"]), 1)
    assert is_exactly(checked(analysis["cycle_sensitivity_matrix(e0)"]), [[0, "1/4"], [0, 0]])


def test_a_projection_follows_the_seasons():
    analysis = symbolic.analyze(SEASONS)
    assert is_exactly(checked(analysis["population(2)"]), [0, 32])
    assert is_exactly(checked(analysis["population(3)"]), [64, 32])
    assert is_exactly(checked(analysis["total(1000)"]), 20 * sympy.Rational(8, 5) ** 500)


def test_the_mean_of_the_seasons_is_not_passed_off_as_the_cycle():
    analysis, text = symbolic.analyze(SEASONS), " ".join(str(symbolic.derive(SEASONS)).split())
    assert "constant matrix" in analysis["lambda"].note
    assert "of=cycle_lambda" in analysis["sensitivity(f)"].reason
    assert not any(words in text for words in ("per step", "= A n(t)", "u_2_1", "f_1_2"))
    assert "right and left eigenvectors of B" in text and findings(SEASONS) == []


def test_the_growth_per_cycle_is_as_short_as_by_hand():
    analysis, (f, s, p) = symbolic.analyze(SEASONS), sympy.symbols("f s p")
    assert analysis["cycle_lambda"].formula == p + f * s
    assert analysis["elasticity(s, of=cycle_lambda)"].formula == f * s / (p + f * s)


@pytest.mark.parametrize("seed", range(4))
def test_random_cycles(seed):
    matrices = np.random.default_rng(seed).choice([0, 0.3, 0.7, 1.2, 2.5], (2, 3, 3))
    analysis = with_matrices(*matrices.tolist(), cycle=["e0", "e1", "e0"])

    def growth(change):
        return radius((matrices[0] + change) @ matrices[1] @ (matrices[0] + change))

    slopes = [(growth(1e-6 * cell) - growth(-1e-6 * cell)) / 2e-6 for cell in np.eye(9).reshape(9, 3, 3)]
    assert floats(analysis["cycle_lambda"]) == pytest.approx(growth(0))
    assert floats(analysis["cycle_sensitivity_matrix(e0)"]).ravel() == pytest.approx(slopes, abs=1e-6)


def test_a_full_product_keeps_its_entries_whole():
    analysis = with_matrices([["a", "b"], ["c", "d"]], [["p", 0], [0, "q"]], cycle=["e0", "e1"])
    result, (a, b, c, d, p, q) = analysis["cycle_lambda"], sympy.symbols("a b c d p q")
    assert [body for _, body in result.definitions] == [sympy.sqrt((a * p - d * q) ** 2 + 4 * b * c * p * q)]
    assert result.check.status == "agrees"
