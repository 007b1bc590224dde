"""Moves that clash although the robots never hold one place: swaps, and near misses on a graph."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from cltl_ros.mission.workspace import Ints
from cltl_ros.synthesis.encodings.conflicts import move_conflicts
from cltl_ros.synthesis.milestones.floor import Floor

Move = tuple[int, int]


class Passing:
    """Knows which moves each move rules out for other robots."""

    def __init__(self, floor: Floor) -> None:
        mission = floor.mission
        self._swaps = mission.collisions and mission.tau == 0
        self._later: defaultdict[Move, list[tuple[int, int, int]]] = defaultdict(list)
        self._earlier: defaultdict[Move, list[tuple[int, int, int]]] = defaultdict(list)
        if mission.collisions and mission.floor.grid is None:
            reach = sum(sorted(robot.radius for robot in mission.robots)[-2:])
            conflicts = move_conflicts(mission.floor, reach, mission.tau)
            moves = floor.sites[conflicts.moves].tolist()
            for first, second, lag in np.column_stack(conflicts[1:]).tolist():
                (a, b), (c, d) = moves[first], moves[second]
                self._later[a, b].append((lag, c, d))
                if lag:
                    self._earlier[c, d].append((lag, a, b))
        self.is_graph = bool(self._later)
        self.matters = self._swaps or self.is_graph

    def barred(self, sources: Ints, targets: Ints, windows: Ints) -> list[tuple[int, int, int]]:
        """Return the steps and moves that a route rules out."""
        moves = list(zip(sources.tolist(), targets.tolist(), strict=True))
        barred = [(t, b, a) for t, (a, b) in enumerate(moves) if a != b and self._swaps]
        for t, window in enumerate(windows.tolist() if self.is_graph else ()):
            barred += [(window[lag], a, b) for lag, a, b in self._later.get(moves[t], ())]
            for gap, step in enumerate(window):
                barred += [
                    (t, a, b) for lag, a, b in self._earlier.get(moves[step], ()) if lag == gap
                ]
        return barred
