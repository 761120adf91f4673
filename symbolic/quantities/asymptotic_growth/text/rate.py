"""The renewal equation, its root and its eigenvectors."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import sympy

from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Expression
from symbolic.prose.blocks import Block, Equations, Heading, display, equations, paragraph, table
from symbolic.prose.citations import Method
from symbolic.prose.text import Math, Number, Reference, Side, Text, counted, introduced, listing, math, say
from symbolic.quantities.asymptotic_growth.facts import LongRun, Renewal, Trend, Walk
from symbolic.quantities.shared.phrases import (
    cut,
    fits,
    shows,
    spoken,
    stage_index,
    stage_set,
    stated,
    undefined,
    whose_growth,
)

GROWTH_RATE = introduced(LAMBDA, "growth rate")


def entry(letter: str, index: Math | str) -> Math:
    """A letter with a subscript."""
    return math("#_{#}", sympy.Symbol(letter), math(index) if isinstance(index, str) else index)


def at_stages(study: Study, letter: str, *stages: int) -> Side:
    """An entry of a vector or matrix, written like those that have names of their own."""
    name = "_".join((letter, *(str(stage + 1) for stage in stages)))
    return math(study.notation.at_stage(letter, *stages)) if study.notation.has_ages else sympy.Symbol(name)


def stage_lines(study: Study, values: Mapping[Side, Expression], key: str) -> Equations:
    """A line for each entry of a vector, and for each name that they rest on, every line after those that it uses."""
    workspace = study.workspace
    names = [symbol for symbol in workspace.needed(sympy.Tuple(*values.values())) if symbol not in workspace.own]
    owners = {value: label for label, value in reversed(list(values.items())) if value in workspace.intermediates}
    plain = [(label, value) for label, value in values.items() if value not in owners]
    repeated = [(label, value) for label, value in values.items() if owners.get(value, label) != label]
    return equations([*plain, *((name, workspace.definitions[name]) for name in names), *repeated], key)


def _walk_lines(study: Study, walk: Walk, key: str) -> Equations:
    others = {stage: value for stage, value in walk.values.items() if stage != walk.anchor}
    return stage_lines(study, {at_stages(study, walk.letter, one): others[one] for one in others}, key)


def detours(study: Study, letter: str, values: Mapping[int, Expression]) -> Text:
    """The sentences that explain the bars and tildes of stages that feed one another."""
    names = [symbol.name for symbol in study.workspace.needed(sympy.Tuple(*values.values()))]
    marks = [
        f" A {accent} marks {meaning} that includes the detours through stages already eliminated."
        for accent, meaning in (("bar", "a rate"), ("tilde", "an inflow"))
        if any(name.startswith(letter + accent) for name in names)
    ]
    return say(" Some of the stages feed one another, so they are eliminated one at a time.#", "".join(marks))


def _absent(study: Study, walk: Walk) -> Text:
    return listing((name for stage, name in enumerate(spoken(study)) if stage not in walk.values), " or ")


def renewal(result: Result, walk: Walk, closing: Expression | None) -> Iterator[Block]:
    """The passage that follows the graph to the renewal equation.

    `closing` is the right side of the anchor's own balance, if it is short.
    """
    study, letter = result.study, sympy.Symbol(walk.letter)
    name = spoken(study)[walk.anchor]
    yield Heading("The renewal equation", "renewal")
    yield shows(result)
    yield paragraph(
        "Let # be the number in stage $i$ of a population that grows by a factor # at each step without changing its"
        " proportions. These numbers satisfy the balance $\\lambda #_{i} = \\sum_{j} a_{ij} #_{j}$#.",
        introduced(entry(walk.letter, "i"), "right eigenvector"),
        GROWTH_RATE,
        letter,
        letter,
        say(
            ", where # is the rate from stage $j$ to stage $i$. A chain has its rate divided by $\\lambda$ for each"
            " step after the first, since those who leave it set out when the population was that much smaller",
            introduced("a_{ij}", "entry of the matrix"),
        )
        if study.model.has_steps
        else (),
    )
    start = say("Set $# = 1$ in stage #", entry(walk.letter, stage_index(study, walk.anchor)), name)
    if len(walk.values) > 1:
        yield paragraph(
            "# and follow the graph#.# The balance gives each stage from earlier ones:",
            start,
            Method.LIFE_CYCLE_GRAPH,
            detours(study, walk.letter, walk.values) if walk.has_detours else (),
        )
        yield _walk_lines(study, walk, "balance")
    else:
        yield paragraph("#.", start)
    if absent := _absent(study, walk):
        yield paragraph("Stage # does not lead to #, so $# = 0$ there.", name, absent, entry(walk.letter, "i"))
    yield paragraph(
        "The balance of stage # itself# closes the cycle. Divided by $\\lambda$, it is the renewal equation#",
        name,
        () if closing is None else say(", $\\lambda = #$,", closing),
        Method.EULER_LOTKA,
    )
    yield display(result.shown, key="renewal_equation")


def extinction(result: Result, *, has_loops: bool) -> Iterator[Block]:
    """The sentence for a growth rate of 0."""
    yield shows(result)
    where = " at the model's values" if has_loops else ""
    yield paragraph("No stage leads back to itself#, so the growth rate is $# = 0$. #", where, GROWTH_RATE, result.note)


def root(result: Result, anchor: int, shape: Renewal, *, is_irreducible: bool) -> Iterator[Block]:
    """The passage on why the renewal equation has one root that counts, and what it is."""
    study, name = result.study, spoken(result.study)[anchor]
    if shape.routes:
        terms, routes = counted(shape.routes, "term"), counted(shape.routes, "route")
        yield paragraph("The # are the # from # back to #.", terms, routes, name, name)
    if shape.stays is None:
        others = "other stages" if is_irreducible else "other stages of its class"
        domain = say("$\\lambda$ above the growth rate of the # on their own", others)
    else:
        stays = shape.stays
        domain = say(
            "$\\lambda > #$", sympy.Max(*stays, evaluate=False) if len(stays) > 1 else stays[0] if stays else 0
        )
    conditions = listing(hypothesis.text for hypothesis in result.provisos)
    has_number = result.value is not None or result.shown != LAMBDA
    yield shows(result)
    yield paragraph(
        "For # the right side falls from infinity to 0, so the equation has exactly one root there. That root has a"
        " positive eigenvector#, so by the Perron–Frobenius theorem# it is the dominant eigenvalue##",
        domain,
        "" if is_irreducible else say(" on the class #", stage_set(study, shape.stages)),
        Method.PERRON_FROBENIUS,
        say(" of that class, and also of the whole life cycle provided that #", conditions) if conditions else (),
        ":" if has_number else ".",
    )
    if has_number:
        yield stated(result)


def numerical_root(result: Result) -> Iterator[Block]:
    """The passage on a growth rate that has no equation."""
    if result.value is not None:
        yield paragraph(
            "The growth rate # is the dominant eigenvalue of $A$#. Too many stages feed one another for its equation"
            " to be of use, so it is found numerically:",
            GROWTH_RATE,
            Method.PERRON_FROBENIUS,
        )
        yield stated(result)
    yield from undefined(result, "The growth rate")


def long_run(result: Result, run: LongRun) -> Iterator[Block]:
    """The sentences on what λ means for the population at the model's values."""
    study = result.study
    if run.trend is Trend.STEADY:
        change = say("neither grows nor shrinks")
    else:
        verb = "grows" if run.trend is Trend.GROWS else "shrinks"
        change = say("# by #% per step", verb, Number(abs(result.value - 1) * 100, 3))
    subject = whose_growth(study.model)
    if result.shown is not None:
        yield paragraph("This #.", result.confirmation())
    if run.period == 1:
        yield shows(study.result("primitive"))
        yield paragraph("In the long run # #.", subject, change)
    elif run.period:
        yield shows(study.result("period"))
        yield paragraph(
            "In the long run # is multiplied by $\\lambda^{#} = #$ every #. So it # as a geometric mean, though single"
            " steps may differ widely.",
            subject,
            run.period,
            result.value**run.period,
            counted(run.period, "step"),
            change,
        )
    elif len(run.stages) == len(study.model.stages):
        yield paragraph("In the long run # ##.", subject, change, "" if run.settles else ", as a geometric mean")
    else:
        yield paragraph(
            "In the long run # that reaches # ##.",
            subject.replace("the population", "a population"),
            stage_set(study, run.stages) if len(run.stages) <= 8 else "that class",
            change,
            "" if run.settles else ", as a geometric mean",
        )


def stable_distribution(result: Result, letter: str, *, is_approached: bool) -> Iterator[Block]:
    """The passage on the stable distribution."""
    study = result.study
    yield Heading("Stable distribution and reproductive value", "eigenvectors")
    if result.shown is not None:
        is_closed = fits(result, 40) and not study.workspace.has_intermediates(result.shown) and len(result.shown) > 1
        yield paragraph(
            "The numbers # make up the right eigenvector # of $\\lambda$. Divided by their sum, they are the stable"
            " stage distribution#",
            entry(letter, "i"),
            introduced(sympy.Symbol(letter), "right eigenvector"),
            ", which comes to" if is_closed else ".",
        )
        if is_closed:
            yield shows(result)
            yield display(
                math(r"\frac{#}{\sum_{i} #}", sympy.Symbol(letter), entry(letter, "i")), result.shown, key=result.name
            )
    elif result.value is not None:
        yield paragraph(
            "The stable stage distribution is the right eigenvector # of $\\lambda$, scaled to have sum 1.",
            introduced(sympy.Symbol(letter), "right eigenvector"),
        )
    if is_approached and len(study.model.stages) > 1:
        yield shows(study.result("primitive"))
        yield paragraph("Since $A$ is primitive, the population approaches it from any start.")
    yield from undefined(result, "The stable distribution")


def reproductive_value(result: Result, letter: str, walk: Walk | None) -> Iterator[Block]:
    """The passage on the reproductive values, and the table of both eigenvectors."""
    study, symbol = result.study, sympy.Symbol(letter)
    if study.model.has_steps:
        yield Heading("Reproductive value", "eigenvectors")
    if result.shown is not None or result.value is not None:
        yield shows(result)
        yield paragraph(
            "The reproductive values # make up the left eigenvector #, with"
            " $\\lambda #_{j} = \\sum_{i} #_{i} a_{ij}$#.",
            introduced(entry(letter, "j"), "left eigenvector"),
            introduced(symbol, "left eigenvector"),
            symbol,
            symbol,
            Method.MATRIX_MODELS,
        )
    if walk and result.shown is not None:
        start = say("Set $# = 1$", entry(letter, stage_index(study, walk.anchor)))
        if len(walk.values) > 1:
            yield paragraph("# and follow the graph backward:", start)
            yield _walk_lines(study, walk, "left-balance")
        else:
            yield paragraph("#.", start)
        if absent := [name for stage, name in enumerate(spoken(study)) if stage not in walk.values]:
            yield paragraph(
                "No walk leads to # from #, so $# = 0$ there.",
                spoken(study)[walk.anchor],
                listing(absent, " or "),
                entry(letter, "j"),
            )
    yield from undefined(result, "The reproductive value")
    yield from _vector_table(result, walk.anchor if walk and result.shown is not None else None)


def _vector_table(worth: Result, anchor: int | None) -> Iterator[Block]:
    study, names = worth.study, worth.study.model.stages
    results = [worth] if study.model.has_steps else [study.result("stable_distribution"), worth]
    results = [result for result in results if result.value is not None]
    if not results or len(names) == 1:
        return
    numbers = [None if study.notation.has_ages else number for number in range(1, len(names) + 1)]
    rows, rest = cut(
        list(zip(numbers, names, *(result.value for result in results), strict=True)),
        "stages",
        *(result.name for result in results),
    )
    first = next((stage for stage, value in enumerate(worth.value or ()) if value), anchor)
    yield shows(*results)
    yield paragraph(
        "# gives the values#.",
        Reference("eigenvectors"),
        ()
        if first == anchor
        else say(", with the reproductive values divided by that of #", spoken(study)[first or 0]),
    )
    titles = ["Reproductive value" if result is worth else "Stable distribution" for result in results]
    caption = "The eigenvectors of the growth rate." if len(results) > 1 else f"{titles[0]}."
    yield table(caption, (say("$i$"), "Stage", *titles), rows, "rlrr", "eigenvectors")
    yield from rest
