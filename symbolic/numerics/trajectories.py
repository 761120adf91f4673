"""Differential equations integrated numerically: to the working precision, and in floats for many starts at once."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

import flint
import numpy as np
import sympy

from symbolic.errors import Undefined
from symbolic.notation.evaluation import evaluate
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Point, Real
from symbolic.numerics.series import Recurrences, Series, expanding, height, polynomial_of, reach, series_function

_MOST_STEPS = 1_500  # A solution that takes more is stiff or near a pole, and is not followed.
_NO_TIME = 1e-24  # Steps that take this share of the time, and ever less, lead to 0 or to infinity.
_CORNERS = (sympy.Min, sympy.Max, sympy.Abs)


class Arc(NamedTuple):
    """A piece of a solution: a polynomial for each variable, which holds for `length` units of time."""

    polynomials: list[flint.arb_poly]
    length: Real

    def at(self, time: Real) -> list[Real]:
        """The state at a time."""
        with expanding(1):
            return [height(polynomial, time) for polynomial in self.polynomials]

    def slopes(self, time: Real) -> list[Real]:
        """The rates of change at a time."""
        with expanding(1):
            return [height(polynomial.derivative(), time) for polynomial in self.polynomials]


def arcs(
    rules: Sequence[Expression], variables: Sequence[sympy.Symbol], values: Point, start: Sequence[Real], longest: Real
) -> Iterator[Arc]:
    """The solution by Taylor's method. No arc is over `longest`."""
    terms, tolerance, state = min(mp.dps * 3 // 2, mp.dps // 2 + 100), +mp.eps, list(start)
    with expanding(terms):
        recurrences = Recurrences(rules, variables, values)
    for _ in range(_MOST_STEPS):
        with expanding(terms):
            polynomials = recurrences.solution(state, terms)
            arc = Arc(polynomials, min(longest, *(reach(one, terms, tolerance) for one in polynomials)))
        if any(rule.has(*_CORNERS) for rule in rules):
            arc = _up_to_corner(arc, lambda now: [evaluate(rule, {**values, **now}) for rule in rules], variables)
        yield arc
        state = arc.at(arc.length)
    raise Undefined("the solution changes too fast to integrate over this time")


def _up_to_corner(arc: Arc, rates: Callable[[Point], list[Real]], variables: Sequence[sympy.Symbol]) -> Arc:
    """Cut an arc just after the place where its slope parts from the rules."""
    tolerance = mp.eps**0.75

    def follows(time: Real) -> bool:
        state = arc.at(time)
        rows = zip(rates(dict(zip(variables, state, strict=True))), arc.slopes(time), state, strict=True)
        return all(
            abs(rate - slope) <= tolerance * (abs(rate) + abs(entry) / arc.length) for rate, slope, entry in rows
        )

    for low, high in itertools.pairwise(mp.linspace(0, arc.length, 9)):
        if not follows(high):
            while high - low > tolerance * arc.length:
                low, high = ((low + high) / 2, high) if follows((low + high) / 2) else (low, (low + high) / 2)
            return arc._replace(length=high)
    return arc


def integrate(
    rules: Sequence[Expression], variables: Sequence[sympy.Symbol], values: Point, start: Sequence[Real], duration: Real
) -> list[Real]:
    """The state after `duration`.

    >>> x, y = sympy.symbols("x y")
    >>> print(mp.nstr(integrate([y, -x], [x, y], {}, [0, 1], mp.pi / 6)[0], 10))
    0.5
    """
    if duration < 0:
        raise Undefined("the season ends before it begins")
    if not duration:
        return list(start)
    if len(rules) == 1 and not rules[0].has(*_CORNERS):
        return [+_by_elapsed_time(rules[0], variables[0], values, mp.mpf(start[0]), duration)]
    for arc in arcs(rules, variables, values, start, duration):
        if arc.length >= duration:
            break
        duration = mp.fsub(duration, arc.length, exact=True)
    return [+entry for entry in arc.at(duration)]


@functools.lru_cache(maxsize=64)
def per_head(rate: Expression, variable: sympy.Symbol) -> Expression | None:
    """The rate of the variable's logarithm, or None if a population of 0 does not stay at 0."""
    terms = sympy.Add.make_args(rate)
    has_factor = (any(part.as_base_exp()[0] == variable for part in sympy.Mul.make_args(term)) for term in terms)
    at_zero = rate.xreplace({variable: sympy.S.Zero})
    stays = at_zero == 0 or (all(has_factor) and not at_zero.has(sympy.zoo))
    return sympy.Add(*(term / variable for term in terms)) if stays else None


class _Clock(NamedTuple):
    """The time that it takes to go a distance from `place`, as a polynomial that holds within its `reach`."""

    place: Real
    speed: Real
    time: flint.arb_poly
    reach: Real


@functools.lru_cache(maxsize=8)
def _clocks(*equation: Hashable) -> dict[str, _Clock]:
    """By their places to six digits. Newton's method and differences integrate one equation from very close starts."""
    return {}


def _by_elapsed_time(rate: Expression, variable: sympy.Symbol, values: Point, start: Real, duration: Real) -> Real:
    """One variable moves one way only, so step along it, in its logarithm if possible, and add up the time taken.

    Unlike steps in time, this sees that a population reaches 0, or infinity, in a finite time.
    """
    relative = per_head(rate, variable) if start >= 0 else None
    if relative is not None and not (start and relative.has(variable)):
        return start and start * evaluate(sympy.exp(variable), {variable: evaluate(relative, values) * duration})
    terms, tolerance = mp.dps + 10, +mp.eps
    with expanding(terms):
        speed_of = series_function(rate if relative is None else relative, [variable], values)
        known = _clocks(
            rate, relative, frozenset((one, values[one]) for one in rate.free_symbols - {variable}), mp.prec
        )
        place, elapsed, before = start if relative is None else mp.log(start), mp.mpf(0), mp.mpf(0)
        for _ in range(_MOST_STEPS):
            clock = known.get(key := f"{float(place):.6g}")
            if (
                clock is None
                or abs(place - clock.place) > min(clock.reach, abs(clock.speed) * (duration - elapsed)) / 1000
            ):
                line = Series([flint.arb(place), 1])
                series = speed_of([line if relative is None else line.exp()])
                if (ball := series[0]).is_finite() and ball.contains(0):
                    break
                time = polynomial_of((1 / series).integral())
                clock = known[key] = _Clock(place, mp.mpf(ball.mid()), time, reach(time, terms, tolerance))
            elapsed, place = elapsed - height(clock.time, place - clock.place), clock.place
            left = duration - elapsed
            step = min(clock.reach, 2 * abs(clock.speed) * left) * mp.sign(clock.speed)
            if (spent := height(clock.time, step)) >= left:
                place += _when(clock.time, step, left)
                break
            if abs(step) <= tolerance * (abs(place) if relative is None else 1):
                break  # It has come to rest at an equilibrium.
            if spent < min(before, _NO_TIME * elapsed):
                if relative is not None and step < 0:
                    return mp.mpf(0)
                raise Undefined("the solution becomes infinite before this time")
            place, elapsed, before = place + step, elapsed + spent, spent
        else:
            raise Undefined("the solution changes too fast to integrate over this time")
        return place if relative is None else mp.exp(place)


def _when(clock: flint.arb_poly, step: Real, time: Real) -> Real:
    """How far along a step a time is reached: by Newton's method, halving the bracket where that would leave it."""
    pace, target, tolerance = clock.derivative(), flint.arb(time), flint.arb(mp.eps * 2**32)
    early, late, place = flint.arb(0), flint.arb(step), flint.arb(0)
    while True:
        excess = (clock(place) - target).mid()
        early, late = (early, place) if excess > 0 else (place, late)
        trial = (place - excess / pace(place)).mid()
        if not abs(trial - place) > tolerance * abs(trial):
            return mp.mpf(trial)
        place = trial if (trial - early) * (late - trial) > 0 else ((early + late) / 2).mid()
        if not abs(late - early) > tolerance * abs(place):
            return mp.mpf(place)


def integrate_floats(
    speed: Callable[[np.ndarray, np.ndarray], np.ndarray],
    start: np.ndarray,
    duration: np.ndarray,
    *,
    is_logarithm: bool,
) -> np.ndarray:
    """One variable, to about ten digits, from each entry of `start`. It is NaN where that fails.

    `speed` takes places, and the positions of the solutions that they belong to. Each step goes as far as the present
    speed would in the time left, and Gauss's rule gives the time that it really takes. Steps are kept so short that
    the speed changes at most eightfold, which keeps them from crossing an equilibrium.
    """
    (nodes, weights), ends, active = _gauss_rule(), start.copy(), np.flatnonzero(np.isfinite(start))
    place, left, shares = start[active], duration[active], np.append(nodes, 1)[:, None]
    first = speed(place, active)
    longest = np.full(len(place), 2.0) if is_logarithm else np.abs(place) + np.abs(first * left) / 8
    for _ in range(_MOST_STEPS // 5):
        step = np.clip(first * left, -longest, longest)
        is_moving = np.abs(step) > 1e-13 * (1 + np.abs(place) if is_logarithm else np.abs(place))
        if not is_moving.all():
            ends[active] = place + step
            active, place, first, left, longest, step = (
                one[is_moving] for one in (active, place, first, left, longest, step)
            )
        if not active.size:
            break
        ratios = speed(place + step * shares, active) / first
        least = ratios.min(axis=0)
        spread = np.where(least > 0, np.log(np.maximum(ratios.max(axis=0), 1 / least)), np.inf)
        is_taken = spread < 2.1
        left = np.where(is_taken, left - step / first * (weights @ (1 / ratios[:-1])), left)
        place, first = np.where(is_taken, place + step, place), np.where(is_taken, first * ratios[-1], first)
        longest = np.where(spread > 1, np.abs(step) * np.maximum(1.9 / spread, 0.25), 1.5 * longest)
        if is_logarithm:  # A change that is this fast, and still speeds up, ends at 0 or at infinity.
            place = np.where(is_taken & (ratios[-1] > 1) & (np.abs(first) * left > 1_500), first * np.inf, place)
    ends[active] = np.nan
    return ends


@functools.cache
def _gauss_rule() -> tuple[np.ndarray, np.ndarray]:
    """For the interval from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(16)
    return (nodes + 1) / 2, weights / 2
