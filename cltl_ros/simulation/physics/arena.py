"""The Robotarium's own simulator, which checks its arena, its collisions and its motors."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations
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
TIME_STEP = 0.033
START_SPACING = 0.3
"""Metres. The testbed drives robots to their starts behind barriers that keep 0.25 m."""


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


def start_warnings(mission: Mission) -> list[str]:
    """Return why the testbed may fail to bring the robots to their starts."""
    for one, other in combinations(mission.robots, 2):
        if (apart := math.dist(one.start, other.start)) < START_SPACING - 1e-9:
            return [
                f"{one.name} and {other.name} start {apart:.2f} m apart; the testbed and version 2 "
                f"of its simulator need about {START_SPACING} m to bring robots to their starts"
            ]
    return []


class Arena:
    """The simulator has a fixed tick, so a step of another length is rounded to whole ticks."""

    period = TIME_STEP

    def __init__(self, mission: Mission, library: ModuleType) -> None:
        require_arena(mission)
        is_version_2 = hasattr(library.Robotarium, "debug")  # the one on PyPI is older
        self._arena = library.Robotarium(
            number_of_robots=len(mission.robots),
            show_figure=False,
            sim_in_real_time=False,
            initial_conditions=np.array([start_pose(r) for r in mission.robots], dtype=float).T,
            **({"skip_initialization": True} if is_version_2 else {}),
        )
        if not is_version_2:
            self._arena._validate().clear()  # all its instances in a process share one tally
        self._poses = self._arena.get_poses()
        self._owed = 0.0

    def step(self, commands: Sequence[Command], dt: float) -> list[Pose]:
        self._owed += dt
        for _ in range(round(self._owed / TIME_STEP)):
            self._arena.set_velocities(np.arange(len(commands)), np.array(commands, dtype=float).T)
            self._arena.step()
            self._poses = self._arena.get_poses()
            self._owed -= TIME_STEP
        return [Pose(*column) for column in self._poses.T.tolist()]

    def problems(self) -> list[str]:
        return [
            f"the Robotarium counted {count} {kind} errors"
            for kind, count in self._arena._errors.items()  # it offers them only in print
            if isinstance(count, int)
        ]
