"""One model's notation: the order of its symbols and the LaTeX form of each."""

from __future__ import annotations

from typing import Any

import mpmath
import sympy

from symbolic.notation.latex import LatexWriter
from symbolic.notation.layout import Arranger
from symbolic.notation.names import default_latex, spelled_latex
from symbolic.notation.plain import Dialect


class Notation:
    """Prints expressions. Symbols stand in the order in which they were declared, and no two look alike.

    >>> notation = Notation()
    >>> s, f = notation.declare("s"), notation.declare("f")
    >>> notation.plain(f * s / (1 - s))
    's*f/(1 - s)'
    """

    def __init__(self) -> None:
        self.forms: dict[sympy.Symbol, str] = {}
        self._ranks: dict[sympy.Symbol, int] = {}
        self._taken: set[str] = set()
        self.arrange = Arranger(self._ranks).arrange
        self.latex_writer = LatexWriter(self._form, self._taken.__contains__)

    def declare(self, name: str, latex: str | None = None, *, ranked: bool = True) -> sympy.Symbol:
        """Symbols that are not `ranked` come after the others, in alphabetical order."""
        symbol = sympy.Symbol(name)
        if symbol not in self.forms:
            form = latex or default_latex(name)
            self.forms[symbol] = form = spelled_latex(name) if form in self._taken else form
            self._taken.add(form)
            if ranked:
                self._ranks[symbol] = len(self._ranks)
        return symbol

    def stand_in(self, name: str, latex: str, like: sympy.Symbol | None) -> sympy.Symbol:
        """A symbol that is only printed, such as w_{i-1}. It is ordered `like` another, or else last."""
        symbol = sympy.Symbol(name)
        if symbol not in self.forms:
            self.forms[symbol] = latex
            if like is None or like in self._ranks:
                self._ranks[symbol] = self._ranks.get(like, 10**9 + 1)
        return symbol

    def is_free(self, name: str) -> bool:
        return sympy.Symbol(name) not in self.forms and default_latex(name) not in self._taken

    def _form(self, symbol: sympy.Symbol) -> str:
        return self.forms.get(symbol) or default_latex(symbol.name)

    def plain(self, expression: Any) -> str:
        return Dialect(words={"i": "sqrt(-1)"} if "i" in self._taken else {}).write(self.arrange(expression))

    def latex(self, expression: Any) -> str:
        return self.latex_writer.write(self.arrange(expression))


def number_text(value: Any, digits: int = 6) -> str:
    """A value to `digits` significant digits. Trailing zeros are dropped only where the value is exact.

    >>> number_text(mpmath.mpf("953.77999")), number_text(mpmath.mpf("0.5")), number_text(mpmath.mpf("2.9914e-5"), 3)
    ('953.780', '0.5', '2.99e-5')
    """
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | str):
        return str(value)
    if isinstance(value, list):
        return f"[{', '.join(number_text(entry, digits) for entry in value)}]"
    if isinstance(value, complex | mpmath.mpc):
        if not value.imag:
            return number_text(value.real, digits)
        imaginary = number_text(value.imag, digits)
        if not value.real:
            return f"{imaginary}i"
        return f"{number_text(value.real, digits)} {'-' if value.imag < 0 else '+'} {imaginary.lstrip('-')}i"
    if value is None:
        return "undefined"
    if isinstance(value, sympy.Rational):  # A typed value keeps all its digits.
        digits = max(digits, 15) if 10**40 % value.q == 0 else digits
        with mpmath.workdps(digits + 20):
            return number_text(mpmath.mpf(value.p) / value.q, digits)
    number = mpmath.mpf(value) if isinstance(value, float) else value
    bounds = {"min_fixed": -5, "max_fixed": max(digits, 6)}
    short = mpmath.nstr(number, digits, **bounds)
    is_exact = short == mpmath.nstr(number, max(digits + 6, 14), **bounds)
    text = short if is_exact else mpmath.nstr(number, digits, strip_zeros=False, **bounds)
    mantissa, mark, exponent = text.partition("e")
    mantissa = mantissa.removesuffix(".0") if is_exact else mantissa.removesuffix(".")
    return mantissa + mark + exponent.lstrip("+")


def number_latex(value: Any, digits: int = 6) -> str:
    if isinstance(value, list):
        rows = [entry if isinstance(entry, list) else [entry] for entry in value]
        body = r" \\ ".join(" & ".join(number_latex(cell, digits) for cell in row) for row in rows)
        return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"
    text = number_text(value, digits)
    if isinstance(value, bool | str) or value is None:
        return spelled_latex(text)
    words = []
    for word in text.split(" "):
        mantissa, _, exponent = word.removesuffix("i").partition("e")
        words.append(mantissa + (rf" \times 10^{{{exponent}}}" if exponent else "") + r"\,i" * word.endswith("i"))
    return " ".join(words)
