"""The value of a parameter at which any number reaches a level, or is greatest."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import cache

import sympy

from symbolic.engine.hypotheses import Hypothesis, provided
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.request import Request
from symbolic.engine.scopes import linear
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.model import Model
from symbolic.notation.evaluation import to_fraction
from symbolic.notation.types import Expression, Real
from symbolic.numerics.site import Site
from symbolic.prose.text import Math, Text, math
from symbolic.quantities.sensitivity.both_routes.derivatives import is_set_by_environments
from symbolic.quantities.sensitivity.both_routes.targets import Target, crossing_at, peak_at
from symbolic.quantities.sensitivity.definitions.derivatives import subject_of
from symbolic.quantities.sensitivity.formulas.thresholds import parameter_roots
from symbolic.quantities.sensitivity.text import thresholds as text
from symbolic.quantities.shared.phrases import scalar_steps


def _without_matrix(model: Model) -> str | None:
    return None if linear(model) else "it has a growth rate"


def _target(study: Study, parameter: sympy.Symbol, of: Request | None) -> Target:
    of, kind = subject_of(study, of)
    if is_set_by_environments(study, of, [parameter]):
        raise Undefined(f"the environments give {parameter} values of their own, so it has no one value to choose")
    return Target(study, parameter, of, kind)


def _where_equal(
    target: Target, label: Math, numeric: Callable[[Site], Real], left: Expression | None, right: Expression, lead: Text
) -> Formula:
    """The kind of the value at which `left` equals `right`, which the numerical route finds without them."""
    study, hypotheses = target.study, []
    if isinstance(left, sympy.Max) and len(own := [one for one in left.args if one.has(target.parameter)]) == 1:
        hypotheses = [provided(study, sympy.Lt(one, right, evaluate=False)) for one in left.args if one not in own]
        left = own[0]
    roots = [] if left is None else parameter_roots(study, target.parameter, left, right)

    @cache
    def formula() -> Expression | None:
        site = study.site_where(lambda one: numeric(one) is not None, 8)
        if site is None or not roots:
            return roots[0] if len(roots) == 1 else None
        with site.precision():
            return target.nearest_root(roots, site, numeric)

    def applies(site: Site) -> bool:
        is_same = formula() is None or len(roots) == 1 or target.nearest_root(roots, site, numeric) == formula()
        return is_same and target.kind.holds(target.moved(site, numeric(site)))

    if target.kind.hypotheses or len(roots) > 1:
        hypotheses.append(Hypothesis(text.where_it_holds(target.kind.hypotheses, has_rivals=len(roots) > 1), applies))
    return Formula(
        label,
        formula=formula,
        numeric=numeric,
        steps=scalar_steps(lead, "That value"),
        hypotheses=tuple(hypotheses),
        needs=(str(target.of),),
        solve=None if left is None else lambda site: target.root_near(left - right, site, numeric(site)),
    )


def level_crossing(study: Study, p: sympy.Symbol, of: Request | None, equals: sympy.Rational | None) -> Formula:
    """The nearest value of a parameter at which a number equals a level, which is 1 unless it is given."""
    target, level = _target(study, p, of), sympy.S.One if equals is None else equals
    label = math("#^{*}", p)

    def numeric(site: Site) -> Real:
        return crossing_at(site, target, to_fraction(level))

    return _where_equal(
        target, label, numeric, target.expression, level, text.crossing(label, p, target.kind.label, level)
    )


@quantity(
    "threshold", "parameter", scope=_without_matrix, of="quantity", equals="number", traits=Trait.VALUE_OF_ARGUMENT
)
def threshold(
    study: Study, p: sympy.Symbol, of: Request | None = None, equals: sympy.Rational | None = None
) -> Formula:
    """In a model with no growth rate, the nearest value of p at which the number `of` equals `equals`, or else 1."""
    if of is None and not study.model.depends_on_proportions:
        raise Undefined(f"{linear(study.model)}. Name a number, as in threshold({p}, of=R0, equals=1)")
    return level_crossing(study, p, of, equals)


@quantity("optimum", "parameter", of="quantity", traits=Trait.VALUE_OF_ARGUMENT | Trait.FOLLOWS_STEPS)
def optimum(study: Study, p: sympy.Symbol, of: Request | None = None) -> Formula:
    """The value of p, inside its range, at which λ or the number `of` is greatest."""
    target, label = _target(study, p, of), math(r"#^{\mathrm{opt}}", p)
    slope = None
    with contextlib.suppress(Undefined):
        slope = None if target.expression is None else study.workspace.derivative(target.expression, p)
    lead = text.peak(label, p, target.kind.label)
    return _where_equal(target, label, lambda site: peak_at(site, target), slope, sympy.S.Zero, lead)
