"""Unicode signs, superscripts and subscripts in the spelling that the lexer reads."""

from __future__ import annotations

import re
import unicodedata

_SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿᵗ", "0123456789-+nt", strict=True))
_SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉₋₊ₐₑᵢⱼₖₙₜ", "0123456789-+aeijknt", strict=True))
_SIGNS = str.maketrans(
    {
        "−": "-", "–": "-", "‐": "-", "‑": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "⁄": "/",
        "′": "'", "’": "'", "″": "''", "≤": "<=", "≥": ">=", "µ": "μ", "ϕ": "φ", "ϵ": "ε",
        "\u200b": "", "\ufeff": "",
    }
)  # fmt: skip


def normalise(text: str) -> str:
    """Unicode signs and raised or lowered characters in their ASCII spelling."""
    text = unicodedata.normalize("NFC", text).translate(_SIGNS)
    for table, mark in ((_SUPERSCRIPTS, "^(%s)"), (_SUBSCRIPTS, "_{%s}")):
        for run in sorted(set(re.findall(f"[{''.join(table)}]+", text)), key=len, reverse=True):
            text = text.replace(run, mark % "".join(table[character] for character in run))
    return text
