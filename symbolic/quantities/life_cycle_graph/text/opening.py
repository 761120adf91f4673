"""The first section of a derivation: the rules, the parameters and what changes with time."""

from __future__ import annotations

from collections.abc import Iterator

import sympy

from symbolic.engine.study import Study
from symbolic.models.life_cycle import LifeCycle
from symbolic.models.parameters import Distribution, Parameter
from symbolic.notation.symbols import Shape, shape_of
from symbolic.prose.blocks import Block, equations, paragraph, table
from symbolic.prose.text import Number, Reference, Side, Text, introduced, listing, math, say
from symbolic.quantities.life_cycle_graph.text.life_cycle import life_cycle_steps, prints_seasons, season_order
from symbolic.quantities.shared.phrases import MOST_ROWS


def model_steps(study: Study, *, with_graph: bool = True) -> Iterator[Block]:
    """The first section of a derivation, without its heading."""
    model = study.model
    if model.note:
        yield paragraph("#", model.note)
    yield from life_cycle_steps(study, with_graph) if isinstance(model, LifeCycle) else _system(study)
    if model.definitions:
        yield paragraph("The model uses the #", "abbreviations" if len(model.definitions) > 1 else "abbreviation")
        yield equations(model.definitions.items(), key="definitions")
    yield from _parameters(study)
    yield from _changes(study)


def _system(study: Study) -> Iterator[Block]:
    model = study.model
    time = introduced("t", "time")
    for season in model.seasons:
        yield paragraph(
            "Within a season, as time # runs from # to #, # changes by", time, season.begin, season.end, season.variable
        )
        yield equations(
            [
                (math(r"\frac{d#}{dt}", season.variable), season.rate),
                (math("#(#)", season.variable, season.begin), season.start),
            ],
            key=f"season-{season.variable}",
        )
    rules = list(zip(model.variables, model.rules, strict=True))
    lines: list[tuple[Side, ...]]
    if model.kind == "flow":
        yield paragraph("The model runs in continuous time #:", time)
        lines = [(math(r"\frac{d#}{dt}", variable), rule) for variable, rule in rules]
    elif model.lags:
        yield paragraph("The step from time # to the next also depends on earlier times:", time)
        now = {variable: _at_time(study, variable, "t") for variable in model.own_variables}
        lines = [(_at_time(study, one, "t+1"), rule.xreplace(now)) for one, rule in rules if one in now]
    else:
        ends = listing(season.variable for season in model.seasons)
        if ends:
            yield paragraph("With # taken at the season's end, one step of the model is", ends)
        else:
            yield paragraph("One step of the model, from time # to the next, is", time)
        lines = [(math(r"# \mapsto #", variable, rule),) for variable, rule in rules]
    yield equations(lines, key="rules")


def _at_time(study: Study, variable: sympy.Symbol, time: str) -> sympy.Symbol:
    form = study.notation.form(variable)
    shape = shape_of(form) or Shape(f"{{{form}}}")
    timed = shape._replace(subscript=",".join(filter(None, (shape.subscript, time))))
    return study.notation.stand_in(f"{variable.name}[{time}]", timed.latex, like=variable)


def _parameters(study: Study) -> Iterator[Block]:
    model, environments = study.model, study.model.environments
    stand_ins = environments.stand_ins if environments else frozenset()
    is_seasonal = bool(environments and environments.cycle)
    listed = [one for one in model.parameters if not (prints_seasons(model) and one.symbol in stand_ins)]
    if not listed:
        return
    is_ranged = any(parameter.bounds != (0, None) for parameter in listed)

    def row(parameter: Parameter) -> tuple[Side | str | None, ...]:
        is_mean = is_seasonal and parameter.name in model.averaged
        numbers = (None if is_mean else parameter.value, parameter.se)
        return (
            parameter.symbol,
            "set by the season" if is_mean else parameter.meaning,
            *(None if number is None else Number(sympy.Rational(number)) for number in numbers),
            parameter.range_text() if is_ranged and parameter.symbol not in stand_ins else "",
        )

    rows = [row(parameter) for parameter in listed]
    subject, verb = ("The parameters", "are") if len(rows) > 1 else ("The parameter", "is")
    place = f"strictly inside {'their ranges' if len(rows) > 1 else 'its range'}" if is_ranged else "positive"
    yield paragraph(
        "# # taken to be ##. A formula that needs more than this says so.",
        subject,
        verb,
        place,
        say(", with #", listing(model.assumptions)) if model.assumptions else (),
    )
    if any(any(cells[1:]) for cells in rows):
        has_values = any(cells[2] for cells in rows)
        what = "the parameters" if len(rows) > 1 else "the parameter"
        values = f" and the {'values' if len(rows) > 1 else 'value'} used for the numbers" if has_values else ""
        yield paragraph("# lists ##.", Reference("parameters"), what, values)
        rest = f" The first {MOST_ROWS} of {len(rows)} are shown." if len(rows) > MOST_ROWS else ""
        header = ("Parameter", "Meaning", "Value", "Standard error", "Range")
        cells = [["" if cell is None else cell for cell in one] for one in rows[:MOST_ROWS]]
        yield table("Parameters." + rest, header, cells, "llrrl", "parameters")


def _changes(study: Study) -> Iterator[Block]:
    model, environments = study.model, study.model.environments
    drawn = [_drawn_from(one.symbol, one.distribution) for one in model.parameters if one.distribution]
    if drawn:
        yield paragraph(
            "At each step, # # drawn afresh. Without a value of its own, such a parameter is listed at its mean.",
            listing(drawn),
            "are" if len(drawn) > 1 else "is",
        )
    if environments is None:
        return
    if environments.cycle:
        if not prints_seasons(model):
            yield from _seasons(study)
    else:
        how = (
            "change from step to step with the environment, which is"
            if environments.has_order
            else "differ between the environments"
        )
        yield paragraph(
            "The rates # #.", how, listing(environments.names, " or " if environments.has_order else " and ")
        )


def _seasons(study: Study) -> Iterator[Block]:
    members = study.model.environments.members
    changing = [one for one in study.model.parameters if any(one.symbol in member.values for member in members)]
    yield paragraph("# # gives the values that each sets.", season_order(study.model), Reference("season-values"))
    rows = [(one.symbol, *(member.values.get(one.symbol, one.symbol) for member in members)) for one in changing]
    header = ("Parameter", *(member.name for member in members))
    yield table("The seasons' values.", header, rows[:MOST_ROWS], "l" + "r" * len(members), "season-values")


def _drawn_from(symbol: sympy.Symbol, distribution: Distribution) -> Text:
    form = {
        "uniform": "uniform between # and #",
        "normal": "normal, with mean # and standard deviation #",
        "lognormal": "lognormal, with mean # and standard deviation # of its logarithm",
        "beta": "beta, with shapes # and #",
        "gamma": "gamma, with shape # and scale #",
    }[distribution.family]
    return say(f"# ({form})", symbol, *(Number(sympy.Rational(number)) for number in distribution[1:]))
