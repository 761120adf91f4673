"""The direction in which a positive equilibrium leaves one that is just being invaded, by finding it close by."""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from symbolic.errors import Undefined
from symbolic.notation.evaluation import to_fraction, to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics import equilibria
from symbolic.numerics.differences import state_slopes
from symbolic.numerics.roots import newton
from symbolic.numerics.site import Site
from symbolic.numerics.spectrum import eigenvalues_of
from symbolic.quantities.equilibria.numeric.states import Space

_SMALL = mp.mpf(10) ** -12  # So few invaders that the terms after the first do not show.


def invasion_margin(site: Site, space: Space, state: Sequence[Real], invaders: Sequence[int]) -> Real:
    """The growth of some absent variables together when rare, which is positive if they spread."""
    columns = (state_slopes(site, space.system, state, column, decades=site.digits + 15) for column in invaders)
    block = [[column[row] for row in invaders] for column in columns]
    return max(map(mp.re, eigenvalues_of(block))) - (not space.is_flow)


def null_direction(site: Site, space: Space, state: Sequence[Real], invaders: Sequence[int]) -> list[Real]:
    """The direction of the eigenvalue that crosses, in the variables that the totals leave. The invaders rise in it."""
    slopes = mp.matrix(space.jacobian(site, state)) - (not space.is_flow) * mp.eye(len(space.places))
    _, sizes, directions = mp.svd_r(slopes)
    if len(sizes) > 1 and sizes[len(sizes) - 2] < 1e-15 * sizes[0]:
        raise Undefined("more than one eigenvalue lies on the boundary at the threshold")
    direction = [mp.chop(one, 1e-15) for one in directions[len(sizes) - 1, :]]
    lead = max(
        (one for place, one in zip(space.places, direction, strict=True) if place in invaders), key=abs, default=0
    )
    if not lead:
        raise Undefined("a conserved total takes out all the variables that invade")
    return [one / lead for one in direction]


def parameter_shift(
    site: Site, space: Space, state: Sequence[Real], direction: Sequence[Real], parameter: sympy.Symbol
) -> Real:
    """How far from its threshold the parameter must be, relatively, for a few invaders to be at equilibrium."""
    scale = _SMALL * (min(filter(None, state), default=1)) / max(map(abs, direction))
    start = [old + scale * way for old, way in zip(space.kept(state), direction, strict=True)]
    held, own = direction.index(1), to_mpf(site.values[parameter])
    free = [place for place, entry in enumerate(start) if entry]

    def changes(point: list[Real]) -> list[Real]:
        """The parameter stands in the place of the invader that is held."""
        moved = site.with_values({parameter: to_fraction(point[held])})
        found = equilibria.changes_at(moved, space.reduced, [*point[:held], start[held], *point[held + 1 :]])
        return [found[place] / start[place] for place in free]

    shift = newton(changes, [*start[:held], own, *start[held + 1 :]], moving=free)[held] / own - 1
    if abs(shift) < _SMALL**2 * 1e3:
        raise Undefined("the branch leaves the threshold straight up, as far as its first terms tell")
    return shift
