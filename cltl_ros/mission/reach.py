"""Where robots can get to, each alone on the floor."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from cltl_ros.mission import floors
from cltl_ros.mission.model import Mission, Robot
from cltl_ros.mission.workspace import Ints, Mask, Moves


def steps_from(moves: Moves, starts: Iterable[int], within: Mask | None = None) -> Ints:
    """Return the fewest steps from any of the starts to each place, or -1 where there is no way.

    With `within`, only those places may be entered.
    """
    steps = [-1] * len(moves)
    allowed = [True] * len(moves) if within is None else within.tolist()
    queue = list(dict.fromkeys(starts))
    for place in queue:
        steps[place] = 0
    for place in queue:
        for after in moves[place]:
            if steps[after] < 0 and allowed[after]:
                steps[after] = steps[place] + 1
                queue.append(after)
    return np.array(steps, dtype=np.int64)


def steps_to(mission: Mission, places: Mask) -> Ints:
    """Return the fewest steps in which each robot gets to any of the places, or -1 if never."""
    steps = np.zeros(len(mission.robots), dtype=np.int64)
    for moves, members in _alike(mission.robots):
        backwards = floors.moves_of(len(moves), floors.edges_of(moves)[:, ::-1])
        distance = steps_from(backwards, np.flatnonzero(places).tolist())
        steps[members] = distance[[mission.robots[n].place for n in members]]
    return steps


def reachable(mission: Mission) -> Mask:
    """Return the places that at least one robot can get to."""
    places = np.zeros(len(mission.floor.points), dtype=np.bool_)
    for moves, members in _alike(mission.robots):
        places |= steps_from(moves, (mission.robots[n].place for n in members)) >= 0
    return places


def _alike(robots: Sequence[Robot]) -> list[tuple[Moves, list[int]]]:
    kinds: dict[int, tuple[Moves, list[int]]] = {}
    for n, robot in enumerate(robots):
        kinds.setdefault(id(robot.moves), (robot.moves, []))[1].append(n)
    return list(kinds.values())
