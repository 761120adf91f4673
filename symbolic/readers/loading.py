"""A model from a file or an example's name."""

from __future__ import annotations

import os
from pathlib import Path

from symbolic.errors import InputError, located, suggestion
from symbolic.models.model import Model
from symbolic.readers.examples import example_folders
from symbolic.readers.model_file import read_model_file
from symbolic.readers.text import read_text


def find_model(source: str | os.PathLike[str]) -> Path:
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
        raise InputError(f"{source}: there is no such file or example.{hint or ' `symbolic examples` lists the examples.'}")
    return path


def load(source: str | os.PathLike[str]) -> Model:
    path = find_model(source)
    with located(str(source) if path.parent in example_folders().values() else str(path)):
        return read_model_file(read_text(path), path.stem)
