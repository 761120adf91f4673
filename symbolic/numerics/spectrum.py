"""All eigenvalues of a numerical matrix, its rank and its powers."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import flint
import numpy as np

from symbolic.errors import TooLarge, Undefined
from symbolic.notation.evaluation import exact, to_fraction
from symbolic.notation.precision import mp
from symbolic.notation.types import Real, Scalar
from symbolic.numerics.linear import Entries, flint_precision
from symbolic.numerics.site import Site, at_site, matrix_entries

LARGEST_SPECTRUM = 300  # Stages. The exact polynomial and its roots grow steeply in cost.


def _rational(value: Real | Fraction) -> flint.fmpq:
    fraction = to_fraction(value)
    return flint.fmpq(fraction.numerator, fraction.denominator)


def _mpf(value: flint.fmpq) -> Real:
    return mp.mpf(int(value.p)) / int(value.q)


@at_site
def rational_matrix(site: Site) -> flint.fmpq_mat:
    """The matrix in exact rationals. An irrational rate is rounded to the working precision."""
    size = len(site.model.stages)
    matrix = flint.fmpq_mat(size, size)
    for edge, rate in zip(site.model.edges, site.model.rates, strict=True):
        value = exact(rate, site.values)
        matrix[edge.target, edge.source] += _rational(site.value(rate) if value is None else value)
    return matrix


@at_site
def _polynomial(site: Site) -> flint.fmpq_poly:
    if len(site.model.stages) > LARGEST_SPECTRUM:
        raise TooLarge(f"the whole spectrum is worked out for up to {LARGEST_SPECTRUM} stages")
    return rational_matrix(site).charpoly()


@at_site
def polynomial_coefficients(site: Site) -> list[Real]:
    """The coefficients of det(λI − A), from the highest power down."""
    return [_mpf(coefficient) for coefficient in reversed(_polynomial(site).coeffs())]


def modulus_order(value: Scalar) -> tuple[Real, ...]:
    """Sorts the largest modulus first; then the greater real part, and the positive imaginary part."""
    with mp.workdps(mp.dps - 12):  # So that rounding does not split a tie.
        return (-abs(value), -mp.re(value), -mp.im(value))


def polynomial_roots(polynomial: flint.fmpq_poly) -> list[Scalar]:
    """The certified roots of a rational polynomial, with their multiplicities."""
    roots = []
    with flint_precision(mp.prec):
        for root, count in polynomial.complex_roots():
            real, imaginary = (mp.mpf(0 if part.contains(0) else part.mid()) for part in (root.real, root.imag))
            roots += [mp.mpc(real, imaginary) if imaginary else real] * count
    return sorted(roots, key=modulus_order)


@at_site
def eigenvalues(site: Site) -> list[Scalar]:
    """Every eigenvalue, the dominant one first."""
    return polynomial_roots(_polynomial(site))


def eigenvalues_of(rows: Sequence[Sequence[Real]]) -> list[Scalar]:
    """The eigenvalues of any real matrix of mpmath numbers."""
    return polynomial_roots(flint.fmpq_mat([[_rational(entry) for entry in row] for row in rows]).charpoly())


@at_site
def damping_ratio(site: Site) -> Real:
    """λ over the modulus of the next eigenvalue."""
    first, *others = eigenvalues(site)
    if not others or not others[0]:
        raise Undefined("no other eigenvalue is non-zero, so the damping ratio is infinite" if first else "λ = 0")
    return first / abs(others[0])


@at_site
def rank(site: Site) -> int:
    """The rank of the matrix, by exact elimination, or by singular values where a rate is irrational."""
    if all(exact(rate, site.values) is not None for rate in site.model.rates):
        return int(rational_matrix(site).rank())
    matrix = mp.matrix([[_mpf(entry) for entry in row] for row in rational_matrix(site).tolist()])
    values = mp.svd_r(matrix, compute_uv=False)
    return sum(1 for value in values if value > 10**10 * mp.eps * max(values))


@at_site
def matrix_power(site: Site, exponent: int) -> list[list[Real]]:
    """A power of the matrix, by rows."""
    size = len(site.model.stages)
    with flint_precision(mp.prec + 40):
        matrix = flint.arb_mat(size, size)
        for (row, column), entry in matrix_entries(site).items():
            matrix[row, column] = flint.arb(entry)
        return [[mp.mpf(entry.mid()) for entry in row] for row in (matrix**exponent).tolist()]


def sign_matrix(entries: Entries, size: int) -> np.ndarray:
    """A dense matrix with 1 wherever there is an entry."""
    matrix = np.zeros((size, size), dtype=np.float32)
    for link in entries:
        matrix[link] = 1
    return matrix
