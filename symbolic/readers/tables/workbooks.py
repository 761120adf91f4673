"""The cells of an xlsx or ods workbook, as text."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias
from xml.etree import ElementTree

from symbolic import limits
from symbolic.errors import InputError, quoted, suggestion, warn
from symbolic.readers.tables.cells import Cell, Rows, Sheet, extent, filled, numbered


@dataclass
class _Layout:
    """What a sheet's reader learns beside the text of its cells. Rows and columns count from 1."""

    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


Lines: TypeAlias = Iterator[list[str]]
Readers: TypeAlias = dict[str, Callable[[_Layout], Lines]]  # By the sheet's title.
_UNSAVED = "(a formula with no saved value)"
_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_LITERAL = re.compile(r'"[^"]*"|\\.')  # The text that a number format shows as it stands.


def _number(value: float, is_share: bool, shown: str) -> str:
    """The number as text, in per cent if it `is_share`, and with a sign % or ‰ that is only `shown` beside it.

    >>> _number(0.07, True, ""), _number(7, False, "7 %"), _number(7, False, "7‰")
    ('7%', '7%', '0.7%')
    """
    if re.search(r'\d["\\ ]*\+"?$', shown):  # An open age class, whose + is only shown.
        return f"{value:.15g}+"
    scale = 100 if is_share else 1 if "%" in shown else 0.1 if "‰" in shown else None
    return f"{value * scale:.15g}%" if scale and value else f"{value:.15g}"


def _xlsx_text(saved: Any, typed: Any, is_stale: bool) -> str:
    """The text of a cell, from openpyxl's two views of it: its saved value, and what was typed."""
    value = saved.value
    if typed.data_type == "f" and ((value is None and saved.data_type != "str") or (is_stale and value == 0)):
        return _UNSAVED
    if hasattr(value, "isoformat"):
        return f"(the date {str(value)[:10]})"
    if type(value) not in (int, float):
        return "" if value is None else str(value)
    style = re.sub(r"[_*].", "", saved.number_format).partition(";")[0]
    return _number(value, "%" in _LITERAL.sub("", style), style)


def _read_xlsx_layout(source: bytes, layout: _Layout) -> None:
    """Add the sheet's merged and hidden cells, of which openpyxl says nothing when it only reads."""
    from openpyxl.utils import range_boundaries

    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(source)):
        tag, is_hidden = element.tag.rpartition("}")[2], element.get("hidden") in ("1", "true")
        if tag == "mergeCell":
            left, top, right, bottom = range_boundaries(element.attrib["ref"])
            layout.merged.append((range(top, bottom + 1), range(left, right + 1)))
        elif tag == "col" and is_hidden:
            layout.hidden_columns.append(range(int(element.attrib["min"]), int(element.attrib["max"]) + 1))
        elif tag == "row":
            row = int(element.get("r", row + 1))
            layout.hidden_rows += [range(row, row + 1)] if is_hidden else []
        element.clear()


def _xlsx(content: bytes, archive: zipfile.ZipFile) -> Readers:
    import openpyxl

    books = [openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)]
    # A program that cannot calculate saves 0 for each formula, and leaves the work to the next that opens the file.
    settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    is_stale = bool(re.search(rb'fullCalcOnLoad="(?:1|true)"|calcOnSave="(?:0|false)"', settings))

    def lines(title: str, layout: _Layout) -> Lines:
        for book in books:
            book[title].reset_dimensions()
        for row in zip(*(book[title].iter_rows() for book in books), strict=True):
            yield [_xlsx_text(saved, typed, is_stale) for saved, typed in zip(*row, strict=True)]
        _read_xlsx_layout(archive.read(books[0][title]._worksheet_path), layout)

    return {sheet.title: partial(lines, sheet.title) for sheet in books[0].worksheets}


def _ods_text(cell: ElementTree.Element) -> str:
    kind, paragraphs = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    shown = " ".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    if re.fullmatch(r"#[A-Z][\w/]*[!?]?|Err:\d+", shown):  # An error, over whatever value was there before.
        return "#" + shown.removeprefix("#")
    if kind in ("float", "percentage", "currency"):
        value = float(cell.attrib[f"{_OFFICE}value"])
        share = Cell(shown.replace(",", "."), 0, 0).rough or 0  # A style can show any number as a share.
        is_shown_as_share = "%" in shown and abs(share - value) <= abs(100 * share - value)
        return _number(value, kind == "percentage" or is_shown_as_share, shown)
    if kind in ("date", "time"):
        return f"(the date {cell.get(f'{_OFFICE}{kind}-value', '')[:10]})"
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", shown)
    if kind is None and not paragraphs and f"{_TABLE}formula" in cell.attrib:
        return _UNSAVED
    return cell.get(f"{_OFFICE}string-value") or shown


def _ods_run(element: ElementTree.Element, start: int, attribute: str) -> range:
    """The rows or columns from `start` over which the element is repeated, or which it spans."""
    return range(start, start + max(1, int(element.get(f"{_TABLE}number-{attribute}", 1))))


def _ods_lines(table: ElementTree.Element, layout: _Layout) -> Lines:
    """Blanks are stored as runs that reach the sheet's edge, so they are written out only before something else."""
    rows = columns = range(1)
    for column in table.iter(f"{_TABLE}table-column"):
        columns = _ods_run(column, columns.stop, "columns-repeated")
        layout.hidden_columns += [columns] if column.get(f"{_TABLE}visibility", "visible") != "visible" else []
    written = 0
    for row in table.iter(f"{_TABLE}table-row"):
        rows, columns = _ods_run(row, rows.stop, "rows-repeated"), range(1)
        layout.hidden_rows += [rows] if row.get(f"{_TABLE}visibility", "visible") != "visible" else []
        texts: list[str] = []
        for cell in row:
            columns = _ods_run(cell, columns.stop, "columns-repeated")
            down, across = _ods_run(cell, rows.start, "rows-spanned"), _ods_run(cell, columns.start, "columns-spanned")
            if len(down) * len(across) > 1:
                layout.merged.append((down, across))
            if text := _ods_text(cell):
                _require_few(columns[-1])
                texts += ["" for _ in range(len(texts) + 1, columns.start)] + [text for _ in columns]
        if texts:
            yield from ([] for _ in range(written + 1, rows.start))
            yield from (texts for _ in rows)
            written = rows[-1]


def _ods(archive: zipfile.ZipFile) -> Readers:
    content = archive.read("content.xml").decode()
    if "<!DOCTYPE" in content or content.count("<") > 2 * limits.CELLS:  # Entities could multiply its size.
        raise InputError("the workbook declares a document type, or has too many cells.")
    tables = ElementTree.fromstring(content).findall(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
    return {table.attrib[f"{_TABLE}name"]: partial(_ods_lines, table) for table in tables}


def _require_few(cells: int) -> None:
    if cells > limits.CELLS:
        raise InputError("the workbook has too many cells.")


def _titles(wanted: str | None, titles: list[str]) -> list[str]:
    if wanted is None:
        return titles
    if wanted in titles:
        return [wanted]
    if wanted.isdecimal() and len(wanted) < 5 and 1 <= int(wanted) <= len(titles):
        return [titles[int(wanted) - 1]]
    raise InputError(f"no sheet is called {quoted(wanted)}.{suggestion(wanted, titles)}")


def _with_fault(cell: Cell) -> Cell:
    if cell.text == _UNSAVED:
        return cell._replace(fault="its formula has no saved value. Recalculate the workbook and save it again.")
    if cell.text.startswith("(the date"):
        return cell._replace(fault=f"it holds {cell.text.strip('()')}, where a number should be. Type it again.")
    return cell


def _cover_merged(rows: Rows, layout: _Layout) -> None:
    """Blank the cells that a merged one covers. Unless that shows nothing or 0, they cannot be read as numbers."""
    width, count = max(map(len, rows), default=0), 0
    for down, across in layout.merged:
        corners = [Cell("", down[0], across[0]), Cell("", down[-1], across[-1])]
        fault = f"the cells {extent(corners)} are merged. Unmerge them, and give each its own value."
        for number in range(down.start, min(down.stop, len(rows) + 1)):
            row, end = rows[number - 1], min(across[-1], width)
            count += end + 1
            _require_few(count)
            row += [Cell("", number, column + 1) for column in range(len(row), end)]
            for cell in row[across.start - 1 : end]:
                if cell.position != corners[0].position:
                    row[cell.column - 1] = cell._replace(text="", fault=fault)
                elif not cell.text.strip("0-–—"):
                    fault = ""


def _first_hidden(rows: Rows, layout: _Layout) -> Cell | None:
    """The first number in a hidden row or column."""
    width = max(map(len, rows), default=0)
    down = {number for run in layout.hidden_rows for number in run[: len(rows)]}
    across = {number for run in layout.hidden_columns for number in run[:width]}
    hidden = (cell for row in rows for cell in row if cell.row in down or cell.column in across)
    return next((cell for cell in hidden if cell.is_number), None)


def _sheets(content: bytes, wanted: str | None) -> Iterator[tuple[Sheet, Cell | None]]:
    """Each sheet, with its first hidden number."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(entry.file_size for entry in archive.infolist()) > 20 * limits.FILE_BYTES:
        raise InputError(f"the workbook unpacks to more than {20 * limits.FILE_BYTES // 10**6} MB.")
    readers = _ods(archive) if "content.xml" in archive.namelist() else _xlsx(content, archive)
    count = 0
    for title in _titles(wanted, list(readers)):
        lines, layout = [], _Layout()
        for line in readers[title](layout):
            count += len(line) + 1
            _require_few(count)
            lines.append(line)
        rows = [list(map(_with_fault, row)) for row in numbered(lines)]
        _cover_merged(rows, layout)
        yield Sheet(rows, workbook=True, title=title if len(readers) > 1 else ""), _first_hidden(rows, layout)


def workbook_sheets(content: bytes, wanted: str | None) -> list[Sheet]:
    """The sheets that hold anything, or the one that is wanted. A workbook's only sheet has no title."""
    if not content.startswith(b"PK"):
        raise InputError("this is an old Excel file, or one with a password. Save it as .xlsx or CSV.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that hold no cells.
            sheets = list(_sheets(content, wanted))
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a damaged file.
        raise InputError(f"this is not a readable xlsx or ods workbook ({type(error).__name__}).") from None
    for sheet, hidden in sheets:
        if hidden:
            place = f"{hidden.place} of sheet {quoted(sheet.title)}" if sheet.title else hidden.place
            warn(f"{place} is hidden. Hidden rows and columns are read like any others, so delete those not meant.")
    return [sheet for sheet, _ in sheets if filled(sheet.rows)] or [Sheet([], workbook=True)]
