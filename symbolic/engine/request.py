"""A quantity with its arguments, and how it is spelled."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple, Self, TypeAlias

import sympy

from symbolic.errors import InputError, quoted, suggestion
from symbolic.notation.types import Expression

Argument: TypeAlias = Expression  # Or a whole number, a Place, a Request or a Combination, as its sort says.


class Request(NamedTuple):
    """A quantity by name, with its arguments, its options and any entry, as in `power(7)[5,1]`."""

    name: str
    arguments: tuple[Argument, ...] = ()
    options: tuple[tuple[str, Argument], ...] = ()
    entry: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.arguments and isinstance(self.arguments[0], Combination):
            return self.arguments[0].text
        parts = [*map(_spelled, self.arguments), *(f"{key}={_spelled(value)}" for key, value in self.options)]
        call = f"{self.name}({', '.join(parts)})" if parts else self.name
        return f"{call}[{','.join(self.entry)}]" if self.entry else call


class Combination(NamedTuple):
    """A formula of quantities, as typed and as read. Each of `parts` is a symbol of it, and what that stands for."""

    text: str
    expression: Expression
    parts: tuple[tuple[sympy.Symbol, Request], ...]


class Place(int):
    """A stage or an environment: its number from 1, which prints as its name."""

    name: str

    def __new__(cls, number: int, name: str = "") -> Self:
        """The place with this number and name."""
        place = super().__new__(cls, number)
        place.name = name
        return place

    @property
    def spelled(self) -> str:
        """The place as it is typed in a request."""
        if re.fullmatch(r"[^\W\d]\w*(?:\[\d+\])?", self.name):
            return self.name
        return str(int(self)) if '"' in self.name or not self.name else f'"{self.name}"'


def _spelled(argument: Argument) -> str:
    if isinstance(argument, Place):
        return argument.spelled
    if isinstance(argument, sympy.MatrixBase):
        return str(argument.tolist())
    return str(list(argument) if isinstance(argument, sympy.Tuple) else argument)


def position(text: str, names: Sequence[str], size: int | None = None) -> int:
    """The place, from 0, of an entry given by its name or by its number from 1."""
    size = len(names) if size is None else size
    name = text.strip('"')
    if re.fullmatch(r"[0-9]{1,9}", text):
        if name in names and names.index(name) != int(text) - 1:
            if 1 <= int(text) <= size:
                raise InputError(f'{text} is both a position and a name. Write "{text}" in quotes for the name.')
            return names.index(name)
        if not 1 <= int(text) <= size:
            raise InputError(f"index {text} is out of range: entries count from 1 to {size}.")
        return int(text) - 1
    if name not in names:
        raise InputError(f"no entry is called {quoted(name)}.{suggestion(name, names)}")
    return names.index(name)
