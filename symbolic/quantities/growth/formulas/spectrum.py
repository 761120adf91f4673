"""The other eigenvalues, where they have closed forms."""

from __future__ import annotations

from typing import NamedTuple

import sympy

from symbolic.algebra.polynomial import characteristic_polynomial
from symbolic.algebra.radicals import factors_with, radical_roots
from symbolic.algebra.tidy import factored_quotient
from symbolic.algebra.workspace import SHORT
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.notation.expressions import size
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Expression
from symbolic.quantities.growth.facts import Subdominant
from symbolic.quantities.short import shortest


class Factor(NamedTuple):
    """An irreducible factor of the characteristic polynomial. `roots` is None where they have no short form.

    `total` and `product` are those of its roots, if it has at most three.
    """

    degree: int
    power: int
    roots: list[Expression] | None
    total: Expression | None = None
    product: Expression | None = None


@once
def factors(study: Study) -> list[Factor] | None:
    try:
        ring, polynomial = characteristic_polynomial(study.model.entries(), range(len(study.model.stages)), most=300)
    except TooLarge:
        return None
    found = []
    for factor, power in factors_with(polynomial):
        parts, degree, roots = ring.coefficients(factor), int(factor.degrees()[0]), None
        if degree > 3:
            return None
        radicals = (
            ([sympy.S.Zero], 1)
            if len(factor) == 1
            else radical_roots(ring, factor, study.typical_sign, 0, study.signs.of)
        )
        if radicals and degree <= 2 and max(map(size, radicals[0])) <= SHORT:
            roots = radicals[0] if radicals[1] == 1 else [sympy.sqrt(radicals[0][0]), -sympy.sqrt(radicals[0][0])]
        if roots and degree == 1:
            roots = [shortest(study, roots[0]).expression]
        total, product = (
            factored_quotient(ring, (-1) ** (degree - at) * parts[at], parts[degree], study.typical_sign)
            if at in parts
            else sympy.S.Zero
            for at in (degree - 1, 0)
        )
        found.append(Factor(degree, power, roots, total, product))
    return found


def closed_roots(study: Study) -> list[Expression] | None:
    """Every eigenvalue, in no order; None if one has no short form."""
    found = factors(study)
    if found is None or any(factor.roots is None for factor in found):
        return None
    return [root for factor in found for root in (factor.roots or []) * factor.power]


def _modulus(root: Expression, sign: int | None) -> Expression:
    return sign * root if sign else sympy.Abs(root, evaluate=False)


def subdominant(study: Study, ordered: sympy.Tuple) -> Subdominant | None:
    """From the eigenvalues in order of modulus. The other root of λ's own quadratic is their sum less λ."""
    first, second, *others = ordered
    if second == 0:
        return None
    own = next(factor for factor in factors(study) or () if first in (factor.roots or ()))
    pair = next(factor.roots or () for factor in factors(study) or () if second in (factor.roots or ()))
    rivals = tuple(root for root in dict.fromkeys(others) if root not in (0, second) and root != first)
    if second != first and second in (own.roots or ()):
        return Subdominant(_modulus(own.total - LAMBDA, study.signs.of(own.product)), rivals)
    sign = study.signs.of(second) if len(pair) == 1 else None
    return Subdominant(_modulus(second, sign), rivals)


def cubic_product(study: Study) -> Expression | None:
    """The product of the eigenvalues that are not 0, if they are the three roots of one cubic."""
    found = [factor for factor in factors(study) or () if factor.product != 0]
    return found[0].product if len(found) == 1 and (found[0].degree, found[0].power) == (3, 1) else None
