"""Routing the fleet: each robot in turn, then again and again those that are in trouble."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from cltl_ros.logic.formula import counts_in
from cltl_ros.mission.workspace import Ints, Mask
from cltl_ros.synthesis.milestones.effort import Effort
from cltl_ros.synthesis.milestones.outline import Outline
from cltl_ros.synthesis.milestones.passing import Passing
from cltl_ros.synthesis.milestones.router import NoRouteError, Pin, Route
from cltl_ros.synthesis.milestones.tasks import Dispatcher
from cltl_ros.synthesis.milestones.timetable import Timetable
from cltl_ros.synthesis.milestones.traffic import P, Places, Tallies

_PROHIBITIVE = 1000.0
"""A scale of prices at which no saving of moves is worth a clash."""


class Result(NamedTuple):
    """Each robot's place at each step, free of trouble."""

    places: Ints
    loop_start: int

    @property
    def cost(self) -> float:
        """Steps, the loop's counted twice, and twice the moves of an average robot."""
        robots, length = self.places.shape
        closed = np.column_stack([self.places, self.places[:, self.loop_start]])
        return float(
            2 * length
            - self.loop_start
            + P.get("MW", 4) * np.count_nonzero(np.diff(closed)) / robots
        )


class Negotiation:
    """The fleet's routes on one timetable."""

    def __init__(
        self,
        dispatcher: Dispatcher,
        passing: Passing,
        outline: Outline,
        timetable: Timetable,
        effort: Effort,
    ) -> None:
        self._dispatcher, self._passing, self.outline = dispatcher, passing, outline
        self.quotas, self.floor = dispatcher.quotas, dispatcher.floor
        self.effort, self.rng = effort, effort.rng
        self.routes: dict[int, Route] = {}
        self._pending = set(range(len(self.floor.starts)))
        """Robots without a route, or with one that a change of timetable may have broken."""
        self.round_effort = 0.0
        """What it took to route the whole fleet once."""
        self._adopt(timetable)

    def _adopt(self, timetable: Timetable, scale: float = 1.0) -> None:
        """Start afresh with tolls on a timetable. Longer journeys are worth longer detours."""
        self.timetable = timetable
        reach = max(1.0, max(self.outline.travel) / 10)
        self._places = Places(self.quotas, timetable, self._passing, scale * reach**0.5)
        self._tallies = Tallies(self.quotas, timetable, self.outline.zones, scale * reach)
        self._routers = self._dispatcher.routers(dict(enumerate(self.outline.jobs)), timetable)
        self.effort.spend(1e-4 * len(self._routers) + 1e-9 * self._places.toll.size)
        for robot, route in list(self.routes.items()):
            self._enter(robot, route)

    def _enter(self, robot: int, route: Route) -> None:
        self.routes[robot] = route
        self._places.reserve(route.sites, 1)
        self._tallies.record(robot, route.sites)

    def _withdraw(self, robot: int) -> None:
        if old := self.routes.pop(robot, None):
            self._places.reserve(old.sites, -1)

    def _reroute(self, robot: int, pin: Pin | None) -> None:
        """Give a robot the cheapest route at the present tolls, or leave it its old one."""
        old = self.routes.get(robot)
        self._withdraw(robot)
        tolls = self._tallies.tolls(robot, self._places.toll)
        scout = self.rng.random() > P["PIN"]
        try:
            self._enter(robot, self._routers[robot].route(tolls, pin, scout, self.effort))
        except NoRouteError:
            if old:
                self._enter(robot, old)
            if robot in self._pending:
                raise

    def save(self) -> tuple[Timetable, dict[int, Route]]:
        """Return what `restore` needs. No robot may be pending."""
        return self.timetable, dict(self.routes)

    def restore(self, saved: tuple[Timetable, dict[int, Route]]) -> None:
        timetable, self.routes = saved
        self._pending.clear()
        self._adopt(timetable)

    def retime(self, times: Ints) -> None:
        """Take each step the given number of times. Routes that this may break become pending."""
        steps = np.repeat(np.arange(self.timetable.length), times)
        timetable = self.timetable.repeating(times)
        loop = (steps[timetable.loop_start :] - self.timetable.loop_start).tolist()
        following, cut = timetable.windows(1)[:, 1], not times.all()
        for robot, old in self.routes.items():
            sites, gait = old.sites[steps], self.floor.gaits[robot]
            self.routes[robot] = Route(sites, [old.progress[k] for k in loop])
            moves = zip(sites.tolist(), sites[following].tolist(), strict=True)
            if (cut and self.outline.jobs[robot]) or any(
                a not in gait.sources[b] for a, b in moves
            ):
                self._pending.add(robot)
        self._adopt(timetable)

    def route_pending(self) -> None:
        """Route the pending robots, those with the most to do first.

        Raises `NoRouteError` if the timetable is too short for one of them.
        """
        waiting = self.rng.sample(sorted(self._pending), len(self._pending))
        waiting.sort(key=lambda robot: -self.outline.lengths[robot])
        # A robot needs a moment to leave its start, so that is kept clear for it.
        early = self._places.toll[: 2 * self.floor.mission.tau + 3]
        toll = 2 * self._places.price * self.floor.mission.collisions
        early[:, self.floor.starts[waiting]] += toll
        before = self.effort.spent
        for robot in waiting:
            early[:, self.floor.starts[robot]] -= toll
            route = self.routes.get(robot)
            self._reroute(robot, route and self._pin(route, self._places.clashes(route.sites)))
            self._pending.remove(robot)
        self.round_effort = self.round_effort or self.effort.spent - before

    def trouble(self) -> Ints:
        """Return the number of clashes and failed counts at each step."""
        trouble = np.zeros(self.timetable.length, dtype=np.int64)
        for route in self.routes.values():
            trouble += self._places.clashes(route.sites)
        np.add.at(trouble, self._tallies.anchor, self._tallies.excess.clip(0))
        self.effort.spend(5e-5 * len(self.routes))
        return trouble

    def activity(self) -> Ints:
        """Return how many robots move into each step."""
        sites = np.array([route.sites for route in self.routes.values()], dtype=np.int64)
        sites = sites.reshape(-1, self.timetable.length)
        return np.asarray(np.count_nonzero(np.diff(sites, prepend=sites[:, :1]), axis=0))

    def round(self) -> None:
        """Raise the tolls where there is trouble, and reroute the robots that have a part in it."""
        self._tallies.remember()
        clashing = [n for n, r in self.routes.items() if self._places.clashes(r.sites).any()]
        robots = list(dict.fromkeys([*clashing, *self._suspects()]))
        self.rng.shuffle(robots)
        for robot in robots:
            route = self.routes[robot]
            clash = self._places.clashes(route.sites)
            if clash.any() or self._tallies.is_at_fault(robot):
                self._places.remember(route.sites, clash)
                self._reroute(robot, self._pin(route, clash))

    def _suspects(self) -> Iterator[int]:
        """For each failed count yield a few of the robots that fail it, likelier the nearer."""
        tallies, floor = self._tallies, self.floor
        excess = tallies.excess
        over = np.flatnonzero(excess > 0).tolist()
        self.rng.shuffle(over)
        picked: set[int] = set()
        for entry in over:
            failing = np.flatnonzero(tallies.fails[:, entry]).tolist()
            wanted = int(excess[entry]) + 1 - len(picked.intersection(failing))
            if wanted <= 0:
                continue
            zones, anchor = self.quotas.zones[tallies.count[entry]], tallies.anchor[entry]
            ranks = {}
            for robot in failing:
                field = floor.gaits[robot].towards(zones, floor.everywhere)
                distance = field.distance[self.routes[robot].sites[anchor]]
                ranks[robot] = (distance + 2) * self.rng.expovariate(1)
            nearest = sorted(ranks, key=ranks.__getitem__)[:wanted]
            picked.update(nearest)
            yield from nearest

    def _pin(self, route: Route, clash: Mask) -> Pin | None:
        """Choose a point of the old loop to keep."""
        begin = self.timetable.loop_start
        calm = np.flatnonzero(~clash[begin:]).tolist()
        return route.pin(begin + self.rng.choice(calm)) if calm else None

    def tidy(self, until: float) -> Result:
        """Remove the detours that old tolls caused. The routes must be free of trouble."""
        self._adopt(self.timetable, _PROHIBITIVE)
        following, idle = self.timetable.windows(1)[:, 1], 0

        def moves(robot: int) -> int:
            sites = self.routes[robot].sites
            return int(np.count_nonzero(sites != sites[following]))

        while idle < 2 and self.effort.spent < until:
            idle += 1
            for robot in sorted(self.routes, key=lambda n: self.outline.lengths[n] - moves(n)):
                old, before = self.routes[robot], moves(robot)
                if before == 0 or self.effort.spent >= until:
                    continue
                self._reroute(robot, self._pin(old, np.zeros(len(following), dtype=np.bool_)))
                clash = self._places.clashes(self.routes[robot].sites).any()
                if clash or self._tallies.is_at_fault(robot) or moves(robot) > before:
                    self._withdraw(robot)
                    self._enter(robot, old)
                idle *= moves(robot) == before
        return self.result()

    def result(self) -> Result:
        """Return the routes, with the loop begun as early as they allow."""
        sites = np.array([self.routes[robot].sites for robot in sorted(self.routes)])
        begin = self.timetable.loop_start
        if (sites[:, begin:] == sites[:, begin, None]).all():
            sites = sites[:, : begin + 1]
        while begin and (sites[:, begin - 1] == sites[:, -1]).all():
            sites, begin = sites[:, :-1], begin - 1
        return Result(self.floor.places[sites], begin)

    def complaint(self) -> str:
        """Say what stands in the way, for the user."""
        mission, steps = self.floor.mission, self.timetable.length
        if self._pending:
            name = mission.robots[min(self._pending)].name
            return f"no route of {steps} steps was found for robot {name}"
        over = {self.quotas.counts[c] for c in self._tallies.count[self._tallies.excess > 0]}
        names = [name for name, clause in mission.spec.items() if over & set(counts_in(clause))]
        fault = f"still broke {', '.join(names)}" if names else "still collided"
        return f"routes of {steps} steps {fault} when its effort was spent"
