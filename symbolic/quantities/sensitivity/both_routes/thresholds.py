"""Which roots of det(I − A) = 0 are thresholds at a site, by the closed forms and by a scan."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Sequence

import sympy

from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.evaluation import is_real
from symbolic.notation.layout import LAMBDA
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real
from symbolic.numerics import growth
from symbolic.numerics.roots import newton
from symbolic.numerics.site import Site
from symbolic.numerics.thresholds import is_sustained, nearest_singular_value, thresholds
from symbolic.quantities.sensitivity import numeric
from symbolic.quantities.sensitivity.facts import Candidate, Crossings
from symbolic.quantities.sensitivity.formulas.thresholds import Threshold, threshold_of


def judged_roots(
    found: Threshold, site: Site, roots: Sequence[Expression] | None = None
) -> dict[Expression, Candidate]:
    """Each root that is real at a site, and why it is no threshold if it is none."""
    judged = {}
    for root in (found.roots or ()) if roots is None else roots:
        with contextlib.suppress(Undefined):
            if is_real(value := found.study.evaluate(root, site)):
                judged[root] = numeric.candidate(site, found.parameter, value)
    return judged


def scanned_thresholds(found: Threshold, site: Site) -> list[Real]:
    """The numerical thresholds. The scan also looks between the formula's roots, which may lie close together."""
    roots = sorted(float(value) for value, _ in judged_roots(found, site).values())
    return thresholds(site, found.parameter, tuple((low + high) / 2 for low, high in itertools.pairwise(roots)))


def accepted_thresholds(found: Threshold, site: Site, roots: Sequence[Expression] | None = None) -> list[Real]:
    """The thresholds by the symbolic route: from the closed forms, or else as roots of the printed equation."""
    if is_sustained(site, found.parameter):
        return []
    if found.roots is not None:
        values = sorted(value for value, objection in judged_roots(found, site, roots).values() if objection is None)
        return [
            one
            for one, other in zip(values, [*values[1:], None], strict=False)
            if other is None or not growth.is_close(one, other)
        ]
    if found.equation is None:
        return [nearest_singular_value(site, found.parameter, value) for value in scanned_thresholds(found, site)]
    sides = sympy.Tuple(*found.equation.args)

    def residual(point: list[Real]) -> list[Real]:
        left, right = found.study.evaluate(sides, site, {LAMBDA: mp.mpf(1), found.parameter: point[0]})
        return [left - right]

    return [newton(residual, [value])[0] for value in scanned_thresholds(found, site)]


def crossings_at(found: Threshold, site: Site) -> Crossings:
    """All that is known of λ = 1 at a site, as the parameter moves."""
    with site.precision():
        rejected = [one for one in judged_roots(found, site).values() if one.objection]
        return Crossings(
            scanned_thresholds(found, site),
            rejected,
            numeric.level(site, found.parameter),
            bool(found.classes),
            found.roots is not None,
            numeric.ceiling(
                site, found.parameter, numeric.nearest(site, found.parameter, scanned_thresholds(found, site))
            ),
        )


def root_at(found: Threshold, site: Site) -> Expression | None:
    """The closed form of the threshold that is nearest to the parameter's value at a site."""
    with site.precision():
        best = numeric.nearest(site, found.parameter, accepted_thresholds(found, site))
        return next((root for root, (value, _) in judged_roots(found, site).items() if value == best), None)


@once
def chosen_root(study: Study, parameter: sympy.Symbol) -> Expression | None:
    """The root that is the threshold at the model's values, or else at the first site that has one."""
    found = threshold_of(study, parameter)
    if not found.roots or len(found.roots) == 1:
        return found.roots[0] if found.roots else None
    roots = (root_at(found, site) for site in itertools.islice(study.sites(), 8))
    return next((root for root in roots if root is not None), None)
