"""The names a formula may use."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import sympy

from symbolic.notation.names import (
    ACCENTS,
    FONTS,
    GREEK,
    GREEK_VARIANTS,
    LETTER_COMMANDS,
    NameKey,
    name_key,
)

_GREEK_LETTERS = "".join(GREEK)
WORD = re.compile(rf"[^\W\d_{_GREEK_LETTERS}][^\W_{_GREEK_LETTERS}]*")
_BARE_SUBSCRIPT = re.compile(rf"[^\W_{_GREEK_LETTERS}]+")
_COMMAND = re.compile(r"\\([A-Za-z]+)")
_FONT = re.compile(rf"\\(?:{'|'.join(FONTS)}|vec|boldsymbol|bm)\s*(?=\{{)")
_ACCENT = re.compile(rf"\\(?:wide)?({'|'.join(ACCENTS)}|overline)(?:\s*\{{\s*(\\?\w+)\s*\}}|\s*(\\[A-Za-z]+)|\s+(\w))")
_PRIMES = re.compile(r"'+|\s*\^\s*\{\s*(?:(?:\\prime|')\s*)+\}|\s*\^\s*\\prime")
_STAR = re.compile(r"\s*\^\s*(?:\*|\\ast|\\star|\{\s*(?:\*|\\ast|\\star)\s*\})")
_UNDERSCORE = re.compile(r"\s*_\s*")
_INDEX = re.compile(r"\[([\w\s+\-*,]+)\]")


class Spelling(NamedTuple):
    """One way to read a name that starts at some position."""

    key: NameKey
    end: int
    plain: str
    starred: bool = False
    bracket: str = ""


class Delay(NamedTuple):
    """The value that a variable had a whole number of steps ago."""

    variable: sympy.Symbol
    steps: int

    @property
    def symbol(self) -> sympy.Symbol:
        """Its symbol, such as N[t-1]."""
        return sympy.Symbol(f"{self.variable.name}[t-{self.steps}]")


def group_end(text: str, start: int) -> int | None:
    """The position after the brace that closes the one at `start`."""
    depth = 0
    for brace in re.compile(r"\\.|[{}]", re.DOTALL).finditer(text, start):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if depth == 0:
            return brace.end()
    return None


def _bare(latex: str) -> str:
    """A subscript or word without its fonts, braces and spaces."""
    letters = "".join(GREEK.get(character, character) for character in _FONT.sub("", latex))
    return re.sub(r"[\\{}\s]", "", letters)


def _letter(text: str, start: int) -> tuple[str, int] | None:
    """A Greek letter, accented letter or word in a font at `start`, and its end."""
    if text[start : start + 1] in GREEK:
        return GREEK[text[start]], start + 1
    if accent := _ACCENT.match(text, start):
        return _bare(accent[2] or accent[3] or accent[4]) + accent[1].replace("overline", "bar"), accent.end()
    if (font := _FONT.match(text, start)) and (end := group_end(text, font.end())):
        word = _bare(text[font.end() : end])
        return (word, end) if word[:1].isalpha() else None
    if (command := _COMMAND.match(text, start)) and command[1] in LETTER_COMMANDS | {"max", "min", "infty"}:
        return command[1], command.end()
    return None


def spellings(text: str, start: int) -> list[Spelling]:
    """Every name that could start at `start`, longest first."""
    if letter := _letter(text, start):
        word, end = letter
        digits = re.compile(r"\d+").match(text, end) if text[start] in GREEK else None
        heads = [(word + digits[0], digits.end())] if digits else [(word, end)]
    elif run := WORD.match(text, start):
        ends = [run.end(), *range(min(run.end() - 1, start + 40), start, -1)]
        heads = [(text[start:end], end) for end in ends if not text[end : end + 1].isdigit()]
    else:
        return []
    found = [spelling for head, end in heads for spelling in _decorated(text, Spelling(name_key(head), end, head))]
    return sorted(found, key=lambda spelling: -spelling.end)


def _decorated(text: str, name: Spelling, depth: int = 0) -> Iterator[Spelling]:
    """The readings of `name` with the primes, subscripts, star and index that follow it."""

    def subscripted(part: str, end: int) -> Spelling:
        key = name.key._replace(subscript=",".join(filter(None, (name.key.subscript, part))))
        return name._replace(key=key, end=end, plain=f"{name.plain}_{part.replace(',', '_')}")

    longer = []
    if depth > 12:
        return
    if primes := _PRIMES.match(text, name.end):
        count = primes[0].count("'") + primes[0].count("prime")
        longer.append(name._replace(key=name.key._replace(primes=name.key.primes + count), end=primes.end()))
    elif star := _STAR.match(text, name.end):
        longer.append(name._replace(starred=True, end=star.end()))
    elif underscore := _UNDERSCORE.match(text, name.end):
        start = underscore.end()
        if text[start : start + 1] == "{" and (end := group_end(text, start)):
            longer.append(subscripted(_bare(text[start:end]), end))
        elif letter := _letter(text, start):
            longer.append(subscripted(*letter))
        elif run := _BARE_SUBSCRIPT.match(text, start):
            ends = [run.end(), *range(min(run.end() - 1, start + 20), start, -1)]
            longer += [subscripted(text[start:end], end) for end in ends if not text[end : end + 1].isdigit()]
    else:
        if not name.bracket and (index := _INDEX.match(text, name.end)):
            inside = re.sub(r"\s", "", index[1])
            indexed = subscripted(inside, index.end())._replace(plain=name.plain, bracket=inside)
            yield from _decorated(text, indexed, depth + 1)
        yield name
    for spelling in longer:
        yield from _decorated(text, spelling, depth + 1)


class Vocabulary:
    """Known names and what they stand for.

    An open vocabulary, as for a model file, takes a new name as a new parameter. A closed one, as for a claim,
    refuses it. Any of the `variables` may carry the time, as N(t), N_t or N[t]. An earlier time is refused unless the
    vocabulary `takes_delays`; then it is read as the symbol of a `Delay`, which `delays` lists.
    """

    def __init__(
        self,
        names: Iterable[str] = (),
        *,
        is_open: bool = False,
        variables: Iterable[str] = (),
        takes_delays: bool = False,
    ) -> None:
        self.is_open = is_open
        self.variables = set(variables)
        self.takes_delays = takes_delays
        self.delays: dict[sympy.Symbol, Delay] = {}
        self.meanings: dict[str, sympy.Expr] = {}
        self.literals: dict[str, str] = {}
        self.declared: set[str] = set()
        self.used_euler_number = False
        self._keys: dict[NameKey, list[str]] = {}
        self._typeset: dict[NameKey, str] = {}
        self._loose_keys: dict[NameKey, list[str]] = {}
        for name in names:
            self.add(name)

    def add(self, name: str, meaning: sympy.Expr | None = None, latex: str | None = None) -> None:
        """Declare a name. The first meaning given to a name stands."""
        self.declared.add(name)
        if name not in self.meanings:
            self.mention(name, meaning)
        if latex:
            whole = [one for one in spellings(latex, 0) if one.end == len(latex) and not one.starred]
            if not whole or latex.startswith(r"\text{"):
                self.literals[latex] = name
            else:
                self._typeset.setdefault(whole[0].key, name)

    def mention(self, name: str, meaning: sympy.Expr | None = None) -> None:
        """Make a name known without declaring it."""
        self.meanings[name] = sympy.Symbol(name) if meaning is None else meaning
        key = name_key(name)
        self._keys.setdefault(key, []).append(name)
        self._loose_keys.setdefault(_loose(key), []).append(name)

    def delayed(self, variable: str, steps: int) -> str:
        """The name of a variable's value so many steps ago."""
        delay = Delay(sympy.Symbol(variable), steps)
        self.delays[delay.symbol] = delay
        self.meanings[delay.symbol.name] = delay.symbol
        return delay.symbol.name

    def matches(self, spelling: Spelling, *, typeset: bool = False) -> list[str]:
        """The known names that a spelling could mean."""
        exact = spelled_name(spelling)
        if spelling.key in self._typeset and (typeset or exact not in self.meanings):
            return [self._typeset[spelling.key]]
        if exact in self.meanings:
            return [exact]
        if self.is_open and not typeset:
            return [name for name in self._keys.get(spelling.key, []) if name in self.declared]
        return self._keys.get(spelling.key) or ([] if self.is_open else self._loose_keys.get(_loose(spelling.key), []))

    def find(self, text: str) -> str | None:
        """The one known name that the whole of `text` spells."""
        if text in self.meanings:
            return text
        for spelling in spellings(text, 0):
            if spelling.end == len(text) and len(names := self.matches(spelling, typeset=True)) == 1:
                return names[0]
        return self.literals.get(text)

    def has_base(self, base: str) -> bool:
        """Whether some known name is this letter, with any subscript."""
        return any(key.base == base for key in self._keys)


def spelled_name(spelling: Spelling) -> str:
    """The plain name that a spelling stands for."""
    return spelling.plain + (f"[{spelling.bracket}]" if spelling.bracket else "") + "'" * spelling.key.primes


def _loose(key: NameKey) -> NameKey:
    return NameKey(GREEK_VARIANTS.get(key.base, key.base), key.subscript.replace(",", ""), key.primes)
