"""The commands. Each imports what it needs, so that --help loads no mathematics."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from symbolic.cli.options import ModelOptions, finish, takes_a_model
from symbolic.cli.progress import Progress
from symbolic.errors import InputError, quoted, suggestion, warn

application = typer.Typer(
    help="Checked symbolic derivations for population models.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class ShowFormat(StrEnum):
    text = "text"
    latex = "latex"
    json = "json"
    python = "python"
    r = "r"
    matlab = "matlab"


class ReportFormat(StrEnum):
    text = "text"
    json = "json"


def _emit(text: str, output: Path | None) -> None:
    from symbolic.writers.files import write_file

    print(text, end="") if output is None else write_file(output, text)


@application.command()
@takes_a_model
def derive(
    options: ModelOptions,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A .tex, .pdf, .html or .md file.")] = None,
    only: Annotated[str | None, typer.Option(metavar="TOPIC,...", help="Derive only these topics.")] = None,
    fragment: Annotated[bool, typer.Option("--fragment", help="Write LaTeX to \\input, with no preamble.")] = False,
    prefix: Annotated[str | None, typer.Option(help="Start every LaTeX label with this.")] = None,
    figures: Annotated[bool | None, typer.Option(help="Draw figures. The default for PDF and HTML.")] = None,
    digits: Annotated[int, typer.Option(min=1, max=15, help="Significant digits of values.")] = 6,
) -> None:
    """Write the whole checked derivation, to the terminal or a file."""
    from symbolic.derivation.document import build_document
    from symbolic.writers.saving import check_output, save_document

    if output is not None:
        check_output(output, fragment=fragment)
    elif fragment:
        raise InputError("--fragment needs an output file, as in -o chapter.tex.")
    topics = None if only is None else [topic.strip() for topic in only.split(",")]
    document = build_document(options.study(), topics, options.words())
    if output is None:
        from symbolic.writers.terminal import write_terminal

        print(write_terminal(document, digits=digits, styled=sys.stdout.isatty()), end="")
    else:
        save_document(document, output, fragment=fragment, prefix=prefix, digits=digits, figures=figures)
    finish(document.results)


@application.command()
@takes_a_model
def show(
    options: ModelOptions,
    quantities: Annotated[list[str], typer.Argument(metavar="QUANTITY...", help='Such as lambda or "sensitivity(f)".')],
    form: Annotated[ShowFormat, typer.Option("--format", help="How to print them.")] = ShowFormat.text,
    digits: Annotated[int, typer.Option(help="Significant digits of values.")] = 6,
) -> None:
    """Print quantities, each with its formula, value and check."""
    study = options.study(digits)
    results = {name: study.result(name) for name in quantities}
    if form in ("python", "r", "matlab"):
        from symbolic.writers.code import results_code

        print(results_code(results, form))
    else:
        from symbolic.writers.results import results_json, results_latex, results_text

        print({"text": results_text, "latex": results_latex, "json": results_json}[form](results, digits))
    finish(results.values())


@application.command()
@takes_a_model
def check(
    options: ModelOptions,
    claims: Annotated[list[str] | None, typer.Argument(metavar="CLAIM...", help='Such as "R0 = f*s/(1 - p)".')] = None,
    file: Annotated[Path | None, typer.Option(help="A file of claims, or a .tex file with % check: comments.")] = None,
    form: Annotated[ReportFormat, typer.Option("--format", help="How to print the verdicts.")] = ReportFormat.text,
) -> None:
    """Check hand calculations: prove them, or show where they go wrong."""
    from symbolic.claims.sources import check_sources
    from symbolic.writers.reports import verdicts_json, verdicts_text

    verdicts = check_sources(options.load(), claims or (), file, Progress())
    print(verdicts_json(verdicts) if form == "json" else verdicts_text(verdicts))
    if form == "json" and verdicts.unmarked is not None:
        print(f"Equations left unmarked: {verdicts.unmarked}.", file=sys.stderr)
    unreadable = [verdict for verdict in verdicts if verdict.unreadable]
    for verdict in unreadable:
        print(f"{verdict.place or quoted(verdict.claim)}: {verdict.note}", file=sys.stderr)
    raise typer.Exit(2 if unreadable else 0 if verdicts.holds else 1)


@application.command()
@takes_a_model
def project(
    options: ModelOptions,
    steps: Annotated[int, typer.Option(help="How many steps; negative to go backward.")] = 20,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A CSV file.")] = None,
    digits: Annotated[int, typer.Option(help="Significant digits of values.")] = 10,
) -> None:
    """Project the initial population step by step, as CSV."""
    from symbolic.quantities.projection import projection_rows
    from symbolic.writers.tables import write_csv

    study = options.study(digits)
    _emit(write_csv(["t", *study.model.labels, "total"], projection_rows(study, steps), digits), output)
    if context := study.result(f"population({steps})").context:
        warn(context)
    finish([study.result(f"population({steps})")])


@application.command()
@takes_a_model
def fit(
    options: ModelOptions,
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A table of stages or ages, and their counts.")],
    parameters: Annotated[str, typer.Option(metavar="NAME,...", help="Fit only these.")] = "",
    starts: Annotated[int, typer.Option(help="How many starting points to try.")] = 8,
    form: Annotated[ReportFormat, typer.Option("--format", help="How to print the fit.")] = ReportFormat.text,
) -> None:
    """Fit parameters to an observed stage or age distribution."""
    from symbolic.interface import fit_with
    from symbolic.writers.reports import fit_json, fit_text

    found = fit_with(options.study(), data, parameters, None, starts)
    print(fit_json(found) if form == "json" else fit_text(found))


@application.command()
@takes_a_model
def plot(
    options: ModelOptions,
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help=(
                "graph, elasticity, sensitivity, spectrum, projection, lambda, cobweb, bifurcation, recruitment,"
                " yield, phase or fan."
            ),
        ),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A .pdf, .svg or .png file; for graph, .pdf, .svg or .tex.")
    ],
    parameter: Annotated[str | None, typer.Option(help="The parameter to vary, for lambda and bifurcation.")] = None,
) -> None:
    """Draw one figure."""
    from symbolic.writers.saving import save_figure

    save_figure(options.study(), kind, parameter, output)


@application.command()
@takes_a_model
def convert(
    options: ModelOptions,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A new .toml file.")] = None,
) -> None:
    """Turn a table, an edge list or a typed matrix into a model file."""
    from symbolic.readers.loading import is_model_file
    from symbolic.writers.model_file import write_model_file

    model = options.load()
    if is_model_file(options.model):
        raise InputError(f"{options.model} is a model file already.")
    if output is not None and (output.suffix.lower() != ".toml" or output.exists()):
        raise InputError(f"{output}: the output must be a new file whose name ends in .toml.")
    _emit(write_model_file(model), output)


@application.command()
def quantities() -> None:
    """List the quantities that show and check know."""
    from symbolic.writers.reference import reference_text

    print(reference_text())


@application.command()
def examples(name: Annotated[str | None, typer.Argument(help="The example to copy into this folder.")] = None) -> None:
    """List the worked examples, or copy one here."""
    import shutil
    import tomllib

    from symbolic.readers.examples import example_folders

    folders = example_folders()
    if name is None:
        for known, folder in folders.items():
            print(f"{known:<28}{tomllib.loads((folder / 'model.toml').read_text(encoding='utf-8'))['name']}")
        return
    if name not in folders:
        raise InputError(f"no example is called {quoted(name)}.{suggestion(name, folders)}")
    try:
        shutil.copytree(folders[name], name)
    except OSError as error:
        cause = "it already exists, and was left as it is" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{name}: cannot be copied here: {cause}.") from None
    print(f"Copied to {name}/. Try: symbolic derive {name}/model.toml")
