"""The stamp by which we know a file that we wrote and that nobody has changed since."""

from __future__ import annotations

import hashlib
import re

_WORDS = b"Written by symbolic, checksum "
_COMMENTS = {".tex": (b"% ", b"\n"), **dict.fromkeys((".md", ".html", ".htm"), (b"<!-- ", b" -->\n"))}
_NO_ZIP_COMMENT = b"\0\0"  # A zip archive ends with the length of its comment, and then the comment.
_PICTURES = (".png", ".svg")
_PDF_END = b"startxref"  # A comment just before this moves nothing that the file points to.
_PROJECTION = re.compile(rb"t,[^\n]*,total\r?\n(?:-?[0-9]+,[^\n]*\n)*")


def stamped(content: bytes, suffix: str) -> bytes:
    """The content with a checksum of itself at its end, in a comment, if its format has comments."""
    stamp = _WORDS + hashlib.sha256(content).hexdigest()[:12].encode()
    if suffix == ".docx" and content.endswith(_NO_ZIP_COMMENT):
        return content[:-2] + len(stamp).to_bytes(2, "little") + stamp
    if suffix == ".pdf":
        body, end, rest = content.rpartition(_PDF_END)
        return body + b"% " + stamp + b"\n" + end + rest
    return content + stamp.join(_COMMENTS[suffix]) if suffix in _COMMENTS else content


def may_be_handwritten(content: bytes, suffix: str) -> bool:
    """Whether a person may have written or edited a file. Pictures are made by programs.

    >>> ours = stamped(b"text\\n", ".tex")
    >>> may_be_handwritten(ours, ".tex"), may_be_handwritten(b"More " + ours, ".tex")
    (False, True)
    """
    if suffix in _PICTURES or not content.strip():
        return False
    if suffix == ".docx":
        return content != stamped(content.rpartition(_WORDS)[0][:-2] + _NO_ZIP_COMMENT, suffix)
    if suffix == ".pdf":
        return content != stamped(re.sub(rb"% " + _WORDS + rb"\w+\n", b"", content), suffix)
    if suffix in _COMMENTS:
        content = content.replace(b"\r\n", b"\n")
        return content != stamped(content.rpartition(_COMMENTS[suffix][0] + _WORDS)[0], suffix)
    return not _PROJECTION.fullmatch(content)
