"""Words for the stability of an equilibrium."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

import sympy

from symbolic.engine.result import Result
from symbolic.models.crossings import Crossing
from symbolic.notation.length import size
from symbolic.notation.types import Condition, Expression, Scalar
from symbolic.prose.blocks import Block, Heading, display, equations, paragraph
from symbolic.prose.citations import Method
from symbolic.prose.plain_text import plain_text
from symbolic.prose.text import Text, counted, introduced, listing, math, say
from symbolic.quantities.equilibria.facts import Criterion, Test
from symbolic.quantities.equilibria.text.finding import joined
from symbolic.quantities.equilibria.text.jacobian import JACOBIAN, descending, rule_letter
from symbolic.quantities.shared.phrases import fits, shows, stated

_LONGEST_MATRIX = 150  # About a third of a page.
_PLANAR = {
    True: {Crossing.PAIR: r"\operatorname{tr} J < 0", Crossing.REAL: r"\det J > 0"},
    False: {
        Crossing.REAL: r"1 - \operatorname{tr} J + \det J > 0",
        Crossing.FLIP: r"1 + \operatorname{tr} J + \det J > 0",
        Crossing.PAIR: r"\det J < 1",
    },
}


class Obstacle(Enum):
    """Why linearisation gives no verdict."""

    NEUTRAL = auto()
    NO_SLOPE = auto()


class Trials(NamedTuple):
    """The one answer that a condition gave at each of so many sites."""

    sites: int
    held: bool


class Worked(NamedTuple):
    """One equilibrium's stability. A result is None if the text has no use for it.

    twin        the title of an earlier equilibrium that is another root of the same equation
    in_stars    the trace and determinant as they first come out, in symbols such as x*
    degrees     those of the factors of the characteristic polynomial
    conditions  for existence and stability together; None for never
    existence   those of them that say only that it exists
    is_sharp    whether it exists only where those hold, and not also on their boundary
    is_certain  whether it exists for all parameter values
    is_unreal   whether the conditions need survival above 1
    unproved    how those beyond existence fared, if they never failed or never held
    is_stocked  whether the number of recruits is constant
    obstacle    why the numerical route has no verdict
    """

    title: Text
    twin: Text | None
    test: Test | None
    is_flow: bool
    slope: Result | None
    trace: Result | None
    determinant: Result | None
    in_stars: Sequence[Expression]
    polynomial: Result | None
    eigenvalues: Result | None
    unknown: sympy.Symbol
    degrees: Sequence[int]
    clauses: Sequence[Criterion]
    conditions: Sequence[Condition] | None
    existence: Sequence[Condition]
    is_sharp: bool
    is_certain: bool
    is_unreal: bool
    unproved: Trials | None
    breeds: bool
    is_stocked: bool
    obstacle: Obstacle | None


def family_steps(result: Result, dimension: int, *, is_flow: bool) -> Iterator[Block]:
    """The passage on where a family of equilibria attracts."""
    yield Heading("Stability", "stability")
    yield paragraph(
        "At each of these equilibria the Jacobian has # equal to #, along the family itself. The rest are stable, so"
        " that nearby states are drawn to some equilibrium close by, #.",
        counted(dimension, "eigenvalue"),
        0 if is_flow else 1,
        "everywhere"
        if result.shown is sympy.true
        else "nowhere"
        if result.shown is sympy.false
        else say("exactly where #", result.shown),
    )
    yield shows(result)


def steps(result: Result, worked: Worked) -> Iterator[Block]:
    """The section on one equilibrium's stability."""
    if result.shown is None and result.value is None and worked.obstacle is None:
        return
    name = plain_text(worked.title, result.study.notation)
    yield Heading(f"Stability of {name}", f"stability-{dict(result.request.options)['at']}")
    if worked.twin:
        yield paragraph(
            "It comes from another root of the same equation as #. So its Jacobian# the same, in its own values.",
            worked.twin,
            " is" if result.shown is None else " and its condition for stability are",
        )
        yield shows(result)
        yield from _at_values(result, worked)
        return
    if worked.test is Test.NEAR_ZERO:
        yield from _near_zero(result, worked.existence)
        return
    if worked.obstacle is Obstacle.NO_SLOPE and not (worked.slope and worked.slope.shown is not None):
        yield paragraph("The rules have no derivative at this equilibrium, so linearisation says nothing about it.")
        return
    yield from _linearised(worked)
    if result.shown is not None:
        yield paragraph("#", joined([_rule(worked), *_clause_sentences(worked)]))
        yield from _conclusion(result, worked)
    elif worked.test is None:
        yield paragraph("No condition for its stability is short enough to read, so its eigenvalues decide.")
    yield from _at_values(result, worked)


def _near_zero(result: Result, existence: Sequence[Condition]) -> Iterator[Block]:
    yield paragraph("The formula for the slope has no value at 0, so the sign of the change just above 0 decides.")
    if result.shown is not None and result.shown.is_Atom:
        outcome = "shrinks, so 0 is stable" if result.shown else "grows, so 0 is unstable"
        opening = say("Where #, a", listing(existence)) if existence else "A"
        yield paragraph("# small enough population #.", opening, outcome)
    elif result.value is not None:
        yield paragraph("At the model's values 0 is #.", "stable" if result.value else "unstable")
    if result.shown is not None or result.value is not None:
        yield shows(result)


def _linearised(worked: Worked) -> Iterator[Block]:
    """The Jacobian at an equilibrium, and whichever of its trace, polynomial and eigenvalues are worked out."""
    yield from _jacobian_steps(worked)
    yield from _trace_steps(worked)
    if worked.polynomial and worked.polynomial.shown is not None:
        yield paragraph("Its eigenvalues # solve the characteristic equation", introduced(worked.unknown, "eigenvalue"))
        yield display(descending(worked.polynomial.shown, worked.unknown), sympy.S.Zero, key=worked.polynomial.name)
        yield shows(worked.polynomial)
    roots, is_diagonal = worked.eigenvalues, worked.test is Test.DIAGONAL
    if roots and fits(roots, 40 if is_diagonal else 12) and len(roots.shown) <= 6:
        lead = "The eigenvalues can be read off the diagonal:" if is_diagonal else "The eigenvalues are"
        yield paragraph("# #.", lead, listing(roots.shown))
        yield shows(roots)


def _jacobian_steps(worked: Worked) -> Iterator[Block]:
    slope, roots = worked.slope, worked.eigenvalues
    given = slope.provisos if slope else roots.derived.hypotheses if roots and roots.derived else ()
    clauses = list(dict.fromkeys(say("it exists") if one.is_presumed else one.text for one in given))
    where = say("#, where #,", worked.title, listing(clauses)) if given else worked.title
    if slope and slope.shown is not None and not slope.shown.is_Matrix:
        letter = introduced(rule_letter(slope.study), "rule")
        yield paragraph("At # the slope of the rule # is", where, letter)
        yield stated(slope)
    elif slope and slope.shown is not None and size(slope.shown) <= _LONGEST_MATRIX:
        yield paragraph("At # the Jacobian matrix # is", where, JACOBIAN)
        yield display(slope.label, slope.shown, key=slope.name)
        yield shows(slope)
    else:
        extent = say(", where #", listing(clauses)) if given else ""
        yield paragraph("Let # be the Jacobian matrix at ##.", JACOBIAN, worked.title, extent)


def _trace_steps(worked: Worked) -> Iterator[Block]:
    """The trace and determinant: in the symbols x* if that is shorter, and in the parameters unless that is long."""
    pair = [one for one in (worked.trace, worked.determinant) if one and one.shown is not None]
    if len(pair) < 2:
        return
    lines = []
    for result, in_stars in zip(pair, worked.in_stars, strict=True):
        first = in_stars if size(in_stars) < size(result.shown) else None
        second = result.shown if first is None or size(result.shown) <= 14 else None
        lines.append((result.label, first, second, result.value))
    yield paragraph("Its trace and determinant are")
    yield equations(lines, key=pair[0].name)
    yield shows(*pair)


def _rule(worked: Worked) -> Text:
    method = Method.ROUTH_HURWITZ if worked.is_flow else Method.JURY
    name = say("The # conditions#", "Routh–Hurwitz" if worked.is_flow else "Jury", method)
    if worked.test is Test.FEEDBACK and worked.is_stocked:
        return say(
            "Recruitment is constant, so $J$ is the life cycle's own matrix. Its dominant eigenvalue# is below 1"
            " exactly when the population would die out without recruits.",
            Method.PERRON_FROBENIUS,
        )
    if worked.test is Test.FEEDBACK:
        return say(
            "Recruitment does not fall as the stock rises, so $J$ is non-negative. Its dominant eigenvalue# is then"
            " below 1 exactly when #one extra recruit gives rise to less than one more.",
            Method.PERRON_FROBENIUS,
            "the population would die out without recruits, and " if worked.breeds else "",
        )
    if worked.test is Test.SLOPE:
        return say(
            "Stability requires the slope to " + ("be negative." if worked.is_flow else "lie between $-1$ and 1.")
        )
    if worked.test is Test.DIAGONAL:
        return say(
            "Stability requires each eigenvalue to be #.", "negative" if worked.is_flow else "below 1 in modulus"
        )
    if worked.test is Test.PLANAR:
        return say("# for stability are #.", name, listing(map(math, _PLANAR[worked.is_flow].values())))
    if worked.is_flow and list(worked.degrees) == [3]:
        return say(
            "# for a cubic are that all its coefficients are positive, and that the product of the middle two exceeds"
            " the last.",
            name,
        )
    where = "has a negative real part" if worked.is_flow else "lies inside the unit circle"
    return say("# on its coefficients say when every root #.", name, where)


def _clause_sentences(worked: Worked) -> Iterator[Text]:
    if len(worked.clauses) < 2:
        return
    if all(one.condition is sympy.true for one in worked.clauses):
        subject = "It does" if worked.test is Test.SLOPE else "They hold"
        yield say("##.", subject, "" if worked.is_certain else " wherever the equilibrium exists")
        return
    names = {crossing: say("#", math(form)) for crossing, form in _PLANAR[worked.is_flow].items()}
    if worked.test is Test.SLOPE:
        names = {Crossing.REAL: say("the upper bound"), Crossing.FLIP: say("the lower bound")}
    elif not worked.is_flow:
        names = dict(zip(names, (say("the first"), say("the second"), say("the third")), strict=True))
    parts = []
    for crossing, name in names.items():
        for condition in (one.condition for one in worked.clauses if one.crossing is crossing):
            if condition.is_Atom:
                parts.append(say("# # holds", name, "always" if condition else "never"))
            elif size(condition) <= 18:
                parts.append(say("# comes to #", name, condition))
    if parts:
        lead = "Here" if worked.is_certain else "Where the equilibrium exists,"
        yield say("# #.", lead, listing(parts, ", and " if len(parts) > 2 else " and "))


def _conclusion(result: Result, worked: Worked) -> Iterator[Block]:
    conditions = worked.conditions
    if not result.study.model.parameters and result.shown.is_Atom:
        yield paragraph("So it is #.", "stable" if result.shown else "unstable")
    elif conditions is None:
        yield paragraph("So the equilibrium is never stable.")
    elif set(conditions) == set(worked.existence) and worked.is_certain:
        yield paragraph("So the equilibrium is always stable.")
    elif set(conditions) == set(worked.existence) and worked.is_sharp:
        which = say(", that is, when #", listing(conditions)) if 0 < sum(map(size, conditions)) <= 24 else ""
        yield paragraph("So the equilibrium is stable whenever it exists#.", which)
    else:
        claim = "exists and is stable" if worked.existence else "is stable"
        yield paragraph("So by linearisation the equilibrium # exactly when", claim)
        parts = [result.shown] if size(result.shown) <= 24 else conditions
        yield equations([(part,) for part in parts], key=result.name)
    if worked.unproved:
        sites, held = worked.unproved
        yield paragraph(
            "It was # at each of the # sets of values tried at which it exists. No proof was found that this is"
            " always so, and the condition is therefore kept; other values may #.",
            "stable" if held else "unstable",
            sites,
            "fail it" if held else "meet it",
        )
    if worked.is_unreal:
        yield paragraph(
            "That needs survival from some stage to exceed 1, so with true survival rates it is never stable."
        )
    yield shows(result)


def _at_values(result: Result, worked: Worked) -> Iterator[Block]:
    roots = worked.eigenvalues
    leading = roots.value[0] if roots and roots.value else None
    if worked.obstacle is Obstacle.NEUTRAL and (result.study.given or result.shown is None):
        yield paragraph(
            "#he leading eigenvalue has #, so linearisation does not decide whether it is stable.",
            "At the model's values t" if result.study.given else "At the values tried t",
            "real part 0" if worked.is_flow else "modulus 1",
        )
        yield from [shows(roots)] if roots else []
    elif result.study.given is None or result.value is None:
        return
    elif roots and leading is not None:
        yield paragraph(
            "At the model's values it is #, and the leading eigenvalue is #.",
            _portrait(roots.value, worked.is_flow, is_stable=result.value),
            leading,
        )
        yield shows(result, roots)
    elif result.shown is None or not result.shown.is_Atom:
        yield paragraph("At the model's values it is #.", "stable" if result.value else "unstable")
        yield shows(result)


def _portrait(roots: Sequence[Scalar], is_flow: bool, *, is_stable: bool) -> str:
    """In the plane, the checked eigenvalues also give the type of the equilibrium."""
    margins = [root.real if is_flow else abs(root) - 1 for root in roots]
    if len(roots) != 2 or min(map(abs, margins)) < 1e-20 or abs(roots[0] - roots[1]) < 1e-15 * abs(roots[0]):
        return "stable" if is_stable else "unstable"
    if margins[0] * margins[1] < 0:
        return "a saddle, and so unstable"
    return f"{'a stable' if is_stable else 'an unstable'} {'focus' if roots[0].imag else 'node'}"
