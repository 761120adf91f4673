"""Words for the growth of a life cycle whose rates depend only on proportions."""

from __future__ import annotations

from collections.abc import Iterator

from symbolic.engine.result import Result
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Condition
from symbolic.prose.blocks import Block, Heading, display, paragraph
from symbolic.prose.text import Number, introduced
from symbolic.quantities.shared.phrases import fits, shows, undefined

SETTLED = "The rates depend only on proportions. This is the growth at those that an even start settles on."


def growth_steps(result: Result, equation: Condition | None) -> Iterator[Block]:
    """The passage on the growth rate, with the equation that elimination leaves if there is one."""
    yield Heading("The growth rate", "growth-rate")
    yield paragraph(
        "The rates depend only on the proportions of the stages, so a population twice as large has the same ones."
        " Proportions # that one step leaves as they are therefore grow by a constant factor #, with"
        " $A(w)\\,w = \\lambda w$.",
        introduced("w", "stable distribution"),
        introduced(LAMBDA, "growth rate"),
    )
    if equation is not None:
        yield paragraph("Solving for one stage at a time leaves")
        yield display(*equation.args, key="growth-equation")
    has_formula = fits(result) and result.shown != LAMBDA
    if has_formula or result.value is not None:
        yield paragraph("The growth rate is")
        yield display(result.label, result.shown if has_formula else None, result.value, key=result.name)
    yield shows(result)
    yield from undefined(result, "The growth rate")


def distribution_steps(result: Result) -> Iterator[Block]:
    """The passage on the stable shares."""
    if result.value is not None or fits(result):
        yield paragraph("The shares of the stages are then")
        numbers = None if result.value is None else Number(result.value)
        yield display(result.label, result.shown if fits(result) else None, numbers, key=result.name)
        yield shows(result)
