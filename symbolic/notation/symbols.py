"""The symbols in a piece of LaTeX, and the author's forms for them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from symbolic.notation.names import ACCENT_COMMANDS, FONTS, LETTER_COMMANDS

_TOKEN = re.compile(r"\\(?:begin|end)\{[a-z]+\}|\\[A-Za-z]+|\\.|.", re.DOTALL)
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_UPRIGHT = ("text", "textrm", "mathrm", "operatorname", "begin", "end")
_DRESSED = "|".join(command for command in (*FONTS, *ACCENT_COMMANDS) if command not in _UPRIGHT)
_SUBSCRIPT = rf"(?:_(?P<subscript>{_GROUP}|\\[A-Za-z]+|[A-Za-z0-9#]))?"
# Words, the d of a derivative, operators and subscripts that belong to no symbol are matched only to be passed over.
_PIECE = re.compile(
    rf"\\(?:{'|'.join(_UPRIGHT)}){_GROUP}|d(?=[#A-Za-z\\])"
    rf"|(?P<base>\\(?:{_DRESSED}){_GROUP}|\\(?:{'|'.join(LETTER_COMMANDS)})(?![A-Za-z])|[A-Za-z]){_SUBSCRIPT}"
    rf"|\\[A-Za-z]+|\\.|_{_GROUP}|_[A-Za-z]"
)
_SCRIPT = re.compile(rf"[_^](?:{_GROUP}|\\[A-Za-z]+|[^{{\\])|'+(?!')")
_SCRIPTS = re.compile(rf"(?<!\\)(?:{_SCRIPT.pattern}){{2,}}")
_BRACED_ACCENT = re.compile(rf"(?=\{{\\(?:{'|'.join(ACCENT_COMMANDS)})\b){_GROUP}(?<!\{{\}}\}})(?=[_^'])")
_INDICES = re.compile(r"(?:(?:[1-9]\d*|[ijkt]{1,2}(?:[-+](?:\d+|[ijkt]))*|#)(?:[,;]|$))+")
_BOLD = re.compile(r"\\(?:mathbf|boldsymbol|vec)\{([a-z]|\\[a-z]+)\}")
_ACCENTED = re.compile(rf"(\\(?:{'|'.join(ACCENT_COMMANDS)}))\{{(.*)\}}")


class Shape(NamedTuple):
    """A letter, perhaps in a font or under an accent, and its subscript."""

    base: str
    subscript: str = ""

    @property
    def latex(self) -> str:
        """The shape as LaTeX."""
        return f"{self.base}_{{{self.subscript}}}" if self.subscript else self.base

    @property
    def is_member(self) -> bool:
        """Whether it is one of a family that its letter stands for, as w_3 and A_k are, but R_0 and T_c are not."""
        return bool(self.subscript) and (self.base[-1].islower() or bool(_INDICES.fullmatch(self.subscript)))


def _shape(piece: re.Match[str]) -> Shape:
    subscript = piece["subscript"] or ""
    return Shape(piece["base"], (subscript[1:-1] if subscript.startswith("{") else subscript).strip())


def tex_tokens(latex: str) -> list[str]:
    r"""The commands and characters of our own LaTeX, spaces included. An environment's name belongs to its command.

    >>> tex_tokens(r"\begin{pmatrix} \mu_1\,")
    ['\\begin{pmatrix}', ' ', '\\mu', '_', '1', '\\,']
    """
    return _TOKEN.findall(latex)


def shapes_in(latex: str) -> Iterator[Shape]:
    r"""The symbols in a piece of LaTeX.

    >>> [shape.latex for shape in shapes_in(r"\frac{dN}{dt} = \sum_{j} R_0 \text{ and } \bar{w}_{j}")]
    ['N', 't', 'R_{0}', '\\bar{w}_{j}']
    """
    return (_shape(piece) for piece in _PIECE.finditer(latex) if piece["base"])


def braced(latex: str) -> str:
    r"""LaTeX with one spelling for what looks the same.

    >>> print(braced(r"\mathcal R_0"), braced(r"\hat \lambda^*"))
    \mathcal{R}_{0} \hat{\lambda}^{*}
    """
    latex = re.sub(r"\s*([_^{}])\s*", r"\1", latex.strip())
    latex = re.sub(rf"(\\(?:{_DRESSED}))(?![A-Za-z])\s*(\\[A-Za-z]+|[A-Za-z])", r"\1{\2}", latex)
    return re.sub(rf"([_^])(\\[A-Za-z]+(?:{_GROUP})?|[^{{])", r"\1{\2}", latex)


def single_scripts(latex: str) -> str:
    r"""TeX refuses a second script of one kind, which arises where ours follows the author's.

    >>> print(single_scripts("n_{1}^a^{*} + p_{3}'^{2}"))
    n_{1}^a{}^{*} + p_{3}'^{2}
    """

    def parted(run: re.Match[str]) -> str:
        text, seen = "", ""
        for script in _SCRIPT.findall(run[0]):
            clashes = "_" if script[0] == "_" else "^" if seen.endswith("'") else "^'"
            if set(seen) & set(clashes):
                text, seen = text + "{}", ""
            text, seen = text + script, seen + script[0]
        return text

    # TeX drops the braces round a lone accented letter, with its scripts.
    latex = _BRACED_ACCENT.sub(lambda group: group[0][:-1] + "{}}" if _SCRIPT.search(group[0]) else group[0], latex)
    return _SCRIPTS.sub(parted, latex)


@lru_cache(maxsize=65536)
def shape_of(latex: str) -> Shape | None:
    """The shape of a piece of LaTeX that is one symbol and nothing more."""
    piece = _PIECE.fullmatch(latex.strip())
    return _shape(piece) if piece and piece["base"] else None


def _rewritten(latex: str, change: Callable[[Shape], str | None]) -> str:
    def replaced(piece: re.Match[str]) -> str:
        form = change(_shape(piece)) if piece["base"] else None
        if form is None:
            return piece[0]
        before, after = latex[: piece.start()], latex[piece.end() : piece.end() + 1]
        if before.endswith("^") or (after in ("^", "'") and re.search(r"['^]", form)):
            return f"{{{form}}}"
        return form + " " if after.isalpha() else form

    return _PIECE.sub(replaced, latex)


class Style:
    """How our own symbols are printed: in the author's forms, and never like a symbol of the model.

    shapes   the author's forms for single symbols, which the members of their families follow
    phrases  the author's forms for labels that are more than one symbol
    taken    what the model's own symbols look like
    """

    def __init__(self) -> None:
        self.shapes: dict[Shape, str] = {}
        self.phrases: dict[str, str] = {}
        self.taken: set[Shape] = set()
        self.keeps_apart = False

    def source_of(self, shape: Shape) -> Shape | None:
        """The renamed symbol that this is, or that it is a member of the family of."""
        if shape in self.shapes:
            return shape
        return Shape(shape.base) if shape.is_member and Shape(shape.base) in self.shapes else None

    def authors_form(self, shape: Shape) -> str | None:
        """The author's LaTeX for one of our symbols, or None if the author has none."""
        source = self.source_of(shape)
        if source is None:
            return self._within(shape)
        form = self.shapes[source]
        if source == shape:
            return form
        head = _BOLD.sub(r"\1", form)
        own = shape_of(head)
        if own is None:
            return f"{{{head}}}_{{{shape.subscript}}}"
        if own.base == shape.base and own.subscript.isdigit():  # λ_1 stands beside λ_2.
            return shape.latex
        return Shape(own.base, ",".join(filter(None, (own.subscript, shape.subscript)))).latex

    def _within(self, shape: Shape) -> str | None:
        """A renamed symbol under an accent, or as a whole subscript. A Latin letter there is only a tag."""
        if (inner := shape_of(shape.subscript)) in self.shapes and inner and len(inner.latex) > 1:
            return Shape(shape.base, self.shapes[inner]).latex
        accented = _ACCENTED.fullmatch(shape.base)
        form = self.shapes.get(Shape(accented[2])) if accented else None
        if accented and form and "_" not in form:
            return Shape(f"{accented[1]}{{{form}}}", shape.subscript).latex
        return None

    def apart(self, shape: Shape) -> str | None:
        """Another look for a symbol of ours that would be taken for one of the model's."""
        if not self.keeps_apart or shape not in self.taken or self.source_of(shape):
            return None
        mark = r"\mathsf" if len(shape.base) == 1 else r"\tilde"
        return Shape(f"{mark}{{{shape.base}}}", shape.subscript).latex

    def template(self, latex: str) -> str:
        """LaTeX in which every symbol is ours."""
        if self.shapes or self.keeps_apart:
            latex = _rewritten(latex, lambda shape: self.authors_form(shape) or self.apart(shape))
        for phrase, form in self.phrases.items():
            latex = re.sub(
                rf"(?<![A-Za-z\\]){re.escape(phrase)}(?![A-Za-z_])(?P<raised>\^)?",
                lambda found: f"{{{form}}}^" if found["raised"] else form,
                latex,
            )
        return latex

    def symbol(self, form: str) -> str:
        """The form of one of our named symbols, which may hold one of the model's, as N^* does."""
        if self.shapes:
            form = _rewritten(form, lambda shape: None if shape in self.taken else self.authors_form(shape))
        return self.phrases.get(form, form)
