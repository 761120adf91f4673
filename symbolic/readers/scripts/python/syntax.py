"""Python's own parser, and a function's definition in the form that all languages share."""

from __future__ import annotations

import ast
import re
import warnings
from collections.abc import Iterable, Iterator

from symbolic.errors import InputError
from symbolic.readers.scripts.grammar import Function, Node, node, on_line

_SCOPES = (ast.FunctionDef, ast.ClassDef, ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def parse_python(text: str) -> list[Node]:
    """The statements of a script. Python 2's print is passed over."""
    text = re.sub(r"(?m)^([ \t]*)print [^(=\n].*", r"\1pass", text.replace("\xa0", " "))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(text.lstrip(" \t")).body
    except SyntaxError as error:
        raise InputError(f"line {error.lineno or 1} is not valid Python: {error.msg}.") from None
    except (ValueError, RecursionError, MemoryError):
        raise InputError("the script is nested too deeply, or holds a number that is too long.") from None


def in_scope(nodes: Iterable[Node]) -> Iterator[Node]:
    """All nodes, without the insides of functions, classes and comprehensions."""
    pending = list(nodes)
    while pending:
        yield (one := pending.pop())
        pending += () if isinstance(one, _SCOPES) else ast.iter_child_nodes(one)


def function_of(written: ast.FunctionDef | ast.Lambda) -> Function:
    """A def or a lambda as the node that all languages share.

    Its `results` are the names that are local to it. A parameter that gathers others starts with a star.
    """
    given, line = written.args, written.lineno
    positional = [*given.posonlyargs, *given.args]
    pairs = [
        *zip(positional[::-1], given.defaults[::-1], strict=False),
        *zip(given.kwonlyargs, given.kw_defaults, strict=True),
    ]
    gathering = [f"*{one.arg}" for one in (given.vararg, given.kwarg) if one]
    parameters = [*(one.arg for one in (*positional, *given.kwonlyargs)), *gathering]
    body: list[Node] = (
        [on_line(ast.Return(written.body), line)]
        if isinstance(written, ast.Lambda)
        else [*written.body, on_line(ast.Return(None), line)]
    )
    local = [one.id for one in in_scope(body) if isinstance(one, ast.Name) and not isinstance(one.ctx, ast.Load)]
    defaults = {one.arg: default for one, default in pairs if default}
    return on_line(node(Function, getattr(written, "name", ""), parameters, defaults, local, body), line)
