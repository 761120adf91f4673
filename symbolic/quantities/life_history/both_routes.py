"""Ages and lifetimes from the matrix of formulas, for where the results themselves are too long to write."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import flint
import sympy

from symbolic.engine.study import Study
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real, Value
from symbolic.numerics.linear import flint_precision
from symbolic.numerics.site import Site
from symbolic.quantities.asymptotic_growth.both_routes.eigenvectors import ball_matrix
from symbolic.quantities.life_history.formulas import ages as formulas
from symbolic.quantities.life_history.formulas.ages import UnsolvedLife


def cohort_by_powers(study: Study, site: Site, start: int, ages: list[int]) -> Iterator[tuple[Real, Real]]:
    """l_x and l_x m_x at rising ages, by powers of the matrix of formulas."""
    size, births = len(study.model.stages), formulas.fecundities(study)
    with flint_precision(mp.prec + 40):
        survival = ball_matrix(study, study.model.entries("survival"), size, site)
        column = flint.arb_mat([[int(stage == start)] for stage in range(size)])
        rates = [study.evaluate(births.get(stage, sympy.S.Zero), site) for stage in range(size)]
        for before, age in itertools.pairwise([0, *ages]):
            column = (survival if age - before == 1 else survival ** (age - before)) * column
            chances = [mp.mpf(entry.mid()) for entry in column.entries()]
            yield mp.fsum(chances), mp.fdot(rates, chances)


def life_by_series(study: Study, life: UnsolvedLife, expression: Expression, site: Site) -> Value:
    """Each system is solved by the series (I + M)(I + M²)(I + M⁴)..., which the numerical route does not use."""
    size, known = len(study.model.stages), {sympy.Dummy(): mp.mpf(0)}
    with flint_precision(mp.prec + 40):
        for entries, source, unknowns in life.systems:
            amounts = study.evaluate(sympy.Tuple(*(source.get(stage, 0) for stage in range(size))), site, known)
            power, total = ball_matrix(study, entries, size, site), flint.arb_mat([[flint.arb(one)] for one in amounts])
            for _ in range(64):
                total, power = (total + power * total).mid(), (power * power).mid()
                if max(power.entries()) < flint.arb(mp.eps**2):
                    break
            known |= {symbol: mp.mpf(total[stage, 0].mid()) for stage, symbol in unknowns.items()}
    return study.evaluate(expression, site, known)
