"""What is known of each robot from its telemetry, and why it may not start. Needs no ROS."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from cltl_ros.execution.model import OVER, UNDER_WAY, Pose, State

SILENCE = 3.0
"""Seconds without telemetry after which a robot counts as not heard."""
CLOCK_SAMPLES = 20


@dataclass(frozen=True)
class Telemetry:
    """One ``RobotStatus``."""

    stamp: float
    plan_id: str
    state: str
    detail: str
    started: bool
    progress: float
    pose: Pose
    pose_stamp: float
    clock_lead: float

    @property
    def located(self) -> bool:
        return math.isfinite(sum(self.pose))

    @property
    def under_way(self) -> bool:
        return any(self.state == state.value for state in UNDER_WAY)

    @property
    def over(self) -> bool:
        return any(self.state == state.value for state in OVER)


class ClockBounds:
    """Bounds on how far a robot's clock is ahead of ours, from messages both ways.

    No message arrives before it is sent. So the offset is at most what the robot saw on
    receiving ours, and at least what we see on receiving its. The quickest recent messages
    give the tightest bounds, whatever the delays of the others.
    """

    def __init__(self) -> None:
        self._lower: deque[float] = deque(maxlen=CLOCK_SAMPLES)
        self._upper: deque[float] = deque(maxlen=CLOCK_SAMPLES)

    def add(self, report: Telemetry, now: float) -> None:
        if not math.isfinite(report.clock_lead):
            return
        lower, upper = report.stamp - now, report.clock_lead
        if self._lower and (lower > min(self._upper) or upper < max(self._lower)):
            self._lower.clear()  # a clock has been set, and what was known is void
            self._upper.clear()
        self._lower.append(lower)
        self._upper.append(upper)

    def objection(self, allowed: float) -> str:
        """Say why the clocks may differ by more than is allowed; empty if they cannot."""
        if not self._lower:
            return "it has not answered the clock check"
        lower, upper = max(self._lower), min(self._upper)
        if abs(lower) <= allowed and abs(upper) <= allowed:
            return ""
        limit = f"clock_error allows {allowed:g} s"
        if lower > allowed or upper < -allowed:
            side = "ahead of" if lower > 0 else "behind"
            return f"its clock is {abs(lower + upper) / 2:.2f} s {side} the planner's; {limit}"
        return (
            f"the link is too slow to check its clock, which is off by {lower:+.2f} to "
            f"{upper:+.2f} s; {limit}"
        )


class Roster:
    """The latest telemetry of each robot."""

    def __init__(self, steady: Callable[[], float] = time.monotonic) -> None:
        self.latest: dict[str, Telemetry] = {}
        self._steady = steady
        self._heard: dict[str, float] = {}
        self._clocks: dict[str, ClockBounds] = {}

    def hear(self, name: str, report: Telemetry, now: float) -> None:
        self.latest[name], self._heard[name] = report, self._steady()
        self._clocks.setdefault(name, ClockBounds()).add(report, now)

    def silence(self, name: str) -> float:
        """Return the seconds since a robot was heard."""
        return self._steady() - self._heard.get(name, -math.inf)

    def on_plan(self, name: str, plan_id: str) -> Telemetry | None:
        """Return a robot's latest telemetry if that is about this plan."""
        report = self.latest.get(name)
        return report if report and report.plan_id == plan_id else None

    def absence(self, name: str) -> str:
        """Say that a robot is not being heard; empty if it is."""
        if name not in self.latest:
            return "its executor has not been heard"
        silence = self.silence(name)
        return f"its executor has been silent for {silence:.0f} s" if silence > SILENCE else ""

    def objection(self, name: str, plan_id: str, clock_error: float) -> str:
        """Say why a robot may not start; empty if it may."""
        if absence := self.absence(name):
            return absence
        report = self.on_plan(name, plan_id)
        if report is None:
            return "it has not acknowledged the plan"
        causes = [] if report.state == State.READY.value else [report.detail or report.state]
        causes.append(self._clocks[name].objection(clock_error))
        return ", and ".join(filter(None, causes))


def by_cause(causes: Iterable[tuple[str, str]]) -> str:
    """Join ``(robot, cause)`` pairs into one line that gives each cause once."""
    names: dict[str, list[str]] = {}
    for name, cause in causes:
        names.setdefault(cause, []).append(name)
    return "; ".join(f"{', '.join(robots)}: {cause}" for cause, robots in names.items())
