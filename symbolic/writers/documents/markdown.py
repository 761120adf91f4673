"""A document as Markdown with $-delimited LaTeX: as GitHub, Quarto and Jupyter read it, or for pandoc alone."""

from __future__ import annotations

import re
from collections.abc import Sequence

from symbolic.derivation.document import Document
from symbolic.prose.blocks import Bibliography, Block, Equations, Heading, Paragraph, Picture, Table
from symbolic.prose.citations import Citation
from symbolic.prose.latex_text import to_latex
from symbolic.prose.text import Code, Text
from symbolic.writers.documents.numbering import Link, Numbering, comment_text
from symbolic.writers.pictures.graphs import without_graphs
from symbolic.writers.typesetting.breaking import Breaker, Row, aligned, equation_rows
from symbolic.writers.typesetting.widths import THESIS, Page


def escape_markdown(text: str) -> str:
    r"""The text on one line, with nothing in it that Markdown or HTML would act on.

    >>> print(escape_markdown("<b> *a*"))
    &lt;b&gt; \*a\*
    """
    text = re.sub(r"([\\`*_{}\[\]#|$~^!@])", r"\\\1", re.sub(r"\s+", " ", text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def inline_math(latex: str) -> str:
    """LaTeX between dollars, with no bar, which would end a table's cell."""
    return "$" + latex.replace("\\|", r"\Vert ").replace("|", r"\vert ").strip() + "$"


def write_markdown(document: Document, *, digits: int = 6, page: Page = THESIS) -> str:
    """A document as Markdown."""
    return MarkdownWriter(document, digits, page).written()


class MarkdownWriter:
    """A graph that has not been turned into a picture becomes a table."""

    def __init__(self, document: Document, digits: int, page: Page) -> None:
        self.title, self.notation, self.digits = document.title, document.notation, digits
        self.blocks = without_graphs(document.blocks)
        self.numbering, self.breaker = Numbering(self.blocks), Breaker(document.notation, page)

    def written(self) -> str:
        """The whole document."""
        return "\n\n".join(filter(None, (self.top(), *map(self.block, self.blocks)))) + "\n"

    def top(self) -> str:
        """What stands before the first block: the title."""
        return f"# {escape_markdown(self.title)}"

    def heading(self, title: str, level: int) -> str:
        """A heading."""
        return f"{'#' * (level + 1)} {escape_markdown(title)}"

    def anchor(self, name: str) -> str:
        """The mark that a link can point to."""
        return f'<a id="{name}"></a>'

    def comments(self, commands: Sequence[str]) -> list[str]:
        """A comment for each command that prints something left out."""
        return [f"<!-- {comment_text(command)} -->" for command in commands]

    def text(self, text: Text) -> str:
        """A sentence, with its mathematics, links and citations."""
        parts = []
        for part in self.numbering.linked(text):
            if isinstance(part, str):
                parts.append(escape_markdown(part))
            elif isinstance(part, Code):
                fence = "`" * (1 + max(map(len, re.findall("`+", part.text)), default=0))
                parts.append((" " if len(fence) > 1 else "").join((fence, " ".join(part.text.split()), fence)))
            elif isinstance(part, Link):
                parts.append(f"[{part.words}](#{part.target.anchor})")
            elif isinstance(part, Citation):
                parts.append(" ({})".format("; ".join(f"[{work.short}](#{work.key})" for work in part.works)))
            else:
                parts.append(inline_math(to_latex(part, self.notation, inline=True, digits=self.digits)))
        return "".join(parts)

    def block(self, block: Block) -> str:
        """Any block, or "" for one that Markdown does not show."""
        match block:
            case Heading(title, _, level):
                return self.heading(title, level)
            case Paragraph(text, commands):
                words = re.sub(r"^(\d*)([-+=.)])", r"\1\\\2", self.text(text).strip())
                return "\n\n".join([words, *self.comments(commands)])
            case Equations():
                return self.equations(block, equation_rows(block, self.breaker, self.digits))
            case Table():
                return self.table(block, [[self.text(cell) for cell in row] for row in (block.header, *block.rows)])
            case Picture():
                return self.picture(block)
            case Bibliography(works):
                entries = (self.anchor(work.key) + escape_markdown(work.full) for work in works)
                return "\n\n".join([self.heading("References", 1), *entries])
        return ""

    def caption(self, block: Table | Picture) -> str:
        """The numbered caption of a table or a picture."""
        target = self.numbering[block]
        return f"{self.anchor(target.anchor)}{target.title}: {self.text(block.caption)}"

    def equations(self, block: Equations, rows: Sequence[Row]) -> str:
        """A display, with its number if it has a key."""
        body = "$$\n\\begin{aligned}\n" + " \\\\\n".join(aligned(rows)) + "\n\\end{aligned}"
        if not block.key:
            return f"{body}\n$$"
        target = self.numbering[block]
        return f"{self.anchor(target.anchor)}\n\n{body}\n\\tag{{{target.number}}}\n$$"

    def table(self, block: Table, cells: Sequence[Sequence[str]]) -> str:
        """A table under its caption."""
        return f"{self.caption(block)}\n\n{pipe_table(cells, block.align, [3 for _ in block.align])}"

    def picture(self, block: Picture) -> str:
        """A picture above its caption."""
        return f"![{self.numbering[block].title}]({block.file})\n\n{self.caption(block)}"


def pipe_table(cells: Sequence[Sequence[str]], align: str, widths: Sequence[int]) -> str:
    """Cells as a table with bars. The first row is the header."""
    rules = [f"{'-' * size}:" if side == "r" else f":{'-' * size}" for side, size in zip(align, widths, strict=True)]
    return "\n".join(f"| {' | '.join(line)} |" for line in (cells[0], rules, *cells[1:]))
