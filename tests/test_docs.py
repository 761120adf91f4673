"""The examples in the README and the docs do what they show."""

import doctest
import re
import shlex
import subprocess
import sys

import nbclient
import nbformat
import pytest
from conftest import ROOT
from origins import origins, routes

from symbolic.writers.reference import reference_markdown

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_and_links(page, run, tmp_path):
    """Each line of shown output must start a line of the real output, in order. ... stands for lines left out."""
    text, names = page.read_text(), {}
    for file, language, content in BLOCK.findall(text):
        if file:
            (tmp_path / file).write_text(content)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(content, names, page.name, None, 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs
        elif language == "python":
            calls = [f"{name}()" for name in re.findall(r"def (test_\w+)", content)]
            subprocess.run([sys.executable, "-c", "\n".join([content, *calls])], check=True)
        for session in content.split("$ symbolic ")[1:] if language == "console" else ():
            command, *shown = session.splitlines()
            code, output, errors = run(*shlex.split(command))
            assert code == (1 if "wrong" in output else 0), errors
            printed = iter(output.splitlines())
            for line in shown:
                assert line == "..." or any(real.startswith(line) for real in printed), f"{line}\n\n{output}"
    for target in re.findall(r'\]\(([^)#]+)|src="([^"]+)"', re.sub(r"```.*?```|`[^`]*`", "", text, flags=re.DOTALL)):
        assert (page.parent / "".join(target)).exists(), target


def test_the_reference_is_current():
    assert (ROOT / "docs" / "quantities.md").read_text().endswith(reference_markdown())


def test_words_lead_to_the_code_behind_them():
    lines, results = origins("cod", "So λ lies between")
    assert re.fullmatch(r"quantities/life_history/text/life_table.py:\d+ bounds", lines[0])
    assert routes(results[0])["definition"].startswith("quantities/life_history/definitions/life_table.py:")
    assert origins("cod", "no such words", ["R0"]) == ([], [])


def test_the_notebook_runs_and_displays_mathematics():
    notebook = nbformat.read(ROOT / "docs" / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300).execute()
    model, result, verdicts, derivation = (cell.outputs[-1].data for cell in notebook.cells if cell.cell_type == "code")
    assert r"\begin{pmatrix}" in model["text/latex"] and "0.192055" in result["text/latex"]
    assert "<math" in verdicts["text/html"] and "<math" in derivation["text/html"]
