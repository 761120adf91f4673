"""The author's notation: what each key of a model's [notation] names, and that no two symbols clash."""

from __future__ import annotations

import re
from collections.abc import Callable

import sympy

from symbolic.engine.register import find_quantity, quantity_names, spellings
from symbolic.engine.request import Request
from symbolic.engine.request_reading import read_request
from symbolic.errors import InputError, located, quoted, suggestion
from symbolic.models.model import Model
from symbolic.notation.names import IDENTIFIER, LETTER_COMMANDS, default_latex, name_key
from symbolic.notation.printing import Notation
from symbolic.notation.symbols import braced, shape_of
from symbolic.prose.latex_text import to_latex
from symbolic.prose.text import Math, Side

# Symbols of every life cycle's derivation that are no quantity.
_LETTERS = {"survival": "U", "reproduction": "F", "identity": "I", "population": "n"}


def _own(model: Model) -> dict[str, sympy.Symbol]:
    symbols = (*(parameter.symbol for parameter in model.parameters), *model.definitions, *model.variables)
    return {symbol.name: symbol for symbol in symbols}


def _meaning(key: str, model: Model) -> Request | str:
    """A quantity, or the LaTeX of one of the derivation's own symbols."""
    head = re.split(r"[(\[]", key)[0].strip()
    if key in _LETTERS:
        return _LETTERS[key]
    if find_quantity(spellings().get(head, head), model):
        return read_request(key, model)
    base = name_key(key).base
    if IDENTIFIER.fullmatch(key) and (len(base) == 1 or base in LETTER_COMMANDS):
        return default_latex(key)
    known = [*quantity_names(), *_LETTERS, *_own(model)]
    raise InputError(f"this is no quantity, no name of the model and no single letter.{suggestion(key, known)}")


def _meanings(model: Model) -> dict[str, Request | str]:
    found = {}
    for key in model.author_symbols:
        if key not in _own(model):
            with located(f"[notation] {quoted(key)}"):
                found[key] = _meaning(key, model)
    return found


def authors_symbols(model: Model) -> dict[Request, str]:
    """The author's LaTeX for each quantity that has one."""
    meanings = _meanings(model).items()
    return {meaning: model.author_symbols[key] for key, meaning in meanings if isinstance(meaning, Request)}


def adopt_symbols(model: Model, notation: Notation, label_of: Callable[[Request], Side | None]) -> None:
    """Make a model's notation print as its author writes. A quantity that the model does not have is passed over."""
    notation.index_by(model.labels)
    own = _own(model)
    if model.is_linear:  # Its stages never stand in a formula.
        notation.style.taken -= {shape_of(braced(notation.forms[symbol])) for symbol in model.variables}
        stages = set(model.variables)
        own = {name: symbol for name, symbol in own.items() if symbol not in stages}
    if not model.author_symbols:
        return
    notation.renamed = {symbol for name, symbol in own.items() if name in model.author_symbols}
    _refuse_clashes(model, own)
    labels: dict[str, Side] = {}
    for key, meaning in _meanings(model).items():
        with located(f"[notation] {quoted(key)}"):
            label = Math(meaning) if isinstance(meaning, str) else label_of(meaning)
        if label is not None:
            labels[key] = label
    usual = {key: to_latex(label, notation) for key, label in labels.items()}
    for key, latex in usual.items():
        if (other := next(one for one in usual if usual[one] == latex)) != key:
            raise InputError(f"[notation]: {quoted(other)} and {quoted(key)} both give a symbol for {latex}.")
        if shape := shape_of(latex):
            notation.style.shapes[shape] = braced(model.author_symbols[key])
    phrases = {key: to_latex(label, notation) for key, label in labels.items() if not shape_of(usual[key])}
    notation.style.phrases = {latex: braced(model.author_symbols[key]) for key, latex in phrases.items()}


def _refuse_clashes(model: Model, own: dict[str, sympy.Symbol]) -> None:
    typed = {parameter.name: parameter.latex for parameter in model.parameters}
    holders = {
        braced(typed.get(name) or default_latex(name)): f"the model's {quoted(name)}"
        for name in own
        if name not in model.author_symbols
    }
    for key, latex in model.author_symbols.items():
        if holder := holders.get(braced(latex)):
            raise InputError(f"[notation]: {latex} would stand for both {quoted(key)} and {holder}.")
        holders[braced(latex)] = quoted(key)
