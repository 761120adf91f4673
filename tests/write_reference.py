"""Brings the tables at the end of docs/quantities.md up to date: python tests/write_reference.py."""

from pathlib import Path

from symbolic.writers.reference import reference_markdown

if __name__ == "__main__":
    page, tables = Path(__file__).parents[1] / "docs" / "quantities.md", reference_markdown()
    before = page.read_text(encoding="utf-8").partition(tables.splitlines()[0])[0]
    page.write_text(before + tables, encoding="utf-8")
