"""Writes a first mission, which plans as it stands and explains its own keys."""

from __future__ import annotations

import json
import math
import os
from pathlib import Path

import numpy as np

from cltl_ros.errors import InputError, Problem
from cltl_ros.mission.document import read_document
from cltl_ros.mission.model import Robot
from cltl_ros.mission.reach import steps_from
from cltl_ros.mission.sections.workspace import read_workspace
from cltl_ros.mission.values import Source
from cltl_ros.mission.workspace import DiscreteWorkspace

_GRID = """\
  grid:                 # rows from the top; "#" is blocked
    - "....#...."
    - "....#...."
    - "........."
    - "........."
    - "....#...."
    - "....#...."
  cell_size: 0.5        # the lower-left corner is at (0, 0)"""

_MISSION = """\
# yaml-language-server: $schema={schema}
# Metres, radians and seconds, with x to the right and y up.
#   cltl check FILE                reads this back in English
#   cltl plan FILE -o plan.json    finds and proves a plan
#   cltl view FILE -o plan.html    shows it
format: 1

workspace:
{workspace}

regions:                # a cell belongs to a region if its centre does
  home: {{box: {home}}}  # xmin, ymin, xmax, ymax
  work: {{box: {work}}}

robot:                  # for every robot; these are a TurtleBot3 Burger's
  radius: {robot.radius}
  max_speed: {robot.max_speed}
  max_turn_rate: {robot.max_turn_rate}

robots:                 # start is [x, y] or [x, y, yaw]; add groups: [name] to count some apart
{robots}

# [a, 2] says "at least 2 robots are in a", and N is the number of robots.
# G is always, F eventually, U until, ! not, & and, | or, -> implies.
spec:
  staffed: "G F [work, 1]"      # again and again, a robot is at work
  cleared: "G F ![work, 1]"     # again and again, none is
  rested: "[G F home, N]"       # every robot keeps coming home, each in its own time

tau: 1                  # the plan stays correct while robots drift this many steps apart
# horizon: 40           # the fleet must repeat by this step; left out, the planner finds one
"""
_ROBOTS = 3
_NAV2_CELL = 0.35
"""The finest round size at which two default robots clear each other with room to spare."""
_TRIP = 15
"""Steps from home to work, where the map allows."""


def starter_mission(target: Path, map_path: Path | None, schema: Path) -> str:
    """Return the text of a mission to be saved at `target`. Raises `InputError` for a bad map."""
    workspace = _GRID if map_path is None else _map_keys(target, map_path)
    floor = _read_floor(workspace, target, str(map_path))
    home, work, starts = _layout(floor, str(map_path))
    robots = [
        f"  - {{name: r{n}, start: {_numbers(floor.points[place].tolist())}}}"
        for n, place in enumerate(starts)
    ]
    return _MISSION.format(
        schema=schema.resolve().as_uri(),
        workspace=workspace,
        home=_box(floor, home),
        work=_box(floor, work),
        robot=Robot,
        robots="\n".join(robots),
    )


def _read_floor(workspace: str, target: Path, map_name: str) -> DiscreteWorkspace:
    keys = read_document(f"workspace:\n{workspace}", Source(target)).fields(["workspace"])
    try:
        floor = read_workspace(keys, Robot.radius)
    except InputError as error:  # the mission does not exist yet, so its lines mean nothing
        blamed = (
            Problem(p.cause, map_name) if p.file == str(target) else p for p in error.problems
        )
        raise InputError(*blamed) from None
    assert isinstance(floor, DiscreteWorkspace)
    return floor


def _map_keys(target: Path, map_path: Path) -> str:
    relative = os.path.relpath(map_path.parent.resolve() / map_path.name, target.parent.resolve())
    size = 1.0 if map_path.suffix.lower() == ".map" else _NAV2_CELL
    return (
        f"  map: {json.dumps(relative, ensure_ascii=False)}  # relative to this file\n"
        f"  cell_size: {size:<10} # must exceed 2.83 robot radii"
    )


def _layout(floor: DiscreteWorkspace, file: str) -> tuple[int, int, list[int]]:
    """Choose two open spots a short trip apart in the largest free area, and the starts."""
    area = _largest_area(floor)
    exits = [len(targets) for targets in floor.moves]
    openness = np.array([sum(exits[q] for q in targets) for targets in floor.moves])
    home = max(area, key=lambda place: openness[place])
    steps = steps_from(floor.moves, [home])
    apart = np.abs(floor.points - floor.points[home]).max(axis=1) > 2 * _half_side(floor)
    candidates = np.flatnonzero((steps > 0) & apart)
    if not candidates.size:
        raise InputError(Problem("its free space is too small for two regions", file))
    work = candidates[np.argmax(openness[candidates] - np.abs(steps[candidates] - _TRIP))]
    robots = _ROBOTS if exits[home] > 3 else 1  # robots cannot pass in a corridor
    return home, int(work), sorted(area, key=lambda place: steps[place])[:robots]


def _largest_area(floor: DiscreteWorkspace) -> list[int]:
    seen = [False] * len(floor.moves)
    largest: list[int] = []
    for first in range(len(seen)):
        area = [] if seen[first] else [first]
        seen[first] = True
        for place in area:
            for after in floor.moves[place]:
                if not seen[after]:
                    seen[after] = True
                    area.append(after)
        largest = max(largest, area, key=len)
    return largest


def _half_side(floor: DiscreteWorkspace) -> float:
    return 1.5 * floor.grid.cell_size if floor.grid else math.inf


def _box(floor: DiscreteWorkspace, place: int) -> str:
    centre, half = floor.points[place], _half_side(floor)
    return _numbers([*(centre - half).tolist(), *(centre + half).tolist()])


def _numbers(values: list[float]) -> str:
    return str([round(value, 3) + 0.0 for value in values])
