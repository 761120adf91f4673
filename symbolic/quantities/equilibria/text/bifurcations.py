"""Words for bifurcations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy

from symbolic.engine.result import Result
from symbolic.models.crossings import Crossing
from symbolic.notation.length import size
from symbolic.notation.printing import number_text
from symbolic.notation.types import Condition
from symbolic.prose.blocks import Block, Heading, paragraph, table
from symbolic.prose.citations import Method
from symbolic.prose.text import Math, Reference, Text, introduced, listing, math, say
from symbolic.quantities.equilibria.facts import Bifurcation, Event
from symbolic.quantities.equilibria.text.finding import capitalised, joined
from symbolic.quantities.shared.phrases import shows, stated, undefined

_LONGEST_INLINE = 22


def same_boundary(parameter: sympy.Symbol) -> Text:
    """The hypothesis under which a closed form is the nearest such value."""
    return say("moving # leads to this value before any other of its kind", parameter)


def fold_label(parameter: sympy.Symbol) -> Math:
    """The symbol for a parameter's value at a fold."""
    return math(r"#^{\mathrm{fold}}", parameter)


def place_note(event: Event | None, sample: str | None) -> str:
    """`sample` gives the values that were tried, if the model has none."""
    if event is None:
        return ""
    place = f"at {event.parameter} = {number_text(event.value)}"
    return f"It lies {place}." if sample is None else f"Starting from {sample}, its kind is {event.kind}, {place}."


def value_steps(result: Result, parameter: sympy.Symbol, *, is_fold: bool) -> Iterator[Block]:
    """The passage on the value of a parameter at a fold, or at a change of stability."""
    what = "two equilibria meet and vanish" if is_fold else "stability changes"
    if result.shown is not None or result.value is not None:
        symbol = introduced(result.label, f"value of {parameter} at which {what}")
        if result.provisos:
            yield paragraph(
                "Solving for # gives the value # at which #, as long as #:",
                parameter,
                symbol,
                what,
                listing(one.text for one in result.provisos),
            )
        else:
            yield paragraph("The nearest value # of # at which # is", symbol, parameter, what)
        yield stated(result)
    yield from undefined(result, say("The value of # at which #", parameter, what))


def _name(kind: Bifurcation) -> str:
    return "Neimark–Sacker" if kind is Bifurcation.NEIMARK_SACKER else str(kind)


def _eigenvalues(crossings: frozenset[Crossing], is_flow: bool) -> Text:
    """What the eigenvalues do."""
    if crossings == {Crossing.PAIR}:
        return say("a complex pair of eigenvalues crosses the #", "imaginary axis" if is_flow else "unit circle")
    if crossings == {Crossing.FLIP}:
        return say("an eigenvalue passes through $-1$")
    if crossings == {Crossing.REAL}:
        return say("an eigenvalue passes through #", 0 if is_flow else 1)
    if crossings == {Crossing.REAL, Crossing.FLIP}:
        return say("two eigenvalues reach 1 and $-1$ together")
    return say("several eigenvalues reach the # together", "imaginary axis" if is_flow else "unit circle")


def _happening(event: Event, is_flow: bool) -> Text:
    if event.kind is Bifurcation.BORDER:
        return say("it reaches a corner of the rules, which is a border collision")
    cause = _eigenvalues(event.crossings, is_flow)
    if event.kind is Bifurcation.DEGENERATE:
        return cause
    name = {
        Bifurcation.TRANSCRITICAL: " and it meets another equilibrium, which is a transcritical bifurcation",
        Bifurcation.FOLD: " and it merges with another equilibrium, which is a fold",
        Bifurcation.FLIP: ", which is a flip, or period-doubling, bifurcation",
    }.get(event.kind, f", which is a {_name(event.kind)} bifurcation")
    return say("##", cause, name)


def steps(
    result: Result,
    title: Text | None,
    sighted: Sequence[tuple[Event, Condition | None]],
    solved: Sequence[Result],
    is_flow: bool,
) -> Iterator[Block]:
    """The passage on bifurcations, with their table.

    `sighted` pairs each event with the equation that holds there, and `solved` solves some of those.
    """
    if not sighted:
        return
    yield Heading("Bifurcations", "bifurcations")
    groups: dict[tuple[bool, Bifurcation, frozenset[Crossing]], list[tuple[Event, Condition | None]]] = {}
    for event, edge in sorted(sighted, key=lambda pair: not pair[0].is_end):
        groups.setdefault((event.is_end, event.kind, event.crossings), []).append((event, edge))
    sentences: list[Text] = []
    described: set[bool] = set()
    for (is_end, *_), group in groups.items():
        places = list({frozenset(edge.args): edge for _, edge in group if edge is not None}.values())
        subject = "it" if sentences else title or "a positive equilibrium"
        happening, cited = _happening(group[0][0], is_flow), () if sentences else Method.BIFURCATIONS
        if places and sum(map(size, places)) <= _LONGEST_INLINE:
            change = "ceases to exist" if is_end else "gains or loses stability"
            place = listing(places, " or at ")
            sentences.append(say("Where # # at #, ##.", subject, change, place, happening, cited))
        else:
            change = "cease to exist" if is_end else "gain or lose stability"
            can = "can also" if is_end in described else "can"
            sentences.append(capitalised(say("# # # when ##.", subject, can, change, happening, cited)))
        described.add(is_end)
    yield paragraph("#", joined(sentences))
    yield shows(result)
    for one in solved:
        yield from one.derived.steps(one) if one.derived and one.derived.steps else ()
    if result.value:
        rows = [(event.parameter, event.value, _name(event.kind)) for event, _ in sighted]
        yield paragraph(
            "# lists the bifurcations that # was found to meet as one parameter at a time moved from the model's"
            " values, as far as it lasts. Other equilibria may have others.",
            Reference(result.name),
            title or "a positive equilibrium",
        )
        yield table("Bifurcations.", ("Parameter", "Value", "Kind"), rows, "lrl", result.name)
