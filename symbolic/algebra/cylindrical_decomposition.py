"""Proofs that some polynomials are never all positive while their unknowns are.

The points at which they are all positive form an open set. So a proof may pass over every set of lower dimension,
and needs only rational sample points.
"""

from __future__ import annotations

import functools
import itertools
import random
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import flint

Polynomial: TypeAlias = flint.fmpq_mpoly

_TRIAL_POINTS = 120  # A point at which all are positive ends the matter, and is far cheaper than a proof.
# This and the limits below bound the work of one proof, which grows steeply with each.
_MOST_SUBSTITUTED_TERMS = 12_000
_MOST_TERMS = 4_000
_MOST_FACTORED = 120
_MOST_PROJECTED = 30
_MOST_PROJECTED_TERMS = 60
_MOST_CELLS = 600


class Product(NamedTuple):
    """Says that `sign` times the product of the irreducible `factors` is positive."""

    sign: int
    factors: tuple[Polynomial, ...]


class _OutOfBudget(Exception):
    pass


def is_empty(polynomials: Sequence[Polynomial]) -> bool:
    """True if it is proved that no positive unknowns make every polynomial positive. False proves nothing.

    >>> x, y = flint.fmpq_mpoly_ctx.get(("x", 2), "lex").gens()
    >>> is_empty([1 - x, 1 - y, x * y - 1]), is_empty([1 - x, x * y - 1])
    (True, False)
    """
    if any(polynomial.is_zero() for polynomial in polynomials):
        return True
    polynomials = sorted(polynomials, key=len)
    if not polynomials or any(_holds_at(polynomials, one) for one in _trial_points(polynomials[0].context().nvars())):
        return False
    products = _settled(map(_product, polynomials))
    if products is None:
        return True
    for proof, effort in ((_by_substitution, _MOST_SUBSTITUTED_TERMS), (_by_cells, _MOST_CELLS)):
        try:
            if proof(products, iter(range(effort))):
                return True
        except _OutOfBudget:
            continue
    return False


def substituted(polynomial: Polynomial, place: int, above: Polynomial, below: Polynomial) -> Polynomial:
    """The polynomial with above/below for one unknown, times the power of `below` that clears it."""
    parts = _coefficients(polynomial, place)
    degree = len(parts) - 1
    if len(polynomial) * max(len(above), len(below)) ** degree > 100 * _MOST_TERMS:
        raise OverflowError
    found = sum((part * above**power * below ** (degree - power) for power, part in enumerate(parts)), 0 * above)
    if len(found) > _MOST_TERMS:
        raise OverflowError
    return found


def _spend(budget: Iterator[int], amount: int = 1) -> None:
    if next(itertools.islice(budget, amount - 1, None), None) is None:
        raise _OutOfBudget


@functools.cache
def _trial_points(count: int) -> list[list[flint.fmpq]]:
    chance = random.Random(1975)
    return [
        [flint.fmpq(int(2 ** (12 + spread * (2 * chance.random() - 1))), 4096) for _ in range(count)]
        for spread in (1, 3, 8) * (_TRIAL_POINTS // 3)
    ]


def _holds_at(polynomials: Sequence[Polynomial], point: Sequence[flint.fmpq]) -> bool:
    return all(polynomial(*point) > 0 for polynomial in polynomials)


def _plain_sign(polynomial: Polynomial) -> int:
    """1 or -1 if all coefficients have that sign, and otherwise 0."""
    numbers = polynomial.coeffs()
    return 0 if not numbers else 1 if min(numbers) > 0 else -1 if max(numbers) < 0 else 0


def _product(polynomial: Polynomial) -> Product:
    if sign := _plain_sign(polynomial):
        return Product(sign, ())
    if len(polynomial) > _MOST_FACTORED:
        return Product(1, (polynomial,))
    constant, parts = polynomial.factor()
    factors = tuple(part for part, power in parts if power % 2 and not _plain_sign(part))
    return Product(1 if constant > 0 else -1, factors)


def _settled(products: Iterable[Product]) -> list[Product] | None:
    """With each factor whose sign is given taken out of the other products; None if they contradict one another."""
    pending, given = list(products), []
    while single := next((product for product in pending if len(product.factors) == 1), None):
        (known,) = single.factors
        given.append(single)
        pending = [
            Product(sign * single.sign, tuple(one for one in factors if one != known))
            if known in factors
            else Product(sign, factors)
            for sign, factors in pending
        ]
    if any(sign < 0 and not factors for sign, factors in pending):
        return None
    return given + [product for product in pending if product.factors]


def _coefficients(polynomial: Polynomial, place: int) -> list[Polynomial]:
    """Those of one unknown's powers, from the constant up."""
    parts, unknown = [], polynomial.context().gens()[place]
    for _ in range(int(polynomial.degrees()[place])):
        parts.append(polynomial.subs({place: 0}))
        polynomial = (polynomial - parts[-1]) / unknown
    return [*parts, polynomial]


def _by_substitution(products: list[Product] | None, budget: Iterator[int]) -> bool:
    """A condition that bounds one unknown is met by writing that unknown through a new positive one.

    The proof ends when a polynomial is left with negative coefficients only.
    """
    if not products:
        return products is None
    _spend(budget, 400 + sum(len(factor) for product in products for factor in product.factors))
    bounds = sorted(_bounds(products), key=lambda bound: bound[0])
    for _, used, place, above, below in bounds[:3]:
        try:
            others = [
                [_product(substituted(factor, place, above, below)) for factor in factors] + [Product(sign, ())]
                for position, (sign, factors) in enumerate(products)
                if position != used
            ]
        except OverflowError:
            continue
        if _by_substitution(_settled(map(_multiplied, others)), budget):
            return True
    open_factors = [factor for _, factors in products if len(factors) > 1 for factor in factors]
    if bounds or not open_factors:
        return False
    factor = min(open_factors, key=len)
    return all(_by_substitution(_settled([Product(sign, (factor,)), *products]), budget) for sign in (1, -1))


def _multiplied(parts: Sequence[Product]) -> Product:
    sign, factors = 1, list[Polynomial]()
    for part in parts:
        sign *= part.sign
        for factor in part.factors:
            factors = [one for one in factors if one != factor] if factor in factors else [*factors, factor]
    return Product(sign, tuple(factors))


def _bounds(products: Sequence[Product]) -> Iterator[tuple[tuple[int, ...], int, int, Polynomial, Polynomial]]:
    """The effort, the condition, the unknown that it bounds, and the quotient that then stands for the unknown."""
    for position, (sign, factors) in enumerate(products):
        for place, degree in enumerate(factors[0].degrees() if len(factors) == 1 else ()):
            if degree != 1:
                continue
            constant, slope = _coefficients(sign * factors[0], place)
            new = slope.context().gens()[place]
            degrees = [int(one.degrees()[place]) for product in products for one in product.factors]
            effort = (len(factors[0]), sum(degrees) == 1, max(degrees), len(slope))
            if (_plain_sign(slope), _plain_sign(constant)) == (1, -1):
                yield (*effort, 0), position, place, -constant * (1 + new), slope
            elif (_plain_sign(slope), _plain_sign(constant)) == (-1, 1):
                yield (*effort, 1), position, place, constant, -slope * (1 + new)


def _without_scales(products: Sequence[Product]) -> list[Product] | None:
    """Unknowns that a change of units can make 1 are set to 1, as when a model is made dimensionless."""
    factors = [factor for product in products for factor in product.factors]
    steps = [
        [int(power - first) for power, first in zip(powers, factor.monomial(0), strict=True)]
        for factor in factors
        for powers in factor.monoms()[1:]
    ]
    echelon, _, rank = flint.fmpz_mat(steps).rref()
    needed = {next(place for place, entry in enumerate(row) if entry) for row in echelon.tolist()[:rank]}
    ones = {place: 1 for place in range(len(steps[0])) if place not in needed}
    return _settled(
        _multiplied([Product(sign, ()), *(_product(factor.subs(ones)) for factor in factors)])
        for sign, factors in products
    )


def _by_cells(products: list[Product] | None, budget: Iterator[int]) -> bool:
    """Collins's cylindrical decomposition, for the cells of full dimension only."""
    if any(len(factor) > _MOST_PROJECTED_TERMS for product in products or () for factor in product.factors):
        return False
    products = products and _without_scales(products)
    if not products:
        return products is None
    levels: list[tuple[int, list[Polynomial]]] = []
    factors = _distinct(factor for product in products for factor in product.factors)
    while factors:
        columns = enumerate(zip(*(factor.degrees() for factor in factors), strict=True))
        place = min((max(degrees), sum(map(bool, degrees)), place) for place, degrees in columns if any(degrees))[2]
        own = [factor for factor in factors if factor.degrees()[place]]
        levels.insert(0, (place, own))
        factors = _distinct([*(factor for factor in factors if not factor.degrees()[place]), *_projection(own, place)])
        if len(factors) > _MOST_PROJECTED:
            raise _OutOfBudget
    return not _has_point(products, levels, budget)


def _distinct(polynomials: Iterable[Polynomial]) -> list[Polynomial]:
    return list({str(polynomial): polynomial for polynomial in polynomials}.values())


def _projection(factors: Sequence[Polynomial], place: int) -> Iterator[Polynomial]:
    """Polynomials in the other unknowns. While none is 0, the positive roots in this one keep their number."""
    if any(len(one) > _MOST_PROJECTED_TERMS or len(one) * one.degrees()[place] ** 2 > 400 for one in factors):
        raise _OutOfBudget
    parts = [_coefficients(factor, place) for factor in factors]
    for shadow in itertools.chain(
        (own[end] for own in parts for end in (0, -1)),
        (factor.discriminant(place) for factor in factors if factor.degrees()[place] > 1),
        (first.resultant(second, place) for first, second in itertools.combinations(factors, 2)),
    ):
        if not _plain_sign(shadow):
            if len(shadow) > 3 * _MOST_FACTORED:
                raise _OutOfBudget
            yield from (part for part, _ in shadow.factor()[1] if not _plain_sign(part))


def _has_point(
    products: Sequence[Product],
    levels: Sequence[tuple[int, list[Polynomial]]],
    budget: Iterator[int],
    point: dict[int, flint.fmpq] | None = None,
) -> bool:
    if not levels:
        return True
    point = point or dict.fromkeys(range(levels[0][1][0].context().nvars()), flint.fmpq(1))
    (place, factors), later = levels[0], {place for place, _ in levels[1:]}
    decided = [
        product for product in products if not any(one.degrees()[other] for one in product.factors for other in later)
    ]
    others = [product for product in products if all(product is not one for one in decided)]
    held = {other: value for other, value in point.items() if other != place}
    for value in _between_roots([_univariate(factor.subs(held), place) for factor in factors]):
        _spend(budget)
        values = list((point | {place: value}).values())
        if all(_is_met(product, values) for product in decided) and _has_point(
            others, levels[1:], budget, point | {place: value}
        ):
            return True
    return False


def _is_met(product: Product, values: Sequence[flint.fmpq]) -> bool:
    return (product.sign < 0) == bool(sum(factor(*values) < 0 for factor in product.factors) % 2)


def _univariate(polynomial: Polynomial, place: int) -> flint.fmpq_poly:
    numbers = {int(powers[place]): number for powers, number in polynomial.terms()}
    return flint.fmpq_poly([numbers.get(power, 0) for power in range(max(numbers, default=0) + 1)])


def _between_roots(polynomials: Sequence[flint.fmpq_poly]) -> Iterator[flint.fmpq]:
    """A rational number in each interval into which the positive roots cut the positive axis."""
    if all(polynomial.degree() <= 1 for polynomial in polynomials):
        roots = {-polynomial[0] / polynomial[1] for polynomial in polynomials if polynomial.degree() == 1}
        spans = [(root, root) for root in roots]
    else:
        whole = flint.fmpq_poly([1])
        for polynomial in polynomials:
            whole *= polynomial
        if whole.is_zero() or whole.degree() > 80:
            raise _OutOfBudget
        balls = [root.real for root, _ in (whole / whole.gcd(whole.derivative())).complex_roots() if root.imag == 0]
        spans = [(_exact(ball.mid()) - _exact(ball.rad()), _exact(ball.mid()) + _exact(ball.rad())) for ball in balls]
    low = flint.fmpq(0)
    for start, end in sorted(span for span in spans if span[1] > 0):
        if start <= low:
            raise _OutOfBudget
        unit = flint.fmpq(1, 2 ** int((2 / (start - low)).ceil()).bit_length())
        yield ((low + start) / 2 / unit).floor() * unit
        low = end
    yield flint.fmpq(low.floor() + 1)


def _exact(number: flint.arb) -> flint.fmpq:
    mantissa, exponent = number.man_exp()
    return flint.fmpq(mantissa) * flint.fmpq(2) ** int(exponent)
