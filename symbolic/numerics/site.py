"""A model at one point of its parameters and one precision."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any, Concatenate, ParamSpec, TypeVar

import mpmath.libmp
import sympy

from symbolic.errors import Undefined
from symbolic.models.graph import Link
from symbolic.notation.evaluation import to_mpf, value_at
from symbolic.notation.memory import remembered
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real, Value

GUARD_DIGITS = 15  # Lost to rounding in a long formula without touching the digits that are compared.
_MANY = 1_000  # Parameters, past which converting them is a noticeable part of the work.
Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")


class Site:
    """A model with a value for every parameter, at one precision. The numerical route works on these.

    `near` is a site close by, whose results are good starting values. `scaling` multiplies matrix entries.
    """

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
        self.is_far = False  # It lies decades from the model's values, where a search may well fail.
        self.memory: dict[Hashable, Any] = {}

    def precision(self) -> AbstractContextManager[None]:
        """A context in which mpmath works to this site's digits, and some more."""
        return mp.workdps(self.digits + GUARD_DIGITS)

    def with_digits(self, digits: int) -> Site:
        """The same point at another precision."""
        if digits != self.digits and digits not in self.memory:
            self.memory[digits] = Site(self.model, self.values, digits, self, self.scaling)
        return self.memory.get(digits, self)

    def with_values(self, values: Mapping[sympy.Symbol, Fraction], *, is_near: bool = True) -> Site:
        """The site with some parameters changed. It `is_near` if this one's results are good starts for it."""
        return Site(self.model, {**self.values, **values}, self.digits, self if is_near else None, self.scaling)

    def with_scaling(self, scaling: Mapping[tuple[Link, str], Fraction]) -> Site:
        """The site with some rates multiplied by factors."""
        return Site(self.model, self.values, self.digits, self, scaling)

    def value(self, expression: Expression) -> Value:
        """The value of a formula in the parameters and the model's definitions."""
        return _value(self, expression)


def at_site(
    function: Callable[Concatenate[Site, Arguments], Outcome],
) -> Callable[Concatenate[Site, Arguments], Outcome]:
    """A decorator that runs a function of a site at the site's precision, and only once."""

    @functools.wraps(function)
    def answer(site: Site, /, *arguments: Hashable) -> Outcome:
        def work() -> Outcome:
            with site.precision():
                return function(site, *arguments)  # type: ignore[call-arg,arg-type]

        return remembered(site.memory, (function, *arguments), work)

    return answer  # type: ignore[return-value]


@at_site
def _value(site: Site, expression: Expression) -> Value:
    return value_at(site.model.expand(expression), site.values)


@at_site
def parameter_values(site: Site) -> dict[sympy.Symbol, Real]:
    """The parameters as mpmath numbers."""
    if len(site.values) <= _MANY:
        return {symbol: to_mpf(value) for symbol, value in site.values.items()}
    return dict(zip(site.values, _to_the_last_bit(site.values.values()), strict=True))


def _to_the_last_bit(values: Iterable[Fraction]) -> Iterator[Real]:
    """As to_mpf, but rounded to an odd mantissa, which is the form that mpmath keeps and so needs no more work."""
    bits, make, whole = mp.prec - 1, mp.make_mpf, mpmath.libmp.MPZ
    for value in values:
        above, below = value.as_integer_ratio()
        shift = bits + below.bit_length() - above.bit_length()
        if above <= 0 or shift < 0 or not below & (below - 1):
            yield to_mpf(value)
        else:
            mantissa = (above << shift) // below | 1
            yield make((0, whole(mantissa), -shift, mantissa.bit_length()))


class OutOfRange(Undefined):
    """A rate is negative here."""


@at_site
def edge_rates(site: Site) -> list[Real]:
    """The value of each of a life cycle's edges."""
    values, given = [], parameter_values(site)
    known: dict[Expression, Value] = {}
    for edge, rate in zip(site.model.edges, site.model.rates, strict=True):
        value = given.get(rate) if rate.is_Symbol else known.get(rate)
        if value is None:
            value = known[rate] = value_at(rate, site.values)
        if isinstance(value, mp.mpc) or value._mpf_[0]:
            raise OutOfRange("a rate is negative")
        if site.scaling and (factor := site.scaling.get(((edge.target, edge.source), edge.kind))):
            value *= to_mpf(factor)
        values.append(value)
    return values


def summed(terms: Iterable[tuple[Link, Real]]) -> dict[Link, Real]:
    """The positive entries of a matrix, from terms of which several may share a place."""
    entries: dict[Link, Real] = {}
    for link, value in terms:
        if value:
            entries[link] = entries[link] + value if link in entries else value
    return entries


@at_site
def matrix_entries(site: Site, kind: str | None = None) -> dict[Link, Real]:
    """The positive entries of a life cycle's matrix, or of its survival or reproduction part.

    A chain of several steps counts as one entry, with its whole rate.
    """
    edges = zip(site.model.edges, edge_rates(site), strict=True)
    return summed(((edge.target, edge.source), rate) for edge, rate in edges if kind is None or kind == edge.kind)
