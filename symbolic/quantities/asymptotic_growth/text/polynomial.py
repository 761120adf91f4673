"""Words for the characteristic polynomial and the eigenvalues."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy

from symbolic.engine.result import Result
from symbolic.notation.layout import LAMBDA
from symbolic.notation.length import size
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression
from symbolic.prose.blocks import Block, Command, Heading, display, paragraph, table
from symbolic.prose.citations import Method
from symbolic.prose.text import Reference, counted, introduced, math, say
from symbolic.quantities.shared.phrases import path, rounded, shows, stated, undefined

DETERMINANT = math(r"\det(\lambda I - A)")
_HEADING = Heading("The characteristic polynomial", "polynomial")
_OPENING = say(
    "The eigenvalues of $A$ are the roots # of #",
    introduced(LAMBDA, "growth rate"),
    DETERMINANT,
)
_PRINTED = 12  # Eigenvalues in the table. The smaller ones have faded within a few steps.


def polynomial(result: Result, by_powers: Expression | None) -> Iterator[Block]:
    """The passage on the characteristic polynomial.

    `by_powers` is the same polynomial collected by powers of λ, where that is another form and short.
    """
    study = result.study
    yield _HEADING
    yield shows(result)
    if study.model.has_steps:
        yield paragraph(
            "#. Each stage within a chain brings a factor $\\lambda$, so that expanding the determinant gives",
            _OPENING,
        )
    elif len(study.model.stages) == 1:
        yield paragraph("#, which here is", _OPENING)
    else:
        yield paragraph(
            "#. Expanding the determinant# gives", _OPENING, "" if by_powers is None else " and grouping its terms"
        )
    yield display(DETERMINANT, by_powers, result.shown, key="charpoly")
    if result.value is not None and study.model.parameters:
        powers = enumerate(result.value[::-1])
        exact = sympy.Add(*(sympy.Rational(mp.nstr(number, 30)) * LAMBDA**power for power, number in powers))
        yield paragraph("At the model's values# this is", "" if rounded(exact) == exact else ", to six digits,")
        yield display(rounded(exact), key="charpoly-values")


def long_polynomial(terms: int | None) -> Iterator[Block]:
    """The passage that stands in for a polynomial that is too long to print."""
    yield _HEADING
    extent = f"has {terms:,} terms" if terms else "is too long to write down"
    yield Command(say("#. Multiplied out, that #.", _OPENING, extent), ("charpoly",))


def loops(
    result: Result, found: Sequence[Sequence[int]], names: Sequence[sympy.Symbol], total: Expression | None
) -> Iterator[Block]:
    """The passage that reads the polynomial off the loops, with their table.

    `total` is the polynomial in the loops' names.
    """
    study = result.study
    yield shows(result)
    if not found:
        yield paragraph("The graph has no loop, so every eigenvalue is 0.")
        return
    if len(study.model.stages) == 1:
        return
    is_summed = total is not None and size(total) < 300
    yield paragraph(
        "The polynomial can be read off the # of the graph#, which # lists with the product # of the rates round #."
        " Each set of loops that share no stage contributes the product of their rates, times $-1$ for each loop and"
        " $\\lambda$ for each stage that they leave out#",
        "loops" if len(found) > 1 else "only loop",
        Method.LIFE_CYCLE_GRAPH,
        Reference("loops"),
        introduced(
            math("#_{i}", sympy.Symbol(names[0].name.partition("_")[0])) if len(found) > 1 else names[0], "loop"
        ),
        "each" if len(found) > 1 else "it",
        ":" if is_summed else ".",
    )
    if is_summed:
        yield display(DETERMINANT, total, key="loop-sum")
    paths = (path(study, (*loop, loop[0])) for loop in found)
    rows = zip(names, paths, map(len, found), result.shown, result.value or [None] * len(found), strict=True)
    header = ("Loop", "Path", "Length", "Product of rates", "Value")
    yield table("The loops of the life cycle.", header, rows, "llrlr", "loops")


def loop_count(result: Result) -> Iterator[Block]:
    """The sentence on how many loops there are, where they are too many to list."""
    opening = "Its terms are products of loops that share no stage"
    if result.shown is None:
        yield paragraph("#, and #.", opening, result.reason or "there are too many to count")
        return
    yield shows(result)
    yield Command(say("#. The graph has #.", opening, counted(int(result.shown), "loop")), ("loops",))


def eigenvalues(result: Result) -> Iterator[Block]:
    """The passage on the eigenvalues, with a table of the largest."""
    order = len(result.study.model.stages)
    values, formulas = result.value or [None] * order, result.shown or [None] * order
    zeros = sum(value == 0 and formula in (None, 0) for value, formula in zip(values, formulas, strict=True))
    listed = order - zeros if zeros > 1 else order
    shown = min(_PRINTED, listed)
    if shown < order and values[shown] is not None and mp.im(values[shown]) < 0:
        shown += 1
    if not shown or (result.value is None and result.shown is None):
        return
    yield Heading("The other eigenvalues", "spectrum")
    yield shows(result)
    rows = [
        (math(r"\lambda_{#}", place + 1), formulas[place], value, None if value is None else abs(value))
        for place, value in enumerate(values[:shown])
    ]
    text = say(
        "# lists the # roots # of the characteristic polynomial, in order of modulus.#",
        Reference("eigenvalues"),
        "largest" if shown < listed else "non-zero" if zeros > 1 else counted(order, "", " ").strip(),
        introduced(r"\lambda_{i}", "eigenvalue"),
        f" The root 0 occurs {counted(zeros, 'time')}." if zeros > 1 else "",
    )
    yield Command(text, ("eigenvalues",)) if shown < listed else paragraph("#", text)
    yield table("Eigenvalues.", ("", "Formula", "Value", "Modulus"), rows, "llrr", "eigenvalues")


def damping_ratio(result: Result, *, is_one: bool, is_of_cubic: bool) -> Iterator[Block]:
    """The passage on the damping ratio."""
    ratio = introduced(result.label, "damping ratio")
    if result.value is not None or result.shown is not None:
        if is_one:
            yield paragraph("Another eigenvalue has the same modulus as $\\lambda$, so the damping ratio # is", ratio)
        else:
            yield paragraph(
                "In the long run, departures from the stable distribution shrink at each step, relative to the"
                " population's size, by the damping ratio ##, in which # is the eigenvalue of next largest"
                " modulus#",
                ratio,
                Method.MATRIX_MODELS,
                introduced(r"\lambda_{2}", "eigenvalue"),
                say(
                    ". For a complex pair, $\\lambda |\\lambda_{2}|^{2}$ is the product of the three non-zero roots, so"
                )
                if is_of_cubic
                else ":",
            )
        yield stated(result, math(r"\lambda/|\lambda_{2}|"))
    yield from undefined(result, "The damping ratio")
