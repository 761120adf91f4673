"""Formulas written in terms of R0 where that is shorter."""

from __future__ import annotations

from collections.abc import Mapping

import sympy

from symbolic.algebra.inequalities import margin_of, where_positive
from symbolic.algebra.ring import Ring
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.tidy import factored_quotient
from symbolic.engine.scopes import crowded
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.length import size
from symbolic.notation.types import Condition, Expression
from symbolic.quantities.equilibria.formulas.branches import Branch
from symbolic.quantities.solutions_and_cycles.formulas.rules import simplifier

_R0 = sympy.Symbol("R_0")
_MOST_SWAPS = 5  # Parameters that are tried as the one for R0 to replace. Each costs a simplification.
_LONGEST = 120  # A longer formula is slow to rewrite, and stays long.
_PLAIN = 12  # A formula this short needs no other form.


@once
def reproduction_number(study: Study) -> tuple[Expression, Expression] | None:
    """The symbol R0, or its square if it is a square root, with the formula for that in the parameters."""
    simplify, workspace = simplifier(study), study.workspace
    number = study.result("R0").expression if study.model.infected else None
    if crowded(study.model) is None:
        number = workspace.definitions.get(_R0)
    whole = None if number is None else simplify.written_out(number, 80)
    if whole is None or size(whole) < 3 or not whole.free_symbols <= {one.symbol for one in study.model.parameters}:
        return None
    if crowded(study.model) and simplify.sign(whole) != 1:  # A life cycle has that as a hypothesis.
        return None
    if not workspace.notation.is_free("R_0") and workspace.definitions.get(_R0) != number:
        return None
    power = 2 if any(part.exp == sympy.S.Half for part in whole.atoms(sympy.Pow)) else 1
    return workspace.define("R_0", number) ** power, whole**power


def with_threshold_factor(study: Study, product: Expression, sums: Mapping[Expression, Expression]) -> Expression:
    """A product in which a sum that vanishes at R0 = 1 is a multiple of R0 − 1. It may use the names of `sums`."""
    if (number := reproduction_number(study)) is None:
        return product

    def rewritten(factor: Expression) -> Expression:
        whole, margin = factor.xreplace(sums), number[1] - 1
        ring = Ring([whole, margin], quotients=True)
        (above, below), (top, bottom) = ring.quotient(whole), ring.quotient(margin)
        if top.is_constant() or not (above % top).is_zero():
            return factor
        rest = factored_quotient(ring, above / top * bottom, below, study.workspace.typical_sign, turn=False)
        rest = rest.xreplace({body: name for name, body in sums.items()})
        return -rest * (1 - number[0]) if rest.could_extract_minus_sign() else rest * (number[0] - 1)

    return sympy.Mul(*(rewritten(one) if one.is_Add else one for one in sympy.Mul.make_args(product)))


@once
def _swaps(study: Study) -> tuple[Simplifier, list[dict[sympy.Symbol, Expression]]]:
    """Ways to put R0 in place of one parameter."""
    simplify, workspace, number = simplifier(study), study.workspace, reproduction_number(study)
    if number is None or size(whole := number[1]) > 40:
        return simplify, []
    parameters, symbol = [parameter.symbol for parameter in study.model.parameters], number[0].as_base_exp()[0]
    equation, swaps = whole - number[0], []
    for parameter in (one for one in parameters if whole.has(one)):
        ring = Ring([equation], [parameter], quotients=True)
        try:
            parts = ring.coefficients(ring.quotient(equation)[0])
        except Undefined:
            continue
        if set(parts) == {0, 1} and not any(generator.has(parameter) for generator in ring.generators[1:]):
            swaps.append({parameter: factored_quotient(ring, -parts[0], parts[1], workspace.typical_sign)})
    swaps.sort(key=lambda swap: sum(len(part.args) for value in swap.values() for part in value.atoms(sympy.Add)))
    return simplify.assuming([symbol]), swaps[:_MOST_SWAPS]


@once
def by_threshold(study: Study, expression: Expression) -> Expression:
    """The shortest form with R0 as a symbol, which may be the expression itself."""
    simplify, swaps = _swaps(study)
    if not 2 < size(expression) <= _LONGEST or crowded(study.model) is None:
        return expression
    forms = [simplify(expression.xreplace(swap)) for swap in swaps if expression.has(*swap)]
    return min([expression, *forms], key=size)


@once
def condition_by_threshold(study: Study, condition: Condition) -> Condition:
    """An inequality with R0 in place of a parameter if that is shorter, or else as it is."""
    simplify, swaps = _swaps(study)
    if not condition.is_Relational or "=" in condition.rel_op or not 2 < size(condition) <= 40 or condition.has(_R0):
        return condition
    forms = [condition]
    for swap in (one for one in swaps if condition.has(*one)):
        margin = simplify(margin_of(condition).xreplace(swap))
        if all(size(factor) < size(forms[-1]) for factor in sympy.Mul.make_args(margin) if factor.has(_R0)):
            forms.append(where_positive(margin, simplify))
        if size(forms[-1]) == 2:
            break
    return min((form for form in forms if form.is_Relational), key=size)


def briefest(study: Study, value: Expression) -> Expression:
    """A closed form with R0 − 1 as a factor, or with R0 in place of a parameter, if that is shorter."""
    if size(value) <= _PLAIN:
        return value
    return min(value, with_threshold_factor(study, value, {}), by_threshold(study, value), key=size)


def reading(study: Study, expression: Expression) -> int:
    """How much there is to read, the definitions included."""
    workspace = study.workspace
    return size(expression) + sum(1 + size(workspace.definitions[symbol]) for symbol in workspace.needed(expression))


def worth_naming(study: Study, plain: Expression, named: Expression) -> Expression:
    """The form with R0 or the plain one. R0 tells a reader more than its length, so it may cost a little more."""
    if size(named) >= size(plain):
        return plain
    least = min(_printed(study, form) for form in (plain, _termwise(plain)))
    return named if _printed(study, named) <= least + min(3, least // 4 + 2) else plain


def _printed(study: Study, expression: Expression) -> int:
    """As `reading`, with each 1 that is subtracted."""
    return reading(study, expression) + sum(-1 in total.args for total in expression.atoms(sympy.Add))


def _termwise(expression: Expression) -> Expression:
    """A product multiplied out over its one sum, which can then cancel against the other factors."""
    sums = [factor for factor in sympy.Mul.make_args(expression) if factor.is_Add] if expression.is_Mul else []
    return sympy.Add(*(term * (expression / sums[0]) for term in sums[0].args)) if len(sums) == 1 else expression


def in_threshold(study: Study, expression: Expression) -> Expression:
    """A number, vector or matrix in terms of R0, where that is worth its definition."""
    if isinstance(expression, sympy.Tuple):
        named = sympy.Tuple(*(by_threshold(study, entry) for entry in expression))
    elif expression.is_Matrix:
        flat = in_threshold(study, sympy.Tuple(*expression))
        return sympy.ImmutableMatrix(*expression.shape, list(flat))
    else:
        named = by_threshold(study, expression)
    return worth_naming(study, expression, named)


def conditions_in_threshold(study: Study, conditions: list[Condition]) -> list[Condition]:
    """Some inequalities in terms of R0, if together they gain enough to be worth its definition."""
    named = sympy.Tuple(*(condition_by_threshold(study, condition) for condition in conditions))
    plain = sympy.Tuple(*conditions)
    return list(named if size(named) + 4 <= size(plain) else worth_naming(study, plain, named))


def least_to_read(study: Study, branch: Branch, expression: Expression) -> Expression:
    """An expression with every intermediate written out if, alone on the page, that is shorter."""
    whole = branch.simplify.written_out(expression, _LONGEST) if study.workspace.has_intermediates(expression) else None
    if whole is not None and reading(study, whole := branch.assuming_it_exists(whole)) < reading(study, expression):
        return whole
    return in_threshold(study, expression)
