"""The stage matrices of a RAMAS Metapop file."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import partial

from symbolic import limits
from symbolic.errors import InputError, located, quoted
from symbolic.models.parameters import exact_number
from symbolic.readers.found import Entries, Entry, Found, FoundMatrix, numbered_stages

_START = re.compile(r"\s*(\d{1,4}) type\(s\) of stage matrix\s*")
_LINES_PER_STAGE = 5  # Its name, then four properties.
_LINES_BEFORE_MATRIX = 4  # Its name, a multiplier of survival and one of fecundity, and a spare line.
_FIRST_POPULATION = 44  # The line, counted from 0, on which the populations start.


def is_ramas(text: str) -> bool:
    """Whether a text is a RAMAS Metapop file."""
    return text.lstrip('"').startswith("Metapopulation input file")


def without_map_byte(content: bytes) -> bytes:
    """The first line ends in a byte of drawing options, which is text in no encoding."""
    return re.sub(rb"\A(Metapopulation input file[^=\r\n]*=)[^\r\n]*", rb"\1", content)


def _numbers(lines: list[str], index: int, count: int) -> list[Fraction]:
    with located(f"line {index + 1}"):
        words = lines[index].replace(",", ".").split() if index < len(lines) else []
        if len(words) != count:
            raise InputError(f"expected {count} number(s) here, not {len(words)}: the file is damaged or cut short.")
        return list(map(exact_number, words))


def _line_of(lines: list[str], pattern: str) -> int | None:
    return next((index for index, line in enumerate(lines) if re.fullmatch(pattern, line.strip())), None)


def _stages(lines: list[str], size: int) -> tuple[list[str], int | None]:
    """Their names, and the line at which those start."""
    end = _line_of(lines, r"\d+ +\(pop mgmnt\)")
    if end is None or end < _LINES_PER_STAGE * size:
        return numbered_stages(size), None
    start = end - _LINES_PER_STAGE * size
    names = [line.strip() for line in lines[start:end:_LINES_PER_STAGE]]
    has_flags = all(line.strip() in ("TRUE", "FALSE") for line in lines[start + 2 : end : _LINES_PER_STAGE])
    if not has_flags:
        return numbered_stages(size), None
    return names if all(names) and len(set(names)) == size else numbered_stages(size), start


def _read(lines: list[str], top: int, size: int) -> Entries:
    for index in (top + 1, top + 2):
        if _numbers(lines, index, 1) != [1]:
            raise InputError(
                f"line {index + 1}: the matrix has the multiplier {quoted(lines[index].strip())}, which is not applied"
                " here. Multiply it into the matrix in RAMAS."
            )
    rows = [_numbers(lines, top + _LINES_BEFORE_MATRIX + row, size) for row in range(size)]
    entries = [Entry(column, row, rate) for row in range(size) for column, rate in enumerate(rows[row]) if rate]
    stages, names_start = _stages(lines, size)
    remarks = ["the mean stage matrix alone, without variation, density dependence, catastrophes or dispersal"]
    initial = None
    if names_start and _line_of(lines, "Migration") == _FIRST_POPULATION + 1:
        initial = _numbers(lines, names_start - 1, size)
        remarks.append("its one population gives the initial numbers")
    return Entries(stages, entries, remarks, initial=initial if initial and any(initial) else None)


def find_ramas_matrices(text: str) -> list[Found]:
    """A find for each of its stage matrices."""
    lines = text.split("\n")
    start = _line_of(lines, _START.pattern)
    if start is None or not (match := _START.fullmatch(lines[start])) or not int(match[1]):
        raise InputError('this RAMAS file has no stage matrix: no line says "1 type(s) of stage matrix".')
    first_row = start + 1 + _LINES_BEFORE_MATRIX
    size = len(lines[first_row].split()) if first_row < len(lines) else 0
    step = size + _LINES_BEFORE_MATRIX
    end = start + 1 + int(match[1]) * step
    if not 0 < size <= limits.STAGES or end >= len(lines) or "st.dev" not in lines[end]:
        raise InputError(f"line {start + 1}: the stage matrices that follow are damaged or cut short.")
    return [
        FoundMatrix(
            what="the RAMAS matrix",
            name=lines[top].strip(),
            place=f"on line {top + _LINES_BEFORE_MATRIX + 1}",
            size=size,
            read=partial(_read, lines, top, size),
        )
        for top in range(start + 1, end, step)
    ]
