"""Wheeled robots in MuJoCo, with mass, friction, motors of limited torque, and contacts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from types import ModuleType
from xml.etree.ElementTree import Element, tostring

import numpy as np

from cltl_ros.execution.drive import clamp
from cltl_ros.execution.model import Command, Pose
from cltl_ros.mission.model import Mission, Robot
from cltl_ros.simulation.chassis import FRICTION, Chassis
from cltl_ros.simulation.markup import child
from cltl_ros.simulation.scenery import wall_height, walls

TIME_STEP = 0.005
MOTOR_RESPONSE = 0.02
"""Seconds in which a motor closes most of an error in speed."""
GRAVITY = 9.81
FLOOR, WALL, BODY = 1, 2, 4
"""Contact classes. Wheels meet only the floor, and bodies only walls and each other."""
STATE = 9
"""Positions per robot: three for its place, four for its attitude and one for each wheel."""


class WheeledRobots:
    """Each robot is a `Chassis` whose wheels are driven at the commanded rates."""

    period = 0.05

    def __init__(self, mission: Mission, mujoco: ModuleType) -> None:
        self._mujoco = mujoco
        self._robots = mission.robots
        self._chassis = [Chassis.of(robot.radius) for robot in mission.robots]
        self._model = mujoco.MjModel.from_xml_string(model_xml(mission))
        self._data = mujoco.MjData(self._model)
        self._is_body = self._model.geom_contype == BODY
        self._contacts: dict[tuple[str, ...], float] = {}

    def step(self, commands: Sequence[Command], dt: float) -> list[Pose]:
        self._data.ctrl[:] = [
            rate
            for robot, chassis, (speed, turn) in zip(
                self._robots, self._chassis, commands, strict=True
            )
            for rate in chassis.wheel_rates(
                clamp(speed, robot.max_speed), clamp(turn, robot.max_turn_rate)
            )
        ]
        if dt > 0:
            steps = math.ceil(dt / TIME_STEP - 1e-6)
            self._model.opt.timestep = dt / steps
            self._mujoco.mj_step(self._model, self._data, steps)
            self._note_contacts()
        x, y, _, qw, qx, qy, qz = self._data.qpos.reshape(-1, STATE).T[:7]
        yaw = np.arctan2(2 * (qw * qz + qx * qy), 1 - 2 * (qy * qy + qz * qz))
        return list(map(Pose, x.tolist(), y.tolist(), yaw.tolist()))

    def problems(self) -> list[str]:
        return [
            f"{' touched '.join(pair)} {time:.1f} s into the simulation"
            for pair, time in self._contacts.items()
        ]

    def _note_contacts(self) -> None:
        pairs = self._data.contact.geom
        for pair in pairs[self._is_body[pairs].any(axis=1)].tolist():
            names = sorted(self._model.geom(geom).name for geom in pair)
            key = (*filter(None, names), "a wall")[:2]
            self._contacts.setdefault(key, self._data.time)


def model_xml(mission: Mission) -> str:
    """Return the mission's floor, walls and robots as MJCF."""
    root = Element("mujoco")
    child(root, "compiler", angle="radian")
    child(root, "option", timestep=TIME_STEP, integrator="implicitfast", cone="elliptic")
    child(root, "default/geom", conaffinity=0, friction=FRICTION, solref=(2 * TIME_STEP, 1))
    world, motors = child(root, "worldbody"), child(root, "actuator")
    child(world, "geom", type="plane", size=(0, 0, 1), contype=FLOOR, condim=1)
    height = wall_height(mission)
    for x, y, length, width, yaw in walls(mission):
        size, place = (length / 2, width / 2, height / 2), (x, y, height / 2)
        child(world, "geom", type="box", size=size, pos=place, euler=(0, 0, yaw), contype=WALL)
    for robot in mission.robots:
        _add_robot(world, motors, robot, WALL | BODY if mission.collisions else WALL)
    return tostring(root, encoding="unicode")


def _add_robot(world: Element, motors: Element, robot: Robot, meets: int) -> None:
    chassis = Chassis.of(robot.radius)
    centre = (0, 0, chassis.centre_height)
    body = child(world, "body", pos=(*robot.start, 0), euler=(0, 0, robot.yaw))
    child(body, "freejoint")
    child(body, "inertial", pos=centre, mass=chassis.mass, diaginertia=chassis.inertia)
    hull = {"type": "cylinder", "name": robot.name}
    size = (chassis.radius, chassis.height / 2)
    child(body, "geom", size=size, pos=centre, contype=BODY, conaffinity=meets, **hull)
    rolls = {"contype": 0, "conaffinity": FLOOR}
    for place in chassis.casters.values():
        child(body, "geom", size=chassis.caster_radius, pos=place, condim=1, **rolls)
    load = chassis.mass / 2 * chassis.wheel_radius**2  # the inertia that one motor drives
    grip = FRICTION * GRAVITY * load / chassis.wheel_radius
    for side, place in chassis.wheels.items():
        wheel, joint = child(body, "body", pos=place), f"{robot.name}/{side}"
        # The armature stands for a geared motor's rotor.
        child(wheel, "joint", name=joint, axis=(0, 1, 0), armature=load)
        child(wheel, "geom", size=chassis.wheel_radius, mass=chassis.wheel_mass, **rolls)
        gain = 2 * load / MOTOR_RESPONSE
        child(motors, "velocity", joint=joint, kv=gain, forcerange=(-grip, grip))
