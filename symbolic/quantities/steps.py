"""The plain data that derivation steps are made of. Writers turn it into pages."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy


@dataclass(frozen=True)
class Literal:
    """Mathematics written by the toolkit itself, in both notations."""

    plain: str
    latex: str


@dataclass(frozen=True)
class Number:
    value: Any
    digits: int | None = None


@dataclass(frozen=True)
class Math:
    """The toolkit's own LaTeX, with a literal, number, sympy expression or other Math in place of each #."""

    template: str
    parts: tuple[Any, ...] = ()


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Reference:
    """The number of the table or figure with this key."""

    key: str


Text = tuple[Any, ...]  # Of str, which is printed letter for letter, Math, Code and Reference.


def _part(value: Any) -> Any:
    return value if isinstance(value, sympy.Basic | Literal | Number | Math) else Number(value)


def math(template: str, *arguments: Any) -> Math:
    assert template.count("#") == len(arguments), template
    return Math(template, tuple(map(_part, arguments)))


def say(template: str, *arguments: Any) -> Text:
    """Prose with $mathematics$ and an argument in place of each #. Users' text may only enter as an argument."""
    remaining = list(arguments)
    text: list[Any] = []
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


def as_text(value: Any) -> Text:
    if type(value) is tuple:
        return value
    if isinstance(value, bool):
        return ("yes" if value else "no",)
    if isinstance(value, str | int):
        return (str(value),)
    if value is None:
        return ("none",)
    return (value,) if isinstance(value, Math | Code | Reference) else (math("#", value),)


def listing(items: Iterable[Any], last: str = " and ", most: int = 12) -> Text:
    """a, b and c."""
    texts = [as_text(item) for item in items]
    if len(texts) > most:
        texts = [*texts[: most - 1], (f"{len(texts) - most + 1} others",)]
    joints = [", "] * (len(texts) - 2) + [last] * (len(texts) > 1) + [""]
    return tuple(part for text, joint in zip(texts, joints) for part in (*text, joint) if part != "")


def counted(number: int, noun: str, plural: str = "") -> str:
    words = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
    return f"{words[number] if number < 10 else f'{number:,}'} {noun if number == 1 else plural or noun + 's'}"


@dataclass(frozen=True)
class Heading:
    title: str
    key: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: Text


def paragraph(template: str, *arguments: Any) -> Paragraph:
    return Paragraph(say(template, *arguments))


@dataclass(frozen=True)
class Equations:
    """Displayed lines. The sides of a line are equal; a line of one side may be any relation."""

    lines: tuple[tuple[Any, ...], ...]
    key: str = ""
    end: str = "."


def display(*sides: Any, key: str = "", end: str = ".") -> Equations:
    """One displayed line. Sides that are None, or repeat the one before, are left out."""
    return equations([sides], key=key, end=end)


def equations(lines: Iterable[Sequence[Any]], key: str = "", end: str = ".") -> Equations:
    kept = []
    for line in lines:
        sides: list[Any] = []
        for side in line:
            for part in side.args if isinstance(side, sympy.Eq) else [] if side is None else [_part(side)]:
                if not sides or not (part == sides[-1] or _restates(part, sides[-1])):
                    sides.append(part)
        kept.append(tuple(sides))
    return Equations(tuple(kept), key, end)


def _restates(side: Any, before: Any) -> bool:
    """A value that follows the whole number or short decimal that it equals."""
    return (
        isinstance(side, Number) and isinstance(before, sympy.Rational) and 10**6 % before.q == 0 and before.p < 10**6
    )


@dataclass(frozen=True)
class Table:
    """`align` has l or r for each column."""

    caption: Text
    header: tuple[Text, ...]
    rows: tuple[tuple[Text, ...], ...]
    align: str
    key: str


def table(caption: Text | str, header: Sequence[Any], rows: Iterable[Sequence[Any]], align: str, key: str) -> Table:
    """Columns that are empty throughout are left out."""
    cells = [list(row) for row in rows]
    used = [column for column in range(len(header)) if any(row[column] not in (None, "") for row in cells)]
    return Table(
        as_text(caption),
        tuple(as_text(header[column]) for column in used),
        tuple(tuple(as_text(row[column]) for column in used) for row in cells),
        "".join(align[column] for column in used),
        key,
    )


@dataclass(frozen=True)
class Graph:
    """A life-cycle graph. Each edge is (source, target, rate, kind)."""

    caption: Text
    stages: tuple[str, ...]
    edges: tuple[tuple[int, int, Any, str], ...]
    key: str = "graph"


@dataclass(frozen=True)
class Command:
    """Points the reader to the quantities that print what was left out."""

    text: Text
    quantities: tuple[str, ...]


@dataclass(frozen=True)
class Series:
    """`style` is line, thin, dashed, points, open_points, crosses, dots, bars, band, arrows or heat.

    For a band, y holds the lows and then the highs.
    """

    style: str
    x: Sequence[Any]
    y: Sequence[Any]
    label: Text = ()
    z: Sequence[Any] = ()


@dataclass(frozen=True)
class Plot:
    x_label: Text
    y_label: Text
    series: tuple[Series, ...]
    logarithmic: bool = False
    square: bool = False


@dataclass(frozen=True)
class Figure:
    """`draw` gives the caption and the plot. It is called only if the output has figures."""

    draw: Callable[[], tuple[Text, Plot]]
    key: str


@dataclass(frozen=True)
class Picture:
    """A figure once it has been drawn. `file` is its name beside the document."""

    caption: Text
    content: bytes
    file: str
    key: str
