"""Formulas typed without their signs or brackets, such as hN for h*N."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping

from symbolic.notation.names import LETTER_COMMANDS

_LONGEST = 24  # Longer names are words, and have too many ways to be cut.
_SUBSCRIPT = re.compile(r"_?[0-9]+|_[A-Za-z](?![a-z])|")


_SHORT_EXPONENT = re.compile(r"(?<![\w\\])e(?:\^|\*\*)(-?(?:[α-ω](?=[A-Za-z])|[^\W\d]\w*(?= ?\(| ?\*\w| +\w)))")
_DIVISOR_ONE = re.compile(r"/ ?1 ?[-+]")


def missing_brackets(text: str) -> str:
    """A doubt about a formula that has a meaning as it stands, though hardly the intended one; or "".

    >>> missing_brackets("α S e^-βS")[:15], missing_brackets("N*e^-M + 1")
    ('only -β is read', '')
    >>> missing_brackets("N e^r(1 - N/K)")[:33], missing_brackets("a*N/(1 + h*N)")
    ('only r is read as the exponent of', '')
    """
    if found := _SHORT_EXPONENT.search(text):
        return f"only {found[1]} is read as the exponent of e. If more belongs to it, write exp({found[1]}*(...))."
    return "only 1 is read as the divisor. For a sum, write /(1 + ...)." if _DIVISOR_ONE.search(text) else ""


def _cuts(name: str, known: Collection[str]) -> Iterator[list[str]]:
    """Each way to cut a name into known names and single letters, Greek ones included, with their subscripts."""
    if not name:
        yield []
    heads = {other for other in known if name.startswith(other)}
    for letter in (name[:1], *(greek for greek in LETTER_COMMANDS if name.startswith(greek))):
        if letter.isalpha() and (subscript := _SUBSCRIPT.match(name, len(letter))):
            heads.add(letter + subscript[0])
    for head in sorted(heads):
        yield from ([head, *rest] for rest in _cuts(name[len(head) :], known))


def _is_likely(factors: list[str], variables: Collection[str], known: Collection[str]) -> bool:
    """A product has a variable, and new factors only as a coefficient: a few before it, or one after it.

    That tells aNP and Nr from xmax and Ntot. A small variable ends many a word, so fewer may stand before it.
    """
    places = [place for place, factor in enumerate(factors) if factor in variables]
    if len(factors) < 2 or not places:
        return False
    before, after = ([one for one in part if one not in known] for part in (factors[: places[0]], factors[places[0] :]))
    return len(before) <= (3 if factors[places[0]][0].isupper() else 2) and len(after) <= (0 if before else 1)


def likely_factors(name: str, variables: Collection[str], others: Collection[str] = ()) -> list[str] | None:
    """The factors of a name that looks like a product with a variable, or None. `others` are further known names.

    >>> likely_factors("betaSI", ["S", "I"]), likely_factors("r_1N", ["N"]), likely_factors("Nmax", ["N"])
    (['beta', 'S', 'I'], ['r_1', 'N'], None)
    """
    is_word = name in LETTER_COMMANDS or len(name) > _LONGEST or name.endswith(("max", "min"))
    if is_word or not any(variable in name for variable in variables):
        return None
    known = {other for other in (*variables, *others) if other in name and other != name}
    cuts = (cut for cut, _ in zip(_cuts(name, known), range(1_000), strict=False))
    likely = [cut for cut in cuts if _is_likely(cut, variables, known)]
    return min(likely, key=lambda cut: (sum(factor not in known for factor in cut), len(cut)), default=None)


def with_signs(text: str, products: Mapping[str, list[str]]) -> str:
    """The formula with each of these names written as its factors.

    >>> with_signs("rN - a/bN", {"rN": ["r", "N"], "bN": ["b", "N"]})
    'r*N - a/(b*N)'
    """

    def mended(word: re.Match[str]) -> str:
        product = "*".join(products.get(word["name"], [word["name"]]))
        return word["before"] + (f"({product})" if word["before"] and word["name"] in products else product)

    return re.sub(r"(?P<before>(?:/|\^|\*\*) *|)(?P<name>[^\W\d]\w*)", mended, text)
