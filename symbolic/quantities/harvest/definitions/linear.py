"""Harvesting a linear life cycle: a change to its matrix, and the schemes that keep λ at 1."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import sympy

from symbolic.algebra.structure import Structure
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Result
from symbolic.engine.scopes import linear_with_yield
from symbolic.engine.study import Study, derived_of
from symbolic.errors import InputError, Undefined
from symbolic.models.dynamics import control_of, dynamics_of
from symbolic.notation.evaluation import to_fraction
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Matrix, Real
from symbolic.numerics import growth
from symbolic.numerics.growth import Dominant
from symbolic.numerics.rules import rule_values
from symbolic.numerics.site import Site, at_site
from symbolic.prose.text import math, say
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import DominantRoot, dominant_growth
from symbolic.quantities.equilibria.formulas.branches import starred
from symbolic.quantities.harvest.facts import catch_of
from symbolic.quantities.harvest.formulas.cohorts import surface, yield_per_head
from symbolic.quantities.harvest.numeric.surplus import surface_value
from symbolic.quantities.harvest.text import cohorts as text


@quantity("lambda_after", "matrix", title="Growth rate after a change")
def lambda_after(study: Study, change: Matrix) -> Formula:
    """λ once a matrix of changes, such as [[0, -0.1], [0, 0]], is added to A."""
    model, entries = study.model, study.model.entries()
    for link, amount in change.todok().items():
        entries[link] = entries.get(link, 0) + amount
        if (value := model.value_of(entries[link])) is not None and value < 0:
            raise InputError(f"the change makes entry ({link[0] + 1}, {link[1] + 1}) negative.")
    entries = {link: entry for link, entry in entries.items() if entry != 0}

    @at_site
    def dominant(site: Site) -> Dominant:
        values = {link: site.value(entry) for link, entry in entries.items()}
        if min(values.values(), default=0) < 0:
            raise Undefined("the change makes a rate negative")
        return Dominant({link: value for link, value in values.items() if value}, model.stages)

    def note(result: Result) -> str:
        before = study.result("lambda").value
        return "" if before is None else f"Before the change λ = {mp.nstr(before, 11)}."

    symbol, graph = study.workspace.symbol("lambda_after"), Structure(len(model.stages), entries)
    leading = DominantRoot(study, entries, graph, symbol, dominant, (), study.workspace.letter("u", "z"))
    is_safe = all(study.signs.of(entries[link]) == 1 for link in change.todok() if link in entries)
    return Formula(
        symbol,
        formula=lambda: leading.formula,
        numeric=lambda site: dominant(site).value,
        hypotheses=leading.hypotheses if is_safe else (*leading.hypotheses, Hypothesis(text.NOT_NEGATIVE)),
        note=note,
    )


def _featured_surface(study: Study) -> list[str]:
    model = study.model
    names = [one.name for one in model.parameters if model.harvest and catch_of(model).has(one.symbol)]
    return [f"harvest_surface({', '.join(names)})"] if names else []


@quantity("harvest_surface", "parameter*", featured=_featured_surface, traits=Trait.ZERO_SET)
def harvest_surface(study: Study, *parameters: sympy.Symbol) -> Formula:
    """det(A − I) in the given parameters, with the others at their values. It is 0 wherever λ = 1.

    `threshold` solves it for any one of them.
    """
    kept = {symbol: value for symbol, value in study.model.values.items() if parameters and symbol not in parameters}

    return Formula(
        math(r"\det(A - I)"),
        formula=lambda: surface(study, {symbol: sympy.Rational(value) for symbol, value in kept.items()}),
        numeric=lambda site: surface_value(site.with_values(kept, is_near=False)),
        steps=partial(text.surface_steps, parameters if kept else ()),
    )


@quantity(
    "sustainable_yield",
    "parameter",
    scope=linear_with_yield,
    featured=lambda study: [f"sustainable_yield({control})"] if (control := control_of(study.model)) else [],
    headline="Sustainable yield per head",
)
def sustainable_yield(study: Study, p: sympy.Symbol) -> Formula:
    """The yield per step and per head of the stable population, when p is set so that λ = 1."""
    model, leading, star = study.model, dominant_growth(study), starred(study, p)
    threshold, kind = derived_of(study, f"threshold({p})")

    def formula() -> Expression | None:
        if threshold.expression is None:
            return None
        return yield_per_head(study, p, study.workspace.assign(star, threshold.expression), leading.anchor)

    @at_site
    def on_surface(site: Site) -> Site:
        if (value := kind.numeric(site)) is None:
            raise Undefined(kind.reason(site) if kind.reason else "there is no threshold")
        return site.with_values({p: to_fraction(value)}, is_near=False)

    def numeric(site: Site) -> Real:
        moved = on_surface(site)
        return rule_values(moved, dynamics_of(model), growth.stable_distribution(moved), [catch_of(model)])[0]

    def there(hypothesis: Hypothesis) -> Hypothesis:
        words = say("# at $# = #$", hypothesis.text, p, star)
        return replace(hypothesis, text=words, test=lambda site: hypothesis.holds(on_surface(site)), condition=None)

    def is_steady(site: Site, amount: Real) -> tuple[list[Real], list[Real]]:
        shares = growth.stable_distribution(moved := on_surface(site))
        following = rule_values(moved, dynamics_of(model), shares)
        return [amount], [rule_values(moved, dynamics_of(model), following, [catch_of(model)])[0]]

    return Formula(
        math("Y"),
        formula=formula,
        numeric=numeric,
        steps=partial(text.sustainable_steps, p, star, threshold),
        hypotheses=(*kind.hypotheses, *map(there, leading.hypotheses)),
        witness=is_steady,
    )
