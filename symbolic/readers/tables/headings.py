"""What the heading of a column says that it holds."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from symbolic.notation.names import GREEK

_YEARS_LIVED = "person years|years lived"


class Role(Enum):
    """What a column can hold."""

    UNKNOWN = auto()
    AGE = auto()
    STAGE = auto()
    TIME = auto()
    SURVIVORSHIP = auto()  # From birth.
    STEP_SURVIVAL = auto()
    SURVIVAL = auto()  # Either of those two, or a cohort's numbers.
    COUNT = auto()
    MORTALITY = auto()
    FECUNDITY = auto()
    GROWTH = auto()
    STASIS = auto()
    DURATION = auto()
    FIRST_AGE = auto()
    LAST_AGE = auto()
    VALUE = auto()
    SPREAD = auto()
    STANDARD_ERROR = auto()
    MODIFIER = auto()  # A rate that would change the model, such as a sex ratio.
    ASIDE = auto()  # Derived from the rates, or a description.


class Heading(NamedTuple):
    """A heading as it is understood. `letter` is the l of l(x). A weak one, such as "eggs", could name a stage."""

    role: Role
    words: str = ""
    letter: str = ""
    is_weak: bool = False
    has_width: bool = False

    @property
    def is_demographic(self) -> bool:
        """Whether only a demographer writes it. The n of nLx, or the 5 of 5Fx, is the width of an age group."""
        return self.has_width or self.says(f"asfr|{_YEARS_LIVED}")

    @property
    def may_be_years_lived(self) -> bool:
        """Whether it could be the demographers' L(x)."""
        return self.letter == "L" or self.is_demographic

    @property
    def is_per_cent(self) -> bool:
        """Whether it says that the column is in per cent."""
        return self.says("percent|pct|percentage")

    def says(self, pattern: str) -> bool:
        """Whether its words match a pattern."""
        return bool(re.search(rf"\b(?:{pattern})\b", self.words))


# Capitals have their own meanings in a demographer's life table: L is years lived and T their sum.
_LETTERS = {
    **dict.fromkeys("mMbBfF", Role.FECUNDITY), **dict.fromkeys("sS", Role.SURVIVAL),
    **dict.fromkeys("pP", Role.STEP_SURVIVAL), **dict.fromkeys("nNa", Role.COUNT),
    **dict.fromkeys("qQ", Role.MORTALITY), **dict.fromkeys("gG", Role.GROWTH), **dict.fromkeys("lL", Role.SURVIVORSHIP),
    **dict.fromkeys("dDTeEvVcCkKwW", Role.ASIDE),
}  # fmt: skip
_ALONE = {"x": Role.AGE, "a": Role.AGE, "t": Role.TIME, "i": Role.STAGE, **dict.fromkeys("dDT", Role.DURATION)}
_SYMBOL = re.compile(
    r"(?<![^\W_])(?:n|N(?=[A-Z]X)|[15])?([A-Za-z])"
    r"(?:[ _.]?x|[_.][ait]|X|(?<=[PFGSTpfgsmd])i| ?[(\[](?:[xait]|age)[)\]])(?![^\W_])"
)
_MEAN = r"(?:mean|avg|average|est|estimate|hat)"
_PRODUCT = re.compile(r"(?i).*(?:[ls]\W*_?x\W*_?[mbf]\W*_?x|[mbf]\W*_?x\W*_?l\W*_?x|\bx\W*l\W*_?x|l\W*_?x\W*\+).*")

# The first that fits decides. Each is a role, the words that show it, and whether they are weak.
_WORDS = [
    (Role.STANDARD_ERROR, r"se|sem|s e|std? ?err\w*|standard errors?|[sgmfpb]se", False),
    (Role.SPREAD, r"sd|s d|sigma [a-z]+|std|st ?dev\w*|standard dev\w*|var|variance|cv|ci|[lu]c[li]|[sgmfpb]sd", False),
    (Role.FIRST_AGE, r"(?:min\w*|first|start) age|age (?:min\w*|start)", False),
    (Role.LAST_AGE, r"(?:max\w*|last|end) age|age (?:max\w*|end)", False),
    (Role.SPREAD, r"lower|upper|low|high|min|max|minimum|maximum|lwr|upr", True),
    (Role.ASIDE, r"log\w*|ln|expect\w*|reproductive value|stable|elasticit\w*|sensitivit\w*|killing|sample", False),
    (Role.ASIDE, r"^n (?:t )?0$|^(?:initial|starting) (?:n|numbers?|pop\w*|abundance)$", False),
    (Role.MODIFIER, r"(?:prop|prob|frac|perc)\w* (?:of )?(?:fem|mature\b|breed|repro|flower)\w*", False),
    (Role.MODIFIER, r"sex ratio|maturity|(?:percent|prop\w*) pregnant|pregnancy|^(?:clutches|litters|broods)", False),
    (Role.MODIFIER, r"breeding pro\w*|shrink\w*|retrogr\w*|regress\w*|harvest\w*|germinat\w*|clonal", False),
    (Role.SURVIVORSHIP, _YEARS_LIVED, False),
    (Role.DURATION, r"durations?|dur|(?:years?|time|steps?|months?|days?|weeks?) (?:spent )?in", False),
    (Role.DURATION, r"(?:stage|class) length|length of (?:stage|class)|residence|dauer|duree|duracion", False),
    (Role.STASIS, r"stasis|stay\w*|remain\w*|persist\w*", False),
    (Role.GROWTH, r"growth|grow|advanc\w*|maturation|maturing", False),
    (Role.GROWTH, r"promotion|transition|progress\w*|graduat\w*|moving", False),
    (Role.FECUNDITY, r"fec|fecund\w*|fert|fertili\w*|maternity|natality|birth ?rates?|fecondi\w*|fekund\w*", False),
    (Role.FECUNDITY, r"asfr", False),
    (Role.SURVIVORSHIP, r"cum\w* surv\w*|surv\w* (?:from birth|to age(?! x 1))", False),
    (Role.SURVIVORSHIP, r"(?:prop|frac|perc)\w* (?:\w+ ){0,3}alive", False),
    (Role.COUNT, r"(?:number|no|num|n) (?:of )?(?:alive|surv\w*|living|indiv\w*)|cohort size", False),
    (Role.COUNT, r"survivors|alive|living|^females$", True),
    (Role.STEP_SURVIVAL, r"(?:annual|yearly|monthly|daily|weekly) surv\w*", False),
    (Role.STEP_SURVIVAL, r"surv\w* (?:rates? )?(?:to (?:the )?next|per)", False),
    (Role.SURVIVORSHIP, r"survivorship", False),
    (Role.SURVIVAL, r"surv|surviv\w*|survie|superviv\w*|sobreviv\w*|u(?:e)?berleb\w*", False),
    (Role.MORTALITY, r"mort|mortalit\w*|death rate|prob\w* (?:of )?(?:death|dying)", False),
    (Role.ASIDE, r"deaths|dying|died|dead|size|length|weight|mass|height|diameter|dbh|notes?|source|ref\w*", True),
    (Role.FECUNDITY, r"births?|offspring|daughters|eggs|seeds|young|recruits|reproduction|litter|clutch|progeny", True),
    (Role.FECUNDITY, r"repro|calves|pups|lambs|cubs|fawns|kits|chicks|fledglings|per (?:female|capita|plant)", True),
    (Role.GROWTH, r"trans|mature|move|develop|next", True),
    (Role.AGE, r"ages?|edad|alter|idade", False),
    (Role.STAGE, r"stages?|class(?:es)?|names?|state|label|category|group|instar|stade|stadium|estadio|id", True),
    (Role.TIME, r"years?|yr|time|date|census|months?|weeks?|days?|steps?|generations?|period|annee|jahr|ano", True),
    (Role.COUNT, r"numbers?|counts?|abundance|individuals|pop|population|cohort|total", True),
    (Role.VALUE, r"values?|mean|estimates?|median|average|parameters?|rates?", False),
    (Role.SURVIVAL, r"sigma|phi", True),
    (Role.GROWTH, r"gamma|psi", True),
]  # fmt: skip
_PATTERNS = [(role, re.compile(rf"\b(?:{words})\b"), is_weak) for role, words, is_weak in _WORDS]
_STRONGER_THAN_A_SYMBOL = {Role.STANDARD_ERROR, Role.SPREAD, Role.MORTALITY, Role.STASIS, Role.DURATION, Role.MODIFIER}


def words_of(text: str) -> str:
    """A heading as plain words in lower case, without accents or punctuation.

    >>> words_of("Stage_duration (années)"), words_of("annualSurvival %")
    ('stage duration annees', 'annual survival percent')
    """
    text = text.replace("%", " percent ").replace("‰", " per 1000 ")
    text = "".join(f" {GREEK[one]} " if one in GREEK else one for one in text)
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)).casefold()
    return " ".join(re.findall(r"[^\W\d_]+|\d+", "".join(one for one in text if not unicodedata.combining(one))))


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """What a column holds, to judge by the words and the symbol at its head.

    >>> [heading(text).role.name for text in ("x (age)", "Survival (lx)", "l(x)b(x)", "Mortality rate (mx)", "s_sd")]
    ['AGE', 'SURVIVORSHIP', 'ASIDE', 'MORTALITY', 'SPREAD']
    """
    text = re.sub(r"[${}\\]", "", unicodedata.normalize("NFKC", text[:120]))
    qualified = re.fullmatch(rf"(?i){_MEAN}[ _.]+(.+)|(.+?)[ _.(]+{_MEAN}\)?", text)
    if qualified and (plain := heading(qualified[1] or qualified[2])).role is not Role.UNKNOWN:
        return plain
    words = re.sub(r"\b(clutch|litter|brood) size\b", "clutch", words_of(text))
    if _PRODUCT.fullmatch(text):
        return Heading(Role.ASIDE, words)
    role, is_weak = next(((role, weak) for role, pattern, weak in _PATTERNS if pattern.search(words)), (None, True))
    if symbol := _SYMBOL.search(text):
        return _by_symbol(symbol, words, role, is_weak)
    if alone := re.search(r"^([A-Za-z])(?: ?\(%\))?$|\(([A-Za-z])\)$", text):
        letter = alone[1] or alone[2]
        own = _ALONE.get(letter) or _LETTERS.get(letter) or _ALONE.get(letter.lower(), Role.UNKNOWN)
        return Heading(role or own, words, letter, is_weak)
    return Heading(role or Role.UNKNOWN, words, "", is_weak)


def _by_symbol(symbol: re.Match[str], words: str, role: Role | None, is_weak: bool) -> Heading:
    """The heading with a symbol such as lx, whose words suggest `role`. The symbol counts unless they are plainer."""
    letter = symbol[1] or symbol[2]
    if (role is Role.ASIDE and not is_weak) or role in _STRONGER_THAN_A_SYMBOL or letter not in _LETTERS:
        return Heading(role or Role.UNKNOWN, words, letter, is_weak)
    if symbol[0].endswith("i") and letter in "dDT":
        return Heading(Role.DURATION, words, letter)
    has_width = symbol.start(1) > symbol.start()
    if _LETTERS[letter] in (Role.SURVIVAL, Role.ASIDE) and role and not is_weak and role is not Role.AGE:
        return Heading(role, words, letter, has_width=has_width)
    return Heading(_LETTERS[letter], words, letter, has_width=has_width)


def are_vital_rates(texts: Sequence[str]) -> bool:
    """Whether they include survival, fecundity, and what sets a stage's length, even if only by their letters."""
    roles = {heading(text).role for text in texts}
    survival = {Role.SURVIVAL, Role.STEP_SURVIVAL, Role.SURVIVORSHIP}
    needed = (survival, {Role.FECUNDITY}, {Role.GROWTH, Role.DURATION, Role.AGE})
    return len(roles) == len(texts) and all(roles & some for some in needed)
