"""What shortest paths alone say of every plan for a mission, whoever made it.

The bounds follow from the execution without delays, so they ignore tau. They use the goals that
the mission asks for outright, and nothing under a disjunction.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from cltl_ros.logic.formula import FALSE, TRUE, And, AtLeast, Formula, Release, Until, is_temporal
from cltl_ros.logic.normal import all_of, conjuncts
from cltl_ros.mission import floors
from cltl_ros.mission.model import Mission
from cltl_ros.mission.reach import steps_from
from cltl_ros.mission.workspace import Ints

_MOST_GOALS = 24
"""Pairs are compared among this many goals; any subset gives a valid bound."""


class Bounds(NamedTuple):
    """No plan has a shorter longest loop, or fewer moves in its prefix and one lap."""

    loop: int
    moves: int


class _Goal(NamedTuple):
    """At least `m` of `robots` reach `condition`: in every lap or once, `together` or not."""

    condition: Formula
    robots: frozenset[int]
    m: int
    recurs: bool
    together: bool


def lower_bounds(mission: Mission) -> Bounds:
    """Bound the loop and the moves of a mission on a grid or graph from below."""
    found = (goal for clause in mission.spec.values() for goal in _goals(clause, recurs=False))
    goals = list(dict.fromkeys(found))[:_MOST_GOALS]
    forwards = mission.floor.moves
    backwards = floors.moves_of(len(forwards), floors.edges_of(forwards)[:, ::-1])
    starts = np.array([robot.place for robot in mission.robots])

    @cache
    def distance(condition: Formula, towards: bool) -> Ints:
        places = np.flatnonzero(mission.places(condition)).tolist()
        return steps_from(backwards if towards else forwards, places)

    loop, moves = 1, 0
    for goal in goals:
        journeys = distance(goal.condition, True)[starts[sorted(goal.robots)]]
        moves = max(moves, int(_smallest(journeys, goal.m).sum()))
    for here, there in permutations([goal for goal in goals if goal.recurs], 2):
        # So many robots must serve both goals, and so drive from one to the other in every lap.
        both = here.m + there.m - len(here.robots | there.robots)
        if both > 0:
            places = mission.places(here.condition)
            out, back = (distance(there.condition, way)[places] for way in (True, False))
            apart = here.together and mission.collisions
            trips = _smallest(np.where(out < 0, -1, out + back.clip(0)), both if apart else 1)
            loop = max(loop, int(trips.max(initial=0)))
            moves = max(moves, int(trips.sum()) * (1 if apart else both))
    return Bounds(loop, moves)


def _smallest(distances: Ints, count: int) -> Ints:
    return np.sort(distances[distances >= 0])[:count]


def _goals(formula: Formula, recurs: bool, count: AtLeast | None = None) -> Iterator[_Goal]:
    """Yield what an outer formula, or the inner formula of `count`, demands at some step."""
    if count is not None:
        now = all_of(part for part in conjuncts(formula) if not is_temporal(part))
        if now != TRUE:
            yield _Goal(now, frozenset(count.robots), count.m, recurs, together=False)
    match formula:
        case AtLeast(inner, robots, m) if not is_temporal(inner):
            yield _Goal(inner, frozenset(robots), m, recurs, together=True)
        case AtLeast(inner):
            yield from _goals(inner, recurs, formula)
        case And(args):
            for arg in args:
                yield from _goals(arg, recurs, count)
        case Until(_, right):
            yield from _goals(right, recurs, count)
        case Release(left, right):
            yield from _goals(right, recurs or left == FALSE, count)
