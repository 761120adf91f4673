"""Symbols for the entries of matrices that are given as plain numbers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from symbolic.errors import InputError, located
from symbolic.models.draft import Table
from symbolic.models.edges import as_rows
from symbolic.models.parameters import exact_number

_LETTERS = {"transitions": "a", "survival": "u", "reproduction": "f"}


def entry_name(kind: str, row: int, column: int) -> str:
    """The name of the symbol for an entry that was given as a number, such as a_2_1."""
    return f"{_LETTERS[kind]}_{row + 1}_{column + 1}"


def _rows(kind: str, given: object) -> list[list[object]]:
    with located(kind):
        rows = as_rows(given)
        if rows is None:
            raise InputError("expected a list of rows.")
    return rows


def name_entries(parts: Mapping[str, object]) -> tuple[dict[str, Any], dict[str, Fraction]]:
    """The matrices with a name for each non-zero number, and the names' values. Formulas are left as they are."""
    given = {kind: _rows(kind, part) for kind, part in parts.items()}
    named: dict[str, list[list[object]]] = {kind: [[0] * len(rows) for _ in rows] for kind, rows in given.items()}
    values = {}
    for kind, rows in given.items():
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                try:
                    value = (
                        Fraction(0) if isinstance(cell, int | float | str) and cell in (0, "0") else exact_number(cell)
                    )
                except InputError:
                    return given, {}
                if value:
                    named[kind][row][column] = name = entry_name(kind, row, column)
                    values[name] = value
    return named, values


def _matrices_of(
    environments: Table, carried: Mapping[str, list[str]], first: str
) -> dict[tuple[str, str], list[list[object]]]:
    """The matrix of each environment and kind. All must have the kinds and the size of the environment `first`."""
    matrices: dict[tuple[str, str], list[list[object]]] = {}
    for name, entry in environments.items():
        with located(f"[environments.{name}]"):
            if carried[name] != carried[first] or "values" in entry:
                raise InputError(f"give {' and '.join(carried[first])} and no values, as in [environments.{first}].")
            for kind in carried[name]:
                matrices[name, kind] = _rows(kind, entry[kind])
                own, size = len(matrices[name, kind]), len(next(iter(matrices.values())))
                if own != size:
                    raise InputError(f"its matrix is {own} by {own}, but that of {first} is {size} by {size}.")
    return matrices


def environments_from_matrices(
    parts: dict[str, Any], environments: Table, kinds: Sequence[str]
) -> tuple[dict[str, Any], Table]:
    """One matrix of symbols and a set of values for each environment, if they each carry a matrix."""
    carried = {
        name: [kind for kind in kinds if isinstance(entry, Mapping) and kind in entry]
        for name, entry in environments.items()
    }
    if not any(carried.values()):
        return parts, environments
    first = next(name for name in carried if carried[name])
    if parts:
        raise InputError(f"[environments.{first}] has its own matrix, so the model must not have one as well.")
    matrices = _matrices_of(environments, carried, first)
    size = len(next(iter(matrices.values())))
    named: dict[str, list[list[str]]] = {kind: [["0"] * size for _ in range(size)] for kind in carried[first]}
    values: dict[str, dict[str, object]] = {name: {} for name in environments}
    for kind, rows in named.items():
        for row in range(size):
            for column in range(size):
                cells = {name: matrices[name, kind][row][column] for name in environments}
                if any(str(cell).strip("0. ") for cell in cells.values()):
                    rows[row][column] = entry_name(kind, row, column)
                    for name, cell in cells.items():
                        values[name][rows[row][column]] = cell
    return named, {
        name: {**{key: value for key, value in entry.items() if key not in kinds}, "values": values[name]}
        for name, entry in environments.items()
    }
