"""The commands. Each imports what it needs, so that --help loads no mathematics."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from symbolic.cli.progress import Progress
from symbolic.errors import InputError, located, quoted, suggestion

application = typer.Typer(
    help="Checked symbolic derivations for population models.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Source = Annotated[str, typer.Argument(metavar="MODEL", help="A model file, or the name of an example.")]
Settings = Annotated[list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter. Repeatable.")]
Seed = Annotated[int, typer.Option(help="The seed of simulations.")]


class ShowFormat(StrEnum):
    text = "text"
    latex = "latex"
    json = "json"


class CheckFormat(StrEnum):
    text = "text"
    json = "json"


def _model(source: str, settings: list[str] | None) -> Any:
    from symbolic.readers.loading import load

    model, values = load(source), {}
    for setting in settings or ():
        name, mark, value = setting.partition("=")
        if not mark:
            raise InputError(f"--set {quoted(setting)}: write NAME=VALUE.")
        values[name.strip()] = value
    with located("--set"):
        return model.with_values(values) if values else model


def _study(model: Any, digits: int = 50, seed: int = 1) -> Any:
    from symbolic.quantities.study import Study

    study = Study(model, digits, seed=seed)
    study.progress = Progress()
    return study


def _finish(results: Any) -> None:
    failed = [result for result in results if not result.check.holds]
    for result in failed:
        print(f"The check of {result.name} is {result.check.status}: {result.check.detail}.", file=sys.stderr)
    raise typer.Exit(1 if failed else 0)


@application.command()
def derive(
    model: Source,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A .tex, .pdf, .html or .md file.")] = None,
    only: Annotated[str | None, typer.Option(metavar="TOPIC,...", help="Derive only these topics.")] = None,
    fragment: Annotated[bool, typer.Option("--fragment", help="Write LaTeX to \\input, with no preamble.")] = False,
    prefix: Annotated[str | None, typer.Option(help="Start every LaTeX label with this.")] = None,
    figures: Annotated[bool | None, typer.Option(help="Draw figures. The default for PDF and HTML.")] = None,
    digits: Annotated[int, typer.Option(min=1, max=15, help="Significant digits of values.")] = 6,
    settings: Settings = None,
    seed: Seed = 1,
) -> None:
    """Write the whole checked derivation, to the terminal or a file."""
    from symbolic.derivation.document import build_document
    from symbolic.writers.saving import check_output, save_document

    if output is not None:
        check_output(output, fragment=fragment)
    elif fragment:
        raise InputError("--fragment needs an output file, as in -o chapter.tex.")
    topics = None if only is None else [topic.strip() for topic in only.split(",")]
    source = [Path(model).name, *(word for setting in settings or () for word in ("--set", setting))]
    document = build_document(_study(_model(model, settings), seed=seed), topics, source)
    if output is None:
        from symbolic.writers.terminal import write_terminal

        print(write_terminal(document, digits=digits, styled=sys.stdout.isatty()), end="")
    else:
        save_document(document, output, fragment=fragment, prefix=prefix, digits=digits, figures=figures)
    _finish(document.results)


@application.command()
def show(
    model: Source,
    quantities: Annotated[list[str], typer.Argument(metavar="QUANTITY...", help='Such as lambda or "sensitivity(f)".')],
    form: Annotated[ShowFormat, typer.Option("--format", help="How to print them.")] = ShowFormat.text,
    digits: Annotated[int, typer.Option(help="Significant digits of values.")] = 6,
    settings: Settings = None,
    seed: Seed = 1,
) -> None:
    """Print quantities, each with its formula, value and check."""
    from symbolic.writers import results as writers

    study = _study(_model(model, settings), digits, seed)
    results = {name: study.result(name) for name in quantities}
    print(getattr(writers, f"results_{form}")(results, digits))
    _finish(results.values())


@application.command()
def check(
    model: Source,
    claims: Annotated[list[str] | None, typer.Argument(metavar="CLAIM...", help='Such as "R0 = f*s/(1 - p)".')] = None,
    file: Annotated[Path | None, typer.Option(help="A file of claims, or a .tex file with % check: comments.")] = None,
    form: Annotated[CheckFormat, typer.Option("--format", help="How to print the verdicts.")] = CheckFormat.text,
    settings: Settings = None,
) -> None:
    """Check hand calculations: prove them, or show where they go wrong."""
    from symbolic.claims.sources import check_sources
    from symbolic.writers.verdicts import verdicts_json, verdicts_text

    verdicts = check_sources(_model(model, settings), claims or (), file, Progress())
    print(verdicts_json(verdicts) if form == CheckFormat.json else verdicts_text(verdicts))
    if form == CheckFormat.json and verdicts.unmarked is not None:
        print(f"Equations left unmarked: {verdicts.unmarked}.", file=sys.stderr)
    unreadable = [verdict for verdict in verdicts if verdict.unreadable]
    for verdict in unreadable:
        print(f"{verdict.place or quoted(verdict.claim)}: {verdict.note}", file=sys.stderr)
    raise typer.Exit(2 if unreadable else 0 if verdicts.holds else 1)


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
