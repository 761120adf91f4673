"""A quantity as users type it: `sensitivity(f, of=R0)`, `power(7)[5,1]`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy

from symbolic import limits
from symbolic.errors import InputError, quoted, suggestion
from symbolic.models.model import Model
from symbolic.notation.reading import read_expression, read_formula
from symbolic.notation.tokens import normalise
from symbolic.quantities.definition import find_quantity, quantity_names

_SPELLINGS = {"λ": "lambda", r"\lambda": "lambda", "lambda_": "lambda", "R_0": "R0", "R_{0}": "R0"}


class Request(NamedTuple):
    name: str
    arguments: tuple[Any, ...] = ()
    options: tuple[tuple[str, Any], ...] = ()
    entry: tuple[str, ...] = ()

    def __str__(self) -> str:
        parts = [*map(_spelled, self.arguments), *(f"{key}={_spelled(value)}" for key, value in self.options)]
        return self.name + f"({', '.join(parts)})" * bool(parts) + f"[{','.join(self.entry)}]" * bool(self.entry)


def _spelled(argument: Any) -> str:
    return str(
        list(argument)
        if isinstance(argument, sympy.Tuple)
        else argument.tolist()
        if getattr(argument, "is_Matrix", False)
        else argument
    )


def split_outside_brackets(text: str, separator: str) -> list[str]:
    """Split at each match of a pattern that is in no bracket and no double quotes.

    >>> split_outside_brackets("a[1,2], f(b, c)", ",")
    ['a[1,2]', 'f(b, c)']
    """
    parts, depth, start = [], 0, 0
    for match in re.finditer(rf'"[^"]*"|(?P<cut>{separator})|\\.|[\[\](){{}}]', text):
        if match["cut"] is not None and depth == 0:
            parts.append(text[start : match.start()].strip())
            start = match.end()
        elif len(match[0]) == 1:
            depth += (match[0] in "([{") - (match[0] in ")]}")
    return [*parts, text[start:].strip()]


def _bracketed(text: str, opener: str) -> tuple[list[str], str]:
    """The comma-separated contents of the bracket that `text` starts with, and what follows it."""
    if not text.startswith(opener):
        return [], text
    closer = {"(": ")", "[": "]"}[opener]
    inside, *rest = split_outside_brackets(text[1:], re.escape(closer))
    if not rest:
        raise InputError(f"the bracket {opener} is not closed.")
    return [part for part in split_outside_brackets(inside, ",") if inside], closer.join(rest)


def read_request(text: str, model: Model, depth: int = 0) -> Request:
    if depth > 2 or len(text) > limits.FORMULA_CHARACTERS:
        raise InputError("the quantity is too long, or of= is nested more than twice.")
    head = re.match(r"\s*([^\s(\[]*)\s*", text)
    assert head
    name = _SPELLINGS.get(normalise(head[1]), head[1].replace("\\_", "_"))
    found = find_quantity(name, model)
    if found is None:
        raise InputError(f"no quantity is called {quoted(name)}.{suggestion(name, quantity_names())}")
    given, rest = _bracketed(text[head.end() :], "(")
    index, rest = _bracketed(rest, "[")
    if rest:
        raise InputError(f"{quoted(rest)} cannot follow {name}.")
    arguments, options = [], {}
    kinds = list(found.arguments)
    for part in given:
        if named := re.fullmatch(r"([a-z_]+)\s*=\s*(.*)", part, re.DOTALL):
            if named[1] not in found.options:
                raise InputError(f"{name} has no option {quoted(named[1])}. It is written {found.signature}.")
            options[named[1]] = _argument(found.options[named[1]], named[2], model, depth)
        elif kinds:
            kind = kinds[0] if kinds[0].endswith("*") else kinds.pop(0)
            arguments.append(_argument(kind.rstrip("?*"), part, model, depth))
        else:
            raise InputError(f"{name} has too many arguments. It is written {found.signature}.")
    if kinds and kinds[0][-1] not in "?*":
        raise InputError(f"{name} needs a {kinds[0]}. It is written {found.signature}.")
    if options.get("of") == Request("lambda") and getattr(model, "is_linear", False):
        del options["of"]
    return Request(name, tuple(arguments), tuple(sorted(options.items())), tuple(index))


def _argument(kind: str, text: str, model: Model, depth: int) -> Any:
    if kind == "parameter":
        return model.parameter(normalise(text)).symbol
    if kind == "quantity":
        return read_request(text, model, depth + 1)
    if kind == "environment":
        return position(text, model.environments.names) + 1 if model.environments else 1
    if kind == "vector":
        vector = read_formula(text, model.vocabulary())
        if not vector.is_Matrix or len(vector) != len(model.variables) or min(vector.shape) > 1:
            raise InputError(f"expected a list of {len(model.variables)} entries, one for each stage.")
        return sympy.Tuple(*vector)
    if kind == "variable":
        return model.variables[position(model.vocabulary().find(normalise(text)) or text, model.labels)]
    if kind == "matrix":
        matrix, size = read_formula(text, model.vocabulary()), len(model.variables)
        if not matrix.is_Matrix or matrix.shape != (size, size):
            raise InputError(f"expected a {size} by {size} matrix, such as [[0, -0.1], [0, 0]].")
        return matrix
    number = read_expression(text, model.vocabulary())
    if kind == "number" and number.is_Rational:
        return number
    if not isinstance(number, sympy.Integer) or (number < 0 and kind == "count"):
        wanted = {"number": "number", "count": "whole number, 0 or more"}.get(kind, "whole number")
        raise InputError(f"{quoted(text)} is not a {wanted}.")
    return int(number)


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


def follows_environments(request: Request, model: Model) -> bool:
    """Whether a quantity takes the model's environments into account."""
    found, of = find_quantity(request.name, model), dict(request.options).get("of")
    if of is not None:
        return follows_environments(of, model)
    if request.name in ("population", "total"):
        return bool(model.environments and model.environments.cycle)
    return bool(found and found.topic == "environments") or request.name.startswith("ergodic")
