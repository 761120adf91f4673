"""Words for invasion, and for the direction of the bifurcation at its threshold."""

from __future__ import annotations

from collections.abc import Iterator

import sympy

from symbolic.engine.result import Result
from symbolic.notation.length import size
from symbolic.prose.blocks import Block, Heading, equations, paragraph
from symbolic.prose.text import Text, introduced, listing, say
from symbolic.quantities.shared.phrases import shows, stated

NO_THRESHOLD = (
    "no one parameter was found that decides whether the invaders spread, so there is no bifurcation to describe;"
    " `equilibria` says which states are stable together"
)
_LONGEST = 60


def steps(
    result: Result, variable: sympy.Symbol, resident: Text, is_flow: bool, *, is_alone: bool, is_first: bool
) -> Iterator[Block]:
    """The passage on the growth of a rare variable."""
    if is_first:
        yield Heading("Invasion", "invasion")
    if result.shown is None and result.value is None:
        return
    symbol, level = introduced(result.label, f"invasion rate of {variable}"), 0 if is_flow else 1
    yield paragraph(
        "When # is rare and the rest are at ##, it ###:",
        variable,
        resident,
        say(", where #", listing(one.text for one in result.provisos)) if result.provisos else "",
        "" if is_alone else "in the long run ",
        "grows at the rate per head " if is_flow else "is multiplied in each step by ",
        symbol,
    )
    yield stated(result)
    if result.value is not None and abs(result.value - level) > 1e-30:
        outcome = (
            say("above #, so # can", level, variable)
            if result.value > level
            else say("below #, so # cannot", level, variable)
        )
        yield paragraph("At the model's values this is # invade.", outcome)


def threshold_exists(parameter: sympy.Symbol) -> Text:
    """The hypothesis that one parameter can bring the invaders to their threshold."""
    return say("the threshold can be reached by moving # alone", parameter)


def no_base(count: int, *, is_epidemic: bool) -> str:
    """The reason why there is no one state to invade."""
    if not is_epidemic:
        return "0 is no equilibrium and the model lists no `infected`, so it is not known who invades what"
    return f"there {'are several equilibria' if count else 'is no equilibrium'} without infection"


def direction_steps(result: Result, parameter: sympy.Symbol, *, is_epidemic: bool) -> Iterator[Block]:
    """The passage on whether the bifurcation is forward or backward."""
    condition = result.shown if result.shown is not None and size(result.shown) <= _LONGEST else None
    if condition is None and result.value is None:
        return
    threshold = say("$R_{0} = 1$" if is_epidemic else "a rare population holds its own")
    yield Heading("The direction of the bifurcation", "direction")
    lead = say(
        "As # moves through #, an equilibrium # branches off. The bifurcation is backward if that branch lies on"
        " the side where # cannot spread, and otherwise forward.",
        parameter,
        say("the value at which #", threshold),
        "with infection" if is_epidemic else "other than 0",
        "a rare infection" if is_epidemic else "a rare population",
    )
    if condition is not None and condition.is_Atom:
        yield paragraph("# Here it is always #.", lead, "backward" if condition else "forward")
    elif condition is not None:
        yield paragraph("# It is backward exactly when", lead)
        yield equations([(condition,)], key=result.name)
    else:
        yield paragraph("#", lead)
    if result.value is not None and not (condition is not None and condition.is_Atom):
        yield paragraph("At the model's values it is #.", "backward" if result.value else "forward")
    yield shows(result)
