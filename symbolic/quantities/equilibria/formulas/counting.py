"""How many positive roots a reduced equation has, and when: by Descartes' rule, or because one side falls steadily."""

from __future__ import annotations

import sympy

from symbolic.algebra.inequalities import balanced, margin_of, where_positive
from symbolic.algebra.real_roots import is_rational
from symbolic.algebra.ring import Ring
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.workspace import differentiate
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.models.dynamics import Dynamics
from symbolic.models.graph import strong_components
from symbolic.notation.types import Condition, Expression
from symbolic.quantities.equilibria.facts import Count
from symbolic.quantities.equilibria.formulas.reductions import Reduction
from symbolic.quantities.equilibria.formulas.scalar import by_descartes, single_crossing


def sides_of(found: Reduction, equation: Expression) -> tuple[Expression, ...]:
    """An equation with the terms that have no unknown on the right, if those on the left then have one sign."""
    constant, varying = equation.as_independent(*found.case.open, as_Add=True)
    if constant != 0 and (sign := found.simplify.sign(varying)):
        return found.simplify(sign * varying), found.simplify(-sign * constant)
    return balanced(found.simplify(equation))


def _by_escape(found: Reduction, equation: Expression) -> list[Expression] | None:
    """For an equation in the chance of escape e^(−cu), with the root 0: what is positive when it has one more.

    u/(1 − e^(−cu)) rises from 1/c without limit. So it meets a function that never rises at most once.
    """
    (unknown,), simplify, mean = found.case.open, found.simplify, sympy.Dummy()
    kernels = [one for one in equation.atoms(sympy.exp) if one.has(unknown)]
    rate = simplify(kernels[0].exp / unknown) if len(kernels) == 1 else unknown
    if rate.has(unknown) or not (sign := simplify.sign(rate)):
        return None
    swapped = equation.xreplace({kernels[0]: (1 - unknown / mean) ** -sign})
    ring = Ring([swapped], [mean], quotients=True)
    parts = ring.coefficients(ring.quotient(swapped)[0])
    if set(parts) != {0, 1}:
        return None
    other = simplify(-ring.expression(parts[0]) / ring.expression(parts[1]))
    is_falling = simplify.sign(simplify(differentiate(other, unknown))) in (0, -1) and other.is_polynomial(unknown)
    return [sign * rate * other.xreplace({unknown: sympy.S.Zero}) - 1] if is_falling else None


def _sign_needed(side: Expression, other: Expression, found: Reduction) -> list[Expression]:
    """The constant factor of one side, if there is no root unless it is positive, as 1 − p in f = (1 − p) e^u."""
    constant, varying = side.as_independent(*found.case.open, as_Add=False)
    sign = found.simplify.sign
    return [constant] if sign(other) == sign(varying) == 1 and not sign(constant) else []


@once
def _crossing(study: Study, found: Reduction) -> tuple[bool, list[Expression] | None]:
    """Whether the two sides meet at most once where all that is presumed holds, and what is positive when they do."""
    equation = found.case.ring.expression(found.case.remaining[0])
    if (margins := _by_escape(found, equation)) is not None:
        return True, margins
    (left, right), known = sides_of(found, equation), found.simplify.assuming(found.presumed)
    needed = _sign_needed(left, right, found) + _sign_needed(right, left, found)
    known = known.assuming(needed)
    ratios = (above / below for above, below in ((right, left), (left, right)) if below != 0)
    outcomes = (single_crossing(one, sympy.S.One, found.case.open[0], known) for one in ratios)
    is_single, conditions = next((one for one in outcomes if one[0]), (False, None))
    return is_single, None if conditions is None else [*needed, *map(margin_of, conditions)]


def count_roots(found: Reduction) -> Count:
    """What is proved of the number of positive roots, where one equation in one unknown is left."""
    case = found.case
    if len(case.open) != 1 or len(case.remaining) != 1:
        return Count(None)
    if not is_rational(case):
        return Count(1 if _crossing(found.study, found)[0] else None)
    return by_descartes(found.reducer, case, found.study.workspace.typical_sign)


def root_margins(found: Reduction, count: Count) -> list[Expression] | None:
    """What is positive exactly when an equation's only positive root gives an equilibrium; None if that is not known.

    The polynomial is negative before its root and positive after it. So its sign where a variable would vanish tells
    on which side the root lies. That value is the invasion rate of the variable, times a positive number.
    """
    if count.most != 1:
        return None
    (unknown,), simplify = found.case.open, found.simplify
    if not count.coefficients:
        crossing = _crossing(found.study, found)[1]
        return None if crossing is None or len(found.presumed) < len(found.case.positive) else found.presumed + crossing
    ends = ((count.signs[0], -count.coefficients[0]), (count.signs[-1], count.coefficients[-1]))
    if not any(sign for sign, _ in ends):
        return None
    margins = [margin for sign, margin in ends if not sign]
    for bound in map(found.expression, found.case.positive):
        if not bound.has(unknown):
            margins.append(bound)
            continue
        slope, level = simplify(bound.diff(unknown)), simplify(bound.xreplace({unknown: sympy.S.Zero}))
        side = 1 if simplify.sign(level) == -1 else -1
        if slope.has(unknown) or (side == -1 and simplify.sign(slope) != -1):
            return None
        limit = -level / slope
        margins += [limit, -side * sympy.Add(*(one * limit**power for power, one in enumerate(count.coefficients)))]
    return margins


def by_cooperation(system: Dynamics, simplify: Simplifier) -> Condition | None:
    """When there is a positive equilibrium, for a flow whose variables help one another and crowd themselves.

    Such a flow is monotone and sublinear, so it has one exactly when 0 is unstable. None for any other model.
    """
    variables, scale = system.variables, sympy.Dummy()
    if not system.is_flow or len(variables) > 3 or not all(rule.is_polynomial(*variables) for rule in system.rules):
        return None
    slopes, zero = sympy.Matrix(system.rules).jacobian(variables), dict.fromkeys(variables, sympy.S.Zero)
    at_zero = slopes.xreplace(zero)
    for place, rule in enumerate(system.rules):
        along = sympy.Poly(rule.xreplace(dict.fromkeys(variables, scale)), scale)
        is_bounded = along.degree() > 1 and simplify.sign(along.LC()) == -1 and along.TC() == 0
        is_sublinear = simplify.sign(simplify(rule - slopes[place, :].dot(variables))) == 1
        others = (slope for column, slope in enumerate(slopes[place, :]) if column != place)
        if not (is_bounded and is_sublinear and all(simplify.sign(slope) in (0, 1) for slope in others)):
            return None
    if len(strong_components(range(len(variables)), at_zero.todok())) > 1:
        return None
    minors = ((-at_zero)[:count, :count].det(method="laplace") for count in range(1, len(variables) + 1))
    return sympy.Or(*(where_positive(-minor, simplify) for minor in minors))
