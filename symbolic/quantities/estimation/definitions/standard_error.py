"""How the errors of the parameters carry over to λ."""

from __future__ import annotations

from functools import partial

import sympy

from symbolic.engine.kinds import Formula
from symbolic.engine.register import quantity
from symbolic.engine.scopes import with_errors
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.model import Model
from symbolic.notation.types import Real
from symbolic.numerics.site import Site
from symbolic.prose.text import math
from symbolic.quantities.asymptotic_growth.both_routes.eigenvectors import EigenFormula
from symbolic.quantities.asymptotic_growth.definitions.eigenvectors import from_eigenvectors
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth, require_in_matrix
from symbolic.quantities.estimation import formulas, numeric, text


def _errors(model: Model) -> dict[sympy.Symbol, sympy.Rational]:
    return {one.symbol: sympy.Rational(one.se) for one in model.parameters if one.se is not None}


@quantity(
    "lambda_standard_error",
    featured=lambda study: [] if with_errors(study.model) else ["lambda_standard_error"],
    headline="Standard error of the growth rate",
)
def lambda_standard_error(study: Study) -> Formula:
    """The standard error of λ to first order, from the parameters' `se`, if their errors are independent."""
    errors = _errors(study.model)
    if reason := with_errors(study.model):
        raise Undefined(reason)
    for symbol in errors:
        require_in_matrix(study, symbol)
    parts = EigenFormula(study, partial(formulas.slopes, study, errors), dominant_growth(study))

    def slopes(site: Site) -> list[Real]:
        return [numeric.slope(site, symbol) for symbol in errors]

    return from_eigenvectors(
        study,
        math(r"\operatorname{SE}(\lambda)"),
        formula=partial(formulas.standard_error, study, errors),
        by_weights=True,
        numeric=lambda site: numeric.standard_error(site, errors),
        steps=lambda result: text.error_steps(
            result, errors, slopes(study.given) if study.given and result.value else []
        ),
        witness=lambda site, _: (parts.solve(site), slopes(site)),
        needs=("lambda",),
    )
