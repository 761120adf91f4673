"""A laid-out life-cycle graph as TikZ, as SVG, or as a table where there are no pictures."""

from __future__ import annotations

import html
from collections.abc import Sequence
from dataclasses import replace

from symbolic.notation.names import COMBINING, FONTS, GREEK, GREEK_VARIANTS, escape_latex
from symbolic.notation.symbols import tex_tokens
from symbolic.prose.blocks import Block, Graph, Paragraph, Table, table
from symbolic.prose.text import Reference
from symbolic.writers.pictures.graph_layout import LABEL_SCALE, Drawing
from symbolic.writers.typesetting.widths import THESIS, Page

BIRTH_COLOUR = "#b03a2e"
_SIGNS = {
    **{name: letter for letter, name in GREEK.items()},
    "cdot": "·",
    "sqrt": "√",
    "times": "×",
    "prime": "′",
    "ast": "*",
}


def tikz(drawing: Drawing, page: Page = THESIS) -> str:
    """A drawing as a TikZ picture that fits the page."""
    scale = min(0.9, (page.width - 0.5) / drawing.size.real, 38 / drawing.size.imag)

    def at(point: complex) -> str:
        return f"({point.real + 0:.2f},{0 - point.imag:.2f})"

    lines = [
        rf"\begin{{tikzpicture}}[x=1em, y=1em, scale={scale:.3f}, transform shape, >=stealth, inner sep=0pt,",
        r"  stage/.style={draw, rounded corners=2pt, fill=black!5, minimum height=1.5em, text height=0.7em, text"
        r" depth=0.2em},",
        rf"  birth/.style={{dashed, red!70!black}}, rate/.style={{fill=white, inner sep=0.5pt, scale={LABEL_SCALE}}}]",
        rf"\useasboundingbox {at(drawing.corner)} rectangle {at(drawing.corner + drawing.size)};",
    ]
    for arrow in drawing.arrows:
        start, first, second, end = map(at, arrow.points)
        style = "->, birth" if arrow.is_reproduction else "->"
        lines.append(rf"\draw[{style}] {start} .. controls {first} and {second} .. {end};")
    for name, node in zip(drawing.names, drawing.nodes, strict=True):
        lines.append(rf"\node[stage, minimum width={node.width:.2f}em] at {at(node.centre)} {{{escape_latex(name)}}};")
    lines += [
        rf"\node[rate] at {at(arrow.place.centre)} {{${arrow.label}$}};" for arrow in drawing.arrows if arrow.place
    ]
    return "\n".join([*lines, r"\end{tikzpicture}"])


def _spans(latex: str) -> str:
    """A short inline formula as SVG text, with its scripts raised and lowered."""
    spans, shifts, pending, level = [], [0.0], 0.0, 0.0
    accent = ""
    for token in tex_tokens(latex):
        word = GREEK_VARIANTS.get(token[1:], token[1:])
        if token in ("_", "^"):
            pending = 0.3 if token == "_" else -0.45
        elif token == "{":
            shifts.append(shifts[-1] + pending)
            pending = 0.0
        elif token == "}":
            del shifts[max(len(shifts) - 1, 1) :]
        elif token[0] == "\\" and word in COMBINING:
            accent = COMBINING[word]
        elif token != " " and word not in (*FONTS, "left", "right"):
            text = (
                _SIGNS.get(word, word.strip(",") or "\u2009")
                if token[0] == "\\"
                else {"'": "′", "-": "−"}.get(token, token)
            )
            shift, pending = shifts[-1] + pending, 0.0
            text = f"\u2009{text}\u2009" if text in "+−" and not shift else text
            style = ' font-style="italic"' if len(text) == 1 and text.isalpha() else ""
            style += ' font-size="72%"' if shift else ""
            spans.append(f'<tspan dy="{(shift - level) * 13:.1f}"{style}>{html.escape(text)}{accent}</tspan>')
            level, accent = shift, ""
    return "".join(spans)


def svg(drawing: Drawing, title: str) -> str:
    """A drawing as SVG."""

    def at(point: complex) -> tuple[float, float]:
        place = 16 * (point - drawing.corner)
        return round(place.real, 1), round(place.imag, 1)

    width, height = round(16 * drawing.size.real), round(16 * drawing.size.imag)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}"'
        ' role="img" font-family="serif" font-size="16" text-anchor="middle">',
        f'<title>{html.escape(title)}</title><rect width="{width}" height="{height}" fill="white"/>',
    ]
    for arrow in drawing.arrows:
        colour = BIRTH_COLOUR if arrow.is_reproduction else "black"
        start, *others = ("{},{}".format(*at(point)) for point in arrow.points)
        dashes = ' stroke-dasharray="5 3"' if arrow.is_reproduction else ""
        parts.append(f'<path d="M{start} C{" ".join(others)}" fill="none" stroke="{colour}"{dashes}/>')
        corners = " ".join("{},{}".format(*at(corner)) for corner in arrow.head)
        parts.append(f'<polygon points="{corners}" fill="{colour}"/>')
    boxes = [
        (node, 'fill="#f2f2f2" stroke="black" rx="3"', "", html.escape(name))
        for name, node in zip(drawing.names, drawing.nodes, strict=True)
    ]
    font = f' font-size="{16 * LABEL_SCALE:.1f}"'
    boxes += [
        (arrow.place, 'fill="white" opacity="0.85"', font, _spans(arrow.label))
        for arrow in drawing.arrows
        if arrow.place
    ]
    for box, look, size, content in boxes:
        (left, top), (x, y) = at(box.centre - complex(box.width, box.height) / 2), at(box.centre + 0.28j)
        parts.append(f'<rect x="{left}" y="{top}" width="{16 * box.width:.1f}" height="{16 * box.height:.1f}" {look}/>')
        parts.append(f'<text x="{x}" y="{y}"{size}>{content}</text>')
    return "\n".join([*parts, "</svg>"])


def without_graphs(blocks: Sequence[Block]) -> list[Block]:
    """The blocks with a table of the edges in place of a graph, unless there is such a table already."""
    if not any(isinstance(block, Table) and block.key == "edges" for block in blocks):
        return [_as_table(block) if isinstance(block, Graph) else block for block in blocks]
    swaps = {Reference(block.key): Reference("edges") for block in blocks if isinstance(block, Graph)}
    return [
        replace(
            block, text=tuple(swaps.get(part, part) if isinstance(part, Reference) else part for part in block.text)
        )
        if isinstance(block, Paragraph)
        else block
        for block in blocks
        if not isinstance(block, Graph)
    ]


def _as_table(graph: Graph) -> Table:
    rows = [
        (graph.stages[source], graph.stages[target], rate, "" if kind == "transitions" else kind)
        for source, target, rate, kind in graph.edges
    ]
    return table("The edges of the life cycle.", ("From", "To", "Rate", "Kind"), rows, "llll", graph.key)
