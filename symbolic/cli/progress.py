"""Word on stderr of what is being worked out, once the work has gone on for a while."""

from __future__ import annotations

import sys
import time

_QUIET_SECONDS = 3.0


class Progress:
    def __init__(self) -> None:
        self._start = time.monotonic()
        self._due = self._start + _QUIET_SECONDS

    def __call__(self, task: str) -> None:
        now = time.monotonic()
        if now >= self._due:
            print(f"[{now - self._start:.0f} s] {task}", file=sys.stderr, flush=True)
            self._due = now + _QUIET_SECONDS
