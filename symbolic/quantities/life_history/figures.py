"""Survivorship and fecundity by age."""

from __future__ import annotations

import sympy

from symbolic.engine.figures import Drawn, figure
from symbolic.engine.scopes import split
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.prose.plots import Plot, Series
from symbolic.prose.text import Text, say
from symbolic.quantities.life_history.definitions.ages import start_stage
from symbolic.quantities.shared.figures import floats, value_of
from symbolic.quantities.shared.phrases import spoken

_MOST_POINTS = 25  # More marks than this would hide the line.


def _by_age(study: Study, column: int, name: str, label: Text) -> Drawn:
    rows = floats(value_of(study, "age_schedule"))
    if len(rows) < 2:
        raise Undefined("no one survives the first step")
    styles = ("line", "points") if len(rows) <= _MOST_POINTS else ("line",)
    series = tuple(Series(style, rows[:, 0], rows[:, column]) for style in styles)
    caption = say("# by age, from age 0 in stage #.", name, spoken(study)[start_stage(study, None)])
    return caption, Plot(say("Age $x$"), label, series, logarithmic=column == 1)


@figure("survivorship", split, "survivorship")
def _survivorship(study: Study, _: sympy.Symbol | None) -> Drawn:
    return _by_age(study, 1, "Survivorship", say("Survivorship $l_{x}$"))


@figure("fecundity", split, "fecundity")
def _fecundity(study: Study, _: sympy.Symbol | None) -> Drawn:
    return _by_age(study, 2, "Fecundity", say("Fecundity $m_{x}$"))
