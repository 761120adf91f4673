"""The threshold at which rare invaders just hold their own, and the direction in which an equilibrium leaves it."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from functools import cache

import sympy

from symbolic.algebra.inequalities import where_positive
from symbolic.algebra.isolation import solve_equation
from symbolic.engine.boundaries import Scan
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.length import size
from symbolic.notation.types import Condition, Real
from symbolic.numerics.equilibria import State
from symbolic.numerics.site import Site, at_site, parameter_values
from symbolic.quantities.equilibria.both_routes.atlas import atlas_of
from symbolic.quantities.equilibria.both_routes.sweeps import normal_form
from symbolic.quantities.equilibria.formulas.branches import fullest
from symbolic.quantities.equilibria.formulas.threshold import (
    condition_by_threshold,
    reproduction_number,
    with_threshold_factor,
)
from symbolic.quantities.equilibria.numeric.direction import invasion_margin, null_direction, parameter_shift
from symbolic.quantities.equilibria.text import invasion as text
from symbolic.quantities.solutions_and_cycles.formulas.rules import simplifier

_LONGEST = 400  # A longer coefficient gives a condition that nobody could read.


class Invasion:
    """The infected at the equilibrium without them, or else the whole population at 0, as one parameter moves."""

    def __init__(self, study: Study, parameter: sympy.Symbol | None) -> None:
        self.study, self.atlas, model = study, atlas_of(study), study.model
        infected = model.infected or model.variables
        self.invaders = [model.variables.index(one) for one in infected]
        free = fullest([one for one in self.atlas.existing if not any(one.values[place] for place in self.invaders)])
        if len(free) != 1:
            raise Undefined(text.no_base(len(free), is_epidemic=infected is not model.variables))
        (self.base,) = free
        self.parameter, self.formula = parameter or self._usual_parameter(), cache(self._formula)

    def _usual_parameter(self) -> sympy.Symbol:
        """If possible one that leaves the invaded state alone, multiplies R0 and helps the invaders."""
        study, site, number = self.study, self.atlas.reference, reproduction_number(self.study)
        shaping = study.workspace.inputs(sympy.Tuple(*self.base.values))
        symbols = [one.symbol for one in study.model.parameters if one.symbol not in study.pinned]
        symbols.sort(key=lambda one: (one in shaping, not number or simplifier(study)(number[1] / one).has(one)))
        hindering: list[sympy.Symbol] = []
        for symbol in symbols:
            if hindering and symbol in shaping:
                break
            with contextlib.suppress(Undefined):
                if _threshold(site, self, symbol)[1] > 0:
                    return symbol
                hindering.append(symbol)
        if not hindering:
            raise Undefined(text.NO_THRESHOLD)
        return hindering[0]

    def _state(self, site: Site) -> State:
        """The invaded state. Its formula only lends the numerical route a start."""
        rough = self.atlas.rough_state(site, self.base)
        found = self.atlas.space.equilibria(site, [rough], search=False) if rough else []
        if not rough or not found:
            raise Undefined("the equilibrium that is invaded does not exist at these values")
        return min(found, key=lambda state: sum(abs(one - other) for one, other in zip(state, rough, strict=True)))

    def margin(self, site: Site) -> Real:
        """A number that is positive exactly where the invaders spread."""
        with site.precision():
            return invasion_margin(site, self.atlas.space, self._state(site), self.invaders)

    def _at_threshold(self, site: Site) -> tuple[Site, int, Sequence[Real], list[Real]]:
        there, side = _threshold(site, self, self.parameter)
        state = self._state(there)
        return there, side, state, null_direction(there, self.atlas.space, state, self.invaders)

    def numeric(self, site: Site) -> bool:
        """Whether the branch is found, just beside the threshold, on the side where they cannot."""
        there, side, state, direction = self._at_threshold(site)
        return bool(side * parameter_shift(there, self.atlas.space, state, direction, self.parameter) < 0)

    def verdict(self, site: Site) -> bool:
        """The same answer at a further site. Raises Undefined at those that would be slow and add nothing."""
        moved = [one for one, value in site.values.items() if value != self.study.reference.values[one]]
        if len(moved) > 1 or (site.is_far and (moved == [self.parameter] or self.formula() is sympy.false)):
            raise Undefined("this site adds nothing")
        return self.numeric(site)

    def by_normal_form(self, site: Site) -> bool:
        """Whether the bifurcation is backward, by the sign of the normal form's quadratic term."""
        there, _, state, direction = self._at_threshold(site)
        point = {**parameter_values(there), **dict(zip(self.study.model.variables, state, strict=True))}
        return normal_form(self.study, self.base).is_backward(point, direction)

    def _formula(self) -> Condition | None:
        """Near R0 = 1 the small root of c (1 − R0) + a u + ... is positive for R0 < 1 if a and c differ in sign."""
        study, atlas, simplify = self.study, self.atlas, simplifier(self.study)
        number, positive = reproduction_number(study), [*atlas.positive, *atlas.patterns]
        if number is None or not positive:
            return None
        needed = study.result("exists").expression
        if needed is not None and condition_by_threshold(study, needed) == sympy.Gt(sympy.Symbol("R_0"), 1):
            return sympy.false
        coefficients = {one.polynomial for one in positive if atlas.is_positive(one.values)}
        if len(coefficients) != 1 or not (own := coefficients.pop()):
            return None
        cofactor = with_threshold_factor(study, own[0], {}) / (1 - number[0])
        if (sign := simplify.sign(simplify(cofactor))) is None or simplify(cofactor).has(*number[0].free_symbols):
            return None
        solved = solve_equation(number[1], sympy.S.One, self.parameter, simplify)
        if solved is None or len(solved.roots) != 1 or size(own[1]) > _LONGEST:
            return None
        return where_positive(simplify(-sign * own[1].xreplace({self.parameter: solved.roots[0]})), simplify)


@at_site
def _threshold(site: Site, invasion: Invasion, parameter: sympy.Symbol) -> tuple[Site, int]:
    """The site at which the invaders just hold their own, and 1 if they gain as the parameter rises, or else −1."""
    scan = Scan(invasion.study, site, parameter)
    if (found := scan.nearest_zero(invasion.margin)) is None:
        raise Undefined(f"no value of {parameter} was found at which the invaders just hold their own")
    value, above = found
    return scan.at(value), 1 if invasion.margin(scan.roughly_at(above)) > 0 else -1
