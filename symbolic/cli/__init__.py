"""The command line: arguments and exit codes."""

from __future__ import annotations

import gc
import os
import sys
import warnings
from typing import Any

from symbolic.errors import ModelWarning, SymbolicError


def main() -> None:
    """Exit 0 if everything holds, 1 if a check or claim does not, and 2 for bad input."""
    # The matrices are small, and threads cost more to start than they save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # Importing sympy makes many objects and no garbage.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    from symbolic.cli.commands import application

    with warnings.catch_warnings():
        warnings.simplefilter("default", ModelWarning)
        warnings.showwarning = _show_warning
        try:
            application(prog_name="symbolic")
        except SymbolicError as error:
            print(error, file=sys.stderr)
            sys.exit(2)
        finally:
            gc.freeze()  # Spares the interpreter a last collection of everything that sympy has made.


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)
