"""Words for steepness, and for what one recruit yields and spawns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy

from symbolic.engine.result import Result
from symbolic.models.life_cycle import LifeCycle
from symbolic.prose.blocks import Block, Heading, display, equations, paragraph
from symbolic.prose.citations import Method
from symbolic.prose.text import introduced
from symbolic.quantities.phrases import fits, shows, stated, undefined


def as_fished(control: sympy.Symbol) -> str:
    return f"This is for the stock as it is harvested. For the unfished stock, set {control} = 0."


def steepness_steps(fished_by: sympy.Symbol | None, result: Result) -> Iterator[Block]:
    if fits(result):
        yield Heading("Steepness", "steepness")
        yield paragraph(
            "The steepness ## is the share of the equilibrium recruitment that a fifth of the equilibrium stock gives:",
            introduced(result.label, "steepness"),
            Method.STEEPNESS,
        )
        yield stated(result)
        if fished_by is not None:
            yield paragraph("This is for the stock as it is harvested; the unfished stock has $# = 0$.", fished_by)


def law_steps(
    parameters: Sequence[sympy.Symbol], share: sympy.Symbol, recruits: sympy.Symbol, result: Result
) -> Iterator[Block]:
    if result.shown is not None:
        yield shows(result)
        yield paragraph(
            "In turn, the steepness # and the equilibrium recruitment, written #, determine the law:",
            introduced(share, "steepness"),
            introduced(recruits, "equilibrium recruitment"),
        )
        yield equations(zip(parameters, result.shown, strict=True), key="from-steepness")


def _formula_and_value(result: Result) -> Iterator[Block]:
    yield shows(result)
    is_printed = fits(result) or result.value is None
    yield display(result.label, result.shown if is_printed else None, result.value, key=result.name)


def yield_steps(result: Result) -> Iterator[Block]:
    if result.shown is not None or result.value is not None:
        yield Heading("Yield and spawning per recruit", "yield-per-recruit")
        yield paragraph(
            "The yield # is in proportion to the numbers. Taken from the population per recruit, it gives what one"
            " recruit yields #, the yield per recruit ##:",
            result.study.model.harvest.catch,
            "with all its wild descendants" if has_descendants(result.study.model) else "in its life",
            introduced(result.label, "yield per recruit"),
            Method.PER_RECRUIT,
        )
        yield from _formula_and_value(result)
    yield from undefined(result, "The yield per recruit")


def ratio_steps(control: sympy.Symbol, result: Result) -> Iterator[Block]:
    if result.shown is not None or result.value is not None:
        yield paragraph(
            "The spawning potential ratio # is a recruit's spawning#, as a share of what it would be with $# = 0$:",
            introduced(result.label, "spawning potential ratio"),
            " with that of its wild descendants" if has_descendants(result.study.model) else "",
            control,
        )
        yield from _formula_and_value(result)
    yield from undefined(result, "The spawning potential ratio")


def has_descendants(model: LifeCycle) -> bool:
    """Whether what is counted per recruit includes its offspring, as where a stocked population also breeds."""
    return bool(model.recruitment and model.breeds)
