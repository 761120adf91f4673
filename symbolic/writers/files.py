"""Writing files whole or not at all and with nothing lost, and turning LaTeX into PDF."""

from __future__ import annotations

import itertools
import os
import shutil
import subprocess
import tempfile
from collections.abc import Collection, Mapping
from pathlib import Path

from symbolic.errors import InputError, SymbolicError, warn
from symbolic.readers.text import was_read
from symbolic.writers.stamps import may_be_handwritten, stamped


def check_target(path: Path) -> None:
    """Refuse, before any long work, a path that cannot be written or that the command has read."""
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist.")
    if path.is_dir():
        raise InputError(f"{path} is a folder, not a file.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is a pipe or a device, not a file. Without -o, the output is printed.")
    if was_read(path):
        raise InputError(f"{path} is an input of this command, and is left as it is. Choose another name for -o.")


def _keep_a_copy(path: Path, new: bytes) -> None:
    """Copy a file that is about to be replaced, if a person may have written or edited it."""
    old = path.read_bytes() if path.exists() else new
    if old == new or not may_be_handwritten(old, path.suffix.lower()):
        return
    tags = ("backup" if number == 1 else f"backup-{number}" for number in itertools.count(1))
    copy = next(one for tag in tags if not os.path.lexists(one := path.with_name(f"{path.stem}.{tag}{path.suffix}")))
    shutil.copy2(path, copy)
    warn(f"{path} was not written by symbolic, or has been edited since. It is kept as {copy}.")


def write_files(contents: Mapping[Path, str | bytes], renewed: Collection[Path] = ()) -> None:
    """The old files all stay until every new one is complete.

    Those that are `renewed` say in their first line that they are ours, and need neither a stamp nor a copy.
    """
    for path in contents:
        check_target(path)
    temporaries = {
        path: path.resolve().with_name(f".{path.name[:100]}.{os.getpid()}.{number}.part")
        for number, path in enumerate(contents)
    }
    try:
        for path, content in contents.items():
            content = content.encode(errors="replace") if isinstance(content, str) else content
            if path not in renewed:
                content = stamped(content, path.suffix.lower())
                _keep_a_copy(path, content)
            temporaries[path].write_bytes(content)
            if path.exists():
                shutil.copymode(path, temporaries[path])
        for path, temporary in temporaries.items():
            temporary.replace(path.resolve())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
    finally:
        for temporary in temporaries.values():
            temporary.unlink(missing_ok=True)


def write_file(path: Path, content: str | bytes) -> None:
    """Write one file, as `write_files` does."""
    write_files({path: content})


def check_replaceable(path: Path, header: str, advice: str) -> None:
    """Refuse to write over a file that we did not write, which its first line tells."""
    check_target(path)
    try:
        with path.open("rb") as file:
            start = file.read(len(header))
    except OSError:
        return
    if start and not start.startswith(header.encode()[:24]):
        raise InputError(f"{path} was not written by symbolic, and is left as it is. {advice}")


def tex_engine() -> str:
    """The path of pdflatex or lualatex. Raises InputError if neither is installed."""
    engine = shutil.which("pdflatex") or shutil.which("lualatex")
    if engine is None:
        raise InputError(
            "a PDF needs TeX: install TeX Live (on Debian: texlive-latex-recommended texlive-pictures lmodern),"
            " MacTeX or MiKTeX, or write .html or .tex instead."
        )
    return engine


def compile_pdf(latex: str, attachments: Mapping[str, bytes]) -> bytes:
    """TeX runs in an empty folder, with no shell escape and a fixed date, so the same input gives the same bytes."""
    command = [tex_engine(), "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "derivation.tex"]
    environment = {**os.environ, "SOURCE_DATE_EPOCH": "0", "FORCE_SOURCE_DATE": "1", "openin_any": "p"}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = "\\ifdefined\\pdftrailerid\\pdftrailerid{}\\fi\n" + latex
        for file, content in {**attachments, "derivation.tex": source.encode(errors="replace")}.items():
            (folder / file).write_bytes(content)
        for _ in range(4):
            run = subprocess.run(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True)
            log = run.stdout.decode(errors="replace")
            if run.returncode:
                cause = next((line for line in log.splitlines() if line.startswith("!")), log[-200:])
                raise SymbolicError(f"TeX stopped: {cause.lstrip('! ')} Write a .tex file to see where.")
            if "Rerun" not in log:
                break
        return (folder / "derivation.pdf").read_bytes()
