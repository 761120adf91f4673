"""Answers that are worked out only once."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from symbolic.errors import Undefined

Answer = TypeVar("Answer")


def remembered(memory: dict[Any, Any], key: Hashable, work: Callable[[], Answer]) -> Answer:
    """The answer that a memory holds under a key, worked out first if need be. An Undefined is remembered too."""
    if key not in memory:
        try:
            memory[key] = work()
        except Undefined as reason:
            memory[key] = reason
    if isinstance(answer := memory[key], Undefined):
        raise answer
    return answer
