"""The value of a parameter at which the population just holds its own."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy

from symbolic.engine.checking import Pairs
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula
from symbolic.engine.outcome import Outcome
from symbolic.engine.register import Trait, quantity
from symbolic.engine.request import Request
from symbolic.engine.result import Result
from symbolic.engine.setting import Setting, once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.evaluation import is_real
from symbolic.notation.expressions import equal
from symbolic.notation.layout import LAMBDA
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real, Value
from symbolic.numerics import growth
from symbolic.numerics.roots import newton
from symbolic.numerics.site import Site
from symbolic.numerics.thresholds import is_sustained, nearest_singular_value, thresholds
from symbolic.prose.blocks import Block
from symbolic.prose.text import math, say
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth, require_in_matrix
from symbolic.quantities.sensitivity import numeric
from symbolic.quantities.sensitivity.definitions.targets import level_crossing
from symbolic.quantities.sensitivity.facts import COUNTS, Candidate, Crossings
from symbolic.quantities.sensitivity.formulas.gradient import parameters_of
from symbolic.quantities.sensitivity.formulas.thresholds import Threshold, threshold_of
from symbolic.quantities.sensitivity.text import thresholds as text
from symbolic.quantities.shared.formulas import Short, shortest

_MOST_FEATURED = 16


def _judged(found: Threshold, site: Site, roots: Sequence[Expression] | None = None) -> dict[Expression, Candidate]:
    """Each root that is real at a site, and why it is no threshold if it is none."""
    judged = {}
    for root in (found.roots or ()) if roots is None else roots:
        with contextlib.suppress(Undefined):
            if is_real(value := found.study.evaluate(root, site)):
                judged[root] = numeric.candidate(site, found.parameter, value)
    return judged


def _scanned(found: Threshold, site: Site) -> list[Real]:
    """The numerical thresholds. The scan also looks between the formula's roots, which may lie close together."""
    roots = sorted(float(value) for value, _ in _judged(found, site).values())
    return thresholds(site, found.parameter, tuple((low + high) / 2 for low, high in itertools.pairwise(roots)))


def _accepted(found: Threshold, site: Site, roots: Sequence[Expression] | None = None) -> list[Real]:
    """The thresholds by the symbolic route: from the closed forms, or else as roots of the printed equation."""
    if is_sustained(site, found.parameter):
        return []
    if found.roots is not None:
        values = sorted(value for value, objection in _judged(found, site, roots).values() if objection is None)
        return [
            one
            for one, other in zip(values, [*values[1:], None], strict=False)
            if other is None or not growth.is_close(one, other)
        ]
    if found.equation is None:
        return [nearest_singular_value(site, found.parameter, value) for value in _scanned(found, site)]
    sides = sympy.Tuple(*found.equation.args)

    def residual(point: list[Real]) -> list[Real]:
        left, right = found.study.evaluate(sides, site, {LAMBDA: mp.mpf(1), found.parameter: point[0]})
        return [left - right]

    return [newton(residual, [value])[0] for value in _scanned(found, site)]


def _crossings(found: Threshold, site: Site) -> Crossings:
    with site.precision():
        rejected = [one for one in _judged(found, site).values() if one.objection]
        return Crossings(
            _scanned(found, site),
            rejected,
            numeric.level(site, found.parameter),
            bool(found.classes),
            found.roots is not None,
            numeric.ceiling(site, found.parameter, numeric.nearest(site, found.parameter, _scanned(found, site))),
        )


def _root_at(found: Threshold, site: Site) -> Expression | None:
    """The closed form of the threshold that is nearest to the parameter's value at a site."""
    with site.precision():
        best = numeric.nearest(site, found.parameter, _accepted(found, site))
        return next((root for root, (value, _) in _judged(found, site).items() if value == best), None)


@once
def _chosen(study: Study, parameter: sympy.Symbol) -> Expression | None:
    """The root that is the threshold at the model's values, or else at the first site that has one."""
    found = threshold_of(study, parameter)
    if not found.roots or len(found.roots) == 1:
        return found.roots[0] if found.roots else None
    roots = (_root_at(found, site) for site in itertools.islice(study.sites(), 8))
    return next((root for root in roots if root is not None), None)


@dataclass(frozen=True, kw_only=True)
class Crossing(Formula):
    """One printed root among others. The whole set of thresholds is compared, with the printed root in it.

    So it is checked even where its hypothesis fails: there it must still make I − A singular.
    """

    found: Threshold

    def check(self, setting: Setting, printed: Expression | None) -> Outcome:
        needed = self.found.leading.hypotheses if self.found.common else ()
        return Formula.check(replace(self, hypotheses=needed), setting, printed)

    def has_second_route(self, printed: Expression | None) -> bool:
        return True

    def pairs(self, setting: Setting, printed: Expression | None, site: Site, number: Value) -> Pairs:
        found, chosen = self.found, _chosen(self.found.study, self.found.parameter)
        roots = [printed if root == chosen and printed is not None else root for root in found.roots or ()]
        accepted, scanned = _accepted(found, site, roots), _scanned(found, site)
        own = [numeric.nearest(site, found.parameter, accepted), len(accepted), *accepted]
        confirmed = [number, len(scanned), *scanned]
        for value, objection in _judged(found, site, [] if printed is None else [printed]).values():
            if objection:
                own.append(value)
                confirmed.append(nearest_singular_value(site, found.parameter, value))
        return own, confirmed


@quantity(
    "threshold", "parameter", of="quantity", equals="number", traits=Trait.VALUE_OF_ARGUMENT | Trait.FOLLOWS_STEPS
)
def threshold(
    study: Study, p: sympy.Symbol, of: Request | None = None, equals: sympy.Rational | None = None
) -> Formula:
    """The value of p, within its range, at which λ = 1, or at which the number `of` equals `equals`.

    Roots at which 1 is not the dominant eigenvalue are rejected.
    """
    if of is not None or equals not in (None, 1):
        return level_crossing(study, p, of or Request("lambda"), equals)
    require_in_matrix(study, p)
    found, parameter, chosen = threshold_of(study, p), study.model.parameter(p.name), _chosen(study, p)
    is_kept = chosen is None or found.common
    short = Short(_with_reciprocal(chosen, found)) if is_kept else shortest(study, chosen)

    def counts(site: Site) -> bool:
        return chosen is None or any(one.objection is None for one in _judged(found, site, [chosen]).values())

    hypotheses = [*(found.leading.hypotheses if found.common else ()), Hypothesis(COUNTS, counts), *short.hypotheses]
    if found.roots and found.roots[1:]:
        words = say("no other threshold is nearer to the parameter's value")
        hypotheses.append(Hypothesis(words, lambda site: chosen is None or _root_at(found, site) in (chosen, None)))

    def note(result: Result) -> str:
        remarks = []
        if found.roots is None:
            remarks.append(f"There is no short closed form: it is the {p} at which λ = 1.")
        if found.common:
            remarks.append(f"{found.common.rest} is the growth rate without the factor that every rate has.")
        if study.given and result.value is not None:
            crossings = _crossings(found, study.given)
            if others := text.other_crossings(crossings, result.value):
                remarks.append(f"{others}; the value is the nearest to the model's own.")
            if crossings.ceiling:
                remarks.append(f"It {text.out_of_reach(p.name, crossings.ceiling)}.")
        return " ".join(remarks)

    return Crossing(
        math("#^{*}", p),
        lambda: short.expression,
        lambda site: numeric.nearest(site, p, _scanned(found, site)),
        lambda result: text.threshold(
            result, found.common, _crossings(found, study.given).ceiling if study.given else None
        ),
        tuple(hypotheses),
        note,
        needs=("lambda",),
        equations=lambda: (
            [equal(LAMBDA, 1), found.equation] if found.roots is None and found.equation is not None else []
        ),
        free=(LAMBDA,) if found.roots is None else (),
        reason=lambda site: text.why_none(parameter, _crossings(found, site)),
        found=found,
    )


def _with_reciprocal(root: Expression | None, found: Threshold) -> Expression | None:
    """1 − 1/λ₀ rather than (λ₀ − 1)/λ₀."""
    if root is None or not found.common or sympy.denom(root) != found.common.rest:
        return root
    return sympy.Add(*(term / found.common.rest for term in sympy.Add.make_args(sympy.numer(root))))


def _featured(study: Study) -> list[str]:
    is_few = 0 < len(study.model.parameters) <= _MOST_FEATURED
    return ["thresholds"] if is_few and parameters_of(study) and dominant_growth(study).looped else []


@quantity("thresholds", featured=_featured, traits=Trait.FOLLOWS_STEPS)
def every_threshold(study: Study) -> Formula:
    """The threshold of every parameter, with the others at their values. It is undefined for one that has none."""
    symbols = parameters_of(study)
    found = {study.model.parameter(symbol.name): threshold_of(study, symbol) for symbol in symbols}

    def steps(whole: Result) -> Iterator[Block]:
        results = {key: study.result(Request("threshold", (key.symbol,))) for key in found}
        crossings = {key: _crossings(one, study.given) for key, one in found.items()} if study.given else {}
        return text.thresholds(whole, results, {key: one.common for key, one in found.items()}, crossings)

    def note(_: Result) -> str:
        ceilings = {key.name: _crossings(one, study.given).ceiling for key, one in found.items()} if study.given else {}
        return " ".join(f"That of {name} {text.out_of_reach(name, one)}." for name, one in ceilings.items() if one)

    return Formula(
        math("#^{*}", text.any_parameter(study)),
        None,
        lambda site: [numeric.nearest(site, one.parameter, _scanned(one, site)) for one in found.values()],
        steps,
        dominant_growth(study).hypotheses if any(one.common for one in found.values()) else (),
        note,
        needs=("lambda",),
        solve=lambda site: [numeric.nearest(site, one.parameter, _accepted(one, site)) for one in found.values()],
        index_names=[symbol.name for symbol in symbols],
    )
