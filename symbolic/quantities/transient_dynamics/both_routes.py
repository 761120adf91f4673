"""Projections, bounds and cross ratios by powers of the matrix of formulas."""

from __future__ import annotations

import functools
import itertools
from typing import NamedTuple

import flint
import numpy as np

from symbolic.algebra.ergodic_sets import Ergodicity
from symbolic.engine.study import Study
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real, Scalar
from symbolic.numerics import growth
from symbolic.numerics.linear import flint_precision
from symbolic.numerics.site import Site, at_site
from symbolic.quantities.asymptotic_growth.both_routes.eigenvectors import ball_matrix
from symbolic.quantities.stochasticity.formulas.matrices import environment_entries
from symbolic.quantities.transient_dynamics import formulas

_SCANNED_STEPS = 400  # Steps that are each compared with a peak. Later ones are sampled at powers of 2.


def projected_by_powers(study: Study, site: Site, steps: int) -> list[Real]:
    """The numbers after some steps, from the formulas of the matrices."""
    size = len(study.model.stages)
    with flint_precision(2 * mp.prec):
        matrices = [ball_matrix(study, entries, size, site) for entries in formulas.matrices_in_turn(study)]
        if steps < 0:
            matrices = [matrices[0].solve(flint.arb_mat(size, size, 1), algorithm="approx")]
        column = flint.arb_mat([[flint.arb(to_mpf(number))] for number in study.model.initial])
        cycles, rest = divmod(abs(steps), len(matrices)) if abs(steps) > 4 * size else (0, abs(steps))
        if cycles:
            column = functools.reduce(lambda whole, matrix: matrix * whole, matrices) ** cycles * column
        for step in range(rest):
            column = matrices[step % len(matrices)] * column
        return [mp.mpf(entry.mid()) for entry in column.entries()]


def bound_by_power(study: Study, site: Site, time: int) -> Real:
    """The greatest column sum of (A/λ)^time."""
    size = len(study.model.stages)
    with flint_precision(mp.prec + 40):
        matrix = ball_matrix(study, study.model.entries(), size, site) / flint.arb(growth.growth_rate(site))
        return max(mp.mpf(one.mid()) for one in (flint.arb_mat([[1] * size]) * matrix**time).entries())


def is_never_passed(study: Study, site: Site, value: Real) -> bool:
    """Whether no step passes a value, by plain projection in floats."""
    matrix = np.array(study.evaluate(study.model.matrix, site), dtype=float) / float(growth.growth_rate(site))
    row, highest = np.ones(len(matrix)), 1.0
    for _ in range(_SCANNED_STEPS):
        row = row @ matrix
        highest = max(highest, row.max())
    for _ in range(18):
        matrix = matrix @ matrix
        highest = max(highest, matrix.sum(axis=0).max())
    return bool(highest <= value * (1 + 1e-8))


def eigenvector_sides(study: Study, site: Site, root: Scalar, vector: list[Scalar]) -> tuple[Scalar, Scalar]:
    """Both sides of A x = λ x with A from its formulas, weighted, and shifted by x's size so that neither is 0."""
    matrix, weights = study.evaluate(study.model.matrix, site), range(3, len(vector) + 3)
    shift = 10 * (1 + abs(root)) * len(vector) * mp.fsum(map(abs, vector))
    image = [mp.fdot(row, vector) for row in matrix]
    return shift + mp.fdot(weights, image), shift + root * mp.fdot(weights, vector)


def ergodicity_at(study: Study, site: Site | None = None) -> Ergodicity:
    """Whether the environments form an ergodic set at a site, or else at those values that the model has."""
    value_of = study.model.value_of if site is None else site.value
    patterns = tuple(
        tuple(link for link, entry in entries.items() if value_of(entry) != 0) for entries in environment_entries(study)
    )
    return formulas.ergodicity_of(study, patterns)


class CrossRatio(NamedTuple):
    """b_ik b_jl/(b_jk b_il), with the rows i and j and the columns k and l."""

    value: Real
    rows: tuple[int, int]
    columns: tuple[int, int]


@at_site
def _matrix_power(site: Site, study: Study, exponent: int) -> list[list[Real]]:
    with flint_precision(mp.prec + 40):
        matrix = ball_matrix(study, study.model.entries(), len(study.model.stages), site)
        return [[mp.mpf(entry.mid()) for entry in row] for row in (matrix**exponent).tolist()]


@at_site
def least_cross_ratio(site: Site, study: Study, exponent: int) -> CrossRatio:
    """The least cross ratio of a power of the matrix of formulas. It is 0 unless that power is positive."""
    power = _matrix_power(site, study, exponent)
    if not all(map(all, power)):
        return CrossRatio(mp.mpf(0), (0, 0), (0, 0))
    found = [CrossRatio(mp.mpf(1), (0, 0), (0, 0))]
    for rows in itertools.combinations(range(len(power)), 2):
        ratios = [one / other for one, other in zip(power[rows[0]], power[rows[1]], strict=True)]
        low, high = min(ratios), max(ratios)
        found.append(CrossRatio(low / high, rows, (ratios.index(low), ratios.index(high))))
    return min(found)


def is_least_cross_ratio(site: Site, study: Study, exponent: int, chosen: CrossRatio) -> bool:
    """Whether the rows and columns that give the least cross ratio elsewhere also give it at this site."""
    power, least = _matrix_power(site, study, exponent), least_cross_ratio(site, study, exponent).value
    corners = [[power[row][column] for column in chosen.columns] for row in chosen.rows]
    above, below = corners[0][0] * corners[1][1], corners[1][0] * corners[0][1]
    return bool(least) and mp.almosteq(above, least * below, 1e6 * mp.eps, 0)
