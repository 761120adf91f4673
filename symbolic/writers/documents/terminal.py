"""A document for the terminal."""

from __future__ import annotations

import io
import shutil
import textwrap

import rich.box
import rich.console
import rich.table
import rich.text

from symbolic.derivation.document import Document
from symbolic.notation.printing import Notation
from symbolic.prose.blocks import Bibliography, Block, Equations, Heading, Paragraph, Table
from symbolic.prose.citations import Citation
from symbolic.prose.latex_text import matrix_cells
from symbolic.prose.plain_text import to_plain
from symbolic.prose.text import Code, Reference, Side, Text
from symbolic.writers.documents.numbering import Link, Numbering, Sort
from symbolic.writers.pictures.graphs import without_graphs
from symbolic.writers.results import printable


def terminal_text(text: Text, numbering: Numbering, notation: Notation, digits: int) -> str:
    """A sentence as printable text."""
    parts = []
    for part in numbering.linked(text):
        if isinstance(part, str):
            parts.append(part)
        elif isinstance(part, Code):
            parts.append(f"`{part.text}`")
        elif isinstance(part, Link):
            parts.append(part.words)
        elif isinstance(part, Citation):
            parts.append(f" ({'; '.join(work.short for work in part.works)})")
        else:
            parts.append(to_plain(part, notation, digits))
    return printable("".join(parts))


def write_terminal(document: Document, *, digits: int = 6, styled: bool = False) -> str:
    """A document as text for the terminal.

    On a `styled` screen, which nobody hands in, what is left out is followed by the command that prints it.
    """
    writer = _Writer(document, digits, styled)
    writer.console.print(printable(document.title), style="bold underline")
    for block in writer.blocks:
        writer.block(block)
    return "\n".join(line.rstrip() for line in writer.output.getvalue().split("\n"))


class _Writer:
    """Only the equations that a sentence refers to show their numbers."""

    def __init__(self, document: Document, digits: int, styled: bool) -> None:
        self.notation, self.digits, self.styled = document.notation, digits, styled
        self.width = min(shutil.get_terminal_size((100, 24)).columns, 110) if styled else 100
        self.output = io.StringIO()
        self.console = rich.console.Console(
            file=self.output, width=self.width, force_terminal=styled, markup=False, highlight=False, emoji=False
        )
        self.blocks = without_graphs(document.blocks)
        self.numbering = Numbering(self.blocks)
        parts = (part for one in self.blocks if isinstance(one, Paragraph) for part in self.numbering.linked(one.text))
        self.referred = {part.target for part in parts if isinstance(part, Link) and part.target.sort is Sort.EQUATION}

    def text(self, text: Text) -> str:
        return terminal_text(text, self.numbering, self.notation, self.digits)

    def filled(self, text: str, first: str = "", others: str = "") -> str:
        return textwrap.fill(
            text,
            self.width,
            initial_indent=first,
            subsequent_indent=others,
            break_long_words=False,
            break_on_hyphens=False,
        )

    def line(self, line: tuple[Side, ...]) -> str:
        sides = [to_plain(side, self.notation, self.digits) for side in line]
        if cells := matrix_cells(line[-1]):
            texts = [[to_plain(cell, self.notation, self.digits) for cell in row] for row in cells]
            sizes = [max(map(len, column)) for column in zip(*texts, strict=False)]
            if sum(sizes) + 2 * len(sizes) < self.width - 10:
                rows = ["      [ " + "  ".join(map(str.rjust, row, sizes)) + " ]" for row in texts]
                return "\n".join(
                    [self.filled(" = ".join(sides[:-1]) + " =", "    "), *rows] if len(sides) > 1 else rows
                )
        return self.filled(" = ".join(sides), "    ", "        ")

    def block(self, block: Block) -> None:
        write = self.console.print
        match block:
            case Heading(title, _, level):
                write(f"\n{title}\n{('=' if level == 1 else '-') * len(title)}", style="bold")
            case Paragraph(text, commands):
                write("\n" + self.filled(self.text(text)), soft_wrap=True)
                if self.styled:
                    for command in commands:
                        write(f"  $ {printable(command)}", style="dim", soft_wrap=True)
            case Equations(lines, key):
                is_numbered = key and self.numbering[block] in self.referred
                number = f"    {self.numbering[block].figures}" if is_numbered else ""
                write("\n" + "\n".join(map(self.line, lines)) + number, soft_wrap=True)
            case Table():
                self.table(block)
            case Bibliography(works):
                self.block(Heading("References", "", 1))
                for work in works:
                    write("\n" + self.filled(work.full, "", "    "), soft_wrap=True)

    def table(self, block: Table) -> None:
        columns = [
            place
            for place in range(len(block.header))
            if not any(isinstance(part, Reference) and part.bare for row in block.rows for part in row[place])
        ]
        grid = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False)
        for place in columns:
            title = rich.text.Text(self.text(block.header[place]))
            grid.add_column(title, justify="right" if block.align[place] == "r" else "left", overflow="fold")
        for row in block.rows:
            grid.add_row(*(rich.text.Text(self.text(row[place])) for place in columns))
        self.console.print(f"\n{self.numbering[block].title}: {self.text(block.caption)}", style="italic")
        self.console.print(grid)
