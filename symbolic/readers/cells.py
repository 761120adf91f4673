"""The cells of a CSV, TSV, whitespace-separated or xlsx file, as text."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from symbolic import limits
from symbolic.errors import InputError, quoted, suggestion
from symbolic.readers.text import decode

NUMBER = re.compile(r"[-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?\s?%?")
_COMMA_NUMBER = re.compile(r"[-+−]?(?:\d{1,3}(?:[. ']\d{3})+|\d*),\d+(?:[eE][-+]?\d+)?\s?%?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?")
_MOST_CELLS = (limits.STAGES + 50) ** 2


_PLAIN = str.maketrans("０１２３４５６７８９．", "0123456789.", "\u200b")


class Cell(NamedTuple):
    """`row` and `column` count from 1, as the file has them."""

    text: str
    row: int
    column: int

    @property
    def place(self) -> str:
        letters, number = "", self.column
        while number:
            number, digit = divmod(number - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return f"cell {letters}{self.row}"


Rows = list[list[Cell]]


class Sheet(NamedTuple):
    """In a `spaced` file a blank cannot stand for anything, and in a workbook rows have no length of their own."""

    rows: Rows
    spaced: bool = False
    workbook: bool = False


def read_sheet(content: bytes | str, sheet: str | None = None, cells: str | None = None) -> Sheet:
    """From a file's bytes, or from its text if that has been decoded already."""
    if isinstance(content, bytes) and content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old Excel file, or one with a password. Save it as .xlsx or CSV.")
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        found, text = Sheet(_numbered(_workbook(content, sheet)), workbook=True), ""
    elif sheet is not None:
        raise InputError("only a workbook has sheets.")
    else:
        found = text_sheet(text := decode(content) if isinstance(content, bytes) else content)
    rows = found.rows if cells is None else _cut(found.rows, cells)
    return found._replace(
        rows=_with_points(rows, is_continental=";" in text), workbook=found.workbook or cells is not None
    )


def _numbered(rows: Any) -> Rows:
    return [
        [Cell(_cleaned(text), row, column) for column, text in enumerate(texts, 1)] for row, texts in enumerate(rows, 1)
    ]


def text_sheet(text: str) -> Sheet:
    """The separator is the one that most lines have, looking only outside quotes and brackets."""
    stated = re.match(r'"?sep=(.)"?\n', text)
    text = "\n" + text[stated.end() :] if stated else text
    text = re.sub(r"(?m)^(?:#|%|//) .*$", "", text)
    bare = re.sub(r'"[^"]*"|\([^()\n]*\)|\[[^\[\]\n]*\]', "x", text)
    lines = [line for line in bare.split("\n") if line.strip()]
    data = [line for line in lines if re.search(r"\d", line)] or lines

    def is_used(mark: str) -> bool:
        return 2 * sum(
            mark in line.strip(" " + "\t" * (mark == "\t" and "," in line and "\t" not in line.strip()))
            for line in data
        ) > len(data)

    separator = stated[1] if stated else next(filter(is_used, ("\t", ";", "|", ",")), None)
    if (
        separator == ","
        and not stated
        and 2 * sum(bool(re.search(r"\d[ ]+\d+,\d|\d,\d+[ ]+\d", line)) and ", " not in line for line in data)
        > len(data)
    ):
        separator = None  # Decimal commas between spaces.
    if separator is None:
        rows = ([word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)] for line in text.split("\n"))
        return Sheet(_numbered(rows), spaced=True)
    if separator == "\t" and any(re.search(r"\d +\d.* +\d", line) and not re.search("[A-Za-z]", line) for line in data):
        return Sheet(_numbered(line.split() for line in text.split("\n")), spaced=True)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ", strict=False)
    try:
        return Sheet(_numbered(reader))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}.") from None


def _cleaned(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).translate(_PLAIN).split())


def _workbook(content: bytes, name: str | None) -> list[list[str]]:
    import openpyxl

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist()) > 20 * limits.FILE_BYTES:
            raise InputError(f"the workbook unpacks to more than {20 * limits.FILE_BYTES // 10**6} MB.")
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)
        )
        titles = [sheet.title for sheet in values.worksheets]
        if name is not None and name not in titles:
            if not (name.isdecimal() and len(name) < 5 and 1 <= int(name) <= len(titles)):
                raise InputError(f"no sheet is called {quoted(name)}.{suggestion(name, titles)}")
            name = titles[int(name) - 1]
        sheets = {title: list(_sheet_rows(values[title], formulas[title])) for title in ([name] if name else titles)}
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a damaged file.
        raise InputError(f"this is not a readable xlsx workbook ({type(error).__name__}).") from None
    filled = {title: rows for title, rows in sheets.items() if any(map(any, rows))}
    numeric = {
        title: rows for title, rows in filled.items() if sum(any(map(NUMBER.fullmatch, row)) for row in rows) > 1
    } or filled
    if len(numeric) > 1:
        raise InputError(f"the sheets {', '.join(map(quoted, numeric))} all hold data. Choose one with --sheet.")
    return next(iter(numeric.values()), [])


def _sheet_rows(values: Any, formulas: Any) -> Iterator[list[str]]:
    values.reset_dimensions()
    formulas.reset_dimensions()
    count = 0
    for shown, typed in zip(values.iter_rows(values_only=True), formulas.iter_rows(values_only=True)):
        count += len(shown) + 1
        if count > _MOST_CELLS:
            raise InputError("the sheet has too many cells.")
        yield [
            ("" if source is None else "(a formula with no saved value)") if value is None
            else f"(the date {str(value)[:10]})" if hasattr(value, "isoformat")
            else f"{value:.15g}" if isinstance(value, float) else str(value)
            for value, source in zip(shown, typed)
        ]  # fmt: skip


def _cut(rows: Rows, cells: str) -> Rows:
    match = re.fullmatch(r"\$?([A-Z]{1,3})\$?(\d{1,7}):\$?([A-Z]{1,3})\$?(\d{1,7})", cells.strip().upper())
    left, right = (
        (sum((ord(letter) - 64) * 26**place for place, letter in enumerate(match[group][::-1])) for group in (1, 3))
        if match
        else (0, 0)
    )
    if (
        not match
        or not (0 < int(match[2]) <= int(match[4]) and left <= right)
        or (right - left + 1) * (int(match[4]) - int(match[2]) + 1) > _MOST_CELLS
    ):
        raise InputError(f"the range {quoted(cells)} is not like B2:H8, or is too large.")

    def cell(row: int, column: int) -> Cell:
        return rows[row - 1][column - 1] if row <= len(rows) and column <= len(rows[row - 1]) else Cell("", row, column)

    return [[cell(row, column) for column in range(left, right + 1)] for row in range(int(match[2]), int(match[4]) + 1)]


def _with_points(rows: Rows, *, is_continental: bool) -> Rows:
    """Decimal commas become points. Where a comma or a point could also group thousands, that is an error."""
    cells = [cell for row in rows for cell in row if "," in cell.text or "." in cell.text]
    commas = [cell for cell in cells if _COMMA_NUMBER.fullmatch(cell.text) or _THOUSANDS.fullmatch(cell.text)]
    points = [cell for cell in cells if NUMBER.fullmatch(cell.text)]
    has_decimal_commas = any(not _THOUSANDS.fullmatch(cell.text) for cell in commas) or (is_continental and not points)
    doubtful = (
        [cell for cell in points if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell.text)] * bool(commas)
        if has_decimal_commas
        else [cell for cell in commas if re.fullmatch(r"\d+,\d{3}", cell.text)] * (not points)
    )
    if doubtful:
        raise InputError(
            f"{doubtful[0].place}: {quoted(doubtful[0].text)} could be a decimal or have a thousands mark. Write"
            " it without grouping."
        )

    def pointed(cell: Cell) -> Cell:
        if "," not in cell.text:
            return cell
        if _THOUSANDS.fullmatch(cell.text) and not (has_decimal_commas and _COMMA_NUMBER.fullmatch(cell.text)):
            return cell._replace(text=cell.text.replace(",", ""))
        if _COMMA_NUMBER.fullmatch(cell.text):
            return cell._replace(text=re.sub("[. ']", "", cell.text).replace(",", "."))
        is_formula = (
            has_decimal_commas and re.search(r"[*/^]|[a-z] ?[-+]|[-+] ?[a-z]", cell.text) and "[" not in cell.text
        )
        return (
            cell._replace(text=re.sub(r"(?<![\w,])(\d+),(\d+)(?![\d,])", r"\1.\2", cell.text)) if is_formula else cell
        )

    return [list(map(pointed, row)) for row in rows] if cells else rows
