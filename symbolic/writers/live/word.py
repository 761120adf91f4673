"""An author's LaTeX chapter, with its results filled in, as a Word file."""

from __future__ import annotations

import re
from pathlib import Path

from symbolic.errors import warn
from symbolic.writers.documents.latex import SETTINGS
from symbolic.writers.documents.word import run_pandoc
from symbolic.writers.live.equation_numbers import with_equation_numbers

# What pandoc cannot read in our own fragments, and what stands for it.
_PLAINER = {
    re.escape(SETTINGS): "",
    r"(?s)\\begin\{inplace\}\{(\w+)\}(.*?)\\end\{inplace\}": r"\\begin{\1}\2\\end{\1}",
    r"(?s)\\endfirsthead.*?\\endhead": r"\\endhead",
    r"\\scalebox\{[\d.]+\}\{\$\\displaystyle (.*?)\$\}": r"\1",
    r"(?s)\\scalebox\{[\d.]+\}\{(\\begin\{tabular\}.*?\\end\{tabular\})\}": r"\1",
    r"(?m)^\\par\\penalty0 .*": "",
    r"\\allowbreak(?:\{\})?": "",
    r"\\[bB]ig[lr]([()])": r"\\text{\1}",
}


def chapter_as_word(latex: str, folder: Path) -> bytes:
    """A chapter as the bytes of a Word file. `folder` is where its pictures and its bibliography are."""
    for pattern, replacement in _PLAINER.items():
        latex = re.sub(pattern, replacement, latex)
    if re.search(r"\\begin\{tikzpicture\}|\\includegraphics(?:\[[^\]]*\])?\{[^{}]*\.(?:pdf|eps)\}", latex):
        warn("Word shows no TikZ, PDF or EPS picture. Include those as PNG, which symbolic plot can write.")
    options = ["-f", "latex", "-t", "docx+native_numbering", "--number-sections"]
    options += ["--citeproc"] if r"\bibliography{" in latex else []
    return run_pandoc(options, with_equation_numbers(latex), folder)
