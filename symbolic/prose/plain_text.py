"""The mathematics and prose of derivation steps as plain text."""

from __future__ import annotations

import re
import unicodedata

import sympy

from symbolic.notation.names import COMBINING, FONTS, GREEK, GREEK_VARIANTS, default_latex
from symbolic.notation.printing import Notation, number_text
from symbolic.notation.symbols import braced
from symbolic.prose.citations import Method
from symbolic.prose.latex_text import styled
from symbolic.prose.text import Literal, Math, Number, Side, Text

_LETTERS = {name: letter for letter, name in GREEK.items()}
_GREEK_WORD = re.compile(rf"(?<![A-Za-z0-9])({'|'.join(_LETTERS)})(?![A-Za-z])")
_WORDS = {
    **_LETTERS, **{variant: _LETTERS[name] for variant, name in GREEK_VARIANTS.items()},
    **dict.fromkeys((*FONTS, "left", "right", "big", "Big", "bigl", "bigr", "Bigl", "Bigr"), ""),
    "sum": "Σ", "prod": "Π", "partial": "∂", "le": "≤", "ge": "≥", "ne": "≠", "to": "→", "mapsto": "↦", "cdot": "·",
    "infty": "∞", "times": "×", "approx": "≈", "pm": "±", "dots": "...", "cdots": "...", "top": "T", "int": "∫",
    "quad": " ", "qquad": "  ", "circ": "∘", "ast": "*", "star": "*", "prime": "'", "otimes": "⊗", "in": "∈",
    "propto": "∝", "leq": "≤", "geq": "≥", "neq": "≠", "ldots": "...",
}  # fmt: skip
_ACCENTED = re.compile(rf"\\({'|'.join(COMBINING)})\{{((?:[^{{}}]|\{{[^{{}}]*\}})*)\}}")
_STARRED = re.compile(r"((?:[^\W_]|[_'])+(?:(?<=_)\([^()]*\))?\^\*)(?=[*^])")


def _bold(letter: str) -> str:
    return unicodedata.lookup(f"MATHEMATICAL BOLD {'CAPITAL' if letter.isupper() else 'SMALL'} {letter.upper()}")


def plain_form(latex: str, *, greek: bool = True) -> str:
    r"""The toolkit's own short LaTeX, for a terminal.

    >>> plain_form(r"\frac{\lambda^{k-1}}{w_{i}}")
    'λ^(k-1)/w_i'
    >>> plain_form(r"\frac{1}{t} \sqrt{R^{1/2} \bar{\lambda}}")
    '(1/t) sqrt(R^(1/2) λ̄)'
    """
    words = _WORDS if greek else {word: sign for word, sign in _WORDS.items() if sign not in GREEK}
    plain = re.sub(r"\\(partial) ", r"\\\1{}", latex.replace(r"\,", " ").replace(r"\|", "‖"))
    plain = re.sub(r"\\mathsf\{([A-Za-z])\}", lambda match: _bold(match[1]), plain)
    plain = re.sub(_ACCENTED, lambda match: f"{match[2]}{{}}{COMBINING[match[1]]}", plain)
    plain = re.sub(r"\\ln (\\frac\{.*\})$", r"ln(\1)", plain)
    plain = re.sub(r"\\([A-Za-z]+)", lambda match: words.get(match[1], match[1]), plain)
    while True:
        shorter = re.sub(r"frac\{([^{}]*)\}\{([^{}]*)\}(?=( ?[\w(#∂])?)", _quotient, plain)
        shorter = re.sub(r"sqrt\{([^{}]*)\}", r"sqrt(\1)", shorter)
        shorter = re.sub(r"(?<=[_^])\{([^{}]*)\}", lambda match: _grouped(match[1]), shorter)
        shorter = re.sub(r"(?<!frac)(?<!sqrt)(?<![_^}])\{([^{}]*)\}", r"\1", shorter)
        if shorter == plain:
            return re.sub(r"[{}\\]", "", plain)
        plain = shorter


def _grouped(text: str) -> str:
    return f"({text})" if re.search(r"[-+ ,;/|]", re.sub(r"\([^()]*\)", "", text)) else text


def _quotient(match: re.Match[str]) -> str:
    """In brackets if a factor follows that could be taken for part of the divisor."""
    text = f"{_grouped(match[1])}/{_grouped(match[2])}"
    return f"({text})" if match[3] and _grouped(match[2]) == match[2] else text


def _look(symbol: sympy.Symbol, notation: Notation) -> str:
    """A name of the model as it was typed, and any other as it is typeset: N^*, and not N_star."""
    if symbol in notation.stand_ins or (symbol in notation.own and symbol not in notation.renamed):
        return symbol.name
    form = notation.form(symbol)
    return symbol.name if form == default_latex(symbol.name) else plain_form(braced(form)).replace("^**", "^∗∗")


def to_plain(value: Side, notation: Notation, digits: int = 6) -> str:
    """One side of an equation as plain text. It has Greek letters, which the parser reads as well."""
    if isinstance(value, Math):
        value = styled(value, notation)
        first, *pieces = plain_form(value.template).split("#")
        pairs = zip(value.parts, pieces, strict=True)
        return first + "".join(to_plain(part, notation, digits) + piece for part, piece in pairs)
    if isinstance(value, Number):
        return number_text(value.value, value.digits or digits)
    if isinstance(value, Literal):
        return value.plain
    plain = notation.plain(value, lambda symbol: _look(symbol, notation))
    return _STARRED.sub(r"(\1)", _GREEK_WORD.sub(lambda word: _LETTERS[word[1]], plain))


def plain_text(text: Text, notation: Notation) -> str:
    """A sentence as plain text."""
    parts = (part for part in text if not isinstance(part, Method))
    return "".join(to_plain(part, notation) if isinstance(part, Math) else str(part) for part in parts)
