"""The equations that hold where an equilibrium bifurcates, solved for one parameter."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

import sympy

from symbolic.algebra.inequalities import all_positive, margin_of, needs_for_real, where_positive
from symbolic.algebra.isolation import solve_equation
from symbolic.algebra.ring import Ring
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.systems import Values, solve_system
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.expressions import equal
from symbolic.notation.length import size
from symbolic.notation.types import Condition, Expression
from symbolic.quantities.equilibria.formulas.stability import Linearised, criteria, stable_conditions
from symbolic.quantities.equilibria.formulas.threshold import conditions_in_threshold


@once
def edges(study: Study, own: Linearised) -> list[Condition]:
    """Equations, one of which holds at each bifurcation. Those of the printed conditions come first."""
    branch = own.branch
    conditions = conditions_in_threshold(study, branch.conditions or [])
    with contextlib.suppress(Undefined):
        conditions += [one.condition for one in criteria(study, own)]
        conditions[:0] = stable_conditions(study, own) or []
    if branch.unknowns:
        present = [value for value in (*branch.unknowns, *branch.values, *branch.guards) if value != 0]
        conditions += [sympy.Gt(value, 0, evaluate=False) for value in present]
    found = []
    for condition in (one for one in conditions if one.is_Relational):
        factors = [factor for factor in sympy.Mul.make_args(margin_of(condition)) if not factor.is_number]
        parts = [where_positive(factor, branch.simplify) for factor in factors] if len(factors) > 1 else [condition]
        found += [equal(*part.args) for part in parts if part.is_Relational]
    if branch.chain and len(branch.chain.roots.coefficients) > 2:  # Two roots meet where the slope is 0 too.
        found.insert(0, equal(branch.equations()[0].lhs.diff(branch.unknowns[0]), sympy.S.Zero))
    if branch.unknowns:  # These may have been dropped as positive, which they are only while the equilibrium lasts.
        found += [equal(value, sympy.S.Zero) for value in branch.unknowns]
        with contextlib.suppress(Undefined):
            found += [equal(one.margin, sympy.S.Zero) for one in criteria(study, own) if one.margin.free_symbols]
    return list(dict.fromkeys(found))


@once
def solved_for(study: Study, own: Linearised, edge: Condition, parameter: sympy.Symbol) -> list[Values]:
    """Closed forms of the values of a parameter at which an edge is reached, with the unknown's where it has one."""
    branch, workspace = own.branch, study.workspace
    equations = sympy.Tuple(*(sympy.Tuple(*equation.args) for equation in (edge, *branch.equations())))
    moving = [symbol for symbol in workspace.needed(equations) if parameter in workspace.inputs(symbol)]
    for symbol in reversed(moving):
        equations = equations.xreplace({symbol: workspace.definitions[symbol]})
        if size(equations) > 120:
            return []
    if not branch.unknowns:
        left, right = equations[0]
        solved = solve_equation(left, right, parameter, branch.simplify) if equations.has(parameter) else None
        return [{parameter: workspace.shortened(root, 60)} for root in solved.roots] if solved else []
    if len(branch.unknowns) > 1 or size(equations) > 50:
        return []
    unknowns = (*branch.unknowns, parameter)
    solutions = solve_system([left - right for left, right in equations], unknowns, branch.simplify)
    if roots := [one.values for one in solutions if not one.open]:
        return roots
    values = _by_resultant([left - right for left, right in equations], unknowns[0], parameter, branch.simplify)
    return [{parameter: value} for value in values]


def _by_resultant(
    pair: Sequence[Expression], unknown: sympy.Symbol, parameter: sympy.Symbol, simplify: Simplifier
) -> list[Expression]:
    """The values of a parameter at which two polynomials share a root."""
    if not all(one.is_rational_function(unknown) for one in pair):
        return []
    ring = Ring(pair, [unknown], quotients=True)
    first, second = (ring.quotient(one)[0] for one in pair)
    factors = (ring.expression(factor) for factor, _ in first.resultant(second, 0).factor()[1] if len(factor) <= 20)
    solved = (solve_equation(one, sympy.S.Zero, parameter, simplify) for one in factors if one.has(parameter))
    return [root for one in solved if one for root in one.roots]


def reached_when(study: Study, own: Linearised, parameter: sympy.Symbol, root: Values) -> list[Condition]:
    """When a closed form is real and in the parameter's range, and the equilibrium still exists there."""
    simplify, (low, high) = own.branch.simplify, study.model.parameter(parameter.name).bounds
    value, branch = root[parameter], own.branch
    margins = needs_for_real(value)
    if branch.chain and root.keys() >= set(branch.unknowns):
        signed = (*branch.unknowns, *map(margin_of, branch.chain.bounds))
        margins += [simplify(one.xreplace(root)) for one in signed]
    margins += [] if low is None else [value - sympy.Rational(low)]
    margins += [] if high is None else [sympy.Rational(high) - value]
    for condition in own.branch.conditions or ():
        whole = simplify.written_out(margin_of(condition), 60)
        if whole is not None and (there := simplify(whole.xreplace({parameter: value}))) != 0:
            margins.append(there)
    return all_positive(margins, simplify) or []
