"""Stock and recruitment: the population per recruit, and the equilibrium that follows from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import sympy

from symbolic.algebra.elimination import Balance, as_vector, dot, solve_balance
from symbolic.algebra.tidy import gathered
from symbolic.algebra.workspace import differentiate
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Singular, Undefined
from symbolic.models.dynamics import spawning_stock
from symbolic.notation.expressions import equal, size
from symbolic.notation.types import Condition, Entries, Expression
from symbolic.quantities.dynamics.formulas.rules import simplifier
from symbolic.quantities.equilibria.facts import Approach, Working
from symbolic.quantities.equilibria.formulas.branches import Branch, Search, existence, star_numbers, starred
from symbolic.quantities.equilibria.formulas.scalar import Root, scalar_roots
from symbolic.quantities.equilibria.formulas.zeros import divisors, value_at


def _balance(study: Study, source: Mapping[int, Expression], *letters: str) -> Balance:
    try:
        return solve_balance(study.workspace, study.model.entries(), 1, source, study.workspace.letter(*letters))
    except Singular:
        raise Undefined("the population per recruit is infinite, because some stages never decline") from None


@once
def _recruits_balance(study: Study) -> Balance:
    return _balance(study, study.model.recruitment.into, "y", "z")


def per_recruit(study: Study) -> dict[int, Expression]:
    return _recruits_balance(study).values


@once
def decline_margins(study: Study, is_of_all: bool) -> list[Expression]:
    """All are positive exactly when a life cycle that breeds would die out without its recruits.

    They are the pivots of I − A, among the stages that recruits reach or among all.
    """
    if not study.model.breeds:
        return []
    balance, stages = _recruits_balance(study), range(len(study.model.stages))
    if is_of_all and len(balance.values) < len(stages):
        balance = _balance(study, dict.fromkeys(stages, sympy.S.One), "x", "u")
    pivots = (study.workspace.shortened(pivot, 60) for pivot in balance.pivots.values())
    return [pivot for pivot in dict.fromkeys(pivots) if pivot != 1]


@once
def spawners_formula(study: Study) -> Expression:
    plain = study.workspace.shortened(dot(study.model.recruitment.spawning, per_recruit(study)), 30)
    if not plain.has(sympy.exp) or study.workspace.has_intermediates(plain):
        return plain
    stays = {one: 1 / (1 + sympy.Dummy()) for one in plain.atoms(sympy.exp) if plain.has(1 - one)}
    back = {odds.free_symbols.pop(): 1 / one - 1 for one, odds in stays.items()}  # q/(1 − q) is 1/(1/q − 1).
    terms = (sympy.cancel(term.xreplace(stays)) for term in sympy.Add.make_args(plain))
    return min(plain, gathered(sympy.Add(*terms)).xreplace(back), key=size)


@once
def spawners_symbol(study: Study) -> Expression:
    return study.workspace.define(study.workspace.letter("phi", "Phi"), spawners_formula(study))


class _Recruits:
    """R = law(φR), one equation in the recruits R, whatever the number of stages."""

    def __init__(self, study: Study) -> None:
        self.study, self.table, self.workspace = study, study.model.recruitment, study.workspace
        self.law, self.spawners = study.model.expand(self.table.law), spawners_symbol(study)
        self.recruits = self.workspace.symbol(self.workspace.letter("R", "r"))
        self.simplify = simplifier(study).assuming([self.spawners, self.recruits, self.table.stock])
        # With wild births φ is positive only under a condition, which its own sign must not be used to prove.
        self.unassuming = simplifier(study).assuming([self.recruits]) if study.model.breeds else self.simplify

    def _bounded(self, conditions: list[Condition] | None) -> list[Condition] | None:
        """The conditions for some recruits, with those under which they keep up a population of finite size."""
        declining = existence(decline_margins(self.study, False), self.unassuming)
        return None if conditions is None or declining is None else [*declining, *conditions]

    def _gain(self, branch: Branch, rule: Expression) -> Expression:
        """The slope of the recruits' own rule. Where there are recruits, the rule equals them."""
        slope, simplify = differentiate(rule, self.recruits), branch.assuming_it_exists
        forms = [simplify(self.recruits * slope / rule), slope] if branch.driver != 0 else [slope]
        values = [value_at(form, {self.recruits: branch.driver}, simplify) for form in forms]
        if 0 in branch.guards or values == [None] * len(values):
            raise Undefined("the recruitment law has no finite slope at this equilibrium")
        return min((value for value in values if value is not None), key=size)

    def branch(self, root: Root, value: Expression, named: Expression, conditions: list[Condition] | None) -> Branch:
        (rule,), model = root.piece.formulas, self.study.model

        def jacobian() -> Entries:
            entries, letter = model.entries(), self.workspace.letter("b", "g")
            slope = made.assuming_it_exists(self._gain(made, rule) / self.spawners) if rule.has(self.recruits) else 0
            tag = "_0" if value == 0 else named.name.partition("_star")[2] if named.is_Symbol else ""
            own = self.workspace.define(letter + tag, sympy.S(slope), above=4)
            for row, share in self.table.into.items():
                for column, weight in self.table.spawning.items():
                    entries[row, column] = entries.get((row, column), 0) + share * weight * own
            return {link: entry for link, entry in entries.items() if entry != 0}

        values = tuple(named * number for number in as_vector(per_recruit(self.study), len(model.stages)))
        made = Branch(values, self.unassuming, jacobian, conditions, driver=value)
        made.guards = (*root.guards(self.recruits, value, self.simplify), *root.needs)
        made.divisors = divisors([rule], {self.recruits: value}, self.simplify) if value == 0 else ()
        slope = differentiate(rule, self.recruits)
        if self.simplify.sign(slope) in (0, 1) or self.simplify.sign(self.simplify(slope)) == 1:
            made.feedback = lambda: [*decline_margins(self.study, True), 1 - self._gain(made, rule)]
        return made

    def explicit(self, root: Root, value: Expression) -> Branch | None:
        conditions = existence(
            [*root.needs, value],
            self.simplify,
            root.guards(self.recruits, value, self.simplify),
        )
        if (conditions := conditions if value == 0 else self._bounded(conditions)) is None:
            return None
        if value.is_Atom:
            return self.branch(root, value, value, conditions)
        star = starred(self.study, self.recruits, next(star_numbers(self.study)))
        return self.branch(root, value, self.workspace.assign(star, value), conditions)

    def implicit(self, root: Root) -> Callable[[], Branch]:
        def make() -> Branch:
            star = starred(self.study, self.recruits, next(star_numbers(self.study)))
            branch = self.branch(root, star, star, self._bounded(root.crossing))
            equation = equal(*(side.xreplace({self.recruits: star}) for side in root.equation))
            branch.unknowns, branch.equations = (star,), lambda: (equation,)
            branch.restoring = sympy.S.One if root.is_falling else None
            branch.readings = (self.law.xreplace({self.table.stock: self.study.model.expand(spawning_stock(model))}),)
            return branch

        model = self.study.model
        return make


def recruited_branches(study: Study) -> Search:
    own = _Recruits(study)
    stock = own.spawners * own.recruits
    search = Search(Working(Approach.RECRUITMENT, driver=(own.recruits, stock)))
    rule = own.law.xreplace({own.table.stock: stock})
    for root in scalar_roots(sympy.S.One, rule, own.recruits, own.simplify, search):
        if root.value is None:
            search.makers.append(own.implicit(root))
        else:
            search.add(own.explicit(root, root.value))
    return search
