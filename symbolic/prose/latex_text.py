"""The mathematics of a document as LaTeX, one piece at a time."""

from __future__ import annotations

import re

import sympy

from symbolic.notation.printing import Notation, number_latex
from symbolic.notation.symbols import single_scripts
from symbolic.prose.text import Literal, Math, Number, Side


def joined_template(value: Math, notation: Notation) -> Math:
    """The same, with whole numbers, and letters of ours that take a subscript, written into the template."""
    template, *pieces = value.template.split("#")
    parts: list[Side] = []
    for part, piece in zip(value.parts, pieces, strict=True):
        takes_subscript = piece.startswith("_")
        while takes_subscript and isinstance(part, Math) and part.template == "#":
            part = part.parts[0]
        if isinstance(part, Number) and type(part.value) is int and template.endswith(("{", ",")):
            text = str(part.value)
        elif takes_subscript and isinstance(part, Math) and not part.parts:
            text = part.template
        elif takes_subscript and isinstance(part, sympy.Symbol) and part not in notation.own:
            text = notation.declared_form(part)
        else:
            text = ""
        if text and not re.search(r"[_^']", text):
            template = _followed(template, text) + piece
        else:
            template += "#" + piece
            parts.append(part)
    return Math(template, tuple(parts), value.meaning)


def styled(value: Math, notation: Notation) -> Math:
    """A piece of mathematics with our own symbols as they are to be printed."""
    style = notation.style
    if not (style.shapes or style.phrases or style.keeps_apart):
        return value
    value = joined_template(value, notation)
    value = Math(style.template(value.template), value.parts)
    whole = style.phrases.get(filled(value, notation, False, 6)) if style.phrases else None
    return Math(whole) if whole else value


def _followed(latex: str, more: str) -> str:
    return f"{latex} {more}" if re.search(r"\\[A-Za-z]+$", latex) else latex + more


def filled(value: Math, notation: Notation, inline: bool, digits: int) -> str:
    """A template that has been styled, with its parts put in."""
    latex, *pieces = value.template.split("#")
    parts = (to_latex(part, notation, inline=inline, digits=digits) for part in value.parts)
    for part, piece in zip(parts, pieces, strict=True):
        is_scripted = (piece[:1] == "_" and "_" in part) or (piece[:1] in ("^", "'") and "^" in part)
        is_scripted = is_scripted or (piece[:1] == "^" and "'" in part)
        latex = _followed(latex, f"{{{part}}}" if is_scripted else part) + piece
    # GitHub's Markdown refuses \operatorname.
    latex = re.sub(r"\\operatorname(\{[^{}]*\}) ?(?=[A-Za-z]|\\(?!left))", r"\\mathrm\1\\,", latex)
    return single_scripts(latex.replace(r"\operatorname", r"\mathrm"))


def to_latex(value: Side, notation: Notation, *, inline: bool = False, digits: int = 6) -> str:
    """One side of an equation as LaTeX."""
    if isinstance(value, Math):
        return filled(styled(value, notation), notation, inline, digits)
    if isinstance(value, Number):
        return number_latex(value.value, value.digits or digits)
    if isinstance(value, Literal):
        return value.latex
    return notation.latex_writer.write(notation.arrange(value), inline)


def matrix_cells(value: Side | None) -> list[list[Side]] | None:
    """The entries of a displayed matrix or vector, each again something that can be displayed."""
    if isinstance(value, Number) and isinstance(value.value, list):
        rows = [row if isinstance(row, list) else [row] for row in value.value]
        return [[Number(cell, value.digits) for cell in row] for row in rows]
    if isinstance(value, sympy.Tuple):
        return [list(row) if isinstance(row, sympy.Tuple) else [row] for row in value]
    return value.tolist() if isinstance(value, sympy.MatrixBase) else None
