"""Starts, moves and walls of a plan on a grid, map or graph."""

from __future__ import annotations

import numpy as np

from cltl_ros.mission.workspace import Grid
from cltl_ros.verification.report import Finding, Verdict
from cltl_ros.verification.tracks import Tracks


def check_routes(tracks: Tracks) -> tuple[list[Finding], float | None]:
    """Return the findings, and the least gap between a robot and a wall if there are walls."""
    findings = [_finding("starts", _wrong_start(tracks)), _finding("moves", _wrong_move(tracks))]
    floor = tracks.mission.floor
    if floor.grid is None or (tracks.places < 0).any():
        return findings, None
    if floor.obstacles is None:
        return findings, _gap_to_cells(tracks, floor.grid)
    gap, slot = _gap_to_pixels(tracks)
    fault = f"{_who(tracks, slot)} overlaps an obstacle by {-gap:.3f} m" if gap < -1e-6 else None
    return [*findings, _finding("walls", fault)], gap


def _finding(subject: str, fault: str | None) -> Finding:
    return Finding(subject, Verdict.REFUTED, fault) if fault else Finding(subject, Verdict.PROVED)


def _who(tracks: Tracks, slot: int) -> str:
    x, y = tracks.points[slot]
    name = tracks.mission.robots[tracks.owners[slot]].name
    return f"{name} at step {tracks.counter(slot)}, at ({x:g}, {y:g}),"


def _wrong_start(tracks: Tracks) -> str | None:
    for robot, slot in zip(tracks.mission.robots, tracks.first_slots.tolist(), strict=True):
        if tracks.places[slot] != robot.place:
            start = tracks.mission.floor.describe(robot.place)
            return f"{_who(tracks, slot)} is not on its start, {start}"
    return None


def _wrong_move(tracks: Tracks) -> str | None:
    floor, robots = tracks.mission.floor, tracks.mission.robots
    for slot in np.flatnonzero(tracks.places < 0).tolist():
        place = "the centre of a free cell" if floor.grid else "a node"
        return f"{_who(tracks, slot)} is not on {place}"
    steps = zip(
        tracks.owners.tolist(),
        tracks.places.tolist(),
        tracks.places[tracks.next_slots].tolist(),
        strict=True,
    )
    for slot, (n, here, there) in enumerate(steps):
        if there not in robots[n].moves[here]:
            move = "wait there" if here == there else f"move to {floor.describe(there)} in a step"
            return f"{_who(tracks, slot)} may not {move}"
    return None


def _gap_to_cells(tracks: Tracks, grid: Grid) -> float:
    """Measure from cell centres, where a move along an axis comes closest; at most 1.5 cells."""
    blocked = np.pad(grid.index < 0, 1, constant_values=True)
    columns, rows = (grid.cells[tracks.places] + 1).T
    room = np.full(len(rows), 1.5)
    for dx in (-1, 0, 1):
        for dy in (-1, 0, 1):
            wall = blocked[rows + dy, columns + dx]
            room[wall] = np.minimum(room[wall], np.hypot(dx, dy) / 2)
    radii = np.array([robot.radius for robot in tracks.mission.robots])
    return float((room * grid.cell_size - radii[tracks.owners]).min())


def _gap_to_pixels(tracks: Tracks) -> tuple[float, int]:
    import shapely

    floor = tracks.mission.floor
    moves = np.column_stack([tracks.places, tracks.places[tracks.next_slots]])
    distinct, which = np.unique(np.sort(moves, axis=1), axis=0, return_inverse=True)
    ends = floor.points[distinct]
    waits = distinct[:, 0] == distinct[:, 1]
    paths = np.where(waits, shapely.points(ends[:, 0]), shapely.linestrings(ends))
    tree = shapely.STRtree(shapely.get_parts(np.array([floor.obstacles])))
    (measured, _), distances = tree.query_nearest(paths, return_distance=True, all_matches=False)
    room = np.full(len(paths), np.inf)
    room[measured] = distances
    radii = np.array([robot.radius for robot in tracks.mission.robots])
    gaps = room[which.ravel()] - radii[tracks.owners]
    return float(gaps.min()), int(gaps.argmin())
