"""Words for what a population does before it settles, and for whether it forgets its start."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symbolic.engine.result import Result
from symbolic.errors import quoted
from symbolic.models.life_cycle import LifeCycle
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.printing import number_text
from symbolic.notation.types import Scalar
from symbolic.prose.blocks import Block, Command, Heading, display, paragraph, table
from symbolic.prose.citations import Method
from symbolic.prose.text import Math, Number, Reference, Text, counted, introduced, listing, math, say
from symbolic.quantities.shared.facts import Extreme, counted_labels, shown_labels
from symbolic.quantities.shared.phrases import cut, fits, shows, spoken, stated, undefined
from symbolic.quantities.transient_dynamics.facts import Peak

_SHOWN_TIMES = (1, 2, 5, 10)
_MOST_MODES = 12  # Rows of the table of modes.
_RATE = introduced(r"\lambda", "growth rate")
_STABLE = introduced(r"\hat{w}", "stable distribution")
_START = introduced(r"\hat{n}", "initial shares")
_WORTH = introduced(r"\hat{v}", "reproductive value, scaled to the stable distribution")


def first_steps(result: Result) -> Iterator[Block]:
    """The section on the first steps of a projection."""
    model, labels = result.study.model, counted_labels(result.study.model)
    is_written = fits(result, 80) and len(labels) <= 12
    later = [result.study.result(f"population({time})") for time in _SHOWN_TIMES] if result.value is not None else []
    later = [one for one in later if one.value is not None]
    if is_written or later:
        yield Heading("The first steps", "first-steps")
    if is_written:
        if isinstance(model, LifeCycle) or len(labels) == 1:
            yield paragraph("One step from the initial numbers gives")
        else:
            state = introduced("n(t)", "population vector")
            yield paragraph("With # for the variables after $t$ steps, one step from the initial numbers gives", state)
        yield shows(result)
        yield display(result.label, result.shown, key="one-step")
    if later:
        columns = [list(map(to_mpf, model.initial[: len(labels)]))]
        columns += [one.value if isinstance(one.value, list) else [one.value] for one in later]
        rows, rest = cut(list(zip(shown_labels(result.study.model), *columns, strict=True)), "stages", "population(10)")
        if isinstance(model, LifeCycle) and len(labels) > 1:
            rows.append(("Total", *map(mp.fsum, columns)))
        times = [0, *(one.request.arguments[0] for one in later)]
        yield shows(*later)
        yield paragraph("# follows the initial numbers for #.", Reference("projection"), counted(times[-1], "step"))
        header = ("", *(math("t = #", time) for time in times))
        yield table("The projection.", header, rows, "l" + "".join("r" for _ in times), "projection")
        yield from rest


def negative_stages(names: Sequence[str], steps: int) -> str:
    """The warning that stepping back makes some stages negative."""
    listed, back = ", ".join(map(quoted, names[:8])), f"{steps} step" if steps == 1 else f"{steps} steps"
    subject = f"Stages {listed} are" if len(names) > 1 else f"Stage {listed} is"
    return f"{subject} negative {back} back: no real population leads to the initial one."


def _own_long_run(limit: Result) -> tuple[Result, Result] | None:
    """The rate and the distribution of a start whose limit is 0."""
    if limit.value is None or any(limit.value) or not any(limit.study.model.initial):
        return None
    return limit.study.result("lambda_from_initial"), limit.study.result("distribution_from_initial")


def limit_note(result: Result) -> str:
    """The note on a start that never reaches the fastest stages, or ""."""
    if (own := _own_long_run(result)) is None:
        return ""
    (rate, shares), opening = own, "This start never reaches the stages that grow at the rate λ."
    if not rate.value:
        return f"{opening} It reaches no loop at all, and dies out."
    growth = f"{opening} Its own long-run rate is {number_text(rate.value)} per step"
    if shares.value is None:
        return f"{growth}."
    pairs = zip(result.study.model.stages, shares.value, strict=True)
    held = [f"{number_text(share)} in {quoted(stage)}" for stage, share in pairs if share]
    return f"{growth}, and its distribution tends to {', '.join([*held[:12], '...'] if len(held) > 12 else held)}."


def limit_steps(result: Result) -> Iterator[Block]:
    """The steps to the limit of n(t)/λ^t."""
    if own := _own_long_run(result):
        yield shows(result)
        yield from _missed_steps(*own)
    elif result.shown is not None or result.value is not None:
        yield paragraph(
            "In the long run only the dominant eigenvalue matters. With the right and left eigenvectors # and #, the"
            " start enters only through $v \\cdot n(0)$:",
            introduced("w", "right eigenvector"),
            introduced("v", "left eigenvector"),
        )
        general = math(r"\frac{v \cdot n(0)}{v \cdot w}\,w")
        yield shows(result)
        yield display(result.label, general, result.value if len(result.study.model.stages) <= 8 else None, key="limit")
    yield from undefined(result, say("The limit of $n(t)/\\lambda^{t}$"))


def _missed_steps(rate: Result, shares: Result) -> Iterator[Block]:
    opening = say(
        "These initial numbers never reach the stages that grow at the rate $\\lambda$, so $\\lambda$ is not the rate"
        " of this population."
    )
    yield shows(rate)
    if not rate.value:
        yield paragraph("# They reach no loop at all, and the population dies out.", opening)
        return
    own = introduced(rate.label, "growth rate from the initial numbers")
    yield paragraph(
        "# Its own long-run rate # is the dominant eigenvalue among the stages that it reaches:", opening, own
    )
    is_plain = fits(rate, 30) and not rate.equations
    yield display(rate.label, rate.shown if is_plain else None, rate.value, key=rate.name)
    if shares.value is not None:
        pairs = zip(spoken(rate.study), shares.value, strict=True)
        held = [say("# in #", Number(share), stage) for stage, share in pairs if share]
        yield shows(shares)
        yield paragraph("Its shares tend to #.", listing(held))


def modes_steps(result: Result, eigenvalues: Sequence[Scalar]) -> Iterator[Block]:
    """The section on the modes of the projection."""
    yield Heading("The modes", "modes")
    if result.value is not None:
        yield shows(result)
        yield paragraph(
            "The matrix can be diagonalised. For each of its different eigenvalues # let # be the part of $n(0)$ that"
            " is an eigenvector for it, or 0. Then $n(t) = \\sum_{k} \\lambda_{k}^{t} z_{k}$. # gives each mode's part"
            " of the initial numbers.",
            introduced(r"\lambda_{k}", "eigenvalue"),
            introduced("z_{k}", "mode of the projection"),
            Reference("eigenmodes"),
        )
        stages = result.study.model.stages
        stages = stages if len(stages) <= 3 else stages[:1]
        pairs = enumerate(zip(eigenvalues, result.value, strict=True), 1)
        rows = [(number, root, *mode[: len(stages)], mp.fsum(mode)) for number, (root, mode) in pairs]
        caption = "The largest modes of the projection." if len(rows) > _MOST_MODES else "The modes of the projection."
        header = (say("$k$"), say("$\\lambda_{k}$"), *((name,) for name in stages), "Total")
        yield table(caption, header, rows[:_MOST_MODES], "".join("r" for _ in header), "eigenmodes")
    elif result.reason:
        yield paragraph("No expansion in modes is given: #.", result.reason)


def _steps(result: Result, lead: Text, subject: str, general: Math) -> Iterator[Block]:
    """The model's own formula stands between the general one and the value, if it is short and whole."""
    if result.shown is not None or result.value is not None:
        yield paragraph("#", lead)
        if fits(result, 60) and len(result.definitions) <= 4:
            yield stated(result, general)
        else:
            yield shows(result)
            yield display(result.label, general, result.value, key=result.name)
            if result.shown is not None:
                yield Command(say("Its formula in the parameters is left out."), (result.name,))
    yield from undefined(result, subject)


def stage_note(result: Result, stage: int | None) -> str:
    """The note that names the stage from which a bound is reached, or ""."""
    return (
        ""
        if stage is None
        else f"It is reached by a population that is all in {quoted(result.study.model.stages[stage])}."
    )


def first_step_steps(result: Result, extreme: Extreme, stage: int | None) -> Iterator[Block]:
    """The steps to the reactivity or the first-step attenuation."""
    general = math(rf"\frac{{1}}{{\lambda}} \{extreme}_{{j}} \sum_{{i}} a_{{ij}}")
    if extreme is Extreme.GREATEST:
        yield Heading("The first step", "first-step")
        rate = result.study.result("lambda")
        if result.value is not None:
            yield shows(rate)
        lead = say(
            "A stable population grows by the dominant eigenvalue # at each step. Transient indices compare any other"
            " population with a stable one of the same initial total#. After one step, that ratio is at most the"
            " reactivity #:",
            _RATE if result.value is None else math("# = #", _RATE, rate.value),
            Method.TRANSIENT_INDICES,
            introduced(result.label, "reactivity"),
        )
        yield from _steps(result, lead, "The reactivity", general)
    else:
        lead = say("The ratio is at least the first-step attenuation #:", introduced(result.label, "attenuation"))
        yield from _steps(result, lead, "The first-step attenuation", general)
    if stage is not None and len(result.study.model.stages) > 1:
        yield paragraph("A population that is all in stage # reaches that bound.", spoken(result.study)[stage])


def inertia_bound_steps(result: Result, extreme: Extreme) -> Iterator[Block]:
    """The steps to the greatest or the least inertia."""
    general = math(rf"\{extreme}_{{j}} \hat{{v}}_{{j}}")
    if extreme is Extreme.LEAST:
        lead = say("The inertia is at least #:", introduced(result.label, "least inertia"))
        if result.shown is not None or result.value is not None:
            yield from _steps(result, lead, "The lower bound", general)
        return
    yield Heading("The long run", "inertia")
    lead = say(
        "Let # be the stable distribution, with sum 1, and # the left eigenvector with $\\hat{v} \\cdot \\hat{w} = 1$."
        " In the long run, one member of stage $j$ leaves $\\hat{v}_{j}$ times as many as one member of a stable"
        " population. That lasting ratio is the inertia#, and no population has more than #:",
        _STABLE,
        _WORTH,
        Method.INERTIA,
        introduced(result.label, "greatest inertia"),
    )
    yield from _steps(result, lead, "The inertia", general)


def inertia_steps(result: Result) -> Iterator[Block]:
    """The steps to the inertia of the initial numbers."""
    if result.shown is not None or result.value is not None:
        lead = say(
            "The initial numbers have the shares #, and the inertia #:", _START, introduced(result.label, "inertia")
        )
        yield from _steps(result, lead, "The inertia", math(r"\hat{v} \cdot \hat{n}"))


def peak_note(peak: Peak | None) -> str:
    """The sentence that says when the greatest amplification is reached."""
    if peak is None:
        return ""
    if peak.is_limit:
        return "It is the long-run limit of the upper bound, which no step passes."
    return f"It is reached after {counted(peak.time, 'step')}." if peak.time else "No step raises the ratio above 1."


def peak_steps(result: Result, peak: Peak | None) -> Iterator[Block]:
    """The section on the greatest amplification."""
    yield Heading("The greatest amplification", "amplification")
    lead = say(
        "After $t$ steps, the ratio to a stable population is at most the greatest column sum of $(A/\\lambda)^{t}$."
        " Over all steps that has the least upper bound #:",
        introduced(result.label, "maximum amplification"),
    )
    general = math(r"\sup_{t \ge 0} \frac{1}{\lambda^{t}} \max_{j} \sum_{i} (A^{t})_{ij}")
    yield from _steps(result, lead, "The greatest amplification", general)
    if peak is not None and result.value is not None and not result.provisos:
        yield paragraph("#", peak_note(peak))
    elif peak is not None and result.value is not None:
        yield paragraph("At the model's values #, and the formula is for that case.", result.provisos[-1].text)


def distance_steps(result: Result) -> Iterator[Block]:
    """The section on Keyfitz's distance."""
    yield Heading("Distance from the stable distribution", "keyfitz")
    lead = say(
        "To turn the initial shares # into the stable distribution #, a share of the population would have to change"
        " its stage. That share is Keyfitz's # #:",
        _START,
        _STABLE,
        say("distance#", Method.KEYFITZ_DELTA),
        introduced(result.label, "Keyfitz's distance"),
    )
    general = math(r"\frac{1}{2} \sum_{i} |\hat{n}_{i} - \hat{w}_{i}|")
    yield from _steps(result, lead, "Keyfitz's distance", general)


def hilbert_steps(result: Result) -> Iterator[Block]:
    """The paragraph on Hilbert's distance."""
    if result.value is not None:
        yield paragraph(
            "Hilbert's projective distance # compares two populations by their proportions alone. From the start to"
            " the right eigenvector # it is",
            introduced(result.label, "Hilbert's distance"),
            introduced("w", "right eigenvector"),
        )
        general = math(r"\ln \frac{\max_{i} n_{i}(0)/w_{i}}{\min_{i} n_{i}(0)/w_{i}}")
        yield shows(result)
        yield display(result.label, general, result.value, key="hilbert")


def coefficient_steps(result: Result, exponent: int, *, is_positive: bool) -> Iterator[Block]:
    """The paragraph on Birkhoff's coefficient."""
    if result.value is None:
        return
    power = math("A") if exponent == 1 else math("A^{#}", exponent)
    coefficient = introduced(result.label, "Birkhoff's coefficient")
    yield shows(result)
    if not is_positive:
        yield paragraph("Since # has an entry that is 0, its contraction coefficient # is 1.", power, coefficient)
        return
    yield paragraph(
        "The matrix # is positive. So over #, Hilbert's projective distance between any two populations is multiplied"
        " by at most Birkhoff's coefficient# #. With # for the least of the ratios $b_{ik} b_{jl}/(b_{jk} b_{il})$ of"
        " its entries #,",
        power,
        counted(exponent, "step"),
        Method.BIRKHOFF_CONTRACTION,
        coefficient,
        introduced(r"\varphi", "least cross ratio"),
        introduced("b_{ij}", "entry of a positive power"),
    )
    yield display(result.label, math(r"\frac{1 - \sqrt{\varphi}}{1 + \sqrt{\varphi}}"), result.value, key="birkhoff")


def evidence(length: int | None, word: Sequence[str]) -> str:
    """The sentence that says why a set of matrices is or is not ergodic."""
    if length == 1:
        return "Every matrix is positive."
    if length:
        return f"Every product of {counted(length, 'matrix', 'matrices')} is positive."
    subject = "The sequence" if len(word) > 1 else "The environment"
    return f"{subject} {', '.join(word)}, however often repeated, never gives a positive product."


def ergodic_steps(result: Result, reason: str) -> Iterator[Block]:
    """The paragraph on whether the environments form an ergodic set."""
    if result.value is None:
        return
    yield shows(result, *([result.study.result("ergodic_length")] if result.value else []))
    yield paragraph(
        "A set of matrices is ergodic if every long enough product of them is positive#. Populations then forget their"
        " start, whatever the order of the environments. For # this #. #",
        Method.ERGODICITY,
        listing(result.study.model.environments.names),
        "holds" if result.value else "fails",
        reason,
    )
