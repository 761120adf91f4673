"""The numbers that LaTeX would give a chapter's equations, written into them, since pandoc numbers none."""

from __future__ import annotations

import re

from symbolic.errors import warn
from symbolic.readers.latex_files import INLINE_VERBATIM, VERBATIM, end_of_verbatim, without_comments
from symbolic.writers.documents.word import GAP, NOTHING

_ITEM = re.compile(
    rf"{VERBATIM}|{INLINE_VERBATIM}|\\[\\%]|%.*"
    r"|\\begin\{(?P<display>equation|align|alignat|flalign|eqnarray|gather|multline)(?P<star>\*?)\}(?:\{\d\})?"
    r"|(?P<short>\\\[)|\\(?P<group>begin|end)\{subequations\}(?:\s*\\label\{(?P<whole>[^{}]*)\})?"
    r"|\\(?P<level>chapter|section)(?=\s*[\[{])|(?P<appendix>\\appendix\b)"
    r"|\\(?:numberwithin|counterwithin)\{equation\}\{(?P<within>chapter|section)\}"
    r"|\\setcounter\{(?P<counter>equation|chapter|section)\}\{(?P<count>[0-9]{1,6})\}"
)
_LABEL = re.compile(r"\\label\{([^{}]*)\}")
_TAG = re.compile(r"\\tag(\*?)\{((?:[^{}]|\{[^{}]*\})*)\}")
_UNNUMBERED = re.compile(r"\\(?:notag|nonumber)(?![A-Za-z])")
_NESTING = re.compile(r"\\\\\*?(?:\[[\w.]+\])?|\\begin|\\end|\\.|[{}]")
_ONE_ROW = ("equation", "multline")


def _rows(body: str) -> list[str]:
    """A display cut at the line breaks that are its own, and not those of a matrix inside it."""
    rows, start, depth = [], 0, 0
    for mark in _NESTING.finditer(body):
        depth += (mark[0] in ("{", r"\begin")) - (mark[0] in ("}", r"\end"))
        if not depth and mark[0].startswith("\\\\"):
            rows.append(body[start : mark.start()])
            start = mark.end()
    return [*rows, body[start:]]


class _Counters:
    """LaTeX's counters, and the number of each label."""

    def __init__(self) -> None:
        self.counts = {"chapter": 0, "section": 0, "equation": 0}
        self.within = "chapter"
        self.in_appendix = False
        self.letters: int | None = None  # How many subequations there have been, inside a group of them.
        self.labels: dict[str, str] = {}

    def step(self, level: str) -> None:
        self.counts[level] += 1
        if level == "chapter":
            self.counts["section"] = 0
        if level in ("chapter", self.within):
            self.counts["equation"] = 0

    def number(self) -> str:
        """As \\theequation prints it."""
        outer = [self.counts["chapter"]] if self.counts["chapter"] else []
        outer += [self.counts["section"]] if self.within == "section" else []
        parts = [str(count) for count in (*outer, self.counts["equation"])]
        if outer and self.in_appendix:
            parts[0] = chr(ord("A") + outer[0] - 1)
        return ".".join(parts)

    def next_number(self) -> str:
        if self.letters is None:
            self.step("equation")
            return self.number()
        self.letters += 1
        return self.number() + chr(ord("a") + self.letters - 1)

    def follow(self, item: re.Match[str]) -> None:
        """Carry out a command that changes the counters."""
        if item["level"]:
            self.step(item["level"])
        elif item["appendix"]:
            self.in_appendix = True
            self.counts["chapter" if self.counts["chapter"] else "section"] = 0
        elif item["within"]:
            self.within = item["within"]
        elif item["counter"]:
            self.counts[item["counter"]] = int(item["count"])
        elif item["group"] == "begin":
            self.labels[item["whole"] or ""], self.letters = self.next_number(), 0
        elif item["group"]:
            self.letters = None

    def row(self, text: str, is_numbered: bool, columns: int) -> str:
        tag, number = _TAG.search(text), ""
        if tag or (is_numbered and not _UNNUMBERED.search(text)):
            number = tag[2].strip("$") if tag else self.next_number()
            self.labels.update(dict.fromkeys(_LABEL.findall(text), number))
        bare = _UNNUMBERED.sub("", _TAG.sub("", _LABEL.sub("", text))).replace(r"\qquad", GAP)
        cells = [NOTHING + cell for cell in bare.split("&")]
        cells += [NOTHING for _ in range(columns - len(cells))]
        shown = number if tag and tag[1] else f"({number})"
        return "&".join(cells) + (rf"{GAP}\text{{{shown}}}" if number else "")

    def display(self, name: str, body: str, is_numbered: bool) -> str:
        rows = [body] if name in _ONE_ROW else _rows(body)
        is_aligned = name not in (*_ONE_ROW, "gather")
        columns = 1 + max(row.count("&") for row in rows) if is_aligned and r"\begin" not in body else 0
        name = "align" if is_aligned else name
        numbered = r" \\ ".join(self.row(row, is_numbered, columns) for row in rows)
        return rf"\begin{{{name}*}}{numbered}\end{{{name}*}}"


def with_equation_numbers(latex: str) -> str:
    """The chapter with each equation's number after it, and in place of each reference to it."""
    if re.search(r"\\theequation|showonlyrefs|\\addtocounter\{equation\}", without_comments(latex)):
        warn("the chapter numbers its equations in a way of its own, which Word does not follow.")
    counters, pieces, start, position = _Counters(), [], 0, 0
    while item := _ITEM.search(latex, position):
        position = item.end()
        if item["skipped"] or item["hidden"]:
            position = end_of_verbatim(item)
        elif item["display"] or item["short"]:
            closer = r"\]" if item["short"] else rf"\end{{{item['display']}{item['star']}}}"
            if (end := latex.find(closer, position)) < 0:
                break
            body, is_numbered = without_comments(latex[position:end]), item["star"] == ""
            pieces += [latex[start : item.start()], counters.display(item["display"] or "equation", body, is_numbered)]
            start = position = end + len(closer)
        else:
            counters.follow(item)
            if item["group"]:
                pieces.append(latex[start : item.start()])
                start = position

    def reference(found: re.Match[str]) -> str:
        number = counters.labels.get(found[2])
        if number is None:
            return found[0]
        return {"": number, "eq": f"({number})", "auto": f"Equation~{number}"}.get(found[1], f"eq.~({number})")

    return re.sub(r"\\(|eq|auto|c)ref\{([^{}]*)\}", reference, "".join([*pieces, latex[start:]]))
