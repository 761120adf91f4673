"""Words for thresholds and optima."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import sympy

from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.result import Result
from symbolic.errors import quoted
from symbolic.models.parameters import Parameter
from symbolic.notation.printing import number_text
from symbolic.notation.types import Real
from symbolic.prose.blocks import Block, Command, Heading, display, equations, paragraph, table
from symbolic.prose.text import Math, Number, Reference, Side, Text, introduced, listing, math, say
from symbolic.quantities.sensitivity.facts import COUNTS, Ceiling, CommonFactor, Crossings, Level, Objection
from symbolic.quantities.sensitivity.text.derivatives import any_parameter
from symbolic.quantities.shared.phrases import curled, fits, shows, stated

_LEVELS = {Level.BELOW: "below", Level.AT: "at", Level.ABOVE: "above"}
_OBJECTIONS = {
    Objection.OUT_OF_RANGE: "is outside its range {}",
    Objection.NEGATIVE_RATE: "makes a rate negative",
    Objection.UNDEFINED_RATE: "leaves a rate undefined",
    Objection.NOT_DOMINANT: "makes 1 an eigenvalue but not the dominant one",
}
_REACH = "in its range, as far as 5 decades to either side"


def why_none(parameter: Parameter, crossings: Crossings, *, is_named: bool = True) -> str:
    """The reason why a parameter has no threshold."""
    name = parameter.name
    if not crossings.is_on_a_loop:
        return f"{name if is_named else 'it'} lies on no loop of the life cycle, so λ does not depend on it"
    if crossings.level is Level.SUSTAINED:
        return f"λ never falls below 1, since some stages just hold their own whatever {name if is_named else 'it'} is"
    where, named = (f" for every {name} in range", f"{name} = ") if is_named else ("", "")
    parts = [f"λ stays {_LEVELS[crossings.level]} 1{where if crossings.is_complete else ' at every value tried'}"]
    for value, objection in crossings.rejected:
        words = _OBJECTIONS[objection].format(parameter.range_text()) if objection else ""
        parts.append(f"the root {named}{number_text(value)} {words}")
    return "; ".join(parts)


def other_crossings(crossings: Crossings, value: Real) -> str:
    """The clause that lists a parameter's other thresholds, or ""."""
    others = [number_text(one) for one in crossings.found if abs(one - value) > 1e-20 * abs(value)]
    return f"λ is also 1 at {', '.join(others)}" if others else ""


def out_of_reach(name: str, ceiling: Ceiling) -> str:
    """Why a threshold is no target, in words that follow its name."""
    cause = f"cannot be reached, since survival out of {quoted(ceiling.stage)} would be {number_text(ceiling.total, 3)}"
    if ceiling.last is None:
        return cause
    return f"{cause}; all survive at {name} = {number_text(ceiling.last, 4)}, where λ = {number_text(ceiling.rate, 4)}"


def _remark(parameter: Parameter, result: Result, crossings: Crossings) -> str:
    if result.value is None:
        return why_none(parameter, crossings, is_named=False)
    reach = out_of_reach(parameter.name, crossings.ceiling) if crossings.ceiling else ""
    return "; ".join(filter(None, (reach, other_crossings(crossings, result.value))))


def _method(result: Result) -> Block:
    study = result.study
    theta = any_parameter(study)
    return paragraph(
        "The population just holds its own where $\\lambda = 1$, which requires $\\det(I - A) = 0$. Solving this"
        " for one parameter # gives its threshold #, provided that #.",
        introduced(theta, "any parameter"),
        introduced(math("#^{*}", theta), "threshold"),
        COUNTS,
    )


def _by_common_factor(result: Result, common: CommonFactor) -> Iterator[Block]:
    yield paragraph(
        "Every rate on a loop has the factor #. So $\\lambda = #$, where # is the growth rate without that factor:",
        common.factor,
        common.factor * common.rest,
        introduced(common.rest, "growth rate without a common factor"),
    )
    yield display(common.rest, result.study.workspace.definitions[common.rest], key=f"{result.name}-rest")
    yield paragraph("Setting $\\lambda = 1$ gives")
    yield stated(result)


def _is_printed(result: Result) -> bool:
    """A root that is no threshold at the model's values is not shown as one."""
    is_short = fits(result, 60) and not result.study.workspace.has_intermediates(result.shown)
    return is_short and (result.value is not None or result.study.given is None)


def threshold(result: Result, common: CommonFactor | None, ceiling: Ceiling | None) -> Iterator[Block]:
    """The steps to one parameter's threshold."""
    yield shows(result)
    yield _method(result)
    if common and result.shown is not None and (result.value is not None or result.study.given is None):
        yield from _by_common_factor(result, common)
    elif _is_printed(result):
        yield paragraph("The root is")
        yield stated(result)
    elif result.value is not None:
        yield paragraph("At the model's values this is")
        yield display(result.label, result.value, key=result.name)
    elif result.study.given and result.reason:
        yield paragraph("There is no threshold at the model's values: #.", curled(result.reason))
    if ceiling and result.value is not None:
        yield paragraph("It #.", curled(out_of_reach(str(result.request.arguments[0]), ceiling)))


def thresholds(
    whole: Result,
    results: Mapping[Parameter, Result],
    commons: Mapping[Parameter, CommonFactor | None],
    crossings: Mapping[Parameter, Crossings],
) -> Iterator[Block]:
    """The section on every parameter's threshold.

    `crossings` is empty unless every parameter has a value.
    """
    yield Heading("Thresholds", "thresholds")
    yield _method(whole)
    reached = {key: one for key, one in results.items() if one.value is not None or not crossings}
    yield from _formula_steps(reached, commons)
    if crossings:
        yield from _table_steps(results, crossings, has_any=bool(reached))


def _formula_steps(
    results: Mapping[Parameter, Result], commons: Mapping[Parameter, CommonFactor | None]
) -> Iterator[Block]:
    """The short formulas, then those with a common factor, then a word on the rest."""
    factored = {key: common for key, one in results.items() if one.shown is not None and (common := commons[key])}
    short = [one for key, one in results.items() if key not in factored and _is_printed(one)]
    if short:
        yield shows(*short)
        yield paragraph("The roots are" if len(short) > 1 else "The root is")
        yield equations([(one.label, one.shown) for one in short], key="threshold-formulas")
    for key, common in factored.items():
        yield from _by_common_factor(results[key], common)
    others = {key: one for key, one in results.items() if key not in factored and one not in short}
    if long := [key.symbol for key, one in others.items() if one.shown is not None or one.equations or one.value]:
        text = say("For # the root is long, or has no closed form.", listing(long))
        yield Command(text, (f"threshold({long[0]})",))


def _table_steps(
    results: Mapping[Parameter, Result], crossings: Mapping[Parameter, Crossings], *, has_any: bool
) -> Iterator[Block]:
    rows = [
        (key.symbol, Number(sympy.Rational(key.value)), one.value, curled(_remark(key, one, crossings[key])))
        for key, one in results.items()
    ]
    if has_any:
        lead = "# gives the thresholds, each with the other parameters at their values."
        caption = "Values at which $\\lambda = 1$."
    else:
        lead = "With the others at their values, no parameter has a threshold. # says why."
        caption = "Why no parameter has a threshold."
    yield shows(*results.values())
    yield paragraph(lead, Reference("thresholds"))
    yield table(say(caption), ("Parameter", "Value", "Threshold", "Remark"), rows, "lrrl", "thresholds")


def crossing(label: Math, parameter: sympy.Symbol, subject: Side, level: sympy.Rational) -> Text:
    """The lead to the value at which a number reaches a level."""
    own = introduced(label, f"threshold of {parameter}")
    return say(
        "With the other parameters held, $# = #$ where # has the value #:", subject, Number(level), parameter, own
    )


def peak(label: Math, parameter: sympy.Symbol, subject: Side) -> Text:
    """The lead to the value at which a number is greatest."""
    own = introduced(label, f"best value of {parameter}")
    return say("With the other parameters held, # is greatest where # has the value #:", subject, parameter, own)


def where_it_holds(hypotheses: Sequence[Hypothesis], *, has_rivals: bool) -> Text:
    """The hypothesis that a number's own hypotheses hold at that value, and that the root is the right one."""
    parts = [say("at that value #", listing(one.text for one in hypotheses))] if hypotheses else []
    return listing([*parts, *([say("this root is the one that counts")] if has_rivals else [])])


def no_crossing(subject: str, parameter: str, level: Fraction) -> str:
    """The reason given when a number is never found to reach a level."""
    return f"no value of {parameter} was found at which {subject} passes through {float(level):g}, {_REACH}"


def no_peak(subject: str, parameter: str) -> str:
    """The reason given when a number has no peak."""
    return f"{subject} has no smooth peak above its other values as {parameter} moves {_REACH}"
