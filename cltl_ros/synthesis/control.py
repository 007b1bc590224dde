"""What every planning method is told, and how it is stopped."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from cltl_ros.errors import UndecidedError


class OutOfTimeError(UndecidedError):
    """The time limit passed or the work was cancelled."""


@dataclass(frozen=True)
class Control:
    """Seed, cores, deadline, cancellation and progress for one piece of work."""

    seed: int = 0
    threads: int = 1
    deadline: float = math.inf
    """On the clock of `time.monotonic`."""
    cancelled: Callable[[], bool] = lambda: False
    report: Callable[[str], None] = lambda _message: None
    """Takes one line of progress for the user."""

    @property
    def remaining(self) -> float:
        """Seconds left; zero once cancelled."""
        return 0.0 if self.cancelled() else max(0.0, self.deadline - time.monotonic())

    def check(self) -> None:
        """Raise `OutOfTimeError` if the work must stop. Long loops call this often."""
        if self.remaining <= 0:
            raise OutOfTimeError("cancelled" if self.cancelled() else "the time limit passed")

    def within(self, seconds: float) -> Control:
        """Return the same control with at most `seconds` left."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))
