"""One equation in one unknown, solved as a student would solve it, with the steps kept."""

from __future__ import annotations

from typing import NamedTuple

import sympy

from symbolic.algebra.cylindrical_decomposition import Polynomial
from symbolic.algebra.ring import Ring
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.thresholds import solve_for
from symbolic.algebra.tidy import factored_polynomial
from symbolic.errors import Singular, TooLarge
from symbolic.notation.types import Expression


class Step(NamedTuple):
    """What is done, and the equation that results."""

    action: str
    left: Expression
    right: Expression


class Solved(NamedTuple):
    """Every real root is among `roots`, though some of them may not be real for given parameters."""

    roots: list[Expression]
    steps: list[Step]


def _vanishes_at_zero(rule: Expression, variable: sympy.Symbol) -> bool:
    try:
        return bool(rule.xreplace({variable: sympy.S.Zero}) == 0)
    except ValueError:  # sympy cannot form min(1, K/0).
        return False


def per_capita(rule: Expression, variable: sympy.Symbol, simplify: Simplifier) -> Expression:
    """rule/variable, if the variable is a factor of the rule; otherwise None."""
    if not _vanishes_at_zero(rule, variable) and not all(
        any(
            factor.as_base_exp()[0] == variable and simplify.sign(factor.as_base_exp()[1]) == 1
            for factor in sympy.Mul.make_args(term)
        )
        for term in sympy.Add.make_args(rule)
    ):
        return None
    quotient = sympy.Add(*(term / variable for term in sympy.Add.make_args(rule)))
    if any(variable in sympy.Mul.make_args(sympy.denom(term)) for term in sympy.Add.make_args(quotient)):
        quotient = simplify(quotient)
    return (
        sympy.powsimp(quotient, combine="exp")
        if any(not power.exp.is_Number for power in quotient.atoms(sympy.Pow))
        else quotient
    )


def solve_equation(left: Expression, right: Expression, unknown: sympy.Symbol, simplify: Simplifier) -> Solved | None:
    """The roots of an equation and the steps to them, or None if none of the school methods applies."""
    if right.has(unknown):
        left, right = (left - right, sympy.S.Zero) if left.has(unknown) else (right, left)
    if not left.has(unknown):
        return Solved([], [])
    try:
        for method in (_by_undoing, _by_factoring, _by_substitution, _by_lambert, _by_dividing):
            if solved := method(left, right, unknown, simplify):
                roots = [simplify(root) for root in solved.roots]
                return solved._replace(
                    roots=[root for root in dict.fromkeys(roots) if not root.has(sympy.zoo, sympy.nan, sympy.I)]
                )
    except (TooLarge, Singular):
        pass
    return None


def _continued(
    steps: list[Step], left: Expression, rights: list[Expression], unknown: sympy.Symbol, simplify: Simplifier
) -> Solved | None:
    """Go on with left = each of `rights`."""
    parts = [solve_equation(left, right, unknown, simplify) for right in rights]
    if any(part is None for part in parts):
        return None
    found = [part for part in parts if part]
    return Solved([root for part in found for root in part.roots], steps + (found[0].steps if len(found) == 1 else []))


def _by_undoing(left: Expression, right: Expression, unknown: sympy.Symbol, simplify: Simplifier) -> Solved | None:
    """The roots that come of undoing the last operations, while they hold the unknown in one place only."""
    start = left
    while left.is_Add or left.is_Mul:
        outside, inside = left.as_independent(unknown, as_Add=left.is_Add)
        if inside == left:
            break
        left, right = inside, right - outside if left.is_Add else right / outside
    if left == unknown:
        return Solved([right], [])
    base, exponent = left.as_base_exp()
    if left.is_Add or left.is_Mul or (base.has(unknown) and exponent.has(unknown)):
        return None
    right = simplify(right)
    undone: Step | None
    if isinstance(left, sympy.log):
        name, undone = "logarithm", Step("exponentiate", left.args[0], sympy.exp(right))
    elif exponent.has(unknown):
        name, undone = "exponential", _exponent_of(base, exponent, right, simplify)
    elif left.is_Pow:
        may_be_negative = exponent.is_Integer and abs(exponent) != 1 and simplify.sign(base) != 1
        if may_be_negative and not (exponent < 0 and right == 0):
            return None  # Factoring allows for a negative base.
        name, undone = "power", _base_of(base, exponent, right, simplify)
    else:
        return None
    steps = [Step(f"isolate the {name}", left, right)] if left != start and exponent != -1 else []
    if undone is None:
        return Solved([], steps)
    if undone.left != unknown:
        steps.append(undone)
    return _continued(steps, undone.left, [undone.right], unknown, simplify)


def _exponent_of(base: Expression, exponent: Expression, value: Expression, simplify: Simplifier) -> Step | None:
    """The step that solves base^exponent = value for the exponent; None if nothing does."""
    if simplify.sign(value) in (0, -1):
        return None
    if exponent.could_extract_minus_sign():
        exponent, value = -exponent, 1 / value
    return Step("take logarithms", exponent, simplify.logarithm(simplify(value)) / sympy.log(base))


def _base_of(base: Expression, exponent: Expression, value: Expression, simplify: Simplifier) -> Step | None:
    """The step that solves base^exponent = value for the base; None if nothing does."""
    if exponent.could_extract_minus_sign():
        if value == 0:
            return None
        exponent, value = -exponent, 1 / value
    if simplify.sign(value) == -1 and exponent != 1:
        return None
    root = simplify.power(simplify(value), 1 / exponent) if value != 0 else value
    return Step("take reciprocals" if exponent == 1 else "undo the power", base, root)


def _numerator(left: Expression, right: Expression, unknown: sympy.Symbol) -> tuple[Ring, Polynomial, list[int]]:
    """left − right as a polynomial, and the places among its generators of the other parts that hold the unknown."""
    ring = Ring([left - right], [unknown], quotients=True)
    polynomial = ring.quotient(left - right)[0]
    degrees = polynomial.degrees()
    kernels = [
        place for place, part in enumerate(ring.generators) if place and part.has(unknown) and degrees[place] > 0
    ]
    return ring, polynomial, kernels


def _by_factoring(left: Expression, right: Expression, unknown: sympy.Symbol, simplify: Simplifier) -> Solved | None:
    ring, polynomial, kernels = _numerator(left, right, unknown)
    if kernels:
        factors = [ring.expression(factor) for factor, _ in polynomial.factor()[1]]
        factors = [factor for factor in factors if factor.has(unknown)]
        parts = (
            [solve_equation(factor, sympy.S.Zero, unknown, simplify) for factor in factors]
            if len(factors) > 1
            else [None]
        )
        return None if None in parts else Solved([root for part in parts if part for root in part.roots], [])
    roots = solve_for(simplify.workspace, left - right, unknown)
    if roots is None:
        return None
    terms = ring.coefficients(polynomial)
    turn = -1 if terms and simplify.workspace.typical_sign(ring.expression(terms[max(terms)])) == -1 else 1
    cleared = sympy.Add(
        *(
            factored_polynomial(ring, turn * part, simplify.workspace.typical_sign) * unknown**power
            for power, part in terms.items()
        )
    )
    has_fractions = not ring.quotient(left - right)[1].is_constant()
    action = "clear the denominators and collect terms" if has_fractions else "collect terms"
    is_factored = right == 0 and sum(factor.has(unknown) for factor in sympy.Mul.make_args(left)) > 1
    return Solved(roots, [Step(action, cleared, sympy.S.Zero)] if max(terms, default=0) > 1 and not is_factored else [])


def _by_substitution(left: Expression, right: Expression, unknown: sympy.Symbol, simplify: Simplifier) -> Solved | None:
    """The unknown occurs only inside one expression, such as x^m, though that may occur several times."""
    ring, polynomial, kernels = _numerator(left, right, unknown)
    if len(kernels) != 1 or polynomial.degrees()[0] > 0:
        return None
    kernel, stand_in = ring.generators[kernels[0]], sympy.Dummy()
    if ring.expression(polynomial) == left - right and len(polynomial) <= 2 and polynomial.degrees()[kernels[0]] == 1:
        return None  # Undoing has already failed on it.
    values = solve_for(simplify.workspace, ring.expression(polynomial).xreplace({kernel: stand_in}), stand_in)
    if values is None:
        return None
    parts = [_by_undoing(kernel, value, unknown, simplify) for value in values]
    if None in parts:
        return None
    steps = (
        [Step("solve for the part that holds the unknown", kernel, values[0]), *parts[0].steps]
        if len(parts) == 1 and parts[0]
        else []
    )
    return Solved([root for part in parts if part for root in part.roots], steps)


def _by_dividing(left: Expression, right: Expression, unknown: sympy.Symbol, simplify: Simplifier) -> Solved | None:
    """Two terms that each hold the unknown, as in e^(ax) = c e^(bx): divide by one that cannot be 0."""
    terms = sympy.Add.make_args(left - right)
    if (
        len(terms) != 2
        or not all(term.has(unknown) for term in terms)
        or not simplify.assuming([unknown]).sign(terms[1])
    ):
        return None
    ratio = sympy.powsimp(-terms[0] / terms[1], combine="exp")
    varying = ratio.as_independent(unknown, as_Add=False)[1]
    return (
        None if varying.is_Mul or varying.is_Add or varying == 1 else _by_undoing(ratio, sympy.S.One, unknown, simplify)
    )


def _by_lambert(left: Expression, right: Expression, unknown: sympy.Symbol, simplify: Simplifier) -> Solved | None:
    """(px + q)^k e^(rx + s) = c, or ln(ux + v) = px + q, brought to the form y e^y = z."""
    ring, polynomial, kernels = _numerator(left, right, unknown)
    parts = ring.coefficients(polynomial, kernels[0]) if len(kernels) == 1 else {}
    if set(parts) != {0, 1}:
        return None
    kernel = ring.generators[kernels[0]]
    value = simplify(-ring.expression(parts[0]) / ring.expression(parts[1]))
    if isinstance(kernel, sympy.log):
        exponent, value = value, kernel.args[0]
    else:
        base, exponent = kernel.as_base_exp()
        if base.has(unknown):
            return None
        exponent *= sympy.log(base)
    constant, varying = simplify.workspace.tidy(value).as_independent(unknown, as_Add=False)
    line, power = varying.as_base_exp()
    rate, slope = exponent.diff(unknown), line.diff(unknown)
    if rate.has(unknown) or slope.has(unknown) or slope == 0 or rate == 0 or not power.is_Integer:
        return None
    if abs(power) > 1 and simplify.sign(line) != 1:
        return None
    # e^(rx + s) = c L^k with L = px + q. Put y = −rL/(kp).
    offset = simplify(exponent - rate * line / slope)
    scale = simplify(-rate / (power * slope))
    argument = simplify(scale * simplify.power(sympy.exp(offset) / constant, 1 / power))
    branches = [sympy.LambertW(argument, branch) for branch in ((0,) if simplify.sign(argument) == 1 else (0, -1))]
    inner = simplify(scale * line)
    steps = [
        Step(
            "rearrange into the form that defines Lambert's function W",
            sympy.Mul(inner, sympy.exp(inner), evaluate=False),
            argument,
        ),
        Step("apply W", inner, branches[0]),
    ]
    return Solved([(branch / scale - line.xreplace({unknown: 0})) / slope for branch in branches], steps)
