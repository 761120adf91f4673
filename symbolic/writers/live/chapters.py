"""The macros that a LaTeX document uses. Its text is only searched, never run."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from symbolic.errors import InputError, located, warn
from symbolic.notation.vocabulary import group_end
from symbolic.readers.latex_files import INLINE_VERBATIM, INPUT, VERBATIM, Inputs, end_of_verbatim, find_input
from symbolic.writers.live.pieces import Piece

_COMMAND = re.compile(
    rf"{VERBATIM}|{INLINE_VERBATIM}|{INPUT}|\\[\\%]|%.*"
    rf"|\\sym(?P<piece>{'|'.join(Piece)})\s*(?:\[(?P<digits>[^\[\]{{}}]*)\]\s*)?(?=\{{)"
)


class Use(NamedTuple):
    """One use of a macro, and where it stands."""

    piece: Piece
    key: str
    digits: int | None
    place: str


def pieces_of(chapter: Path) -> Iterator[str | Use]:
    """A file's text and its macros in order, with the files that it inputs in their places.

    One that is not found stays an \\input, since TeX may find it elsewhere. Our own file of macros is left out.
    """
    inputs = Inputs()
    with located(str(chapter)):
        text = inputs.read(chapter, ())
    return _pieces(chapter, text, inputs, (chapter.resolve(),))


def _pieces(path: Path, text: str, inputs: Inputs, within: tuple[Path, ...]) -> Iterator[str | Use]:
    folders = (within[0].parent, path.parent, within[0].parent.parent)
    start = position = counted = 0
    line = 1
    while command := _COMMAND.search(text, position):
        line, counted = line + text.count("\n", counted, command.start()), command.start()
        position, name = command.end(), command["file"] or command["bare"]
        if command["skipped"] or command["hidden"]:
            position = end_of_verbatim(command)
        elif name and (other := find_input(name, folders)) and other.suffix == ".tex":
            yield text[start : command.start()]
            if other.resolve() not in within:
                with located(f"{path}:{line}"):
                    inner = inputs.read(other, within)
                yield from _pieces(other, inner, inputs, (*within, other.resolve()))
            start = position
        elif command["piece"]:
            end = group_end(text, position)
            if end is None:
                raise InputError(f"{path}:{line}: the brace after \\sym{command['piece']} is not closed.")
            key, digits = " ".join(text[position + 1 : end - 1].split()), (command["digits"] or "").strip()
            if re.search("#[1-9]", key + digits):
                warn(f"{path}:{line}: keys that pass through a macro of your own are not found. Name them as well.")
                continue
            if digits and not re.fullmatch("[1-9][0-9]?", digits):
                raise InputError(f"{path}:{line}: the option of \\symvalue is a number of digits, as in [3].")
            yield text[start : command.start()]
            yield Use(Piece(command["piece"]), key, int(digits) if digits else None, f"{path}:{line}")
            start = position = end
    yield text[start:]
