"""The variables as explicit functions of time."""

from __future__ import annotations

import sympy

from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.tidy import factored
from symbolic.algebra.workspace import name_part
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.dynamics import Dynamics
from symbolic.notation.length import size
from symbolic.notation.types import Expression, Matrix
from symbolic.quantities.solutions_and_cycles.facts import Solution, SolvableForm
from symbolic.quantities.solutions_and_cycles.formulas.forms import Problem
from symbolic.quantities.solutions_and_cycles.formulas.rules import by_search, dynamics, simplifier

_LETTERS = {"K": ("K", "L", "M"), "m": ("m", "c", "p"), "d": ("d", "w", "g")}
_MOST_LINEAR_VARIABLES = 4  # The adjugate of a larger system is too long to read.


@once
def time_symbols(study: Study) -> tuple[sympy.Symbol, tuple[sympy.Symbol, ...]]:
    """t, and each variable's starting value. In an epidemic, R_0 is kept for the reproduction number."""
    workspace, names = study.workspace, [f"{name_part(variable)}_0" for variable in study.model.variables]
    starts = (
        workspace.symbol("R_start", "R(0)") if name == "R_0" and study.model.infected else workspace.symbol(name)
        for name in names
    )
    return workspace.symbol("t"), tuple(starts)


def _timed_simplifier(study: Study) -> Simplifier:
    time, starts = time_symbols(study)
    return simplifier(study).assuming([time, *starts])


@once
def by_form(study: Study) -> Solution | None:
    """The solution where the form of the rules gives it, with no search."""
    system, (time, starts) = dynamics(study), time_symbols(study)
    if len(starts) > 1:
        return _by_modes(system, starts, time, _timed_simplifier(study)) if _is_small_linear_flow(system) else None

    def name(letter: str, constant: Expression) -> Expression:
        if constant.is_number:
            return constant
        return study.workspace.define(study.workspace.letter(*_LETTERS[letter]), constant, above=2)

    def sign(expression: Expression) -> int | None:
        return study.typical_sign(expression) if expression.free_symbols <= study.model.values.keys() else None

    problem = Problem(system.rules[0], system.variables[0], starts[0], time, _timed_simplifier(study), name, sign)
    return problem.of_flow() if system.is_flow else problem.of_map()


@once
def explicit_solution(study: Study) -> Solution:
    """The variables as functions of time, by their form or else by a search. Raises Undefined if neither works."""
    system, (time, starts) = dynamics(study), time_symbols(study)
    found = by_form(study)
    if found is None and system.is_flow and (len(starts) <= 1 or _is_small_linear_flow(system)):
        found = by_search(system, sympy.Tuple(*starts), time, _timed_simplifier(study))
    if found is None:
        raise Undefined("no explicit solution was found")
    return found


def _is_small_linear_flow(system: Dynamics) -> bool:
    if not system.is_flow or len(system.variables) > _MOST_LINEAR_VARIABLES:
        return False
    return not sympy.Matrix(system.rules).jacobian(system.variables).has(*system.variables)


def _by_modes(
    system: Dynamics, starts: tuple[sympy.Symbol, ...], time: sympy.Symbol, simplify: Simplifier
) -> Solution | None:
    """x' = Ax + b by the residues of its Laplace transform, if the eigenvalues need no radicals."""
    count, rate = len(starts), sympy.Dummy()
    slopes: Matrix = sympy.Matrix(system.rules).jacobian(system.variables)
    inflow = sympy.Matrix(system.rules).xreplace(dict.fromkeys(system.variables, sympy.S.Zero))
    shifted = rate * sympy.eye(count) - slopes
    divisor = factored(rate * shifted.det(method="berkowitz"), lambda _: None)
    orders: dict[Expression, int] = {}
    for base, power in (factor.as_base_exp() for factor in sympy.Mul.make_args(divisor) if factor.has(rate)):
        if base.diff(rate).has(rate):
            return None
        orders[simplify(-base.xreplace({rate: 0}) / base.diff(rate))] = int(power)
    values = []
    for above in shifted.adjugate(method="berkowitz") * (rate * sympy.Matrix(starts) + inflow):
        terms = []
        for pole, order in orders.items():
            rest = above / sympy.Mul(*((rate - other) ** power for other, power in orders.items() if other != pole))
            for power in range(order):
                times = order - 1 - power
                weight = rest.diff(rate, times).xreplace({rate: pole}) / sympy.factorial(times) / sympy.factorial(power)
                terms.append(_by_start(weight, starts, simplify) * time**power * sympy.exp(pole * time))
        values.append(sympy.Add(*terms))
    divisors = {power.base for power in sympy.Tuple(*values).atoms(sympy.Pow) if power.exp.is_negative}
    unsure = {min(one, -one, key=sympy.default_sort_key) for one in divisors if not simplify.sign(one)}
    return Solution(tuple(values), SolvableForm.LINEAR_SYSTEM, nonzero=tuple(sorted(unsure, key=str)))


def _by_start(weight: Expression, starts: tuple[sympy.Symbol, ...], simplify: Simplifier) -> Expression:
    """A linear function of the starting values, whole or with a term for each, whichever is shorter."""
    whole = simplify(weight)
    constant = simplify(whole.xreplace(dict.fromkeys(starts, sympy.S.Zero)))
    return min(whole, sympy.Add(constant, *(simplify(whole.diff(one)) * one for one in starts)), key=size)


def from_initial(study: Study, expression: Expression, time: Expression | None = None) -> Expression:
    """Part of the solution with the model's initial numbers, and perhaps a time, put in."""
    symbol, starts = time_symbols(study)
    known = dict(zip(starts, map(sympy.Rational, study.model.initial), strict=True))
    return expression.xreplace(known if time is None else {**known, symbol: time})
