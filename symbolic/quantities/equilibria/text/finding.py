"""Words for how the equilibria are found, and what they are."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

import sympy

from symbolic.engine.outcome import Status
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.models.dynamics import Dynamics
from symbolic.notation.expressions import equal
from symbolic.notation.length import size
from symbolic.notation.types import Condition, Expression, Value
from symbolic.prose.blocks import Block, Heading, display, equations, paragraph
from symbolic.prose.citations import Method
from symbolic.prose.text import Side, Text, counted, introduced, listing, math, say
from symbolic.quantities.equilibria.facts import Approach, Chain, Coverage, Family, Move, Scalar, Total, Working
from symbolic.quantities.equilibria.text import chains
from symbolic.quantities.equilibria.text.jacobian import descending
from symbolic.quantities.shared.facts import own_variables
from symbolic.quantities.shared.phrases import shows, undefined

EVERYONE_DIES = say("everyone dies in the end")
DECLINING = say("the population would die out without recruits")
ONLY_POSITIVE = say("no other equilibrium is positive")
_ALL_FOUND = "These are all the non-negative equilibria"
_ISOLATED = f"{_ALL_FOUND} at the model's values, since the real roots of each equation were isolated exactly"
_SEARCHED = "Roots given by equations come from a numerical search, which does not prove that there are no others"


class Found(NamedTuple):
    """One equilibrium. `state` is None for 0, and `driver` is a symbol such as R* with its result."""

    number: int
    title: Text
    labels: Sequence[Side]
    state: Result | None
    exists: Result | None
    conditions: Sequence[Condition] | None
    in_threshold: Sequence[Condition]
    driver: tuple[sympy.Symbol, Result] | None
    equations: Sequence[Condition]
    is_positive: bool
    is_absent: bool
    is_searched: bool  # Whether only a numerical search says that it is absent.
    is_among_many: bool  # Whether others go by their numbers, so that its own is needed too.
    chain: Chain | None
    first: int  # The equilibrium whose equations it shares, or else its own number.
    values: Mapping[sympy.Symbol, Value]  # Those of the chain's symbols.


class Role(Enum):
    """What an equilibrium is called, where it is the only one of its kind."""

    ORIGIN = "the equilibrium 0"
    DISEASE_FREE = "the disease-free equilibrium"
    POSITIVE = "the positive equilibrium"
    ENDEMIC = "the endemic equilibrium"
    ANY_POSITIVE = "a positive equilibrium"  # Its equation may have several roots, or none.
    ANY_ENDEMIC = "an endemic equilibrium"


def title(number: int, role: Role | None) -> Text:
    """What a sentence calls an equilibrium."""
    return say(role.value) if role else say("equilibrium #", number)


def capitalised(text: Text) -> Text:
    """A text with a capital first letter."""
    first, *rest = text
    return (first[0].upper() + first[1:] if isinstance(first, str) else first, *rest)


def unequal(left: Expression, right: Expression) -> Text:
    """The hypothesis that two formulas differ, in words if they are long."""
    if size(left) + size(right) > 12:
        return say("the parameters have none of the special values at which an equation holds for every state")
    return say(r"$# \neq #$", left, right)


def _extent(coverage: Coverage, has_values: bool) -> str:
    if coverage is Coverage.SEARCHED:
        return _SEARCHED
    return _ISOLATED if has_values else "Each root that meets the conditions above gives an equilibrium"


def note(coverage: Coverage, absent: int, totals: Sequence[str], *, has_values: bool, is_special: bool) -> str:
    """The note on how surely a list of equilibria is whole.

    `totals` are conserved. The model's values are `is_special` if the formulas do not hold there.
    """
    verb = "have their" if len(totals) > 1 else "has its"
    within = f" at which {' and '.join(totals)} {verb} initial value" if totals else ""
    found = f"{_ALL_FOUND}{within}{', except at special values such as these' if is_special else ''}."
    if coverage is not Coverage.ALL:
        found = f"{_extent(coverage, has_values)}.{f' Only those are listed{within}.' if totals else ''}"
    last = "formula gives" if absent == 1 else f"{counted(absent, 'formula')} give"
    return f"{found} At these values the last {last} none." if absent else found


def values_only(result: Result) -> str:
    """The note of a verdict that has no condition to go with it, so that it is not read as "always"."""
    if result.shown is None and result.value is not None and result.study.model.parameters:
        return "This is so at the model's values. No condition on the parameters is given."
    return ""


def worked(steps: Sequence[Move]) -> Iterator[Block]:
    """The steps of solving one equation, each with the equation that results."""
    for position, step in enumerate(steps):
        action = f"Then {step.action}" if position else step.action[0].upper() + step.action[1:]
        is_first_use = step.right.has(sympy.LambertW) and not (
            position and steps[position - 1].right.has(sympy.LambertW)
        )
        yield paragraph("##:", action, Method.LAMBERT_W if is_first_use else ())
        yield display(step.left, step.right)


def _at_rest(system: Dynamics, shown: Sequence[sympy.Symbol]) -> Block:
    pairs = zip(system.variables, system.rules, strict=True)
    lines = [(sympy.S.Zero if system.is_flow else variable, rule) for variable, rule in pairs if variable in shown]
    return equations(lines, key="equilibrium-equation")


def working(study: Study, how: Working, system: Dynamics, totals: Sequence[Total]) -> Iterator[Block]:
    """The passage on how the equations of an equilibrium are reduced."""
    yield Heading("Finding the equilibria", "equilibria-found")
    if how.approach is Approach.SYSTEM:
        yield from _system(study, how, system, totals)
        return
    if how.approach is Approach.ONE_VARIABLE:
        earlier = ", so it equals its earlier values" if len(system.variables) > 1 else ""
        lead = say("At an equilibrium # does not change#", system.variables[0], earlier)
    elif how.approach is Approach.RECRUITMENT:
        assert how.driver
        table = study.model.recruitment
        lead = say("Recruitment is constant")
        if table.law.has(table.stock) or study.model.expand(table.law).has(table.stock):
            lead = say("At an equilibrium the spawning stock is $# = #$", table.stock, how.driver[1])
            lead = say("#, and the law must give back the # recruits", lead, how.driver[0])
    else:
        lead = _replacement(how)
    if not how.scalars:
        yield paragraph("#. That equation is too long to print.", lead)
    elif how.scalars[0].guards or len(how.scalars) > 1:
        yield paragraph("#. The rule has a corner, so each of its pieces is solved by itself.", lead)
        for scalar in how.scalars:
            yield paragraph("Where #, the equation is", listing(scalar.guards) or "the parameters allow it")
            yield from _scalar(scalar, "")
    else:
        yield paragraph("#:", lead)
        scalar = how.scalars[0]
        if how.approach in (Approach.REPLACEMENT, Approach.RENEWAL) and scalar.divided:
            scalar = scalar._replace(equation=scalar.divided, divided=None)
        yield from _scalar(scalar, "equilibrium-equation")
    if how.approach in (Approach.REPLACEMENT, Approach.RENEWAL):
        yield paragraph("The stages stand in the proportions of that eigenvector, scaled to the total.")


def _replacement(how: Working) -> Text:
    assert how.driver
    total, reading = how.driver
    return say(
        "The rates depend on the stages only through $# = #$. At any equilibrium other than 0, the matrix at that"
        " total has the eigenvalue 1 with a non-negative eigenvector, so #",
        introduced(total, "total that the rates depend on"),
        reading,
        "each individual just replaces itself over its life"
        if how.approach is Approach.REPLACEMENT
        else "its renewal equation holds with that eigenvalue",
    )


def _scalar(scalar: Scalar, key: str) -> Iterator[Block]:
    yield display(*scalar.equation, key=key)
    if scalar.divided:
        yield paragraph("For a solution other than 0, divide by #:", scalar.unknown)
        yield display(*scalar.divided)
    yield from worked(scalar.moves)
    if scalar.roots is None:
        count = chains.root_count(scalar.positive)
        if scalar.positive.coefficients:
            yield paragraph("Clear the denominators and collect terms:")
            yield display(descending(scalar.positive.polynomial(scalar.unknown), scalar.unknown), sympy.S.Zero)
        if scalar.positive.most == 1 and not scalar.positive.coefficients:
            count = say("Growth per head falls steadily as # rises, so at most one root is positive.", scalar.unknown)
        yield paragraph("No short closed form was found for the roots of this equation.##", " " * bool(count), count)
    elif scalar.divided and not sympy.Tuple(*scalar.divided).has(scalar.unknown):
        yield paragraph("This holds no #, and so gives no isolated equilibrium.", scalar.unknown)


def _system(study: Study, how: Working, system: Dynamics, totals: Sequence[Total]) -> Iterator[Block]:
    own = own_variables(study.model)
    present = {lag: delay.variable for lag, delay in study.model.lags.items()}
    yield paragraph("At an equilibrium no variable changes#:", ", so each equals its earlier values" if present else "")
    rules = (study.model.with_definitions(rule.xreplace(present)) for rule in system.rules)
    yield _at_rest(system._replace(rules=tuple(rules)), own)
    for total in totals:
        amount = total.amount
        is_free = study.model.initial is None
        yield paragraph(
            "The total # never changes, so one of these equations follows from the others. In its place stands"
            " $# = #$, #.",
            total.sum_of(system.variables),
            total.sum_of(system.variables),
            introduced(amount, "conserved total") if is_free else amount,
            say("where # is the total's initial value", amount) if is_free else "the total's initial value",
        )
    sentences = []
    if how.has_corners:
        sentences.append(say("The rules have corners, so each of their pieces is solved by itself."))
    if how.factors:
        sentences.append(
            say(
                "# is a factor of its own equation, so it is either 0 or makes the other factor vanish.",
                say("Each of #", listing(how.factors))
                if len(how.factors) > 1
                else say("The variable #", how.factors[0]),
            )
        )
    sentences.append(
        say(
            "For each choice of the variables that are absent, one equation at a time is solved for a variable in"
            " which it is linear, and that variable is replaced in the rest."
        )
    )
    yield paragraph("#", joined(sentences))


def joined(sentences: Sequence[Text]) -> Text:
    """Some sentences as one paragraph."""
    return tuple(part for sentence in sentences for part in (" ", *sentence))[1:]


def _lead(found: Found, absent: Sequence[sympy.Symbol]) -> Text:
    """The subject of the sentence that gives an equilibrium, after one on what it lacks and when it exists."""
    assert found.state
    clauses = []
    if absent and not found.is_positive:
        clauses.append(say("has no #", listing(absent, " or ")))
    if found.conditions:
        failure = ", which fails at the model's values" if found.is_absent else ""
        again = say(", that is, when #", listing(found.in_threshold)) if found.in_threshold != found.conditions else ""
        clauses.append(say("exists exactly when ###", listing(found.conditions), again, failure))
    elif found.conditions is not None and found.state.study.model.parameters:
        clauses.append(say("always exists"))
    name = capitalised(found.title)
    if found.title != title(found.number, None) and found.is_among_many:
        name = say("#, number #,", name, found.number)
    if found.conditions is None and found.is_absent:
        lacking = "was not found" if found.is_searched else "does not exist"
        return say("# #. Where it exists, it", name, listing([*clauses, say("# at the model's values", lacking)]))
    return say("# #. It", name, listing(clauses)) if clauses else name


def equilibrium(found: Found) -> Iterator[Block]:
    """The passage on one equilibrium: what it lacks, when it exists, and its values."""
    state = found.state
    if found.exists:
        yield shows(found.exists)
    if state is None:
        extent = say(", if #", listing(found.conditions)) if found.conditions else ""
        if found.is_absent and not found.conditions:
            extent = say(", except where the rules are 0/0 there, as they are at the model's values")
        yield paragraph("Equilibrium # is the state 0#.", found.number, extent)
        return
    if state.check.status in (Status.UNDECIDED, Status.UNDEFINED) and found.conditions:
        yield paragraph(
            "# would need #. None of the parameter values tried met this, though others may."
            " Its formula could therefore not be checked, and is left out.",
            capitalised(found.title),
            listing(found.conditions),
        )
        return
    variables = own_variables(state.study.model)
    formulas = list(state.expression) if len(variables) > 1 else [state.expression]
    lead = _lead(found, [variable for variable, formula in zip(variables, formulas, strict=True) if formula == 0])
    if found.chain:
        yield from chains.steps(lead, found.chain, found.equations, found.values, state, found.first, found.number)
    else:
        yield from _state_steps(lead, found, state, _state_lines(found, state, formulas))


def _state_lines(found: Found, state: Result, formulas: list[Expression]) -> list[tuple[Side, ...]]:
    """A line for each variable, or for a small state on the boundary one line of rows."""
    variables = own_variables(state.study.model)
    values = state.value if isinstance(state.value, list) else [state.value] * len(variables)
    if found.is_positive or found.equations:
        return list(zip(found.labels, formulas, values, strict=True))
    if len(variables) > 4:
        return list(zip(variables, formulas, values, strict=True))
    has_numbers = state.value is not None and not all(formula.is_Rational for formula in formulas)
    return [(_row(variables), _row(formulas), _row(values) if has_numbers else None)]


def _state_steps(lead: Text, found: Found, state: Result, lines: list[tuple[Side, ...]]) -> Iterator[Block]:
    """The state's lines, after the equations of those values that have no formula."""
    if found.driver:
        symbol, driver = found.driver
        lines = [(symbol, driver.expression, driver.value), *lines]
        yield shows(driver)
    unknowns = [label for label, formula, _ in lines if label == formula]
    lines = [(label, formula, value) for label, formula, value in lines if label != formula or value is not None]
    lines = [*((equation,) for equation in found.equations), *lines]
    if unknowns:
        marked = listing(introduced(one, f"equilibrium value {one}") for one in unknowns)
        root = say("positive roots #" if len(unknowns) > 1 else "a positive root #", marked)
        yield paragraph("# is given by ##", lead, root, ":" if lines else ".")
    else:
        yield paragraph("# is", lead)
    if lines:
        yield equations(lines, key=state.name)
    yield shows(state)


def _row(entries: Sequence[Side]) -> Side:
    return math(r"\left(" + ", ".join("#" * len(entries)) + r"\right)", *entries)


def conclusion(result: Result, exists: Result, count: int, coverage: Coverage) -> Iterator[Block]:
    """The sentences on whether these are all the equilibria."""
    proviso = (
        say(", provided that #", listing(dict.fromkeys(one.text for one in result.provisos))) if result.provisos else ""
    )
    if coverage is not Coverage.ALL:
        extent = _extent(coverage, result.study.given is not None)
        yield paragraph("#. Their number can change with the parameters.", extent)
    elif count > 1:
        yield paragraph("##.", _ALL_FOUND, proviso)
    else:
        yield paragraph("There is no #non-negative equilibrium#.", "other " if count else "", proviso)
    yield shows(result)
    yield from undefined(result, "The list of equilibria")
    if exists.value is False and exists.shown is not sympy.false and coverage is not Coverage.SEARCHED:
        yield paragraph("At the model's values there is no positive equilibrium.")
        yield shows(exists)


def families(result: Result, system: Dynamics, found: Sequence[Family]) -> Iterator[Block]:
    """The passage on equilibria that are not isolated."""
    yield Heading("Finding the equilibria", "equilibria-found")
    yield paragraph("At an equilibrium no variable changes:")
    yield _at_rest(system, own_variables(result.study.model))
    cases = [listing(equal(*pair) for pair in family.fixed.items()) for family in found]
    which = say(" with #", listing(cases, ", or with ")) if all(cases) else ""
    yield paragraph("The equilibria are not isolated: they are all the non-negative states#.", which)
    yield shows(result)
