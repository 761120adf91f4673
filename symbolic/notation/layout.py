"""An expression arranged as a textbook would write it, before any choice of output."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import sympy

from symbolic.notation.types import Expression

# One of the classes below, or a leaf: a symbol, a constant, or a number as a string.
Node: TypeAlias = sympy.Basic

LAMBDA = sympy.Symbol("lambda")


@dataclass(frozen=True)
class Sum:
    """Terms in the order in which they are printed."""

    terms: tuple[tuple[bool, Node], ...]  # (is negative, term)


@dataclass(frozen=True)
class Product:
    """The factors above and below a fraction's line."""

    above: tuple[Node, ...]
    below: tuple[Node, ...] = ()


@dataclass(frozen=True)
class Power:
    """A base and its exponent."""

    base: Node
    exponent: Node


@dataclass(frozen=True)
class Root:
    """A radical."""

    radicand: Node
    degree: int


@dataclass(frozen=True)
class Call:
    """A function and its arguments."""

    function: str
    arguments: tuple[Node, ...]


@dataclass(frozen=True)
class Chain:
    """Parts with a comparison or a word such as "and" between each pair."""

    parts: tuple[Node, ...]
    links: tuple[str, ...]


@dataclass(frozen=True)
class Grid:
    """A matrix or a vector, by rows."""

    rows: tuple[tuple[Node, ...], ...]
    is_vector: bool = False


class Figures(sympy.Dummy):
    """A number that is printed as its name spells it."""


def decimal_text(number: sympy.Rational, *, always: bool = False) -> str | None:
    """A positive rational as the decimal it was typed as. A fraction as short as 1/2 stays one, unless `always`.

    >>> decimal_text(sympy.Rational(307, 1000)), decimal_text(sympy.Rational(1, 4))
    ('0.307', None)
    """
    places = number.q.bit_length()
    if (
        (number.q in (2, 4, 8) and number.p < 10 and not always)
        or number.q == 1
        or places > 400
        or 10**places % number.q
    ):
        return None
    digits = str(number.p * 10**places // number.q).rjust(places + 1, "0")
    return f"{digits[:-places]}.{digits[-places:]}".rstrip("0")


class Arranger:
    """Orders terms and factors: powers of λ descend, and other symbols stand in the order of `ranks`.

    Leaves of the result are symbols, the constants e, π and i, and numbers as strings.
    """

    def __init__(self, ranks: Mapping[sympy.Symbol, int]) -> None:
        self.ranks = ranks
        self._arranged: dict[Expression, Node] = {}

    def arrange(self, value: Expression) -> Node:
        """An expression as nodes, in a textbook's order."""
        if not isinstance(value, sympy.Basic):  # A mutable matrix.
            return self._arrange(value)
        if value not in self._arranged:
            self._arranged[value] = self._arrange(value)
        return self._arranged[value]

    def _arrange(self, value: Expression) -> Node:
        if isinstance(value, sympy.Tuple):
            if value and all(isinstance(row, sympy.Tuple) for row in value):
                return Grid(tuple(tuple(map(self.arrange, row)) for row in value))
            return Grid(tuple((self.arrange(entry),) for entry in value), is_vector=True)
        if value.is_Matrix:
            return Grid(tuple(tuple(map(self.arrange, row)) for row in value.tolist()))
        if value.is_Relational:
            return Chain((self.arrange(value.lhs), self.arrange(value.rhs)), (value.rel_op.replace("==", "="),))
        if isinstance(value, sympy.And | sympy.Or):
            return self._joined(value)
        if isinstance(value, sympy.logic.boolalg.BooleanAtom):
            return str(bool(value)).lower()
        if value.is_Add:
            return self._sum(value.args)
        negative, node = self._signed(value)
        return Sum(((True, node),)) if negative else node

    def _joined(self, condition: Expression) -> Chain:
        parts = sorted(condition.args, key=lambda part: (sympy.count_ops(part), sympy.default_sort_key(part)))
        if isinstance(condition, sympy.And) and len(parts) == 2 and all(hasattr(part, "lts") for part in parts):
            for low, high in (parts, parts[::-1]):
                if low.gts == high.lts:
                    links = tuple("<=" if "=" in part.rel_op else "<" for part in (low, high))
                    return Chain(tuple(map(self.arrange, (low.lts, low.gts, high.gts))), links)
        word = "and" if isinstance(condition, sympy.And) else "or"
        return Chain(tuple(map(self.arrange, parts)), (word,) * (len(parts) - 1))

    def _rank(self, symbol: Expression) -> tuple[int, str]:
        if isinstance(symbol, Figures):
            return (-1, str(symbol.dummy_index))
        if symbol in self.ranks:
            return (self.ranks[symbol], "")
        return (
            (2 * 10**9, "") if symbol == LAMBDA else (10**9, re.sub(r"\d+", lambda run: run[0].zfill(6), symbol.name))
        )

    def _sum(self, terms: tuple[Expression, ...]) -> Sum:
        has_decimals = any(decimal_text(abs(term.as_coeff_mul()[0])) for term in terms)
        signed = [(self._signed(term, has_decimals), term) for term in terms]
        degrees = [0 if LAMBDA in self.ranks else _degree(term) for term in terms]
        polynomial = max(degrees) > 0

        def order(entry: tuple[tuple[tuple[bool, Node], Expression], int]) -> tuple[Expression, ...]:
            ((negative, _), term), degree = entry
            ranks = sorted(map(self._rank, term.free_symbols))
            if term.has(sympy.I):
                return (1, 0, negative, 0, ranks, str(term))
            nested = any(not factor.as_base_exp()[0].is_Atom for factor in sympy.Mul.make_args(term))
            size = sum(
                abs(exponent) if (exponent := factor.as_base_exp()[1]).is_Integer else 1
                for factor in sympy.Mul.make_args(term)
                if not factor.is_Number
            )
            return (0, -degree if polynomial or not nested else 0, negative, nested and not term.is_number, size, ranks)

        ordered = [entry[0][0] for entry in sorted(zip(signed, degrees, strict=True), key=order)]
        is_free_to_move = (len(ordered) == 2 or sum(degrees) == 1) and not any(term.has(sympy.I) for term in terms)
        if ordered[0][0] and not ordered[1][0] and is_free_to_move:  # f + s − λ, and not −λ + f + s.
            ordered.append(ordered.pop(0))
        return Sum(tuple(ordered))

    def _factor_order(self, factor: Expression) -> tuple[Expression, ...]:
        base, exponent = factor.as_base_exp()
        if isinstance(base, Figures):
            return (0, (0, ""))
        if factor == sympy.I:
            return (1, (0, ""))
        if base.is_Symbol:
            return (2 if self._rank(base)[0] < 10**9 else 2.6, self._rank(base))
        ranks = [self._rank(symbol) for symbol in factor.free_symbols if symbol != LAMBDA]
        kind: float = 0 if factor.is_number and base.is_Rational else 3 if base.is_Add and exponent.is_Integer else 4
        if kind == 3 and all(self._rank(symbol)[0] < 10**9 for symbol in base.free_symbols) and not _has_quotient(base):
            kind = 2.3
        return (kind, min(ranks, default=(0, "")))

    def _signed(self, term: Expression, has_decimals: bool = False) -> tuple[bool, Node]:
        """Whether a term is printed with a minus sign, and what follows that sign."""
        if term.is_Symbol:
            return False, term.name if isinstance(term, Figures) else term
        coefficient, factors = term.as_coeff_mul()
        negative, coefficient = bool(coefficient < 0), abs(coefficient)
        above: list[Node] = []
        below: list[Node] = []
        for factor in self._in_order(factors):
            is_power = factor.is_Pow or factor == sympy.exp(-1)
            base, exponent = factor.as_base_exp() if is_power else (factor, sympy.S.One)
            side, exponent = (below, -exponent) if _has_only_minus_signs(exponent) else (above, exponent)
            if base.is_Add and exponent.is_Integer and _has_only_minus_signs(base):
                base, negative = -base, negative != bool(exponent % 2)
            side.append(self._raised(base, exponent))
        if decimal := decimal_text(coefficient, always=has_decimals):
            above.insert(0, decimal)
        elif coefficient.p > 99 and coefficient.q > 1 and (decimal := decimal_text(1 / coefficient)):
            above, below = above or ["1"], [decimal, *below]  # x/0.007, not 1000x/7.
        else:
            if coefficient.p != 1 or not above:
                above.insert(0, str(coefficient.p))
            if coefficient.q != 1:
                below.insert(0, str(coefficient.q))
        if len(above) == 1 and not below and not isinstance(above[0], Sum):
            return negative, above[0]
        return negative, Product(tuple(above), tuple(below))

    def _in_order(self, factors: Iterable[Expression]) -> list[Expression]:
        """The factors as they are printed. A power of λ comes last, after its coefficient."""
        ordered = sorted(factors, key=self._factor_order)
        powers = [factor for factor in ordered if factor.as_base_exp()[0] == LAMBDA and _degree(factor) > 0]
        others = [factor for factor in ordered if factor not in powers]
        if LAMBDA in self.ranks or any(factor.has(LAMBDA) for factor in others):
            return ordered
        return others + powers

    def _raised(self, base: Expression, exponent: Expression) -> Node:
        if base.is_Function or isinstance(base, sympy.Min | sympy.Max):
            name = {"log": "ln", "Abs": "abs", "Min": "min", "Max": "max"}.get(base.func.__name__, base.func.__name__)
            node: Node = Call(name, tuple(map(self.arrange, base.args[: 1 if name == "Heaviside" else None])))
        else:
            node = base if base.is_Atom and not base.is_Number and not isinstance(base, Figures) else self.arrange(base)
        if exponent == 1:
            return node
        if exponent.is_Rational and exponent.p == 1 and (exponent.q == 2 or not base.is_Atom):
            return Root(node, int(exponent.q))
        if exponent.is_Rational and 1 < exponent.q <= 1000 and exponent.p == 1:
            return Power(node, Product(("1",), (str(exponent.q),)))
        return Power(node, self.arrange(exponent))


def _has_quotient(expression: Expression) -> bool:
    return any(power.exp.is_negative for power in expression.atoms(sympy.Pow))


def _has_only_minus_signs(expression: Expression) -> bool:
    return all(term.as_coeff_Mul()[0] < 0 for term in sympy.Add.make_args(expression))


def _degree(term: Expression) -> int:
    """The power of λ that stands as a factor of a term, unless the term is also divided by a sum that holds λ."""
    if any(power.base.is_Add and power.exp.is_negative and power.has(LAMBDA) for power in term.atoms(sympy.Pow)):
        return 0
    for factor in sympy.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if base == LAMBDA and exponent.is_Integer:
            return int(exponent)
    return 0
