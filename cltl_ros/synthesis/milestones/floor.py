"""The workspace laid out for fast sweeps, and cut into zones that the formulas can tell apart.

A *site* is an index into a flat array over the floor. On a grid the array has a blocked border,
so that a cell's neighbours lie at fixed offsets. Site 0 is always blocked. A *zone* is all the
places that belong to the same regions.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cltl_ros.logic.formula import Atom, Formula
from cltl_ros.mission import floors
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace, Ints, Mask, Moves

Costs = NDArray[np.float32]
Zones = int
"""A set of zones, one bit each."""

MOVE = 1.0
"""The cost of one move; every toll is measured against it."""
BLOCKED = 2.0**50
"""The cost of the impossible. It is finite, since it gets multiplied by zero."""
FAR = 10**7
"""The distance to what cannot be reached."""


class Field(NamedTuple):
    """From each site, how far a target is, and the site at which one arrives."""

    distance: NDArray[np.int32]
    arrival: NDArray[np.int32]


class Floor:
    """Sites, zones and each robot's way of moving, for one mission."""

    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self.sites, self.size, self.width = _layout(mission.floor)
        """The site of each place; the number of sites; sites per row, or 0 on a graph."""
        self.places = np.full(self.size, -1)
        self.places[self.sites] = np.arange(len(self.sites))
        self.starts: Ints = self.sites[[robot.place for robot in mission.robots]]

        zone_of_place = _zone_of_each_place(mission)
        _, self._samples, self.room = np.unique(
            zone_of_place, return_index=True, return_counts=True
        )
        self.zone_count = len(self.room)
        self.everywhere: Zones = (1 << self.zone_count) - 1
        self.zone = np.full(self.size, self.zone_count)
        """The zone of each site; one past the last zone where blocked."""
        self.zone[self.sites] = zone_of_place
        sources, targets = self.sites[floors.edges_of(mission.floor.moves)].T
        self.rim = np.zeros(self.size, dtype=np.bool_)
        """The sites that can be entered from another zone."""
        self.rim[targets[self.zone[sources] != self.zone[targets]]] = True
        self._zones: dict[Formula, Zones] = {}
        self._scratch = [np.empty(0, dtype=np.float32)] * 2
        self._areas: dict[Zones, int] = {}

        kinds = {id(robot.moves): robot.moves for robot in mission.robots}
        gaits = {key: Gait(self, moves) for key, moves in kinds.items()}
        self.gaits = [gaits[id(robot.moves)] for robot in mission.robots]

    def zones(self, condition: Formula) -> Zones:
        """Return the zones in which an inner formula without temporal operators holds."""
        if condition not in self._zones:
            holds = self.mission.places(condition)[self._samples]
            self._zones[condition] = sum(1 << z for z in np.flatnonzero(holds).tolist())
        return self._zones[condition]

    def scratch(self, slot: bool, shape: tuple[int, int, int]) -> Costs:
        """Return costs by step, layer and site, blocked wherever `Gait.step` does not write.

        Each of the two slots reuses its memory, since fresh pages cost more than the search.
        """
        size = shape[0] * shape[1] * shape[2]
        if len(self._scratch[slot]) < size:
            self._scratch[slot] = np.empty(size + size // 4, dtype=np.float32)
        costs = self._scratch[slot][:size].reshape(shape)
        edge = self.width or self.size
        costs[0] = costs[:, :, :edge] = costs[:, -1, -edge:] = BLOCKED
        return costs

    def area(self, zones: Zones) -> int:
        """Return the number of places in some zones."""
        if zones not in self._areas:
            self._areas[zones] = int(self.room[self.flags(zones)].sum())
        return self._areas[zones]

    def doors(self, zones: Zones) -> int:
        """Return the number of places outside some zones from which one move leads in."""
        return int((self.gaits[0].towards(zones, self.everywhere).distance == 1).sum())

    def flags(self, zones: Zones) -> Mask:
        """Return a flag for each zone."""
        return np.array([zones >> z & 1 for z in range(self.zone_count)], dtype=np.bool_)

    def mask(self, zones: Zones) -> Mask:
        """Return a flag for each site."""
        return np.append(self.flags(zones), False).take(self.zone)


class Gait:
    """The moves that one kind of robot can make."""

    def __init__(self, floor: Floor, moves: Moves) -> None:
        self._floor = floor
        sites = floor.sites.tolist()
        self.sources: list[list[int]] = [[] for _ in range(floor.size)]
        """For each site, those from which one step leads to it."""
        for site, targets in zip(sites, moves, strict=True):
            for target in targets:
                self.sources[sites[target]].append(site)
        usable = [bool(sources) for sources in self.sources]
        for site, targets in zip(sites, moves, strict=True):
            usable[site] |= bool(targets)
        self.walls: Costs = np.where(usable, 0, BLOCKED).astype(np.float32)
        self.can_wait = all(site in self.sources[site] for site in sites if usable[site])
        self._fields: dict[tuple[Zones, Zones], Field] = {}

        uneven = [site for site in sites if usable[site] and not self._is_even(site, usable)]
        steps = [(source, site) for site in uneven for source in (0, *self.sources[site])]
        self._uneven = np.array(uneven, dtype=np.int64)
        self._from, into = np.array(steps, dtype=np.int64).reshape(-1, 2).T.copy()
        self._first = np.flatnonzero(self._from == 0)
        self._cost = np.where(self._from == into, 0, MOVE).astype(np.float32)
        self.effort = floor.size + 4 * len(steps)
        """What one layer of one step costs, in the units of `Effort`."""

    def _is_even(self, site: int, usable: list[bool]) -> bool:
        """Tell whether the site is reached from itself and its usable neighbours, and no other."""
        width = self._floor.width
        around = (site, site - 1, site + 1, site - width, site + width)
        return width > 0 and set(self.sources[site]) == {s for s in around if usable[s]}

    def step(self, before: Costs, after: Costs) -> None:
        """Write the least cost of each site one step later. Both hold whole layers, end to end.

        Blocked sites get arbitrary costs, so the caller adds `walls`.
        """
        width = self._floor.width
        if width:
            inner = after[width:-width]
            np.minimum(before[: -2 * width], before[2 * width :], out=inner)
            np.minimum(inner, before[width - 1 : -width - 1], out=inner)
            np.minimum(inner, before[width + 1 : 1 - width], out=inner)
            inner += MOVE
            np.minimum(inner, before[width:-width], out=inner)
        if len(self._uneven):
            size = self._floor.size
            offers = before.reshape(-1, size).take(self._from, axis=1) + self._cost
            best = np.minimum.reduceat(offers, self._first, axis=1)
            after.reshape(-1, size)[:, self._uneven] = best

    def towards(self, target: Zones, allowed: Zones) -> Field:
        """Return the way to the nearest of some zones for a robot that keeps to `allowed`."""
        key = (target & allowed, allowed) if target & allowed else (0, 0)
        if key not in self._fields:
            self._fields[key] = self._search(*map(self._floor.mask, key))
        return self._fields[key]

    def _search(self, target: Mask, passable: Mask) -> Field:
        """Search breadth first, backwards from the target, through passable sites."""
        size, sources, through = self._floor.size, self.sources, passable.tolist()
        distance, arrival = [FAR] * size, list(range(size))
        queue = np.flatnonzero(target & (self.walls == 0)).tolist()
        for site in queue:
            distance[site] = 0
        for site in queue:
            for source in sources[site]:
                if distance[source] == FAR:
                    distance[source], arrival[source] = distance[site] + 1, arrival[site]
                    if through[source]:
                        queue.append(source)
        return Field(np.array(distance, dtype=np.int32), np.array(arrival, dtype=np.int32))


def _layout(workspace: DiscreteWorkspace) -> tuple[Ints, int, int]:
    if workspace.grid is None:
        return np.arange(len(workspace.points)) + 1, len(workspace.points) + 1, 0
    columns, rows = (workspace.grid.cells - workspace.grid.cells.min(axis=0)).T
    width = int(columns.max()) + 2
    return (rows + 1) * width + columns, (int(rows.max()) + 3) * width, width


def _zone_of_each_place(mission: Mission) -> Ints:
    named = {f.region for c in mission.spec.values() for f in c.walk() if isinstance(f, Atom)}
    zone = np.zeros(len(mission.floor.points), dtype=np.int64)
    for name in sorted(named):
        zone = np.unique(2 * zone + mission.regions[name].places, return_inverse=True)[1]
    return zone
