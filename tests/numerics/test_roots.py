"""Newton's method, precise and in floats, against roots that are known in closed form."""

import numpy as np
import pytest

from symbolic.errors import Undefined
from symbolic.notation.precision import mp
from symbolic.numerics.floats import float_jacobians, float_newton, roots_on_faces, state_jacobians
from symbolic.numerics.roots import bracketed, newton


def test_newton_gives_every_digit():
    with mp.workdps(60):
        x, y = newton(lambda p: [p[0] ** 2 + p[1] ** 2 - 3, p[0] - 2 * p[1]], [mp.mpf(1), mp.mpf(1)])
        assert abs(y - mp.sqrt(mp.mpf(3) / 5)) < 1e-55 and abs(x - 2 * y) < 1e-55


def test_only_the_moving_entries_move():
    with mp.workdps(60):
        found = newton(lambda p: [p[2] ** 2 - p[1] - p[0]], [0, 7, 2], moving=[2])
        assert found[:2] == [0, 7] and abs(found[2] - mp.sqrt(7)) < 1e-55
        assert newton(lambda p: [], [0, 0], moving=[]) == [0, 0]


def test_a_rough_inverse_still_gives_every_digit():
    with mp.workdps(60):
        (root,) = newton(lambda p: [p[0] ** 2 - 2], [mp.mpf(1.4)], correction=lambda r: [r[0] / 2.8284])
        assert abs(root - mp.sqrt(2)) < 1e-55


def test_no_root_is_no_answer():
    with pytest.raises(Undefined):
        newton(lambda p: [p[0] ** 2 + 1], [mp.mpf(0.7)])


def test_a_bracket_closes_on_a_steep_function():
    with mp.workdps(60):
        assert abs(bracketed(lambda x: x**40 - 2, mp.mpf(0.5), mp.mpf(3)) - mp.root(2, 40)) < 1e-54


@pytest.mark.parametrize("is_central", [False, True])
def test_float_jacobians_have_a_row_for_each_value(is_central):
    points = np.array([[1.0, 2.0], [3.0, 5.0]])
    values, slopes = float_jacobians(lambda p: np.array([p[0] * p[1], p[0] ** 2, p[1]]), points, 1e-7, is_central)
    assert values.tolist() == [[3, 10], [1, 4], [3, 5]]
    assert np.allclose(slopes, [[[3, 1], [2, 0], [0, 1]], [[5, 2], [4, 0], [0, 1]]], atol=1e-6)


def test_an_absent_variable_is_never_made_negative():
    def rules(state):
        return np.array([state[0] * np.sqrt(state[1]) ** 2, state[0] ** 2])

    slopes = state_jacobians(rules, np.array([[3.0], [0.0]]), np.array([1e-9]))
    assert np.allclose(slopes, [[[0, 3], [6, 0]]])


def test_each_start_has_its_own_equation_and_verdict():
    levels = np.array([2.0, -1.0, 9.0])
    points, is_settled = float_newton(lambda p, columns: p**2 - levels[columns], np.full((1, 3), 1.3), 30)
    assert is_settled.tolist() == [True, False, True] and np.allclose(points[0, ::2], [2**0.5, 3])


def test_a_search_keeps_to_the_face_of_its_start():
    """Competitors with the equilibria (1, 0), (0, 1) and (2/3, 2/3)."""

    def changes(n):
        return np.array([n[0] * (1 - n[0] - n[1] / 2), n[1] * (1 - n[1] - n[0] / 2)])

    with np.errstate(all="ignore"):
        found = roots_on_faces(changes, np.array([[30, 0, 0.5], [0, 0.01, 0.9]]), 60)
    assert np.allclose(found, [[1, 0, 2 / 3], [0, 1, 2 / 3]]) and (found == 0).sum() == 2
