"""Word on stderr of what is being worked out, once the work has gone on for a while."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_QUIET_SECONDS = 3.0  # Most commands are done by then, and print nothing.
_SECONDS_BEFORE_A_BAR = 0.5  # A bar for quicker work would only flicker.


class Progress:
    """A function that prints what is being worked out, at most once every few seconds."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._due = self._start + _QUIET_SECONDS

    def __call__(self, task: str) -> None:
        """Print the task, if a line is due."""
        now = time.monotonic()
        if now >= self._due:
            print(f"[{now - self._start:.0f} s] {task}", file=sys.stderr, flush=True)
            self._due = now + _QUIET_SECONDS


@contextmanager
def progress_bar(noun: str) -> Iterator[Callable[[int, int], None]]:
    """Takes how many are done and how many there are. In a log there is a line now and then, in place of a bar."""
    if not sys.stderr.isatty():
        lines = Progress()
        yield lambda done, total: lines(f"{done} of {total} {noun}")
        return
    from rich import progress
    from rich.console import Console

    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), noun, progress.TimeElapsedColumn())
    bar = progress.Progress(*columns, console=Console(stderr=True), transient=True)
    task, due = bar.add_task(noun), time.monotonic() + _SECONDS_BEFORE_A_BAR
    with ExitStack() as shown:

        def update(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            if not bar.live.is_started and time.monotonic() >= due:
                shown.enter_context(bar)

        yield update
