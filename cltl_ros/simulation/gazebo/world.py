"""A mission as an SDF world for Gazebo Harmonic and Ionic."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element, indent, tostring

from cltl_ros.mission.model import Mission
from cltl_ros.simulation.gazebo.parts import add_plugin, add_solid, add_visual, hue
from cltl_ros.simulation.gazebo.robot import add_robot
from cltl_ros.simulation.markup import child, fill
from cltl_ros.simulation.scenery import ground, tiles, wall_height, walls

SYSTEMS = ("Physics", "UserCommands", "SceneBroadcaster")
PAINT = 0.001
"""Metres. Each region lies one coat above the last, so that overlaps do not flicker."""
FLOOR, WALL = (0.9, 0.9, 0.9), (0.35, 0.35, 0.4)


def world_sdf(mission: Mission) -> str:
    """Return the world: floor, walls, coloured regions and a robot at each start."""
    root = Element("sdf", version="1.9")
    world = child(root, "world", name=_plain(mission.name))  # it becomes part of topic names
    physics = child(world, "physics", name="default", type="ignored")
    fill(physics, max_step_size=0.002, real_time_factor=1)
    for system in SYSTEMS:
        add_plugin(world, system)
    sun = child(world, "light", name="the-sun", type="directional")
    fill(sun, pose=(0, 0, 10, 0, 0, 0), diffuse=(0.8, 0.8, 0.8, 1), direction=(-0.3, 0.2, -1))
    _add_site(world, mission)
    _add_regions(world, mission)
    for n, robot in enumerate(mission.robots):
        add_robot(world, robot, hue(n, 0.9))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _add_site(world: Element, mission: Mission) -> None:
    link, floor = _static_link(world, "the-site"), ground(mission)
    centre, size = (floor.x, floor.y, 0, 0, 0, 0), (floor.length, floor.width)
    add_solid(link, "floor", centre, FLOOR, "plane", normal=(0, 0, 1), size=size)
    height = wall_height(mission)
    for k, (x, y, length, width, yaw) in enumerate(walls(mission)):
        pose = (x, y, height / 2, 0, 0, yaw)
        add_solid(link, f"wall_{k}", pose, WALL, "box", size=(length, width, height))


def _add_regions(world: Element, mission: Mission) -> None:
    for n, (name, region) in enumerate(mission.regions.items()):
        link = _static_link(world, f"region-{n}-{_plain(name)}")
        for k, (x, y, length, width, yaw) in enumerate(tiles(mission, region)):
            pose = (x, y, PAINT * (0.5 + n % 10), 0, 0, yaw)
            add_visual(link, f"tile_{k}", pose, hue(n, 0.45), "box", size=(length, width, PAINT))


def _static_link(world: Element, name: str) -> Element:
    return child(fill(child(world, "model", name=name), static="true"), "link", name="link")


def _plain(name: str) -> str:
    """Return a name that SDF and Gazebo's topics both take."""
    plain = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")
    return plain if plain not in ("", "world") else "mission"
