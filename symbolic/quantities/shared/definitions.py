"""A formula of quantities. Each route puts its own values of the parts into it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial

import sympy

from symbolic.engine.entries import Part
from symbolic.engine.kinds import Compared, Estimate, Formula
from symbolic.engine.outcome import Outcome, Status
from symbolic.engine.register import Trait, quantity
from symbolic.engine.request import Combination
from symbolic.engine.result import Kind, Result
from symbolic.engine.setting import Setting
from symbolic.engine.study import Study
from symbolic.errors import InputError, Undefined
from symbolic.notation.evaluation import evaluate, is_real, to_mpmath
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real, Value
from symbolic.numerics.site import Site, parameter_values
from symbolic.quantities.shared import text

Parts = Mapping[sympy.Symbol, Result]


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
    if any(isinstance(_whole(part).derived, Estimate) for part in parts.values()):
        return CombinedEstimate(
            label,
            steps,
            hypotheses,
            note,
            needs=needs,
            run=lambda site: _propagated(partial(combined, site), parts, lambda part: (part.value, part.interval)),
            confirm=lambda site: _confirmed(site, partial(combined, site), parts),
            parts=tuple(parts.values()),
        )
    return Combined(
        label,
        printed,
        lambda site: combined(site, {symbol: kind.numeric(site) for symbol, kind in kinds.items()}),
        steps,
        hypotheses,
        note,
        needs=needs,
        solve=lambda site: combined(site, {symbol: _derived_value(part, site) for symbol, part in parts.items()}),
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


def _whole(part: Result) -> Result:
    return part.derived.whole if isinstance(part.derived, Part) else part


def _derived_value(part: Result, site: Site) -> Value:
    """What the symbolic route makes of a part at a site, whether or not it has a formula."""
    kind = part.derived
    assert kind
    if isinstance(kind, Part):
        return kind.pick(_derived_value(kind.whole, site))
    number = kind.numeric(site)
    return kind.pairs(part.study, part.expression, site, number)[0][0] if isinstance(kind, Compared) else number


def _propagated(
    combine: Callable[[Mapping[sympy.Symbol, Value]], Value],
    parts: Parts,
    estimate: Callable[[Result], tuple[Value, Real | None]],
) -> tuple[Value, Real]:
    """The intervals' effects are added, not added in quadrature, since estimates may come from the same run."""
    found = {symbol: estimate(part) for symbol, part in parts.items()}
    values = {symbol: value for symbol, (value, _) in found.items()}
    centre = combine(values)
    effects = (
        max(abs(combine({**values, symbol: value + sign * width}) - centre) for sign in (-1, 1))
        for symbol, (value, width) in found.items()
        if width
    )
    return centre, mp.fsum(effects)


def _confirmed(
    site: Site, combine: Callable[[Mapping[sympy.Symbol, Value]], Value], parts: Parts
) -> tuple[Value, Real] | None:
    def second(part: Result) -> tuple[Value, Real | None]:
        whole = _whole(part).derived
        found = whole.confirm(site) if isinstance(whole, Estimate) else None
        if found is None:
            return part.value, part.interval
        value, width = map(to_mpmath, found)
        if isinstance(part.derived, Part):
            return part.derived.pick(value), part.derived.pick(width) if isinstance(width, list) else width
        return value, width

    others = {part: second(part) for part in parts.values()}
    if all(other == (part.value, part.interval) for part, other in others.items()):
        return None
    return _propagated(combine, parts, others.__getitem__)
