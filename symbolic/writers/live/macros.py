r"""A file that defines \symvalue and its kin, and the same pieces for Markdown."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from symbolic.derivation.document import build_document
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.errors import InputError, located, quoted, warn
from symbolic.notation.names import escape_latex
from symbolic.notation.precision import exclusive
from symbolic.notation.vocabulary import group_end
from symbolic.prose.latex_text import to_latex
from symbolic.prose.text import Math
from symbolic.readers.latex_files import MACROS_HEADER
from symbolic.writers.documents.markdown import escape_markdown, inline_math
from symbolic.writers.files import check_replaceable, check_target, write_file, write_files
from symbolic.writers.live.chapters import Use, pieces_of
from symbolic.writers.live.pieces import Missing, Piece, bare_latex, checked, conditions, piece_of
from symbolic.writers.results import check_text, printable

# A key is detokenized, so that nothing in it is run, and loses its spaces.
_MACHINERY = r"""\providecommand*\symbolic@name[2]{symbolic@#1@\expandafter\zap@space\detokenize{#2} \@empty}
\providecommand\symbolic@set[3]{\def\symbolic@new{#3}%
  \@ifundefined{\symbolic@name{#1}{#2}}{}{\expandafter\ifx\csname\symbolic@name{#1}{#2}\endcsname\symbolic@new\else
    \PackageError{symbolic}{`\detokenize{#2}' has two different results}{Give each model its own --prefix.}\fi}%
  \expandafter\gdef\csname\symbolic@name{#1}{#2}\endcsname{#3}}
\providecommand*\symbolic@get[2]{\@ifundefined{\symbolic@name{#1}{#2}}{\mbox{\textbf{??}}%
    \PackageError{symbolic}{`\detokenize{#2}' has no #1 in the results}{Run symbolic macros with --for this file.}}%
  {\csname\symbolic@name{#1}{#2}\endcsname}}
\@ifundefined{symvalue}{%
  \DeclareRobustCommand*\symvalue[2][]{\symbolic@get{value\zap@space#1 \@empty}{#2}}%
""" + "".join(
    f"  \\DeclareRobustCommand*\\sym{piece}[1]{{\\symbolic@get{{{piece}}}{{#1}}}}%\n"
    for piece in Piece
    if piece is not Piece.VALUE
)
_ROUNDINGS = (1, 2, 3, 4, 5)
_LONGEST_UNASKED = 2_000  # Characters of a piece that no chapter is known to use.


class Inline(str):
    """Markdown for use in a sentence. Jupyter and Quarto typeset it."""

    def _repr_markdown_(self) -> str:
        return str(self)


class Macros:
    """A model's results for one's own text. One that fails its check, or has no value, raises an error.

    `save` writes the LaTeX macros. `value`, `formula` and the like give Markdown for any key.
    """

    def __init__(
        self, study: Study, keys: Sequence[str] = (), chapters: Sequence[Path] = (), digits: int = 6, prefix: str = ""
    ) -> None:
        if not re.fullmatch(r"[A-Za-z0-9.-]*", prefix):
            raise InputError("the prefix may hold only letters, digits, points and hyphens.")
        study.notation.style.keeps_apart = True
        self._study, self._keys, self._chapters = study, keys, chapters
        self._digits, self._prefix = digits, f"{prefix}:" if prefix else ""

    @exclusive
    def _markdown(self, key: str, piece: Piece, digits: int | None = None) -> Inline:
        text = piece_of(checked(self._study, key), piece, self._digits if digits is None else digits)
        return Inline(
            "".join(
                inline_math(to_latex(part, self._study.notation)) if isinstance(part, Math) else escape_markdown(part)
                for part in text
                if isinstance(part, Math | str)
            )
        )

    def value(self, key: str, digits: int | None = None) -> Inline:
        """A result's value, as Markdown."""
        return self._markdown(key, Piece.VALUE, digits)

    def formula(self, key: str) -> Inline:
        """A result's formula, as Markdown."""
        return self._markdown(key, Piece.FORMULA)

    def symbol(self, key: str) -> Inline:
        """A result's symbol, as Markdown."""
        return self._markdown(key, Piece.SYMBOL)

    def interval(self, key: str) -> Inline:
        """Half the width of a simulated value's 95% confidence interval."""
        return self._markdown(key, Piece.INTERVAL)

    @exclusive
    def where(self, key: str) -> Inline:
        """The definitions of the names in a formula."""
        return self._markdown(key, Piece.WHERE)

    @exclusive
    def provided(self, key: str) -> Inline:
        """The hypotheses of a formula, in words that can follow "provided that"."""
        return self._markdown(key, Piece.PROVIDED)

    @exclusive
    def save(self, path: str | os.PathLike[str]) -> None:
        """The macros as a .tex file, or as a .docx file the chapter itself, with its results filled in."""
        target = Path(path)
        if target.suffix.lower() == ".docx":
            check_target(target)
            write_file(target, self._word())
        elif target.suffix.lower() == ".tex":
            check_replaceable(target, MACROS_HEADER, "Choose another name for the macros.")
            write_files({target: str(self)}, renewed=[target])
        else:
            raise InputError(f"{target}: the name must end in .tex or .docx.")

    def _word(self) -> bytes:
        from symbolic.writers.live.word import chapter_as_word

        if len(self._chapters) != 1:
            raise InputError("a .docx file is one chapter with its results filled in, so name that chapter with --for.")
        pieces = list(pieces_of(self._chapters[0]))
        latex = ""
        for piece in pieces:
            if isinstance(piece, str):
                latex += piece
                continue
            with located(piece.place):
                if not self._is_ours(piece.key):
                    raise InputError(f"{quoted(piece.key)} is about another model, and a .docx file takes only one.")
                latex += self._latex(piece.key.removeprefix(self._prefix), piece.piece, piece.digits)
        self._warn_of_omissions([piece for piece in pieces if isinstance(piece, Use)])
        return chapter_as_word(latex, self._chapters[0].parent)

    @exclusive
    def __str__(self) -> str:
        lines: dict[str, dict[str, None]] = {}
        pieces = (piece for chapter in self._chapters for piece in pieces_of(chapter))
        uses = [piece for piece in pieces if isinstance(piece, Use) and self._is_ours(piece.key)]
        if self._chapters and not uses:
            warn(f"{self._chapters[0]} has no \\symvalue or \\symformula{' with this prefix' if self._prefix else ''}.")
        keys = self._keys if self._keys or self._chapters else self._usual_keys()
        for key in keys:
            lines.setdefault(key, {}).update(dict.fromkeys(self._everything(key)))
        for use in uses:
            key = use.key.removeprefix(self._prefix)
            with located(use.place):
                lines.setdefault(key, {})[self._definition(key, use.piece, use.digits)] = None
        self._warn_of_omissions(uses)
        body = "".join(f"\n{self._remarks(key)}" + "".join(own) for key, own in lines.items())
        name = printable(self._study.model.name).replace("^^", "^ ^")
        return f"{MACROS_HEADER}% Model: {name}\n\\makeatletter\n{_MACHINERY}}}{{}}\n{body}\\makeatother\n"

    def _is_ours(self, key: str) -> bool:
        prefix = re.match(r"[A-Za-z0-9.-]+:", key)
        return (prefix[0] if prefix else "") == self._prefix

    def _usual_keys(self) -> list[str]:
        """The parameters, and whatever a derivation prints."""
        names = [parameter.name for parameter in self._study.model.parameters if parameter.value is not None]
        results = build_document(self._study).every_result
        keys = [*names, *(result.name for result in results)]
        return [key for key in keys if _can_be_key(key)]

    def _everything(self, key: str) -> Iterator[str]:
        result = checked(self._study, key)
        is_function = bool(result.derived and result.derived.free)
        if result.value is None and self._keys and not is_function:
            if not result.outcome.lacks_values or result.shown is None:
                piece_of(result, Piece.VALUE)
            warn(f"{quoted(key)} has a formula but no value, because {result.reason}. Its \\symvalue will stop LaTeX.")
        is_number = not isinstance(result.value, list | bool | str)
        wanted: list[tuple[Piece, int | None]] = [(piece, None) for piece in Piece]
        wanted += [(Piece.VALUE, digits) for digits in (*_ROUNDINGS, self._digits) if is_number]
        for piece, digits in wanted:
            with contextlib.suppress(Missing):
                line = self._definition(key, piece, digits)
                if self._keys or len(line) <= _LONGEST_UNASKED:
                    yield line

    def _definition(self, key: str, piece: Piece, digits: int | None) -> str:
        latex = bare_latex(self._latex(key, piece, digits))
        if not _can_be_key(key):
            raise InputError(f"{quoted(key)} cannot be a key in LaTeX. Give the entry by its number.")
        return f"\\symbolic@set{{{piece}{digits or ''}}}{{{self._prefix}{key}}}{{{latex}}}\n"

    def _latex(self, key: str, piece: Piece, digits: int | None) -> str:
        result = checked(self._study, key)
        if digits and piece is not Piece.VALUE:
            raise InputError(f"only \\symvalue takes a number of digits, and \\sym{piece} does not.")
        parts = []
        for part in piece_of(result, piece, digits or self._digits):
            if isinstance(part, Math):
                parts.append(rf"\ensuremath{{{to_latex(part, self._study.notation)}}}")
            elif isinstance(part, str):  # Words keep their spaces in a display, and can break in a sentence.
                parts.append(rf"\textnormal{{{escape_latex(part)}}}")
        return "".join(parts)

    def _remarks(self, key: str) -> str:
        result = checked(self._study, key)
        remarks = [
            f"{key}: {check_text(result)}",
            *(f"provided that {text}" for text in result.hypotheses),
            result.note,
        ]
        return "".join(f"% {printable(remark).replace('^^', '^ ^')}\n" for remark in remarks if remark)

    def _warn_of_omissions(self, uses: Sequence[Use]) -> None:
        """A formula should not be printed without what it rests on."""
        found = [(use, checked(self._study, use.key.removeprefix(self._prefix))) for use in uses]
        defined = {one for use, result in found if use.piece is Piece.WHERE for one in conditions(result)}
        defined |= {result.shown for use, result in found if use.piece is Piece.FORMULA}
        stated = {one for use, result in found if use.piece is Piece.PROVIDED for one in result.provisos}
        seen: set[Result] = set()
        for use, result in found:
            if use.piece is not Piece.FORMULA or result in seen:
                continue
            seen.add(result)
            if set(conditions(result)) - set(result.equations) - defined:
                warn(f"{use.place}: this formula uses names that \\symwhere{{{use.key}}} defines.")
            if any(not one.is_inherent and one not in stated for one in result.provisos):
                warn(f"{use.place}: this formula holds only provided that \\symprovided{{{use.key}}}.")
            if result.outcome.remark:
                warn(f"{use.place}: {result.outcome.remark}")


def _can_be_key(key: str) -> bool:
    return key.isprintable() and not re.search(r"[%#]|\^\^", key) and group_end(f"{{{key}}}", 0) == len(key) + 2
