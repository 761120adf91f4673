"""The formats that commands print, and where the text goes."""

from pathlib import Path

SHOW_FORMATS = ("text", "latex", "json", "python", "r", "matlab")
REPORT_FORMATS = ("text", "json")


def emit(text: str, output: Path | None) -> None:
    """Print a text, or write it to a file."""
    from symbolic.writers.files import write_file

    print(text, end="") if output is None else write_file(output, text)
