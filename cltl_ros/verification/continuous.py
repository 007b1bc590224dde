"""Checks starts, dynamics and walls on a continuous workspace, along whole segments."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from cltl_ros.mission.model import Mission, Robot
from cltl_ros.mission.workspace import ContinuousWorkspace, Floats, Shape
from cltl_ros.plans.model import Trajectory
from cltl_ros.verification.replay import TOLERANCE, Fault, replay
from cltl_ros.verification.report import Finding, Verdict

_TOUCH = 1e-9


def check_motion(
    mission: Mission, trajectories: Sequence[Trajectory]
) -> tuple[list[Finding], float | None]:
    """Return the findings on starts, moves and walls, and the least gap to a wall in metres.

    The bounds of the workspace count as walls. Trajectories are in the mission's order.
    """
    space = mission.workspace
    if not isinstance(space, ContinuousWorkspace):
        raise TypeError(f"mission {mission.name} has a discrete workspace")
    pairs = list(zip(mission.robots, trajectories, strict=True))
    gap, where = min(_nearest_wall(space, *pair) for pair in pairs)
    walls = [Fault(where)] if gap < -_TOUCH else []
    findings = [
        _finding("starts", [_wrong_start(*pair) for pair in pairs]),
        _finding("moves", [replay(space.dynamics, *pair) for pair in pairs]),
        _finding("walls", walls, f"robots stay {max(gap, 0):.3f} m clear of obstacles and bounds"),
    ]
    return findings, gap


def _finding(subject: str, faults: Sequence[Fault | None], otherwise: str = "") -> Finding:
    found = sorted(filter(None, faults), key=lambda fault: fault.verdict is not Verdict.REFUTED)
    if not found:
        return Finding(subject, Verdict.PROVED, otherwise)
    return Finding(subject, found[0].verdict, found[0].detail)


def _wrong_start(robot: Robot, trajectory: Trajectory) -> Fault | None:
    found = trajectory.states[0] if trajectory.states else ()
    for wanted, given in ((robot.start, trajectory.waypoints[0]), (robot.state, found)):
        if len(given) == len(wanted) and not np.allclose(given, wanted, rtol=0, atol=TOLERANCE):
            return Fault(f"{robot.name} starts at {_show(wanted)}, its plan at {_show(given)}")
    return None


def _show(vector: Sequence[float]) -> str:
    return "(" + ", ".join(f"{x:g}" for x in vector) + ")"


def _nearest_wall(
    space: ContinuousWorkspace, robot: Robot, trajectory: Trajectory
) -> tuple[float, str]:
    """Return the least gap between the robot and a wall, and what to say if it is negative."""
    points = np.array([*trajectory.waypoints, trajectory.at(len(trajectory.waypoints))])
    inside = np.minimum(points - space.low, space.high - points).min(axis=1)
    step = int(inside.argmin())
    gaps = [(float(inside[step]) - robot.radius, f"{robot.name} leaves the bounds at step {step}")]
    for number, obstacle in enumerate(space.obstacles, 1):
        distances = _distances(points[:-1], points[1:], obstacle)
        step = int(distances.argmin())
        gap = float(distances[step]) - max(robot.radius, 2 * _TOUCH)
        gaps.append(
            (gap, f"{robot.name} hits obstacle {number} between steps {step} and {step + 1}")
        )
    return min(gaps)


def _distances(p: Floats, q: Floats, obstacle: Shape) -> Floats:
    """Return the exact distance from each segment ``pq`` to a polygon or a prism."""
    if p.shape[1] == 2:
        return _flat_distances(p, q, obstacle)
    bottom, top = obstacle.heights
    lower, upper = np.minimum(p[:, 2], q[:, 2]), np.maximum(p[:, 2], q[:, 2])
    rise = np.where(lower < upper, q[:, 2] - p[:, 2], 1.0)
    a, b = (p + ((z.clip(bottom, top) - p[:, 2]) / rise)[:, None] * (q - p) for z in (lower, upper))
    level = (lower == upper)[:, None]
    beside = _flat_distances(np.where(level, p, a), np.where(level, q, b), obstacle)
    # The part of a segment that is above or below is nearest at an end, or to the rim of a lid.
    candidates = [np.where((lower <= top) & (upper >= bottom), beside, np.inf)]
    for end in (p, q):
        above = end[:, 2] - end[:, 2].clip(bottom, top)
        candidates.append(np.hypot(_flat_distances(end, end, obstacle), above))
    for ring in shapely.get_rings(shapely.get_parts(obstacle.outline)):
        for height in filter(np.isfinite, obstacle.heights):
            rim = np.insert(shapely.get_coordinates(ring), 2, height, axis=1)
            candidates.append(_between(p[:, None], q[:, None], rim[:-1], rim[1:]).min(axis=1))
    return np.asarray(np.min(candidates, axis=0))


def _flat_distances(p: Floats, q: Floats, obstacle: Shape) -> Floats:
    segments = shapely.convex_hull(shapely.multipoints(np.stack([p[:, :2], q[:, :2]], axis=1)))
    return np.asarray(shapely.distance(segments, obstacle.outline))


def _between(p: Floats, q: Floats, r: Floats, s: Floats) -> Floats:
    """Return the distances between segments ``pq`` and ``rs`` in space."""

    def dot(a: Floats, b: Floats) -> Floats:
        return np.asarray((a * b).sum(axis=-1, keepdims=True))

    def share(along: Floats, whole: Floats) -> Floats:
        return np.asarray(np.clip(along, 0, np.abs(whole)) / np.maximum(whole, 1e-300))

    u, v, w = q - p, s - r, r - p
    normal = np.cross(u, v)
    on_first = p + share(dot(np.cross(w, v), normal), dot(normal, normal)) * u
    on_second = r + share(dot(on_first - r, v), dot(v, v)) * v
    on_first = p + share(dot(on_second - p, u), dot(u, u)) * u
    return np.asarray(np.linalg.norm(on_first - on_second, axis=-1))
