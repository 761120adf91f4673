"""One equation in one unknown, which is what most models come down to."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import sympy

from symbolic.algebra.inequalities import all_positive, weakened
from symbolic.algebra.isolation import per_capita, solve_equation
from symbolic.algebra.pieces import Piece, pieces
from symbolic.algebra.reduction import Reduced, Reducer
from symbolic.algebra.regions import proved_sign, range_of
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.systems import vanishes_with
from symbolic.algebra.tidy import Sign, factored_polynomial
from symbolic.algebra.workspace import differentiate
from symbolic.algebra.zeros import value_at, vanishing
from symbolic.errors import TooLarge, Undefined
from symbolic.notation.evaluation import can_evaluate
from symbolic.notation.types import Condition, Expression
from symbolic.quantities.equilibria.facts import Count, Coverage, Scalar
from symbolic.quantities.equilibria.formulas.branches import Search
from symbolic.quantities.equilibria.formulas.radicals import by_squaring, root_signs

_LONGEST_COLLECTED = 30  # Terms of a polynomial that reads better than the quotients that it came from.


class Root(NamedTuple):
    """A root on one piece of a rule. `value` is None for those of `equation`, which have no closed form.

    `needs` must be positive for it to be a root. `crossing` is when one with no closed form exists, if that is known.
    Where growth per head `is_falling`, no eigenvalue passes through 1, or through 0 in a flow.
    """

    value: Expression | None
    piece: Piece
    needs: tuple[Expression, ...] = ()
    equation: tuple[Expression, ...] = ()
    crossing: list[Condition] | None = None
    is_falling: bool = False
    reduced: Reduced | None = None  # The equation as a polynomial, if it is one.

    def guards(self, unknown: sympy.Symbol, value: Expression, simplify: Simplifier) -> tuple[Expression, ...]:
        """At 0, a guard that vanishes there is judged just above."""
        found = []
        for guard in self.piece.guards:
            share = per_capita(guard, unknown, simplify) if value == 0 else None
            found.append(simplify((guard if share is None else share).xreplace({unknown: value})))
        return tuple(found)


def scalar_roots(
    level: Expression, rule: Expression, unknown: sympy.Symbol, simplify: Simplifier, search: Search
) -> Iterator[Root]:
    """The roots of level·unknown = rule, piece by piece. The search takes note of the working."""
    parts = pieces([rule], [unknown])
    for piece in parts:
        guards = all_positive(piece.guards, simplify.assuming([unknown]))
        if guards is None:
            continue
        (own,), shown = piece.formulas, tuple(weakened(guards, piece.guards, simplify.assuming([unknown])))
        if simplify(own - level * unknown) == 0:
            raise Undefined(f"the equilibria are not isolated, since a whole stretch of values of {unknown} is at rest")
        at_zero = value_at(own, {unknown: sympy.S.Zero}, simplify)
        needs = vanishing(own, {unknown: sympy.S.Zero}, simplify) if at_zero is None else [] if at_zero == 0 else None
        if needs is not None:
            yield Root(sympy.S.Zero, piece, tuple(needs))
        growth = per_capita(own, unknown, simplify) if own != 0 else None
        equation = (level * unknown, own)
        divided = None if growth is None else (level, growth)
        relative = sympy.Add(*(term / unknown for term in sympy.Add.make_args(own))) if growth is None else growth
        scalar = Scalar(unknown, equation, divided, (), None, guards=shown)
        yield from _positive_roots(scalar, relative, level, piece, simplify, search)


def _positive_roots(
    scalar: Scalar, growth: Expression, level: Expression, piece: Piece, simplify: Simplifier, search: Search
) -> Iterator[Root]:
    """Those other than 0. `growth` equals `level` at each of them."""
    left, right = scalar.divided or scalar.equation
    search.special += vanishes_with(left - right, [scalar.unknown], simplify)
    unknown = scalar.unknown
    if solved := solve_equation(left, right, unknown, simplify) or by_squaring(left - right, unknown, simplify):
        scalar = scalar._replace(moves=solved.steps, roots=solved.roots)
        for root in filter(None, solved.roots):
            yield Root(root, piece, tuple(root_signs(left - right, {unknown: root}, simplify)))
    else:
        is_single, crossing = single_crossing(growth, level, unknown, simplify)
        sides, polynomial = (left, right), None if is_single else _as_polynomial(left - right, unknown, simplify)
        case, count = polynomial or (None, Count(1 if is_single else None))
        if case:
            sides = (count.polynomial(unknown), sympy.S.Zero)
        scalar = scalar._replace(positive=count)
        search.limit_to(Coverage.ALL if is_single else Coverage.ISOLATED if case else Coverage.SEARCHED)
        yield Root(None, piece, (), sides, None if piece.guards else crossing, is_single, case)
    search.working = search.working._replace(scalars=(*search.working.scalars, scalar))


def _as_polynomial(miss: Expression, unknown: sympy.Symbol, simplify: Simplifier) -> tuple[Reduced, Count] | None:
    """A rational equation with its denominators cleared, and the count of its roots; None for any other."""
    reducer = Reducer(partial(range_of, simplify=simplify.assuming([unknown])))
    try:
        cases = reducer.cases([miss], [unknown]) if miss.is_rational_function(unknown) else []
    except TooLarge:
        return None
    if len(cases) != 1 or len(cases[0].remaining) != 1 or len(cases[0].remaining[0]) > _LONGEST_COLLECTED:
        return None
    return cases[0], by_descartes(reducer, cases[0], simplify.workspace.typical_sign)


def most_changes(signs: Sequence[int | None]) -> int:
    """The most changes of sign that a list can have, where None may be either sign.

    >>> most_changes([1, None, -1]), most_changes([None, None, 1]), most_changes([1, 0, 1])
    (1, 2, 0)
    """
    most: dict[int, int] = {}
    for sign in (one for one in signs if one != 0):
        options = (1, -1) if sign is None else (sign,)
        most = {new: max((count + (new != old) for old, count in most.items()), default=0) for new in options}
    return max(most.values(), default=0)


def by_descartes(reducer: Reducer, case: Reduced, typical: Sign) -> Count:
    """The count for one polynomial in one unknown, turned so that its leading coefficient is positive if it can be."""
    ring = case.ring
    by_power = ring.coefficients(case.remaining[0], ring.generators.index(case.open[0]))
    parts = [by_power.get(power, 0 * ring.one) for power in range(max(by_power) + 1)]
    signs = [reducer.sign(ring, part) for part in parts]
    turn = signs[-1] or -(signs[0] or -1)
    signs = [sign and turn * sign for sign in signs]
    coefficients = [sympy.S.Zero if one.is_zero() else factored_polynomial(ring, turn * one, typical) for one in parts]
    return Count(most_changes(signs), coefficients, signs)


def single_crossing(
    growth: Expression, level: Expression, unknown: sympy.Symbol, simplify: Simplifier
) -> tuple[bool, list[Condition] | None]:
    """Whether `growth` falls steadily; if so, and it ends below `level`, the condition that it starts above."""
    simplify, slope = simplify.assuming([unknown]), differentiate(growth, unknown)
    divisors = (power.base for power in growth.atoms(sympy.Pow) if power.exp.is_negative and power.has(unknown))
    if not all(map(simplify.sign, divisors)) or (
        simplify.sign(slope) != -1 and proved_sign(simplify(slope), simplify) != -1
    ):
        return False, None
    signed = {symbol: sympy.Dummy(positive=True) for symbol in simplify.positive_symbols(growth) - {unknown}}
    back = {new: old for old, new in signed.items()}
    first, last = (growth.xreplace(signed).xreplace({unknown: end}).xreplace(back) for end in (sympy.S.Zero, sympy.oo))
    if first.has(sympy.nan) or not (last == -sympy.oo or (can_evaluate(last) and simplify.sign(level - last) == 1)):
        return True, None
    return True, [] if first.has(sympy.zoo) else all_positive([first - level], simplify)
