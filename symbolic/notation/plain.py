"""Arranged expressions as plain notation, which the parser reads back, or as program code."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import sympy

from symbolic.notation.layout import Call, Chain, Grid, Node, Power, Product, Root, Sum


def _nested_lists(rows: list[list[str]], is_vector: bool) -> str:
    return "[" + ", ".join(row[0] if is_vector else f"[{', '.join(row)}]" for row in rows) + "]"


@dataclass(frozen=True)
class Dialect:
    """How one linear notation spells things. `words` renames functions, links, constants and the power sign."""

    name: Callable[[sympy.Symbol], str] = str
    words: Mapping[str, str] = field(default_factory=dict)
    grid: Callable[[list[list[str]], bool], str] = _nested_lists

    def word(self, word: str) -> str:
        """This dialect's spelling of a function, a constant or a sign."""
        return self.words.get(word, word)

    def write(self, node: Node) -> str:
        """A node as text in this dialect."""
        match node:
            case Sum(terms):
                text = "".join((" - " if negative else " + ") + self.write(term) for negative, term in terms)
                return ("-" if terms[0][0] else "") + text[3:]
            case Product(above, below):
                text = "*".join(self._wrapped(factor, Sum) for factor in above)
                divisor = "*".join(self._wrapped(factor, Sum) for factor in below)
                return text if not below else f"{text}/{divisor}" if len(below) == 1 else f"{text}/({divisor})"
            case Power(base, exponent):
                compound = (Sum, Product, Power, Root)
                return self._wrapped(base, *compound) + self.word("^") + self._wrapped(exponent, *compound)
            case Root(radicand, 2):
                return self.write(Call("sqrt", (radicand,)))
            case Root(radicand, degree):
                return self.write(Power(radicand, Product(("1",), (str(degree),))))
            case Call(function, arguments):
                return f"{self.word(function)}({', '.join(map(self.write, arguments))})"
            case Chain(parts, links):
                return self._chain(parts, links)
            case Grid(rows, is_vector):
                return self.grid([[self.write(cell) for cell in row] for row in rows], is_vector)
            case str():
                return self.word(node)
        if node.is_Symbol:
            return self.name(node)
        return self.word({sympy.E: "exp(1)", sympy.pi: "pi", sympy.I: "i"}[node])

    def _chain(self, parts: tuple[Node, ...], links: tuple[str, ...]) -> str:
        if len(links) > 1 and links[0][0] == "<" and "and" in self.words:  # Few languages chain comparisons.
            return self._chain((Chain(parts[:2], links[:1]), Chain(parts[1:], links[1:])), ("and",))
        texts = [
            f"({self.write(part)})" if isinstance(part, Chain) and part.links[0].isalpha() else self.write(part)
            for part in parts
        ]
        return texts[0] + "".join(f" {self.word(link)} {text}" for link, text in zip(links, texts[1:], strict=True))

    def _wrapped(self, node: Node, *kinds: type) -> str:
        return f"({self.write(node)})" if isinstance(node, kinds) else self.write(node)
