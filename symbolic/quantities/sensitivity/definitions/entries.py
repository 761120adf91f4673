"""Sensitivities and elasticities to the entries of the matrix."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import sympy

from symbolic.engine.entries import Vector
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Expression
from symbolic.prose.text import math
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth, scalar_product
from symbolic.quantities.sensitivity import numeric
from symbolic.quantities.sensitivity.text import derivatives as text
from symbolic.quantities.shared.formulas import Attempt, Short, shortest

_LARGEST_MATRIX = 120  # Stages. Each entry of a larger matrix is given only when asked for.


def _entry_matrix(study: Study, *, is_relative: bool) -> Formula:
    leading, order = dominant_growth(study), len(study.model.stages)

    def entry(row: int, column: int) -> Expression:
        slope = leading.left.values.get(row, 0) * leading.right.values.get(column, 0) / scalar_product(study)
        return slope * leading.entries.get((row, column), 0) / LAMBDA if is_relative else slope

    def alone(row: int, column: int) -> tuple[Expression, tuple[Hypothesis, ...]]:
        short = shortest(study, entry(row, column))
        return short.expression, (*leading.hypotheses, *short.hypotheses)

    def formula() -> Expression:
        if order > _LARGEST_MATRIX:
            raise TooLarge("the matrix has too many entries; ask for one, as in sensitivity_matrix[2,1]")
        return sympy.ImmutableMatrix(order, order, entry)

    return Vector(
        math("E" if is_relative else "S"),
        formula=formula,
        numeric=partial(numeric.entry_slopes, is_relative=is_relative),
        steps=partial(text.entry_matrix, is_relative=is_relative),
        hypotheses=leading.hypotheses,
        needs=("sensitivity_matrix",) if is_relative else ("stable_distribution", "reproductive_value"),
        witness=partial(numeric.entry_gradient_identities, is_relative=is_relative),
        entry=entry if Attempt(study, lambda: Short(scalar_product(study))).short else None,
        alone=alone,
    )


def _featured(name: str) -> Callable[[Study], list[str]]:
    return lambda study: [name] if study.given and 1 < len(study.model.stages) <= 8 else []


@quantity("sensitivity_matrix", featured=_featured("sensitivity_matrix"), traits=Trait.BY_ENTRY)
def sensitivity_matrix(study: Study) -> Formula:
    """∂λ/∂a_ij = v_i w_j/(v·w) for every entry, zero or not."""
    return _entry_matrix(study, is_relative=False)


@quantity("elasticity_matrix", featured=_featured("elasticity_matrix"), traits=Trait.BY_ENTRY)
def elasticity_matrix(study: Study) -> Formula:
    """(a_ij/λ) ∂λ/∂a_ij for every entry. The entries sum to 1."""
    return _entry_matrix(study, is_relative=True)
