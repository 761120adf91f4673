"""One model's notation: the order of its symbols and the LaTeX form of each."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import sympy

from symbolic.notation.interning import symbol_named
from symbolic.notation.latex import LatexWriter
from symbolic.notation.layout import Arranger
from symbolic.notation.names import IDENTIFIER, default_latex, name_key, spelled_latex
from symbolic.notation.plain import Dialect
from symbolic.notation.precision import exclusive, mp
from symbolic.notation.symbols import Shape, Style, braced, shape_of, single_scripts
from symbolic.notation.types import Expression, Value

_ENTRY = re.compile(r"([A-Za-z])_([0-9]+)_([0-9]+)")  # The name of a matrix entry, of which there may be very many.


class Notation:
    """Prints expressions. Symbols stand in the order in which they were declared, and no two look alike.

    >>> notation = Notation()
    >>> s, f = notation.declare("s"), notation.declare("f")
    >>> notation.plain(f * s / (1 - s))
    's*f/(1 - s)'
    """

    def __init__(self) -> None:
        self.forms: dict[sympy.Symbol, str] = {}
        self.own: set[sympy.Symbol] = set()  # The model's.
        self.renamed: set[sympy.Symbol] = set()  # Those of them that the author's notation gives a form.
        self.stand_ins: set[sympy.Symbol] = set()
        self.style = Style()
        self._ages: list[str] = []
        self._ranks: dict[sympy.Symbol, int] = {}
        self._taken: set[str] = set()
        self.arrange = Arranger(self._ranks).arrange
        self.latex_writer = LatexWriter(self.form, self._taken.__contains__)

    def declare(self, name: str, latex: str | None = None, *, ranked: bool = True) -> sympy.Symbol:
        """The model's own symbols are `ranked`. Others come after them, in alphabetical order."""
        symbol = symbol_named(name)
        if symbol not in self.forms:
            entry = None if latex else _ENTRY.fullmatch(name)
            plain = Shape(entry[1], f"{entry[2]},{entry[3]}") if entry else None
            form = plain.latex if plain else latex or default_latex(name)
            self.forms[symbol] = form = spelled_latex(name) if form in self._taken else form
            self._taken.add(form)
            if ranked:
                self._ranks[symbol] = len(self._ranks)
                self.own.add(symbol)
                if shape := plain if plain and plain.latex == form else shape_of(braced(form)):
                    self.style.taken.add(shape)
        return symbol

    def stand_in(self, name: str, latex: str, like: sympy.Symbol | None) -> sympy.Symbol:
        """A symbol that is only printed, just as given, such as w_{i-1}. It is ordered `like` another, or else last."""
        symbol = sympy.Symbol(name)
        if symbol not in self.forms:
            self.forms[symbol] = latex
            self.stand_ins.add(symbol)
            if like is None or like in self._ranks:
                self._ranks[symbol] = self._ranks.get(like, 10**9 + len(self.stand_ins))
        return symbol

    def is_free(self, name: str) -> bool:
        """Whether neither this name nor its LaTeX is taken."""
        return sympy.Symbol(name) not in self.forms and default_latex(name) not in self._taken

    def index_by(self, stages: Sequence[str]) -> None:
        """Take the stages' names as their subscripts, if they are of several kinds and named like I[7]."""
        found = [IDENTIFIER.fullmatch(stage) for stage in stages]
        kinds = {match[1] for match in found if match}
        if all(found) and len(kinds) > 1 and sum(bool(match and match[3]) for match in found) > len(stages) / 2:
            ages = [default_latex(f"x_{stage}").partition("_")[2].rstrip("'")[1:-1] for stage in stages]
            self._ages = ages if len(set(ages)) == len(ages) else []

    @property
    def has_ages(self) -> bool:
        """Whether the stages are indexed as their author indexes them, and not counted from 1."""
        return bool(self._ages)

    def stage_subscript(self, stage: int) -> str:
        """The subscript by which a stage is indexed."""
        return self._ages[stage] if self._ages else str(stage + 1)

    def at_stage(self, name: str, *stages: int) -> str:
        """The LaTeX for a vector's entry at a stage, or a matrix's at two, counted from 0.

        >>> notation = Notation()
        >>> notation.index_by(["J[0]", "I[7]"])
        >>> notation.at_stage("w", 1), Notation().at_stage("w", 1)
        ('w_{I,7}', 'w_{2}')
        """
        key = name_key(name)
        index = ("|" if self._ages else ",").join(map(self.stage_subscript, stages))
        tag = default_latex(f"x_{key.subscript.replace(',', '_')}")[3:-1] if key.subscript else ""
        return f"{default_latex(key.base)}_{{{','.join(filter(None, (index, tag)))}}}" + "'" * key.primes

    def declared_form(self, symbol: sympy.Symbol) -> str:
        """A symbol's LaTeX as it was declared."""
        return self.forms.get(symbol) or default_latex(symbol.name)

    def form(self, symbol: sympy.Symbol) -> str:
        """A symbol's LaTeX as it is printed, with the author's style applied to our own symbols."""
        form = self.declared_form(symbol)
        return form if symbol in self.own or symbol in self.stand_ins else single_scripts(self.style.symbol(form))

    def plain(self, expression: Expression, name: Callable[[sympy.Symbol], str] = str) -> str:
        """An expression in plain notation, which the parser reads back."""
        return Dialect(name, {"i": "sqrt(-1)"} if "i" in self._taken else {}).write(self.arrange(expression))

    def latex(self, expression: Expression) -> str:
        """An expression as LaTeX."""
        return self.latex_writer.write(self.arrange(expression))


@exclusive
def number_text(value: Value, digits: int = 6) -> str:
    """A value to `digits` significant digits. Trailing zeros are dropped only where the value is exact.

    >>> number_text(mp.mpf("953.77999")), number_text(mp.mpf("0.5")), number_text(mp.mpf("2.9914e-5"), 3)
    ('953.780', '0.5', '2.99e-5')
    """
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | str):
        return str(value)
    if isinstance(value, list):
        return f"[{', '.join(number_text(entry, digits) for entry in value)}]"
    if isinstance(value, complex) or hasattr(value, "_mpc_"):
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
        with mp.workdps(digits + 20):
            return number_text(mp.mpf(value.p) / value.q, digits)
    number = mp.mpf(value) if isinstance(value, float) else value
    bounds = {"min_fixed": -5, "max_fixed": max(digits, 6)}
    short = mp.nstr(number, digits, **bounds)
    is_exact = short == mp.nstr(number, max(digits + 6, 14), **bounds)
    text = short if is_exact else mp.nstr(number, digits, strip_zeros=False, **bounds)
    mantissa, mark, exponent = text.partition("e")
    mantissa = mantissa.removesuffix(".0") if is_exact else mantissa.removesuffix(".")
    return mantissa + mark + exponent.lstrip("+")


def number_latex(value: Value, digits: int = 6) -> str:
    """A value as LaTeX, to so many digits. A list becomes a vector or a matrix."""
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
        power, unit = rf" \times 10^{{{exponent}}}" if exponent else "", r"\,i" if word.endswith("i") else ""
        words.append(mantissa + power + unit)
    return " ".join(words)
