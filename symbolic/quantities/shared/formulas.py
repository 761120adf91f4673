"""Formulas in their shortest true form, each with the hypothesis that its new divisors are not 0."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import sympy

from symbolic.algebra.field import Oracle, Shortened
from symbolic.algebra.shortening import Shortener
from symbolic.algebra.workspace import Implicit
from symbolic.engine.checking import Pairs
from symbolic.engine.hints import Site, is_zero, site_of_known_values
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.types import Expression, Value
from symbolic.prose.text import listing, say

_UNTIDY = 0.4  # What a formula as it was derived must gain over a rearranged one.
_LONGEST_VECTOR = 20  # The entries of a longer one share their intermediates, which is shorter than to shorten each.
_MOST_SHORTENED = 12  # Entries. The same holds for more.
_EASY_LENGTH = 30  # A formula up to this length fits on a line, and needs no named parts.


class Short(NamedTuple):
    """`divisors` are those that shortening brought in and that can be 0. `hypotheses` says so."""

    expression: Expression
    hypotheses: tuple[Hypothesis, ...] = ()
    divisors: tuple[Expression, ...] = ()


@once
def shortener(study: Study) -> Shortener:
    """The study's shortener, which asks the numerical route only which factors vanish."""

    def roots(implicit: Implicit, factors: list[Expression]) -> list[int]:
        for site in itertools.islice(study.sites(), 12):
            try:
                with site.precision():
                    start = dict(zip(implicit.symbols, implicit.start(site), strict=True))
                if found := [place for place, factor in enumerate(factors) if is_zero(study, factor, site, start)]:
                    return found
            except Undefined:
                continue
        return []

    def vanishes(expression: Expression) -> bool:
        known = study.model.values.keys()
        if not study.workspace.inputs(expression) <= (
            known | study.workspace.unknowns.keys() if study.given else known
        ):
            return False
        try:
            return is_zero(study, expression, site_of_known_values(study))
        except Undefined:
            return False

    return Shortener(study.workspace, study.signs, Oracle(roots, vanishes))


def with_divisors(study: Study, expression: Expression, divisors: Iterable[Expression]) -> Short:
    """A formula with the hypothesis that these divisors are not 0."""
    places = {parameter.symbol: place for place, parameter in enumerate(study.model.parameters)}
    ordered = tuple(sorted(set(divisors), key=lambda one: (places.get(one, len(places)), str(one))))
    if not ordered:
        return Short(expression)
    words = say("# # not 0", listing(ordered, most=len(ordered)), "are" if len(ordered) > 1 else "is")
    hypothesis = Hypothesis(words, lambda site: not any(is_zero(study, divisor, site) for divisor in ordered))
    return Short(expression, (hypothesis,), ordered)


def as_it_is(study: Study, expression: Expression, handicap: float = 0) -> Shortened:
    """An expression as one of the forms to choose from, with a handicap added to its length."""
    return Shortened(expression, (), study.workspace.length(expression) + handicap)


def best_of(study: Study, *forms: Shortened | None) -> Short:
    """The form with the least cost, and the hypothesis that it needs."""
    best = min(filter(None, forms), key=lambda form: form.cost)
    return with_divisors(study, best.expression, best.divisors)


def shortest(
    study: Study, expression: Expression, *others: Expression, free: Sequence[sympy.Symbol] = (), is_tidy: bool = False
) -> Short:
    """The shortest form of an expression, by rearranging it and any `others` that are equal to it.

    The equation of each unknown in it is used, unless that unknown is `free`. An expression that `is_tidy` gives way
    only to a shorter one. A vector is shortened entry by entry, if it is small and that needs no hypothesis.
    """
    if isinstance(expression, sympy.Tuple):
        if study.workspace.length(expression) > _LONGEST_VECTOR:
            return Short(expression)
        whole = joined(study, [shortest(study, entry, free=free, is_tidy=is_tidy) for entry in expression])
        is_shorter = study.workspace.length(whole.expression) <= study.workspace.length(expression)
        return whole if is_shorter and not whole.divisors else Short(expression)
    if not isinstance(expression, sympy.Expr) or expression.is_Matrix or expression.is_Rational:
        return Short(expression)
    found = shortener(study).shortest(expression, *others, free=free)
    return best_of(study, as_it_is(study, expression, 0 if is_tidy else _UNTIDY), found)


def joined(study: Study, entries: Sequence[Short]) -> Short:
    """Several formulas as one vector, with all their divisors."""
    vector = sympy.Tuple(*(entry.expression for entry in entries))
    return with_divisors(study, vector, (divisor for entry in entries for divisor in entry.divisors))


class Attempt:
    """A formula that is built at once, since its hypotheses depend on the form that it takes.

    `identity` checks the value where there is no formula. `working` gives an equal form that a derivation prints on
    the way, which is then checked as well.
    """

    def __init__(
        self,
        study: Study,
        build: Callable[[], Short | None],
        identity: Callable[[Site, Value], Pairs] | None = None,
        working: Callable[[], Expression] | None = None,
    ) -> None:
        self.short: Short | None = None
        self.failure: Undefined | None = None
        try:
            self.short = build()
        except Undefined as reason:
            self.failure = reason
        self.hypotheses = self.short.hypotheses if self.short else ()
        self.witness = None if self.short else identity
        if self.short and working and (long := working()) != self.short.expression:
            self.witness = lambda site, value: ([study.evaluate(long, site)], [value])

    def formula(self) -> Expression | None:
        """The formula, or None. Raises again whatever kept it from being built."""
        if self.failure:
            raise self.failure
        return self.short and self.short.expression


def _better(study: Study, named: Expression, written: Expression) -> Expression:
    """A long formula reads best in its named parts, so it gives them up only for a clear gain."""
    before, after = map(study.workspace.length, (named, written))
    is_easy = after <= _EASY_LENGTH * (len(written) if isinstance(written, sympy.Tuple) else 1)
    return (
        written if after <= before * (1 if is_easy or not study.workspace.has_intermediates(named) else 0.6) else named
    )


def plainly_short(study: Study, expression: Expression) -> Expression:
    """The shortest form that needs no further hypothesis. The rates stay as they were written if that is no longer."""
    if expression.has(sympy.Dummy):
        return expression
    own = min(study.workspace.shortened(expression), expression, key=study.workspace.length)
    short = shortest(study, own, is_tidy=True)
    return _better(study, expression, own if short.divisors else short.expression)


def each_short(study: Study, expressions: Sequence[Expression]) -> sympy.Tuple:
    """A vector with each entry shortened, unless the whole is shorter with the intermediates that they share."""
    whole = sympy.Tuple(*expressions)
    if sum(entry != 0 for entry in whole) > _MOST_SHORTENED:
        return whole
    return _better(study, whole, sympy.Tuple(*(plainly_short(study, entry) for entry in whole)))
