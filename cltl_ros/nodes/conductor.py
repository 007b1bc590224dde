"""Starting a fleet all or none, and then pausing, supervising and stopping it. Needs no ROS.

The start has three parts. Every robot reports that it is ready; all are told one start time,
`delay` seconds ahead; and each confirms. If one has not confirmed when half of the delay is
gone, the start is called off while there is still time to tell the others.
"""

from __future__ import annotations

import secrets
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum

from cltl_ros.errors import InputError
from cltl_ros.execution.model import Assignment, State, Timetable
from cltl_ros.execution.supervisor import Supervisor
from cltl_ros.nodes.roster import Roster, by_cause

LONGEST_DELAY = 30.0


class Phase(Enum):
    PLANNING = "planning"
    WAITING = "waiting"
    READY = "ready"
    STARTING = "starting"
    RUNNING = "running"
    PAUSED = "paused"
    FINISHED = "finished"
    STOPPED = "stopped"
    FAILED = "failed"


BEFORE_START = (Phase.WAITING, Phase.READY)
DRIVING = (Phase.RUNNING, Phase.PAUSED)


class Conductor:
    """Leads the fleet through one plan. Orders that do not fit the phase raise `InputError`."""

    def __init__(
        self,
        assignments: Sequence[Assignment],
        roster: Roster,
        *,
        delay: float,
        clock_error: float,
        auto_start: bool = True,
        supervise: bool = False,
    ) -> None:
        self.assignments = tuple(assignments)
        self.names = [assignment.trajectory.name for assignment in assignments]
        self.causes: dict[str, str] = {}
        """Before the start: who is being waited for, and why."""
        self.detail = ""
        self.called_off = ""
        """Why the last start was called off."""
        self.phase = Phase.WAITING
        self._supervisor: Supervisor | None = None
        self._roster = roster
        self._delay, self._clock_error = delay, clock_error
        self._auto_start, self._supervise = auto_start, supervise
        self._begin_attempt()

    @property
    def plan_id(self) -> str:
        return self.assignments[0].plan_id

    @property
    def timetable(self) -> Timetable | None:
        return self._supervisor.timetable if self._supervisor else None

    @property
    def refused(self) -> bool:
        """Whether a robot has given this plan up, so that waiting for it is in vain."""
        reports = (self._roster.on_plan(name, self.plan_id) for name in self.names)
        return any(report and report.over for report in reports)

    def update(self, now: float, others: dict[str, str] | None = None) -> None:
        """Go on as far as the telemetry allows. `others` are further causes to wait."""
        if self.phase in BEFORE_START:
            self._call_roll(others or {})
            if self.phase is Phase.READY and self._auto_start:
                self.start(now)
        elif self.phase is Phase.STARTING:
            self._confirm(now)
        elif self.phase in DRIVING:
            self._follow(now)

    def start(self, now: float) -> None:
        if self.phase is not Phase.READY:
            raise self._refusal("start")
        self._supervisor = Supervisor(self.assignments, now + self._delay, self._supervise)
        self.phase, self.detail = Phase.STARTING, f"all robots start in {self._delay:g} s"

    def pause(self, now: float) -> None:
        if self.phase not in DRIVING or not self._supervisor:
            raise self._refusal("pause")
        self._require_link("pause")
        self._supervisor.pause(now)
        self._follow(now)

    def resume(self, now: float) -> None:
        if self.phase is not Phase.PAUSED or not self._supervisor or not self._supervisor.paused:
            raise self._refusal("resume")
        self._require_link("resume")
        self._supervisor.resume(now)
        self._follow(now)

    def stop(self, reason: str) -> None:
        self.phase, self.detail, self.causes = Phase.STOPPED, reason, {}

    def _refusal(self, order: str) -> InputError:
        return InputError(f"cannot {order}: the fleet is {self.phase.value} ({self.detail})")

    def _require_link(self, order: str) -> None:
        """A robot that missed the order would keep the old timetable, and break tau."""
        absent = [(name, cause) for name in self.names if (cause := self._roster.absence(name))]
        if absent and not self._supervise:
            raise InputError(f"cannot {order} safely: {by_cause(absent)}")

    def _begin_attempt(self) -> None:
        """A new id voids any start time that a robot has been given."""
        plan_id = secrets.token_hex(8)
        self.assignments = tuple(replace(a, plan_id=plan_id) for a in self.assignments)
        self._supervisor, self.phase = None, Phase.WAITING

    def _call_roll(self, others: dict[str, str]) -> None:
        causes = {n: self._roster.objection(n, self.plan_id, self._clock_error) for n in self.names}
        self.causes = {name: cause for name, cause in causes.items() if cause} | others
        self.phase = Phase.WAITING if self.causes else Phase.READY
        self.detail = by_cause(self.causes.items()) or "all robots are ready"

    def _confirm(self, now: float) -> None:
        reports = {name: self._roster.on_plan(name, self.plan_id) for name in self.names}
        missing = [name for name, r in reports.items() if not (r and r.started and r.under_way)]
        if not missing:
            self._follow(now)
        elif self.timetable and now > self.timetable.start_time - self._delay / 2:
            self.called_off = f"{', '.join(missing)} did not confirm the start time"
            self.detail = self.called_off
            self._delay = max(self._delay, min(2 * self._delay, LONGEST_DELAY))
            self._begin_attempt()

    def _follow(self, now: float) -> None:
        supervisor = self._supervisor
        assert supervisor is not None
        reports = [self._roster.on_plan(name, self.plan_id) for name in self.names]
        if self._supervise:
            supervisor.update(now, [report.progress if report else 0.0 for report in reports])
        lost = by_cause(
            (name, report.detail)
            for name, report in zip(self.names, reports, strict=True)
            if report and report.over and report.state != State.FINISHED.value
        )
        if all(report and report.over for report in reports):
            self.phase = Phase.STOPPED if lost else Phase.FINISHED
            self.detail = lost or "all robots have driven their laps"
        elif supervisor.paused:
            self.phase, self.detail = Phase.PAUSED, lost or "paused by the operator"
        elif supervisor.halted:
            slowest = self.names[supervisor.slowest]
            self.phase, self.detail = Phase.PAUSED, lost or f"the supervisor waits for {slowest}"
        else:
            self.phase, self.detail = Phase.RUNNING, lost or "all robots are under way"
