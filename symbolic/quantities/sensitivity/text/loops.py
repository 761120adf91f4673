"""Words for the elasticities by type of transition and by loop."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symbolic.engine.result import Result
from symbolic.notation.length import size
from symbolic.prose.blocks import Block, Command, Heading, equations, paragraph, table
from symbolic.prose.citations import Method
from symbolic.prose.text import Math, Reference, introduced, math, say
from symbolic.quantities.sensitivity.facts import Transition
from symbolic.quantities.shared.phrases import ENTRY_ELASTICITIES, cut, largest_of, path, shows, undefined


def _shares(result: Result, labels: Sequence[Math]) -> Iterator[Block]:
    """The formulas of those entries that are not 0, if they are short."""
    if result.shown is None or (result.value is not None and not result.shown.free_symbols):
        return
    lines = [(label, entry) for label, entry in zip(labels, result.shown, strict=True) if entry != 0]
    if len(lines) <= 12 and len(result.definitions) <= 12 and all(size(entry) <= 50 for _, entry in lines):
        yield paragraph("In terms of the parameters,")
        yield equations(lines, key=result.name)
    else:
        yield Command(say("Their formulas are left out."), (result.name,))


def type_steps(result: Result) -> Iterator[Block]:
    """The section on the elasticities by type of transition."""
    yield Heading("Types of transition", "types")
    if result.shown is not None or result.value is not None:
        labels = [math(rf"e_{{\mathrm{{{kind}}}}}") for kind in Transition]
        named = [introduced(label, f"elasticity to {kind}") for kind, label in zip(Transition, labels, strict=True)]
        yield shows(result)
        yield paragraph(
            "The # sum to 1, and can be added up by type#. Survival in the same stage gives #, into a stage that is"
            " listed later #, and into an earlier one #. The entries of $F$ give #.",
            ENTRY_ELASTICITIES,
            Method.ELASTICITY_BY_TYPE,
            *named,
        )
        yield from _shares(result, labels)
    if result.value is not None:
        names = [str(kind) for kind in Transition]
        yield paragraph("# gives the values. #", Reference("types"), largest_of(result.value, names))
        rows = zip(map(str.capitalize, names), result.value, strict=True)
        yield table("The elasticities, summed by type of transition.", ("Type", "Elasticity"), rows, "lr", "types")
    yield from undefined(result, "The elasticity by type")


def loop_paths(result: Result, loops: Sequence[Sequence[int]]) -> list[str]:
    """Each loop as a path of stages."""
    return [path(result.study, (*loop, loop[0])) for loop in loops]


def loop_note(result: Result, loops: Sequence[Sequence[int]]) -> str:
    """The note that lists the loops in order."""
    paths = loop_paths(result, loops[:40])
    return f"In order: {'; '.join([*paths, '...'] if len(loops) > 40 else paths)}."


def loop_steps(result: Result, loops: Sequence[Sequence[int]]) -> Iterator[Block]:
    """The section on the elasticities of the loops."""
    yield Heading("Loops", "loop-elasticities")
    labels = [math("E_{#}", number) for number in range(1, len(loops) + 1)]
    if result.shown is not None or result.value is not None:
        yield shows(result)
        yield paragraph(
            "The # flow round the loops of the life cycle, since as much enters a stage as leaves it#. Loop $k$ carries"
            " the same amount through each of its entries, and the amounts that pass through an entry add up to its"
            " elasticity. The loops here are independent, so that fixes the amounts. A loop's amount times its length"
            " is its elasticity #, and these sum to 1 (#).",
            ENTRY_ELASTICITIES,
            Method.LOOP_ANALYSIS,
            introduced("E_{k}", "elasticity of a loop"),
            Reference("loop-elasticities"),
        )
        values = result.value or [None] * len(loops)
        rows = zip(range(1, len(loops) + 1), loop_paths(result, loops), map(len, loops), values, strict=True)
        kept, rest = cut(list(rows), "loops", result.name)
        header = (say("$k$"), "Loop", "Length", "Elasticity")
        yield table("The elasticities of the loops.", header, kept, "rlrr", "loop-elasticities")
        yield from rest
        yield from _shares(result, labels)
    yield from undefined(result, "The elasticity of a loop")
