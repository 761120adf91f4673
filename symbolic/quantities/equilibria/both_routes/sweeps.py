"""Bifurcations as the numerical route finds them, held against the printed conditions and Jacobian."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import sympy

from symbolic.algebra.systems import Values
from symbolic.engine.boundaries import moved_to, scan_points
from symbolic.engine.checking import Pairs
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.crossings import Crossing
from symbolic.notation.evaluation import to_fraction, to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Condition, Point, Real
from symbolic.numerics.agreement import shared_digits
from symbolic.numerics.equilibria import State, leading_margin
from symbolic.numerics.rules import rule_values
from symbolic.numerics.site import Site, at_site, parameter_values
from symbolic.quantities.equilibria.both_routes.atlas import Atlas, atlas_of, printed_jacobian
from symbolic.quantities.equilibria.facts import Absent, Bifurcation, Event
from symbolic.quantities.equilibria.formulas.boundaries import edges, solved_for
from symbolic.quantities.equilibria.formulas.branches import Branch
from symbolic.quantities.equilibria.formulas.normal_form import NormalForm
from symbolic.quantities.equilibria.formulas.stability import criteria
from symbolic.quantities.equilibria.formulas.systems import reduced_rules
from symbolic.quantities.equilibria.numeric.bifurcations import distinct, events
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics

_SHIFT = mp.mpf("1e-3")
_STEADY = {Bifurcation.FOLD, Bifurcation.TRANSCRITICAL, Bifurcation.PITCHFORK, Bifurcation.DEGENERATE}


class Match(NamedTuple):
    """The printed equation that comes closest to holding at an event, and by what share of the value it misses."""

    branch: Branch
    edge: Condition | None
    miss: Real


class Sweep:
    """One equilibrium, or else every positive one, as a parameter moves."""

    def __init__(self, study: Study, at: int | None) -> None:
        self.study, self.at, self.atlas = study, at, atlas_of(study)
        self.branch, self.locate, _ = self.atlas.choose(at)
        unlisted = [one for one in self.atlas.patterns if one not in self.atlas.roots]
        self.branches = [self.branch] if at and self.branch else [*self.atlas.positive, *unlisted]

    def events(self, site: Site, parameter: sympy.Symbol) -> list[Event]:
        """The bifurcations that are met as a parameter moves from a site.

        If the equilibrium does not exist at the site, it is followed from the nearest value at which it does.
        """
        anchor, states = _anchor(site, self.atlas, self.at, parameter)
        return distinct([one for state in states for one in events(anchor, self.atlas.space, tuple(state), parameter)])

    def _fixed(self, site: Site, branch: Branch, event: Event, value: Real, shift: Real = 0) -> Point:
        there = site.with_values({event.parameter: to_fraction(value)})
        unknowns = rule_values(there, self.atlas.system, event.state, branch.readings) if branch.unknowns else []
        fixed = {event.parameter: value, **dict(zip(branch.unknowns, unknowns, strict=True))}
        return {
            symbol: one + shift * (place + 1) * (abs(one) or 1) for place, (symbol, one) in enumerate(fixed.items())
        }

    def _miss(self, site: Site, branch: Branch, event: Event, value: Real, equation: Condition) -> Real:
        try:
            here, beside = (
                abs(
                    self.study.evaluate(
                        equation.lhs - equation.rhs, site, self._fixed(site, branch, event, value, shift)
                    )
                )
                for shift in (0, _SHIFT)
            )
        except Undefined:
            return mp.inf
        return _SHIFT * here / beside if beside else mp.inf

    def _distance(self, site: Site, branch: Branch, event: Event) -> Real:
        """How far the branch's formulas are from the state of an event."""
        try:
            state = self.study.evaluate(
                sympy.Tuple(*branch.values), site, self._fixed(site, branch, event, event.value)
            )
        except Undefined:
            return mp.mpf(1)
        gap = max(abs(one - other) for one, other in zip(state, event.state, strict=True)) / (max(event.state) or 1)
        misses = (self._miss(site, branch, event, event.value, equation) for equation in branch.equations())
        return max([gap, *(miss for miss in misses if miss < mp.inf)])

    def match(self, site: Site, event: Event, value: Real | None = None) -> Match:
        """The branch and the printed equation that come closest to holding at an event."""
        value = event.value if value is None else value
        if not self.branches:
            raise Undefined("no formula gives this equilibrium")
        # Where a root with no closed form meets an equilibrium that has one, the latter's condition says more.
        met = self.atlas.explicit if event.is_end and not self.atlas.is_positive(event.state) else []
        branches = sorted(dict.fromkeys([*self.branches, *met]), key=lambda branch: bool(branch.unknowns))
        distances = {branch: self._distance(site, branch, event) for branch in branches}
        near = [branch for branch in branches if distances[branch] <= max(1e-15, min(distances.values()))]
        found = []
        for branch in near:
            misses = (self._miss(site, branch, event, value, equation) for equation in branch.equations())
            floor = max((miss for miss in misses if miss < mp.inf), default=0)
            for edge in edges(self.study, self.atlas.linearised(branch)):
                miss = self._miss(site, branch, event, value, edge)
                found.append(Match(branch, edge, max(miss, floor)))
                if miss < mp.eps**0.7:
                    return found[-1]
        if not self._has_conditions(near[0]):
            roots = self._eigenvalues(site, near[0], event, value)
            return Match(near[0], None, min(abs(leading_margin([root], self.atlas.space.is_flow)) for root in roots))
        return min(found, key=lambda one: one.miss, default=Match(near[0], None, mp.mpf(1)))

    def _has_conditions(self, branch: Branch) -> bool:
        try:
            return all(one.margin != 0 for one in criteria(self.study, self.atlas.linearised(branch)))
        except Undefined:
            return False

    def _eigenvalues(self, site: Site, branch: Branch, event: Event, value: Real) -> list[Real]:
        """Just to one side, where the formulas are 0/0 at the value itself."""
        own = self.atlas.linearised(branch)
        try:
            rows = printed_jacobian(self.study, own, site, self._fixed(site, branch, event, value))
        except Undefined:
            rows = printed_jacobian(self.study, own, site, self._fixed(site, branch, event, value, mp.eps**0.5))
        return self.atlas.space.eigenvalues(rows)

    def placed(self, site: Site, event: Event, value: Real) -> Pairs:
        """Two lists that agree if a printed equation holds at this value of an event's parameter."""
        return [1 + min(self.match(site, event, value).miss, 1)], [mp.mpf(1)]

    def named(self, site: Site, event: Event, kind: str) -> Pairs:
        """Two lists that agree if the printed Jacobian and the normal form bear out an event's kind."""
        branch, is_flow = self.match(site, event).branch, self.atlas.space.is_flow
        if event.kind is Bifurcation.BORDER:
            return [kind], [Bifurcation.BORDER if branch.guards else None]
        roots = self._eigenvalues(site, branch, event, event.value)
        critical = [root for root in roots if abs(leading_margin([root], is_flow)) < 1e-12]
        crossings = {
            Crossing.REAL
            if abs(root - (not is_flow)) < 1e-12
            else Crossing.FLIP
            if not is_flow and abs(root + 1) < 1e-12
            else Crossing.PAIR
            for root in critical
        }
        if len(critical) != (2 if crossings == {Crossing.PAIR} else 1):
            allowed = {Bifurcation.DEGENERATE}
        else:
            allowed = self._kinds(site, branch, event, *crossings)
        return [kind in allowed, crossings == event.crossings], [True, True]

    def _kinds(self, site: Site, branch: Branch, event: Event, crossing: Crossing) -> set[Bifurcation]:
        """The kind that the normal form gives. Rules that are not smooth there have none, and may be of any."""
        form = normal_form(self.study, branch)
        if crossing is not Crossing.REAL:
            turning = Bifurcation.HOPF if self.atlas.space.is_flow else Bifurcation.NEIMARK_SACKER
            return {
                Bifurcation.DEGENERATE if form.is_linear else Bifurcation.FLIP if crossing is Crossing.FLIP else turning
            }
        state = dict(zip(self.study.model.variables, event.state, strict=True))
        try:
            return {
                form.steady_kind({**parameter_values(site), **state, event.parameter: event.value}, event.parameter)
            }
        except Undefined:
            return _STEADY

    def closed_form(self, site: Site, event: Event) -> Values | None:
        """The solution of the printed equation that lies nearest to an event, if it gives the same value."""
        branch, edge, _ = self.match(site, event)
        roots = [] if edge is None else solved_for(self.study, self.atlas.linearised(branch), edge, event.parameter)
        for root in roots:
            try:
                if shared_digits(self.study.evaluate(root[event.parameter], site), event.value, 30) > 20:
                    return root
            except Undefined:
                continue
        return None


@once
def normal_form(study: Study, branch: Branch) -> NormalForm:
    """The normal form of the rules that hold at a branch."""
    system = dynamics(study)
    rules = reduced_rules(study, branch.rules or system.rules, atlas_of(study).totals)
    return NormalForm(list(rules), [rule if system.is_flow else rule - own for own, rule in rules.items()])


def nearest(site: Site, found: Sequence[Event]) -> Event | None:
    """The event whose value lies nearest to its parameter's own; None if there is none."""
    return min(found, key=lambda event: abs(event.value - to_mpf(site.values[event.parameter])), default=None)


def _states(site: Site, atlas: Atlas, at: int | None) -> list[State]:
    if at is None:
        return [state for state in atlas.numeric(site) if atlas.is_positive(state)]
    try:
        return [atlas.choose(at).locate(site)]
    except Absent:
        return []


@at_site
def _anchor(site: Site, atlas: Atlas, at: int | None, parameter: sympy.Symbol) -> tuple[Site, list[State]]:
    if states := _states(site, atlas, at):
        return site, states
    own = float(site.values[parameter])
    for value in sorted(scan_points(atlas.study, site, parameter), key=lambda value: _apart(value, own)):
        try:
            moved = moved_to(atlas.study, site, parameter, value, is_scouting=True)
            if states := _states(moved, atlas, at):
                return moved, states
        except Undefined:
            continue
    which = "no positive equilibrium was" if at is None else "this equilibrium was not"
    raise Absent(f"{which} found for any value of {parameter}")


def _apart(first: float, second: float) -> float:
    return abs(math.log(first / second)) if first * second > 0 else 100 + abs(first - second)
