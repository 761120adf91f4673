"""The long-run mean of a random map whose logarithmic growth is linear."""

from __future__ import annotations

import sympy

from symbolic.algebra.isolation import per_capita
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.parameters import Distribution
from symbolic.notation.types import Expression
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics, simplifier
from symbolic.quantities.stochasticity.facts import LogLinear, drawn
from symbolic.quantities.stochasticity.formulas.matrices import expectation


def _factor_mean(factor: Expression, law: Distribution) -> Expression:
    if factor.is_Symbol:
        return law.mean
    low, high = sympy.Rational(law.first), sympy.Rational(law.second)
    if isinstance(factor, sympy.log) and factor.args[0].is_Symbol:
        if law.family == "lognormal":
            return low
        if law.family == "uniform" and low > 0:
            return (high * sympy.log(high) - low * sympy.log(low)) / (high - low) - 1
    raise Undefined("the expectation has no simple closed form")


def _mean(study: Study, expression: Expression) -> Expression:
    """The expectation of a sum of products of independent parameters and their logarithms."""
    laws, terms = drawn(study.model), []
    if not laws:
        return expectation(study, [expression.xreplace(one.values) for one in study.model.environments.members])
    for term in sympy.Add.make_args(sympy.expand_log(expression.expand(), force=True)):
        constant, varying = term.as_independent(*laws, as_Add=False)
        factors = [] if varying == 1 else sympy.Mul.make_args(varying)
        if len(varying.free_symbols) != len(factors) or any(len(factor.free_symbols) != 1 for factor in factors):
            raise Undefined("a parameter occurs twice in one term")
        terms.append(constant * sympy.Mul(*(_factor_mean(one, laws[min(one.free_symbols)]) for one in factors)))
    return sympy.Add(*terms)


@once
def log_linear(study: Study) -> LogLinear | None:
    """The parts of a map whose logarithmic growth is linear in its variable, or None.

    If ln(x'/x) = a − b x with a and b drawn afresh, its mean is 0 in the long run, and so E x = E a/E b.
    """
    model, simplify = study.model, simplifier(study)
    is_ordered = model.environments is not None and model.environments.has_order
    is_independent = not is_ordered if drawn(model) else model.environments.independent
    if not is_independent or len(model.variables) > 1:
        return None
    try:
        (variable,), (rule,) = model.variables, dynamics(study).rules
        if (growth := per_capita(rule, variable, simplify)) is None:
            return None
        slope = simplify(-growth.diff(variable) / growth)
        if slope.has(variable) or simplify.sign(slope) != 1:
            return None
        start = simplify.logarithm(growth.xreplace({variable: sympy.S.Zero}))
        return LogLinear(start, slope, _mean(study, start), _mean(study, slope))
    except Undefined:
        return None
