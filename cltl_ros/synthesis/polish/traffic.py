"""Where and when the other robots are in the way."""

from __future__ import annotations

import numpy as np

from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import Ints, Mask
from cltl_ros.synthesis.encodings.conflicts import move_conflicts
from cltl_ros.synthesis.polish.routes import Routes


class Traffic:
    """Counts, per step, the robots that rule out each place and each move. A wait is a move."""

    def __init__(self, mission: Mission, routes: Routes) -> None:
        floor, tau = mission.floor, mission.tau
        self._active, self._size = mission.collisions, len(floor.points)
        reach = 2 * max(robot.radius for robot in mission.robots) if self._active else 0.0
        found = move_conflicts(floor, reach, tau)
        self.moves = found.moves
        self._keys = self.moves[:, 0] * self._size + self.moves[:, 1]
        self._order = np.argsort(self._keys)
        self._later = np.array([routes.later(lag) for lag in range(tau + 2)])
        self._places = np.zeros((routes.length, self._size), dtype=np.int16)
        pairs = np.array([found.first, found.second, found.lag])
        if tau == 0:
            back = self.move_between(self.moves[:, 1], self.moves[:, 0])
            two_way = np.flatnonzero(back >= 0)
            pairs = np.hstack([pairs, [two_way, back[two_way], np.zeros_like(two_way)]])
        self._pairs = pairs if self._active and pairs.size else None
        if self._pairs is not None:
            self._moves = np.zeros((routes.length, len(self.moves)), dtype=np.int16)
            self._sorted = [pairs[:, np.argsort(pairs[side], kind="stable")] for side in (0, 1)]
        for route in routes.places:
            self.add(route)

    def move_between(self, here: Ints, there: Ints) -> Ints:
        """Return the index of each move, or -1 where the floor has none."""
        keys = here * self._size + there
        index = np.searchsorted(self._keys, keys, sorter=self._order)
        move = self._order[np.minimum(index, len(self._order) - 1)]
        return np.asarray(np.where(self._keys[move] == keys, move, -1))

    def add(self, route: Ints, robots: int = 1) -> None:
        """Put a robot on a route, or with -1 take it off."""
        if not self._active:
            return
        later, steps = self._later[:-1], self._later[:1]
        np.add.at(self._places, (later, route[None]), np.int16(robots))
        np.add.at(self._places, (steps, route[later[1:]]), np.int16(robots))
        if self._pairs is not None:
            made = self.move_between(route, route[self._later[1]])
            t, (_, second, lag) = _matches(self._sorted[0], 0, made)
            np.add.at(self._moves, (later[lag, t], second), np.int16(robots))
            for wanted, ahead in enumerate(later):
                t, (first, _, lag) = _matches(self._sorted[1], 1, made[ahead])
                np.add.at(self._moves, (t[lag == wanted], first[lag == wanted]), np.int16(robots))

    def places_taken(self, places: Ints) -> Mask:
        """Return ``[step, place]`` for these places."""
        return np.asarray(self._places[:, places] > 0)

    def moves_taken(self, moves: Ints) -> Mask | None:
        """Return ``[step, move]`` for these moves, or ``None`` if places alone decide."""
        return None if self._pairs is None else np.asarray(self._moves[:, moves] > 0)


def _matches(table: Ints, row: int, keys: Ints) -> tuple[Ints, Ints]:
    """Join keys with the columns of a table sorted by one row: give key indices and columns."""
    low, high = (np.searchsorted(table[row], keys, side) for side in ("left", "right"))
    sizes = high - low
    which = np.repeat(np.arange(len(keys)), sizes)
    return which, table[:, np.arange(sizes.sum()) + (low - np.cumsum(sizes) + sizes)[which]]
