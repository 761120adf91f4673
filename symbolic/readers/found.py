"""What a reader finds in a file, before one thing is chosen and built."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from symbolic.errors import InputError, quoted
from symbolic.models.model import Model
from symbolic.notation.types import Expression

Rate: TypeAlias = Fraction | str | Expression  # A number, a cell's formula, or a script's.
TO_A_MODEL_FILE = 'Equations can be typed into a model file, under [flow] or [map], as in N = "r*N*(1 - N/K)".'


class Census(StrEnum):
    """When a table's population is counted. With GIVEN, its rates are the matrix's own entries."""

    PRE = "pre"
    POST = "post"
    GIVEN = "given"


def census_of(text: str | None) -> Census | None:
    """The census that a word names, or None for no word."""
    if text is not None and text not in list(Census):
        raise InputError(f'the census is "pre", "post" or "given", not {quoted(text)}.')
    return None if text is None else Census(text)


class Entry(NamedTuple):
    """One entry of a matrix that was found."""

    source: int
    target: int
    rate: Rate
    kind: str = "transitions"


@dataclass(frozen=True)
class Entries:
    """A matrix by its non-zero entries. `values` has the number of each entry's formula, where that is known."""

    stages: Sequence[str]
    entries: Sequence[Entry]
    remarks: Sequence[str] = ()
    cautions: Sequence[str] = ()  # Warnings, which are given only if this matrix is chosen.
    has_direction: bool = False  # The file says which end of an entry is "from".
    rows_are_called_from: bool = False
    corner_says_from: bool = False
    parameters: Mapping[str, object] = field(default_factory=dict)
    definitions: Mapping[str, Expression] = field(default_factory=dict)
    values: Mapping[Rate, Fraction] = field(default_factory=dict)
    initial: Sequence[Fraction] | None = None

    @property
    def numbers(self) -> dict[tuple[int, int], Fraction]:
        """The entries that have a value, by (row, column)."""
        found: dict[tuple[int, int], Fraction] = {}
        for source, target, rate, _ in self.entries:
            value = rate if isinstance(rate, Fraction) else self.values.get(rate)
            if value is not None:
                found[target, source] = found.get((target, source), 0) + value
        return found


def numbered_stages(size: int) -> list[str]:
    """The names "1", "2" and so on, for stages that have none."""
    return [str(number) for number in range(1, size + 1)]


class Reading(NamedTuple):
    """A model, and each convention or omission that its reader should know of."""

    model: Model
    remarks: Sequence[str]


class Rank(IntEnum):
    """How likely a find is to be the model. Only the finds of the first rank that a file has compete."""

    CERTAIN = 1
    LIKELY = 2
    NO_MODEL = 3
    ASIDE = 4  # Read only when it is asked for.


@dataclass(frozen=True, kw_only=True)
class Found:
    """Something in a file. `what` is like "the life table", and `place` like "at cell B2" or "on line 4"."""

    what: str
    place: str
    name: str = ""
    rank: Rank = Rank.LIKELY
    sheet: str = ""

    def __str__(self) -> str:
        name = quoted(self.name, 50) if self.name and self.name != self.sheet else ""
        sheet = f"of sheet {quoted(self.sheet)}" if self.sheet else ""
        return " ".join(filter(None, (self.what, name, self.place, sheet)))


@dataclass(frozen=True, kw_only=True)
class FoundMatrix(Found):
    """A matrix in a file. `read` is called only if it is needed, so a fault in one does not bar the others."""

    read: Callable[[], Entries]
    size: int = 0  # 0 where it is not known before reading.
    what: str = "the matrix"


def entries_if_readable(found: Found) -> Entries | None:
    """The entries of a find, or None if it is no matrix or cannot be read."""
    try:
        return found.read() if isinstance(found, FoundMatrix) else None
    except InputError:
        return None


@dataclass(frozen=True, kw_only=True)
class FoundRates(Found):
    """Vital rates, or equations. `build` takes the census, if one was asked for, and the model's name."""

    build: Callable[[Census | None, str], Reading]


@dataclass(frozen=True, kw_only=True)
class Unreadable(Found):
    """Something that is no model, or a model that cannot be read. `cause` is the whole message."""

    cause: str
    rank: Rank = Rank.NO_MODEL
