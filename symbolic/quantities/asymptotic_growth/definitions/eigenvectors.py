"""What the definitions share that are made from a dominant root and its eigenvectors."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import sympy

from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Expression, Value
from symbolic.numerics import growth
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import Math, Part, Side, Text, say
from symbolic.quantities.asymptotic_growth.both_routes.eigenvectors import EigenFormula
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import DominantRoot, dominant_growth


def hypotheses_of(root: DominantRoot, place: Text, name: sympy.Symbol = LAMBDA) -> tuple[Hypothesis, ...]:
    """A root's hypotheses, with the words that say which matrix they are about. So it needs no symbol of its own."""

    def renamed(part: Part | Side) -> Part | Side:
        if isinstance(part, Math):
            return Math(part.template, tuple(map(renamed, part.parts)))
        return part.xreplace({root.symbol: name}) if isinstance(part, sympy.Basic) else part

    return tuple(Hypothesis(say("# #", tuple(map(renamed, one.text)), place), one.test) for one in root.hypotheses)


def unanswered(label: Math, reason: Undefined, steps: Callable[[Result], Iterable[Block]]) -> Formula:
    """A result that has no value, and whose steps say why."""

    def numeric(_: Site) -> Value:
        raise reason

    return Formula(label, formula=None, numeric=numeric, steps=steps)


def from_eigenvectors(
    study: Study,
    label: Math | Expression,
    *,
    formula: Callable[..., Expression],
    roots: Sequence[DominantRoot] | None = None,
    by_weights: bool = False,
    **fields: Any,
) -> Formula:
    """The kind of a quantity that is a formula in λ, v and w. The other `fields` are those of `Formula`.

    formula     takes an `Eigensystem` for each root, and returns the formula
    roots       the dominant roots that it is made of. By default that is λ of A, with the hypotheses of λ
    by_weights  whether it reads v and w only through the weights v_i w_j/⟨v, w⟩
    """
    if roots is None:
        roots = [dominant_growth(study)]
        fields.setdefault("hypotheses", roots[0].hypotheses)
    built = EigenFormula(study, formula, *roots, by_weights=by_weights)
    return Formula(label, formula=built.formula, solve=built.solve, **fields)


def require_simple(site: Site) -> None:
    """Raise Undefined if λ is a multiple root at a site, so that it has no derivative."""
    growth.dominant(site).require_simple()
