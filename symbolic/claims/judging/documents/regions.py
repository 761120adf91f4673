"""Conditions as regions of the parameters, compared at points on both sides of each boundary."""

from __future__ import annotations

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import sympy

from symbolic.claims.points import Case, Point, is_close
from symbolic.claims.rounding import significant_digits
from symbolic.claims.subject import Subject
from symbolic.errors import Undefined
from symbolic.notation.evaluation import is_real, to_fraction, to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real
from symbolic.numerics.scans import turning_points

_GRID = [10 ** (step / 3) * 1.0137 for step in range(-9, 13)]


class Spot(NamedTuple):
    """One of the seeded points, with perhaps one symbol moved."""

    number: int
    moved: tuple[sympy.Symbol, Real] | None = None


class Clause(NamedTuple):
    """That `margin` is positive, or also 0 if it is not strict."""

    margin: Expression
    is_strict: bool = True


Answer = Callable[[Spot], bool | None]


@dataclass(frozen=True, eq=False)
class Region:
    """Where all the clauses hold."""

    clauses: tuple[Clause, ...]
    crossings: dict[Case | None, list[list[tuple[Spot, Spot]]]] = field(default_factory=dict)


class Survey:
    def __init__(self, subject: Subject) -> None:
        self.subject, self.space = subject, subject.space
        self.scattered = [Spot(number) for number in range(16)]
        self._points: dict[tuple[Case, Spot], list[Point]] = {}

    def points(self, case: Case, spot: Spot) -> list[Point]:
        if (case, spot) not in self._points:
            found = self.space.points(case, spot.number)
            self._points[case, spot] = [point.moved(dict([spot.moved])) for point in found] if spot.moved else found
        return self._points[case, spot]

    def truth(self, clauses: Sequence[Clause], case: Case, spot: Spot) -> bool | None:
        """None where a clause has no real value. Of several roots, the first is taken."""
        try:
            values = [self.points(case, spot)[0].value(clause.margin) for clause in clauses]
        except (Undefined, IndexError):
            return None
        if not all(map(is_real, values)):
            return None
        return all(
            not one.is_strict if is_close(value, 0) else value > 0 for one, value in zip(clauses, values, strict=True)
        )

    def exists(self, case: Case, spot: Spot) -> bool:
        states = [Clause(one, is_strict=False) for one in self.subject.variables if one in case.bound]
        return bool(self.truth(states, case, spot))

    def crossings(self, region: Region, case: Case) -> list[list[tuple[Spot, Spot]]]:
        """For each clause, pairs of spots just to either side of its boundary."""
        key = case if case.bound & self.space.inputs(*(clause.margin for clause in region.clauses)) else None
        if key not in region.crossings:
            region.crossings[key] = [list(self._crossings(clause, key or Case())) for clause in region.clauses]
        return region.crossings[key]

    def _crossings(self, clause: Clause, case: Case) -> Iterator[tuple[Spot, Spot]]:
        inputs = self.space.inputs(clause.margin)
        is_indirect = bool(inputs & case.bound)
        free = (inputs | (self.subject.parameters if is_indirect else set())) - case.bound - self.space.rules.keys()
        digits = [significant_digits(self.subject.decimals[one]) for one in inputs & self.subject.decimals.keys()]
        width = 10.0 ** (1 - min(digits)) if digits and min(digits) > 2 else 1e-4
        symbols = sorted(free, key=str)
        for number, symbol in itertools.islice(
            itertools.product(range(6), symbols), max(len(symbols) + 3, 6) if len(symbols) > 1 else 1
        ):

            def answer(value: float) -> bool | None:
                points = self.space.points(case, number)[:1]
                with contextlib.suppress(Undefined, IndexError):
                    found = points[0].moved({symbol: mp.mpf(value)}).value(clause.margin)
                    return bool(found > 0) if is_real(found) else None
                return None

            for low, high in turning_points(answer, itertools.pairwise(self.grid(symbol)), 1e-5):
                ends = (low - width * (abs(low) or 1), high + width * (abs(high) or 1))
                pair = Spot(number, (symbol, mp.mpf(ends[0]))), Spot(number, (symbol, mp.mpf(ends[1])))
                if all(map(self._is_allowed, pair)):
                    yield pair

    @functools.cache  # noqa: B019
    def grid(self, symbol: sympy.Symbol) -> list[float]:
        low, high = self.subject.model.parameter(symbol.name).bounds if symbol in self.subject.parameters else (0, None)
        if low is not None and high is not None:
            return [float(low + (high - low) * Fraction(one / (1 + one))) for one in _GRID[:19]]
        if low is None and high is None:
            return [-one for one in _GRID[::-2]] + _GRID[::2]
        return (
            [float(low) + one for one in _GRID] if low is not None else [float(high or 0) - one for one in _GRID[::-1]]
        )

    @functools.cache  # noqa: B019
    def _is_allowed(self, spot: Spot) -> bool:
        if spot.moved is None or spot.moved[0] not in self.subject.parameters:
            return True
        values = {one: self.space.draw(one, spot.number) for one in self.subject.parameters}
        value = to_fraction(to_mpf(spot.moved[1]))
        return self.subject.model.parameter(spot.moved[0].name).allows(value) and self.space.allows(
            values | {spot.moved[0]: value}
        )

    def spots(self, region: Region, case: Case) -> list[Spot]:
        """Beside its boundaries, then scattered, then along the lines on which the boundaries were found."""
        beside = [spot for pairs in self.crossings(region, case) for pair in pairs for spot in pair]
        lines = list(dict.fromkeys((spot.number, spot.moved[0]) for spot in beside if spot.moved))[:3]
        along = [Spot(number, (symbol, mp.mpf(value))) for number, symbol in lines for value in self.grid(symbol)[3:17]]
        return [*beside, *self.scattered, *filter(self._is_allowed, along)]

    def is_same(self, region: Region, case: Case, other: Answer) -> bool:
        """Clause by clause: every boundary that the region has must be one at which the other answer changes too."""
        answers = {}
        for spot in self.spots(region, case):
            own = self.truth(region.clauses, case, spot)
            if own is not None and (right := other(spot)) is not None:
                if own != right:
                    return False
                answers[spot] = own
        crossings = [pairs for pairs in self.crossings(region, case) if pairs]
        return bool(crossings) and all(
            any({answers.get(spot) for spot in pair} == {True, False} for pair in pairs) for pairs in crossings
        )

    def is_inside(self, region: Region, case: Case, other: Answer, more: Sequence[Spot] = ()) -> bool:
        spots = (*self.spots(region, case), *more)
        return all(other(spot) for spot in spots if self.truth(region.clauses, case, spot))
