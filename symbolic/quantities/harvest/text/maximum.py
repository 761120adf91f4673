"""Words for the sustainable yield and its maximum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy

from symbolic.engine.result import Result
from symbolic.models.dynamics import control_of
from symbolic.models.model import Model
from symbolic.models.systems import System
from symbolic.notation.length import size
from symbolic.notation.types import Expression
from symbolic.prose.blocks import Block, Heading, display, equations, paragraph
from symbolic.prose.text import Math, Text, introduced, listing, math, say
from symbolic.quantities.equilibria.text.finding import worked
from symbolic.quantities.harvest.facts import Arc, Curve, Optimum, Shape, is_quota
from symbolic.quantities.shared.phrases import curled, fits, shows

YIELD = math("Y")
HIGHEST = say("no other turning point, corner or end of the range gives a higher yield")
_PLACES = {
    Shape.PEAK: "where its slope is 0",
    Shape.CORNER: "at a corner of the rules",
    Shape.END: "at an end of the control's range",
}
_LONGEST_SLOPE = 100  # A longer slope would fill several lines, and tell the reader nothing.


def at_best(symbol: Expression | Math) -> Math:
    """The label of something at the maximum sustainable yield."""
    return math(r"{#}_{\mathrm{MSY}}", symbol)


def lies(shape: Shape) -> Text:
    """The clause that says where the yield is greatest."""
    return say("the yield is greatest #", _PLACES[shape])


def is_such(shape: Shape) -> Text:
    """The hypothesis that the yield has a maximum of this shape."""
    return say("the yield has a maximum, which lies #", _PLACES[shape])


def remark(shape: Shape | None, model: Model) -> str:
    """The note on a maximum that is not a smooth peak, or that is sought only among positive equilibria."""
    places = {
        Shape.END: f"The yield is still rising at the end of the range of {control_of(model)}.",
        Shape.CORNER: "The maximum lies at a corner, where the yield has no slope.",
    }
    return " ".join(filter(None, (shape and places.get(shape), _among(model))))


def _among(model: Model) -> str:
    is_community = isinstance(model, System) and len(model.own_variables) > 1
    return "Only equilibria at which every variable is positive are compared." if is_community else ""


def equilibrium_yield_steps(at: int | None, result: Result) -> Iterator[Block]:
    """The yield at an equilibrium."""
    if result.shown is not None or result.value is not None:
        yield shows(result)
        yield paragraph(
            "At # the yield # comes to #:",
            "the positive equilibrium" if at is None else f"equilibrium {at}",
            result.study.model.harvest.catch,
            introduced(result.label, "yield at the equilibrium"),
        )
        yield display(result.label, result.shown if fits(result, 80) else None, result.value, key=result.name)


def _line_of(curve: Curve, arc: Arc, formula: Expression) -> Expression | Math:
    """One of several pieces is followed by its guards."""
    if not (len(curve.arcs) > 1 and arc.guards):
        return formula
    sides = []
    for guard in arc.guards:
        losses = -sympy.Add(*(term for term in sympy.Add.make_args(guard) if term.could_extract_minus_sign()))
        sides += [guard + losses, losses]
    return math(r"# \quad \text{if } " + r",\ ".join([r"# \ge #"] * len(arc.guards)), formula, *sides)


def _curve_steps(result: Result, whole: Curve, followed: Arc) -> Iterator[Block]:
    """Of several arcs that no guard tells apart, such as the roots of a quadratic, only the one followed is given."""
    curve = whole._replace(arcs=tuple(one for one in whole.arcs if one == followed or one.guards != followed.guards))
    model, choice, name = result.study.model, curve.choice, introduced(YIELD, "sustainable yield")
    control = control_of(model)
    if control is None:
        gain = "its growth" if isinstance(model, System) else "the recruits beyond those that replace it"
        more = ", on top of the model's own harvest" if model.harvest else ""
        yield paragraph(
            "A harvest that holds the stock at # can take ##. This sustainable yield # is", choice, gain, more, name
        )
    elif curve.is_by_control:
        yield paragraph(
            "At the positive equilibrium, the yield # is a function # of #:", model.harvest.catch, name, choice
        )
    else:
        yield paragraph(
            "Solved for #, the equations of an equilibrium give the value that holds the stock at #:", control, choice
        )
        yield equations([(control, _line_of(curve, arc, arc.control)) for arc in curve.arcs], key="holding")
        yield paragraph("The yield # is then a function # of the stock,", model.harvest.catch, name)
    lines = [(math("Y(#)", choice), _line_of(curve, arc, arc.catch)) for arc in curve.arcs]
    yield equations(lines, key="yield")
    if curve != whole:
        yield paragraph("The equations have more than one solution. The steps below follow this one.")


def _place_steps(result: Result, optimum: Optimum, *, is_slope_plain: bool) -> Iterator[Block]:
    winner, choice, provisos = optimum.winner, optimum.curve.choice, [one.text for one in result.provisos]
    findings = {
        Shape.PEAK: say("is greatest where its slope is 0"),
        Shape.CORNER: say("is greatest at a corner, where it stops rising without its slope being 0"),
        Shape.END: say("rises all the way to the end of the range of #", control_of(result.study.model)),
    }
    if optimum.rivals is None:
        lead = say("Suppose that #", listing(provisos))
    else:
        lead = say("# #", say("Provided that #, it", listing(provisos)) if provisos else "It", findings[winner.shape])
    if winner.shape is Shape.PEAK and is_slope_plain and size(optimum.slope) <= _LONGEST_SLOPE:
        yield paragraph("#:", lead)
        yield display(math("Y'(#)", choice), optimum.slope, sympy.S.Zero)
        yield from worked(winner.moves)
    else:
        yield paragraph("#.", lead)
    if winner.place in result.study.workspace.unknowns:
        how = ", so it is found numerically" if result.value is not None else ""
        yield paragraph("No closed form was found for that place#.", how)


def maximum_steps(
    optimum: Optimum | None, shape: Shape | None, others: Sequence[Result], result: Result, *, is_slope_plain: bool
) -> Iterator[Block]:
    """The section on the maximum sustainable yield.

    `shape` is that of the maximum at the model's own values. `others` are the control and the stocks there.
    """
    model, has_formula = result.study.model, optimum is not None and result.shown is not None
    failure = say("At the model's values a search finds no maximum sustainable yield: #.", curled(result.reason or ""))
    if not has_formula and result.value is None:
        if result.study.given and result.reason:
            yield paragraph("#", failure)
        return
    results = [one for one in (result, *others) if one.shown is not None or one.value is not None]
    yield Heading("The maximum sustainable yield", "maximum-yield")
    yield shows(*results)
    yield paragraph("#", _among(model))
    if optimum is not None and has_formula:
        yield from _curve_steps(result, optimum.curve, optimum.winner.arc)
        yield from _place_steps(result, optimum, is_slope_plain=is_slope_plain)
        lead = say("The" if optimum.winner.place in result.study.workspace.unknowns else "So the")
    else:
        lead = say("A numerical search along the equilibria finds that #. The", lies(shape or Shape.PEAK))
    names = [introduced(one.label, f"{one.name} at the maximum yield") for one in results]
    yield paragraph("# maximum sustainable yield # is reached at #:", lead, names[0], listing(names[1:]))
    applies = not has_formula or result.value is None or _applies(result)
    lines = [_line(one, with_value=applies) for one in results if not _only_names_itself(one)]
    yield equations(lines, key="msy")
    if is_quota(model) and (optimum.winner.shape if optimum and has_formula else shape) is Shape.PEAK:
        yield paragraph("This quota lies at a fold: two equilibria meet there, and under a larger one they are gone.")
    if not applies and shape is not None:
        yield paragraph("At the model's values these formulas do not apply. There #, and", lies(shape))
        yield equations([(one.label, one.value) for one in results], key="msy-values")
    elif result.value is None and result.study.given:
        yield paragraph("#", failure)


def _applies(result: Result) -> bool:
    site = result.study.given
    assert result.derived
    return site is None or result.derived.holds(site)


def _only_names_itself(result: Result) -> bool:
    return result.value is None and result.shown in result.study.workspace.unknowns and result.name != "msy"


def _line(result: Result, *, with_value: bool) -> tuple[object, ...]:
    is_explicit = result.shown is not None and not result.study.workspace.implicits(result.shown)
    is_printed = (is_explicit and fits(result, 70)) or (result.value is None and result.shown is not None)
    return result.label, result.shown if is_printed else None, result.value if with_value else None
