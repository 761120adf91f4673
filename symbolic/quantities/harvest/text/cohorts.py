"""Words for the yield per recruit, and for harvesting a linear life cycle."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy

from symbolic.engine.result import Result
from symbolic.models.life_cycle import LifeCycle
from symbolic.notation.length import size
from symbolic.prose.blocks import Block, Heading, display, equations, paragraph
from symbolic.prose.citations import Method
from symbolic.prose.text import introduced, listing, say
from symbolic.quantities.shared.phrases import fits, rounded, shows, stated, undefined

NOT_NEGATIVE = say("the change leaves no rate negative")


def as_fished(control: sympy.Symbol) -> str:
    """The note that a steepness is that of a harvested stock."""
    return f"This is for the stock as it is harvested. For the unfished stock, set {control} = 0."


def steepness_steps(fished_by: sympy.Symbol | None, result: Result) -> Iterator[Block]:
    """The section on the steepness."""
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
    """The law's parameters in terms of the steepness."""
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
    """The section on the yield per recruit."""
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
    """The paragraph on the spawning potential ratio."""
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


def surface_steps(parameters: Sequence[sympy.Symbol], result: Result) -> Iterator[Block]:
    """The surface on which the schemes with λ = 1 lie."""
    if result.shown is None:
        return
    yield shows(result)
    yield paragraph(
        "A harvest can go on for ever if it leaves $\\lambda = 1$. With # the identity matrix, such schemes lie on a"
        " surface#:",
        introduced("I", "identity matrix"),
        say(" in #, the other parameters being at their values", listing(parameters)) if parameters else (),
    )
    factors = sorted(sympy.Mul.make_args(result.shown), key=size)
    is_long = any(number.p > 10**6 for number in result.shown.atoms(sympy.Rational))
    if is_long:
        numbers = [factor for factor in factors if factor.is_number]
        others = [factor for factor in factors[:-1] if not factor.is_number]
        factors = [*others, rounded(sympy.expand(sympy.Mul(*numbers, factors[-1])))]
    yield display(sympy.S.Zero, result.label, sympy.Mul(*factors), key="harvest-surface")
    yield paragraph(
        "#Only the part on which 1 is the dominant eigenvalue counts.#",
        "The coefficients are rounded to six digits. " if is_long else "",
        () if result.value is None else say(" At the model's values the determinant is #.", result.value),
    )


def sustainable_steps(
    parameter: sympy.Symbol, star: sympy.Symbol, threshold: Result, result: Result
) -> Iterator[Block]:
    """The threshold of a harvest, and the yield per head there."""
    if fits(threshold):
        yield shows(threshold)
        yield paragraph(
            "The value # of # at which $\\lambda = 1$ is", introduced(star, f"threshold of {parameter}"), parameter
        )
        yield display(star, threshold.shown, threshold.value, key="scheme")
    if result.shown is not None or result.value is not None:
        yield paragraph(
            "A population in the proportions of the eigenvector for $\\lambda = 1$ then stays as it is. Per head and"
            " per step, its yield # is",
            introduced(result.label, "sustainable yield"),
        )
        yield stated(result)
    yield from undefined(result, "The sustainable yield")
