"""The steps at which a script's milestones fall."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from cltl_ros.logic.lasso import fold
from cltl_ros.mission.workspace import Ints, Mask
from cltl_ros.synthesis.milestones.script import Script


@dataclass(frozen=True)
class Timetable:
    """A script, and for each milestone the steps from it to the next: at least one."""

    script: Script
    spans: tuple[int, ...]

    @cached_property
    def marks(self) -> list[int]:
        """The anchor of each milestone."""
        return [0, *accumulate(self.spans[:-1])]

    @property
    def loop_start(self) -> int:
        return self.marks[self.script.loop]

    @property
    def length(self) -> int:
        return sum(self.spans)

    @cached_property
    def span_of(self) -> Ints:
        """The span that holds each step."""
        return np.repeat(np.arange(len(self.spans)), self.spans)

    @cached_property
    def in_loop(self) -> Mask:
        """Whether each step is part of the loop."""
        return self.span_of >= self.script.loop

    @cached_property
    def following(self) -> Ints:
        """The step after each step."""
        return self.windows(1)[:, 1]

    def windows(self, width: int) -> Ints:
        """Return the steps ``t .. t + width`` (second axis) for each anchor t."""
        steps = np.arange(self.length)[:, None] + np.arange(width + 1)
        return fold(steps, self.length, self.loop_start)

    def needs(self, counts: int) -> Mask:
        """Return whether each count (first axis) must hold at each anchor."""
        needs = np.zeros((counts, self.length), dtype=np.bool_)
        for k, (mark, span) in enumerate(zip(self.marks, self.spans, strict=True)):
            needs[list(self.script.milestones[k]), mark] = True
            needs[list(self.script.transits[k]), mark : mark + span] = True
        return needs

    def repeating(self, times: Ints) -> Timetable:
        """Return the timetable in which each step is taken the given number of times."""
        return Timetable(self.script, tuple(np.add.reduceat(times, self.marks).tolist()))
