"""Where the orbit of a map ends up."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from symbolic.engine.kinds import AtOwnValues, Estimate, Fact, Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Kind
from symbolic.engine.scopes import is_random
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.precision import mp
from symbolic.notation.types import Real, Scalar
from symbolic.numerics import cross_simulation
from symbolic.numerics.orbits import exact_start
from symbolic.numerics.site import parameter_values
from symbolic.prose.text import math
from symbolic.quantities.shared.facts import step_count
from symbolic.quantities.solutions_and_cycles import text
from symbolic.quantities.solutions_and_cycles.both_routes import (
    exact_multiplier,
    is_borne_out,
    second_cycle,
    settled_cycle,
)
from symbolic.quantities.solutions_and_cycles.facts import SETTLED, Fate, own_count, shown_states
from symbolic.quantities.solutions_and_cycles.formulas.cycles import slopes
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics
from symbolic.quantities.solutions_and_cycles.numeric import course, leading_multiplier, mean_stretch

_MOST_VARIABLES = 12  # The orbit of a larger map is followed only when asked for.


@dataclass(frozen=True)
class OwnFact(Fact):
    """A fact that is checked at the model's own values only."""

    holds = AtOwnValues.holds


def _is_followed(study: Study) -> bool:
    return study.given is not None and len(study.model.variables) <= _MOST_VARIABLES


@quantity("long_run", title="The long run", featured=lambda study: ["long_run"] if _is_followed(study) else [])
def long_run(study: Study) -> Fact:
    """What the orbit from `initial` does: it dies out, reaches an equilibrium or a cycle, is unbounded, and so on."""
    dynamics(study)
    found, start = course(study.own_values()), exact_start(study.model)[: own_count(study.model)]
    if not is_borne_out(study.own_values(), study, found.fate):
        raise Undefined("rounding errors decide where the orbit goes, so it cannot be followed")
    return OwnFact(
        math(r"\text{long run}"),
        formula=None,
        numeric=lambda site: course(site).fate,
        steps=lambda result: text.long_run_steps(start, found, study.result("attractor"), result),
        note="" if found.cycle else f"The orbit {text.ending(found)}.",
        witness=lambda site, fate: ([is_borne_out(site, study, fate)], [True]),
    )


@quantity("attractor", featured=False, traits=Trait.UNORDERED | Trait.STATE)
def attractor(study: Study) -> Formula:
    """The cycle that the orbit from `initial` settles on, from its lowest state on. One state is an equilibrium."""
    dynamics(study)
    study.own_values()
    return AtOwnValues(
        math(r"\text{cycle}"),
        formula=None,
        numeric=lambda site: shown_states(study.model, settled_cycle(site)),
        steps=lambda _: (),
        needs=("long_run",),
        index_names=(),
        solve=lambda site: shown_states(study.model, second_cycle(site, study)),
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
            formula=None,
            numeric=lambda site: _per_step(leading_multiplier(site, anywhere), 1),
            steps=words,
            needs=("long_run",),
            solve=lambda site: _per_step(exact_multiplier(study, parameter_values(site), anywhere), 1),
        )
    if found is not None and found.cycle:
        return AtOwnValues(
            label,
            formula=None,
            numeric=lambda site: _per_step(leading_multiplier(site, settled_cycle(site)), len(settled_cycle(site))),
            steps=words,
            needs=("long_run",),
            solve=lambda site: _per_step(
                exact_multiplier(study, parameter_values(site), second_cycle(site, study)), len(found.cycle)
            ),
        )
    if found is not None and found.fate not in (Fate.WANDERS, Fate.DRIFTS):
        raise Undefined(f"the orbit {text.ending(found)}")
    return Estimate(
        label,
        steps=words,
        needs=() if found is None else ("long_run",),
        run=lambda site: mean_stretch(site, count, study.seed, study.progress),
        confirm=lambda site: cross_simulation.lyapunov_exponent(
            site, dynamics(study), list(slopes(study)), count, study.seed
        ),
    )
