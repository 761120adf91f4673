"""How fast the start is forgotten: Hilbert's distance, Birkhoff's coefficient, and ergodic sets."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import sympy

from symbolic.engine.checking import Pairs
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Fact, Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Result
from symbolic.engine.scopes import varying
from symbolic.engine.study import Study
from symbolic.errors import InputError, Undefined
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real, Value
from symbolic.numerics import growth
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import Math, math, say
from symbolic.quantities.asymptotic_growth.definitions.eigenvectors import from_eigenvectors
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import Eigensystem
from symbolic.quantities.life_cycle_graph.formulas import general_structure
from symbolic.quantities.transient_dynamics import formulas, numeric, text
from symbolic.quantities.transient_dynamics.both_routes import (
    CrossRatio,
    ergodicity_at,
    is_least_cross_ratio,
    least_cross_ratio,
)

# The numerical route takes every step from every stage, and compares every two results.
_MOST_STEPS, _MOST_STAGES = 10_000, 80


def _featured_distance(study: Study) -> list[str]:
    """A start that lacks a stage of an irreducible life cycle is infinitely far from its stable distribution."""
    if not (study.model.initial and study.given and len(study.model.stages) > 1):
        return []
    return ["hilbert_distance"] if all(study.model.initial) or not general_structure(study).is_irreducible else []


@quantity("hilbert_distance", "vector?", "vector?", title="Hilbert’s distance", featured=_featured_distance)
def hilbert_distance(study: Study, x: sympy.Tuple | None = None, y: sympy.Tuple | None = None) -> Formula:
    """ln(max(x_i/y_i)/min(x_i/y_i)). By default x is the initial population and y the stable distribution."""
    if x is None and study.model.initial is None:
        raise Undefined("the model has no initial population; give two vectors, as in hilbert_distance([1, 2], [3, 1])")
    first, label = x or sympy.Tuple(*map(sympy.Rational, study.model.initial)), math("d_{H}")

    def value(site: Site) -> Real:
        second = list(map(site.value, y)) if y else growth.stable_distribution(site)
        return numeric.hilbert_distance(list(map(site.value, first)), second)

    def to_stable(system: Eigensystem) -> Expression:
        kept = [stage for stage, entry in enumerate(first) if entry != 0]
        return formulas.hilbert_distance([first[one] for one in kept], [system.right.get(one, 0) for one in kept])

    if y:
        return Formula(label, formula=lambda: formulas.hilbert_distance(first, y), numeric=value)
    return from_eigenvectors(study, label, formula=to_stable, numeric=value, steps=None if x else text.hilbert_steps)


def _featured_coefficient(study: Study) -> list[str]:
    is_wanted = study.given and 1 < len(study.model.stages) <= 12 and general_structure(study).is_primitive
    return ["birkhoff_coefficient"] if is_wanted else []


@quantity("birkhoff_coefficient", "count?", title="Birkhoff’s coefficient", featured=_featured_coefficient)
def birkhoff_coefficient(study: Study, k: int | None = None) -> Formula:
    """The factor by which A^k at least shrinks Hilbert distances; by default for the first positive power."""
    graph, size = general_structure(study), len(study.model.stages)
    exponent = (graph.index if graph.is_primitive else 1) if k is None else k
    if not 1 <= exponent <= _MOST_STEPS or size > _MOST_STAGES:
        raise InputError(f"k runs from 1 to {_MOST_STEPS:,}, for up to {_MOST_STAGES} stages.")

    def least(site: Site) -> CrossRatio:
        return least_cross_ratio(site, study, exponent)

    chosen, name = least(study.reference), math("A") if exponent == 1 else math("A^{#}", exponent)
    rows, columns = ((0, 1), (0, 1)) if size == 2 else chosen[1:]

    def formula() -> Expression:
        if not chosen.value:
            return sympy.S.One
        return formulas.contraction(
            study, exponent, formulas.cross_ratio(study, exponent, rows, columns), is_least=size != 2
        )

    hypotheses: tuple[Hypothesis, ...] = ()
    if not chosen.value and graph.is_primitive and exponent >= graph.index:
        hypotheses = (Hypothesis(say("# has an entry that is 0", name), lambda site: not least(site).value),)
    elif chosen.value and size > 2:
        places = [place + 1 for place in (*rows, *columns)]
        words = say("rows # and # with columns # and # give the least cross ratio of #", *places, name)
        hypotheses = (Hypothesis(words, lambda site: is_least_cross_ratio(site, study, exponent, chosen)),)
    return Formula(
        math(r"\tau_{B}") if k is None else math(r"\tau_{B}(#)", name),
        formula=formula,
        numeric=lambda site: numeric.birkhoff_coefficient(site, exponent),
        steps=lambda result: text.coefficient_steps(result, exponent, is_positive=bool(chosen.value)),
        hypotheses=hypotheses,
        solve=lambda site: (1 - mp.sqrt(least(site).value)) / (1 + mp.sqrt(least(site).value)),
    )


def _evidence(study: Study) -> str:
    found = ergodicity_at(study)
    return text.evidence(found.length, [study.model.environments.names[place] for place in found.word])


def _about_the_set(
    study: Study, label: Math, read: Callable[[int | None], Value], steps: Callable[[Result], Iterator[Block]] | None
) -> Fact:
    """`read` makes the answer of the least length at which every product is positive."""

    def witness(site: Site, _: Value) -> Pairs:
        word = ergodicity_at(study, site).word
        return [bool(word) and numeric.turns_positive(site, word)], [False]

    return Fact(
        label,
        formula=None,
        numeric=lambda site: read(numeric.positive_length(site)),
        steps=steps,
        note=_evidence(study),
        solve=lambda site: read(ergodicity_at(study, site).length),
        witness=witness,
        exact=lambda: read(ergodicity_at(study).length),
    )


@quantity(
    "ergodic",
    scope=varying,
    title="Ergodicity",
    headline="The environments form an ergodic set",
    traits=Trait.FOLLOWS_ENVIRONMENTS,
    usual=lambda study: bool(study.model.environments.chain),
)
def ergodic(study: Study) -> Fact:
    """Whether every long enough product of the environments' matrices is positive."""
    return _about_the_set(study, math(r"\text{ergodic}"), bool, partial(text.ergodic_steps, reason=_evidence(study)))


@quantity(
    "ergodic_length",
    scope=varying,
    title="Length of a positive product",
    featured=False,
    traits=Trait.FOLLOWS_ENVIRONMENTS,
)
def ergodic_length(study: Study) -> Fact:
    """The least length at which every product of the environments' matrices is positive."""
    if not ergodicity_at(study).length:
        raise Undefined(f"the set is not ergodic. {_evidence(study)}".removesuffix("."))
    return _about_the_set(study, math("g"), lambda length: length, None)
