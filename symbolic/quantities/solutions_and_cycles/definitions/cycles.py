"""The cycles of a given period, and their stability."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import sympy

from symbolic.engine.hypotheses import provided
from symbolic.engine.kinds import Fact, Formula, Roots
from symbolic.engine.register import Trait, quantity
from symbolic.engine.study import Study
from symbolic.errors import InputError, Undefined
from symbolic.notation.precision import mp
from symbolic.notation.types import Scalar, Value
from symbolic.numerics.site import Site, parameter_values
from symbolic.prose.text import Math, counted, math
from symbolic.quantities.solutions_and_cycles import text
from symbolic.quantities.solutions_and_cycles.both_routes import cycles_by_composed_rules, exact_multiplier
from symbolic.quantities.solutions_and_cycles.facts import Cycle, shown_states
from symbolic.quantities.solutions_and_cycles.formulas.cycles import TwoCycle, two_cycle, two_cycle_stability
from symbolic.quantities.solutions_and_cycles.numeric import cycles_of, leading_multiplier

_LONGEST = 8  # Steps. The number of cycles grows steeply with their length.


def _closed_form(study: Study, k: int) -> TwoCycle | None:
    if not 2 <= k <= _LONGEST:
        raise InputError(f"a cycle has from 2 to {_LONGEST} steps; equilibria lists those of one.")
    return two_cycle(study) if k == 2 else None


def _featured(name: str) -> Callable[[Study], list[str]]:
    def requests(study: Study) -> list[str]:
        try:
            return [f"{name}(2)"] if two_cycle(study) else []
        except Undefined:
            return []

    return requests


def _chosen(cycles: list[Cycle], k: int, at: int | None) -> Cycle:
    steps = counted(k, "step")
    if not cycles:
        raise Undefined(f"no cycle of {steps} was found")
    if at is None and len(cycles) > 1:
        raise Undefined(f"{len(cycles)} cycles of {steps} were found; choose one with at=1 to at={len(cycles)}")
    if at is not None and not 1 <= at <= len(cycles):
        raise Undefined(f"at={at} is out of range: the cycles of {steps} that were found count from 1 to {len(cycles)}")
    return cycles[(at or 1) - 1]


@quantity("cycle", "count", at="count", featured=_featured("cycle"), traits=Trait.UNORDERED | Trait.STATE)
def cycle(study: Study, k: int, at: int | None = None) -> Roots:
    """The states that first return after k steps, ascending. `at` picks one of several cycles, by its lowest state."""
    found, model = _closed_form(study, k), study.model

    def listed(cycles: list[Cycle]) -> Value:
        return shown_states(
            model, sorted(state for one in ([_chosen(cycles, k, at)] if at else cycles) for state in one)
        )

    return Roots(
        math(r"\text{cycle}"),
        formula=lambda: found and sympy.Tuple(*found.roots),
        numeric=lambda site: listed(cycles_of(site, k)),
        steps=partial(text.two_cycle_steps, model.variables[0], found.polynomial, found.conditions)
        if found
        else partial(text.cycle_steps, k),
        hypotheses=tuple(provided(study, condition) for condition in (found.conditions if found else ())),
        note="" if found else text.SEARCHED,
        index_names=(),
        solve=lambda site: listed(cycles_by_composed_rules(site, study, k)),
    )


def _label(study: Study, k: int) -> Math:
    return math(rf"\{study.workspace.letter('mu', 'nu', 'kappa')}_{{{k}}}")


def _multipliers(study: Study, k: int, at: int | None) -> tuple[Callable[[Site], Scalar], Callable[[Site], Scalar]]:
    """By the numerical route, and by the exact Jacobians."""
    return (
        lambda site: leading_multiplier(site, _chosen(cycles_of(site, k), k, at)),
        lambda site: exact_multiplier(
            study, parameter_values(site), _chosen(cycles_by_composed_rules(site, study, k), k, at)
        ),
    )


@quantity("cycle_multiplier", "count", at="count", featured=_featured("cycle_multiplier"))
def cycle_multiplier(study: Study, k: int, at: int | None = None) -> Formula:
    """The factor by which one turn of a cycle of k steps multiplies a small disturbance: its leading eigenvalue."""
    found, (numeric, solve) = _closed_form(study, k), _multipliers(study, k, at)
    return Formula(
        _label(study, k),
        formula=lambda: found and found.multiplier,
        numeric=numeric,
        steps=partial(text.multiplier_steps, _label(study, k)),
        hypotheses=tuple(provided(study, condition) for condition in (found.conditions if found else ())),
        needs=(f"cycle({k})",),
        solve=solve,
    )


@quantity("cycle_stable", "count", title="Stability of the cycle", at="count", featured=_featured("cycle_stable"))
def cycle_stable(study: Study, k: int, at: int | None = None) -> Fact:
    """Whether a cycle of k steps is stable. As a condition on the parameters, it includes that the cycle exists."""
    found, (multiplier, exact) = _closed_form(study, k), _multipliers(study, k, at)

    def is_stable(site: Site, route: Callable[[Site], Scalar] = multiplier) -> bool:
        margin = 1 - abs(route(site))
        if abs(margin) < mp.mpf(10) ** -(site.digits // 2):
            raise Undefined("linearisation does not decide, because the multiplier has modulus 1")
        return bool(margin > 0)

    return Fact(
        math(r"\text{stable}"),
        formula=lambda: found and two_cycle_stability(study, found),
        numeric=is_stable,
        steps=partial(text.stability_steps, _label(study, k)),
        needs=(f"cycle_multiplier({k})" if at is None else f"cycle_multiplier({k}, at={at})",),
        solve=partial(is_stable, route=exact),
        verdict=lambda site: bool(cycles_of(site, k)) and is_stable(site),
    )
