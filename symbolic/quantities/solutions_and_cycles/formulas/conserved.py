"""Functions of the variables that no solution changes."""

from __future__ import annotations

from collections.abc import Sequence

import flint
import sympy
from sympy.polys.matrices import DomainMatrix

from symbolic.algebra.budget import within_budget
from symbolic.algebra.ring import Ring
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.tidy import factored
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.notation.evaluation import can_evaluate
from symbolic.notation.length import size
from symbolic.notation.types import Expression
from symbolic.quantities.solutions_and_cycles.facts import Conserved, Origin
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics, simplifier

Weights = tuple[Expression, ...]
_MOST_VARIABLES = 12  # The null space of a larger system is slow to find in symbols.
_MOST_TERMS = 200  # The same holds for more different terms in the rules.


def conserved_totals(
    changes: Sequence[Expression], variables: Sequence[sympy.Symbol], simplify: Simplifier
) -> list[Weights]:
    """A basis of the weights, which may hold parameters, under which the changes add up to 0 at every state."""
    try:
        ring = Ring(changes, variables, quotients=True)
        quotients, common = [ring.quotient(change) for change in changes], ring.one
        for _, below in quotients:
            common = common * below / common.gcd(below)
        varying = [generator.has(*variables) for generator in ring.generators]
        table: dict[tuple[int, ...], list[dict[tuple[int, ...], object]]] = {}
        for column, (above, below) in enumerate(quotients):
            for powers, coefficient in (above * (common / below)).terms():
                pairs = list(zip(powers, varying, strict=True))
                row = table.setdefault(tuple(power for power, varies in pairs if varies), [{} for _ in changes])
                row[column][tuple(0 if varies else power for power, varies in pairs)] = coefficient
    except TooLarge:
        return []
    rows = [[ring.context.from_dict(entry) for entry in row] for row in table.values()] or [
        [0 * ring.one] * len(changes)
    ]
    if len(rows) > _MOST_TERMS or _has_full_rank(rows):
        return []
    matrix = DomainMatrix.from_Matrix(sympy.Matrix([list(map(ring.expression, row)) for row in rows])).to_field()
    basis = matrix.nullspace().to_Matrix().tolist()
    return [tuple(simplify(weight / next(filter(None, weights))) for weight in weights) for weights in basis]


def _has_full_rank(rows: list[list[flint.fmpq_mpoly]]) -> bool:
    """Full rank at one point proves it, and spares the elimination in symbols."""
    point = [flint.fmpq(7 * place**2 + 3 * place + 11) for place in range(rows[0][0].context().nvars())]
    return bool(flint.fmpq_mat([[entry(*point) for entry in row] for row in rows]).rank() == len(rows[0]))


def _weighted(weights: Weights, parts: Sequence[Expression], simplify: Simplifier) -> Expression:
    """With the first weight 1, or with no denominators, whichever is shorter."""
    common = sympy.lcm([sympy.denom(sympy.together(weight)) for weight in weights if weight != 0])
    forms = (
        sympy.Add(*(simplify(scale * weight) * part for weight, part in zip(weights, parts, strict=True)))
        for scale in (1, common)
    )
    return min(forms, key=size)


@once
def totals(study: Study) -> list[Expression]:
    """The weighted sums of the variables that the rules conserve."""
    system, simplify = dynamics(study), simplifier(study)
    if not 1 < len(system.variables) <= _MOST_VARIABLES:
        return []
    basis = conserved_totals(system.changes, system.variables, simplify)
    return [
        sympy.Add(*(one * other for one, other in zip(weights, system.variables, strict=True))) for weights in basis
    ]


@once
def conserved_quantities(study: Study) -> list[Conserved]:
    """Weighted totals, then sums that take in the logarithms too; failing both, two variables may separate."""
    system, simplify = dynamics(study), simplifier(study)
    variables, count = system.variables, len(system.variables)
    if not 1 < count <= _MOST_VARIABLES:
        return []
    found = [Conserved(total, Origin.TOTAL) for total in totals(study)]
    held = {total: sympy.Dummy() for total in totals(study) if total.is_Add}  # As in an incidence βSI/(S + I + R).
    rules = [rule.xreplace(held) for rule in system.rules]
    changes = [*rules, *(rule / variable for rule, variable in zip(rules, variables, strict=True))]
    for weights in conserved_totals(changes, variables, simplify):
        if sum(weight != 0 for weight in weights) > 1 and any(weights[count:]):
            formula = _weighted(weights, [*variables, *map(sympy.log, variables)], simplify)
            found.append(Conserved(formula.xreplace({new: old for old, new in held.items()}), Origin.LOGARITHMS))
    if not found and count == 2 and (separated := _separated(system.rules, variables, simplify)) is not None:
        found.append(Conserved(separated, Origin.SEPARATION))
    return found[: count - 1]  # No more can be independent.


def _separated(
    rules: Sequence[Expression], variables: Sequence[sympy.Symbol], simplify: Simplifier
) -> Expression | None:
    first, second = variables
    across, rest = factored(rules[1] / rules[0], simplify.workspace.typical_sign).as_independent(second, as_Add=False)
    if rest.has(first):
        return None
    one, other = _integral(across, first, simplify), _integral(1 / rest, second, simplify)
    if one is None or other is None:
        return None
    leading = [term for term in sympy.Add.make_args(one - other) if not term.has(sympy.log)]
    return other - one if leading and all(term.could_extract_minus_sign() for term in leading) else one - other


def _integral(expression: Expression, variable: sympy.Symbol, simplify: Simplifier) -> Expression | None:
    total = sympy.S.Zero
    for term in sympy.Add.make_args(sympy.expand(expression)):
        constant, varying = term.as_independent(variable, as_Add=False)
        base, power = (variable, sympy.S.Zero) if varying == 1 else varying.as_base_exp()
        if base != variable or power.has(variable):
            try:
                found = within_budget("integrate", expression, variable, positive=simplify.positive_symbols(expression))
            except TooLarge:
                return None
            return found if found is not None and can_evaluate(found) and not found.has(sympy.I) else None
        total += constant * (sympy.log(variable) if power == -1 else variable ** (power + 1) / (power + 1))
    return total
