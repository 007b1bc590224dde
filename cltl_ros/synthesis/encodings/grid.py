"""The paper's grid encoding (section VII-B): x + y Booleans per robot and step, not x * y."""

from __future__ import annotations

from itertools import combinations, product

import numpy as np

from cltl_ros.logic.formula import Formula
from cltl_ros.mission.model import Mission
from cltl_ros.mission.reach import steps_from
from cltl_ros.mission.workspace import DiscreteWorkspace, Grid, Ints, Mask, Moves
from cltl_ros.plans.model import Trajectory
from cltl_ros.synthesis.encodings.interfaces import Encoded, Loop
from cltl_ros.synthesis.encodings.logic import RobotCounts
from cltl_ros.synthesis.model import NO, YES, Literal, Literals, Solution

_STEPS = ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1))


def unfit(mission: Mission) -> str | None:
    """Say why the mission cannot have this encoding, if so."""
    if not isinstance(mission.workspace, DiscreteWorkspace):
        return "it needs a grid or a map, and this workspace is continuous"
    if mission.workspace.grid is None:
        return "it needs a grid or a map, and this workspace is a graph"
    return None


def encode(mission: Mission, loop: Loop) -> Encoded:
    """Add the robots' motion to the loop's model."""
    motion = GridMotion(mission, loop)
    return Encoded(RobotCounts(loop, motion, mission.tau, len(mission.robots)), motion.trajectories)


class GridMotion:
    """Each robot is in exactly one column and exactly one row at each step.

    `x` and `y` are indexed by robot, step and column or row. Steps from the horizon on repeat the
    loop, as far as the closing move and the collision windows reach.
    """

    def __init__(self, mission: Mission, loop: Loop) -> None:
        if mission.floor.grid is None:
            raise TypeError(f"mission {mission.name} has no grid")
        self._mission, self._loop, self._model = mission, loop, loop.model
        self._grid: Grid = mission.floor.grid
        self._masks: dict[Formula, Mask] = {}
        starts = self._grid.cells[[robot.place for robot in mission.robots]]
        self.x = self._axis(starts[:, 0], self._grid.index.shape[1])
        self.y = self._axis(starts[:, 1], self._grid.index.shape[0])
        self._forbid_diagonals()
        self._distances = [steps_from(robot.moves, [robot.place]) for robot in mission.robots]
        for n, robot in enumerate(mission.robots):
            self._keep_to(n, robot.moves)
        if mission.collisions and len(mission.robots) > 1:
            self._avoid_sharing()
            if mission.tau == 0:
                self._avoid_swaps()

    def satisfies(self, robot: int, condition: Formula, t: int) -> Literal:
        """Equation 6 on a grid: in each column, the robot's row is one that will do."""
        if condition not in self._masks:
            self._masks[condition] = self._mission.places(condition)
        near = (self._distances[robot] >= 0) & (self._distances[robot] <= t)
        good = self._masks[condition] & near
        if not good.any() or (good == near).all():
            return YES if good.any() else NO
        cells, result = good[self._grid.index] & (self._grid.index >= 0), self._model.new()
        x, y = self.x[robot, t], self.y[robot, t]
        for lines, across, mask in ((x, y, cells.T), (y, x, cells)):  # both, to propagate better
            allowed = np.where(mask, across, NO)
            self._model.clause_rows(
                np.column_stack([np.full_like(lines, -result), -lines, allowed])
            )
            self._model.clause([-result, *lines[mask.any(axis=1)].tolist()])
        return result

    def trajectories(self, solution: Solution) -> tuple[Trajectory, ...]:
        x, y = (solution.true(a[:, : self._loop.horizon]).argmax(axis=-1) for a in (self.x, self.y))
        points = self._mission.floor.points[self._grid.index[y, x]].tolist()
        start = self._loop.start(solution)
        return tuple(
            Trajectory(robot.name, tuple(map(tuple, path)), start)
            for robot, path in zip(self._mission.robots, points, strict=True)
        )

    def _axis(self, starts: Ints, size: int) -> Literals:
        """Equations 4 and 5 along one axis: one coordinate, which changes by at most one."""
        model, horizon = self._model, self._loop.horizon
        steps = horizon + max(self._mission.tau, 1)
        at = model.booleans(len(starts), steps, size)
        at[np.abs(np.arange(size) - starts[:, None, None]) > np.arange(steps)[:, None]] = NO
        at[np.arange(len(starts)), 0, starts] = YES
        model.clause_rows(at)
        for choices in at.reshape(-1, size).tolist():
            model.at_most_one(choices)
        padded = np.pad(at, [(0, 0), (0, 0), (1, 1)], constant_values=NO)
        around = padded[..., :-2], at, padded[..., 2:]
        self._clauses(-at[:, :-1], *(near[:, 1:] for near in around))
        self._clauses(-at[:, 1:], *(near[:, :-1] for near in around))
        for start, chosen in self._loop.starts.items():
            repeated = start + np.arange(steps - horizon) % (horizon - start)
            self._clauses(-chosen, -at[:, repeated], at[:, horizon:])
        return at

    def _forbid_diagonals(self) -> None:
        horizon = self._loop.horizon
        across = self._model.booleans(len(self.x), horizon, 1)
        for at, changes in ((self.x, across), (self.y, -across)):
            self._clauses(changes, -at[:, :horizon], at[:, 1 : horizon + 1])

    def _keep_to(self, robot: int, moves: Moves) -> None:
        """Forbid the cells that the robot cannot be in yet, and the moves that it cannot make."""
        x, y = (at[robot, : self._loop.horizon + 1] for at in (self.x, self.y))
        index = self._grid.index
        distances = np.where(index >= 0, self._distances[robot][index], -1)
        for t in range(len(x)):
            rows, columns = np.nonzero((distances < 0) | (distances > t))
            self._clauses(-x[t, columns], -y[t, rows])
        targets = np.pad(np.where(distances >= 0, index, -1), 1, constant_values=-1)
        columns, rows = self._grid.cells.T
        for right, up in _STEPS:
            ahead = targets[rows + up + 1, columns + right + 1].tolist()
            barred = [p for p, target in enumerate(ahead) if target >= 0 and target not in moves[p]]
            c, r = columns[barred], rows[barred]
            self._clauses(-x[:-1, c], -y[:-1, r], -x[1:, c + right], -y[1:, r + up])

    def _avoid_sharing(self) -> None:
        """Each cell has one owner for any tau + 1 steps: a robot's number, written in binary."""
        columns, rows = self._grid.cells.T
        horizon, robots = self._loop.horizon, len(self.x)
        owner = self._model.booleans((robots - 1).bit_length(), horizon, len(columns))
        for robot, lead in product(range(robots), range(self._mission.tau + 1)):
            x, y = (at[robot, lead : lead + horizon] for at in (self.x, self.y))
            for digit, bit in enumerate(owner):
                self._clauses(-x[:, columns], -y[:, rows], bit if robot >> digit & 1 else -bit)

    def _avoid_swaps(self) -> None:
        """Two robots do not each go where the other was. With tau > 0 owners see to that."""
        horizon = self._loop.horizon
        for pair in combinations(range(len(self.x)), 2):
            follows = self._model.booleans(4, horizon)
            cases = product((self.x, self.y), (pair, pair[::-1]))
            for literals, (at, (one, other)) in zip(follows, cases, strict=True):
                self._clauses(-at[one, :horizon], -at[other, 1 : horizon + 1], literals[:, None])
            self._clauses(*-follows)

    def _clauses(self, *literals: Literals | Literal) -> None:
        """Add a clause for each element of the arrays, once they are broadcast together."""
        self._model.clause_rows(np.stack(np.broadcast_arrays(*literals), axis=-1))
