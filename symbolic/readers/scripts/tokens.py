"""The tokens of R and MATLAB."""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from symbolic.readers.scripts.sources import Language


class Kind(Enum):
    """The kinds of token."""

    NUMBER = auto()
    NAME = auto()
    TEXT = auto()
    SIGN = auto()


class Token(NamedTuple):
    """One token, with its line and whether a space stands before it."""

    kind: Kind
    text: str
    line: int
    is_spaced: bool

    @property
    def sign(self) -> str:
        """The text of an operator, a bracket or a line's end, and "" for any other token."""
        return self.text if self.kind is Kind.SIGN else ""

    @property
    def name(self) -> str:
        """The text of a name, and "" for any other token."""
        return self.text if self.kind is Kind.NAME else ""


OPENING, CLOSING = ("(", "[", "{"), (")", "]", "}")
_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_PATTERNS = {
    Language.R: re.compile(
        rf"(?P<SKIP>[^\S\n]+|#.*)|(?P<NUMBER>(?:[0-9]+\.?[0-9]*|\.[0-9]+){_EXPONENT})L?"
        r"|(?:[\w.]{1,40}:::?)?(?P<NAME>(?:[^\W\d_]|\.)[\w.]*|`[^`\n]*`)"
        r"""|(?P<TEXT>"(?:[^"\\]|\\[\s\S])*+"?|'(?:[^'\\]|\\[\s\S])*+'?)"""
        r"|(?P<SIGN><<-|->>|<-|->|:=|%[^%\n]{0,20}%|\|>|[=!<>]=|\*\*|&&|\|\||[\s\S])"
    ),
    Language.MATLAB: re.compile(
        r"(?P<SKIP>(?m:^[ \t]*[%#]\{[ \t]*\n(?s:.*?)(?:^[ \t]*[%#]\}[ \t]*$|\Z))|[^\S\n]+|[%#].*|\.\.\..*\n?)"
        rf"|(?P<NUMBER>(?:[0-9]+(?:\.(?![*/\\^']|\.\.)[0-9]*)?|\.[0-9]+){_EXPONENT})|(?P<NAME>[^\W\d_]\w*)"
        r"""|(?P<TEXT>"(?:[^"\n]|"")*+"|(?<![\w)\]}'.])'(?:[^'\n]|'')*+')"""
        r"|(?P<SIGN>\.?[-+*/^]=|\.[*/\\^']|[=~!<>]=|&&|\|\||[\s\S])"
    ),
}


def tokens_of(text: str, language: Language) -> Iterator[Token]:
    """The tokens of a script, without its spaces and comments.

    >>> [token.text for token in tokens_of("A = [1 -.5]'; % note", Language.MATLAB)]
    ['A', '=', '[', '1', '-', '.5', ']', "'", ';']
    """
    line, is_spaced = 1, False
    for match in _PATTERNS[language].finditer(text.replace("−", "-")):
        group = match.lastgroup or "SKIP"
        if group != "SKIP":
            content = match[group][1:-1] if group == "TEXT" else match[group].strip("`") or "`"
            yield Token(Kind[group], content, line, is_spaced)
        line, is_spaced = line + match[0].count("\n"), group == "SKIP"
