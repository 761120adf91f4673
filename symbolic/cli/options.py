"""The arguments that every command shares: the model, and how to read and change it."""

import functools
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symbolic.cli.progress import Progress
from symbolic.errors import InputError, located, quoted

if TYPE_CHECKING:
    from symbolic.engine.result import Result
    from symbolic.engine.study import Study
    from symbolic.models.model import Model


FILE = click.Path(path_type=Path, readable=False)
_SHARED = (
    click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Change a parameter. Repeatable."),
    click.option("--values", type=FILE, help="A two-column table of parameter values."),
    click.option("--values-column", metavar="NAME", help="Its column of values, if it has several."),
    click.option("--initial", metavar="NUMBERS", help='Starting numbers: "60,25,10", "egg=60" or a table.'),
    click.option(
        "--matrix",
        multiple=True,
        metavar="NAME",
        help="One of several, by name or number. Repeated, or all: as environments.",
    ),
    click.option("--census", metavar="pre|post|given", help="When a life table's population is counted."),
    click.option("--sheet", help="The sheet of a workbook."),
    click.option("--range", "cells", metavar="B2:H8", help="The cells that hold the matrix."),
    click.option(
        "--reproduction",
        multiple=True,
        metavar="WHERE",
        help='A table\'s births: a row, "from->to", "[1,3]" or "[:,3]". Repeatable.',
    ),
    click.option("--transposed", is_flag=True, help='The table\'s rows are "from".'),
    click.option("--seed", default=1, help="The seed of simulations."),
)


@dataclass(frozen=True)
class ModelOptions:
    """What the command line says about the model."""

    model: str
    settings: tuple[str, ...]
    values: Path | None
    values_column: str | None
    initial: str | None
    matrix: tuple[str, ...]
    census: str | None
    sheet: str | None
    cells: str | None
    reproduction: tuple[str, ...]
    transposed: bool
    seed: int

    def load(self) -> "Model":
        """The model, with the values of --set put in."""
        from symbolic.readers.loading import load

        model = load(
            self.model,
            sheet=self.sheet,
            cells=self.cells,
            reproduction=self.reproduction,
            transposed=self.transposed,
            values=self.values,
            values_column=self.values_column,
            matrix=list(self.matrix) or None,
            census=self.census,
            initial=self.initial,
        )
        values = {}
        for setting in self.settings:
            name, mark, value = setting.partition("=")
            if not mark:
                raise InputError(f"--set {quoted(setting)}: write NAME=VALUE.")
            values[name.strip()] = value
        with located("--set"):
            return model.with_values(values) if values else model

    def study(self, digits: int = 50) -> "Study":
        """A study of that model, which reports its progress."""
        from symbolic.engine.study import Study

        study = Study(self.load(), digits, seed=self.seed)
        study.progress = Progress()
        return study

    def words(self) -> list[str]:
        """The same model on another command line, with no folders in it."""
        from symbolic.readers.loading import is_typed_matrix

        pairs = [("--set", one) for one in self.settings] + [("--reproduction", one) for one in self.reproduction]
        pairs += [("--values", self.values.name)] if self.values else []
        pairs += [("--matrix", one) for one in self.matrix]
        initial = Path(self.initial).name if self.initial and os.path.isfile(self.initial) else self.initial
        single = {"--values-column": self.values_column, "--initial": initial, "--census": self.census}
        single |= {"--sheet": self.sheet, "--range": self.cells}
        pairs += [(flag, value) for flag, value in single.items() if value]
        name = "MODEL" if is_typed_matrix(self.model) else Path(self.model).name
        return [name, *(word for pair in pairs for word in pair), *(["--transposed"] if self.transposed else [])]


class ModelCommand(click.Command):
    """A command that takes a model."""

    @functools.cached_property
    def flags_with_values(self) -> set[str]:
        """The flags that the next word belongs to."""
        return {flag for one in self.params if isinstance(one, click.Option) and not one.is_flag for flag in one.opts}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the command's own options first, and then those of the model."""
        shared = {field.name for field in fields(ModelOptions)}
        options = [one for one in self.get_params(ctx) if isinstance(one, click.Option)]
        for title, is_shared in (("Options", False), ("Reading and changing the model", True)):
            with formatter.section(title):
                rows = (one.get_help_record(ctx) for one in options if (one.name in shared) == is_shared)
                formatter.write_dl([row for row in rows if row])


def model_command(kind: type[ModelCommand] = ModelCommand) -> Callable[[Callable[..., None]], click.Command]:
    """A command whose first argument is MODEL, and whose function takes ModelOptions for it and the shared flags."""

    def build(function: Callable[..., None]) -> click.Command:
        @functools.wraps(function)
        def command(**given: Any) -> None:
            from symbolic.notation.precision import exclusive
            from symbolic.readers.text import noting_inputs

            options = ModelOptions(**{field.name: given.pop(field.name) for field in fields(ModelOptions)})
            with noting_inputs():
                exclusive(function)(options, **given)

        for decorate in (*reversed(_SHARED), click.argument("model")):
            decorate(command)
        epilog = "MODEL is a model file, a table, a script, a typed matrix or an example's name."
        return click.command(cls=kind, epilog=epilog)(command)

    return build


def finish(results: Iterable["Result"]) -> None:
    """Exit 1, and say why, if any result's check did not pass."""
    failed = [result for result in results if not result.check.holds]
    for result in failed:
        outcome = "failed" if result.check.status == "failed" else "is undecided"
        print(f"The check of {result.name} {outcome}: {result.check.detail}.", file=sys.stderr)
    sys.exit(1 if failed else 0)
