"""What a user without a Gurobi licence would have: the paper's general ILP on HiGHS.

Motion is as the paper writes it, with a variable for every robot, place and step, and collisions
pair by pair. The logic is ours, which has half of the paper's rows and so favours the baseline.
"""

from __future__ import annotations

import argparse
import os
import sys
from itertools import permutations

import numpy as np

import cltl_ros
from cltl_ros import Mission, Plan, Trajectory
from cltl_ros.logic.formula import Formula
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.encodings.assembly import assemble
from cltl_ros.synthesis.encodings.interfaces import Encoded, Loop
from cltl_ros.synthesis.encodings.logic import RobotCounts
from cltl_ros.synthesis.model import Solution, Status
from cltl_ros.synthesis.solvers import highs


class PaperMotion:
    def __init__(self, mission: Mission, loop: Loop) -> None:
        self.mission, self.loop, self.model = mission, loop, loop.model
        h, tau, moves = loop.horizon, mission.tau, mission.floor.moves
        self.w = w = self.model.booleans(len(mission.robots), h + tau + 1, len(moves))
        self.model.linear(w, 1, 1, 1)
        for n, robot in enumerate(mission.robots):
            self.model.clause([int(w[n, 0, robot.place])])
        for place in range(len(moves)):
            sources = [other for other, targets in enumerate(moves) if place in targets]
            self.either(-w[:, 1:, place], *(w[:, :-1, source] for source in sources))
        for t, chosen in loop.starts.items():
            self.either(-chosen, -w[:, h:], w[:, t : t + tau + 1])
            self.either(-chosen, w[:, h:], -w[:, t : t + tau + 1])
        if mission.collisions:
            self.avoid_collisions()

    def avoid_collisions(self) -> None:
        w, h, moves = self.w, self.loop.horizon, self.mission.floor.moves
        self.model.linear(np.moveaxis(w, 0, -1), 1, 0, 1)
        for n, m in permutations(range(len(w)), 2):
            for lag in range(1, self.mission.tau + 1):
                self.either(-w[n, :h], -w[m, lag : h + lag])
        if self.mission.tau == 0:
            a, b = np.array([(a, b) for a, ends in enumerate(moves) for b in ends if a < b]).T
            forward = self.model.booleans(h, len(a))
            self.either(-w[:, :-1, a], -w[:, 1:, b], forward)
            self.either(-w[:, :-1, b], -w[:, 1:, a], -forward)

    def either(self, *columns: np.ndarray | int) -> None:
        self.model.linear(np.stack(np.broadcast_arrays(*columns), axis=-1), 1, 1, np.inf)

    def satisfies(self, robot: int, condition: Formula, t: int) -> int:
        z, inside = self.model.new(), self.w[robot, t, self.mission.places(condition)]
        self.model.linear([[-z, *inside]], 1, 1, 1)
        return z

    def trajectories(self, solution: Solution) -> tuple[Trajectory, ...]:
        places = solution.true(self.w[:, : self.loop.horizon]).argmax(axis=2)
        routes, start = self.mission.floor.points[places].tolist(), self.loop.start(solution)
        return tuple(
            Trajectory(robot.name, tuple(map(tuple, route)), start)
            for robot, route in zip(self.mission.robots, routes, strict=True)
        )


def encode(mission: Mission, loop: Loop) -> Encoded:
    motion = PaperMotion(mission, loop)
    return Encoded(RobotCounts(loop, motion, mission.tau, len(mission.robots)), motion.trajectories)


def solve(mission: Mission, control: Control) -> int:
    """Return 0 for a proved plan, 1 for none or a wrong one, and 3 if undecided."""
    built = assemble(mission, encode, mission.horizon)
    solution = highs.solve(built.model, control)
    if solution.status is Status.SOLVED:
        plan = Plan(built.encoded.trajectories(solution))
        return cltl_ros.verify(mission, plan).verdict.exit_status
    return 1 if solution.status is Status.INFEASIBLE else 3


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mission", help="a discrete mission with a horizon and robots all alike")
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    control = Control(threads=os.cpu_count() or 1).within(arguments.time_limit)
    try:
        return solve(cltl_ros.load(arguments.mission), control)
    except cltl_ros.CltlError as error:
        print(error, file=sys.stderr)
        return error.exit_status


if __name__ == "__main__":
    sys.exit(main())
