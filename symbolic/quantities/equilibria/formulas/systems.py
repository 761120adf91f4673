"""The equilibria of any rules, and the Jacobian at each."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence

import sympy

from symbolic.algebra.faces import faces_of
from symbolic.algebra.inequalities import all_positive
from symbolic.algebra.isolation import per_capita
from symbolic.algebra.pieces import Piece, pieces
from symbolic.algebra.real_roots import is_rational
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.workspace import differentiate
from symbolic.algebra.zeros import divisors, has_value, shortest_value_at, value_at, vanishing
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.expressions import equal
from symbolic.notation.length import size
from symbolic.notation.types import Entries, Expression
from symbolic.quantities.equilibria.facts import (
    Approach,
    Count,
    Coverage,
    Family,
    NotIsolated,
    Total,
    Working,
)
from symbolic.quantities.equilibria.formulas.branches import Branch, Search, existence, star_numbers, starred
from symbolic.quantities.equilibria.formulas.chains import Chained
from symbolic.quantities.equilibria.formulas.counting import by_cooperation, count_roots, root_margins
from symbolic.quantities.equilibria.formulas.radicals import rationalised, root_signs
from symbolic.quantities.equilibria.formulas.reductions import Reduction, State, reductions
from symbolic.quantities.equilibria.formulas.scalar import Root, scalar_roots
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics, simplifier

MOST_SIMPLIFIED = 4  # Variables of a Jacobian whose entries are simplified at any state.
_MOST_WRITTEN = 16  # Faces whose equilibria get formulas. Of more, only those that exist at the values are listed.


def reduced_rules(study: Study, rules: Sequence[Expression], totals: Sequence[Total]) -> dict[sympy.Symbol, Expression]:
    """The rule of each variable that the totals leave, in those variables alone."""
    variables = study.model.variables
    swaps = {variables[total.dropped]: total.rest(variables) for total in totals}
    return {own: rule.xreplace(swaps) for own, rule in zip(variables, rules, strict=True) if own not in swaps}


def _in_symbols(rules: dict[sympy.Symbol, Expression], state: State, branch: Branch) -> Entries:
    """The derivatives as they come out, at an equilibrium whose variables have symbols."""
    entries = {}
    for (row, rule), (column, variable) in itertools.product(enumerate(rules.values()), enumerate(rules)):
        entry = differentiate(rule, variable).xreplace(state).xreplace(branch.sums) if rule.has(variable) else 0
        if entry != 0:
            entries[row, column] = entry
    if not has_value(sympy.Tuple(*entries.values())):
        raise Undefined("a rule has no finite slope at this equilibrium")
    return entries


def _slope_forms(
    rule: Expression,
    growth: Expression | None,
    own: sympy.Symbol,
    variable: sympy.Symbol,
    branch: Branch,
    is_flow: bool,
) -> list[Expression]:
    """Forms of ∂rule/∂variable that are equal at an equilibrium where `own`, whose rule it is, is present.

    There its per-capita `growth` is 1 in a map and 0 in a flow, and the rule of a map equals `own`.
    """
    simplify, plain = branch.assuming_it_exists, differentiate(rule, variable)
    if growth is not None and growth != 0:
        slope = own * differentiate(growth, variable)
        if is_flow:
            return [slope, plain]
        diagonal = int(own == variable)
        return [diagonal + simplify(slope / growth), diagonal + slope, plain]
    if rule.is_Mul and not is_flow:
        return [own * simplify(plain / rule), plain]
    if own == variable and is_flow and branch.chain:
        per_head = sympy.Add(*(term / own for term in sympy.Add.make_args(sympy.expand_mul(rule))))
        signed = own * differentiate(per_head, own)  # The rule is 0 here, so this is the slope too.
        if simplify.sign(signed) and not simplify.sign(plain):
            return [signed]
    return [plain]


def _in_stars(entry: Expression, forms: Sequence[Expression], stars: State, simplify: Simplifier) -> Expression:
    """The entry in the symbols x* of the equilibrium, if that saves enough to be worth looking them up."""
    if size(entry) <= 4:
        return entry
    short = min((simplify(form.xreplace(stars)) for form in forms), key=size)
    return short if size(short) + 2 < size(entry) and has_value(short) else entry


def jacobian_at(study: Study, branch: Branch, totals: Sequence[Total] = ()) -> Entries:
    """The entries of the Jacobian at a branch, each in the shortest form that the equilibrium's equations allow."""
    system, simplify, entries = dynamics(study), branch.assuming_it_exists, {}
    if 0 in branch.guards:
        raise Undefined("this equilibrium lies on a corner of the rules")
    state = dict(zip(system.variables, branch.values, strict=True))
    stars = state | {system.variables[place]: star for place, star in branch.stars.items() if star in branch.names}
    rules = reduced_rules(study, branch.rules, totals)
    if branch.chain and len(rules) >= MOST_SIMPLIFIED and all(one.is_rational_function() for one in rules.values()):
        return _in_symbols(rules, state, branch)
    for row, (own, rule) in enumerate(rules.items()):
        is_present = state[own] != 0
        growth = per_capita(rule, own, simplify) if is_present else None
        for column, variable in enumerate(rules):
            if not rule.has(variable):
                continue
            if is_present:
                forms = _slope_forms(rule, growth, own, variable, branch, system.is_flow)
            else:
                forms = [differentiate(rule, variable)]
            entry = shortest_value_at(forms, state, simplify)
            if entry is None:
                raise Undefined("a rule has no finite slope at this equilibrium")
            if len(rules) == 1:
                entry = rationalised(entry, simplify)
            if stars != state:
                entry = _in_stars(entry, forms, stars, simplify)
            if entry != 0:
                entries[row, column] = entry
    return entries


class _Solver:
    def __init__(self, study: Study, totals: Sequence[Total]) -> None:
        self.study, self.totals, self.system, self.simplify = study, totals, dynamics(study), simplifier(study)
        self.variables = self.system.variables

    def explicit(
        self, values: Sequence[Expression], piece: Piece, guards: Sequence[Expression] | None = None
    ) -> Branch | None:
        state, needs = dict(zip(self.variables, values, strict=True)), []
        for variable, rule in zip(self.variables, piece.formulas, strict=True):
            if (0 in values or not has_value(rule.xreplace(state))) and not self._is_defined(rule, state):
                orders = vanishing(rule, state, self.simplify) if state[variable] == 0 else None
                if orders is None:
                    return None
                needs += orders
        for change in self.system._replace(rules=piece.formulas).changes:
            needs += root_signs(change, state, self.simplify)
        if guards is None:
            guards = [self.simplify(guard.xreplace(state)) for guard in piece.guards]
        if not has_value(sympy.Tuple(*guards)):
            return None
        conditions = existence([*values, *needs], self.simplify, guards)
        if conditions is None:
            return None
        branch = Branch(tuple(values), self.simplify, lambda: jacobian_at(self.study, branch, self.totals), conditions)
        branch.rules, branch.guards = piece.formulas, (*guards, *(need for need in needs if not need.is_number))
        branch.divisors = divisors(piece.formulas, state, self.simplify) if 0 in values else ()
        return branch

    def _is_defined(self, rule: Expression, state: dict[sympy.Symbol, Expression]) -> bool:
        absent = {variable: value for variable, value in state.items() if value == 0}
        return value_at(rule, absent, self.simplify) is not None and not rule.xreplace(state).has(sympy.zoo, sympy.nan)

    def implicit(self, variable: sympy.Symbol, root: Root, piece: Piece) -> Callable[[], Branch]:
        """A root with no closed form, of the one variable that any others are earlier values of."""

        def make() -> Branch:
            number = next(star_numbers(self.study))
            star = starred(self.study, variable, number)
            equation = equal(*(side.xreplace({variable: star}) for side in root.equation))
            branch = Branch(
                (star,) * len(self.variables),
                self.simplify.assuming([star]),
                lambda: jacobian_at(self.study, branch, self.totals),
                root.crossing,
                (star,),
                lambda: (equation,),
                (variable,),
                piece.formulas,
                tuple(guard.xreplace(dict.fromkeys(self.variables, star)) for guard in piece.guards),
            )
            branch.restoring, branch.reduced = sympy.S.One if root.is_falling else None, root.reduced
            branch.stars = {place: starred(self.study, one, number) for place, one in enumerate(self.variables)}
            return branch

        return make

    def one_variable(self, variable: sympy.Symbol, rule: Expression) -> Search:
        """Any other variables are earlier values of this one, and equal it at an equilibrium."""
        search, level = Search(Working(Approach.ONE_VARIABLE)), sympy.Integer(not self.system.is_flow)
        if self.simplify(rule - level * variable) == 0:
            raise _not_isolated(self.study, [Family(dict.fromkeys(self.variables[1:], variable), (variable,))])
        for root in scalar_roots(level, rule, variable, self.simplify, search):
            piece = root.piece if len(self.variables) == 1 else Piece(self.system.rules)
            if root.value is None:
                search.makers.append(self.implicit(variable, root, piece))
            else:
                guards = root.guards(variable, root.value, self.simplify)
                search.add(self.explicit([root.value] * len(self.variables), piece, guards))
        return search

    def several_variables(self, parts: Sequence[Piece]) -> Search:
        factors = [
            variable
            for variable, rule in zip(self.variables, self.system.rules, strict=True)
            if per_capita(rule, variable, self.simplify) is not None and _has_factor(rule, variable)
        ]
        search = Search(Working(Approach.SYSTEM, factors=factors, has_corners=len(parts) > 1))
        for piece in parts:
            if all_positive(piece.guards, self.simplify) is not None:
                self._solve(piece, search)
        return search

    def _solve(self, piece: Piece, search: Search) -> None:
        changes = dict(zip(self.variables, self.system._replace(rules=piece.formulas).changes, strict=True))
        conserved = {self.variables[one.dropped]: one.sum_of(self.variables) - one.amount for one in self.totals}
        faces, is_whole = faces_of(changes, self.simplify, conserved)
        search.limit_to(Coverage.ALL if is_whole else Coverage.SEARCHED)
        is_many = len(faces) > _MOST_WRITTEN
        found = [
            one
            for face in faces
            for one in reductions(self.study, face, search.special, is_wanted=not is_many or len(face.present) < 2)
        ]
        if any(one.is_family for one in found):
            if piece.guards:
                raise Undefined("on one piece of the rules the equations leave a variable free")
            if self.totals:  # The totals do not single out a state, so the families are given whole.
                _Solver(self.study, ())._solve(piece, search)
            raise _not_isolated(self.study, _widest([one.family() for one in found], self.simplify))
        for one in found:
            if (states := one.closed_forms()) is None:
                self._add_chained(one, piece, search)
            else:
                self._add_closed(one, states, piece, search)

    def _add_closed(self, found: Reduction, states: Sequence[State], piece: Piece, search: Search) -> None:
        """Where at most one root can be positive, the signs of its equation may tell more briefly when it is."""
        made = (self.explicit([state[variable] for variable in self.variables], piece) for state in states)
        branches = list(filter(None, made))
        count = count_roots(found) if branches and is_rational(found.case) else Count(None)
        margins = root_margins(found, count) if len(branches) == 1 and not branches[0].guards else None
        if margins and (single := all_positive(margins, found.simplify)):
            branches[0].conditions = min(branches[0].conditions or [], single, key=lambda one: sum(map(size, one)))
        for branch in branches:
            branch.later = found.shorter_formulas(dict(zip(self.variables, branch.values, strict=True)))
            branch.polynomial = tuple(count.coefficients)
            search.add(branch)

    def _add_chained(self, found: Reduction, piece: Piece, search: Search) -> None:
        chained = Chained(self.study, found.with_names(), piece)
        if chained.is_impossible:
            return

        def make() -> Branch:
            branch = chained.branch(lambda: jacobian_at(self.study, branch, self.totals))
            is_interior = len(found.face.present) == len(self.variables) and not self.totals
            if is_interior and branch.conditions is None and branch.any_root is None:
                branch.any_root = by_cooperation(self.system, self.simplify)
            return branch

        search.limit_to(chained.coverage)
        if chained.found.case.open:
            search.makers.append(make)
        else:
            search.add(make())


def system_branches(study: Study, totals: Sequence[Total]) -> Search:
    """The equilibria of any model, from its rules face by face."""
    solver, system = _Solver(study, totals), dynamics(study)
    first, *others = system.variables
    parts = pieces(system.rules, system.variables)
    if not others or (len(study.model.lags) == len(others) and len(parts) == 1):
        return solver.one_variable(first, system.rules[0].xreplace(dict.fromkeys(others, first)))
    return solver.several_variables(parts)


def _has_factor(rule: Expression, variable: sympy.Symbol) -> bool:
    return all(
        any(factor.as_base_exp()[0] == variable for factor in sympy.Mul.make_args(sympy.factor_terms(term)))
        for term in sympy.Add.make_args(rule)
    )


def _widest(families: Sequence[Family], simplify: Simplifier) -> list[Family]:
    """Without those that are part of another, or have a negative variable."""

    def contains(outer: Family, inner: Family) -> bool:
        equations = [*(variable - value for variable, value in outer.fixed.items()), *outer.remaining]
        return all(simplify(equation.xreplace(inner.fixed)) == 0 for equation in equations)

    kept: list[Family] = []
    for family in sorted(families, key=lambda one: len(one.remaining) - len(one.free)):
        is_negative = any(simplify.sign(value) == -1 for value in family.fixed.values())
        if not is_negative and not any(contains(other, family) for other in kept):
            kept.append(family)
    return kept


def _not_isolated(study: Study, families: Sequence[Family]) -> NotIsolated:
    plain, cases = study.notation.plain, []
    for family in families:
        equations = [f"{variable} = {plain(value)}" for variable, value in family.fixed.items()]
        cases.append(" and ".join([*equations, *(f"{plain(part)} = 0" for part in family.remaining)]))
    which = f" with {', or with '.join(cases)}" if all(cases) else ""
    return NotIsolated(f"the equilibria are not isolated: every state{which} is one", families)
