"""Words for the population per recruit."""

from __future__ import annotations

from collections.abc import Iterator

import sympy

from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.result import Result
from symbolic.models.life_cycle import LifeCycle
from symbolic.prose.blocks import Block, Heading, display, paragraph
from symbolic.prose.citations import Method
from symbolic.prose.text import introduced
from symbolic.quantities.equilibria.text import finding
from symbolic.quantities.shared.phrases import shows, stated, undefined


def is_finite(model: LifeCycle) -> Hypothesis:
    """What it takes for one recruit per step to keep up a population of finite size."""
    return Hypothesis(finding.DECLINING if model.breeds else finding.EVERYONE_DIES)


def population_steps(result: Result) -> Iterator[Block]:
    """The passage on the population per recruit."""
    yield Heading("The population per recruit", "per-recruit")
    if result.shown is not None:
        recruits, inflow = (sympy.Symbol(result.study.workspace.letter(*one)) for one in (("R", "r"), ("q", "u")))
        yield paragraph(
            "Let # be the number of recruits per step, # the shares in which they enter the stages, and # the identity"
            " matrix. At an equilibrium $n = A n + # #$. Provided that #, this gives $n = # #$, where"
            " $# = (I - A)^{-1} #$ is the population per recruit#. Following the graph from the recruits gives",
            introduced(recruits, "recruits"),
            introduced(inflow, "shares of the recruits"),
            introduced("I", "identity matrix"),
            recruits,
            inflow,
            is_finite(result.study.model).text,
            recruits,
            result.label,
            introduced(result.label, "population per recruit"),
            inflow,
            Method.PER_RECRUIT,
        )
        is_short = len(result.study.model.stages) <= 12
        yield display(result.label, result.shown, result.value if is_short else None, key="per-recruit")
        yield shows(result)
    yield from undefined(result, "The population per recruit")


def spawners_steps(result: Result) -> Iterator[Block]:
    """The passage on the spawners per recruit."""
    if result.shown is not None:
        yield paragraph(
            "Weighting the stages by their share in spawning gives the spawners per recruit #:",
            introduced(result.label, "spawners per recruit"),
        )
        yield stated(result)
