"""The elasticities summed by type of transition and by loop."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import flint
import sympy

from symbolic.algebra.structure import Loop, loop_links
from symbolic.algebra.tidy import gathered
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.graph import Link
from symbolic.notation.types import Expression
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import (
    Eigensystem,
    dominant_class,
    within_dominant_class,
)
from symbolic.quantities.life_cycle_graph.formulas import general_structure
from symbolic.quantities.sensitivity.facts import Transition
from symbolic.quantities.shared.formulas import each_short


def _elasticity(system: Eigensystem, amounts: Mapping[Link, Expression]) -> Expression:
    """To a change of these amounts, all in the same proportion."""
    return gathered(system.weighted(amounts)) / (system.rate * system.product)


def by_type(study: Study, system: Eigensystem) -> sympy.Tuple:
    """The elasticities summed over each type of transition."""
    survival = within_dominant_class(system, study.model.entries("survival"))
    parts = {
        Transition.STASIS: {link: entry for link, entry in survival.items() if link[0] == link[1]},
        Transition.GROWTH: {link: entry for link, entry in survival.items() if link[0] > link[1]},
        Transition.SHRINKAGE: {link: entry for link, entry in survival.items() if link[0] < link[1]},
        Transition.REPRODUCTION: within_dominant_class(system, study.model.entries("reproduction")),
    }
    return each_short(study, [_elasticity(system, parts[kind]) for kind in Transition])


@once
def loop_weights(study: Study) -> dict[Loop, dict[Link, sympy.Rational]]:
    """Each loop's characteristic elasticity, as a sum of entries' elasticities. Links in few loops are preferred."""
    graph, leading = general_structure(study), dominant_class(dominant_growth(study))
    loops = [loop for loop in graph.loops if loop[0] in leading]
    most = sum(map(leading.issuperset, graph.links)) - len(leading) + 1
    if len(loops) > most:
        raise Undefined(
            f"the loops are not independent. There are {len(loops):,}, but the elasticities determine only {most}"
            " numbers, and so can be shared out in many ways"
        )
    uses = Counter(link for loop in loops for link in loop_links(loop))
    links = sorted(uses, key=lambda link: (uses[link], link))
    rows = [
        [*(int(link in loop_links(loop)) for link in links), *(int(loop == other) for other in loops)] for loop in loops
    ]
    weights: dict[Loop, dict[Link, sympy.Rational]] = {loop: {} for loop in graph.loops}
    for row in flint.fmpq_mat(rows).rref()[0].tolist():
        pivot = links[next(place for place, entry in enumerate(row) if entry)]
        for loop, entry in zip(loops, row[len(links) :], strict=True):
            if entry:
                weights[loop][pivot] = sympy.Rational(int(entry.p), int(entry.q))
    return weights


def by_loop(study: Study, system: Eigensystem) -> sympy.Tuple:
    """Each loop's share of the elasticities."""
    shares = [
        len(loop) * _elasticity(system, {link: weight * system.entries[link] for link, weight in weights.items()})
        for loop, weights in loop_weights(study).items()
    ]
    return each_short(study, shares)
