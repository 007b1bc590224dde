"""The steps at which a script's milestones fall."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from cltl_ros.logic.lasso import fold
from cltl_ros.mission.workspace import Ints, Mask
from cltl_ros.synthesis.milestones.script import Script


@dataclass(frozen=True)
class Timetable:
    """A script with a duration for each span between events.

    The events are the milestones of the prefix, the start of the loop, and the milestones of the
    loop. Only the span from the start of the loop to its first milestone may be empty.
    """

    script: Script
    spans: tuple[int, ...]

    @cached_property
    def events(self) -> list[int]:
        """The step at which each span begins, and then the length."""
        return [0, *accumulate(self.spans)]

    @property
    def loop_start(self) -> int:
        return self.events[self.script.loop]

    @property
    def length(self) -> int:
        return self.events[-1]

    @property
    def period(self) -> int:
        return self.length - self.loop_start

    @property
    def marks(self) -> list[int]:
        """The anchor of each milestone."""
        return self.events[: self.script.loop] + self.events[self.script.loop + 1 : -1]

    def windows(self, width: int) -> Ints:
        """Return the steps ``t .. t + width`` (second axis) for each anchor t."""
        steps = np.arange(self.length)[:, None] + np.arange(width + 1)
        return fold(steps, self.length, self.loop_start)

    def needs(self, counts: int) -> Mask:
        """Return whether each count (first axis) must hold at each anchor."""
        script = self.script
        # The loop begins in two transits at once: the prefix's last and its own.
        shared = script.transits[script.loop - 1] | script.transits[-1]
        transits = [*script.transits[: script.loop], shared, *script.transits[script.loop :]]
        needs = np.zeros((counts, self.length), dtype=np.bool_)
        for held, begin, end in zip(transits, self.events, self.events[1:], strict=False):
            needs[list(held), begin:end] = True
        for held, mark in zip(script.milestones, self.marks, strict=True):
            needs[list(held), mark] = True
        return needs

    def span_at(self, steps: Ints) -> Ints:
        """Return the span that holds each step."""
        return np.searchsorted(self.events, steps, side="right") - 1

    def repeating(self, times: Sequence[int] | Ints) -> Timetable:
        """Return the timetable in which each step is taken the given number of times."""
        before = np.concatenate([[0], np.cumsum(times)])
        return Timetable(self.script, tuple(np.diff(before[self.events]).tolist()))
