"""A fixed cycle of seasons."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy

from symbolic.engine.request import Request
from symbolic.engine.result import Result
from symbolic.prose.blocks import Block, Command, Heading, display, equations, paragraph, table
from symbolic.prose.citations import Method
from symbolic.prose.text import Number, Reference, counted, introduced, listing, math, say
from symbolic.quantities.shared.phrases import fits, shows, stated, undefined

_LARGEST_PRINTED = 12  # Stages. A larger matrix would not fit the page.
_LONGEST_PRODUCT = 6  # Seasons whose matrices are named one by one.


def product_steps(result: Result) -> Iterator[Block]:
    """The section on the matrix of a whole cycle."""
    model = result.study.model
    cycle, matrix = model.environments.cycle, introduced("B", "matrix of a whole cycle")
    yield Heading("The cycle of seasons", "seasons")
    lead = say(
        "One cycle of #, from the start of #, multiplies the population by the product # of the seasons' matrices,"
        " with the first on the right",
        counted(len(cycle), "step"),
        model.environments.names[cycle[0]],
        matrix,
    )
    if len(model.stages) > _LARGEST_PRINTED or result.shown is None:
        yield paragraph("#.", lead)
        return
    factors = math(" ".join("A_{#}" for _ in cycle), *(place + 1 for place in reversed(cycle)))
    yield paragraph("#:", lead)
    yield shows(result)
    yield display(result.label, factors if len(cycle) <= _LONGEST_PRODUCT else None, result.shown, key="cycle-matrix")


def growth_steps(result: Result, symbols: Sequence[sympy.Symbol]) -> Iterator[Block]:
    """The growth per cycle, and its derivatives by some parameters."""
    lead = say(
        "The dominant eigenvalue # of $B$ is the long-run growth per cycle, whichever season starts the cycle",
        introduced(result.label, "growth per cycle"),
    )
    if fits(result, 60) and result.shown != result.label:
        yield paragraph("#:", lead)
        yield stated(result)
    elif result.value is not None:
        yield paragraph("#:", lead)
        yield shows(result)
        yield display(result.label, result.value, key=result.name)
    else:
        yield Command(say("#. The equation of which it is the largest root is left out.", lead), (result.name,))
    yield from undefined(result, "The growth per cycle")
    if symbols:
        yield from _slopes(result, symbols)


def _slopes(result: Result, symbols: Sequence[sympy.Symbol]) -> Iterator[Block]:
    slopes, elasticities = (
        [result.study.result(Request(name, (symbol,), (("of", result.request),))) for symbol in symbols]
        for name in ("sensitivity", "elasticity")
    )
    if seasonal := [symbol for symbol in symbols if result.study.model.overriding(symbol)]:
        yield paragraph(
            "Where a season gives # a value of its own, that value stands in $B$ as a number. A change in such a"
            " parameter is made in every season, those values included: by the same amount for a sensitivity, and in"
            " the same proportion for an elasticity.",
            listing(seasonal, last=" or "),
        )
    if all(fits(slope, 40) and len(slope.definitions) <= 4 for slope in slopes):
        yield paragraph("The sensitivities of the growth per cycle are")
        yield shows(*slopes)
        yield equations([(slope.label, slope.shown) for slope in slopes], key="cycle-sensitivities")
    if all(slope.value is not None for slope in slopes):
        yield shows(*slopes, *elasticities)
        yield paragraph(
            "# gives the sensitivities' values, and the elasticities: the relative change in the growth per cycle per"
            " relative change in a parameter.",
            Reference("cycle-slopes"),
        )
        rows = zip(symbols, (one.value for one in slopes), (one.value for one in elasticities), strict=True)
        header = ("Parameter", "Sensitivity", "Elasticity")
        yield table("Sensitivity and elasticity of the growth per cycle.", header, rows, "lrr", "cycle-slopes")


def entry_steps(result: Result, season: int, turns: int) -> Iterator[Block]:
    """The sensitivities to the entries of one season's matrix."""
    environments = result.study.model.environments
    is_first = season == environments.cycle[0]
    if result.value is None:
        if is_first:
            yield from undefined(result, "The sensitivity to the entries of a season's matrix")
        return
    if is_first:
        yield paragraph(
            "Let # and # be the right and left eigenvectors of $B$. Carry $w_{B}$ forward through the seasons before"
            " season $k$, and $v_{B}$ backward through those after it. Entry $i$ of the second times entry $j$ of the"
            " first, over $v_{B} \\cdot w_{B}$, is the sensitivity of # to entry $(i, j)$ of $A_{k}$#.",
            introduced("w_{B}", "right eigenvector of the cycle"),
            introduced("v_{B}", "left eigenvector of the cycle"),
            result.study.result("cycle_lambda").label,
            Method.PERIODIC_SENSITIVITY,
        )
    yield paragraph(
        "For ## these sensitivities form the matrix #:",
        environments.names[season],
        say(", summed over its #,", counted(turns, "turn")) if turns > 1 else (),
        introduced(result.label, "sensitivities to a season's entries"),
    )
    yield shows(result)
    yield display(result.label, Number(result.value, 3), key=result.name)
