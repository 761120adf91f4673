"""Where the greatest amplification lies."""

from __future__ import annotations

from typing import NamedTuple

from symbolic.notation.types import Real


class Peak(NamedTuple):
    """The supremum of the upper bound, and the first step at which it is reached.

    If it `is_limit`, no step passes the limit, and `time` is one by which the bound has settled to every digit.
    """

    value: Real
    time: int
    is_limit: bool
