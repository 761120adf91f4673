"""The net reproductive rate and life expectancy."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy

from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.prose.blocks import Block, Command, Heading, display, paragraph, table
from symbolic.prose.citations import Method
from symbolic.prose.text import Reference, counted, introduced, listing, say
from symbolic.quantities.asymptotic_growth.text.rate import at_stages, detours, entry, stage_lines
from symbolic.quantities.life_history.facts import MORTALITY, Lifetimes
from symbolic.quantities.shared.phrases import cut, fits, shows, stage_names, stage_set, stated, undefined, whose_growth

_MOST_NAMED_ENTRIES = 36  # A next-generation matrix with more entries is described and not listed.


def _times(study: Study, way: Lifetimes) -> Iterator[Block]:
    newborn, letter = list(way.times), way.letter
    if len(newborn) > 1:
        yield paragraph(
            "Offspring are born into #: #. Let # be the number of steps that one born in stage $j$ can expect to spend"
            " in stage $i$.",
            counted(len(newborn), "stage"),
            stage_names(study, newborn),
            introduced(entry(letter, "i,j"), "time spent in a stage"),
        )
    else:
        yield paragraph(
            "Let # be the number of steps that a newborn in stage # can expect to spend in stage $i$.",
            introduced(entry(letter, "i"), "time spent in a stage"),
            stage_names(study, newborn),
        )
    if study.model.has_steps:
        yield paragraph(
            "A chain counts as one step with its whole rate, since time does not bear on a lifetime's total."
        )
    values = {
        at_stages(study, letter, stage, born) if len(newborn) > 1 else at_stages(study, letter, stage): time
        for born, times in way.times.items()
        for stage, time in times.items()
    }
    is_tangled = any(
        "bar" in name.name or "tilde" in name.name for name in study.workspace.needed(sympy.Tuple(*values.values()))
    )
    yield paragraph(
        "These times are finite provided that #.# For the stages from which breeding can be reached, the graph gives",
        MORTALITY.text,
        detours(study, letter, dict(enumerate(values.values()))) if is_tangled else (),
    )
    yield stage_lines(study, values, "time-spent")


def _from_matrix(result: Result, way: Lifetimes) -> Iterator[Block]:
    study, letter, matrix = result.study, result.study.workspace.letter("K", "k"), way.matrix or {}
    is_listed = len(matrix) <= _MOST_NAMED_ENTRIES
    yield paragraph(
        "The next-generation matrix $# = F(I - U)^{-1}$ counts lifetime offspring by stage of birth#",
        introduced(sympy.Symbol(letter), "next-generation matrix"),
        ". Its entries that are not 0 are" if is_listed and matrix else ".",
    )
    if is_listed and matrix:
        labels = {at_stages(study, letter, *link): value for link, value in matrix.items()}
        yield stage_lines(study, labels, "next-generation")
    rate = introduced(result.label, "net reproductive rate")
    conditions = listing(hypothesis.text for hypothesis in result.provisos if hypothesis is not MORTALITY)
    proviso = say(", provided that #,", conditions) if conditions else ()
    if way.equation is None:
        yield paragraph(
            "The net reproductive rate # is its dominant eigenvalue#, which# is",
            rate,
            Method.NET_REPRODUCTIVE_RATE,
            proviso,
        )
        return
    yield paragraph(
        "The net reproductive rate # is its dominant eigenvalue#, which# is the largest root of its own"
        " renewal equation",
        rate,
        Method.NET_REPRODUCTIVE_RATE,
        proviso,
    )
    yield display(way.equation, key="R0-equation")
    if result.value is not None:
        yield paragraph("At the model's values that is")


def net_reproductive_rate(
    result: Result, way: Lifetimes | None, *, is_irreducible: bool, decides: bool
) -> Iterator[Block]:
    """The section on R0. If R0 `decides`, it also says that the population grows exactly when R0 > 1."""
    study, rate = result.study, introduced(result.label, "net reproductive rate")
    is_crowded = study.model.is_density_dependent
    yield Heading("Net reproductive rate", "R0")
    if result.shown is None or way is None:
        if result.value is not None:
            yield paragraph(
                "The net reproductive rate #, the offspring per lifetime, is the dominant eigenvalue of"
                " $F(I - U)^{-1}$#:",
                rate,
                Method.NET_REPRODUCTIVE_RATE,
            )
    elif not way.times:
        yield paragraph(
            "No stage reproduces#, so the net reproductive rate # is", " at low density" if is_crowded else "", rate
        )
    else:
        yield shows(result)
        yield from _times(study, way)
        if way.matrix is not None:
            yield from _from_matrix(result, way)
        elif len(way.times) == 1:
            yield paragraph(
                "Weighting them by the fecundities gives the offspring per lifetime, or net reproductive rate ##:",
                rate,
                Method.NET_REPRODUCTIVE_RATE,
            )
        else:
            yield paragraph(
                "Every parent's offspring are divided among these stages in the same proportions, so the"
                " next-generation matrix $F(I - U)^{-1}$ has rank 1. Its dominant eigenvalue, the net reproductive"
                " rate ##, is then its trace:",
                rate,
                Method.NET_REPRODUCTIVE_RATE,
            )
    if fits(result) and result.shown not in study.workspace.unknowns:
        yield stated(result)
    elif result.value is not None:
        yield shows(result)
        yield display(result.label, result.value, key="R0")
    if decides and (result.value is not None or fits(result)):
        if not is_irreducible:
            yield paragraph(
                "Provided that everyone dies in the end, $\\lambda > 1$ exactly when $# > 1$.", result.label
            )
        else:
            yield paragraph("# grows exactly when $# > 1$.", whose_growth(study.model).capitalize(), result.label)
    yield from undefined(
        result, say("The net reproductive rate #", rate) if result.shown is None else say("#", result.label)
    )


def different_classes(study: Study, breeding: Sequence[int], growing: Sequence[int]) -> Iterator[Block]:
    """The paragraph that says that R0 and λ belong to different classes of stages."""
    yield shows(study.result("lambda"))
    yield paragraph(
        "At the model's values this belongs to the class #, but the class that grows fastest is #.",
        stage_set(study, breeding),
        stage_set(study, growing),
    )


def life_expectancy(result: Result, letter: str, by_stages: sympy.Tuple | None) -> Iterator[Block]:
    """The section on life expectancy."""
    study, symbol = result.study, sympy.Symbol(letter)
    order = len(study.model.stages)
    yield Heading("Life expectancy", "life-expectancy")
    if result.shown is not None or result.value is not None:
        yield shows(result)
        yield paragraph(
            "The life expectancy # of stage $j$ is the sum of column $j$ of the fundamental matrix $(I - U)^{-1}$#."
            " It counts the present step and then whatever stage comes next,"
            " $#_{j} = 1 + \\sum_{i} #_{i} U_{ij}$.",
            introduced(entry(letter, "j"), "life expectancy"),
            Method.AGE_FROM_STAGE,
            symbol,
            symbol,
        )
    if result.shown is not None and by_stages is not None:
        if order <= 20 or len(study.model.edges) < 3 * order:
            yield paragraph("Stage by stage," if order > 1 else "So")
            lines = {at_stages(study, letter, stage): value for stage, value in enumerate(by_stages)}
            yield stage_lines(study, lines, "life-expectancy")
        else:
            yield Command(say("The formulas for single stages are left out."), ("life_expectancy",))
    if result.value is not None:
        numbers = [None if study.notation.has_ages else number for number in range(1, order + 1)]
        rows, rest = cut(list(zip(numbers, study.model.stages, result.value, strict=True)), "stages", "life_expectancy")
        yield paragraph("# gives the #.", Reference("life-expectancies"), "values" if order > 1 else "value")
        yield table(
            "Life expectancy, in steps.", (say("$j$"), "Stage", "Life expectancy"), rows, "rlr", "life-expectancies"
        )
        yield from rest
    yield from undefined(result, "Life expectancy")
