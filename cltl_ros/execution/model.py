"""What goes into an executor and what comes out. Metres, radians and seconds, in the map frame."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from cltl_ros.plans.model import Trajectory
from cltl_ros.plans.timing import lockstep

CLOCK_ERROR = 0.1
"""Seconds by which a robot's clock may differ from the planner's, unless set otherwise."""


def wrap(angle: float) -> float:
    """Return the same direction between -pi and pi."""
    return math.remainder(angle, math.tau)


class Pose(NamedTuple):
    x: float
    y: float
    yaw: float

    def then(self, relative: Pose) -> Pose:
        """Return where a pose that is given relative to this one lies."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return Pose(
            self.x + cos * relative.x - sin * relative.y,
            self.y + sin * relative.x + cos * relative.y,
            wrap(self.yaw + relative.yaw),
        )

    def inverse(self) -> Pose:
        """Return the map's origin as seen from this pose."""
        return Pose(0.0, 0.0, -self.yaw).then(Pose(-self.x, -self.y, 0.0))


class Command(NamedTuple):
    speed: float
    turn_rate: float


HALT = Command(0.0, 0.0)


@dataclass(frozen=True)
class Assignment:
    """All that one robot needs to know of a plan."""

    plan_id: str
    trajectory: Trajectory
    tau: int
    step_duration: float
    corridor: float
    """How far its centre may stray from its path without risk of contact."""
    max_speed: float
    max_turn_rate: float
    clock_error: float = CLOCK_ERROR
    last_step: int | None = None
    """The step at which it stops; ``None`` to loop for ever."""
    start_yaw: float = 0.0
    start_reach: float = 0.0
    """Metres from its first waypoint at which the planner knows it to stand, after a replan."""

    @property
    def lag_budget(self) -> float:
        """Steps by which it may trail the schedule as it reads it.

        It reads the schedule `clock_error` late, so as never to be early, and its clock may be
        slow by as much again. No robot keeps a lag of zero, so tau 0 is driven like tau 1.
        """
        return max(self.tau, 1) - 2 * self.clock_error / self.step_duration

    def frontier(self, scheduled: float) -> float:
        """Return the progress that it may have made when the timetable is at this step."""
        if self.last_step is not None and scheduled > self.last_step:
            return self.last_step
        return scheduled if self.tau or scheduled == math.inf else lockstep(scheduled)


@dataclass(frozen=True)
class Timetable:
    """The fleet's schedule: `first_step` at `start_time`, then steadily on to `hold_step`."""

    start_time: float
    first_step: float = 0.0
    hold_step: float = math.inf

    def step_at(self, now: float, step_duration: float) -> float:
        """Return the progress that no robot may exceed at this time."""
        return min(
            self.first_step + max(0.0, now - self.start_time) / step_duration, self.hold_step
        )


@dataclass(frozen=True)
class Settings:
    """A robot's own limits and tolerances. Its assignment may lower the speeds further."""

    max_speed: float = math.inf
    max_turn_rate: float = math.inf
    max_acceleration: float | None = None
    """``None`` for what the step duration assumes."""
    max_turn_acceleration: float | None = None
    pose_timeout: float = 0.5
    start_tolerance: float = 0.15
    """The farthest that it will drive to reach its first waypoint."""
    max_tick_gap: float = 2.0
    """Without a steady clock to compare with, a longer gap between ticks is a clock jump."""


class State(Enum):
    IDLE = "idle"
    PREPARING = "preparing"
    READY = "ready"
    RUNNING = "running"
    PAUSED = "paused"
    BLIND = "blind"
    """Standing for want of a pose. It goes on if one comes before it is too late."""
    FINISHED = "finished"
    STOPPED = "stopped"
    FAULT = "fault"


UNDER_WAY = (State.RUNNING, State.PAUSED, State.BLIND)
OVER = (State.FINISHED, State.STOPPED, State.FAULT)
"""States that only a new assignment ends."""


class Fault(Enum):
    MALFORMED_PLAN = "malformed plan"
    CLOCK_JUMP = "clock jump"
    OFF_CORRIDOR = "off corridor"
    LATE = "late"
    ERROR = "error"


@dataclass(frozen=True)
class Status:
    state: State
    fault: Fault | None
    detail: str
    """Why it is not ready or not driving."""
    progress: float
    """Steps along its waypoints."""
    lag: float
    """Steps behind the schedule."""
