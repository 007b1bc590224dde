"""A differential-drive robot as an SDF model."""

from __future__ import annotations

from xml.etree.ElementTree import Element

from cltl_ros.mission.model import Robot
from cltl_ros.simulation.chassis import FRICTION, Chassis
from cltl_ros.simulation.gazebo.bridge import command_topic, pose_topic
from cltl_ros.simulation.gazebo.parts import Colour, add_plugin, add_solid, add_visual
from cltl_ros.simulation.markup import child, fill

POSE_RATE = 30
DARK = (0.1, 0.1, 0.1)
LEVEL = (0, 0, 0)


def add_robot(world: Element, robot: Robot, colour: Colour) -> None:
    chassis = Chassis.of(robot.radius)
    name = f"robot-{robot.name}"  # SDF reserves some names that a robot may have, such as "world"
    model = fill(child(world, "model", name=name), pose=(*robot.start, 0, 0, 0, robot.yaw))
    _add_base(model, chassis, colour)
    for side, place in chassis.wheels.items():
        _add_wheel(model, chassis, side, place)
    add_plugin(
        model,
        "DiffDrive",
        left_joint="left_wheel_joint",
        right_joint="right_wheel_joint",
        wheel_separation=chassis.wheel_separation,
        wheel_radius=chassis.wheel_radius,
        topic=command_topic(robot.name),
        odom_topic=f"/model/{robot.name}/wheel_odometry",
        min_linear_velocity=-robot.max_speed,
        max_linear_velocity=robot.max_speed,
        min_angular_velocity=-robot.max_turn_rate,
        max_angular_velocity=robot.max_turn_rate,
    )
    add_plugin(
        model,
        "OdometryPublisher",
        odom_frame="map",
        robot_base_frame=f"{robot.name}/base_link",
        odom_topic=pose_topic(robot.name),
        odom_publish_frequency=POSE_RATE,
    )


def _add_base(model: Element, chassis: Chassis, colour: Colour) -> None:
    link = child(model, "link", name="base_link")
    centre = (0, 0, chassis.centre_height, *LEVEL)
    fill(_add_inertial(link, chassis.mass, chassis.inertia), pose=centre)
    add_solid(
        link, "body", centre, colour, "cylinder", radius=chassis.radius, length=chassis.height
    )
    nose = (0.7 * chassis.radius, 0, chassis.centre_height + chassis.height / 2, *LEVEL)
    add_visual(link, "nose", nose, DARK, "sphere", radius=0.15 * chassis.radius)
    for name, place in chassis.casters.items():
        caster = add_solid(
            link, name, (*place, *LEVEL), DARK, "sphere", radius=chassis.caster_radius
        )
        fill(child(caster, "surface/friction/ode"), mu=0, mu2=0)


def _add_wheel(model: Element, chassis: Chassis, side: str, place: tuple[float, ...]) -> None:
    name = f"{side}_wheel"
    link = fill(child(model, "link", name=name), pose=(*place, *LEVEL))
    _add_inertial(link, chassis.wheel_mass, (chassis.wheel_inertia,) * 3)
    tyre = add_solid(link, "tyre", (0, 0, 0, *LEVEL), DARK, "sphere", radius=chassis.wheel_radius)
    fill(child(tyre, "surface/friction/ode"), mu=FRICTION, mu2=FRICTION)
    joint = child(model, "joint", name=f"{name}_joint", type="revolute")
    child(joint, "parent", "base_link")
    child(joint, "child", name)
    child(joint, "axis/xyz", (0, 1, 0))


def _add_inertial(link: Element, mass: float, inertia: tuple[float, float, float]) -> Element:
    inertial = fill(child(link, "inertial"), mass=mass)
    ixx, iyy, izz = inertia
    fill(child(inertial, "inertia"), ixx=ixx, ixy=0, ixz=0, iyy=iyy, iyz=0, izz=izz)
    return inertial
