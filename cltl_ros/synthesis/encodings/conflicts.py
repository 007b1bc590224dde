"""Which moves on a graph pass too close to each other. A wait is a move to the same node."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cltl_ros.mission.floors import edges_of
from cltl_ros.mission.workspace import DiscreteWorkspace, Ints


class Conflicts(NamedTuple):
    """If a robot makes move ``first[i]``, no other makes ``second[i]`` ``lag[i]`` steps later."""

    moves: Ints
    """Every ``(from, to)`` of the floor."""
    first: Ints
    second: Ints
    lag: Ints
    """From 0 to tau. A pair that conflicts both ways round is listed both ways round."""


def move_conflicts(floor: DiscreteWorkspace, reach: float, tau: int) -> Conflicts:
    """List the moves that bring two centres within `reach` (the sum of two radii).

    Pairs that hold one place within tau steps are left out: every planner forbids those anyway.
    So are swaps. A grid has no other conflicts, because cells too small for its robots are refused.
    """
    moves = edges_of(floor.moves)
    if floor.grid is not None or not len(moves):
        return Conflicts(moves, *np.zeros((3, 0), dtype=np.int64))
    import shapely

    ends = floor.points[moves][..., :2]
    paths = np.asarray(shapely.convex_hull(shapely.multipoints(ends)))
    first, second = shapely.STRtree(paths).query(paths, predicate="dwithin", distance=reach)
    if floor.points.shape[1] > 2:  # seen from above, except where heights alone keep them apart
        low, high = np.sort(floor.points[moves, 2], axis=1).T
        level = np.maximum(low[first] - high[second], low[second] - high[first]) <= reach
        first, second = first[level], second[level]
    (a, b), (c, d) = moves[first].T, moves[second].T
    apart = (a != c) & (a != d) & (b != c) & (b != d)
    rows = [(first[apart], second[apart], np.full(apart.sum(), lag)) for lag in range(tau + 1)]

    # One robot may enter a node as another leaves it, tau steps ahead. Their offset then stays
    # in the triangle of these corners, or at tau 0 on its first side.
    follows = (a == d) & (a != c) & (b != c) & (b != d)
    leader, follower = first[follows], second[follows]
    corners = [ends[leader, i] - ends[follower, j] for i, j in ((0, 0), (1, 1), (int(tau > 0), 0))]
    offsets = shapely.convex_hull(shapely.multipoints(np.stack(corners, axis=1)))
    tight = shapely.distance(offsets, shapely.Point(0, 0)) <= reach
    rows.append((leader[tight], follower[tight], np.full(tight.sum(), tau)))
    if tau == 0:
        rows.append((follower[tight], leader[tight], np.full(tight.sum(), 0)))
    return Conflicts(moves, *(np.concatenate(column) for column in zip(*rows, strict=True)))
