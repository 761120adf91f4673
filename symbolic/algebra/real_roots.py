"""All the positive solutions of polynomial equations with rational coefficients, by exact isolation."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import flint
import sympy

from symbolic.algebra.reduction import Reduced, Reducer, without_linear
from symbolic.algebra.ring import Polynomial, Ring
from symbolic.errors import TooLarge
from symbolic.notation.types import Expression

_BITS = 200  # Some 60 digits, so that Newton's method starts well inside its basin.
_MOST_COUPLED = 4  # Unknowns in which no equation is linear.
_MOST_TERMS = 400  # Of a polynomial that goes into a resultant.
Point = dict[sympy.Symbol, flint.fmpq]


def is_rational(case: Reduced) -> bool:
    """Whether no unknown stands inside a part such as exp(−x)."""
    return all(one in case.open or not one.has(*case.open) for one in _generators_of(case))


def constants_of(case: Reduced) -> list[Expression]:
    """The generators of a case that are no unknowns: its parameters, and parts made of them."""
    return [one for one in _generators_of(case) if one not in case.open]


def _generators_of(case: Reduced) -> list[Expression]:
    degrees = zip(*(one.degrees() for one in (case.ring.one, *case.remaining, *case.nonzero)), strict=True)
    return [one for one, own in zip(case.ring.generators, degrees, strict=True) if max(own) > 0]


def positive_solutions(case: Reduced, values: Mapping[Expression, Fraction]) -> list[list[Fraction]] | None:
    """The open unknowns of each solution, to 60 digits, at values of the constants.

    None if the solutions are not isolated there, or the equations are too large.
    """
    given = {case.ring.generators.index(one): flint.fmpq(*value.as_integer_ratio()) for one, value in values.items()}
    ring, places = Ring(case.open, case.open), [case.ring.generators.index(one) for one in case.open]

    def at_values(polynomial: Polynomial) -> Polynomial:
        terms = polynomial.subs(given).terms()
        own = ring.context.from_dict({tuple(powers[place] for place in places): number for powers, number in terms})
        return own if own.is_zero() else own / own.term_content()  # No unknown is 0.

    try:
        start = Reduced(ring, case.open, tuple(map(at_values, case.remaining)), (), tuple(map(at_values, case.nonzero)))
        parts = Reducer(lambda _: (0, None)).continued(without_linear(start))
        points = [point for part in parts for point in _points(part)]
    except TooLarge:
        return None
    return [[Fraction(int(point[one].p), int(point[one].q)) for one in case.open] for point in points]


def _points(case: Reduced) -> Iterator[Point]:
    if len(case.remaining) < len(case.open) or len(case.open) > _MOST_COUPLED:
        raise TooLarge("the solutions cannot be isolated")
    places = [case.ring.generators.index(one) for one in case.open]
    candidates = [_positive_roots(_eliminant(case.remaining, place, places), place) for place in places]
    for numbers in itertools.product(*candidates):
        point = dict(zip(case.open, numbers, strict=True))
        if all(_vanishes(case, one, point) for one in case.remaining) and not any(
            _vanishes(case, one, point) for one in case.nonzero
        ):
            for step in reversed(case.steps):
                point[step.unknown] = _value(case, step.above, point) / _value(case, step.below, point)
            if min(point.values(), default=1) > 0:
                yield point


def _value(case: Reduced, polynomial: Polynomial, point: Point) -> flint.fmpq:
    return polynomial(*(point.get(one, flint.fmpq(0)) for one in case.ring.generators))


def _vanishes(case: Reduced, polynomial: Polynomial, point: Point) -> bool:
    """Whether its terms cancel as far as the roots' digits go."""
    unsigned = case.ring.context.from_dict({powers: abs(number) for powers, number in polynomial.terms()})
    return bool(abs(_value(case, polynomial, point)) * 2 ** (_BITS - 30) <= _value(case, unsigned, point))


def _eliminant(equations: Sequence[Polynomial], kept: int, places: Sequence[int]) -> Polynomial:
    """A polynomial in one unknown that is 0 at every positive solution."""
    for place in (one for one in places if one != kept):
        having = sorted((one for one in equations if one.degrees()[place] > 0), key=lambda one: one.degrees()[place])
        if any(len(one) > _MOST_TERMS for one in having):
            raise TooLarge("the equations grow too long")
        results = (having[0].resultant(other, place) for other in having[1:])
        others = [one for one in equations if one.degrees()[place] <= 0]
        equations = [*others, *(one / one.term_content() for one in results if not one.is_zero())]
    if not equations:
        raise TooLarge("the solutions cannot be isolated")
    return min(equations, key=len)


def _positive_roots(polynomial: Polynomial, place: int) -> list[flint.fmpq]:
    numbers = {int(powers[place]): number for powers, number in polynomial.terms()}
    plain = flint.fmpq_poly([numbers.get(power, 0) for power in range(min(numbers), max(numbers) + 1)])
    with flint.ctx.workprec(_BITS):
        roots = [root.real for root, _ in plain.complex_roots() if root.imag.is_zero()]
        exact = [root.mid().man_exp() for root in roots if root > 0]
    return sorted(mantissa * flint.fmpq(2) ** int(exponent) for mantissa, exponent in exact)
