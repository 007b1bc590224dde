"""Puts robots in the workspace: their starts, and the moves that each may make."""

from __future__ import annotations

import heapq
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cltl_ros.limits import MAX_KIND_CELLS
from cltl_ros.mission import floors
from cltl_ros.mission.model import Robot
from cltl_ros.mission.sections.robots import Entry
from cltl_ros.mission.sections.shapes import read_node
from cltl_ros.mission.sections.workspace import read_edges
from cltl_ros.mission.values import Value
from cltl_ros.mission.workspace import (
    ContinuousWorkspace,
    DiscreteWorkspace,
    Ints,
    Mask,
    Moves,
    Region,
    Shape,
    Workspace,
)
from cltl_ros.spelling import unknown

_POSE = "[x, y] or [x, y, yaw]"
_ON_NODE = 1e-3
"""How near to a node, in metres, a start given as a point must be."""


def place_robots(
    section: Value,
    entries: list[Entry],
    workspace: Workspace,
    regions: Mapping[str, Region],
    collisions: bool,
) -> tuple[Robot, ...]:
    """Return the robots whose starts are good; the others' faults are recorded."""
    placer: _FloorPlacer | _SpacePlacer
    if isinstance(workspace, DiscreteWorkspace):
        placer = _FloorPlacer(workspace, regions, collisions)
        placer.check_variety(section, entries)
    else:
        placer = _SpacePlacer(workspace, collisions, len(entries))
    robots = []
    for entry in entries:
        if entry.start is not None:
            with entry.start.source.collecting():
                robots.append(placer.place(entry, entry.start))
    return tuple(robots)


def check_cell_size(section: Value, workspace: Workspace, entries: list[Entry]) -> None:
    """Record a grid so fine that two robots could touch although they keep to their own cells."""
    if not isinstance(workspace, DiscreteWorkspace) or not workspace.grid or len(entries) < 2:
        return
    size, radii = workspace.grid.cell_size, sum(heapq.nlargest(2, (e.radius for e in entries)))
    if size / math.sqrt(2) <= radii:
        enough = math.floor(radii * math.sqrt(2) * 1000 + 1) / 1000
        section.entries().get("cell_size", section).complain(
            f"cells of {size:g} m leave no clearance: robots pass {size / math.sqrt(2):.3f} m "
            f"apart, and two radii are {radii:g} m; use a cell_size of at least {enough:g}"
        )


def _robot(entry: Entry, start: tuple[float, ...], yaw: float, **where: Any) -> Robot:
    return Robot(entry.name, start, yaw, entry.groups, **{**entry.kind.body, **where})


@dataclass(frozen=True)
class _Access:
    places: Mask
    moves: Moves


class _FloorPlacer:
    def __init__(
        self, floor: DiscreteWorkspace, regions: Mapping[str, Region], collisions: bool
    ) -> None:
        self.floor, self.regions, self.collisions = floor, regions, collisions
        self.holders: dict[int, str] = {}
        self.known: dict[object, _Access] = {}
        self.shared = {floor.moves: floor.moves}
        """One object for all robots that move alike."""
        if not floor.rasters:
            self.known[(0.0,)] = _Access(np.ones(len(floor.moves), dtype=np.bool_), floor.moves)

    def place(self, entry: Entry, start: Value) -> Robot:
        if entry.state is not None:
            entry.state.complain("only robots on a continuous workspace have a state")
        access = self.access(entry)
        place, yaw = self.locate(entry, start, access.places)
        if not access.moves[place]:
            where = self.floor.describe(place)
            raise start.error(f"{entry.name} can neither leave {where} nor wait there")
        if self.collisions and self.holders.setdefault(place, entry.name) != entry.name:
            both = f"{entry.name} and {self.holders[place]} both start"
            raise start.error(f"{both} in {self.floor.describe(place)}, which holds one robot")
        point = tuple(self.floor.points[place].tolist())
        return _robot(entry, point, yaw, place=place, moves=access.moves)

    def locate(self, entry: Entry, start: Value, usable: Mask) -> tuple[int, float]:
        floor = self.floor
        if floor.names and isinstance(start.content, str):
            place, yaw = read_node(start, floor.places_by_name), 0.0
            point = floor.points[place]
        else:
            x, y, yaw = (*start.numbers(_POSE, 2, 3), 0.0)[:3]
            point = np.array([x, y])
            if floor.grid:
                place = int(floor.grid.place_at(point))
            else:
                gaps = np.linalg.norm(floor.points - point, axis=1)
                place = int(gaps.argmin()) if gaps.min() <= _ON_NODE else -1
        if place >= 0 and usable[place]:
            return place, yaw
        cause = f"{entry.name} starts at ({point[0]:g}, {point[1]:g}), "
        cause += "where it may not go or does not fit" if place >= 0 else self.nowhere(*point)
        free = usable.copy()
        free[list(self.holders)] = False
        if free.any():
            nearest = np.where(free, np.linalg.norm(floor.points - point, axis=1), np.inf).argmin()
            cause += f"; the nearest free place is {floor.describe(int(nearest))}"
        raise start.error(cause)

    def nowhere(self, x: float, y: float) -> str:
        grid = self.floor.grid
        if grid is None:
            return "where there is no node"
        if not grid.spans(np.array([x, y])):
            return "outside the workspace"
        return "on or too near an obstacle" if self.floor.rasters else "on an obstacle"

    def access(self, entry: Entry) -> _Access:
        key = self.kind(entry)
        if key not in self.known:
            places, edges = floors.fitting(self.floor, entry.radius)
            for name, value in entry.kind.access:
                with value.source.collecting():
                    if name == "edges":
                        edges = self.keep_edges(value, edges)
                    else:
                        places = places & (self.union(value) == (name == "allowed"))
            moves = floors.moves_of(len(places), edges[places[edges].all(axis=1)])
            self.known[key] = _Access(places, self.shared.setdefault(moves, moves))
        return self.known[key]

    def kind(self, entry: Entry) -> object:
        """Return something that is equal for robots whose moves must be the same."""
        radius = entry.radius if self.floor.rasters else 0.0
        return radius, *((name, _written(value)) for name, value in entry.kind.access)

    def check_variety(self, section: Value, entries: list[Entry]) -> None:
        kinds, places = len(set(map(self.kind, entries))), len(self.floor.points)
        if kinds * places > MAX_KIND_CELLS:
            size = f"{kinds:,} different sizes or restrictions times {places:,} cells"
            raise section.error(f"{size} is over the limit of {MAX_KIND_CELLS:,}")

    def union(self, value: Value) -> Mask:
        places = np.zeros(len(self.floor.points), dtype=np.bool_)
        for item in value.one_or_more():
            if item.name() not in self.regions:
                raise item.error(unknown("region", item.name(), self.regions))
            places |= self.regions[item.name()].places
        return places

    def keep_edges(self, value: Value, edges: Ints) -> Ints:
        floor = self.floor
        if not floor.names:
            raise value.error("only a graph has edges; use allowed or forbidden regions")
        listed = read_edges(value, floor.places_by_name, floor.directed)
        for a, b in listed.tolist():
            if b not in floor.moves[a]:
                raise value.error(f"the graph has no edge [{floor.names[a]}, {floor.names[b]}]")
        code = (len(floor.names), 1)
        return np.asarray(
            edges[np.isin(edges @ code, listed @ code) | (np.ptp(edges, axis=1) == 0)]
        )


def _written(value: Value, depth: int = 2) -> object:
    """Return something hashable that is equal for restrictions that are written alike."""
    if isinstance(value.content, list) and depth:
        return tuple(_written(item, depth - 1) for item in value.content)
    return value.content if isinstance(value.content, str) else value


class _SpacePlacer:
    def __init__(self, space: ContinuousWorkspace, collisions: bool, most: int) -> None:
        self.space, self.collisions = space, collisions
        self.names: list[str] = []
        self.discs = np.zeros((most, len(space.low) + 1))  # each centre, then its radius

    def place(self, entry: Entry, start: Value) -> Robot:
        for _, value in entry.kind.access:
            value.complain("it needs a grid, map or graph; here write a clause such as G ![a, 1]")
        if len(self.space.low) == 3:
            point, yaw = start.numbers("[x, y, z]", 3), 0.0
        else:
            x, y, yaw = (*start.numbers(_POSE, 2, 3), 0.0)[:3]
            point = (x, y)
        if fault := self.fault(point, entry.radius):
            shown = ", ".join(f"{number:g}" for number in point)
            raise start.error(f"{entry.name} starts at ({shown}), {fault}")
        self.discs[len(self.names)] = (*point, entry.radius)
        self.names.append(entry.name)
        return _robot(entry, point, yaw, state=self.state(entry, start, point))

    def fault(self, point: tuple[float, ...], radius: float) -> str | None:
        if (point < self.space.low).any() or (point > self.space.high).any():
            return "outside the bounds"
        if any(_distance(o, point) < max(radius - 1e-9, 1e-9) for o in self.space.obstacles):
            return "on or too near an obstacle"
        if self.collisions:
            others = self.discs[: len(self.names)]
            touching = np.linalg.norm(others[:, :-1] - point, axis=1) <= others[:, -1] + radius
            if touching.any():
                return f"touching {self.names[touching.argmax()]}"
        return None

    def state(self, entry: Entry, start: Value, point: tuple[float, ...]) -> tuple[float, ...]:
        dynamics = self.space.dynamics
        size = len(dynamics.A)
        state = point + (0.0,) * (size - len(point))
        if entry.state is not None:
            state = entry.state.numbers(f"a list of {size}, one for each state", size)
            if state[: len(point)] != point:
                raise entry.state.error("its first numbers are the position, and must equal start")
        if (state < dynamics.state_min).any() or (state > dynamics.state_max).any():
            cause = f"the first state of {entry.name} is outside state_min and state_max"
            raise (entry.state or start).error(cause)
        return state


def _distance(shape: Shape, point: tuple[float, ...]) -> float:
    import shapely

    bottom, top = shape.heights
    rise = max(bottom - point[2], point[2] - top, 0.0) if len(point) > 2 else 0.0
    return math.hypot(shape.outline.distance(shapely.Point(point[:2])), rise)
