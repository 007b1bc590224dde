"""A whole run in one process: executors, a simulated fleet, the judge and perhaps a supervisor."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from cltl_ros.execution.executor import Executor
from cltl_ros.execution.model import OVER, Pose, State, Timetable
from cltl_ros.execution.supervisor import Supervisor
from cltl_ros.mission.model import Mission
from cltl_ros.plans.model import Plan
from cltl_ros.plans.timing import last_step
from cltl_ros.simulation.dispatch import assignments
from cltl_ros.simulation.disturbances import Disturbances
from cltl_ros.simulation.fleet import SimulatedFleet
from cltl_ros.verification.runs.judge import Judge
from cltl_ros.verification.runs.report import RunReport

SAMPLES_PER_STEP = 12
PATIENCE = 20
"""Steps for which the schedule may stand still before the run is given up."""

Recorder = Callable[[float, Sequence[Pose]], None]
"""Takes the seconds since the start and the true poses."""


class Simulation:
    """Executors see only their own disturbed poses and clocks; the judge sees the truth."""

    def __init__(
        self,
        mission: Mission,
        plan: Plan,
        laps: int = 1,
        fleet: SimulatedFleet | None = None,
        delays: str = "within",
        seed: int = 0,
        supervise: bool = False,
    ) -> None:
        """`plan` is from `api.plan` or `api.adopt`. Raises `InputError` if it cannot be driven."""
        self._assignments = assignments(mission, plan, laps)
        self.steps = last_step(plan, laps)
        self.step_duration = self._assignments[0].step_duration
        self.fleet = fleet or SimulatedFleet(mission)
        self.judge = Judge(mission, plan, laps)
        self.executors = [Executor() for _ in mission.robots]
        self.halts = 0
        """How often the supervisor has halted the fleet."""
        self._names = [robot.name for robot in mission.robots]
        self._supervise = supervise
        self._disturbances = Disturbances.of(self._assignments[0], delays, seed, delays != "none")
        self._offsets = [self._disturbances.clock_offset_of(name) for name in self._names]
        # Samples fall on fixed fractions of a step, which at tau 0 miss the moment of crossing.
        between_samples = self.step_duration / SAMPLES_PER_STEP
        self._ticks = max(1, round(between_samples / self.fleet.period))
        self._dt = between_samples / self._ticks

    def run(self, record: Recorder | None = None) -> RunReport:
        """Bring the robots to the start, drive the laps and return the verdict."""
        if not self._get_ready():
            return self._report("not ready")
        self.fleet.disturb(self._disturbances)
        self._drive(record)
        return self._report("stopped")

    def _get_ready(self) -> bool:
        for executor, assignment in zip(self.executors, self._assignments, strict=True):
            executor.assign(assignment)
        for _ in range(PATIENCE * SAMPLES_PER_STEP):
            self._advance()
            states = {executor.state for executor in self.executors}
            if states == {State.READY} or State.FAULT in states:
                break
        self._advance()
        return states == {State.READY}

    def _drive(self, record: Recorder | None) -> None:
        start = self.fleet.time
        supervisor = Supervisor(self._assignments, start, watch=self._supervise)
        sent: Timetable | None = None
        reached, deadline = -1.0, math.inf
        while True:
            now, timetable = self.fleet.time, supervisor.timetable
            step = timetable.step_at(now, self.step_duration)
            self.judge.observe(now - start, self.fleet.poses, step)
            if record:
                record(now - start, self.fleet.poses)
            if reached < min(step, self.steps):
                reached, deadline = (
                    step,
                    now + (PATIENCE + self._assignments[0].tau) * self.step_duration,
                )
            if now > deadline or all(executor.state in OVER for executor in self.executors):
                return
            if timetable != sent:
                sent = timetable
                for executor in self.executors:
                    executor.follow(timetable)
            self._advance()
            if self._supervise:
                was_halted = supervisor.halted
                supervisor.update(self.fleet.time, [e.progress for e in self.executors])
                self.halts += supervisor.halted and not was_halted

    def _advance(self) -> None:
        """Run until the next sample."""
        fleet = self.fleet
        for _ in range(self._ticks):
            now, commands = fleet.time, []
            robots = zip(self.executors, self._offsets, fleet.measure(), strict=True)
            for executor, offset, (pose, stamp) in robots:
                executor.observe(pose, stamp + offset)
                commands.append(executor.tick(now + offset))
            fleet.advance(commands, self._dt)

    def _report(self, verb: str) -> RunReport:
        statuses = zip(self._names, (executor.status for executor in self.executors), strict=True)
        faults = [f"{name} {verb}: {status.detail}" for name, status in statuses if status.detail]
        return self.judge.report(final=True).with_problems([*self.fleet.problems(), *faults])
