"""The value of a parameter at which any number reaches a level, or is greatest."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial

import sympy

from symbolic.algebra.isolation import solve_equation
from symbolic.algebra.simplifier import Simplifier
from symbolic.engine.boundaries import Scan, moved_to
from symbolic.engine.hypotheses import Hypothesis, provided
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.request import Request
from symbolic.engine.scopes import linear
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.model import Model
from symbolic.notation.evaluation import is_real, to_fraction, to_mpf
from symbolic.notation.expressions import size
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real
from symbolic.numerics.differences import derivative
from symbolic.numerics.roots import bracketed, newton
from symbolic.numerics.scans import highest_bracket
from symbolic.numerics.site import Site, at_site
from symbolic.prose.text import Math, Text, math
from symbolic.quantities.sensitivity.definitions.derivatives import subject_of
from symbolic.quantities.sensitivity.definitions.environments import is_set_by_environments
from symbolic.quantities.sensitivity.text import thresholds as text
from symbolic.quantities.shared.phrases import scalar_steps

_LONGEST = 120  # Names and numbers in an equation that is solved for the parameter.


def _without_matrix(model: Model) -> str | None:
    return None if linear(model) else "it has a growth rate"


class Target:
    """One number as a function of one parameter, by either route."""

    def __init__(self, study: Study, parameter: sympy.Symbol, of: Request | None) -> None:
        self.study, self.parameter = study, parameter
        self.of, self.kind = subject_of(study, of)
        if is_set_by_environments(study, self.of, [parameter]):
            raise Undefined(f"the environments give {parameter} values of their own, so it has no one value to choose")
        self.expression = study.result(self.of).expression

    def moved(self, site: Site, value: Real) -> Site:
        return moved_to(self.study, site, self.parameter, to_fraction(value), is_scouting=True)

    def number(self, site: Site) -> Real:
        with site.precision():
            found = self.kind.numeric(site)
        if found is None or not is_real(found):
            raise Undefined(f"{self.of} has no real value")
        return found

    def roots(self, left: Expression | None, right: Expression) -> list[Expression]:
        """The closed forms of the parameter at which two formulas are equal."""
        if left is None:
            return []
        workspace = self.study.workspace
        if left in workspace.unknowns and len((implicit := workspace.unknowns[left]).symbols) == 1:
            left, right = implicit.equations[0].xreplace({left: right}).args
        sides = sympy.Tuple(left, right)
        for symbol in reversed(workspace.needed(sides)):
            if self.parameter in workspace.inputs(symbol) or workspace.implicits(symbol):
                sides = sides.xreplace({symbol: workspace.definitions[symbol]})
            if size(sides) > _LONGEST:
                return []
        if workspace.implicits(sides) or not sides.has(self.parameter):
            return []
        simplify, (left, right) = Simplifier(workspace, self.study.model), sides
        solved = solve_equation(left if right else simplify(left), right, self.parameter, simplify)
        return [_shortest(simplify, root) for root in solved.roots] if solved else []

    def result(
        self, label: Math, numeric: Callable[[Site], Real], left: Expression | None, right: Expression, lead: Text
    ) -> Formula:
        """The value at which `left` equals `right`, which the numerical route finds without them."""
        study, rivals = self.study, []
        if isinstance(left, sympy.Max) and len(own := [one for one in left.args if one.has(self.parameter)]) == 1:
            rivals = [provided(study, sympy.Lt(one, right, evaluate=False)) for one in left.args if one not in own]
            left = own[0]
        roots = cache(partial(self.roots, left, right))

        def nearest_root(site: Site) -> Expression | None:
            misses = {}
            for root in roots():
                with contextlib.suppress(Undefined):
                    misses[root] = abs(study.evaluate(root, site) - numeric(site))
            best = min(misses, key=misses.__getitem__, default=None)
            return (
                best if best is not None and (len(roots()) == 1 or misses[best] < 1e-15 * abs(numeric(site))) else None
            )

        @cache
        def formula() -> Expression | None:
            site = study.site_where(lambda one: numeric(one) is not None, 8)
            if site is None or not roots():
                return roots()[0] if len(roots()) == 1 else None
            with site.precision():
                return nearest_root(site)

        def solve(site: Site) -> Real:
            def miss(point: Sequence[Real]) -> list[Real]:
                return [study.evaluate(left - right, self.moved(site, point[0]))]

            return newton(miss, [numeric(site)])[0]

        def applies(site: Site) -> bool:
            is_same = formula() is None or len(roots()) == 1 or nearest_root(site) == formula()
            return is_same and self.kind.holds(self.moved(site, numeric(site)))

        hypotheses = (Hypothesis(text.where_it_holds(self.kind.hypotheses, has_rivals=len(roots()) > 1), applies),)
        return Formula(
            label,
            formula,
            numeric,
            scalar_steps(lead, "That value"),
            (*rivals, *(hypotheses if self.kind.hypotheses or roots()[1:] else ())),
            needs=(str(self.of),),
            solve=None if left is None else solve,
        )


def _shortest(simplify: Simplifier, root: Expression) -> Expression:
    """As one quotient, term by term, or with its radical apart."""
    above, below = sympy.fraction(root := simplify(root))
    radicals = [one for one in above.atoms(sympy.Pow) if not one.exp.is_Integer]
    splits = (sympy.Add.make_args(above), above.as_independent(*radicals, as_Add=True) if radicals else (above,))
    return min([root, *(sympy.Add(*(simplify(part / below) for part in parts)) for parts in splits)], key=size)


@at_site
def _crossing(site: Site, target: Target, level: Fraction) -> Real:
    found = Scan(target.study, site, target.parameter).nearest_zero(lambda one: target.number(one) - to_mpf(level))
    if found is None:
        raise Undefined(text.no_crossing(str(target.of), target.parameter.name, level))
    return found[0]


@at_site
def _peak(site: Site, target: Target) -> Real:
    def slope(value: Real) -> Real:
        return derivative(target.number, target.moved(site, value), target.parameter)

    scan = Scan(target.study, site, target.parameter)
    ends = highest_bracket(lambda value: target.number(scan.roughly_at(value)), scan.points)
    if ends is None or not slope(mp.mpf(ends[0])) > 0 > slope(mp.mpf(ends[1])):
        raise Undefined(text.no_peak(str(target.of), target.parameter.name))
    return bracketed(slope, *map(mp.mpf, ends))


def level_crossing(study: Study, p: sympy.Symbol, of: Request | None, equals: sympy.Rational | None) -> Formula:
    """The nearest value of a parameter at which a number equals a level, which is 1 unless it is given."""
    target, level = Target(study, p, of), sympy.S.One if equals is None else equals
    label = math("#^{*}", p)

    def numeric(site: Site) -> Real:
        return _crossing(site, target, to_fraction(level))

    return target.result(label, numeric, target.expression, level, text.crossing(label, p, target.kind.label, level))


@quantity(
    "threshold", "parameter", scope=_without_matrix, of="quantity", equals="number", traits=Trait.VALUE_OF_ARGUMENT
)
def threshold(
    study: Study, p: sympy.Symbol, of: Request | None = None, equals: sympy.Rational | None = None
) -> Formula:
    """In a model with no growth rate, the nearest value of p at which the number `of` equals `equals`, or else 1."""
    if of is None and not getattr(study.model, "depends_on_proportions", False):
        raise Undefined(f"{linear(study.model)}. Name a number, as in threshold({p}, of=R0, equals=1)")
    return level_crossing(study, p, of, equals)


@quantity("optimum", "parameter", of="quantity", traits=Trait.VALUE_OF_ARGUMENT | Trait.FOLLOWS_STEPS)
def optimum(study: Study, p: sympy.Symbol, of: Request | None = None) -> Formula:
    """The value of p, inside its range, at which λ or the number `of` is greatest."""
    target, label = Target(study, p, of), math(r"#^{\mathrm{opt}}", p)
    slope = None
    with contextlib.suppress(Undefined):
        slope = None if target.expression is None else study.workspace.derivative(target.expression, p)
    lead = text.peak(label, p, target.kind.label)
    return target.result(label, lambda site: _peak(site, target), slope, sympy.S.Zero, lead)
