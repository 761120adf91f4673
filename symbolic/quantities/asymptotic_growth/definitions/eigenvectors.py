"""What the definitions share that are made from a dominant root and its eigenvectors."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import sympy

from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula
from symbolic.engine.result import Result
from symbolic.errors import Undefined
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Value
from symbolic.numerics import growth
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import Math, Part, Side, Text, say
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import DominantRoot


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

    return Formula(label, None, numeric, steps)


def require_simple(site: Site) -> None:
    """Raise Undefined if λ is a multiple root at a site, so that it has no derivative."""
    growth.dominant(site).require_simple()
