"""The environments, and the growth rates that have formulas."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import sympy

from symbolic.engine.result import Result
from symbolic.notation.types import Expression
from symbolic.prose.blocks import Block, Command, Heading, display, equations, paragraph, table
from symbolic.prose.citations import Method
from symbolic.prose.text import Math, Number, Reference, Text, counted, introduced, listing, math, say
from symbolic.quantities.shared.facts import Extreme
from symbolic.quantities.shared.phrases import fits, shows, stated, undefined
from symbolic.quantities.stochasticity.facts import NoiseTerms

SHARE = introduced(r"\pi_{e}", "long-run share of an environment")
MATRIX = introduced("A_{e}", "matrix of an environment")
OWN_RATE = introduced(r"\lambda^{(e)}", "growth rate of an environment")
MEAN_MATRIX = introduced(r"\bar{A}", "mean matrix")
MEAN_RATE = introduced(r"\bar{\lambda}", "growth rate of the mean matrix")
_LAGS = say(
    ", and its correlation with the later # through #",
    introduced("H_{t+k}", "deviation from the mean matrix"),
    introduced(r"\kappa", "autocorrelation term"),
)


def shares_steps(result: Result) -> Iterator[Block]:
    """The section on the environments and their long-run shares."""
    environments = result.study.model.environments
    count = counted(len(environments.members), "environment")
    yield Heading("The environments", "environments-list")
    if environments.independent:
        yield paragraph(
            "Each step falls in one of #. Environment $e$ is drawn with probability #, whatever came before (#).",
            count,
            SHARE,
            Reference("environments"),
        )
    else:
        estimated = say(
            " It is estimated from # years, by the share of each environment's years that each one follows.",
            len(environments.years),
        )
        yield paragraph(
            "The # follow a Markov chain.# With a row for the present environment and a column for the next, its"
            " matrix # is",
            count,
            estimated if environments.years else (),
            introduced("P", "chain of environments"),
        )
        yield display(math("P"), sympy.ImmutableMatrix(environments.chain), key="chain")
        yield paragraph(
            "The chain is irreducible, so each environment $e$ has a long-run share # of the steps (#). The shares"
            " sum to 1, and # solves $\\pi P = \\pi$.",
            SHARE,
            Reference("environments"),
            introduced(r"\pi", "long-run share of an environment"),
        )
    rows = [
        (
            place + 1,
            member.name,
            _changes(member.values, environments.stand_ins),
            result.shown[place] if fits(result, 90) and result.shown[place].free_symbols else "",
            None if result.value is None else result.value[place],
        )
        for place, member in enumerate(environments.members)
    ]
    yield shows(result)
    header = (say("$e$"), "Environment", "Values", say("$\\pi_{e}$"), "Share")
    yield table("The environments.", header, rows, "rlllr", "environments")


def _changes(values: Mapping[sympy.Symbol, Expression], stand_ins: frozenset[sympy.Symbol]) -> Text | str:
    if len(values) > 6:
        return "a matrix of its own" if stand_ins else counted(len(values), "rate")
    changes = (math("# = #", symbol, Number(value) if value.is_Rational else value) for symbol, value in values.items())
    return listing(changes, ", ") or ""


def rates_steps(result: Result) -> Iterator[Block]:
    """The table of each environment's growth rate."""
    names = result.study.model.environments.names
    lead = say("Environment $e$ has the matrix #, with the dominant eigenvalue #", MATRIX, OWN_RATE)
    is_plain = fits(result, 15 * len(names)) and not result.definitions and not result.equations
    if result.value is None and not is_plain:
        yield paragraph("#.", lead)
        yield from undefined(result, "That eigenvalue")
        return
    rows = [
        (
            place + 1,
            name,
            result.shown[place] if is_plain and result.shown[place].free_symbols else "",
            None if result.value is None else result.value[place],
        )
        for place, name in enumerate(names)
    ]
    yield shows(result)
    yield paragraph("# (#).", lead, Reference("environment-rates"))
    header = (say("$e$"), "Environment", "Formula", say("$\\lambda^{(e)}$"))
    yield table("The growth rate of each environment, were it to last.", header, rows, "rllr", "environment-rates")


def _general_steps(result: Result, lead: Text, subject: Text | str, general: Math | None = None) -> Iterator[Block]:
    """A general formula and its value; the model's own formula too if it needs no intermediates."""
    if result.value is not None or result.shown is not None:
        is_plain = (
            fits(result, 40) and len(result.definitions) <= 2 and not result.equations and result.shown.free_symbols
        )
        if is_plain or (result.value is None and general is None and fits(result) and not result.equations):
            yield paragraph("#", lead)
            yield stated(result, general)
        elif result.value is None and general is None:
            yield Command(say("# the largest root of an equation that is left out here.", lead), (result.name,))
        else:
            yield paragraph("#", lead)
            yield shows(result)
            yield display(result.label, general, result.value, key=result.name)
    yield from undefined(result, subject)


def geometric_steps(result: Result) -> Iterator[Block]:
    """The steps to the mean logarithm of those rates."""
    yield Heading("Growth rates with a formula", "mean-rates")
    lead = say(
        "If the population grew by $\\lambda^{(e)}$ in each step of environment $e$, its logarithm would grow at the"
        " mean rate #:",
        introduced(r"\ln \lambda_{G}", "mean logarithm of the environments' growth rates"),
    )
    general = math(r"\sum_{e} \pi_{e} \ln \lambda^{(e)}")
    yield from _general_steps(result, lead, "The mean logarithm of those rates", general)


def mean_matrix_words(result: Result) -> Text:
    """The words for the mean matrix, to follow "The" or "the"."""
    if result.study.model.environments.chain:
        return say("mean matrix #, which weighs each environment by its long-run share,", MEAN_MATRIX)
    return say("mean # of the environments' matrices", MEAN_MATRIX)


def mean_matrix_steps(result: Result) -> Iterator[Block]:
    """The paragraph on the growth rate of the mean matrix."""
    lead = say("The # has the dominant eigenvalue #, which is", mean_matrix_words(result), MEAN_RATE)
    yield from _general_steps(result, lead, "The growth rate of the mean matrix")


def mean_population_steps(result: Result) -> Iterator[Block]:
    """The paragraph on the growth rate of the mean population."""
    rate = introduced(r"\mu", "growth rate of the mean population")
    if result.study.model.environments.independent:
        lead = say("With independent environments the mean over all runs grows at the same rate #, which is", rate)
    else:
        lead = say(
            "The mean over all runs grows at the rate #. It is the dominant eigenvalue of a matrix with a block for"
            " each step from an environment $e$ to the next. That block is the chance of the step times the matrix # of"
            " the first. The eigenvalue is",
            rate,
            MATRIX,
        )
    yield from _general_steps(result, lead, "The growth rate of the mean population")


def bound_steps(result: Result, extreme: Extreme) -> Iterator[Block]:
    """The paragraph on a bound from the column sums."""
    column = introduced("c_{e,j}", "column sum in an environment")
    bound = introduced(result.label, f"{extreme} bound on the stochastic growth rate")
    if extreme is Extreme.LEAST:
        subject = "The lower bound from the column sums"
        lead = say(
            "In a step of environment $e$ the total grows at least by the least of the column sums # of its matrix. So"
            " the long-run growth rate of its logarithm has the lower bound #:",
            column,
            bound,
        )
    else:
        subject = "The upper bound from the column sums"
        lead = say(
            "The greatest column sums # give the upper bound # on the long-run growth rate of the total's logarithm:",
            column,
            bound,
        )
    yield from _general_steps(result, lead, subject, math(rf"\sum_{{e}} \pi_{{e}} \ln \{extreme}_{{j}} c_{{e,j}}"))


def small_noise_steps(result: Result, terms: NoiseTerms | None) -> Iterator[Block]:
    """The section on the small-noise approximation."""
    model = result.study.model
    yield Heading("The small-noise approximation", "small-noise")
    if result.value is not None or result.shown is not None or result.outcome.lacks_values:
        has_lags = not model.environments.independent and len(model.stages) > 1
        yield paragraph(
            "Let # be the matrix of step $t$ less $\\bar{A}$, and let # and # be the left and right eigenvectors of"
            " $\\bar{A}$, scaled to $\\bar{v} \\cdot \\bar{w} = 1$. Variation from step to step enters through ##:",
            introduced("H_{t}", "deviation from the mean matrix"),
            introduced(r"\bar{v}", "left eigenvector of the mean matrix"),
            introduced(r"\bar{w}", "right eigenvector of the mean matrix"),
            introduced(r"\tau^{2}", "variance term"),
            _LAGS if has_lags else (),
        )
        variance = math(r"\operatorname{E}[(\bar{v} \cdot H_{t} \bar{w})^{2}]")
        lagged = math(
            r"\sum_{k \ge 1} \operatorname{E}[\bar{v} \cdot H_{t+k} (\bar{A}/\bar{\lambda})^{k-1}"
            r" (I - \bar{w} \bar{v}^{\top}) H_{t} \bar{w}]"
        )
        lines = [(math(r"\tau^{2}"), variance, terms.variance if terms else None)]
        general = r"\ln \bar{\lambda} - \frac{\tau^{2}}{2 \bar{\lambda}^{2}}"
        if has_lags:
            lines.append((math(r"\kappa"), lagged, terms.lagged if terms else None))
            general += r" + \frac{\kappa}{\bar{\lambda}^{2}}"
        yield equations(lines, key="small-noise-terms")
        yield paragraph(
            "To second order in $H_{t}$, the logarithm of the total then grows at Tuljapurkar's rate# #:",
            Method.SMALL_NOISE,
            introduced(result.label, "small-noise approximation"),
        )
        yield shows(result)
        yield display(result.label, math(general), result.value, key="small-noise")
    yield from undefined(result, "The approximation")
