"""The monitor's account of one plan: the judge, fed on the fleet's timetable. Needs no ROS."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from cltl_ros.execution.model import Assignment, Pose, State, Timetable
from cltl_ros.mission.model import Mission
from cltl_ros.nodes.roster import Telemetry
from cltl_ros.plans.model import Plan
from cltl_ros.verification.runs.judge import Judge
from cltl_ros.verification.runs.report import RunReport

LONGEST_GAP = 0.5
"""Steps between samples beyond which something may have happened unseen."""


class Watch:
    """Judges from the start time until the robots have finished or given up."""

    def __init__(
        self,
        mission: Mission,
        assignments: Sequence[Assignment],
        laps: int | None,
        fleet: Sequence[str],
    ) -> None:
        """`fleet` names the robots of every sample; after replanning the mission has fewer."""
        first = assignments[0]
        self.plan_id = first.plan_id
        self._duration = first.step_duration
        self._frontier = first.frontier
        self._last_step = math.inf if first.last_step is None else first.last_step
        plan = Plan(tuple(a.trajectory for a in assignments), first.tau, self._duration)
        self.judge = Judge(mission, plan, laps)
        self.judge.observe(0.0, [path.waypoints[0] for path in plan.robots], 0.0)
        self.step = 0.0
        """The scheduled step at the last sample."""
        self.contacts: list[str] = []
        self.verdict: RunReport | None = None
        self._fleet = list(fleet)
        self._members = {robot.name: self._fleet.index(robot.name) for robot in mission.robots}
        self._timetable: Timetable | None = None
        self._start = math.inf
        self._seen: float | None = None
        self._ended: dict[str, Telemetry] = {}
        self._unseen: dict[str, str] = {}

    @property
    def frontier(self) -> float:
        """The progress of a robot that is exactly on time."""
        return self._frontier(self.step)

    @property
    def begun(self) -> bool:
        return self._seen is not None

    def sees(self, poses: Sequence[Pose]) -> bool:
        """Tell whether a sample locates every robot of this plan."""
        return all(math.isfinite(sum(poses[n])) for n in self._members.values())

    def follow(self, timetable: Timetable) -> None:
        self._timetable = timetable
        self._start = min(self._start, timetable.start_time - timetable.first_step * self._duration)

    def hear(self, name: str, report: Telemetry) -> None:
        """Take a robot's word on whether it still drives. It may drive again after a restart."""
        if not report.over:
            self._ended.pop(name, None)
        elif name in self._members:
            self._ended.setdefault(name, report)

    def miss(self, time: float, names: Iterable[str]) -> None:
        """Note robots of which nothing is known at this time."""
        for name in names:
            if time >= self._start and name in self._members and not self.verdict:
                since = time - self._start
                self._unseen.setdefault(name, f"at {since:.1f} s the monitor lost sight of {name}")

    def observe(self, time: float, poses: Sequence[Pose]) -> bool:
        """Judge a sample of the whole fleet, and tell whether the run had begun by then."""
        if self._timetable is None or time < self._start - 1e-6 or not self.sees(poses):
            return False
        before = self._start if self._seen is None else self._seen
        if time - before > LONGEST_GAP * self._duration:
            gap = f"from {before - self._start:.1f} s to {time - self._start:.1f} s"
            self._unseen.setdefault("", f"the monitor saw nothing {gap}")
        self._seen = time
        self.step = min(self._timetable.step_at(time, self._duration), self._last_step)
        own = [poses[n] for n in self._members.values()]
        self.judge.observe(time - self._start, own, self.step)
        return True

    def lags(self) -> list[float]:
        """Return the steps by which each robot of the fleet trails; NaN if it has no part."""
        progress = dict(zip(self._members, self.judge.progress.tolist(), strict=True))
        return [
            max(0.0, self.frontier - progress[name]) if name in progress else math.nan
            for name in self._fleet
        ]

    def conclude(self, time: float, at_first_fault: bool) -> RunReport | None:
        """Return the verdict if the run is over by the time of this sample."""
        ended = [report for report in self._ended.values() if report.stamp <= time]
        failed = any(report.state == State.FAULT.value for report in ended)
        if self.judge.finished or len(ended) == len(self._members) or (failed and at_first_fault):
            self.verdict = self.report(final=True)
        return self.verdict

    def report(self, final: bool = False) -> RunReport:
        if self.verdict:
            return self.verdict
        faults = [
            f"{n}: {r.detail}" for n, r in self._ended.items() if r.state == State.FAULT.value
        ]
        others = [*faults, *self.contacts, *self._unseen.values()]
        return self.judge.report(final).with_problems(others)
