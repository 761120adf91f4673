"""One result as the pieces that a sentence can hold. A piece that it does not have is an error, and never a blank."""

from __future__ import annotations

import re
from enum import StrEnum

import sympy

from symbolic.engine.outcome import Status
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.errors import InputError, SymbolicError, quoted
from symbolic.prose.text import Number, Text, as_text, listing, math, say


class FailedCheck(SymbolicError):
    """A result was asked for that did not pass its check."""


class Missing(InputError):
    """A result does not have the piece that was asked for."""


class Piece(StrEnum):
    """The pieces of a result. Each is the end of a macro's name, after \\sym."""

    VALUE = "value"
    FORMULA = "formula"
    SYMBOL = "symbol"
    INTERVAL = "interval"
    WHERE = "where"
    PROVIDED = "provided"


def checked(study: Study, key: str) -> Result:
    """A parameter that shares its name with a quantity of other kinds of model is the parameter."""
    result = study.result(key)
    if result.derived is None and any(parameter.name == key.strip() for parameter in study.model.parameters):
        result = study.result(f"({key})")
    if not result.check.holds:
        raise FailedCheck(f"{quoted(key)} did not pass its check: {result.check.detail}.")
    if result.check.status is Status.UNDEFINED:
        raise Missing(f"{quoted(key)} has no value, because {result.reason}.")
    return result


def conditions(result: Result) -> list[sympy.Basic]:
    """The definitions and equations of the names in a formula that are not the model's own."""
    own = result.study.workspace.own
    defined = [sympy.Eq(symbol, body, evaluate=False) for symbol, body in result.definitions if symbol not in own]
    return [*defined, *result.equations]


def piece_of(result: Result, piece: Piece, digits: int = 6) -> Text:
    """One piece of a result as text. Raises Missing if the result has none."""
    if not isinstance(digits, int) or not 1 <= digits <= 45:
        raise InputError("a value in a sentence has 1 to 45 digits.")
    name = quoted(result.name)
    match piece:
        case Piece.VALUE if result.value is None:
            raise Missing(f"{name} has no value, because {result.reason or 'it is a function'}.")
        case Piece.VALUE if isinstance(result.value, bool | str):
            return as_text(result.value)
        case Piece.VALUE:
            return as_text(Number(result.value, result.meaningful_digits(digits)))
        case Piece.FORMULA if result.shown is not None:
            return as_text(result.shown)
        case Piece.SYMBOL if result.label is not None:
            return (math("#", result.label),)
        case Piece.INTERVAL if result.interval is not None:
            return as_text(Number(result.interval, 2))
        case Piece.WHERE if conditions(result):
            return listing(conditions(result), most=10_000)
        case Piece.PROVIDED if result.provisos:
            return listing((say("#", hypothesis.text) for hypothesis in result.provisos), " and that ")
    lacking = {Piece.WHERE: "names to define", Piece.PROVIDED: "hypothesis"}.get(piece, piece.value)
    raise Missing(f"{name} has no {lacking}.")


def bare_latex(latex: str) -> str:
    r"""The same LaTeX in commands that it has without any package.

    >>> print(bare_latex(r"\begin{pmatrix} a & \text{b} \\ 1 & 2 \end{pmatrix}"))
    \left(\begin{array}{cc} a & \textrm{b} \\ 1 & 2 \end{array}\right)
    """

    def array(matrix: re.Match[str]) -> str:
        columns = "c" * (1 + max(row.count(" & ") for row in matrix[1].split(r"\\")))
        return rf"\left(\begin{{array}}{{{columns}}}{matrix[1]}\end{{array}}\right)"

    return re.sub(r"\\begin\{pmatrix\}(.*?)\\end\{pmatrix\}", array, latex).replace(r"\text{", r"\textrm{")
