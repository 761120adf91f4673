"""The shares that a model predicts for some observations, and the standard error of λ."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import sympy

from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.observations import Observations
from symbolic.notation.types import Expression
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth, entry_slopes
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import Eigensystem
from symbolic.quantities.shared.formulas import each_short


def share_formulas(
    study: Study, observations: Observations, symbols: Sequence[sympy.Symbol]
) -> tuple[sympy.Tuple, sympy.Tuple]:
    """The stable distribution summed by group and scaled to sum 1, and its derivatives with a row per parameter."""
    workspace, values = study.workspace, dominant_growth(study).right.values
    letter = workspace.letter("g", "G") + "hat"
    sums = [
        workspace.define(f"{letter}_{number}", sympy.Add(*(values.get(stage, 0) for stage in group.stages)))
        for number, group in enumerate(observations.groups, 1)
    ]
    total = workspace.define(letter, sympy.Add(*sums))
    if total == 0:
        raise Undefined("the observed stages are empty in the stable distribution")
    shares = sympy.Tuple(*(part / total for part in sums))
    rows = (sympy.Tuple(*(workspace.derivative(share, symbol) for share in shares)) for symbol in symbols)
    return shares, sympy.Tuple(*rows)


def _scaled(number: sympy.Rational, expression: Expression) -> Expression:
    """sympy would multiply the number into a sum."""
    return sympy.Mul(number, expression, evaluate=not expression.is_Add or number == 1)


def slopes(study: Study, symbols: Iterable[sympy.Symbol], system: Eigensystem) -> sympy.Tuple:
    """∂λ/∂p for each of some parameters."""
    return sympy.Tuple(*(system.weighted(entry_slopes(study, symbol)) / system.product for symbol in symbols))


def standard_error(study: Study, errors: Mapping[sympy.Symbol, sympy.Rational], system: Eigensystem) -> Expression:
    """The root of the summed squares of each error times ∂λ/∂p."""
    weights = each_short(study, [system.weighted(entry_slopes(study, symbol)) for symbol in errors])
    terms = [_scaled(error, slope) for error, slope in zip(errors.values(), weights, strict=True) if error * slope != 0]
    if not terms:
        return sympy.S.Zero
    if len(terms) <= 1:
        sign = study.signs.of(terms[0]) if terms[0].free_symbols <= study.model.values.keys() else None
        return (sign * terms[0] if sign else sympy.Abs(terms[0], evaluate=False)) / system.product
    return sympy.sqrt(sympy.Add(*(sympy.Pow(term, 2, evaluate=False) for term in terms))) / system.product
