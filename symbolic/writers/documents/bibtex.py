"""Cited works as a BibTeX file."""

from __future__ import annotations

from collections.abc import Iterable

from symbolic.prose.citations import Work

HEADER = "% Written by symbolic derive --cite, which writes it anew at every run.\n"


def write_bibtex(works: Iterable[Work]) -> str:
    """The text of a BibTeX file with these works."""
    return "\n".join([HEADER, *map(_entry, works)])


def _entry(work: Work) -> str:
    fields = {
        "author": " and ".join(work.authors),
        "title": work.title,
        "journal" if work.pages else "publisher": work.source,
        "edition": work.edition,
        "series": work.series,
        "volume": work.volume,
        "pages": "{}--{}".format(*work.pages) if work.pages else "",
        "year": work.year,
        "doi": work.doi,
    }
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
    return f"@{'article' if work.pages else 'book'}{{{work.key},\n{lines}}}\n"
