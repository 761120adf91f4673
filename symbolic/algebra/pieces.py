"""Formulas with corners (min, max, abs and steps), split into the smooth pieces that they are made of."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy

from symbolic.errors import TooLarge
from symbolic.notation.types import Expression

CORNERS = (sympy.Min, sympy.Max, sympy.Abs, sympy.Heaviside, sympy.sign)
_MOST_PIECES = 32  # Each corner doubles the pieces, and each piece is solved on its own.


class Piece(NamedTuple):
    """The formulas take this form where no guard is negative."""

    formulas: tuple[Expression, ...]
    guards: tuple[Expression, ...] = ()


def pieces(formulas: Sequence[Expression], variables: Sequence[sympy.Symbol]) -> list[Piece]:
    """A corner that holds none of the variables is left whole.

    >>> x, K = sympy.symbols("x K")
    >>> sorted(str(piece) for piece in pieces([sympy.Min(x, K)], [x]))
    ['Piece(formulas=(K,), guards=(-K + x,))', 'Piece(formulas=(x,), guards=(K - x,))']
    """
    found, pending = [], [Piece(tuple(formulas))]
    while pending:
        piece = pending.pop(0)
        parts = sympy.postorder_traversal(sympy.Tuple(*piece.formulas))
        corner = next((part for part in parts if isinstance(part, CORNERS) and part.has(*variables)), None)
        if corner is None:
            found.append(piece)
            continue
        pending += [
            Piece(
                tuple(one.xreplace({corner: form}) for one in piece.formulas),
                (*piece.guards, *(_cleared(guard, variables) for guard in guards)),
            )
            for form, guards in _forms(corner)
        ]
        if len(found) + len(pending) > _MOST_PIECES:
            raise TooLarge(f"rules with corners are solved for up to {_MOST_PIECES} pieces")
    return found


def _cleared(guard: Expression, variables: Sequence[sympy.Symbol]) -> Expression:
    """Times any variable that it divides by, so that it has a value at 0."""
    terms = sympy.Add.make_args(guard)
    for variable in variables:
        lowest = min(power if (power := term.as_coeff_exponent(variable)[1]).is_Rational else 0 for term in terms)
        terms = [term * variable ** max(-lowest, 0) for term in terms]
    return sympy.Add(*terms)


def _forms(corner: Expression) -> Iterator[tuple[Expression, list[Expression]]]:
    if isinstance(corner, sympy.Min | sympy.Max):
        turn = 1 if isinstance(corner, sympy.Max) else -1
        for form in corner.args:
            yield form, [turn * (form - other) for other in corner.args if other != form]
        return
    inner, one = corner.args[0], sympy.S.One
    above, below = {sympy.Abs: (inner, -inner), sympy.Heaviside: (one, 0 * one), sympy.sign: (one, -one)}[corner.func]
    yield above, [inner]
    yield below, [-inner]
