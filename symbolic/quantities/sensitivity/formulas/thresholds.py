"""The values of one parameter at which 1 is an eigenvalue, in closed form where there is one."""

from __future__ import annotations

import contextlib
from functools import cached_property

import sympy

from symbolic.algebra.isolation import solve_equation
from symbolic.algebra.radicals import halved
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.thresholds import candidates, real_solutions
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Singular, TooLarge
from symbolic.notation.expressions import equal
from symbolic.notation.layout import LAMBDA
from symbolic.notation.length import size
from symbolic.notation.types import Expression
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth
from symbolic.quantities.asymptotic_growth.formulas.polynomial import by_pivots
from symbolic.quantities.sensitivity.facts import CommonFactor
from symbolic.quantities.shared.formulas import shortener

_LONGEST = 120  # Names and numbers in an equation that is solved for the parameter.


def _own_factor(rate: Expression, parameter: sympy.Symbol) -> Expression:
    """The factors of a rate in which a parameter stands."""
    if not rate.has(parameter):
        return sympy.S.One
    return sympy.factor_terms(sympy.expand_power_exp(rate)).as_independent(parameter, as_Add=False)[1]


class Threshold:
    """The equation det(I − A) = 0 in one parameter. `classes` are those on whose loops the parameter stands."""

    def __init__(self, study: Study, parameter: sympy.Symbol) -> None:
        self.study, self.parameter = study, parameter
        self.leading = leading = dominant_growth(study)
        self.moving = {link for link, entry in leading.entries.items() if parameter in study.workspace.inputs(entry)}
        self.classes = [stages for stages in leading.looped if any(map(set(stages).issuperset, self.moving))]

    @cached_property
    def common(self) -> CommonFactor | None:
        """The factor with the parameter that every rate on a loop has, or None.

        A factor c of every rate on a loop makes λ = c λ₀, whatever the life cycle.
        """
        study, leading, model = self.study, self.leading, self.study.model
        if model.has_steps or len(self.classes) < len(leading.looped) or not leading.is_written:
            return None
        places = {stage: place for place, stages in enumerate(leading.graph.classes) for stage in stages}
        edges = zip(model.edges, model.rates, strict=True)
        rates = dict.fromkeys(rate for edge, rate in edges if places[edge.source] == places[edge.target] and rate != 0)
        if len(rates) < 2 or not all(rate.has(self.parameter) for rate in rates):
            return None
        factor, *others = {_own_factor(rate, self.parameter) for rate in rates}
        is_rational = leading.formula != LAMBDA and leading.formula.is_rational_function()
        if others or is_rational or shortener(study).oracle.vanishes(factor):
            return None
        rest = halved(2 * leading.formula / factor) if sympy.denom(leading.formula) == 2 else leading.formula / factor
        if leading.formula != LAMBDA and self.parameter in study.workspace.inputs(rest):
            rest = LAMBDA / factor
        return CommonFactor(factor, study.workspace.define("lambda_0", rest))

    @cached_property
    def roots(self) -> list[Expression] | None:
        """The closed-form roots of det(I − A) = 0 that may be thresholds, or None if there is no closed form."""
        workspace, model = self.study.workspace, self.study.model
        with contextlib.suppress(TooLarge, Singular):
            if self.common:
                free = sympy.Dummy()
                found = real_solutions(workspace, self.common.factor * free - 1, self.parameter)
                return found and [root.xreplace({free: self.common.rest}) for root in found]
            entries = {link: model.expand(one) if link in self.moving else one for link, one in model.entries().items()}
            roots = []
            for stages in self.classes:
                anchor = self.leading.anchor if stages == self.leading.stages else stages[0]
                if (found := candidates(workspace, entries, stages, anchor, self.parameter)) is None:
                    return self._from_product()
                roots += found
            return list(dict.fromkeys(roots))
        return None

    def _from_product(self) -> list[Expression] | None:
        """Where the parameter stands in few factors of the renewal equation, the others need not be multiplied out."""
        if self.classes != [self.leading.stages]:
            return None
        product, free = shortener(self.study).quotient(self.leading.product).xreplace({LAMBDA: 1}), sympy.Dummy()
        rest, moving = self.study.model.expand(product).as_independent(self.parameter, as_Add=False)
        if rest == 1 or product.has(sympy.zoo, sympy.nan):
            return None
        found = real_solutions(self.study.workspace, moving * free - 1, self.parameter)
        return found and [root.xreplace({free: rest}) for root in found]

    @cached_property
    def equation(self) -> Expression | None:
        """What the parameter solves at λ = 1. None if that is too long to write."""
        with contextlib.suppress(TooLarge):
            return self.leading.equation if self.classes == [self.leading.stages] else equal(by_pivots(self.study), 0)
        return None


@once
def threshold_of(study: Study, parameter: sympy.Symbol) -> Threshold:
    """The equation of a parameter's thresholds, with its roots."""
    return Threshold(study, parameter)


def parameter_roots(study: Study, parameter: sympy.Symbol, left: Expression, right: Expression) -> list[Expression]:
    """The closed forms of a parameter at which two formulas are equal."""
    workspace = study.workspace
    if left in workspace.unknowns and len((implicit := workspace.unknowns[left]).symbols) == 1:
        left, right = implicit.equations[0].xreplace({left: right}).args
    sides = sympy.Tuple(left, right)
    for symbol in reversed(workspace.needed(sides)):
        if parameter in workspace.inputs(symbol) or workspace.implicits(symbol):
            sides = sides.xreplace({symbol: workspace.definitions[symbol]})
        if size(sides) > _LONGEST:
            return []
    if workspace.implicits(sides) or not sides.has(parameter):
        return []
    simplify, (left, right) = Simplifier(workspace, study.model), sides
    solved = solve_equation(left if right else simplify(left), right, parameter, simplify)
    return [_shortest(simplify, root) for root in solved.roots] if solved else []


def _shortest(simplify: Simplifier, root: Expression) -> Expression:
    """As one quotient, term by term, or with its radical apart."""
    above, below = sympy.fraction(root := simplify(root))
    radicals = [one for one in above.atoms(sympy.Pow) if not one.exp.is_Integer]
    splits = (sympy.Add.make_args(above), above.as_independent(*radicals, as_Add=True) if radicals else (above,))
    return min([root, *(sympy.Add(*(simplify(part / below) for part in parts)) for parts in splits)], key=size)


def with_reciprocal(root: Expression | None, found: Threshold) -> Expression | None:
    """1 − 1/λ₀ rather than (λ₀ − 1)/λ₀."""
    if root is None or not found.common or sympy.denom(root) != found.common.rest:
        return root
    return sympy.Add(*(term / found.common.rest for term in sympy.Add.make_args(sympy.numer(root))))
