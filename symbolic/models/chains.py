"""Edges that take several steps: how they are written, and the ordinary life cycle that they stand for."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import sympy

from symbolic.errors import InputError
from symbolic.models.parameters import check_keys
from symbolic.models.signs import Signs
from symbolic.notation.evaluation import exact
from symbolic.notation.printing import number_text
from symbolic.notation.types import Expression


class Edge(NamedTuple):
    """One transition of a life cycle. Its `kind` is survival, reproduction or transitions."""

    source: int
    target: int
    rate: sympy.Expr
    kind: str


def rate_and_steps(given: object) -> tuple[object, object]:
    """An edge's rate is given alone, or in a table with its steps."""
    if not isinstance(given, Mapping):
        return given, 1
    check_keys(given, ("rate", "steps"), required=("rate",))
    return given["rate"], given.get("steps", 1)


def whole_steps(steps: Expression, values: Mapping[sympy.Symbol, Fraction]) -> int | None:
    """The number of steps at some values, if that is a whole number of at least 1."""
    count = exact(steps, values)
    return int(count) if count is not None and count.denominator == 1 and count >= 1 else None


def require_whole(steps: Expression, value: object, values: Mapping[sympy.Symbol, Fraction]) -> int:
    """The number of steps of a chain. Raises InputError unless it is a whole number of at least 1."""
    if (count := whole_steps(steps, values)) is None:
        where = " at the model's values" if steps.free_symbols else ""
        raise InputError(f"steps is {number_text(value)}{where}, but must be a whole number of at least 1.")
    return count


def _share(rate: Expression, count: int, signs: Signs) -> Expression:
    """The count-th root of a rate, taken of each factor that is proved positive: s, for s⁴ in four steps."""
    root, rest = sympy.S.One, sympy.S.One
    for factor in sympy.Mul.make_args(rate):
        base, exponent = factor.as_base_exp()
        if signs.of(base) == 1 and not base.is_Rational:
            root *= base ** (exponent / count)
        else:
            rest *= factor
    return root * rest ** sympy.Rational(1, count)


def chain_edges(edge: Edge, between: Sequence[int], signs: Signs | None) -> Iterator[Edge]:
    """The single steps that a chain stands for.

    With `signs`, survival is spread evenly. Offspring are counted at the first step, and then only wait.
    """
    is_birth = edge.kind == "reproduction"
    first, later = edge.rate, sympy.S.One
    if signs and between and not is_birth:
        first = later = _share(edge.rate, len(between) + 1, signs)
    (start, end), *others = itertools.pairwise([edge.source, *between, edge.target])
    yield Edge(start, end, first, edge.kind)
    yield from (Edge(source, target, later, "survival" if is_birth else edge.kind) for source, target in others)


def chain_stages(source: str, count: int, taken: Collection[str]) -> list[str]:
    """Names for the stages within a chain: juvenile+1, juvenile+2, and so on."""
    while f"{source}+1" in taken or any(f"{source}+{step}" in taken for step in range(2, count)):
        source += "'"
    return [f"{source}+{step}" for step in range(1, count)]
