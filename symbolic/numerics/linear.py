"""Linear systems to any precision: a float64 solution, refined against exact residuals."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import flint
import mpmath
import numpy as np

from symbolic.errors import Undefined
from symbolic.models.graph import Link, reachable

Entries = Mapping[Link, Any]


def restricted(entries: Entries, stages: Sequence[int]) -> dict[Link, Any]:
    """The entries among some stages, numbered from 0 in that order."""
    place = {stage: position for position, stage in enumerate(stages)}
    return {
        (place[row], place[column]): entry
        for (row, column), entry in entries.items()
        if row in place and column in place
    }


def fixed(value: Any, bits: int) -> int:
    """value × 2^bits as an integer. Residuals are summed in this form, which is exact and quick."""
    return int(mpmath.libmp.to_fixed(value._mpf_, bits))


def refine(unknowns: list[int], residual: Callable[[list[int]], list[int]], inverse: Any) -> bool:
    """Newton steps with a fixed float64 inverse, in place. False if they stop gaining digits."""
    previous = math.inf
    while True:
        errors = residual(unknowns)
        shift = max(max(map(abs, errors)).bit_length() - 60, 0)
        steps = inverse @ np.array([error >> shift for error in errors], dtype=float)
        if not np.isfinite(steps).all():
            return False
        size = shift + math.log2(np.abs(steps).max() + 1)
        for position, step in enumerate(steps.tolist()):
            unknowns[position] -= int(step) << shift
        if size < SPARE_BITS:
            return True
        if size > previous - 6:
            return False
        previous = size


SPARE_BITS = 56


@contextmanager
def flint_precision(bits: int) -> Iterator[None]:
    before, flint.ctx.prec = flint.ctx.prec, bits
    try:
        yield
    finally:
        flint.ctx.prec = before


def _shifted(entries: Entries, size: int, shift: Any) -> Any:
    matrix = flint.arb_mat(size, size)
    for (row, column), entry in entries.items():
        matrix[row, column] = -flint.arb(entry)
    for stage in range(size):
        matrix[stage, stage] += flint.arb(mpmath.mpf(shift))
    return matrix


def determinant(entries: Entries, size: int, shift: Any) -> Any:
    """det(shift·I − M), by sparse elimination with partial pivoting."""
    rows: list[dict[int, Any]] = [{stage: shift} for stage in range(size)]
    for (row, column), entry in entries.items():
        rows[row][column] = rows[row].get(column, 0) - entry
    product = mpmath.mpf(1)
    for column in reversed(range(size)):
        holding = [row for row in range(column + 1) if rows[row].get(column)]
        if not holding:
            return mpmath.mpf(0)
        best = max(holding, key=lambda row: mpmath.mag(rows[row][column]) + 8 * (row == column))
        rows[best], rows[column] = rows[column], rows[best]
        pivot = rows[column].pop(column)
        product *= pivot if best == column else -pivot
        for above in rows[:column]:
            if factor := above.pop(column, 0):
                factor /= pivot
                for other, entry in rows[column].items():
                    above[other] = above.get(other, 0) - factor * entry
    return product


def solve_dense(entries: Entries, shift: Any, columns: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """The solution of (shift·I − M) x = b for each b in `columns`, by elimination at twice the precision."""
    size = len(columns[0])
    with flint_precision(2 * mpmath.mp.prec):
        sources = flint.arb_mat([[flint.arb(mpmath.mpf(entry)) for entry in column] for column in columns]).transpose()
        try:
            solution = _shifted(entries, size, shift).solve(sources, algorithm="approx")
        except ZeroDivisionError:
            raise Undefined("the system of equations is singular") from None
        return [[mpmath.mpf(entry.mid()) for entry in column] for column in solution.transpose().tolist()]


def solve_positive(entries: Entries, size: int, shift: Any, source: Mapping[int, Any]) -> list[Any]:
    """x with shift·x = M x + source, for M ≥ 0, source ≥ 0 and a shift above M's spectral radius.

    Each entry is accurate relative to its own size, and is exactly 0 where the source cannot reach.
    """
    solution = [mpmath.mpf(0)] * size
    stages = sorted(reachable([stage for stage, amount in source.items() if amount], entries))
    if stages:
        part = restricted(entries, stages)
        right = [mpmath.mpf(source.get(stage, 0)) for stage in stages]
        found = _refined(part, mpmath.mpf(shift), right) or solve_dense(part, shift, [right])[0]
        for stage, value in zip(stages, found):
            solution[stage] = value
    return solution


def _refined(entries: Entries, shift: Any, right: list[Any]) -> list[Any] | None:
    size, bits = len(right), mpmath.mp.prec + SPARE_BITS
    if shift != 1:
        entries, right = {link: entry / shift for link, entry in entries.items()}, [entry / shift for entry in right]
    matrix = np.eye(size)
    for link, entry in entries.items():
        matrix[link] -= float(entry)
    with np.errstate(all="ignore"):
        try:
            rough = np.linalg.solve(matrix, np.array([float(entry) for entry in right]))
            if not (np.isfinite(rough).all() and (rough > 0).all()):
                return None
            scales = np.frexp(rough)[1]
            inverse = np.linalg.inv(np.ldexp(matrix, scales[None, :] - scales[:, None]))
        except np.linalg.LinAlgError:
            return None
    scales = scales.tolist()
    links = [
        (row, column, fixed(entry, bits + scales[column] - scales[row])) for (row, column), entry in entries.items()
    ]
    constants = [fixed(entry, bits - scale) for entry, scale in zip(right, scales)]

    def residual(unknowns: list[int]) -> list[int]:
        totals = [0] * size
        for row, column, entry in links:
            totals[row] += entry * unknowns[column]
        return [own - constant - (total >> bits) for own, constant, total in zip(unknowns, constants, totals)]

    unknowns = [0] * size
    if not refine(unknowns, residual, inverse) or min(unknowns) < 1 << (bits - 20):
        return None
    return [mpmath.mpf((unknown, scale - bits)) for unknown, scale in zip(unknowns, scales)]


def multiply(entries: Entries, vector: Sequence[Any]) -> list[Any]:
    product = [mpmath.mpf(0)] * len(vector)
    for (row, column), entry in entries.items():
        product[row] += entry * vector[column]
    return product


def dense(entries: Entries, size: int) -> list[list[Any]]:
    zero = mpmath.mpf(0)
    return [[entries.get((row, column), zero) for column in range(size)] for row in range(size)]
