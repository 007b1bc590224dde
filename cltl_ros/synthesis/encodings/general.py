"""The general encoding: one Boolean per robot, place and step."""

from __future__ import annotations

from itertools import product

import numpy as np

from cltl_ros.logic.formula import Formula
from cltl_ros.mission.floors import edges_of, moves_of
from cltl_ros.mission.model import Mission, Robot
from cltl_ros.mission.workspace import DiscreteWorkspace, Ints, Mask, Moves
from cltl_ros.plans.model import Trajectory
from cltl_ros.synthesis.encodings.conflicts import move_conflicts
from cltl_ros.synthesis.encodings.interfaces import Encoded, Loop
from cltl_ros.synthesis.encodings.logic import RobotCounts
from cltl_ros.synthesis.model import NO, YES, Literal, Literals, Solution


def unfit(mission: Mission) -> str | None:
    """Say why the encoding does not apply, if it does not."""
    discrete = isinstance(mission.workspace, DiscreteWorkspace)
    return None if discrete else "it needs a grid, a map or a graph"


def encode(mission: Mission, loop: Loop) -> Encoded:
    motion = GeneralMotion(mission, loop)
    return Encoded(RobotCounts(loop, motion, mission.tau, len(mission.robots)), motion.trajectories)


class GeneralMotion:
    """``w[n, t, p]`` says that robot n is at place p at step t; `NO` if it cannot be there yet.

    Steps run tau past the horizon, so that windows can cross the loop's seam. One more place
    than the floor has, always `NO`, pads tables of neighbours.
    """

    def __init__(self, mission: Mission, loop: Loop) -> None:
        self._mission, self._loop, self._model = mission, loop, loop.model
        self._tau = mission.tau if mission.collisions else 0
        self._steps = loop.horizon + self._tau + 1
        self._places = len(mission.floor.points)
        self._model.reserve(0, coming=12 * len(mission.robots) * self._steps * self._places)
        self._tables: dict[int, tuple[Ints, Ints]] = {}
        self._masks: dict[Formula, Mask] = {}
        self.w = np.stack([self.dynamics(robot) for robot in mission.robots])
        self.close_loop()
        if mission.collisions and len(mission.robots) > 1:
            self.avoid_sharing()
            if mission.tau == 0:
                self.avoid_swaps()
            self.avoid_close_moves()

    def dynamics(self, robot: Robot) -> Literals:
        """``w(t + 1) <= A w(t)`` and ``sum(w(t)) == 1``, from the robot's start."""
        if id(robot.moves) not in self._tables:
            self._tables[id(robot.moves)] = _neighbours(robot.moves)
        successors, predecessors = self._tables[id(robot.moves)]
        reachable = np.zeros((self._steps, self._places + 1), dtype=np.bool_)
        reachable[0, robot.place] = True
        for t in range(1, self._steps):
            reachable[t, :-1] = reachable[t - 1, predecessors].any(axis=1)
        w = np.full(reachable.shape, NO)
        w[reachable] = self._model.booleans(int(reachable.sum()))
        w[0, robot.place] = YES
        self._model.reserve(0, coming=w.size * (successors.shape[1] + predecessors.shape[1]) // 2)
        for here, there in ((w[:-1], w[1:, successors]), (w[1:], w[:-1, predecessors])):
            self._model.clause_rows(np.concatenate([-here[:, :-1, None], there], axis=2))
        for step in w.tolist():
            self._model.at_most_one(step)
        return w

    def close_loop(self) -> None:
        """``z_loop(l) -> w(h + k) == w(l + k)`` for k from 0 to tau."""
        after = self.w[:, self._loop.horizon :]
        for start, chosen in self._loop.starts.items():
            again = self.w[:, start : start + self._tau + 1]
            self._clauses(-chosen, -again, after)
            if chosen == YES:
                self._clauses(again, -after)

    def avoid_sharing(self) -> None:
        """At most one robot touches a place within any tau + 1 steps."""
        windows = self.w[:, : self._steps - self._tau]
        if self._tau:
            parts = [self.w[:, k : k + windows.shape[1]] for k in range(self._tau + 1)]
            windows = self._variables(np.any([part != NO for part in parts], axis=0))
            for part in parts:
                self._clauses(-part, windows)
        for robots in windows.reshape(len(windows), -1).T.tolist():
            self._model.at_most_one(robots)

    def avoid_swaps(self) -> None:
        """An edge is used in one direction at a step. With tau > 0 `avoid_sharing` sees to it."""
        moves = self._mission.floor.moves
        pairs = [(a, b) for a, ends in enumerate(moves) for b in ends if a < b and a in moves[b]]
        a, b = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
        now, then = self.w[:, :-1], self.w[:, 1:]
        forward = self._model.booleans(self._steps - 1, len(pairs))
        self._clauses(-now[..., a], -then[..., b], forward)
        self._clauses(-now[..., b], -then[..., a], -forward)

    def avoid_close_moves(self) -> None:
        """If a robot makes a move, any move that conflicts with it is that robot's own."""
        radii = np.array([robot.radius for robot in self._mission.robots])
        for one, other in product(sorted(set(radii.tolist())), repeat=2):
            found = move_conflicts(self._mission.floor, one + other, self._tau)
            if not len(found.lag):
                continue
            these, those = self.w[radii == one], self.w[radii == other]
            self._model.reserve(0, coming=4 * len(these) * self._steps * len(found.lag))
            a, b = found.moves.T
            used = self._model.booleans(self._steps - 1, len(found.moves))
            self._clauses(-those[:, :-1, a], -those[:, 1:, b], used)
            t = np.arange(self._loop.horizon)[:, None]
            first, second, later = found.first, found.second, t + found.lag
            self._clauses(
                -these[:, t, a[first]],
                -these[:, t + 1, b[first]],
                -used[later, second],
                these[:, later, a[second]],
            )

    def satisfies(self, robot: int, condition: Formula, t: int) -> Literal:
        """``z(t) -> v . w(t) == 1``, where v marks the places that meet the condition."""
        if condition not in self._masks:
            self._masks[condition] = self._mission.places(condition)
        here, mask = self.w[robot, t, :-1], self._masks[condition]
        inside, outside = (here[(here != NO) & side].tolist() for side in (mask, ~mask))
        if not inside or not outside:
            return YES if inside else NO
        if len(inside) <= len(outside):
            return self._model.any_of(inside)
        return self._model.all_of(-literal for literal in outside)

    def trajectories(self, solution: Solution) -> tuple[Trajectory, ...]:
        places = solution.true(self.w[:, : self._loop.horizon]).argmax(axis=2)
        start, points = self._loop.start(solution), self._mission.floor.points
        return tuple(
            Trajectory(robot.name, tuple(map(tuple, points[route].tolist())), start)
            for robot, route in zip(self._mission.robots, places, strict=True)
        )

    def _variables(self, wanted: Mask) -> Literals:
        literals = np.full(wanted.shape, NO)
        literals[wanted] = self._model.booleans(int(wanted.sum()))
        return literals

    def _clauses(self, *columns: Literals | Literal) -> None:
        self._model.clause_rows(np.stack(np.broadcast_arrays(*columns), axis=-1))


def _neighbours(moves: Moves) -> tuple[Ints, Ints]:
    """Return each place's successors and predecessors, padded with the place past the last."""
    backward = moves_of(len(moves), edges_of(moves)[:, ::-1])
    tables = []
    for lists in (moves, backward):
        width = max(1, *map(len, lists))
        tables.append(np.array([[*row, *[len(moves)] * (width - len(row))] for row in lists]))
    return tables[0], tables[1]
