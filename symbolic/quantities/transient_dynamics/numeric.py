"""Projections, transient indices and contraction from the model alone."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import flint
import numpy as np

from symbolic.engine.scopes import fixed_matrix
from symbolic.errors import TooLarge, Undefined
from symbolic.models.dynamics import dynamics_of
from symbolic.models.graph import reachable, transposed
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real, Scalar
from symbolic.numerics import growth, spectrum
from symbolic.numerics.environments import environment_site, environment_sites
from symbolic.numerics.growth import Dominant
from symbolic.numerics.linear import dense, flint_precision, multiply, solve_dense
from symbolic.numerics.rules import rule_values
from symbolic.numerics.site import Site, at_site, matrix_entries
from symbolic.quantities.life_cycle_graph.numeric import return_period
from symbolic.quantities.shared.facts import followed_cycle
from symbolic.quantities.transient_dynamics.facts import Peak

_MOST_MODES = 30  # Each mode takes a product with every other, at twice the digits.
_MOST_PRODUCTS = 100_000  # Steps times edges. Past this, a power of the matrix is quicker.
_MOST_STEPS = 2_000_000  # A transient that lasts longer is not followed.
_MOST_STAGES = 300  # The search for the peak works with dense matrices.
_BLOCK = 512  # Steps that numpy takes at once.
_MOST_PATTERNS = 5_000  # Their number can grow exponentially with the length of the product.


def is_stepwise(site: Site, steps: int) -> bool:
    """Whether a life cycle is moved a step at a time. Very many steps take a power of the matrix."""
    model = site.model
    return bool(followed_cycle(model)) or steps <= max(_MOST_PRODUCTS // (len(model.edges) + 1), 20 * len(model.stages))


def _season(site: Site, time: int) -> Site:
    """The site that acts on the step from this time to the next."""
    cycle = followed_cycle(site.model)
    return environment_site(site, cycle[time % len(cycle)]) if cycle else site


def advanced(site: Site, start: Sequence[Real | Fraction], steps: int, time: int = 0) -> list[Real]:
    """The numbers some steps after a start, or before it.

    A map runs with extra digits, since chaos uses them up. `time` says which season comes first.
    """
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
    """The stages that the initial population and its descendants are ever in."""
    present = [stage for stage, number in enumerate(site.model.initial) if number]
    return frozenset(reachable(present, matrix_entries(site)))


@at_site
def reached_part(site: Site) -> Dominant:
    """The leading part of the matrix among those stages."""
    entries = {link: entry for link, entry in matrix_entries(site).items() if link[1] in reached_stages(site)}
    return Dominant(entries, site.model.stages)


def reached_distribution(site: Site) -> list[Real]:
    """The shares that the initial population tends to."""
    part = reached_part(site)
    if not part.value:
        raise Undefined("this start reaches no loop, and dies out altogether")
    if leading_period(part) > 1:
        raise Undefined("the stages that this start reaches are periodic, so their shares need not settle")
    return [entry / mp.fsum(part.right) for entry in part.right]


def limit(site: Site) -> list[Real]:
    """The limit of n(t)/λ^t."""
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
    """The different eigenvalues. Raises Undefined if the matrix cannot be diagonalised."""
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
    """The constituent matrix of one mode, by rows."""
    stages = range(len(site.model.stages))
    if mode >= len(distinct_eigenvalues(site)):
        raise Undefined(f"the matrix has only {len(distinct_eigenvalues(site))} different eigenvalues")
    columns = [_component(site, mode, [int(stage == one) for stage in stages]) for one in stages]
    return [list(row) for row in zip(*columns, strict=True)]


@at_site
def modes(site: Site) -> list[list[Scalar]]:
    """The part of the initial numbers that belongs to each different eigenvalue."""
    return [_component(site, mode, site.model.initial) for mode in range(len(distinct_eigenvalues(site)))]


@at_site
def _scaled(site: Site) -> dict[tuple[int, int], Real]:
    growth.dominant(site).require_growth()
    return {link: entry / growth.growth_rate(site) for link, entry in matrix_entries(site).items()}


@at_site
def first_totals(site: Site) -> list[Real]:
    """What one member of each stage leaves after a step, over λ."""
    totals = [mp.mpf(0) for _ in site.model.stages]
    for (_, source), entry in _scaled(site).items():
        totals[source] += entry
    return totals


@at_site
def settled_totals(site: Site) -> list[Real]:
    """What one member of each stage leaves in the long run, over λ^t."""
    left, right = growth.scaled_eigenvectors(site)
    if leading_period(growth.dominant(site)) > 1:
        raise Undefined("the life cycle is periodic, so a population keeps cycling from almost every start")
    return [worth * mp.fsum(right) for worth in left]


def initial_shares(site: Site) -> list[Real]:
    """Each stage's share of the initial population."""
    return [to_mpf(number / sum(site.model.initial)) for number in site.model.initial]


def keyfitz_delta(site: Site) -> Real:
    """Keyfitz's distance, as 1 less the overlap of the initial shares and the stable distribution."""
    return 1 - mp.fsum(map(min, initial_shares(site), growth.stable_distribution(site)))


def envelope(site: Site, steps: int) -> np.ndarray:
    """A row for each step from 0, with what one member of each stage has then left, over λ^t."""
    matrix = np.array(dense(_scaled(site), len(site.model.stages)), dtype=float)
    rows = [np.ones(len(matrix))]
    for _ in range(steps):
        rows.append(rows[-1] @ matrix)
    return np.array(rows)


def _projector(site: Site, period: int) -> list[list[Real]]:
    """The limit of (A/λ)^(period·k)."""
    leading, size = growth.dominant(site), len(site.model.stages)
    leaders = {stages[0] for stages in leading.basic}
    if any(len(reachable([stage], leading.entries) & leaders) > 1 for stage in leaders):
        raise Undefined("it is infinite, because one class of stages feeds another that grows at the same rate λ")
    if period == 1 and len(leaders) == 1:
        left, right = growth.scaled_eigenvectors(site)
        return [[share * worth for worth in left] for share in right]
    with flint_precision(mp.prec + 40):
        power = flint.arb_mat([list(map(flint.arb, row)) for row in dense(_scaled(site), size)]) ** period
        for _ in range(_MOST_STEPS.bit_length() + 2):
            power, before = (power * power).mid(), power
            if max(map(abs, (power - before).entries())) < max(power.entries()) * flint.arb(10) ** -(site.digits + 5):
                return [[mp.mpf(entry.mid()) for entry in row] for row in power.tolist()]
    raise TooLarge("the transient fades too slowly to follow")


def _errors(first: np.ndarray, fading: np.ndarray) -> Iterator[np.ndarray]:
    """The rows first, first·Q, first·Q², ... in blocks that grow."""
    block, power = first[None, :], fading
    yield block
    while len(block) < _BLOCK:
        following = block @ power
        yield following
        block, power = np.vstack([block, following]), power @ power
    while True:
        yield (block := block @ power)


def _bound_at(site: Site, time: int) -> Real:
    row, backward = [mp.mpf(1) for _ in site.model.stages], transposed(_scaled(site))
    for _ in range(time):
        row = multiply(backward, row)
    return max(row)


@at_site
def peak(site: Site) -> Peak:
    """The greatest amplification over all steps and all starts.

    The column sums are a limit cycle, whose greatest entry is L, plus an error that fades.

    Once the error's largest entry is e, no later step passes L/(1 − e). That ends the search as soon as some step
    has passed L, and otherwise when e is below the last digit. The error is followed by itself, so floats suffice.
    """
    size, backward = len(site.model.stages), transposed(_scaled(site))
    if size > _MOST_STAGES:
        raise TooLarge(f"it is worked out for up to {_MOST_STAGES} stages")
    period = leading_period(growth.dominant(site))
    projector, noise = _projector(site, period), mp.mpf(10) ** -(site.digits + 3)
    cycle = [[mp.fsum(column) for column in zip(*projector, strict=True)]]
    while len(cycle) < period:
        cycle.append(multiply(backward, cycle[-1]))
    limit = max(map(max, cycle))
    gaps = np.array([[mp.chop(one / limit - 1, noise) for one in row] for row in cycle], dtype=float)
    lasting = [multiply(backward, row) for row in projector]
    fading = np.array(dense(_scaled(site), size), dtype=float) - np.array(lasting, dtype=float)
    first = np.array([mp.chop(1 - one, noise) for one in cycle[0]], dtype=float)
    time, last_digit = 0, max(float(noise), 1e-280)
    passed: dict[int, float] = {}
    for block in _errors(first, fading):
        times, sizes = np.arange(time, time + len(block)), np.abs(block).max(axis=1)
        excess = (gaps[times % period] + block / float(limit)).max(axis=1)
        seen = np.flatnonzero((excess >= -1e-13 * sizes / float(limit)) & ((sizes > last_digit) | (times < period)))
        passed |= {int(times[place]): excess[place] for place in seen[np.argsort(-excess[seen], kind="stable")[:3]]}
        time += len(block)
        has_passed = sizes[-1] < 0.5 and max(passed.values(), default=-1) > 2 * sizes[-1]
        if has_passed or (sizes[-1] < last_digit and time >= period):
            break
        if time > _MOST_STEPS:
            raise TooLarge("the transient fades too slowly to follow")
    highest = max(passed.values(), default=0)
    close = sorted(step for step, excess in passed.items() if excess >= highest - 1e-10 * abs(highest) - 1e-15)[:3]
    values = {step: _bound_at(site, step) for step in close}
    for step, value in values.items():
        if value >= max(limit, *values.values()) * (1 - noise):
            return Peak(value, step, False)
    phase = max(range(period), key=lambda place: max(cycle[place]))
    return Peak(limit, (time // period + 1) * period + phase, True)


def hilbert_distance(first: Sequence[Real], second: Sequence[Real]) -> Real:
    """Hilbert's projective distance between two populations."""
    pairs = list(zip(first, second, strict=True))
    if min(*first, *second) < 0 or not any(first) or not any(second):
        raise Undefined("the distance is between populations, which have no negative entry and are not empty")
    if any(bool(one) != bool(other) for one, other in pairs):
        raise Undefined("the distance is infinite, because one vector has a 0 where the other does not")
    logarithms = [mp.log(one / other) for one, other in pairs if one]
    return max(logarithms) - min(logarithms)


def birkhoff_coefficient(site: Site, exponent: int) -> Real:
    """tanh(Δ/4), where Δ is the greatest distance between two populations that each began in a single stage."""
    stages, images = range(len(site.model.stages)), []
    for start in stages:
        state = [mp.mpf(stage == start) for stage in stages]
        for _ in range(exponent):
            state = multiply(matrix_entries(site), state)
        images.append(state)
    if not all(map(any, images)) or not all(map(any, zip(*images, strict=True))):
        raise Undefined("a row or a column is 0, so distances between positive populations are not defined after it")
    if not all(map(all, images)):
        return mp.mpf(1)
    logarithms, widest = [list(map(mp.log, image)) for image in images], mp.mpf(0)
    for one, other in itertools.combinations(logarithms, 2):
        gaps = [left - right for left, right in zip(one, other, strict=True)]
        widest = max(widest, max(gaps) - min(gaps))
    return mp.tanh(widest / 4)


def _signs(site: Site) -> list[np.ndarray]:
    return [spectrum.sign_matrix(matrix_entries(one), len(site.model.stages)) for one in environment_sites(site)]


@at_site
def positive_length(site: Site) -> int | None:
    """The least length at which every product of the environments' matrices is positive, or None."""
    signs = _signs(site)
    products, seen, length = {matrix.tobytes(): matrix for matrix in signs}, set(), 1
    while not all(matrix.all() for matrix in products.values()):
        if frozenset(products) in seen:
            return None
        if len(products) > _MOST_PATTERNS:
            raise TooLarge("the products have too many different patterns to multiply out")
        seen.add(frozenset(products))
        longer = (np.sign(factor @ matrix) for matrix in products.values() for factor in signs)
        products, length = {matrix.tobytes(): matrix for matrix in longer}, length + 1
    return length


def turns_positive(site: Site, word: Sequence[int]) -> bool:
    """Whether a sequence of environments, repeated past Wielandt's bound, gives a positive product."""
    signs, size = _signs(site), len(site.model.stages)
    product = np.eye(size, dtype=np.float32)
    for place in word:
        product = np.sign(signs[place] @ product)
    for _ in range(2 * size.bit_length()):
        product = np.sign(product @ product)
    return bool(product.all())
