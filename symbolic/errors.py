"""The toolkit's errors and warnings."""

from __future__ import annotations

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class SymbolicError(Exception):
    """The base of every error the toolkit raises."""


class InputError(SymbolicError):
    """A file, formula or argument that cannot be used. The message gives the place and the cause."""


class Undefined(SymbolicError):
    """A quantity has no value here. The message becomes the result's reason."""


class TooLarge(Undefined):
    """A result is past a size or time limit in the form that was asked for."""


class LacksValues(Undefined):
    """A quantity has no value only because some parameters have none."""


class Singular(Undefined, ZeroDivisionError):
    """A formula would divide by something that is identically 0."""

    def __init__(self, reason: str = "its formula would divide by 0") -> None:
        super().__init__(reason)


class ModelWarning(UserWarning):
    """The model can be analysed, but something in it looks unintended."""


def warn(message: str) -> None:
    """Issue a ModelWarning."""
    warnings.warn(message, ModelWarning, stacklevel=3)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of the message of any input error raised inside."""
    try:
        yield
    except InputError as error:
        joint = ", " if getattr(error, "has_place", False) else ": "
        placed = InputError(f"{place}{joint}{error}")
        placed.has_place = True  # type: ignore[attr-defined]
        raise placed from None


def quoted(text: object, limit: int = 70) -> str:
    """Users' text for a message: in quotes, on one line, and cut if it is long."""
    line = str(text)[: limit + 1]
    if not line.isprintable():
        line = "".join(character if character.isprintable() else " " for character in line)
    return f'"{line}"' if len(line) <= limit else f'"{line[: limit - 3]}..."'


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence naming the nearest known name, or listing them if they are few.

    >>> suggestion("smolt", ["egg", "smolt2"])
    ' Did you mean "smolt2"?'
    """
    names = list(known)
    by_case = [other for other in names if other.lower() == name.lower()]
    nearest = by_case or difflib.get_close_matches(name[:100], names, n=1)
    if nearest:
        return f" Did you mean {quoted(nearest[0])}?"
    return f" Known: {', '.join(names)}." if 0 < len(names) <= 14 else ""
