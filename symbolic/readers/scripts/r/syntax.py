"""The grammar of R, in which every statement is an expression."""

from __future__ import annotations

import ast

from symbolic.readers.scripts.grammar import (
    END,
    Digits,
    Function,
    Node,
    NotUnderstood,
    Parser,
    node,
    on_line,
    operation,
)
from symbolic.readers.scripts.sources import Language
from symbolic.readers.scripts.tokens import Kind, tokens_of

_BINDING = {
    "=": 1, "<-": 2, "<<-": 2, ":=": 2, "->": 3, "->>": 3, "~": 4, "|": 5, "||": 5, "&": 6, "&&": 6,
    **dict.fromkeys(("==", "!=", "<", ">", "<=", ">="), 8),
    "+": 9, "-": 9, "*": 10, "/": 10, "|>": 11, ":": 12, "^": 14, "**": 14,
}  # fmt: skip
_PREFIXES = {"?": 0, "~": 4, "!": 7, "-": 13, "+": 13}
_FROM_THE_RIGHT = ("=", "<-", "<<-", "^", "**")
_SPELLINGS = {"**": "^", "%%": "%", "%/%": "//"}
_ARGUMENT = _BINDING["="]


class Block(ast.AST):
    """Statements in braces."""

    _fields = ("body",)
    body: list[Node]


class OuterAssign(ast.Assign):
    """An assignment with <<-."""


class Element(ast.Subscript):
    """A part taken with double brackets."""


def _joined(sign: str, left: Node, right: Node) -> Node:
    if sign in ("=", "<-", "<<-", "->", "->>"):
        target, value = (right, left) if sign[0] == "-" else (left, right)
        return node(OuterAssign if len(sign) == 3 else ast.Assign, [target], value)
    if sign == "%<>%":
        return node(ast.Assign, [left], _joined("%>%", left, right))
    if sign in ("|>", "%>%") and not any(isinstance(one, ast.Name) and one.id == "." for one in ast.walk(right)):
        function, rest = (right.func, right.args) if isinstance(right, ast.Call) else (right, [])
        return node(ast.Call, function, [left, *rest], [])
    if sign in ("&&", "||"):
        return ast.BoolOp(ast.And() if sign == "&&" else ast.Or(), [left, right])
    return operation(_SPELLINGS.get(sign, sign), left, right)


class _Parser(Parser):
    in_brackets = False  # There, a line's end is only a space.

    def sign(self) -> str:
        if self.in_brackets:
            self.skip("\n")
        return self.peek().sign

    def statements(self, closing: str) -> list[Node]:
        was_in_brackets, self.in_brackets, body = self.in_brackets, False, []
        self.skip("\n", ";")
        while self.peek().sign != closing:
            start, line = self.position, self.peek().line
            try:
                tree = self.expression()
                if self.peek().sign not in ("\n", ";", closing):
                    raise NotUnderstood
                body.append(on_line(tree, line))
            except NotUnderstood:
                if closing != END.sign:
                    raise
                body.append(self.unparsed(start, ("\n", ";")))
                self.in_brackets = False
            self.skip("\n", ";")
        self.in_brackets = was_in_brackets
        return body

    def expression(self, least: int = 0) -> Node:
        with self.nested():
            left = self.operand()
            while (power := _BINDING.get(sign := self.sign(), 11 if len(sign) > 1 and sign[0] == "%" else 0)) > least:
                self.position += 1
                left = _joined(sign, left, self.expression(power - (sign in _FROM_THE_RIGHT)))
            return left

    def operand(self) -> Node:
        self.skip("\n")
        token = self.next()
        if token.sign in _PREFIXES:
            return operation(token.sign, self.expression(_PREFIXES[token.sign]))
        if token.name == "function" or token.sign == "\\":
            return on_line(self.function(), token.line)
        if token.name in ("if", "for", "while", "repeat"):
            return on_line(self.control(token.name), token.line)
        if token.name in ("break", "next"):
            return ast.Break() if token.name == "break" else ast.Continue()
        if token.sign == "{":
            tree = node(Block, self.statements("}"))
            self.require("}")
        elif token.sign == "(":
            tree = self.enclosed()
        elif token.kind is Kind.SIGN:
            raise NotUnderstood
        else:
            tree = node({Kind.NUMBER: Digits, Kind.TEXT: ast.Constant, Kind.NAME: ast.Name}[token.kind], token.text)
        return self.suffixed(tree)

    def enclosed(self) -> Node:
        """What stands before the closing bracket."""
        was_in_brackets, self.in_brackets = self.in_brackets, True
        inner = self.expression()
        self.require(")")
        self.in_brackets = was_in_brackets
        return inner

    def body(self) -> list[Node]:
        self.skip("\n")
        line, tree = self.peek().line, self.expression()
        return tree.body if isinstance(tree, Block) else [on_line(tree, line)]

    def function(self) -> Node:
        self.require("(")
        parameters, defaults = [], dict[str, Node]()
        for argument in self.arguments(")"):
            if not isinstance(argument, ast.keyword | ast.Name):
                raise NotUnderstood
            parameters.append(argument.id if isinstance(argument, ast.Name) else argument.arg)
            if isinstance(argument, ast.keyword):
                defaults[str(argument.arg)] = argument.value
        return node(Function, "", parameters, defaults, None, self.body())

    def control(self, word: str) -> Node:
        if word == "repeat":
            return node(ast.While, ast.Name("TRUE"), self.body(), [])
        self.require("(")
        if word == "for":
            name = self.name()
            if not self.take_word("in"):
                raise NotUnderstood
            return node(ast.For, ast.Name(name), self.enclosed(), self.body(), [])
        test, body = self.enclosed(), self.body()
        if word == "while":
            return node(ast.While, test, body, [])
        before = self.position
        self.skip("\n")
        if self.take_word("else"):
            return node(ast.If, test, body, self.body())
        self.position = before
        return node(ast.If, test, body, [])

    def suffixed(self, base: Node) -> Node:
        while (sign := self.sign()) in ("(", "[", "$", "@"):
            self.position += 1
            if sign == "(":
                base = node(ast.Call, base, self.arguments(")"), [])
            elif sign == "[" and self.take("["):
                base = node(Element, base, self.arguments("]"))
                self.require("]")
            elif sign == "[":
                base = node(ast.Subscript, base, self.arguments("]") or [ast.Slice()])
            else:
                self.skip("\n")
                base = ast.Attribute(base, self.next().text) if sign == "$" else operation("@", base)
                self.position += sign == "@"
        return base

    def arguments(self, closing: str) -> list[Node]:
        """One that is named keeps its place among the others, since c() needs the order. One left out is a slice."""
        was_in_brackets, self.in_brackets = self.in_brackets, True
        arguments: list[Node] = []
        is_more = self.sign() != closing
        while is_more:
            name = None
            if not self.sign() and self.peek().kind is not Kind.NUMBER and self.peek(1).sign == "=":
                name, self.position = self.peek().text, self.position + 2
            value = ast.Slice() if self.sign() in (",", closing) else self.expression(_ARGUMENT)
            arguments.append(value if name is None else ast.keyword(name, value))
            is_more = self.sign() == "," and self.take(",")
        self.require(closing)
        self.in_brackets = was_in_brackets
        return arguments


def parse_r(text: str) -> list[Node]:
    """The statements of a script.

    >>> (tree,) = parse_r("-a^b*c")
    >>> tree.sign, tree.operands[0].sign, tree.operands[0].operands[0].sign
    ('*', '-', '^')
    """
    return _Parser(list(tokens_of(text, Language.R))).statements(END.sign)
