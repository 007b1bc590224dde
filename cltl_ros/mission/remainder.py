"""What is left of a mission for a stopped fleet, perhaps without its failed robots.

Each clause is replaced by what it still demands after the run so far, so that the old run
followed by the new plan satisfies the original. A goal that was met is gone, an ordering whose
end was reached no longer binds, and a request that was not yet answered is still owed.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cltl_ros.errors import InputError
from cltl_ros.logic.formula import FALSE, TRUE, Atom, Count
from cltl_ros.mission.digest import digest
from cltl_ros.mission.floors import edges_of, moves_of
from cltl_ros.mission.model import Clause, Mission, Robot
from cltl_ros.mission.owed import History, decode, robots_in
from cltl_ros.mission.workspace import (
    ContinuousWorkspace,
    DiscreteWorkspace,
    Floats,
    Moves,
    Shape,
)

Positions = Mapping[str, Sequence[float]]
Wreck = tuple[Floats, float]
"""Where a failed robot stands, and its radius."""


@dataclass(frozen=True)
class Remainder:
    mission: Mission
    notes: tuple[str, ...]
    """What became of each clause that changed, for the operator."""


def remainder(
    mission: Mission,
    positions: Positions,
    failed: Collection[str] = (),
    history: History | None = None,
) -> Remainder:
    """Return the mission from these positions, ``(x, y)`` or ``(x, y, yaw)`` for every robot.

    `history` is the judge's; without it every clause starts afresh. ``N`` counts the robots that
    are left. The horizon is dropped, since it was chosen for other starts. Raises `InputError`
    if a robot has no position, stands on no free place or shares one, or if none is left.
    """
    _check_names(mission, positions, failed)
    working = [robot for robot in mission.robots if robot.name not in failed]
    wrecks = [
        (np.array(positions[robot.name][:2]), robot.radius)
        for robot in mission.robots
        if robot.name in failed and mission.collisions
    ]
    clauses, notes = _clauses(mission, history or {})
    robots = [_moved(mission, robot, positions[robot.name]) for robot in _grouped(working, clauses)]
    if mission.collisions:
        _check_apart(mission, robots, wrecks)
    left = replace(mission, robots=tuple(robots), clauses=clauses, horizon=None, warnings=())
    left = _around(left, wrecks) if wrecks else left
    notes += [f"clause {n} needs robots that failed" for n, f in left.spec.items() if f == FALSE]
    return Remainder(replace(left, digest=digest(left)), tuple(notes))


def _check_names(mission: Mission, positions: Positions, failed: Collection[str]) -> None:
    names = [robot.name for robot in mission.robots]
    problems = [f"the mission has no robot {name!r}" for name in failed if name not in names]
    for name in names:
        position = positions.get(name, ())
        known = len(position) >= 2 and all(map(math.isfinite, position))
        if not known and (mission.collisions or name not in failed):
            problems.append(f"it is not known where {name} stands")
    if set(names) <= set(failed):
        problems.append("no robot is left")
    if len(mission.robots[0].start) != 2:
        problems.append("only a mission in a plane can be replanned")
    if problems:
        raise InputError(*problems)


def _clauses(mission: Mission, history: History) -> tuple[tuple[Clause, ...], list[str]]:
    clauses, notes = [], []
    for clause in mission.clauses:
        if clause.name not in history:
            clauses.append(clause)
            continue
        try:
            owed, violated = decode(history[clause.name]["owed"]), history[clause.name]["violated"]
        except (KeyError, RecursionError, TypeError, ValueError) as error:
            raise InputError(f"the history of clause {clause.name} is damaged: {error}") from None
        if not {f.region for f in owed.walk() if isinstance(f, Atom)} <= set(mission.regions):
            raise InputError(f"the history of clause {clause.name} is that of another mission")
        clauses.append(Clause(clause.name, clause.text, owed))
        if violated:
            notes.append(f"clause {clause.name} was violated; what was broken starts afresh")
        else:
            fate = "is met and asks no more" if owed == TRUE else "goes on with what it still owes"
            notes.append(f"clause {clause.name} {fate}")
    return tuple(clauses), notes


def _grouped(robots: Sequence[Robot], clauses: Sequence[Clause]) -> Iterator[Robot]:
    """Put the robots into the groups by which the history tells who still owes what."""
    names = {f.who for c in clauses for f in c.formula.walk() if isinstance(f, Count) and f.who}
    members = {who: set(robots_in(who)) for who in sorted(names)}
    for robot in robots:
        joined = (who for who in members if robot.name in members[who])
        yield replace(robot, groups=tuple(dict.fromkeys((*robot.groups, *joined))))


def _moved(mission: Mission, robot: Robot, position: Sequence[float]) -> Robot:
    workspace, point = mission.workspace, np.array(position[:2], dtype=np.float64)
    robot = replace(robot, yaw=float(position[2]) if len(position) > 2 else robot.yaw)
    if isinstance(workspace, ContinuousWorkspace):
        start = tuple(np.clip(point, workspace.low, workspace.high).tolist())
        return replace(robot, start=start, state=start + (0.0,) * (len(robot.state) - 2))
    if workspace.grid:
        place = int(workspace.grid.place_at(point))
    else:
        place = int(np.square(workspace.points - point).sum(axis=1).argmin())
    if place < 0 or not robot.moves[place]:
        x, y = point
        raise InputError(f"{robot.name} stands at ({x:.2f}, {y:.2f}), on no place that it may use")
    return replace(robot, start=tuple(workspace.points[place].tolist()), place=place)


def _check_apart(mission: Mission, robots: Sequence[Robot], wrecks: Sequence[Wreck]) -> None:
    first: dict[tuple[float, ...], str] = {}
    for robot in robots:
        x, y = robot.start
        if (other := first.setdefault(robot.start, robot.name)) != robot.name:
            raise InputError(f"{other} and {robot.name} would both start at ({x:g}, {y:g})")
        if any(math.dist(robot.start, at) <= robot.radius + radius for at, radius in wrecks):
            raise InputError(f"{robot.name} would start at ({x:g}, {y:g}), touching a failed robot")


def _around(mission: Mission, wrecks: Sequence[Wreck]) -> Mission:
    """Make obstacles of the failed robots."""
    floor = mission.workspace
    if isinstance(floor, ContinuousWorkspace):
        boxes = (Shape.box((at - radius).tolist(), (at + radius).tolist()) for at, radius in wrecks)
        return replace(mission, workspace=replace(floor, obstacles=(*floor.obstacles, *boxes)))
    starts = [robot.place for robot in mission.robots]
    narrowed: dict[tuple[int, float], Moves] = {}

    def narrow(moves: Moves, radius: float) -> Moves:
        if (id(moves), radius) not in narrowed:
            narrowed[id(moves), radius] = _clear_moves(floor, moves, radius, wrecks, starts)
        return narrowed[id(moves), radius]

    robots = tuple(replace(r, moves=narrow(r.moves, r.radius)) for r in mission.robots)
    moves = narrow(floor.moves, min(robot.radius for robot in robots))
    return replace(mission, workspace=replace(floor, moves=moves), robots=robots)


def _clear_moves(
    floor: DiscreteWorkspace,
    moves: Moves,
    radius: float,
    wrecks: Sequence[Wreck],
    starts: list[int],
) -> Moves:
    """Keep the moves that pass every wreck with room for tracking error."""
    edges = edges_of(moves)
    tail, step = floor.points[edges[:, 0]], np.diff(floor.points[edges], axis=1)[:, 0]
    room = floor.grid.cell_size / 4 if floor.grid else radius
    clear = np.ones(len(edges), dtype=np.bool_)
    for at, wreck_radius in wrecks:
        along = ((at - tail) * step).sum(axis=1) / np.maximum(np.square(step).sum(axis=1), 1e-18)
        nearest = tail + np.clip(along, 0, 1)[:, None] * step
        apart = np.linalg.norm(nearest - at, axis=1) - radius - wreck_radius
        # A robot that stands too near already may wait there or drive away.
        leaving = np.isin(edges[:, 0], starts) & (along <= 1e-9) & (apart > 0)
        clear &= (apart > room) | leaving
        if floor.grid:
            clear &= (edges != floor.grid.place_at(at)).all(axis=1)
    return moves_of(len(moves), edges[clear])
