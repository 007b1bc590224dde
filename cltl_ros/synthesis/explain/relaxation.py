"""The mission with motion taken out: robots jump, and only their numbers per region remain.

Every plan, run without delay, is a run of the relaxation. So if no sequence of such
*snapshots* satisfies the clauses, no plan does, at any horizon and any tau.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from enum import IntEnum
from functools import cache

import numpy as np

from cltl_ros.logic.formula import (
    FALSE,
    TRUE,
    And,
    AtLeast,
    Formula,
    Next,
    Or,
    Release,
    Until,
    counts_in,
    is_temporal,
)
from cltl_ros.logic.normal import all_of, any_of, at_least, conjuncts
from cltl_ros.logic.tableau import Tableau, TooLargeError, fair_component
from cltl_ros.mission.model import Mission
from cltl_ros.mission.reach import steps_from
from cltl_ros.mission.workspace import Mask
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.model import Model, Status
from cltl_ros.synthesis.solvers import highs

_MOST_STATES = 400
_MOST_SNAPSHOTS = 600


class Detail(IntEnum):
    """How much of the real floor a snapshot must respect. Each level includes those before."""

    LOGIC = 0
    """Which regions overlap; and every region is taken to have a place."""
    CAPACITY = 1
    """A place holds one robot."""
    REACH = 2
    """A robot stands where it can get to without entering a region that is always forbidden."""
    START = 3
    """The first snapshot is that of the starts."""


def contradictory(
    mission: Mission, clauses: Sequence[str], detail: Detail, control: Control
) -> bool | None:
    """Tell whether the relaxation of these clauses has no run; ``None`` if too hard to tell."""
    formula = all_of(weaken(mission.spec[name]) for name in clauses)
    snapshots = _Snapshots(mission, formula, detail, control)
    tableau = Tableau(formula)
    marks: dict[Formula, int] = {c: 1 << i for i, c in enumerate(snapshots.counts)}

    def needs(count: Formula) -> list[int]:
        return [marks[count] << tableau.first_free]

    def at_start(count: Formula) -> list[int]:
        return [0] if marks[count] & snapshots.initial else []

    states, edges = [tableau.start], []
    numbers: dict[int, int] = {}
    try:
        for state, duties in enumerate(states):
            out = []
            first = state == 0 and detail >= Detail.START
            for way in tableau.ways(duties, at_start if first else needs):
                if snapshots.possible(way >> tableau.first_free):
                    later = way & tableau.duties
                    if numbers.setdefault(later, len(states)) == len(states):
                        states.append(later)
                    out.append((numbers[later], way & tableau.put_off, None))
            edges.append(out)
            control.check()
            if len(states) > _MOST_STATES:
                return None
    except TooLargeError:
        return None
    return not fair_component(edges)


def weaken(formula: Formula) -> Formula:
    """Return a consequence, without delays, whose counts have no temporal operator inside."""
    match formula:
        case AtLeast(inner, robots, m):
            return _of_robots(inner, robots, m)
        case And(args):
            return all_of(map(weaken, args))
        case Or(args):
            return any_of(map(weaken, args))
        case Next(arg):
            return Next(weaken(arg))
        case Until(left, right) | Release(left, right):
            return type(formula)(weaken(left), weaken(right))
    return formula


def _of_robots(inner: Formula, robots: tuple[int, ...], m: int) -> Formula:
    """Return what follows for the fleet when m of the robots satisfy an inner formula."""
    if not is_temporal(inner):
        return at_least(inner, robots, m)
    match inner:
        case And(args):
            now = all_of(arg for arg in args if not is_temporal(arg))
            return all_of(_of_robots(part, robots, m) for part in (now, *filter(is_temporal, args)))
        case Or(args):
            return any_of(_of_robots(arg, robots, -(-m // len(args))) for arg in args)
        case Next(arg):
            return Next(_of_robots(arg, robots, m))
        case Until(left, right):  # up to the first robot that is done; all, if done is for ever
            lasting = left == TRUE and isinstance(right, Release) and right.left == FALSE
            return Until(
                _of_robots(left, robots, m), _of_robots(right, robots, m if lasting else 1)
            )
        case Release(left, right):
            return Release(_of_robots(left, robots, 1), _of_robots(right, robots, m))
    raise TypeError(inner)


def reachable(mission: Mission, formula: Formula) -> list[Mask]:
    """Return where each robot can get to, given what a weakened formula always demands of it."""
    rules = [
        (set(part.right.robots), mission.places(part.right.inner))
        for part in conjuncts(formula)
        if isinstance(part, Release) and part.left == FALSE
        if isinstance(part.right, AtLeast) and part.right.m == len(part.right.robots)
    ]
    found: dict[tuple[int, tuple[int, ...]], list[Mask]] = {}
    result = []
    for n, robot in enumerate(mission.robots):
        binding = tuple(i for i, (robots, _) in enumerate(rules) if n in robots)
        # A set that holds this start holds all it leads to; on one-way floors perhaps more.
        known = found.setdefault((id(robot.moves), binding), [])
        if (mask := next((m for m in known if m[robot.place]), None)) is None:
            allowed = np.ones(len(robot.moves), dtype=np.bool_)
            for i in binding:
                allowed &= rules[i][1]
            known.append(mask := steps_from(robot.moves, [robot.place], allowed) >= 0)
        result.append(mask)
    return result


class _Snapshots:
    """Decides which counts can hold together: an integer program over kinds of robot and place."""

    def __init__(self, mission: Mission, formula: Formula, detail: Detail, control: Control):
        self.counts, self._control = counts_in(formula), control
        fleet = range(len(mission.robots))
        meets = [mission.places(count.inner) for count in self.counts]
        starts = np.array([robot.place for robot in mission.robots])
        self.initial = sum(
            (int(meets[i][starts[list(count.robots)]].sum()) >= count.m) << i
            for i, count in enumerate(self.counts)
        )
        anywhere = np.ones(len(mission.floor.points), dtype=np.bool_)
        ranges = reachable(mission, formula) if detail >= Detail.REACH else [anywhere] * len(fleet)
        by_id = {id(mask): mask for mask in ranges}
        members = [set(count.robots) for count in self.counts]
        kinds = Counter((id(ranges[n]), *(n in robots for robots in members)) for n in fleet)
        signatures = np.array([*meets, *(by_id[kind[0]] for kind in kinds)])
        places, sizes = np.unique(signatures, axis=1, return_counts=True)
        self._meets, self._in_range = places[: len(meets)], places[len(meets) :]
        self._counted = np.array([kind[1:] for kind in kinds], dtype=np.bool_).T
        self._robots = np.array(list(kinds.values()))
        self._room = sizes if mission.collisions and detail >= Detail.CAPACITY else np.inf
        self._yes: list[int] = [0]
        self._no: list[int] = []
        self.possible = cache(self._possible)

    def _possible(self, wanted: int) -> bool:
        """Tell whether one snapshot can satisfy all counts in a mask."""
        if any(wanted & ~known == 0 for known in self._yes):
            return True
        if any(known & ~wanted == 0 for known in self._no):
            return False
        if len(self._yes) + len(self._no) > _MOST_SNAPSHOTS:
            raise TooLargeError
        model = Model()
        limit = self._in_range * self._robots[:, None]
        standing = model.bounded(limit.shape, 0, limit, integer=True)
        model.linear(standing, 1, self._robots, self._robots)
        model.linear(standing.T, 1, 0, self._room)
        for i, count in enumerate(self.counts):
            if wanted >> i & 1:
                weights = np.outer(self._counted[i], self._meets[i])
                model.linear(standing.reshape(1, -1), weights.ravel(), count.m, np.inf)
        refuted = highs.solve(model, self._control).status is Status.INFEASIBLE
        (self._no if refuted else self._yes).append(wanted)
        return not refuted
