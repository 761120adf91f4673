"""The toolkit's own mpmath context, so that its precision and the caller's never affect one another."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import mpmath

from symbolic.notation.types import Value

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

mp = mpmath.MPContext()
_LOCK = threading.RLock()


class _Thread(threading.local):
    is_inside = False


_THREAD = _Thread()


def exclusive(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Mark a way into the toolkit. The context has one precision, so threads take turns with it."""

    @functools.wraps(function)
    def in_turn(*arguments: Arguments.args, **options: Arguments.kwargs) -> Answer:
        if _THREAD.is_inside:
            return function(*arguments, **options)
        with _LOCK:
            try:
                _THREAD.is_inside = True
                return function(*arguments, **options)
            finally:
                _THREAD.is_inside = False

    return in_turn


def handed_over(value: Value) -> Value:
    """A value as ordinary mpmath numbers of the same digits, if the caller is outside the toolkit."""
    if _THREAD.is_inside:
        return value
    if isinstance(value, list):
        return [handed_over(entry) for entry in value]
    if isinstance(value, mp.mpc):
        return mpmath.mp.make_mpc(value._mpc_)
    return mpmath.mp.make_mpf(value._mpf_) if hasattr(value, "_mpf_") else value
