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
# The bytes of the characters in everyday use, which each of these standards puts in a block of their own.
_COMMON_BYTES = {
    "gb18030": rb"[\xb0-\xd7][\xa1-\xfe]",
    "big5": rb"[\xa4-\xc6].",
    "cp932": rb"[\x82\x83\x88-\x98].|\x81[\x58\x5b]",
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "euc_jp": rb"[\xa4\xa5\xb0-\xcf].|\xa1[\xb9\xbc]",
}
_CODE_PAGES = ("cp1251", *_COMMON_BYTES, "cp1253", "cp1250", "cp1252")  # The first wins a tie.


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
    """A file's content. Raises InputError if it is missing, unreadable or too large."""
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
    """A file's text, in whichever encoding it was saved."""
    return decode(read_bytes(path))


def unfenced(text: str) -> str:
    """A text without the code fence that comes along when a whole file is copied from a web page."""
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
        if encoding not in (None, "utf-8-sig"):
            raise InputError(f"byte {error.start + 1} is not valid {encoding}: the file is damaged.") from None
        text = _not_utf8(content)
    text = re.sub("\r\r\n|\r\n?|[\x85\u2028\u2029]", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    if control := re.search("[\x00-\x08\x0e-\x1f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"line {line} holds a control character, so this is not a text file.")
    return unicodedata.normalize("NFC", text)


def _not_utf8(content: bytes) -> str:
    """The text of UTF-8 with stray bytes, or else of the likeliest code page, with a warning.

    A stray byte becomes U+FFFD. If it were dropped, the digits on either side would join into another number.
    """
    text = content.decode("utf-8", errors="replace")
    intact = sum(len(run) for run in re.findall(r"[^\x00-\x7f]+", text) if "\ufffd" not in run)
    if intact >= text.count("\ufffd") or content.startswith(codecs.BOM_UTF8):
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        warn(f"line {line} holds a byte that is not UTF-8, as the rest is. Each such byte was read as \ufffd.")
        return text
    encoding = _code_page(content)
    warn(f"the file is not UTF-8 and was read as {encoding}. If a name looks wrong, save it as UTF-8.")
    return content.decode(encoding, errors="replace")


def _code_page(content: bytes) -> str:
    """The likeliest code page. Western ones come first, since a few accents are too little for a statistical guess."""

    def is_western(text: str) -> bool:
        foreign = re.findall(r"[^\x00-\x7f]+", text)
        inside_words = re.findall(r"(?<=[a-z])[^\x00-\x7f](?=[a-z])", text)
        return all(len(run) < 3 for run in foreign) and all(one.islower() or one in "’–\xa0·×" for one in inside_words)

    for encoding in ("cp1252", "mac_roman"):
        text = content.decode(encoding, errors="replace")
        if "\ufffd" not in text and is_western(text):
            return encoding
    import charset_normalizer

    guess = charset_normalizer.from_bytes(content).best()
    guesses = [guess.encoding] if guess and not guess.encoding.startswith("utf") else []
    texts = {name: content.decode(name, errors="replace") for name in (*guesses, *_CODE_PAGES)}
    valid = [name for name, text in texts.items() if "\ufffd" not in text]
    return max(valid, key=lambda name: _coherence(texts[name], name), default="latin-1")


def _coherence(text: str, encoding: str) -> float:
    """The share of the characters beyond ASCII that make words: of one script, in a regular case, and in common use."""

    def is_common(letter: str) -> bool:
        return encoding in _COMMON_BYTES and bool(re.fullmatch(_COMMON_BYTES[encoding], letter.encode(encoding)))

    def count(word: str) -> int:
        foreign = [letter for letter in word if not letter.isascii()]
        if all(unicodedata.east_asian_width(letter) in "WH" for letter in foreign):
            return sum(map(is_common, foreign))
        scripts = {unicodedata.name(letter, "").partition(" ")[0] for letter in word}
        is_all_accents = scripts == {"LATIN"} and len(foreign) == len(word) > 2
        is_regular = word[1:] == word[1:].lower() or word.isupper()
        return len(foreign) if len(scripts) == 1 and is_regular and not is_all_accents else 0

    sample = "".join(line for line in text.splitlines(keepends=True) if not line.isascii())[:20_000]
    words = "".join(one if unicodedata.category(one)[0] in "LM" else " " for one in sample).split()
    return sum(map(count, words)) / max(1, len(re.findall(r"[^\x00-\x7f\s]", sample)))
