"""Where λ comes from: its elasticities by type and by loop, the entropy, and its standard error."""

from __future__ import annotations

from collections import defaultdict
from functools import partial

import sympy

from symbolic.algebra.structure import loop_links
from symbolic.engine.checking import Pairs
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.scopes import linear, split
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.graph import Link
from symbolic.models.model import Model
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics import growth
from symbolic.numerics.site import Site
from symbolic.prose.text import math
from symbolic.quantities.eigensystems import Built, unanswered
from symbolic.quantities.leading import leading_growth, require_in_matrix
from symbolic.quantities.sources import formulas, numeric, text
from symbolic.quantities.sources.facts import Transition



def _require_simple(site: Site) -> None:
    growth.dominant(site).require_simple()


@quantity("elasticity_by_type", "sources", split, usual=False, traits=Trait.SUMS_TO_ONE)
def elasticity_by_type(study: Study) -> Formula:
    """The elasticities summed over stasis, growth, shrinkage and reproduction. Growth is to a stage listed later."""
    built = Built(study, partial(formulas.by_type, study), leading_growth(study), by_weights=True)
    return Formula(
        math(r"e_{\mathrm{type}}"),
        built.formula,
        numeric.by_type,
        text.type_steps,
        leading_growth(study).hypotheses,
        solve=built.solve,
        needs=("lambda",),
        index_names=[str(kind) for kind in Transition],
    )


@quantity("loop_elasticities", "sources", linear, usual=False, traits=Trait.SUMS_TO_ONE)
def loop_elasticities(study: Study) -> Formula:
    """Each loop's share of the elasticities, in the order of `loops`, if the loops are independent."""
    try:
        loops = list(formulas.loop_weights(study))
    except Undefined as reason:
        return unanswered(math("E_{k}"), reason, partial(text.loop_steps, loops=[]))
    links = list(map(loop_links, loops))
    built = Built(study, partial(formulas.by_loop, study), leading_growth(study), by_weights=True)

    def witness(site: Site, shares: list[Real]) -> Pairs:
        """The loops through each entry add up to its elasticity, so none is missing."""
        carried: dict[Link, Real] = defaultdict(mp.mpf)
        for own, share in zip(links, shares, strict=True):
            for link in own:
                carried[link] += share / len(own)
        elasticities = numeric.entry_elasticities(site)
        return [1 + carried[link] for link in elasticities], [1 + value for value in elasticities.values()]

    return Formula(
        math("E_{k}"),
        built.formula,
        lambda site: numeric.by_loop(site, links),
        partial(text.loop_steps, loops=loops),
        leading_growth(study).hypotheses,
        partial(text.loop_note, loops=loops),
        solve=built.solve,
        witness=witness,
        needs=("lambda",),
        index_names=(),
    )


@quantity("entropy", "sources", linear, usual=False)
def entropy(study: Study) -> Formula:
    """The entropy of the lines of descent in the stable population, in bits per step."""
    built = Built(study, partial(formulas.entropy, study), leading_growth(study), by_weights=True)
    return Formula(
        math("H"),
        built.formula,
        numeric.entropy,
        text.entropy_steps,
        leading_growth(study).hypotheses,
        solve=built.solve,
        smooth=_require_simple,
        needs=("lambda",),
    )


def _errors(model: Model) -> dict[sympy.Symbol, sympy.Rational]:
    return {one.symbol: sympy.Rational(one.se) for one in model.parameters if one.se is not None}


@quantity(
    "lambda_standard_error",
    "sources",
    linear,
    featured=lambda study: ["lambda_standard_error"] if _errors(study.model) else [],
    headline="Standard error of the growth rate",
)
def lambda_standard_error(study: Study) -> Formula:
    """The standard error of λ to first order, from the parameters' `se`, if their errors are independent."""
    errors = _errors(study.model)
    if not errors:
        raise Undefined("no parameter has a standard error; give one as se = 0.05")
    for symbol in errors:
        require_in_matrix(study, symbol)
    built = Built(study, partial(formulas.standard_error, study, errors), leading_growth(study), by_weights=True)
    parts = Built(study, partial(formulas.slopes, study, errors), leading_growth(study))

    def slopes(site: Site) -> list[Real]:
        return [numeric.slope(site, symbol) for symbol in errors]

    return Formula(
        math(r"\operatorname{SE}(\lambda)"),
        built.formula,
        lambda site: numeric.standard_error(site, errors),
        lambda result: text.error_steps(result, errors, slopes(study.given) if study.given and result.value else []),
        leading_growth(study).hypotheses,
        solve=built.solve,
        witness=lambda site, _: (parts.solve(site), slopes(site)),
        needs=("lambda",),
    )
