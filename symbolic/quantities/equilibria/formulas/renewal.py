"""Life cycles that are linear once one feedback number u is known: n = A(u) n + u q, where u = law(w·n).

The stages are eliminated along the graph, one named line each, so that any number of them leaves one equation in u.
"""

from __future__ import annotations

from functools import cached_property, partial
from typing import NamedTuple

import sympy

from symbolic.algebra.elimination import apply, as_vector, dot, eigenvector, solve_balance
from symbolic.algebra.pieces import CORNERS, Piece
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.structure import Structure
from symbolic.algebra.tidy import gathered
from symbolic.algebra.workspace import differentiate
from symbolic.algebra.zeros import divisors, shortest_value_at, value_at
from symbolic.engine.scopes import recruited
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.dynamics import spawning_stock
from symbolic.models.graph import targets
from symbolic.notation.expressions import equal
from symbolic.notation.length import size
from symbolic.notation.types import Condition, Entries, Expression
from symbolic.quantities.equilibria.facts import Approach, Coverage, Working
from symbolic.quantities.equilibria.formulas.branches import Branch, Search, existence, star_numbers, starred
from symbolic.quantities.equilibria.formulas.recruitment import decline_margins, per_recruit, spawners_symbol
from symbolic.quantities.equilibria.formulas.scalar import Root, scalar_roots
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics, simplifier

Vector = dict[int, Expression]
_LONGEST_NUMBER = 8  # A longer value of u stays a symbol in the Jacobian.
_LONGEST_EQUATION = 300  # Past a page, the equation is left in the named lines of its stages.


class Feedback(NamedTuple):
    """`number` is u, `reading` is u in the stages, `matrix` is A(u), `inflow` is q and `weights` is w.

    Without an inflow the stages form an eigenvector, which is found from the stage `anchor`.
    """

    number: sympy.Symbol
    reading: Expression
    matrix: Entries
    inflow: Vector
    weights: Vector
    anchor: int = 0


@once
def total_weights(study: Study) -> Vector | None:
    """The weights of the one total that every rate depends on, the first of them 1; None if there is no such total."""
    model, simplify = study.model, simplifier(study)
    if model.recruitment:
        return None
    weights = None
    for rate in dict.fromkeys(model.expand(edge.rate) for edge in model.edges):
        slopes = {stage: differentiate(rate, own) for stage, own in enumerate(model.variables) if rate.has(own)}
        if slopes:
            first = next(iter(slopes.values()))
            own = {stage: simplify(slope / first) for stage, slope in slopes.items()}
            if weights not in (None, own) or sympy.Tuple(*own.values()).has(sympy.nan, sympy.zoo, *model.variables):
                return None
            weights = own
    return weights


def _one_feedback(study: Study) -> Feedback | None:
    """The recruits, or else the total that the rates depend on; None if one number does not do."""
    model, workspace, table = study.model, study.workspace, study.model.recruitment
    if recruited(model) is None:
        reading = model.expand(table.law).xreplace({table.stock: model.expand(spawning_stock(model))})
        recruits = workspace.symbol(workspace.letter("R", "r"))
        return Feedback(recruits, reading, model.entries(), table.into, table.spawning)
    weights = None if sympy.Tuple(*dynamics(study).rules).has(*CORNERS) else total_weights(study)
    graph = Structure(len(model.stages), model.entries(crowded=True))
    born = targets(model.entries("reproduction", crowded=True)) or {0}
    looped = [stages for stages in graph.classes if len(stages) > 1 or (stages[0] in born and graph.has_loop(stages))]
    if weights is None or len(looped) != 1:
        return None
    total, anchor = workspace.symbol(workspace.letter("N", "Z")), min(set(looped[0]) & born or looped[0])
    return Feedback(total, dot(weights, dict(enumerate(model.variables))), _in_total(study, total), {}, weights, anchor)


def _in_total(study: Study, total: Expression, kind: str | None = None) -> Entries:
    """The matrix, or its survival or reproduction part, with the total in place of the stages."""
    variables = study.model.variables
    state = dict.fromkeys(variables, sympy.S.Zero) | {variables[min(total_weights(study) or ())]: total}
    return {link: entry.xreplace(state) for link, entry in study.model.entries(kind, crowded=True).items()}


class _Renewal:
    def __init__(self, study: Study, feedback: Feedback) -> None:
        self.study, self.model, self.workspace, self.feedback = study, study.model, study.workspace, feedback
        self.number, self.inflow = feedback.number, feedback.inflow
        self.by_births = targets(self.model.entries("reproduction", crowded=True)) == {feedback.anchor}

    def _eigenvector(self, value: Expression, tag: str) -> tuple[Vector, Expression]:
        """The stages' proportions at a value of u, and the lifetime output that must be 1."""
        study, workspace, anchor = self.study, self.workspace, self.feedback.anchor
        entries = _in_total(study, value, kind := "survival" if self.by_births else None)
        tag = tag if entries != _in_total(study, sympy.Dummy(), kind) else ""
        if not self.by_births:
            vector = eigenvector(workspace, entries, sympy.S.One, anchor, workspace.letter("u", "y"), tag)
            return vector.values, vector.renewal
        times = solve_balance(workspace, entries, 1, {anchor: sympy.S.One}, workspace.letter("ell", "l"), tag).values
        return times, apply(_in_total(study, value, "reproduction"), times).get(anchor, sympy.S.Zero)

    @cached_property
    def rule(self) -> Expression | None:
        """The u that a given u leads to, with R0 as a factor where it is one. None if it is too long to write out."""
        workspace, number = self.workspace, self.number
        if self.inflow:
            table = self.model.recruitment
            return self.model.expand(table.law).xreplace({table.stock: spawners_symbol(self.study) * number})
        output = self._eigenvector(number, "_" + number.name)[1]
        for symbol in reversed(workspace.needed(output)):
            if number in workspace.inputs(symbol):
                output = gathered(output.xreplace({symbol: workspace.definitions[symbol]}))
                if size(output) > _LONGEST_EQUATION:
                    return None
        varying = gathered(output).as_independent(number, as_Add=False)[1]
        at_zero = varying.xreplace({number: sympy.S.Zero})
        if self.by_births and at_zero.is_Rational and at_zero != 0 and self.study.result("R0").expression is not None:
            return number * (workspace.define("R_0", self.study.result("R0").expression) * varying / at_zero)
        return number * workspace.shortened(output)

    @cached_property
    def simplify(self) -> Simplifier:
        """It takes the lifetime totals in the rule to be positive."""
        named = set() if self.rule is None else self.rule.free_symbols & self.workspace.definitions.keys()
        lifetime = [spawners_symbol(self.study)] if self.inflow else sorted(named - self.workspace.own, key=str)
        return simplifier(self.study).assuming([self.number, *lifetime])

    def _shares(self, star: Expression) -> tuple[list[Expression], Simplifier]:
        """The stages for each unit of u, and what is known to be positive where they are at rest."""
        count, workspace = len(self.model.stages), self.workspace
        if self.inflow:  # With wild births φ is positive only under a condition, which it must not be used to prove.
            known = simplifier(self.study).assuming([self.number]) if self.model.breeds else self.simplify
            return list(as_vector(per_recruit(self.study), count)), known
        if star == 0:
            return [sympy.S.Zero] * count, simplifier(self.study)
        tag = "_" + star.name.partition("_")[2] if star.is_Symbol else "_star"
        shape = self._eigenvector(star, tag)[0]
        scale = workspace.define(workspace.letter("W", "Z") + tag, dot(self.feedback.weights, shape), above=3)
        shares = [self._written_out(share / scale, self.simplify) for share in as_vector(shape, count)]
        return shares, self.simplify.assuming([scale, *shape.values()][:8])

    def _written_out(self, expression: Expression, simplify: Simplifier) -> Expression:
        """With intermediates written out where they then cancel. ln R0 and its kin are kept whole."""
        expression = simplify(expression)
        whole = {part: sympy.Dummy() for part in expression.atoms(sympy.log, sympy.LambertW)}
        closed = simplify.written_out(expression.xreplace(whole), 200)
        if closed is None or closed.has(sympy.log, sympy.LambertW):
            return expression
        closed = self.workspace.tidy(closed).xreplace({new: old for old, new in whole.items()})
        longest = max(size(expression) + 8, 24 if len(self.model.stages) <= 3 else 0)
        return closed if size(closed) <= longest else expression

    def _gain(self, branch: Branch, rule: Expression) -> Expression:
        """The slope of the rule for u. Where u is not 0, the rule equals it."""
        slope, simplify = differentiate(rule, self.number), branch.assuming_it_exists
        forms = [simplify(self.number * slope / rule), slope] if branch.driver != 0 else [slope]
        gain = shortest_value_at(forms, {self.number: branch.driver}, simplify)
        if 0 in branch.guards or gain is None:
            raise Undefined("the recruitment law has no finite slope at this equilibrium")
        return gain

    def _jacobian(self, branch: Branch, rule: Expression, star: Expression, shares: list[Expression]) -> Entries:
        """A(u) + (A′(u) n + law′ q) wᵀ."""
        matrix, number, simplify = self.feedback.matrix, self.number, branch.assuming_it_exists
        amount = branch.driver if size(branch.driver) <= _LONGEST_NUMBER else star

        def at_root(formula: Expression) -> Expression:
            if (value := value_at(formula, {number: branch.driver}, simplify)) is None:
                raise Undefined("a rule has no finite slope at this equilibrium")
            return value if star == 0 else self._written_out(value, simplify)

        slopes = {link: differentiate(one, number) for link, one in matrix.items() if one.has(number) and star != 0}
        pulls = {row: amount * at_root(pull) for row, pull in apply(slopes, dict(enumerate(shares))).items()}
        if self.inflow and rule.has(number):
            tag = "_0" if star == 0 else star.name.partition("_star")[2] if star.is_Symbol else ""
            slope = simplify(self._gain(branch, rule) / spawners_symbol(self.study))
            slope = self.workspace.define(self.workspace.letter("b", "g") + tag, slope, above=4)
            pulls = {row: share * slope for row, share in self.inflow.items()}
        entries = {link: entry if self.inflow else at_root(entry) for link, entry in matrix.items()}
        for row, pull in pulls.items():
            for column, weight in self.feedback.weights.items():
                entry = entries.get((row, column), 0) + pull * weight
                entries[row, column] = self._written_out(entry, simplify) if slopes else entry
        return {link: entry for link, entry in entries.items() if entry != 0}

    def _branch(self, root: Root, value: Expression, star: Expression, conditions: list[Condition] | None) -> Branch:
        """The equilibrium at which u has a value, written with the symbol `star`."""
        (rule,), number, (shares, known) = root.piece.formulas, self.number, self._shares(star)
        values = tuple(star * share for share in shares)
        branch = Branch(values, known, lambda: self._jacobian(branch, rule, star, shares), conditions, driver=value)
        branch.guards = (*root.guards(number, value, self.simplify), *root.needs)
        branch.divisors = divisors([rule], {number: value}, self.simplify) if value == 0 else ()
        if self.inflow:
            slope = differentiate(rule, number)
            if self.simplify.sign(slope) in (0, 1) or self.simplify.sign(self.simplify(slope)) == 1:
                branch.feedback = lambda: [*decline_margins(self.study, True), 1 - self._gain(branch, rule)]
        elif value == 0:
            branch.rules = dynamics(self.study).rules
        else:
            branch.assuming_it_exists = branch.assuming_it_exists.assuming([star, value])
        if value != 0 and self._is_one_loop and (root.is_falling or not (self.inflow or root.value is None)):
            slope = sympy.S.NegativeOne if root.is_falling else differentiate(rule / number, number)
            branch.restoring = -slope.xreplace({number: value})
        return branch

    @cached_property
    def _is_one_loop(self) -> bool:
        """Whether no stage has an eigenvalue of its own, so that det(I − J) has the sign of the feedback."""
        return bool(self.inflow) or Structure(len(self.model.stages), self.feedback.matrix).is_irreducible

    def _bounded(self, conditions: list[Condition] | None) -> list[Condition] | None:
        """The conditions for some u, with those under which an inflow keeps up a population of finite size."""
        margins = decline_margins(self.study, False) if self.inflow else []
        declining = existence(margins, simplifier(self.study))
        return None if conditions is None or declining is None else [*declining, *conditions]

    def explicit(self, root: Root, value: Expression) -> Branch | None:
        conditions = existence([*root.needs, value], self.simplify, root.guards(self.number, value, self.simplify))
        if (conditions := conditions if value == 0 else self._bounded(conditions)) is None:
            return None
        return self._branch(
            root, value, value if value.is_Atom else self.workspace.assign(self._star(), value), conditions
        )

    def implicit(self, root: Root) -> Branch:
        star = self._star()
        sides = [side.xreplace({self.number: star}) for side in root.equation]
        if self.rule is None:
            sides = [sympy.S.One, self._eigenvector(star, "_" + star.name.partition("_")[2])[1]]
        branch = self._branch(root, star, star, self._bounded(root.crossing))
        branch.unknowns, branch.equations, branch.readings = (star,), lambda: (equal(*sides),), (self.feedback.reading,)
        branch.reduced = root.reduced
        return branch

    def _star(self) -> sympy.Symbol:
        return starred(self.study, self.number, next(star_numbers(self.study)))


def renewal_branches(study: Study) -> Search | None:
    """The equilibria of a life cycle with one feedback number; None for any other."""
    if (feedback := _one_feedback(study)) is None:
        return None
    own, number = _Renewal(study, feedback), feedback.number
    if feedback.inflow:
        search = Search(Working(Approach.RECRUITMENT, driver=(number, spawners_symbol(study) * number)))
    else:
        approach = Approach.REPLACEMENT if own.by_births else Approach.RENEWAL
        search = Search(Working(approach, driver=(number, feedback.reading)))
    if own.rule is None:
        roots, search.coverage = [Root(one, Piece((number,))) for one in (sympy.S.Zero, None)], Coverage.SEARCHED
    else:
        roots = list(scalar_roots(sympy.S.One, own.rule, number, own.simplify, search))
    for root in roots:
        if root.value is None:
            search.makers.append(partial(own.implicit, root))
        else:
            search.add(own.explicit(root, root.value))
    return search
