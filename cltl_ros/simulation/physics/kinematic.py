"""Ideal unicycles: no mass, no slip and no contact."""

from __future__ import annotations

import math
from collections.abc import Sequence

from cltl_ros.execution.drive import clamp
from cltl_ros.execution.model import Command, Pose, wrap
from cltl_ros.mission.model import Robot


def start_pose(robot: Robot) -> Pose:
    return Pose(robot.start[0], robot.start[1], robot.yaw)


def roll(pose: Pose, speed: float, turn_rate: float, dt: float) -> Pose:
    """Return the pose at the end of an arc."""
    half = turn_rate * dt / 2
    chord = speed * dt * (math.sin(half) / half if half else 1.0)
    x, y, yaw = pose
    yaw += half
    return Pose(x + chord * math.cos(yaw), y + chord * math.sin(yaw), wrap(yaw + half))


class Unicycles:
    """Each does just what it is told, up to its speed limits."""

    period = 0.1

    def __init__(self, robots: Sequence[Robot]) -> None:
        self._robots = robots
        self._poses = [start_pose(robot) for robot in robots]

    def step(self, commands: Sequence[Command], dt: float) -> list[Pose]:
        self._poses = [
            roll(pose, clamp(speed, robot.max_speed), clamp(turn, robot.max_turn_rate), dt)
            if speed or turn
            else pose
            for robot, pose, (speed, turn) in zip(self._robots, self._poses, commands, strict=True)
        ]
        return self._poses

    def problems(self) -> list[str]:
        return []
