"""Words for the Jacobian at any state, and the layout of a characteristic polynomial."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy

from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.models.dynamics import Dynamics
from symbolic.notation.length import size
from symbolic.notation.types import Expression
from symbolic.prose.blocks import Block, Heading, display, paragraph
from symbolic.prose.text import Math, introduced, listing, math, say
from symbolic.quantities.equilibria.facts import Total
from symbolic.quantities.shared.phrases import shows

SAME_LEADER = say("the same eigenvalue leads as at the model's values")


JACOBIAN = introduced("J", "Jacobian matrix")


def rule_letter(study: Study) -> sympy.Symbol:
    """The letter for the rule of a model's one variable."""
    return sympy.Symbol(study.workspace.letter("f", "g", "F"))


def general_steps(
    result: Result, system: Dynamics, totals: Sequence[Total], variables: Sequence[sympy.Symbol]
) -> Iterator[Block]:
    """The passage on the Jacobian at any state."""
    if result.shown is None:
        return
    yield Heading("Linearisation", "linearisation")
    if totals:
        swaps = (math("# = #", system.variables[one.dropped], one.rest(system.variables)) for one in totals)
        yield paragraph(
            "Putting # into the rules leaves only #. Stability then refers to disturbances that keep the #.",
            listing(swaps),
            listing(variables),
            "totals" if len(totals) > 1 else "total",
        )
    if len(variables) > 1:
        lead = "The Jacobian matrix # holds the derivatives of the rules by #. At any state it is"
        if result.study.model.lags:
            lead = f"With each earlier value carried along as one more variable, the map has no delay. {lead}"
        yield paragraph(lead, JACOBIAN, listing(variables))
        yield display(result.label, result.shown, key=result.name)
    else:
        letter = rule_letter(result.study)
        yield paragraph("Write # for the rule of #. Its slope is", introduced(letter, "rule"), variables[0])
        yield display(math("#'(#)", letter, variables[0]), result.shown[0, 0], key=result.name)
    yield shows(result)


def descending(product: Expression, unknown: sympy.Symbol) -> Math:
    """A product of polynomials, each with its highest power first."""
    factors = []
    for factor in sorted(sympy.Mul.make_args(product), key=size):
        base, power = factor.as_base_exp()
        terms = sorted(
            sympy.Add.make_args(base), key=lambda term: (-term.as_coeff_exponent(unknown)[1], _is_taken(term))
        )
        template = "#" + "".join(" - #" if _is_taken(term) else " + #" for term in terms[1:])
        if len(terms) > 1 and factor != product or power != 1:
            template = rf"\left({template}\right)" if len(terms) > 1 else template
        template += f"^{{{power}}}" if power != 1 else ""
        factors.append(math(template, *(_unsigned(term) for term in terms)))
    return math(" ".join("#" * len(factors)), *factors)


def _is_taken(term: Expression) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def _unsigned(term: Expression) -> Expression:
    return -term if _is_taken(term) else term
