"""The names in a formula of a model or a claim, found with the help of its vocabulary.

Whether `abc` is one name or three, and `N(t)` a variable or a product, depends on which names are known.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from symbolic.errors import InputError, quoted, suggestion
from symbolic.notation.lexemes import LAYOUT
from symbolic.notation.names import IDENTIFIER, LETTER_COMMANDS
from symbolic.notation.run_together import likely_factors
from symbolic.notation.vocabulary import WORD, Spelling, Vocabulary, spelled_name, spellings

FUNCTIONS = (
    "exp", "ln", "log", "log10", "sqrt", "abs", "sin", "cos", "tan", "tanh", "min", "max", "LambertW", "erfc", "sign",
    "Heaviside",
)  # fmt: skip
CONSTANTS = ("e", "pi", "i")
_LONGEST_NAME = 60  # How far ahead a variable's time is looked for.
_MOST_CUTS = 200  # A run of letters is cut in at most so many places, which bounds the recursion.
_WHEN = r"\s*(?P<time>[tn])\s*(?P<shift>[-+](?:[^()\[\]{}]|\{[^{}]*\}|\([^()]*\)){1,60}?)?\s*"
_TIMES = [  # Each with what closes the name when the time is its last index, as in x_{1,t}.
    (re.compile(rf"\s*_?(?:\\left)?[(\[]{_WHEN}(?:\\right)?[)\]]"), ""),
    (re.compile(rf"_\{{{_WHEN}\}}"), ""),
    (re.compile(r"_(?P<time>t)(?P<shift>)(?:(?!\w)|(?=[A-Za-z]_|e\^))"), ""),
    (re.compile(rf",{_WHEN}\}}"), "}"),
    (re.compile(rf",{_WHEN}\]"), "]"),
]


class Role(Enum):
    """What a name stands for."""

    NAME = auto()
    CONSTANT = auto()
    FUNCTION = auto()
    INDEXED = auto()  # An index, or a name that holds one. Which name it is depends on the index's value.


class Found(NamedTuple):
    """A name and where it stands. Its `value` is the vocabulary's name for it, or its spelling if it is INDEXED."""

    role: Role
    value: str | Spelling
    start: int
    end: int


class NameFinder:
    """Reads the runs of letters in one formula against a vocabulary.

    A formula `is_typeset` if it is LaTeX, in which letters side by side are a product.
    """

    def __init__(self, text: str, vocabulary: Vocabulary, indices: Iterable[str], *, is_typeset: bool) -> None:
        self.text, self.vocabulary, self.typeset = text, vocabulary, is_typeset
        self.indices = set(indices)
        self._literals = sorted(vocabulary.literals, key=len, reverse=True)

    def literal_at(self, start: int) -> Found | None:
        """The name at a position whose LaTeX the vocabulary knows letter for letter, if there is one."""
        for literal in self._literals:
            if self.text.startswith(literal, start):
                return Found(Role.NAME, self.vocabulary.literals[literal], start, start + len(literal))
        return None

    def names_at(self, start: int) -> list[Found]:
        """The names that the run of letters at a position is made of. It is refused unless there is one reading."""
        if timed := self._timed(start):
            return [timed]
        options = spellings(self.text, start)
        if not options:
            command = re.compile(r"\\[A-Za-z]+|\w+_\W?|.", re.DOTALL).match(self.text, start)
            raise InputError(f"cannot read {quoted(command[0] if command else '')} at character {start + 1}.")
        readings = self._readings(start, {})
        whole = [reading for reading in readings if len(reading) == 1]
        is_declared = bool(whole) and self.vocabulary.is_open and whole[0][0].value in self.vocabulary.declared
        if whole and (not self.typeset or is_declared or whole[0][0].role is Role.FUNCTION):
            return whole[0]
        if self.vocabulary.is_open and not whole and not (self.typeset and readings):
            return [self._new_name(start, options)]
        if len(readings) > 1:
            first, second = (" * ".join(self.text[one.start : one.end] for one in reading) for reading in readings[:2])
            raise InputError(f"{quoted(first)} or {quoted(second)}? Both fit the model's names: write the * signs.")
        if not readings:
            raise self._unknown(options[0])
        return readings[0]

    def _unknown(self, spelling: Spelling) -> InputError:
        name = spelled_name(spelling) + ("^*" if spelling.starred else "")
        if name == "infty":
            return InputError("infinity cannot be read. Write a series in closed form, or give it a last term.")
        known = [*self.vocabulary.meanings, *(FUNCTIONS if self._bracket_follows(spelling.end) else ())]
        return InputError(f"nothing in the model is called {quoted(name)}.{suggestion(name, known)}")

    def _readings(self, start: int, seen: dict[int, list[list[Found]]]) -> list[list[Found]]:
        """Up to two ways to cut the unbroken run of letters at `start` into known names."""
        if start not in seen:
            seen[start] = found = []
            if timed := self._timed(start):
                found.append([timed])
                return found
            indexed = False
            for spelling in spellings(self.text, start):
                name = self._known(start, spelling)
                if name is None or (indexed and self.text[spelling.end : spelling.end + 1] == "["):
                    continue
                indexed = indexed or bool(spelling.bracket)
                goes_on = WORD.match(self.text, spelling.end) and self.text[spelling.end - 1].isalnum()
                if goes_on and len(seen) < _MOST_CUTS:
                    found += [[name, *rest] for rest in self._readings(spelling.end, seen)]
                else:
                    found.append([name])
                del found[2:]
        return seen[start]

    def _timed(self, start: int) -> Found | None:
        """A variable with its time: N(t), N_t, N[t - 1]."""
        text, vocabulary = self.text, self.vocabulary
        if not vocabulary.variables:
            return None
        taken = vocabulary.declared | vocabulary.variables | self.indices
        for end in range(start + 1, min(start + _LONGEST_NAME, len(text))):
            if text[end] in " _([\\,":
                for pattern, closing in _TIMES:
                    when = pattern.match(text, end)
                    if not when or when["time"] in taken or vocabulary.find(text[start : when.end()]) in taken:
                        continue
                    name = vocabulary.find(text[start:end] + closing)
                    if name is not None and name in vocabulary.variables:
                        shift = (when["shift"] or "").replace(" ", "")
                        name = self._shifted(name, shift, text[start : when.end()]) if shift else name
                        return Found(Role.NAME, name, start, when.end())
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
        skipped = LAYOUT.match(self.text, position) if self.typeset else None
        return self.text.startswith("(", skipped.end() if skipped else position)

    def _known(self, start: int, spelling: Spelling) -> Found | None:
        name, vocabulary = spelled_name(spelling), self.vocabulary
        if name in self.indices:
            return Found(Role.INDEXED, spelling, start, spelling.end)
        varying = spelling.bracket if vocabulary.is_open and not self.typeset else spelling.key.subscript
        if self.indices & set(re.findall(r"[^\W\d]+", varying)):
            fits = vocabulary.is_open or vocabulary.has_base(spelling.key.base)
            return Found(Role.INDEXED, spelling, start, spelling.end) if fits else None
        names = vocabulary.matches(spelling, typeset=self.typeset)
        if len(names) > 1:
            raise InputError(f"{quoted(name)} could be {quoted(names[0])} or {quoted(names[1])}.")
        if names and spelling.starred and f"{names[0]}^*" not in vocabulary.meanings:
            return None
        called = self._bracket_follows(spelling.end)
        raised = self.text[spelling.end :].lstrip().startswith(("^", "**"))
        if name in FUNCTIONS and (called or not (names or vocabulary.is_open) or name in ("ln", "log", "exp")):
            return Found(Role.FUNCTION, name, start, spelling.end)
        if name == "e" and name not in vocabulary.declared and raised:
            vocabulary.used_euler_number = True
            return Found(Role.CONSTANT, name, start, spelling.end)
        if names:
            return Found(Role.NAME, names[0] + ("^*" if spelling.starred else ""), start, spelling.end)
        if name in ("W", "W_0", "W_-1") and called:
            return Found(Role.FUNCTION, "lower_LambertW" if name == "W_-1" else "LambertW", start, spelling.end)
        if name in CONSTANTS and not vocabulary.is_open:
            return Found(Role.CONSTANT, name, start, spelling.end)
        return None

    def _new_name(self, start: int, options: list[Spelling]) -> Found:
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
        return Found(Role.NAME, name, start, spelling.end)
