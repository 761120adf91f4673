"""A sheet's cells, and what their text is: a number, a word or a rate."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from symbolic.errors import InputError, located, quoted
from symbolic.models.parameters import exact_number
from symbolic.notation.evaluation import to_fraction
from symbolic.notation.names import LETTER_COMMANDS
from symbolic.notation.reading import read_expression

NUMBER = re.compile(r"[-+−]?(?:\d++(?:\.\d*+)?|\.\d++)(?:[eE][-+]?\d++)?\s?%?")
_PLAIN_NUMBER = re.compile(r"[0-9]{1,40}(?:\.[0-9]{1,40})?(?:[eE][-+]?[0-9]{1,2})?")
# Thousands that are grouped by a space or an apostrophe, neither of which is ever a decimal mark.
_GROUPED = re.compile(r"(?<![\w.])[1-9]\d{0,2}(?:[ \xa0\u2009\u202f'’]\d{3})+(?!\d)")
MISSING = re.compile(r"(?i)n/?a|nan|null|none|-?inf|missing|\?+|[-–—.]+|#.*|true|false|\((?:the date|a formula with).*")
_WITH_SPREAD = re.compile(r"[\d.,]+\s*(?:[(\[][\d.,;\s%–—-]+[)\]]|(?:±|\+/-)\s*[\d.,]+)")
_PLAIN = str.maketrans("０１２３４５６７８９．", "0123456789.", "\u200b")


def column_letters(number: int) -> str:
    """The letters of a column, such as AB for 28."""
    letters = ""
    while number:
        number, digit = divmod(number - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return letters


class Cell(NamedTuple):
    """One cell, at a row and column counted from 1. One with a `fault` cannot be read as a number."""

    text: str
    row: int
    column: int
    fault: str = ""

    @property
    def position(self) -> tuple[int, int]:
        """Its row and column."""
        return self.row, self.column

    @property
    def address(self) -> str:
        """Its address, such as B2."""
        return f"{column_letters(self.column)}{self.row}"

    @property
    def place(self) -> str:
        """Its place as a message names it."""
        return f"cell {self.address}"

    @property
    def is_number(self) -> bool:
        """Whether its text is a number."""
        return _rough(self.text) is not None

    @property
    def is_word(self) -> bool:
        """Whether it reads as a label or a note rather than as a rate."""
        if self.text == "0":
            return False
        words = re.findall(r"(?<![\w\\])[^\W\d_]{3,}(?![\w(\[])", self.text)
        return self.text.endswith((":", "=")) or (
            any(word not in LETTER_COMMANDS for word in words)
            and not re.search(r"[*/^]|\w\(", self.text)
            and not MISSING.fullmatch(self.text)
        )

    @property
    def rough(self) -> float | None:
        """Its number as a float, or None. This is only to judge what kind of table it is in."""
        return _rough(self.text)


@lru_cache(maxsize=1 << 17)
def _rough(text: str) -> float | None:
    if not NUMBER.fullmatch(text):
        return None
    value = float(text.replace("−", "-").rstrip("%").strip())
    return max(-1e300, min(1e300, value / 100 if text.endswith("%") else value))


Row: TypeAlias = list[Cell]
Rows: TypeAlias = list[Row]


class Sheet(NamedTuple):
    """The rows of cells of one sheet or text file.

    In a `spaced` file a blank cannot stand for anything, and in a workbook rows have no length of their own.

    A sheet `is_chosen` if the user has named its cells.
    """

    rows: Rows
    spaced: bool = False
    workbook: bool = False
    is_chosen: bool = False
    has_semicolons: bool = False
    title: str = ""


def numbered(rows: Iterable[Iterable[str]]) -> Rows:
    """Rows of texts as rows of cells."""
    return [
        [Cell(_cleaned(text), row, column) for column, text in enumerate(texts, 1)] for row, texts in enumerate(rows, 1)
    ]


def _cleaned(text: str) -> str:
    text = " ".join((text if text.isascii() else unicodedata.normalize("NFC", text).translate(_PLAIN)).split())
    is_grouped = (number := _GROUPED.match(text)) and re.fullmatch(r"(?:[.,]\d+)?", text[number.end() :])
    return ungrouped(text) if is_grouped else text


def ungrouped(text: str) -> str:
    """The text without the spaces or apostrophes between its thousands.

    >>> ungrouped("12 000,5 and 1'250, but 0.5 100")
    '12000,5 and 1250, but 0.5 100'
    """
    return _GROUPED.sub(lambda number: re.sub(r"\D", "", number[0]), text)


def at(row: Row, place: int) -> Cell:
    """The cell at that position, which is blank past the row's end."""
    return row[place] if place < len(row) else Cell("", row[0].row, row[0].column + place)


def filled(rows: Iterable[Row]) -> Rows:
    """The rows that are not blank."""
    return [row for row in rows if any(cell.text for cell in row)]


def has_number(cells: Iterable[Cell]) -> bool:
    """Whether any of some cells is a number."""
    return any(cell.is_number for cell in cells)


def extent(cells: Sequence[Cell]) -> str:
    """The smallest range that holds the cells, as a spreadsheet writes it.

    >>> extent([Cell("", 2, 2), Cell("", 4, 28)])
    'B2:AB4'
    """
    rows, columns = [cell.row for cell in cells], [cell.column for cell in cells]
    return f"{Cell('', min(rows), min(columns)).address}:{Cell('', max(rows), max(columns)).address}"


def _require_rate(cell: Cell) -> None:
    """NA, a spreadsheet's error or a note would otherwise be read as a parameter's name."""
    if _WITH_SPREAD.fullmatch(cell.text):
        raise InputError(
            f"{quoted(cell.text)} looks like an estimate with its error. Keep only the estimate, or write * for a"
            " product."
        )
    if MISSING.fullmatch(cell.text):
        raise InputError(
            f"{quoted(cell.text.strip('()'))} is not a rate. Write 0, or leave it blank, for no transition."
        )
    if not cell.text[:1].isdigit() and cell.is_word and " " in cell.text and not re.search(r"[-+\\{]", cell.text):
        raise InputError(f"{quoted(cell.text)} is text, where a rate should be.")


def number_in(cell: Cell) -> Fraction:
    """A cell's exact number. Raises InputError, with its place, if it has none."""
    with located(cell.place):
        if cell.fault or not cell.text:
            raise InputError(cell.fault or "it is blank, where a number should be.")
        if _WITH_SPREAD.fullmatch(cell.text):
            _require_rate(cell)
        if MISSING.fullmatch(cell.text) or cell.is_word:
            raise InputError(f"{quoted(cell.text.strip('()'))} is not a number.")
        return exact_number(cell.text)


def share_in(cell: Cell, is_per_cent: bool) -> Fraction:
    """The cell's number under a heading that may say per cent, which applies only if the cell does not say it too."""
    return number_in(cell) / (100 if is_per_cent and not cell.text.endswith("%") else 1)


def rate_in(cell: Cell, place: str = "") -> Fraction | str:
    """A number, or else the text of a formula. A blank is 0."""
    if cell.fault:
        raise InputError(f"{cell.place}: {cell.fault}")
    if not cell.text.strip("0.") and cell.text != ".":
        return Fraction(0)
    if _PLAIN_NUMBER.fullmatch(cell.text):
        return exact_number(cell.text)
    with located(place or cell.place):
        _require_rate(cell)
        if cell.is_number:
            value = exact_number(cell.text)
        elif (formula := read_expression(cell.text)).is_Rational:
            value = to_fraction(formula)
        else:
            return cell.text
        if value < 0:
            raise InputError(f"the rate is {cell.text}, but a rate cannot be negative.")
        return value
