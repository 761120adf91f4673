"""The kinds of result: a formula, a fact, a function, a set of roots and an estimate. Each has its own check.

Whenever there is a printed formula, it is what the check evaluates.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial

import sympy

from symbolic.engine.boundaries import beside_boundaries, compared_at, far_inside, just_inside
from symbolic.engine.checking import Pairs, Routes, compare
from symbolic.engine.evaluation import root_of
from symbolic.engine.outcome import Check, Outcome, Status
from symbolic.engine.result import Kind
from symbolic.engine.setting import Setting
from symbolic.errors import Undefined
from symbolic.notation.evaluation import to_mpmath
from symbolic.notation.precision import mp
from symbolic.notation.printing import number_text
from symbolic.notation.types import Expression, Point, Value
from symbolic.numerics.agreement import flat, matched
from symbolic.numerics.site import Site


@dataclass(frozen=True)
class Compared(Kind):
    """A result whose two routes must agree to nearly every digit.

    solve    the symbolic route's value at a site, used only where no formula is printed
    witness  two lists that are equal if a value is right, such as the sides of an identity that it must satisfy

    A result that may have no formula needs one of them, or nothing but its precision is confirmed.
    """

    _: KW_ONLY
    solve: Callable[[Site], Value] | None = None
    witness: Callable[[Site, Value], Pairs] | None = None

    def check(self, setting: Setting, printed: Expression | None) -> Outcome:
        """The value, and how the printed formula fares against the numerical route."""

        def pairs(site: Site, number: Value) -> Pairs:
            return self.pairs(setting, printed, site, number)

        second = pairs if self.has_second_route(printed) else None
        conditions = [one.condition for one in self.hypotheses if one.condition is not None]
        general, further = partial(self.general, setting, printed), partial(just_inside, setting, conditions)
        return compare(setting, Routes(self.numeric, second, self.holds, general, further))

    def has_second_route(self, printed: Expression | None) -> bool:
        """Whether there is anything to compare the numerical value with."""
        return printed is not None or bool(self.solve or self.witness)

    def read(self, setting: Setting, printed: Expression, site: Site, number: Value) -> Value:
        """The value of what is printed."""
        return setting.evaluate(printed, site)

    def pairs(self, setting: Setting, printed: Expression | None, site: Site, number: Value) -> Pairs:
        """What the symbolic route gives at a site and what the numerical route does, as two lists."""
        if printed is not None:
            own = self.read(setting, printed, site, number)
        else:
            own = self.solve(site) if self.solve else number
        left, right = self.witness(site, own) if self.witness else ([], [])
        return [own, *left], [number, *right]

    def general(self, setting: Setting, printed: Expression | None) -> Value:
        """The value where some parameters have none, if the formula does not need them; otherwise None."""
        known = setting.model.values
        if printed is None or self.free or not setting.workspace.inputs(printed) <= known.keys():
            return None
        return setting.evaluate(printed, Site(setting.model, known, 2 * setting.digits))


@dataclass(frozen=True)
class Formula(Compared):
    """A number, vector or matrix.

    smooth  raises Undefined at a site where it has no derivative
    entry   builds one entry of a matrix, where the whole formula may be too large
    """

    _: KW_ONLY
    smooth: Callable[[Site], object] | None = None
    entry: Callable[[int, int], Expression] | None = None

    def require_smooth(self, site: Site) -> None:
        """Raise Undefined if the quantity has no derivative at a site."""
        if self.smooth:
            self.smooth(site)


@dataclass(frozen=True)
class Equation(Formula):
    """A number that is printed as the equation of which it is the root `unknown`."""

    _: KW_ONLY
    unknown: sympy.Symbol

    def read(self, setting: Setting, printed: Expression, site: Site, number: Value) -> Value:
        """The root of the printed equation that lies nearest to the numerical value."""
        return root_of(setting.workspace, printed, self.unknown, site, number)

    def general(self, setting: Setting, printed: Expression | None) -> Value:
        """None, since a root needs every value."""
        return None


@dataclass(frozen=True)
class Fact(Compared):
    """A truth value, a count, a member of a StrEnum, or a condition on the parameters.

    A condition is also compared just to either side of its boundaries. One that has a `verdict`, which answers even
    where `numeric` would not, is compared far inside them too.

    `exact` gives the answer at the model's own values, even if some parameters have none. It may
    differ from the formula, which is the answer inside the ranges.
    """

    _: KW_ONLY
    exact: Callable[[], Value] | None = None
    verdict: Callable[[Site], bool] | None = None

    @property
    def is_exact(self) -> bool:
        """Whether exact reasoning gives the answer at the model's values."""
        return self.exact is not None

    def pairs(self, setting: Setting, printed: Expression | None, site: Site, number: Value) -> Pairs:
        """The two answers at a site, and at the first site also those beside and far inside the boundaries."""
        if self.exact and site.values == setting.model.values and self._differs(self.exact(), printed):
            return [self.exact()], [number]
        own, confirmed = super().pairs(setting, printed, site, number)
        if printed is None or not isinstance(printed, sympy.logic.boolalg.Boolean):
            return own, confirmed
        if (printed.is_Atom and not self.verdict) or site.values != setting.reference.values:
            return own, confirmed
        sites = [] if printed.is_Atom else beside_boundaries(setting, printed)
        sites = [*sites, *(far_inside(setting, printed) if self.verdict else ())]
        left, right = compared_at(setting, sites, printed, self.verdict or self.numeric)
        return own + left, confirmed + right

    def _differs(self, answer: Value, printed: Expression | None) -> bool:
        """Whether the model's own values are a special case, which the formula does not claim to cover."""
        return printed is None or self.formula is None or self.formula() != answer

    def general(self, setting: Setting, printed: Expression | None) -> Value:
        """The exact answer if there is one, or else the formula's."""
        return self.exact() if self.exact else super().general(setting, printed)


@dataclass(frozen=True)
class Function(Compared):
    """A formula in the variables `free`, which is compared with `at` at each of the `points`.

    `numeric` gives what stands for its value, such as a list of coefficients, or None.
    """

    _: KW_ONLY
    points: Callable[[Site], Sequence[Point]]
    at: Callable[[Site, Point], Value]

    def pairs(self, setting: Setting, printed: Expression | None, site: Site, number: Value) -> Pairs:
        """The formula and the numerical route at each of the points."""
        left, right = self.witness(site, number) if self.witness else ([], [])
        points = [] if printed is None else self.points(site)
        own = [setting.evaluate(printed, site, point) for point in points]
        return [number, *own, *left], [number, *(self.at(site, point) for point in points), *right]


@dataclass(frozen=True)
class Roots(Compared):
    """Every solution of some equations, as a list whose order is no part of the result."""

    def pairs(self, setting: Setting, printed: Expression | None, site: Site, number: Value) -> Pairs:
        """The two lists of roots, matched so that their order does not count."""
        (own, *left), confirmed = super().pairs(setting, printed, site, number)
        return [matched(own, number), *left], confirmed


def _by_simulation(site: Site) -> Value:
    raise Undefined("it is estimated by simulation")


@dataclass(frozen=True)
class Estimate(Kind):
    """A value from simulation.

    `run` gives it with the half-width of its 95% interval. `confirm` gives the same by another method, which may
    be exact, with an interval of 0. The check fails if the two are some five standard errors apart.
    """

    formula: None = field(default=None, init=False)
    numeric: Callable[[Site], Value] = field(default=_by_simulation, init=False)
    _: KW_ONLY
    run: Callable[[Site], tuple[Value, Value]]
    confirm: Callable[[Site], tuple[Value, Value] | None]

    def check(self, setting: Setting, printed: Expression | None) -> Outcome:
        """The simulated value with its interval, which fails if the second method is far from it."""
        import numpy as np

        try:
            with np.errstate(all="ignore"):
                value, interval = map(to_mpmath, self.run(setting.own_values()))
                second = self.confirm(setting.own_values())
        except Undefined as error:
            return Outcome.undefined(error)
        status, detail = Status.SIMULATED, f"seed {setting.seed}"
        if second is not None:
            other, width = map(to_mpmath, second)
            rows = zip(*map(flat, (value, interval, other, width)), strict=True)
            if any(abs(a - b) > 2.6 * mp.hypot(da, db) + 1e-9 * abs(a) for a, da, b, db in rows):
                status = Status.FAILED
            if isinstance(other, list):
                detail += "; compared with a second method"
            elif width:
                detail += f"; a second method gives {number_text(other)} ± {number_text(width, 2)}"
            else:
                detail += f"; the exact value is {number_text(other)}"
        return Outcome(value, Check(status, detail=detail), interval=interval)


@dataclass(frozen=True)
class AtOwnValues(Formula):
    """A result that is checked at the model's own values only, since it has no formula that others could test."""

    def holds(self, site: Site) -> bool:
        """Whether a site is the model's own."""
        return bool(site.values == site.model.values)
