"""A document saved in the format that its file name asks for."""

from __future__ import annotations

import contextlib
import re
from dataclasses import replace
from pathlib import Path

from symbolic.derivation.document import Document
from symbolic.engine.study import Study
from symbolic.errors import InputError, Undefined, warn
from symbolic.prose.blocks import Bibliography, Block, Figure, Graph, Paragraph, Picture, paragraph
from symbolic.prose.text import Reference, Text, sentences
from symbolic.quantities.life_cycle_graph.text.life_cycle import drawn_edges
from symbolic.writers.documents import bibtex
from symbolic.writers.documents.latex import PREAMBLE, write_latex
from symbolic.writers.documents.numbering import slug
from symbolic.writers.files import check_replaceable, check_target, compile_pdf, tex_engine, write_file, write_files
from symbolic.writers.pictures.graph_layout import draw
from symbolic.writers.pictures.graphs import svg, tikz
from symbolic.writers.typesetting.widths import COLUMN, JOURNAL, THESIS, Page

# The type of each format's pictures.
_PICTURES = {".tex": "pdf", ".pdf": "pdf", ".html": "svg", ".md": "svg", ".docx": "png"}


def _bibliography_path(path: Path) -> Path:
    """BibTeX cannot read every name."""
    stem = path.stem if re.fullmatch(r"[A-Za-z0-9_.-]+", path.stem) else slug(path.stem) or "references"
    return path.with_name(f"{stem}.bib")


def check_output(path: Path, *, fragment: bool = False, cite: bool = False) -> str:
    """Refuse, before any long work, what could not be written. Gives the suffix."""
    suffix = path.suffix.lower()
    if suffix not in _PICTURES:
        *others, last = _PICTURES
        raise InputError(f"{path}: the name must end in {', '.join(others)} or {last}.")
    if fragment and suffix not in (".tex", ".html"):
        raise InputError(f"{path}: only .tex and .html can be fragments.")
    if suffix == ".pdf":
        tex_engine()
    if suffix == ".docx":
        from symbolic.writers.documents.word import pandoc

        pandoc()
    check_target(path)
    if cite:
        check_replaceable(_bibliography_path(path), bibtex.HEADER, "Choose another name for the document.")
    return suffix


def _mention(key: str, caption: Text) -> Paragraph:
    first, *rest = sentences(caption)[0]
    if isinstance(first, str) and re.match(r"[A-Z][a-z]*\b(?!')", first):
        first = first[0].lower() + first[1:]
    *words, last = first, *rest
    return paragraph("# shows #", Reference(key), (*words, last.rstrip() if isinstance(last, str) else last))


def with_pictures(
    document: Document, file_type: str, stem: str = "figure", *, graph_too: bool = False, page: Page = THESIS
) -> Document:
    """The document with its figures drawn. One whose numbers turn out to be undefined is left out."""
    from symbolic.writers.pictures.figures import render_graph, render_plot

    blocks: list[Block] = []
    for block in document.blocks:
        if isinstance(block, Figure):
            with contextlib.suppress(Undefined):
                caption, plot = block.draw()
                content = render_plot(plot, document.notation, file_type, is_narrow=page.is_column)
                mention, last = _mention(block.key, caption), blocks[-1]
                if isinstance(last, Paragraph):
                    blocks[-1] = replace(last, text=(*last.text, " ", *mention.text))
                else:
                    blocks.append(mention)
                blocks.append(Picture(caption, content, f"{stem}-{block.key}.{file_type}", block.key))
        elif isinstance(block, Graph) and graph_too:
            drawing = draw(block, document.notation, page)
            is_svg = file_type == "svg"
            content = svg(drawing, "The life cycle").encode() if is_svg else render_graph(drawing, file_type, page)
            blocks.append(Picture((*block.caption, drawing.remark), content, f"{stem}-graph.{file_type}", block.key))
        else:
            blocks.append(block)
    return replace(document, blocks=tuple(blocks))


def save_document(
    document: Document,
    path: Path,
    *,
    fragment: bool = False,
    prefix: str | None = None,
    digits: int = 6,
    figures: bool | None = None,
    columns: int = 1,
    cite: bool = False,
) -> None:
    """PDF, HTML and Word hold their figures. LaTeX and Markdown need them as files beside them, so only on request."""
    if columns not in (1, 2):
        raise InputError("a page has 1 or 2 columns.")
    suffix = check_output(path, fragment=fragment, cite=cite)
    page = THESIS if columns == 1 else COLUMN if fragment else JOURNAL
    holds_pictures = suffix in (".pdf", ".html", ".docx")
    files: dict[Path, str | bytes] = {}
    if cite:
        from symbolic.derivation.citing import with_citations

        document = with_citations(document)
        works = (work for block in document.blocks if isinstance(block, Bibliography) for work in block.works)
        files[_bibliography_path(path)] = bibtex.write_bibtex(works)
    if holds_pictures if figures is None else figures:
        stem = slug(path.stem) or "figure"
        document = with_pictures(document, _PICTURES[suffix], stem, graph_too=suffix in (".md", ".docx"), page=page)
    pictures = {block.file: block.content for block in document.blocks if isinstance(block, Picture)}
    if not holds_pictures:
        files |= {path.with_name(name): picture for name, picture in pictures.items()}
    if suffix == ".html":
        from symbolic.writers.documents.html import write_html

        files[path] = write_html(document, fragment=fragment, digits=digits, page=page)
    elif suffix == ".md":
        from symbolic.writers.documents.markdown import write_markdown

        files[path] = write_markdown(document, digits=digits, page=page)
    elif suffix == ".docx":
        from symbolic.writers.documents.word import write_word

        files[path] = write_word(document, digits=digits, page=page)
    elif suffix == ".pdf":
        files[path] = compile_pdf(write_latex(document, prefix=prefix, digits=digits, page=page), pictures)
    else:
        name = _bibliography_path(path).stem
        files[path] = write_latex(
            document, fragment=fragment, prefix=prefix, digits=digits, page=page, bibliography=name
        )
    write_files(files, renewed=[_bibliography_path(path)])


def save_figure(study: Study, kind: str, parameter: str | None, path: Path) -> None:
    """A plot as PDF, SVG or PNG. The life-cycle graph can also be TikZ."""
    allowed = (".pdf", ".svg", ".png", ".tex") if kind == "graph" else (".pdf", ".svg", ".png")
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path}: the name must end in {', '.join(allowed[:-1])} or {allowed[-1]}.")
    check_target(path)
    file_type = path.suffix.lower()[1:]
    write_file(path, _graph(study, file_type) if kind == "graph" else _plot(study, kind, parameter, file_type))


def _plot(study: Study, kind: str, parameter: str | None, file_type: str) -> bytes:
    from symbolic.engine.figures import plot_of
    from symbolic.quantities.shared.figures import context_of
    from symbolic.writers.pictures.figures import render_plot

    try:
        plot = plot_of(study, kind, parameter)[1]
    except Undefined as reason:
        raise InputError(f"this model has no {kind} figure: {reason}.") from None
    if context := context_of(study, kind):
        warn(context)
    return render_plot(plot, study.notation, file_type)


def _graph(study: Study, file_type: str) -> str | bytes:
    if not 0 < len(getattr(study.model, "edges", ())) <= 400:
        raise InputError("a graph is drawn for a life cycle of 1 to 400 edges.")
    drawing = draw(Graph((), study.model.stages, drawn_edges(study.model)), study.notation)
    if file_type == "svg":
        return svg(drawing, study.model.name) + "\n"
    if file_type == "tex":
        return f"% Needs \\usepackage{{amsmath, tikz}}.\n{tikz(drawing)}\n"
    if file_type == "png":
        from symbolic.writers.pictures.figures import render_graph

        return render_graph(drawing, file_type, THESIS)
    page = rf"""\documentclass{{article}}
{PREAMBLE}
\begin{{document}}
\setbox0\hbox{{{tikz(drawing)}}}
\ifPDFTeX\else\let\pdfpagewidth\pagewidth\let\pdfpageheight\pageheight\fi
\pdfpagewidth=\wd0 \pdfpageheight=\ht0 \hoffset=-1in \voffset=-1in \shipout\box0
\end{{document}}"""
    return compile_pdf(page, {})
