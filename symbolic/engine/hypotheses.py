"""What a formula needs beyond the parameters' ranges."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from symbolic.engine.setting import Setting
from symbolic.notation.types import Condition
from symbolic.numerics.site import Site
from symbolic.prose.text import Text, say


@dataclass(frozen=True)
class Hypothesis:
    """Words that can follow "provided that", and their test.

    A check passes over a point only where the test of a hypothesis fails, so no formula has a limit that its
    reader is not told of. One with no test is inherent: without it the quantity has no value at all.
    `condition` is the same as a formula, where there is one. One that `is_presumed` need be said only once.
    """

    text: Text
    test: Callable[[Site], bool] | None = field(default=None, compare=False)
    condition: Condition | None = None
    is_presumed: bool = field(default=False, compare=False)

    @property
    def is_inherent(self) -> bool:
        """Whether the quantity has no value at all without it, so that it needs no test."""
        return self.test is None

    def holds(self, site: Site) -> bool:
        """Whether it is met at a site."""
        return self.test is None or self.test(site)


def provided(setting: Setting, condition: Condition) -> Hypothesis:
    """A hypothesis that is tested by evaluating the very condition that is printed."""
    return Hypothesis(say("#", condition), lambda site: bool(setting.evaluate(condition, site)), condition)
