"""The other eigenvalues, and how fast their effect fades."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator

import sympy

from symbolic.engine.checking import Pairs
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Result
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge, Undefined
from symbolic.notation.expressions import equal
from symbolic.notation.layout import LAMBDA
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Value
from symbolic.numerics import growth, spectrum
from symbolic.numerics.agreement import shared_digits
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import listing, math, say
from symbolic.quantities.asymptotic_growth import numeric
from symbolic.quantities.asymptotic_growth.definitions.polynomial import at_probes, determinants
from symbolic.quantities.asymptotic_growth.formulas import polynomial as formulas
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth
from symbolic.quantities.asymptotic_growth.formulas.polynomial import by_pivots
from symbolic.quantities.asymptotic_growth.text import polynomial as text
from symbolic.quantities.life_cycle_graph.formulas import general_structure
from symbolic.quantities.shared.formulas import Short, shortest

_LARGEST_FEATURED = 100  # Stages. The whole spectrum of more would take most of a derivation's time.


@once
def _ordered_roots(study: Study) -> sympy.Tuple | None:
    """In order of modulus at the first site at which λ has the formula that is given for it."""
    if (roots := formulas.closed_roots(study)) is None:
        return None
    site = study.given or study.site_where(dominant_growth(study).holds) or study.reference
    with site.precision():
        return sympy.Tuple(*sorted(roots, key=lambda root: spectrum.modulus_order(study.evaluate(root, site))))


@once
def _equations(study: Study) -> list[Expression]:
    leading = dominant_growth(study)
    with contextlib.suppress(TooLarge):
        return [equal(by_pivots(study), 0)] if leading.is_quick or not leading.looped else []
    return []


def _are_roots(study: Study, site: Site, roots: Value) -> Pairs:
    """They are right if Π(z − λ_i) is the polynomial: the one that is printed, or else a numerical determinant."""
    printed = _equations(study)
    return numeric.from_roots(site, roots), at_probes(study, printed[0].lhs, site) if printed else determinants(site)


def _require_small(study: Study) -> None:
    if len(study.model.stages) > spectrum.LARGEST_SPECTRUM:
        raise Undefined(f"the whole spectrum is worked out for up to {spectrum.LARGEST_SPECTRUM} stages")


def _featured(name: str) -> Callable[[Study], list[str]]:
    def requests(study: Study) -> list[str]:
        is_small = 1 < len(study.model.stages) <= _LARGEST_FEATURED
        return [name] if is_small and (study.given or _ordered_roots(study)) else []

    return requests


@quantity("eigenvalues", featured=_featured("eigenvalues"), traits=Trait.UNORDERED | Trait.EIGENVALUE)
def eigenvalues(study: Study) -> Formula:
    """All eigenvalues of A, largest modulus first."""
    _require_small(study)
    roots = _ordered_roots(study)

    def in_order(site: Site) -> bool:
        values = study.evaluate(roots, site)
        pairs = zip(values, sorted(values, key=spectrum.modulus_order), strict=True)
        return all(shared_digits(*pair, 20) == 20 for pair in pairs)

    others = set((roots or ())[1:]) - {sympy.S.Zero}
    is_fixed = roots is None or (len(others) <= 1 and general_structure(study).is_irreducible)
    return Formula(
        math(r"\lambda_{i}"),
        formula=lambda: roots,
        numeric=spectrum.eigenvalues,
        steps=text.eigenvalues,
        hypotheses=() if is_fixed else (Hypothesis(say("the eigenvalues stand in this order of modulus"), in_order),),
        witness=(lambda site, value: _are_roots(study, site, value)) if roots is None else None,
        equations=lambda: _equations(study) if roots is None else [],
        free=(LAMBDA,),
        index_names=(),
    )


def _is_complex_pair(site: Site) -> bool:
    return bool(mp.im(spectrum.eigenvalues(site)[1]))


def _ratio(study: Study) -> Short | None:
    leading, roots = dominant_growth(study), _ordered_roots(study)
    if leading.graph.is_irreducible and leading.graph.period > 1:
        return Short(sympy.S.One)
    if not leading.is_quick:
        return None
    if roots is None:
        product = formulas.cubic_product(study)
        if product is None or not _is_complex_pair(study.reference):
            return None
        square = shortest(study, LAMBDA**3 / product)
        is_pair = Hypothesis(say("the other two non-zero eigenvalues are complex"), _is_complex_pair)
        return Short(sympy.sqrt(square.expression), (*square.hypotheses, is_pair))
    if len(roots) <= 1 or (second := formulas.subdominant(study, roots)) is None:
        return None
    short = shortest(study, LAMBDA / second.modulus)

    def is_next(site: Site) -> bool:
        own, *others = map(abs, study.evaluate(sympy.Tuple(second.modulus, *second.rivals), site))
        return all(other < own or growth.is_close(other, own) for other in others)

    words = say("# is at least the modulus of #", second.modulus, listing(second.rivals))
    return Short(short.expression, (*short.hypotheses, *([Hypothesis(words, is_next)] if second.rivals else [])))


@quantity("damping_ratio", featured=_featured("damping_ratio"), headline="Damping ratio")
def damping_ratio(study: Study) -> Formula:
    """λ over the largest modulus among the other eigenvalues; 1 if the life cycle is periodic."""
    _require_small(study)
    short = _ratio(study)

    def witness(site: Site, ratio: Value) -> Pairs:
        roots = spectrum.eigenvalues(site)
        own, confirmed = _are_roots(study, site, roots)
        return [ratio * max(map(abs, roots[1:])), *own], [growth.growth_rate(site), *confirmed]

    def steps(result: Result) -> Iterator[Block]:
        is_one = result.shown == 1 or (result.value is not None and growth.is_close(result.value, 1))
        is_of_cubic = result.shown is not None and _ordered_roots(study) is None
        return text.damping_ratio(result, is_one=is_one, is_of_cubic=is_of_cubic)

    return Formula(
        math(r"\rho"),
        formula=lambda: short and short.expression,
        numeric=spectrum.damping_ratio,
        steps=steps,
        hypotheses=(*dominant_growth(study).hypotheses, *short.hypotheses) if short else (),
        needs=("lambda", "eigenvalues"),
        witness=None if short else witness,
        equations=lambda: [] if short else _equations(study),
        free=() if short else (LAMBDA,),
    )
