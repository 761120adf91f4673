"""Life cycles whose rates depend on one weighted total of the stages."""

from __future__ import annotations

from collections.abc import Callable

import sympy

from symbolic.algebra.elimination import apply, as_vector, dot, eigenvector, solve_balance
from symbolic.algebra.pieces import CORNERS, Piece
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.structure import Structure
from symbolic.algebra.tidy import gathered
from symbolic.algebra.workspace import differentiate
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.models.graph import Link
from symbolic.notation.expressions import equal, size
from symbolic.notation.types import Condition, Expression
from symbolic.quantities.dynamics.formulas.rules import dynamics, simplifier
from symbolic.quantities.equilibria.facts import Approach, Coverage, Scalar, Working
from symbolic.quantities.equilibria.formulas.branches import Branch, Search, existence, star_numbers, starred
from symbolic.quantities.equilibria.formulas.scalar import solved_roots
from symbolic.quantities.equilibria.formulas.systems import origin

_LONGEST_TOTAL = 8  # A longer one stays N* in the Jacobian.


@once
def total_weights(study: Study) -> dict[int, Expression] | None:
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


class _Crowding:
    def __init__(self, study: Study, weights: dict[int, Expression], anchor: int) -> None:
        self.study, self.weights, self.anchor = study, weights, anchor
        self.model, self.workspace = study.model, study.workspace
        self.total = self.workspace.symbol(self.workspace.letter("N", "Z"))
        self.only_total = dict.fromkeys(self.model.variables, sympy.S.Zero) | {
            self.model.variables[min(weights)]: self.total
        }
        self.reading = dot(weights, dict(enumerate(self.model.variables)))
        self.by_births = {row for row, _ in self.model.entries("reproduction", crowded=True)} == {anchor}

    def entries(self, total: Expression, kind: str | None = None) -> dict[Link, Expression]:
        entries = self.model.entries(kind, crowded=True)
        return {link: entry.xreplace(self.only_total).xreplace({self.total: total}) for link, entry in entries.items()}

    def shape(self, total: Expression, tag: str) -> tuple[dict[int, Expression], Expression]:
        """The stages' proportions at a given total, and the lifetime output that must be 1."""
        kind = "survival" if self.by_births else None
        entries = self.entries(total, kind)
        tag = tag if entries != self.entries(sympy.Dummy(), kind) else ""
        if not self.by_births:
            vector = eigenvector(
                self.workspace, entries, sympy.S.One, self.anchor, self.workspace.letter("u", "y"), tag
            )
            return vector.values, vector.renewal
        times = solve_balance(
            self.workspace, entries, 1, {self.anchor: sympy.S.One}, self.workspace.letter("ell", "l"), tag
        ).values
        return times, apply(self.entries(total, "reproduction"), times).get(self.anchor, sympy.S.Zero)

    def output(self) -> Expression | None:
        """The lifetime output written out in the total, as R0 times a function of it where that is so."""
        output = self.shape(self.total, "_" + self.total.name)[1]
        for symbol in reversed(self.workspace.needed(output)):
            if self.total in self.workspace.inputs(symbol):
                output = gathered(output.xreplace({symbol: self.workspace.definitions[symbol]}))
                if size(output) > 300:
                    return None
        constant, varying = gathered(output).as_independent(self.total, as_Add=False)
        at_zero = varying.xreplace({self.total: sympy.S.Zero})
        if self.by_births and at_zero.is_Rational and at_zero != 0 and self.study.result("R0").expression is not None:
            return self.workspace.define("R_0", self.study.result("R0").expression) * varying / at_zero
        return self.workspace.shortened(output)

    def written_out(self, expression: Expression, simplify: Simplifier) -> Expression:
        """With intermediates written out where they then cancel. ln R0 and its kin are kept whole."""
        expression = simplify(expression)
        whole = {part: sympy.Dummy() for part in expression.atoms(sympy.log, sympy.LambertW)}
        closed = simplify.written_out(expression.xreplace(whole), 200)
        if closed is None or closed.has(sympy.log, sympy.LambertW):
            return expression
        closed = self.workspace.tidy(closed).xreplace({new: old for old, new in whole.items()})
        return (
            closed
            if size(closed) <= max(size(expression) + 8, 24 if len(self.model.stages) <= 3 else 0)
            else expression
        )

    def branch(
        self, root: Expression, named: Expression, simplify: Simplifier, conditions: list[Condition] | None
    ) -> Branch:
        tag = "_" + named.name.partition("_")[2] if named.is_Symbol else "_star"
        shape = self.shape(named, tag)[0]
        scale = self.workspace.define(self.workspace.letter("W", "Z") + tag, dot(self.weights, shape), above=3)
        shares = [self.written_out(share / scale, simplify) for share in as_vector(shape, len(self.model.stages))]
        total = root if size(root) <= _LONGEST_TOTAL else named

        def jacobian() -> dict[Link, Expression]:
            """A(N) + (A'(N) n) cᵀ."""
            entries = self.entries(self.total)
            slopes = {link: differentiate(one, self.total) for link, one in entries.items() if one.has(self.total)}
            found = {link: at_root(entry) for link, entry in entries.items()}
            for row, amount in apply(slopes, dict(enumerate(shares))).items():
                for column, weight in self.weights.items():
                    found[row, column] = found.get((row, column), 0) + at_root(amount) * total * weight
            return {link: self.written_out(entry, made.assuming_it_exists) for link, entry in found.items()}

        def at_root(expression: Expression) -> Expression:
            return self.written_out(expression.xreplace({self.total: root}), made.assuming_it_exists)

        positive = simplify.assuming([scale, *shape.values()][:8])
        made = Branch(tuple(named * share for share in shares), positive, jacobian, conditions, driver=root)
        made.assuming_it_exists = made.assuming_it_exists.assuming([total])
        return made

    def implicit(
        self, output: Expression | None, simplify: Simplifier, conditions: list[Condition] | None
    ) -> Callable[[], Branch]:
        def make() -> Branch:
            star = starred(self.study, self.total, next(star_numbers(self.study)))
            if output is None:
                right = self.shape(star, "_" + star.name.partition("_")[2])[1]
            else:
                right = output.xreplace({self.total: star})
            branch = self.branch(star, star, simplify, conditions)
            branch.unknowns, branch.equations, branch.readings = (star,), lambda: (equal(1, right),), (self.reading,)
            return branch

        return make


def crowded_branches(study: Study) -> Search | None:
    """The positive equilibrium has R0(N) = 1, one equation in the total N. None if the model is not of this kind."""
    model, workspace = study.model, study.workspace
    weights = None if sympy.Tuple(*dynamics(study).rules).has(*CORNERS) else total_weights(study)
    graph = Structure(len(model.stages), model.entries(crowded=True))
    born = {row for row, _ in model.entries("reproduction", crowded=True)} or {0}
    looped = [stages for stages in graph.classes if len(stages) > 1 or (stages[0] in born and graph.has_loop(stages))]
    if weights is None or len(looped) != 1:
        return None
    crowding = _Crowding(study, weights, next((stage for stage in looped[0] if stage in born), looped[0][0]))
    total, output = crowding.total, crowding.output()
    named = (
        [] if output is None else sorted(output.free_symbols & workspace.definitions.keys() - workspace.own, key=str)
    )
    simplify = simplifier(study).assuming([total, *named])
    approach = Approach.REPLACEMENT if crowding.by_births else Approach.RENEWAL
    search = Search(Working(approach, driver=(total, crowding.reading)))
    search.add(origin(study))
    if output is None:
        search.makers, search.coverage = [crowding.implicit(None, simplify, None)], Coverage.SEARCHED
        return search
    scalar = Scalar(total, (sympy.S.One, output), None, (), None, False)
    for root in solved_roots(scalar, output, sympy.S.One, Piece((output,)), simplify, search):
        if root.value is None:
            search.makers.append(crowding.implicit(output, simplify, root.crossing))
        elif (conditions := existence([root.value, *root.needs], simplify)) is not None:
            star = root.value
            if not star.is_Atom:
                star = workspace.assign(starred(study, total, next(star_numbers(study))), star)
            search.members.append(crowding.branch(root.value, star, simplify, conditions))
            search.members[-1].guards = root.needs
            if graph.is_irreducible:
                search.members[-1].restoring = -differentiate(output, total).xreplace({total: root.value})
    return search
