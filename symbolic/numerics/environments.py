"""The model in each environment, the environments' long-run shares, and the matrices that are made of them."""

from __future__ import annotations

from collections.abc import Sequence

from symbolic.models.graph import Link
from symbolic.notation.evaluation import exact, to_fraction, to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics import growth
from symbolic.numerics.growth import Dominant
from symbolic.numerics.site import Site, at_site, matrix_entries


@at_site
def environment_site(site: Site, place: int) -> Site:
    """The site with the values of one environment."""
    values = {}
    for symbol, formula in site.model.environments.members[place].values.items():
        rational = exact(site.model.expand(formula), site.values)
        values[symbol] = to_fraction(site.value(formula)) if rational is None else rational
    return site.with_values(values, is_near=False)


def environment_sites(site: Site) -> list[Site]:
    """A site for each environment."""
    return [environment_site(site, place) for place in range(len(site.model.environments.members))]


def growth_rates(site: Site) -> list[Real]:
    """λ of each environment's matrix."""
    return [growth.growth_rate(one) for one in environment_sites(site)]


@at_site
def numeric_chain(site: Site) -> list[list[Real]]:
    """The chances that one environment follows another, with a row for the present one."""
    return [[site.value(chance) for chance in row] for row in site.model.environments.chain]


@at_site
def numeric_shares(site: Site) -> list[Real]:
    """The long-run share of each environment."""
    environments = site.model.environments
    if not environments.chain:
        return list(map(to_mpf, environments.fixed_shares))
    rows = enumerate(numeric_chain(site))
    entries = {(then, now): chance for now, row in rows for then, chance in enumerate(row) if chance}
    vector = Dominant(entries, environments.names).right
    return [entry / mp.fsum(vector) for entry in vector]


def mixture(site: Site, weights: Sequence[Real]) -> Dominant:
    """The leading part of a weighted sum of the environments' matrices."""
    entries: dict[Link, Real] = {}
    for weight, one in zip(weights, environment_sites(site), strict=True):
        if weight:
            for link, entry in matrix_entries(one).items():
                entries[link] = entries.get(link, 0) + weight * entry
    return Dominant(entries, site.model.stages)


@at_site
def mean_matrix(site: Site) -> Dominant:
    """The leading part of the mean of the environments' matrices, each weighted by its share."""
    return mixture(site, numeric_shares(site))


@at_site
def joint_matrix(site: Site) -> Dominant:
    """The leading part of the matrix that moves the mean numbers by stage and environment."""
    size, entries = len(site.model.stages), {}
    for now, row in enumerate(numeric_chain(site)):
        for then, chance in enumerate(row):
            if chance:
                for (target, source), entry in matrix_entries(environment_site(site, now)).items():
                    entries[then * size + target, now * size + source] = chance * entry
    names = [f"{stage} in {name}" for name in site.model.environments.names for stage in site.model.stages]
    return Dominant(entries, names)
