"""Whether the two sides of an equation are equal in a case: exactly, or to the digits that were typed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

import sympy

from symbolic.algebra.ring import is_identically_zero
from symbolic.claims.points import Case, Point, is_close
from symbolic.claims.reading.versions import Instance, Version
from symbolic.claims.rounding import significant_digits
from symbolic.claims.subject import Subject
from symbolic.errors import InputError, Undefined
from symbolic.notation.evaluation import evaluate, is_real, to_mpf
from symbolic.notation.length import size
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Scalar

Pair = tuple[Expression, Expression]
_POINTS, _TRIES = 4, 20


class Fit(IntEnum):
    FAILS = 0
    NO_POINTS = 1
    NEAR = 2  # Rounding along the way may explain the difference.
    ROUNDED = 3
    EXACT = 4


class Match(NamedTuple):
    version: Version
    case: Case
    fit: Fit


def pairs_of(instance: Instance) -> list[Pair]:
    """Entry by entry. A vector is the same as a row or a column, and 0 stands for a vector of zeros."""
    left, right = (meaning.value for meaning in instance)
    if not left.is_Matrix and not right.is_Matrix:
        return [(left, right)]
    if 0 in (left, right):
        return [(entry, sympy.S.Zero) for entry in (left if left.is_Matrix else right)]
    if (
        left.is_Matrix
        and right.is_Matrix
        and (left.shape == right.shape or left.T.shape == right.shape and 1 in left.shape)
    ):
        return list(zip(left, right, strict=True))
    raise InputError("its two sides have different shapes.")


class Comparer:
    """`given` are numbers that are exact because the model or the author has set them."""

    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self.given = {sympy.Rational(value) for value in subject.model.values.values()}
        self.given |= {abs(number) for rule in subject.rules for number in rule.atoms(sympy.Rational)}

    def search(
        self,
        versions: Iterable[Version],
        cases: Sequence[Case],
        least: Fit = Fit.ROUNDED,
        is_fair: Callable[[Case, Version], bool] = lambda *_: True,
    ) -> Match | None:
        """Each branch of a ± may hold in a case of its own."""
        for version in versions:
            matches = []
            for branch in version.branches:
                fits = (Match(version, case, self.fit(version, branch, case)) for case in cases)
                if (
                    match := next((one for one in fits if one.fit >= least and is_fair(one.case, version)), None)
                ) is None:
                    break
                matches.append(match)
            else:
                return min(matches, key=lambda match: match.fit)
        return None

    def fit(self, version: Version, branch: Sequence[Instance], case: Case) -> Fit:
        try:
            pairs = [pair for instance in branch for pair in pairs_of(instance)]
        except InputError:
            return Fit.NO_POINTS
        fits: list[Fit] = []
        needed = _POINTS
        for number in range(_TRIES):
            points = self.subject.space.points(case, number)
            found = [fit for point in points if (fit := self._at(version, pairs, point)) is not Fit.NO_POINTS]
            if found and max(found) is Fit.FAILS:
                return Fit.FAILS
            if found and not fits and any(side.has(sympy.Abs, sympy.Min, sympy.Max) for pair in pairs for side in pair):
                needed = _TRIES
            fits += [max(found)] if found else []
            if len(fits) == needed or (number == 9 and not fits):
                break
        return min(fits) if len(fits) > 1 else Fit.NO_POINTS

    def holds_somewhere(self, version: Version, case: Case) -> bool:
        pairs = [pair for instance in version.branches[0] for pair in pairs_of(instance)]
        points = (point for number in range(_TRIES) for point in self.subject.space.points(case, number))
        return any(self._at(version, pairs, point) is Fit.EXACT for point in points)

    def _at(self, version: Version, pairs: Sequence[Pair], point: Point) -> Fit:
        worst = Fit.EXACT
        for left, right in pairs:
            try:
                first, second = point.value(left), point.value(right)
                if is_close(first, second):
                    continue
                if not (is_real(first) and is_real(second)) and not self._may_be_complex(version):
                    return Fit.NO_POINTS
                worst = min(worst, self._rounded((left, right), first - second, point))
            except Undefined:
                return Fit.NO_POINTS
            if worst is Fit.FAILS:
                break
        return worst

    def _may_be_complex(self, version: Version) -> bool:
        is_spectral = any(one == self.subject.eigenvalue or one.name.startswith("lambda_") for one in version.inputs)
        return is_spectral or any(meaning.value.has(sympy.I) for meaning in version.meanings)

    def _rounded(self, pair: Pair, gap: Scalar, point: Point) -> Fit:
        """By how far each decimal could move the gap, if it were rounded or cut off."""
        decimals = self.subject.decimals
        results = {one for side in pair if side.free_symbols <= decimals.keys() for one in _plain_decimals(side)}
        steps, is_precise = [], False
        for symbol in (pair[0].free_symbols | pair[1].free_symbols) & decimals.keys():
            decimal = decimals[symbol]
            if symbol in results or (decimal.value not in self.given and significant_digits(decimal) > 1):
                values = {**point, symbol: to_mpf(decimal.value + decimal.unit)}
                steps.append(evaluate(pair[0], values) - evaluate(pair[1], values) - gap)
                is_precise = is_precise or symbol in results
        if steps and _within(gap, steps, 0.5, 0.9999 if len(steps) == 1 or not is_real(gap) else 0.6):
            return Fit.ROUNDED
        is_near = (is_precise and abs(gap) <= 0.004 * abs(point.value(pair[1]))) or _within(gap, steps, 0.99, 0.999)
        return Fit.NEAR if steps and is_near else Fit.FAILS

    def is_proved(self, match: Match) -> bool:
        if match.fit is not Fit.EXACT or len(match.version.branches) > 1:
            return False
        gaps = [left - right for instance in match.version.branches[0] for left, right in pairs_of(instance)]
        written = (self.subject.plain(gap).xreplace(match.case.bindings) for gap in gaps)
        return all(
            size(gap) < 2_000 and not gap.has(sympy.zoo, sympy.nan) and is_identically_zero(gap) for gap in written
        )

    def vanishes(self, expression: Expression, case: Case) -> bool:
        points = [point for number in range(3) for point in self.subject.space.points(case, number)]
        try:
            return bool(points) and all(is_close(point.value(expression), 0) for point in points)
        except Undefined:
            return False


def _plain_decimals(side: Expression) -> set[sympy.Symbol]:
    """Those of a side that is just a number, real or complex, and so is a result rather than a part of a sum."""
    parts = [part.as_coeff_Mul()[1] for part in side.as_independent(sympy.I, as_Add=True) if part != 0]
    parts = [part.xreplace({sympy.I: sympy.S.One}) for part in parts]
    return set(parts) if all(part.is_Symbol or part == 1 for part in parts) and len(side.free_symbols) <= 2 else set()


def _within(gap: Scalar, steps: Sequence[Scalar], below: float, above: float) -> bool:
    """Whether moving each decimal by between −below and above units can close the gap."""
    for part in (mp.re, mp.im):
        reaches = [sorted((-below * part(step), above * part(step))) for step in steps]
        margin = 1e-9 * sum(abs(step) for step in steps)
        if not sum(low for low, _ in reaches) - margin <= -part(gap) <= sum(high for _, high in reaches) + margin:
            return False
    return True
