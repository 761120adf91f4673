"""The yield at an equilibrium, and the maximum sustainable yield."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import sympy

from symbolic.algebra.inequalities import margin_of
from symbolic.algebra.tidy import oriented
from symbolic.engine.checking import Pairs
from symbolic.engine.kinds import AtOwnValues, Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Result
from symbolic.engine.scopes import harvestable, with_control, with_yield
from symbolic.engine.study import Study, derived_of
from symbolic.errors import Undefined
from symbolic.models.dynamics import control_of, dynamics_of
from symbolic.models.systems import System
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real, Value
from symbolic.numerics.rules import rule_values
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import Math, math
from symbolic.quantities.harvest.both_routes.conditions import second_point
from symbolic.quantities.harvest.both_routes.optimum import (
    best_at,
    curve_identities,
    entries_of,
    optimum_of,
    provisos,
    real_value,
    reference_site,
    value_at_catch,
)
from symbolic.quantities.harvest.facts import (
    Arc,
    Catch,
    Shape,
    catch_of,
    harvested_variables,
    is_quota,
    steady,
    stock_of,
)
from symbolic.quantities.harvest.formulas.curves import composed_catch, curve_simplifier
from symbolic.quantities.harvest.formulas.forms import shortest_form
from symbolic.quantities.harvest.formulas.optimum import YieldFunction
from symbolic.quantities.harvest.text import maximum as text

_MOST_FOR_CONDITIONS = 12  # Variables. The second method takes a determinant of this order at each of Newton's steps.


def _equilibrium(study: Study, request: str) -> tuple[Result, Callable[[Site], list[Real]]]:
    """An equilibrium, and its numerical route to the whole state."""
    result, kind = derived_of(study, request)

    def state(site: Site) -> list[Real]:
        value = kind.numeric(site)
        own = dict(zip(study.model.variables, value if isinstance(value, list) else [value], strict=False))
        return [own[steady(study.model, variable)] for variable in study.model.variables]

    return result, state


def _featured_yield(study: Study) -> list[str]:
    """A curve in the control is this same formula, and a quota is its own yield."""
    optimum = optimum_of(study) if not harvestable(study.model) else None
    return [] if is_quota(study.model) or (optimum and optimum.curve.is_by_control) else ["equilibrium_yield"]


@quantity(
    "equilibrium_yield", scope=with_yield, at="count", featured=_featured_yield, headline="Yield at the equilibrium"
)
def equilibrium_yield(study: Study, at: int | None = None) -> Formula:
    """The yield of the model's [harvest] at the positive equilibrium. `at` picks another, as for `equilibrium`."""
    request = "equilibrium" if at is None else f"equilibrium(at={at})"
    model, (equilibrium, state) = study.model, _equilibrium(study, request)
    assert equilibrium.derived

    def formula() -> Expression | None:
        if equilibrium.expression is None:
            return None
        values = dict(zip(model.variables, entries_of(equilibrium.expression), strict=False))
        catch = study.workspace.shortened(composed_catch(study).xreplace(values), 25)
        return catch if study.workspace.has_intermediates(catch) else shortest_form(catch, curve_simplifier(study))

    def composed(site: Site) -> Real:
        return study.evaluate(composed_catch(study), site, dict(zip(model.variables, state(site), strict=True)))

    return Formula(
        math("Y^{*}"),
        formula=formula,
        numeric=lambda site: rule_values(site, dynamics_of(model), state(site), [catch_of(model)])[0],
        steps=partial(text.equilibrium_yield_steps, at),
        hypotheses=equilibrium.derived.hypotheses,
        needs=(request,),
        solve=composed,
    )


def _shape(study: Study) -> Shape | None:
    """At the model's own values."""
    site = study.given and study.site_where(best_at, 1)
    return best_at(site).shape if site else None


def _at_optimum(
    study: Study,
    label: Math,
    of_arc: Callable[[Arc], Expression],
    read: Callable[[Site, Catch], Real],
    steps: Callable[[Result], Iterable[Block]] | None = None,
    witness: Callable[[Site, Value], Pairs] | None = None,
) -> Formula:
    def formula() -> Expression | None:
        if (optimum := optimum_of(study)) is None:
            return None
        known = curve_simplifier(study, optimum.winner.place).assuming(map(margin_of, optimum.conditions))
        found = YieldFunction(study, optimum.curve).at(of_arc(optimum.winner.arc), optimum.winner.place, known)
        return oriented(found, sign)

    def sign(part: Expression) -> int | None:
        """So that (a − 1)² is not printed as (1 − a)²."""
        site = reference_site(study)
        value = site and real_value(study, site, part)
        return int(mp.sign(value)) if value else None

    has_conditions = control_of(study.model) is not None and len(study.model.variables) <= _MOST_FOR_CONDITIONS
    if optimum_of(study) is None:
        study.own_values()
    return (Formula if optimum_of(study) else AtOwnValues)(
        label,
        formula=formula,
        numeric=lambda site: read(site, best_at(site).point),
        steps=steps or (lambda _: ()),
        hypotheses=provisos(study),
        note=lambda _: text.remark(_shape(study), study.model),
        needs=() if steps else ("msy",),
        solve=(lambda site: read(site, second_point(site, study))) if has_conditions else None,
        witness=witness,
    )


def _stocks(study: Study) -> list[str]:
    several = harvested_variables(study.model) if isinstance(study.model, System) else []
    return [f"msy_stock({variable})" for variable in several] if len(several) > 1 else ["msy_stock"]


@quantity("msy", scope=harvestable, headline="Maximum sustainable yield")
def msy(study: Study) -> Formula:
    """The maximum sustainable yield: of the model's [harvest], or else of taking the surplus at a steady stock."""
    optimum = optimum_of(study)

    def steps(result: Result) -> Iterator[Block]:
        requests = [*(["msy_effort"] if control_of(study.model) else []), *_stocks(study)]
        is_plain = optimum is not None and YieldFunction(study, optimum.curve).is_plain(optimum.slope)
        others = [study.result(request) for request in requests]
        return text.maximum_steps(optimum, _shape(study), others, result, is_slope_plain=is_plain)

    label, witness = text.at_best(text.YIELD), partial(curve_identities, study, optimum) if optimum else None
    return _at_optimum(study, label, lambda arc: arc.catch, lambda _, point: point.amount, steps, witness)


@quantity("msy_effort", scope=with_control, headline="Control at the maximum yield", traits=Trait.VALUE_OF_CONTROL)
def msy_effort(study: Study) -> Formula:
    """The value of the harvest's control, be it an effort, a rate or a quota, at which the yield is greatest."""
    label = text.at_best(control_of(study.model))
    return _at_optimum(study, label, lambda arc: arc.control, lambda _, point: point.control)


@quantity(
    "msy_stock",
    "variable?",
    scope=harvestable,
    featured=_stocks,
    headline="Stock at the maximum yield",
    traits=Trait.STATE,
)
def msy_stock(study: Study, x: sympy.Symbol | None = None) -> Formula:
    """The stock at the maximum sustainable yield: x, or else the spawners, the stages' total, or what is caught."""
    model, law = study.model, study.model.recruitment
    if x is not None and law and control_of(model) is None:
        raise Undefined("a surplus of recruits is found for the spawning stock as a whole")
    stock = steady(model, x) if x is not None else law.stock if law and law.spawning else stock_of(model)

    def of_arc(arc: Arc) -> Expression:
        return (stock if stock in arc.state or x is not None else stock_of(model)).xreplace(arc.state)

    name = stock if stock.is_Symbol else sympy.Symbol(study.workspace.letter("N", "Z"))
    return _at_optimum(study, text.at_best(name), of_arc, lambda site, point: value_at_catch(site, point, stock))
