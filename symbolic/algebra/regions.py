"""Proofs that some formulas are never all positive inside the parameters' ranges."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import flint
import sympy

from symbolic.algebra.cylindrical_decomposition import Polynomial, is_empty, substituted
from symbolic.algebra.ring import Ring
from symbolic.algebra.simplifier import Simplifier
from symbolic.errors import Singular, TooLarge
from symbolic.models.signs import Bounds
from symbolic.notation.length import size
from symbolic.notation.types import Expression

_LONGEST = 1_500  # These limits keep one failed proof to a fraction of a second, since a derivation tries hundreds.
_LONGEST_RADICAL = 100
_LONGEST_WITH_LEMMAS = 400
_MOST_TERMS = 2_000
_MOST_UNKNOWNS = 18
_MOST_UNSIGNED = 3


def is_impossible(margins: Iterable[Expression], simplify: Simplifier) -> bool:
    """True if it is proved that the margins are never all positive where the simplifier's facts hold.

    A part such as ln R counts as one more unknown, of which only some inequalities are known. So False proves nothing.
    """
    key = frozenset(margins)
    if key not in simplify.impossible:
        ordered = sorted(map(simplify.model.expand, key), key=sympy.default_sort_key)
        simplify.impossible[key] = any(_is_empty(version, simplify) for version in _versions(ordered, simplify))
    return simplify.impossible[key]


def proved_sign(expression: Expression, simplify: Simplifier) -> int | None:
    """The sign of an expression if it can be proved, though it may still be 0 at exceptional values."""
    if (sign := simplify.sign(expression)) is not None:
        return sign
    return next((sign for sign in (1, -1) if is_impossible([-sign * expression], simplify)), None)


def _versions(margins: list[Expression], simplify: Simplifier) -> Iterator[list[Expression]]:
    """The problem with ever more of what is known, since a small one is quicker to prove."""
    facts = [fact for fact in simplify.signs.facts if size(fact) < 100]
    plain = _with_related(margins, facts)
    yield plain
    written = [simplify.written_out(one, _LONGEST) for one in margins]
    if None in written:
        written = margins
    else:
        facts = [one for one in (simplify.written_out(fact, 200) for fact in facts) if one is not None]
    if (whole := _with_related(written, facts)) != plain:
        yield whole
    if sum(map(size, whole)) <= _LONGEST_WITH_LEMMAS and (lemmas := list(_lemmas(whole, simplify))):
        yield _with_related([*whole, *lemmas], facts)


def _with_related(margins: Sequence[Expression], facts: Sequence[Expression]) -> list[Expression]:
    found = list(margins)
    for _ in range(2):
        symbols = sympy.Tuple(*found).free_symbols
        found += [fact for fact in facts if not fact.is_Symbol and fact.free_symbols & symbols]
    return list(dict.fromkeys(found))


def _lemmas(margins: Sequence[Expression], simplify: Simplifier) -> Iterator[Expression]:
    """Positive formulas that tie logarithms, powers and square roots to what they are taken of."""
    for part in sorted(sympy.Tuple(*margins).atoms(sympy.Function, sympy.Pow), key=sympy.default_sort_key):
        base, exponent = part.as_base_exp()
        if part.is_number:
            continue
        if isinstance(part, sympy.log):
            inner = part.args[0]
            yield from (inner, inner - 1 - part, part - 1 + 1 / inner)
            if simplify.sign(inner - 1) == 1 or inner - 1 in margins:
                yield part - 2 * (inner - 1) / (inner + 1)
        elif isinstance(part, sympy.exp):
            yield from (part - 1 - exponent, 1 / part - 1 + exponent)
        elif isinstance(part, sympy.LambertW | sympy.tanh) and len(part.args) == 1:
            yield part * part.args[0]
        elif exponent == sympy.S.Half:
            yield base
            yield from (lemma for margin in margins if (lemma := _by_conjugate(margin, part)) is not None)
        elif part.is_Pow and not exponent.is_Integer and simplify.sign(base) == 1:
            yield (part - 1) * (base - 1) * exponent


def _by_conjugate(margin: Expression, root: Expression) -> Expression | None:
    """(a + b√D)(a − b√D) has the sign of a² − b²D."""
    if not margin.has(root) or size(margin) > _LONGEST_RADICAL:
        return None
    ring = Ring([margin], [root], quotients=True)
    parts = ring.coefficients(ring.quotient(margin)[0])
    if set(parts) != {0, 1} or len(parts[0]) + len(parts[1]) > 30:
        return None
    constant, slope = ring.expression(parts[0]), ring.expression(parts[1])
    return (constant + slope * root) * (constant - slope * root) * (constant**2 - slope**2 * root.base)


def _is_empty(margins: Sequence[Expression], simplify: Simplifier) -> bool:
    if sum(map(size, margins)) > 2 * _LONGEST or any(
        abs(power.exp) > 12 for power in sympy.Tuple(*margins).atoms(sympy.Pow) if power.exp.is_Integer
    ):
        return False
    ring = Ring(margins, quotients=True)
    ranges = [range_of(generator, simplify) for generator in ring.generators]
    unsigned = [place for place, bounds in enumerate(ranges) if bounds == (None, None)]
    if len(ranges) > _MOST_UNKNOWNS or len(unsigned) > _MOST_UNSIGNED:
        return False
    try:
        positive = [bounds[0] is not None and bounds[0] >= 0 for bounds in ranges]
        polynomials = [_signed(*ring.quotient(margin), positive) for margin in margins]
        for place, bounds in enumerate(ranges):
            if place not in unsigned:
                polynomials = within_range(polynomials, place, bounds)
        for sides in itertools.product(((Fraction(0), None), (None, Fraction(0))), repeat=len(unsigned)):
            case = polynomials
            for place, bounds in zip(unsigned, sides, strict=True):
                case = within_range(case, place, bounds)
            if not is_empty(case):
                return False
    except (TooLarge, Singular, OverflowError):
        return False
    return True


def _signed(above: Polynomial, below: Polynomial, positive: Sequence[bool]) -> Polynomial:
    """A polynomial with the sign of a quotient. `positive` says which unknowns are."""
    if len(above) + len(below) > _MOST_TERMS:
        raise OverflowError
    constant, factors = below.factor()
    for factor, power in factors:
        signs = (is_positive for is_positive, degree in zip(positive, factor.degrees(), strict=True) if degree)
        if power % 2 and not (min(factor.coeffs()) > 0 and all(signs)):
            above = above * factor
    return above * constant


def range_of(generator: Expression, simplify: Simplifier) -> Bounds:
    """The least and greatest value of a symbol or other part, as far as the ranges and facts show them."""
    if generator.is_number and generator.is_real:
        low = Fraction(int(sympy.floor(generator * 10**9)), 10**9)
        return low, low + Fraction(1, 10**9)
    bounds = simplify.signs.bounds_of(generator)
    return (0, None) if bounds == (None, None) and generator.is_Pow else bounds  # A root is taken to be real.


def within_range(polynomials: list[Polynomial], place: int, bounds: Bounds) -> list[Polynomial]:
    """The polynomials with one unknown written through a positive one, so that it runs over its range."""
    if bounds == (0, None):
        return polynomials
    low, high = (None if end is None else flint.fmpq(end.numerator, end.denominator) for end in bounds)
    new = polynomials[0].context().gens()[place]
    if low is None or high is None:
        above, below = high - new if low is None else low + new, new**0
    else:
        above, below = low + high * new, 1 + new
    return [substituted(polynomial, place, above, below) for polynomial in polynomials]
