"""Where a condition on the parameters turns from true to false, and the check on both sides of that."""

from __future__ import annotations

import contextlib
import copy
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction

import sympy

from symbolic.engine.evaluation import formula_value
from symbolic.engine.setting import Setting, once
from symbolic.errors import Undefined
from symbolic.notation.evaluation import is_real, to_fraction
from symbolic.notation.precision import mp
from symbolic.notation.types import Condition, Expression, Real
from symbolic.numerics.roots import bracketed
from symbolic.numerics.sampling import requirements, sample_points
from symbolic.numerics.scans import Bracket, nearest_crossing, scan_grid, turning_points
from symbolic.numerics.site import Site

Test = Callable[[Site], bool]
# Each site costs a numerical verdict, so these keep the check of a condition to a fraction of a second.
_MOST_BOUNDARIES = 4
_MOST_PARAMETERS = 10  # Each one that is moved takes a scan.
_MOST_FAR = 12  # Far points that are tried for one condition.
_MOST_SLOW = 4  # Where the condition itself needs a search for a root.
_REACH = 150  # The factor by which one parameter is moved.
_ROUGH_DIGITS = 20  # Enough to place a boundary, and far quicker than the working precision.


@once
def _requirements(study: Setting) -> list[Expression]:
    return requirements(study.model, {})


def moved_to(study: Setting, site: Site, parameter: sympy.Symbol, value: Real, *, is_scouting: bool = False) -> Site:
    """The site with one parameter changed, which must leave the rates positive and the assumptions true."""
    moved = site.with_values({parameter: Fraction(value)}, is_near=False)
    moved.is_scouting = is_scouting
    if not all(
        is_real(margin := moved.value(need)) and margin > 0 for need in _requirements(study) if need.has(parameter)
    ):
        raise Undefined("the parameters are out of range")
    return moved


def scan_points(study: Setting, site: Site, parameter: sympy.Symbol) -> list[float]:
    """Values inside a parameter's range, up to five decades from its own."""
    own, bounds = float(site.values[parameter]), study.model.parameter(parameter.name).bounds
    return [
        point
        for point in scan_grid(site, parameter)
        if point == own
        or (point not in bounds and abs(point) < 1e5 * (abs(own) or 1) and not 0 < abs(point) < 1e-5 * abs(own))
    ]


class Scan:
    """The sites that one parameter passes through as it moves from a site."""

    def __init__(self, study: Setting, site: Site, parameter: sympy.Symbol) -> None:
        self.study, self.site, self.parameter = study, site, parameter
        self._rough = Site(site.model, site.values, _ROUGH_DIGITS)

    @property
    def points(self) -> list[float]:
        """The values that the parameter is tried at, in increasing order."""
        return scan_points(self.study, self.site, self.parameter)

    def at(self, value: Real) -> Site:
        """The site with the parameter at a value. Raises Undefined if that is out of range."""
        return moved_to(self.study, self.site, self.parameter, to_fraction(value), is_scouting=True)

    def roughly_at(self, value: Real) -> Site:
        """The same site with fewer digits, for a search."""
        return moved_to(self.study, self._rough, self.parameter, to_fraction(value), is_scouting=True)

    def nearest_zero(self, function: Callable[[Site], Real]) -> tuple[Real, float] | None:
        """The nearest value at which a function passes through 0, and a point just above it. None if there is none."""
        start = float(self.site.values[self.parameter])
        if (ends := nearest_crossing(lambda value: function(self.roughly_at(value)), self.points, start)) is None:
            return None
        return bracketed(lambda value: function(self.at(value)), *map(mp.mpf, ends)), ends[1]

    def turns(self, test: Test) -> Iterator[Bracket]:
        """Brackets in which a test changes its answer, the nearest first. Each starts at its nearer end."""

        def answer(value: float) -> bool:
            moved = moved_to(self.study, self._rough, self.parameter, value, is_scouting=True)
            with moved.precision():
                return test(moved)

        points = self.points
        own = points.index(float(self.site.values[self.parameter]))
        below, above = itertools.pairwise(points[own::-1]), itertools.pairwise(points[own:])
        outward = (pair for pairs in itertools.zip_longest(below, above) for pair in pairs if pair)
        return turning_points(answer, outward, 1e-3)


def far_sites(study: Setting) -> Iterator[Site]:
    """Seeded sites that lie decades apart, for what may be right in one region and wrong in another."""
    return copy.copy(_far_sites(study))


@once
def _far_sites(study: Setting) -> Iterator[Site]:
    """A copy of what tee gives starts from the first site, and draws only those that no other copy has drawn."""
    points = itertools.islice(sample_points(study.model, study.pinned, far=True), 120)
    return itertools.tee((Site(study.model, point, study.digits) for point in points), 1)[0]


def _movable(study: Setting) -> list[sympy.Symbol]:
    return [one.symbol for one in study.model.parameters if one.symbol not in study.pinned]


def beside_turns(
    study: Setting, site: Site, test: Test, halvings: int, parameters: Sequence[sympy.Symbol] | None = None
) -> Iterator[Site]:
    """Sites to either side of where a test changes its answer: a thousandth away, and so many `halvings` nearer."""
    for parameter in (_movable(study) if parameters is None else parameters)[:_MOST_PARAMETERS]:
        move = functools.partial(moved_to, study, site, parameter, is_scouting=True)
        for ends in itertools.islice(Scan(study, site, parameter).turns(test), 2):
            near, far = map(Fraction, ends)
            with contextlib.suppress(Undefined):
                answer = test(move(near))
                for _ in range(halvings):
                    middle = (near + far) / 2
                    near, far = (middle, far) if test(move(middle)) == answer else (near, middle)
                yield from (move(value) for value in (2 * near - far, 2 * far - near))


def _holds(study: Setting, condition: Condition, site: Site) -> bool:
    with site.precision():
        return bool(formula_value(study.workspace, condition, site))


@once
def beside_boundaries(study: Setting, condition: Condition) -> list[Site]:
    """Sites a millionth to either side of a condition's boundaries, as one parameter moves from the first site."""
    is_slow, inputs = bool(study.workspace.implicits(condition)), study.workspace.inputs(condition)
    symbols = [symbol for symbol in _movable(study) if is_slow or symbol in inputs]
    sites = beside_turns(study, study.reference, functools.partial(_holds, study, condition), 10, symbols)
    return list(itertools.islice(sites, 2 if is_slow else 2 * _MOST_BOUNDARIES))


def just_inside(study: Setting, conditions: Sequence[Condition]) -> Iterator[Site]:
    """Sites beside the boundary of each condition. A region too narrow for a sample to meet lies along these."""
    for condition in conditions:
        inputs = study.workspace.inputs(condition)
        if inputs <= study.reference.values.keys() and not study.workspace.implicits(condition):
            symbols = [symbol for symbol in _movable(study) if symbol in inputs]
            for site in beside_turns(study, study.reference, functools.partial(_holds, study, condition), 0, symbols):
                yield Site(study.model, site.values, study.digits)


@once
def outposts(study: Setting) -> list[Site]:
    """Sites at which one parameter lies far from its first value, and then some at which all do."""
    site, found = Site(study.model, study.reference.values, _ROUGH_DIGITS), []
    for parameter in _movable(study)[:_MOST_PARAMETERS]:
        own = abs(float(site.values[parameter])) or 1
        points = [point for point in scan_points(study, site, parameter) if own / _REACH < abs(point) < own * _REACH]
        for value in dict.fromkeys(points[:1] + points[-1:]):
            with contextlib.suppress(Undefined):
                found.append(moved_to(study, site, parameter, value, is_scouting=True))
    for far in itertools.islice(far_sites(study), _MOST_FAR):
        found.append(Site(study.model, far.values, _ROUGH_DIGITS))
    for one in found:
        one.is_scouting = one.is_far = True
    return found


def far_inside(study: Setting, condition: Condition) -> Iterator[Site]:
    """Far sites at which a condition holds. A clause that it lacks has no boundary in it, and shows only there."""
    sites = outposts(study)
    for site in sites[:: max(1, len(sites) // _MOST_SLOW)] if study.workspace.implicits(condition) else sites:
        with contextlib.suppress(Undefined):
            if condition is sympy.false or _holds(study, condition, site):
                yield site


def compared_at(
    study: Setting, sites: Iterable[Site], condition: Condition, numeric: Test
) -> tuple[list[bool], list[bool]]:
    """The printed condition and the numerical verdict, at each of the sites at which both have an answer."""
    own, confirmed = [], []
    for site in sites:
        with contextlib.suppress(Undefined), site.precision():
            pair = _holds(study, condition, site), numeric(site)
            own.append(pair[0])
            confirmed.append(pair[1])
    return own, confirmed
