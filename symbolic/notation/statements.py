"""The parser of whole statements: chains of formulas, and how each chain is joined to the one before.

It finds the structure from the lexemes alone. A formula that nobody can read therefore costs only its own side.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from symbolic.notation.characters import normalise
from symbolic.notation.lexemes import ROW, Lexeme, Sort, lex


class Link(StrEnum):
    """The sign between two sides of a chain."""

    EQUAL = "="
    DEFINED = ":="
    APPROXIMATE = "≈"
    PROPORTIONAL = "∝"
    LESS = "<"
    AT_MOST = "<="
    GREATER = ">"
    AT_LEAST = ">="
    UNEQUAL = "!="
    ROUGHLY = "~"
    IN = "∈"
    TENDS = "->"
    MAPS = "↦"

    @property
    def is_equality(self) -> bool:
        """Whether it says that the sides are equal, if only roughly or up to a factor."""
        return self in (Link.EQUAL, Link.DEFINED, Link.APPROXIMATE, Link.PROPORTIONAL)

    @property
    def is_order(self) -> bool:
        """Whether it says which side is greater."""
        return self in (Link.LESS, Link.AT_MOST, Link.GREATER, Link.AT_LEAST)


class Joint(Enum):
    """What joins a chain to the one before. Where several signs or words stand there, the later member counts."""

    START = auto()
    ROW = auto()
    GAP = auto()
    AND = auto()
    COLON = auto()
    OR = auto()
    WHERE = auto()
    IF = auto()
    WITH = auto()
    IMPLIES = auto()
    EQUIVALENT = auto()

    @property
    def is_arrow(self) -> bool:
        """Whether it says that this chain follows from the one before."""
        return self in (Joint.IMPLIES, Joint.EQUIVALENT)


class Side(NamedTuple):
    """One formula, without the layout that it stood in. `start` and `end` are positions in the statement's text."""

    text: str
    start: int
    end: int


class Chain(NamedTuple):
    """Formulas with a link between each two. The first is empty where the chain goes on from something before it."""

    joint: Joint
    sides: tuple[Side, ...]
    links: tuple[Link, ...]

    @property
    def text(self) -> str:
        """The chain as one line of text."""
        pairs = zip(self.sides, (*self.links, ""), strict=True)
        return " ".join(f"{side.text} {link}".strip() for side, link in pairs).strip()


class Statement(NamedTuple):
    """The chains of a piece of mathematics. `text` is its source, line for line, with Unicode signs respelled."""

    text: str
    chains: tuple[Chain, ...]
    tags: tuple[str, ...]

    def line_of(self, side: Side) -> int:
        """Counted from 0."""
        return self.text.count("\n", 0, side.start)


_CONNECTIVES = {
    Joint.AND: "and, et, y, e, und, en, och, also, while, respectively",
    Joint.OR: "or, ou, o, ó, oder, oppure",
    Joint.WHERE: "where, où, donde, onde, wobei, dove, avec, con, com, mit, since, because, car, as, at, given",
    Joint.IF: "if, iff, for, when, whenever, provided, for all, if and only if, pour, pour tout, si, ssi, para, se"
    ", für, wenn, falls, per",
    Joint.WITH: "with",
    Joint.IMPLIES: "so, then, hence, thus, therefore, so that, i.e, ie, that is, implies, gives, and so, donc, soit"
    ", alors, d'où, luego, entonces, logo, quindi",
}
_JOINTS = {word: joint for joint, words in _CONNECTIVES.items() for word in words.split(", ")}
_BARE_WORDS = ("and", "or", "if", "iff", "for", "when", "where", "with")
_SIGN_JOINTS = {
    ",": Joint.AND, ";": Joint.AND, "∧": Joint.AND, "∨": Joint.OR, ":": Joint.COLON, "∀": Joint.IF,
    "=>": Joint.IMPLIES, "<=>": Joint.EQUIVALENT,
}  # fmt: skip
_LINKS = tuple(link.value for link in Link)
_OPERATORS = ("+", "-", "±", "∓", "·", "*", "/", "^", "_", "**")
_ALIGNED = ("aligned", "alignedat", "split", "gathered", "align", "alignat", "gather", "equation", "eqnarray")
_SYSTEM = ";;"  # Marks the ends of a system of equations, and stands between its rows.
_TAG = re.compile(r"(?:\\left)?\((?:[A-Z]?\.?[0-9]+(?:[.-][0-9]+)*[A-Za-z']?|\*+|[ivx]+|\\ast|\\star)(?:\\right)?\)")


def parse_statement(text: str, *, is_one_line: bool = False, has_decimal_commas: bool = False) -> Statement:
    r"""The chains of one piece of mathematics. With `is_one_line`, as in a multline, no row starts a new equation.

    >>> statement = parse_statement(r"a &= b \\ &\approx 2 \Rightarrow c < 1, \text{ where } c = d \quad (7)")
    >>> [(chain.joint.name, chain.text) for chain in statement.chains], statement.tags
    ([('START', 'a = b ≈ 2'), ('IMPLIES', 'c < 1'), ('WHERE', 'c = d')], ('(7)',))
    """
    text = normalise(text)
    lexed = lex(text)
    parser = _Parser(lexed.cleaned, list(_flattened(lexed.lexemes)), is_one_line, has_decimal_commas)
    return Statement(text, parser.chains(), (*lexed.tags, *parser.tags))


def _relates(lexemes: Sequence[Lexeme]) -> bool:
    return any(one.is_sign(*_LINKS) for one in lexemes)


def _flattened(lexemes: Sequence[Lexeme]) -> Iterator[Lexeme]:
    """Without the brackets, fonts and environments that only lay out statements."""
    held: list[Lexeme] = []  # A font, which goes if its braces do.
    for place, lexeme in enumerate(lexemes):
        before = lexemes[place - 1] if place else None
        inner = list(_flattened(lexeme.inner))
        if not _holds_statements(lexeme, inner, before, len(lexemes) == 1):
            yield from held
            held = [lexeme] if lexeme.sort is Sort.COMMAND else []
            yield from () if held else (lexeme,)
            continue
        held = []
        if lexeme.text in _ALIGNED or lexeme.is_group("{"):
            yield from inner
        else:
            edge = Lexeme(Sort.SIGN, _SYSTEM, lexeme.start, lexeme.start)
            is_braced = lexeme.text == r"\{" or lexeme.text.endswith("cases")
            yield edge
            yield from (one._replace(closer=_SYSTEM) if is_braced and one.is_sign(ROW) else one for one in inner)
            yield edge._replace(start=lexeme.end, end=lexeme.end)
    yield from held


def _holds_statements(group: Lexeme, inner: Sequence[Lexeme], before: Lexeme | None, is_whole: bool) -> bool:
    if group.sort is Sort.ENVIRONMENT and group.text in _ALIGNED:
        return True
    if not _relates(inner) or group.is_group("|", "||") or (before and before.is_sign("_", "^")):
        return False
    if group.is_group("(", "["):  # Only a remark, and not sensitivity(f, of=R0) or (a > 1 and b < 2) or c > 3.
        is_call = bool(before and (before.end == group.start or (before.sort is Sort.LETTERS and len(before.text) > 1)))
        is_remark = bool(
            before and (before.sort is Sort.GAP or before.is_sign(",") or (before.is_operand and not is_call))
        )
        return is_remark or is_whole
    first = list(itertools.takewhile(lambda one: not one.is_sign(ROW, ",") and one.sort is not Sort.WORDS, inner))
    is_piecewise = not _relates(first) or _relates(
        list(itertools.dropwhile(lambda one: not one.is_sign("&"), first))[2:]
    )
    return not (is_piecewise and before and before.is_sign(*_LINKS))


class _Parser:
    def __init__(self, text: str, lexemes: list[Lexeme], is_one_line: bool, has_decimal_commas: bool) -> None:
        self.has_decimal_commas = has_decimal_commas
        self.text, self.lexemes, self.is_one_line = list(text), lexemes, is_one_line
        self.tags: list[str] = []
        self.found: list[Chain] = []
        self.joint = Joint.START
        self.sides: list[Side] = []
        self.links: list[Link] = []
        self.side: list[Lexeme] = []

    def chains(self) -> tuple[Chain, ...]:
        for place, lexeme in enumerate(self.lexemes):
            self._take(place, lexeme)
        self._end_chain(Joint.START)
        return tuple(self.found)

    def _after(self, place: int) -> list[Lexeme]:
        """What follows, up to the end of its row or clause, without layout."""
        rest = (self.lexemes[later] for later in range(place + 1, min(place + 400, len(self.lexemes))))
        solid = (one for one in rest if one.sort is not Sort.GAP and not one.is_sign("&"))
        return list(itertools.takewhile(lambda one: not one.is_sign(ROW, _SYSTEM, *_SIGN_JOINTS), solid))

    def _take(self, place: int, lexeme: Lexeme) -> None:
        if lexeme.sort is Sort.GAP or lexeme.is_sign("&", ROW):
            self._layout(place, lexeme)
        elif lexeme.is_sign(_SYSTEM):
            if self.links and not self.side:  # A name for the system.
                self.links.pop()
            self._end_chain(Joint.GAP)
        elif lexeme.is_sign("->") and (
            self.links or (not self.side and not self.sides) or _relates(self._after(place))
        ):
            after = self._after(place)
            is_step = _relates(after) or not self.links or any(one.sort is Sort.WORDS for one in after[:1])
            self._end_chain(Joint.IMPLIES) if is_step else self._link(lexeme)
        elif lexeme.is_sign(*_LINKS):
            self._link(lexeme)
        elif lexeme.is_sign(",") and self.has_decimal_commas and self._is_decimal_comma(place):
            self.side.append(lexeme)
        elif lexeme.is_sign(*_SIGN_JOINTS):
            self._end_chain(_SIGN_JOINTS[lexeme.text])
        elif lexeme.is_sign(".") and not self._after(place):
            self._end_chain(Joint.ROW)
        elif (joint := self._connective(place, lexeme)) is not None:
            self._end_chain(joint)
        elif self._is_tag(place, lexeme):
            self.tags.append("".join(self.text[lexeme.start : lexeme.end]))
        elif self._repeats_operator(place, lexeme):
            self.text[lexeme.start : lexeme.end] = " " * (lexeme.end - lexeme.start)
        else:
            self.side.append(lexeme)

    def _is_open(self) -> bool:
        """Whether what has been read so far asks for more."""
        if not self.side:
            return bool(self.links)
        is_star = self.side[-1].is_sign("*", "+", "-") and len(self.side) > 1 and self.side[-2].is_sign("^", "_")
        return self.side[-1].is_sign(*_OPERATORS) and not is_star

    def _layout(self, place: int, lexeme: Lexeme) -> None:
        self.text[lexeme.start : lexeme.end] = " " * (lexeme.end - lexeme.start)
        after, is_row = self._after(place), lexeme.is_sign(ROW)
        if not after or self._is_open() or after[0].is_sign(*_LINKS) or (is_row and self.is_one_line):
            return
        if after[0].is_sign(*_OPERATORS) and not (after[0].is_sign("-") and self.links and _relates(after)):
            return
        is_point = after[0].is_group("(") and len(after) <= 1 and any(one.is_sign(",") for one in after[0].inner)
        if (_relates(after) and (is_row or self.links)) or (is_point and is_row and self.links):
            self._end_chain(Joint.AND if lexeme.closer == _SYSTEM else Joint.ROW if is_row else Joint.GAP)

    def _is_decimal_comma(self, place: int) -> bool:
        """0,35 and 1,05, but not 0,1 or 1,2,3."""
        near = self.lexemes[max(place - 1, 0) : place + 3]
        if len(near) < 3 or not place or {near[0].sort, near[2].sort} != {Sort.NUMBER}:
            return False
        is_list = (len(near) > 3 and near[3].is_sign(",")) or (place > 1 and self.lexemes[place - 2].is_sign(","))
        digits = near[0].text + near[2].text
        is_likely = len(near[2].text) > 1 or (near[0].text == "0" and near[2].text not in "01")
        return near[0].end + 1 == near[2].start and digits.isdigit() and is_likely and not is_list

    def _connective(self, place: int, lexeme: Lexeme) -> Joint | None:
        """Words are a remark unless they stand where a name would."""
        previous = self.lexemes[place - 1] if place else None
        if previous and previous.is_sign("_", "^"):
            return None
        if lexeme.sort is Sort.LETTERS:
            following = "".join(self.text[lexeme.end : lexeme.end + 1])
            return _JOINTS[lexeme.text] if lexeme.text in _BARE_WORDS and following not in ("_", "'") else None
        if lexeme.sort is not Sort.WORDS:
            return None
        words, after = lexeme.text.strip(" ,.;:()").lower(), self._after(place)
        is_linked = self._is_open() or bool(after and after[0].is_sign(*_LINKS, *_OPERATORS[2:]))
        if words in _JOINTS and not (is_linked and len(words) == 1) and (len(words) > 1 or _relates(after)):
            return _JOINTS[words]
        is_unit = bool(self.side) and self.side[-1].sort is Sort.NUMBER and len(words) > 1 and not after[:1]
        is_apart = previous is None or not previous.is_operand or " " in words or words != lexeme.text.lower()
        if is_linked or not (is_unit or is_apart) or (words.isalnum() and after and after[0].is_group("(", "[")):
            return None
        if len(words) == 1 and not self.links:
            return None
        return _JOINTS.get(words.rpartition(" ")[2], Joint.GAP) if len(words.rpartition(" ")[2]) > 1 else Joint.GAP

    def _is_tag(self, place: int, lexeme: Lexeme) -> bool:
        if not lexeme.is_group("(") or self._is_open():
            return False
        if after := self._after(place):
            is_first = not self.side and self.lexemes[place + 1].sort is Sort.GAP
            is_label = is_first and _relates(after) and not after[0].is_sign(*_LINKS, *_OPERATORS)
            return is_label and bool(_TAG.fullmatch("".join(self.text[lexeme.start : lexeme.end])))
        if not (self.side or self.found):
            return False
        is_apart = not self.side or lexeme.start - self.side[-1].end > 1 and not self.side[-1].is_group("(", "{", "[")
        is_apart = is_apart or self.lexemes[place - 1].sort is Sort.GAP or self.lexemes[place - 1].is_sign("&")
        return is_apart and bool(_TAG.fullmatch("".join(self.text[lexeme.start : lexeme.end])))

    def _repeats_operator(self, place: int, lexeme: Lexeme) -> bool:
        """A row may start with the sign that the row before it ended in."""
        if not (self.side and lexeme.is_sign("+", "-", "·") and self.side[-1].is_sign(lexeme.text)):
            return False
        return any(
            one.is_sign(ROW) for one in self.lexemes[max(place - 4, 0) : place] if one.start >= self.side[-1].end
        )

    def _link(self, lexeme: Lexeme) -> None:
        if self.links and not self.side and self.links[-1] == lexeme.text:
            return
        self._end_side(lexeme.start)
        self.links.append(Link(lexeme.text))

    def _end_side(self, position: int) -> None:
        start, end = (self.side[0].start, self.side[-1].end) if self.side else (position, position)
        sized = re.search(r"\\left\s*\.\s*$", "".join(self.text[max(start - 10, 0) : start]))
        start -= len(sized[0]) if sized and self.side else 0
        self.sides.append(Side(" ".join("".join(self.text[start:end]).split()), start, end))
        self.side = []

    def _end_chain(self, joint: Joint) -> None:
        if self.side or len(self.sides) == len(self.links) > 0:
            self._end_side(self.sides[-1].end if self.sides else 0)
        if self.sides:
            self.found.append(Chain(self.joint, tuple(self.sides), tuple(self.links)))
            self.joint, self.sides, self.links = joint, [], []
        elif self.found or joint.is_arrow:
            self.joint = max(self.joint, joint, key=lambda one: one.value)
