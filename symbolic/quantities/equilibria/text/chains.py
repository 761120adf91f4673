"""Words for an equilibrium whose variables follow one from another, and for the roots of its reduced equation."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import sympy

from symbolic.engine.result import Result
from symbolic.notation.types import Condition, Value
from symbolic.prose.blocks import Block, equations, paragraph
from symbolic.prose.text import Side, Text, counted, introduced, listing, say
from symbolic.quantities.equilibria.facts import Chain, Count
from symbolic.quantities.equilibria.text.jacobian import descending
from symbolic.quantities.shared.phrases import shows

Values = Mapping[sympy.Symbol, Value]


def steps(
    lead: Text, chain: Chain, defining: Sequence[Condition], values: Values, state: Result, first: int, number: int
) -> Iterator[Block]:
    """The passage on an equilibrium whose variables follow one from another.

    `lead` is the subject of a sentence. Equilibrium `first` is the first to have these equations.
    """
    linked = {star for star, _ in chain.links}
    used = sympy.Tuple(*defining, *(formula for _, formula in chain.links)).free_symbols
    unknowns = sorted((used & state.study.workspace.unknowns.keys()) - linked, key=str)
    marked = listing(introduced(one, f"equilibrium value {one}") for one in unknowns)
    roots = [(one, values[one]) for one in unknowns if one in values]
    if first != number:
        if not values:
            yield paragraph(
                "# comes as equilibrium # does, from another root # where there is one.", lead, first, marked
            )
            yield shows(state)
            return
        yield paragraph("# comes as equilibrium # does, from another root #:", lead, first, marked)
        yield equations([*roots, *((star, values.get(star, one)) for star, one in chain.links)], key=state.name)
    else:
        yield from _first(lead, chain, marked if unknowns else None, values, state.name)
        if defining:
            yield from _remaining(
                chain, defining, unknowns, marked, roots, f"{state.name}-equation" if linked else state.name
            )
    yield shows(state)


def _first(lead: Text, chain: Chain, unknowns: Text | None, values: Values, key: str) -> Iterator[Block]:
    if not chain.links:
        yield paragraph("# is given by #.", lead, unknowns)
        return
    if chain.numbers:
        named = listing(say("$# = #$", introduced(symbol, "feedback number"), body) for symbol, body in chain.numbers)
        known = "these are" if len(chain.numbers) > 1 else "that is"
        lead = say("# is written through #, since the equations are linear once # known. It", lead, named, known)
    yield paragraph("# #:", lead, say("follows from #", unknowns) if unknowns else "is")
    yield equations([(star, formula, values.get(star)) for star, formula in chain.links], key=key)


def _remaining(
    chain: Chain,
    defining: Sequence[Condition],
    symbols: Sequence[sympy.Symbol],
    unknowns: Text,
    roots: Sequence[tuple[sympy.Symbol, Value]],
    key: str,
) -> Iterator[Block]:
    kind = "positive roots of the equations" if len(defining) > 1 else "a positive root of the equation"
    yield paragraph("Here # must be # that #:", unknowns, kind, "remain" if len(defining) > 1 else "remains")
    lines: list[tuple[Side, ...]] = [(one,) for one in defining]
    if chain.roots.coefficients:
        lines = [(descending(defining[0].lhs, symbols[0]), sympy.S.Zero)]
    yield equations(lines, key=key)
    sentences = [root_count(chain.roots)]
    presumed = [one for one in chain.bounds if not one.has(*symbols)]
    if presumed and chain.roots.most and not chain.roots.coefficients:
        sentences = [say("Where #, its two sides meet at most once.", listing(presumed))]
    if chain.bounds:
        sentences.append(say(" A root gives an equilibrium only if #.", listing(chain.bounds)))
    if roots:
        sentences.append(say(" At the model's values #.", listing(say("$# = #$", *pair) for pair in roots)))
    if any(sentences):
        yield paragraph("#", tuple(part for sentence in sentences for part in sentence))


def root_count(count: Count) -> Text:
    """The sentences on how many positive roots an equation can have, and when."""
    if count.most is None:
        return ()
    if not count.coefficients:
        return say("Its two sides meet at most once.")
    lead = say("By Descartes' rule of signs it has at most #.", counted(count.most, "positive root"))
    constant, *_, leading = count.coefficients
    if count.most == 1 or count.signs[-1] != 1:
        return lead
    if count.signs[0] is not None:
        return say("# Counting a double root twice, their number is #.", lead, "odd" if count.signs[0] < 0 else "even")
    if len(count.coefficients) == 3:
        linear = count.coefficients[1]
        return say(
            "# There is one where $# < 0$, there are two where $# > 0$, $# < 0$ and $# > #$, and there is none"
            " where neither holds, apart from the boundaries between these cases.",
            lead,
            constant,
            constant,
            linear,
            linear**2,
            4 * leading * constant,
        )
    return say(
        "# Counting a double root twice, their number is odd where $# < 0$, and even where $# > 0$.",
        lead,
        constant,
        constant,
    )
