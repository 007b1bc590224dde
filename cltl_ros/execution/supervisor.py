"""Timing the whole fleet: pause and resume, and halting it for a robot that falls behind."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from cltl_ros.execution.model import Assignment, Timetable

RESERVE = 0.1
"""Steps of the lag budget that the supervisor leaves unused."""
CAUGHT_UP = 0.25
"""Steps short of the hold at which the slowest robot has caught up."""


class Supervisor:
    """Keeps the timetable that all executors follow; send it to them whenever it changes.

    With `watch` the timetable always holds just short of tau steps past the slowest robot, and
    `update` moves that hold on. The bound then needs no message to arrive in time: if the link
    or the supervisor fails, the fleet runs up to the last hold and waits.
    """

    def __init__(
        self,
        assignments: Sequence[Assignment],
        start_time: float,
        watch: bool = False,
        lead: float = 0.5,
    ) -> None:
        """`lead` is the seconds in which a new timetable is sure to reach every robot."""
        self.paused = False
        """The operator has paused the fleet."""
        self.halted = False
        """The fleet is waiting for the robot whose index is `slowest`."""
        self.slowest = 0
        self._duration = assignments[0].step_duration
        self._frontier = assignments[0].frontier
        self._lead = lead
        self._window = min(a.lag_budget for a in assignments) - RESERVE if watch else math.inf
        self._lease = self._window
        self.timetable = Timetable(start_time, hold_step=self._lease)

    def update(self, now: float, progress: Sequence[float]) -> None:
        """Take each robot's last reported progress; old reports only make it more cautious."""
        known = [steps if math.isfinite(steps) else 0.0 for steps in progress]
        least = min(known)
        self.slowest = known.index(least)
        self._lease = max(self._lease, least + self._window)
        if self.paused:
            return
        hold = self.timetable.hold_step
        if self.timetable.step_at(now, self._duration) < hold:
            self.timetable = replace(self.timetable, hold_step=self._lease)
        elif least >= self._frontier(hold) - CAUGHT_UP:
            self._go_on(now)
        else:
            self.halted = True

    def pause(self, now: float) -> None:
        """Hold the fleet at the step that the schedule reaches once all can have heard."""
        if not self.paused:
            self.paused = True
            hold = self.timetable.step_at(now + self._lead, self._duration)
            self.timetable = replace(self.timetable, hold_step=hold)

    def resume(self, now: float) -> None:
        """End a pause: all robots go on at one moment."""
        if self.paused:
            self.paused = False
            self._go_on(now)

    def _go_on(self, now: float) -> None:
        self.halted = False
        self.timetable = Timetable(now + self._lead, self.timetable.hold_step, self._lease)
