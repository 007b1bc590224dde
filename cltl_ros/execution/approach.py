"""Getting from where a robot was put down onto its first waypoint."""

from __future__ import annotations

import math

from cltl_ros.execution.drive import Limits, Momentum
from cltl_ros.execution.model import HALT, Assignment, Command, Pose
from cltl_ros.execution.tracker import Tracker
from cltl_ros.plans.model import Trajectory


class Approach:
    """Drives straight onto the first waypoint, then turns to face the first move."""

    def __init__(self, assignment: Assignment, limits: Limits, tolerance: float) -> None:
        self.obstacle = "no pose yet"
        """Why the robot is not ready; empty once it is."""
        self._target = assignment.trajectory.waypoints[0]
        self._limits = limits
        self._corridor = assignment.corridor
        self._tolerance = max(tolerance, assignment.start_reach, assignment.corridor)
        self._drive: Tracker | None = None
        self._turn = Tracker(assignment.trajectory, limits, assignment.corridor)
        self._on_target = False

    def steer(self, pose: Pose, momentum: Momentum, dt: float) -> Command:
        """Return the next command, and update `obstacle`."""
        distance = math.dist(pose[:2], self._target)
        if distance > self._tolerance:
            self._drive, self._on_target = None, False
            x, y = self._target
            self.obstacle = (
                f"at ({pose.x:.2f}, {pose.y:.2f}), {distance:.2f} m from its first waypoint "
                f"({x:g}, {y:g}); it may be {self._tolerance:g} m away at most"
            )
            return HALT
        if self._drive is None:
            # Two thresholds, so that noise does not set a waiting robot off again.
            self._on_target = distance < self._corridor * (0.75 if self._on_target else 0.35)
        if self._on_target:
            on_target = Pose(self._target[0], self._target[1], pose.yaw)
            command = self._turn.steer(on_target, momentum, dt, frontier=0.0, pace=0.0, hold=0.0)
            self.obstacle = "" if self._turn.aligned else "turning to face its first move"
            return command
        self.obstacle = "driving onto its first waypoint"
        return self._drive_on(pose, momentum, dt)

    def _drive_on(self, pose: Pose, momentum: Momentum, dt: float) -> Command:
        if self._drive is None:
            path = Trajectory("approach", ((pose.x, pose.y), self._target), loop_start=1)
            self._drive = Tracker(path, self._limits, self._corridor)
        self._drive.locate(pose, frontier=1.0)
        command = self._drive.steer(pose, momentum, dt, frontier=1.0, pace=0.0, hold=1.0)
        if self._drive.step == 1 and command == HALT:
            self._drive = None
        return command
