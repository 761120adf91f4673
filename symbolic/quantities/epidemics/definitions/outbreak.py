"""The course of an outbreak in a population that is not renewed."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

import sympy

from symbolic.algebra.inequalities import where_positive
from symbolic.engine.hypotheses import Hypothesis, provided
from symbolic.engine.kinds import Compared, Formula, Function
from symbolic.engine.register import quantity
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.compartments import Relation
from symbolic.notation.types import Expression, Real
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import Math, math, say
from symbolic.quantities.epidemics import numeric, text
from symbolic.quantities.epidemics.formulas import ever_infected, final_relation, left_susceptible, most_infected
from symbolic.quantities.solutions_and_cycles.formulas.rules import simplifier
from symbolic.quantities.solutions_and_cycles.formulas.solutions import time_symbols
from symbolic.quantities.solutions_and_cycles.numeric import probe_state


def _start(study: Study) -> tuple[Expression, ...]:
    initial = study.model.initial
    return time_symbols(study)[1] if initial is None else tuple(map(sympy.Rational, initial))


def _at_start(study: Study, expression: Expression) -> Expression:
    return expression.xreplace(dict(zip(study.model.variables, _start(study), strict=True)))


def _relation(study: Study) -> Relation:
    """With a name for the threshold, which stands in each formula several times."""
    relation = final_relation(study)
    name = study.workspace.letter("rho", "kappa")
    return relation._replace(threshold=study.workspace.define(name, _at_start(study, relation.threshold)))


def _from_start(
    study: Study,
    label: Math,
    formula: Expression,
    route: Callable[[Site, tuple[Real, ...]], Real],
    steps: Callable[[Result], Iterable[Block]],
    margin: Expression | None = None,
    needs: tuple[str, ...] = ("final_susceptible",),
) -> Compared:
    """A number if the model has `initial`, and otherwise a function of the start. `margin` must be positive there."""
    start, formula = _start(study), _at_start(study, formula)
    positive = simplifier(study).assuming(one for one in start if one.is_Symbol)
    condition = None if margin is None else where_positive(_at_start(study, margin), positive)
    if (initial := study.model.initial) is not None:
        hypotheses = () if condition is None else (provided(study, condition),)
        return Formula(
            label,
            formula=lambda: formula,
            numeric=lambda site: route(site, initial),
            steps=steps,
            hypotheses=hypotheses,
            needs=needs,
        )

    def point(site: Site) -> dict[sympy.Symbol, Real]:
        return dict(zip(start, probe_state(site), strict=True))

    def holds(site: Site) -> bool:
        return bool(study.evaluate(condition, site, point(site)))

    return Function(
        label,
        formula=lambda: formula,
        numeric=lambda _: None,
        steps=steps,
        hypotheses=() if condition is None else (Hypothesis(say("#", condition), holds),),
        needs=needs,
        free=start,
        reason=lambda _: "it depends on the starting values, which `initial` would give",
        points=lambda site: [point(site)],
        at=lambda site, _: route(site, tuple(probe_state(site))),
    )


@quantity("final_susceptible", title="Susceptibles at the end", headline="Susceptibles left at the end")
def final_susceptible(study: Study) -> Compared:
    """The number who escape an outbreak from `initial`, where the susceptible are never replaced."""
    relation = _relation(study)
    right = _at_start(study, relation.level - relation.threshold * sympy.log(relation.susceptible))
    return _from_start(
        study,
        text.at_end(relation.susceptible),
        left_susceptible(relation),
        lambda site, start: numeric.final_counts(site, start, relation.susceptible)[0],
        partial(text.final_steps, relation, _start(study), right),
        needs=(),
    )


@quantity("final_size", headline="Final size of the outbreak")
def final_size(study: Study) -> Compared:
    """The number who are ever infected in an outbreak from `initial`, the first cases included."""
    relation, left = _relation(study), sympy.Dummy()
    size = ever_infected(study, relation.susceptible, left)
    start, share = _at_start(study, size.xreplace({left: 0})), -size.diff(left)
    return _from_start(
        study,
        math("#", sympy.Symbol(study.workspace.letter("Z", "C"))),
        size.xreplace({left: left_susceptible(relation)}),
        lambda site, start: numeric.final_counts(site, start, relation.susceptible)[1],
        partial(text.size_steps, start, share, relation.susceptible),
    )


@quantity("epidemic_peak", headline="Peak of the outbreak")
def epidemic_peak(study: Study) -> Compared:
    """The greatest number infected at one time in an outbreak from `initial`, where one variable counts them."""
    relation, (infected, *others) = _relation(study), study.model.infected
    if others:
        raise Undefined("it needs a model with one infected variable")
    return _from_start(
        study,
        math(r"{#}_{\mathrm{max}}", infected),
        most_infected(relation, infected),
        numeric.peak,
        partial(text.peak_steps, relation, infected),
        relation.susceptible - final_relation(study).threshold,
    )
