"""The kind of a bifurcation, from its normal form, whose coefficients come from exact derivatives of the rules."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial

import sympy

from symbolic.algebra.workspace import differentiate
from symbolic.errors import Undefined
from symbolic.notation.evaluation import can_evaluate, evaluate
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Point, Real
from symbolic.quantities.equilibria.facts import Bifurcation

_ZERO = 1e-18  # A bifurcation is placed to 30 digits or more, so a coefficient that vanishes comes out far smaller.


class NormalForm:
    """On the centre manifold of a simple eigenvalue 0, the changes reduce to a δ + b u² + c u³ + ...

    Here δ is the parameter's distance from the bifurcation, and u the state's. `changes` are 0 at an equilibrium.
    """

    def __init__(self, variables: Sequence[sympy.Symbol], changes: Sequence[Expression]) -> None:
        self.variables, self.changes = variables, sympy.Tuple(*changes)
        self.first, self.second = ([sympy.Dummy() for _ in variables] for _ in range(2))

    def _along(self, formulas: sympy.Tuple, direction: Sequence[sympy.Symbol]) -> sympy.Tuple:
        pairs = list(zip(self.variables, direction, strict=True))
        return sympy.Tuple(
            *(sympy.Add(*(way * differentiate(one, x) for x, way in pairs if one.has(x))) for one in formulas)
        )

    @cached_property
    def _linear(self) -> sympy.Tuple:
        return self._along(self.changes, self.first)

    @cached_property
    def _bilinear(self) -> sympy.Tuple:
        return self._along(self._linear, self.second)

    @cached_property
    def _cubic(self) -> sympy.Tuple:
        return self._along(self._bilinear, self.first)

    @property
    def is_linear(self) -> bool:
        """Whether the rules have no terms that could single out a cycle of small amplitude."""
        return not self._linear.has(*self.variables)

    def _value(self, point: Point, formulas: sympy.Tuple, *directions: Sequence[Real]) -> mp.matrix:
        if not all(map(can_evaluate, formulas)):
            raise Undefined("the rules are not smooth")
        pairs = zip((*self.first, *self.second), (way for one in directions for way in one), strict=False)
        return mp.matrix(evaluate(formulas, {**point, **dict(pairs)}))

    def _bordered_inverse(self, point: Point) -> mp.matrix:
        """A border of irrational numbers makes the Jacobian regular, and its inverse then holds both null vectors."""
        order = len(self.variables)
        bordered = mp.zeros(order + 1)
        for place in range(order):
            unit = [mp.mpf(place == other) for other in range(order)]
            bordered[:order, place] = self._value(point, self._linear, unit)
            bordered[order, place] = bordered[place, order] = mp.sqrt(place + 2)
        return bordered**-1

    def is_backward(self, point: Point, right: Sequence[Real]) -> bool:
        """Whether b > 0 along the null vector `right`, so that small invaders gain by their own numbers."""
        left = self._bordered_inverse(point)[len(right), : len(right)]
        return bool(mp.fdot(left, self._value(point, self._bilinear, right, right)) / mp.fdot(left, right) > 0)

    def steady_kind(self, point: Point, parameter: sympy.Symbol) -> Bifurcation:
        """Fold if a ≠ 0, else transcritical if b ≠ 0, else pitchfork if c ≠ 0. `point` has every symbol's value."""
        order, scale = len(self.variables), max(point[x] for x in self.variables) or 1
        value = partial(self._value, point)
        try:
            inverse = self._bordered_inverse(point)
        except ZeroDivisionError:
            return Bifurcation.DEGENERATE
        right, left = inverse[:order, order], inverse[order, :order]
        right, left = right * (scale / mp.norm(right, mp.inf)), left / (scale * mp.norm(left, mp.inf))
        by_parameter = sympy.Tuple(*(differentiate(one, parameter) for one in self.changes))
        if abs(mp.fdot(left, value(by_parameter))) * (abs(point[parameter]) or 1) > _ZERO:
            return Bifurcation.FOLD
        bend = value(self._bilinear, right, right)
        if abs(mp.fdot(left, bend)) > _ZERO:
            return Bifurcation.TRANSCRITICAL
        curve = -inverse[:order, :order] * bend  # How the centre manifold leaves the line of the null vector.
        cubic = value(self._cubic, right, right) + 3 * value(self._bilinear, right, curve)
        return Bifurcation.PITCHFORK if abs(mp.fdot(left, cubic)) > _ZERO**2 else Bifurcation.DEGENERATE
