"""Where the orbit of a map ends up."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from symbolic.engine.kinds import AtOwnValues, Estimate, Fact, Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Kind
from symbolic.engine.scopes import is_random
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real, Scalar
from symbolic.numerics import cross_simulation
from symbolic.numerics.orbits import exact_start
from symbolic.numerics.site import Site, at_site, parameter_values
from symbolic.prose.text import math
from symbolic.quantities.shared.facts import step_count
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
    own_count,
    shown_states,
)
from symbolic.quantities.solutions_and_cycles.formulas.cycles import cycle_near, exact_multiplier, orbit_of, slopes
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics
from symbolic.quantities.solutions_and_cycles.numeric import attracting_cycle, course, leading_multiplier, mean_stretch

_MOST_VARIABLES = 12
_WATCHED_STEPS = 600


@dataclass(frozen=True)
class OwnFact(Fact):
    holds = AtOwnValues.holds


def _second_orbit(study: Study, site: Site) -> Iterator[State]:
    return orbit_of(study, parameter_values(site), list(map(to_mpf, exact_start(site.model))))


@at_site
def _second_cycle(site: Site, study: Study) -> Cycle:
    """The composed rules are iterated from the start, until they come close to the cycle found in floats."""
    rough, period = course(site).cycle, len(_settled(site))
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
def _is_borne_out(site: Site, study: Study, fate: Fate) -> bool:
    """Whether the orbit of the composed rules, at the working precision, does what is said."""
    found = course(site)
    if fate in SETTLED:
        try:
            states = _second_cycle(site, study)
        except Undefined:
            return False
        return fate is (Fate.CYCLE if states[1:] else Fate.EQUILIBRIUM if any(states[0]) else Fate.DIES_OUT)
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


def _is_followed(study: Study) -> bool:
    return study.given is not None and len(study.model.variables) <= _MOST_VARIABLES


@quantity("long_run", title="The long run", featured=lambda study: ["long_run"] if _is_followed(study) else [])
def long_run(study: Study) -> Fact:
    """What the orbit from `initial` does: it dies out, reaches an equilibrium or a cycle, is unbounded, and so on."""
    dynamics(study)
    found, start = course(study.own_values()), exact_start(study.model)[: own_count(study.model)]
    if not _is_borne_out(study.own_values(), study, found.fate):
        raise Undefined("rounding errors decide where the orbit goes, so it cannot be followed")
    return OwnFact(
        math(r"\text{long run}"),
        None,
        lambda site: course(site).fate,
        lambda result: text.long_run_steps(start, found, study.result("attractor"), result),
        note="" if found.cycle else f"The orbit {text.ending(found)}.",
        witness=lambda site, fate: ([_is_borne_out(site, study, fate)], [True]),
    )


def _settled(site: Site) -> Cycle:
    if not course(site).cycle:
        raise Undefined(f"the orbit {text.ending(course(site))}")
    return attracting_cycle(site)


@quantity("attractor", featured=False, traits=Trait.UNORDERED | Trait.STATE)
def attractor(study: Study) -> Formula:
    """The cycle that the orbit from `initial` settles on, from its lowest state on. One state is an equilibrium."""
    dynamics(study)
    study.own_values()
    return AtOwnValues(
        math(r"\text{cycle}"),
        None,
        lambda site: shown_states(study.model, _settled(site)),
        lambda _: (),
        needs=("long_run",),
        index_names=(),
        solve=lambda site: shown_states(study.model, _second_cycle(site, study)),
    )


def _per_step(multiplier: Scalar, steps: int) -> Real:
    if not multiplier:
        raise Undefined("where the orbit settles, small disturbances fade faster than at any exponential rate")
    return mp.log(abs(multiplier)) / steps


def _featured_exponent(study: Study) -> list[str]:
    if not _is_followed(study):
        return []
    is_telling = is_random(study.model) or study.result("long_run").value in (*SETTLED, Fate.WANDERS)
    return ["lyapunov_exponent"] if is_telling else []


@quantity("lyapunov_exponent", steps="count", featured=_featured_exponent)
def lyapunov_exponent(study: Study, steps: int | None = None) -> Kind:
    """The mean logarithmic growth per step of a small displacement. It is positive in chaos."""
    label, count = math(r"\Lambda"), step_count(steps) // (5 if steps is None else 1)
    dynamics(study)
    found = None if is_random(study.model) else course(study.own_values())
    words = partial(text.exponent_steps, found and study.result("long_run"))
    if found is not None and not slopes(study).has(*study.model.variables):
        anywhere = [[mp.mpf(1)] * len(study.model.variables)]
        return AtOwnValues(
            label,
            None,
            lambda site: _per_step(leading_multiplier(site, anywhere), 1),
            words,
            needs=("long_run",),
            solve=lambda site: _per_step(exact_multiplier(study, parameter_values(site), anywhere), 1),
        )
    if found is not None and found.cycle:
        return AtOwnValues(
            label,
            None,
            lambda site: _per_step(leading_multiplier(site, _settled(site)), len(_settled(site))),
            words,
            needs=("long_run",),
            solve=lambda site: _per_step(
                exact_multiplier(study, parameter_values(site), _second_cycle(site, study)), len(found.cycle)
            ),
        )
    if found is not None and found.fate not in (Fate.WANDERS, Fate.DRIFTS):
        raise Undefined(f"the orbit {text.ending(found)}")
    return Estimate(
        label,
        words,
        needs=() if found is None else ("long_run",),
        run=lambda site: mean_stretch(site, count, study.seed, study.progress),
        confirm=lambda site: cross_simulation.lyapunov_exponent(
            site, dynamics(study), list(slopes(study)), count, study.seed
        ),
    )
