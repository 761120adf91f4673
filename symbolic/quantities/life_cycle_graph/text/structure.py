"""Why a life cycle is irreducible and primitive, or why it is not."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.models.graph import Link
from symbolic.prose.blocks import Block, Command, display, equations, paragraph
from symbolic.prose.citations import Method
from symbolic.prose.text import Literal, Text, counted, listing, math, say
from symbolic.quantities.life_cycle_graph.facts import Connected, Divided, Mixing, Periodic, Primitive, Reach
from symbolic.quantities.shared.phrases import path, shows, spoken, stage_set

_LARGEST_DRAWN_PATTERN = 12  # The order of the largest matrix that fits across a page.


def irreducibility(result: Result, reach: Reach, *, differs_at_values: bool) -> Iterator[Block]:
    """The passage on why a life cycle is irreducible, or on its classes if it is not."""
    study, conditions = result.study, [hypothesis.text for hypothesis in result.provisos]
    size = len(study.model.stages)
    yield shows(result)
    if size == 1:
        if isinstance(reach, Connected):
            yield paragraph("The only stage leads to itself, so $A$ is irreducible.")
        else:
            yield paragraph("The only stage does not lead to itself, so $A = 0$.")
        return
    yield paragraph(
        "Every rate is positive# (being non-negative would not be enough). An entry $(i, j)$ of $A^{k}$ is a sum"
        " of products of rates, one for each walk of $k$ steps from stage $j$ to stage $i$. Nothing can cancel,"
        " so the entry is positive exactly when there is such a walk.",
        say(" provided that #", listing(conditions)) if conditions else " for parameters inside their ranges",
    )
    if differs_at_values:
        yield paragraph("Some rates are 0 at the model's own values. That case follows the general one.")
    closure = math("(I + A)^{#}", size - 1) if size > 2 else math("I + A")
    if isinstance(reach, Connected):
        yield paragraph(
            "A non-negative matrix of order # is irreducible if and only if # is positive."
            " Here that has no zero entry: every stage leads to every other in #. So $A$ is irreducible.",
            size,
            closure,
            say("at most #", counted(reach.steps, "step")) if reach.steps > 1 else "one step",
        )
        return
    names = spoken(study)
    passing = sorted(stage for stages in reach.classes if stages not in reach.looped for stage in stages)
    yield paragraph(
        "No walk leads from # to #. So entry $(#, #)$ of # is 0, and $A$ is reducible."
        " There are #, such that two stages are in the same class only if each leads to the other.",
        names[reach.source],
        names[reach.target],
        reach.target + 1,
        reach.source + 1,
        closure,
        counted(len(reach.classes), "class", "classes"),
    )
    if reach.looped:
        yield paragraph("Loops lie in #.", listing((stage_set(study, stages) for stages in reach.looped), most=6))
    if passing:
        yield paragraph("No loop passes through #.", listing((names[stage] for stage in passing), " or ", 16))
    yield paragraph("Ordered by class, $A$ is block triangular, and its eigenvalues are those of the classes.")


def primitivity(result: Result, mixing: Mixing, printed: Sequence[tuple[int, int]]) -> Iterator[Block]:
    """The passage on why a life cycle is primitive, or why it is not.

    `printed` lists the entries of the first positive power that are short enough, counted from 1.
    """
    study = result.study
    yield shows(result)
    if isinstance(mixing, Divided):
        yield paragraph("A reducible matrix is not primitive.")
    elif isinstance(mixing, Periodic):
        period = len(mixing.groups)
        yield shows(study.result("period"))
        yield paragraph(
            "The length of every loop is a multiple of #, and each individual and its descendants pass in turn through"
            " #. So $A$ has period # and is not primitive: # share the largest modulus#, and in general the stage"
            " distribution cycles instead of converging.",
            period,
            listing(stage_set(study, group) for group in mixing.groups),
            period,
            counted(period, "eigenvalue"),
            Method.PERRON_FROBENIUS,
        )
    elif len(study.model.stages) == 1:
        yield shows(study.result("primitivity_index"))
        yield paragraph("Its one entry is positive, so it is also primitive, with index 1.")
    else:
        yield shows(study.result("primitivity_index"))
        yield from _last_zeros(study, mixing)
        yield from _positive_power(study, mixing, printed)
        size = len(study.model.stages)
        yield paragraph(
            "So $A$ is primitive with index #, within Wielandt's bound# of $(# - 1)^{2} + 1 = #$. By the"
            " Perron–Frobenius theorem# it has a simple positive eigenvalue, greater in modulus than every other, with"
            " positive right and left eigenvectors.",
            mixing.exponent,
            Method.WIELANDT_BOUND,
            size,
            (size - 1) ** 2 + 1,
            Method.PERRON_FROBENIUS,
        )


def _power(exponent: int) -> Text:
    return say("$A$") if exponent == 1 else say("$A^{#}$", exponent)


def _last_zeros(study: Study, mixing: Primitive) -> Iterator[Block]:
    if not mixing.zeros:
        return
    names, (row, column), size = spoken(study), mixing.zeros[0], len(study.model.stages)
    is_drawn = size <= _LARGEST_DRAWN_PATTERN and mixing.exponent > 2
    yield paragraph(
        "No walk of exactly # leads from # to #, so entry $(#, #)$ of # is 0. It is ##",
        counted(mixing.exponent - 1, "step"),
        names[column],
        names[row],
        row + 1,
        column + 1,
        _power(mixing.exponent - 1),
        f"one of {counted(len(mixing.zeros), 'zero')}" if len(mixing.zeros) > 1 else "the only zero",
        say("; with $+$ for a positive entry,") if is_drawn else ".",
    )
    if is_drawn:
        rows = [["0" if (row, column) in mixing.zeros else "+" for column in range(size)] for row in range(size)]
        plain = "[" + "; ".join(map(" ".join, rows)) + "]"
        latex = r"\begin{pmatrix} " + r" \\ ".join(map(" & ".join, rows)) + r" \end{pmatrix}"
        yield display(math("A^{#}", mixing.exponent - 1), Literal(plain, latex), key="pattern")


def _positive_power(study: Study, mixing: Primitive, printed: Sequence[tuple[int, int]]) -> Iterator[Block]:
    index, is_whole = mixing.exponent, len(printed) == len(study.model.stages) ** 2
    if index == 1:
        yield paragraph("Every entry of $A$ is positive.")
        return
    if printed:
        results = [study.result(f"power({index})[{row},{column}]") for row, column in printed]
        labels = [math("(A^{#})_{#,#}", index, row, column) for row, column in printed]
        yield shows(*results)
        yield paragraph("In $A^{#}$ every entry is positive#", index, ":" if is_whole else ". Its first column is")
        yield equations(zip(labels, (result.shown for result in results), strict=True), key="positive-power")
    else:
        yield paragraph(
            "One more Boolean product shows that every entry of $A^{#}$ has at least one term. For example, single"
            " walks give",
            index,
        )
        bounds = (
            math(r"(A^{#})_{#,#} \ge #", index, row + 1, column + 1, gain)
            for (row, column), gain in mixing.walks.items()
        )
        yield equations(((bound,) for bound in bounds), key="positive-power")
    if not is_whole:
        yield Command(
            say("The other entries are left out."), (f"power({index})" if printed else f"power({index})[1,1]",)
        )


def at_values(study: Study, lost: Sequence[Link], mixing: Mixing) -> Iterator[Block]:
    """The sentence on what the graph becomes where the links `lost` are 0."""
    if isinstance(mixing, Divided):
        verdict = say("reducible, with #", counted(len(mixing.classes), "class", "classes"))
    elif isinstance(mixing, Periodic):
        verdict = say("irreducible with period #", len(mixing.groups))
    else:
        verdict = say("primitive with index #", mixing.exponent)
    yield paragraph(
        "At the model's values the # of # # 0. Then $A$ is #.",
        "rates" if len(lost) > 1 else "rate",
        listing(path(study, link[::-1]) for link in lost),
        "are" if len(lost) > 1 else "is",
        verdict,
    )
