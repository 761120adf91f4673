"""Random parameters, and the chance in individuals' own lives."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy

from symbolic.engine.result import Result
from symbolic.prose.blocks import Block, Heading, display, paragraph, table
from symbolic.prose.citations import Method
from symbolic.prose.text import Number, Reference, math
from symbolic.quantities.shared.phrases import shows, stated, undefined, with_interval
from symbolic.quantities.stochasticity.facts import LogLinear


def mean_steps(result: Result, variable: sympy.Symbol, closed: LogLinear | None) -> Iterator[Block]:
    """The steps to a variable's long-run mean."""
    study = result.study
    if variable == study.model.variables[0]:
        yield Heading("Random parameters", "random-parameters")
    if closed and result.shown is not None:
        yield paragraph(
            "The logarithm of the growth per head is #. If the population persists, this has mean 0 in the long run,"
            " and each step's parameters are independent of #. So the long-run mean is",
            closed.start - closed.slope * variable,
            variable,
        )
        yield stated(result, math(r"\frac{\operatorname{E}[#]}{\operatorname{E}[#]}", closed.start, closed.slope))
        if result.value is not None and (run := study.result("long_run_mean_simulated(1)")).value is not None:
            yield shows(run)
            yield paragraph("A simulation gives #.", with_interval(run))
    elif result.value is not None:
        yield paragraph(
            "By simulation (seed #), with its 95% interval, the long-run mean of # is", study.seed, variable
        )
        yield shows(result)
        yield display(result.label, with_interval(result), key=result.name)
    elif result.outcome.lacks_values:
        yield paragraph("Simulating the long-run mean of # needs a value for every parameter.", variable)
    yield from undefined(result, "The long-run mean")


def individuals_steps(runs: Sequence[Result], exact: Sequence[float], steps: int, replicates: int) -> Iterator[Block]:
    """The section on demographic stochasticity.

    `runs` and `exact` are the mean, the variance and the chance of having died out.
    """
    yield Heading("Demographic stochasticity", "demographic")
    yield shows(*runs)
    yield paragraph(
        "Let each individual survive and move by chance, and have a Poisson number of offspring#. The mean then"
        " follows the matrix, the covariances follow a linear recursion, and generating functions give the chance of"
        " dying out. # compares these exact values with # simulated populations (seed #).",
        Method.BRANCHING_PROCESS,
        Reference("demographic"),
        f"{replicates:,}",
        runs[0].study.seed,
    )
    titles = ("Mean of the total", "Variance of the total", "Chance of having died out")
    rows = zip(titles, map(Number, exact), map(with_interval, runs), strict=True)
    yield table(f"The population after {steps} steps.", ("", "Exact", "Simulated"), rows, "lrr", "demographic")
