"""Sentences and inline mathematics as plain data."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import sympy

from symbolic.notation.types import Expression, Value
from symbolic.prose.citations import Citation, Method


@dataclass(frozen=True)
class Literal:
    """Mathematics written by the toolkit itself, in both notations."""

    plain: str
    latex: str


@dataclass(frozen=True)
class Number:
    """A number to print, perhaps to other digits than the document's."""

    value: Value
    digits: int | None = None


@dataclass(frozen=True)
class Math:
    """The toolkit's own LaTeX, with a literal, number, sympy expression or other Math in place of each #.

    It has a `meaning` at the place where it introduces a symbol.
    """

    template: str
    parts: tuple[Side, ...] = ()
    meaning: str = ""


@dataclass(frozen=True)
class Code:
    """Text that is set as code."""

    text: str


@dataclass(frozen=True)
class Reference:
    """The number of the table, figure or else the display with this key. A `bare` one is a display's, as (3)."""

    key: str
    bare: bool = False


Side: TypeAlias = Expression | Math | Number | Literal  # Anything that can stand on one side of an equation.
Part: TypeAlias = str | Math | Code | Reference | Method | Citation  # A string is printed letter for letter.
Text: TypeAlias = tuple[Part, ...]
Piece: TypeAlias = Text | Part | Side | Value | None  # What a sentence or a table's cell can be made from.


def as_part(value: Side | Value) -> Side:
    """A value as a side of an equation."""
    return value if isinstance(value, sympy.Basic | Literal | Number | Math) else Number(value)


def math(template: str, *arguments: Side | Value) -> Math:
    """Mathematics from a LaTeX template, in which each # stands for the next argument."""
    assert template.count("#") == len(arguments), template
    return Math(template, tuple(map(as_part, arguments)))


def introduced(symbol: Math | sympy.Basic | str, meaning: str) -> Math:
    """A symbol, at the place where the words around it say what it stands for. A string is LaTeX.

    `meaning` is not printed. It tells symbols apart, so it is the same wherever one thing is meant.
    """
    whole = symbol if isinstance(symbol, Math) else math(symbol) if isinstance(symbol, str) else math("#", symbol)
    return Math(whole.template, whole.parts, meaning)


def say(template: str, *arguments: Piece) -> Text:
    """Prose with $mathematics$ and an argument in place of each #. Users' text may only enter as an argument."""
    remaining = list(arguments)
    text: list[Part] = []
    for position, piece in enumerate(template.split("$")):
        own, remaining = remaining[: piece.count("#")], remaining[piece.count("#") :]
        if position % 2:
            text.append(math(piece, *own))
            continue
        first, *others = piece.split("#")
        text.append(first)
        for argument, words in zip(own, others, strict=True):
            text += [*as_text(argument), words]
    assert not remaining, template
    return tuple(part for part in text if not isinstance(part, str) or part)


def as_text(value: Piece) -> Text:
    """Any piece of a sentence as text. Truth values become yes and no."""
    if type(value) is tuple:
        return value
    if isinstance(value, bool):
        return ("yes" if value else "no",)
    if isinstance(value, str | int):
        return (str(value),)
    if value is None:
        return ("none",)
    return (value,) if isinstance(value, Math | Code | Reference | Method) else (math("#", value),)


def listing(items: Iterable[Piece], last: str = " and ", most: int = 12) -> Text:
    """a, b and c."""
    texts = [as_text(item) for item in items]
    if len(texts) > most:
        texts = [*texts[: most - 1], (f"{len(texts) - most + 1} others",)]
    joints = [*[", "] * (len(texts) - 2), last, ""] if len(texts) > 1 else [""] * len(texts)
    return tuple(part for text, joint in zip(texts, joints, strict=True) for part in (*text, joint) if part != "")


def sentences(text: Text) -> list[Text]:
    """The text cut after each full stop.

    >>> sentences(say("One. Two $x$."))[0]
    ('One. ',)
    """
    found: list[list[Part]] = [[]]
    for part in text:
        first, *others = re.split(r"(?<=\. )", part) if isinstance(part, str) else [part]
        found[-1].append(first)
        found += [[other] for other in others]
    return [kept for sentence in found if (kept := tuple(part for part in sentence if part != ""))]


def counted(number: int, noun: str, plural: str = "") -> str:
    """A count with its noun, such as "two steps" or "12 stages"."""
    words = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
    return f"{words[number] if number < 10 else f'{number:,}'} {noun if number == 1 else plural or noun + 's'}"
