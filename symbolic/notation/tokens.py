"""Plain, Unicode or LaTeX text to the grammar's tokens."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from symbolic import limits
from symbolic.errors import InputError, quoted, suggestion
from symbolic.notation.names import IDENTIFIER, LETTER_COMMANDS
from symbolic.notation.run_together import likely_factors
from symbolic.notation.vocabulary import WORD, Spelling, Vocabulary, spelled_name, spellings

FUNCTIONS = (
    "exp",
    "ln",
    "log",
    "log10",
    "sqrt",
    "abs",
    "sin",
    "cos",
    "tan",
    "tanh",
    "min",
    "max",
    "LambertW",
    "erfc",
    "sign",
    "Heaviside",
)
CONSTANTS = ("e", "pi", "i")

_SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿᵗ", "0123456789-+nt", strict=True))
_SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉₋₊ₐₑᵢⱼₖₙₜ", "0123456789-+aeijknt", strict=True))
_SIGNS = str.maketrans(
    {
        "−": "-", "–": "-", "‐": "-", "‑": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "⁄": "/",
        "′": "'", "’": "'", "″": "''", "≤": "<=", "≥": ">=", "µ": "μ", "ϕ": "φ", "ϵ": "ε",
        "\u200b": "", "\ufeff": "",
    }
)  # fmt: skip
_SKIPPED = re.compile(
    r"(?:\s|~|\$|\\[,;:! ()]|\\(?:left|right)\.|\\hspace\*?\{[^{}]*\}|\\(?:q?quad|left|right|[bB]igg?[lrm]?"
    r"|displaystyle|textstyle|limits|nonumber|notag|allowbreak|thinspace)(?![A-Za-z])|\{\})+"
)
_NUMBER = re.compile(r"(?:[0-9]+(?:(?:\.|\{,\})[0-9]+|\.(?![.\w]))?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_FIXED = [
    (kind, re.compile(pattern))
    for kind, pattern in (
        ("TRANSPOSE", r"\^\s*(?:\\top|\{\s*(?:\\top|\\math(?:sf|rm)\{T\})\s*\})|ᵀ"),
        ("_CARET", r"\^|\*\*"),
        ("PLUS", r"\+"),
        ("MINUS", "-"),
        ("TIMES", r"\*|\\(?:cdot|times|ast)(?![A-Za-z])"),
        ("DIVIDE", r"/|\\div(?![A-Za-z])"),
        ("RELATION", r"<=|>=|==?|≈|<|>|\\(?:leq?(?:slant)?|geq?(?:slant)?|lt|gt|approx|simeq|equiv)(?![A-Za-z])"),
        ("_AND", r"and\b|\\text\{\s*and\s*\}|\\(?:land|wedge)(?![A-Za-z])"),
        ("_OR", r"or\b|\\text\{\s*or\s*\}|\\(?:lor|vee)(?![A-Za-z])"),
        ("_BEGIN", r"\\begin\{(?:[pb]?matrix|smallmatrix)\}|\\begin\{array\}\{[lcr| ]*\}"),
        ("_END", r"(?:\\\\\s*)?\\end\{(?:[pb]?matrix|smallmatrix|array)\}"),
        ("_ROW", r"\\\\(?:\[[\d.]+[a-z]{2}\])?|;"),
        ("_COMMA", ",|&"),
        ("_OPEN", r"\(|\\\{"),
        ("_CLOSE", r"\)|\\\}"),
        ("_OPEN_SQUARE", r"\["),
        ("_CLOSE_SQUARE", r"\]"),
        ("_OPEN_BRACE", r"\{"),
        ("_CLOSE_BRACE", r"\}"),
        ("_FRACTION", r"\\[dtc]?frac(?![A-Za-z])"),
        ("_ROOT", r"\\sqrt(?![A-Za-z])|√"),
        ("PERCENT", r"\\?%"),
        ("BAR", r"\||\\[lr]?vert(?![A-Za-z])"),
    )
]
_RAISED_T = re.compile(r"\^\s*(?:T\b|\{\s*(?:\\math(?:sf|rm) )?T\s*\}|\\math(?:sf|rm)\{T\})")
_SERIES = re.compile(r"\\(sum|prod)(?:\\limits)?\s*_\s*\{\s*([A-Za-z])\s*=")
_FUNCTION_COMMAND = re.compile(r"\\(exp|ln|log|sin|cos|tanh|tan|min|max)(?![A-Za-z])(_\{?10\}?)?")
_WHEN = r"\s*(?P<time>[tn])\s*(?P<shift>[-+](?:[^()\[\]{}]|\{[^{}]*\}|\([^()]*\)){1,60}?)?\s*"
_TIMES = [  # Each with what closes the name when the time is its last index, as in x_{1,t}.
    (re.compile(rf"\s*_?(?:\\left)?[(\[]{_WHEN}(?:\\right)?[)\]]"), ""),
    (re.compile(rf"_\{{{_WHEN}\}}"), ""),
    (re.compile(r"_(?P<time>t)(?P<shift>)(?:(?!\w)|(?=[A-Za-z]_|e\^))"), ""),
    (re.compile(rf",{_WHEN}\}}"), "}"),
    (re.compile(rf",{_WHEN}\]"), "]"),
]
_OPENERS = {"_OPEN", "_OPEN_SQUARE", "_OPEN_BRACE", "_BEGIN", "_OPEN_BAR"}
_CLOSERS = {"_CLOSE", "_CLOSE_SQUARE", "_CLOSE_BRACE", "_END", "_CLOSE_BAR"}
OPERANDS = _CLOSERS | {"NAME", "NUMBER", "CONSTANT", "INDEXED"}


class Piece(NamedTuple):
    kind: str
    value: str | Spelling | tuple[str, str]
    start: int
    end: int


def normalise(text: str) -> str:
    """Unicode signs and raised or lowered characters in their ASCII spelling."""
    text = unicodedata.normalize("NFC", text).translate(_SIGNS)
    for table, mark in ((_SUPERSCRIPTS, "^(%s)"), (_SUBSCRIPTS, "_{%s}")):
        for run in sorted(set(re.findall(f"[{''.join(table)}]+", text)), key=len, reverse=True):
            text = text.replace(run, mark % "".join(table[character] for character in run))
    return text


def with_point(number: str, *, is_strict: bool = True) -> str:
    """A number with LaTeX's decimal comma as a point. One whose comma may group thousands is refused.

    Unless `is_strict`, that is only one that ends in 000, since 1{,}025 is how many write a growth rate.
    """
    if re.fullmatch(r"[1-9][0-9]{0,2}\{,\}" + ("[0-9]{3}" if is_strict else "000"), number):
        whole, decimal = number.replace("{,}", ""), number.replace("{,}", ".")
        raise InputError(f"{quoted(number)} could be {whole} or {decimal}. Write the one that you mean.")
    return number.replace("{,}", ".")


class Scanner:
    """Cuts one formula into pieces, reading runs of letters against the vocabulary."""

    def __init__(self, text: str, vocabulary: Vocabulary, indices: Iterable[str] = ()) -> None:
        if len(text) > limits.FORMULA_CHARACTERS:
            raise InputError(f"the formula is longer than {limits.FORMULA_CHARACTERS:,} characters.")
        self.typeset = "\\" in text or "{" in text
        self.text = normalise(text)
        self.vocabulary = vocabulary
        self.indices = set(indices)
        self.pieces: list[Piece] = []
        self.depth = 0
        self._literals = sorted(vocabulary.literals, key=len, reverse=True)

    def scan(self) -> list[Piece]:
        position = 0
        while True:
            skipped = _SKIPPED.match(self.text, position)
            position = skipped.end() if skipped else position
            if position >= len(self.text):
                return self.pieces
            for piece in list(self._pieces_at(position)):
                self.depth += (piece.kind in _OPENERS) - (piece.kind in _CLOSERS)
                if self.depth > limits.NESTING:
                    raise InputError(f"brackets are nested more than {limits.NESTING} deep.")
                self.pieces.append(piece)
                position = piece.end

    def _pieces_at(self, start: int) -> Iterator[Piece]:
        text = self.text
        recent = [piece.kind for piece in self.pieces[-2:]]
        if literal := next((one for one in self._literals if text.startswith(one, start)), None):
            yield Piece("NAME", self.vocabulary.literals[literal], start, start + len(literal))
        elif number := _NUMBER.match(text, start):
            # TeX takes one digit for each argument of \frac12.
            single = recent[-1:] == ["_FRACTION"] or recent == ["_FRACTION", "NUMBER"]
            end = start + 1 if single and text[start].isdigit() else number.end()
            if re.fullmatch(r"\d+e[+-]\d+", text[start:end]) and "e" in self.vocabulary.declared:
                raise InputError(f"{quoted(number[0])} could be one number or use the parameter e. Add a * or a point.")
            yield Piece("NUMBER", with_point(text[start:end], is_strict=self.vocabulary.is_open), start, end)
        elif series := _SERIES.match(text, start):
            self.indices.add(series[2])
            yield Piece("SERIES", (series[1], series[2]), start, series.end())
            yield Piece("_OPEN_BRACE", "{", series.end() - 1, series.end())
        elif function := _FUNCTION_COMMAND.match(text, start):
            yield Piece("FUNCTION", function[1] + ("10" if function[2] else ""), start, function.end())
        elif (raised := _RAISED_T.match(text, start)) and not (self.vocabulary.is_open or self.vocabulary.find("T")):
            yield Piece("TRANSPOSE", raised[0], start, raised.end())
        else:
            for kind, pattern in _FIXED:
                if match := pattern.match(text, start):
                    if kind == "BAR":
                        kinds = [piece.kind for piece in self.pieces]
                        inside = kinds.count("_OPEN_BAR") > kinds.count("_CLOSE_BAR")
                        kind = "_CLOSE_BAR" if inside and recent[-1] in OPERANDS else "_OPEN_BAR"
                    yield Piece(kind, match[0], start, match.end())
                    return
            yield from self._names_at(start)

    def _names_at(self, start: int) -> list[Piece]:
        if timed := self._timed(start):
            return [timed]
        options = spellings(self.text, start)
        if not options:
            command = re.compile(r"\\[A-Za-z]+|\w+_\W?|.", re.DOTALL).match(self.text, start)
            raise InputError(f"cannot read {quoted(command[0] if command else '')} at character {start + 1}.")
        readings = self._readings(start, {})
        whole = [reading for reading in readings if len(reading) == 1]
        is_declared = bool(whole) and self.vocabulary.is_open and whole[0][0].value in self.vocabulary.declared
        if whole and (not self.typeset or is_declared or whole[0][0].kind == "FUNCTION"):
            return whole[0]
        if self.vocabulary.is_open and not whole and not (self.typeset and readings):
            return [self._new_name(start, options)]
        if len(readings) > 1:
            first, second = (" * ".join(self.text[one.start : one.end] for one in reading) for reading in readings[:2])
            raise InputError(f"{quoted(first)} or {quoted(second)}? Both fit the model's names: write the * signs.")
        if not readings:
            name = spelled_name(options[0]) + ("^*" if options[0].starred else "")
            if name == "infty":
                raise InputError("infinity cannot be read. Write a series in closed form, or give it a last term.")
            known = [*self.vocabulary.meanings, *(FUNCTIONS if self._bracket_follows(options[0].end) else ())]
            raise InputError(f"nothing in the model is called {quoted(name)}.{suggestion(name, known)}")
        return readings[0]

    def _readings(self, start: int, seen: dict[int, list[list[Piece]]]) -> list[list[Piece]]:
        """Up to two ways to cut the unbroken run of letters at `start` into known names."""
        if start not in seen:
            seen[start] = found = []
            if timed := self._timed(start):
                found.append([timed])
                return found
            indexed = False
            for spelling in spellings(self.text, start):
                piece = self._known(start, spelling)
                if piece is None or (indexed and self.text[spelling.end : spelling.end + 1] == "["):
                    continue
                indexed = indexed or bool(spelling.bracket)
                if WORD.match(self.text, spelling.end) and self.text[spelling.end - 1].isalnum() and len(seen) < 200:
                    found += [[piece, *rest] for rest in self._readings(spelling.end, seen)]
                else:
                    found.append([piece])
                del found[2:]
        return seen[start]

    def _timed(self, start: int) -> Piece | None:
        """A variable with its time: N(t), N_t, N[t - 1]."""
        text, vocabulary = self.text, self.vocabulary
        if not vocabulary.variables:
            return None
        taken = vocabulary.declared | vocabulary.variables | self.indices
        for end in range(start + 1, min(start + 60, len(text))):
            for pattern, closing in _TIMES if text[end] in " _([\\," else ():
                when = pattern.match(text, end)
                if not when or when["time"] in taken or vocabulary.find(text[start : when.end()]) in taken:
                    continue
                name = vocabulary.find(text[start:end] + closing)
                if name is not None and name in vocabulary.variables:
                    shift = (when["shift"] or "").replace(" ", "")
                    name = self._shifted(name, shift, text[start : when.end()]) if shift else name
                    return Piece("NAME", name, start, when.end())
        return None

    def _shifted(self, variable: str, shift: str, written: str) -> str:
        if shift.startswith("+"):
            raise InputError(f"{quoted(written)} is a later value of {variable}, which a formula cannot use.")
        if not self.vocabulary.takes_delays:
            raise InputError(f"{quoted(written)} is a delay. Only a [map] can have one, of whole steps.")
        if not re.fullmatch("-[0-9]{1,6}", shift):
            raise InputError(f"the delay in {quoted(written)} must be a whole number of steps, as in {variable}[t-1].")
        return self.vocabulary.delayed(variable, -int(shift)) if int(shift) else variable

    def _bracket_follows(self, position: int) -> bool:
        skipped = _SKIPPED.match(self.text, position) if self.typeset else None
        return self.text.startswith("(", skipped.end() if skipped else position)

    def _known(self, start: int, spelling: Spelling) -> Piece | None:
        name, vocabulary = spelled_name(spelling), self.vocabulary
        if name in self.indices:
            return Piece("INDEXED", spelling, start, spelling.end)
        varying = spelling.bracket if vocabulary.is_open and not self.typeset else spelling.key.subscript
        if self.indices & set(re.findall(r"[^\W\d]+", varying)):
            fits = vocabulary.is_open or vocabulary.has_base(spelling.key.base)
            return Piece("INDEXED", spelling, start, spelling.end) if fits else None
        names = vocabulary.matches(spelling, typeset=self.typeset)
        if len(names) > 1:
            raise InputError(f"{quoted(name)} could be {quoted(names[0])} or {quoted(names[1])}.")
        if names and spelling.starred and f"{names[0]}^*" not in vocabulary.meanings:
            return None
        called = self._bracket_follows(spelling.end)
        raised = self.text[spelling.end :].lstrip().startswith(("^", "**"))
        if name in FUNCTIONS and (called or not (names or vocabulary.is_open) or name in ("ln", "log", "exp")):
            return Piece("FUNCTION", name, start, spelling.end)
        if name == "e" and name not in vocabulary.declared and raised:
            vocabulary.used_euler_number = True
            return Piece("CONSTANT", name, start, spelling.end)
        if names:
            return Piece("NAME", names[0] + ("^*" if spelling.starred else ""), start, spelling.end)
        if name in ("W", "W_0", "W_-1") and called:
            return Piece("FUNCTION", "lower_LambertW" if name == "W_-1" else "LambertW", start, spelling.end)
        if name in CONSTANTS and not vocabulary.is_open:
            return Piece("CONSTANT", name, start, spelling.end)
        return None

    def _new_name(self, start: int, options: list[Spelling]) -> Piece:
        options = [one for one in options if not one.starred and IDENTIFIER.fullmatch(spelled_name(one))]
        if not options:
            raise InputError(f"cannot read the name at character {start + 1}.")
        spelling = options[0]
        if self.typeset and WORD.match(self.text, start) and spelling.key.base not in LETTER_COMMANDS:
            # In LaTeX, letters side by side are a product.
            single = [one for one in options if len(one.key.base) == 1]
            spelling = single[0] if single else spelling
            if known := self._known(start, spelling):
                return known
        name = spelled_name(spelling)
        if not self.typeset and self._bracket_follows(spelling.end):
            hint = suggestion(name, FUNCTIONS) if len(name) > 2 else ""
            product = "*".join(likely_factors(name, self.vocabulary.variables, self.vocabulary.meanings) or [name])
            raise InputError(f"no function is called {quoted(name)}.{hint} For a product, write {product}*(...).")
        if name not in self.vocabulary.meanings:
            self.vocabulary.mention(name)
        return Piece("NAME", name, start, spelling.end)
