"""The Jacobian at an equilibrium, what is read from it, and the conditions for stability."""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from symbolic.algebra.inequalities import all_positive, margin_of, where_positive
from symbolic.algebra.regions import is_impossible, proved_sign
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.stability import Margin, block_coefficients, jury, routh_hurwitz
from symbolic.algebra.workspace import differentiate
from symbolic.algebra.zeros import sign_near_zero
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge, Undefined
from symbolic.models.crossings import Crossing
from symbolic.models.graph import strong_components
from symbolic.models.life_cycle import LifeCycle
from symbolic.notation.length import size
from symbolic.notation.types import Condition, Entries, Expression, Matrix
from symbolic.quantities.equilibria.facts import Criterion, Family, Test, Total
from symbolic.quantities.equilibria.formulas.branches import Branch, strictly
from symbolic.quantities.equilibria.formulas.systems import MOST_SIMPLIFIED, jacobian_at, reduced_rules
from symbolic.quantities.equilibria.formulas.threshold import (
    conditions_in_threshold,
    in_threshold,
    reading,
    with_threshold_factor,
)
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics, simplifier

_LONGEST_WRITTEN = 380  # Of a formula with its names written out, before it is simplified.
_LONGEST_CONDITION = 30  # A longer one is tried in the named parts too.
_HEAVIEST = 100  # The length of the entries of a block of the Jacobian, times its order.
_DEEPEST = 4  # The order of a block whose table of conditions can be read, where it rests on a root with no formula.
_LONGEST_DISCRIMINANT = 50  # A longer one is left as it comes, since simplifying it is slow and seldom helps.


class Linearised:
    """One branch's Jacobian in `order` variables. `tag` tells its symbols from those of other branches."""

    def __init__(self, study: Study, branch: Branch, order: int, tag: str) -> None:
        self.study, self.branch, self.order, self.tag = study, branch, order, tag
        self.simplify, self.is_flow = branch.assuming_it_exists, dynamics(study).is_flow

    def name(self, letters: tuple[str, ...], index: str, body: Expression, above: int) -> Expression:
        """A symbol for a long part, or the part itself. The equilibrium's number is its superscript."""
        workspace = self.study.workspace
        letter = workspace.letter(*letters)
        latex = f"{letter}_{{{index.replace('_', ',')}}}^{{({self.tag[1:]})}}" if self.tag else None
        return self.branch.named(workspace.define(f"{letter}_{index}{self.tag}", body, latex, above=above), body)

    def cancelled(self, expression: Expression) -> Expression:
        """An expression with the value put in for each starred symbol that then cancels something."""
        if self.order <= 4:
            for star in self.branch.stars.values():
                if star in self.branch.names and expression.has(star) and size(self.branch.names[star]) <= 8:
                    expression = min(
                        expression, self.simplify(expression.xreplace({star: self.branch.names[star]})), key=size
                    )
        return expression

    def shortest(self, expression: Expression) -> Expression:
        """An expression with its names written out, or in terms of R0, where that leaves less to read."""
        whole = self.branch.unnamed(expression)
        if whole != expression and size(whole) <= _LONGEST_WRITTEN:
            expression = min(self.simplify(whole), expression, key=lambda form: reading(self.study, form))
        return in_threshold(self.study, expression)


@once
def raw_entries(study: Study, own: Linearised) -> Entries:
    """The Jacobian's entries that are not 0, with no names for the long ones."""
    return own.branch.jacobian()


@once
def entries(study: Study, own: Linearised) -> Entries:
    """The Jacobian's entries that are not 0, with the long ones named."""
    if own.order == 1:
        return {link: own.shortest(entry) for link, entry in raw_entries(study, own).items()}
    longest = 16 if own.order == 2 else 9
    return {
        (row, column): own.name(("J", "G"), f"{row + 1}_{column + 1}", entry, longest)
        for (row, column), entry in raw_entries(study, own).items()
    }


def matrix(study: Study, own: Linearised) -> Matrix:
    """The Jacobian as it is printed."""
    whole = sympy.ImmutableMatrix(sympy.SparseMatrix(own.order, own.order, entries(study, own)))
    return whole if own.branch.chain else in_threshold(study, whole)


def _is_invading(own: Linearised, raw: Entries, block: Sequence[int]) -> bool:
    """Whether a block is of absent variables that only add to one another, so that its leading eigenvalue is real."""
    if own.order < len(own.branch.values) or any(own.branch.values[place] != 0 for place in block):
        return False
    links = (link for link in raw if set(link) <= set(block) and (link[0] != link[1] or not own.is_flow))
    return all(own.simplify.sign(raw[link]) == 1 for link in links)


def _invasion_margins(study: Study, own: Linearised, block: Sequence[int], last: Expression) -> list[Expression]:
    """For such a block: 1 − R0 if its determinant `last` goes with that, or else the pivots of −J or of I − J."""
    if own.is_flow and (product := with_threshold_factor(study, own.simplify(last), {})).has(sympy.Symbol("R_0")):
        return [1 - symbol for symbol in product.free_symbols if symbol.name == "R_0"]
    raw, level = raw_entries(study, own), int(not own.is_flow)
    rows = [[level * (row == column) - raw.get((row, column), sympy.S.Zero) for column in block] for row in block]
    pivots = []
    while rows and 0 not in pivots:
        (pivot, *top), *rest = rows
        pivots.append(pivot := own.simplify(pivot))
        rows = [[one - row[0] * above / pivot for one, above in zip(row[1:], top, strict=True)] for row in rest]
    return pivots


@once
def _coefficients(study: Study, own: Linearised) -> list[list[Expression]]:
    raw = raw_entries(study, own)
    if own.order > 2 and len(own.branch.unknowns) > 1:
        raise TooLarge("the conditions would be in unknowns that have no formulas")
    for block in strong_components(range(own.order), raw):
        weight = sum(size(entry) for link, entry in raw.items() if set(link) <= set(block))
        is_invading = len(block) > 2 and _is_invading(own, raw, block)
        is_deep = len(block) > _DEEPEST and own.branch.chain and own.branch.unknowns and not is_invading
        if is_deep or (len(block) > 2 and weight * len(block) > _HEAVIEST * (4 if is_invading else 1)):
            raise TooLarge("the conditions on so many coupled variables would be too long to read")
    is_small = own.order <= 4 and sum(map(size, raw.values())) <= 70
    return block_coefficients(raw if is_small else entries(study, own), own.order, own.simplify)


@once
def blocks(study: Study, own: Linearised) -> list[list[Expression]]:
    """For each diagonal block, the coefficients of its characteristic polynomial after the leading 1."""
    found, count = [], 0
    for block in _coefficients(study, own):
        block = list(map(own.cancelled, block)) if len(block) > 2 else block
        if len(block) > 2 and max(map(size, block)) > 6:
            block = [own.name(("c", "C"), str(count + place), part, 1) for place, part in enumerate(block, 1)]
            count += len(block)
        found.append(block)
    return found


def raw_trace(study: Study, own: Linearised) -> Expression:
    """The trace of the Jacobian, in the equilibrium's own symbols."""
    raw = raw_entries(study, own)
    return own.simplify(sympy.Add(*(raw.get((place, place), 0) for place in range(own.order))))


def raw_determinant(study: Study, own: Linearised) -> Expression:
    """The determinant of the Jacobian, in the equilibrium's own symbols."""
    product = sympy.Mul(*((-1) ** len(block) * block[-1] for block in _coefficients(study, own)))
    return own.simplify(product)


def characteristic(study: Study, own: Linearised, unknown: sympy.Symbol) -> Expression:
    """det(zI − J), as a product over the diagonal blocks."""
    factors = []
    for block in blocks(study, own):
        parts = [sympy.S.One, *(part if len(block) > 2 else own.shortest(part) for part in block)]
        factors.append(sympy.Add(*(part * unknown**power for power, part in enumerate(reversed(parts)))))
    return sympy.Mul(*factors)


def _block_roots(block: Sequence[Expression], simplify: Simplifier) -> list[Expression]:
    if len(block) == 1:
        return [simplify(-block[0])]
    square = block[0] ** 2 / 4 - block[1]
    is_short = size(square) <= _LONGEST_DISCRIMINANT
    square = simplify(square) if is_short else square
    root = sympy.I * sympy.sqrt(-square) if is_short and simplify.sign(square) == -1 else sympy.sqrt(square)
    return [-block[0] / 2 + root, -block[0] / 2 - root]


@once
def radicals(study: Study, own: Linearised) -> list[Expression] | None:
    """The eigenvalues, if no block has more than two."""
    try:
        found = blocks(study, own)
    except TooLarge:
        return None
    if any(len(block) > 2 for block in found):
        return None
    return [root for block in found for root in _block_roots(list(map(own.shortest, block)), own.simplify)]


def invasion(study: Study, own: Linearised, place: int) -> tuple[Entries, Expression | None]:
    """The Jacobian among the absent variables that go with one of them, and its leading eigenvalue if that is short."""
    branch = own.branch
    whole = jacobian_at(study, branch) if own.order < len(branch.values) else raw_entries(study, own)
    absent = [one for one, value in enumerate(branch.values) if value == 0]
    block = next(block for block in strong_components(absent, whole) if place in block)
    part = {
        (block.index(row), block.index(column)): entry
        for (row, column), entry in whole.items()
        if row in block and column in block
    }
    if len(block) > 2:
        return part, None
    if len(block) == 1:
        return part, own.shortest(part.get((0, 0), sympy.S.Zero))
    first, second = (part.get((one, one), sympy.S.Zero) for one in (0, 1))
    root = sympy.sqrt(own.simplify(first - second) ** 2 + own.simplify(4 * part[0, 1] * part[1, 0]))
    return part, (own.simplify(first + second) + root) / 2


def general_jacobian(study: Study, totals: Sequence[Total]) -> Matrix:
    """The Jacobian at any state, in the variables that the conserved totals leave."""
    rules, simplify = reduced_rules(study, dynamics(study).rules, totals), simplifier(study)
    slopes = [[differentiate(rule, variable) for variable in rules] for rule in rules.values()]
    is_small, named = len(rules) <= MOST_SIMPLIFIED, study.model.with_definitions
    forms = (((simplify(slope), slope) if is_small else (slope,) for slope in row) for row in slopes)
    return sympy.ImmutableMatrix([[min(map(named, own), key=size) for own in row] for row in forms])


@once
def margins(study: Study, own: Linearised) -> list[Margin]:
    """Formulas that are all positive exactly when the equilibrium is linearly stable."""
    branch = own.branch
    if branch.feedback:
        return [Margin(margin, Crossing.REAL) for margin in branch.feedback()]

    def name(index: str, body: Expression) -> Expression:
        return own.name(("d", "k"), index, own.simplify(body), 12)

    test = routh_hurwitz if own.is_flow else jury
    raw, found = raw_entries(study, own), list[Margin]()
    for places, block in zip(strong_components(range(own.order), raw), blocks(study, own), strict=True):
        if len(block) > 2 and _is_invading(own, raw, places):
            last = branch.unnamed(block[-1])
            found += [Margin(one, Crossing.REAL) for one in _invasion_margins(study, own, places, last)]
        else:
            found += test(block, name)
    if branch.restoring is not None and len(blocks(study, own)) == 1:
        found[0] = Margin(branch.restoring, Crossing.REAL)
    return list(dict.fromkeys(found))


@once
def deciding_test(study: Study, own: Linearised) -> Test:
    """Which test a derivation uses for an equilibrium's stability."""
    if own.order == 1 and not own.branch.values[0] and own.branch.rules:
        try:
            raw_entries(study, own)
        except Undefined:
            return Test.NEAR_ZERO
    if own.branch.feedback:
        return Test.FEEDBACK
    if own.order == 1:
        return Test.SLOPE
    if len(blocks(study, own)) == own.order:
        return Test.DIAGONAL
    return Test.PLANAR if own.order == 2 else Test.GENERAL


def _criterion(own: Linearised, margin: Margin) -> Criterion:
    named, whole = margin.expression, own.branch.unnamed(margin.expression)
    if size(whole) <= _LONGEST_WRITTEN and own.simplify(whole) == 0:
        return Criterion(sympy.S.Zero, margin.crossing, sympy.false)
    if whole != named and (sign := proved_sign(named, own.simplify)):
        return Criterion(named, margin.crossing, sympy.sympify(sign == 1))
    condition = where_positive(whole if size(whole) <= _LONGEST_WRITTEN else named, own.simplify)
    if size(condition) > _LONGEST_CONDITION and whole != named:
        condition = min(condition, where_positive(named, own.simplify), key=size)
    return Criterion(named, margin.crossing, condition)


@once
def criteria(study: Study, own: Linearised) -> list[Criterion]:
    """Each margin of stability, with the inequality that it comes to where the equilibrium exists."""
    return [_criterion(own, margin) for margin in margins(study, own)]


@once
def stable_conditions(study: Study, own: Linearised) -> list[Condition] | None:
    """The conditions under which an equilibrium exists and is stable; None for never.

    For existence and stability together; None for never. Raises Undefined if linearisation does not decide.
    """
    branch = own.branch
    if deciding_test(study, own) is Test.NEAR_ZERO:
        (variable,), (rule,) = study.model.variables, branch.rules
        sign = sign_near_zero(rule, variable, own.simplify)
        if sign is None:
            raise Undefined("the rule has no finite slope at this equilibrium")
        return strictly(branch.conditions) if sign < 0 else None
    found = criteria(study, own)
    if any(one.condition == sympy.false and one.margin != 0 for one in found):
        return None
    if any(one.margin == 0 for one in found):
        raise Undefined("linearisation does not decide")
    open_ones = [one.condition for one in found if one.condition != sympy.true]
    joint: list[Condition] | None = strictly(branch.conditions)
    if open_ones and (branch.chain or branch.conditions is None):
        # Its symbols are positive only where it exists, so they must not be used to drop a condition for that.
        further = all_positive(map(margin_of, open_ones), own.simplify)
        joint = None if further is None else list(dict.fromkeys([*strictly(branch.conditions), *further]))
    elif open_ones:
        joint = all_positive(map(margin_of, [*strictly(branch.conditions), *open_ones]), branch.simplify)
    return joint and conditions_in_threshold(study, joint)


def needs_more_survivors(study: Study, conditions: Sequence[Condition]) -> bool:
    """Whether the conditions are proved to fail wherever no stage's survival rates add up to more than 1."""
    model, leaving = study.model, dict[int, Expression]()
    if not isinstance(model, LifeCycle) or not model.is_split or len(model.stages) > 6:
        return False
    for (_, source), rate in model.entries("survival", crowded=True).items():
        if not model.expand(rate).has(*model.variables):
            leaving[source] = leaving.get(source, 0) + rate
    deaths = [1 - total for total in leaving.values() if simplifier(study).sign(1 - total) is None]
    return bool(deaths) and is_impossible([*map(margin_of, conditions), *deaths], simplifier(study))


def attracting(study: Study, family: Family) -> Condition:
    """The condition under which every eigenvalue is stable, other than those along a family of equilibria."""
    system, simplify = dynamics(study), simplifier(study)
    slopes = general_jacobian(study, ()).applyfunc(study.model.expand).xreplace(family.fixed).applyfunc(simplify)
    if family.remaining or slopes.has(sympy.zoo, sympy.nan, sympy.Heaviside):
        raise Undefined("the Jacobian on the family of equilibria has no formula")
    found = block_coefficients(slopes.todok(), len(system.variables), simplify)
    across = [block for block in found if block != [0 if system.is_flow else -1]]
    test = routh_hurwitz if system.is_flow else jury
    needs = [simplify(margin.expression) for block in across for margin in test(block, lambda _, body: body)]
    if len(found) - len(across) != len(family.free) or not across or 0 in needs:
        raise Undefined("linearisation does not decide whether the family of equilibria attracts")
    conditions = all_positive(needs, simplify)
    return sympy.false if conditions is None else sympy.And(*conditions)
