"""The states that a model can be in, its equilibria among them, and its Jacobian there."""

from __future__ import annotations

from collections.abc import Sequence

import flint
import sympy

from symbolic.errors import Undefined
from symbolic.models.crossings import Crossing
from symbolic.models.dynamics import Dynamics
from symbolic.models.graph import strong_components
from symbolic.models.systems import Season
from symbolic.notation.evaluation import to_fraction
from symbolic.notation.precision import mp
from symbolic.notation.types import Real, Scalar, Value
from symbolic.numerics import equilibria
from symbolic.numerics.equilibria import State
from symbolic.numerics.rules import rule_values
from symbolic.numerics.site import Site
from symbolic.numerics.spectrum import eigenvalues_of, modulus_order
from symbolic.quantities.equilibria.facts import Total

Rows = list[list[Real]]


class Space:
    """A system on its conserved totals, where `reduced` has one variable fewer for each. States hold every variable.

    The totals come from the symbolic route, but each equilibrium found on them must be one of the whole system.
    """

    def __init__(self, system: Dynamics, totals: Sequence[Total] = ()) -> None:
        self.system, self.totals, self.is_flow = system, totals, system.is_flow
        swaps = {system.variables[total.dropped]: total.rest(system.variables) for total in totals}
        self.places = [place for place, variable in enumerate(system.variables) if variable not in swaps]
        self.formulas = [swaps.get(variable, variable) for variable in system.variables]
        self.reduced = system
        if totals:
            self.reduced = Dynamics(
                system.is_flow,
                tuple(system.variables[place] for place in self.places),
                tuple(system.rules[place].xreplace(swaps) for place in self.places),
                tuple(Season(*sympy.Tuple(*season).xreplace(swaps)) for season in system.seasons),
            )

    def kept(self, state: Sequence[Real]) -> tuple[Real, ...]:
        """A state without the variables that the totals give."""
        return tuple(state[place] for place in self.places)

    def whole(self, site: Site, kept: Sequence[Real]) -> State:
        """A state with those variables put back."""
        if not self.totals:
            return list(kept)
        state = rule_values(site, self.reduced, kept, self.formulas)
        noise = max(state) * mp.eps**0.75
        return [entry if place in self.places else mp.chop(entry, noise) for place, entry in enumerate(state)]

    def equilibria(self, site: Site, hints: Sequence[State], *, search: bool) -> list[State]:
        """The non-negative equilibria in order, from the hints and, if asked, from a search."""
        found = equilibria.find_equilibria(site, self.reduced, list(map(self.kept, hints)), search=search)
        states = [self.whole(site, state) for state in found]
        return sorted((state for state in states if self._is_at_rest(site, state)), key=equilibria.state_order)

    def _is_at_rest(self, site: Site, state: State) -> bool:
        if not self.totals:
            return True
        return min(state) >= 0 and all(
            abs(change) <= max(state) * mp.eps**0.5 for change in equilibria.changes_at(site, self.system, state)
        )

    def jacobian(self, site: Site, state: Sequence[Real]) -> Rows:
        """The Jacobian at a state, in the variables that the totals leave."""
        return equilibria.jacobian(site, self.reduced, self.kept(state))

    def is_stable(self, site: Site, state: Sequence[Real]) -> bool:
        """Whether an equilibrium is linearly stable to disturbances that keep the totals."""
        return equilibria.is_stable(site, self.reduced, self.kept(state))

    def order(self, value: Scalar) -> tuple[Real, ...]:
        """The key that sorts the leading eigenvalue first."""
        with mp.workdps(25):
            return (-mp.chop(+mp.re(value), 1e-25), -mp.im(value)) if self.is_flow else modulus_order(value)

    def in_order(self, values: Sequence[Scalar]) -> list[Scalar]:
        """Eigenvalues with the leading one first, and with 0 for any part that is mere rounding."""
        noise = max(map(abs, values)) * mp.mpf(10) ** -max(mp.dps - 20, mp.dps // 2)
        return sorted((mp.chop(value, noise) for value in values), key=self.order)

    def eigenvalues(self, rows: Rows) -> list[Scalar]:
        """A matrix's eigenvalues in order, block by block, so that a repeated one keeps its digits."""
        links = [(row, column) for row, entries in enumerate(rows) for column, entry in enumerate(entries) if entry]
        blocks = strong_components(range(len(rows)), links)
        return self.in_order([value for block in blocks for value in eigenvalues_of(_part(rows, block))])

    def invasion_rate(self, site: Site, state: Sequence[Real], place: int) -> Real:
        """The leading eigenvalue among the absent variables that a variable gives rise to and arises from."""
        if state[place]:
            raise Undefined("the variable is not absent from this equilibrium")
        rows = equilibria.jacobian(site, self.system, tuple(state))
        absent, noise = [one for one, entry in enumerate(state) if not entry], mp.mpf(10) ** -site.digits
        links = [(row, column) for row in absent for column in absent if abs(rows[row][column]) > noise]
        block = next(block for block in strong_components(absent, links) if place in block)
        return max(map(mp.re, eigenvalues_of(_part(rows, block))))

    def is_attracting(self, site: Site, state: Sequence[Real], dimension: int) -> bool:
        """Whether all eigenvalues are stable, but for those along a family of equilibria of this dimension."""
        values = sorted(self.eigenvalues(self.jacobian(site, state)), key=lambda value: abs(value - (not self.is_flow)))
        return bool(equilibria.leading_margin(values[dimension:], self.is_flow) < 0)


def _part(rows: Rows, block: Sequence[int]) -> Rows:
    return [[rows[row][column] for column in block] for row in block]


def trace(rows: Rows) -> Real:
    """The sum of a matrix's diagonal."""
    return mp.fsum(row[place] for place, row in enumerate(rows))


def determinant(rows: Rows, shift: Real = 0) -> Real:
    """det(J − shift·I)."""
    entries = [[flint.fmpq(*to_fraction(entry).as_integer_ratio()) for entry in row] for row in rows]
    value = flint.fmpq_mat(entries).charpoly()(flint.fmpq(*to_fraction(shift).as_integer_ratio()))
    return (-1) ** len(rows) * mp.mpf(int(value.p)) / int(value.q)


def spectrum_identity(rows: Rows, eigenvalues: Sequence[Scalar]) -> tuple[list[Value], list[Value]]:
    """Π(z − w) over the eigenvalues z, and det(J − wI), at a w well away from them all."""
    shift = 2 * max(abs(entry) for row in rows for entry in row) * len(rows) or mp.mpf(1)
    return [mp.re(mp.fprod(value - shift for value in eigenvalues))], [determinant(rows, shift)]


def planar_tests(rows: Rows, is_flow: bool) -> dict[Crossing, bool]:
    """Whether each of the conditions for stability in one or two variables is met."""
    turn = (-1) ** len(rows)
    if is_flow:
        return {Crossing.REAL: turn * determinant(rows) > 0, Crossing.PAIR: trace(rows) < 0}
    return {
        Crossing.REAL: turn * determinant(rows, 1) > 0,
        Crossing.FLIP: determinant(rows, -1) > 0,
        Crossing.PAIR: determinant(rows) < 1,
    }
