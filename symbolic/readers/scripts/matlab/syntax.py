"""The grammar of MATLAB and Octave."""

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
from symbolic.readers.scripts.tokens import CLOSING, OPENING, Kind, Token, tokens_of

_BINDING = {
    "||": 1, "&&": 2, "|": 3, "&": 4, **dict.fromkeys(("==", "!=", "~=", "<", ">", "<=", ">="), 5), ":": 6,
    "+": 7, "-": 7, **dict.fromkeys(("*", "/", "\\", ".*", "./", ".\\"), 8),
}  # fmt: skip
_PREFIXES = {"-": "-", "+": "+", "~": "!", "!": "!"}
_UNARY = 9  # How tightly a sign in front binds.
_SEPARATORS = ("\n", ";", ",")
_OPENERS = ("if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect")
_ENDS = (
    "end", "endif", "endfor", "endparfor", "endwhile", "endswitch", "end_try_catch", "endfunction", "until",
    "end_unwind_protect",
)  # fmt: skip
_PARTS = ("else", "elseif", "case", "otherwise", "catch", "unwind_protect_cleanup")


class Command(ast.AST):
    """A name with bare words after it, as in hold on."""

    _fields = ("name", "words")
    name: str
    words: list[str]


class Cell(ast.Subscript):
    """A part taken with braces."""


class Maybe(ast.AST):
    """Statements of which any may run or not, as those of try and catch."""

    _fields = ("body",)
    body: list[Node]


def _functions_end(tokens: list[Token]) -> bool:
    """Whether functions are closed by end, and so may be nested. In one file all are, or none."""
    depth = balance = 0
    for token in tokens:
        depth += (token.sign in OPENING) - (token.sign in CLOSING)
        balance += 0 if depth else (token.name in _ENDS) - (token.name in _OPENERS)
    return balance > 0


class _Parser(Parser):
    def __init__(self, tokens: list[Token]) -> None:
        super().__init__(tokens)
        self.in_row = False  # Between square brackets, a space parts two entries.
        self.functions_end = _functions_end(tokens)

    def statements(self, *stops: str) -> list[Node]:
        """Those up to the next word that closes or parts a block, or up to one of `stops`."""
        body = []
        self.skip(*_SEPARATORS)
        while (token := self.peek()) is not END and token.name not in (*_ENDS, *_PARTS, *stops):
            start = self.position
            try:
                with self.nested():
                    body.append(on_line(self.statement(), token.line))
            except NotUnderstood:
                self.in_row = False
                body.append(self.unparsed(start, _SEPARATORS))
                if token.name in (*_OPENERS, "function"):
                    body.append(on_line(self.uncertain(), token.line))
            self.skip(*_SEPARATORS)
        return body

    def closed(self, tree: Node) -> Node:
        self.take_word(*_ENDS)
        return tree

    def uncertain(self) -> Node:
        body = self.statements()
        while self.take_word(*_PARTS):
            self.position += self.tokens[self.position - 1].name == "catch" and bool(self.peek().name)
            body += self.statements()
        return self.closed(node(Maybe, body))

    def statement(self) -> Node:
        word, following = self.peek().name, self.peek(1)
        if self.take_word("function"):
            return self.function()
        if self.take_word("if"):
            return self.closed(self.branches())
        if self.take_word("for", "parfor"):
            is_bracketed, name = self.take("("), self.name()
            self.require("=")
            over = self.expression()
            if is_bracketed:
                self.require(")")
            return self.closed(node(ast.For, ast.Name(name), over, self.statements(), []))
        if self.take_word("while"):
            return self.closed(node(ast.While, self.expression(), self.statements(), []))
        if self.take_word("switch"):
            subject = self.expression()
            self.skip(*_SEPARATORS)
            return self.closed(self.cases(subject))
        if self.take_word("try", "do", "unwind_protect"):
            return self.uncertain()
        if self.take_word("break", "continue", "return"):
            return {"break": ast.Break(), "continue": ast.Continue(), "return": ast.Return(None)}[word]
        is_flag = following.sign == "-" and self.peek(2).name and not self.peek(2).is_spaced
        if (
            word
            and following.is_spaced
            and (following.kind is not Kind.SIGN or is_flag)
            and following.name not in _ENDS
        ):
            return self.command()
        tree = self.assignment()
        if self.peek().sign not in (*_SEPARATORS, END.sign) and self.peek().name not in (*_ENDS, *_PARTS):
            raise NotUnderstood
        return tree

    def command(self) -> Node:
        name, words = self.name(), list[str]()
        while self.peek().sign not in (*_SEPARATORS, END.sign):
            if (token := self.next()).sign == "=":
                raise NotUnderstood
            words += [token.text] if token.is_spaced else [words.pop() + token.text]
        return node(Command, name, words)

    def assignment(self) -> Node:
        left, sign = self.expression(), self.peek().sign
        if self.take("="):
            is_several = getattr(left, "sign", "") == "[;]" and len(left.operands) == 1
            value = self.assignment()
            value = value.value if isinstance(value, ast.Expr) else value
            return node(ast.Assign, [ast.Tuple(left.operands[0].operands) if is_several else left], value)
        if sign[-1:] == "=" and sign[:-1] in (*_BINDING, "^", ".^") and self.take(sign):
            return node(ast.Assign, [left], operation(sign[:-1], left, self.expression()))
        if self.is_increment():
            self.position += 2
            return node(ast.Assign, [left], operation(sign, left, node(Digits, "1")))
        return ast.Expr(left)

    def is_increment(self) -> bool:
        return self.peek().sign == self.peek(1).sign in ("+", "-") and self.peek(2).sign in (*_SEPARATORS, END.sign)

    def branches(self) -> Node:
        line, test, body = self.peek().line, self.expression(), self.statements()
        if self.take_word("elseif"):
            return on_line(node(ast.If, test, body, [self.branches()]), line)
        return on_line(node(ast.If, test, body, self.statements() if self.take_word("else") else []), line)

    def cases(self, subject: Node) -> Node:
        line = self.peek().line
        if not self.take_word("case"):
            return on_line(
                node(ast.If, ast.Name("true"), self.statements() if self.take_word("otherwise") else [], []), line
            )
        test, body = operation("case", subject, self.expression()), self.statements()
        with self.nested():
            return on_line(node(ast.If, test, body, [self.cases(subject)]), line)

    def names(self, closing: str) -> list[str]:
        names = []
        while not self.take(closing):
            names.append("~" if self.take("~") else self.name())
            self.skip(",", "\n")
        return names

    def function(self) -> Node:
        results = self.names("]") if self.take("[") else [self.name()] if self.peek(1).sign == "=" else []
        self.take("=")
        name, parameters = self.name(), self.names(")") if self.take("(") else []
        if self.functions_end:
            return self.closed(node(Function, name, parameters, {}, results, self.statements()))
        return node(Function, name, parameters, {}, results, self.statements("function"))

    def expression(self, least: int = 0) -> Node:
        with self.nested():
            left, is_range = self.unary(), False
            while (power := _BINDING.get(sign := self.peek().sign, 0)) > least and not self.is_increment():
                if self.in_row and sign in "+-" and self.peek().is_spaced and not self.peek(1).is_spaced:
                    break
                self.position += 1
                right = self.expression(power)
                if sign in ("&&", "||"):
                    left = ast.BoolOp(ast.And() if sign == "&&" else ast.Or(), [left, right])
                elif sign == ":" and is_range:
                    left = operation(":", *left.operands, right)
                else:
                    left = operation("!=" if sign == "~=" else sign, left, right)
                is_range = sign == ":" and not is_range
            return left

    def unary(self) -> Node:
        """Powers and transposes bind alike, from the left, and both more tightly than a sign."""
        is_placeholder = self.peek().sign == "~" and self.peek(1).sign in (",", "]")
        if (sign := self.peek().sign) in _PREFIXES and not is_placeholder:
            self.position += 1
            return operation(_PREFIXES[sign], self.expression(_UNARY))
        tree = self.primary()
        while (sign := self.peek().sign) in ("^", ".^") or (sign in ("'", ".'") and not self.starts_entry()):
            self.position += 1
            tree = operation(sign, tree, self.exponent()) if "^" in sign else operation("'", tree)
        return tree

    def exponent(self) -> Node:
        with self.nested():
            return operation(self.next().sign, self.exponent()) if self.peek().sign in ("-", "+") else self.primary()

    def starts_entry(self) -> bool:
        return self.in_row and self.peek().is_spaced

    def primary(self) -> Node:
        token = self.next()
        if token.kind in (Kind.NUMBER, Kind.TEXT):
            return node(Digits if token.kind is Kind.NUMBER else ast.Constant, token.text)
        if token.sign == "@":
            if not self.take("("):
                return operation("@", ast.Constant(self.name()))
            parameters = self.names(")")
            return on_line(
                node(Function, "", parameters, {}, None, [on_line(self.expression(), token.line)]), token.line
            )
        if token.name or token.sign == "~":
            return self.suffixed(ast.Name(token.text))
        if token.sign in ("[", "{"):
            return self.suffixed(self.rows("]" if token.sign == "[" else "}"))
        if token.sign == "(" and len(inner := self.arguments(")")) == 1:
            return self.suffixed(operation("(", *inner))
        raise NotUnderstood

    def suffixed(self, base: Node) -> Node:
        while not self.starts_entry():
            if self.take("("):
                base = node(ast.Call, base, self.arguments(")"), [])
            elif self.take("{"):
                base = node(Cell, base, self.arguments("}"))
            elif self.peek(1).sign == "(" and self.take(".") and self.take("("):
                base = node(ast.Subscript, base, self.arguments(")"))
            elif self.peek(1).name and self.take("."):
                base = node(ast.Subscript, base, [ast.Constant(self.name())])
            else:
                break
        return base

    def arguments(self, closing: str) -> list[Node]:
        was_in_row, self.in_row = self.in_row, False
        arguments: list[Node] = []
        self.skip("\n")
        while not self.take(closing):
            if arguments:
                self.require(",")
            self.skip("\n")
            is_all = self.peek(1).sign in (",", closing) and self.take(":")
            arguments.append(ast.Slice() if is_all else self.expression())
            if self.take("="):  # A named argument, which is a name and a value.
                arguments[-1:] = ast.Constant(getattr(arguments[-1], "id", "")), self.expression()
            self.skip("\n")
        self.in_row = was_in_row
        return arguments

    def rows(self, closing: str) -> Node:
        was_in_row, self.in_row = self.in_row, True
        rows: list[list[Node]] = [[]]
        while not self.take(closing):
            if self.take(";", "\n"):
                rows.append([])
            elif not self.take(","):
                if rows[-1] and not (self.peek().is_spaced or self.tokens[self.position - 1].sign == ","):
                    raise NotUnderstood
                rows[-1].append(self.expression())
        self.in_row = was_in_row
        if closing == "}":
            return operation(
                "{}" if min(len(rows), max(map(len, rows))) < 2 else "{;}", *(one for row in rows for one in row)
            )
        return operation("[;]", *(operation("[,]", *row) for row in rows if row))


def parse_matlab(text: str) -> list[Node]:
    """The statements of a script or a function file.

    >>> (tree,) = parse_matlab("A.^2'")
    >>> tree.value.sign, tree.value.operands[0].sign
    ("'", '.^')
    """
    parser = _Parser(list(tokens_of(text, Language.MATLAB)))
    body = parser.statements()
    while parser.peek() is not END:  # A word that closes no block.
        parser.position += 1
        body += parser.statements()
    return body
