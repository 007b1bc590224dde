"""The Robotarium's own simulator, which checks its arena, its collisions and its motors."""

from __future__ import annotations

from collections.abc import Sequence
from types import ModuleType

import numpy as np

from cltl_ros.errors import InputError
from cltl_ros.execution.model import Command, Pose
from cltl_ros.mission.model import Mission
from cltl_ros.simulation.physics.kinematic import start_pose

MOST_ROBOTS = 50
HALF_SIZE = (1.6, 1.0)
TOP_SPEED = 0.2
TOP_TURN_RATE = 2 * TOP_SPEED / 0.11
ERRORS = {
    "boundary": "robots outside the arena",
    "collision": "robots too close",
    "actuator": "wheel speeds over the limit",
}


def require_arena(mission: Mission) -> None:
    """Raise `InputError` for a fleet that the Robotarium cannot hold or match."""
    problems = []
    if len(mission.robots) > MOST_ROBOTS:
        problems.append(f"the Robotarium takes {MOST_ROBOTS} robots, not {len(mission.robots)}")
    if outside := [r for r in mission.robots if (np.abs(r.start) > HALF_SIZE).any()]:
        problems.append(
            f"{outside[0].name} starts at {outside[0].start}, outside the Robotarium's arena "
            "of 3.2 m by 2 m about zero"
        )
    if any(r.max_speed > TOP_SPEED or r.max_turn_rate > TOP_TURN_RATE for r in mission.robots):
        problems.append(
            f"Robotarium robots reach {TOP_SPEED} m/s and {TOP_TURN_RATE:.1f} rad/s; "
            "lower max_speed and max_turn_rate in the mission"
        )
    if problems:
        raise InputError(*problems)


class Arena:
    """The simulator has a fixed tick, so a step of another length is rounded to whole ticks."""

    def __init__(self, mission: Mission, library: ModuleType) -> None:
        require_arena(mission)
        self._arena = library.Robotarium(
            number_of_robots=len(mission.robots),
            show_figure=False,
            sim_in_real_time=False,
            initial_conditions=np.array([start_pose(r) for r in mission.robots], dtype=float).T,
        )
        self.period: float = self._arena.time_step
        self._owed = 0.0
        # It has no public counts, and keeps one tally for all its instances in a process.
        self._arena._validate().clear()

    def step(self, commands: Sequence[Command], dt: float) -> list[Pose]:
        self._owed += dt
        for _ in range(round(self._owed / self.period)):
            self._arena.get_poses()
            self._arena.set_velocities(np.arange(len(commands)), np.array(commands, dtype=float).T)
            self._arena.step()
            self._owed -= self.period
        return [Pose(*column) for column in self._arena.poses.T.tolist()]

    def problems(self) -> list[str]:
        counts = self._arena._errors
        return [
            f"the Robotarium counted {counts[kind]} {kind} errors: {meaning}"
            for kind, meaning in ERRORS.items()
            if kind in counts
        ]
