"""A formula of quantities, in the symbols that a derivation gives them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import sympy

from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.notation.symbols import shape_of
from symbolic.notation.types import Expression
from symbolic.prose.blocks import Block, display, equations, paragraph
from symbolic.prose.latex_text import to_latex
from symbolic.prose.plain_text import to_plain
from symbolic.prose.text import Math, Side, math
from symbolic.quantities.shared.phrases import fits, shows, stated, undefined, with_interval


def label_of(study: Study, expression: Expression, parts: Mapping[sympy.Symbol, Result]) -> Math:
    """A formula of results, with each in the symbol that a derivation gives it."""
    return math("#", expression.xreplace({symbol: _printed(study, part) for symbol, part in parts.items()}))


def _printed(study: Study, part: Result) -> sympy.Symbol:
    label = math(rf"\text{{{part.request.name.replace('_', ' ')}}}") if part.label is None else part.label
    if isinstance(label, sympy.Symbol):
        return label
    plain, latex = to_plain(label, study.notation), to_latex(label, study.notation, inline=True)
    if not shape_of(latex) and set(plain) & set(" /+-"):
        plain, latex = f"({plain})", rf"\left({latex}\right)"
    while sympy.Symbol(plain) in study.notation.forms and study.notation.form(sympy.Symbol(plain)) != latex:
        plain += "'"
    return study.notation.stand_in(plain, latex, like=None)


def _value(result: Result) -> Side | None:
    return None if result.value is None else with_interval(result)


def steps(result: Result, parts: Mapping[sympy.Symbol, Result]) -> Iterator[Block]:
    """The passage on a formula of results: any parts that have no steps of their own, and then the whole."""
    if result.shown is not None or result.value is not None:
        yield shows(result, *parts.values())
        if unstated := [part for part in parts.values() if not (part.derived and part.derived.steps)]:
            yield paragraph("From")
            lines = ((part.label, part.shown if fits(part, 60) else None, _value(part)) for part in unstated)
            yield equations(lines, end="")
            yield paragraph("it follows that")
        else:
            yield paragraph("It follows that" if parts else "For this model,")
        if fits(result, 60):
            yield stated(result)
        else:
            yield display(result.label, _value(result), key=result.name)
    yield from undefined(result, (math("#", result.label),))
