"""The command that writes a model file."""

from pathlib import Path

import click

from symbolic.cli.formats import emit
from symbolic.cli.options import FILE, ModelOptions, model_command
from symbolic.errors import InputError


@model_command()
@click.option("--output", "-o", type=FILE, help="A new .toml file.")
def convert(options: ModelOptions, output: Path | None) -> None:
    """Turn a table, a script or a typed matrix into a model file."""
    from symbolic.readers.loading import is_model_file
    from symbolic.writers.export.model_file import write_model_file

    model = options.load()
    if is_model_file(options.model):
        raise InputError(f"{options.model} is a model file already.")
    if output is not None and (output.suffix.lower() != ".toml" or output.exists()):
        raise InputError(f"{output}: the output must be a new file whose name ends in .toml.")
    emit(write_model_file(model), output)
