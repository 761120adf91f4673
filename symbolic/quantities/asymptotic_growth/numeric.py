"""Determinants and loops of a numerical matrix, and the identities that its dominant root and vectors satisfy."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import lru_cache

from symbolic import limits
from symbolic.engine.checking import Pairs
from symbolic.errors import TooLarge
from symbolic.models.graph import Link, transposed
from symbolic.notation.precision import mp
from symbolic.notation.types import Real, Scalar
from symbolic.numerics import chains, growth, spectrum
from symbolic.numerics.linear import Entries, determinant, multiply, restricted
from symbolic.numerics.site import Site, at_site, edge_rates, matrix_entries
from symbolic.quantities.asymptotic_growth.facts import Trend
from symbolic.quantities.life_cycle_graph.numeric import Pattern


def probes(site: Site) -> list[Scalar]:
    """Values of λ at which polynomials are compared: one above every root, and one off the real line among them."""
    scale = growth.growth_rate(site) or 1
    return [scale * mp.mpf(1.375), scale * mp.mpc(0.3125, 0.5625)]


def _whole_matrix(site: Site) -> tuple[Entries, int]:
    return (site.model.has_steps and chains.written_out(site)) or (matrix_entries(site), len(site.model.stages))


@at_site
def determinant_at(site: Site, probe: Scalar) -> Scalar:
    """det(λI − A) at one value of λ."""
    return determinant(*_whole_matrix(site), probe)


@at_site
def coefficients(site: Site) -> list[Real] | None:
    """The characteristic polynomial's coefficients, highest first; None except at the model's own values."""
    model = site.model
    if site.values != model.values or _whole_matrix(site)[1] > spectrum.LARGEST_SPECTRUM:
        return None
    if model.has_steps:
        whole = model.written_out(is_even=False)
        return spectrum.polynomial_coefficients(Site(whole, whole.values, site.digits))
    return spectrum.polynomial_coefficients(site)


def gains(site: Site, loops: Sequence[Sequence[int]]) -> list[Real]:
    """The product of the entries round each of some loops."""
    entries = matrix_entries(site)
    return [mp.fprod(entries.get((loop[at], loop[at - 1]), 0) for at in range(len(loop))) for loop in loops]


@lru_cache(maxsize=4)
def _count(links: tuple[Link, ...]) -> int:
    import networkx

    return sum(1 for _ in itertools.islice(networkx.simple_cycles(networkx.DiGraph(links)), limits.LOOPS + 1))


def loop_count(site: Site) -> int:
    """The number of loops, as networkx counts them."""
    if (count := _count(tuple(matrix_entries(site)))) > limits.LOOPS:
        raise TooLarge(f"the life cycle has more than {limits.LOOPS:,} loops")
    return count


def trend(site: Site) -> Trend:
    """Whether the population grows, shrinks or stays level."""
    if growth.is_stationary(site):
        return Trend.STEADY
    return Trend.GROWS if growth.growth_rate(site) > 1 else Trend.SHRINKS


def settles(site: Site) -> bool:
    """Whether one class alone grows fastest, and is not periodic. With chains, only a stay of one step shows that."""
    (stages, *others), model = growth.dominant(site).basic, site.model
    if model.has_steps:
        edges = zip(model.edges, edge_rates(site), strict=True)
        stays = (edge.source for edge, rate in edges if rate and edge.source == edge.target and edge not in model.steps)
        return not others and any(stage in stages for stage in stays)
    return not others and Pattern(len(stages), tuple(restricted(matrix_entries(site), stages))).period == 1


def renewing_rate(site: Site) -> Real:
    """λ. Raises Undefined if it is 0, and so is the root of no renewal equation."""
    growth.dominant(site).require_growth()
    return growth.growth_rate(site)


def enclosure(site: Site, rate: Real) -> Pairs:
    """Collatz and Wielandt's bounds on λ, the least and greatest (Aw)ᵢ/wᵢ, each paired with `rate`."""
    leading, bounds = growth.dominant(site), []
    for stages, pair in leading.pairs.items():
        block = leading.entries if len(leading.pairs) == 1 else restricted(leading.entries, stages)
        ratios = [new / old for new, old in zip(multiply(block, pair.vector), pair.vector, strict=True)]
        bounds.append((min(ratios), max(ratios)) if min(pair.vector) > 0 else (0, mp.inf))
    return [max(low for low, _ in bounds), max(high for _, high in bounds)], [rate, rate]


def stable_distribution_identities(site: Site, shares: list[Real]) -> Pairs:
    """The two sides of A w = λ w and of Σ w = 1. They agree if `shares` is the stable distribution."""
    rate = growth.growth_rate(site)
    following = multiply(growth.dominant(site).entries, shares)
    return [*following, mp.fsum(shares)], [*(rate * share for share in shares), mp.mpf(1)]


def reproductive_value_identities(site: Site, values: list[Real]) -> Pairs:
    """The two sides of v A = λ v and of its scaling. They agree if `values` are the reproductive values."""
    rate = growth.growth_rate(site)
    following = multiply(transposed(dict(growth.dominant(site).entries)), values)
    return [*following, next(filter(None, values))], [*(rate * value for value in values), mp.mpf(1)]


def from_roots(site: Site, roots: Sequence[Scalar]) -> list[Scalar]:
    """Π(z − λᵢ) at each probe."""
    return [mp.fprod(probe - root for root in roots) for probe in probes(site)]
