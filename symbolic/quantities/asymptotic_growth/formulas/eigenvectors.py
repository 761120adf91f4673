"""The eigenvectors of a dominant root in named intermediates, and the two that belong to λ."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from functools import cached_property

import sympy

from symbolic.algebra.elimination import as_vector, dot
from symbolic.algebra.structure import Structure
from symbolic.engine.hints import Dominance
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.graph import Link, restricted, targets
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Entries, Expression
from symbolic.quantities.asymptotic_growth.facts import Renewal, Walk
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import DominantRoot, dominant_growth, scalar_product


def dominant_root_of(
    study: Study, entries: Entries, size: int, symbol: sympy.Symbol, dominant: Dominance, tag: str
) -> DominantRoot:
    """The dominant root of a matrix that is made from the model's own. `tag` sets its intermediates apart."""
    newborn = targets(study.model.entries("reproduction"))
    letter = study.workspace.letter("w", "u")
    return DominantRoot(study, entries, Structure(size, entries), symbol, dominant, newborn, letter, tag)


class Eigensystem:
    """λ, v and w in named intermediates. The vectors have no particular scale, and leave out their zeros."""

    def __init__(self, root: DominantRoot) -> None:
        self.root, self.entries = root, root.entries

    @cached_property
    def rate(self) -> Expression:
        """The symbol for λ, which its equation defines."""
        self.root.define_root()
        return self.root.symbol

    @cached_property
    def value(self) -> Expression:
        """λ written out, if that is short."""
        return self.root.formula

    @cached_property
    def right(self) -> Mapping[int, Expression]:
        """The entries of w, by stage."""
        return self.root.right.values

    @cached_property
    def left(self) -> Mapping[int, Expression]:
        """The entries of v, by stage."""
        return self.root.left.values

    @cached_property
    def product(self) -> Expression:
        """v·w."""
        study, root = self.root.study, self.root
        if root.symbol == LAMBDA:
            return scalar_product(study)
        if root.left.anchor not in root.stages:
            raise Undefined("λ is a multiple root")
        return self.named(study.workspace.letter("D", "Z"), dot(self.left, self.right))

    def weight(self, link: Link) -> Expression:
        """v_i w_j, which is v·w times the sensitivity to entry (i, j)."""
        return self.left.get(link[0], sympy.S.Zero) * self.right.get(link[1], sympy.S.Zero)

    def weighted(self, amounts: Entries) -> Expression:
        """v·w times the change of λ per unit of a change of the matrix."""
        return sympy.Add(*(amount * self.weight(link) for link, amount in amounts.items()))

    def worth(self, stage: int) -> Expression:
        """The sum of a row of the weights."""
        return self.left.get(stage, sympy.S.Zero) * self.total

    @cached_property
    def total(self) -> Expression:
        """The sum of the entries of w."""
        return self.named(self.root.study.workspace.letter("W", "Y"), sympy.Add(*self.right.values()))

    def named(self, letter: str, body: Expression) -> Expression:
        """A name for a long part, tagged with the matrix that it belongs to."""
        return self.root.study.workspace.define(letter + self.root.tag, body, above=3)


class Cofactors(Eigensystem):
    """The weights as cofactors of λI − A, and v·w as the slope of its determinant, as for a small matrix by hand."""

    @cached_property
    def _weights(self) -> dict[Link, Expression]:
        size = self.root.graph.size
        matrix = self.rate * sympy.eye(size) - sympy.SparseMatrix(size, size, dict(self.entries))

        def minor(rows: list[int], columns: list[int]) -> Expression:
            """Expanded along its first row, so that each λ − a_ii stays whole."""
            terms = (
                (-1) ** place * matrix[rows[0], column] * minor(rows[1:], [one for one in columns if one != column])
                for place, column in enumerate(columns)
                if matrix[rows[0], column] != 0
            )
            return sympy.Add(*terms) if rows else sympy.S.One

        others = [[one for one in range(size) if one != stage] for stage in range(size)]
        links = itertools.product(range(size), range(size))
        return {link: (-1) ** sum(link) * minor(others[link[0]], others[link[1]]) for link in links}

    def weight(self, link: Link) -> Expression:
        """The cofactor of entry (i, j) of λI − A."""
        return self._weights[link]

    def worth(self, stage: int) -> Expression:
        """The sum of a row of the cofactors."""
        return sympy.Add(*(self.weight((stage, other)) for other in range(self.root.graph.size)))

    @cached_property
    def product(self) -> Expression:
        """The slope of det(λI − A), which is the sum of the diagonal cofactors."""
        workspace, slope = (
            self.root.study.workspace,
            self.weighted({(one, one): 1 for one in range(self.root.graph.size)}),
        )
        return self.named(workspace.letter("Q", "Z"), min(slope, workspace.tidy(slope), key=workspace.length))


def forward_walk(study: Study) -> Walk:
    """How following the graph gives the right eigenvector."""
    leading = dominant_growth(study)
    return Walk(leading.letter, leading.right.anchor, leading.right.values, leading.right.loops_remain)


def backward_walk(study: Study) -> Walk:
    """How following the graph backward gives the left eigenvector."""
    vector = dominant_growth(study).left
    return Walk(study.workspace.letter("v", "V"), vector.anchor, vector.values, vector.loops_remain)


@once
def stable_shares(study: Study) -> sympy.Tuple:
    """The right eigenvector, scaled to have sum 1."""
    values = dominant_growth(study).right.values
    total = study.workspace.define(study.workspace.letter("W", "Z"), sympy.Add(*values.values()), above=3)
    return as_vector({stage: value / total for stage, value in values.items()}, len(study.model.stages))


@once
def relative_worth(study: Study) -> sympy.Tuple:
    """The left eigenvector, scaled so that its first entry that is not 0 is 1."""
    values = dominant_growth(study).left.values
    return as_vector({stage: value / values[min(values)] for stage, value in values.items()}, len(study.model.stages))


def renewal_shape(study: Study) -> Renewal:
    """What shows that the renewal equation has just one root that counts."""
    leading = dominant_growth(study)
    others = [stage for stage in leading.stages if stage != leading.anchor]
    stays = list(dict.fromkeys(leading.entries[stage, stage] for stage in others if (stage, stage) in leading.entries))
    is_plain = not leading.right.loops_remain and len(stays) <= 5
    has_late_stay = leading.has_chains and any(stay.has(leading.symbol) for stay in stays)
    return Renewal(leading.stages, stays if is_plain and not has_late_stay else None, _routes(study, leading))


def _routes(study: Study, leading: DominantRoot) -> int:
    right = leading.equation.rhs
    sums = [factor for factor in sympy.Mul.make_args(right) if factor.is_Add]
    if study.workspace.needed(right) or len(sums) != 1 or len(leading.graph.links) > 40 or leading.right.loops_remain:
        return 0
    if any(factor.is_Add for link in leading.inside for factor in sympy.Mul.make_args(leading.entries[link])):
        return 0  # The terms may then be those of one rate.
    through = sum(leading.anchor in loop for loop in leading.graph.loops)
    return through if through == len(sums[0].args) else 0


def dominant_class(root: DominantRoot) -> set[int]:
    """The stages of the class that sets a root. Raises Undefined if there is no loop."""
    if not root.looped:
        raise Undefined("λ = 0, because the life cycle has no loop")
    return set(root.stages)


def within_dominant_class(system: Eigensystem, entries: Mapping[Link, Expression]) -> dict[Link, Expression]:
    """The entries within the class that sets λ, which alone have elasticities."""
    return restricted(entries, dominant_class(system.root))
