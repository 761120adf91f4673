"""Words for solutions, conserved quantities, cycles and the long run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction

import sympy

from symbolic.engine.result import Result
from symbolic.engine.scopes import is_random
from symbolic.models.systems import Season
from symbolic.notation.types import Condition, Expression, Value
from symbolic.prose.blocks import Block, Heading, display, equations, paragraph
from symbolic.prose.text import Math, Number, Text, as_text, counted, introduced, listing, math, say
from symbolic.quantities.shared.phrases import shows, stated, undefined, with_interval
from symbolic.quantities.solutions_and_cycles.facts import (
    LONGEST_CYCLE,
    SETTLED,
    Course,
    Fate,
    Origin,
    Solution,
    SolvableForm,
)

_FORMS = {
    SolvableForm.CONSTANT: "The rate is constant",
    SolvableForm.LINEAR: "The equation is linear",
    SolvableForm.LINEAR_IN_LOGARITHM: "The equation is linear in the logarithm of the variable",
    SolvableForm.LINEAR_IN_RECIPROCAL: "The equation is linear in the reciprocal of the variable",
    SolvableForm.BERNOULLI: "The equation is of Bernoulli's kind, and so linear in a power of the variable",
    SolvableForm.QUADRATIC: (
        "The rate is a quadratic in the variable, which can be integrated once the square is completed"
    ),
    SolvableForm.SEPARABLE: "The variables separate",
    SolvableForm.LINEAR_SYSTEM: "The system is linear",
}
_ORIGINS = {
    Origin.TOTAL: "The rates of change cancel in a weighted sum",
    Origin.LOGARITHMS: "The rates of change cancel against the rates per head, which are those of the logarithms",
    Origin.SEPARATION: "Dividing one equation by the other separates the variables",
}
SEARCHED = "They come from a numerical search, which does not prove that there are no others."
_MOST_SHOWN = 8  # States that a sentence lists.
_ENDINGS = {
    Fate.WANDERS: f"stays bounded for the {{steps:,}} steps that it is followed, and settles on no cycle of up to"
    f" {LONGEST_CYCLE} steps",
    Fate.DRIFTS: "has not settled after {steps:,} steps",
    Fate.UNBOUNDED: "grows without bound, as far as it is followed: it has over 100 digits at step {steps:,}",
    Fate.NEGATIVE: "turns negative at step {steps:,}, so that it no longer describes a population",
    Fate.BREAKS_OFF: "breaks off at step {steps:,}, where a rule overflows or has no real value",
    Fate.LOST: "comes within rounding error of a state that repels, and cannot be followed past it",
}


def function_of(free: Sequence[sympy.Symbol]) -> Callable[[object], str]:
    """Why a formula has no value at any site."""
    *others, last = map(str, free)
    return lambda _: f"it is a function of {', '.join(others)} and {last}" if others else f"it is a function of {last}"


def differs_from_zero(divisor: Expression) -> Text:
    """The hypothesis that a divisor is not 0, as two sides that differ."""
    terms = sympy.Add.make_args(divisor)
    losses = -sympy.Add(*(term for term in terms if term.could_extract_minus_sign()))
    sides = sorted((divisor + losses, losses), key=lambda side: side.is_number)
    return say(r"$# \ne #$", *sides)


def is_still_finite(margin: Expression) -> Text:
    """The hypothesis that the solution has not yet become infinite."""
    return say("# has not yet fallen to 0, where the solution becomes infinite", margin)


def season_steps(seasons: Sequence[Season], ends: Mapping[sympy.Symbol, Solution], result: Result) -> Iterator[Block]:
    """The steps from the equations within a season to the map of one step."""
    yield shows(result)
    if seasons:
        yield Heading("From the season to the map", "season")
    for season in seasons:
        variable, end = season.variable, ends[season.variable]
        lead = say("Within the season only # changes. #.", variable, _FORMS[end.form])
        if end.stops:
            lead += say(" Its solution can reach 0 before the season ends, and then stays there.")
        yield paragraph("# At the season's end", lead)
        yield display(math("#(#)", variable, season.end), end.values[0], key=f"season-end-{variable}")
        if end.margin is not None:
            yield paragraph("Where this divides by 0, # becomes infinite within the season.", variable)
    yield paragraph("Putting this into the step gives the map" if seasons else "One step takes")
    rules = result.expression if isinstance(result.expression, sympy.Tuple) else [result.expression]
    pairs = zip(result.study.model.own_variables, rules, strict=False)
    yield equations([(math(r"# \mapsto #", variable, rule),) for variable, rule in pairs], key="map")


def solution_steps(
    solution: Solution, time: sympy.Symbol, starts: Sequence[sympy.Symbol], result: Result, *, is_first: bool
) -> Iterator[Block]:
    """One variable's explicit solution. The first also opens the section."""
    yield shows(result)
    if is_first:
        named = listing(introduced(start, f"starting value {place}") for place, start in enumerate(starts, 1))
        stop = " Once it reaches 0 it stays there." if solution.stops else ""
        yield Heading("The explicit solution", "solution")
        yield paragraph(
            "#.# Starting from # at time 0, the solution at time # is",
            _FORMS[solution.form],
            stop,
            named,
            introduced(time, "time"),
        )
    yield display(result.label, result.shown, key=result.name)


def trajectory_steps(result: Result) -> Iterator[Block]:
    """The solution from the initial value."""
    if result.shown is not None:
        yield shows(result)
        yield paragraph("From the initial value this is")
        yield display(result.label, result.shown, key=result.name)


def conserved_steps(origin: Origin, number: int, count: int, result: Result) -> Iterator[Block]:
    """One conserved quantity, and why it is conserved."""
    yield shows(result)
    if number == 1:
        yield Heading("Conserved quantities" if count > 1 else "A conserved quantity", "conserved")
    yield paragraph(
        "#. So every solution# keeps a constant value of the function #,",
        _ORIGINS[origin],
        " also" if number > 1 else "",
        introduced(result.label, f"conserved quantity {number}"),
    )
    yield display(result.label, result.shown, key="conserved" if number == 1 else f"conserved-{number}")


def ending(course: Course) -> str:
    """What an orbit does that settles on no cycle, to follow "the orbit"."""
    return _ENDINGS[course.fate].format(steps=course.steps)


def _state(state: Value) -> Text:
    return say("(#)", listing(map(Number, state), ", ")) if isinstance(state, list) else as_text(Number(state))


def long_run_steps(start: Sequence[Fraction], course: Course, cycle: Result, fate: Result) -> Iterator[Block]:
    """The section on what becomes of the orbit."""
    if fate.value is None or (fate.value in SETTLED and cycle.value is None):
        return
    model, numbers = fate.study.model, list(map(sympy.Rational, start))
    setting = "With each parameter held at its value" if is_random(model) else "At the model's values"
    origin = (
        "the initial numbers"
        if model.initial
        else say("the arbitrary start #", _state(numbers if len(numbers) > 1 else numbers[0]))
    )
    lead = say("#, the orbit from #", setting if model.parameters else "In the long run", origin)
    yield Heading("The long run", "long-run")
    yield shows(fate, cycle) if fate.value in SETTLED else shows(fate)
    if fate.value is Fate.DIES_OUT:
        yield paragraph("# dies out: it settles on the equilibrium 0.", lead)
    elif fate.value is Fate.EQUILIBRIUM:
        yield paragraph("# settles on the equilibrium #.", lead, _state(cycle.value[0]))
    elif fate.value is Fate.CYCLE:
        is_short = len(cycle.value) * len(start) <= 2 * _MOST_SHOWN
        states = say(": #", listing(map(_state, cycle.value), most=_MOST_SHOWN)) if is_short else ()
        yield paragraph("# settles on a cycle of ##.", lead, counted(len(cycle.value), "step"), states)
    else:
        yield paragraph("# #.", lead, ending(course))


def exponent_steps(fate: Result | None, result: Result) -> Iterator[Block]:
    """The paragraph on the Lyapunov exponent.

    `fate` is None where the rates vary from step to step, so that no one orbit is meant.
    """
    if result.value is None:
        yield from undefined(result, "A finite Lyapunov exponent")
        return
    margin = 2 * result.interval if result.interval else 1e-30
    if not result.check.holds or abs(result.value) <= margin:
        verdict = "neither clearly grow nor fade" if result.interval else "neither grow nor fade exponentially"
    elif result.value < 0:
        verdict = "fade"
    elif fate is not None and fate.value is Fate.WANDERS and fate.check.holds:
        verdict = "grow although the orbit is bounded, which is chaos"
    elif fate is not None and fate.value in SETTLED:
        verdict = "grow, so that a start close by need not end there"
    else:
        verdict = "grow"
    yield shows(result) if fate is None else shows(result, fate)
    yield paragraph(
        "##: the Lyapunov exponent #, their mean logarithmic growth per step, is#",
        "Small disturbances " if fate is not None else "With the rates varying from step to step, small disturbances ",
        verdict,
        introduced(result.label, "Lyapunov exponent"),
        ", by simulation," if result.interval else "",
    )
    yield display(result.label, with_interval(result), key="lyapunov")


def two_cycle_steps(
    variable: sympy.Symbol, polynomial: Expression, conditions: Sequence[Condition], result: Result
) -> Iterator[Block]:
    """The section on the cycle of two steps."""
    if result.shown is None:
        return
    yield Heading("The cycle of two steps", "two-cycle")
    yield shows(result)
    yield paragraph(
        "A point of such a cycle returns after two steps. So does an equilibrium; once those roots, and any factor"
        " that cannot be 0, are divided out, the equation is"
    )
    yield display(polynomial, sympy.S.Zero, key="two-cycle-equation")
    points = [introduced(math(f"{{#}}_{{{side}}}", variable), f"point {side} of the two-cycle") for side in "-+"]
    provided = say(", which are distinct and positive if #", listing(conditions)) if conditions else ()
    yield paragraph("The map swaps the two roots ##:", listing(points), provided)
    yield equations(zip(points, result.shown, result.value or [None, None], strict=True), key="two-cycle")
    if result.study.given and not result.value:
        yield paragraph("At the model's values there is no such cycle.")


def cycle_steps(period: int, result: Result) -> Iterator[Block]:
    """The cycles of a period that a search finds."""
    yield shows(result)
    if result.value:
        states = listing(map(_state, result.value), most=4 * _MOST_SHOWN)
        yield paragraph("The states that first return after # are #. #", counted(period, "step"), states, SEARCHED)
    elif result.value is not None:
        yield paragraph("A numerical search finds no cycle of #.", counted(period, "step"))
    yield from undefined(result, say("A cycle of #", counted(period, "step")))


def multiplier_steps(label: Math, result: Result) -> Iterator[Block]:
    """The paragraph on a cycle's multiplier."""
    if result.shown is not None or result.value is not None:
        slopes = "leading eigenvalue of the product of the Jacobians"
        yield paragraph(
            "Over one turn a small disturbance is multiplied by #, the # at the cycle's points:",
            introduced(label, "multiplier of the cycle"),
            slopes if len(result.study.model.variables) > 1 else "product of the map's slopes",
        )
        yield stated(result)


def stability_steps(label: Math, result: Result) -> Iterator[Block]:
    """The paragraph on when a cycle is stable."""
    yield shows(result)
    if result.shown == sympy.false:
        yield paragraph("Stability needs $|#| < 1$, which never holds where the cycle exists.", label)
        return
    if result.shown == sympy.true:
        yield paragraph("Since $|#| < 1$ for all parameter values in range, the cycle is always stable.", label)
        return
    if result.shown is not None:
        yield paragraph("Stability needs $|#| < 1$. So the cycle exists and is stable if #.", label, result.shown)
    if result.value is not None:
        yield paragraph("At the model's values it is #.", "stable" if result.value else "unstable")
