"""The plain data that derivation steps are made of. Writers turn it into pages."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy

from symbolic.notation.types import Expression, Value
from symbolic.prose.citations import Work
from symbolic.prose.plots import Plot
from symbolic.prose.text import Math, Number, Piece, Side, Text, as_part, as_text, say


@dataclass(frozen=True)
class Heading:
    """The title of a section, with the key by which it is referred to."""

    title: str
    key: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    """A paragraph of text and inline mathematics.

    `commands` print what it says is left out. They go in comments, and never in the text.

    One that `closes` a passage is not run together with the next.
    """

    text: Text
    commands: tuple[str, ...] = ()
    closes: bool = False


def paragraph(template: str, *arguments: Piece) -> Paragraph:
    """A paragraph from a template, in which each # stands for the next argument and $...$ is mathematics."""
    return Paragraph(say(template, *arguments))


@dataclass(frozen=True)
class Equations:
    """Displayed lines. The sides of a line are equal; a line of one side may be any relation."""

    lines: tuple[tuple[Side, ...], ...]
    key: str = ""
    end: str = "."


def display(*sides: Side | Value | None, key: str = "", end: str = ".") -> Equations:
    """One displayed line. Sides that are None, or repeat the one before, are left out."""
    return equations([sides], key=key, end=end)


def equations(lines: Iterable[Sequence[Side | Value | None]], key: str = "", end: str = ".") -> Equations:
    """A display with a chain of equal sides on each line. A side that is None or repeats the last is left out."""
    kept = []
    for line in lines:
        sides: list[Side] = []
        for side in line:
            for part in side.args if isinstance(side, sympy.Eq) else [] if side is None else [as_part(side)]:
                if not sides or not (sides[-1] in (part, Math("#", (part,))) or _restates(part, sides[-1])):
                    sides.append(part)
        kept.append(tuple(sides))
    return Equations(tuple(kept), key, end)


def _restates(side: Side, before: Side) -> bool:
    """A value that follows the whole number or short decimal that it equals."""
    return (
        isinstance(side, Number) and isinstance(before, sympy.Rational) and 10**6 % before.q == 0 and before.p < 10**6
    )


@dataclass(frozen=True)
class Table:
    """A table. `align` has l or r for each column."""

    caption: Text
    header: tuple[Text, ...]
    rows: tuple[tuple[Text, ...], ...]
    align: str
    key: str


def table(caption: Text | str, header: Sequence[Piece], rows: Iterable[Sequence[Piece]], align: str, key: str) -> Table:
    """Columns that are empty throughout are left out, and so are rows that hold nothing but their first cell."""
    cells = [list(row) for row in rows]
    cells = [row for row in cells if any(cell not in ("", ()) for cell in row[1:])] or cells
    used = [column for column in range(len(header)) if any(row[column] not in (None, "", ()) for row in cells)]
    return Table(
        as_text(caption),
        tuple(as_text(header[column]) for column in used),
        tuple(tuple(as_text(row[column]) for column in used) for row in cells),
        "".join(align[column] for column in used),
        key,
    )


class Arc(NamedTuple):
    """One arrow of a drawn life cycle."""

    source: int
    target: int
    rate: Side
    kind: str


@dataclass(frozen=True)
class Graph:
    """A life-cycle graph."""

    caption: Text
    stages: tuple[str, ...]
    edges: tuple[Arc, ...]
    key: str = "graph"


@dataclass(frozen=True)
class Command:
    """Says what was left out. A comment in the source gives the command that prints these quantities."""

    text: Text
    quantities: tuple[str, ...]


@dataclass(frozen=True)
class Figure:
    """A figure that is still to be drawn. `draw` gives the caption and the plot, if the output has figures."""

    draw: Callable[[], tuple[Text, Plot]]
    key: str


@dataclass(frozen=True)
class Picture:
    """A figure once it has been drawn. `file` is its name beside the document."""

    caption: Text
    content: bytes
    file: str
    key: str


@dataclass(frozen=True)
class Shows:
    """Prints nothing. It says that the blocks around it state these results, or assert what they found.

    Each is then checked, has its hypotheses stated, and is listed in the table of checks.
    """

    requests: tuple[str, ...]


@dataclass(frozen=True)
class Bibliography:
    """The list of works that are cited."""

    works: tuple[Work, ...]


Block = Heading | Paragraph | Equations | Table | Graph | Command | Figure | Picture | Shows | Bibliography


def contents_of(value: object) -> Iterator[Math | Number | Expression]:
    """Every piece of mathematics in some blocks or text, each before the pieces inside it."""
    if isinstance(value, sympy.Basic | Number):
        yield value
    elif isinstance(value, Math):
        yield value
        yield from contents_of(value.parts)
    elif isinstance(value, tuple):
        for part in value:
            yield from contents_of(part)
    elif isinstance(value, Paragraph | Equations | Table | Graph):
        yield from contents_of(tuple(vars(value).values()))


def expressions_in(value: object) -> Iterator[Expression]:
    """The sympy expressions anywhere in some blocks."""
    return (content for content in contents_of(value) if isinstance(content, sympy.Basic))
