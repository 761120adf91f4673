"""Words for how an equilibrium responds to each parameter."""

from __future__ import annotations

from collections.abc import Iterator

from symbolic.engine.result import Result
from symbolic.notation.length import size
from symbolic.notation.types import Expression
from symbolic.prose.blocks import Block, Command, Heading, equations, paragraph, table
from symbolic.prose.text import Reference, introduced, listing, math, say
from symbolic.quantities.shared.phrases import shows


def steps(
    result: Result, subject: Result, elasticities: Result, total: Expression | None, *, is_first: bool
) -> Iterator[Block]:
    """The passage on the derivatives of one value at equilibrium, with their table.

    `total` is what the subject stands for, if nothing earlier has said so.
    """
    if result.shown is None:
        return
    if is_first:
        yield Heading("Sensitivity of the equilibrium", "equilibrium-sensitivity")
    if total is not None:
        yield paragraph("Write # for the total # at the equilibrium.", introduced(subject.label, "total"), total)
    workspace, symbols = result.study.workspace, [parameter.symbol for parameter in result.study.model.parameters]
    known = set(workspace.needed(subject.shown))
    slopes = {symbol: slope for symbol, slope in zip(symbols, result.shown, strict=True) if slope != 0}
    lines = [
        (math(r"\frac{\partial #}{\partial #}", subject.label, symbol), slope)
        for symbol, slope in slopes.items()
        if size(slope) <= 60 and len(set(workspace.needed(slope)) - known) <= 1
    ]
    if lines:
        method = (
            "the equations of the equilibrium implicitly, for #,"
            if workspace.implicits(subject.shown)
            else "the formula for #"
        )
        given = listing(one.text for one in result.provisos)
        lead = say("Provided that #, differentiating", given) if given and is_first else "Differentiating"
        yield paragraph(f"# {method} gives", lead, subject.label)
        yield equations(lines, key=result.name)
    if len(lines) < len(slopes):
        which = "other " if lines else ""
        yield Command(say("The #derivatives of # are too long to print.", which, subject.label), (result.name,))
    elif len(slopes) < len(symbols):
        yield paragraph("The value # depends on no #parameter.", subject.label, "other " if slopes else "")
    yield shows(result)
    if result.value is not None and slopes:
        relative = elasticities.value or [None] * len(symbols)
        rows = [row for row in zip(symbols, result.value, relative, strict=True) if row[0] in slopes]
        caption = say("Sensitivity and elasticity of #.", subject.label)
        yield paragraph("# gives the values.", Reference(result.name))
        yield table(caption, ("Parameter", "Sensitivity", "Elasticity"), rows, "lrr", result.name)
        if elasticities.value:
            yield shows(elasticities)
