"""A model from a model file, a table, a script, a typed matrix or an example's name."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from symbolic.errors import InputError, located, quoted, suggestion
from symbolic.models.model import Model
from symbolic.readers.examples import example_folders
from symbolic.readers.model_file import read_model_file
from symbolic.readers.text import decode, read_bytes, unfenced

FilePath = str | os.PathLike[str]
_TYPED = re.compile(
    r"\s*(?:[\w.]+\s*(?:=|<-)\s*)?\[|.*\\begin\{|.*(?:(?i:matrix)|[rc]bind|array|zeros)\s*\(|.*=\s*\[", re.DOTALL
)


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
    """Whether an argument is a matrix typed in place of a file's name."""
    if not isinstance(source, str) or os.path.isfile(source) or re.search(r"\.[A-Za-z]{2,5}$|\.[Rrm]$", source):
        return False
    return bool(_TYPED.match(source))


def _holds_a_model(path: Path, content: bytes) -> bool:
    return path.suffix.lower() == ".toml" or bool(
        re.search(rb"(?m)^\[(survival|reproduction|transitions|map|flow)\](?![ \t]*=)", content)
    )


def is_model_file(source: FilePath) -> bool:
    """Whether an argument names a model file, and not a table or a script."""
    return not is_typed_matrix(source) and _holds_a_model(path := _find(source), read_bytes(path))


def _texts(given: Sequence[str | int] | str | int | None) -> list[str]:
    return [str(given)] if isinstance(given, str | int) else list(map(str, given or ()))


def load(
    source: FilePath,
    *,
    sheet: str | None = None,
    cells: str | None = None,
    reproduction: Sequence[str] | str = (),
    transposed: bool = False,
    values: FilePath | None = None,
    values_column: str | None = None,
    matrix: Sequence[str | int] | str | int | None = None,
    census: str | None = None,
    initial: Sequence[float] | Mapping[str, float] | FilePath | None = None,
    quiet: bool = False,
) -> Model:
    """Read a model file, an example, a table, an R, MATLAB or numpy script, a RAMAS file or a typed matrix.

    `sheet` and `cells` (such as "B2:H8") say where a table is. `matrix` picks one of several by name or number;
    a list of them, or "all", gives environments. `reproduction` says which entries are births (a row,
    "from -> to", "[row,column]" or "[:,column]"), `transposed` that rows are "from", and `census` ("pre", "post"
    or "given") how to time vital rates. `values` is a table of parameter values, of which `values_column` names
    the column. `initial` gives the starting numbers, or a table of them.

    One line says how a table or a script was read. It is the model's `reading`, and goes to stderr unless `quiet`.

    >>> load("[0 1.2; .3 0]").matrix.tolist()
    [[0, a_1_2], [a_2_1, 0]]
    """
    path = None if is_typed_matrix(source) else _find(source)
    is_example = path is not None and path.parent in example_folders().values()
    place = quoted(source, 30) if path is None else str(source if is_example else path)
    with located(place):
        content = str(source).encode(errors="replace") if path is None else read_bytes(path)
        if path and _holds_a_model(path, content):
            if sheet or cells or _texts(reproduction) or transposed or _texts(matrix) or census:
                raise InputError(
                    "a model file says all this itself, so it takes no sheet, range, matrix, census, reproduction or"
                    " transposed."
                )
            model: Model = read_model_file(unfenced(decode(content)), path.stem)
        else:
            from symbolic.readers.choosing import Options, read_chosen
            from symbolic.readers.formats import find_models
            from symbolic.readers.found import census_of

            name = path.stem if path else "Matrix model"
            options = Options(name, _texts(matrix), census_of(census), _texts(reproduction), transposed)
            model, line = read_chosen(find_models(content, path, sheet, cells), options)
            model = model.replaced(reading=f"{place}: {line}")
    if values is not None:
        model = _with_table_of_values(model, Path(values), values_column)
    elif values_column is not None:
        raise InputError("--values-column names a column of the table that --values gives.")
    if initial is not None:
        with located("--initial"):
            model = model.with_initial(_starting_numbers(initial))
    if model.reading and not quiet:
        print(model.reading, file=sys.stderr)
    return model


def _with_table_of_values(model: Model, path: Path, column: str | None) -> Model:
    from symbolic.readers.tables.values import read_values

    values = read_values(path, model.vocabulary().meanings, column)
    errors = {}
    for name, given in values.items():
        with located(given.place):
            parameter = model.parameter(name).with_value(given.value)
            if given.se is not None:
                errors[parameter.name] = abs(given.se)
    with located(str(path)):
        model = model.with_values({name: given.value for name, given in values.items()})
    return model.replaced(parameters=tuple(replace(one, se=errors.get(one.name, one.se)) for one in model.parameters))


def _starting_numbers(given: object) -> object:
    """From "60,25,10", "egg=60,adult=10", or a table of stages and counts. Anything else is left to the model."""
    if not isinstance(given, str | os.PathLike):
        return given
    if os.path.isfile(given) or not isinstance(given, str) or re.search(r"\.[A-Za-z]{3,4}$", given):
        from symbolic.readers.tables.values import read_observed_table

        return read_observed_table(Path(given))["counts"]
    text = re.sub(r"^\s*(?:c?\(|\[)(.*)[)\]]\s*$", r"\1", given)
    if "=" not in text:
        return re.findall(r"[^\s,;]+", text)
    pairs = [(name.strip(), number) for name, _, number in (pair.rpartition("=") for pair in re.split("[,;]", text))]
    if len({name for name, _ in pairs}) < len(pairs):
        raise InputError("a stage is given twice.")
    return dict(pairs)
