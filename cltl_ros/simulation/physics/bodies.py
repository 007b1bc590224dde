"""What a simulator has to offer, and choosing one."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Protocol

from cltl_ros.errors import InputError
from cltl_ros.execution.model import Command, Pose

if TYPE_CHECKING:
    from cltl_ros.mission.model import Mission

PHYSICS = ("kinematic", "mujoco", "robotarium")


class Bodies(Protocol):
    """Robots in the mission's order, at their starts until they are moved."""

    period: float
    """The seconds between commands that suit this simulator."""

    def step(self, commands: Sequence[Command], dt: float) -> list[Pose]:
        """Obey the commands for `dt` seconds and return the true poses."""

    def problems(self) -> list[str]:
        """Return what the simulator itself holds against the run so far."""


def make_bodies(mission: Mission, physics: str) -> Bodies:
    """Raises `InputError` if the simulator is unknown, not installed or unfit for the mission."""
    if physics == "kinematic":
        from cltl_ros.simulation.physics.kinematic import Unicycles

        return Unicycles(mission.robots)
    if physics == "mujoco":
        from cltl_ros.simulation.physics.wheeled import WheeledRobots

        return WheeledRobots(mission, _extra("mujoco", "mujoco", "mujoco"))
    if physics == "robotarium":
        from cltl_ros.simulation.physics.arena import Arena

        return Arena(mission, _extra("rps.robotarium", "robotarium", "robotarium-python-simulator"))
    raise InputError(f"unknown physics {physics!r}; choose from {', '.join(PHYSICS)}")


def _extra(module: str, physics: str, package: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"physics {physics} needs a simulator that is missing ({error}); "
            f"install it with: pip install {package}"
        ) from None
