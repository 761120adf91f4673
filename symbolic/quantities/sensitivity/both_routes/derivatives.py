"""Derivatives by a parameter that changes in all environments at once, and by the chain rule in numbers."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, partial

import sympy

from symbolic.algebra.simplifier import Simplifier
from symbolic.engine.kinds import Formula
from symbolic.engine.request import Request
from symbolic.engine.setting import once
from symbolic.engine.study import Study, derived_of
from symbolic.errors import Undefined
from symbolic.models.parameters import Parameter
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real
from symbolic.numerics import growth
from symbolic.numerics.site import Site
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import entry_slopes
from symbolic.quantities.sensitivity import numeric

_LONGEST = 150  # Names and numbers of a derivative that is written out in full.


def is_set_by_environments(study: Study, of: Request, parameters: Sequence[sympy.Symbol]) -> bool:
    """Whether a quantity meets values of these parameters that do not follow the parameters' own."""
    model = study.model
    return bool(model.environments) and study.follows_environments(of) and any(map(model.overriding, parameters))


class Shifted:
    """The model with a further parameter, which is 0, by which each value that the environments give is shifted.

    A derivative in all environments is the sum of those by a parameter and by its shift.
    """

    def __init__(self, study: Study, parameters: Sequence[sympy.Symbol], is_relative: bool) -> None:
        model, self.is_relative = study.model, is_relative
        self.shifts = {
            parameter: sympy.Symbol(f"shift__{place}")  # No declared name has two underscores.
            for place, parameter in enumerate(dict.fromkeys(parameters))
            if model.overriding(parameter)
        }
        for parameter, shift in self.shifts.items():
            model = model.with_shift(parameter, shift, is_relative=is_relative)
        added = (Parameter(shift.name, Fraction(0), (None, None)) for shift in self.shifts.values())
        model = model.replaced(parameters=(*model.parameters, *added))
        self.study = Study(model, study.digits, [*study.pinned, *self.shifts.values()], study.seed)

    def derivative(self, expression: Expression, parameter: sympy.Symbol) -> Expression:
        """The derivative of a formula by a parameter and its shift together."""
        by = partial(self.study.workspace.derivative, expression)
        own = by(parameter) * (parameter if self.is_relative else 1)
        return own + by(self.shifts[parameter]) if parameter in self.shifts else own

    def value(self, expression: Expression, site: Site) -> Real:
        """The value of a formula at a site, with every shift at 0."""
        unshifted = dict.fromkeys(self.shifts.values(), Fraction(0))
        return self.study.evaluate(expression, Site(self.study.model, {**site.values, **unshifted}, site.digits))


@once
def _shifted(study: Study, parameters: tuple[sympy.Symbol, ...], is_relative: bool) -> Shifted:
    return Shifted(study, parameters, is_relative)


class Everywhere:
    """Some derivatives of one quantity, each by one parameter or two. If `is_relative`, they are elasticities."""

    def __init__(
        self, study: Study, of: Request, wanted: Sequence[tuple[sympy.Symbol, ...]], *, is_relative: bool
    ) -> None:
        self.study, self.of, self.wanted, self.is_relative = study, of, wanted, is_relative
        self.shifted = _shifted(study, tuple(one for parameters in wanted for one in parameters), is_relative)
        self.kind = derived_of(study, of)[1]
        if not isinstance(derived_of(self.shifted.study, of)[1], Formula):
            raise Undefined("once a parameter changes, this is known only by simulation; see stochastic_elasticity")

    @property
    def note(self) -> str:
        """The note that says how such a parameter is changed."""
        how = "in proportion" if self.is_relative else "by the same amount"
        return f"A parameter that the environments set is changed {how} in all of them."

    @cached_property
    def derived(self) -> sympy.Tuple | None:
        """The derivatives in the names of the shifted model, or None if the quantity has no formula."""
        whole = self.shifted.study.result(self.of).expression
        if whole is None:
            return None
        slopes = []
        for parameters in self.wanted:
            slope = whole
            for parameter in parameters:
                slope = self.shifted.derivative(slope, parameter)
            slopes.append(slope / whole if self.is_relative else slope)
        return sympy.Tuple(*slopes)

    def formulas(self) -> sympy.Tuple | None:
        """The derivatives in the model's own names, where all of them can be written out."""
        workspace, unshifted = self.shifted.study.workspace, dict.fromkeys(self.shifted.shifts.values(), sympy.S.Zero)
        if self.derived is None or workspace.implicits(self.derived):
            return None
        written = self.derived.xreplace(unshifted)
        for symbol in reversed(workspace.needed(self.derived)):
            written = written.xreplace({symbol: workspace.definitions[symbol].xreplace(unshifted)})
            if max(map(workspace.length, written)) > _LONGEST:
                return None
        simplify = Simplifier(self.study.workspace, self.study.model)  # The root of a square may be left in them.
        return sympy.Tuple(*map(simplify, written))

    def solved(self, site: Site) -> list[Real]:
        """The values of the derivatives' formulas at a site."""
        assert self.derived is not None
        return self.shifted.value(self.derived, site)

    def by_differences(self, site: Site) -> list[Real]:
        """The derivatives at a site by the numerical route."""

        def value(moved: Site) -> Real:
            with moved.precision():
                found = self.kind.numeric(moved)
            if found is None:
                raise Undefined(f"{self.of} has no value")
            return found

        whole = value(site)
        self.kind.require_smooth(site)
        if self.is_relative and not whole:
            raise Undefined("the quantity is 0, so it has no relative change")
        slopes = [numeric.derivative_everywhere(value, site, one, is_relative=self.is_relative) for one in self.wanted]
        return [slope / whole for slope in slopes] if self.is_relative else slopes


def slope_by_eigenvectors(study: Study, parameter: sympy.Symbol, site: Site) -> Real:
    """∂λ/∂p by the chain rule, with numbers for v and w, where the matrix is too dense for their formulas."""
    left, right = growth.scaled_eigenvectors(site)
    slopes = entry_slopes(study, parameter).items()
    return mp.fsum(left[row] * right[column] * study.evaluate(slope, site) for (row, column), slope in slopes)
