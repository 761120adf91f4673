"""A formula of quantities. Each route puts its own values of the parts into it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial

import sympy

from symbolic.engine.kinds import Estimate, Formula
from symbolic.engine.outcome import Outcome, Status
from symbolic.engine.register import Trait, quantity
from symbolic.engine.request import Combination
from symbolic.engine.result import Kind, Result
from symbolic.engine.setting import Setting
from symbolic.engine.study import Study
from symbolic.errors import InputError, Undefined
from symbolic.notation.evaluation import evaluate, is_real
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Value
from symbolic.numerics.site import Site, parameter_values
from symbolic.quantities.shared import text
from symbolic.quantities.shared.both_routes import confirmed_estimate, derived_value, propagated, whole_of


def _no_better_than(outcome: Outcome, parts: tuple[Result, ...]) -> Outcome:
    """A formula can hide an error in one of its parts, so each must also pass its own check."""
    for part in parts:
        if not part.check.holds:
            return outcome._replace(check=part.check._replace(detail=f"for {part.name}, {part.check.detail}"))
    weaker = [part.check.status for part in parts if part.check.status in (Status.NUMERIC, Status.FITTED)]
    if weaker and outcome.check.status is Status.AGREES:
        return outcome._replace(check=outcome.check._replace(status=weaker[0]))
    return outcome


@dataclass(frozen=True)
class Combined(Formula):
    """A formula of results, whose check is no better than those of its parts."""

    _: KW_ONLY
    parts: tuple[Result, ...]

    def check(self, setting: Setting, printed: Expression | None) -> Outcome:
        """Its own outcome, or else that of a part which did worse."""
        return _no_better_than(super().check(setting, printed), self.parts)


@dataclass(frozen=True)
class CombinedEstimate(Estimate):
    """The same where a part is simulated."""

    _: KW_ONLY
    parts: tuple[Result, ...]

    def check(self, setting: Setting, printed: Expression | None) -> Outcome:
        """Its own outcome, or else that of a part which did worse."""
        return _no_better_than(super().check(setting, printed), self.parts)


@quantity("combination", "formula", title="A further result", featured=False, traits=Trait.FOLLOWS_ENVIRONMENTS)
def combination(study: Study, formula: Combination) -> Kind:
    """A formula of quantities and parameters, such as `ln(10)/ln(damping_ratio)`. It can be typed on its own."""
    parts = {symbol: study.result(request) for symbol, request in formula.parts}
    kinds = {symbol: _scalar_kind(part) for symbol, part in parts.items()}
    expanded = study.model.expand(formula.expression)

    def combined(site: Site, values: Mapping[sympy.Symbol, Value]) -> Value:
        if missing := [parts[symbol].name for symbol, value in values.items() if value is None]:
            raise Undefined(f"{missing[0]} has no value")
        numbers = {symbol: mp.mpmathify(value) for symbol, value in values.items()}
        value = evaluate(expanded, {**parameter_values(site), **numbers})
        if not is_real(value) and all(map(is_real, values.values())):
            raise Undefined("it is not a real number")
        return value

    def printed() -> Expression | None:
        own = {symbol: part.shown for symbol, part in parts.items()}
        is_closed = all(isinstance(one, sympy.Expr) and not one.is_Matrix for one in own.values())
        return formula.expression.xreplace(own) if is_closed else None

    def smooth(site: Site) -> None:
        for kind in kinds.values():
            kind.require_smooth(site)

    label, steps = text.label_of(study, formula.expression, parts), partial(text.steps, parts=parts)
    hypotheses = tuple(dict.fromkeys(one for kind in kinds.values() for one in kind.hypotheses))
    note = " ".join(dict.fromkeys(part.context for part in parts.values() if part.context))
    needs = tuple(part.name for part in parts.values())
    if any(isinstance(whole_of(part).derived, Estimate) for part in parts.values()):
        return CombinedEstimate(
            label,
            steps=steps,
            hypotheses=hypotheses,
            note=note,
            needs=needs,
            run=lambda site: propagated(partial(combined, site), parts, lambda part: (part.value, part.interval)),
            confirm=lambda site: confirmed_estimate(site, partial(combined, site), parts),
            parts=tuple(parts.values()),
        )
    return Combined(
        label,
        formula=printed,
        numeric=lambda site: combined(site, {symbol: kind.numeric(site) for symbol, kind in kinds.items()}),
        steps=steps,
        hypotheses=hypotheses,
        note=note,
        needs=needs,
        solve=lambda site: combined(site, {symbol: derived_value(part, site) for symbol, part in parts.items()}),
        smooth=smooth,
        parts=tuple(parts.values()),
    )


def _scalar_kind(part: Result) -> Kind:
    if part.derived is None or part.check.status is Status.UNDEFINED:
        raise Undefined(f"{part.name} is not defined, because {part.reason}")
    if isinstance(part.value, list) or isinstance(part.shown, sympy.Tuple | sympy.MatrixBase):
        raise InputError(f"{part.name} has several entries. Pick one, as in {part.name}[1].")
    is_condition = isinstance(part.shown, sympy.logic.boolalg.Boolean) and not isinstance(part.shown, sympy.Expr)
    is_function = part.shown is not None and bool(part.shown.free_symbols & set(part.derived.free))
    if isinstance(part.value, bool | str) or is_function or (is_condition and part.value is None):
        raise InputError(f"{part.name} is not a number.")
    return part.derived
