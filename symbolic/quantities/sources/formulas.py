"""The elasticities summed by type and by loop, the entropy, and the standard error of λ."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

import flint
import sympy

from symbolic.algebra.structure import Loop, loop_links
from symbolic.algebra.tidy import gathered
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.graph import Link
from symbolic.notation.types import Expression
from symbolic.quantities.eigensystems import Eigensystem, each_short
from symbolic.quantities.leading import Leading, entry_slopes, leading_growth
from symbolic.quantities.sources.facts import Transition
from symbolic.quantities.structure.formulas import general_structure


def _elasticity(system: Eigensystem, amounts: Mapping[Link, Expression]) -> Expression:
    """To a change of these amounts, all in the same proportion."""
    return gathered(system.weighted(amounts)) / (system.rate * system.product)


def _leading_class(root: Leading) -> set[int]:
    if not root.looped:
        raise Undefined("λ = 0, because the life cycle has no loop")
    return set(root.stages)


def _leading(system: Eigensystem, entries: Mapping[Link, Expression]) -> dict[Link, Expression]:
    """Only the class that sets λ has elasticities."""
    inside = _leading_class(system.root)
    return {link: entry for link, entry in entries.items() if inside.issuperset(link)}


def by_type(study: Study, system: Eigensystem) -> sympy.Tuple:
    survival = _leading(system, study.model.entries("survival"))
    parts = {
        Transition.STASIS: {link: entry for link, entry in survival.items() if link[0] == link[1]},
        Transition.GROWTH: {link: entry for link, entry in survival.items() if link[0] > link[1]},
        Transition.SHRINKAGE: {link: entry for link, entry in survival.items() if link[0] < link[1]},
        Transition.REPRODUCTION: _leading(system, study.model.entries("reproduction")),
    }
    return each_short(study, [_elasticity(system, parts[kind]) for kind in Transition])


@once
def loop_weights(study: Study) -> dict[Loop, dict[Link, sympy.Rational]]:
    """Each loop's characteristic elasticity, as a sum of entries' elasticities. Links in few loops are preferred."""
    graph, leading = general_structure(study), _leading_class(leading_growth(study))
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
    shares = [
        len(loop) * _elasticity(system, {link: weight * system.entries[link] for link, weight in weights.items()})
        for loop, weights in loop_weights(study).items()
    ]
    return each_short(study, shares)


def _equal_elasticities(links: Mapping[Link, Expression]) -> list[list[Link]]:
    """A stage with one way in and one way out passes the same elasticity through both."""
    groups = {link: [link] for link in links}
    moves = [link for link in links if link[0] != link[1]]
    for stage in sorted({link[0] for link in moves}):
        into, out = ([link for link in moves if link[end] == stage] for end in (0, 1))
        if len(into) == len(out) == 1 and groups[into[0]] is not groups[out[0]]:
            merged = groups[into[0]] + groups[out[0]]
            groups.update(dict.fromkeys(merged, merged))
    return list({min(group): group for group in groups.values()}.values())


def entropy(study: Study, system: Eigensystem) -> Expression:
    """log₂ λ − Σ e_ij log₂ a_ij. The terms in w cancel, since as much elasticity enters a stage as leaves it."""
    entries = _leading(system, system.entries)
    if len(entries) == len(system.root.stages):
        return sympy.S.Zero
    groups = _equal_elasticities(entries)
    shares = each_short(study, [entries[group[0]] * system.weight(group[0]) for group in groups])
    logarithms = [sympy.log(sympy.Mul(*(entries[link] for link in group))) for group in groups]
    total = sympy.Add(*(share * logarithm for share, logarithm in zip(shares, logarithms, strict=True)))
    return (sympy.log(system.rate) - total / (system.rate * system.product)) / sympy.log(2)


def _scaled(number: sympy.Rational, expression: Expression) -> Expression:
    """sympy would multiply the number into a sum."""
    return sympy.Mul(number, expression, evaluate=not expression.is_Add or number == 1)


def slopes(study: Study, symbols: Iterable[sympy.Symbol], system: Eigensystem) -> sympy.Tuple:
    return sympy.Tuple(*(system.weighted(entry_slopes(study, symbol)) / system.product for symbol in symbols))


def standard_error(study: Study, errors: Mapping[sympy.Symbol, sympy.Rational], system: Eigensystem) -> Expression:
    weights = each_short(study, [system.weighted(entry_slopes(study, symbol)) for symbol in errors])
    terms = [_scaled(error, slope) for error, slope in zip(errors.values(), weights, strict=True) if error * slope != 0]
    if not terms:
        return sympy.S.Zero
    if not terms[1:]:
        sign = study.signs.of(terms[0]) if terms[0].free_symbols <= study.model.values.keys() else None
        return (sign * terms[0] if sign else sympy.Abs(terms[0], evaluate=False)) / system.product
    return sympy.sqrt(sympy.Add(*(sympy.Pow(term, 2, evaluate=False) for term in terms))) / system.product
