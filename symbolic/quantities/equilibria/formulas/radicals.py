"""Equations with a square root of the unknown. Squaring one brings in roots that belong to the other sign."""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from symbolic.algebra.isolation import Solved, Step, solve_equation
from symbolic.algebra.radicals import factors_with
from symbolic.algebra.ring import Polynomial, Ring
from symbolic.algebra.simplifier import Simplifier
from symbolic.errors import Singular, TooLarge
from symbolic.notation.length import size
from symbolic.notation.types import Expression

_LONGEST = 40


def isolated_root(
    expression: Expression, unknowns: Sequence[sympy.Symbol], simplify: Simplifier
) -> tuple[Expression, Expression] | None:
    """If an expression holds one square root of the unknowns: its radicand, and its value where the expression is 0."""
    powers = {power for power in expression.atoms(sympy.Pow) if not power.exp.is_Integer and power.has(*unknowns)}
    radicands = {power.base for power in powers}
    if len(radicands) != 1 or size(expression) > _LONGEST or not all((2 * one.exp).is_Integer for one in powers):
        return None
    (radicand,), root = radicands, sympy.Dummy()
    whole = sympy.numer(sympy.together(expression.xreplace({one: root ** (2 * one.exp) for one in powers})))
    if not whole.is_polynomial(root):
        return None
    parts = [sympy.S.Zero, sympy.S.Zero]
    for (power,), coefficient in sympy.Poly(whole, root).terms():
        parts[power % 2] += coefficient * radicand ** (power // 2)
    return None if simplify(parts[1]) == 0 else (radicand, simplify(-parts[0] / parts[1]))


def rationalised(expression: Expression, simplify: Simplifier) -> Expression:
    """As a + b√D, if it has one square root and that is shorter."""
    roots = {power for power in expression.atoms(sympy.Pow) if not power.exp.is_Integer}
    if len(roots) != 1 or (root := roots.pop()).exp != sympy.S.Half or not 8 < size(expression) <= 2 * _LONGEST:
        return expression
    rational = expression.xreplace({root: (stand_in := sympy.Dummy())})
    ring = Ring([rational], [stand_in], quotients=True)
    if any(generator.has(stand_in) for generator in ring.generators[1:]):
        return expression

    def part(polynomial: Polynomial, parity: int) -> Expression:
        terms = ring.coefficients(polynomial).items()
        return sympy.Add(
            *(ring.expression(one) * root.base ** (power // 2) for power, one in terms if power % 2 == parity)
        )

    (a, b), (c, d) = ((part(side, 0), part(side, 1)) for side in ring.quotient(rational))
    if (norm := simplify(c**2 - d**2 * root.base)) == 0:
        return expression
    parts = [simplify(above / norm) for above in (a * c - b * d * root.base, b * c - a * d)]
    if not all(simplify.sign(sympy.denom(one)) for one in parts):  # The conjugate may be 0 where the sum is not.
        return expression
    return min(expression, simplify(parts[0] + parts[1] * root), key=size)


def _in_squares(
    expression: Expression, radicand: Expression, unknown: sympy.Symbol, simplify: Simplifier
) -> Solved | None:
    """The root of a product of positive symbols goes when each of them is written as a square."""
    if (
        radicand.atoms(sympy.Add, sympy.Function)
        or simplify.assuming([unknown]).positive_symbols(radicand) != radicand.free_symbols
    ):
        return None
    roots = {symbol: sympy.Dummy(positive=True) for symbol in sorted(radicand.free_symbols, key=str)}
    rational = expression.xreplace({symbol: root**2 for symbol, root in roots.items()})
    try:
        ring = Ring([rational], [roots[unknown]], quotients=True)
        parts = [ring.coefficients(factor) for factor, _ in factors_with(ring.quotient(rational)[0])]
    except (TooLarge, Singular):
        return None
    if any(max(part) > 1 for part in parts) or any(one.has(roots[unknown]) for one in ring.generators[1:]):
        return None
    back = {root: sympy.sqrt(symbol) for symbol, root in roots.items()}
    values = [(ring.expression(part[0]) / ring.expression(part[1])) ** 2 for part in parts if 0 in part]
    return Solved([value.xreplace(back) for value in dict.fromkeys(values)], [])


def by_squaring(expression: Expression, unknown: sympy.Symbol, simplify: Simplifier) -> Solved | None:
    """The roots of an equation that is a polynomial once its square root is isolated and squared; else None."""
    found = isolated_root(expression, [unknown], simplify)
    if found and (solved := _in_squares(expression, found[0], unknown, simplify)):
        return solved
    solved = found and solve_equation(found[1] ** 2, found[0], unknown, simplify)
    if not found or not solved:
        return None
    steps = [
        Step("isolate the square root", sympy.sqrt(found[0]), found[1]),
        Step("square both sides", found[0], found[1] ** 2),
    ]
    return Solved(solved.roots, steps)


def root_signs(expression: Expression, state: dict[sympy.Symbol, Expression], simplify: Simplifier) -> list[Expression]:
    """What must be positive for a solution of the squared equation to solve the equation itself."""
    found = isolated_root(expression, list(state), simplify)
    value = simplify(found[1].xreplace(state)) if found else sympy.S.Zero
    return [] if value == 0 or value.has(sympy.nan, sympy.zoo) else [value]
