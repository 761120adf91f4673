"""Growth in random environments, in seasons and under demographic chance, from the model alone."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np

from symbolic.engine.scopes import random_matrices
from symbolic.errors import TooLarge, Undefined
from symbolic.models.dynamics import dynamics_of
from symbolic.models.graph import Link, transposed
from symbolic.models.parameters import Distribution
from symbolic.notation.evaluation import to_fraction, to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics import growth
from symbolic.numerics.cross_simulation import Draws
from symbolic.numerics.differences import slopes
from symbolic.numerics.environments import (
    environment_site,
    environment_sites,
    growth_rates,
    mean_matrix,
    numeric_chain,
    numeric_shares,
)
from symbolic.numerics.growth import Dominant
from symbolic.numerics.linear import dense, multiply, solve_dense
from symbolic.numerics.orbits import random_orbits, starting_state
from symbolic.numerics.rules import float_step, rule_values
from symbolic.numerics.simulation import Measurement, Progress, RandomLifeCycle, Setup, estimate, proportion
from symbolic.numerics.site import Site, at_site, matrix_entries
from symbolic.quantities.shared.facts import Extreme
from symbolic.quantities.stochasticity import numeric
from symbolic.quantities.stochasticity.facts import NoiseTerms, drawn

_LARGEST_JOINT = 400  # Stages times environments, which is the order of a dense system.
_NO_NOISE = 1e-30  # A smaller variance is rounding noise.
RUNS_TO_EXTINCTION = 10_000  # They give a chance to within 0.01.
_LONGEST_BURN_IN = 2_000  # Steps. A periodic life cycle would otherwise ask for no end of them.
_REPLICATES = 200  # Independent runs, whose spread gives the interval.
_BURN_IN = 500  # Steps that each run discards, so that it forgets its start.
_SPREAD = 0.01  # The relative spread of the runs' starts.


def _mean_logarithm(site: Site, values: Sequence[Real]) -> Real:
    if not all(values):
        raise Undefined("in one environment it takes the logarithm of 0, so it is −∞")
    terms = [share * mp.log(value) for share, value in zip(numeric_shares(site), values, strict=True)]
    return mp.chop(mp.fsum(terms), 1000 * mp.eps * max(map(abs, terms)))


def mean_log_growth(site: Site) -> Real:
    """The mean of ln λ over the environments."""
    return _mean_logarithm(site, growth_rates(site))


def one_step_bound(site: Site, extreme: Extreme) -> Real:
    """The mean logarithm of the least or most that one member of a stage leaves after a step."""
    pick, ones = min if extreme is Extreme.LEAST else max, [1] * len(site.model.stages)
    worth = [multiply(transposed(matrix_entries(one)), ones) for one in environment_sites(site)]
    return _mean_logarithm(site, list(map(pick, worth)))


@at_site
def noise_terms(site: Site) -> NoiseTerms:
    """τ² and κ of the small-noise approximation."""
    mean, shares, size = mean_matrix(site), numeric_shares(site), len(site.model.stages)
    mean.require_simple()
    rate, right = mean.value, mean.right
    left = [entry / mp.fdot(mean.left, right) for entry in mean.left]
    matrices = [matrix_entries(one) for one in environment_sites(site)]
    pushes = [[new - rate * old for new, old in zip(multiply(one, right), right, strict=True)] for one in matrices]
    gains = [mp.fdot(left, push) for push in pushes]
    variance = mp.fdot(shares, [gain**2 for gain in gains])
    if site.model.environments.independent or size == 1:
        return NoiseTerms(variance, mp.mpf(0))
    if size * len(shares) > _LARGEST_JOINT:
        raise TooLarge(f"the autocorrelation term is worked out for up to {_LARGEST_JOINT} stages times environments")
    # y_f = Σ_e P_ef (g_e + Q y_e): the expected displacement of the stage distribution on entering environment f.
    chain, stages, places = numeric_chain(site), range(size), range(len(shares))
    fading = {(i, j): mean.entries.get((i, j), 0) / rate - right[i] * left[j] for i in stages for j in stages}
    entries = {
        (then * size + row, now * size + column): chain[now][then] * entry
        for now in places
        for then in places
        for (row, column), entry in fading.items()
    }
    source = [
        mp.fsum(chain[now][then] * shares[now] * (pushes[now][row] - gains[now] * right[row]) for now in places)
        for then in places
        for row in stages
    ]
    (displaced,) = solve_dense(entries, 1, [source])
    images = [multiply(matrices[then], displaced[then * size : (then + 1) * size]) for then in places]
    return NoiseTerms(variance, mp.fsum(mp.fdot(left, image) for image in images))


def second_order(rate: Real, terms: NoiseTerms) -> Real:
    """The small-noise approximation, from λ̄ and its two terms."""
    return mp.log(rate) + (terms.lagged - terms.variance / 2) / rate**2


def scalar_variance(site: Site) -> Real:
    """σ² where the matrices are multiples of one another, by the chain's fundamental matrix (I − P + 1π)⁻¹."""
    shares, mean = numeric_shares(site), mean_log_growth(site)
    gaps = [mp.log(rate) - mean for rate in growth_rates(site)]
    rows = enumerate(numeric_chain(site))
    entries = {(now, then): chance - shares[then] for now, row in rows for then, chance in enumerate(row)}
    (ahead,) = solve_dense(entries, 1, [gaps])
    return mp.fdot(shares, [gap * (2 * later - gap) for gap, later in zip(gaps, ahead, strict=True)])


def require_noise(variance: Real) -> None:
    """Raise Undefined if a variance is 0."""
    if not variance > _NO_NOISE:
        raise Undefined("σ² is 0, so the path is not random")


def first_passage(rate: Real, variance: Real, distance: Real, horizon: int | None) -> Real:
    """The chance that a Brownian motion falls by a distance: by a time, from the density of that time, or ever."""
    require_noise(variance)
    if horizon is None:
        return mp.exp(-2 * rate / variance) ** distance if rate > 0 else mp.mpf(1)

    def density(time: Real) -> Real:
        return distance * mp.npdf(-distance, rate * time, mp.sqrt(variance * time)) / time

    mode = 2 * distance**2 / (3 * variance + mp.sqrt(9 * variance**2 + 4 * (rate * distance) ** 2))
    peak = min(mode, mp.mpf(horizon))
    width, height = peak * mp.sqrt(variance * peak) / distance, density(peak)
    marks = {peak + sign * width * 4**power for sign in (-1, 1) for power in range(6)} | {peak}
    points = [0, *sorted(mark for mark in marks if 0 < mark < horizon), horizon]
    return height * mp.quad(lambda time: density(time) / height, points)


def _positive(vector: Sequence[Real]) -> np.ndarray:
    """No class is left out, since one that is slower in the mean matrix may be the faster under noise."""
    scaled = np.array([float(entry / max(vector)) for entry in vector])
    return np.where(scaled > 0, scaled, scaled[scaled > 0].min())


@at_site
def setup(site: Site) -> Setup:
    """The starting vectors and the burn-in of a simulation.

    The cohorts of a periodic life cycle never mix, and the luckiest of them would bias a run. One is followed.
    """
    model = site.model
    mean = growth.dominant(site) if random_matrices(model) else mean_matrix(site)
    mean.require_simple()
    moduli = np.sort(np.abs(np.linalg.eigvals(np.array(dense(mean.entries, len(mean.names)), dtype=float))))
    forgetting = math.log(moduli[-1] / moduli[-2]) if len(moduli) > 1 and moduli[-2] else math.inf
    chain = model.environments.chain if model.environments else ()
    can_repeat = any(row[place] != 0 for place, row in enumerate(chain))
    is_in_step = not can_repeat and model.environments is not None and model.environments.has_order
    cohort = mean.basic[0][0] if forgetting < 1e-9 and not is_in_step else None
    burn_in = int(min(max(8 / (forgetting + 1e-9), 50), _LONGEST_BURN_IN))
    return Setup(site, _positive(mean.right), _positive(mean.left), burn_in, cohort)


def entry_elasticities(site: Site, steps: int, seed: int, progress: Progress) -> Measurement:
    """The simulated elasticity of λ_s to each entry."""
    model = site.model
    shares = RandomLifeCycle(site).elasticities(setup(site), steps, seed, model.rates, progress)
    cells = np.zeros((len(model.stages), len(model.stages), shares.shape[1]))
    np.add.at(cells, ([edge.target for edge in model.edges], [edge.source for edge in model.edges]), shares)
    return estimate(cells)


def share_fallen(site: Site, threshold: float, horizon: int, seed: int, progress: Progress) -> Measurement:
    """The share of simulated populations that fall to a threshold within some steps."""
    has_fallen = np.zeros(RUNS_TO_EXTINCTION, dtype=bool)
    for step, totals in enumerate(RandomLifeCycle(site).log_totals(horizon, RUNS_TO_EXTINCTION, seed)):
        has_fallen |= totals <= math.log(threshold) + 1e-12
        progress(f"simulating: {100 * step // horizon}%")
    return proportion(int(has_fallen.sum()), RUNS_TO_EXTINCTION)


def _seasons(site: Site) -> list[dict[Link, Real]]:
    return [matrix_entries(environment_site(site, place)) for place in site.model.environments.cycle]


def _followed(matrices: Sequence[dict[Link, Real]], size: int) -> dict[Link, Real]:
    entries = {}
    for start in range(size):
        state = [int(stage == start) for stage in range(size)]
        for matrix in matrices:
            state = multiply(matrix, state)
        entries.update({(stage, start): amount for stage, amount in enumerate(state) if amount})
    return entries


@at_site
def whole_cycle(site: Site) -> Dominant:
    """The leading part of the product of the seasons' matrices."""
    return Dominant(_followed(_seasons(site), len(site.model.stages)), site.model.stages)


def season_slopes(site: Site, turns: Sequence[int]) -> list[list[Real]]:
    """The sensitivity of the growth per cycle to each entry of the matrix at some turns, by differences."""
    whole_cycle(site).require_simple()
    size = len(site.model.stages)

    def growth_rate(link: Link, fine: Site, step: Fraction) -> list[Real]:
        if not step:
            return [whole_cycle(fine).value]
        matrices = [
            matrix | {link: matrix.get(link, 0) + to_mpf(step)} if turn in turns else matrix
            for turn, matrix in enumerate(_seasons(fine))
        ]
        return [Dominant(_followed(matrices, size), site.model.stages, whole_cycle(fine)).value]

    return [[slopes(partial(growth_rate, (row, column)), site)[0] for column in range(size)] for row in range(size)]


def _expected(function: Callable[[Real], Real], law: Distribution) -> Real:
    """By quadrature over a uniform or a normal score. For a normal one, equal steps converge fastest."""
    first, second, digits = to_mpf(law.first), to_mpf(law.second), mp.dps
    if law.family == "uniform":
        return mp.quad(function, [first, second]) / (second - first)
    outer, step = mp.exp if law.family == "lognormal" else mp.mpf, 2 / mp.sqrt(digits)
    reach = int((min(second, 25) + 3 * mp.sqrt(digits)) / step)
    scores = [step * place for place in range(-reach, reach + 1)]
    return step * mp.fsum(function(outer(first + second * score)) * mp.npdf(score) for score in scores)


@lru_cache(maxsize=64)
def _nodes(law: Distribution, precision: int) -> list[tuple[Real, Real]]:
    """Values and weights that give the right mean of a parameter, and of its logarithm where that has a formula."""
    first, second = to_mpf(law.first), to_mpf(law.second)
    if law.family == "beta":
        return [(mp.beta(first + 1, second) / mp.beta(first, second), 1)]
    if law.family == "gamma":
        return [(second * mp.gammaprod([first + 1], [first]), 1)]
    mean = _expected(mp.mpf, law)
    if law.family == "normal" or (law.family == "uniform" and law.first <= 0):
        return [(mean, 1)]
    side = (_expected(mp.log, law) - mp.log(mean)) / mp.log(mp.mpf(15) / 16)
    return [(mean * 3 / 4, side), (mean, 1 - 2 * side), (mean * 5 / 4, side)]


def _weighted_sites(site: Site) -> Iterator[tuple[Real, Site]]:
    laws = drawn(site.model)
    if not laws:
        yield from zip(numeric_shares(site), environment_sites(site), strict=True)
        return
    for nodes in itertools.product(*(_nodes(law, mp.prec) for law in laws.values())):
        values = {symbol: to_fraction(value) for symbol, (value, _) in zip(laws, nodes, strict=True)}
        yield mp.fprod(weight for _, weight in nodes), site.with_values(values, is_near=False)


def balanced_mean(site: Site) -> Real:
    """The size at which the mean logarithm of the growth is 0, from that mean at two sizes."""
    system, logarithms = dynamics_of(site.model), []
    for size in map(mp.mpf, (1, 2)):
        pairs = [(weight, rule_values(one, system, [size])[0] / size) for weight, one in _weighted_sites(site)]
        if not all(growth > 0 for _, growth in pairs):
            raise Undefined("some environments wipe the population out")
        logarithms.append(mp.fsum(weight * mp.log(growth) for weight, growth in pairs))
    start, slope = 2 * logarithms[0] - logarithms[1], logarithms[0] - logarithms[1]
    if start <= 0 or slope <= 0:
        raise Undefined("the population does not persist: the logarithm of its growth when rare has no positive mean")
    return start / slope


def _length(steps: int) -> int:
    return max(steps // _REPLICATES, 10)


def simulated_means(site: Site, steps: int, seed: int, progress: Progress) -> Measurement:
    """The simulated long-run mean of each variable."""
    length, totals = _length(steps), np.zeros((len(site.model.variables), _REPLICATES))
    orbits = random_orbits(site, dynamics_of(site.model), _REPLICATES, seed, spread=_SPREAD)
    for number, (state, _) in enumerate(itertools.islice(orbits, _BURN_IN, _BURN_IN + length)):
        totals += state
        progress(f"simulating: {100 * number // length}%")
    return estimate(totals / length)


def resimulated_means(site: Site, steps: int, seed: int) -> Measurement:
    """The same over the same steps, with another sampler and other starts."""
    draws, length = Draws(site, _REPLICATES // 2, seed), _length(steps)
    step = float_step(dynamics_of(site.model), draws.constants)
    state = np.outer(starting_state(site), np.linspace(1 - _SPREAD, 1 + _SPREAD, draws.shape[1]))
    rows = (
        {symbol: block[row] for symbol, block in values.items()} for values in draws for row in range(draws.shape[0])
    )
    totals = np.zeros_like(state)
    for number, values in enumerate(itertools.islice(rows, _BURN_IN + length)):
        if number >= _BURN_IN:
            totals += state
        state = step(state, values)
    if not np.isfinite(totals).all():
        raise Undefined("some orbits grow without bound, or leave the states at which the rules are defined")
    return estimate(totals / length)


def sample_variance(totals: np.ndarray) -> Measurement:
    """The variance of a sample, with its interval."""
    squares = (totals - totals.mean()) ** 2
    scale = squares.max() or 1
    return Measurement(*(part * scale for part in estimate(squares / scale)))


def chance_with_interval(chance: Callable[[Real, Real], Real], rate: Measurement, variance: Measurement) -> Measurement:
    """A chance that depends on an estimated rate and variance, with its interval.

    The interval is the most that either estimate's own interval moves the chance, summed in squares.
    """
    mean, noise = to_mpf(rate.value), to_mpf(variance.value)
    numeric.require_noise(mp.chop(noise, 1e-12))
    value = chance(mean, noise)
    by_rate = max(abs(chance(mean + sign * rate.interval, noise) - value) for sign in (-1, 1))
    noises = (noise + variance.interval, max(noise - variance.interval, noise / 10))
    return Measurement(value, mp.hypot(by_rate, max(abs(chance(mean, other) - value) for other in noises)))


def cycle_rows(site: Site) -> list[list[Real]]:
    """The matrix of one whole cycle, by rows."""
    return dense(whole_cycle(site).entries, len(site.model.stages))
