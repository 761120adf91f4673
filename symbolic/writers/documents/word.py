"""A document as a Word file with native equations, by way of pandoc."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from symbolic.derivation.document import Document
from symbolic.errors import InputError, SymbolicError, warn
from symbolic.prose.blocks import Equations, Picture, Table
from symbolic.writers.documents.markdown import MarkdownWriter, escape_markdown, pipe_table
from symbolic.writers.documents.terminal import terminal_text
from symbolic.writers.typesetting.breaking import Row, aligned
from symbolic.writers.typesetting.widths import Page

# No more of pandoc's Markdown than is written here, so that nothing in users' text can be taken for markup.
_DIALECT = (
    "markdown_strict-raw_html+all_symbols_escapable+intraword_underscores+tex_math_dollars+pipe_tables+table_captions"
    "+implicit_figures+bracketed_spans+pandoc_title_block"
)
NOTHING = "\\text{\u200b}"  # LibreOffice takes a sign with nothing before it for an error.
GAP = "\\text{\u2003\u2003}"  # And it drops the space of \qquad.
_LINE = 72  # Characters. pandoc gives a table's columns the widths of their rules only if a row is longer.


def pandoc() -> str:
    """The path of pandoc. Raises InputError if it is not installed."""
    program = shutil.which("pandoc")
    if program is None:
        raise InputError(
            "a .docx file needs pandoc: install it from pandoc.org (on Debian: apt install pandoc), or write .html or"
            " .md instead."
        )
    return program


def run_pandoc(options: Sequence[str], text: str, folder: Path) -> bytes:
    """A Word file, with a fixed date. `folder` holds the pictures."""
    environment = {**os.environ, "SOURCE_DATE_EPOCH": "946684800"}
    source = text.encode(errors="replace")
    run = subprocess.run(
        [pandoc(), *options, "-o", "-"], cwd=folder, env=environment, input=source, capture_output=True
    )
    log = " ".join(run.stderr.decode(errors="replace").split())
    if run.returncode:
        raise SymbolicError(f"pandoc could not convert the document: {log[:300]}")
    if log:
        warn(f"pandoc says: {log[:300]}")
    return run.stdout


def write_word(document: Document, *, digits: int, page: Page) -> bytes:
    """A document as the bytes of a Word file."""
    with tempfile.TemporaryDirectory() as name:
        for block in document.blocks:
            if isinstance(block, Picture):
                (Path(name) / block.file).write_bytes(block.content)
        options = ["-f", _DIALECT, "-t", "docx", f"--columns={_LINE}"]
        return run_pandoc(options, _Writer(document, digits, page).written(), Path(name))


class _Writer(MarkdownWriter):
    def top(self) -> str:
        return f"% {escape_markdown(self.title)}"

    def heading(self, title: str, level: int) -> str:
        return super().heading(title, level - 1)

    def anchor(self, name: str) -> str:
        return f"[]{{#{name}}}"

    def comments(self, commands: Sequence[str]) -> list[str]:
        return []

    def equations(self, block: Equations, rows: Sequence[Row]) -> str:
        if len(rows) == 1:
            body = GAP.join(f"{left} {right}".strip() for left, right in rows[0])
        else:
            full = ([*row, *(("", "") for _ in rows[0][len(row) :])] for row in rows)
            padded = [[(left or NOTHING, NOTHING + right) for left, right in row] for row in full]
            body = r"\begin{aligned} " + r" \\ ".join(aligned(padded)) + r" \end{aligned}"
        body = re.sub(r"\\[bB]ig[lr]([()])", r"\\text{\1}", body)  # Word cannot match brackets across rows.
        if not block.key:
            return f"$${body}$$"
        target = self.numbering[block]
        return rf"[$${body}{GAP}\text{{{target.figures}}}$$]{{#{target.anchor}}}"

    def table(self, block: Table, cells: Sequence[Sequence[str]]) -> str:
        columns = zip(block.header, *block.rows, strict=True)
        sizes = [
            5 + min(26, max(len(terminal_text(cell, self.numbering, self.notation, self.digits)) for cell in column))
            for column in columns
        ]
        widths = [size * (_LINE // sum(sizes) + 1) for size in sizes]
        return f"{pipe_table(cells, block.align, widths)}\n\nTable: {self.caption(block)}"

    def picture(self, block: Picture) -> str:
        return f"![{self.caption(block)}]({block.file})"
