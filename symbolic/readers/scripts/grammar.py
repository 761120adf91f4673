"""What the parsers of R and MATLAB share. Both give the trees of Python's `ast`, with a few nodes of their own."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

from symbolic import limits
from symbolic.readers.scripts.tokens import CLOSING, OPENING, Kind, Token

Node: TypeAlias = Any
END = Token(Kind.SIGN, "end of script", 0, True)
_ASSIGNING = ("=", "<-", "<<-", "->", "->>", "%<>%", "+=", "-=", "*=", "/=", "^=")


class NotUnderstood(Exception):
    """The statement is outside the grammar."""


class Digits(ast.AST):
    """A number as it was typed."""

    _fields = ("text",)
    text: str


class Operation(ast.AST):
    """An operator and its operands."""

    _fields = ("sign", "operands")
    sign: str
    operands: list[Node]


class Function(ast.AST):
    """The definition of a function.

    `defaults` has an expression for some of the `parameters`. `results` are MATLAB's, and None in an expression.
    """

    _fields = ("name", "parameters", "defaults", "results", "body")
    name: str
    parameters: list[str]
    defaults: dict[str, Node]
    results: list[str] | None
    body: list[Node]


class Unparsed(ast.AST):
    """A statement outside the grammar. If it `assigns` at all, it may be to any of its `names`."""

    _fields = ("names", "assigns")
    names: list[str]
    assigns: bool


def node(kind: type[ast.AST], *fields: object) -> Node:
    """A node of any kind, whose fields may be nodes of ours."""
    return kind(*fields)


def operation(sign: str, *operands: Node) -> Node:
    """The node of an operator and its operands."""
    return node(Operation, sign, list(operands))


def names_under(*nodes: Node) -> set[str]:
    """The names that stand anywhere in some nodes."""
    return {one.id for node in nodes for one in ast.walk(node) if isinstance(one, ast.Name)}


def on_line(tree: Node, line: int) -> Node:
    """The node, marked with its line."""
    tree.lineno = line
    return tree


class Parser:
    """The position in a script's tokens, and the steps from which each language's grammar is made."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self.tokens, self.position, self.depth = tokens, 0, 0

    def peek(self, ahead: int = 0) -> Token:
        """A token ahead, which is not taken."""
        return self.tokens[self.position + ahead] if self.position + ahead < len(self.tokens) else END

    def next(self) -> Token:
        """The next token, which is taken."""
        if (token := self.peek()) is END:
            raise NotUnderstood
        self.position += 1
        return token

    def take(self, *signs: str) -> bool:
        """Whether one of these signs comes next. If so, it is taken."""
        is_there = self.peek().sign in signs
        self.position += is_there
        return is_there

    def take_word(self, *words: str) -> bool:
        """Whether one of these words comes next. If so, it is taken."""
        is_there = self.peek().name in words
        self.position += is_there
        return is_there

    def require(self, sign: str) -> None:
        """Take a sign that must come next."""
        if not self.take(sign):
            raise NotUnderstood

    def name(self) -> str:
        """The name that must come next."""
        if not (name := self.next().name):
            raise NotUnderstood
        return name

    def skip(self, *signs: str) -> None:
        """Take all of these signs that come next."""
        while self.take(*signs):
            pass

    @contextmanager
    def nested(self) -> Iterator[None]:
        """A context one level deeper, which refuses nesting without end."""
        if self.depth >= 2 * limits.NESTING:
            raise NotUnderstood
        self.depth += 1
        try:
            yield
        finally:
            self.depth -= 1

    def unparsed(self, start: int, ends: Sequence[str]) -> Node:
        """The statement from `start` to the next of `ends` outside its brackets, which is passed over."""
        self.position, depth = start + 1, int(self.tokens[start].sign in OPENING)
        while (token := self.peek()) is not END and (depth > 0 or token.sign not in ends):
            depth += (token.sign in OPENING) - (token.sign in CLOSING)
            self.position += 1
        tokens = self.tokens[start : self.position]
        names = list(dict.fromkeys(token.name for token in tokens if token.name))
        return on_line(node(Unparsed, names, any(token.sign in _ASSIGNING for token in tokens)), tokens[0].line)
