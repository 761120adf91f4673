"""Results in the author's own text."""

import dataclasses
import re
import subprocess
import zipfile

import numpy as np
import pytest
from awkward import HOSTILE, hostile
from conftest import ROOT

import symbolic
from symbolic.engine.study import Study
from symbolic.writers.live.macros import Macros
from symbolic.writers.live.pieces import FailedCheck

# λ² = f s, so λ = 1.2 and R0 = 1.44.
BIENNIAL = """
[parameters]
f = 7.2
s = { value = 0.2, range = [0, 1] }
[survival]
"young -> adult" = "s"
[reproduction]
"adult -> young" = "f"
"""


def document(body, *inputs):
    """With no package."""
    loaded = "".join(rf"\input{{{name}}}" for name in inputs or ("results",))
    return rf"\documentclass{{article}}{loaded}\begin{{document}}{body}\end{{document}}"


def printed(path):
    text = subprocess.run(
        ["pdftotext", "-layout", path.with_suffix(".pdf"), "-"], capture_output=True, text=True
    ).stdout
    return " ".join(text.split())


def test_the_manuals_chapter_follows_its_model(run, tmp_path, compile_tex, needs):
    needs("pdftotext", "pandoc")
    page = (ROOT / "docs" / "thesis.md").read_text()
    for name, content in re.findall(r"<!-- file: (\S+) -->\n```\w+\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(content)
    model = tmp_path / "tortoise.toml"
    for survival in (0.94, 0.87):
        model.write_text(model.read_text().replace("0.94", str(survival)))
        for command in re.findall(r"\$ symbolic (.* -o \w+\.tex)", page):
            assert run(*command.split())[::2] == (0, "")
        assert not re.findall("Overfull|undefined", compile_tex(tmp_path / "chapter.tex"))
        assert run("macros", model, "--for", "chapter.tex", "-o", "chapter.docx")[::2] == (0, "")
        with zipfile.ZipFile(tmp_path / "chapter.docx") as archive:
            word = re.sub("<.*?>", "", archive.read("word/document.xml").decode())
        growth = max(np.linalg.eigvals([[0, 0, 1.4], [0.35, 0.8 * 0.93, 0], [0, 0.8 * 0.07, survival]]).real)
        daughters = 1.4 * 0.35 * 0.8 * 0.07 / ((1 - 0.8 * 0.93) * (1 - survival))
        for text in (printed(tmp_path / "chapter.tex"), word):
            text = text.replace("−", "-")
            assert f"by {100 * (growth - 1):.2g}% a year" in text and f"{daughters:.3g}" in text
            assert f"{growth:.5f}" in text and "By (1)," in text


def test_the_macros_need_no_package_and_work_anywhere(run, model_file, tmp_path, compile_tex, needs):
    needs("pdftotext")
    body = r"""\listoftables \section{Growth by \symvalue{lambda}} % \symvalue{nothing}
        Then \symvalue[2]{ sensitivity( f,of = R0) } and $\symvalue{λ}$, 5\% \symvalue{primitive}, \verb|\symvalue{x}|
        \[ \symformula{matrix} = \symvalue{matrix} \] \input{more}"""
    (tmp_path / "chapter.tex").write_text(document(body))
    (tmp_path / "more.tex").write_text(r"\begin{table}[h]\caption{Of \symvalue{R_0} daughters}\end{table}")
    assert run("macros", model_file(BIENNIAL), "--for", "chapter.tex", "-o", "results.tex")[0] == 0
    compile_tex(tmp_path / "chapter.tex")
    text = printed(tmp_path / "chapter.tex")
    assert "Growth by 1.2" in text and "Then 0.2 and 1.2, 5% no," in text and text.count("Of 1.44 daughters") == 2


def test_an_unknown_key_stops_latex_by_name(run, model_file, tmp_path, compile_tex):
    assert run("macros", model_file(BIENNIAL), "lambda", "-o", "results.tex")[0] == 0
    (tmp_path / "chapter.tex").write_text(document(r"\symvalue{lambda} \symvalue{damping_ratio}"))
    with pytest.raises(AssertionError, match="damping_ratio' has no value"):
        compile_tex(tmp_path / "chapter.tex", runs=1)


def test_two_models_need_their_prefixes(run, model_file, tmp_path, compile_tex):
    model = model_file(BIENNIAL)
    (tmp_path / "chapter.tex").write_text(document(r"\symvalue{R0} and \symvalue{poor:R0}", "rich", "poor"))
    assert run("macros", model, "--for", "chapter.tex", "-o", "rich.tex")[0] == 0
    assert run("macros", model, "R0", "--set", "f=2", "-o", "poor.tex")[0] == 0
    with pytest.raises(AssertionError, match="R0' has two different results"):
        compile_tex(tmp_path / "chapter.tex", runs=1)
    assert run("macros", model, "--for", "chapter.tex", "--set", "f=2", "--prefix", "poor", "-o", "poor.tex")[0] == 0
    compile_tex(tmp_path / "chapter.tex", runs=1)
    assert "1.44 and 0.4" in printed(tmp_path / "chapter.tex")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r"\symvalue{lamda}", 'chapter.tex:2, "lamda": no quantity is called "lamda". Did you mean "lambda"?'),
        (r"\symvalue{equilibrium}", 'chapter.tex:2: "equilibrium" has no value, because'),
        (r"\syminterval{lambda}", 'chapter.tex:2: "lambda" has no interval.'),
        (r"\symvalue[x]{lambda}", "chapter.tex:2: the option of"),
        (r"\symvalue{lambda", "chapter.tex:2: the brace after"),
    ],
)
def test_what_cannot_be_given_is_an_error_and_the_old_file_stays(text, message, run, model_file, tmp_path):
    model = model_file(BIENNIAL)
    run("macros", model, "lambda", "-o", "results.tex")
    before = (tmp_path / "results.tex").read_text()
    (tmp_path / "chapter.tex").write_text(f"\n{text}")
    code, _, errors = run("macros", model, "--for", "chapter.tex", "-o", "results.tex")
    assert code == 2 and message in errors and (tmp_path / "results.tex").read_text() == before


def test_the_chapter_is_not_written_over(run, model_file, tmp_path):
    (tmp_path / "chapter.tex").write_text(r"\symvalue{R0}")
    assert run("macros", model_file(BIENNIAL), "--for", "chapter.tex", "-o", "chapter.tex")[0] == 2
    assert (tmp_path / "chapter.tex").read_text() == r"\symvalue{R0}"


def test_a_result_that_fails_its_check_is_refused(model_file):
    study = Study(symbolic.load(model_file(BIENNIAL)))
    result = study.result("R0")
    result.derived = dataclasses.replace(
        result.derived, numeric=lambda site: 2 * site.values[study.model.parameters[0].symbol].numerator
    )
    with pytest.raises(FailedCheck, match='"R0" did not pass its check'):
        str(Macros(study, ["R0"]))


def test_a_formula_without_its_hypothesis_is_pointed_out(run, model_file, tmp_path):
    model = model_file('[parameters]\na = 1.2\nc = 0.8\n[transitions]\n"x -> x" = "a"\n"x -> y" = "1"\n"y -> y" = "c"')
    (tmp_path / "chapter.tex").write_text(r"\symformula{lambda}")
    assert r"chapter.tex:1: this formula holds only provided that" in run("macros", model, "--for", "chapter.tex")[2]
    (tmp_path / "chapter.tex").write_text(r"\symformula{lambda} if \symprovided{lambda}")
    _, output, errors = run("macros", model, "--for", "chapter.tex")
    assert errors == "" and r"{provided}{lambda}{\ensuremath{a > c}}" in output


def test_without_values_there_are_formulas(run, model_file):
    code, output, errors = run("macros", model_file(BIENNIAL[BIENNIAL.index("[survival]") :]), "R0")
    assert code == 0 and "{formula}{R0}" in output and "{value}{R0}" not in output and "no value" in errors


def test_names_stay_text_in_every_macro(tmp_path, compile_tex):
    symbolic.macros(hostile()).save(tmp_path / "results.tex")
    uses = re.findall(r"(?m)^\\symbolic@set\{([a-z]+)\}\{(.*?)\}\{", (tmp_path / "results.tex").read_text())
    body = "\n\n".join(rf"\sym{piece}{{{key}}}" for piece, key in uses)
    (tmp_path / "chapter.tex").write_text(document(body).replace(r"\input", r"\usepackage[T1]{fontenc}\input", 1))
    assert len(uses) > 30 and "(./x" not in compile_tex(tmp_path / "chapter.tex", runs=1)
    with pytest.raises(symbolic.InputError, match="cannot be a key"):
        str(symbolic.macros(hostile(), [f'stable_distribution["{HOSTILE}"]']))


def test_markdown_pieces(model_file):
    results = symbolic.macros(model_file(BIENNIAL))
    assert (results.formula("R0"), results.value("1/f", 2), results.symbol("lambda")) == (
        "$f s$",
        "$0.14$",
        r"$\lambda$",
    )
    assert results.value("R0")._repr_markdown_() == "$1.44$"
    assert symbolic.macros(symbolic.Map({"N": "lambda*N"}, parameters={"lambda": 1.5})).value("lambda") == "$1.5$"


NUMBERED = r"""
\section{One}
% \begin{equation}\label{old} x = 1 \end{equation}
\begin{verbatim} \begin{equation} x \end{equation} \end{verbatim}
\begin{equation} x = \symvalue{R0} \label{a} \end{equation}
\begin{equation} x = 2 \end{equation}
\begin{gather} x = 3 \label{b} \\ % \\ y \label{gone}
  y = 4 \label{c} \end{gather}
\begin{equation} x = 5 \tag{A7}\label{d} \end{equation}
\begin{align} x &= \begin{pmatrix} 1 \\ 2 \end{pmatrix} \notag \\ y &= 6 \label{e} \end{align}
\begin{equation*} x = 7 \end{equation*} \[ x = 8 \tag{S}\label{f} \]
\section{Two}
\begin{subequations}\label{g}\begin{align} x &= 9 \label{h} \\ y &= 9 \label{i} \end{align}\end{subequations}
\begin{eqnarray} x &=& 1 \nonumber \\ y &=& 2 \label{j} \end{eqnarray}
See <\ref{a}|\ref{b}|\ref{c}|\ref{d}|\ref{e}|\ref{f}|\ref{g}|\ref{h}|\ref{i}|\ref{j}>.
"""


@pytest.mark.parametrize(
    ("kind", "preamble", "start"),
    [("article", "", ""), ("article", r"\numberwithin{equation}{section}", ""), ("report", "", r"\chapter{First}")],
)
def test_word_numbers_equations_as_latex_does(run, model_file, tmp_path, compile_tex, needs, kind, preamble, start):
    needs("pandoc")
    head = rf"\documentclass{{{kind}}}\usepackage{{amsmath}}{preamble}\input{{results}}\begin{{document}}{start}"
    (tmp_path / "eq.tex").write_text(head + NUMBERED + r"\end{document}")
    for output in ("results.tex", "results.tex", "eq.docx"):
        assert run("macros", model_file(BIENNIAL), "--for", "eq.tex", "-o", output)[0] == 0
    compile_tex(tmp_path / "eq.tex")
    numbers = dict(re.findall(r"\\newlabel\{(\w)\}\{\{+([^{}]*)", (tmp_path / "eq.aux").read_text()))
    with zipfile.ZipFile(tmp_path / "eq.docx") as archive:
        word = re.sub("<.*?>", "", archive.read("word/document.xml").decode())
    assert "|".join(numbers[label] for label in "abcdefghij") in word
    assert all(f"({numbers[label]})" in word for label in "abcdefhij")


@pytest.mark.parametrize(("files", "inputs", "cause"), [(15, 2, "up to 500 files"), (1200, 1, "up to 20 deep")])
def test_a_chapter_has_the_limits_of_any_document(run, model_file, tmp_path, files, inputs, cause):
    for number in range(files):
        (tmp_path / f"f{number}.tex").write_text(rf"\input{{f{number + 1}}}" * inputs)
    for command in (["macros", "--for"], ["check", "--file"]):
        code, *printed_text = run(command[0], model_file(BIENNIAL), command[1], "f0.tex")
        assert code == 2 and cause in "".join(printed_text)


def test_nothing_is_read_after_a_verbatim_that_is_never_closed(run, model_file, tmp_path):
    (tmp_path / "open.tex").write_text(r"\symvalue{R0}" + "\\begin{verbatim}\n" * 40_000 + r"\symvalue{nothing}")
    assert run("macros", model_file(BIENNIAL), "--for", "open.tex")[0] == 0
