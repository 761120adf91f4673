"""Formulas applied to power series, in FLINT's ball arithmetic."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

import flint
import sympy

from symbolic.errors import Undefined
from symbolic.notation.evaluation import evaluate, is_real
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Point, Real

Series: TypeAlias = flint.arb_series
OfSeries = Callable[[Sequence[Series]], Series]
_GUARD_BITS = 64  # Carried beyond the working precision, against rounding.


def _leading(series: Series) -> flint.arb:
    coefficients = (coefficient.mid() for coefficient in (series + Series([0])).coeffs())
    return next((coefficient for coefficient in coefficients if coefficient != 0), flint.arb(0))


def _larger(first: Series, second: Series) -> Series:
    return first if _leading(first - second) > 0 else second


_JOINS = {
    sympy.Add: operator.add,
    sympy.Mul: operator.mul,
    sympy.Pow: lambda base, exponent: (base.log() * exponent).exp(),
    sympy.Max: _larger,
    sympy.Min: lambda first, second: -_larger(-first, -second),
}
_FUNCTIONS: dict[type, Callable[[Series], Series]] = {
    sympy.exp: Series.exp,
    sympy.log: Series.log,
    sympy.sin: Series.sin,
    sympy.cos: Series.cos,
    sympy.tan: Series.tan,
    sympy.erfc: Series.erfc,
    sympy.LambertW: Series.lambertw,
    sympy.tanh: lambda series: 1 - 2 / (1 + (2 * series).exp()),
    sympy.Abs: lambda series: _larger(series, -series),
}


@contextmanager
def expanding(terms: int) -> Iterator[None]:
    """Series of up to this many terms, with more bits than mpmath has at present."""
    before, flint.ctx.cap = flint.ctx.cap, terms
    try:
        with flint.ctx.workprec(mp.prec + _GUARD_BITS), mp.extraprec(_GUARD_BITS):
            yield
    except (ValueError, ZeroDivisionError):  # FLINT's answers to a series that starts at a pole.
        raise Undefined("the solution reaches a state at which a rule is not smooth") from None
    finally:
        flint.ctx.cap = before


def series_function(expression: Expression, variables: Sequence[sympy.Symbol], values: Point) -> OfSeries:
    """A function of one series for each variable. At a corner it follows the piece that holds just after 0."""
    if not expression.has(*variables):
        if not is_real(value := evaluate(expression, values)):
            raise Undefined("a rule is not real here")
        constant = Series([flint.arb(value)])
        return lambda _: constant
    if expression.is_Symbol:
        return operator.itemgetter(variables.index(expression))
    parts = [series_function(part, variables, values) for part in expression.args]
    if expression.is_Pow and expression.exp.is_Integer:
        count = int(expression.exp)
        return lambda series: _power(parts[0](series), count)
    if join := _JOINS.get(expression.func):
        return lambda series: functools.reduce(join, [part(series) for part in parts])
    if expression.func not in _FUNCTIONS or len(parts) > 1:
        raise Undefined(f"a rule with {expression.func.__name__} cannot be integrated")
    return lambda series: _FUNCTIONS[expression.func](parts[0](series))


def _power(series: Series, count: int) -> Series:
    if count < 0:
        return 1 / _power(series, -count)
    if count == 1:
        return series
    half = _power(series, count // 2)
    return half * half * series if count % 2 else half * half


class Recurrences:
    """The Taylor coefficients of a solution, one order after another. Each part of the rules keeps its own list."""

    def __init__(self, rules: Sequence[Expression], variables: Sequence[sympy.Symbol], values: Point) -> None:
        self.variables, self.values = variables, values
        self.lists: dict[Expression, list[flint.arb]] = {variable: [] for variable in variables}
        self.program: list[tuple[list[flint.arb], Callable[[int], flint.arb]]] = []
        self.rates = [self._list_of(rule) for rule in rules]

    def solution(self, start: Sequence[Real], terms: int) -> list[flint.arb_poly]:
        """The Taylor polynomial of each variable from a start, to so many terms."""
        states = [self.lists[variable] for variable in self.variables]
        for own in self.lists.values():
            own.clear()
        for own, entry in zip(states, start, strict=True):
            own.append(flint.arb(entry))
        for order in range(terms - 1):
            for own, coefficient in self.program:
                own.append(coefficient(order))
            for own, rate in zip(states, self.rates, strict=True):
                own.append((rate[order] / (order + 1)).mid())
        return [polynomial_of(Series(own)) for own in states]

    def _list_of(self, expression: Expression) -> list[flint.arb]:
        if expression not in self.lists:
            own: list[flint.arb] = []
            self.program.append((own, self._recurrence(expression, own)))
            self.lists[expression] = own
        return self.lists[expression]

    def _recurrence(self, expression: Expression, own: list[flint.arb]) -> Callable[[int], flint.arb]:
        constant, varying = expression.as_independent(*self.variables, as_Add=False)
        if constant != 1 or varying.is_number:
            factor = series_function(constant, (), self.values)(())[0]
            if varying.is_number:
                return lambda order: factor if order == 0 else flint.arb(0)
            scaled = self._list_of(varying)
            return lambda order: factor * scaled[order]
        if expression.is_Add:
            parts = [self._list_of(part) for part in expression.args]
            return lambda order: sum(part[order] for part in parts)
        base, power = expression.as_base_exp()
        if power == -1:
            below = self._list_of(base)
            return lambda order: ((order == 0) - sum(map(operator.mul, below[1:], reversed(own)))) / below[0]
        if expression.is_Mul or (expression.is_Pow and power.is_Integer):
            halves = (
                expression.as_two_terms() if expression.is_Mul else (base ** (power // 2), base ** (power - power // 2))
            )
            first, second = map(self._list_of, halves)
            return lambda _: sum(map(operator.mul, first, reversed(second)))
        function, states = (
            series_function(expression, self.variables, self.values),
            list(map(self._list_of, self.variables)),
        )
        return lambda order: function([Series(state, prec=order + 1) for state in states])[order]


def polynomial_of(series: Series) -> flint.arb_poly:
    """A series as a polynomial. Raises Undefined if a coefficient is not finite."""
    polynomial = flint.arb_poly(series.coeffs())
    if not polynomial(flint.arb(1)).is_finite():
        raise Undefined("the solution reaches a state at which a rule is not smooth")
    return polynomial


def height(polynomial: flint.arb_poly, point: Real) -> Real:
    """The value of a polynomial at a point."""
    return mp.mpf(polynomial(flint.arb(point)).mid())


def reach(polynomial: flint.arb_poly, terms: int, tolerance: Real) -> Real:
    """How far from 0 the last of `terms` terms stay below `tolerance` times the first that is not 0."""
    sizes = polynomial.coeffs()
    first = next((power for power, size in enumerate(sizes) if not size.contains(0)), 0)
    lasts = ((power - first, abs(sizes[power].mid())) for power in range(max(terms - 3, first + 1), len(sizes)))
    bound = flint.arb(tolerance) * abs(sizes[first].mid()) if sizes else 0
    return min((mp.mpf((bound / size).root(gap).mid()) for gap, size in lasts if size > 0), default=mp.inf)
