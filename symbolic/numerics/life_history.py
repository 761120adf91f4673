"""Lifetime quantities from the survival matrix U and the reproduction matrix F."""

from __future__ import annotations

from fractions import Fraction

from symbolic.errors import Undefined, quoted
from symbolic.models.graph import leading_to, reachable, restricted, sources, targets, transposed
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics import chains, differences, growth
from symbolic.numerics.growth import Dominant, is_close
from symbolic.numerics.linear import Entries, multiply, solve_each, solve_positive
from symbolic.numerics.site import Site, at_site, matrix_entries


def require_mortal(site: Site, survival: Entries, what: str) -> None:
    """Raise Undefined, saying that `what` is infinite, if some stages lose no one."""
    leading = Dominant(survival, site.model.stages)
    if leading.value > 1 or is_close(leading.value, 1):
        names = [quoted(site.model.stages[stage]) for stage in leading.basic[0]]
        cause = "no one dies" if is_close(leading.value, 1) else "survival is above 1"
        raise Undefined(
            f"{what} is infinite: {cause} in {'stages' if len(names) > 1 else 'stage'} {', '.join(names[:6])}"
        )


@at_site
def mortal_survival(site: Site, what: str) -> Entries:
    """The entries of U, after `require_mortal`."""
    survival = matrix_entries(site, "survival")
    require_mortal(site, survival, what)
    return survival


@at_site
def fertile_survival(site: Site) -> Entries:
    """Survival among the stages that lie between birth and breeding; the others do not bear on R0."""
    survival, births = matrix_entries(site, "survival"), matrix_entries(site, "reproduction")
    between = reachable(targets(births), survival) & leading_to(sources(births), survival)
    require_mortal(site, survival := restricted(survival, between), "R0")
    return survival


@at_site
def next_generation(site: Site) -> Dominant:
    """The leading part of F (I − U)⁻¹."""
    births, size = matrix_entries(site, "reproduction"), len(site.model.stages)
    newborn, entries = sorted(targets(births)), {}
    for born, times in zip(newborn, solve_each(fertile_survival(site), size, newborn), strict=True):
        entries.update({(row, born): amount for row, amount in enumerate(multiply(births, times)) if amount})
    return Dominant(entries, site.model.stages)


def require_one_class(site: Site) -> None:
    """λ and R0 say something about each other only if the same class of stages sets both."""
    growing, breeding = growth.dominant(site), next_generation(site)
    if not breeding.value:
        raise Undefined("no offspring are born, so there are no generations")
    if not any(own[0] in stages for own in breeding.basic for stages in growing.basic):
        first, second = (quoted(site.model.stages[one.basic[0][0]]) for one in (growing, breeding))
        raise Undefined(f"λ is set by the class of stage {first}, but the net reproductive rate by that of {second}")


def net_reproductive_rate(site: Site) -> Real:
    """R0, the dominant eigenvalue of F (I − U)⁻¹."""
    return next_generation(site).value


@at_site
def fundamental_matrix(site: Site) -> list[list[Real]]:
    """(I − U)⁻¹, by rows."""
    size, survival = len(site.model.stages), mortal_survival(site, "the time spent in a stage")
    return [list(row) for row in zip(*solve_each(survival, size, range(size)), strict=True)]


@at_site
def life_expectancy(site: Site) -> list[Real]:
    """The steps that a member of each stage can expect to live."""
    size, survival = len(site.model.stages), mortal_survival(site, "life expectancy")
    return solve_positive(transposed(dict(survival)), size, 1, dict.fromkeys(range(size), 1))


def _stable_births(site: Site) -> list[Real]:
    births = multiply(matrix_entries(site, "reproduction"), growth.dominant(site).right)
    if not any(births):
        raise Undefined("the stable population has no births, so it has no generations")
    return births


@at_site
def generation_time(site: Site) -> Real:
    """The mean age of the parents in the stable population."""
    left, _ = growth.scaled_eigenvectors(site)
    value_born = mp.fdot(left, _stable_births(site))
    if not value_born:
        raise Undefined("no newborn reaches the stages that set the growth rate, so there are no generations")
    if site.model.has_steps:
        return 1 / differences.elasticity_to_births(site)
    return growth.growth_rate(site) / value_born


@at_site
def generation_time_by_R0(site: Site) -> Real:
    """ln R0/ln λ. At λ = 1 it is the limit, found by raising every fecundity by a hair."""
    require_one_class(site)
    if growth.is_stationary(site):
        site = differences.with_more_births(site)
    with site.precision():
        logarithm = mp.log(growth.growth_rate(site))
        if not logarithm:
            raise Undefined("λ = 1 whatever the fecundities are")
        return mp.log(net_reproductive_rate(site)) / logarithm


def _cohort(site: Site) -> dict[int, Real]:
    newborn = targets(matrix_entries(site, "reproduction"))
    if len(newborn) > 1 and site.model.has_steps:
        raise Undefined("with chains of several steps it is worked out only for one stage of newborns")
    return dict.fromkeys(newborn, mp.mpf(1)) if len(newborn) == 1 else dict(enumerate(_stable_births(site)))


@at_site
def cohort_generation_time(site: Site) -> Real:
    """The mean age at which a cohort breeds."""
    births, size = matrix_entries(site, "reproduction"), len(site.model.stages)
    time_spent = solve_positive(fertile_survival(site), size, 1, _cohort(site))
    offspring = mp.fsum(multiply(births, time_spent))
    if not offspring:
        raise Undefined("the newborns leave no offspring, so there are no generations")
    if site.model.has_steps:
        return cohort_time_by_discounting(site)
    aged = solve_positive(fertile_survival(site), size, 1, dict(enumerate(time_spent)))
    return mp.fsum(multiply(births, aged)) / offspring


def cohort_time_by_discounting(site: Site) -> Real:
    """The relative fall in a cohort's offspring if those born at age a count as λ^(−a), as λ rises a hair above 1."""
    cohort, size = _cohort(site), len(site.model.stages)

    def log_offspring(fine: Site, step: Fraction) -> list[Real]:
        rate = 1 + to_mpf(step)
        survival, births = (chains.entries_at(fine, rate, kind) for kind in ("survival", "reproduction"))
        fertile = {link: survival[link] for link in fertile_survival(fine)}
        return [mp.log(mp.fsum(multiply(births, solve_positive(fertile, size, rate, cohort))))]

    return -differences.slopes(log_offspring, site)[0]
