"""The value of an expression: exactly where it is rational, and in mpmath at the current precision."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache

import mpmath
import sympy

from symbolic import limits
from symbolic.errors import Undefined
from symbolic.notation.precision import exclusive, mp
from symbolic.notation.types import Expression, Floats, Scalar, Value

Values = Mapping[sympy.Symbol, Scalar]

_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_LARGEST_EXPONENT = 10**15


def to_mpf(value: Scalar) -> Scalar:
    """A number of any kind, rounded to the current precision."""
    if type(value) is Fraction:
        rounded = mpmath.libmp.from_rational(value.numerator, value.denominator, mp.prec, "n")
        return mp.make_mpf(rounded)
    if isinstance(value, sympy.Rational):
        return mp.mpf(value.p) / value.q
    return mp.mpmathify(value)


def to_mpmath(value: Floats) -> Value:
    """A float, an array or nested lists of them, as mpmath numbers."""
    value = value.tolist() if hasattr(value, "tolist") else value
    return [to_mpmath(entry) for entry in value] if isinstance(value, list | tuple) else mp.mpf(float(value))


def to_fraction(value: Scalar) -> Fraction:
    """The exact value of a rational or of a binary floating-point number."""
    if type(value) is Fraction:
        return value
    if hasattr(value, "_mpf_") and not isinstance(value, sympy.Basic):
        return Fraction(*map(int, mpmath.libmp.to_rational(value._mpf_)))
    return Fraction(int(value.p), int(value.q)) if isinstance(value, sympy.Rational) else Fraction(value)


def is_real(value: Scalar) -> bool:
    """Whether a number is of a real type."""
    return not hasattr(value, "_mpc_")


def _real(value: Scalar) -> Scalar:
    if not is_real(value):
        raise Undefined("a comparison meets a number that is not real")
    return value


def _moderate(value: Scalar) -> Scalar:
    if abs(value) > _LARGEST_EXPONENT:
        raise Undefined("a power is too large to work out")
    return value


def _power(base: Scalar, exponent: Scalar) -> Scalar:
    if base and abs(exponent) > 1:
        _moderate(exponent * mp.mag(base))
    return base**exponent


def _logarithm(value: Scalar) -> Scalar:
    if not value:
        raise Undefined("it takes the logarithm of zero")
    return mp.log(value)


_FUNCTIONS: dict[type, Callable[..., Scalar]] = {
    sympy.exp: lambda value: mp.exp(_moderate(value)),
    sympy.log: _logarithm,
    sympy.Abs: abs,
    sympy.sign: mp.sign,
    sympy.re: mp.re,
    sympy.im: mp.im,
    sympy.sin: lambda value: mp.sin(_moderate(value)),
    sympy.cos: lambda value: mp.cos(_moderate(value)),
    sympy.tan: lambda value: mp.tan(_moderate(value)),
    sympy.tanh: lambda value: mp.tanh(_moderate(value)),
    sympy.erfc: mp.erfc,
    sympy.Heaviside: lambda value, middle: middle if value == 0 else mp.mpf(_real(value) > 0),
    sympy.LambertW: lambda value, branch=0: mp.lambertw(value, int(branch)),
    sympy.Min: lambda *values: min(map(_real, values)),
    sympy.Max: lambda *values: max(map(_real, values)),
    sympy.Pow: _power,
    sympy.Eq: lambda left, right: mp.almosteq(left, right, mp.mpf(2) ** (-mp.prec * 3 // 4)),
}
_CONSTANTS = {sympy.E: mp.e, sympy.pi: mp.pi, sympy.I: mp.j}


@lru_cache(maxsize=200_000)
def _compiled(expression: Expression) -> Callable[[Values], Scalar]:
    if expression.is_Symbol:
        return operator.itemgetter(expression)
    if expression.is_Rational:
        return lambda _: to_mpf(expression)
    if expression in _CONSTANTS:
        return lambda _: +_CONSTANTS[expression]
    if isinstance(expression, sympy.logic.boolalg.BooleanAtom):
        return lambda _: bool(expression)
    parts = [_compiled(part) for part in expression.args]
    if expression.is_Add:
        return lambda values: mp.fsum([part(values) for part in parts])
    if expression.is_Mul:
        return lambda values: math.prod([part(values) for part in parts[1:]], start=parts[0](values))
    if expression.is_Pow and expression.exp.is_Integer:
        whole = int(expression.exp)
        return lambda values: parts[0](values) ** whole
    if expression.is_Relational and expression.rel_op in _RELATIONS:
        compare = _RELATIONS[expression.rel_op]
        return lambda values: compare(_real(parts[0](values)), _real(parts[1](values)))
    if isinstance(expression, sympy.And | sympy.Or):
        join = all if isinstance(expression, sympy.And) else any
        return lambda values: join(_is_true(part, values) for part in parts)
    if expression.func not in _FUNCTIONS:
        raise Undefined(f"{expression.func.__name__} cannot be evaluated")
    function = _FUNCTIONS[expression.func]
    return lambda values: function(*[part(values) for part in parts])


def _is_true(condition: Callable[[Values], Scalar], values: Values) -> bool:
    """One of several inequalities may compare numbers that are real only when the others hold."""
    try:
        return bool(condition(values))
    except (Undefined, ZeroDivisionError):
        return False


def evaluate(expression: Expression, values: Values) -> Value:
    """The value in mpmath. A tuple becomes a list, and a matrix a list of rows."""
    if isinstance(expression, sympy.Tuple):
        return [evaluate(part, values) for part in expression]
    if expression.is_Matrix:
        return [[evaluate(entry, values) for entry in row] for row in expression.tolist()]
    try:
        return _compiled(expression)(values)
    except ZeroDivisionError:
        raise Undefined("it divides by zero") from None


def can_evaluate(expression: Expression) -> bool:
    """Whether an expression has only functions that can be evaluated."""
    try:
        _compiled(expression)
    except Undefined:
        return False
    return True


def exact(expression: Expression, values: Mapping[sympy.Symbol, Fraction]) -> Fraction | None:
    """The exact value, or None if it is not plainly a rational number of moderate size."""
    if expression.is_Symbol:
        return values.get(expression)
    if expression.is_Rational:
        return to_fraction(expression)
    if not (expression.is_Add or expression.is_Mul or expression.is_Pow):
        return None
    parts: list[Value] = [exact(part, values) for part in expression.args]
    if any(part is None for part in parts):
        return None
    if not expression.is_Pow:
        return sum(parts, Fraction(0)) if expression.is_Add else math.prod(parts, start=Fraction(1))
    base, exponent = parts
    if base == 0 and exponent < 0:
        raise Undefined("it divides by zero")
    size = abs(exponent) * max(abs(base.numerator), base.denominator).bit_length()
    return base ** int(exponent) if exponent.denominator == 1 and size <= limits.NUMBER_BITS else None


@exclusive
def value_at(expression: Expression, values: Mapping[sympy.Symbol, Fraction]) -> Scalar:
    """The value at exact parameter values, in mpmath. A rational expression that is zero gives exactly zero."""
    rational = exact(expression, values)
    if rational is not None:
        return to_mpf(rational)
    return evaluate(expression, {symbol: to_mpf(values[symbol]) for symbol in expression.free_symbols})
