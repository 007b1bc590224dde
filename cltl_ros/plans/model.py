"""A plan: for each robot, waypoints that end in a loop."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

Vector = tuple[float, ...]


@dataclass(frozen=True)
class Trajectory:
    """One robot's lasso: after the last waypoint it goes to ``waypoints[loop_start]``."""

    name: str
    waypoints: tuple[Vector, ...]
    """``(x, y)`` at each local counter; ``(x, y, z)`` in a three-dimensional workspace."""
    loop_start: int
    states: tuple[Vector, ...] | None = None
    """With continuous dynamics, the state at each waypoint."""
    inputs: tuple[Vector, ...] | None = None
    """With continuous dynamics, the input applied at each waypoint."""

    @property
    def period(self) -> int:
        """Steps in one lap of the loop."""
        return len(self.waypoints) - self.loop_start

    def index(self, counter: int) -> int:
        """Return the index of the waypoint at a local counter of any size."""
        if counter < len(self.waypoints):
            return counter
        return self.loop_start + (counter - self.loop_start) % self.period

    def at(self, counter: int) -> Vector:
        """Return the waypoint at a local counter of any size."""
        return self.waypoints[self.index(counter)]

    @property
    def moves(self) -> int:
        """Steps that change the position, in the prefix and one lap."""
        return sum(point != self.at(k + 1) for k, point in enumerate(self.waypoints))


@dataclass(frozen=True)
class Plan:
    """Trajectories for a fleet. Every field but `robots` is optional in the file."""

    robots: tuple[Trajectory, ...]
    tau: int | None = None
    """The asynchrony for which the planner proved it."""
    step_duration: float | None = None
    """Seconds per step."""
    mission_digest: str | None = None
    stats: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """How it was made: method, solver, seed and the like. Nothing relies on these."""

    @property
    def loop_start(self) -> int:
        """The first step at which every robot is in its loop."""
        return max(robot.loop_start for robot in self.robots)

    @property
    def period(self) -> int:
        """Steps after which all robots repeat together. Huge if their loops differ widely."""
        return math.lcm(*(robot.period for robot in self.robots))

    @property
    def moves(self) -> int:
        return sum(robot.moves for robot in self.robots)
