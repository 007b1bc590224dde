"""Moves that clash although the robots never hold one place: swaps, and near misses on a graph."""

from __future__ import annotations

import numpy as np

from cltl_ros.mission.workspace import Ints
from cltl_ros.synthesis.encodings.conflicts import move_conflicts
from cltl_ros.synthesis.milestones.floor import Floor

TimedMove = tuple[int, int, int]
"""A step, and the sites that a robot then goes from and to."""
_Rivals = dict[tuple[int, tuple[int, int]], list[tuple[int, int]]]
"""For a lag and a move, the moves that clash with it."""


class Passing:
    """Knows which moves each move rules out for other robots."""

    def __init__(self, floor: Floor) -> None:
        mission = floor.mission
        self._swaps = mission.collisions and mission.tau == 0
        """With delays, a swap also holds one place twice within tau."""
        self._later: _Rivals = {}
        self._earlier: _Rivals = {}
        if mission.collisions and mission.floor.grid is None and len(mission.robots) > 1:
            reach = sum(sorted(robot.radius for robot in mission.robots)[-2:])
            conflicts = move_conflicts(mission.floor, reach, mission.tau)
            moves = floor.sites[conflicts.moves].tolist()
            for first, second, lag in np.column_stack(conflicts[1:]).tolist():
                (a, b), (c, d) = moves[first], moves[second]
                self._later.setdefault((lag, (a, b)), []).append((c, d))
                if lag:
                    self._earlier.setdefault((lag, (c, d)), []).append((a, b))

    def barred(self, sources: Ints, targets: Ints, windows: Ints) -> list[TimedMove]:
        """Return the moves that a route rules out."""
        if not (self._swaps or self._later):
            return []
        moves = list(zip(sources.tolist(), targets.tolist(), strict=True))
        barred = [(t, b, a) for t, (a, b) in enumerate(moves) if a != b and self._swaps]
        for now, window in enumerate(windows.tolist() if self._later else ()):
            for lag, then in enumerate(window):
                barred += [(then, *move) for move in self._later.get((lag, moves[now]), ())]
                barred += [(now, *move) for move in self._earlier.get((lag, moves[then]), ())]
        return barred
