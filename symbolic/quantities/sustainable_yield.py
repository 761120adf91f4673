"""Maximum sustainable yield of maps, flows and stock–recruitment models."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import mpmath
import numpy as np
import sympy

from symbolic.algebra.isolation import Solved, solve_equation
from symbolic.algebra.tidy import size
from symbolic.algebra.workspace import Implicit, differentiate, name_part
from symbolic.errors import Undefined
from symbolic.models.model import Model
from symbolic.models.systems import System
from symbolic.notation.evaluation import evaluate, is_real, to_fraction
from symbolic.notation.floats import float_function
from symbolic.numerics.agreement import shared_digits
from symbolic.numerics.equilibria import SCAN, highest_point, polished, rule_values
from symbolic.numerics.site import Site, at_site, parameter_values
from symbolic.numerics.thresholds import scan_grid
from symbolic.quantities.atlas import atlas_of
from symbolic.quantities.boundaries import moved_to
from symbolic.quantities.branches import worked
from symbolic.quantities.checking import formula_value
from symbolic.quantities.definition import Derived, nonlinear, quantity
from symbolic.quantities.phrases import equal, fits, undefined
from symbolic.quantities.result import Result
from symbolic.quantities.solutions import dynamics, simplifier
from symbolic.quantities.steepness import law_of, with_law
from symbolic.quantities.steps import display, equations, math, paragraph
from symbolic.quantities.study import Study, once


def _with_effort(model: Model) -> str | None:
    has_control = model.harvest is not None and model.harvest.control is not None
    return nonlinear(model) or (None if has_control else "the model has no [harvest] table with a yield and a control")


def harvestable(model: Model) -> str | None:
    """A model with a harvest of its own, or one whose surplus is a function of one stock."""
    has_surplus = (isinstance(model, System) and len(model.variables) == 1) or not with_law(model)
    return None if has_surplus else _with_effort(model)


class Optimum:
    """The yield as a function of one choice: the harvest's control if there is one, and otherwise the stock."""

    def __init__(self, study: Study) -> None:
        self.study, self.model, self.workspace = study, study.model, study.workspace
        self.by_effort = not _with_effort(self.model)
        if self.by_effort:
            self.choice, self.catch = self.model.harvest.control, self.model.expand(self.model.harvest.catch)
        elif isinstance(self.model, System):
            self.choice, self.catch = self.model.variables[0], dynamics(study).changes[0]
        else:
            law, self.choice, spawners, _ = law_of(study)
            self.catch = law - self.choice / spawners

    def at_choice(self, expression: Any, value: Any, tag: str) -> Any:
        """An expression with the choice set to `value`, in the intermediates that rest on it too."""
        swaps = {self.choice: value}
        for symbol in self.workspace.needed(expression):
            if (body := self.workspace.definitions[symbol]).free_symbols & swaps.keys():
                swaps[symbol] = self.workspace.define(f"{name_part(symbol)}_{tag}", body.xreplace(swaps))
        return expression.xreplace(swaps)

    def at_equilibrium(self, expression: Any) -> Any:
        branch = atlas_of(self.study).choose(None)[0]
        if branch is None or branch.unknowns:
            raise Undefined("the equilibrium has no closed form")
        return self.workspace.shortened(expression.xreplace(dict(zip(self.model.variables, branch.values))), 60)

    @cached_property
    def curve(self) -> Any:
        return self.at_equilibrium(self.catch) if self.by_effort else self.catch

    @cached_property
    def slope(self) -> Any:
        is_plain = all(self.choice not in self.workspace.inputs(symbol) for symbol in self.workspace.needed(self.curve))
        return (
            self.simplify(differentiate(self.curve, self.choice))
            if is_plain
            else self.workspace.derivative(self.curve, self.choice)
        )

    @cached_property
    def simplify(self) -> Any:
        return simplifier(self.study).assuming(
            [self.choice, *sorted(self.curve.free_symbols & self.workspace.definitions.keys(), key=str)][:8]
        )

    @cached_property
    def solved(self) -> Solved | None:
        is_plain = all(self.choice not in self.workspace.inputs(symbol) for symbol in self.workspace.needed(self.slope))
        return (
            solve_equation(self.slope, sympy.S.Zero, self.choice, self.simplify)
            if is_plain and size(self.slope) < 150
            else None
        )

    @cached_property
    def best(self) -> Any:
        """The root of the slope at which the yield is greatest, or a symbol for it."""
        site = self.study.site_where(lambda one: self.numeric(one) is not None, 12)
        if site is None:
            raise Undefined("the yield has no maximum")
        for root in self.solved.roots if self.solved else ():
            try:
                with site.precision():
                    if (
                        is_real(value := formula_value(self.workspace, root, site))
                        and shared_digits(value, self.numeric(site)[0], 30) > 20
                    ):
                        return root
            except Undefined:
                continue
        unknown = self.workspace.symbol(f"{name_part(self.choice)}_MSY")
        condition = equal(0, self.at_choice(self.slope, unknown, "MSY"))
        self.workspace.add_unknowns(Implicit((unknown,), (condition,), lambda one: self.numeric(one)[:1]))
        return unknown

    def at_best(self, expression: Any) -> Any:
        found = self.at_choice(expression, self.best, "MSY")
        return self.simplify(found) if size(found) < 200 else found

    def height(self, site: Site, value: Any, start: Any = None) -> tuple[Any, Any]:
        """The yield and the state at one choice, from the model alone."""
        if not self.by_effort:
            values = {**parameter_values(site), self.choice: value}
            if isinstance(self.model, System):
                return evaluate(self.catch, values), [value]
            law, _, _, spawners = law_of(self.study)
            return evaluate(law, values) - value / spawners(site), [value]
        atlas = atlas_of(self.study)
        moved = moved_to(
            self.study, Site(site.model, site.values, mpmath.mp.dps), self.choice, to_fraction(value), is_scouting=True
        )
        state = atlas.the_positive(moved) if start is None else polished(moved, atlas.system, start)
        return rule_values(moved, atlas.system, state, [self.catch])[0], state

    def rough_curve(self, site: Site) -> tuple[Any, Any, list[Any]]:
        """Choices, their yields and their states, to a few digits."""
        if not self.by_effort:
            constants = {
                **site.values,
                **{
                    symbol: law_of(self.study)[3](site)
                    for symbol in self.catch.free_symbols & self.workspace.definitions.keys()
                },
            }
            with np.errstate(all="ignore"):
                return SCAN, float_function(self.catch, constants)({self.choice: SCAN}) + 0 * SCAN, [None] * len(SCAN)
        points, heights, states = scan_grid(site, self.choice), [], []
        for point in points:
            try:
                with mpmath.workdps(15):
                    height, state = self.height(site, point)
            except Undefined:
                height, state = 0, None
            heights.append(float(height))
            states.append(state)
        return points, np.array(heights), states

    def numeric(self, site: Site) -> Any:
        return _optimum(site, self)


@at_site
def _optimum(site: Site, optimum: Optimum) -> tuple[Any, Any, Any] | None:
    """The best choice, its yield and its state."""
    points, heights, states = optimum.rough_curve(site)
    latest = [states[int(np.nanargmax(np.nan_to_num(heights)))]]

    def height(value: Any) -> Any:
        amount, latest[0] = optimum.height(site, value, latest[0])
        return amount

    best = highest_point(height, points, heights)
    return None if best is None else (best, *optimum.height(site, best, latest[0]))


@once
def optimum_of(study: Study) -> Optimum:
    return Optimum(study)


def _at_optimum(study: Study, label: Any, formula: Any, read: Any, steps: Any = None) -> Derived:
    optimum = optimum_of(study)

    def numeric(site: Site) -> Any:
        if (found := optimum.numeric(site)) is None:
            raise Undefined("the yield has no maximum inside the range: it is never positive, or it keeps rising")
        return read(site, *found)

    return Derived(label, formula, numeric, steps)


@quantity("msy_effort", "harvest", _with_effort, headline="Best harvest effort")
def msy_effort(study: Study) -> Derived:
    """The value of the harvest's control at which the equilibrium yield is greatest."""
    optimum = optimum_of(study)
    label = math(r"#_{\mathrm{MSY}}", optimum.choice)
    return _at_optimum(study, label, lambda: optimum.best, lambda _, choice, amount, state: choice)


@quantity("msy_stock", "harvest", harvestable, headline="Stock at that yield")
def msy_stock(study: Study) -> Derived:
    """The stock that gives the maximum sustainable yield: the spawning stock, or else the sum of the variables."""
    optimum, model = optimum_of(study), study.model
    if not optimum.by_effort:
        return _at_optimum(
            study,
            math(r"#_{\mathrm{MSY}}", optimum.choice),
            lambda: optimum.best,
            lambda _, choice, amount, state: choice,
        )
    law = getattr(model, "recruitment", None)
    weights = law.spawning if law and law.spawning else dict.fromkeys(range(len(model.variables)), 1)
    stock = model.expand(sympy.Add(*(weight * model.variables[stage] for stage, weight in weights.items())))

    def read(site: Site, choice: Any, amount: Any, state: Any) -> Any:
        return evaluate(stock, {**parameter_values(site), optimum.choice: choice, **dict(zip(model.variables, state))})

    label = math(r"#_{\mathrm{MSY}}", law.stock if law else stock if stock.is_Symbol else sympy.Symbol("N"))
    return _at_optimum(study, label, lambda: optimum.at_best(optimum.at_equilibrium(stock)), read)


@quantity("msy", "harvest", harvestable, headline="Maximum sustainable yield")
def msy(study: Study) -> Derived:
    """The maximum sustainable yield: of the model's [harvest], or else of taking the surplus at a steady stock."""
    optimum = optimum_of(study)

    def steps(result: Result) -> Iterator[Any]:
        best = study.result("msy_effort" if optimum.by_effort else "msy_stock")
        if result.shown is not None:
            if optimum.by_effort:
                yield paragraph(
                    "At the equilibrium, the yield # depends on # as", study.model.harvest.catch, optimum.choice
                )
            else:
                what = "recruits beyond those that replace it" if not isinstance(study.model, System) else "growth"
                yield paragraph("A harvest that holds the stock at # can take its #,", optimum.choice, what)
            yield display(math("Y(#)", optimum.choice), optimum.curve, key="yield")
            if size(optimum.slope) <= 100 and len(study.workspace.needed(optimum.slope)) == len(
                study.workspace.needed(optimum.curve)
            ):
                yield paragraph("It is greatest where its slope is 0:")
                yield display(sympy.S.Zero, optimum.slope)
            if optimum.best in study.workspace.unknowns:
                yield (
                    paragraph("Solving $Y'(#) = 0$ numerically gives", optimum.choice)
                    if best.value is not None
                    else paragraph("")
                )
            else:
                yield from worked(optimum.solved.steps if optimum.solved else [])
                yield paragraph("So the maximum sustainable yield and the choice that gives it are")
        elif result.value is not None:
            yield paragraph("A numerical search gives the maximum sustainable yield and the choice that leads to it:")
        lines = [
            (one.label, one.shown if fits(one, 60) and not study.workspace.implicits(one.shown) else None, one.value)
            for one in (result, best)
        ]
        if lines := [line for line in lines if any(side is not None for side in line[1:])]:
            yield equations(lines, key="msy")
        yield from undefined(result, "The maximum sustainable yield")

    return _at_optimum(
        study,
        math(r"Y_{\mathrm{MSY}}"),
        lambda: optimum.at_best(optimum.curve),
        lambda _, choice, amount, state: amount,
        steps,
    )
