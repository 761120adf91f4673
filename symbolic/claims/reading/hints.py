"""What the words around a formula suggest. A hint chooses among readings; it never makes a statement pass."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Flag, auto

from symbolic.claims.reading.document import Piece


class Hint(Flag):
    NONE = 0
    SUPPOSED = auto()  # The formula comes straight after a word such as "if".
    FOLLOWS = auto()  # It comes straight after the one before, or after a word such as "hence".
    STABLE = auto()
    UNSTABLE = auto()
    DOMINANT = auto()
    EQUILIBRIUM = auto()
    EIGEN = auto()
    REPRODUCTION = auto()
    CYCLE = auto()
    NEGATED = auto()
    NEW_PARAGRAPH = auto()


_STEMS = {
    Hint.STABLE: r"\b(?:st[aá]bi?l|estab|estáve|attract|atract|attratt)",
    Hint.UNSTABLE: r"\b(?:[ui]n-?e?st[aá][bv]|repel|répuls|repuls|saddle)",
    Hint.NEGATED: r"\b(?:los[et]s?|destabil\w+|no|not|never|non|pas|nicht|otherwise|until|unless|bifurc\w+)\b|n.t\b",
    Hint.DOMINANT: r"domina|largest|leading|plus grande|mayor|größte|perron",
    Hint.EQUILIBRIUM: r"[eé]quil[ií]br|fixed.point|steady|station|points? fixes?|fijo|fixo|gleichgew|fixpunkt",
    Hint.EIGEN: r"eigen|propres?\b|propios?\b|auto(?:val|vet|vec)|distribu",
    Hint.REPRODUCTION: r"reprodu[ck]",
    Hint.CYCLE: r"c[yi]cl|p[eé]r[ií]od|zykl|orbit|chao",
}
_SUPPOSED = re.compile(
    r"\b(?:if|when(?:ever)?|for|suppos\w*|assum\w*|let|set(?:ting)?|tak(?:e|ing)|choos\w+|say|whether|case|at|with"
    r"|requir\w+|need|want|solv\w+|si|pour|lorsque|quand|soit|posons|para|cuando|sea|se|wenn|für|sei|falls)\b[^.;$]{0,25}$"
)
_FOLLOWS = re.compile(
    r"\W*(?:(?:and|which|this|we)\W+)*(?:so|hence|thus|then|therefore|that is|i\.e|or"
    r"|equivalently|gives|yields|yielding"
    r"|implies|becomes|donc|soit|d.où|c.est-à-dire|es decir|luego|also|d\.h)?(?:\W+that)?\W*"
)
_SENTENCE_END = re.compile(r"(?<!\bi\.e)(?<!\be\.g)[.!?](?:\s|$)|\n[ \t]*\n(?=\s*[A-Z#*-])")


def is_same_sentence(piece: Piece) -> bool:
    """Whether it stands in one sentence with the piece before it."""
    return not _SENTENCE_END.search(piece.before)


def hints_for(pieces: Sequence[Piece], place: int, closing: str) -> Hint:
    """`closing` is the prose after the last piece."""
    words, before = [], pieces[place].before.lower()
    for earlier in range(place, max(place - 6, -1), -1):
        *others, last = _SENTENCE_END.split(pieces[earlier].before)
        words.append(last if last.strip() or not pieces[place].is_display else "".join(others[-1:]))
        if others or (earlier and pieces[earlier - 1].text.rstrip().endswith(".")):
            break
    if not pieces[place].text.rstrip().endswith("."):
        for later in range(place + 1, place + 6):
            first, *others = _SENTENCE_END.split(pieces[later].before if later < len(pieces) else closing)
            words.append(first)
            if others or later >= len(pieces):
                break
    sentence, hints = " ".join(words).lower(), Hint.NONE
    for hint, stems in _STEMS.items():
        hints |= hint if re.search(stems, sentence) else Hint.NONE
    hints |= Hint.SUPPOSED if _SUPPOSED.search(before[-60:]) else Hint.NONE
    hints |= Hint.FOLLOWS if len(before) < 60 and _FOLLOWS.fullmatch(before) else Hint.NONE
    return hints | (Hint.NEW_PARAGRAPH if re.search(r"\n[ \t]*\n", before) else Hint.NONE)
