"""The dominant root of a symbolic non-negative matrix, and its eigenvectors. It serves λ, R0 and their like."""

from __future__ import annotations

import itertools
from collections.abc import Collection
from functools import cached_property

import sympy

from symbolic.algebra.elimination import Eigenvector, dot, eigenvector, is_quick
from symbolic.algebra.polynomial import characteristic_polynomial
from symbolic.algebra.radicals import factors_with, halved, principal_root, radical_roots
from symbolic.algebra.structure import Structure
from symbolic.algebra.workspace import SHORT, Implicit, differentiate
from symbolic.engine.hints import Dominance, Site, dominance_of_growth, gives
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge, Undefined
from symbolic.models.graph import Link, reachable, targets, transposed
from symbolic.notation.expressions import equal
from symbolic.notation.layout import LAMBDA
from symbolic.notation.length import is_nearly_as_short, size
from symbolic.notation.types import Entries, Expression
from symbolic.prose.text import listing, say
from symbolic.quantities.life_cycle_graph.formulas import general_structure
from symbolic.quantities.shared.formulas import shortener, shortest
from symbolic.quantities.shared.phrases import stage_set

_MOST_STAYS = 40  # The bounds λ > a_ii that a proof of sign may use. Each slows every proof.
_MOST_QUICK_ENTRIES = 20  # For each stage.


class DominantRoot:
    """The dominant root of a matrix of formulas: that of the class which grows fastest at the reference site.

    Which class that is can depend on the parameters, so for a reducible matrix it is a hypothesis of the
    formulas. The numerical route is asked only which class to take.
    """

    def __init__(
        self,
        study: Study,
        entries: Entries,
        graph: Structure,
        symbol: sympy.Symbol,
        dominant: Dominance,
        newborn: Collection[int],
        letter: str,
        tag: str = "",
    ) -> None:
        self.study, self.entries, self.graph, self.symbol = study, entries, graph, symbol
        self.dominant, self.newborn, self.letter, self.tag = dominant, newborn, letter, tag
        self.looped = [stages for stages in graph.classes if graph.has_loop(stages)]

    def _anchor(self, left: bool) -> int:
        if not self.looped:
            raise Undefined("the life cycle has no loop")
        stages = max(self.looped, key=lambda one: (any(stage in self.newborn for stage in one), len(one)))
        site = self.study.given or self.study.site_where(lambda one: stages in self.dominant(one).basic)
        leading = self.dominant(site or self.study.reference)
        if leading.value:
            try:
                stages = leading.source_class(left)
            except Undefined:
                stages = leading.basic[0]
        return next((stage for stage in stages if stage in self.newborn), stages[0])

    @cached_property
    def right(self) -> Eigenvector:
        """The right eigenvector. Working it out also defines the root by its renewal equation."""
        vector = eigenvector(self.study.workspace, self.entries, self.symbol, self.anchor, self.letter, self.tag)
        renewal = self.study.workspace.shortened(vector.renewal)
        self.study.workspace.add_unknowns(
            Implicit(
                (self.symbol,),
                (equal(1, sympy.powsimp(renewal, combine="exp") if self.has_chains else renewal),),
                lambda site: [self.dominant(site).value],
                (lambda parameter: growth_slope(self.study, parameter)) if self.symbol == LAMBDA else None,
                None if self.has_chains else self.entries,
                self._positive(),
                self._product(vector),
            )
        )
        return vector

    def define_root(self) -> None:
        """Give the workspace the equation that defines the root, so that formulas may use its symbol."""
        _ = self.right

    @cached_property
    def has_chains(self) -> bool:
        """Whether the root stands in the entries themselves, as it does where an edge takes several steps."""
        return self.symbol == LAMBDA and self.study.model.has_steps

    def _product(self, vector: Eigenvector) -> Expression:
        """The renewal equation with the anchor's own stay taken to the other side, if it has one."""
        stay = self.entries.get((self.anchor, self.anchor))
        if stay is None or len(self.stages) == 1:
            return vector.renewal
        others = (stage for stage in self.stages if stage != self.anchor and (self.anchor, stage) in self.entries)
        returns = sympy.Add(*(self.entries[self.anchor, stage] * vector.values[stage] for stage in others))
        return returns / (self.symbol - stay)

    @property
    def product(self) -> Expression:
        """What equals 1 at the root."""
        self.define_root()
        return self.study.workspace.unknowns[self.symbol].product

    def _positive(self) -> tuple[Expression, ...]:
        """The root, and its excess over each diagonal entry of a class of several stages."""
        stays = (
            self.entries.get((stage, stage)) for stage in (self.stages[:_MOST_STAYS] if len(self.stages) > 1 else ())
        )
        return (self.symbol, *(self.symbol - stay for stay in stays if stay is not None))

    @cached_property
    def left(self) -> Eigenvector:
        """The left eigenvector, from the graph with its arrows reversed."""
        workspace = self.study.workspace
        self.define_root()
        anchor = self._anchor(left=True)
        return eigenvector(
            workspace, transposed(dict(self.entries)), self.symbol, anchor, workspace.letter("v", "V"), self.tag
        )

    @property
    def equation(self) -> Expression:
        """The renewal equation that defines the root."""
        self.define_root()
        return self.study.workspace.unknowns[self.symbol].equations[0]

    @cached_property
    def anchor(self) -> int:
        """The stage whose entry of the right eigenvector is 1: a newborn of the class, if it has one."""
        return self._anchor(left=False)

    @cached_property
    def stages(self) -> tuple[int, ...]:
        """The class of stages whose root it is."""
        anchor = self.anchor
        return next(stages for stages in self.looped if anchor in stages)

    @cached_property
    def inside(self) -> list[Link]:
        """The links within the class."""
        return list(filter(set(self.stages).issuperset, self.entries))

    def holds(self, site: Site) -> bool:
        """Whether that class is the one that grows fastest at a site."""
        return all(hypothesis.holds(site) for hypothesis in self.hypotheses)

    def _leading_classes(self, site: Site) -> list[tuple[int, ...]]:
        leading = self.dominant(site)
        return leading.basic if leading.value else []

    def _is_outgrown(self, rival: tuple[int, ...]) -> bool:
        """Whether a class is proved never to lead: a root is at least each diagonal entry of its class."""
        own = [self.entries[stage, stage] for stage in self.stages if (stage, stage) in self.entries]
        stay = self.entries.get((rival[0], rival[0]))
        is_plain = len(rival) == 1 and not self.has_chains
        return is_plain and any(self.study.signs.of(entry - stay) in (0, 1) for entry in own[:8])

    def _reduced(self, own: Expression, rival: Expression) -> tuple[Expression, Expression]:
        """The sides of own > rival, without their common terms and the factors whose sign is known."""
        if own == self.symbol or own.is_number or rival.is_number:
            return own, rival
        try:
            factors = sympy.Mul.make_args(shortener(self.study).quotient(own - rival))
        except TooLarge:
            return own, rival
        signs = [self.study.signs.of(factor) for factor in factors]
        if signs.count(None) != 1 or not (rest := factors[signs.index(None)]).is_Add:
            return own, rival
        terms = [-term if signs.count(-1) % 2 else term for term in rest.args]
        lesser = [-term for term in terms if term.could_extract_minus_sign()]
        sides = sympy.Add(*(term for term in terms if not term.could_extract_minus_sign())), sympy.Add(*lesser)
        return sides if sum(map(size, sides)) < size(own) + size(rival) else (own, rival)

    @cached_property
    def hypotheses(self) -> tuple[Hypothesis, ...]:
        """That the class of the formulas is the one that grows fastest, unless that is so for all values."""
        try:
            rivals = [stages for stages in self.looped if stages != self.stages and not self._is_outgrown(stages)]
            at_reference = self._leading_classes(self.study.reference)
        except Undefined:
            return ()
        others = {stage for stages in rivals for stage in stages}
        is_tied = len(at_reference) > 1 and any(stages[0] in others for stages in at_reference)

        def leads(site: Site) -> bool:
            classes = self._leading_classes(site)
            is_alone = is_tied or not any(stages[0] in others for stages in classes)
            return is_alone and any(self.anchor in stages for stages in classes)

        if not rivals:
            return (Hypothesis(say("$# > 0$", self.symbol), leads),) if self.looped and not at_reference else ()
        shortened, compare = self.study.workspace.shortened, sympy.Ge if is_tied else sympy.Gt
        is_explicit = len(self.stages) == 1 and not self.has_chains
        own = shortened(self.entries[self.anchor, self.anchor]) if is_explicit else self.symbol
        stays = dict.fromkeys(self.entries[stages[0], stages[0]] for stages in rivals if len(stages) == 1)
        bounds = [compare(*self._reduced(own, shortened(stay)), evaluate=False) for stay in stays]
        bounds = [bound for bound in bounds if bound.free_symbols]
        conditions = [say("#", bound) for bound in bounds]
        pace = "no faster" if is_tied else "more slowly"
        conditions += [
            say("the class # grows # than #", stage_set(self.study, stages), pace, stage_set(self.study, self.stages))
            for stages in rivals
            if len(stages) > 1
        ]
        is_told = len(bounds) == len(conditions) == 1 and (is_explicit or self.is_quick)
        return (Hypothesis(listing(conditions, most=6), leads, bounds[0] if is_told else None),) if conditions else ()

    @cached_property
    def left_hypotheses(self) -> tuple[Hypothesis, ...]:
        """Where two classes grow equally fast, the left eigenvector may spread from the other one."""
        if not self.looped or (anchor := self._anchor(left=True)) in self.stages:
            return self.hypotheses
        other = next(stages for stages in self.looped if anchor in stages)
        words = say(
            "the classes # and # grow equally fast", *(stage_set(self.study, one) for one in (self.stages, other))
        )
        return (*self.hypotheses, Hypothesis(words, lambda site: len(self._leading_classes(site)) > 1))

    @cached_property
    def is_quick(self) -> bool:
        """Whether the root has an equation that costs little more than its value."""
        if not self.looped or len(self.entries) > _MOST_QUICK_ENTRIES * self.graph.size + 400:
            return False
        links = [link for link in self.entries if self.anchor not in link]
        stages = reachable([self.anchor], self.entries) - {self.anchor}
        return is_quick(stages, [link for link in links if link[1] in stages]) and self.is_written

    @cached_property
    def is_written(self) -> bool:
        """Whether the root has an equation, which it has not if too many stages feed one another."""
        try:
            return bool(self.right)
        except Undefined:
            return False

    @cached_property
    def formula(self) -> Expression:
        """A short radical if there is one, and otherwise the symbol, which its equation defines."""
        if not self.looped:
            return sympy.S.Zero
        self.define_root()
        if self.has_chains and any(self.symbol in self.entries[link].free_symbols for link in self.inside):
            gain, rest = self.equation.rhs.as_independent(self.symbol, as_Add=False)
            base, exponent = rest.as_base_exp()
            is_one_loop = base == self.symbol and not self.study.workspace.has_intermediates(gain)
            return sympy.Pow(gain, -1 / exponent) if is_one_loop else self.symbol
        try:
            ring, polynomial = characteristic_polynomial(self.entries, self.stages, self.symbol, most=40)
        except TooLarge:
            return self.symbol
        factors = [factor for factor, _ in factors_with(polynomial) if len(factor) > 1]
        for factor in factors:
            if roots := radical_roots(ring, factor, self.study.typical_sign, proved=self.study.signs.of):
                root = principal_root(roots[0][0], roots[1])
                if size(root) <= SHORT and (len(factors) == 1 or self._is_dominant(root)):
                    return shortest(self.study, root).expression if root.is_rational_function() else self._plainer(root)
        return self.symbol

    def _plainer(self, root: Expression) -> Expression:
        """For two stages, the usual formula in the entries as they were written, unless that is much longer."""
        entries = [self.entries.get(link, sympy.S.Zero) for link in itertools.product(self.stages[:3], self.stages[:3])]
        if len(entries) != 4 or not all(entry.free_symbols for entry in entries):
            return root
        first, above, below, last = entries
        usual = halved(first + last + sympy.sqrt((first - last) ** 2 + sympy.Mul(4, above, below)))
        return usual if is_nearly_as_short(size(usual), size(root)) else root

    def _is_dominant(self, root: Expression) -> bool:
        site = (
            self.study.site_where(lambda one: one is not self.study.given and self.holds(one)) or self.study.reference
        )
        return gives(self.study, root, site, self.dominant(site).value)


@once
def dominant_growth(study: Study) -> DominantRoot:
    """The dominant root λ of the model's own matrix."""
    newborn = targets(study.model.entries("reproduction"))
    graph = general_structure(study)
    entries = study.model.entries(growth=LAMBDA)
    entries = {link: entries[link] for link in graph.links}
    return DominantRoot(study, entries, graph, LAMBDA, dominance_of_growth, newborn, study.workspace.letter("w", "u"))


@once
def scalar_product(study: Study) -> Expression:
    """v·w, in which the stages within a chain have their share."""
    leading = dominant_growth(study)
    if leading.left.anchor not in leading.stages:
        raise Undefined("λ is a multiple root")
    left, right = leading.left.values, leading.right.values
    product = dot(left, right)
    if leading.has_chains:
        for (row, column), entry in leading.entries.items():
            product -= left.get(row, 0) * right.get(column, 0) * differentiate(entry, LAMBDA)
    return study.workspace.define(study.workspace.letter("D", "Z"), product, above=5)


@once
def _entries_by_input(study: Study) -> dict[sympy.Symbol, list[Link]]:
    found: dict[sympy.Symbol, list[Link]] = {}
    for link, entry in study.model.entries(growth=LAMBDA).items():
        for symbol in study.workspace.inputs(entry):
            found.setdefault(symbol, []).append(link)
    return found


def only_in_environments(study: Study, parameter: sympy.Symbol) -> bool:
    """Whether a parameter acts through the environments alone, so that the constant matrix does not show it."""
    environments = study.model.environments
    if environments is None or parameter in _entries_by_input(study):
        return False
    return parameter in study.workspace.inputs(sympy.Tuple(*environments.formulas))


def require_in_matrix(study: Study, parameter: sympy.Symbol) -> None:
    """Raise Undefined, with a hint, if a parameter acts through the environments alone."""
    if only_in_environments(study, parameter):
        rate = "cycle_lambda" if study.model.environments.cycle else "lambda_of_mean"
        raise Undefined(f"{parameter} occurs only in the environments; try sensitivity({parameter}, of={rate})")


@once
def entry_slopes(study: Study, parameter: sympy.Symbol) -> dict[Link, Expression]:
    """∂a_ij/∂p for the entries in which a parameter occurs."""
    entries = dominant_growth(study).entries
    links = [link for link in _entries_by_input(study).get(parameter, ()) if link in entries]
    held = (LAMBDA,) if study.model.has_steps else ()
    slopes = {one: study.workspace.derivative(one, parameter, held) for one in dict.fromkeys(map(entries.get, links))}
    return {link: slopes[entries[link]] for link in links}


@once
def growth_slope(study: Study, parameter: sympy.Symbol) -> Expression:
    """∂λ/∂p = Σ (∂a_ij/∂p) v_i w_j / v·w, with the entries that have the same slope taken together."""
    leading = dominant_growth(study)
    left, right = leading.left.values, leading.right.values
    groups: dict[Expression, list[Expression]] = {}
    for (row, column), slope in entry_slopes(study, parameter).items():
        if row in left and column in right:
            groups.setdefault(slope, []).append(left[row] * right[column])
    return sympy.Add(*(slope * sympy.Add(*terms) for slope, terms in groups.items())) / scalar_product(study)
