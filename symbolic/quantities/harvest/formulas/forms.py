"""Short forms of the powers, radicals and Lambert's W that a maximum is made of."""

from __future__ import annotations

from collections.abc import Iterator

import sympy

from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.tidy import factored
from symbolic.notation.length import size
from symbolic.notation.types import Expression


def _length(expression: Expression) -> int:
    """A fraction such as 1/2 is two numbers to read, unless it is an exponent or the one factor in front."""
    terms = (term for total in expression.atoms(sympy.Add) for term in total.args)
    return size(expression) + sum(not term.as_coeff_Mul()[0].is_Integer for term in terms)


def shortest_form(expression: Expression, simplify: Simplifier) -> Expression:
    """The shortest form of an expression with radicals, fractional powers or Lambert's W."""
    plain = simplify(expression)
    forms = [plain, simplify.workspace.tidy(plain), *through_radical(expression, simplify)]
    if whole := next(filter(has_fractional_power, (expression, plain)), None):
        forms.append(_merged(simplify(split_powers(whole, simplify)), simplify))
    if (unwound := expression.replace(sympy.log, _logarithm)) != expression:
        forms.append(simplify(unwound))
    return joined_exponentials(min(forms, key=_length))


def _logarithm(argument: Expression) -> Expression:
    """ln(c W(z)) is ln(cz) − W(z)."""
    kernel = next((one for one in sympy.Mul.make_args(argument) if isinstance(one, sympy.LambertW)), None)
    return sympy.log(argument) if kernel is None else sympy.log(argument / kernel * kernel.args[0]) - kernel


def joined_exponentials(expression: Expression) -> Expression:
    """e^(1 − r), not e · e^(−r)."""
    return expression.replace(
        lambda part: part.is_Mul and sum(factor.as_base_exp()[0] == sympy.E for factor in part.args) > 1,
        lambda part: sympy.powsimp(part, combine="exp"),
    )


def _is_fractional(part: Expression) -> bool:
    return bool(part.is_Pow and not part.exp.is_Integer)


def has_fractional_power(expression: Expression) -> bool:
    """Whether an expression has a power whose exponent is not a whole number."""
    return any(map(_is_fractional, expression.atoms(sympy.Pow)))


def split_powers(expression: Expression, simplify: Simplifier) -> Expression:
    """A sum in which each power that is not whole has one positive base: (x/K)^m is x^m K^(−m)."""

    def split(power: Expression) -> Expression:
        factors = [factor.as_base_exp() for factor in sympy.Mul.make_args(power.base)]
        if any(simplify.sign(base) != 1 for base, _ in factors):
            return power
        return sympy.Mul(*(base ** simplify(exponent * power.exp) for base, exponent in factors))

    apart = expression.replace(_is_fractional, split)
    return _merged(sympy.expand_mul(apart, deep=False), simplify)


def _merged(expression: Expression, simplify: Simplifier) -> Expression:
    joined = sympy.powsimp(expression, combine="exp")
    return joined.replace(lambda part: part.is_Pow, lambda part: part.base ** simplify(part.exp))


def through_radical(expression: Expression, simplify: Simplifier) -> Iterator[Expression]:
    """Forms with a parameter written through a square root that holds it: a − 2√a + 1 as (√a − 1)²."""
    halves = [power for power in expression.atoms(sympy.Pow) if power.exp.is_Rational and power.exp.q == 2]
    for radicand in sorted({power.base for power in halves}, key=str)[:2]:
        root = sympy.Dummy()
        back = {root: sympy.sqrt(radicand)}
        hidden = expression.xreplace({power: root ** (2 * power.exp) for power in halves if power.base == radicand})
        for symbol in sorted(radicand.free_symbols, key=str)[:4]:
            if not (slope := radicand.diff(symbol)).has(symbol):
                plain = hidden.xreplace({symbol: (root**2 - radicand.xreplace({symbol: 0})) / slope})
                found = factored(plain, lambda part, back=back: simplify.workspace.typical_sign(part.xreplace(back)))  # type: ignore[misc]
                yield found.xreplace(back)


def without_lambert(margin: Expression, simplify: Simplifier) -> Expression:
    """A product of the same sign, with each factor W(z) − c turned into z − c e^c, since W rises."""
    if not margin.has(sympy.LambertW):
        return margin
    factors, unknown = [], sympy.Dummy()
    for base, power in (
        one.as_base_exp() for one in sympy.Mul.make_args(factored(margin, simplify.workspace.typical_sign))
    ):
        kernel = next((one for one in base.atoms(sympy.LambertW) if len(one.args) == 1), None)
        line = base.xreplace({kernel: unknown}) if kernel is not None and power.is_Integer else None
        if kernel is not None and line is not None and not (slope := line.diff(unknown)).has(unknown):
            level = simplify(-line.xreplace({unknown: 0}) / slope)
            if simplify.sign(level + 1) == 1:
                base = slope * _excess(kernel.args[0], level * sympy.exp(level), simplify)
        factors.append(base**power)
    return sympy.Mul(*factors)


def _excess(first: Expression, second: Expression, simplify: Simplifier) -> Expression:
    """Of the sign of first − second. Where their ratio is e^x times a number, that is the sign of its logarithm."""
    if simplify.sign(first) == simplify.sign(second) == 1:
        number, rest = sympy.powsimp(first / second, combine="exp").as_coeff_Mul()
        if isinstance(rest, sympy.exp):
            return rest.args[0] + sympy.log(number)
    return first - second
