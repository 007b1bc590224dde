"""A hash of what a mission means, whatever its file looks like."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator

import numpy as np

from cltl_ros.mission.floors import edges_of
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace


def digest(mission: Mission) -> str:
    """Hash the workspace, regions, robots and clauses. The label, tau and horizon are left out."""
    state = hashlib.sha256()
    for part in _parts(mission):
        state.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    return state.hexdigest()[:16]


def _parts(mission: Mission) -> Iterator[object]:
    workspace = mission.workspace
    if isinstance(workspace, DiscreteWorkspace):
        yield workspace.points
    else:
        yield from (workspace.low, workspace.high, workspace.obstacles)
        yield from vars(workspace.dynamics).values()
    for name, region in sorted(mission.regions.items()):
        yield name
        yield region.places if isinstance(workspace, DiscreteWorkspace) else region.shapes
    kinds: dict[int, int] = {}
    for r in mission.robots:
        if id(r.moves) not in kinds:
            kinds[id(r.moves)] = len(kinds)
            yield edges_of(r.moves)
        body = (r.radius, r.max_speed, r.max_turn_rate)
        yield r.name, r.start, r.yaw, sorted(r.groups), body, r.state, kinds[id(r.moves)]
    yield sorted((clause.name, repr(clause.formula)) for clause in mission.clauses)
    yield mission.collisions
