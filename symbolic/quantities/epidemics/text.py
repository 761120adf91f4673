"""Words for R0 and for the size of an outbreak."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy

from symbolic.engine.result import Result
from symbolic.models.compartments import Compartments, Population, Relation
from symbolic.notation.types import Expression
from symbolic.prose.blocks import Block, Heading, display, equations, paragraph
from symbolic.prose.citations import Method
from symbolic.prose.text import Math, Text, introduced, listing, math, say
from symbolic.quantities.shared.phrases import curled, fits, shows, stated, undefined

STABLE_WITHOUT = say("the disease-free equilibrium is stable while there is no infection")
R0 = math("R_{0}")
INFECTIONS, TRANSFERS = math("F"), math("V")
_LARGEST_PRINTED = 6  # Infected classes. A larger next-generation matrix does not fit across a page.


def numbers(population: Population, total: Expression | Math) -> Text:
    """The clause that gives the size of a closed population."""
    return say("the population # numbers #", sympy.Add(*population.members), total)


def free_state_steps(parts: Compartments, totals: Sequence[Expression], result: Result) -> Iterator[Block]:
    """The passage on the disease-free equilibrium."""
    yield Heading("The basic reproduction number", "reproduction-number")
    if result.shown is None and result.value is None:
        yield from undefined(result, "The disease-free equilibrium")
        return
    yield shows(result)
    variables, verb = parts.system.variables, "are" if len(parts.infected) > 1 else "is"
    lead = say("The infected are counted by #.", listing(parts.infected))
    if not parts.quiet:
        yield paragraph(
            "# The disease-free equilibrium is the state at which # # 0.",
            lead,
            "all" if len(parts.infected) > 1 else "it",
            verb,
        )
        return
    free = (
        set(totals) - {one.symbol for one in result.study.model.parameters} - {one for one in totals if one.is_number}
    )
    for population, total in zip(parts.closed, totals, strict=True):
        size = introduced(total, f"total of {population.members[0]}") if total in free else total
        lead += say(" Before the infection arrives, #", numbers(population, size))
        lead += say(", with no one in #.", listing(population.removed)) if population.removed else say(".")
    yield paragraph("# With no one infected, the model has the disease-free equilibrium", lead)
    formulas, values = result.shown or [None] * len(variables), result.value or [None] * len(variables)
    lines = [
        (introduced(math("{#}^{0}", variable), f"disease-free {variable}"), formula, value)
        for variable, formula, value in zip(variables, formulas, values, strict=True)
        if variable in parts.quiet
    ]
    yield equations(lines, key="disease-free")


def no_number(reason: str) -> Block:
    """The sentence on why there is no R0."""
    return paragraph("No basic reproduction number is given, because #.", curled(reason))


def split_steps(parts: Compartments, infections: Result, transfers: Result) -> Iterator[Block]:
    """The passage on which terms are new infections, with F and V."""
    if infections.shown is None and infections.value is None:
        return
    yield shows(infections, transfers)
    named = infections.study.model.with_definitions
    gains = [
        say("# in #", named(gain), one) for one, gain in zip(parts.infected, parts.gains, strict=True) if gain != 0
    ]
    yield paragraph(
        "The new infections are #. Every other term counts as a transfer into, between or out of the infected"
        " classes. Near the disease-free equilibrium the infected change by $# - #$ times their numbers#, where #"
        " holds the derivatives of the new infections, and # those of the net transfers out:",
        listing(gains),
        INFECTIONS,
        TRANSFERS,
        " per unit of time" if parts.system.is_flow else " in each step",
        introduced(INFECTIONS, "matrix of new infections"),
        introduced(TRANSFERS, "matrix of transfers"),
    )
    yield equations([(one.label, _entries(one)) for one in (infections, transfers)], key="infections-and-transfers")


def _entries(result: Result) -> Expression:
    """A matrix of one entry is a number."""
    if result.shown is None:
        return result.value if len(result.value) > 1 else result.value[0][0]
    return result.shown if result.shown.rows > 1 else result.shown[0, 0]


def matrix_steps(parts: Compartments, result: Result) -> Iterator[Block]:
    """The passage on the next-generation matrix, if that is small."""
    if 1 < len(parts.infected) <= _LARGEST_PRINTED and (fits(result, 250) or result.value is not None):
        yield shows(result)
        yield paragraph(
            "An entry of $V^{-1}$ is the time that a case which starts in one class spends in another. So an entry of"
            " the next-generation matrix counts the new cases in one class that a case in another causes in all:"
        )
        yield display(result.label, result.shown if fits(result, 250) else result.value, key="next-generation")


def number_steps(parts: Compartments, result: Result) -> Iterator[Block]:
    """The passage on R0 and what it means at the model's values."""
    if result.shown is None and result.value is None:
        yield from undefined(result, "The basic reproduction number")
        return
    method = Method.NEXT_GENERATION_FLOW if parts.system.is_flow else Method.NEXT_GENERATION_MAP
    what = say("the dominant eigenvalue of $F V^{-1}$") if len(parts.infected) > 1 else say("$F/V$")
    yield paragraph("The basic reproduction number # is ##:", introduced(R0, "basic reproduction number"), what, method)
    if result.equations:
        yield shows(result)
        yield equations([*((equation,) for equation in result.equations), (R0, result.value)], key="R0")
    else:
        yield stated(result)
    yield paragraph(
        "A rare infection spreads if $R_{0} > 1$, and dies away if $R_{0} < 1$.#",
        _verdict(parts, result) if result.value is not None and result.check.holds else (),
    )
    yield from undefined(result, "It")


def _verdict(parts: Compartments, result: Result) -> Text:
    if abs(result.value - 1) < 1e-40:
        return say(" The model's values lie on the threshold.")
    if result.value < 1:
        return say(" At the model's values it dies away.")
    start = dict(zip(parts.system.variables, result.study.model.initial or (), strict=False))
    immune = [one for population in parts.closed for one in population.removed if start.get(one)]
    return say(" At the model's values it spreads#.", say(" if no one starts in #", listing(immune)) if immune else ())


def at_end(variable: sympy.Symbol) -> Math:
    """The symbol for a variable's value once the outbreak is over."""
    return math(r"#(\infty)", variable)


def final_steps(relation: Relation, start: Sequence[Expression], right: Expression, result: Result) -> Iterator[Block]:
    """The passage on the final size relation and its root."""
    if result.shown is None:
        return
    susceptible, level, threshold = relation
    last, names = at_end(susceptible), [one for one in start if one.is_Symbol]
    begun = [introduced(name, f"starting value {place}") for place, name in enumerate(start, 1) if name.is_Symbol]
    yield Heading("The size of an outbreak", "outbreak")
    if (body := result.study.workspace.definitions.get(threshold)) is not None:
        yield paragraph(
            "The course of an outbreak turns on the threshold #,", introduced(threshold, "epidemic threshold")
        )
        yield display(threshold, body, key="epidemic-threshold")
    yield paragraph(
        "No solution changes #. The susceptible are never replaced, so the infection dies out, and leaves a number #"
        " of them. Comparing the end with # gives the final size relation#",
        level - threshold * sympy.log(susceptible),
        introduced(last, "final number of susceptibles"),
        say("a start at #", listing(begun)) if names else "the initial numbers",
        Method.FINAL_SIZE,
    )
    yield display(math(r"# - # \ln #", last, threshold, last), right, key="final-size-relation")
    yield paragraph(
        "Since # only falls, the smaller root is meant. By the principal branch # of Lambert's function#, it is",
        susceptible,
        introduced("W", "Lambert's function"),
        Method.LAMBERT_W,
    )
    yield stated(result)


def size_steps(most: Expression, share: Expression, susceptible: sympy.Symbol, result: Result) -> Iterator[Block]:
    """The passage on how many are ever infected.

    `most` is the size if no one escapes, and `share` is the new cases for each one who leaves the susceptible.
    """
    if result.shown is not None:
        escaped = at_end(susceptible) if share == 1 else math(r"\left(#\right) #", share, at_end(susceptible))
        yield shows(result)
        yield paragraph(
            "The final size # is the number who are ever infected, the first cases included#",
            introduced(result.label, "final size"),
            ":" if share == 1 else say(". There are # new cases for each one who leaves #, so", share, susceptible),
        )
        yield display(result.label, math("# - #", most, escaped), result.value, key=result.name)


def peak_steps(relation: Relation, infected: sympy.Symbol, result: Result) -> Iterator[Block]:
    """The passage on the peak of an outbreak."""
    if result.shown is not None:
        provisos = [one.text for one in result.provisos]
        yield paragraph(
            "While $# > #$, # rises. # conserved quantity at $# = #$ gives its peak #,",
            relation.susceptible,
            relation.threshold,
            infected,
            say("Provided that #, the", listing(provisos)) if provisos else "The",
            relation.susceptible,
            relation.threshold,
            introduced(result.label, "peak of the outbreak"),
        )
        applies = result.study.given is None or result.derived is None or result.derived.holds(result.study.given)
        yield shows(result)
        yield display(result.label, result.shown, result.value if applies else None, key=result.name)
        if not applies:
            yield paragraph("At the model's values # falls from the start, so that", infected)
            yield display(result.label, result.value, key="peak-at-start")
