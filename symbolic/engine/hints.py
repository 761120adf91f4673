"""All that the numerical route lends the formulas: choices, which the check would expose if they were wrong.

A formula may ask which class of stages grows fastest, where a root roughly lies, and which of several closed forms or
factors is the one meant. No number that it learns here is printed.
"""

from __future__ import annotations

from collections.abc import Callable

import sympy

from symbolic.engine.setting import Setting
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Point, Real
from symbolic.numerics import growth
from symbolic.numerics.agreement import shared_digits
from symbolic.numerics.site import Site

__all__ = ["Dominance", "Site", "dominance_of_growth", "gives", "is_zero", "site_of_known_values"]

Dominance = Callable[[Site], growth.Dominant]  # The dominant root of some matrix at a site, with its classes.
dominance_of_growth: Dominance = growth.dominant
_CANCELLED = mp.mpf(10) ** -30  # Far below any chance agreement, and well above the rounding of 50 digits.


def is_zero(setting: Setting, expression: Expression, site: Site, fixed: Point | None = None) -> bool:
    """Whether the terms of an expression cancel at a site."""
    with site.precision():
        terms = setting.evaluate(sympy.Tuple(*sympy.Add.make_args(expression)), site, fixed)
        return bool(abs(mp.fsum(terms)) <= _CANCELLED * mp.fsum(terms, absolute=True))


def gives(setting: Setting, formula: Expression, site: Site, number: Real) -> bool:
    """Whether a formula has the value of a number at a site, to all the site's digits."""
    with site.precision():
        return shared_digits(setting.evaluate(formula, site), number, site.digits) == site.digits


def site_of_known_values(setting: Setting) -> Site:
    """The model at its own values, even if some parameters have none."""
    return setting.given or Site(setting.model, setting.model.values, setting.digits)
