"""The rules that the symbolic route works on."""

from __future__ import annotations

import sympy

from symbolic.algebra.budget import within_budget
from symbolic.algebra.simplifier import Simplifier
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.dynamics import Dynamics, dynamics_of
from symbolic.notation.evaluation import can_evaluate
from symbolic.notation.length import size
from symbolic.notation.types import Expression
from symbolic.quantities.solutions_and_cycles.facts import Solution, SolvableForm
from symbolic.quantities.solutions_and_cycles.formulas.forms import Problem


@once
def simplifier(study: Study) -> Simplifier:
    """The study's simplifier, which takes the variables of the seasons to be positive too."""
    return Simplifier(study.workspace, study.model, [season.variable for season in dynamics_of(study.model).seasons])


def by_search(system: Dynamics, starts: sympy.Tuple, time: sympy.Symbol, simplify: Simplifier) -> Solution | None:
    """sympy's solution of a flow, within the time budget. It finds none across a corner."""
    if sympy.Tuple(*system.rules).has(sympy.Min, sympy.Max, sympy.Abs):
        return None
    positive = simplify.positive_symbols(*system.rules, *starts) | {time}
    arguments = (sympy.Tuple(*system.rules), sympy.Tuple(*system.variables), starts, time)
    found = within_budget("solve_flow", *arguments, positive=positive)
    if found is None or not all(can_evaluate(part) and size(part) < 300 for part in found):
        return None
    return Solution(tuple(found), SolvableForm.LINEAR_SYSTEM if len(starts) > 1 else SolvableForm.SEPARABLE)


@once
def season_ends(study: Study) -> dict[sympy.Symbol, Solution]:
    """Each within-season variable at the end of its season. The formula has no value where the solution has none."""
    ends: dict[sympy.Symbol, Solution] = {}
    for season in dynamics_of(study.model).seasons:
        earlier, time = {variable: end.values[0] for variable, end in ends.items()}, sympy.Dummy()
        rate, start, duration = (part.xreplace(earlier) for part in (season.rate, season.start, season.duration))
        simplify = simplifier(study).assuming([time])
        found = Problem(rate, season.variable, start, time, simplify).of_flow() or by_search(
            Dynamics(True, (season.variable,), (rate,)), sympy.Tuple(start), time, simplify
        )
        if found is None:
            raise Undefined(f"the within-season equation for {season.variable} has no explicit solution that was found")
        if found.positive or found.values[0].has(sympy.tan):
            raise Undefined(f"the solution for {season.variable} within the season has no one formula for all values")
        ends[season.variable] = found._replace(values=(_while_finite(found).xreplace({time: duration}),))
    return ends


def _while_finite(found: Solution) -> Expression:
    (value,), margin = found.values, found.margin
    if margin is None:
        return value
    guarded = sympy.Max(margin, 0, evaluate=False)
    return value.xreplace({margin: guarded}) if value.has(margin) else value * margin / guarded


@once
def dynamics(study: Study) -> Dynamics:
    """The model's rules with each season's solution composed in. The numerical route has `dynamics_of` instead."""
    stated, ends = dynamics_of(study.model), {variable: end.values[0] for variable, end in season_ends(study).items()}
    return Dynamics(stated.is_flow, stated.variables, tuple(rule.xreplace(ends) for rule in stated.rules))
