"""A matrix typed as a MATLAB or COMPADRE literal, or as a LaTeX pmatrix."""

from __future__ import annotations

import re

from symbolic.errors import InputError
from symbolic.readers.cells import Cell, Rows

_BRACKETED = re.compile(r"\s*(?:[\w.]+\s*=\s*)?\[(.*)\]\s*;?\s*", re.DOTALL)
_ENVIRONMENT = re.compile(
    r"\\begin\{([pb]?matrix|smallmatrix|array)\}(?:(?<=array\})\{[^{}]*\})?(.*?)\\end\{\1\}", re.DOTALL
)


def _entries(row: str) -> list[str]:
    """Cut at commas and spaces outside brackets. As in MATLAB, `1 - g` is one entry and `1 -g` is two."""
    entries, depth = [""], 0
    for piece in re.findall(r"\s*,\s*|\s*[*/^]\s*|\s*[-+]\s+|\s+|.", row.strip()):
        depth += (piece in ("(", "[")) - (piece in (")", "]"))
        if depth == 0 and piece.strip() in ("", ","):
            entries.append("")
        else:
            entries[-1] += piece
    return entries[:-1] if not entries[-1] else entries


def read_literal(text: str) -> Rows | None:
    """None if the text is not a literal.

    >>> [[cell.text for cell in row] for row in read_literal("[0 1.2; .3 1 - d]")]
    [['0', '1.2'], ['.3', '1 - d']]
    """
    text = re.sub(r"(?m)(?<![\\\d])%.*", "", text)
    if found := _ENVIRONMENT.findall(text):
        if found[1:]:
            raise InputError(f"there are {len(found)} matrices here. Keep one.")
        lines = re.split(r"\\\\(?:\[[^\]]*\])?", found[0][1].replace("\\hline", ""))
        rows = [
            [
                f"{{{cell.strip()}}}" if re.search(r"[^\W\d]", cell) else cell.strip().replace("{,}", ".")
                for cell in line.split("&")
            ]
            for line in lines
            if line.strip()
        ]
    elif match := _BRACKETED.fullmatch(text):
        body = re.sub(r"\.\.\..*\n", " ", match[1])
        nested = re.fullmatch(r"\s*\[(.*)\]\s*,?\s*", body, re.DOTALL)
        lines = re.split(r"\]\s*[,;]?\s*\[", nested[1]) if nested else re.split(r"[;\n]", body)
        rows = [_entries(line) for line in lines if line.strip()]
    else:
        return None
    return [
        [Cell(entry, row, column) for column, entry in enumerate(entries, 1)] for row, entries in enumerate(rows, 1)
    ]
