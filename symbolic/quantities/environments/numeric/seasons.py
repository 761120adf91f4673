"""The growth over a cycle of seasons, by following one member of each stage through it."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from symbolic.models.graph import Link
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.types import Real
from symbolic.numerics.differences import slopes
from symbolic.numerics.growth import Dominant
from symbolic.numerics.linear import multiply
from symbolic.numerics.site import Site, at_site, matrix_entries
from symbolic.quantities.environments.numeric.matrices import environment_site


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
    return Dominant(_followed(_seasons(site), len(site.model.stages)), site.model.stages)


def season_slopes(site: Site, turns: Sequence[int]) -> list[list[Real]]:
    """By a difference in each entry of the matrix that acts at these turns."""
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
