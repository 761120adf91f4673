"""Lifetimes, ages and life tables from the model alone, mostly by following a cohort step by step."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from symbolic.engine.checking import Pairs
from symbolic.errors import Undefined, quoted
from symbolic.models.graph import Link, leading_to, reachable, restricted, transposed
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics import differences, growth, life_history
from symbolic.numerics.life_history import require_mortal
from symbolic.numerics.linear import multiply, solve_positive
from symbolic.numerics.site import Site, at_site, matrix_entries, summed
from symbolic.numerics.spectrum import sign_matrix
from symbolic.quantities.life_history.facts import BreedingAges

_OLDEST_LISTED = 100  # The last age in a table of l_x and m_x.
_FEW_LEFT = 0.001  # The survivorship below which that table may end sooner.


def replacement_identity(site: Site, offspring: Real) -> Pairs:
    """The growth rate with every fecundity divided by R0, and the 1 that it must equal."""
    if not offspring:
        return [], []
    births = ((link, entry / offspring) for link, entry in matrix_entries(site, "reproduction").items())
    entries = summed([*life_history.fertile_survival(site).items(), *births])
    return [growth.Dominant(entries, site.model.stages).value], [mp.mpf(1)]


def expectancy_identity(site: Site, expectancies: list[Real]) -> Pairs:
    """Both sides of η = 1 + Uᵀη, which the life expectancies satisfy."""
    later = multiply(transposed(matrix_entries(site, "survival")), expectancies)
    return [1 + steps for steps in later], expectancies


def inverse_identity(site: Site, rows: list[list[Real]]) -> Pairs:
    """Both sides of N x = x + U N x, for an x with unrelated entries."""
    start = [mp.sqrt(place + 2) for place in range(len(rows))]
    times = [mp.fdot(row, start) for row in rows]
    later = multiply(matrix_entries(site, "survival"), times)
    return [own + steps for own, steps in zip(start, later, strict=True)], times


def turnover_identity(site: Site, time: Real) -> Pairs:
    """1/T, and the elasticity of λ to all the fecundities together, which equals it."""
    return [1 / time], [differences.elasticity_to_births(site)]


def R0_time_identity(site: Site, time: Real) -> Pairs:
    """The two sides that agree if λ^time is R0, or at λ = 1 if the time is the parents' mean age."""
    if growth.is_stationary(site):
        return [time], [life_history.generation_time(site)]
    return replacement_identity(site, growth.growth_rate(site) ** time)


def cohort_age_identity(site: Site, age: Real) -> Pairs:
    """The age, and the relative rate at which a cohort's offspring fall as each step is discounted."""
    return [age], [life_history.cohort_time_by_discounting(site)]


def has_one_class(site: Site) -> bool:
    """Whether the same class of stages sets λ and R0."""
    try:
        life_history.require_one_class(site)
    except Undefined:
        return False
    return True


@at_site
def fecundities(site: Site) -> list[Real]:
    """The offspring in one step of a member of each stage."""
    return multiply(transposed(matrix_entries(site, "reproduction")), [1] * len(site.model.stages))


@at_site
def _rows(site: Site) -> list[tuple[list[Real], list[Real]]]:
    return [([mp.mpf(1) for _ in site.model.stages], fecundities(site))]


def at_age(site: Site, start: int, age: int) -> tuple[Real, Real]:
    """l_x and l_x m_x."""
    rows, backward = _rows(site), transposed(matrix_entries(site, "survival"))
    while len(rows) <= age:
        rows.append((multiply(backward, rows[-1][0]), multiply(backward, rows[-1][1])))
    return rows[age][0][start], rows[age][1][start]


def survivorship(site: Site, start: int, age: int) -> Real:
    """l_x, the chance of living from a stage to an age."""
    return at_age(site, start, age)[0]


def fecundity(site: Site, start: int, age: int) -> Real:
    """m_x, the offspring in one step of a survivor of an age."""
    alive, births = at_age(site, start, age)
    if not alive:
        raise Undefined(f"no one who starts in {quoted(site.model.stages[start])} lives to age {age}")
    return births / alive


def listed_ages(site: Site, start: int) -> Iterator[int]:
    """The ages from 0 until no one is left, or until few are and they add little to the lifetime's offspring."""
    most = mp.mpf(0)
    for age in range(_OLDEST_LISTED + 1):
        alive, births = at_age(site, start, age)
        if not alive:
            return
        yield age
        most = max(most, births)
        if alive < _FEW_LEFT and age >= len(site.model.stages) and births <= 10 * _FEW_LEFT * most:
            return


def overfull_stages(site: Site) -> list[int]:
    """The stages out of which survival sums above 1."""
    sums = multiply(transposed(matrix_entries(site, "survival")), [1] * len(site.model.stages))
    return [stage for stage, total in enumerate(sums) if total > 1 + 1e-12]


def _variance(second: Real, mean: Real) -> Real:
    if second < mean**2 * (1 - 1e-30):
        raise Undefined("survival out of a stage sums above 1, so it is not a probability")
    return second - mean**2


def _back(survival: Mapping[Link, Real], row: list[Real]) -> list[Real]:
    """The row times the fundamental matrix."""
    return solve_positive(transposed(dict(survival)), len(row), 1, dict(enumerate(row)))


def lifetime_variances(site: Site) -> list[Real]:
    """The variance of the steps that are left to a member of each stage."""
    survival = matrix_entries(site, "survival")
    require_mortal(site, survival, "life expectancy")
    means = _back(survival, [mp.mpf(1) for _ in site.model.stages])
    return [_variance(2 * twice - mean, mean) for twice, mean in zip(_back(survival, means), means, strict=True)]


def _on_the_way(site: Site, start: int, moves: Mapping[Link, Real], what: str) -> dict[Link, Real]:
    """The moves that lie between the start and some breeding stage."""
    breeding = [stage for stage, amount in enumerate(fecundities(site)) if amount]
    stages = reachable([start], moves) & leading_to(breeding, moves)
    kept = restricted(moves, stages)
    require_mortal(site, kept, what)
    return kept


def offspring_variance(site: Site, start: int) -> Real:
    """The variance of the number of offspring in a lifetime, with Poisson births."""
    survival = _on_the_way(site, start, matrix_entries(site, "survival"), "the number of offspring")
    births, times = fecundities(site), solve_positive(survival, len(site.model.stages), 1, {start: 1})
    later = multiply(transposed(survival), _back(survival, births))
    squares = [now * (1 + now + 2 * then) for now, then in zip(births, later, strict=True)]
    return _variance(mp.fdot(squares, times), mp.fdot(births, times))


@at_site
def _maturing(site: Site, start: int) -> tuple[Real, Real]:
    """b N′ e and b N′² e."""
    marks, size = [int(bool(amount)) for amount in fecundities(site)], len(site.model.stages)
    moves = {link: entry for link, entry in matrix_entries(site, "survival").items() if not marks[link[1]]}
    moves = _on_the_way(site, start, moves, "the time to maturity")
    times = solve_positive(moves, size, 1, {start: 1})
    return mp.fdot(marks, times), mp.fdot(marks, solve_positive(moves, size, 1, dict(enumerate(times))))


def maturity_probability(site: Site, start: int) -> Real:
    """The chance of reaching a stage that breeds."""
    return _maturing(site, start)[0]


def age_at_maturity(site: Site, start: int) -> Real:
    """The mean age at first reaching a stage that breeds, among those that do."""
    chance, aged = _maturing(site, start)
    if not chance:
        raise Undefined(f"no breeding stage can be reached from {quoted(site.model.stages[start])}")
    return aged / chance


def intrinsic_rate(site: Site) -> Real:
    """r = ln λ."""
    growth.dominant(site).require_growth()
    return mp.log(growth.growth_rate(site))


def estimate(site: Site) -> Real:
    """ln R0 over the cohort generation time."""
    return mp.log(life_history.net_reproductive_rate(site)) / life_history.cohort_generation_time(site)


@at_site
def breeding_ages(site: Site) -> BreedingAges:
    """The first and last ages of breeding.

    Whoever still breeds after as many steps as there are stages has been round a loop, and so can go on.
    """
    size = len(site.model.stages)
    survival, births = (sign_matrix(matrix_entries(site, kind), size) for kind in ("survival", "reproduction"))
    cohort, ages = births.any(axis=1), []
    for age in range(1, 2 * size + 1):
        if (births @ cohort).any():
            ages.append(age)
        cohort = survival @ cohort > 0
    if not ages:
        raise Undefined("no newborn lives to breed")
    return BreedingAges(ages[0], ages[-1] if ages[-1] <= size else None)


def bounds(site: Site) -> list[Real]:
    """The bounds that R0 and the breeding ages set on λ, the lower first."""
    offspring = life_history.net_reproductive_rate(site)
    return sorted(mp.mpf(1) if age is None else mp.root(offspring, age) for age in breeding_ages(site))


def bounds_identity(site: Site, ends: list[Real]) -> Pairs:
    """True, and whether λ lies between the bounds."""
    rate = growth.growth_rate(site)
    return [True], [bool(ends[0] <= rate <= ends[1]) or any(growth.is_close(end, rate) for end in ends)]


def entropy(site: Site) -> Real:
    """The entropy of the chain that traces an ancestry back, whose p_ij is the share of stage i that came from j."""
    (left, right), rate, total = growth.scaled_eigenvectors(site), growth.growth_rate(site), mp.mpf(0)
    for (row, column), entry in matrix_entries(site).items():
        if left[row] and right[column]:
            share = entry * right[column] / (rate * right[row])
            total -= 0 if growth.is_close(share, 1) else left[row] * right[row] * share * mp.log(share, 2)
    return total
