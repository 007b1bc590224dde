"""The aggregate cLTL encoding (section IV-F): how many robots take each edge, not which."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from cltl_ros.logic.formula import AtLeast, counts_in, is_temporal
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace, Ints, Mask, Moves
from cltl_ros.plans.model import Trajectory
from cltl_ros.synthesis.encodings.aggregate_routes import close_cycles, follow
from cltl_ros.synthesis.encodings.conflicts import move_conflicts
from cltl_ros.synthesis.encodings.interfaces import Encoded, Loop
from cltl_ros.synthesis.model import NO, YES, Literal, Solution


def unfit(mission: Mission) -> str | None:
    """Say why the mission cannot have this encoding, if so."""
    if not isinstance(mission.workspace, DiscreteWorkspace):
        return "it needs a grid, a map or a graph"
    if mission.tau:
        return f"it does not tell robots apart, so it needs tau 0, and tau is {mission.tau}"
    for name, formula in mission.spec.items():
        if any(is_temporal(count.inner) for count in counts_in(formula)):
            return (
                f"it does not tell robots apart, and clause {name} has a temporal operator "
                "inside a count"
            )
    return None


def encode(mission: Mission, loop: Loop, retrace: bool = False) -> Encoded:
    """Add the fleet's flows to the loop's model; see `Flows` for `retrace`."""
    flows = Flows(mission, loop, retrace)
    return Encoded(flows, flows.trajectories)


class Flows:
    """``w[k, t, p]`` robots of kind k are at place p at step t, and ``u[k, t, e]`` take edge e.

    Robots are of one kind if nothing in the mission tells them apart. `NO` stands for a number
    that must be zero. The loop closes only up to a permutation of robots, unless `retrace` is set:
    then the second half of the loop undoes the first, which brings every robot back to its own
    place. That needs a loop with one start, and is not complete.
    """

    def __init__(self, mission: Mission, loop: Loop, retrace: bool = False) -> None:
        self._mission, self._loop, self._model, self._retrace = mission, loop, loop.model, retrace
        self._kinds = _kinds(mission)
        self._places = np.array([robot.place for robot in mission.robots])
        pairs = [(a, b) for a, targets in enumerate(mission.floor.moves) for b in targets]
        self._edges = np.array(pairs, dtype=np.int64).reshape(-1, 2)
        self._first = min(loop.starts)
        self._steps = (self._first + loop.horizon) // 2 if retrace else loop.horizon
        self._model.reserve(0, coming=3 * len(self._kinds) * self._steps * len(pairs))
        self._counted: dict[tuple[AtLeast, int], Literal] = {}
        self.w, self.u = map(np.stack, zip(*map(self.dynamics, self._kinds), strict=True))
        if not retrace:
            self.close_loop()
        if mission.collisions:
            self.avoid_collisions()

    def dynamics(self, robots: Ints) -> tuple[Ints, Ints]:
        """Equations 14 and 15 for one kind: u splits ``w(t)`` and gathers into ``w(t + 1)``."""
        moves, (source, target) = self._mission.robots[robots[0]].moves, self._edges.T
        start = np.bincount(self._places[robots], minlength=len(moves))
        usable = self._usable(moves)
        reached = np.zeros((self._steps + 1, len(moves)), dtype=np.bool_)
        reached[0] = start > 0
        for t in range(self._steps):
            usable[t] &= reached[t, source]
            reached[t + 1, target[usable[t]]] = True

        most = np.full(reached.shape, 1 if self._mission.collisions else len(robots))
        least = np.zeros_like(most)
        least[0] = most[0] = start
        w, u = np.full(reached.shape, NO), np.full(usable.shape, NO)
        w[reached] = self._model.bounded((reached.sum(),), least[reached], most[reached], True)
        u[usable] = self._model.bounded((usable.sum(),), 0, most.max(), True)
        for ends, totals in ((source, w[:-1]), (target, w[1:])):
            for places, edges in _by_degree(ends, len(moves)):
                rows = np.dstack([totals[:, places], u[:, edges]])
                self._rows(rows, [-1] + [1] * edges.shape[1], 0, 0)
        if self._retrace and (self._loop.horizon - self._first) % 2:  # a pause at the turn
            self._rows(w[-1, [p for p, ends in enumerate(moves) if p not in ends], None], [1], 0, 0)
        self._model.prefer_low(u[usable & (source != target)])
        return w, u

    def close_loop(self) -> None:
        """Equation 16 with M the number of robots. Totals are equal, so one side is enough."""
        for w, robots in zip(self.w, self._kinds, strict=True):
            most = 1 if self._mission.collisions else len(robots)
            for start, chosen in self._loop.starts.items():
                rows = np.column_stack([w[-1], w[start], np.full_like(w[-1], -chosen)])
                self._rows(rows, [1, -1, -most], 0 if chosen == YES else -np.inf, 0)

    def avoid_collisions(self) -> None:
        """One robot to a place, no swaps, and no two moves at once that pass too close."""
        kinds, pairs = len(self._kinds), self._edges.tolist()
        self._rows(np.moveaxis(self.w, 0, -1), [1] * kinds, -np.inf, 1)
        number = {(a, b): e for e, (a, b) in enumerate(pairs)}
        swaps = [(e, number[b, a]) for (a, b), e in number.items() if a < b and (b, a) in number]
        forth, back = np.array(swaps, dtype=np.int64).reshape(-1, 2).T
        self._never_both(self.u[..., forth], self.u[..., back])
        radii = np.array([self._mission.robots[robots[0]].radius for robots in self._kinds])
        for one, other in product(sorted(set(radii.tolist())), repeat=2):
            if one <= other:
                found = move_conflicts(self._mission.floor, one + other, 0)
                self._model.reserve(0, coming=2 * kinds * self._steps * len(found.first))
                self._never_both(
                    self.u[radii == one][..., found.first],
                    self.u[radii == other][..., found.second],
                )

    def holds(self, count: AtLeast, t: int) -> Literal:
        """Equation 17: ``v . w(t) >= m y``."""
        key = count, self._mirrored(t)
        if key not in self._counted:
            counted = np.isin([robots[0] for robots in self._kinds], count.robots)
            there = self.w[counted, key[1]][:, self._mission.places(count.inner)].ravel()
            self._counted[key] = y = self._model.new()
            self._model.linear(np.append(there, y), [1] * len(there) + [-count.m], 0, np.inf)
        return self._counted[key]

    def trajectories(self, solution: Solution) -> tuple[Trajectory, ...]:
        """Give each robot a lasso, so that together they make the solution's flows."""
        start, routes = self._loop.start(solution), dict[int, list[int]]()
        flows = np.where(self.u == NO, 0, solution.value(np.abs(self.u))).round().astype(np.int64)
        for robots, flow in zip(self._kinds, flows, strict=True):
            walks = follow(self._places[robots], self._edges, flow)
            if self._retrace:
                lassos = walks[:, [self._mirrored(t) for t in range(self._loop.horizon)]].tolist()
            else:
                cycles = close_cycles(walks[:, start].tolist(), self._edges, flow[start:])
                lassos = [a + b for a, b in zip(walks[:, :start].tolist(), cycles, strict=True)]
            routes.update(zip(robots.tolist(), lassos, strict=True))
        points = list(map(tuple, self._mission.floor.points.tolist()))
        return tuple(
            Trajectory(robot.name, tuple(points[place] for place in routes[n]), start)
            for n, robot in enumerate(self._mission.robots)
        )

    def _usable(self, moves: Moves) -> Mask:
        """Tell for each step and edge whether robots that have these moves may take it."""
        own = {(a, b) for a, targets in enumerate(moves) for b in targets}
        pairs = self._edges.tolist()
        usable = np.tile(np.array([(a, b) in own for a, b in pairs], np.bool_), (self._steps, 1))
        if self._retrace:
            usable[self._first :] &= np.array([(b, a) in own for a, b in pairs], np.bool_)
        return usable

    def _mirrored(self, t: int) -> int:
        return t if t <= self._steps else self._first + self._loop.horizon - t

    def _never_both(self, these: Ints, those: Ints) -> None:
        """Allow one robot in all on each pair of edges. The first axis is the kind."""
        both = (these != NO).any(axis=0) & (those != NO).any(axis=0)
        rows = np.vstack([these[:, both], those[:, both]]).T
        self._rows(rows, [1] * rows.shape[1], -np.inf, 1)

    def _rows(self, variables: Ints, coefficients: list[int], low: float, high: float) -> None:
        self._model.linear(variables[(variables != NO).any(axis=-1)], coefficients, low, high)


def _kinds(mission: Mission) -> list[Ints]:
    """Group the robots that move alike, are in the same counts and, if it matters, are as big."""
    counted = {frozenset(c.robots) for formula in mission.spec.values() for c in counts_in(formula)}
    kinds: dict[object, list[int]] = {}
    for n, robot in enumerate(mission.robots):
        key = id(robot.moves), mission.collisions and robot.radius, *(n in c for c in counted)
        kinds.setdefault(key, []).append(n)
    return [np.array(robots) for robots in kinds.values()]


def _by_degree(ends: Ints, places: int) -> Iterator[tuple[Ints, Ints]]:
    """Yield the places at which equally many edges end, with a row of those edges for each."""
    order, degrees = np.argsort(ends, kind="stable"), np.bincount(ends, minlength=places)
    firsts = degrees.cumsum() - degrees
    for degree in sorted(set(degrees.tolist())):
        alike = np.flatnonzero(degrees == degree)
        yield alike, order[firsts[alike, None] + np.arange(degree)]
