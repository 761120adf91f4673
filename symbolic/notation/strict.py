"""The strict mode of the lexer and the parser, in which models and typed claims are read.

A document is read generously, and its names are left open. Here the names come from a vocabulary, comparisons are
part of the formula, and whatever a document would pass over or guess at is refused, with its place.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from symbolic.errors import InputError, quoted
from symbolic.notation.characters import normalise
from symbolic.notation.decimals import with_point
from symbolic.notation.lexemes import LAYOUT, ROW, Lexeme, Lexer, Sort, sign_of
from symbolic.notation.name_finder import Found, NameFinder, Role
from symbolic.notation.parser import Parser, joined
from symbolic.notation.tree import Form, Node
from symbolic.notation.vocabulary import Vocabulary

_RELATIONS = ("<", "<=", ">", ">=", "=", "≈")
_OPENERS = ("(", "[", "{", "|")
_SIGNS = {"+", "-", "·", "/", "^", "**", "%", ",", ";", "∧", "∨", ")", "]", "}", "√", *_RELATIONS, *_OPENERS}
_SAME_AS = {"*": "·", "&": ",", ROW: ";", r"\{": "(", r"\}": ")", r"\equiv": "="}
_COMMAND = re.compile(r"\\(?:(?:[dtcs]|nice)?frac|over|sqrt|exp|ln|log|sin|cos|tanh?|min|max)")
_MATRICES = ("matrix", "pmatrix", "bmatrix", "smallmatrix", "array")
_NUMBER = re.compile(r"(?:[0-9]+(?:(?:\.|\{,\})[0-9]+|\.(?![.\w]))?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_CONNECTIVE = re.compile(r"(and|or)\b|\\text\{\s*(and|or)\s*\}")
_SERIES = re.compile(r"\\(?:sum|prod)(?:\\limits)?\s*_\s*\{\s*([A-Za-z])\s*=")
_BASE = re.compile(r"_(?:10|2|\{(?:10|2)\})")
_TRANSPOSE = re.compile(r"\^\s*(?:\\top|\{\s*(?:\\top|\\math(?:sf|rm)\{T\})\s*\})|ᵀ")
_RAISED_T = re.compile(r"\^\s*(?:T\b|\{\s*(?:\\math(?:sf|rm) )?T\s*\}|\\math(?:sf|rm)\{T\})")


class StrictTree(NamedTuple):
    """A formula's tree, with what each KNOWN node stands for by the position at which it starts."""

    root: Node
    names: dict[int, Found]


def strict_tree(text: str, vocabulary: Vocabulary, indices: Iterable[str] = ()) -> StrictTree:
    """The tree of a formula in a vocabulary's names, or an error that says where it stops making sense."""
    finder = NameFinder(normalise(text), vocabulary, indices, is_typeset="\\" in text or "{" in text)
    lexer = _StrictLexer(finder)
    lexemes = lexer.lexed().lexemes
    if not lexemes:
        raise InputError("the formula is empty.")
    return StrictTree(_StrictParser(finder.text, frozenset(), lexemes).whole(), lexer.names)


def _out_of_place(text: str, start: int, end: int) -> InputError:
    return InputError(f"in {quoted(text)}, {quoted(text[start:end])} is out of place at character {start + 1}.")


class _StrictLexer(Lexer):
    """Takes the signs and commands of arithmetic. Anything else must be a name."""

    def __init__(self, finder: NameFinder) -> None:
        super().__init__(finder.text)
        self.finder, self.vocabulary = finder, finder.vocabulary
        self.names: dict[int, Found] = {}

    def _take(self, match: re.Match[str]) -> None:
        start, text = match.start(), self.text
        sign = _SAME_AS.get(match[0]) or _SAME_AS.get(sign_of(match)) or sign_of(match)
        if layout := LAYOUT.match(text, start):
            self.position = layout.end()
        elif literal := self.finder.literal_at(start):
            self._add_names([literal])
        elif number := _NUMBER.match(text, start):
            self._add_at(Sort.NUMBER, self._number(number[0]), number)
        elif transpose := self._transpose_at(start):
            self._add_at(Sort.COMMAND, "transposed", transpose)
        elif word := _CONNECTIVE.match(text, start):
            self._add_at(Sort.SIGN, "∧" if "and" in word.groups() else "∨", word)
        elif match[0] in ("||", "->", "=>", "<=>", "==>") or match[0].startswith("&"):  # Several signs: ||a| - b|.
            self.position = start + 1
            self._mark(_SAME_AS.get(text[start], text[start]), match)
        elif match[0] in (r"\lvert", r"\rvert"):
            self._mark("|", match)
        elif series := _SERIES.match(text, start):
            self.finder.indices.add(series[1])
            self._mark(sign, match)
        elif sign in _SIGNS or _COMMAND.fullmatch(sign) or (sign == "_" and self._takes_subscript(start)):
            self._mark(sign, match)
        elif (match["begin"] or match["end"]) in _MATRICES:
            super()._take(match)
        else:
            self._add_names(self.finder.names_at(start))

    def _add_at(self, sort: Sort, text: str, match: re.Match[str]) -> None:
        self.position = match.end()
        self._add(sort, text, match)

    def _add_names(self, names: list[Found]) -> None:
        for name in names:
            self.names[name.start], self.position = name, name.end
            sort, text = (Sort.FUNCTION, str(name.value)) if name.role is Role.FUNCTION else (Sort.KNOWN, "")
            self.found.append(Lexeme(sort, text, name.start, name.end))

    def _number(self, typed: str) -> str:
        if re.fullmatch(r"\d+e[+-]\d+", typed) and "e" in self.vocabulary.declared:
            raise InputError(f"{quoted(typed)} could be one number or use the parameter e. Add a * or a point.")
        return with_point(typed, is_strict=self.vocabulary.is_open)

    def _transpose_at(self, start: int) -> re.Match[str] | None:
        """A raised T is a transpose only where it cannot be a parameter."""
        raised = _RAISED_T.match(self.text, start)
        if raised and not self.vocabulary.is_open and not self.vocabulary.find("T"):
            return raised
        return _TRANSPOSE.match(self.text, start)

    def _takes_subscript(self, start: int) -> bool:
        """Whether an underscore starts the range of a series or the base of a logarithm."""
        command = self.found[-1].text if self.found and self.found[-1].sort is Sort.COMMAND else ""
        return command in ("sum", "prod") or (command == "log" and bool(_BASE.match(self.text, start)))

    def _follows_operand(self) -> bool:
        """Whether a factor has just ended. A function or its base is not one, so the second bar of |ln|x|| opens."""
        if not super()._follows_operand() or any(one.is_sign("_") for one in self.found[-2:]):
            return False
        return self.found[-1].sort not in (Sort.COMMAND, Sort.FUNCTION) or self.found[-1].text == "transposed"

    def _close(self, openers: tuple[str, ...] | str, match: re.Match[str], closer: str = "") -> None:
        """Only the innermost bracket can be closed, and only by its own partner."""
        partner = {")": "(", "]": "["}.get(closer, openers[0])
        if self._innermost != partner:
            raise _out_of_place(self.text, match.start(), match.end())
        super()._close(openers, match, closer)


class _StrictParser(Parser):
    """Reads comparisons too. It takes nothing for a label, a point or a decimal comma."""

    _cell_signs = (",",)

    def _entry(self) -> Node:
        alternatives = [self._conjunction()]
        while self._sees("∨"):
            self.rest.pop()
            alternatives.append(self._conjunction())
        return joined(Form.OR, alternatives)

    def _conjunction(self) -> Node:
        conditions = [self._relation()]
        while self._sees("∧"):
            self.rest.pop()
            conditions.append(self._relation())
        return joined(Form.AND, conditions)

    def _relation(self) -> Node:
        sides, signs = [self._sum()], []
        while self._sees(*_RELATIONS):
            signs.append(self.rest.pop().text)
            sides.append(self._sum())
        return joined(Form.RELATION, sides)._replace(text=" ".join(signs)) if signs else sides[0]

    def _misplaced(self) -> InputError:
        text = self.text
        if self.rest and self.rest[-1].is_sign(*_OPENERS, *_MATRICES):
            return InputError(f"in {quoted(text)}, a bracket is not closed.")
        if self.rest:
            return _out_of_place(text, self.rest[-1].start, self.rest[-1].end)
        if self.end is None:
            return InputError(f"in {quoted(text)}, a bracket or one of its entries is empty.")
        layout = LAYOUT.match(text, self.end)
        following = re.compile(r"\\[A-Za-z]+|\\?.").match(text, layout.end() if layout else self.end)
        if following:
            return _out_of_place(text, *following.span())
        return InputError(f"in {quoted(text)}, something is missing at the end.")

    def _number(self, first: Lexeme) -> Node:
        return Node(Form.NUMBER, first.start, first.end, text=first.text)

    def _argument(self, *, is_one_digit: bool = False) -> Node:
        if self._sees("-"):
            raise self._misplaced()
        return super()._argument(is_one_digit=is_one_digit)

    def _function(self, name: str, start: int) -> Node:
        if self._sees("^", "**"):  # The reader of sin^{-1} x would have to guess.
            raise self._misplaced()
        if not self._starts_factor() and not self._sees("_", *_OPENERS):
            raise InputError("a function or a sum has nothing to act on.")
        return super()._function(name, start)

    def _sees_enclosed_argument(self) -> bool:
        return super()._sees_enclosed_argument() and not self.rest[-1].is_group("|")

    def _evaluated(self, node: Node) -> Node:
        raise self._misplaced()

    def _is_point(self, entries: list[list[Lexeme]]) -> bool:
        return False

    def _cell(self, lexemes: Sequence[Lexeme], position: int) -> Node:
        return self.inside(lexemes)

    def _raised(self, node: Node) -> tuple[Node, tuple[Node, int] | None]:
        exponent = self._exponent()
        return node, (exponent, exponent.end)
