"""What a check finds."""

from __future__ import annotations

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

from symbolic.errors import LacksValues, Undefined
from symbolic.notation.types import Value


class Status(StrEnum):
    """How a result fared in its check."""

    AGREES = "agrees"
    FAILED = "failed"
    UNDECIDED = "undecided"  # No point was found that meets the formula's hypotheses.
    NUMERIC = "numeric"  # There is no second route here, and only the precision was confirmed.
    SIMULATED = "simulated"
    FITTED = "fitted"
    UNDEFINED = "undefined"

    def __repr__(self) -> str:
        return repr(self.value)


class Check(NamedTuple):
    """How a result fared against the numerical route.

    status  a Status, which equals its word: "agrees", "failed", and so on
    digits  the fewest digits shared at any point
    points  how many points were compared
    """

    status: Status
    digits: int | None = None
    points: int = 0
    detail: str = ""

    @property
    def holds(self) -> bool:
        """Whether nothing speaks against the result."""
        return self.status not in (Status.FAILED, Status.UNDECIDED)


class Outcome(NamedTuple):
    """A result's value, and how its check went.

    `interval` is the half-width of a simulated value's 95% confidence interval.

    `lacks_values` says that there is no value only because some parameters have none.
    """

    value: Value
    check: Check
    reason: str | None = None
    remark: str = ""
    interval: Value = None
    lacks_values: bool = False

    @classmethod
    def undefined(cls, reason: Undefined | str | None) -> Outcome:
        """The outcome of a result that has no value, for a reason."""
        words = None if reason is None else str(reason)
        return cls(None, Check(Status.UNDEFINED), words, lacks_values=isinstance(reason, LacksValues))

    def picked(self, pick: Callable[[Value], Value]) -> Outcome:
        """The outcome for one entry of the value."""
        if self.value is None:
            return self
        return self._replace(value=pick(self.value), interval=None if self.interval is None else pick(self.interval))
