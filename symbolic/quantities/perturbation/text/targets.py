"""Words for the value of a parameter at which a number reaches a level, or is greatest."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import sympy

from symbolic.engine.hypotheses import Hypothesis
from symbolic.prose.text import Math, Number, Side, Text, introduced, listing, say

_REACH = "in its range, as far as 5 decades to either side"


def crossing(label: Math, parameter: sympy.Symbol, subject: Side, level: sympy.Rational) -> Text:
    own = introduced(label, f"threshold of {parameter}")
    return say(
        "With the other parameters held, $# = #$ where # has the value #:", subject, Number(level), parameter, own
    )


def peak(label: Math, parameter: sympy.Symbol, subject: Side) -> Text:
    own = introduced(label, f"best value of {parameter}")
    return say("With the other parameters held, # is greatest where # has the value #:", subject, parameter, own)


def where_it_holds(hypotheses: Sequence[Hypothesis], *, has_rivals: bool) -> Text:
    parts = [say("at that value #", listing(one.text for one in hypotheses))] if hypotheses else []
    return listing([*parts, *([say("this root is the one that counts")] if has_rivals else [])])


def no_crossing(subject: str, parameter: str, level: Fraction) -> str:
    return f"no value of {parameter} was found at which {subject} passes through {float(level):g}, {_REACH}"


def no_peak(subject: str, parameter: str) -> str:
    return f"{subject} has no smooth peak above its other values as {parameter} moves {_REACH}"
