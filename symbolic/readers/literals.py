"""A matrix typed as a MATLAB or COMPADRE literal, or as a LaTeX pmatrix."""

from __future__ import annotations

import itertools
import re
from functools import partial

from symbolic.notation.decimals import with_point
from symbolic.readers.found import Found, FoundMatrix
from symbolic.readers.tables.cells import numbered
from symbolic.readers.tables.matrices import entries_of

_BRACKETED = re.compile(r"\s*(?:([\w.]+)\s*=\s*)?\[(.*)\][\s;]*", re.DOTALL)
_BEGIN = re.compile(r"\\begin\{([pb]?matrix|smallmatrix|array)\}(?:(?<=array\})\{[^{}]*\})?")


def _entries(row: str) -> list[str]:
    """Cut at commas and spaces outside brackets. As in MATLAB, `1 - g` is one entry and `1 -g` is two.

    >>> _entries(".3 1 - d")
    ['.3', '1 - d']
    """
    entries: list[list[str]] = [[]]
    depth = 0
    for piece in re.findall(r" ?, ?| ?[*/^] ?| ?[-+] | |.", " ".join(row.split())):
        depth += (piece in ("(", "[")) - (piece in (")", "]"))
        if depth == 0 and piece.strip() in ("", ","):
            entries.append([])
        else:
            entries[-1].append(piece)
    return ["".join(entry) for entry in (entries if entries[-1] else entries[:-1])]


def _found(rows: list[list[str]], name: str, place: str) -> Found:
    read = partial(entries_of, numbered(rows), None, is_typed=True)
    return FoundMatrix(name=name, place=place, size=len(rows), read=read)


def _environments(text: str) -> list[Found]:
    """Vectors beside a matrix, as in n' = A n, are passed over."""
    squares: list[Found] = []
    others: list[Found] = []
    line, position = 1, 0
    for begin, following in itertools.pairwise([*_BEGIN.finditer(text), None]):
        assert begin is not None
        body, end, _ = text[begin.end() : following.start() if following else None].partition(rf"\end{{{begin[1]}}}")
        line, position = line + text.count("\n", position, begin.start()), begin.start()
        rows = [
            [
                f"{{{cell.strip()}}}" if re.search(r"[^\W\d]", cell) else with_point(cell.strip())
                for cell in row.split("&")
            ]
            for row in re.split(r"\\\\(?:\[[^\]]{0,20}\])?", body.replace("\\hline", ""))
            if row.strip()
        ]
        before = re.sub(r"\\(?:left.|math\w+|bm|boldsymbol)|[\s{}&]", "", text[max(0, position - 40) : position])
        name = re.search(r"([A-Za-z]\w*)=$", before)
        if end and rows:
            is_vector = len(rows) == 1 or all(len(row) == 1 for row in rows)
            (others if is_vector else squares).append(_found(rows, name[1] if name else "", f"on line {line}"))
    return squares or others


def find_literals(text: str) -> list[Found]:
    """The matrices of LaTeX text, or the one literal that is the whole text."""
    text = re.sub(r"(?m)(?<![\\\d])%.*", "", text)
    if finds := _environments(text):
        return finds
    match = _BRACKETED.fullmatch(text)
    if not match or re.search(r"[=#]", match[2]):
        return []
    body = re.sub(r"\.\.\..*\n?", " ", match[2]).strip()
    nested = body.startswith("[") and re.search(r"\][\s,]*$", body[-200:])
    lines = re.split(r"\]\s*(?:[,;]\s*)?\[", body.rstrip(", \n\t")[1:-1]) if nested else re.split(r"[;\n]", body)
    return [_found([_entries(line) for line in lines if line.strip()], match[1] or "", "as typed")]
