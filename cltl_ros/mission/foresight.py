"""What can be told of a formula before planning: true or false whatever the robots do."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cltl_ros.logic.formula import (
    And,
    AtLeast,
    Atom,
    Const,
    Formula,
    Next,
    Not,
    Or,
    Release,
    Until,
    is_temporal,
)
from cltl_ros.logic.normal import negate
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace, Mask


class _Bounds(NamedTuple):
    """For an inner formula one value per robot; for an outer one the same value for all."""

    surely: Mask
    possibly: Mask


class Foresight:
    """Bounds the truth of normal formulas from the starts and the regions' sizes alone."""

    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self.discrete = isinstance(mission.workspace, DiscreteWorkspace)
        self.starts = np.array([robot.start for robot in mission.robots])
        self.places = np.array([robot.place for robot in mission.robots])

    def truth(self, formula: Formula, at_start: bool) -> bool | None:
        """Return the truth that every plan gives a formula, at the start or else at all times."""
        surely, possibly = self._bounds(formula, at_start)
        return True if surely.all() else None if possibly.any() else False

    def room(self, condition: Formula) -> int | None:
        """Return how many robots can satisfy an inner formula at once, if that is limited."""
        if not self.discrete or not self.mission.collisions or is_temporal(condition):
            return None
        return int(self.mission.places(condition).sum())

    def _bounds(self, formula: Formula, now: bool) -> _Bounds:
        match formula:
            case Const(value):
                return self._same(value, value)
            case Atom(region):
                return self._inside(region, now)
            case Not(arg):
                surely, possibly = self._bounds(arg, now)
                return _Bounds(~possibly, ~surely)
            case And(args) | Or(args):
                either = isinstance(formula, Or)
                if not set(args).isdisjoint(map(negate, args)):
                    return self._same(either, either)
                join = np.logical_or if either else np.logical_and
                return _Bounds(*join.reduce([self._bounds(arg, now) for arg in args]))
            case Next(arg):
                return self._bounds(arg, False)
            case Until(left, right) | Release(left, right):
                later = self._bounds(right, False)
                if not now:
                    return later
                first, second = self._bounds(left, True), self._bounds(right, True)
                if isinstance(formula, Until):
                    return _Bounds(second.surely, second.possibly | first.possibly & later.possibly)
                return _Bounds(later.surely | first.surely & second.surely, second.possibly)
            case AtLeast():
                return self._count(formula, now)
        raise TypeError(formula)

    def _count(self, count: AtLeast, now: bool) -> _Bounds:
        least, most = (int(b[list(count.robots)].sum()) for b in self._bounds(count.inner, now))
        inside, outside = self.room(count.inner), self.room(negate(count.inner))
        if inside is not None and outside is not None:
            least, most = max(least, len(count.robots) - outside), min(most, inside)
        return self._same(least >= count.m, most >= count.m)

    def _inside(self, name: str, now: bool) -> _Bounds:
        region = self.mission.regions[name]
        if now:
            inside = region.places[self.places] if self.discrete else region.covers(self.starts)
            return _Bounds(inside, inside)
        if self.discrete:
            return self._same(bool(region.places.all()), bool(region.places.any()))
        return self._same(False, True)

    def _same(self, surely: bool, possibly: bool) -> _Bounds:
        return _Bounds(np.full(len(self.starts), surely), np.full(len(self.starts), possibly))
