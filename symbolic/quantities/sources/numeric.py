"""Elasticities by differences and by least squares, and the entropy from its definition."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy

from symbolic.models.graph import Link
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics import differences, growth
from symbolic.numerics.linear import solve_dense
from symbolic.numerics.site import Site, at_site, matrix_entries
from symbolic.quantities.sources.facts import Transition, type_of


def by_type(site: Site) -> list[Real]:
    """All the rates of one type are raised by a hair."""
    growth.dominant(site).require_simple()
    leading, shares = set(growth.dominant(site).basic[0]), []
    edges = [edge for edge in site.model.edges if leading.issuperset((edge.source, edge.target))]
    for kind in Transition:
        rates = {((edge.target, edge.source), edge.kind): 1 for edge in edges if type_of(edge) is kind}
        slope = differences.along(growth.growth_rate, site, differences.scaled(rates)) if rates else 0
        shares.append(slope / growth.growth_rate(site))
    return shares


@at_site
def entry_elasticities(site: Site) -> dict[Link, Real]:
    (left, right), rate = growth.scaled_eigenvectors(site), growth.growth_rate(site)
    return {link: left[link[0]] * entry * right[link[1]] / rate for link, entry in matrix_entries(site).items()}


def by_loop(site: Site, loops: Sequence[Sequence[Link]]) -> list[Real]:
    """By least squares over all the entries. A loop with an entry that has no elasticity has none."""
    elasticities = entry_elasticities(site)
    alive = [links for links in loops if all(elasticities.get(link) for link in links)]
    overlaps = {
        (row, column): -mp.mpf(len(set(first) & set(second)))
        for row, first in enumerate(alive)
        for column, second in enumerate(alive)
    }
    (found,) = solve_dense(overlaps, 0, [[mp.fsum(map(elasticities.get, links)) for links in alive]])
    return [len(links) * found[alive.index(links)] if links in alive else mp.mpf(0) for links in loops]


def entropy(site: Site) -> Real:
    """Of the chain that traces an ancestry back: p_ij is the share of stage i that came from stage j."""
    (left, right), rate, total = growth.scaled_eigenvectors(site), growth.growth_rate(site), mp.mpf(0)
    for (row, column), entry in matrix_entries(site).items():
        if left[row] and right[column]:
            share = entry * right[column] / (rate * right[row])
            total -= 0 if growth.is_close(share, 1) else left[row] * right[row] * share * mp.log(share, 2)
    return total


@at_site
def slope(site: Site, parameter: sympy.Symbol) -> Real:
    growth.dominant(site).require_simple()
    return differences.derivative(growth.growth_rate, site, parameter)


def standard_error(site: Site, errors: Mapping[sympy.Symbol, sympy.Rational]) -> Real:
    return mp.norm([to_mpf(error) * slope(site, parameter) for parameter, error in errors.items()])
