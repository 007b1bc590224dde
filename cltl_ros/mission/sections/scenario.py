"""``robots: {scenario: ...}``: robots, and optionally their goals, from a MovingAI scenario."""

from __future__ import annotations

import numpy as np

from cltl_ros.limits import MAX_ROBOTS
from cltl_ros.mission.maps.movingai import Cell, read_scenario
from cltl_ros.mission.sections.robots import Entry, Roster
from cltl_ros.mission.sections.shapes import check_region_load
from cltl_ros.mission.values import Fields, Source, Value
from cltl_ros.mission.workspace import DiscreteWorkspace, Grid, Region, Shape, Workspace

SCENARIO_KEYS = ("scenario", "count", "groups", "goals")


def read_scenario_robots(
    keys: Fields, roster: Roster, workspace: Workspace, regions: dict[str, Region]
) -> list[Entry]:
    """Return robots ``r0``, ``r1`` and so on, and add to `regions` the goals if asked for."""
    if not isinstance(workspace, DiscreteWorkspace) or not workspace.grid or workspace.rasters:
        raise keys["scenario"].error("a scenario needs a grid or a MovingAI map")
    grid, path = workspace.grid, keys["scenario"].file()
    count = keys["count"].whole(1, MAX_ROBOTS)
    height, width = grid.index.shape
    tasks = read_scenario(path, height, width, count)
    if len(tasks) < count:
        raise keys["count"].error(f"the scenario has only {len(tasks)} rows")
    source = Source(path, keys.owner.source.problems)  # so that a bad start names its own row
    entries = []
    for n, task in enumerate(tasks):
        centre = grid.to_map(np.add(task.start, 0.5)).tolist()
        point = [Value(repr(number), source, task.line) for number in centre]
        entries.append(roster.entry(f"r{n}", keys, Value(point, source, task.line, label="start")))
    if "goals" in keys:
        check_region_load(keys["goals"], count, len(workspace.points))
        name = keys["goals"].name()
        goals = {name: [task.goal for task in tasks]}
        goals |= {f"{name}_r{n}": [task.goal] for n, task in enumerate(tasks)}
        if taken := goals.keys() & regions.keys():
            raise keys["goals"].error(f"there is already a region called {min(taken)}")
        regions |= {key: _region(cells, grid, workspace) for key, cells in goals.items()}
    return entries


def _region(cells: list[Cell], grid: Grid, floor: DiscreteWorkspace) -> Region:
    corners = np.array(cells, dtype=np.float64)
    boxes = map(Shape.box, grid.to_map(corners).tolist(), grid.to_map(corners + 1).tolist())
    members = [grid.index[row, column] for column, row in cells]
    return Region(tuple(boxes), np.isin(np.arange(len(floor.points)), members))
