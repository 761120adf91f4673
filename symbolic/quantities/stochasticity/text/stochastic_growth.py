"""The stochastic growth rate, its elasticities and the risk of quasi-extinction."""

from __future__ import annotations

from collections.abc import Iterator

import sympy

from symbolic.engine.result import Result
from symbolic.prose.blocks import Block, Heading, display, equations, paragraph, table
from symbolic.prose.citations import Method
from symbolic.prose.text import Number, Reference, introduced, math, say
from symbolic.quantities.shared.phrases import cut, path, shows, undefined, with_interval

RATE, VARIANCE = math(r"\ln \lambda_{s}"), math(r"\sigma^{2}")
_HEADING = Heading("The stochastic growth rate", "stochastic-growth")
_LEAD = say(
    "From a start with every stage present, the logarithm of the total # grows in the long run at one rate # in almost"
    " every run. Its variance between runs grows by # at each step.",
    introduced("N(t)", "total population"),
    introduced(RATE, "stochastic growth rate"),
    introduced(VARIANCE, "variance of the stochastic growth rate"),
)


def exact_steps(result: Result) -> Iterator[Block]:
    """The section on ln λ_s and σ², where both have formulas."""
    yield _HEADING
    if result.value is not None or result.shown is not None:
        spread = result.study.result("sigma_squared")
        if result.study.model.environments.independent:
            general = math(r"\sum_{e} \pi_{e} (\ln \lambda^{(e)} - \ln \lambda_{G})^{2}")
            order = say("")
        else:
            general = math(
                r"\sum_{k = -\infty}^{\infty} \operatorname{Cov}(\ln \lambda^{(e_{0})}, \ln \lambda^{(e_{k})})"
            )
            order = say(". With # for the environment at step $k$", introduced("e_{k}", "environment of a step"))
        yield paragraph("# The environments' matrices are multiples of one another, so both are exact#:", _LEAD, order)
        yield shows(result, spread)
        lines = [(RATE, math(r"\ln \lambda_{G}"), result.value), (VARIANCE, general, spread.value)]
        yield equations(lines, key="log_lambda_s")
    yield from undefined(result, "The stochastic growth rate")


def comparison_steps(result: Result) -> Iterator[Block]:
    """The sentence that gives a simulation of ln λ_s beside its formula."""
    if result.value is not None:
        yield shows(result)
        yield paragraph("A simulation of the stochastic growth rate gives #.", with_interval(result))


def simulated_steps(result: Result, steps: int) -> Iterator[Block]:
    """The section on ln λ_s and σ², where both are simulated."""
    study = result.study
    yield _HEADING
    if study.given is None:
        yield paragraph("No closed form is known for it here. Simulating it needs a value for every parameter.")
    elif result.value is not None:
        spread = study.result(result.request._replace(name="sigma_squared"))
        yield paragraph(
            "# A simulation of about # steps (seed #) gives the values below. The 95% intervals come from independent"
            " runs, and so allow for autocorrelation.",
            _LEAD,
            f"{steps:,}",
            study.seed,
        )
        yield shows(result, spread)
        yield equations([(RATE, with_interval(result)), (VARIANCE, with_interval(spread))], key="log_lambda_s")
        if abs(result.value) > result.interval:
            side, fate = ("above", "grows") if result.value > 0 else ("below", "declines")
            yield paragraph(f"The whole interval for # lies {side} 0: in the long run the population {fate}.", RATE)
    yield from undefined(result, "The stochastic growth rate")


def elasticity_steps(result: Result) -> Iterator[Block]:
    """The table of stochastic elasticities."""
    if result.value is None:
        return
    study, key = result.study, "stochastic-elasticities"
    links = sorted(study.model.entries(), key=lambda link: -result.value[link[0]][link[1]])
    rows = [
        (
            path(study, (column, row)),
            Number(result.value[row][column], 3),
            Number(result.interval[row][column], 1) if result.interval[row][column] > 1e-9 else 0,
        )
        for row, column in links
    ]
    rows, rest = cut(rows, "entries", result.name)
    yield shows(result)
    yield paragraph(
        "# gives the simulated change in $\\ln \\lambda_{s}$ per relative change of an entry of the matrix, made in"
        " every environment at once.",
        Reference(key),
    )
    yield table("Stochastic elasticities.", ("Transition", "Elasticity", say("$\\pm$")), rows, "lrr", key)
    yield from rest


def extinction_steps(
    result: Result, threshold: sympy.Rational, horizon: int | None, simulated: Result | None
) -> Iterator[Block]:
    """The section on the risk of quasi-extinction."""
    if result.value is None:
        return
    yield Heading("Quasi-extinction", "quasi-extinction")
    fall = introduced("d_{0}", "fall of the logarithm to the threshold")
    yield paragraph(
        "Treat $\\ln N(t)$ as a Brownian motion with drift $\\ln \\lambda_{s}$ and variance $\\sigma^{2}$#. To reach a"
        " total of #, it must fall by $# = #$.",
        Method.DIFFUSION_EXTINCTION,
        Number(threshold),
        fall,
        sympy.log(sympy.Rational(sum(result.study.model.initial)) / threshold, evaluate=False),
    )
    chance = introduced("q", "chance of quasi-extinction")
    if horizon is None:
        yield paragraph("The chance # that it ever does is", chance)
        general = r"\min\left(1, \exp\left(-2 d_{0} \ln \lambda_{s}/\sigma^{2}\right)\right)"
    else:
        normal = introduced(r"\Phi", "standard normal distribution function")
        yield paragraph(
            "With # for the standard normal distribution function, the chance # that it does so within $t = #$ steps"
            " is",
            normal,
            chance,
            horizon,
        )
        general = (
            r"\Phi\left(\frac{-d_{0} - t \ln \lambda_{s}}{\sqrt{\sigma^{2} t}}\right)"
            r" + \lambda_{s}^{-2 d_{0}/\sigma^{2}}"
            r" \Phi\left(\frac{-d_{0} + t \ln \lambda_{s}}{\sqrt{\sigma^{2} t}}\right)"
        )
    yield shows(result)
    yield display(result.label, math(general), with_interval(result), key="quasi-extinction")
    if simulated is not None and simulated.value is not None:
        yield shows(simulated)
        yield paragraph(
            "Direct simulation, which counts only at whole steps and includes the transient, gives #.",
            with_interval(simulated),
        )


def extinction_note(_: Result, simulated: Result | None) -> str:
    """The note that gives the risk by direct simulation, or ""."""
    if simulated is None or simulated.value is None:
        return ""
    return f"Direct simulation gives {float(simulated.value):.3g} ± {float(simulated.interval):.2g}."
