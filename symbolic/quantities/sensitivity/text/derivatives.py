"""Sensitivities, elasticities and second derivatives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import sympy

from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.notation.layout import LAMBDA
from symbolic.notation.length import size
from symbolic.notation.types import Expression
from symbolic.prose.blocks import Block, Command, Heading, display, equations, paragraph, table
from symbolic.prose.citations import Method
from symbolic.prose.text import Math, Number, Reference, Side, introduced, listing, math, say
from symbolic.quantities.life_history.text.generations import DECAY, RENEWAL
from symbolic.quantities.sensitivity.facts import (
    ByEigenvectors,
    ByEquation,
    ByFormula,
    ByLogarithms,
    Differentiated,
    Route,
)
from symbolic.quantities.shared.phrases import MOST_LINES, cut, scalar_steps, shows, undefined

_PER_LINE = 5  # Labels of equal derivatives that fit on one line before their formula.


def any_parameter(study: Study) -> sympy.Symbol:
    """The symbol that stands for any parameter."""
    return sympy.Symbol(study.workspace.letter("theta", "psi", "xi", "zeta"))


def label(subject: Side, *parameters: sympy.Symbol) -> Math:
    """The label of a first or second derivative."""
    if len(parameters) == 1:
        return math(r"\frac{\partial #}{\partial #}", subject, *parameters)
    if parameters[0] == parameters[1]:
        return math(r"\frac{\partial^{2} #}{\partial #}", subject, parameters[0] ** 2)
    return math(r"\frac{\partial^{2} #}{\partial #\,\partial #}", subject, *parameters)


def one_slope(
    result: Result, subject: Side, parameters: Sequence[sympy.Symbol], way: Differentiated | None, *, is_relative: bool
) -> Iterator[Block]:
    """The steps to one derivative or elasticity, by way of the characteristic equation if that is given."""
    what = "elasticity" if is_relative else "second derivative" if len(parameters) > 1 else "sensitivity"
    name = say("# of # # #", what, subject, "by" if len(parameters) > 1 else "to", listing(dict.fromkeys(parameters)))
    lead = say("The # is", name)
    if way:
        yield paragraph("The growth rate satisfies the characteristic equation")
        yield display(way.left, way.right, key=f"{result.name}-equation")
        yield paragraph("Differentiating it by #, on which $\\lambda$ depends, gives", parameters[0])
        steepness = math("(#)" if way.steepness.is_Add else "#", way.steepness)
        yield display(math(r"#\,#", steepness, label(LAMBDA, parameters[0])), way.push, key=f"{result.name}-derivative")
        again = "Differentiating once more, and using" if len(parameters) > 1 else "Using"
        lead = say("# the equation again where that is shorter, the # is", again, name)
    yield from scalar_steps(lead, "The derivative")(result)


def slope_everywhere(
    result: Result, subject: Side, parameters: Sequence[sympy.Symbol], *, is_relative: bool
) -> Iterator[Block]:
    """The steps to a derivative by a parameter that changes in every environment."""
    what = "elasticity" if is_relative else "second derivative" if len(parameters) > 1 else "sensitivity"
    how = "in proportion" if is_relative else "by the same amount"
    lead = say(
        "With # changed # in every environment, the # of # is", listing(dict.fromkeys(parameters)), how, what, subject
    )
    return iter(scalar_steps(lead, "The derivative")(result))


def _by_logarithms(study: Study, route: ByLogarithms) -> Iterator[Block]:
    theta, rate = any_parameter(study), route.rate
    yield paragraph("Write the renewal equation as a product # that equals 1:", RENEWAL)
    yield display(math("G"), route.product, 1, key="product")
    if route.is_generation_time:
        symbol = study.result("generation_time").label
        meaning = say("the generation time #", introduced(symbol, "generation time"))
    else:
        symbol = rate if rate in study.workspace.intermediates else sympy.Symbol(study.workspace.letter("tau", "Theta"))
        meaning = say("#", symbol)
        yield paragraph(
            "The relative rate # at which it falls as $\\lambda$ rises is", introduced(symbol, "rate of decay")
        )
        yield display(symbol, DECAY, study.workspace.intermediates.get(rate, rate), key="decay")
    yield paragraph(
        "Take its logarithm, $\\ln G = 0$, and differentiate by any parameter #, on which $\\lambda$ depends. Since"
        " $-\\partial \\ln G/\\partial \\ln \\lambda$ is #, this gives#",
        introduced(theta, "any parameter"),
        meaning,
        Method.SENSITIVITY,
    )
    rule = math(r"\frac{\lambda}{#}\,\frac{\partial \ln G}{\partial #}", symbol, theta)
    yield display(label(LAMBDA, theta), rule, key="chain-rule")
    again = say(", with $G = 1$ used again where that is shorter,") if route.again else ()
    yield paragraph("Each parameter in turn gives#", again)


def _by_equation(route: ByEquation) -> Iterator[Block]:
    yield paragraph("The growth rate satisfies the characteristic equation")
    yield display(route.left, route.right, key="characteristic-equation")
    yield paragraph(
        "Differentiate it by each parameter#, on which $\\lambda$ depends, and use it again where that is shorter:",
        Method.SENSITIVITY,
    )


def _by_eigenvectors(study: Study, route: ByEigenvectors | None) -> Iterator[Block]:
    theta = any_parameter(study)
    yield paragraph(
        "Differentiate $A w = \\lambda w$ and multiply on the left by $v$. Since $\\lambda$ is a simple eigenvalue,"
        " $v \\cdot w$ is not 0, and for any parameter ##",
        introduced(theta, "any parameter"),
        Method.SENSITIVITY,
    )
    rule = math(r"\frac{1}{v \cdot w} \sum_{i,j} v_{i} w_{j} \frac{\partial a_{ij}}{\partial #}", theta)
    yield display(label(LAMBDA, theta), rule, key="chain-rule")
    if route is None:
        return
    if route.shared:
        yield paragraph("The sum has several terms for #.", listing(route.shared))
    if route.product in study.workspace.intermediates:
        yield paragraph("With $# = v \\cdot w$ this gives", introduced(route.product, "scalar product"))
    else:
        yield paragraph("This gives")


def sensitivities(result: Result, symbols: Sequence[sympy.Symbol], route: Route | None) -> Iterator[Block]:
    """The section on the sensitivities of λ, told by the route that gave them."""
    study = result.study
    yield Heading("Sensitivity of the growth rate", "sensitivity")
    if result.shown is None and result.value is not None:
        yield from _by_eigenvectors(study, None)
    if result.shown is not None:
        yield shows(result)
        if isinstance(route, ByLogarithms):
            yield from _by_logarithms(study, route)
        elif isinstance(route, ByEquation):
            yield from _by_equation(route)
        elif isinstance(route, ByFormula):
            yield paragraph("Differentiating the formula for $\\lambda$ by each parameter gives")
        elif study.model.has_steps:
            yield paragraph(
                "Differentiating the balance of each stage, and weighting it by its reproductive value, gives"
            )
        else:
            yield from _by_eigenvectors(study, route)
        pairs = zip(symbols, result.shown, strict=True)
        lines = [(label(LAMBDA, symbol), slope) for symbol, slope in pairs if size(slope) <= 160]
        if lines := lines[: len(lines) if len(lines) <= MOST_LINES else 8]:
            yield equations(lines, key="sensitivities")
        if len(lines) < len(symbols):
            yield Command(
                say("The formulas for the other parameters are long or many, and are left out."), ("sensitivities",)
            )
    yield from undefined(result, "The sensitivity")


def groups(symbols: Sequence[sympy.Symbol], formulas: Sequence[Expression]) -> dict[Expression, list[sympy.Symbol]]:
    """The parameters that share each formula."""
    found: dict[Expression, list[sympy.Symbol]] = {}
    for symbol, formula in zip(symbols, formulas, strict=True):
        found.setdefault(formula, []).append(symbol)
    return found


def _equal_elasticities(
    result: Result, subject: Side, symbols: Sequence[sympy.Symbol], closed: Mapping[sympy.Symbol, Result], key: str
) -> Iterator[Block]:
    """Equal formulas are equal for all values, which is to say that only the parameters' product counts."""
    found, mark = groups(symbols, result.shown), "e_{#}" if subject == LAMBDA else "e_{#}(#)"
    products = [sympy.Mul(*group) for formula, group in found.items() if len(group) > 1 and formula != 0]
    if products:
        yield paragraph(
            "Parameters that act on # only through their product have the same elasticity. Here # #:",
            subject,
            "those products are" if len(products) > 1 else "that product is",
            listing(products),
        )
    else:
        yield paragraph("For this model,")
    lines = []
    for formula, group in found.items():
        labels = [math(mark, *(symbol, subject)[: mark.count("#")]) for symbol in group]
        other = closed[group[0]].shown if group[0] in closed else None
        lines += [(*labels[first : first + _PER_LINE], formula, other) for first in range(0, len(labels), _PER_LINE)]
    yield shows(*closed.values())
    yield equations(lines, key=f"{key}-formulas")


def elasticities(
    result: Result,
    subject: Side,
    symbols: Sequence[sympy.Symbol],
    slopes: Result,
    closed: Mapping[sympy.Symbol, Result] | None,
) -> Iterator[Block]:
    """The elasticities of a number, with the table of their values and of the sensitivities.

    `closed` is None if the formulas are not to be listed. It holds those that are short with no named part.
    """
    theta, key = any_parameter(result.study), "elasticities" if subject == LAMBDA else result.name
    if result.shown is None and result.value is None:
        yield from undefined(result, "The elasticity") if slopes.value is not None or subject != LAMBDA else ()
        return
    name = math("e_{#}", theta) if subject == LAMBDA else math("e_{#}(#)", theta, subject)
    yield shows(result)
    yield paragraph(
        "The elasticity $# = (#/#)\\,\\partial #/\\partial #$ is the relative change of # per relative change of a"
        " parameter ##.",
        introduced(name, "elasticity"),
        theta,
        subject,
        subject,
        theta,
        subject,
        introduced(theta, "any parameter"),
        Method.ELASTICITY,
    )
    if result.shown is not None and closed is not None:
        yield from _equal_elasticities(result, subject, symbols, closed, key)
    if result.value is None or slopes.value is None:
        return
    rows, rest = cut(
        list(zip(symbols, slopes.value, result.value, strict=True)), "parameters", slopes.name, result.name
    )
    top = max(map(abs, result.value))
    leaders = [symbol for symbol, value in zip(symbols, result.value, strict=True) if abs(value) > top * (1 - 1e-12)]
    yield shows(slopes)
    yield paragraph("# gives the values.", Reference(key))
    if 0 < len(leaders) < len(symbols):
        yield paragraph("At these values, # responds most to # in relative terms.", subject, listing(leaders))
    yield table(
        say("Sensitivity and elasticity of #.", subject), ("Parameter", "Sensitivity", "Elasticity"), rows, "lrr", key
    )
    yield from rest


def curvatures(result: Result, symbols: Sequence[sympy.Symbol], slopes: Result) -> Iterator[Block]:
    """The section on the second derivatives."""
    if result.value is None or slopes.value is None:
        return
    theta = any_parameter(result.study)
    yield Heading("Second derivatives", "curvature")
    yield shows(result, slopes)
    if not any(result.value):
        yield paragraph("At the model's values the second derivative of $\\lambda$ by each parameter is 0.")
        return
    yield Command(
        say(
            "Differentiating once more gives the second derivatives# in #. Their formulas, and those of mixed"
            " derivatives, are left out.",
            Method.SECOND_DERIVATIVES,
            Reference("curvatures"),
        ),
        (f"sensitivity({symbols[0]}, {symbols[-1]})",),
    )
    signs = list(zip(symbols, slopes.value, result.value, strict=True))
    if slowing := [symbol for symbol, first, second in signs if first > 0 > second]:
        yield paragraph(
            "At the model's values, a small rise in # raises $\\lambda$ with diminishing returns.",
            listing(slowing, " or "),
        )
    if worsening := [symbol for symbol, first, second in signs if first < 0 and second < 0]:
        yield paragraph(
            "At the model's values, a small rise in # lowers $\\lambda$, and the losses accelerate.",
            listing(worsening, " or "),
        )
    header = (say("Parameter #", theta), say("$\\partial^{2} \\lambda/\\partial #^{2}$", theta))
    yield table(
        "Second derivatives of the growth rate.", header, zip(symbols, result.value, strict=True), "lr", "curvatures"
    )


def entry_matrix(result: Result, *, is_relative: bool) -> Iterator[Block]:
    """The matrix of sensitivities, or of elasticities, to the entries."""
    if result.value is None:
        return
    yield shows(result)
    if is_relative:
        yield paragraph(
            "The elasticities $#_{ij} = a_{ij} S_{ij}/\\lambda$ sum to 1#, so each is an entry's share of growth:",
            introduced(result.label, "elasticity matrix"),
            Method.ELASTICITY,
        )
    else:
        yield Heading("Sensitivity to the entries of the matrix", "entries")
        yield paragraph(
            "The sensitivity to a single entry, even one that is now 0, is $#_{ij} = v_{i} w_{j}/(v \\cdot w)$#:",
            introduced(result.label, "sensitivity matrix"),
            Method.SENSITIVITY,
        )
    yield display(result.label, Number(result.value, 3), key=result.name)
