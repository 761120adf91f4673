"""Steps that many quantities share."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import sympy

from symbolic.engine.kinds import Function
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.models.life_cycle import LifeCycle
from symbolic.notation.length import size
from symbolic.notation.types import Expression, Real
from symbolic.prose.blocks import Block, Command, Equations, Shows, display, equations, paragraph
from symbolic.prose.plain_text import plain_form
from symbolic.prose.text import Literal, Math, Number, Side, Text, introduced, listing, math, say

Row = TypeVar("Row")
MOST_LINES = 80  # About two pages of display.
MOST_ROWS = 70  # About a page and a half of table.
ENTRY_ELASTICITIES = say(
    "elasticities # of the growth rate # to the entries",
    introduced("e_{ij}", "elasticity to an entry"),
    introduced(r"\lambda", "growth rate"),
)


def stated(result: Result, *middle: Side, end: str = ".") -> Equations:
    """The display label = formula = value of a result."""
    if result.outcome.remark and result.shown is not None:  # The formula does not give the value at the model's values.
        value = math(r"# \quad\text{at the model's values}", result.value)
        return equations([(result.label, *middle, result.shown), (result.label, value)], result.name, end)
    return display(result.label, *middle, result.shown, result.value, key=result.name, end=end)


def shows(*results: Result) -> Shows:
    """The mark that results are printed here, or that a sentence rests on them. `stated` needs none."""
    return Shows(tuple(result.name for result in results))


def fits(result: Result, most: int = 150) -> bool:
    """Whether a result has a formula with at most so many names and numbers."""
    return result.shown is not None and size(result.shown) <= most


def undefined(result: Result, subject: str | Text) -> Iterator[Block]:
    """A sentence on why a result has no value, unless it merely lacks the parameters' values."""
    is_function = isinstance(result.derived, Function) and result.shown is not None
    if result.reason and not result.outcome.lacks_values and not is_function:
        place = "" if result.shown is None else " at the model's values"
        joint = ", because" if ":" in result.reason else ":"
        yield paragraph("# is not defined## #.", subject, place, joint, curled(result.reason))


def curled(text: str) -> str:
    """A message with its quotation marks fit for print."""
    return re.sub(r'"([^"]*)"', r"“\1”", re.sub(r"(?<= )-(?=\d)", "−", text))


def scalar_steps(lead: Text, subject: str, *middle: Side) -> Callable[[Result], Iterator[Block]]:
    """The usual steps of a number: a sentence, then its formula and value."""

    def steps(result: Result) -> Iterator[Block]:
        if result.shown is not None or result.value is not None:
            yield paragraph("#", lead)
            if fits(result) or result.shown is None:
                yield stated(result, *middle)
            else:
                yield display(result.label, *middle, result.value, key=result.name)
                yield Command(say("Its formula is long, and is left out."), (result.name,))
        yield from undefined(result, subject)

    return steps


def defining(study: Study, expression: Expression, key: str) -> Iterator[Block]:
    """The lines that define the intermediates of an expression."""
    workspace = study.workspace
    if symbols := [symbol for symbol in workspace.needed(expression) if symbol not in workspace.own]:
        yield equations([(symbol, workspace.definitions[symbol]) for symbol in symbols], key)


def spoken(study: Study) -> list[str]:
    """The stages' names as they stand in a sentence: in quotation marks if they are several words."""
    return [f"“{name}”" if " " in name else name for name in study.model.stages]


def stage_index(study: Study, stage: int) -> Math:
    """The subscript of a stage, counted from 0: its number, or for a stage such as I[7] its kind and age."""
    subscript = study.notation.stage_subscript(stage)
    return math("#", Literal(plain_form(f"_{{{subscript}}}")[1:], subscript) if study.notation.has_ages else stage + 1)


def stage_names(study: Study, stages: Sequence[int]) -> Text:
    """Some stages by name, as a list in a sentence."""
    return listing(spoken(study)[stage] for stage in stages)


def stage_set(study: Study, stages: Sequence[int]) -> Text:
    """Some stages by name, in braces."""
    return say("{#}", listing((spoken(study)[stage] for stage in stages), ", "))


def path(study: Study, stages: Sequence[int]) -> str:
    """A walk with arrows between its stages, which go by number where names would make it unwieldy."""
    names = study.model.stages
    is_wordy = len(stages) > 2 and sum(map(len, names)) > 70 and max(map(len, names)) > 8
    return " → ".join(str(stage + 1) if is_wordy else names[stage] for stage in stages)


def cut(rows: list[Row], what: str, *requests: str) -> tuple[list[Row], list[Command]]:
    """The rows that a table shows, and a note on the rest if there are too many."""
    if len(rows) <= MOST_ROWS:
        return rows, []
    return rows[:20], [Command(say("The table shows the first 20 of # #.", len(rows), what), requests)]


def rounded(polynomial: Expression) -> Expression:
    """A polynomial with each coefficient rounded to six digits."""
    terms = (term.as_coeff_Mul() for term in sympy.Add.make_args(polynomial))
    return sympy.Add(*(sympy.Rational(str(sympy.Float(number, 30).n(6))) * rest for number, rest in terms))


def whose_growth(model: LifeCycle) -> str:
    """The population that λ and R0 are about, which is the model's own only if its matrix is the whole of it."""
    if model.is_density_dependent:
        return "a small population"
    if model.recruitment:
        return "a population without recruits"
    return "a population with these constant rates" if model.varies else "the population"


def with_interval(result: Result) -> Math | Number:
    """A value as a document prints it: a simulated one with its interval, and no digits far below that."""
    if not result.interval:
        return Number(result.value)
    return math(r"# \pm #", Number(result.value, result.meaningful_digits(6)), Number(result.interval, 2))


def largest_of(values: Sequence[Real], names: Sequence[str | Math]) -> Text:
    """A sentence that names the largest of some values, or all that tie for it."""
    top = max(values) * (1 - 1e-12)
    leaders = [name for name, value in zip(names, values, strict=True) if value >= top]
    return say("The largest # #.", "are those of" if len(leaders) > 1 else "is that of", listing(leaders))


def general_and_own(result: Result, general: Math) -> Iterator[Block]:
    """A display of the general formula, with the model's own if that is short, and the value."""
    if fits(result, 90) and len(result.definitions) <= 12:
        yield stated(result, general)
        return
    yield shows(result)
    yield display(result.label, general, result.value, key=result.name)
    if result.shown is not None:
        yield Command(say("Its formula in the parameters is left out."), (result.name,))
