"""A model at one point of its parameters and one precision."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, Concatenate, ParamSpec, TypeVar

import mpmath
import sympy

from symbolic.errors import Undefined
from symbolic.models.graph import Link
from symbolic.notation.evaluation import to_mpf, value_at

GUARD_DIGITS = 15
Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")


class Site:
    """`near` is a site close by, whose results are good starting values. `scaling` multiplies matrix entries."""

    def __init__(
        self,
        model: Any,
        values: Mapping[sympy.Symbol, Fraction],
        digits: int,
        near: Site | None = None,
        scaling: Mapping[tuple[Link, str], Fraction] | None = None,
    ) -> None:
        self.model = model
        self.values = values
        self.digits = digits
        self.near = near
        self.scaling = scaling or {}
        self.is_scouting = False  # One of many in a scan, which may skip a thorough search.
        self.memory: dict[Any, Any] = {}

    def precision(self) -> Any:
        return mpmath.workdps(self.digits + GUARD_DIGITS)

    def with_digits(self, digits: int) -> Site:
        if digits != self.digits and digits not in self.memory:
            self.memory[digits] = Site(self.model, self.values, digits, self, self.scaling)
        return self.memory.get(digits, self)

    def with_values(self, values: Mapping[sympy.Symbol, Fraction], *, is_near: bool = True) -> Site:
        return Site(self.model, {**self.values, **values}, self.digits, self if is_near else None, self.scaling)

    def with_scaling(self, scaling: Mapping[tuple[Link, str], Fraction]) -> Site:
        return Site(self.model, self.values, self.digits, self, scaling)

    def value(self, expression: Any) -> Any:
        """The value of a formula in the parameters and the model's definitions."""
        return _value(self, expression)


def at_site(
    function: Callable[Concatenate[Site, Arguments], Outcome],
) -> Callable[Concatenate[Site, Arguments], Outcome]:
    """Run a function of a site at the site's precision, and only once."""

    @functools.wraps(function)
    def remembered(site: Site, /, *arguments: Any) -> Any:
        key = (function, *arguments)
        if key not in site.memory:
            try:
                with site.precision():
                    site.memory[key] = function(site, *arguments)  # type: ignore[call-arg]
            except Undefined as reason:
                site.memory[key] = reason
        if isinstance(outcome := site.memory[key], Undefined):
            raise outcome
        return outcome

    return remembered  # type: ignore[return-value]


@at_site
def _value(site: Site, expression: Any) -> Any:
    return value_at(site.model.expand(expression), site.values)


@at_site
def parameter_values(site: Site) -> dict[sympy.Symbol, Any]:
    return {symbol: to_mpf(value) for symbol, value in site.values.items()}


class OutOfRange(Undefined):
    """A rate is negative here."""


@at_site
def matrix_entries(site: Site, kind: str | None = None) -> dict[Link, Any]:
    """The positive entries of a life cycle's matrix, or of its survival or reproduction part."""
    entries: dict[Link, Any] = {}
    rates: dict[Any, Any] = {}
    for edge, rate in zip(site.model.edges, site.model.rates):
        if kind not in (None, edge.kind):
            continue
        link = (edge.target, edge.source)
        value = rates.get(rate)
        if value is None:
            value = rates[rate] = value_at(rate, site.values)
            if isinstance(value, mpmath.mpc) or value < 0:
                raise OutOfRange("a rate is negative")
        if (link, edge.kind) in site.scaling:
            value *= to_mpf(site.scaling[link, edge.kind])
        if value:
            entries[link] = entries[link] + value if link in entries else value
    return entries
