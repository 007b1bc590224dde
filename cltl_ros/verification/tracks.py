"""A plan as arrays, and what is true of each robot at each of its counters."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cltl_ros.logic.formula import Atom, Formula
from cltl_ros.logic.lasso import Truth, evaluate
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace, Floats, Ints
from cltl_ros.plans.model import Trajectory

TOLERANCE = 1e-3
"""Metres by which a waypoint may miss its place, so that rounded coordinates are accepted."""


class Tracks:
    """All robots' waypoints end to end. A *slot* is an index into that one long array."""

    def __init__(self, mission: Mission, trajectories: Sequence[Trajectory]) -> None:
        self.mission, self.trajectories = mission, tuple(trajectories)
        self.lengths = np.array([len(t.waypoints) for t in trajectories])
        self.loop_starts = np.array([t.loop_start for t in trajectories])
        self.periods = self.lengths - self.loop_starts
        self.first_slots = np.cumsum(self.lengths) - self.lengths
        self.owners = np.repeat(np.arange(len(trajectories)), self.lengths)
        """The robot of each slot."""
        ids: dict[tuple[float, ...], int] = {}
        self._spots = np.array(
            [ids.setdefault(tuple(p), len(ids)) for t in trajectories for p in t.waypoints]
        )
        self._distinct = np.array(list(ids), dtype=np.float64)
        self.points: Floats = self._distinct[self._spots]
        self._truths: dict[Formula, Truth] = {}

    def slots(self, robots: Ints, counters: Ints) -> Ints:
        """Return the slots of robots at counters of any size. The arguments broadcast."""
        start = self.loop_starts[robots]
        looped = start + (counters - start) % self.periods[robots]
        return np.asarray(self.first_slots[robots] + np.where(counters < start, counters, looped))

    def counter(self, slot: int) -> int:
        """Return the first counter at which the slot's robot is in it."""
        return int(slot - self.first_slots[self.owners[slot]])

    @cached_property
    def next_slots(self) -> Ints:
        """The slot that follows each slot."""
        following = np.arange(1, len(self.points) + 1)
        following[self.first_slots + self.lengths - 1] = self.first_slots + self.loop_starts
        return following

    @cached_property
    def places(self) -> Ints:
        """The place of each slot on a discrete workspace, or -1 where it is at none."""
        floor, points = self.mission.floor, self._distinct
        if floor.grid is not None:
            nearest = floor.grid.place_at(points)
        else:
            exact = {tuple(point): place for place, point in enumerate(floor.points.tolist())}
            nearest = np.array([exact.get(tuple(point), -1) for point in points.tolist()])
            for spot in np.flatnonzero(nearest < 0):
                nearest[spot] = np.abs(floor.points - points[spot]).max(axis=1).argmin()
        close = np.abs(floor.points[nearest] - points).max(axis=1) <= TOLERANCE
        return np.asarray(np.where(close, nearest, -1)[self._spots])

    def truth(self, inner: Formula) -> Truth:
        """Return, for each slot, whether its robot satisfies an inner formula from there on."""
        if inner not in self._truths:
            if isinstance(inner, Atom):
                self._truths[inner] = self._inside(inner.region)
            else:
                self._truths[inner] = self._evaluate(inner)
        return self._truths[inner]

    def _inside(self, name: str) -> Truth:
        region = self.mission.regions[name]
        if isinstance(self.mission.workspace, DiscreteWorkspace):
            return np.asarray(region.places[self.places] & (self.places >= 0))
        return np.asarray(region.covers(self._distinct)[self._spots])

    def _evaluate(self, inner: Formula) -> Truth:
        result = np.empty(len(self.points), dtype=np.bool_)
        for length, start in set(
            zip(self.lengths.tolist(), self.loop_starts.tolist(), strict=True)
        ):
            alike = (self.lengths == length) & (self.loop_starts == start)
            slots = self.first_slots[alike, None] + np.arange(length)

            def leaf(atom: Formula, slots: Ints = slots) -> Truth:
                return self.truth(atom)[slots]

            result[slots] = evaluate(inner, leaf, slots.shape, start)
        return result
