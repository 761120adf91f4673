"""One individual's life, by age."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symbolic.engine.result import Result
from symbolic.errors import quoted
from symbolic.prose.blocks import Block, Command, Heading, display, equations, paragraph, table
from symbolic.prose.citations import Method
from symbolic.prose.text import Math, Reference, Text, introduced, listing, math, say
from symbolic.quantities.shared.phrases import (
    cut,
    fits,
    scalar_steps,
    shows,
    spoken,
    stage_index,
    stage_names,
    stated,
    undefined,
)

_MOST_AGES = 16  # Rows of the table by age. With more ages, only every second, fifth or tenth is listed.
_AGE = introduced("x", "age")
_ALIVE = introduced("l_{x}", "survivorship")
_BIRTHS = introduced("m_{x}", "fecundity by age")
_FECUNDITY = introduced("F_{j}", "offspring per step of a stage")
_SURVIVAL = introduced("u_{ij}", "entry of the survival matrix")


def start_note(result: Result, start: int, *, is_chosen: bool, overfull: Sequence[int]) -> str:
    """The note that says which stage a life starts in, and whether survival sums above 1."""
    names, sentences = result.study.model.stages, []
    if not is_chosen:
        sentences.append(f"This is for one who starts in {quoted(names[start])}; start= names another stage.")
    return " ".join([*sentences, overfull_note(result, overfull)]).strip()


def overfull_note(result: Result, overfull: Sequence[int]) -> str:
    """The warning that survival out of some stages sums above 1, or ""."""
    names = ", ".join(quoted(result.study.model.stages[stage]) for stage in overfull[:6])
    return f"Survival out of {names} sums above 1, so these are not true probabilities." if overfull else ""


def _from(result: Result, start: int) -> Text:
    return say("one who starts in stage #", spoken(result.study)[start])


def _provided(result: Result) -> Text:
    """The opening of a sentence, if a formula has hypotheses."""
    return say("Provided that #, ", listing(one.text for one in result.provisos)) if result.provisos else ()


def survivorship_steps(result: Result, start: int, age: int | None) -> Iterator[Block]:
    """The section on l_x."""
    yield Heading("Survivorship and fecundity", "survivorship")
    index = stage_index(result.study, start)
    yield paragraph(
        "Follow # from age 0. At age # it is in stage $i$ with the chance $(U^{x})_{i,#}$#. Summed over the stages,"
        " that is the survivorship #:",
        _from(result, start),
        _AGE,
        index,
        Method.AGE_FROM_STAGE,
        _ALIVE,
    )
    yield display(math("l_{x}"), math(r"\sum_{i} (U^{x})_{i,#}", index), key=f"survivorship-{start}")
    if age is not None:
        yield from scalar_steps(say("At age # this is", age), "The survivorship")(result)
    elif result.shown is not None:
        yield paragraph(
            "No one returns to a stage after leaving it, so the eigenvalues of $U$ are the chances of staying."
            " #$l_{x}$ is made of their powers:",
            _provided(result) or "So ",
        )
        yield stated(result)


def fecundity_steps(result: Result, start: int, age: int | None) -> Iterator[Block]:
    """The steps to m_x."""
    yield paragraph(
        "A member of stage $j$ has # offspring in a step, the sum of column $j$ of $F$. So a survivor of age $x$ has"
        " the fecundity #:",
        _FECUNDITY,
        _BIRTHS,
    )
    general = math(r"\frac{1}{l_{x}} \sum_{j} F_{j} (U^{x})_{j,#}", stage_index(result.study, start))
    yield display(math("m_{x}"), general, key=f"fecundity-{start}")
    if age is not None:
        yield from scalar_steps(say("At age # this is", age), "The fecundity")(result)
    elif result.shown is not None:
        yield paragraph("#the same powers give", _provided(result) or "Here ")
        yield stated(result)


def schedule_steps(result: Result, start: int) -> Iterator[Block]:
    """The table of l_x and m_x by age."""
    if result.value is None:
        return
    ages, key = len(result.value), f"ages-{start}"
    stride = next(step for step in (1, 2, 5, 10) if ages <= _MOST_AGES * step)
    rows = [row for row in result.value if row[0] % stride == 0 or row[0] < min(stride, 4)]
    yield shows(result)
    yield paragraph(
        "# gives the survivorship # and the fecundity # by age #, for #.",
        Reference(key),
        _ALIVE,
        _BIRTHS,
        _AGE,
        _from(result, start),
    )
    yield table("Survivorship and fecundity by age.", (say("$x$"), say("$l_{x}$"), say("$m_{x}$")), rows, "rrr", key)


def _variance_rule(reward: str, mean: str, variance: str) -> Math:
    """Of the sum of a reward for each step. The arguments are the LaTeX of a factor and of two letters."""
    return math(
        rf"{variance}_{{j}} = \frac{{{reward}u_{{jj}}}}{{(1 - u_{{jj}})^{{2}}}} + \sum_{{i \ne j}} p_{{ij}}"
        rf" ({variance}_{{i}} + {mean}_{{i}}^{{2}}) - \left(\sum_{{i \ne j}} p_{{ij}} {mean}_{{i}}\right)^{{2}}"
    )


_STAYS = say(
    "In terms of the entries # of $U$, a stay in stage $j$ has a geometric length, and ends in a move to stage $i$ with"
    " the chance $# = u_{ij}/(1 - u_{jj})$.",
    _SURVIVAL,
    introduced("p_{ij}", "chance of a move at the end of a stay"),
)


def lifetime_steps(result: Result) -> Iterator[Block]:
    """The section on the variance of the lifetime."""
    study, stages = result.study, range(len(result.study.model.stages))
    yield Heading("Variance of the lifetime", "lifetime-variance")
    if result.shown is not None or result.value is not None:
        yield paragraph(
            "# Its length does not bear on that move, so their variances add#. With # for the life expectancy of stage"
            " $i$, the variance # of the steps that are left to a member of stage $j$ is",
            _STAYS,
            Method.AGE_FROM_STAGE,
            introduced(r"\eta_{i}", "life expectancy"),
            introduced("V_{j}", "variance of the lifetime"),
        )
        yield display(_variance_rule("", r"\eta", "V"), key="lifetime-rule")
        yield shows(result)
    if fits(result, 25 * len(stages)) and len(stages) <= 8 and len(result.definitions) <= 3 * len(stages):
        bodies = [study.workspace.definitions.get(entry, entry) for entry in result.shown]
        names = [
            entry if entry in study.workspace.definitions else math("V_{#}", stage_index(study, stage))
            for stage, entry in enumerate(result.shown)
        ]
        yield paragraph("From the last stage back, this gives")
        yield equations(list(zip(names, bodies, strict=True))[::-1], key="lifetime-variance")
    elif result.shown is not None:
        yield Command(say("The formulas for single stages are left out."), (result.name,))
    if result.value is not None:
        pairs = zip(study.model.stages, result.value, strict=True)
        rows, rest = cut([(name, value, value**0.5) for name, value in pairs], "stages", result.name)
        yield paragraph("# gives the values.", Reference("lifetime-variances"))
        header = ("Stage", "Variance", "Standard deviation")
        yield table("The spread of the remaining lifetime, in steps.", header, rows, "lrr", "lifetime-variances")
        yield from rest
    yield from undefined(result, "The variance of the lifetime")


def maturity_steps(result: Result, start: int, breeding: Sequence[int]) -> Iterator[Block]:
    """The section on the chance of maturing."""
    yield Heading("Maturity", "maturity")
    if not breeding:
        yield shows(result)
        yield paragraph("No stage breeds, so no one matures.")
        return
    lead = say(
        "An individual matures when it first enters a breeding stage, here #. The chance # of that is 1 in a breeding"
        " stage, and $q_{j} = \\sum_{i} u_{ij} q_{i}$ in any other stage $j$, where # are the entries of $U$#. For # it"
        " is",
        stage_names(result.study, breeding) if len(breeding) == 1 else _any_of(result, breeding),
        introduced("q_{j}", "chance of maturing"),
        _SURVIVAL,
        Method.AGE_FROM_STAGE,
        _from(result, start),
    )
    yield from scalar_steps(lead, "The chance of maturing")(result)


def _any_of(result: Result, stages: Sequence[int]) -> Text:
    return listing((spoken(result.study)[stage] for stage in stages), " or ", most=6)


def maturity_age_steps(result: Result, start: int) -> Iterator[Block]:
    """The steps to the mean age at maturity."""
    index = stage_index(result.study, start)
    lead = say(
        "Before it matures or dies, it can expect to spend # steps in a stage $j$ that does not breed. Among those that"
        " do mature, such a step has the weight $q_{j}/q_{#}$. Counting the first step in a breeding stage as well, the"
        " mean age at maturity # is",
        introduced(r"\nu_{j}", "steps spent before maturity"),
        index,
        introduced(result.label, "age at maturity"),
    )
    general = math(r"1 + \sum_{j} \frac{\nu_{j} q_{j}}{q_{#}}", index)
    yield from scalar_steps(lead, "The age at maturity", general)(result)


def offspring_steps(result: Result, start: int) -> Iterator[Block]:
    """The section on the variance of lifetime reproduction."""
    yield Heading("Variance of lifetime reproduction", "offspring-variance")
    index = stage_index(result.study, start)
    if result.shown is not None or result.value is not None:
        yield paragraph(
            "Let a member of stage $j$ have a Poisson number of offspring in each step, with the mean #, whether or not"
            " it survives that step#. # Summed over the rest of a life, the means $F_{j}$ have the expectation # and"
            " the variance #, where",
            _FECUNDITY,
            Method.OFFSPRING_VARIANCE,
            _STAYS,
            introduced(r"\omega_{j}", "expected offspring from a stage on"),
            introduced(r"\Omega_{j}", "variance of the summed fecundities"),
        )
        mean = math(r"\omega_{j} = F_{j} + \sum_{i} u_{ij} \omega_{i}")
        yield equations([(mean,), (_variance_rule("F_{j}^{2} ", r"\omega", r"\Omega"),)], key="offspring-rule")
    lead = say(
        "The Poisson draws add their mean to that. So for #, the number of offspring has the variance #:",
        _from(result, start),
        introduced(result.label, "variance of lifetime reproduction"),
    )
    general = math(r"\omega_{#} + \Omega_{#}", index, index)
    yield from scalar_steps(lead, "The variance of lifetime reproduction", general)(result)
