"""What a page or picture shows: a mission, with a plan, a counterexample or a run of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cltl_ros.errors import InputError
from cltl_ros.logic.formula import Atom
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import Floats, Ints
from cltl_ros.plans.model import Plan, Trajectory
from cltl_ros.spelling import unknown
from cltl_ros.verification.report import Execution, Finding, Report
from cltl_ros.verification.runs.trace import Trace
from cltl_ros.verification.tracks import Tracks
from cltl_ros.verification.verifier import in_mission_order, verify
from cltl_ros.visualization.gauges import Gauge, gauges_of
from cltl_ros.visualization.recording import Recording, record

_LONGEST_LAP = 5000
"""Loops of different lengths can take ages to line up; past this, one long lap is shown."""
_MOST_PAIRED = 300
_TURN = 0.3
"""The part of a step in which a drawn robot turns."""


@dataclass(frozen=True, eq=False)
class Story:
    """Time is in steps. Without a plan, the robots stand at their starts."""

    mission: Mission
    plan: Plan | None = None
    report: Report | None = None
    refutation: Finding | None = None
    recording: Recording | None = None

    @classmethod
    def of_plan(cls, mission: Mission, plan: Plan) -> Story:
        """Show any plan for this mission's robots, with the verifier's verdicts on it."""
        plan = replace(plan, robots=in_mission_order(mission, plan))
        return cls(mission, plan, verify(mission, plan))

    @classmethod
    def of_run(cls, mission: Mission, plan: Plan, trace: Trace) -> Story:
        """Show a recorded run of a plan that is ready to drive."""
        return cls(mission, plan, recording=record(mission, plan, trace, gauges_of(mission)))

    def refuted(self, subject: str = "") -> Story:
        """Show the counterexample to one finding, or to the first that has one."""
        assert self.report is not None
        findings = [f for f in self.report.findings if subject in ("", f.subject)]
        if not findings:
            raise InputError(unknown("clause", subject, (f.subject for f in self.report.findings)))
        for finding in findings:
            if finding.counterexample is not None:
                return replace(self, refutation=finding)
        verdict = findings[0] if subject else "; ".join(map(str, self.report.failures))
        cause = verdict or "the plan is proved"
        raise InputError(f"there is no counterexample at tau {self.report.tau}: {cause}")

    @property
    def kind(self) -> str:
        if self.recording:
            return "run"
        return "counterexample" if self.refutation else "plan" if self.plan else "mission"

    @property
    def headline(self) -> str:
        if self.recording:
            return "run passed" if self.recording.report.ok else "run failed"
        if self.refutation:
            return f"counterexample to {self.refutation.subject} at tau {self.mission.tau}"
        if self.report:
            return f"{self.report.verdict.value} at tau {self.report.tau}"
        return "not planned yet"

    @property
    def outcome(self) -> str:
        """The headline as one of the verifier's verdicts, which pictures have colours for."""
        if self.recording:
            return "proved" if self.recording.report.ok else "refuted"
        return self.report.verdict.value if self.report else "none"

    @cached_property
    def gauges(self) -> list[Gauge]:
        return gauges_of(self.mission)

    @cached_property
    def tracks(self) -> Tracks:
        standing = (Trajectory(robot.name, (robot.start,), 0) for robot in self.mission.robots)
        return Tracks(self.mission, self.plan.robots if self.plan else tuple(standing))

    @cached_property
    def execution(self) -> Execution:
        in_step = Execution(((0,) * len(self.mission.robots),), 0, 1)
        return (self.refutation.counterexample if self.refutation else None) or in_step

    @cached_property
    def lasso(self) -> tuple[int, int, bool]:
        """The tick at which the motion's lap starts, its length, and whether it truly repeats."""
        if self.plan is None:
            return 0, 1, True
        execution = self.execution
        cycle = len(execution.counters) - execution.loop_start
        behind = max(0, self.plan.loop_start - min(execution.at(execution.loop_start)))
        advance = max(execution.advance, 1)
        start = execution.loop_start + -(-behind // advance) * cycle
        period, longest = self.plan.period, int(self.tracks.periods.max())
        if period > max(longest, _LONGEST_LAP):
            return start, -(-longest // advance) * cycle, False
        return start, period // int(np.gcd(period, advance)) * cycle, True

    @property
    def duration(self) -> float:
        if self.recording:
            return max(float(self.recording.steps[-1]), 0.0)
        return max(sum(self.lasso[:2]), self.key_moment) if self.plan else 0

    @property
    def key_moment(self) -> float:
        """When things go wrong, if that is known; else the start."""
        if self.recording:
            changes = (change for clause in self.recording.states.values() for change in clause)
            return min((step for step, state, _ in changes if state == "violated"), default=0)
        return (self.refutation.tick if self.refutation else None) or 0

    @cached_property
    def headings(self) -> Floats:
        """Which way the robot faces as it leaves each slot."""
        tracks = self.tracks
        step = tracks.points[tracks.next_slots] - tracks.points
        angles = np.arctan2(step[:, 1], step[:, 0])
        moving = (step[:, 0] != 0) | (step[:, 1] != 0)
        first = tracks.first_slots
        angles[first] = np.where(moving[first], angles[first], self._yaws)
        moving[first] = True
        return np.asarray(angles[np.maximum.accumulate(np.arange(len(angles)) * moving)])

    @cached_property
    def _yaws(self) -> Floats:
        return np.array([robot.yaw for robot in self.mission.robots])

    def poses(self, step: float) -> Floats:
        """Return each robot's x, y and yaw."""
        if self.recording:
            return np.asarray(self.recording.poses[self.recording.sample(step)])
        tick, part = int(step), step % 1
        before, here, there = (self._slots(max(0, tick + k)) for k in (-1, 0, 1))
        points = self.tracks.points[:, :2]
        turn = (self.headings[here] - self.headings[before] + np.pi) % (2 * np.pi) - np.pi
        yaws = self.headings[here] - turn * max(0.0, 1 - part / _TURN)
        return np.column_stack([points[here] + part * (points[there] - points[here]), yaws])

    @property
    def shows_contacts(self) -> bool:
        """Whether overlapping discs mean a collision, and are few enough to look for."""
        robots = self.mission.robots
        return self.mission.collisions and len(robots[0].start) == 2 and len(robots) <= _MOST_PAIRED

    def touching(self, poses: Floats) -> list[int]:
        """Return the robots whose discs overlap another's."""
        if not self.shows_contacts:
            return []
        radii = np.array([robot.radius for robot in self.mission.robots])
        gaps = np.linalg.norm(poses[:, None, :2] - poses[:, :2], axis=2) - radii - radii[:, None]
        return list(np.flatnonzero((gaps <= 0).sum(axis=1) > 1).tolist())

    def counts(self, step: float) -> list[int]:
        """Return each gauge's reading."""
        if self.recording:
            return list(self.recording.counts[:, self.recording.sample(step)].tolist())
        slots = self._slots(int(step + 0.5))
        return [
            int(self.tracks.truth(Atom(gauge.region))[slots[list(gauge.robots)]].sum())
            for gauge in self.gauges
        ]

    def states(self, step: float) -> dict[str, str]:
        """Return the judge's word on each clause of a run, or the verifier's on a plan."""
        if self.recording:
            return {
                name: next((s for t, s, _ in reversed(changes) if t <= step), "pending")
                for name, changes in self.recording.states.items()
            }
        findings = self.report.findings if self.report else ()
        return {f.subject: f.verdict.value for f in findings if f.is_clause}

    def _slots(self, tick: int) -> Ints:
        counters = np.array(self.execution.at(tick))
        return self.tracks.slots(np.arange(len(counters)), counters)
