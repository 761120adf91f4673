"""The value and the interval of a formula of results, from those of its parts."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import sympy

from symbolic.engine.entries import Part
from symbolic.engine.kinds import Compared, Estimate
from symbolic.engine.result import Result
from symbolic.notation.evaluation import to_mpmath
from symbolic.notation.precision import mp
from symbolic.notation.types import Real, Value
from symbolic.numerics.site import Site

Parts = Mapping[sympy.Symbol, Result]


def whole_of(part: Result) -> Result:
    """The result that an entry was picked from, or else the result itself."""
    return part.derived.whole if isinstance(part.derived, Part) else part


def derived_value(part: Result, site: Site) -> Value:
    """What the symbolic route makes of a part at a site, whether or not it has a formula."""
    kind = part.derived
    assert kind
    if isinstance(kind, Part):
        return kind.pick(derived_value(kind.whole, site))
    number = kind.numeric(site)
    return kind.pairs(part.study, part.expression, site, number)[0][0] if isinstance(kind, Compared) else number


def propagated(
    combine: Callable[[Mapping[sympy.Symbol, Value]], Value],
    parts: Parts,
    estimate: Callable[[Result], tuple[Value, Real | None]],
) -> tuple[Value, Real]:
    """The value of a formula of estimates, and the half-width of its interval.

    The intervals' effects are added, not added in quadrature, since estimates may come from the same run.
    """
    found = {symbol: estimate(part) for symbol, part in parts.items()}
    values = {symbol: value for symbol, (value, _) in found.items()}
    centre = combine(values)
    effects = (
        max(abs(combine({**values, symbol: value + sign * width}) - centre) for sign in (-1, 1))
        for symbol, (value, width) in found.items()
        if width
    )
    return centre, mp.fsum(effects)


def confirmed_estimate(
    site: Site, combine: Callable[[Mapping[sympy.Symbol, Value]], Value], parts: Parts
) -> tuple[Value, Real] | None:
    """The same from each part's second method, or None if no part has one."""

    def second(part: Result) -> tuple[Value, Real | None]:
        whole = whole_of(part).derived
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
    return propagated(combine, parts, others.__getitem__)
