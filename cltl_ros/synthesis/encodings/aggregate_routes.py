"""From numbers of robots on edges to one route per robot.

`edges` has a row ``(from, to)`` per edge, sorted by ``from``; `flows` has a row per step with the
number of robots on each edge.
"""

from __future__ import annotations

import heapq
from collections import defaultdict

import numpy as np

from cltl_ros.mission.workspace import Ints

_Layer = dict[int, dict[int, int]]
"""The robots still to be routed at one step, by the place they leave and the place they enter."""


def follow(starts: Ints, edges: Ints, flows: Ints) -> Ints:
    """Return each robot's place at each step, dealing the robots at a place out to its edges."""
    walks = np.empty((len(starts), len(flows) + 1), dtype=np.int64)
    walks[:, 0] = starts
    for t, flow in enumerate(flows):
        walks[np.argsort(walks[:, t], kind="stable"), t + 1] = np.repeat(edges[:, 1], flow)
    return walks


def close_cycles(places: list[int], edges: Ints, flows: Ints) -> list[list[int]]:
    """Return a loop for each of the robots at `places`, given flows that end as they begin.

    After one lap of the flows a robot may stand where another began, and must then go on as that
    one did. Its own loop is the whole cycle, a multiple of the lap. Shortest cycles go first.
    """
    layers = [_layer(edges, flow) for flow in flows]
    waiting: defaultdict[int, list[int]] = defaultdict(list)
    for robot, place in enumerate(places):
        waiting[place].append(robot)
    loops: list[list[int]] = [[] for _ in places]
    queue = [(len(layers), place) for place in sorted(waiting)]
    while queue:
        bound, place = heapq.heappop(queue)
        if not waiting[place]:
            continue
        cycle = _shortest_cycle(layers, place)
        if len(cycle) == bound:  # taking flow away never shortens another place's cycle
            amount = _take(layers, cycle)
            for lap in range(0, len(cycle), len(layers)):
                for _ in range(amount):
                    loops[waiting[cycle[lap]].pop()] = cycle[lap:] + cycle[:lap]
        heapq.heappush(queue, (len(cycle), place))
    return loops


def _layer(edges: Ints, flow: Ints) -> _Layer:
    layer: _Layer = {}
    for (a, b), amount in zip(edges[flow > 0].tolist(), flow[flow > 0].tolist(), strict=True):
        layer.setdefault(a, {})[b] = amount
    return layer


def _shortest_cycle(layers: list[_Layer], place: int) -> list[int]:
    """Search breadth first for the way back to `place` at the beginning of a lap."""
    parents: list[dict[int, int]] = []
    seen: list[set[int]] = [set() for _ in layers]
    front = {place: place}
    while front:
        phase = len(parents) % len(layers)
        if parents and phase == 0 and place in front:
            cycle = [place]
            for parent in reversed(parents):
                cycle.append(parent[cycle[-1]])
            return cycle[:0:-1]
        front = {b: a for a in front for b in layers[phase][a] if b not in seen[phase]}
        seen[phase].update(front)
        parents.append(front)
    raise ValueError("the flows do not end as they begin")


def _take(layers: list[_Layer], cycle: list[int]) -> int:
    """Remove as many robots as the whole cycle carries from the flows, and return how many."""
    steps = [(layers[t % len(layers)][a], cycle[(t + 1) % len(cycle)]) for t, a in enumerate(cycle)]
    amount = min(leaving[b] for leaving, b in steps)
    for leaving, b in steps:
        leaving[b] -= amount
        if not leaving[b]:
            del leaving[b]
    return amount
