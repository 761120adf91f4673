"""No command destroys a file that a person wrote."""

import os
import shutil
import zipfile
from pathlib import Path

import pytest

MODEL = 'initial = [1, 2]\n[parameters]\nf = 2\n[transitions]\n"a -> b" = "0.5"\n"b -> a" = "f"\n'
INPUTS = {
    "model.toml": MODEL,
    "frog.csv": "0,2\n0.5,0.4\n",
    "v.csv": "f,3\n",
    "start.csv": "stage,count\na,3\nb,4\n",
    "notes.md": "| | a | b |\n|---|---|---|\n| a | 0 | 2 |\n| b | 0.5 | 0.4 |\n",
    "ch.tex": "$A = \\begin{pmatrix} 0 & 2 \\\\ 0.5 & 0.4 \\end{pmatrix}$\n",
    "claims.html": "lambda = 1\n",
}


@pytest.mark.parametrize(
    "command",
    [
        "project model.toml -o model.toml",
        "project frog.csv --initial 1,2 -o frog.csv",
        "project frog.csv --initial 1,2 -o link.csv",
        "project model.toml --values v.csv -o v.csv",
        "project model.toml --initial start.csv -o start.csv",
        "derive notes.md -o notes.md",
        "derive ch.tex -o ./ch.tex",
        "plot ch.tex graph -o ch.tex",
        "check model.toml --file claims.html -o claims.html",
    ],
)
def test_an_input_is_never_the_output(run, command):
    for name, text in INPUTS.items():
        Path(name).write_text(text)
    Path("link.csv").symlink_to("frog.csv")
    code, _, errors = run(*command.split())
    assert code == 2 and "is an input of this command" in errors
    assert {name: Path(name).read_text() for name in INPUTS} == INPUTS


def test_neither_a_pipe_nor_another_format_takes_a_projection(run):
    os.mkfifo("pipe.csv")
    assert run("project", "cod", "-o", "pipe.csv")[0] == run("project", "cod", "-o", "out.xlsx")[0] == 2
    assert Path("pipe.csv").is_fifo() and not Path("out.xlsx").exists()


@pytest.mark.parametrize(
    "command",
    [
        "derive malthus --fragment -o own.tex",
        "derive malthus -o own.md",
        "derive malthus --no-figures -o own.html",
        "derive malthus --no-figures -o own.docx",
        "plot cod graph -o own.tex",
        "plot cod spectrum -o own.pdf",
        "project cod -o own.csv",
    ],
)
def test_what_a_person_wrote_or_edited_is_kept(run, needs, command):
    path = Path(command.split()[-1])
    needs(*["pandoc"] * (path.suffix == ".docx"))
    path.write_text("My own words.\n")
    code, _, errors = run(*command.split())
    first, second = (path.with_name(f"own.{tag}{path.suffix}") for tag in ("backup", "backup-2"))
    assert code == 0 and f"kept as {first}" in errors and first.read_text() == "My own words.\n"

    assert run(*command.split(), "--set", "r=3" if "malthus" in command else "f_2=3")[0] == 0 and not second.exists()

    if path.suffix == ".docx":
        with zipfile.ZipFile(path, "a") as archive:
            assert archive.testzip() is None
            archive.writestr("note.txt", "An edit.")
    else:
        path.write_bytes(path.read_bytes() + b"An edit.\n")
    shutil.copy(path, "edited")
    assert run(*command.split())[0] == 0 and second.read_bytes() == Path("edited").read_bytes()
