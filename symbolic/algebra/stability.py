"""The Jury and Routh–Hurwitz conditions of a symbolic Jacobian."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import sympy

from symbolic.algebra.polynomial import characteristic_polynomial
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.tidy import factored_polynomial
from symbolic.errors import TooLarge
from symbolic.models.crossings import Crossing
from symbolic.models.graph import strong_components
from symbolic.notation.types import Entries, Expression

_LARGEST_BLOCK = 12  # The coefficients of a larger one would fill pages.


class Margin(NamedTuple):
    """Positive when stable."""

    expression: Expression
    crossing: Crossing


def block_coefficients(jacobian: Entries, order: int, simplify: Simplifier) -> list[list[Expression]]:
    """For each diagonal block of the Jacobian, c_1 to c_n of its polynomial z^n + c_1 z^(n−1) + ... + c_n."""
    blocks = []
    for stages in strong_components(range(order), jacobian):
        if len(stages) > _LARGEST_BLOCK:
            raise TooLarge(f"stability conditions are written out for up to {_LARGEST_BLOCK} coupled variables")
        if len(stages) == 1:
            blocks.append([-jacobian.get((stages[0], stages[0]), sympy.S.Zero)])
            continue
        stand_ins = {link: sympy.Dummy() if entry.args else entry for link, entry in jacobian.items()}
        ring, polynomial = characteristic_polynomial(stand_ins, stages, sympy.Dummy(), most=600)
        parts, back = ring.coefficients(polynomial), {stand_ins[link]: entry for link, entry in jacobian.items()}
        blocks.append(
            [
                simplify(factored_polynomial(ring, parts[power], lambda _: None).xreplace(back))
                if power in parts
                else sympy.S.Zero
                for power in reversed(range(len(stages)))
            ]
        )
    return blocks


def jury(coefficients: Sequence[Expression], name: Callable[[str, Expression], Expression]) -> list[Margin]:
    """Margins that are all positive exactly when a polynomial's roots lie inside the unit circle."""
    row = [sympy.S.One, *coefficients]
    margins = [
        Margin(sympy.Add(*row), Crossing.REAL),
        Margin(sympy.Add(*row[::2]) - sympy.Add(*row[1::2]), Crossing.FLIP),
    ]
    while len(row) > 2:  # Schur and Cohn's reduction, which lowers the degree by one.
        last, degree = row[-1], len(row) - 1
        margins.append(Margin(1 - last, Crossing.PAIR))
        if degree == 2:  # The first two margins then keep it above −1.
            break
        margins.append(Margin(1 + last, Crossing.PAIR))
        row = [sympy.S.One] + [
            name(f"{degree - 1}_{place}", (row[place] - last * row[-1 - place]) / (1 - last**2))
            for place in range(1, degree)
        ]
    return margins


def routh_hurwitz(coefficients: Sequence[Expression], name: Callable[[str, Expression], Expression]) -> list[Margin]:
    """The first column of Routh's table, which is positive exactly when every root has a negative real part."""
    upper, lower = [sympy.S.One, *coefficients[1::2]], list(coefficients[::2])
    margins = [Margin(coefficients[-1], Crossing.REAL)]
    for level in range(1, len(coefficients)):
        margins.append(Margin(lower[0], Crossing.PAIR))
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
