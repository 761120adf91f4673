"""The value of a parameter at which the population just holds its own."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy

from symbolic.engine.checking import Pairs
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula
from symbolic.engine.outcome import Outcome
from symbolic.engine.register import Trait, quantity
from symbolic.engine.request import Request
from symbolic.engine.result import Result
from symbolic.engine.setting import Setting
from symbolic.engine.study import Study
from symbolic.notation.expressions import equal
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Expression, Value
from symbolic.numerics.site import Site
from symbolic.numerics.thresholds import nearest_singular_value
from symbolic.prose.blocks import Block
from symbolic.prose.text import math, say
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth, require_in_matrix
from symbolic.quantities.sensitivity import numeric
from symbolic.quantities.sensitivity.both_routes.thresholds import (
    accepted_thresholds,
    chosen_root,
    crossings_at,
    judged_roots,
    root_at,
    scanned_thresholds,
)
from symbolic.quantities.sensitivity.definitions.targets import level_crossing
from symbolic.quantities.sensitivity.facts import COUNTS
from symbolic.quantities.sensitivity.formulas.gradient import parameters_of
from symbolic.quantities.sensitivity.formulas.thresholds import Threshold, threshold_of, with_reciprocal
from symbolic.quantities.sensitivity.text import thresholds as text
from symbolic.quantities.shared.formulas import Short, shortest

_MOST_FEATURED = 16  # Parameters. Each takes a scan, and a row in the table.


@dataclass(frozen=True, kw_only=True)
class Crossing(Formula):
    """One printed root among others. The whole set of thresholds is compared, with the printed root in it.

    So it is checked even where its hypothesis fails: there it must still make I − A singular.
    """

    found: Threshold

    def check(self, setting: Setting, printed: Expression | None) -> Outcome:
        """The outcome, at every site and not only where the printed root is the threshold."""
        needed = self.found.leading.hypotheses if self.found.common else ()
        return Formula.check(replace(self, hypotheses=needed), setting, printed)

    def has_second_route(self, printed: Expression | None) -> bool:
        """True, since the equation can be solved even where no root is printed."""
        return True

    def pairs(self, setting: Setting, printed: Expression | None, site: Site, number: Value) -> Pairs:
        """The thresholds by the formulas and by the scan, and the same for a printed root that is rejected."""
        found, chosen = self.found, chosen_root(self.found.study, self.found.parameter)
        roots = [printed if root == chosen and printed is not None else root for root in found.roots or ()]
        accepted, scanned = accepted_thresholds(found, site, roots), scanned_thresholds(found, site)
        own = [numeric.nearest(site, found.parameter, accepted), len(accepted), *accepted]
        confirmed = [number, len(scanned), *scanned]
        for value, objection in judged_roots(found, site, [] if printed is None else [printed]).values():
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
    found, parameter, chosen = threshold_of(study, p), study.model.parameter(p.name), chosen_root(study, p)
    is_kept = chosen is None or found.common
    short = Short(with_reciprocal(chosen, found)) if is_kept else shortest(study, chosen)

    def counts(site: Site) -> bool:
        return chosen is None or any(one.objection is None for one in judged_roots(found, site, [chosen]).values())

    hypotheses = [*(found.leading.hypotheses if found.common else ()), Hypothesis(COUNTS, counts), *short.hypotheses]
    if found.roots and len(found.roots) > 1:
        words = say("no other threshold is nearer to the parameter's value")
        hypotheses.append(Hypothesis(words, lambda site: chosen is None or root_at(found, site) in (chosen, None)))

    def note(result: Result) -> str:
        remarks = []
        if found.roots is None:
            remarks.append(f"There is no short closed form: it is the {p} at which λ = 1.")
        if found.common:
            remarks.append(f"{found.common.rest} is the growth rate without the factor that every rate has.")
        if study.given and result.value is not None:
            crossings = crossings_at(found, study.given)
            if others := text.other_crossings(crossings, result.value):
                remarks.append(f"{others}; the value is the nearest to the model's own.")
            if crossings.ceiling:
                remarks.append(f"It {text.out_of_reach(p.name, crossings.ceiling)}.")
        return " ".join(remarks)

    return Crossing(
        math("#^{*}", p),
        formula=lambda: short.expression,
        numeric=lambda site: numeric.nearest(site, p, scanned_thresholds(found, site)),
        steps=lambda result: text.threshold(
            result, found.common, crossings_at(found, study.given).ceiling if study.given else None
        ),
        hypotheses=tuple(hypotheses),
        note=note,
        needs=("lambda",),
        equations=lambda: (
            [equal(LAMBDA, 1), found.equation] if found.roots is None and found.equation is not None else []
        ),
        free=(LAMBDA,) if found.roots is None else (),
        reason=lambda site: text.why_none(parameter, crossings_at(found, site)),
        found=found,
    )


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
        crossings = {key: crossings_at(one, study.given) for key, one in found.items()} if study.given else {}
        return text.thresholds(whole, results, {key: one.common for key, one in found.items()}, crossings)

    def note(_: Result) -> str:
        ceilings = (
            {key.name: crossings_at(one, study.given).ceiling for key, one in found.items()} if study.given else {}
        )
        return " ".join(f"That of {name} {text.out_of_reach(name, one)}." for name, one in ceilings.items() if one)

    return Formula(
        math("#^{*}", text.any_parameter(study)),
        formula=None,
        numeric=lambda site: [
            numeric.nearest(site, one.parameter, scanned_thresholds(one, site)) for one in found.values()
        ],
        steps=steps,
        hypotheses=dominant_growth(study).hypotheses if any(one.common for one in found.values()) else (),
        note=note,
        needs=("lambda",),
        solve=lambda site: [
            numeric.nearest(site, one.parameter, accepted_thresholds(one, site)) for one in found.values()
        ],
        index_names=[symbol.name for symbol in symbols],
    )
