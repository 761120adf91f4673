"""The values of formulas that are too large to print, for the mean population and for small noise."""

from __future__ import annotations

import sympy

from symbolic.engine.checking import Pairs
from symbolic.engine.study import Study
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics.environments import joint_matrix
from symbolic.numerics.linear import multiply, solve_dense
from symbolic.numerics.site import Site, at_site
from symbolic.quantities.asymptotic_growth.both_routes.eigenvectors import EigenFormula
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import Eigensystem
from symbolic.quantities.stochasticity.facts import NoiseTerms
from symbolic.quantities.stochasticity.formulas import growth as formulas
from symbolic.quantities.stochasticity.formulas.matrices import joint_entries


def joint_identity(study: Study, site: Site, rate: Real) -> Pairs:
    """Both sides of M x = rate x, with M the matrix of formulas for stages and environments, and x not negative."""
    entries, vector = joint_entries(study), joint_matrix(site).right
    numbers = dict(zip(entries, study.evaluate(sympy.Tuple(*entries.values()), site), strict=True))
    return multiply(numbers, vector), [rate * entry for entry in vector]


def noise_parts(study: Study, mean: Eigensystem) -> sympy.Tuple:
    """λ̄, τ², and the entries, source and weights of the linear system for κ, as one formula."""
    places = range(len(study.model.stages) * len(study.model.environments.members))
    entries, *vectors = formulas.lags(study, mean) if formulas.has_lags(study) else ({}, {}, {})
    columns = (sympy.Tuple(*(vector.get(place, 0) for place in places)) for vector in vectors)
    cells = sympy.Tuple(*(sympy.Tuple(*link, entry) for link, entry in entries.items()))
    return sympy.Tuple(mean.rate, formulas.noise_variance(study, mean), cells, *columns)


@at_site
def noise_terms_by_formulas(site: Site, parts: EigenFormula) -> tuple[Real, NoiseTerms]:
    """λ̄ and the terms of the small-noise approximation, from the formulas of `noise_parts`."""
    rate, variance, cells, source, weights = parts.solve(site)
    entries = {(int(row), int(column)): entry for row, column, entry in cells}
    return rate, NoiseTerms(variance, mp.fdot(weights, solve_dense(entries, 1, [source])[0]))
