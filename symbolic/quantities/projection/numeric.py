"""A projection step by step, where it leads, and its expansion in modes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from symbolic.engine.scopes import fixed_matrix
from symbolic.errors import TooLarge, Undefined
from symbolic.models.dynamics import dynamics_of
from symbolic.models.graph import reachable
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real, Scalar
from symbolic.numerics import growth, spectrum
from symbolic.numerics.growth import Dominant
from symbolic.numerics.linear import multiply, solve_dense
from symbolic.numerics.rules import rule_values
from symbolic.numerics.site import Site, at_site, matrix_entries
from symbolic.quantities.environments.numeric.matrices import environment_site
from symbolic.quantities.projection.facts import followed_cycle
from symbolic.quantities.structure.numeric import return_period

_MOST_MODES = 30
_MOST_PRODUCTS = 100_000


def is_stepwise(site: Site, steps: int) -> bool:
    """Whether a life cycle is moved a step at a time. Very many steps take a power of the matrix."""
    model = site.model
    return bool(followed_cycle(model)) or steps <= max(_MOST_PRODUCTS // (len(model.edges) + 1), 20 * len(model.stages))


def _season(site: Site, time: int) -> Site:
    """The site that acts on the step from this time to the next."""
    cycle = followed_cycle(site.model)
    return environment_site(site, cycle[time % len(cycle)]) if cycle else site


def advanced(site: Site, start: Sequence[Real | Fraction], steps: int, time: int = 0) -> list[Real]:
    """A map runs with extra digits, since chaos uses them up. `time` says which season comes first."""
    if fixed_matrix(site.model):
        fine = site.with_digits(site.digits + min(steps, 4_000) // 2)
        with fine.precision():
            state = list(map(to_mpf, start))
            for now in range(time, time + steps):
                state = rule_values(_season(fine, now), dynamics_of(site.model), state)
            return state
    state = list(map(to_mpf, start))
    if steps < 0 and spectrum.rank(site) < len(state):
        raise Undefined(
            "the matrix is singular, so different populations lead to the same one and no step can be undone"
        )
    if not is_stepwise(site, steps):
        return [mp.fdot(row, state) for row in spectrum.matrix_power(site, steps)]
    for now in range(time, time + abs(steps)):
        entries = matrix_entries(_season(site, now))
        state = multiply(entries, state) if steps > 0 else [-entry for entry in solve_dense(entries, 0, [state])[0]]
    return state


def leading_period(leading: Dominant) -> int:
    """The least common multiple of the periods of the classes that grow fastest, from the times of return."""
    periods = []
    for stages in leading.basic:
        places = {stage: place for place, stage in enumerate(stages)}
        links = tuple(
            (places[row], places[column]) for row, column in leading.entries if {row, column} <= places.keys()
        )
        periods.append(return_period(len(stages), links))
    return math.lcm(*periods)


@at_site
def reached_stages(site: Site) -> frozenset[int]:
    """Those that the initial population and its descendants are ever in."""
    present = [stage for stage, number in enumerate(site.model.initial) if number]
    return frozenset(reachable(present, matrix_entries(site)))


@at_site
def reached_part(site: Site) -> Dominant:
    entries = {link: entry for link, entry in matrix_entries(site).items() if link[1] in reached_stages(site)}
    return Dominant(entries, site.model.stages)


def reached_distribution(site: Site) -> list[Real]:
    part = reached_part(site)
    if not part.value:
        raise Undefined("this start reaches no loop, and dies out altogether")
    if leading_period(part) > 1:
        raise Undefined("the stages that this start reaches are periodic, so their shares need not settle")
    return [entry / mp.fsum(part.right) for entry in part.right]


def limit(site: Site) -> list[Real]:
    leading = growth.dominant(site)
    leading.require_growth()
    if not any(stages[0] in reached_stages(site) for stages in leading.basic):
        return [mp.mpf(0) for _ in site.model.stages]
    left, right = growth.scaled_eigenvectors(site)
    if leading_period(leading) > 1:
        raise Undefined("the life cycle is periodic, so from almost every start it keeps cycling")
    worth = mp.fdot(left, map(to_mpf, site.model.initial))
    return [worth * entry for entry in right]


@at_site
def distinct_eigenvalues(site: Site) -> list[Scalar]:
    minimal = spectrum.rational_matrix(site).minpoly()
    repeated = minimal.gcd(minimal.derivative())
    if repeated.degree() > 0:
        root = mp.nstr(spectrum.polynomial_roots(repeated)[0], 6).removesuffix(".0")
        raise Undefined(f"the matrix cannot be diagonalised: the repeated eigenvalue {root} has too few eigenvectors")
    if len(site.model.stages) > _MOST_MODES:
        raise TooLarge(f"the modes are worked out for up to {_MOST_MODES} stages")
    return spectrum.polynomial_roots(minimal)


def _component(site: Site, mode: int, start: Sequence[Fraction | int]) -> list[Scalar]:
    """Z_k x, in which each factor (A − λ_j)/(λ_k − λ_j) removes one other mode."""
    fine = site.with_digits(2 * site.digits)
    with fine.precision():
        roots, vector = distinct_eigenvalues(fine), list(map(to_mpf, start))
        noise = max(map(abs, vector)) * mp.mpf(10) ** -(3 * site.digits // 2)
        for other in roots[:mode] + roots[mode + 1 :]:
            pairs = zip(multiply(matrix_entries(fine), vector), vector, strict=True)
            vector = [(new - other * old) / (roots[mode] - other) for new, old in pairs]
        return [mp.chop(entry, noise) for entry in vector]


@at_site
def constituent(site: Site, mode: int) -> list[list[Scalar]]:
    stages = range(len(site.model.stages))
    if mode >= len(distinct_eigenvalues(site)):
        raise Undefined(f"the matrix has only {len(distinct_eigenvalues(site))} different eigenvalues")
    columns = [_component(site, mode, [int(stage == one) for stage in stages]) for one in stages]
    return [list(row) for row in zip(*columns, strict=True)]


@at_site
def modes(site: Site) -> list[list[Scalar]]:
    return [_component(site, mode, site.model.initial) for mode in range(len(distinct_eigenvalues(site)))]
