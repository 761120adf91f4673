r"""Simple LaTeX macros: \newcommand and its kin, expanded as text."""

from __future__ import annotations

import re
from typing import NamedTuple

from symbolic import limits
from symbolic.errors import InputError
from symbolic.notation.vocabulary import group_end

DEFINITION = re.compile(
    r"\\(?P<how>(?:re)?newcommand|providecommand|DeclareMathOperator|def)\*?\s*\{?\s*\\(?P<name>[A-Za-z]+)\s*\}?\s*"
    r"(?:\[(?P<count>\d)\]\s*(?:\[(?P<default>[^\]]*)\])?|(?P<slots>(?:#\d)+))?\s*(?=\{)"
)
_MOST_EXPANSIONS = 2_000


class Macro(NamedTuple):
    arity: int
    default: str | None
    body: str


def read_definition(match: re.Match[str], macros: dict[str, Macro]) -> int:
    """Record the macro, and give the position after it."""
    end = group_end(match.string, match.end())
    if end is None:
        return match.end()
    body = match.string[match.end() + 1 : end - 1]
    if match["how"] != "providecommand" or match["name"] not in macros:
        count = int(match["count"] or 0) or len(match["slots"] or "") // 2
        macros[match["name"]] = Macro(
            count, match["default"], rf"\operatorname{{{body}}}" if "Math" in match["how"] else body
        )
    return end


def _argument(text: str, start: int, name: str) -> tuple[str, int]:
    token = re.compile(r"\s*(\\[A-Za-z]+|\S)").match(text, start)
    end = token and (group_end(text, token.start(1)) if token[1] == "{" else token.end())
    if not token or not end:
        raise InputError(f"the macro \\{name} lacks an argument.")
    return text[token.start(1) + 1 : end - 1] if token[1] == "{" else token[1], end


def expand(text: str, macros: dict[str, Macro]) -> str:
    r"""
    >>> print(expand(r"\s{J} + 1", {"s": Macro(1, None, "s_{#1}")}))
    s_{J} + 1
    """
    position, command = 0, re.compile(r"\\([A-Za-z]+)|\\.")
    for _ in range(_MOST_EXPANSIONS):
        match = next((one for one in command.finditer(text, position) if one[1] in macros), None)
        if match is None:
            return re.sub(r"\\(?:ensuremath|xspace)(?![A-Za-z])", "", text)
        macro, end, arguments = macros[match[1]], match.end(), []
        if macro.default is not None:
            optional = re.compile(r"\[([^\]]*)\]").match(text, end)
            arguments, end = [optional[1] if optional else macro.default], optional.end() if optional else end
        while len(arguments) < macro.arity:
            argument, end = _argument(text, end, match[1])
            arguments.append(argument)
        body = macro.body
        for number, argument in enumerate(arguments, 1):
            body = re.sub(rf"(\\[A-Za-z]+)(?=#{number})", r"\1 ", body).replace(
                f"#{number}", argument + " " * argument[-1:].isalpha()
            )
        body = body.replace(" }", "}")
        before = " " * bool(re.search(r"[A-Za-z]$", text[: match.start()]))
        text = text[: match.start()] + before + body + " " * text[end : end + 1].isalnum() + text[end:]
        position = match.start()
        if len(text) > limits.FORMULA_CHARACTERS:
            break
    raise InputError(f"the macro \\{match[1] if match else ''} never stops expanding: it may call itself.")
