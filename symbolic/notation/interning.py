"""One symbol for each name. sympy's own cache holds only a thousand, and a large matrix has many more entries."""

from __future__ import annotations

from functools import lru_cache

import sympy


@lru_cache(maxsize=1 << 18)
def symbol_named(name: str) -> sympy.Symbol:
    """The one symbol that has this name."""
    return sympy.Symbol(name)
