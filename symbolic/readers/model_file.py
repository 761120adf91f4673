"""The TOML model file, format 1."""

from __future__ import annotations

import decimal
import inspect
import re
import tomllib
from typing import Any

from symbolic.errors import InputError, quoted, warn
from symbolic.models.life_cycle import KINDS, LifeCycle
from symbolic.models.model import Model
from symbolic.models.parameters import check_keys
from symbolic.models.systems import Flow, Map
from symbolic.readers.shapes import looks_transposed

FORMAT = 1
_BACKSLASH = "put LaTeX in single quotes, or double each backslash."
_STRING = re.compile(
    r"""#.*|\'\'\'(?s:.*?)\'{3,5}|'[^'\n]*'|(?P<prose>\b(?:name|note|meaning) *= *)?"""
    r'''(?P<basic>"""(?:[^"\\]|\\(?s:.)|"(?!""))*+"{3,5}|"(?:[^"\\\n]|\\.)*+")'''
)
# A backspace or a form feed is never meant. A tab or a line's end may be, unless it starts a command's name.
_COMMANDS = r"tau|theta|times|text\w*|tilde|tanh?|tfrac|top|to|rho|right|rm|rangle|rvert|nu|nabla|neq?|neg|nonumber"
_ESCAPE = re.compile(rf"\\(?:([bf][A-Za-z]*|(?:{_COMMANDS})(?![A-Za-z]))|(?s:.))")
_SYSTEMS = {"map": Map, "flow": Flow}


def _keys(kind: type[Model]) -> list[str]:
    """A model file's keys are the keyword arguments of its kind of model."""
    return [name for name, one in inspect.signature(kind).parameters.items() if one.kind is one.KEYWORD_ONLY]


def read_model_file(text: str, default_name: str) -> Model:
    """The model that the text of a model file describes."""
    content = _parse(text)
    version = content.pop("format", FORMAT)
    if isinstance(version, bool) or version != FORMAT:
        raise InputError(f"format {quoted(version)} is not one this version reads (it reads format {FORMAT}).")
    check_keys(content, dict.fromkeys(["format", *_keys(LifeCycle), *_SYSTEMS, *_keys(Map), *_keys(Flow)]))
    content.setdefault("name", default_name)
    kinds = [key for key in _SYSTEMS if key in content]
    if not kinds:
        if "within_season" in content:
            raise InputError("[within_season] belongs with a [map].")
        if others := [key for key in content if key not in _keys(LifeCycle)]:
            raise InputError(f"{others[0]} belongs with a [map] or a [flow].")
        if not content.keys() & {*KINDS, "environments"}:
            raise InputError("there is no model: give [survival] and [reproduction], [transitions], [map] or [flow].")
        model = LifeCycle(**content)
        if any(isinstance(content.get(kind), list) for kind in KINDS):
            _warn_if_turned(model)
        return model
    system = _SYSTEMS[kinds[0]]
    if others := [key for key in content if key != kinds[0] and key not in _keys(system)]:
        raise InputError(f"[{kinds[0]}] and {others[0]} describe different kinds of model. Keep one.")
    return system(content.pop(kinds[0]), **content)


def _warn_if_turned(model: LifeCycle) -> None:
    entries = model.entries()
    numbers = {link: float(rate) for link, rate in entries.items() if rate.is_Rational}
    if looks_transposed(entries.keys(), numbers, len(model.stages)):
        warn('the rows look transposed: the columns should be "from" and the rows "to".')


def _parse(text: str) -> dict[str, Any]:
    text = text.replace("\xa0", " ")
    try:
        tomllib.loads(text)
        return tomllib.loads(_STRING.sub(_undamaged, text), parse_float=decimal.Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explained(str(error), text)) from None
    except (RecursionError, ValueError, decimal.InvalidOperation):
        raise InputError("the file is nested too deeply, or holds a number that is too long.") from None


def _undamaged(string: re.Match[str]) -> str:
    r"""In double quotes TOML turns the \t of \tau into a tab. In prose that is mended, and in a formula refused."""
    damage = [escape for escape in _ESCAPE.finditer(string["basic"] or "") if escape[1]]
    if not damage:
        return string[0]
    if string["prose"]:
        return _ESCAPE.sub(lambda escape: "\\" + escape[0] if escape[1] else escape[0], string[0])
    line = string.string.count("\n", 0, string.start("basic") + damage[0].start()) + 1
    raise InputError(
        f"line {line}: in double quotes, TOML takes the start of {damage[0][0]} for an escape: {_BACKSLASH}"
    )


def _explained(message: str, text: str) -> str:
    """The TOML parser's message, with the line and the likely mend."""
    lines = text.rstrip("\n").split("\n")
    cause, _, position = message.partition(" (at ")
    found = re.search(r"line (\d+)", position)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()
    key = line.partition("=")[0]
    if "overwrite" in cause:
        cause = f"the {'edge' if '->' in key else 'key'} {key.strip()} is repeated."
    elif re.search("[“”‘’]", line):
        cause = "use straight quotes, not curly ones."
    elif "\\" in line:
        cause = f"{cause}: {_BACKSLASH}"
    elif re.search(r"->|'|\w\[", key) and '"' not in key:
        cause = "a key with an arrow, a prime or an index goes in double quotes."
    elif re.search(r"=\s*(\d+,\d+|\.\d+)\s*$", line):
        cause = "write decimals with a point and a leading digit, as in 0.5."
    else:
        cause += ". A formula goes in quotes." if re.search(r"=\s*[\w(][^\"']*$", line) else "."
    return f"line {number} ({line[:60]}): {cause}"
