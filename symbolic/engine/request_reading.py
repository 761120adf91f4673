"""A quantity as users type it: `sensitivity(f, of=R0)`, `power(7)[5,1]`, `ln(2)/ln(lambda)`."""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence

import sympy

from symbolic import limits
from symbolic.engine.register import Trait, find_quantity, quantity_names, spellings
from symbolic.engine.request import Argument, Combination, Place, Request, position
from symbolic.errors import InputError, quoted, suggestion
from symbolic.models.model import Model
from symbolic.notation.characters import normalise
from symbolic.notation.reading import read_expression, read_formula

_COMBINED = "combination"  # The quantity that a formula of quantities is short for.
_NAME = re.compile(r"R_\{0\}|\\?[^\W\d](?:\w|\\_)*'*")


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


def _unspelled(word: str) -> str:
    return spellings().get(normalise(word), word.replace("\\_", "_"))


def _past_brackets(text: str, start: int) -> int:
    """The end of the arguments and the index, if any, that follow a name."""
    for opener in "([":
        rest = text[start:].lstrip()
        if rest.startswith(opener):
            depth = 0
            for mark in re.finditer(r'"[^"]*"|[\[\]()]', rest):
                depth += (mark[0] in ("(", "[")) - (mark[0] in (")", "]"))
                if depth == 0:
                    start = len(text) - len(rest) + mark.end()
                    break
            else:
                return len(text)
    return start


def _is_models(name: str, model: Model) -> bool:
    """Whether it names a parameter or a definition."""
    found = model.vocabulary().find(normalise(name))
    return found is not None and sympy.Symbol(found) not in model.variables


def read_result(text: str, model: Model, depth: int = 0) -> Request:
    """One quantity, or a formula of quantities and parameters."""
    text = text.strip()
    head = _NAME.match(text)
    is_call = head is not None and _past_brackets(text, head.end()) == len(text)
    if not text or len(text) > limits.FORMULA_CHARACTERS:
        return read_request(text, model, depth)
    if head and is_call and find_quantity(_unspelled(head[0]), model):
        return read_request(text, model, depth)
    if head and head.end() == len(text) and not _is_models(text, model):
        return read_request(text, model, depth)
    return Request(_COMBINED, (_combination(text, model, depth),))


def _combination(text: str, model: Model, depth: int) -> Combination:
    """A name that is both a parameter and a quantity is the parameter here, unless brackets follow it."""
    vocabulary = model.vocabulary()
    parts: dict[Request, sympy.Symbol] = {}
    rewritten, start, unknown = "", 0, []
    while name := _NAME.search(text, start):
        end = _past_brackets(text, name.end())
        is_parameter = end == name.end() and _is_models(name[0], model)
        if is_parameter or not find_quantity(_unspelled(name[0]), model):
            unknown += [] if is_parameter else [name[0]]
            rewritten, start = rewritten + text[start : name.end()], name.end()
            continue
        request = read_request(text[name.start() : end], model, depth)
        symbol = parts.setdefault(request, sympy.Symbol(f"quantity{len(parts)}quantity"))
        vocabulary.add(symbol.name)
        rewritten, start = f"{rewritten}{text[start : name.start()]} ({symbol.name})", end
    try:
        expression = read_expression(rewritten + text[start:], vocabulary)
    except InputError as error:
        for word in unknown:
            if len(word) > 4 and difflib.get_close_matches(word[:100], quantity_names(), n=1, cutoff=0.7):
                raise InputError(f"no quantity is called {quoted(word)}.{suggestion(word, quantity_names())}") from None
        message = re.sub(r",? at (?:character|position|column) \d+", "", str(error)) if parts else str(error)
        for request, symbol in parts.items():
            message = message.replace(f" ({symbol.name})", str(request)).replace(symbol.name, str(request))
        raise InputError(message) from None
    if moving := model.expand(expression).free_symbols & set(model.variables):
        raise InputError(f"{min(map(str, moving))} changes with time. Ask for a quantity, such as its equilibrium.")
    if not expression.free_symbols and not parts:
        raise InputError("it names no quantity and no parameter.")
    return Combination(" ".join(text.split()), expression, tuple((symbol, one) for one, symbol in parts.items()))


def read_request(text: str, model: Model, depth: int = 0) -> Request:
    """The request that a text spells, with each argument read as its sort."""
    if depth > 2 or len(text) > limits.FORMULA_CHARACTERS:
        raise InputError("the quantity is too long, or of= is nested more than twice.")
    head = re.match(r"\s*([^\s(\[]*)\s*", text)
    assert head
    name = _unspelled(head[1])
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
    options = {key: value for key, value in options.items() if not _goes_without_saying(value, model)}
    return Request(name, tuple(arguments), tuple(sorted(options.items())), tuple(index))


def _goes_without_saying(option: object, model: Model) -> bool:
    """The growth rate of a linear life cycle is the subject of a quantity that is given none."""
    if not isinstance(option, Request) or option != Request(option.name) or not model.is_linear:
        return False
    found = find_quantity(option.name, model)
    return found is not None and Trait.GROWTH_RATE in found.traits


def _place(text: str, names: Sequence[str]) -> Place:
    found = position(text, names)
    return Place(found + 1, names[found])


def _argument(kind: str, text: str, model: Model, depth: int) -> Argument:
    if kind == "parameter":
        return model.parameter(normalise(text)).symbol
    if kind == "quantity":
        return read_result(text, model, depth + 1)
    if kind == "environment":
        return _place(text, model.environments.names) if model.environments else 1
    if kind == "stage":
        return _place(text, model.labels)
    if kind == "formula":
        return _combination(text, model, depth)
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
