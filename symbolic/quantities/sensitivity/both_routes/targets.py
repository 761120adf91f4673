"""Where a number reaches a level or is greatest, as one parameter moves."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from fractions import Fraction

import sympy

from symbolic.engine.boundaries import Scan, moved_to
from symbolic.engine.request import Request
from symbolic.engine.result import Kind
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.evaluation import is_real, to_fraction, to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real
from symbolic.numerics.differences import derivative
from symbolic.numerics.roots import bracketed, newton
from symbolic.numerics.scans import highest_bracket
from symbolic.numerics.site import Site, at_site
from symbolic.quantities.sensitivity.text import thresholds as text


class Target:
    """One number, which `kind` defines, as a function of one parameter."""

    def __init__(self, study: Study, parameter: sympy.Symbol, of: Request, kind: Kind) -> None:
        self.study, self.parameter, self.of, self.kind = study, parameter, of, kind
        self.expression = study.result(of).expression

    def moved(self, site: Site, value: Real) -> Site:
        """The site with the parameter at another value."""
        return moved_to(self.study, site, self.parameter, to_fraction(value), is_scouting=True)

    def number(self, site: Site) -> Real:
        """The number at a site, by the numerical route."""
        with site.precision():
            found = self.kind.numeric(site)
        if found is None or not is_real(found):
            raise Undefined(f"{self.of} has no real value")
        return found

    def root_near(self, expression: Expression, site: Site, start: Real) -> Real:
        """The value of the parameter at which a formula is 0, by Newton's method."""
        return newton(lambda point: [self.study.evaluate(expression, self.moved(site, point[0]))], [start])[0]

    def nearest_root(
        self, roots: Sequence[Expression], site: Site, numeric: Callable[[Site], Real]
    ) -> Expression | None:
        """Of several closed forms, the one that has the numerical value at a site, if any has."""
        misses = {}
        for root in roots:
            with contextlib.suppress(Undefined):
                misses[root] = abs(self.study.evaluate(root, site) - numeric(site))
        if not misses:
            return None
        best = min(misses, key=misses.__getitem__)
        return best if len(roots) == 1 or misses[best] < 1e-15 * abs(numeric(site)) else None


@at_site
def crossing_at(site: Site, target: Target, level: Fraction) -> Real:
    """The value of the parameter, nearest to the site's, at which the number equals a level."""
    found = Scan(target.study, site, target.parameter).nearest_zero(lambda one: target.number(one) - to_mpf(level))
    if found is None:
        raise Undefined(text.no_crossing(str(target.of), target.parameter.name, level))
    return found[0]


@at_site
def peak_at(site: Site, target: Target) -> Real:
    """The value of the parameter at which the number is greatest."""

    def slope(value: Real) -> Real:
        return derivative(target.number, target.moved(site, value), target.parameter)

    scan = Scan(target.study, site, target.parameter)
    ends = highest_bracket(lambda value: target.number(scan.roughly_at(value)), scan.points)
    if ends is None or not slope(mp.mpf(ends[0])) > 0 > slope(mp.mpf(ends[1])):
        raise Undefined(text.no_peak(str(target.of), target.parameter.name))
    return bracketed(slope, *map(mp.mpf, ends))
