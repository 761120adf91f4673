"""Numbers and anchors for a document's tables, figures and equations. Every format counts alike."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from enum import Enum
from typing import NamedTuple

from symbolic.prose.blocks import Block, Equations, Graph, Heading, Picture, Table
from symbolic.prose.citations import Citation, Method
from symbolic.prose.text import Code, Math, Reference, Text


class Sort(Enum):
    """The word for it, and how its LaTeX label begins."""

    SECTION = ("Section", "sec")
    TABLE = ("Table", "tab")
    FIGURE = ("Figure", "fig")
    EQUATION = ("Equation", "eq")


_SORTS = {Heading: Sort.SECTION, Table: Sort.TABLE, Graph: Sort.FIGURE, Picture: Sort.FIGURE, Equations: Sort.EQUATION}


class Target(NamedTuple):
    """A numbered block. `name` is unique among those of its sort, and fit for a label."""

    sort: Sort
    number: int
    name: str

    @property
    def anchor(self) -> str:
        """The label or anchor by which it is referred to."""
        return f"{self.sort.value[1]}-{self.name}"

    @property
    def figures(self) -> str:
        """Its number as it is printed, in brackets for an equation."""
        return f"({self.number})" if self.sort is Sort.EQUATION else str(self.number)

    @property
    def title(self) -> str:
        """Its sort and number, such as "Table 2"."""
        return f"{self.sort.value[0]} {self.figures}"


class Link(NamedTuple):
    """A reference, with the word that stands before its number, if any."""

    word: str
    target: Target

    @property
    def words(self) -> str:
        """The text of the link."""
        return f"{self.word} {self.target.figures}".lstrip()


class Numbering:
    """The number and anchor of each block of a document that has a key."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self._by_block: dict[int, Target] = {}
        self._by_key: dict[tuple[bool, str], Target] = {}
        counts: Counter[Sort] = Counter()
        names: Counter[tuple[Sort, str]] = Counter()
        for block in blocks:
            if isinstance(block, Heading | Table | Graph | Picture | Equations) and block.key:
                sort, name = _SORTS[type(block)], slug(block.key) or "x"
                counts[sort] += 1
                while names[sort, name]:
                    names[sort, name] += 1
                    name = f"{name}-{names[sort, name]}"
                names[sort, name] = 1
                self._by_block[id(block)] = target = Target(sort, counts[sort], name)
                if sort is not Sort.SECTION:
                    self._by_key.setdefault((sort is Sort.EQUATION, block.key), target)

    def __getitem__(self, block: Block) -> Target:
        return self._by_block[id(block)]

    def linked(self, text: Text) -> Iterator[str | Math | Code | Citation | Link]:
        """The parts of a text that print, with each reference resolved."""
        before = None
        for part in text:
            if isinstance(part, Reference):
                target = None if part.bare else self._by_key.get((False, part.key))
                target = target or self._by_key[True, part.key]
                word = "" if part.bare else target.sort.value[0]
                opens = before is None or (isinstance(before, str) and before.rstrip().endswith("."))
                yield Link(word.lower() if target.sort is Sort.EQUATION and not opens else word, target)
            elif not isinstance(part, Method):
                yield part
            if not isinstance(part, str) or part.strip():
                before = part


def slug(text: str) -> str:
    """The text in letters, digits and hyphens, for a label or an anchor.

    >>> slug("threshold(p_3')")
    'threshold-p-3p'
    """
    return re.sub(r"[^A-Za-z0-9]+", "-", text.replace("'", "p")).strip("-")


def comment_text(command: str) -> str:
    """A command on one line, with nothing in it that could end a comment or start markup."""
    line = "".join(character if character.isprintable() else " " for character in command)
    return "To print what is left out: " + line.replace("^^", "^ ^").replace("<", "&lt;").replace(">", "&gt;")
