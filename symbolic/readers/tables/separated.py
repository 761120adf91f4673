"""The cells of a text file: CSV and its kin, columns between spaces, a Markdown table or a LaTeX tabular."""

from __future__ import annotations

import csv
import io
import re

from symbolic import limits
from symbolic.errors import InputError
from symbolic.readers.tables.cells import Sheet, numbered, ungrouped

_RULE = re.compile(r"[ \t]*[|+]?(?:[ \t]*:?[-=]+:?[ \t]*[|+])+(?:[ \t]*:?[-=]+:?)?[ \t]*")
_LATEX_RULE = re.compile(r"\\(?:hline|(?:top|mid|bottom)rule|c(?:line|midrule)(?:\(\w*\))?\{[^{}]*\})")


def _without_markup(text: str) -> str:
    r"""A cell's text without the emphasis and spacing of Markdown or LaTeX.

    >>> [_without_markup(text) for text in ("**egg**", "$s*p$", r"\textbf{adult}", "0{,}5", "l~x~")]
    ['egg', 's*p', 'adult', '0,5', 'l_x']
    """
    text = re.sub(r"\\(?:textbf|textit|emph)\{([^{}]*)\}", r"\1", text.strip()).replace("{,}", ",").replace("\\%", "%")
    text = re.sub(r"(?<=\d)(?:\\[, ]|~)(?=\d{3})", " ", text)
    text = re.sub(r"<sub>(\w+)</sub>|~(\w+)~", r"_\1\2", text).replace("\\*", "*")
    while match := re.fullmatch(r"(\*{1,2}|_{1,2}|`|\$)([^$`]+?)\1", text):
        text = match[2].strip()
    return text


def _markdown(lines: list[str]) -> list[list[str]] | None:
    """Lines outside the tables are blank, except that a heading stays as a title."""
    rules = {number for number, line in enumerate(lines) if number and "|" in lines[number - 1] and _is_rule(line)}
    if not rules:
        return None
    rows: list[list[str]] = []
    is_inside = False
    for number, line in enumerate(lines):
        is_inside = number + 1 in rules or number in rules or (is_inside and "|" in line)
        if is_inside and number not in rules:
            rows.append([_without_markup(text) for text in line.strip().removeprefix("|").removesuffix("|").split("|")])
        elif title := re.fullmatch(r"#+ +(.*)|\*\*(.*)\*\*:?", line.strip()):
            rows.append([title[1] or title[2] or ""])
        else:
            rows.append([])
    return rows


def _is_rule(line: str) -> bool:
    return "--" in line.replace(":", "-") and not line.strip(" \t|+:-=") and bool(_RULE.fullmatch(line[:5000]))


def _tabular(text: str) -> list[list[str]] | None:
    rows: list[list[str]] = []
    for rest in text.split(r"\begin{tabular}")[1:]:
        body = re.sub(r"\A(?:\[\w\])?\s*\{(?:[^{}]|\{[^{}]*\})*\}", "", rest.partition(r"\end{tabular}")[0])
        body = _LATEX_RULE.sub("", re.sub(r"(?<!\\)%.*", "", body))
        lines = re.split(r"\\\\(?:\[[^\]\n]{0,20}\])?", body)
        rows += [*([_without_markup(text) for text in line.split("&")] for line in lines), []]
    return rows or None


def _separator(text: str) -> str | None:
    """The one that most lines have, looking only outside quotes and brackets. None stands for spaces."""
    if export := re.match(r'[^\n]*?([,;\t])"?mat(?:rix)?[AU]\b', text):  # Its names of stages hold bars.
        return export[1]
    bare = re.sub(r'"[^"]*"|\([^()\n]*\)|\[[^\[\]\n]*\]', "x", text)
    if not re.search(r"\d +\d", ungrouped(bare)):  # Every space between digits groups thousands.
        bare = ungrouped(bare)
    lines = [line for line in bare.split("\n") if line.strip()]
    data = [line for line in lines if re.search(r"\d", line)] or lines

    def has(mark: str, line: str) -> bool:
        has_only_stray_tabs = "," in line and "\t" not in line.strip()
        return mark in line and not (mark == "\t" and has_only_stray_tabs)

    separator = next((mark for mark in "\t;|," if 2 * sum(has(mark, line) for line in data) > len(data)), None)
    if separator == ",":
        with_decimal_commas = sum(bool(re.search(r"\d +\d+,\d|,\d+ +\d", line)) and ", " not in line for line in data)
        return None if 2 * with_decimal_commas > len(data) else separator
    if separator == "\t" and any(
        len(re.findall(r"\d +(?=\d)", line)) > 1 and not re.search("[A-Za-z]", line) for line in data
    ):
        return None
    return separator


def _words(line: str) -> list[str]:
    """The cells between spaces. Beside plain spaces, a no-break space in a number only groups its thousands."""
    if " " in line.strip():
        line = " ".join(map(ungrouped, line.split(" ")))
    return [word.strip('"') for word in re.findall(r'^\w+ =$|"[^"]*"|\S+', line)]


def text_sheet(text: str) -> Sheet:
    """The cells of a text, whatever separates them."""
    if sum(map(text.count, ",;\t|&\n")) > limits.CELLS:
        raise InputError("the table has too many cells.")
    if marked := _markdown(text.split("\n")) or _tabular(text):
        return Sheet(numbered(marked))
    stated = re.match(r'"?sep=(.)"?\n', text)
    text = "\n" + text[stated.end() :] if stated else text
    text = re.sub(r"(?m)^(?:#|%|//) .*$", "", text)
    separator = stated[1] if stated else _separator(text)
    if separator is None:
        return Sheet(numbered(map(_words, text.split("\n"))), spaced=True)
    if separator == '"':
        raise InputError("line 1: a quotation mark cannot be the separator.")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ", strict=False)
    try:
        return Sheet(numbered(reader), has_semicolons=separator == ";")
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}.") from None
