"""The Jury and Routh–Hurwitz conditions of a symbolic Jacobian."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import sympy

from symbolic.algebra.polynomial import characteristic_polynomial
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.tidy import factored_polynomial
from symbolic.errors import TooLarge
from symbolic.models.graph import Link, strong_components

_LARGEST_BLOCK = 12


class Margin(NamedTuple):
    """Positive when stable. `crossing` says how an eigenvalue leaves when it turns negative: real, flip or pair."""

    expression: Any
    crossing: str


def block_coefficients(jacobian: Mapping[Link, Any], order: int, simplify: Simplifier, tag: str) -> list[list[Any]]:
    """For each diagonal block of the Jacobian, c_1 to c_n of its polynomial z^n + c_1 z^(n−1) + ... + c_n."""
    workspace, blocks = simplify.workspace, []
    for number, stages in enumerate(strong_components(range(order), jacobian)):
        if len(stages) > _LARGEST_BLOCK:
            raise TooLarge(f"stability conditions are written out for up to {_LARGEST_BLOCK} coupled variables")
        if len(stages) == 1:
            blocks.append([-jacobian.get((stages[0], stages[0]), sympy.S.Zero)])
            continue
        stand_ins = {link: sympy.Dummy() if entry.args else entry for link, entry in jacobian.items()}
        ring, polynomial = characteristic_polynomial(stand_ins, stages, sympy.Dummy(), most=600)
        parts, back = ring.coefficients(polynomial), {stand_ins[link]: entry for link, entry in jacobian.items()}
        coefficients = []
        for place in range(1, len(stages) + 1):
            part = parts.get(len(stages) - place)
            value = (
                sympy.S.Zero
                if part is None
                else simplify(factored_polynomial(ring, part, lambda _: None).xreplace(back))
            )
            name = f"{workspace.letter('c', 'C')}_{place}{tag}" + f"_{number}" * any(len(block) > 1 for block in blocks)
            coefficients.append(workspace.define(name, value, above=24 if len(stages) == 2 else 6))
        blocks.append(coefficients)
    return blocks


def jury(coefficients: Sequence[Any], name: Callable[[str, Any], Any]) -> list[Margin]:
    """All roots lie inside the unit circle exactly when every margin is positive."""
    row = [sympy.S.One, *coefficients]
    margins = [Margin(sympy.Add(*row), "real"), Margin(sympy.Add(*row[::2]) - sympy.Add(*row[1::2]), "flip")]
    while len(row) > 2:  # Schur and Cohn's reduction, which lowers the degree by one.
        last, degree = row[-1], len(row) - 1
        margins.append(Margin(1 - last if len(coefficients) == 2 else 1 - last**2, "pair"))
        if degree == 2:
            break
        row = [sympy.S.One] + [
            name(f"{degree - 1}_{place}", (row[place] - last * row[-1 - place]) / (1 - last**2))
            for place in range(1, degree)
        ]
    return margins


def routh_hurwitz(coefficients: Sequence[Any], name: Callable[[str, Any], Any]) -> list[Margin]:
    """All roots have negative real parts exactly when every margin is positive: the first column of Routh's table."""
    upper, lower = [sympy.S.One, *coefficients[1::2]], list(coefficients[::2])
    margins = [Margin(coefficients[-1], "real")]
    for level in range(1, len(coefficients)):
        margins.append(Margin(lower[0], "pair"))
        if lower[0] == 0:
            break
        padded = [*lower, sympy.S.Zero]
        upper, lower = (
            lower,
            [
                name(f"{level}_{place}", upper[place] - upper[0] * padded[place] / lower[0])
                for place in range(1, len(upper))
            ],
        )
    return margins
