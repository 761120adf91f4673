"""Steps that many quantities share."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import sympy

from symbolic.algebra.tidy import size
from symbolic.quantities.result import Result
from symbolic.quantities.steps import Command, Equations, Text, display, equations, listing, paragraph, say
from symbolic.quantities.study import Study

MOST_LINES = 80
MOST_ROWS = 70


def stated(result: Result, *middle: Any, end: str = ".") -> Equations:
    """label = formula = value."""
    return display(result.label, *middle, result.shown, result.value, key=result.name, end=end)


def fits(result: Result, most: int = 150) -> bool:
    return result.shown is not None and size(result.shown) <= most


def undefined(result: Result, subject: str | Text) -> Iterator[Any]:
    """Say why a result has no value, unless it merely lacks the parameters' values."""
    if result.reason and not result.reason.startswith("no value is given"):
        place = "" if result.shown is None else " at the model's values"
        yield paragraph("# is not defined#: #.", subject, place, curled(result.reason))


def curled(text: str) -> str:
    """A message with its quotation marks fit for print."""
    return re.sub(r'"([^"]*)"', r"“\1”", text)


def scalar_steps(lead: Text, subject: str, *middle: Any) -> Any:
    """The usual steps of a number: a sentence, then its formula and value."""

    def steps(result: Result) -> Iterator[Any]:
        if result.shown is not None or result.value is not None:
            yield paragraph("#", lead)
            if fits(result) or result.shown is None:
                yield stated(result, *middle)
            else:
                yield display(result.label, *middle, result.value, key=result.name)
                yield Command(say("Its formula is long."), (result.name,))
        yield from undefined(result, subject)

    return steps


def defining(study: Study, expression: Any, request: str, key: str = "", end: str = ".") -> Iterator[Any]:
    """The intermediates of an expression: all of them, or the first few of very many."""
    workspace = study.workspace
    symbols = [symbol for symbol in workspace.needed(expression) if symbol not in workspace.own]
    shown = symbols if len(symbols) <= MOST_LINES else symbols[:8]
    if shown:
        yield equations([(symbol, workspace.definitions[symbol]) for symbol in shown], key, end)
    if len(shown) < len(symbols):
        yield Command(say("The other # lines follow the same rule.", len(symbols) - len(shown)), (request,))


def stage_names(study: Study, stages: Sequence[int]) -> Text:
    return listing(study.model.stages[stage] for stage in stages)


def path(study: Study, stages: Sequence[int]) -> str:
    return " → ".join(study.model.stages[stage] for stage in stages)


def positive(expression: Any) -> Any:
    return sympy.Gt(expression, 0, evaluate=False)


def equal(left: Any, right: Any) -> Any:
    return sympy.Eq(left, right, evaluate=False)


def cut(rows: list[Any], what: str, *requests: str) -> tuple[list[Any], list[Any]]:
    """The rows that a table shows, and a note on the rest if there are too many."""
    if len(rows) <= MOST_ROWS:
        return rows, []
    return rows[:20], [Command(say("The table shows the first 20 of # #.", len(rows), what), requests)]
