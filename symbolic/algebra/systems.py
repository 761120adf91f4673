"""Closed forms for several equations in positive unknowns: what elimination leaves is solved one equation at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import sympy

from symbolic.algebra.isolation import solve_equation
from symbolic.algebra.reduction import Reduced, Reducer
from symbolic.algebra.regions import range_of
from symbolic.algebra.ring import Polynomial, Ring
from symbolic.algebra.simplifier import Simplifier
from symbolic.errors import TooLarge
from symbolic.notation.length import size
from symbolic.notation.types import Expression

LONGEST_VALUE = 110  # Names and numbers in a closed form.
Values = dict[sympy.Symbol, Expression]


class Solution(NamedTuple):
    """One solution. Its `values` may use the `open` unknowns, which make `remaining` 0 or else are free."""

    values: Values
    open: tuple[sympy.Symbol, ...] = ()
    remaining: tuple[Expression, ...] = ()


def solve_system(
    expressions: Sequence[Expression], unknowns: Sequence[sympy.Symbol], simplify: Simplifier
) -> list[Solution]:
    """Every case in which all the expressions are 0, but for those in which an unknown is surely not positive."""
    if not expressions:
        return [Solution({}, tuple(unknowns))]
    try:
        cases = Reducer(partial(range_of, simplify=simplify)).cases(expressions, unknowns)
        return [solution for case in cases for solution in solved_case(case, simplify)]
    except TooLarge:
        return [Solution({}, tuple(unknowns), tuple(expressions))]


def solved_case(case: Reduced, simplify: Simplifier) -> list[Solution]:
    """The solutions of one reduced case. Raises TooLarge if a closed form is too long to read."""
    roots = _roots(list(map(case.ring.expression, case.remaining)), case.open, simplify)
    solutions = (one._replace(values=substituted_back(case, one.values, simplify)) for one in roots)
    return [one for one in solutions if all(map(_is_number, one.values.values()))]


def substituted_back(case: Reduced, known: Mapping[sympy.Symbol, Expression], simplify: Simplifier) -> Values:
    """The `known` unknowns, and each eliminated one in the parameters and the unknowns that are left."""
    values = dict(known)
    for step in reversed(case.steps):
        value = step.formula(simplify.workspace.typical_sign).xreplace(values)
        if size(value) > 6 * LONGEST_VALUE or size(value := simplify(value)) > LONGEST_VALUE:
            raise TooLarge("the closed form is too long")
        values[step.unknown] = value
    return values


def vanishes_with(expression: Expression, unknowns: Sequence[sympy.Symbol], simplify: Simplifier) -> list[Expression]:
    """Formulas in the parameters, one of which is 0 if the expression is 0 whatever the unknowns."""
    ring = Ring([expression], quotients=True)
    parts = [ring.quotient(expression)[0]]
    for place, generator in enumerate(ring.generators):
        if generator.has(*unknowns):
            parts = [part for whole in parts for _, part in sorted(ring.coefficients(whole, place).items())[::-1]]
    options = [
        [part for part, _ in whole.factor()[1] if not simplify.sign(ring.expression(part))] for whole in parts[:12]
    ]

    def can_vanish_together(first: Polynomial, second: Polynomial) -> bool:
        pairs = enumerate(zip(first.degrees(), second.degrees(), strict=True))
        shared = [place for place, degrees in pairs if min(degrees) > 0] if len(first) * len(second) < 100 else []
        return not any(simplify.sign(ring.expression(first.resultant(second, place))) for place in shared)

    return [
        ring.expression(factor)
        for factor in (options[0] if options else ())
        if all(any(can_vanish_together(factor, other) for other in option) for option in options[1:])
    ]


def _is_number(value: Expression) -> bool:
    return value != 0 and not value.has(sympy.zoo, sympy.nan)


def _logarithmic(equation: Expression) -> Expression:
    """e^u − e^v as u − v."""
    terms = sorted(sympy.Add.make_args(equation), key=lambda term: term.could_extract_minus_sign())
    sides = [sympy.Mul.make_args(side) for side in (terms[0], -terms[-1])]
    if len(terms) != 2 or not all(part == 1 or part.as_base_exp()[0] == sympy.E for side in sides for part in side):
        return equation
    gains, losses = (sympy.Add(*(part.as_base_exp()[1] for part in side if part != 1)) for side in sides)
    return sympy.numer(sympy.together(gains - losses))


def _roots(equations: list[Expression], unknowns: Sequence[sympy.Symbol], simplify: Simplifier) -> Iterator[Solution]:
    """For equations that are linear in no unknown. The first that can be solved goes into the others."""
    if (linear := list(map(_logarithmic, equations))) != equations:
        yield from solve_system(linear, unknowns, simplify)
        return

    def is_shared(equation: Expression) -> bool:
        return len(equation.free_symbols & set(unknowns)) > 1

    for equation in sorted(equations, key=lambda one: (is_shared(one), size(one))):
        for unknown in (one for one in unknowns if equation.has(one)):
            if is_shared(equation) and equation.is_polynomial(unknown):
                continue  # A radical in the other unknowns would only make matters worse.
            if (solved := solve_equation(equation, sympy.S.Zero, unknown, simplify)) is None:
                continue
            rest = [one for one in unknowns if one != unknown]
            for root in (one for one in solved.roots if simplify.sign(one) not in (0, -1)):
                others = [simplify(one.xreplace({unknown: root})) for one in equations if one != equation]
                if not sympy.Tuple(*others).has(sympy.zoo, sympy.nan):
                    for own in solve_system(others, rest, simplify):
                        yield own._replace(values={**own.values, unknown: simplify(root.xreplace(own.values))})
            return
    yield Solution({}, tuple(unknowns), tuple(equations))
