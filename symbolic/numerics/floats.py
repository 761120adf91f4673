"""Jacobians and Newton's method in floats, at many points at once. They find starts for the precise methods.

An array of points has a row for each unknown and a column for each point.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

_SHIFT = 1e-7  # About the square root of a float's precision, which is best for a one-sided difference.
_SETTLED = 1e-7  # A last step this short marks a root.
_CONVERGED = 1e-9  # After a step this short, floats can add nothing.


def finite(numbers: np.ndarray) -> np.ndarray:
    """The numbers with 0 for each infinite or undefined one."""
    return np.where(np.isfinite(numbers), numbers, 0)


def float_jacobians(
    function: Callable[[np.ndarray], np.ndarray],
    points: np.ndarray,
    steps: np.ndarray | float = _SHIFT,
    is_central: np.ndarray | bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """A function's values at the points, and a stack of its Jacobians there.

    The function gets a further axis before that of the points. `steps` and `is_central` may differ for each entry.
    """
    count, here = len(points), points[:, None, :]
    shifts = np.eye(count)[:, :, None] * steps
    behind = [here - shifts * is_central] if np.any(is_central) else []
    values = function(np.concatenate([here, here + shifts, *behind], axis=1))
    rises = values[:, 1 : count + 1] - (values[:, count + 1 :] if behind else values[:, :1])
    return values[:, 0], (rises / (steps * (1 + is_central))).transpose(2, 0, 1)


def state_jacobians(
    rules: Callable[[np.ndarray], np.ndarray], states: np.ndarray, from_zero: np.ndarray, share: float = 1e-5
) -> np.ndarray:
    """A stack of Jacobians at non-negative states. A variable moves by a `share`, or if absent by `from_zero`."""
    steps = np.where(states != 0, share * np.abs(states), from_zero + 1e-250)
    return float_jacobians(rules, states, steps, states != 0)[1]


def _newton_steps(jacobians: np.ndarray, residuals: np.ndarray) -> np.ndarray:
    """A trace of the identity is added, so that an unknown with no equation stays where it is."""
    scales = np.abs(jacobians).max(axis=2, keepdims=True) + 1e-300
    matrices, sides = jacobians / scales + 1e-13 * np.eye(len(residuals)), residuals.T[:, :, None] / scales
    try:
        return np.linalg.solve(matrices, sides)[:, :, 0].T
    except np.linalg.LinAlgError:
        return (np.linalg.pinv(matrices) @ sides)[:, :, 0].T


def float_newton(
    residuals: Callable[[np.ndarray, np.ndarray], np.ndarray],
    starts: np.ndarray,
    iterations: int,
    longest: float = 1.5,
) -> tuple[np.ndarray, np.ndarray]:
    """Where Newton's method leads from each start, and whether it settled there.

    `residuals` gets points and the numbers of their starts. The unknowns should be logarithms, or like them of order 1,
    for no step is longer than `longest`.
    """
    points, sizes = starts.copy(), np.zeros(starts.shape[1])
    moving = np.arange(starts.shape[1] if len(starts) else 0)
    for _ in range(iterations):
        if not moving.size:
            break
        values, jacobians = float_jacobians(lambda near: residuals(near, moving), points[:, moving])
        steps = _newton_steps(finite(jacobians), values)
        sizes[moving] = own = np.abs(steps).max(axis=0)
        points[:, moving] -= finite(steps / np.maximum(own / longest, 1))
        moving = moving[np.isfinite(own) & (own > _CONVERGED)]
    return points, sizes < _SETTLED


def roots_on_faces(changes: Callable[[np.ndarray], np.ndarray], starts: np.ndarray, iterations: int) -> np.ndarray:
    """The states without change that Newton's method reaches from non-negative starts. Absent variables stay so."""
    present = starts > 0

    def per_head(logarithms: np.ndarray, columns: np.ndarray) -> np.ndarray:
        states = np.exp(logarithms) * present[:, None, columns]
        return np.where(present[:, None, columns], changes(states) / states, 0)

    logarithms, is_settled = float_newton(per_head, np.log(np.where(present, starts, 1)), iterations)
    misses = np.abs(per_head(logarithms[:, None], np.arange(starts.shape[1]))[:, 0]).max(axis=0)
    is_root = is_settled & (misses < 1e-6) & (np.abs(logarithms).max(axis=0) < 69)  # Within 30 decades of 1.
    return (np.exp(logarithms) * present)[:, is_root]
