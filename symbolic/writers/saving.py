"""A document saved in the format that its file name asks for."""

from __future__ import annotations

from pathlib import Path

from symbolic.derivation.document import Document
from symbolic.errors import InputError, Undefined
from symbolic.quantities.steps import Figure, Graph
from symbolic.writers.figures import render_plot
from symbolic.writers.files import check_target, compile_pdf, tex_engine, write_file
from symbolic.writers.graph_layout import draw
from symbolic.writers.graphs import svg
from symbolic.writers.latex import write_latex
from symbolic.writers.markdown import write_markdown
from symbolic.writers.numbering import slug

SUFFIXES = (".tex", ".pdf", ".html", ".md")


def check_output(path: Path, *, fragment: bool = False) -> str:
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path}: the name must end in {', '.join(SUFFIXES[:-1])} or {SUFFIXES[-1]}.")
    if fragment and suffix not in (".tex", ".html"):
        raise InputError(f"{path}: only .tex and .html can be fragments.")
    if suffix == ".pdf":
        tex_engine()
    check_target(path)
    return suffix


def rendered_figures(document: Document, file_type: str) -> dict[str, bytes]:
    """Each figure by its key. One whose numbers turn out to be undefined is left out."""
    pictures = {}
    for block in document.blocks:
        if isinstance(block, Figure):
            try:
                pictures[block.key] = render_plot(block.plot(), document.notation, file_type)
            except Undefined:
                continue
    return pictures


def save_document(
    document: Document, path: Path, *, fragment: bool, prefix: str | None, digits: int, figures: bool | None
) -> None:
    """PDF and HTML hold their figures. LaTeX and Markdown need them as files beside them, so only on request."""
    suffix = check_output(path, fragment=fragment)
    file_type = "pdf" if suffix in (".tex", ".pdf") else "svg"
    pictures = rendered_figures(document, file_type) if (suffix in (".pdf", ".html") if figures is None else figures) else {}
    if suffix == ".md" and figures:
        graphs = [block for block in document.blocks if isinstance(block, Graph)]
        pictures |= {graph.key: svg(draw(graph, document.notation), "The life cycle").encode() for graph in graphs}
    names = {key: f"{slug(path.stem) or 'figure'}-{slug(key)}.{file_type}" for key in pictures}
    content: str | bytes
    if suffix == ".html":
        from symbolic.writers.html import write_html

        content = write_html(document, fragment=fragment, digits=digits, pictures=pictures)
    elif suffix == ".md":
        content = write_markdown(document, digits=digits, pictures=names)
    else:
        content = write_latex(document, fragment=fragment, prefix=prefix, digits=digits, pictures=names)
    if suffix == ".pdf":
        content = compile_pdf(str(content), {names[key]: picture for key, picture in pictures.items()})
    for key, picture in pictures.items() if suffix in (".tex", ".md") else ():
        write_file(path.with_name(names[key]), picture)
    write_file(path, content)
