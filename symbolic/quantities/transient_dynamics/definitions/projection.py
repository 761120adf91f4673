"""The population after a number of steps, forward or backward."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator

import sympy

from symbolic import limits
from symbolic.engine.kinds import Formula, Function
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Kind, Result
from symbolic.engine.scopes import fixed_matrix
from symbolic.engine.study import Study
from symbolic.errors import InputError, Undefined, warn
from symbolic.models.life_cycle import LifeCycle
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real, Value
from symbolic.prose.blocks import Block
from symbolic.prose.text import Math, math
from symbolic.quantities.shared.facts import counted_labels, followed_cycle
from symbolic.quantities.solutions_and_cycles.numeric import probe_state
from symbolic.quantities.solutions_and_cycles.text import function_of
from symbolic.quantities.transient_dynamics import formulas, numeric, text
from symbolic.quantities.transient_dynamics.both_routes import projected_by_powers

_MOST_BACKWARD = 1_000  # Each step back solves a linear system.
_MOST_VARYING = 20_000  # Without one constant matrix there are no powers, so every step is taken.


def _backward_note(study: Study, steps: int) -> str:
    if steps >= 0 or study.given is None:
        return ""
    with study.given.precision():
        earlier = numeric.advanced(study.given, study.model.initial, steps)
    negative = [name for name, entry in zip(study.model.labels, earlier, strict=True) if entry < -1e-40]
    if not negative:
        return ""
    warn(note := text.negative_stages(negative, -steps))
    return note


def _projected(
    study: Study,
    steps: int,
    label: Math,
    combine: Callable[[list[Value]], Value],
    words: Callable[[Result], Iterator[Block]] | None = None,
) -> Kind:
    """`combine` makes the quantity of a list of formulas or of numbers."""
    model, is_linear, count = study.model, not fixed_matrix(study.model), len(counted_labels(study.model))
    is_constant = is_linear and not followed_cycle(model)
    if not -_MOST_BACKWARD <= steps <= (most := limits.STEPS if is_constant else _MOST_VARYING):
        raise InputError(f"t runs from −{_MOST_BACKWARD:,} to {most:,}.")
    if steps < 0 and not is_constant:
        raise Undefined("only a life cycle with one constant matrix can be stepped backward")

    @functools.cache
    def formula() -> Expression:
        combined = combine(formulas.projected(study, steps)[:count])
        return sympy.Tuple(*combined) if isinstance(combined, list) else combined

    if model.initial is None:
        start = tuple(formulas.start_of(study))
        formula()  # Without it there is nothing to give.
        return Function(
            label,
            formula=formula,
            numeric=lambda _: None,
            free=start,
            points=lambda site: [dict(zip(start, probe_state(site), strict=True))],
            at=lambda site, point: combine(numeric.advanced(site, list(point.values()), steps)[:count]),
            reason=function_of(start),
        )
    can_solve = is_linear and numeric.is_stepwise(study.reference, steps)
    return Formula(
        label,
        formula=formula,
        numeric=lambda site: combine(numeric.advanced(site, model.initial, steps)[:count]),
        steps=words,
        note=_backward_note(study, steps),
        solve=(lambda site: combine(projected_by_powers(study, site, steps))) if can_solve else None,
    )


def _featured(study: Study) -> list[str]:
    return ["population(1)"] if study.model.initial and len(study.model.variables) <= 150 else []


@quantity("population", "integer", featured=_featured, traits=Trait.STATE | Trait.FOLLOWS_CYCLE)
def population(study: Study, t: int) -> Kind:
    """The numbers after t steps from `initial`, or from symbols if the model has none. A negative t steps backward.

    A cycle of seasons is followed from its first.
    """
    words = text.first_steps if t == 1 else None
    if len(counted_labels(study.model)) == 1 and not isinstance(study.model, LifeCycle):
        return _projected(study, t, math("#(#)", study.model.variables[0], t), lambda state: state[0], words)
    return _projected(study, t, math("n(#)", t), list, words)


@quantity("total", "integer", title="Total population", traits=Trait.FOLLOWS_CYCLE)
def total(study: Study, t: int) -> Kind:
    """The sum of the numbers after t steps."""
    return _projected(study, t, math("N(#)", t), sum)


def projection_rows(study: Study, steps: int) -> Iterator[list[Real]]:
    """The time, the numbers and their total at each step. The last step is a checked result."""
    model, last = study.model, study.result(f"population({steps})")
    if last.value is None:
        raise InputError(f"no projection: {last.reason if model.initial else 'the model has no initial population'}.")
    loses_digits = bool(fixed_matrix(model)) or steps < 0
    site = study.own_values().with_digits(study.digits + (min(abs(steps), 4_000) // 2 if loses_digits else 0))
    state, direction, count = model.initial, 1 if steps >= 0 else -1, len(counted_labels(model))
    for time in range(0, steps + direction, direction):
        with site.precision():
            state = numeric.advanced(site, state, direction if time else 0, time - 1)
            row = [time, *state[:count], mp.fsum(state[:count])]
        yield row
