"""The characteristic polynomial, and the eigenvalues that it gives."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import sympy

from symbolic.algebra.elimination import eigenvector
from symbolic.algebra.polynomial import characteristic_polynomial, collected
from symbolic.algebra.radicals import factors_with, radical_roots
from symbolic.algebra.ring import Polynomial, Ring
from symbolic.algebra.structure import Loop, disjoint_sets, loop_links
from symbolic.algebra.tidy import factored_quotient
from symbolic.algebra.workspace import SHORT
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.notation.layout import LAMBDA
from symbolic.notation.length import is_nearly_as_short, length, size
from symbolic.notation.types import Expression
from symbolic.quantities.asymptotic_growth.facts import Subdominant
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth
from symbolic.quantities.life_cycle_graph.formulas import general_structure
from symbolic.quantities.shared.formulas import shortener, shortest

Gain = TypeVar("Gain")
PRINTED_TERMS = 60  # About half a page.
_PRINTED_LOOPS = 24  # Rows of a table that fits on a page.


@once
def expanded_polynomial(study: Study) -> tuple[Ring, Polynomial]:
    """det(λI − A) as a polynomial, with its ring.

    With chains, it lacks the factor `_hidden_power`, and has powers of λ among its generators.
    """
    return characteristic_polynomial(study.model.entries(growth=LAMBDA), range(len(study.model.stages)))


def _hidden_power(study: Study) -> Expression:
    """The stages within a chain each bring a factor λ."""
    return LAMBDA ** sympy.Add(*(steps - 1 for steps in study.model.steps.values()))


def multiplied_out(study: Study) -> Expression:
    """det(λI − A) as a sum of terms."""
    ring, polynomial = expanded_polynomial(study)
    if not study.model.has_steps:
        return ring.expression(polynomial)
    terms = sympy.Add.make_args(ring.expression(polynomial))
    return sympy.Add(*(sympy.powsimp(term * _hidden_power(study), combine="exp") for term in terms))


@once
def by_powers(study: Study) -> Expression:
    """det(λI − A), collected by powers of λ."""
    return (
        multiplied_out(study) if study.model.has_steps else collected(*expanded_polynomial(study), study.typical_sign)
    )


@once
def by_pivots(study: Study) -> Expression:
    """det(λI − A) as the product of the pivots met in eliminating each class of stages."""
    leading, factors = dominant_growth(study), [_hidden_power(study)]
    for stages in leading.graph.classes:
        if len(stages) == 1:
            factors.append(LAMBDA - leading.entries.get((stages[0], stages[0]), 0))
            continue
        if stages == leading.stages:
            vector = leading.right
        else:
            inside = {link: leading.entries[link] for link in filter(set(stages).issuperset, leading.entries)}
            vector = eigenvector(study.workspace, inside, LAMBDA, stages[0], study.workspace.letter("z"))
        factors += [LAMBDA, 1 - vector.renewal, *(vector.pivots[stage] for stage in stages if stage != vector.anchor)]
    return sympy.Mul(*factors)


def _by_sides(study: Study) -> Expression:
    """The difference of two products, as the renewal equation gives it with its denominators cleared."""
    leading = dominant_growth(study)
    renewal, stay = leading.right.renewal, leading.entries.get((leading.anchor, leading.anchor), 0)
    pivots = by_pivots(study) / (1 - renewal) * (1 if leading.product == renewal else (LAMBDA - stay) / LAMBDA)
    field = shortener(study).field(pivots, leading.product, free=(LAMBDA,))
    factors, forms = field.factors, field.forms
    right = factors.of(leading.product)
    below, rest = right.side(-1), factors.of(pivots)
    if rest.times(below, -1).side(-1).powers:
        raise TooLarge("the sides are not polynomials")
    sides = (below, right.times(below), rest.times(below, -1))
    left, right, others = (forms.expression(forms.plain(side)) for side in sides)
    return (left - right) * others


@once
def grouped(study: Study) -> Expression:
    """det(λI − A) by powers of λ, or with its terms grouped if that is much shorter."""
    workspace, forms = study.workspace, []
    count, is_looped = term_count(study), bool(dominant_growth(study).looped)
    if count is not None and count <= PRINTED_TERMS:
        found = shortener(study).shortest(multiplied_out(study), free=(LAMBDA,))
        forms += [found.expression] if found else []
    elif is_looped:
        try:
            forms.append(_by_sides(study))
        except TooLarge:
            return by_powers(study)
    best = min(forms, key=workspace.length, default=None)
    if best is not None and (study.model.has_steps or count is None or count > 4 * PRINTED_TERMS):
        return best
    if best is None or is_nearly_as_short(workspace.length(by_powers(study)), workspace.length(best)):
        return by_powers(study)
    return best


def term_count(study: Study) -> int | None:
    """How many terms the polynomial has when it is multiplied out; None if they are too many to count."""
    try:
        return len(expanded_polynomial(study)[1])
    except TooLarge:
        return None


def has_few_terms(study: Study) -> bool:
    """Whether the polynomial can be printed multiplied out."""
    return (term_count(study) or PRINTED_TERMS + 1) <= PRINTED_TERMS


def is_short(study: Study) -> bool:
    """Whether some form of the polynomial can be printed. Grouping is tried only where it has a fair chance."""
    may_group = len(study.model.stages) <= 12 and (term_count(study) or 0) <= 20 * PRINTED_TERMS
    try:
        return has_few_terms(study) or (may_group and length(grouped(study)) <= PRINTED_TERMS)
    except TooLarge:
        return False


def has_few_loops(study: Study) -> bool:
    """Whether a table can list the loops."""
    graph = general_structure(study)
    try:
        return len(graph.links) - graph.size < _PRINTED_LOOPS and len(graph.loops) <= _PRINTED_LOOPS
    except TooLarge:
        return False


def loop_gains(study: Study) -> sympy.Tuple:
    """The product of the rates round each loop."""
    entries = study.model.entries()
    return sympy.Tuple(*(sympy.Mul(*map(entries.get, loop_links(loop))) for loop in general_structure(study).loops))


def loop_terms(loops: Sequence[Loop], gains: Sequence[Gain], most: int) -> dict[int, list[Gain]]:
    """For each number of stages, the signed products of the sets of separate loops that cover that many."""
    terms: dict[int, list[Gain]] = {}
    for chosen in disjoint_sets(loops, most):
        product: Expression = (-1) ** len(chosen)
        for position in chosen:
            product = product * gains[position]
        terms.setdefault(sum(len(loops[position]) for position in chosen), []).append(product)
    return terms


def loop_sum(study: Study, names: Sequence[sympy.Symbol]) -> Expression:
    """det(λI − A) in names for the loops' products."""
    graph = general_structure(study)
    terms = loop_terms(graph.loops, names, 10_000).items()
    return sympy.Add(LAMBDA**graph.size, *(sympy.Add(*parts) * LAMBDA ** (graph.size - k) for k, parts in terms))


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
    """The irreducible factors of the characteristic polynomial; None if it is long, or one is above a cubic."""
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
    """The modulus of the second of some eigenvalues that stand in order of modulus; None if it is 0."""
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
