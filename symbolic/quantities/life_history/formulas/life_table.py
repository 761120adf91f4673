"""The bounds that the breeding ages set on λ, and the entropy."""

from __future__ import annotations

from collections.abc import Mapping

import sympy

from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.graph import Link, leading_to, sources, targets
from symbolic.notation.types import Expression
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import Eigensystem, within_dominant_class
from symbolic.quantities.life_history.facts import BreedingAges
from symbolic.quantities.shared.formulas import each_short


def breeding_ages(study: Study) -> BreedingAges:
    """The first and last ages at which a newborn can breed, from the graph."""
    survival, births = study.model.entries("survival"), study.model.entries("reproduction")
    present, parents = targets(births), sources(births)
    if len(present) != 1:
        raise Undefined("the bounds need exactly one stage of newborns")
    fertile, ages = leading_to(parents, survival), []
    for age in range(1, len(study.model.stages) + 1):
        if present & parents:
            ages.append(age)
        present = {row for row, column in survival if column in present and row in fertile}
    if not ages:
        raise Undefined("no newborn lives to breed")
    return BreedingAges(ages[0], None if present else ages[-1])


def bounds(offspring: Expression, ages: BreedingAges) -> sympy.Tuple:
    """R0 to the powers 1/a and 1/b for the breeding ages a and b, the lower first."""
    ends = [sympy.S.One if age is None else offspring ** sympy.Rational(1, age) for age in ages]
    if ages.first == ages.last:
        return sympy.Tuple(*ends)
    return sympy.Tuple(sympy.Min(*ends, evaluate=False), sympy.Max(*ends, evaluate=False))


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
    entries = within_dominant_class(system, system.entries)
    if len(entries) == len(system.root.stages):
        return sympy.S.Zero
    groups = _equal_elasticities(entries)
    shares = each_short(study, [entries[group[0]] * system.weight(group[0]) for group in groups])
    logarithms = [sympy.log(sympy.Mul(*(entries[link] for link in group))) for group in groups]
    total = sympy.Add(*(share * logarithm for share, logarithm in zip(shares, logarithms, strict=True)))
    return (sympy.log(system.rate) - total / (system.rate * system.product)) / sympy.log(2)
