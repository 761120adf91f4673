"""R0 of a map or flow, by the next-generation matrix."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import sympy

from symbolic.algebra.workspace import Implicit
from symbolic.engine.hypotheses import Hypothesis, provided
from symbolic.engine.kinds import Compared, Formula, Function
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Result
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge, Undefined
from symbolic.models.compartments import compartments, initial_totals, total_parameter, without_infection
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.expressions import equal
from symbolic.notation.types import Condition, Expression, Point, Value
from symbolic.numerics.equilibria import is_stable
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import Math, math, say
from symbolic.quantities.epidemics import numeric, text
from symbolic.quantities.epidemics.formulas import (
    FreeState,
    Generations,
    class_polynomials,
    free_states,
    generations,
    largest_root,
    population_totals,
)


def _totals(study: Study) -> numeric.Totals:
    """A total that the model does not give is tried at an arbitrary number."""
    given, count = initial_totals(study.model), len(population_totals(study))
    return tuple(sympy.Rational(13 + 4 * place, 8) for place in range(count)) if given is None else given


def _point(study: Study) -> Point:
    pairs = zip(population_totals(study), _totals(study), strict=True)
    return {total: to_mpf(number) for total, number in pairs if total != number}


def _is_stable(study: Study, state: FreeState, site: Site) -> bool:
    _, rest = without_infection(study.model, _totals(study))
    try:
        if not all(study.evaluate(condition, site, _point(study)) for condition in state.conditions):
            return False
        values = study.evaluate(sympy.Tuple(*state.values), site, _point(study))
        return is_stable(site, rest, [values[study.model.variables.index(variable)] for variable in rest.variables])
    except Undefined:
        return False


@once
def _free_state(study: Study) -> FreeState | None:
    """Of several, the one that is stable at the model's values."""
    states = free_states(study)
    if len(states) <= 1:
        return states[0] if states else None
    site = study.site_where(lambda one: any(_is_stable(study, state, one) for state in states))
    if site is None:
        return None
    with site.precision():
        return next(state for state in states if _is_stable(study, state, site))


@once
def _generations(study: Study) -> Generations | None:
    try:
        return (state := _free_state(study)) and generations(study, state)
    except TooLarge:
        return None


def _provided(study: Study, condition: Condition) -> Hypothesis:
    if not condition.free_symbols & _point(study).keys():
        return provided(study, condition)
    return Hypothesis(say("#", condition), lambda site: bool(study.evaluate(condition, site, _point(study))))


def _hypotheses(study: Study, found: Generations | None) -> tuple[Hypothesis, ...]:
    if (state := _free_state(study)) is None:
        return ()
    conditions = (*state.conditions, *(found.conditions if found else ()))
    stable = () if state.is_surely_stable else (Hypothesis(text.STABLE_WITHOUT, partial(_is_stable, study, state)),)
    total, closed = total_parameter(study.model), compartments(study.model).closed
    whole = () if total is None else (Hypothesis(text.numbers(closed[0], total)),)
    return (*whole, *(_provided(study, condition) for condition in conditions), *stable)


def _result(
    study: Study,
    label: Math,
    formula: Expression | None,
    route: Callable[[Site, numeric.Totals], Value],
    steps: Callable[[Result], Iterable[Block]],
    needs: str = "",
) -> Compared:
    """A function of the total population if the formula needs it, and the model has no `initial` to give it."""
    totals, rests_on = _totals(study), (needs,) if needs else ()
    hypotheses = _hypotheses(study, _generations(study) if needs else None)
    names = study.model.labels if not needs else [variable.name for variable in study.model.infected]
    inputs = _point(study).keys() if formula is None else study.workspace.inputs(formula)
    if not (free := tuple(total for total in _point(study) if total in inputs)):
        return Formula(
            label,
            formula=lambda: formula,
            numeric=lambda site: route(site, totals),
            steps=steps,
            hypotheses=hypotheses,
            needs=rests_on,
            index_names=names,
        )
    return Function(
        label,
        formula=lambda: formula,
        numeric=lambda _: None,
        steps=steps,
        hypotheses=hypotheses,
        needs=rests_on,
        index_names=names,
        free=free,
        reason=lambda _: f"it depends on the total population {free[0]}, which `initial` would give",
        points=lambda _: [_point(study)],
        at=lambda site, _: route(site, totals),
    )


@quantity("disease_free_equilibrium", title="Disease-free equilibrium", traits=Trait.STATE)
def disease_free_equilibrium(study: Study) -> Compared:
    """The stable state without infection. In a closed population, everyone of `initial` is susceptible."""
    state = _free_state(study)

    def steps(result: Result) -> Iterator[Block]:
        yield from text.free_state_steps(compartments(study.model), population_totals(study), result)
        try:
            _generations(study)
        except Undefined as reason:
            yield text.no_number(str(reason))

    return _result(study, math("n^{0}"), state and sympy.Tuple(*state.values), numeric.free_state, steps)


@quantity("infection_matrix")
def infection_matrix(study: Study) -> Compared:
    """F, the derivatives of the new infections by the infected variables, at the disease-free equilibrium."""
    found, parts = _generations(study), compartments(study.model)
    return _result(
        study,
        text.INFECTIONS,
        found and found.infections,
        numeric.infection_slopes,
        lambda result: text.split_steps(parts, result, study.result("transfer_matrix")),
        "disease_free_equilibrium",
    )


@quantity("transfer_matrix", featured=False)
def transfer_matrix(study: Study) -> Compared:
    """V, the derivatives of all other losses from the infected variables. In a map it is I less their survival."""
    found = _generations(study)
    return _result(
        study, text.TRANSFERS, found and found.transfers, numeric.transfer_slopes, lambda _: (), "infection_matrix"
    )


@quantity("next_generation_matrix", title="Next-generation matrix")
def next_generation_matrix(study: Study) -> Compared:
    """F V⁻¹. Entry (i, j) counts the new cases in class i that one case which starts in class j causes."""
    found, steps = _generations(study), partial(text.matrix_steps, compartments(study.model))
    return _result(study, math("F V^{-1}"), found and found.matrix, numeric.next_generation, steps, "infection_matrix")


def _dominant_root(study: Study, found: Generations) -> Expression | None:
    unknown = sympy.Dummy()
    polynomials = class_polynomials(study, found, unknown)
    roots = [largest_root(study, polynomial, unknown) for polynomial in polynomials]
    if None not in roots:
        return sympy.Max(*roots, evaluate=False) if len(roots) > 1 else roots[0] if roots else sympy.S.Zero
    if _point(study):
        return None
    symbol = study.workspace.symbol("R_0")
    equation = equal(sympy.Mul(*polynomials).xreplace({unknown: symbol}), 0)
    root = Implicit((symbol,), (equation,), lambda site: [numeric.reproduction_number(site, _totals(study))])
    study.workspace.add_unknowns(root)
    return symbol


@quantity("R0", headline="Basic reproduction number", traits=Trait.DOMINANT_ROOT)
def reproduction_number(study: Study) -> Compared:
    """The basic reproduction number of the `infected`: the dominant eigenvalue of the next-generation matrix."""
    found, steps = _generations(study), partial(text.number_steps, compartments(study.model))
    formula = found and _dominant_root(study, found)
    return _result(study, text.R0, formula, numeric.reproduction_number, steps, "next_generation_matrix")
