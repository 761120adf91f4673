"""The theorems and methods that a derivation can cite, and the record of a cited work."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from enum import Enum, auto


class Method(Enum):
    """An argument of `say`, placed straight after the words that it supports. It prints only as a citation."""

    PERRON_FROBENIUS = auto()
    WIELANDT_BOUND = auto()
    MATRIX_MODELS = auto()
    LIFE_CYCLE_GRAPH = auto()
    EULER_LOTKA = auto()
    SENSITIVITY = auto()
    ELASTICITY = auto()
    SECOND_DERIVATIVES = auto()
    NET_REPRODUCTIVE_RATE = auto()
    GENERATION_TIME = auto()
    LANDE_EQUATION = auto()
    NEXT_GENERATION_FLOW = auto()
    NEXT_GENERATION_MAP = auto()
    JURY = auto()
    ROUTH_HURWITZ = auto()
    BIFURCATIONS = auto()
    FINAL_SIZE = auto()
    LAMBERT_W = auto()
    STEEPNESS = auto()
    PER_RECRUIT = auto()
    BIRKHOFF_CONTRACTION = auto()
    ERGODICITY = auto()
    SMALL_NOISE = auto()
    DIFFUSION_EXTINCTION = auto()
    BRANCHING_PROCESS = auto()
    PERIODIC_SENSITIVITY = auto()
    LTRE = auto()
    EXACT_LTRE = auto()
    RANDOM_LTRE = auto()
    AGE_FROM_STAGE = auto()
    OFFSPRING_VARIANCE = auto()
    TRANSIENT_INDICES = auto()
    INERTIA = auto()
    KEYFITZ_DELTA = auto()
    ELASTICITY_BY_TYPE = auto()
    LOOP_ANALYSIS = auto()
    ENTROPY = auto()


@dataclass(frozen=True)
class Work:
    """An article if it has `pages`, and then `source` is its journal; otherwise a book or report, and its publisher.

    Each author is "Surname, Initials". Braces in the title keep a name's capitals in BibTeX.
    """

    authors: tuple[str, ...]
    year: int
    title: str
    source: str
    volume: int | None = None
    pages: tuple[int, int] | None = None
    doi: str = ""
    edition: str = ""
    series: str = ""

    @property
    def surnames(self) -> list[str]:
        """The authors' surnames."""
        return [author.partition(",")[0] for author in self.authors]

    @property
    def key(self) -> str:
        """The BibTeX key. It has a prefix, so that it meets no key of the author's own bibliography."""
        return f"sym-{re.sub('[^a-z]', '', unicodedata.normalize('NFD', self.surnames[0]).lower())}{self.year}"

    @property
    def short(self) -> str:
        """The work as it is cited in the text, such as "Caswell 2001"."""
        names = self.surnames
        return f"{names[0] + ' et al.' if len(names) > 2 else ' and '.join(names)} {self.year}"

    @property
    def full(self) -> str:
        """Its entry in the list of references."""
        names = " and ".join(filter(None, (", ".join(self.authors[:-1]), self.authors[-1])))
        place = f"{self.source} {self.volume}, {self.pages[0]}–{self.pages[1]}" if self.pages else self.source
        edition = f"{self.edition} edition" if self.edition else ""
        parts = (f"{names} ({self.year})", re.sub("[{}]", "", self.title), edition, self.series, place)
        return " ".join(f"{part}." for part in parts if part) + (f" doi:{self.doi}" if self.doi else "")


@dataclass(frozen=True)
class Citation:
    """The works that are cited at one place."""

    works: tuple[Work, ...]
