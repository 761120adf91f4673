"""Telling a file's format from its name and its text, and handing it to its reader."""

from __future__ import annotations

import re
from pathlib import Path

from symbolic.errors import InputError
from symbolic.readers.found import TO_A_MODEL_FILE, Found
from symbolic.readers.literals import find_literals
from symbolic.readers.ramas import find_ramas_matrices, is_ramas, without_map_byte
from symbolic.readers.scripts.sources import script_in
from symbolic.readers.tables.search import find_in_sheets
from symbolic.readers.tables.sheets import is_workbook, read_sheets
from symbolic.readers.text import decode, unfenced

_SAVED_BY = {
    **dict.fromkeys((".rds", ".rdata", ".rda"), "R with write.csv"),
    ".mat": "MATLAB with writematrix",
    **dict.fromkeys((".npy", ".npz"), "numpy with savetxt"),
}
_OF_OTHER_TOOLS = {
    "an SBML model": ((".sbml",), r"<sbml[\s>]"),
    "a model for XPPAUT": ((".ode",), r"(?im)^(?:\w+' *|d\w+/dt *)=.*\n(?:.*\n){0,500}?done\s*$"),
}


def find_models(content: bytes, path: Path | None, sheet: str | None, cells: str | None) -> list[Found]:
    """All that a file holds. Without a path, the content was typed."""
    suffix = path.suffix.lower() if path else ""
    if suffix in _SAVED_BY:
        raise InputError(f"this is a binary file. Save the matrix from {_SAVED_BY[suffix]}.")
    if is_workbook(content):
        return find_in_sheets(read_sheets(content, sheet, cells))
    text = decode(without_map_byte(content))
    text = text if suffix in (".rmd", ".qmd") else unfenced(text)
    for name, (suffixes, sign) in _OF_OTHER_TOOLS.items():
        if suffix in suffixes or (
            suffix not in (".r", ".m", ".py", ".ipynb", ".rmd", ".qmd") and re.search(sign, text)
        ):
            raise InputError(f"this is {name}, which is not read. {TO_A_MODEL_FILE}")
    finds: list[Found] = []
    if is_ramas(text):
        finds = find_ramas_matrices(text)
    elif (script := script_in(text, suffix, is_typed=path is None)) is None or script.may_be_literal:
        finds = find_literals(text)
    if not finds and script:
        from symbolic.readers.scripts.search import find_in_script

        finds = find_in_script(script)
    if finds:
        if sheet is not None or cells is not None:
            raise InputError("only a table has sheets and cells. Choose a matrix here with --matrix.")
        return finds
    if path is None:
        raise InputError("a typed matrix looks like [0 1.2; .3 0], with its closing bracket.")
    return find_in_sheets(read_sheets(text, sheet, cells))
