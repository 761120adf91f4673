"""The commands that write results."""

import sys
from pathlib import Path

import click

from symbolic.cli.formats import SHOW_FORMATS
from symbolic.cli.options import FILE, ModelCommand, ModelOptions, finish, model_command
from symbolic.errors import InputError


class DeriveCommand(ModelCommand):
    """Lets one --show take several quantities."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """The arguments, read so that one --show may be followed by several quantities."""
        loose = [
            place
            for place, (before, word) in enumerate(zip(["", *args], args, strict=False))
            if before not in self.flags_with_values and not word.startswith("-")
        ]
        runs: set[int] = set()
        for place in loose:
            if place - 1 in runs or args[max(place - 2, 0)] == "--show" or args[place - 1].startswith("--show="):
                runs.add(place)
        if runs and len(runs) == len(loose):  # The model comes last.
            runs.remove(max(runs))
        words = [word for place, one in enumerate(args) for word in (("--show", one) if place in runs else (one,))]
        return super().parse_args(ctx, words)


@model_command(DeriveCommand)
@click.option("--output", "-o", type=FILE, help="A .tex, .pdf, .html, .md or .docx file.")
@click.option(
    "--only", metavar="TOPIC,...", help="Derive only these chapters or sections, as `symbolic quantities` names them."
)
@click.option(
    "--show",
    multiple=True,
    metavar="QUANTITY...",
    help="Derive only these results, in this order, and what they rest on.",
)
@click.option("--fragment", is_flag=True, help="Write LaTeX to \\input, with no preamble.")
@click.option("--prefix", help="Start every LaTeX label with this.")
@click.option("--figures/--no-figures", default=None, help="Draw figures. The default for PDF, HTML and Word.")
@click.option("--columns", type=click.IntRange(1, 2), default=1, help="With 2, fit a journal's column.")
@click.option("--cite", is_flag=True, help="Cite the methods, and write a .bib beside the file.")
@click.option("--digits", type=click.IntRange(1, 15), default=6, help="Significant digits of values.")
def derive(
    options: ModelOptions,
    output: Path | None,
    only: str | None,
    show: tuple[str, ...],
    fragment: bool,
    prefix: str | None,
    figures: bool | None,
    columns: int,
    cite: bool,
    digits: int,
) -> None:
    """Write the whole checked derivation, to the terminal or a file."""
    from symbolic.derivation.citing import with_citations
    from symbolic.derivation.document import build_document
    from symbolic.engine.request_reading import split_outside_brackets
    from symbolic.writers.saving import check_output, save_document

    study = options.study()
    if output is not None:
        check_output(output, fragment=fragment, cite=cite)
    elif fragment:
        raise InputError("--fragment needs an output file, as in -o chapter.tex.")
    topics = None if only is None else [topic.strip() for topic in only.split(",")]
    requests = [request for given in show for request in split_outside_brackets(given, ",")]
    document = build_document(study, topics, options.words(), requests)
    if output is None:
        from symbolic.writers.documents.terminal import write_terminal

        document = with_citations(document) if cite else document
        print(write_terminal(document, digits=digits, styled=sys.stdout.isatty()), end="")
    else:
        save_document(
            document,
            output,
            fragment=fragment,
            prefix=prefix,
            digits=digits,
            figures=figures,
            columns=columns,
            cite=cite,
        )
    finish(document.results)


@model_command()
@click.argument("quantities", metavar="QUANTITY...", nargs=-1, required=True)
@click.option("--format", "form", type=click.Choice(SHOW_FORMATS), default="text", help="How to print them.")
@click.option("--digits", default=6, help="Significant digits of values.")
def show(options: ModelOptions, quantities: tuple[str, ...], form: str, digits: int) -> None:
    """Print quantities, each with its formula, value and check.

    A QUANTITY is such as lambda, "sensitivity(f)" or "ln(2)/ln(lambda)". `symbolic quantities` lists them.
    """
    study = options.study(digits)
    results = {name: study.result(name) for name in quantities}
    if form in ("python", "r", "matlab"):
        from symbolic.writers.export.code import results_code

        print(results_code(results, form))
    else:
        from symbolic.writers.results import results_json, results_latex, results_text

        print({"text": results_text, "latex": results_latex, "json": results_json}[form](results, digits))
    finish(results.values())


@model_command()
@click.argument("kind", metavar="KIND")
@click.option("--output", "-o", type=FILE, required=True, help="A .pdf, .svg or .png file; for graph, also .tex.")
@click.option("--parameter", help="The parameter to vary, for lambda and bifurcation.")
def plot(options: ModelOptions, kind: str, output: Path, parameter: str | None) -> None:
    """Draw one figure.

    KIND is graph, elasticity, sensitivity, spectrum, projection, lambda, cobweb, bifurcation, recruitment, yield,
    phase, fan, survivorship, fecundity, envelope, ltre or ltre_variance.
    """
    from symbolic.writers.saving import save_figure

    save_figure(options.study(), kind, parameter, output)
