"""A text file's characters, however it was saved."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from symbolic import limits
from symbolic.errors import InputError, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_INPUTS: ContextVar[set[Path] | None] = ContextVar("inputs", default=None)


@contextmanager
def noting_inputs() -> Iterator[None]:
    """Remember the files that are read inside, for `was_read`."""
    token = _INPUTS.set(set())
    try:
        yield
    finally:
        _INPUTS.reset(token)


def was_read(path: Path) -> bool:
    """Whether the command in hand has read this file, under any name."""
    return path.exists() and any(one.exists() and one.samefile(path) for one in _INPUTS.get() or ())


def read_bytes(path: Path) -> bytes:
    if (inputs := _INPUTS.get()) is not None:
        inputs.add(path)
    try:
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError("no such file.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than {limits.FILE_BYTES // 10**6} MB.")
    return content


def read_text(path: Path) -> str:
    return decode(read_bytes(path))


def unfenced(text: str) -> str:
    """Without the code fence that comes along when a whole file is copied from a web page."""
    lines = text.strip().split("\n")
    is_fenced = len(lines) > 2 and lines[0].startswith("```") and lines[-1] == "```" and text.count("```") == 2
    return re.sub(r"(?m)^```.*", "", text) if is_fenced else text


def decode(content: bytes) -> str:
    r"""The text, with "\n" ending each line.

    >>> decode("a\r\né".encode("utf-16"))
    'a\né'
    """
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and content.count(0) * 4 > len(content):
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"byte {error.start + 1} is not valid {encoding}: the file is damaged.") from None
        text = _legacy(content)
    text = re.sub("\r\r\n|\r\n?|[\x85\u2028\u2029]", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    if control := re.search("[\x00-\x08\x0e-\x1f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"line {line} holds a control character, so this is not a text file.")
    return unicodedata.normalize("NFC", text)


def _legacy(content: bytes) -> str:
    """Western code pages come first, since a few accents are too little evidence for a statistical guess."""

    def is_plausible(text: str) -> bool:
        foreign = re.findall(r"[^\x00-\x7f]+", text)
        inside_words = re.findall(r"(?<=[a-z])[^\x00-\x7f](?=[a-z])", text)
        return all(len(run) < 3 for run in foreign) and all(one.islower() or one in "’–\xa0·×" for one in inside_words)

    for encoding in ("cp1252", "mac_roman"):
        text = content.decode(encoding, errors="replace")
        if "\ufffd" not in text and is_plausible(text):
            break
    else:
        import charset_normalizer

        guess = charset_normalizer.from_bytes(content).best()
        encoding = guess.encoding if guess and not guess.encoding.startswith("utf") else "latin-1"
        text = content.decode(encoding, errors="replace")
    warn(f"the file is not UTF-8 and was read as {encoding}. If a name looks wrong, save it as UTF-8.")
    return text
