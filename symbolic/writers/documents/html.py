"""A document as one self-contained HTML page with MathML."""

from __future__ import annotations

import base64
from html import escape

from latex2mathml.converter import convert

from symbolic.derivation.document import Document
from symbolic.prose.blocks import Bibliography, Block, Equations, Graph, Heading, Paragraph, Picture, Table
from symbolic.prose.citations import Citation
from symbolic.prose.latex_text import to_latex
from symbolic.prose.text import Code, Text
from symbolic.writers.documents.numbering import Link, Numbering, comment_text
from symbolic.writers.pictures.graph_layout import draw
from symbolic.writers.pictures.graphs import svg
from symbolic.writers.typesetting.breaking import Breaker, equation_rows
from symbolic.writers.typesetting.widths import THESIS, Page

_STYLE = """<style>
.symbolic { max-width: 44em; margin: 2em auto; padding: 0 1em; font: 17px/1.5 Georgia, serif; }
.symbolic math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math; }
.symbolic table { border-collapse: collapse; margin: 1.2em auto; }
.symbolic caption, .symbolic figcaption { padding: 0.4em; min-width: 18em; }
.symbolic .data { border-top: 2px solid; border-bottom: 2px solid; }
.symbolic .data th { border-bottom: 1px solid; }
.symbolic .data td, .symbolic .data th { padding: 0.15em 0.6em; vertical-align: baseline; }
.symbolic .l { text-align: left; } .symbolic .r { text-align: right; }
.symbolic .display { display: flex; align-items: center; overflow-x: auto; }
.symbolic .display .number { padding-left: 1em; }
.symbolic .display td { padding: 0.25em 0.1em; vertical-align: baseline; }
.symbolic .display td.r { padding-left: 1.2em; }
.symbolic figure { text-align: center; margin: 1.5em 0; }
.symbolic svg, .symbolic img { max-width: 100%; height: auto; }
.symbolic code { font-size: 0.85em; overflow-wrap: anywhere; }
</style>"""


def write_html(document: Document, *, fragment: bool = False, digits: int = 6, page: Page = THESIS) -> str:
    """A document as a whole web page, or as a fragment of one."""
    writer = _Writer(document, digits, page)
    title = escape(document.title)
    body = "\n".join(filter(None, map(writer.block, document.blocks)))
    article = f'<article class="symbolic">\n<h1>{title}</h1>\n{body}\n</article>'
    if fragment:
        return f"{_STYLE}\n{article}\n"
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">\n<title>{title}</title>\n{_STYLE}\n'
        f"</head>\n<body>\n{article}\n</body>\n</html>\n"
    )


def _mathml(latex: str, *, large: bool = False) -> str:
    markup = convert(latex) if latex.strip() else ""
    return markup.replace("<math ", '<math displaystyle="true" ', 1) if large else markup


class _Writer:
    def __init__(self, document: Document, digits: int, page: Page) -> None:
        self.notation, self.digits, self.page = document.notation, digits, page
        self.breaker = Breaker(self.notation, page)
        self.numbering = Numbering(document.blocks)

    def text(self, text: Text) -> str:
        parts = []
        for part in self.numbering.linked(text):
            if isinstance(part, str):
                parts.append(escape(part).replace("$", "<span>$</span>"))  # Or notebooks would typeset it.
            elif isinstance(part, Code):
                parts.append(f"<code>{escape(part.text)}</code>")
            elif isinstance(part, Link):
                parts.append(f'<a href="#{part.target.anchor}">{part.words}</a>')
            elif isinstance(part, Citation):
                links = (f'<a href="#{work.key}">{escape(work.short)}</a>' for work in part.works)
                parts.append(f" ({'; '.join(links)})")
            else:
                parts.append(_mathml(to_latex(part, self.notation, inline=True, digits=self.digits)))
        return "".join(parts)

    def figure(self, content: str, caption: Text, block: Block) -> str:
        target = self.numbering[block]
        return (
            f'<figure id="{target.anchor}">{content}\n'
            f"<figcaption>{target.title}: {self.text(caption)}</figcaption></figure>"
        )

    def equations(self, block: Equations) -> str:
        rows = [
            "".join(
                f'<td class="r">{_mathml(left, large=True)}</td><td class="l">{_mathml("{}" + right, large=True)}</td>'
                for left, right in row
            )
            for row in equation_rows(block, self.breaker, self.digits)
        ]
        lines = f'<table role="presentation"><tr>{"</tr><tr>".join(rows)}</tr></table>'
        if not block.key:
            return f'<div class="display">{lines}</div>'
        target = self.numbering[block]
        return f'<div class="display" id="{target.anchor}">{lines}<span class="number">{target.figures}</span></div>'

    def table(self, block: Table) -> str:
        rows = [
            "".join(
                f'<{tag} class="{side}">{self.text(cell)}</{tag}>' for cell, side in zip(row, block.align, strict=True)
            )
            for tag, row in (("th", block.header), *(("td", row) for row in block.rows))
        ]
        target = self.numbering[block]
        title = f"<caption>{target.title}: {self.text(block.caption)}</caption>"
        return f'<table class="data" id="{target.anchor}">{title}\n<tr>' + "</tr>\n<tr>".join(rows) + "</tr></table>"

    def block(self, block: Block) -> str:
        match block:
            case Heading(title, _, level):
                return f'<h{level + 1} id="{self.numbering[block].anchor}">{escape(title)}</h{level + 1}>'
            case Paragraph(text, commands):
                return f"<p>{self.text(text)}</p>" + "".join(f"\n<!-- {comment_text(line)} -->" for line in commands)
            case Equations():
                return self.equations(block)
            case Table():
                return self.table(block)
            case Graph():
                drawing = draw(block, self.notation, self.page)
                return self.figure(svg(drawing, "The life cycle"), (*block.caption, drawing.remark), block)
            case Picture(caption, content):
                source = f"data:image/svg+xml;base64,{base64.b64encode(content).decode()}"
                return self.figure(f'<img alt="{self.numbering[block].title}" src="{source}">', caption, block)
            case Bibliography(works):
                entries = (f'<p id="{work.key}">{escape(work.full)}</p>' for work in works)
                return "\n".join(('<h2 id="references">References</h2>', *entries))
        return ""
