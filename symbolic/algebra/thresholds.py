"""det(I − A) = 0, solved for one parameter."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import sympy

from symbolic.algebra.elimination import apply, solve_balance
from symbolic.algebra.polynomial import characteristic_polynomial
from symbolic.algebra.radicals import factors_with, radical_roots, real_roots
from symbolic.algebra.ring import Ring
from symbolic.algebra.workspace import Workspace, name_part
from symbolic.errors import TooLarge
from symbolic.models.graph import Link, restricted
from symbolic.notation.types import Entries, Expression

_MOST_TERMS = 300  # A longer determinant is solved along the graph instead.
_HIGHEST_DEGREE = 40  # A higher power of the parameter is taken to mean that it stands on a loop of its own.


def determinant_at_one(entries: Entries, stages: Sequence[int]) -> Expression:
    """det(I − A) over some stages."""
    ring, polynomial = characteristic_polynomial(entries, stages, most=_MOST_TERMS)
    return ring.expression(polynomial.subs({0: 1}))


def solve_for(workspace: Workspace, expression: Expression, unknown: sympy.Symbol) -> list[Expression] | None:
    """The candidates for the real roots of a rational function, or None if one has no short radical."""
    ring = Ring([expression], [unknown], quotients=True)
    if any(generator.has(unknown) for generator in ring.generators[1:]):
        return None
    powers = _solved_powers(workspace, ring, expression)
    return None if powers is None else [root for power, step in powers for root in real_roots(power, step)]


def _solved_powers(workspace: Workspace, ring: Ring, expression: Expression) -> list[tuple[Expression, int]] | None:
    """The roots in the ring's first generator x, each as the value of some x^d with its d; None without a radical."""
    numerator = ring.quotient(expression)[0]
    if numerator.is_zero():
        return []
    powers = []
    for factor, _ in factors_with(numerator):
        radicals = ([sympy.S.Zero], 1) if len(factor) == 1 else radical_roots(ring, factor, workspace.typical_sign)
        if radicals is None:
            return None
        values, step = radicals
        powers += [(value, step) for value in values]
    return powers


def real_solutions(workspace: Workspace, expression: Expression, unknown: sympy.Symbol) -> list[Expression] | None:
    """The candidates of `solve_for`, where the unknown may stand in one power, such as e^(−F) or s^d."""
    holders = [one for one in Ring([expression], quotients=True).generators if one.has(unknown)]
    if holders in ([], [unknown]):
        return solve_for(workspace, expression, unknown)
    base, exponent = holders[0].as_base_exp()
    if len(holders) > 1 or exponent == 1 or (base.has(unknown) and exponent.has(unknown)):
        return None
    powers = _solved_powers(workspace, Ring([expression], holders, quotients=True), expression)
    if powers is None:
        return None
    inner, value, roots = exponent if exponent.has(unknown) else base, sympy.Dummy(), []
    if (inverses := solve_for(workspace, inner - value, unknown)) is None:
        return None
    for power, step in powers:
        if power == 0:  # A power or an exponential is taken to be positive.
            continue
        if inner is base:
            solved = sympy.Pow(power, 1 / (step * exponent))
        else:
            is_reciprocal = sympy.fraction(power)[0] == 1
            solved = (-sympy.log(1 / power) if is_reciprocal else sympy.log(power)) / (step * sympy.log(base))
        roots += [inverse.xreplace({value: solved}) for inverse in inverses]
    return roots


def candidates(
    workspace: Workspace, entries: Entries, stages: Sequence[int], anchor: int, parameter: sympy.Symbol
) -> list[Expression] | None:
    """The values of a parameter at which one class of stages has the eigenvalue 1, dominant or not."""
    try:
        return real_solutions(workspace, determinant_at_one(entries, stages), parameter)
    except TooLarge:
        return _by_degree(workspace, restricted(entries, stages), anchor, parameter)


def _by_degree(workspace: Workspace, entries: Entries, anchor: int, parameter: sympy.Symbol) -> list[Expression] | None:
    """For a large life cycle: follow the graph at λ = 1, keeping each power of the parameter apart."""
    parts: dict[int, dict[Link, Expression]] = {0: {}}
    split: dict[Expression, Expression] = {}
    for link, entry in entries.items():
        if entry not in split:
            polynomial = entry.as_poly(parameter) if entry.has(parameter) else None
            if entry.has(parameter) and polynomial is None:
                return None
            split[entry] = polynomial.terms() if polynomial is not None else [((0,), entry)]
        for (degree,), coefficient in split[entry]:
            parts.setdefault(degree, {})[link] = coefficient
    degrees = _return_degrees(parts, anchor)
    if not degrees or max(degrees) == 0 or max(degrees) // math.gcd(*degrees) > 2:
        return None
    letter, tag = workspace.letter("y", "z"), name_part(parameter)
    layers: list[dict[int, Expression]] = []
    total = sympy.S.NegativeOne
    for degree in range(max(degrees) + 1):
        inflow: dict[int, Expression] = {}
        for step, part in parts.items():
            earlier = layers[degree - step] if 0 < step <= degree else {anchor: 1} if step == degree == 0 else {}
            for stage, amount in apply(part, earlier).items():
                inflow[stage] = inflow.get(stage, 0) + amount
        values = solve_balance(workspace, parts[0], 1, inflow, letter, f"_{tag}_{degree}", without=(anchor,)).values
        returns = inflow.get(anchor, sympy.S.Zero) + apply(parts[0], values).get(anchor, 0)
        total += workspace.define(f"{workspace.letter('c', 'C')}_{tag}_{degree}", returns) * parameter**degree
        layers.append({**values, anchor: sympy.S.One} if degree == 0 else values)
    return solve_for(workspace, total, parameter)


def _return_degrees(parts: Mapping[int, Entries], anchor: int) -> set[int] | None:
    """The powers of the parameter on the ways back to the anchor; None if they have no low bound."""
    following: dict[int, list[tuple[int, int]]] = {}
    for step, part in parts.items():
        for target, source in part:
            following.setdefault(source, []).append((target, step))
    pending, seen, degrees = [(anchor, 0)], set(), set()
    while pending:
        stage, degree = pending.pop()
        for target, step in following.get(stage, ()):
            if degree + step > _HIGHEST_DEGREE:
                return None
            if target == anchor:
                degrees.add(degree + step)
            elif (target, degree + step) not in seen:
                seen.add((target, degree + step))
                pending.append((target, degree + step))
    return degrees
