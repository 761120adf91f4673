"""Lifetime quantities from the survival matrix U and the reproduction matrix F."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import mpmath

from symbolic.errors import Undefined, quoted
from symbolic.models.graph import leading_to, reachable, transposed
from symbolic.numerics import growth
from symbolic.numerics.growth import Dominant, is_close
from symbolic.numerics.linear import Entries, multiply, solve_positive
from symbolic.numerics.site import Site, at_site, matrix_entries


def require_mortal(site: Site, survival: Entries, what: str) -> None:
    leading = Dominant(survival, site.model.stages)
    if leading.value > 1 or is_close(leading.value, 1):
        names = [quoted(site.model.stages[stage]) for stage in leading.basic[0]]
        raise Undefined(f"{what} is infinite: no one dies in stage{'s' * (len(names) > 1)} {', '.join(names[:6])}")


def _among(entries: Entries, stages: Iterable[int]) -> dict:
    inside = set(stages)
    return {link: entry for link, entry in entries.items() if inside.issuperset(link)}


@at_site
def mortal_survival(site: Site, what: str) -> Entries:
    survival = matrix_entries(site, "survival")
    require_mortal(site, survival, what)
    return survival


@at_site
def _fertile_survival(site: Site) -> Entries:
    """Survival among the stages that lie between birth and breeding; the others do not bear on R0."""
    survival, births = matrix_entries(site, "survival"), matrix_entries(site, "reproduction")
    between = reachable({row for row, _ in births}, survival) & leading_to({column for _, column in births}, survival)
    require_mortal(site, survival := _among(survival, between), "R0")
    return survival


@at_site
def next_generation(site: Site) -> Dominant:
    """The leading part of F (I − U)⁻¹."""
    births, size = matrix_entries(site, "reproduction"), len(site.model.stages)
    entries = {}
    for born in sorted({row for row, _ in births}):
        offspring = multiply(births, solve_positive(_fertile_survival(site), size, 1, {born: 1}))
        entries.update({(row, born): amount for row, amount in enumerate(offspring) if amount})
    return Dominant(entries, site.model.stages)


def net_reproductive_rate(site: Site) -> Any:
    return next_generation(site).value


@at_site
def fundamental_matrix(site: Site) -> list[list[Any]]:
    size, survival = len(site.model.stages), mortal_survival(site, "the time spent in a stage")
    return [list(row) for row in zip(*(solve_positive(survival, size, 1, {start: 1}) for start in range(size)))]


@at_site
def life_expectancy(site: Site) -> list[Any]:
    size, survival = len(site.model.stages), mortal_survival(site, "life expectancy")
    return solve_positive(transposed(dict(survival)), size, 1, dict.fromkeys(range(size), 1))


def _stable_births(site: Site) -> list[Any]:
    births = multiply(matrix_entries(site, "reproduction"), growth.dominant(site).right)
    if not any(births):
        raise Undefined("the stable population has no births, so it has no generations")
    return births


@at_site
def generation_time(site: Site) -> Any:
    left, _ = growth.scaled_eigenvectors(site)
    value_born = mpmath.fdot(left, _stable_births(site))
    if not value_born:
        raise Undefined("no newborn reaches the stages that set the growth rate, so there are no generations")
    return growth.growth_rate(site) / value_born


@at_site
def generation_time_by_R0(site: Site) -> Any:
    """ln R0/ln λ. At λ = 1 it is the limit, found by raising every fecundity by a hair."""
    if not net_reproductive_rate(site):
        raise Undefined("R0 = 0, so there are no generations")
    if growth.is_stationary(site):
        factor = 1 + Fraction(1, 10 ** (site.digits + 5))
        scaling = {((edge.target, edge.source), "reproduction"): factor for edge in site.model.edges}
        site = site.with_digits(2 * site.digits + 10).with_scaling(scaling)
    with site.precision():
        logarithm = mpmath.log(growth.growth_rate(site))
        if not logarithm:
            raise Undefined("λ = 1 whatever the fecundities are")
        return mpmath.log(net_reproductive_rate(site)) / logarithm


@at_site
def cohort_generation_time(site: Site) -> Any:
    births, size = matrix_entries(site, "reproduction"), len(site.model.stages)
    newborn = {row for row, _ in births}
    cohort = dict.fromkeys(newborn, mpmath.mpf(1)) if len(newborn) == 1 else dict(enumerate(_stable_births(site)))
    time_spent = solve_positive(_fertile_survival(site), size, 1, cohort)
    aged = solve_positive(_fertile_survival(site), size, 1, dict(enumerate(time_spent)))
    offspring = mpmath.fsum(multiply(births, time_spent))
    if not offspring:
        raise Undefined("the newborns leave no offspring, so there are no generations")
    return mpmath.fsum(multiply(births, aged)) / offspring
