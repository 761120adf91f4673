"""The greatest yield and the steepness, from the rules as algebra has composed and differentiated them."""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from symbolic.algebra.pieces import CORNERS
from symbolic.algebra.workspace import differentiate
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.dynamics import control_of
from symbolic.notation.evaluation import evaluate, to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Point, Real
from symbolic.numerics.site import Site, at_site, parameter_values
from symbolic.quantities.harvest.both_routes.optimum import best_at
from symbolic.quantities.harvest.facts import Best, Catch, Shape, control_range
from symbolic.quantities.harvest.formulas.curves import composed_catch, law_of
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics


def by_conditions(study: Study, values: Point, rough: Best) -> Catch:
    """The equilibrium that meets Lagrange's condition, or that of a corner or an end, solved in mpmath."""
    system, control = dynamics(study), control_of(study.model)
    with mp.workdps(10):
        start = [mp.mpf(entry) for entry in (*rough.point.state, rough.point.control)]
    unknowns, catch = [*system.variables, control], composed_catch(study)
    places = [place for place, entry in enumerate(start) if entry or unknowns[place] == control]
    equations = [system.changes[place] for place in places[:-1]]

    def point(factors: Sequence[Real]) -> Point:
        moved = {
            unknowns[place]: start[place] + factor * (start[place] or 1)
            for place, factor in zip(places, factors, strict=True)
        }
        return {**values, **dict(zip(unknowns, start, strict=True)), **moved}

    zeros = [mp.mpf(0)] * len(places)
    slopes = sympy.ImmutableMatrix(
        [[differentiate(one, unknowns[place]) for place in places] for one in (*equations, catch)]
    )
    if rough.shape is Shape.END:
        walls = [control - sympy.Rational(end) for end in control_range(study.model) if end is not None]
    else:
        corners = sympy.Tuple(*equations, catch).atoms(*CORNERS)
        walls = [one.args[0] - other for one in corners for other in one.args[1:] or (0,)]
    wall = None if rough.shape is Shape.PEAK else min(walls, key=lambda one: abs(evaluate(one, point(zeros))))

    def gaps(*factors: Real) -> list[Real]:
        here = point(factors)
        last = mp.det(mp.matrix(evaluate(slopes, here))) if wall is None else evaluate(wall, here)
        return [*evaluate(sympy.Tuple(*equations), here), last]

    try:
        found = point(list(mp.findroot(gaps, zeros, solver="mdnewton", verify=False, maxsteps=20)))
    except ZeroDivisionError:
        raise Undefined("the conditions for a greatest yield are singular here") from None
    return Catch(evaluate(catch, found), [found[one] for one in system.variables], to_mpf(found[control]))


@at_site
def second_point(site: Site, study: Study) -> Catch:
    """The point of the greatest yield by `by_conditions`, started from that of the numerical route."""
    return by_conditions(study, parameter_values(site), best_at(site))


def by_composed_law(study: Study, site: Site, recruits: Real, moved: Point | None = None) -> list[Real]:
    """The recruits from the whole stock and from a fifth of it, as shares of those that keep up the whole."""
    law, stock, spawners = law_of(study)
    whole = study.evaluate(spawners, site, moved) * recruits
    return [study.evaluate(law, site, {**(moved or {}), stock: whole / part}) / recruits for part in (1, 5)]
