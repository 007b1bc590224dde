"""Which regions hold a robot. Each set of regions that occurs is a label, known by a number."""

from __future__ import annotations

import numpy as np

from cltl_ros.logic.lasso import fold
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace, Floats, Ints, Mask
from cltl_ros.plans.model import Plan


class Labels:
    """Labels of measured points, and of every waypoint of a plan."""

    def __init__(self, mission: Mission, plan: Plan) -> None:
        self.sets: list[frozenset[str]] = []
        """The regions of each label."""
        self._numbers: dict[frozenset[str], int] = {}
        self._mission = mission
        self._lengths = np.array([[len(path.waypoints)] for path in plan.robots])
        self._loop_starts = np.array([[path.loop_start] for path in plan.robots])
        self._offsets = np.cumsum(self._lengths, axis=0) - self._lengths
        points = np.array([point for path in plan.robots for point in path.waypoints])
        distinct, where = np.unique(points, axis=0, return_inverse=True)
        self._planned = self.at(distinct)[where.ravel()]

    def at(self, points: Floats) -> Ints:
        """Return the label of each point: that of its cell, its nearest node, or its own."""
        regions = self._mission.regions
        workspace = self._mission.workspace
        if isinstance(workspace, DiscreteWorkspace):
            places = _places(workspace, points)
            inside = [region.places[places] & (places >= 0) for region in regions.values()]
        else:
            inside = [region.covers(points) for region in regions.values()]
        rows = np.reshape(inside, (len(regions), len(points))).T.tolist()
        sets = (
            frozenset(name for name, hit in zip(regions, row, strict=True) if hit) for row in rows
        )
        return np.array([self._number(names) for names in sets], dtype=np.int64)

    def planned(self, counters: Ints) -> Ints:
        """Return the labels of waypoints. `counters` has a row for each robot, or one for all."""
        index = fold(counters, self._lengths, self._loop_starts)
        return np.asarray(self._planned[self._offsets + index])

    def within(self, region: str, labels: Ints) -> Mask:
        """Tell which labels include a region."""
        return np.asarray(np.array([region in names for names in self.sets])[labels])

    def _number(self, names: frozenset[str]) -> int:
        if names not in self._numbers:
            self._numbers[names] = len(self.sets)
            self.sets.append(names)
        return self._numbers[names]


def _places(workspace: DiscreteWorkspace, points: Floats) -> Ints:
    if workspace.grid:
        return workspace.grid.place_at(points)
    nodes = workspace.points
    return np.array([np.square(nodes - point).sum(axis=1).argmin() for point in points])
