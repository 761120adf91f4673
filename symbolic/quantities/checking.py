"""The check: the printed formula, evaluated, against the numerical route."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import sympy

from symbolic.algebra.workspace import Implicit, Workspace
from symbolic.errors import Undefined
from symbolic.notation.evaluation import evaluate
from symbolic.notation.printing import number_text
from symbolic.numerics.agreement import NoFormulaValue, agreement
from symbolic.numerics.roots import newton
from symbolic.numerics.sampling import describe
from symbolic.numerics.site import Site, parameter_values

if TYPE_CHECKING:
    from symbolic.quantities.result import Result

SAMPLES = 3
TRIES = 60


class Check(NamedTuple):
    """How a result fared against the numerical route.

    status  "agrees"; "failed"; "undecided" if no point meets the formula's hypotheses; "numeric" if there is no
            formula and only the precision was confirmed; "simulated"; or "undefined"
    digits  the fewest digits shared at any point
    points  how many points were compared
    """

    status: str
    digits: int | None = None
    points: int = 0
    detail: str = ""

    @property
    def holds(self) -> bool:
        return self.status not in ("failed", "undecided")


class Outcome(NamedTuple):
    """`interval` is the half-width of a simulated value's 95% confidence interval."""

    value: Any
    check: Check
    reason: str | None = None
    remark: str = ""
    interval: Any = None

    def picked(self, pick: Callable[[Any], Any]) -> Outcome:
        return self if self.value is None else self._replace(value=pick(self.value), interval=pick(self.interval))


def formula_value(
    workspace: Workspace, expression: Any, site: Site, fixed: Mapping[sympy.Symbol, Any] | None = None
) -> Any:
    """Evaluate a formula through its definitions. Each unknown is solved from its printed equation."""
    with site.precision():
        if fixed:
            values = {**parameter_values(site), **fixed}
        else:
            values = site.memory.get(workspace) or site.memory.setdefault(workspace, dict(parameter_values(site)))
        return _evaluated(workspace, expression, site, values)


def _evaluated(workspace: Workspace, expression: Any, site: Site, values: dict[sympy.Symbol, Any]) -> Any:
    if not expression.free_symbols <= values.keys():
        for implicit in workspace.implicits(expression):
            if implicit.symbols[0] not in values:
                values.update(zip(implicit.symbols, _solved(workspace, implicit, site, values)))
        for symbol in workspace.needed(expression):
            if symbol not in values:
                values[symbol] = evaluate(workspace.definitions[symbol], values)
    return evaluate(expression, values)


def _solved(workspace: Workspace, implicit: Implicit, site: Site, values: dict[sympy.Symbol, Any]) -> list[Any]:
    sides = sympy.Tuple(*(sympy.Tuple(*equation.args) for equation in implicit.equations))

    def residuals(point: list[Any]) -> list[Any]:
        trial = {**values, **dict(zip(implicit.symbols, point))}
        return [left - right for left, right in _evaluated(workspace, sides, site, trial)]

    return newton(residuals, implicit.start(site))


def run_check(result: Result) -> Outcome:
    study, derived = result.study, result.derived
    assert derived
    has_second_route = bool(
        result.expression is not None or derived.symbolic or (derived.extra and not result.has_no_formula)
    )

    def numeric_twice(site: Site) -> tuple[Any, Any]:
        finer = site.with_digits(site.digits + 20)
        with finer.precision():
            confirmed = derived.numeric(finer)
        return [derived.numeric(site)], [confirmed]

    def routes(site: Site) -> tuple[Any, Any]:
        number = own = derived.numeric(site)
        try:
            if derived.symbolic:
                own = derived.symbolic(site)
            elif result.expression is not None:
                own = formula_value(study.workspace, result.expression, site)
            first, second = derived.extra(site, result.expression) if derived.extra else ([], [])
        except Undefined as error:
            raise NoFormulaValue(str(error)) from None
        return [own, *first], [number, *second]

    value, reason, remark, sampled = None, None, "", 0
    digits: list[int] = []
    for site in itertools.islice(study.sites(), TRIES if has_second_route else 1):
        is_given = site is study.given
        try:
            with site.precision():
                applies = has_second_route and derived.holds(site)
            if not applies and not is_given:
                continue
            try:
                found = agreement(routes if applies else numeric_twice, site)
            except NoFormulaValue as error:
                if not is_given:
                    detail = f"the formula has no value at {describe(site.values)}: {error}"
                    return Outcome(value, Check("failed", 0, len(digits), detail), reason)
                remark = f"At the model's own values the formula cannot be evaluated ({error}); the value is numerical."
                found, applies = agreement(numeric_twice, site), False
        except Undefined as error:
            if is_given or (reason is None and not study.given):
                reason = str(error) + " (at a sample point, since some parameters have no value)" * (not is_given)
            continue
        if is_given:
            value = found.value[0]
            if value is None and derived.reason:
                reason = derived.reason(site)
        if not found.agrees and not applies:
            return Outcome(
                None, Check("undefined"), "its digits could not be confirmed, even at a much higher precision"
            )
        if not found.agrees:
            where = "the model's values" if is_given else describe(site.values)
            detail = (
                f"at {where} the formula gives {number_text(found.other, 12)[1:-1][:300]}"
                f" but the numerical route gives {number_text(found.value, 12)[1:-1][:300]}"
            )
            return Outcome(value, Check("failed", found.digits, len(digits) + 1, detail), reason)
        if applies or not has_second_route:
            digits.append(found.digits)
        sampled += not is_given
        if sampled == SAMPLES:
            break
    if study.given is None and (digits or not (has_second_route or reason)):
        value, reason = _value_without_all_values(result)
    if digits:
        check = Check("agrees" if has_second_route else "numeric", min(digits), len(digits))
    elif value is None and reason:
        check = Check("undefined")
    else:
        check = Check("undecided", detail="no point was found at which the formula's hypotheses hold")
    return Outcome(value, check, None if value is not None else reason or check.detail, remark)


def _value_without_all_values(result: Result) -> tuple[Any, str | None]:
    """A formula has a value if it happens not to need the parameters that have none."""
    study, derived, expression = result.study, result.derived, result.expression
    assert derived
    try:
        if derived.exact:
            return derived.exact(), None
        if (
            expression is not None
            and not derived.symbolic
            and study.workspace.inputs(expression) <= study.model.values.keys()
        ):
            return formula_value(
                study.workspace, expression, Site(study.model, study.model.values, 2 * study.digits)
            ), None
    except Undefined as error:
        return None, str(error)
    names = ", ".join(study.missing[:6]) + ", ..." * (len(study.missing) > 6)
    return None, f"no value is given for {names}"
