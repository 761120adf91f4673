"""A model from a file, a typed matrix or an example's name."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from symbolic.errors import InputError, located, quoted, suggestion
from symbolic.models.model import Model
from symbolic.readers.examples import example_folders
from symbolic.readers.model_file import read_model_file
from symbolic.readers.text import decode, read_bytes

FilePath = str | os.PathLike[str]


def _find(source: FilePath) -> Path:
    """A file, a folder with a model.toml, or else an example."""
    path = Path(source)
    if os.path.isfile(path / "model.toml"):
        return path / "model.toml"
    examples = example_folders()
    if not os.path.isfile(path) and str(source) in examples:
        return examples[str(source)] / "model.toml"
    if not os.path.exists(path):
        beside = [str(other) for other in sorted(path.parent.iterdir())[:500]] if os.path.isdir(path.parent) else []
        hint = suggestion(str(source), [*beside, *examples, *[""] * 15])
        raise InputError(
            f"{source}: there is no such file or example.{hint or ' `symbolic examples` lists the examples.'}"
        )
    return path


def is_typed_matrix(source: FilePath) -> bool:
    return (
        isinstance(source, str)
        and bool(re.match(r"\s*(\w+\s*=\s*)?\[|.*\\begin\{", source))
        and not os.path.isfile(source)
    )


def _holds_a_model(path: Path, content: bytes) -> bool:
    return path.suffix.lower() == ".toml" or bool(
        re.search(rb"(?m)^\[(survival|reproduction|transitions|map|flow)\]", content)
    )


def is_model_file(source: FilePath) -> bool:
    return not is_typed_matrix(source) and _holds_a_model(path := _find(source), read_bytes(path))


def load(
    source: FilePath,
    *,
    sheet: str | None = None,
    cells: str | None = None,
    reproduction: Sequence[str] | str = (),
    transposed: bool = False,
    values: FilePath | None = None,
) -> Model:
    """Read a model file, an example, a table (CSV, TSV, text or xlsx), an edge list or a typed matrix.

    For a table, `sheet` and `cells` (such as "B2:H8") say where the matrix is, `reproduction` which entries are
    births (a row, "from -> to" or "[row,column]"), and `transposed` that its rows are "from". `values` is a
    two-column table of parameter values.

    >>> load("[0 1.2; .3 0]").matrix.tolist()
    [[0, a_1_2], [a_2_1, 0]]
    """
    births = [str(reproduction)] if isinstance(reproduction, str | int) else list(map(str, reproduction))
    path = None if is_typed_matrix(source) else _find(source)
    with located(
        quoted(source, 30) if path is None else str(source) if path.parent in example_folders().values() else str(path)
    ):
        content = str(source).encode(errors="replace") if path is None else read_bytes(path)
        is_text = not content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
        text = decode(content) if is_text else ""
        if path and _holds_a_model(path, content):
            if sheet or cells or births or transposed:
                raise InputError(
                    "a model file says all this itself, so it takes no sheet, range, reproduction or transposed."
                )
            model: Model = read_model_file(text, path.stem)
        else:
            from symbolic.readers.cells import read_sheet
            from symbolic.readers.literals import read_literal
            from symbolic.readers.tables import life_cycle_from

            literal = read_literal(text)
            if literal is None and path is None:
                raise InputError("a typed matrix looks like [0 1.2; .3 0], with its closing bracket.")
            found = read_sheet(text if is_text else content, sheet, cells) if literal is None else literal
            model = life_cycle_from(found, path.stem if path else "Matrix model", births, transposed)
    return model if values is None else _with_table_of_values(model, Path(values))


def _with_table_of_values(model: Model, path: Path) -> Model:
    from symbolic.readers.tables import read_values

    values = read_values(path, model.vocabulary().meanings)
    for name, (value, place) in values.items():
        with located(place):
            model.parameter(name).with_value(value)
    with located(str(path)):
        return model.with_values({name: value for name, (value, _) in values.items()})
