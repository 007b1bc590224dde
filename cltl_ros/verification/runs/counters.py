"""Reading each robot's local counter off its measured position."""

from __future__ import annotations

import math

import numpy as np

from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace, Floats, Ints, Mask
from cltl_ros.plans.model import Plan, Vector

FOR_EVER = 2**60


def stray_limit(mission: Mission) -> float:
    """Return the metres from its path at which a robot is no longer following the plan."""
    workspace = mission.workspace
    if isinstance(workspace, DiscreteWorkspace) and workspace.grid:
        return 0.3 * workspace.grid.cell_size
    return max(0.02, min(robot.radius for robot in mission.robots))


class Counters:
    """Follows each robot from stay to stay: a stay is a run of counters at one waypoint.

    A robot enters its next stay at the middle of the step, on a grid the edge of the cell.
    Within a stay its position cannot tell counters apart, so it is given the one nearest to the
    others' counters. Points are complex numbers here, which makes turning into a step's frame
    one multiplication.
    """

    def __init__(self, mission: Mission, plan: Plan) -> None:
        count = len(plan.robots)
        self.values: Ints = np.zeros(count, dtype=np.int64)
        self.strayed: Mask = np.zeros(count, dtype=np.bool_)
        """Which robots were off their paths in the last sample."""
        self._paths = plan.robots
        self._speeds = [robot.max_speed for robot in mission.robots]
        self._tau = mission.tau
        self._limit = stray_limit(mission)
        self._first, self._last = np.zeros((2, count), dtype=np.int64)
        self._here = np.zeros(count, dtype=np.complex128)
        self._turns = np.ones((2, count), dtype=np.complex128)  # to the step behind, and ahead
        self._lengths = np.zeros((2, count))
        self._nearest = np.zeros(count)  # how near the robot came to its stay along the step
        for n in range(count):
            self._enter(n, 0)
        self._points = self._here.copy()
        self._time = 0.0

    @property
    def distances(self) -> Floats:
        """Each robot's metres from the waypoint of its counter."""
        return np.abs(self._points - self._here)

    @property
    def progress(self) -> Floats:
        """Each robot's counter, with the fraction of a step by which it is short or past."""
        along = ((self._points - self._here) * self._turns).real
        behind, ahead = np.clip(along / np.maximum(self._lengths, 1e-9), 0, 0.5)
        leaving = (self._nearest < self._limit) & (self.values == self._last)
        arriving = self.values == self._first
        return np.asarray(self.values + np.where(leaving, ahead, -behind * arriving))

    def update(self, time: float, positions: Floats, scheduled: int) -> None:
        """Take a sample. `scheduled` settles only what positions leave open."""
        points = positions[:, 0] + 1j * positions[:, 1]
        moved, self._points = np.abs(points - self._points), points
        elapsed, self._time = time - self._time, time
        local = (points - self._here) * self._turns
        np.minimum(self._nearest, local[0].real, out=self._nearest)
        aside = np.abs(local - np.minimum(np.maximum(local.real, 0), self._lengths))
        off = np.minimum(aside[0], aside[1]) > self._limit
        ahead = self._lengths[1]
        due = (ahead > 0) & ((2 * local[1].real > ahead) | (ahead <= self._limit))
        self.strayed[:] = False
        for n in np.flatnonzero(due | off).tolist():
            while self._has_moved_on(n, moved[n], scheduled):
                self._enter(n, int(self._last[n]) + 1)
                off[n] = False
            if off[n]:
                self.strayed[n] = not self._find(n, elapsed, scheduled)
        bounds = int(self._first.max()), int(self._last.min())
        common = min(max(scheduled, min(bounds)), max(bounds))
        nearest = np.minimum(np.maximum(common, self._first), self._last)
        self.values = np.maximum(self.values, nearest)

    def _enter(self, n: int, first: int) -> None:
        path = self._paths[n]
        here, last = path.at(first), first
        while path.at(last + 1) == here and last - first <= len(path.waypoints):
            last += 1
        self._first[n] = first
        self._last[n] = FOR_EVER if path.at(last + 1) == here else last
        self._here[n] = point = _complex(here)
        for side, k in enumerate((max(0, first - 1), last + 1)):
            step = _complex(path.at(k)) - point
            self._lengths[side, n] = abs(step)
            self._turns[side, n] = step.conjugate() / abs(step) if step else 1
        self._nearest[n] = 0.0 if first == 0 else self._local(n, 0).real

    def _local(self, n: int, side: int) -> complex:
        return complex((self._points[n] - self._here[n]) * self._turns[side, n])

    def _has_moved_on(self, n: int, moved: float, scheduled: int) -> bool:
        behind, ahead = self._lengths[:, n].tolist()
        local, nearest = self._local(n, 1), self._nearest[n]
        if not ahead or _aside(local, ahead) > self._limit:
            return False
        is_due = scheduled > self._last[n]
        # A robot that turns back must first have got there, or noise would count as a return.
        likely_reached = behind <= self._limit or nearest <= min(
            0.3 * behind, max(self._limit, 1.5 * moved)
        )
        if ahead <= self._limit:  # too short to see
            return bool(is_due and likely_reached)
        reached = nearest <= min(behind, ahead) / 4 or (is_due and likely_reached)
        return bool(2 * local.real > ahead and reached)

    def _find(self, n: int, elapsed: float, scheduled: int) -> bool:
        """Look for a robot on a recent step, or on one that it can have reached unseen."""
        path, point, first = self._paths[n], complex(self._points[n]), int(self._first[n])
        recent = range(max(0, first - self._tau - 2), first)
        if any(_distance(point, path.at(k), path.at(k + 1)) <= self._limit for k in recent):
            return True
        reach = self._speeds[n] * elapsed + self._limit - self._lengths[1, n] / 2
        for k in range(int(self._last[n]) + 1, scheduled + 1):
            if reach < 0:
                break
            if _distance(point, path.at(k), path.at(k + 1)) <= self._limit:
                self._enter(n, k)
                self._nearest[n] = 0.0
                return True
            reach -= math.dist(path.at(k), path.at(k + 1))
        return False


def _complex(point: Vector) -> complex:
    return complex(point[0], point[1])


def _aside(local: complex, length: float) -> float:
    """Return the distance from a point to the real axis between zero and `length`."""
    return abs(local - min(max(local.real, 0.0), length))


def _distance(point: complex, start: Vector, end: Vector) -> float:
    step, offset = _complex(end) - _complex(start), point - _complex(start)
    return _aside(offset * step.conjugate() / abs(step), abs(step)) if step else abs(offset)
