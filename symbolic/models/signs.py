"""Proofs that a formula keeps one sign for all values strictly inside the parameters' ranges."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import chain

import flint
import sympy

from symbolic.models.model import Model
from symbolic.notation.length import size

Bounds = tuple[Fraction | int | None, Fraction | int | None]
_LONGEST = 200  # Names and numbers. Past this, expanding could take long, and the sign is left undecided.
_MOST_PRODUCTS = 500_000  # Of terms, in one multiplication.
_MARGIN = sympy.Dummy()
Quotient = tuple[flint.fmpq_mpoly, flint.fmpq_mpoly]


class Signs:
    """Variables count as positive, and so do the formulas in `positive`."""

    def __init__(self, model: Model, positive: Iterable[sympy.Expr] = ()) -> None:
        self.model = model
        self.bounds: dict[sympy.Symbol, Bounds] = dict.fromkeys(model.variables, (0, None))
        self.bounds.update({parameter.symbol: parameter.bounds for parameter in model.parameters})
        strict = [model.expand(rule.gts - rule.lts) for rule in model.assumptions]
        self.facts = [model.expand(fact) for fact in (*strict, *positive)]
        self.bounds.update({fact: (0, None) for fact in self.facts if fact.is_Symbol and fact not in self.bounds})
        self._known: dict[sympy.Expr, int | None] = {}

    def of(self, expression: sympy.Expr) -> int | None:
        """1, 0 or -1 where that is proved, and otherwise None."""
        if expression not in self._known:
            self._known[expression] = None  # Ends any circular argument.
            self._known[expression] = self._find(self.model.expand(expression))
        return self._known[expression]

    def _find(self, expression: sympy.Expr) -> int | None:
        if expression.is_number:
            return 1 if expression.is_positive else -1 if expression.is_negative else 0 if expression == 0 else None
        if expression in self.facts or -expression in self.facts:
            return 1 if expression in self.facts else -1
        if expression.is_Symbol:
            low, high = self.bounds.get(expression, (None, None))
            return 1 if low is not None and low >= 0 else -1 if high is not None and high <= 0 else None
        if expression.is_Pow:
            return self._of_power(expression.base, expression.exp)
        if expression.is_Mul:
            return self._of_product(expression)
        if expression.is_Add:
            return self._of_sum(expression)
        return self._of_function(expression)

    def _of_power(self, base: sympy.Expr, exponent: sympy.Expr) -> int | None:
        sign = self.of(base)
        if sign == -1 and exponent.is_Integer:
            return -1 if exponent % 2 else 1
        return 1 if sign == 1 else None

    def _of_product(self, product: sympy.Expr) -> int | None:
        signs = [self.of(factor) for factor in product.args]
        if None in signs:
            return self._by_coefficients(product)
        return 0 if 0 in signs else -1 if signs.count(-1) % 2 else 1

    def _of_sum(self, total: sympy.Expr) -> int | None:
        """The sign that all terms share. Squares may be among them, if some other term is never 0."""
        signs = [self.of(term) for term in total.args]
        sides = {sign or _side_of_square(term) for sign, term in zip(signs, total.args, strict=True)}
        if any(signs) and sides in ({1}, {-1}):
            return sides.pop()
        return self._by_coefficients(total)

    def _of_function(self, call: sympy.Expr) -> int | None:
        if isinstance(call, sympy.exp):
            return 1
        if isinstance(call, sympy.log):
            return self.of(call.args[0] - 1) if self.of(call.args[0]) == 1 else None
        if isinstance(call, sympy.LambertW) and len(call.args) == 2:
            return -1  # The lower branch.
        if isinstance(call, sympy.tanh | sympy.LambertW):
            return self.of(call.args[0])
        if isinstance(call, sympy.Min | sympy.Max):
            signs = {self.of(argument) for argument in call.args}
            return signs.pop() if signs in ({1}, {-1}) else None
        return None

    def _by_coefficients(self, expression: sympy.Expr) -> int | None:
        """Write each bounded quantity through a positive unknown; a polynomial with one-signed coefficients decides."""
        degrees = [abs(part.exp) for part in expression.atoms(sympy.Pow) if part.exp.is_Rational]
        if size(expression) > _LONGEST or len(expression.free_symbols) > 9 or sum(degrees) > 40:
            return None
        bounds = dict(self.bounds)
        opaque = {}
        for part in expression.atoms(sympy.Function, sympy.Pow):
            if not (part.is_Pow and part.exp.is_Integer):
                opaque[part] = sympy.Dummy()
                bounds[opaque[part]] = self.bounds_of(part)
        rational = expression.xreplace(opaque)
        for constant in rational.atoms(sympy.NumberSymbol):
            rational = rational.xreplace({constant: (stand_in := sympy.Dummy())})
            low = Fraction(int(constant * 10**30), 10**30)
            bounds[stand_in] = (low, low + Fraction(1, 10**30))
        bounds[_MARGIN] = (0, None)
        for swap in chain([{}], self._by_facts(rational)):
            if (sign := _sign_of_coefficients(rational, swap, bounds)) is not None:
                return sign
        return None

    def _by_facts(self, expression: sympy.Expr) -> Iterator[dict[sympy.Symbol, sympy.Expr]]:
        """Ways to replace one symbol of a fact by way of that fact's positive margin."""
        for fact in (fact for fact in self.facts if not fact.is_Symbol):
            for symbol in sorted(fact.free_symbols & expression.free_symbols, key=str):
                if (solved := _solved_for(fact, symbol)) and self.of(solved[0]):
                    yield {symbol: solved[1]}

    def bounds_of(self, part: sympy.Expr) -> Bounds:
        """The ends of the range of a symbol, a function or a power; None for no end."""
        if part.is_Symbol:
            low, high = self.bounds.get(part, (None, None))
            return (0, high) if part in self.facts and (low is None or low < 0) else (low, high)
        if isinstance(part, sympy.LambertW):
            return (None, -1) if len(part.args) > 1 else {1: (0, None), -1: (-1, 0)}.get(self.of(part) or 0, (-1, None))
        base, exponent = part.as_base_exp()
        if exponent != 1 and self.of(base) == 1:
            direction = (self.of(base - 1) or 0) * (self.of(exponent) or 0)
            return {1: (1, None), -1: (0, 1), 0: (0, None)}[direction]
        return {1: (0, None), -1: (None, 0)}.get(self.of(part) or 0, (None, None))


def _side_of_square(term: sympy.Expr) -> int | None:
    """The sign of a multiple of a square, wherever it is not 0."""
    number, rest = term.as_coeff_Mul()
    return (1 if number > 0 else -1) if rest.is_Pow and rest.exp.is_even and rest.exp > 0 else None


@lru_cache(maxsize=10_000)
def _solved_for(fact: sympy.Expr, symbol: sympy.Symbol) -> tuple[sympy.Expr, sympy.Expr] | None:
    """If a fact is linear in a symbol: the slope, and the symbol in terms of the fact's value."""
    if size(fact) > _LONGEST or not fact.is_rational_function() or (slope := fact.diff(symbol)).has(symbol):
        return None
    return slope, (_MARGIN - fact.xreplace({symbol: 0})) / slope


def _sign_of_coefficients(
    expression: sympy.Expr, swap: Mapping[sympy.Symbol, sympy.Expr], bounds: Mapping[sympy.Symbol, Bounds]
) -> int | None:
    """The sign of a quotient of polynomials in positive unknowns, if each has coefficients of one sign."""
    symbols = sympy.Tuple(expression, *swap.values()).free_symbols
    ranges = {symbol: bounds.get(symbol, (None, None)) for symbol in symbols}
    count = sum(2 if ends == (None, None) else 1 for ends in ranges.values())
    context = flint.fmpq_mpoly_ctx.get(("x", count or 1), "lex")
    unknowns, one = iter(context.gens()), context.constant(1)
    known = {symbol: _through_positive(ends, unknowns, one) for symbol, ends in ranges.items()}

    def times(first: flint.fmpq_mpoly, second: flint.fmpq_mpoly) -> flint.fmpq_mpoly:
        if len(first) * len(second) > _MOST_PRODUCTS:
            raise OverflowError
        return first * second

    def quotient(part: sympy.Expr) -> Quotient:
        if part.is_Symbol or part.is_Rational:
            return known[part] if part.is_Symbol else (one * flint.fmpq(part.p, part.q), one)
        if part.is_Pow and part.exp.is_Integer:
            above, below = (reduce(times, [side] * abs(int(part.exp))) for side in quotient(part.base))
            return (above, below) if part.exp > 0 else (below, above)
        if not (part.is_Add or part.is_Mul):
            raise ArithmeticError
        above, below = quotient(part.args[0])
        for top, bottom in map(quotient, part.args[1:]):
            if part.is_Mul:
                above, below = times(above, top), times(below, bottom)
            else:
                common = below.gcd(bottom)
                above, below = times(above, bottom / common) + times(top, below / common), times(below, bottom / common)
        return above, below

    try:
        known.update({symbol: quotient(value) for symbol, value in swap.items()})
        above, below = map(_signs, quotient(expression))
    except ArithmeticError:
        return None
    return None if len(above) > 1 or len(below) != 1 else sum(above) * sum(below)


def _signs(polynomial: flint.fmpq_mpoly) -> set[int]:
    numbers = polynomial.coeffs()
    return {1 if end > 0 else -1 for end in (min(numbers), max(numbers))} if numbers else set()


def _through_positive(ends: Bounds, unknowns: Iterator[flint.fmpq_mpoly], one: flint.fmpq_mpoly) -> Quotient:
    low, high = (None if end is None else flint.fmpq(end.numerator, end.denominator) for end in ends)
    unknown = next(unknowns)
    if low is None:
        return (next(unknowns) if high is None else high) - unknown, one
    return (low + unknown, one) if high is None else (low + high * unknown, one + unknown)
