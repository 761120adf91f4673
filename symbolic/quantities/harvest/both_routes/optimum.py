"""Which place on the yield curve the formulas are about, and the hypotheses under which it is the highest."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import sympy

from symbolic.algebra.inequalities import margin_of
from symbolic.algebra.workspace import Implicit, name_part
from symbolic.engine.checking import Pairs
from symbolic.engine.hypotheses import Hypothesis, provided
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.dynamics import control_of, dynamics_of
from symbolic.models.systems import System
from symbolic.notation.evaluation import is_real
from symbolic.notation.expressions import equal
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real, Value
from symbolic.numerics.agreement import shared_digits
from symbolic.numerics.rules import rule_values
from symbolic.numerics.site import Site
from symbolic.quantities.harvest.facts import Arc, Best, Candidate, Catch, Curve, Optimum, Shape, stock_of
from symbolic.quantities.harvest.formulas.curves import curve_through, own_curves
from symbolic.quantities.harvest.formulas.optimum import YieldFunction
from symbolic.quantities.harvest.numeric.surplus import greatest_surplus
from symbolic.quantities.harvest.numeric.tracing import greatest_yield
from symbolic.quantities.harvest.text import maximum as text

_NEAR_TRIES, _FAR_TRIES = 6, 12


def entries_of(formula: Expression) -> tuple[Expression, ...]:
    """The entries of a vector, or a single formula as the one entry."""
    return tuple(formula) if isinstance(formula, sympy.Tuple) else (formula,)


def best_at(site: Site) -> Best:
    """The greatest yield at a site by the numerical route: of the harvest, or else of the surplus."""
    return greatest_surplus(site) if control_of(site.model) is None else greatest_yield(site)


def value_at_catch(site: Site, point: Catch, expression: Expression) -> Real:
    """A formula in the variables, the spawning stock and the control, at a point of the numerical route."""
    model, law = site.model, site.model.recruitment
    if point.control is None:
        return point.state[0]
    system = dynamics_of(model)
    extended = system._replace(variables=(*system.variables, control_of(model)))
    whole = expression.xreplace({law.stock: stock_of(model)}) if law else expression
    return rule_values(site, extended, [*point.state, point.control], [whole])[0]


def _through_equilibrium(study: Study) -> Iterator[Curve]:
    equilibrium = study.result("equilibrium")
    if (
        equilibrium.derived
        and equilibrium.expression is not None
        and not study.workspace.implicits(equilibrium.expression)
    ):
        conditions = [one.condition for one in equilibrium.derived.hypotheses if hasattr(one.condition, "gts")]
        yield curve_through(study, entries_of(equilibrium.expression), list(map(margin_of, conditions)))


def real_value(
    study: Study, site: Site, expression: Expression, fixed: dict[sympy.Symbol, Real] | None = None
) -> Real | None:
    """The value of a formula at a site, or None if it has no real one."""
    try:
        value = study.evaluate(expression, site, fixed)
    except Undefined:
        return None
    return value if is_real(value) else None


def _is_close(value: Real | None, other: Real) -> bool:
    return value is not None and (shared_digits(value, other, 30) > 20 or abs(value) + abs(other) < 1e-40)


def lies_on(study: Study, site: Site, curve: Curve, point: Catch, arc: Arc) -> bool:
    """Whether a point of the numerical route lies on an arc of the formulas."""
    fixed = {curve.choice: value_at_catch(site, point, curve.choice)}
    guards = [real_value(study, site, guard, fixed) for guard in arc.guards]
    is_inside = all(guard is not None and guard > -1e-30 for guard in guards)
    return is_inside and _is_close(real_value(study, site, arc.catch, fixed), point.amount)


@once
def reference_site(study: Study) -> Site | None:
    """Where the numerical route is asked which candidate the formulas are to be about."""
    near, far = itertools.islice(study.samples(), _NEAR_TRIES), itertools.islice(study.samples(), 60 - _FAR_TRIES, 60)
    fallback = None
    for site in filter(None, itertools.chain([study.given], near, far)):
        try:
            if best_at(site).shape is not Shape.END or site is study.given:
                return site
            fallback = fallback or site
        except Undefined:
            continue
    return fallback


@once
def optimum_of(study: Study) -> Optimum | None:
    """The place on the yield curve that the formulas are about, or None if no curve can be written.

    With no closed form, a life cycle's equation reads best in the intermediates of its equilibrium.
    """
    if (site := reference_site(study)) is None:
        return None
    has_control, curves = control_of(study.model) is not None, []
    try:
        with site.precision():
            for curve in own_curves(study):
                if found := _in_closed_form(study, site, curve):
                    return found
                curves.append(curve)
            if has_control and not (curves and isinstance(study.model, System)):
                for curve in _through_equilibrium(study):
                    if found := _in_closed_form(study, site, curve):
                        return found
                    curves.insert(0, curve)
            return next(filter(None, (_by_equation(study, site, curve) for curve in curves)), None)
    except Undefined:
        return None


def _in_closed_form(study: Study, site: Site, curve: Curve) -> Optimum | None:
    best, function = best_at(site), YieldFunction(study, curve)
    adjoins = partial(lies_on, study, site, curve, best.point)
    for candidate in function.candidates(best.shape) or ():
        if _is_close(
            real_value(study, site, candidate.place), value_at_catch(site, best.point, curve.choice)
        ) and adjoins(candidate.arc):
            return function.optimum(candidate, adjoins)
    return None


def _by_equation(study: Study, site: Site, curve: Curve) -> Optimum | None:
    best, function, choice = best_at(site), YieldFunction(study, curve), curve.choice
    place = value_at_catch(site, best.point, choice)
    for arc in filter(partial(lies_on, study, site, curve, best.point), curve.arcs):
        if sides := function.equations(arc, best.shape):
            side = min(sides, key=lambda one: abs(study.evaluate(one, site, {choice: place})))
            unknown = study.workspace.symbol(f"{name_part(choice)}_MSY")
            equation = equal(0, function.at(side, unknown))
            study.workspace.add_unknowns(
                Implicit((unknown,), (equation,), lambda one: [value_at_catch(one, best_at(one).point, choice)])
            )
            return Optimum(curve, Candidate(best.shape, arc, unknown), function.slope(arc.catch))
    return None


@once
def provisos(study: Study) -> tuple[Hypothesis, ...]:
    """The hypotheses under which that place has the greatest yield."""
    if (optimum := optimum_of(study)) is None:
        return ()
    curve, winner, function = optimum.curve, optimum.winner, YieldFunction(study, optimum.curve)

    def height(site: Site, candidate: Candidate) -> Real:
        margins = (real_value(study, site, margin) for margin in function.margins(candidate))
        is_there = all(margin is not None and margin > 0 for margin in margins)
        return study.evaluate(function.at(candidate.arc.catch, candidate.place), site) if is_there else -mp.inf

    def is_highest(site: Site) -> bool:
        return all(height(site, rival) <= height(site, winner) for rival in optimum.rivals or ())

    def has_shape(site: Site) -> bool:
        best = best_at(site)
        return best.shape is winner.shape and lies_on(study, site, curve, best.point, winner.arc)

    def guarded(site: Site, test: Callable[[Site], bool]) -> bool:
        try:
            return test(site)
        except Undefined:
            return False

    found = [provided(study, condition) for condition in optimum.conditions]
    if optimum.rivals is None:
        found.append(Hypothesis(text.is_such(winner.shape), partial(guarded, test=has_shape)))
    elif optimum.rivals:
        found.append(Hypothesis(text.HIGHEST, partial(guarded, test=is_highest)))
    return tuple(found)


def curve_identities(study: Study, optimum: Optimum, site: Site, _: Value) -> Pairs:
    """The printed curve, and the control that goes with it, at equilibria to either side of the maximum."""
    curve, own, found = optimum.curve, [], []
    for point in best_at(site).others:
        fixed = {curve.choice: value_at_catch(site, point, curve.choice)}
        arcs = [arc for arc in curve.arcs if all((real_value(study, site, one, fixed) or 0) > 0 for one in arc.guards)]
        if arcs:  # Where several equilibria share one choice, so do their arcs.
            arc = next((one for one in arcs if lies_on(study, site, curve, point, one)), arcs[0])
            own += [study.evaluate(part, site, fixed) for part in (arc.catch, arc.control) if part is not None]
            found += [number for number in (point.amount, point.control) if number is not None]
    return own, found
