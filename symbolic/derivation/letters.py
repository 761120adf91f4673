"""Keeps the derivation's own symbols apart from the model's and from the author's."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy

from symbolic.engine.study import Study
from symbolic.errors import InputError, quoted
from symbolic.notation.symbols import Shape, braced, shape_of, shapes_in
from symbolic.prose.blocks import Block, Equations, Paragraph, Table, contents_of, paragraph
from symbolic.prose.latex_text import joined_template
from symbolic.prose.plain_text import plain_form
from symbolic.prose.text import Literal, Math, Part, Side, Text, introduced, math

_IN_WORDS = {"λ": Shape(r"\lambda"), "R0": Shape("R", "0"), "R_0": Shape("R", "0")}


def remarks(study: Study, blocks: Sequence[Block]) -> Iterator[Paragraph]:
    """What the reader must know of the letters that the document uses."""
    notation = study.notation
    templates = {joined_template(one, notation).template for one in contents_of(tuple(blocks)) if isinstance(one, Math)}
    shapes = {shape for template in templates for shape in shapes_in(template)}
    if Shape("I") in shapes:
        yield paragraph("Throughout, # is the identity matrix.", introduced("I", "identity matrix"))
    if clashing := sorted(shape for shape in shapes if notation.style.apart(shape)):
        for is_latin in {len(shape.base) == 1: None for shape in clashing}:
            shape = next(one for one in clashing if (len(one.base) == 1) == is_latin)
            yield paragraph(
                "A letter #, such as #, belongs to the derivation and is not the model's #.",
                "in another typeface" if is_latin else "with a tilde",
                *(
                    math("#", Literal(plain_form(form), form))
                    for form in (notation.style.apart(shape) or "", shape.latex)
                ),
            )


def typeset(study: Study, block: Block) -> Block:
    """A reason is plain words. Where it names a symbol that the author has renamed, that becomes mathematics."""
    names = "|".join(name for name, shape in _IN_WORDS.items() if shape in study.notation.style.shapes)

    def text(parts: Text) -> Text:
        found: list[Part] = []
        for part in parts:
            if not isinstance(part, str):
                found.append(part)
                continue
            pieces = re.split(rf"(?<!\w)({names})(?!\w)", part)
            found += [math(_IN_WORDS[one].latex) if place % 2 else one for place, one in enumerate(pieces) if one]
        return tuple(found)

    if names and isinstance(block, Paragraph):
        return replace(block, text=text(block.text))
    if names and isinstance(block, Table):
        rows = tuple(tuple(map(text, row)) for row in block.rows)
        return replace(block, caption=text(block.caption), header=tuple(map(text, block.header)), rows=rows)
    return block


def refuse_clashes(study: Study, blocks: Sequence[Block]) -> None:
    """An author's symbol must not be one that this document uses for something else."""
    style = study.notation.style
    chosen = {braced(latex): key for key, latex in study.model.author_symbols.items()}
    if chosen:
        for form, meaning in _defined(study, blocks):
            shape = shape_of(form)
            if form in style.phrases or (shape and shape in style.shapes):
                continue
            printed = (shape and style.authors_form(shape)) or form
            key = chosen.get(printed)
            if key is None and shape and shape.is_member and not style.source_of(shape):
                members = ((source, style.authors_form(Shape(source.base, shape.subscript))) for source in style.shapes)
                vector = next((one for one, look in members if look == form and one.base.islower()), None)
                key = chosen.get(style.shapes[vector]) if vector and len(vector.base) == 1 else None
            source = style.source_of(shape) if shape else None
            if key is None or (source and style.shapes[source] == printed):
                continue
            name = plain_form(shape.base if shape and shape.is_member else form, greek=False)
            raise InputError(
                f"[notation]: {printed} would stand for both {quoted(key)} and {meaning}."
                f" Choose another symbol for one of them; the key of the second is {quoted(name)}."
            )


def _defined(study: Study, blocks: Sequence[Block]) -> Iterator[tuple[str, str]]:
    """The usual LaTeX of each symbol of ours that is introduced or defined, and words for what it is."""
    notation = study.notation
    named = (one for one in contents_of(tuple(blocks)) if isinstance(one, Math))
    sides: list[tuple[Side, str]] = [(one, f"the {one.meaning}") for one in named if one.meaning]
    for block in blocks:
        if isinstance(block, Equations):
            meaning = f"the result {quoted(block.key)}" if block.key else "an intermediate of the derivation"
            sides += [(line[0], meaning) for line in block.lines if len(line) > 1]
    for side, meaning in sides:
        while isinstance(side, Math) and side.template == "#":
            side = side.parts[0]
        if isinstance(side, Math) and not (joined := joined_template(side, notation)).parts:
            yield braced(joined.template), meaning
        elif isinstance(side, sympy.Symbol) and side not in notation.own | notation.stand_ins:
            yield braced(notation.declared_form(side)), meaning
