"""All eigenvalues of a numerical matrix, and its structure read off from its powers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import flint
import mpmath
import numpy as np

from symbolic.errors import TooLarge, Undefined
from symbolic.notation.evaluation import exact, to_fraction
from symbolic.numerics.linear import Entries, flint_precision
from symbolic.numerics.site import Site, at_site, matrix_entries

LARGEST_SPECTRUM = 300


def _rational(value: Any) -> Any:
    fraction = to_fraction(value)
    return flint.fmpq(fraction.numerator, fraction.denominator)


def _mpf(value: Any) -> Any:
    return mpmath.mpf(int(value.p)) / int(value.q)


@at_site
def rational_matrix(site: Site) -> Any:
    """The matrix in exact rationals. An irrational rate is rounded to the working precision."""
    size = len(site.model.stages)
    matrix = flint.fmpq_mat(size, size)
    for edge, rate in zip(site.model.edges, site.model.rates):
        value = exact(rate, site.values)
        matrix[edge.target, edge.source] += _rational(site.value(rate) if value is None else value)
    return matrix


@at_site
def _polynomial(site: Site) -> Any:
    if len(site.model.stages) > LARGEST_SPECTRUM:
        raise TooLarge(f"the whole spectrum is worked out for up to {LARGEST_SPECTRUM} stages")
    return rational_matrix(site).charpoly()


@at_site
def polynomial_coefficients(site: Site) -> list[Any]:
    """Those of det(λI − A), from the highest power down."""
    return [_mpf(coefficient) for coefficient in reversed(_polynomial(site).coeffs())]


def modulus_order(value: Any) -> tuple[Any, ...]:
    """Sorts the largest modulus first; then the greater real part, and the positive imaginary part."""
    with mpmath.workdps(mpmath.mp.dps - 12):  # So that rounding does not split a tie.
        return (-abs(value), -mpmath.re(value), -mpmath.im(value))


def polynomial_roots(polynomial: Any) -> list[Any]:
    """The certified roots of a rational polynomial, with their multiplicities."""
    roots = []
    with flint_precision(mpmath.mp.prec):
        for root, count in polynomial.complex_roots():
            real, imaginary = (mpmath.mpf(0 if part.contains(0) else part.mid()) for part in (root.real, root.imag))
            roots += [mpmath.mpc(real, imaginary) if imaginary else real] * count
    return sorted(roots, key=modulus_order)


@at_site
def eigenvalues(site: Site) -> list[Any]:
    return polynomial_roots(_polynomial(site))


def eigenvalues_of(rows: Sequence[Sequence[Any]]) -> list[Any]:
    """The eigenvalues of any real matrix of mpmath numbers."""
    return polynomial_roots(flint.fmpq_mat([[_rational(entry) for entry in row] for row in rows]).charpoly())


@at_site
def damping_ratio(site: Site) -> Any:
    first, *others = eigenvalues(site)
    if not others or not others[0]:
        raise Undefined("no other eigenvalue is non-zero, so the damping ratio is infinite" if first else "λ = 0")
    return first / abs(others[0])


@at_site
def rank(site: Site) -> int:
    """By exact elimination, or by singular values where a rate is irrational."""
    if all(exact(rate, site.values) is not None for rate in site.model.rates):
        return int(rational_matrix(site).rank())
    matrix = mpmath.matrix([[_mpf(entry) for entry in row] for row in rational_matrix(site).tolist()])
    values = mpmath.svd_r(matrix, compute_uv=False)
    return sum(1 for value in values if value > 10**10 * mpmath.eps * max(values))


@at_site
def matrix_power(site: Site, exponent: int) -> list[list[Any]]:
    size = len(site.model.stages)
    with flint_precision(mpmath.mp.prec + 40):
        matrix = flint.arb_mat(size, size)
        for (row, column), entry in matrix_entries(site).items():
            matrix[row, column] = flint.arb(entry)
        return [[mpmath.mpf(entry.mid()) for entry in row] for row in (matrix**exponent).tolist()]


def sign_matrix(entries: Entries, size: int) -> Any:
    matrix = np.zeros((size, size), dtype=np.float32)
    for link in entries:
        matrix[link] = 1
    return matrix


@at_site
def _reach(site: Site) -> Any:
    """Where (I + A)^(n−1) is positive. Each square is cut back to 0 and 1, so nothing underflows."""
    size = len(site.model.stages)
    matrix = np.sign(sign_matrix(matrix_entries(site), size) + np.eye(size, dtype=np.float32))
    for _ in range(size.bit_length()):
        matrix = np.sign(matrix @ matrix)
    return matrix > 0


def is_irreducible(site: Site) -> bool:
    return bool(_reach(site).all() and matrix_entries(site))


def components(site: Site) -> list[list[int]]:
    mutual = _reach(site) & _reach(site).T
    return [list(stages) for stages in sorted({tuple(np.flatnonzero(row).tolist()) for row in mutual})]


@at_site
def period(site: Site) -> int:
    """The greatest common divisor of the k for which entry (1, 1) of A^k is positive."""
    if not is_irreducible(site):
        raise Undefined("the life cycle is reducible, so each class of stages has its own period")
    size = len(site.model.stages)
    rows, columns = np.array(list(matrix_entries(site))).T
    reached, divisor = np.arange(size) == 0, 0
    for steps in range(1, 3 * size + 1):  # Any loop joins stage 1 in a closed walk of at most 3n steps.
        reached = np.bincount(rows, weights=reached[columns], minlength=size) > 0
        divisor = math.gcd(divisor, steps) if reached[0] else divisor
    return divisor


@at_site
def primitivity_index(site: Site) -> int:
    """By repeated squaring up to Wielandt's bound, then a binary search."""
    size = len(site.model.stages)
    squares = [sign_matrix(matrix_entries(site), size)]
    while not squares[-1].all():
        if 2 ** (len(squares) - 1) > (size - 1) ** 2:
            raise Undefined("the life cycle is not primitive: no power of its matrix is positive")
        squares.append(np.sign(squares[-1] @ squares[-1]))
    exponent, power = 0, np.eye(size, dtype=np.float32)
    for level in reversed(range(len(squares) - 1)):
        trial = np.sign(power @ squares[level])
        if not trial.all():
            exponent, power = exponent + 2**level, trial
    return exponent + 1


def is_primitive(site: Site) -> bool:
    try:
        return bool(primitivity_index(site))
    except Undefined:
        return False
