"""Orbits and cycles at the working precision, by the rules as algebra has composed and differentiated them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import sympy

from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.evaluation import evaluate, is_real, to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Point, Real, Scalar
from symbolic.numerics.orbits import exact_start
from symbolic.numerics.site import Site, at_site, parameter_values
from symbolic.quantities.solutions_and_cycles import text
from symbolic.quantities.solutions_and_cycles.facts import (
    FOLLOWED_STEPS,
    HUGE,
    LONGEST_CYCLE,
    SETTLED,
    Cycle,
    Fate,
    State,
    from_lowest,
)
from symbolic.quantities.solutions_and_cycles.formulas.cycles import slopes
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics
from symbolic.quantities.solutions_and_cycles.numeric import attracting_cycle, course, cycles_of

_WATCHED_STEPS = 600  # How far an orbit that does not settle is followed at the working precision.


def orbit_of(study: Study, values: Point, state: Sequence[Real]) -> Iterator[State]:
    """The states from `state` on, until a rule has no real value."""
    system = dynamics(study)
    rules = sympy.Tuple(*system.rules)
    while all(map(is_real, state)):
        yield list(state)
        try:
            state = evaluate(rules, {**values, **dict(zip(system.variables, state, strict=True))})
        except Undefined:
            return


def cycle_near(study: Study, values: Point, state: Sequence[Real], period: int) -> Cycle:
    """The cycle through a state that is known to a few digits and whose zeros are exact."""
    present = [place for place, entry in enumerate(state) if entry]

    def turn(factors: Sequence[Real]) -> Cycle:
        scales = dict(zip(present, factors, strict=True))
        start = [entry * scales.get(place, 0) for place, entry in enumerate(state)]
        states = list(itertools.islice(orbit_of(study, values, start), period + 1))
        if len(states) <= period:
            raise Undefined("a rule has no value on this cycle")
        return states

    def gaps(*factors: Real) -> list[Real]:
        first, *_, last = turn(factors)
        return [(last[place] - first[place]) / state[place] for place in present]

    if not present:
        return turn([])[:period]
    try:
        factors = mp.findroot(gaps, [1] * len(present), solver="mdnewton", verify=False, maxsteps=25)
    except ZeroDivisionError:
        raise Undefined("the cycle is not isolated") from None
    return turn(list(factors))[:period]


def exact_multiplier(study: Study, values: Point, cycle: Cycle) -> Scalar:
    """The eigenvalue of largest modulus of the product of the Jacobians; of a conjugate pair, the upper."""
    product = mp.eye(len(cycle[0]))
    for state in cycle:
        point = {**values, **dict(zip(study.model.variables, state, strict=True))}
        try:
            rows = evaluate(slopes(study), point)
        except Undefined:  # A slope such as that of x^(3/2)/√x has only a limit at 0.
            rows = evaluate(slopes(study), {key: value or mp.eps**40 for key, value in point.items()})
        product = mp.matrix(rows) * product
    roots = [product[0, 0]] if product.rows == 1 else mp.eig(product, left=False, right=False)
    largest = max(map(abs, roots))
    tied = [root for root in roots if abs(root) >= largest * (1 - mp.sqrt(mp.eps))]
    leading = max(tied, key=lambda root: (float(mp.re(root) / (largest or 1)), mp.im(root)))
    return mp.chop(leading, mp.eps * 10**15)


@at_site
def cycles_by_composed_rules(site: Site, study: Study, k: int) -> list[Cycle]:
    """The cycles of k steps, refined from those that the search finds to ten digits."""
    with mp.workdps(10):
        starts = [[+entry for entry in one[0]] for one in cycles_of(site.near or site, k)]
    return [cycle_near(study, parameter_values(site), start, k) for start in starts]


def _second_orbit(study: Study, site: Site) -> Iterator[State]:
    return orbit_of(study, parameter_values(site), list(map(to_mpf, exact_start(site.model))))


@at_site
def second_cycle(site: Site, study: Study) -> Cycle:
    """The cycle that the composed rules reach from the start, which is near the one found in floats."""
    rough, period = course(site).cycle, len(settled_cycle(site))
    orbit, top = (
        itertools.islice(_second_orbit(study, site), 11 * FOLLOWED_STEPS),
        float(max(exact_start(site.model))),
    )
    if course(site).is_neutral:
        turns = iter(lambda: list(itertools.islice(orbit, period)), [])
        for before, turn in itertools.pairwise(turns):
            scale = max(map(abs, turn[0]))
            if mp.norm(mp.matrix(turn[0]) - mp.matrix(before[0]), mp.inf) <= mp.eps * scale:
                return from_lowest([[mp.chop(entry, mp.eps**0.5 * scale) for entry in one] for one in turn])
    for state in itertools.islice(orbit, 2 * FOLLOWED_STEPS):
        top = max(top, *map(abs, state))
        pairs = list(zip(state, rough[0], strict=True))
        if all(abs(entry - aim) <= (1e-4 * abs(aim) or 1e-9 * top) for entry, aim in pairs):
            start = [entry if aim else 0 * entry for entry, aim in pairs]
            return from_lowest(cycle_near(study, parameter_values(site), start, period))
    raise Undefined("the orbit of the composed rules does not reach this cycle")


@at_site
def is_borne_out(site: Site, study: Study, fate: Fate) -> bool:
    """Whether the orbit of the composed rules, at the working precision, does what is said."""
    found = course(site)
    if fate in SETTLED:
        try:
            states = second_cycle(site, study)
        except Undefined:
            return False
        return fate is (Fate.CYCLE if len(states) > 1 else Fate.EQUILIBRIUM if any(states[0]) else Fate.DIES_OUT)
    if fate in (Fate.WANDERS, Fate.DRIFTS) and found.last:
        return _goes_on(site, study, fate)
    count = _WATCHED_STEPS if found.last else found.steps + 1
    states = list(itertools.islice(_second_orbit(study, site), count))
    if fate is Fate.NEGATIVE:
        return len(states) == count and min(states[-1]) < 0 <= min(map(min, states[:-1]))
    if fate is Fate.UNBOUNDED:
        return len(states) == count and max(states[-1]) >= HUGE
    return fate is Fate.BREAKS_OFF and (len(states) < count or max(map(abs, states[-1])) > HUGE**2)


def _goes_on(site: Site, study: Study, fate: Fate) -> bool:
    """Whether the orbit goes on as is said, from where the floats left it.

    One that wanders does not creep one way. One that drifts does not leap about over a range that stays the same.
    """
    start = list(map(mp.mpf, course(site).last))
    states = list(itertools.islice(orbit_of(study, parameter_values(site), start), _WATCHED_STEPS))
    if len(states) < _WATCHED_STEPS or states[-1] in states[-1 - LONGEST_CYCLE : -1] or max(states[-1]) > HUGE**2:
        return False
    series = [np.array(entries, dtype=float) for entries in zip(*states, strict=True)]
    series = [one for one in series if np.ptp(one) > 1e-9 * np.abs(one).max()]
    if fate is Fate.WANDERS:
        return not series or any(len(set(np.sign(np.diff(one[::2])))) > 1 for one in series)

    def leaps_about(one: np.ndarray) -> bool:
        gaps = (np.abs(one[period:] - one[:-period]).max() for period in range(1, LONGEST_CYCLE + 1))
        earlier, later = map(np.ptp, np.array_split(one, 2))
        return min(gaps) > np.ptp(one) / 2 and abs(earlier - later) < earlier / 50

    return not (series and all(map(leaps_about, series)))


def settled_cycle(site: Site) -> Cycle:
    """The cycle that the orbit settles on. Raises Undefined if there is none."""
    if not course(site).cycle:
        raise Undefined(f"the orbit {text.ending(course(site))}")
    return attracting_cycle(site)
