"""The equations of an equilibrium on each face: with some variables absent, and all the others positive."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import NamedTuple

import sympy

from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.zeros import has_value, value_at
from symbolic.models.faces import Face, closed_faces, every_subset
from symbolic.notation.types import Expression

_MOST_TRIED = 8  # Variables of which every subset is tried, if some can turn negative.


class OnFace(NamedTuple):
    """The equations on one face. `changes` has what must be 0 there, by the variable whose rule it comes from."""

    present: tuple[sympy.Symbol, ...]
    changes: dict[sympy.Symbol, Expression]


def faces_of(
    changes: Mapping[sympy.Symbol, Expression], simplify: Simplifier, conserved: Mapping[sympy.Symbol, Expression] = {}
) -> tuple[list[OnFace], bool]:
    """The faces that can hold an equilibrium, and whether they are surely all.

    `conserved` has, for some variables, what must be 0 in place of their changes because a total is fixed.
    """
    variables = list(changes)

    @functools.cache
    def without(variable: sympy.Symbol, absent: frozenset[sympy.Symbol]) -> Expression | None:
        change, zeros = changes[variable], dict.fromkeys(absent, sympy.S.Zero)
        if not change.is_rational_function(*absent):
            return value_at(change, zeros, simplify)
        return value if has_value(value := change.xreplace(zeros)) else None

    def change_on(face: Face, place: int) -> Expression | None:
        """An absent variable whose rule has only a limit there is taken to stay absent, which is confirmed later."""
        absent = {one for other, one in enumerate(variables) if other not in face} & symbols[place]
        value = without(variables[place], frozenset(absent)) if absent else changes[variables[place]]
        return sympy.S.Zero if value is None and place not in face else value

    def on_face(face: Face) -> OnFace | None:
        own = {}
        for place, variable in enumerate(variables):
            if (value := change_on(face, place)) is None or (place not in face and simplify.sign(value)):
                return None
            own[variable] = value
        zeros = {one: sympy.S.Zero for place, one in enumerate(variables) if place not in face}
        own |= {variable: surplus.xreplace(zeros) for variable, surplus in conserved.items()}
        present = tuple(one for one in variables if one not in zeros)
        return OnFace(present, {one: change for one, change in own.items() if change != 0})

    count, symbols = len(variables), [change.free_symbols for change in changes.values()]
    whole = Face(range(count))
    is_kept_up = all(simplify.sign(change_on(whole - {place}, place)) in (0, 1) for place in whole)
    faces: list[Face] | None = every_subset(count) if count <= _MOST_TRIED and not is_kept_up else None
    is_whole = faces is not None or is_kept_up
    faces = faces or closed_faces(count, lambda face: (one for one in whole - face if change_on(face, one) != 0))
    return list(filter(None, map(on_face, faces or [whole]))), is_whole and faces is not None
