"""Work counted in operations, not on the clock, so that a seed gives one plan at any speed."""

from __future__ import annotations

import random

from cltl_ros.synthesis.control import Control

_ENTRIES_PER_SECOND = 1e9
_STEP_OVERHEAD = 9_000
_SWEEP_OVERHEAD = 150_000


class Effort:
    """The search's source of chance, and its work so far in seconds of a nominal computer."""

    def __init__(self, control: Control) -> None:
        self.control = control
        self.rng = random.Random(control.seed)
        self.spent = 0.0

    def spend(self, seconds: float) -> None:
        """Count some work. Raises `OutOfTimeError` past the time limit, or once cancelled."""
        self.control.check()
        self.spent += seconds

    def spend_on_sweep(self, steps: int, entries: int) -> None:
        self.spend((_SWEEP_OVERHEAD + steps * (_STEP_OVERHEAD + entries)) / _ENTRIES_PER_SECOND)
