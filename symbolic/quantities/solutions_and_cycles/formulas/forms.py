"""Equations in one variable whose kind can be read from their form, and their solutions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import sympy

from symbolic.algebra.isolation import per_capita
from symbolic.algebra.radicals import square_root
from symbolic.algebra.simplifier import Simplifier
from symbolic.notation.length import size
from symbolic.notation.types import Expression
from symbolic.quantities.solutions_and_cycles.facts import Solution, SolvableForm


@dataclass(frozen=True)
class Problem:
    """`variable` follows `rule` from `start`, for `time`.

    `name` may put a symbol in place of a long constant. `sign` picks the case to solve where the parameters decide it.
    """

    rule: Expression
    variable: sympy.Symbol
    start: Expression
    time: Expression
    simplify: Simplifier
    name: Callable[[str, Expression], Expression] = lambda _, constant: constant
    sign: Callable[[Expression], int | None] = lambda _: None

    def of_flow(self) -> Solution | None:
        """The solution of a flow that is linear, of Bernoulli's kind or quadratic; else None."""
        return self._linear() or self._by_growth_per_head() or self._quadratic()

    def of_map(self) -> Solution | None:
        """The solution of a map that is linear in x, in 1/x or in ln x; else None."""
        variable, start, time, simplify = self.variable, self.start, self.time, self.simplify
        if line := self._line(self.rule):
            slope, constant = line
            if slope == 1:
                return Solution((start + constant * time,), SolvableForm.LINEAR)
            level = self.name("K", simplify(constant / (1 - slope)))
            nonzero = self._unsure(1 - slope) if constant != 0 else ()
            return Solution((level + (start - level) * slope**time,), SolvableForm.LINEAR, nonzero=nonzero)
        if line := self._line(simplify(1 / self.rule.xreplace({variable: 1 / variable}))):
            slope, constant = line
            if slope == 1:
                return Solution((start / (1 + constant * start * time),), SolvableForm.LINEAR_IN_RECIPROCAL)
            level = self.name("K", simplify((1 - slope) / constant))
            value = level * start / (start + (level - start) * simplify.power(slope, time))
            return Solution((value,), SolvableForm.LINEAR_IN_RECIPROCAL, nonzero=self._unsure(1 - slope))
        power = simplify(variable * self.rule.diff(variable) / self.rule)
        if power.has(variable) or simplify.sign(self.rule) != 1:
            return None
        level = self.name("K", simplify.power(simplify(self.rule.xreplace({variable: 1})), 1 / (1 - power)))
        value = level * (start / level) ** power**time
        return Solution((value,), SolvableForm.LINEAR_IN_LOGARITHM, nonzero=self._unsure(1 - power))

    def _line(self, rule: Expression) -> tuple[Expression, Expression] | None:
        slope = self.simplify(rule.diff(self.variable))
        return None if slope.has(self.variable) else (slope, self.simplify(rule - slope * self.variable))

    def _unsure(self, divisor: Expression) -> tuple[Expression, ...]:
        """The factors of a divisor that are not known to keep off 0."""
        factors = sympy.Mul.make_args(sympy.numer(self.simplify(divisor)))
        return tuple(factor for factor in factors if not self.simplify.sign(factor))

    def _linear(self) -> Solution | None:
        if (line := self._line(self.rule)) is None:
            return None
        slope, constant = line
        if slope == 0:
            return Solution((self.start + constant * self.time,), SolvableForm.CONSTANT)
        level = self.name("K", self.simplify(-constant / slope))
        value = level + (self.start - level) * sympy.exp(slope * self.time)
        return Solution((value,), SolvableForm.LINEAR, nonzero=self._unsure(slope) if constant != 0 else ())

    def _by_growth_per_head(self) -> Solution | None:
        variable, simplify = self.variable, self.simplify
        growth = per_capita(self.rule, variable, simplify)
        if growth is None and all(_is_power_of(variable, term) for term in sympy.Add.make_args(self.rule)):
            growth = sympy.Add(*(sympy.powsimp(term / variable) for term in sympy.Add.make_args(self.rule)))
        if growth is None and self.rule.has(sympy.log):
            growth = simplify(self.rule / variable)
        if growth is None:
            return None
        slope = simplify(variable * growth.diff(variable))
        if not slope.has(variable):
            level = self.name("K", simplify(sympy.exp(-growth.xreplace({variable: 1}) / slope)))
            value = level * (self.start / level) ** sympy.exp(slope * self.time)
            return Solution((value,), SolvableForm.LINEAR_IN_LOGARITHM, nonzero=self._unsure(slope))
        power = simplify(variable * slope.diff(variable) / slope)
        if power.has(variable) or power == 0:
            return None
        other = simplify(slope.xreplace({variable: 1}) / power)
        linear = simplify(growth.xreplace({variable: 1}) - other)
        is_rooted = simplify.sign(power + 1) != -1  # Otherwise 0 is no equilibrium, but a pole.
        return self._bernoulli(linear, other, power) if is_rooted else None

    def _bernoulli(self, linear: Expression, other: Expression, power: Expression) -> Solution:
        """x' = x (a + b x^m), which is linear in x^(−m). That reaches 0 only if m b > 0."""
        start, time, simplify = self.start, self.time, self.simplify
        is_safe, nonzero = simplify.sign(power * other) == -1, self._unsure(linear) if linear != 0 else ()
        if simplify.sign(power) != 1 and not (is_safe and simplify.sign(power) is None):
            first, level = simplify.power(start, simplify(-power)), 0 if linear == 0 else simplify(-other / linear)
            inner = first - simplify(power * other) * time
            if linear != 0:
                inner = level + (first - level) * sympy.exp(simplify(-power * linear) * time)
            value = (inner if is_safe else sympy.Max(inner, 0, evaluate=False)) ** simplify(-1 / power)
            stops = not is_safe and simplify.sign(power) == -1
            return Solution((value,), SolvableForm.BERNOULLI, nonzero=nonzero, stops=stops)
        if linear == 0:
            margin = 1 - power * other * start**power * time
            return Solution(
                (start / margin ** (1 / power),), SolvableForm.BERNOULLI, margin=None if is_safe else margin
            )
        level = simplify(-linear / other)
        if power == 1 and is_safe and not level.could_extract_minus_sign():
            level = self.name("K", level)
            value = level * start / (start + (level - start) * sympy.exp(-linear * time))
            return Solution((value,), SolvableForm.BERNOULLI, nonzero=nonzero)
        margin = 1 + simplify(other / linear * start**power) * (1 - sympy.exp(power * linear * time))
        value = start * sympy.exp(linear * time) / margin ** (1 / power)
        return Solution((value,), SolvableForm.BERNOULLI, nonzero=nonzero, margin=None if is_safe else margin)

    def _quadratic(self) -> Solution | None:
        """x' = −c ((x − m)² − D). The sign of D decides between tanh and tan, and `sign` guesses it if need be."""
        variable, start, time, simplify = self.variable, self.start, self.time, self.simplify
        if (line := self._line(self.rule.diff(variable))) is None:
            return None
        crowding, middle = simplify(-line[0] / 2), simplify(-line[1] / line[0])
        square, nonzero = simplify(self.rule.xreplace({variable: middle}) / crowding), self._unsure(crowding)
        if (sign := simplify.sign(square)) == 0:
            margin = 1 + crowding * (start - middle) * time
            return Solution(
                (middle + (start - middle) / margin,), SolvableForm.QUADRATIC, nonzero=nonzero, margin=margin
            )
        turn = sign or self.sign(square) or 1
        half_gap = square_root(turn * square, simplify, of_either_sign=True)
        is_rational = not any(power.exp.is_Rational and power.exp.q == 2 for power in half_gap.atoms(sympy.Pow))
        is_safe = turn == 1 and simplify.sign(crowding) == simplify.sign(self.rule.xreplace({variable: 0})) == 1
        if is_rational and turn == 1 and not half_gap.is_number:
            low, high = (simplify(middle + side * half_gap) for side in (-1, 1))
            gap = simplify(high - low)
            below = start - low + (high - start) * sympy.exp(-simplify(crowding * gap) * time)
            value, margin = low + gap * (start - low) / below, None if is_safe else below / gap
            return Solution((value,), SolvableForm.QUADRATIC, (), nonzero + self._unsure(gap), margin)
        half_gap = min(half_gap, sympy.sqrt(simplify(turn * square)), key=size)
        middle, half_gap = self.name("m", middle), self.name("d", half_gap)
        angle, offset = simplify(crowding * half_gap) * time, start - middle
        wave = sympy.tanh(angle) if turn == 1 else sympy.tan(angle)
        value = middle + half_gap * ((offset + turn * half_gap * wave) / (half_gap + offset * wave))
        margin = 1 + offset * wave / half_gap if turn == 1 else sympy.cos(angle) + offset * sympy.sin(angle) / half_gap
        positive = () if sign else (turn * square,)
        return Solution((value,), SolvableForm.QUADRATIC, positive, nonzero, None if is_safe else margin)


def _is_power_of(variable: sympy.Symbol, term: Expression) -> bool:
    return bool(term.as_independent(variable, as_Add=False)[1].as_base_exp()[0] == variable)
