"""The three usual measures of the length of a generation."""

from __future__ import annotations

from collections.abc import Iterator

import sympy

from symbolic.engine.result import Result
from symbolic.prose.blocks import Block, Command, Heading, display, paragraph
from symbolic.prose.citations import Method
from symbolic.prose.text import introduced, math, say
from symbolic.quantities.life_history.facts import Discounted
from symbolic.quantities.shared.phrases import fits, scalar_steps, shows, stated, undefined

DECAY = math(r"-\frac{\partial \ln G}{\partial \ln \lambda}")
RENEWAL = introduced("G", "right side of the renewal equation")


def parents_mean_age(result: Result, discounted: Discounted | None) -> Iterator[Block]:
    """The section on the generation time, by way of G if that is given."""
    time, subject = introduced(result.label, "generation time"), "The mean age of the parents"
    yield Heading("Generation time", "generation-time")
    if discounted is None or result.shown is None:
        lead = say(
            "The generation time # is the mean age of the parents in the stable population, with each birth weighted by"
            " its reproductive value#:",
            time,
            Method.GENERATION_TIME,
        )
        ratio = math(r"\frac{\lambda\,v \cdot w}{v \cdot F w}")
        yield from scalar_steps(lead, subject, *([] if result.study.model.has_steps else [ratio]))(result)
        return
    yield shows(result)
    yield paragraph(
        "Let # count a lifetime's offspring#, each divided by $\\lambda$ for every step of its parent's age. The"
        " renewal equation says that this is 1#:",
        RENEWAL,
        " within the class that sets the growth rate" if discounted.is_of_one_class else "",
        Method.LANDE_EQUATION if result.study.model.has_steps else Method.EULER_LOTKA,
    )
    yield display(math("G"), discounted.offspring, 1, key="discounted")
    yield paragraph(
        "Differentiating by $\\ln \\lambda$ weights each birth by that age. So the generation time #, the mean age of"
        " the parents in the stable population#, is",
        time,
        Method.GENERATION_TIME,
    )
    if result.outcome.remark or not isinstance(discounted.time, sympy.Symbol) or discounted.time == result.shown:
        yield stated(result, DECAY)
    else:
        yield display(discounted.time, DECAY, result.shown, result.value, key=result.name)
    yield from undefined(result, subject)


def by_R0(result: Result, *, is_limit: bool) -> Iterator[Block]:
    """The steps to ln R0/ln λ."""
    time, ratio = introduced(result.label, "generation time by R0"), math(r"\frac{\ln R_{0}}{\ln \lambda}")
    opening = say("The time # in which the population grows by the factor $R_{0}$ is", time)
    if result.value is None and result.shown is None:
        yield from undefined(result, say("The generation time $\\ln R_{0}/\\ln \\lambda$"))
        return
    yield shows(result)
    if is_limit:
        yield paragraph(
            "# $\\ln R_{0}/\\ln \\lambda$. Here $\\lambda = 1$, and its limit is the parents' mean age:", opening
        )
        yield display(result.label, result.value, key=result.name)
    else:
        is_plain = result.shown is None or result.shown.has(sympy.log)
        yield paragraph("#", opening)
        yield display(result.label, ratio, None if is_plain else result.shown, result.value, key=result.name)
    yield from undefined(result, "This time")


def cohort(result: Result, *, is_spread: bool) -> Iterator[Block]:
    """The paragraph on the cohort generation time."""
    if result.value is None and result.shown is None:
        yield from undefined(result, "The mean age at which a cohort breeds")
        return
    is_short = fits(result, 60) and not result.study.workspace.has_intermediates(result.shown)
    yield shows(result)
    yield paragraph(
        "The cohort generation time # is the mean age at which a cohort of newborns breeds, with ages counted from 1##",
        introduced(result.label, "cohort generation time"),
        " and the newborns spread as the births of the stable population are" if is_spread else "",
        ":" if is_short or result.value is not None else ".",
    )
    if is_short:
        yield stated(result)
    elif result.value is not None:
        yield display(result.label, result.value, key=result.name)
    if not is_short and result.shown is not None:
        yield Command(say("Its formula is long, and is left out."), (result.name,))
    yield from undefined(result, "This age")
