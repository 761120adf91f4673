"""Words for the intrinsic rate, its estimate and bounds, and the entropy."""

from __future__ import annotations

from collections.abc import Iterator

from symbolic.engine.result import Result
from symbolic.prose.blocks import Block, Heading, display, paragraph
from symbolic.prose.citations import Method
from symbolic.prose.text import Math, introduced, math, say
from symbolic.quantities.life_history.facts import BreedingAges
from symbolic.quantities.shared.phrases import ENTRY_ELASTICITIES, general_and_own, shows, undefined


def intrinsic_rate(result: Result) -> Iterator[Block]:
    """The section on r = ln λ."""
    if result.value is not None:
        yield Heading("The intrinsic rate of increase", "life-table")
        yield shows(result)
        yield paragraph("The intrinsic rate of increase # is", introduced(result.label, "intrinsic rate of increase"))
        yield display(result.label, math(r"\ln \lambda"), result.value, key=result.name)


def estimate(result: Result) -> Iterator[Block]:
    """The paragraph on the life-table estimate of r."""
    if result.value is not None:
        yield shows(result)
        yield paragraph(
            "Its life-table estimate #, which takes all births to happen at the cohort's mean age, is",
            introduced(result.label, "estimate of the intrinsic rate"),
        )
        yield display(result.label, math(r"\frac{\ln R_{0}}{T_{c}}"), result.value, key=result.name)
    yield from undefined(result, "The life-table estimate of the intrinsic rate")


def _root(age: int | None) -> Math:
    return math("1") if age is None else math("R_{0}") if age == 1 else math("R_{0}^{1/#}", age)


def bounds(result: Result, ages: BreedingAges) -> Iterator[Block]:
    """The paragraph on the bounds that the breeding ages set on λ."""
    if result.shown is None or result.outcome.remark:
        return
    yield shows(result)
    if ages.first == ages.last:
        yield paragraph("Breeding happens only at age #, so $\\lambda = #$.", ages.first, _root(ages.first))
        return
    span = say("on, with no last age") if ages.last is None else say("to age #", ages.last)
    is_growing = bool(result.value) and result.value[1] > 1
    yield paragraph(
        "Breeding runs from age # #. So $\\lambda$ lies between # and ##",
        ages.first,
        span,
        *map(_root, reversed(ages) if is_growing else ages),  # The lower bound first.
        ":" if result.value else ".",
    )
    if result.value:
        yield display(math(r"# \le \lambda \le #", *result.value), key="lambda-bounds")


def entropy_steps(result: Result) -> Iterator[Block]:
    """The section on the entropy."""
    yield Heading("Entropy", "entropy")
    if result.shown is not None or result.value is not None:
        yield paragraph(
            "Trace a member of the stable population back through its own past and its ancestors. The entropy # is the"
            " mean uncertainty, in bits, about the stage one step before a known one#. The # are also the shares of"
            " such a line's steps that lead from stage $j$ to stage $i$. Summed over the entries that are not 0,",
            introduced(result.label, "entropy"),
            Method.ENTROPY,
            ENTRY_ELASTICITIES,
        )
        yield from general_and_own(result, math(r"\log_{2} \lambda - \sum_{i,j} e_{ij} \log_{2} a_{ij}"))
    yield from undefined(result, "The entropy")
