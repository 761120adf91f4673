"""Equations in positive unknowns, reduced by eliminating each unknown in which one of them is linear."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy

from symbolic.algebra.cylindrical_decomposition import substituted
from symbolic.algebra.regions import within_range
from symbolic.algebra.ring import Polynomial, Ring
from symbolic.algebra.tidy import Sign, factored_quotient
from symbolic.errors import Singular, TooLarge
from symbolic.models.signs import Bounds
from symbolic.notation.types import Expression

_MOST_CASES = 200  # Each factor that can vanish doubles the cases, so this stops an elimination that branches wildly.


class Step(NamedTuple):
    """One elimination: `unknown` is above/below, which rests only on unknowns that are eliminated later or never."""

    unknown: sympy.Symbol
    ring: Ring
    above: Polynomial
    below: Polynomial

    def formula(self, sign: Sign) -> Expression:
        """The unknown's formula, with each factor turned so that `sign` finds it positive."""
        return factored_quotient(self.ring, self.above, self.below, sign)


class Reduced(NamedTuple):
    """One case of a solution. The `open` unknowns make each of `remaining` 0, or are free if too few remain.

    The unknowns of the `steps` are then positive exactly when each of `positive` is. None of `nonzero` may vanish.
    """

    ring: Ring
    open: tuple[sympy.Symbol, ...]
    remaining: tuple[Polynomial, ...]
    positive: tuple[Polynomial, ...] = ()
    nonzero: tuple[Polynomial, ...] = ()
    steps: tuple[Step, ...] = ()
    waiting: tuple[Polynomial, ...] = ()  # Equations that are taken up once the others give no further step.


class Reducer:
    """Solves equations in positive unknowns as far as linear steps go.

    bounds   gives the range of a parameter, of an unknown, or of a part such as exp(−x)
    numbers  feedback numbers with their formulas. They are further unknowns, and are eliminated last
    sums     names in the equations, with the sums that they stand for
    late     unknowns that are better kept than others
    met      is told of each equation that is solved or found impossible
    """

    def __init__(
        self,
        bounds: Callable[[Expression], Bounds],
        numbers: Mapping[sympy.Symbol, Expression] = {},
        sums: Mapping[sympy.Symbol, Expression] = {},
        met: Callable[[Ring, Polynomial, Sequence[sympy.Symbol]], object] | None = None,
        late: Collection[sympy.Symbol] = (),
    ) -> None:
        self.bounds, self.numbers, self.sums, self.met = functools.cache(bounds), numbers, sums, met
        self.late, self._budget = late, iter(range(_MOST_CASES))

    def start(self, expressions: Collection[Expression], unknowns: Sequence[sympy.Symbol]) -> Reduced:
        """The case that all the expressions are 0 with no divisor 0, before anything is eliminated."""
        definitions, unknowns = [symbol - body for symbol, body in self.numbers.items()], (*unknowns, *self.numbers)
        powers = sympy.Tuple(*expressions, *definitions).atoms(sympy.Pow)
        divisors = sorted({one.base for one in powers if one.exp.is_negative and one.base.has(*unknowns)}, key=str)
        ring = Ring([*expressions, *definitions, *divisors, *self.sums.values()], unknowns, quotients=True)
        equations, nonzero, waiting = (
            tuple(ring.quotient(one)[0] for one in group) for group in (expressions, divisors, definitions)
        )
        return Reduced(ring, unknowns, equations, (), nonzero, (), waiting)

    def cases(self, expressions: Collection[Expression], unknowns: Sequence[sympy.Symbol]) -> list[Reduced]:
        """Every solution, at general values of the parameters."""
        try:
            return self.continued(self.start(expressions, unknowns))
        except Singular:
            return []

    def continued(self, case: Reduced) -> list[Reduced]:
        """The cases that are left when every further step has been taken from one."""
        try:
            return list(self._cases(case))
        except OverflowError:
            raise TooLarge("the equations grow too long") from None

    def sign(self, ring: Ring, polynomial: Polynomial) -> int | None:
        """1, 0 or −1 if its coefficients prove that, as it stands or with its sums written out."""
        try:
            sign = self._sign(ring, polynomial)
            return self._sign(ring, self.written_out(ring, polynomial)) if sign is None and self.sums else sign
        except OverflowError:
            return None

    def written_out(self, ring: Ring, polynomial: Polynomial) -> Polynomial:
        """A polynomial with its sums in place of their names, times a positive number if they have divisors."""
        for place in _places(polynomial):
            body = self.sums.get(ring.generators[place])
            if body is not None and set(Ring([body], quotients=True).generators) <= set(ring.generators):
                above, below = ring.quotient(body)
                if self._sign(ring, below) == 1:
                    polynomial = substituted(polynomial, place, above, below)
        return polynomial

    def _sign(self, ring: Ring, polynomial: Polynomial) -> int | None:
        if polynomial.is_zero():
            return 0
        used = [(place, self.bounds(ring.generators[place])) for place in _places(polynomial)]
        if any(bounds == (None, None) for _, bounds in used):
            return None
        is_plain = all(low is not None and low >= 0 for _, (low, _) in used)
        if not is_plain or _sign_of_terms(polynomial) is None:
            for place, bounds in used:
                (polynomial,) = within_range([polynomial], place, bounds)
        return _sign_of_terms(polynomial)

    def _doubtful(self, ring: Ring, polynomial: Polynomial) -> tuple[int, list[tuple[Polynomial, int]]]:
        """The sign of all the factors that have a known one, and the other factors with their powers."""
        if sign := self.sign(ring, polynomial):
            return sign, []
        number, parts = polynomial.factor()
        sign, others = 1 if number > 0 else -1, []
        for part, power in parts:
            own = self.sign(ring, part)
            sign *= (own or 1) ** int(power)
            others += [] if own else [(part, int(power))]
        return sign, others

    def _tidied(self, case: Reduced) -> Reduced | None:
        """With only the doubtful factors of what must be positive or not 0; None if that cannot be."""
        if any(one.is_zero() for one in (*case.positive, *case.nonzero)):
            return None
        positive, nonzero = list[Polynomial](), list[Polynomial]()
        for place, polynomial in enumerate((*case.positive, *case.nonzero)):
            sign, parts = self._doubtful(case.ring, polynomial)
            nonzero += [part for part, _ in parts if part not in nonzero and _holds(case, part)]
            margin = sign * functools.reduce(Polynomial.__mul__, (one for one, k in parts if k % 2), case.ring.one)
            if place < len(case.positive) and not margin.is_one() and margin not in positive:
                if margin.is_constant() or -margin in positive:
                    return None
                positive.append(margin)
        return case._replace(positive=tuple(positive), nonzero=tuple(nonzero))

    def _cases(self, given: Reduced) -> Iterator[Reduced]:
        if next(self._budget, None) is None:
            raise TooLarge("there are too many cases")
        if (case := self._tidied(given)) is None:
            return
        equations = [one for one in case.remaining if self.sign(case.ring, one) != 0]
        options = [
            [part for part, _ in self._doubtful(case.ring, one)[1] if _holds(case, part) and part not in case.nonzero]
            for one in equations
        ]
        if self.met and sum(not factors for factors in options) <= 1 and len(options) <= len(case.open):
            for one in equations:
                self.met(case.ring, one, case.open)
        if not all(options):
            return
        if split := next((factors for factors in options if len(factors) > 1), None):
            others = [one for one, factors in zip(equations, options, strict=True) if factors is not split]
            for place, factor in enumerate(split):
                nonzero = (*case.nonzero, *split[:place])
                yield from self._cases(case._replace(remaining=(factor, *others), nonzero=nonzero))
            return
        equations = [factors[0] for place, factors in enumerate(options) if factors not in options[:place]]
        yield from self._pivoted(case._replace(remaining=tuple(equations)))

    def _pivoted(self, case: Reduced) -> Iterator[Reduced]:
        pivots = [
            (equation, unknown)
            for equation in case.remaining
            for unknown in case.open
            if equation.degrees()[case.ring.generators.index(unknown)] == 1
            and not (case.waiting and unknown in self.numbers)
            and not any(part != unknown and part.has(unknown) for part in _generators(case.ring, equation))
        ]
        if not pivots and len(case.remaining) > 1 and (undone := _by_logarithm(case)):
            yield from self._cases(undone)
            return
        if not pivots:
            taken_up = case._replace(remaining=(*case.remaining, *case.waiting), waiting=())
            yield from self._cases(taken_up) if case.waiting else [case]
            return
        equation, unknown = min(pivots, key=lambda pivot: self._cost(case, *pivot))
        slope, level = _linear_parts(case.ring, equation, unknown)
        solved = _solved(case, equation, slope, level)
        with contextlib.suppress(Singular):
            yield from self._cases(_with_step(solved, Step(unknown, case.ring, -level, slope)))
        if self._may_vanish(case, slope):  # Dividing by the slope lost the case in which it is 0.
            yield from self._cases(case._replace(remaining=(slope, level, *solved.remaining)))

    def _may_vanish(self, case: Reduced, slope: Polynomial) -> bool:
        parts = self._doubtful(case.ring, slope)[1] if _holds(case, slope) else []
        return any(_holds(case, part) and part not in case.nonzero for part, _ in parts)

    def _cost(self, case: Reduced, equation: Polynomial, unknown: sympy.Symbol) -> tuple[int, ...]:
        """Best is a step that is plainly positive and changes few other equations, as a person would choose."""
        ring, place = case.ring, case.ring.generators.index(unknown)
        slope, level = _linear_parts(ring, equation, unknown)
        others = [one.degrees()[place] for one in case.remaining if one is not equation]
        is_alone = not _holds(case, slope) and not _holds(case, level)
        is_inside = any(one != unknown and one.has(unknown) for one in ring.generators)
        signs = self.sign(ring, slope), self.sign(ring, level)
        return (
            unknown in self.numbers,
            not is_alone,
            unknown in self.late and not any(one in self.late for one in _generators(ring, equation) if one != unknown),
            not signs[0] and _holds(case, slope),
            not all(signs),
            any(
                not one.free_symbols.isdisjoint(set(case.open) - set(self.numbers)) for one in _generators(ring, slope)
            ),
            is_inside,
            int(sum(others)) * sum(one in case.open for one in _generators(ring, equation)),
            -place,
            len(equation),
        )


def _places(polynomial: Polynomial) -> list[int]:
    return [place for place, degree in enumerate(polynomial.degrees()) if degree > 0]


def _generators(ring: Ring, polynomial: Polynomial) -> list[Expression]:
    return [ring.generators[place] for place in _places(polynomial)]


def _holds(case: Reduced, polynomial: Polynomial) -> bool:
    """Whether it has an open unknown in it."""
    return any(not one.free_symbols.isdisjoint(case.open) for one in _generators(case.ring, polynomial))


def _sign_of_terms(polynomial: Polynomial) -> int | None:
    numbers = polynomial.coeffs()
    return 1 if min(numbers) > 0 else -1 if max(numbers) < 0 else None


def _linear_parts(ring: Ring, equation: Polynomial, unknown: sympy.Symbol) -> tuple[Polynomial, Polynomial]:
    place = ring.generators.index(unknown)
    return equation.derivative(place), equation.subs({place: 0})


def _solved(case: Reduced, equation: Polynomial, slope: Polynomial, level: Polynomial) -> Reduced:
    """The case without the equation slope·u + level = 0, and with the condition that its root is positive."""
    others = tuple(one for one in case.remaining if one is not equation)
    return case._replace(remaining=others, positive=(*case.positive, -level * slope))


def without_linear(case: Reduced) -> Reduced:
    """A case with no parameters, after the steps that need no choice: those of its equations of degree 1."""
    while (equation := next((one for one in case.remaining if one.total_degree() == 1), None)) is not None:
        unknown = _generators(case.ring, equation)[-1]
        slope, level = _linear_parts(case.ring, equation, unknown)
        solved = _solved(case, equation, slope, level)
        case = _with_step(solved, Step(unknown, case.ring, -level / slope, case.ring.one))
    return case


def _by_logarithm(case: Reduced) -> Reduced | None:
    """The case after a step that solves a·e^(cu) + b = 0 for u, if one equation has no other unknown."""
    for equation in case.remaining:
        parts = [one for one in _generators(case.ring, equation) if one.has(*case.open)]
        if len(parts) != 1 or not isinstance(kernel := parts[0], sympy.exp):
            continue
        unknown = next(one for one in case.open if kernel.has(one))
        rate = kernel.exp / unknown
        if rate.has(*case.open) or equation.degrees()[case.ring.generators.index(kernel)] != 1:
            continue
        slope, level = _linear_parts(case.ring, equation, kernel)
        value = sympy.log(factored_quotient(case.ring, -level, slope, lambda _: None)) / rate
        ring = Ring([value], quotients=True)
        solved = _solved(case, equation, slope, level)
        return _with_step(solved, Step(unknown, ring, *ring.quotient(value)), [value])
    return None


def _with_step(case: Reduced, step: Step, positive_too: Sequence[Expression] = ()) -> Reduced:
    """The case with one unknown replaced everywhere. Inside or by a part such as exp(−x), that takes a new ring."""
    ring, place = case.ring, case.ring.generators.index(step.unknown)
    left, steps = tuple(one for one in case.open if one != step.unknown), (*case.steps, step)
    groups = (case.remaining, case.positive, case.nonzero, case.waiting)
    parts = {part for group in groups for one in group for part in _generators(ring, one)}
    if step.ring is not ring or any(part != step.unknown and part.has(step.unknown) for part in parts):
        swap = {step.unknown: step.formula(lambda _: None)}
        written = [[ring.expression(one).xreplace(swap) for one in group] for group in groups]
        written[1] += positive_too
        ring = Ring([one for group in written for one in group], left, quotients=True)
        remaining, positive, nonzero, waiting = (tuple(ring.quotient(one)[0] for one in group) for group in written)
        margins = tuple(above * ring.quotient(one)[1] for above, one in zip(positive, written[1], strict=True))
        return Reduced(ring, left, remaining, margins, nonzero, steps, waiting)

    def put(polynomial: Polynomial, *, keeps_sign: bool = False) -> Polynomial:
        if (degree := polynomial.degrees()[place]) <= 0:
            return polynomial
        return substituted(polynomial, place, step.above, step.below) * step.below ** int(keeps_sign and degree % 2)

    margins = tuple(put(one, keeps_sign=True) for one in case.positive)
    remaining, nonzero, waiting = (tuple(map(put, group)) for group in (case.remaining, case.nonzero, case.waiting))
    return Reduced(ring, left, remaining, margins, nonzero, steps, waiting)
