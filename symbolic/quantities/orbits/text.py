"""Words for cycles and for the long run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

import sympy

from symbolic.engine.result import Result
from symbolic.notation.types import Condition, Expression, Value
from symbolic.prose.blocks import Block, Heading, display, equations, paragraph
from symbolic.prose.text import Math, Number, Text, as_text, counted, introduced, listing, math, say
from symbolic.quantities.estimates import is_random, with_interval
from symbolic.quantities.orbits.facts import LONGEST_CYCLE, SETTLED, Course, Fate
from symbolic.quantities.phrases import shows, stated, undefined

SEARCHED = "They come from a numerical search, which does not prove that there are no others."
_MOST_SHOWN = 8
_ENDINGS = {
    Fate.WANDERS: f"stays bounded for the {{steps:,}} steps that it is followed, and settles on no cycle of up to"
    f" {LONGEST_CYCLE} steps",
    Fate.DRIFTS: "has not settled after {steps:,} steps",
    Fate.UNBOUNDED: "grows without bound, as far as it is followed: it has over 100 digits at step {steps:,}",
    Fate.NEGATIVE: "turns negative at step {steps:,}, so that it no longer describes a population",
    Fate.BREAKS_OFF: "breaks off at step {steps:,}, where a rule overflows or has no real value",
    Fate.LOST: "comes within rounding error of a state that repels, and cannot be followed past it",
}


def ending(course: Course) -> str:
    """What an orbit does that settles on no cycle, to follow "the orbit"."""
    return _ENDINGS[course.fate].format(steps=course.steps)


def _state(state: Value) -> Text:
    return say("(#)", listing(map(Number, state), ", ")) if isinstance(state, list) else as_text(Number(state))


def long_run_steps(start: Sequence[Fraction], course: Course, cycle: Result, fate: Result) -> Iterator[Block]:
    if fate.value is None or (fate.value in SETTLED and cycle.value is None):
        return
    model, numbers = fate.study.model, list(map(sympy.Rational, start))
    setting = "With each parameter held at its value" if is_random(model) else "At the model's values"
    origin = (
        "the initial numbers"
        if model.initial
        else say("the arbitrary start #", _state(numbers if numbers[1:] else numbers[0]))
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
    """`fate` is None where the rates vary from step to step, so that no one orbit is meant."""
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
    yield shows(result)
    if result.value:
        states = listing(map(_state, result.value), most=4 * _MOST_SHOWN)
        yield paragraph("The states that first return after # are #. #", counted(period, "step"), states, SEARCHED)
    elif result.value is not None:
        yield paragraph("A numerical search finds no cycle of #.", counted(period, "step"))
    yield from undefined(result, say("A cycle of #", counted(period, "step")))


def multiplier_steps(label: Math, result: Result) -> Iterator[Block]:
    if result.shown is not None or result.value is not None:
        slopes = "leading eigenvalue of the product of the Jacobians"
        yield paragraph(
            "Over one turn a small disturbance is multiplied by #, the # at the cycle's points:",
            introduced(label, "multiplier of the cycle"),
            slopes if result.study.model.variables[1:] else "product of the map's slopes",
        )
        yield stated(result)


def stability_steps(label: Math, result: Result) -> Iterator[Block]:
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
