"""Differential equations solved: a season's map, explicit solutions and conserved quantities."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import sympy

from symbolic.algebra.inequalities import all_positive
from symbolic.engine.checking import Pairs
from symbolic.engine.hypotheses import Hypothesis, provided
from symbolic.engine.kinds import Compared, Formula, Function
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Result
from symbolic.engine.scopes import flows, maps
from symbolic.engine.setting import Setting
from symbolic.engine.study import Study
from symbolic.errors import InputError, Undefined
from symbolic.models.dynamics import dynamics_of
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Point, Real, Value
from symbolic.numerics.agreement import shared_digits
from symbolic.numerics.rules import rule_values
from symbolic.numerics.site import Site
from symbolic.prose.text import math
from symbolic.quantities.solutions_and_cycles import text
from symbolic.quantities.solutions_and_cycles.facts import Solution, SolvableForm
from symbolic.quantities.solutions_and_cycles.formulas.conserved import conserved_quantities
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics, season_ends, simplifier
from symbolic.quantities.solutions_and_cycles.formulas.solutions import (
    by_form,
    explicit_solution,
    from_initial,
    time_symbols,
)
from symbolic.quantities.solutions_and_cycles.numeric import probe_state, short_time, state_after

_LONGEST_WRITTEN_OUT = 200  # Steps of a map, past which the exact powers are too long to read.
_MOST_STEPS = 100_000  # The numerical route takes every step at the working precision.


def _no_value(site: Site) -> None:
    return None


def _where_defined(site: Site, points: Sequence[Point], at: Callable[[Site, Point], Value]) -> list[Point]:
    """The points at which the numerical route has a value. The first must be one."""

    def has_value(point: Point) -> bool:
        try:
            return at(site, point) is not None
        except Undefined:
            return False

    return [points[0], *filter(has_value, points[1:])]


@quantity(
    "map",
    scope=maps,
    title="Map of one step",
    featured=lambda study: ["map"] if study.model.seasons else [],
    traits=Trait.NEXT_STATE,
)
def one_step(study: Study) -> Function:
    """The next value of each variable, with any within-season equation solved and composed in."""
    variables, rules = study.model.variables, dynamics(study).rules

    def at(site: Site, point: Point) -> Value:
        following = rule_values(site, dynamics_of(site.model), [point[variable] for variable in variables])
        return following if len(rules) > 1 else following[0]

    def points(site: Site) -> list[Point]:
        states = ([mp.ldexp(entry, bits) for entry in probe_state(site)] for bits in (-3, -14, 2, 8))
        return _where_defined(site, [dict(zip(variables, state, strict=True)) for state in states], at)

    return Function(
        math("f"),
        formula=lambda: sympy.Tuple(*rules) if len(rules) > 1 else rules[0],
        numeric=_no_value,
        steps=partial(text.season_steps, study.model.seasons, season_ends(study)),
        free=variables,
        reason=text.function_of(variables),
        points=points,
        at=at,
    )


def _solved_by_form(study: Study) -> Solution | None:
    """A derivation does not wait for a general search that seldom succeeds."""
    try:
        return by_form(study)
    except Undefined:
        return None


def _hypotheses(study: Study, solved: Solution, put: Callable[[Expression], Expression]) -> tuple[Hypothesis, ...]:
    """`put` fills in the start, and perhaps the time."""

    def is_not_zero(divisor: Expression, site: Site) -> bool:
        return not divisor.free_symbols <= site.values.keys() or bool(site.value(divisor))

    found = [provided(study, condition) for condition in all_positive(solved.positive, simplifier(study)) or ()]
    found += [Hypothesis(text.differs_from_zero(one), partial(is_not_zero, one)) for one in solved.nonzero]
    if solved.margin is not None and (margin := put(solved.margin)).free_symbols:
        is_testable = study.workspace.inputs(margin) <= {one.symbol for one in study.model.parameters}
        found.append(
            Hypothesis(text.is_still_finite(margin), provided(study, margin > 0).test if is_testable else None)
        )
    return tuple(found)


def _times(site: Site, state: Sequence[Real]) -> list[Real]:
    """A second, later time shows whether a formula in one variable is used past its range."""
    system = dynamics_of(site.model)
    moment = short_time(site, system, state)
    return [moment, 16 * moment] if system.is_flow and len(state) == 1 else [moment]


@quantity(
    "solution",
    "variable?",
    "number?",
    featured=lambda study: [f"solution({one})" for one in study.model.variables if _solved_by_form(study)],
    traits=Trait.VALUE_OF_ARGUMENT,
)
def solution(study: Study, x: sympy.Symbol | None = None, t: sympy.Rational | None = None) -> Compared:
    """A variable as an explicit function of time t and the starting values; given t, its value from `initial`."""
    variables, (time, starts) = study.model.variables, time_symbols(study)
    place = 0 if x is None else variables.index(x)
    if t is not None:
        return _value_at(study, place, t)
    solved = explicit_solution(study)

    def at(site: Site, point: Point) -> Real:
        return state_after(site, tuple(point[start] for start in starts), point[time])[place]

    def points(site: Site) -> list[Point]:
        state = dict(zip(starts, probe_state(site), strict=True))
        return _where_defined(site, [{time: moment, **state} for moment in _times(site, probe_state(site))], at)

    return Function(
        math("#(#)", variables[place], time),
        formula=lambda: solved.values[place],
        numeric=_no_value,
        steps=partial(text.solution_steps, solved, time, starts, is_first=place == 0),
        hypotheses=_hypotheses(study, solved, lambda margin: margin),
        needs=(f"solution({variables[0]})",) if place else (),
        free=(time, *starts),
        reason=text.function_of((time, *starts)),
        points=points,
        at=at,
    )


def _initial(study: Study) -> tuple[Real, ...]:
    if study.model.initial is None:
        raise Undefined("the model has no initial values")
    return study.model.initial


def _value_at(study: Study, place: int, t: sympy.Rational) -> Formula:
    is_flow = dynamics_of(study.model).is_flow
    if t < 0 or not (is_flow or (t.is_Integer and t <= _MOST_STEPS)):
        raise InputError(f"the time must not be negative, and for a map it is a whole number up to {_MOST_STEPS:,}.")
    initial = _initial(study)
    try:
        solved = explicit_solution(study) if is_flow or t < _LONGEST_WRITTEN_OUT else None
    except Undefined:
        solved = None

    def note(result: Result) -> str:
        is_negative = result.value is not None and result.value < 0
        return "The equations have carried the variable below 0, where it is no population." if is_negative else ""

    return Formula(
        math("#(#)", study.model.variables[place], t),
        formula=lambda: None if solved is None else from_initial(study, solved.values[place], t),
        numeric=lambda site: state_after(site, initial, t)[place],
        hypotheses=() if solved is None else _hypotheses(study, solved, lambda one: from_initial(study, one, t)),
        note=note,
    )


def _featured_trajectory(study: Study) -> list[str]:
    """Only where the start makes the general formula markedly shorter."""
    solved = _solved_by_form(study)
    is_worthwhile = (
        solved and study.model.initial and solved.form is SolvableForm.QUADRATIC and not study.model.parameters
    )
    return ["trajectory"] if is_worthwhile else []


@quantity("trajectory", "variable?", featured=_featured_trajectory, traits=Trait.VALUE_OF_ARGUMENT)
def trajectory(study: Study, x: sympy.Symbol | None = None) -> Function:
    """A variable as an explicit function of time t alone, starting from `initial`."""
    variables, (time, _), initial = study.model.variables, time_symbols(study), _initial(study)
    place, solved = 0 if x is None else variables.index(x), explicit_solution(study)

    def at(site: Site, point: Point) -> Real:
        return state_after(site, initial, point[time])[place]

    def points(site: Site) -> list[Point]:
        state = [to_mpf(entry or max(initial) or 1) for entry in initial]
        return _where_defined(site, [{time: moment} for moment in _times(site, state)], at)

    return Function(
        math("#(#)", variables[place], time),
        formula=lambda: from_initial(study, solved.values[place]),
        numeric=_no_value,
        steps=text.trajectory_steps,
        hypotheses=_hypotheses(study, solved, partial(from_initial, study)),
        needs=(f"solution({variables[place]})",),
        free=(time,),
        reason=text.function_of([time]),
        points=points,
        at=at,
    )


@dataclass(frozen=True)
class Invariant(Compared):
    """A formula in the variables that is the same at both ends of a solution, but not at every state."""

    def pairs(self, setting: Setting, printed: Expression | None, site: Site, number: Value) -> Pairs:
        """The formula at both ends of a solution, and whether it differs at another state."""
        start = tuple(probe_state(site))
        end = state_after(site, start, short_time(site, dynamics_of(site.model), start))
        elsewhere = [entry * (place + 2) ** 2 for place, entry in enumerate(start)]
        before, after, other = (
            setting.evaluate(printed, site, dict(zip(self.free, state, strict=True)))
            for state in (start, end, elsewhere)
        )
        return [number, before, shared_digits(before, other, 20) < 20], [number, after, True]


def _featured_conserved(study: Study) -> list[str]:
    return [
        f"conserved_quantity({n})" if n > 1 else "conserved_quantity"
        for n, _ in enumerate(conserved_quantities(study), 1)
    ]


@quantity("conserved_quantity", "count?", scope=flows, featured=_featured_conserved, traits=Trait.CONSERVED)
def conserved(study: Study, n: int = 1) -> Invariant:
    """A function of the variables that stays constant along every solution of a flow. `n` counts them, totals first."""
    found, letter = conserved_quantities(study), study.workspace.letter("H", "Q", "C")
    if n < 1:
        raise InputError("conserved quantities are counted from 1.")
    if not found:
        raise Undefined("none was found among weighted sums of the variables and their logarithms, or by separation")
    if n > len(found):
        raise Undefined(f"only {len(found)} {'were' if len(found) > 1 else 'was'} found")
    return Invariant(
        sympy.Symbol(f"{letter}_{n}" if len(found) > 1 else letter),
        formula=lambda: found[n - 1].formula,
        numeric=_no_value,
        steps=partial(text.conserved_steps, found[n - 1].origin, n, len(found)),
        free=study.model.variables,
        reason=text.function_of(study.model.variables),
    )
