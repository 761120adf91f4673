"""The sustainable yield as a formula in one choice."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import sympy

from symbolic.algebra.pieces import pieces
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.systems import solve_system
from symbolic.algebra.tidy import gathered
from symbolic.engine.scopes import with_law
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.models.dynamics import control_of
from symbolic.models.systems import System
from symbolic.notation.types import Expression
from symbolic.quantities.equilibria.formulas.recruitment import per_recruit, spawners_symbol
from symbolic.quantities.harvest.facts import Arc, Curve, catch_of, harvested_variables, steady
from symbolic.quantities.harvest.formulas.forms import shortest_form
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics, season_ends, simplifier

_MOST_VARIABLES = 5  # The equilibria of a larger system seldom have closed forms, and the attempt is slow.
_LONGEST_PER_RECRUIT = 60  # The equation of the stock is solved only if its parts are this short.
_LONGEST_WRITTEN_OUT = 30  # Longer parts of a curve keep their names.


def law_of(study: Study) -> tuple[Expression, sympy.Symbol, Expression]:
    """The recruitment law, its stock, and the spawners per recruit. A map is its own law."""
    if isinstance(study.model, System):
        return dynamics(study).rules[0], study.model.variables[0], sympy.S.One
    law = study.model.recruitment
    return study.model.expand(law.law), law.stock, spawners_symbol(study)


def composed_catch(study: Study) -> Expression:
    """The yield in the model's variables, with the seasons' solutions composed in."""
    ends = {variable: end.values[0] for variable, end in season_ends(study).items()}
    return steady(study.model, catch_of(study.model).xreplace(ends))


@once
def surplus(study: Study) -> tuple[sympy.Symbol, Expression]:
    """The stock, and what can be taken from it without changing it."""
    if isinstance(study.model, System):
        return study.model.variables[0], steady(study.model, dynamics(study).changes[0])
    law, stock, spawners = law_of(study)
    return stock, law - stock / spawners


def curve_simplifier(study: Study, *positive: Expression) -> Simplifier:
    """A simplifier that takes the stock, the spawners per recruit and some symbols to be positive."""
    known = [law_of(study)[1:]] if not with_law(study.model) else []
    return simplifier(study).assuming(one for one in (*positive, *sum(known, ())) if one.is_Symbol)


def own_curves(study: Study) -> Iterator[Curve]:
    """The ways to write the yield, the most familiar first: by the effort if it is a polynomial, or by the stock."""
    model, control = study.model, control_of(study.model)
    if control is None:
        stock, gain = surplus(study)
        split = pieces([gain], [stock])
        arcs = tuple(Arc(gathered(piece.formulas[0]), {stock: stock}, None, piece.guards) for piece in split)
        yield Curve(stock, arcs, False)
        return
    if isinstance(model, System) and len(model.own_variables) <= _MOST_VARIABLES:
        unknowns, stocks = list(model.own_variables), harvested_variables(model)[:1]
        equations = [steady(model, change) for change in dynamics(study).changes[: len(unknowns)]]
        state = {variable: variable for variable in unknowns}
    elif not with_law(model) and (balance := _by_spawning_stock(study)):
        unknowns = stocks = [model.recruitment.stock]
        equations, state = balance
    else:
        return
    by_control = _solved(study, control, equations, unknowns, state)
    is_plain = by_control and len(by_control.arcs) <= 1 and by_control.arcs[0].catch.is_polynomial(control)
    if by_control and is_plain and by_control.arcs[0].catch.has(control):
        yield by_control
    for stock in stocks:
        if by_stock := _solved(study, stock, equations, [control, *(one for one in unknowns if one != stock)], state):
            yield by_stock
    if by_control and not is_plain:
        yield by_control


def _by_spawning_stock(study: Study) -> tuple[list[Expression], dict[sympy.Symbol, Expression]] | None:
    """B = φ R(B), and each stage in proportion to B, if the numbers per recruit can be written out."""
    model, (law, stock, spawners) = study.model, law_of(study)
    numbers = [per_recruit(study).get(stage, sympy.S.Zero) for stage in range(len(model.stages))]
    closed = [study.workspace.closed(part, _LONGEST_PER_RECRUIT) for part in (spawners, *numbers)]
    if None in closed:
        return None
    spawners, *numbers = map(model.expand, closed)
    state = {variable: number / spawners * stock for variable, number in zip(model.variables, numbers, strict=True)}
    return [spawners * law - stock], {**state, stock: stock}


def _solved(
    study: Study,
    choice: sympy.Symbol,
    equations: Sequence[Expression],
    unknowns: Sequence[sympy.Symbol],
    state: Mapping[sympy.Symbol, Expression],
) -> Curve | None:
    """Every stretch of equilibria with all variables present, or None if one of them has no closed form."""
    control, arcs = control_of(study.model), []
    simplify = curve_simplifier(study)
    try:
        split = pieces([composed_catch(study).xreplace(state), *equations], [choice, *unknowns])
    except TooLarge:
        return None
    for (catch, *own), guards in split:
        for solution in solve_system(own, unknowns, simplify):
            values = solution.values
            if solution.open and solution.remaining:
                return None
            if not solution.open:
                present = simplify.assuming(value for key, value in values.items() if key != control)
                held = {variable: present(value.xreplace(values)) for variable, value in state.items()}
                limits = tuple(simplify(guard.xreplace(values)) for guard in guards)
                if all(simplify.sign(limit) != -1 for limit in limits):
                    arcs.append(Arc(present(catch.xreplace(values)), held, values.get(control, control), limits))
    return Curve(choice, tuple(arcs), choice == control) if arcs else None


def curve_through(study: Study, values: Sequence[Expression], guards: Sequence[Expression]) -> Curve:
    """The yield as a function of the control, from the formulas of the positive equilibrium."""
    control, shortened = control_of(study.model), study.workspace.shortened
    state = {
        variable: shortened(value, _LONGEST_WRITTEN_OUT)
        for variable, value in zip(study.model.variables, values, strict=False)
    }
    catch = shortened(composed_catch(study).xreplace(state), _LONGEST_WRITTEN_OUT)
    if not study.workspace.has_intermediates(catch):
        catch = shortest_form(catch, curve_simplifier(study))
    return Curve(
        control, (Arc(catch, state, control, tuple(shortened(guard, _LONGEST_WRITTEN_OUT) for guard in guards)),), True
    )
