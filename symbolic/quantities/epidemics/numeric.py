"""Infections from the model alone: slopes by differences, eigenvalues by iteration, and outbreaks by integration."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence

import sympy

from symbolic.errors import Undefined
from symbolic.models.compartments import compartments, incidence, without_infection
from symbolic.models.dynamics import dynamics_of
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real
from symbolic.numerics.differences import state_slopes
from symbolic.numerics.equilibria import find_equilibria, is_stable
from symbolic.numerics.roots import bracketed
from symbolic.numerics.rules import rule_values
from symbolic.numerics.site import Site, at_site, parameter_values
from symbolic.numerics.spectrum import eigenvalues_of
from symbolic.numerics.trajectories import Arc, arcs

Totals = tuple[Expression, ...]
Rows = list[list[Real]]


@at_site
def free_state(site: Site, totals: Totals) -> list[Real]:
    """The one equilibrium without infection, other than an empty world, that is stable while there is none."""
    settled, rest = without_infection(site.model, totals)
    formulas = [settled.get(variable, variable) for variable in site.model.variables]
    if not rest.variables:
        return rule_values(site, rest, [], formulas)
    hints = []
    if site.near:
        near = dict(zip(site.model.variables, free_state(site.near, totals), strict=True))
        hints.append([near[variable] for variable in rest.variables])
    found = []
    for own in find_equilibria(site, rest, hints, search=not hints):
        state = rule_values(site, rest, own, formulas)
        if (any(state) or not compartments(site.model).needs_hosts) and min(state) >= 0 and is_stable(site, rest, own):
            found.append(state)
    if len(found) != 1:
        count = f"{len(found)} states" if found else "no state"
        raise Undefined(f"without the infection, a search finds {count} in which the population is stable")
    return found[0]


def _slopes(site: Site, totals: Totals, formulas: Sequence[Expression]) -> Rows:
    """From one side, since no one can be less than uninfected. Slopes that are only the step's own trace are 0."""
    parts, state, decades = compartments(site.model), free_state(site, totals), site.digits + 20
    places = map(site.model.variables.index, parts.infected)
    columns = [state_slopes(site, parts.system, state, place, tuple(formulas), decades) for place in places]
    return [[+mp.chop(slope, mp.mpf(10) ** (15 - decades)) for slope in row] for row in zip(*columns, strict=True)]


@at_site
def infection_slopes(site: Site, totals: Totals) -> Rows:
    """F, the derivatives of the new infections by the infected variables."""
    return _slopes(site, totals, compartments(site.model).gains)


@at_site
def transfer_slopes(site: Site, totals: Totals) -> Rows:
    """V, the derivatives of all other losses from the infected variables."""
    return _slopes(site, totals, compartments(site.model).transfers)


@at_site
def next_generation(site: Site, totals: Totals) -> Rows:
    """F V⁻¹. Raises Undefined if it is infinite or has a negative entry."""
    infections, transfers = (mp.matrix(rows(site, totals)) for rows in (infection_slopes, transfer_slopes))
    if min(map(mp.re, eigenvalues_of(transfers.tolist()))) <= 0:
        raise Undefined("the infected do not dwindle even without new infections, so the next generation is infinite")
    rows = (infections * transfers**-1).tolist()
    if min(map(min, rows)) < -mp.sqrt(mp.eps):
        raise Undefined("a rate of infection or of transfer is negative")
    return rows


@at_site
def reproduction_number(site: Site, totals: Totals) -> Real:
    """The dominant eigenvalue of F V⁻¹."""
    rows = next_generation(site, totals)
    kept = [place for place, row in enumerate(rows) if any(row)]
    return abs(eigenvalues_of([[rows[row][column] for column in kept] for row in kept])[0]) if kept else mp.mpf(0)


def _outbreak(site: Site, start: Sequence[Real], tallied: Expression = sympy.S.Zero) -> Iterator[Arc]:
    """After the model's variables comes the integral of `tallied`."""
    system = dynamics_of(site.model)
    if not any(start[system.variables.index(variable)] for variable in site.model.infected):
        raise Undefined("no one is infected at the start")
    rules, variables = (*system.rules, tallied), (*system.variables, sympy.Dummy())
    return arcs(rules, variables, parameter_values(site), [*map(to_mpf, start), mp.mpf(0)], mp.mpf(10) ** 30)


@at_site
def final_counts(site: Site, start: tuple[Real, ...], susceptible: sympy.Symbol) -> tuple[Real, Real]:
    """The susceptible who are left, and all the cases, when the infected are too few to change any digit."""
    place, cases = site.model.variables.index, incidence(site.model, susceptible)
    floor = mp.mpf(10) ** -(site.digits + 3) * to_mpf(max(start[place(one)] for one in site.model.infected))
    ends = (arc.at(arc.length) for arc in _outbreak(site, start, sympy.Add(*cases.values())))
    end = next(state for state in ends if all(abs(state[place(one)]) < floor for one in site.model.infected))
    return end[place(susceptible)], end[-1] + to_mpf(sum(start[place(one)] for one in cases))


@at_site
def peak(site: Site, start: tuple[Real, ...]) -> Real:
    """The one infected variable where it first stops rising."""
    place = site.model.variables.index(site.model.infected[0])

    def slope(arc: Arc, time: Real) -> Real:
        return arc.slopes(time)[place]

    arc = next(arc for arc in _outbreak(site, start) if min(slope(arc, 0), slope(arc, arc.length)) <= 0)
    time = bracketed(functools.partial(slope, arc), mp.mpf(0), arc.length) if slope(arc, 0) > 0 else 0
    return +arc.at(time)[place]
