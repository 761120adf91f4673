"""Arranged expressions as LaTeX."""

from __future__ import annotations

from collections.abc import Callable

import sympy

from symbolic.notation.layout import Call, Chain, Grid, Node, Power, Product, Root, Sum

LINKS = {"<=": r"\le", ">=": r"\ge", "and": r"\quad\text{and}\quad", "or": r"\quad\text{or}\quad"}
_OPERATORS = ("ln", "exp", "sin", "cos", "tan", "tanh", "min", "max")


def is_tall(node: Node) -> bool:
    """Whether a node is set with a stacked fraction or a matrix, so that brackets round it must grow."""
    match node:
        case Sum(terms):
            return any(is_tall(term) for _, term in terms)
        case Product(above, below):
            return bool(below) or any(map(is_tall, above))
        case Power(inner, _) | Root(inner, _):
            return is_tall(inner)
        case Call(function, arguments):
            return function != "exp" and any(map(is_tall, arguments))
    return isinstance(node, Grid)


def _leaves(node: Node) -> int:
    match node:
        case Sum(terms):
            return sum(_leaves(term) for _, term in terms)
        case Product(above, below):
            return sum(map(_leaves, above + below))
        case Power(inner, _) | Root(inner, _):
            return 1 + _leaves(inner)
        case Call(_, arguments):
            return 2 + sum(map(_leaves, arguments))
    return 1


class LatexWriter:
    """Writes nodes as LaTeX. `is_name` says whether the model has taken a letter, such as e, for itself."""

    def __init__(self, name: Callable[[sympy.Symbol], str], is_name: Callable[[str], bool]) -> None:
        self.name = name
        self.is_name = is_name

    def write(self, node: Node, inline: bool = False) -> str:
        """A node as LaTeX. With `inline`, as in an exponent, quotients take a slash."""
        match node:
            case Sum(terms):
                text = "".join((" - " if negative else " + ") + self.write(term, inline) for negative, term in terms)
                return ("-" if terms[0][0] else "") + text[3:]
            case Product(above, below):
                return self._product(above, below, inline)
            case Power(base, exponent):
                text = self.write(base, inline)
                if isinstance(base, Sum | Product | Power | Root | Call) or "'" in text or "^" in text:
                    text = self.bracketed(base, inline)
                return f"{text}^{{{self.write(exponent, True)}}}"
            case Root(radicand, degree):
                return rf"\sqrt{'' if degree == 2 else f'[{degree}]'}{{{self.write(radicand, inline)}}}"
            case Call(function, arguments):
                return self._call(function, arguments, inline)
            case Chain(parts, links):
                texts = [
                    self.bracketed(part) if isinstance(part, Chain) and part.links[0].isalpha() else self.write(part)
                    for part in parts
                ]
                return texts[0] + "".join(
                    f" {LINKS.get(link, link)} {text}" for link, text in zip(links, texts[1:], strict=True)
                )
            case Grid(rows, _):
                body = r" \\ ".join(" & ".join(self.write(cell, inline) for cell in row) for row in rows)
                return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"
            case str():
                return rf"\text{{{node}}}" if node.isalpha() else node
        if node.is_Symbol:
            return self.name(node)
        if node == sympy.I:
            return r"\sqrt{-1}" if self.is_name("i") else "i"
        return r"\pi" if node == sympy.pi else r"\exp(1)" if self.is_name("e") else "e"

    def bracketed(self, node: Node, inline: bool = False) -> str:
        """A node in brackets of the right size."""
        text = self.write(node, inline)
        return rf"\left({text}\right)" if is_tall(node) and not inline else f"({text})"

    def factors(self, factors: tuple[Node, ...], inline: bool = False) -> str:
        """Factors side by side, with a dot before a number and a thin space beside a word."""
        text = ""
        for factor in factors:
            piece = self.bracketed(factor, inline) if isinstance(factor, Sum) else self.write(factor, inline)
            is_word = piece.startswith((r"\mathit", r"\text")) or r"\mathit" in text[-24:]
            text += (r" \cdot " if piece[0].isdigit() else r"\," if is_word else " ") + piece if text else piece
        return text

    def _product(self, above: tuple[Node, ...], below: tuple[Node, ...], inline: bool) -> str:
        if not below:
            return self.factors(above, inline)
        if inline:
            divisor = self.factors(below, True)
            return f"{self.factors(above, True)}/" + (divisor if len(below) == 1 else f"({divisor})")
        beside = tuple(factor for factor in above if is_tall(factor) and isinstance(factor, Sum))
        upper = tuple(factor for factor in above if factor not in beside) or ("1",)
        top, bottom = (self.write(side[0]) if len(side) == 1 else self.factors(side) for side in (upper, below))
        return rf"\frac{{{top}}}{{{bottom}}}" + (" " + self.factors(beside) if beside else "")

    def _call(self, function: str, arguments: tuple[Node, ...], inline: bool) -> str:
        if (
            function == "exp"
            and not self.is_name("e")
            and _leaves(arguments[0]) <= (2 if inline else 8)
            and "exp" not in repr(arguments[0])
        ):
            return f"e^{{{self.write(arguments[0], True)}}}"
        if function == "abs":
            return rf"\left|{self.write(arguments[0], inline)}\right|"
        if function == "LambertW" and not self.is_name("W"):
            return ("W" if len(arguments) == 1 else "W_{-1}") + self.bracketed(arguments[0], inline)
        head = "\\" + function if function in _OPERATORS else rf"\mathrm{{{function}}}"
        if len(arguments) == 1:
            return head + self.bracketed(arguments[0], inline)
        return rf"{head}\left({', '.join(self.write(argument, inline) for argument in arguments)}\right)"
