"""The growth rate and the stable distribution of a life cycle whose rates depend only on proportions."""

from __future__ import annotations

import sympy

from symbolic.engine.checking import Pairs
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.study import Study
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Expression, Value
from symbolic.numerics.proportions import steady_growth
from symbolic.numerics.site import Site
from symbolic.prose.text import math
from symbolic.quantities.asymptotic_growth.both_routes.proportions import growth_equation, steady_identity
from symbolic.quantities.asymptotic_growth.text import proportions as text


@quantity("lambda", headline="Growth rate")
def growth_rate(study: Study) -> Formula:
    """Where the rates depend only on proportions, as with two sexes: the growth once those have settled."""
    equation, root, numbers = growth_equation(study)

    def witness(site: Site, rate: Value) -> Pairs:
        own, confirmed = steady_identity(study, site, rate)
        sides = study.evaluate(sympy.Tuple(*equation.args), site, {LAMBDA: rate}) if equation is not None else [0, 0]
        return [*own, sides[0], rate], [*confirmed, sides[1], steady_growth(site).rate]

    return Formula(
        LAMBDA,
        formula=lambda: LAMBDA if root is None and numbers else root,
        numeric=lambda site: steady_growth(site).rate,
        steps=lambda result: text.growth_steps(result, equation),
        note=text.SETTLED,
        witness=witness,
    )


@quantity("stable_distribution", traits=Trait.UP_TO_SCALE | Trait.SUMS_TO_ONE)
def stable_distribution(study: Study) -> Formula:
    """Where the rates depend only on proportions: those that one step leaves as they are."""

    def formula() -> Expression | None:
        if (numbers := growth_equation(study).numbers) is None:
            return None
        total = study.workspace.define(study.workspace.letter("W", "Z"), sympy.Add(*numbers))
        return sympy.ImmutableMatrix([one / total for one in numbers])

    def witness(site: Site, shares: Value) -> Pairs:
        own, confirmed = steady_identity(study, site, shares)
        return [*own, *shares], [*confirmed, *steady_growth(site).shares]

    return Formula(
        math("w"),
        formula=formula,
        numeric=lambda site: steady_growth(site).shares,
        steps=text.distribution_steps,
        needs=("lambda",),
        witness=witness,
    )
