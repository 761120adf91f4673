"""The commands that project and fit."""

from pathlib import Path

import click

from symbolic.cli.formats import REPORT_FORMATS, emit
from symbolic.cli.options import FILE, ModelOptions, finish, model_command
from symbolic.errors import InputError, warn

_OTHER_FORMATS = (".xlsx", ".xls", ".ods", ".toml", ".json", ".tex", ".md", ".html", ".docx", ".pdf", ".png", ".svg")


@model_command()
@click.option("--steps", default=20, help="How many steps; negative to go backward.")
@click.option("--output", "-o", type=FILE, help="A CSV file.")
@click.option("--digits", default=10, help="Significant digits of values.")
def project(options: ModelOptions, steps: int, output: Path | None, digits: int) -> None:
    """Project the initial population step by step, as CSV."""
    from symbolic.quantities.shared.facts import counted_labels
    from symbolic.quantities.transient_dynamics.definitions.projection import projection_rows
    from symbolic.writers.export.tables import write_csv
    from symbolic.writers.files import check_target

    study = options.study(digits)
    if output is not None:
        check_target(output)
        if output.suffix.lower() in _OTHER_FORMATS:
            raise InputError(f"{output}: a projection is written as CSV, so end its name in .csv.")
    emit(write_csv(["t", *counted_labels(study.model), "total"], projection_rows(study, steps), digits), output)
    if context := study.result(f"population({steps})").context:
        warn(context)
    finish([study.result(f"population({steps})")])


@model_command()
@click.argument("data", metavar="DATA", type=FILE)
@click.option("--parameters", default="", metavar="NAME,...", help="Fit only these.")
@click.option("--starts", default=8, help="How many starting points to try.")
@click.option("--format", "form", type=click.Choice(REPORT_FORMATS), default="text", help="How to print the fit.")
def fit(options: ModelOptions, data: Path, parameters: str, starts: int, form: str) -> None:
    """Fit parameters to an observed stage or age distribution.

    DATA is a table of stages or ages, and their counts.
    """
    from symbolic.interface import fit_with
    from symbolic.writers.reports import fit_json, fit_text

    found = fit_with(options.study(), data, parameters, None, starts)
    print(fit_json(found) if form == "json" else fit_text(found))
