"""One robot's executor: poses and the time go in, velocity commands come out.

Its progress ``s`` obeys ``t/D - tau <= s <= t/D``, so robots that share a timetable stay within
tau steps of each other without talking. Whenever that is in doubt the command is zero.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from cltl_ros.execution.approach import Approach
from cltl_ros.execution.checks import assignment_flaw, timetable_flaw
from cltl_ros.execution.drive import Limits, Momentum
from cltl_ros.execution.model import (
    HALT,
    OVER,
    UNDER_WAY,
    Assignment,
    Command,
    Fault,
    Pose,
    Settings,
    State,
    Status,
    Timetable,
)
from cltl_ros.execution.tracker import Tracker

LONGEST_TICK = 0.25
"""Seconds. After a longer gap the velocity still changes only as much as in this time."""


@dataclass(slots=True)
class Job:
    """An assignment that was accepted, and the controllers that drive it."""

    assignment: Assignment
    approach: Approach
    tracker: Tracker
    lag_budget: float
    last_step: float
    scheduled: float = 0.0
    """The timetable's step as last read. It never goes back, whatever timetable comes."""


class Executor:
    """The safety state machine around the tracking controller. No method raises or blocks."""

    def __init__(self, settings: Settings | None = None) -> None:
        self.settings = settings or Settings()
        self.state = State.IDLE
        self.assignment: Assignment | None = None
        self.timetable: Timetable | None = None
        self._job: Job | None = None
        self._fault: Fault | None = None
        self._detail = "no plan yet"
        self._pose: Pose | None = None
        self._stamp = 0.0
        self._momentum = Momentum()
        self._now: float | None = None
        self._steady: float | None = None

    @property
    def status(self) -> Status:
        job = self._job
        lag = job.scheduled - job.tracker.progress if job else 0.0
        return Status(self.state, self._fault, self._detail, self.progress, max(0.0, lag))

    @property
    def progress(self) -> float:
        """Steps along the waypoints, by the last good pose."""
        return self._job.tracker.progress if self._job else 0.0

    @property
    def step(self) -> int:
        """The last waypoint reached, from which a restart can go on."""
        return self._job.tracker.step if self._job else 0

    def assign(self, assignment: Assignment, step: int = 0) -> None:
        """Drop any present plan and fault for this plan, unless it is the same one again."""
        if self.assignment and self.assignment.plan_id == assignment.plan_id:
            return
        self.assignment, self.timetable, self._job, self._fault = assignment, None, None, None
        self.state, self._detail = State.PREPARING, "no pose yet"
        try:
            if flaw := assignment_flaw(assignment, self.settings):
                self.fail(Fault.MALFORMED_PLAN, flaw)
            else:
                self._job = self._prepare(assignment, step)
        except (ArithmeticError, TypeError, ValueError) as error:
            self.fail(Fault.MALFORMED_PLAN, f"the plan cannot be read: {error}")

    def follow(self, timetable: Timetable) -> None:
        """Start, pause or resume the present plan."""
        if self._job is None or self.state in OVER:
            return
        if flaw := timetable_flaw(timetable):
            self.fail(Fault.MALFORMED_PLAN, flaw)
            return
        self.timetable = timetable
        if self.state not in UNDER_WAY:
            self.state, self._detail = State.RUNNING, ""

    def observe(self, pose: Pose, stamp: float) -> None:
        """Take a pose, and the time on the clock of `tick` at which it was measured."""
        self._pose, self._stamp = pose, stamp

    def stop(self, reason: str) -> None:
        """Give up the present plan for good, though nothing is wrong with the robot."""
        if self.state not in OVER:
            self.state, self._detail = State.STOPPED, reason

    def fail(self, fault: Fault, detail: str) -> None:
        """Stop until there is a new plan. The first fault is the one that is reported."""
        if self.state is not State.FAULT:
            self.state, self._fault, self._detail = State.FAULT, fault, detail

    def tick(self, now: float, steady: float | None = None) -> Command:
        """Return the command to send. `steady` is a clock that is never set, if there is one."""
        try:
            command = self._decide(now, steady)
        except Exception as error:
            self.fail(Fault.ERROR, f"{type(error).__name__}: {error}")
            command = HALT
        self._momentum.send(now, command)
        self._now, self._steady = now, steady
        return command

    def _prepare(self, assignment: Assignment, step: int) -> Job:
        limits = Limits.of(assignment, self.settings)
        return Job(
            assignment,
            Approach(assignment, limits, self.settings.start_tolerance),
            Tracker(assignment.trajectory, limits, assignment.corridor, step),
            assignment.lag_budget,
            math.inf if assignment.last_step is None else assignment.last_step,
            scheduled=step,
        )

    def _decide(self, now: float, steady: float | None) -> Command:
        job = self._job
        if job is None or self.state in OVER:
            return HALT
        elapsed = 0.0 if self._now is None else now - self._now
        dt = min(max(0.0, elapsed), LONGEST_TICK)
        if self.timetable is None:
            return self._get_ready(job, now, dt)
        if self._clock_jumped(job, elapsed, steady):
            self.fail(Fault.CLOCK_JUMP, f"its clock jumped ({elapsed:+.2f} s in one tick)")
            return HALT
        return self._drive(job, self.timetable, now, dt)

    def _clock_jumped(self, job: Job, elapsed: float, steady: float | None) -> bool:
        if steady is None or self._steady is None:
            return not 0 <= elapsed <= self.settings.max_tick_gap
        # The two clocks are never read at quite the same moment.
        return not abs(elapsed - (steady - self._steady)) <= max(job.assignment.clock_error, 0.05)

    def _usable_pose(self, now: float) -> Pose | None:
        """Return the pose if it can be trusted, and otherwise say why not in the status."""
        pose, age = self._pose, now - self._stamp
        if pose is None:
            self._detail = "no pose yet"
        elif not math.isfinite(pose.x + pose.y + pose.yaw):
            self._detail = "its pose is not a number"
        elif not abs(age) <= self.settings.pose_timeout:
            when = "old" if age > 0 else "in the future"
            self._detail = f"its pose is stale: the stamp is {abs(age):.1f} s {when}"
        else:
            self._momentum.reckon(self._stamp, now)
            return pose
        return None

    def _get_ready(self, job: Job, now: float, dt: float) -> Command:
        self.state = State.PREPARING
        pose = self._usable_pose(now)
        if pose is None:
            return HALT
        command = job.approach.steer(pose, self._momentum, dt)
        self._detail = job.approach.obstacle
        if not self._detail:
            self.state = State.READY
        return command

    def _drive(self, job: Job, timetable: Timetable, now: float, dt: float) -> Command:
        assignment, tracker = job.assignment, job.tracker
        safe_time = now - assignment.clock_error  # even a fast clock must not make it early
        step = timetable.step_at(safe_time, assignment.step_duration)
        scheduled = job.scheduled = max(job.scheduled, step)
        frontier = assignment.frontier(scheduled)
        pose = self._usable_pose(now)
        if pose is None:
            return self._wait_for_pose(job, frontier)
        tracker.locate(pose, frontier)
        if tracker.deviation > assignment.corridor:
            self.fail(
                Fault.OFF_CORRIDOR,
                f"it is {tracker.deviation:.3f} m off its path at step {tracker.step}; "
                f"the safe corridor is {assignment.corridor:.3f} m",
            )
            return HALT
        arrived = tracker.step >= job.last_step
        if not arrived and scheduled - tracker.progress > job.lag_budget:
            return self._give_up(job)
        held = scheduled >= timetable.hold_step or (
            timetable.first_step > 0 and safe_time < timetable.start_time
        )
        self.state, self._detail = State.PAUSED if held else State.RUNNING, ""
        if arrived:
            return self._finish(job, dt)
        soon = max(scheduled, timetable.step_at(safe_time + dt, assignment.step_duration))
        pace = (assignment.frontier(soon) - frontier) / dt if dt else 0.0
        hold = assignment.frontier(max(timetable.hold_step, scheduled))
        return tracker.steer(pose, self._momentum, dt, frontier, pace, hold)

    def _wait_for_pose(self, job: Job, frontier: float) -> Command:
        self.state = State.BLIND
        # Until a first pose comes, as after a restart, nothing is known of its progress.
        if self._pose is not None and frontier - job.tracker.progress > job.lag_budget:
            return self._give_up(job, f" because {self._detail}")
        return HALT

    def _give_up(self, job: Job, cause: str = "") -> Command:
        lag = job.scheduled - job.tracker.progress
        self.fail(
            Fault.LATE,
            f"it fell {lag:.2f} steps behind{cause}; tau {job.assignment.tau} less clock error "
            f"allows {job.lag_budget:.2f}, so the guarantee is lost",
        )
        return HALT

    def _finish(self, job: Job, dt: float) -> Command:
        job.scheduled = job.last_step
        limits = Limits.of(job.assignment, self.settings)
        command = limits.reachable(self._momentum.last, 0.0, 0.0, dt)
        if command == HALT:
            self.state = State.FINISHED
        return command
