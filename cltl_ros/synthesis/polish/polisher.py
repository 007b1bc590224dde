"""Takes a few robots out of a plan and puts them back on cheaper routes, again and again."""

from __future__ import annotations

import random
from collections.abc import Sequence
from functools import cache

import numpy as np

from cltl_ros.logic.formula import is_temporal
from cltl_ros.logic.lasso import Truth
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import Ints
from cltl_ros.plans.model import Trajectory
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.polish.router import Patch, Router, cost
from cltl_ros.synthesis.polish.routes import Routes
from cltl_ros.synthesis.polish.traffic import Traffic
from cltl_ros.synthesis.polish.witness import FleetWitness, RobotWitness, Window, serves
from cltl_ros.verification.clearance import check_collisions
from cltl_ros.verification.report import Verdict
from cltl_ros.verification.tracks import Tracks

_WORK = 400_000_000
"""Table entries computed by default: about a second. Work, unlike time, repeats exactly."""
_THOROUGH = 20
"""How many times more a thorough polish does."""
_WHOLE_FLOOR = 300
"""Up to this many places a robot is routed on all of them, beyond it near its old route."""
_LARGEST_TABLE = 60_000_000


def polish(
    mission: Mission, trajectories: Sequence[Trajectory], control: Control, thorough: bool = False
) -> tuple[Trajectory, ...]:
    """Return trajectories that cost no more moves and turns, for the caller to verify.

    The time limit, cancelling and Ctrl-C end the work and keep the best so far. Plans whose robots
    have loops of different lengths, and continuous ones, come back as they are.
    """
    routes = Routes.of(mission, trajectories)
    if routes is None or routes.length * sum(map(len, mission.floor.moves)) > _LARGEST_TABLE:
        return tuple(trajectories)
    polisher = _Polisher(mission, routes, control, _THOROUGH if thorough else 1)
    try:
        polisher.run()
    except KeyboardInterrupt:
        control.report("polish interrupted; keeping the best plan so far")
    return polisher.best.trimmed().trajectories(mission)


class _Polisher:
    def __init__(self, mission: Mission, routes: Routes, control: Control, effort: int) -> None:
        self._mission, self._control, self._effort = mission, control, effort
        self._chance, self._places = random.Random(control.seed), cache(mission.places)
        self._work_left = _WORK * effort
        self._patches: dict[int, Patch] = {}
        self.best = routes
        """Only ever replaced whole, so that an interruption finds a valid plan here."""

    def run(self) -> None:
        if not self._witness(self.best).holds():
            return
        self._traffic = Traffic(self._mission, self.best)
        fleet, fruitless, rounds = len(self._mission.robots), 0, 0
        while fruitless < 6 * self._effort and self._may_go_on():
            before = self.best
            witness = self._witness(before)
            needed = witness.choose()
            serving = {window: witness.serving(window) for window in needed}
            gain = 0.0
            for robot in self._chance.sample(range(fleet), fleet):
                if self._may_go_on() and self.best.moving[robot].any():
                    team = self._team(robot, min(fleet, 1 + rounds % 3))
                    gain += self._improve(team, needed, serving)
            fruitless, rounds = (0 if gain > 1e-3 else fruitless + 1), rounds + 1
        self._drop_idle_steps()

    def _may_go_on(self) -> bool:
        return self._work_left > 0 and self._control.remaining > 0

    def _witness(self, routes: Routes) -> FleetWitness:
        self._work_left -= 100_000 + 40 * routes.places.size
        return FleetWitness(self._mission, routes, self._places, self._chance)

    def _team(self, robot: int, size: int) -> list[int]:
        """Add robots that come near this one, or at times any, since they could trade duties."""
        if size == 1:
            return [robot]
        points = self._mission.floor.points[self.best.places[:, :: 1 + self.best.length // 40]]
        nearness = np.abs(points - points[robot]).sum(axis=2).min(axis=1)
        others = [n for n in np.argsort(nearness, kind="stable").tolist() if n != robot]
        pool = others if self._chance.random() < 0.4 else others[: size + 2]
        return [robot, *self._chance.sample(pool, size - 1)]

    def _improve(
        self, team: list[int], needed: dict[Window, Truth], serving: dict[Window, Truth]
    ) -> float:
        """Route the team anew, one by one; if that is no worse, keep it and return the gain."""
        old = self.best
        trial = Routes(old.places.copy(), old.loop_start)
        promised = {window: truth.copy() for window, truth in serving.items()}
        if len(team) > 1 and self._chance.random() < 0.6:
            self._trade(team[:2], promised)
        for robot in team:
            self._traffic.add(old.places[robot], -1)
        done = []
        for robot in team:
            if (route := self._reroute(robot, trial, needed, promised)) is None:
                break
            trial.places[robot] = route
            self._traffic.add(route)
            done.append(robot)
            for window, truth in promised.items():
                if robot in window.robots:
                    truth[robot] = serves(window, route, trial, self._places)
        gain = self._cost(old, team) - self._cost(trial, team)
        if done == team and gain > -1e-9:
            self.best = trial
            serving.update(promised)
            return gain
        for robot in done:
            self._traffic.add(trial.places[robot], -1)
        for robot in team:
            self._traffic.add(old.places[robot])
        return 0.0

    def _trade(self, pair: list[int], promised: dict[Window, Truth]) -> None:
        """Have two robots swap what they do for some of the counts of places."""
        for window, truth in promised.items():
            shared = set(pair) <= set(window.robots) and not is_temporal(window.inner)
            if shared and self._chance.random() < 0.4:
                truth[pair] = truth[pair[::-1]]

    def _reroute(
        self, robot: int, routes: Routes, needed: dict[Window, Truth], promised: dict[Window, Truth]
    ) -> Ints | None:
        duties = RobotWitness(routes, robot, self._places, self._chance)
        for window, steps in needed.items():
            truth = promised[window]
            anchors = np.flatnonzero(steps & truth[robot] & (truth.sum(axis=0) <= window.m))
            during = np.zeros(routes.length, dtype=np.bool_)
            for ahead in range(window.width + 1):
                during[routes.later(ahead)[anchors]] = True
            duties.keep(window.inner, during)
        route = routes.places[robot]
        router = Router(self._patch(robot, route), routes, duties, self._traffic)
        pivot = self._chance.randrange(routes.loop_start, routes.length)
        place = int(route[pivot]) if self._chance.random() < 0.3 else None
        found = router.route(int(route[0]), pivot, place)
        self._work_left -= router.work + 100_000
        return found

    def _patch(self, robot: int, route: Ints) -> Patch:
        body, size = self._mission.robots[robot], len(self._mission.floor.points)
        if size <= _WHOLE_FLOOR:
            if (key := id(body.moves)) not in self._patches:
                self._patches[key] = Patch(self._mission, body, np.arange(size), self._traffic)
            return self._patches[key]
        near = set(route.tolist())
        for _ in range(4):
            if len(near) < _WHOLE_FLOOR:
                near |= {target for place in near for target in body.moves[place]}
        self._work_left -= 3000 * len(near)
        return Patch(self._mission, body, np.array(sorted(near)), self._traffic)

    def _cost(self, routes: Routes, team: list[int]) -> float:
        points = self._mission.floor.points
        return sum(cost(points[routes.places[robot]], routes.loop_start) for robot in team)

    def _drop_idle_steps(self) -> None:
        """Remove steps in which no robot moves, where nothing needs the pause."""
        self._work_left = _WORK * self._effort // 8
        for step in np.flatnonzero(~self.best.moving.any(axis=0))[::-1].tolist():
            whole_loop = step == self.best.loop_start == self.best.length - 1
            if self._may_go_on() and not whole_loop:
                shorter = self.best.without(step)
                if self._keeps_apart(shorter) and self._witness(shorter).holds():
                    self.best = shorter

    def _keeps_apart(self, routes: Routes) -> bool:
        if not self._mission.collisions or self._mission.tau == 0:
            return True
        self._work_left -= 2000 * routes.places.size
        plan = Tracks(self._mission, routes.trajectories(self._mission))
        return check_collisions(plan)[0].verdict is Verdict.PROVED
