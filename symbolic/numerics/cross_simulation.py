"""Second methods for simulated values. They share no sampler and no recursion with simulation.py.

Growth is followed backward in time, by a row vector, and an elasticity is a difference with common random numbers.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
import sympy

from symbolic.errors import Undefined
from symbolic.models.dynamics import Dynamics
from symbolic.models.parameters import Distribution
from symbolic.notation.floats import float_function
from symbolic.notation.types import Expression
from symbolic.numerics.orbits import BURN_IN, ESCAPES, REPLICATES, starting_state
from symbolic.numerics.rules import float_step
from symbolic.numerics.simulation import Measurement, Setup, estimate, proportion, rate_and_variance
from symbolic.numerics.site import Site

_CHUNK = 32  # Steps that are drawn at once.
_NUDGE = 1e-6  # The relative change of a difference along common draws.
_MOST_NUDGED_ENTRIES = 24  # Each takes a simulation of its own.
_RUNS = 5_000  # Populations that are followed to a threshold.


class Draws:
    """The values of the parameters that vary, in arrays of some steps by the replicates."""

    def __init__(self, site: Site, replicates: int, seed: int, *, is_backward: bool = False) -> None:
        model = site.model
        self.site, self.shape, self.is_backward = site, (_CHUNK, replicates), is_backward
        self.chance = np.random.Generator(np.random.SFC64(seed))
        self.environments = model.environments if model.environments and model.environments.has_order else None
        self.members = self.environments.members if self.environments else ()
        self.laws = {one.symbol: one.distribution for one in model.parameters if one.distribution}
        self.varying = sorted({*self.laws, *(symbol for member in self.members for symbol in member.values)}, key=str)
        self.constants: dict[sympy.Symbol, Fraction] = {
            symbol: value for symbol, value in site.values.items() if symbol not in self.varying
        }

    def _places(self) -> Iterator[np.ndarray]:
        if self.environments is None or self.environments.cycle:
            cycle = self.environments.cycle if self.environments else (0,)
            for place in itertools.cycle(cycle[::-1] if self.is_backward else cycle):
                yield np.full(self.shape[1], place)
            return
        chain = np.array([[float(self.site.value(chance)) for chance in row] for row in self.environments.chain])
        shares = np.linalg.solve(np.eye(len(chain)) - chain.T + 1, np.ones(len(chain)))
        ladder = np.cumsum(chain.T * shares / shares[:, None] if self.is_backward else chain, axis=1)
        places = self.chance.choice(len(chain), self.shape[1], p=shares)
        while True:
            yield places
            places = (ladder[places] > self.chance.random((self.shape[1], 1)) * (1 - 1e-12)).argmax(axis=1)

    def _drawn(self, law: Distribution) -> np.ndarray:
        first, second = float(law.first), float(law.second)
        if law.family == "uniform":
            return first + (second - first) * self.chance.random(self.shape)
        if law.family in ("normal", "lognormal"):
            normal = first + second * self.chance.standard_normal(self.shape)
            return normal if law.family == "normal" else np.exp(normal)
        gamma = self.chance.standard_gamma(first, self.shape)
        return gamma * second if law.family == "gamma" else gamma / (gamma + self.chance.gamma(second, 1, self.shape))

    def __iter__(self) -> Iterator[dict[sympy.Symbol, np.ndarray]]:
        stream = self._places()
        while True:
            places, values = np.array(list(itertools.islice(stream, _CHUNK))), {}
            for symbol in self.varying:
                law = self.laws.get(symbol)
                values[symbol] = self._drawn(law) if law else np.full(self.shape, float(self.site.values[symbol]))
                for place, member in enumerate(self.members):
                    if symbol in member.values:
                        values[symbol][places == place] = float(self.site.value(member.values[symbol]))
            yield values

    def rates(self, nudged: sympy.Symbol | None = None) -> Iterator[np.ndarray]:
        """At each step, the rates by edge, variant and replicate. A second variant has one parameter raised."""
        rates = self.site.model.rates
        variants = [rates]
        if nudged is not None:
            variants.append([rate.xreplace({nudged: nudged * (1 + sympy.Rational(_NUDGE))}) for rate in rates])
        functions = {rate: float_function(rate, self.constants) for variant in variants for rate in variant}
        rows = np.array([[list(functions).index(rate) for rate in variant] for variant in variants]).T
        for values in self:
            table = np.array([np.broadcast_to(function(values), self.shape) for function in functions.values()])
            yield from (table[:, step][rows] for step in range(_CHUNK))


class _Adder:
    """Sums what stands on the edges by one of their ends."""

    def __init__(self, ends: list[int], size: int) -> None:
        self.order, self.size = np.argsort(ends, kind="stable"), size
        self.stages, self.starts = np.unique(np.sort(ends), return_index=True)

    def __call__(self, amounts: np.ndarray) -> np.ndarray:
        sums = np.zeros((self.size, *amounts.shape[1:]))
        sums[self.stages] = np.add.reduceat(amounts[self.order], self.starts)
        return sums


def _backward(setup: Setup, rates: Iterator[np.ndarray], length: int) -> np.ndarray:
    """At each step after the burn-in, the logarithm of the growth of the row vector, by variant and replicate."""
    edges, logarithms = setup.site.model.edges, []
    add, targets = _Adder([edge.source for edge in edges], len(setup.left)), [edge.target for edge in edges]
    worth = setup.start(setup.left)[:, None, None]
    for current in itertools.islice(rates, setup.burn_in + length):
        worth = add(worth[targets] * current)
        growth = np.einsum("i,ijk->jk", setup.right, worth)
        worth /= growth
        logarithms.append(np.log(growth))
    return np.array(logarithms[setup.burn_in :])


def growth(setup: Setup, steps: int, seed: int) -> tuple[Measurement, Measurement]:
    """log λ_s and σ², from a quarter as many runs of the same length. The intervals allow for the ends of a run."""
    replicates, length = setup.growth_runs(min(steps, 10_000_000))
    draws = Draws(setup.site, max(replicates // 4, 32), seed, is_backward=True)
    logarithms = _backward(setup, draws.rates(), length)[:, 0]
    (rate, variance), swing = rate_and_variance(logarithms.sum(axis=0), length), logarithms.std()
    return (
        Measurement(rate.value, math.hypot(rate.interval, swing / length)),
        Measurement(variance.value, math.hypot(variance.interval, (4 * swing**2 + 1e-6) / length)),
    )


def _slopes(setup: Setup, rates: Iterator[np.ndarray], length: int) -> Measurement:
    totals = _backward(setup, rates, length).mean(axis=0)
    value, interval = estimate((totals[1:] - totals[0]) / math.log1p(_NUDGE))
    return Measurement(value, np.hypot(interval, (1 + np.abs(value)) / (2 * length)))


def parameter_elasticity(setup: Setup, parameter: sympy.Symbol, steps: int, seed: int) -> Measurement:
    """The elasticity of λ_s to a parameter, by a difference along common draws."""
    replicates, length = setup.elasticity_runs(steps)
    value, interval = _slopes(setup, Draws(setup.site, replicates, seed, is_backward=True).rates(parameter), length)
    return Measurement(np.asarray(value)[0], np.asarray(interval)[0])


def entry_elasticities(setup: Setup, steps: int, seed: int) -> Measurement:
    """The same for each entry. Of many, some are taken at even spacing, and the rest get no interval."""
    model, (_, length) = setup.site.model, setup.elasticity_runs(steps)
    links = sorted({(edge.target, edge.source) for edge in model.edges})
    chosen = links[:: math.ceil(len(links) / _MOST_NUDGED_ENTRIES)]
    factors = [[1, *(1 + _NUDGE * (link == (edge.target, edge.source)) for link in chosen)] for edge in model.edges]
    scale = np.array(factors)[:, :, None]
    stream = (rates * scale for rates in Draws(setup.site, 12, seed, is_backward=True).rates())
    values, intervals = np.zeros((2, len(model.stages), len(model.stages)))
    intervals[tuple(np.transpose(links))] = np.inf
    values[tuple(np.transpose(chosen))], intervals[tuple(np.transpose(chosen))] = _slopes(setup, stream, length)
    return Measurement(values, intervals)


def share_fallen(site: Site, threshold: float, horizon: int, seed: int) -> Measurement:
    """The numbers themselves are projected, in units of the threshold. One that passes 10^200 is held there."""
    edges = site.model.edges
    add, sources = _Adder([edge.target for edge in edges], len(site.model.stages)), [edge.source for edge in edges]
    numbers = np.array([float(entry) / threshold for entry in site.model.initial])[:, None, None]
    lowest = np.full(_RUNS, np.inf)
    for rates in itertools.islice(Draws(site, _RUNS, seed).rates(), horizon):
        numbers = np.minimum(add(numbers[sources] * rates), 1e200)
        lowest = np.minimum(lowest, numbers.sum(axis=0)[0])
    return proportion(int((lowest <= 1 + 1e-12).sum()), _RUNS)


def lyapunov_exponent(
    site: Site, system: Dynamics, jacobian: Sequence[Expression], steps: int, seed: int
) -> Measurement:
    """The Lyapunov exponent, from the norm of a product of Jacobians, whose formulas are given by rows."""
    order, length = len(system.variables), max(steps // REPLICATES, 10)
    draws = Draws(site, REPLICATES, seed)
    step, slopes = (
        float_step(system._replace(rules=tuple(rules)), draws.constants) for rules in (system.rules, jacobian)
    )
    values = ({symbol: rows[row] for symbol, rows in chunk.items()} for chunk in draws for row in range(_CHUNK))
    states = np.outer(starting_state(site), np.ones(REPLICATES)) * draws.chance.uniform(0.99, 1.01, (order, REPLICATES))
    products, logarithms = np.tile(np.eye(order), (REPLICATES, 1, 1)), []
    for drawn in itertools.islice(values, BURN_IN + length):
        products = slopes(states, drawn).T.reshape(REPLICATES, order, order) @ products
        norms = np.sqrt((products**2).sum(axis=(1, 2)))
        products = np.where(norms[:, None, None] > 0, products / norms[:, None, None], np.eye(order))
        logarithms.append(np.log(norms))
        states = step(states, drawn)
    found = estimate(np.mean(logarithms[BURN_IN:], axis=0))
    if not np.isfinite(found.value):
        raise Undefined(ESCAPES)
    return found._replace(interval=found.interval + 1 / length)  # The norm differs from its trend by a bounded factor.
