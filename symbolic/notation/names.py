"""What a name is made of, and how it looks in LaTeX."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from symbolic.errors import InputError, quoted

GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩℓ",
        re.findall(
            r"\w+",
            """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon
            phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega ell""",
        ),
        strict=True,
    )
)
GREEK_VARIANTS = {"varphi": "phi", "varepsilon": "epsilon", "vartheta": "theta", "varrho": "rho", "varsigma": "sigma"}
LETTER_COMMANDS = frozenset(GREEK.values()) | frozenset(GREEK_VARIANTS)
ACCENTS = ("hat", "bar", "tilde", "dot")
COMBINING = {
    "hat": "\u0302", "widehat": "\u0302", "tilde": "\u0303", "widetilde": "\u0303", "bar": "\u0304",
    "overline": "\u0304", "dot": "\u0307", "vec": "\u20d7",
}  # fmt: skip
ACCENT_COMMANDS = tuple(COMBINING)
FONTS = (
    "mathrm", "mathit", "mathbf", "mathsf", "mathcal", "mathbb", "text", "textrm", "textit", "operatorname",
    "boldsymbol",
)  # fmt: skip

IDENTIFIER = re.compile(r"([^\W\d_]\w*)('*)(?:\[(-?\d+(?:,-?\d+)*)\])?('*)")

_TEXT_ESCAPES = {
    **{character: "\\" + character for character in "_%&#${}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "]": "{]}",
    **{letter: rf"\ensuremath{{\{name}}}" for letter, name in GREEK.items()},
    **{
        sign: rf"\ensuremath{{{command}}}"
        for sign, command in {
            "−": "-", "≤": r"\le", "≥": r"\ge", "→": r"\to", "≈": r"\approx", "≠": r"\ne", "∞": r"\infty",
            "′": "'", "⁻": "^-",
            "∂": r"\partial", **{digit: f"_{value}" for value, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
        }.items()
    },
}  # fmt: skip
_MISSING_FROM_TEX_FONTS = "ĦħĸĿŀŉŦŧſ"


class NameKey(NamedTuple):
    """A name without its spelling: `s1`, `s_1`, `s[1]` and `s_{1}` share one key."""

    base: str
    subscript: str = ""
    primes: int = 0

    def spelled(self) -> str:
        """The key as a plain name, such as s_I_7."""
        return self.base + ("_" + self.subscript.replace(",", "_") if self.subscript else "") + "'" * self.primes


@lru_cache(maxsize=65536)
def name_key(name: str) -> NameKey:
    """The base, subscript and primes of a name.

    >>> name_key("s_I[7]'")
    NameKey(base='s', subscript='I,7', primes=1)
    """
    match = IDENTIFIER.fullmatch(name)
    if not match:
        return NameKey(name)
    head, *parts = match[1].split("_")
    base = head.rstrip("0123456789")
    subscripts = [part for part in (head[len(base) :], *parts, match[3]) if part]
    return NameKey(base, ",".join(subscripts), len(match[2]) + len(match[4]))


def escape_latex(text: str) -> str:
    """Text that TeX prints as it stands. A character that pdflatex has no glyph for is printed as its code point."""
    pieces = []
    for character in unicodedata.normalize("NFC", text):
        if character in _TEXT_ESCAPES:
            pieces.append(_TEXT_ESCAPES[character])
        elif not character.isprintable():
            pieces.append(" ")
        elif (ord(character) < 0x17F and character not in _MISSING_FROM_TEX_FONTS) or character in "–—‘’“”…‰€":
            pieces.append(character)
        else:
            pieces.append(f"{{[}}U+{ord(character):04X}{{]}}")
    return re.sub(r"([-,'])(?=\1)", r"\1{}", "".join(pieces))


def _word_latex(word: str, font: str) -> str:
    if word in LETTER_COMMANDS:
        return "\\" + word
    if not word.isascii():
        return rf"\text{{{escape_latex(word)}}}"
    if len(word) == 1 or word.lstrip("-").isdigit():
        return word
    for accent in ACCENTS:
        stem = word.removesuffix(accent)
        if stem != word and (len(stem) == 1 or stem in LETTER_COMMANDS):
            return rf"\{accent}{{{_word_latex(stem, font)}}}"
    return rf"\{font}{{{word}}}"


def default_latex(name: str) -> str:
    r"""The LaTeX of a name for which the author gives none.

    >>> print(default_latex("p_3'"), default_latex("beta_max"), default_latex("mat2"))
    p_{3}' \beta_{\mathrm{max}} \mathit{mat}_{2}
    """
    if not IDENTIFIER.fullmatch(name):
        return spelled_latex(name)
    key = name_key(name)
    parts = [
        part if part.isascii() and part.isupper() else _word_latex(part, "mathrm")
        for part in key.subscript.split(",")
        if part
    ]
    return _word_latex(key.base, "mathit") + (f"_{{{','.join(parts)}}}" if parts else "") + "'" * key.primes


def spelled_latex(name: str) -> str:
    """The name letter for letter, for one whose usual form another name already has."""
    return rf"\text{{{escape_latex(name)}}}"


def check_latex(latex: str) -> None:
    """Refuse a user's LaTeX for a name unless it is only letters, fonts, accents and scripts."""
    allowed = LETTER_COMMANDS | {*ACCENT_COMMANDS, *FONTS, "prime", "ast", "star", "infty", "max", "min"}
    for command in re.findall(r"\\([A-Za-z]+|.?)", latex):
        if command not in allowed:
            raise InputError(f"latex may hold letters, fonts, accents and scripts, but not \\{command}.")
    stray = re.search(r"[^A-Za-z0-9\\{}_^'*+\-,;() ]|\^\^", latex)
    if stray:
        raise InputError(f"latex may hold letters, fonts, accents and scripts, but not {quoted(stray[0])}.")
    dressing = "|".join((*ACCENT_COMMANDS, *FONTS))
    flat = re.sub(rf"(?<![_^])\\(?:{dressing})(?![A-Za-z])\s*(?=[A-Za-z]|\\(?!{dressing}))", "", latex)
    flat = re.sub(rf"\\(?:{dressing})(?![A-Za-z])\s*(?=\{{)", "", flat)
    flat = re.sub(rf"\\(?:{'|'.join(LETTER_COMMANDS)}|prime|ast|star|infty|max|min)(?![A-Za-z])", "x", flat)
    flat = flat.replace(" ", "")
    well_formed = re.compile(r"(?:[^_^'{}\\](?:_[^_^'{}\\](?:'+|\^[^_^'{}\\])?|(?:'+|\^[^_^'{}\\])(?:_[^_^'{}\\])?)?)+")
    while (group := re.search(r"\{([^{}]*)\}", flat)) and well_formed.fullmatch(group[1]):
        flat = flat[: group.start()] + "x" + flat[group.end() :]
    if not well_formed.fullmatch(flat):
        raise InputError(f"latex {quoted(latex)} is not a well-formed symbol: look at its braces and scripts.")
