"""Where a yield curve is highest: at a root of its slope, at a corner, or at an end of the control's range."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import sympy

from symbolic.algebra.inequalities import all_positive, margin_of, needs_for_real
from symbolic.algebra.isolation import Solved, solve_equation
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.workspace import differentiate, name_part
from symbolic.engine.study import Study
from symbolic.models.dynamics import control_of
from symbolic.notation.length import size
from symbolic.notation.types import Expression
from symbolic.quantities.harvest.facts import Arc, Candidate, Curve, Optimum, Shape, control_range
from symbolic.quantities.harvest.formulas.curves import curve_simplifier
from symbolic.quantities.harvest.formulas.forms import (
    has_fractional_power,
    shortest_form,
    split_powers,
    through_radical,
    without_lambert,
)

_LONGEST = 150  # A longer slope is not solved, and one twice as long is not simplified, since both are slow.
_LONGEST_MARGIN = 80  # Past this, a condition is better said in words.


class YieldFunction:
    """A curve with its slopes, and the places at which it may be highest."""

    def __init__(self, study: Study, curve: Curve) -> None:
        self.study, self.curve, self.choice, self.workspace = study, curve, curve.choice, study.workspace
        self.simplify = curve_simplifier(study)
        self.known: dict[tuple[Expression, Expression], Expression] = study.memory.setdefault(
            (YieldFunction, self.choice), {}
        )

    def is_plain(self, expression: Expression) -> bool:
        """Whether the choice stands in it openly, and not inside an intermediate."""
        return all(self.choice not in self.workspace.inputs(symbol) for symbol in self.workspace.needed(expression))

    def slope(self, expression: Expression) -> Expression:
        """The derivative of an expression by the choice."""
        if not self.is_plain(expression):
            return self.workspace.derivative(expression, self.choice)
        slope = differentiate(expression, self.choice)
        return self.simplify(slope) if size(slope) < 2 * _LONGEST else slope

    def _roots(self, expression: Expression) -> Solved | None:
        if not self.is_plain(expression) or size(expression) > _LONGEST:
            return None
        return solve_equation(expression, sympy.S.Zero, self.choice, self.simplify) or solve_equation(
            split_powers(expression, self.simplify), sympy.S.Zero, self.choice, self.simplify
        )

    def ends(self) -> list[Expression]:
        """The finite ends of the control's range."""
        has_control = control_of(self.study.model) is not None
        return (
            [sympy.Rational(end) for end in control_range(self.study.model) if end is not None] if has_control else []
        )

    def equations(self, arc: Arc, shape: Shape) -> list[Expression]:
        """What may be 0 at a highest point of this shape."""
        if shape is Shape.PEAK:
            return [self.slope(arc.catch)]
        return list(arc.guards) if shape is Shape.CORNER else [arc.control - end for end in self.ends()]

    def candidates(self, shape: Shape) -> list[Candidate] | None:
        """The places of one shape at which the yield may be greatest; None unless all have closed forms."""
        found: dict[tuple[Expression, Expression], Candidate] = {}
        for arc in self.curve.arcs:
            for equation in self.equations(arc, shape):
                if (solved := self._roots(equation)) is None:
                    return None
                for root in (shortest_form(root, self.simplify) for root in solved.roots):
                    candidate = Candidate(shape, arc, root, tuple(solved.steps))
                    if not (catch := self.at(arc.catch, root)).has(sympy.zoo, sympy.nan):
                        found.setdefault((root, catch), candidate)
        return list(found.values())

    def at(self, expression: Expression, place: Expression, simplify: Simplifier | None = None) -> Expression:
        """An expression with the choice set to `place`. `simplify` may know more than the ranges."""
        if (expression, place) not in self.known:
            self.known[expression, place] = self._put(expression, place)
        found = self.known[expression, place]
        return found if simplify is None or size(found) > 2 * _LONGEST else min(found, simplify(found), key=size)

    def _put(self, expression: Expression, place: Expression) -> Expression:
        swaps, simplify = {self.choice: place}, self.simplify
        for symbol in self.workspace.needed(expression):
            if (body := self.workspace.definitions[symbol]).free_symbols & swaps.keys():
                swaps[symbol] = self.workspace.define(f"{name_part(symbol)}_MSY", body.xreplace(swaps))
        found = expression.xreplace(swaps)
        if size(found) > 2 * _LONGEST or found.has(sympy.zoo, sympy.nan):
            return found
        forms = [shortest_form(found, simplify)]
        if has_fractional_power(expression) and place != 0:  # Per head, the powers often cancel.
            per_head = split_powers(expression / self.choice, simplify).xreplace(swaps)
            forms.insert(0, place * shortest_form(per_head, simplify))
        return min(forms, key=size)

    def margins(self, candidate: Candidate) -> list[Expression]:
        """What is positive if a candidate is an equilibrium in range that has a yield."""
        arc, place = candidate.arc, candidate.place
        parts = [*(value for value in arc.state.values() if value != 0), arc.catch]
        if arc.control is not None:
            low, high = control_range(self.study.model)
            parts += [arc.control - sympy.Rational(low)] if low is not None else []
            parts += [sympy.Rational(high) - arc.control] if high is not None else []
        found = [self.at(part, place) for part in (*parts, *arc.guards)]
        is_on_edge = candidate.shape is not Shape.PEAK
        kept = [
            margin
            for at, margin in enumerate(found)
            if margin != 0 or not is_on_edge or parts[at : at + 1] == [arc.catch]
        ]
        plain = (min(through_radical(margin, self.simplify), key=size, default=margin) for margin in kept)
        needs = needs_for_real(sympy.Tuple(place, *found))
        return [without_lambert(margin, self.simplify) for margin in (*needs, *plain)]

    def _falls(self, candidate: Candidate, adjoins: Callable[[Arc], bool]) -> Iterator[Expression]:
        """What is positive if the yield falls in each direction that leads away from a corner or an end."""
        place = candidate.place
        for arc in filter(adjoins, self.curve.arcs):
            walls = list(arc.guards)
            if candidate.shape is Shape.END:
                low = control_range(self.study.model)[0]
                walls = [(arc.control - end) * (1 if end == low else -1) for end in self.ends()]
            for wall in (wall for wall in walls if self.at(wall, place) == 0):
                yield -self.at(self.slope(arc.catch) * self.slope(wall), place)

    def optimum(self, winner: Candidate, adjoins: Callable[[Arc], bool]) -> Optimum | None:
        """The conditions for a candidate to be a highest point nearby, and the others that could be higher still."""
        slope = self.slope(winner.arc.catch)
        falls = [] if winner.shape is Shape.PEAK else list(self._falls(winner, adjoins))
        peaks, corners = self.candidates(Shape.PEAK), self.candidates(Shape.CORNER)
        margins = [*self.margins(winner), *falls]
        if peaks is None or corners is None or max(map(size, margins)) > _LONGEST_MARGIN:
            return Optimum(self.curve, winner, slope)
        conditions = all_positive(margins, self.simplify)
        if conditions and any(one.has(sympy.LambertW) for one in conditions):  # As where a logarithm of W was undone.
            conditions = all_positive(
                [without_lambert(margin_of(one), self.simplify) for one in conditions], self.simplify
            )
        if conditions is None:
            return None
        known = self.simplify.assuming(map(margin_of, conditions))
        others = [one for one in (*peaks, *corners) if one[:3] != winner[:3] and self._may_win(one, adjoins, known)]
        is_turn = winner.shape is not Shape.PEAK or self._bend(winner, known) == -1 or self._is_pinned(winner.arc)
        rivals = [*others, *(self.candidates(Shape.END) or ())] if others or not is_turn else []
        return Optimum(self.curve, winner, slope, tuple(conditions), tuple(rivals or ([] if is_turn else [winner])))

    def _bend(self, candidate: Candidate, known: Simplifier) -> int | None:
        bend = self.slope(self.slope(candidate.arc.catch))
        return known.sign(bend) or known.sign(self.at(bend, candidate.place))

    def _is_pinned(self, arc: Arc) -> bool:
        """A yield that rises from 0, and has only one turning point, is highest there if it is positive."""
        return not arc.guards and self.at(arc.catch, sympy.S.Zero) == 0

    def _may_win(self, rival: Candidate, adjoins: Callable[[Arc], bool], known: Simplifier) -> bool:
        if rival.shape is Shape.PEAK and self._bend(rival, known) == 1:
            return False
        falls = [] if rival.shape is Shape.PEAK else list(self._falls(rival, lambda arc: arc == rival.arc))
        return all_positive([*self.margins(rival), *falls], known) is not None
