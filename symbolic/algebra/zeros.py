"""Rules that have only a limit where some variables are 0, such as x ln x or xy/(x + y)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import sympy

from symbolic.algebra.simplifier import Simplifier
from symbolic.notation.length import size
from symbolic.notation.types import Expression

_UNDEFINED = (sympy.zoo, sympy.nan, sympy.oo, -sympy.oo)


def has_value(expression: Expression) -> bool:
    """Whether an expression is free of infinities, NaN and powers of 0."""
    return not expression.has(*_UNDEFINED) and all(power.base != 0 for power in expression.atoms(sympy.Pow))


def shortest_value_at(
    forms: Iterable[Expression], state: dict[sympy.Symbol, Expression], simplify: Simplifier
) -> Expression | None:
    """The shortest of the values of some equal forms at a state, or None if no form has one."""
    values = (value_at(form, state, simplify) for form in forms)
    return min((value for value in values if value is not None), key=size, default=None)


def value_at(expression: Expression, state: dict[sympy.Symbol, Expression], simplify: Simplifier) -> Expression | None:
    """An expression at a state, or None if any part of it divides by 0 or takes the logarithm of 0."""
    for part in expression.atoms(sympy.log, sympy.Pow):
        is_risky = isinstance(part, sympy.log) or (part.exp.is_negative or simplify.sign(part.exp) != 1)
        if is_risky and part.args[0].has(*state) and part.args[0].xreplace(state) == 0:
            return None
    value = expression.xreplace(state)
    value = value if value.has(*_UNDEFINED) else simplify(value)
    return value if has_value(value) else None


def vanishing(rule: Expression, state: dict[sympy.Symbol, Expression], simplify: Simplifier) -> list[Expression] | None:
    """The exponents that must be positive for a rule to tend to 0 at a state; None if it does not.

    Each absent variable in turn is made to shrink far faster than the others.
    """
    small, absent = sympy.Dummy(positive=True), [variable for variable, value in state.items() if value == 0]
    needs = []
    for least in absent:
        path = state | {variable: small ** (5 if variable == least and len(absent) > 1 else 1) for variable in absent}
        for term in sympy.Add.make_args(rule):
            order = _order(simplify.assuming([small])(term.xreplace(path)), small)
            if order is None or simplify.sign(order) in (0, -1):
                return None
            needs.append(order)
    return needs if absent else None


def _order(term: Expression, small: sympy.Symbol) -> Expression | None:
    """The power of `small` that a product goes with, apart from logarithms."""
    total = sympy.S.Zero
    for factor in sympy.Mul.make_args(sympy.expand_power_base(term)):
        if not factor.has(small) or isinstance(factor, sympy.log):
            continue
        base, exponent = factor.as_base_exp()
        if base == small and not exponent.has(small):
            total += exponent
        elif base.is_Add and not exponent.has(small) and not _is_settled(base, small):
            order = _order_of_sum(base, small)
            if order is None:
                return None
            total += order * exponent
        elif not _is_settled(factor, small):
            return None
    return total


def _is_settled(factor: Expression, small: sympy.Symbol) -> bool:
    """Whether it has a value at 0 that is not 0."""
    value = factor.xreplace({small: sympy.S.Zero})
    return value != 0 and not value.has(*_UNDEFINED)


def _order_of_sum(total: Expression, small: sympy.Symbol) -> Expression | None:
    try:
        leading = total.as_leading_term(small)
    except (sympy.PoleError, ValueError, TypeError, NotImplementedError):
        return None
    return leading.as_coeff_exponent(small)[1] if not leading.has(sympy.log(small)) else sympy.S.Zero


def sign_near_zero(rule: Expression, variable: sympy.Symbol, simplify: Simplifier) -> int | None:
    """1 or −1 if growth per head tends to that infinity as the variable falls to 0."""
    growth = sympy.powsimp(sympy.Add(*(term / variable for term in sympy.Add.make_args(rule))), combine="exp")
    for power in growth.atoms(sympy.Pow):
        if power.base.has(variable) and not power.exp.is_number:  # sympy would guess the exponent's sign.
            if not (sign := simplify.sign(power.exp)):
                return None
            growth = growth.xreplace({power: power.base ** (sign * sympy.Dummy(positive=True))})
    signed = {symbol: sympy.Dummy(positive=True) for symbol in simplify.positive_symbols(growth) | {variable}}
    try:
        end = sympy.limit(growth.xreplace(signed), signed[variable], 0, "+")
    except (sympy.PoleError, ValueError, TypeError, NotImplementedError):
        return None
    return {sympy.oo: 1, -sympy.oo: -1}.get(end)


def divisors(
    rules: Sequence[Expression], state: dict[sympy.Symbol, Expression], simplify: Simplifier
) -> tuple[Expression, ...]:
    """What the rules divide by at a state, as far as that rests on the parameters."""
    bases = {power.base for power in sympy.Tuple(*rules).atoms(sympy.Pow) if power.exp.is_negative}
    values = (base.xreplace(state) for base in sorted(bases, key=str) if base.has(*state))
    return tuple(value for value in values if value.free_symbols and has_value(value))
