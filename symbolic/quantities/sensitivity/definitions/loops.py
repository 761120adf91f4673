"""The elasticities of λ, summed by type of transition and by loop."""

from __future__ import annotations

from collections import defaultdict
from functools import partial

from symbolic.algebra.structure import loop_links
from symbolic.engine.checking import Pairs
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.scopes import split
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.graph import Link
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics.site import Site
from symbolic.prose.text import math
from symbolic.quantities.asymptotic_growth.definitions.eigenvectors import from_eigenvectors, unanswered
from symbolic.quantities.sensitivity import numeric
from symbolic.quantities.sensitivity.facts import Transition
from symbolic.quantities.sensitivity.formulas import loops as formulas
from symbolic.quantities.sensitivity.text import loops as text


@quantity("elasticity_by_type", scope=split, traits=Trait.SUMS_TO_ONE)
def elasticity_by_type(study: Study) -> Formula:
    """The elasticities summed over stasis, growth, shrinkage and reproduction. Growth is to a stage listed later."""
    return from_eigenvectors(
        study,
        math(r"e_{\mathrm{type}}"),
        formula=partial(formulas.by_type, study),
        by_weights=True,
        numeric=numeric.by_type,
        steps=text.type_steps,
        needs=("lambda",),
        index_names=[str(kind) for kind in Transition],
    )


@quantity("loop_elasticities", traits=Trait.SUMS_TO_ONE)
def loop_elasticities(study: Study) -> Formula:
    """Each loop's share of the elasticities, in the order of `loops`, if the loops are independent."""
    try:
        loops = list(formulas.loop_weights(study))
    except Undefined as reason:
        return unanswered(math("E_{k}"), reason, partial(text.loop_steps, loops=[]))
    links = list(map(loop_links, loops))

    def witness(site: Site, shares: list[Real]) -> Pairs:
        """The loops through each entry add up to its elasticity, so none is missing."""
        carried: dict[Link, Real] = defaultdict(mp.mpf)
        for own, share in zip(links, shares, strict=True):
            for link in own:
                carried[link] += share / len(own)
        elasticities = numeric.entry_elasticities(site)
        return [1 + carried[link] for link in elasticities], [1 + value for value in elasticities.values()]

    return from_eigenvectors(
        study,
        math("E_{k}"),
        formula=partial(formulas.by_loop, study),
        by_weights=True,
        numeric=lambda site: numeric.by_loop(site, links),
        steps=partial(text.loop_steps, loops=loops),
        note=partial(text.loop_note, loops=loops),
        witness=witness,
        needs=("lambda",),
        index_names=(),
    )
