"""Routing the fleet: each robot in turn, then again and again those that are in trouble."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cltl_ros.logic.formula import counts_in
from cltl_ros.mission.workspace import Ints, Mask
from cltl_ros.synthesis.milestones.effort import Effort
from cltl_ros.synthesis.milestones.outline import Outline
from cltl_ros.synthesis.milestones.passing import Passing
from cltl_ros.synthesis.milestones.reservations import Reservations
from cltl_ros.synthesis.milestones.router import NoRouteError, Route
from cltl_ros.synthesis.milestones.tallies import Tallies
from cltl_ros.synthesis.milestones.tasks import Dispatcher
from cltl_ros.synthesis.milestones.timetable import Timetable

_COUNT_PRICE = 3
"""The first price of failing a count at one step, as a multiple of that of a clash."""
_PROHIBITIVE = 10_000
"""A price at which no saving of moves is worth a clash."""
_SCOUTING = 0.4
"""The share of reroutings that also try a new pin, which lets a loop move altogether."""


class Result(NamedTuple):
    """Each robot's place (second axis) at each step, free of trouble."""

    places: Ints
    loop_start: int

    @property
    def cost(self) -> float:
        """Steps, with the loop's counted twice, plus several times an average robot's moves."""
        robots, length = self.places.shape
        moves = np.count_nonzero(np.diff(self.places, append=self.places[:, [self.loop_start]]))
        return float(2 * length - self.loop_start + 6 * moves / robots)


class Negotiation:
    """The fleet's routes for one outline, on a timetable that can change."""

    def __init__(
        self,
        dispatcher: Dispatcher,
        passing: Passing,
        outline: Outline,
        timetable: Timetable,
        effort: Effort,
    ) -> None:
        self._dispatcher, self._passing, self._outline = dispatcher, passing, outline
        self._quotas, self.floor = dispatcher.quotas, dispatcher.floor
        self.effort, self.rng = effort, effort.rng
        self.routes: dict[int, Route] = {}
        self._pending = set(range(len(self.floor.starts)))
        """Robots without a route, or with one that a change of timetable may have broken."""
        self.first_effort = 0.0
        """What it took to route the whole fleet once."""
        self._adopt(timetable)

    def _adopt(self, timetable: Timetable, tidying: bool = False) -> None:
        """Start afresh with tolls. A clash costs about as much as the longest journey."""
        self.timetable = timetable
        price = _PROHIBITIVE if tidying else max(8, *self._outline.travel)
        # A robot that merely follows another pays the brush too, so tidying keeps it small.
        brush = 2 if tidying else price // 3
        self._places = Reservations(self.floor, timetable, self._passing, price, brush)
        self._tallies = Tallies(self._quotas, timetable, self._outline.zones, _COUNT_PRICE * price)
        self._routers = self._dispatcher.routers(dict(enumerate(self._outline.jobs)), timetable)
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

    def _clashes(self, robot: int) -> Mask:
        return self._places.clashes(self.routes[robot].sites)

    def _is_in_trouble(self, robot: int) -> bool:
        return self._tallies.is_at_fault(robot) or bool(self._clashes(robot).any())

    def _reroute(self, robot: int, early: bool | None = None) -> None:
        """Give a robot the cheapest route at the present tolls, or leave it a sound old one."""
        old, pin = self.routes.get(robot), None
        if old and (calm := np.flatnonzero(self.timetable.in_loop & ~self._clashes(robot))).size:
            pin = old.pin(self.rng.choice(calm.tolist()))
        self._withdraw(robot)
        tolls = self._tallies.tolls(robot, self._places.toll)
        scout = self.rng.random() < _SCOUTING
        early = self.rng.random() < 0.5 if early is None else early
        try:
            self._enter(robot, self._routers[robot].route(tolls, pin, scout, early, self.effort))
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
        for robot, old in self.routes.items():
            sites, sources = old.sites[steps], self.floor.gaits[robot].sources
            self.routes[robot] = Route(sites, [old.progress[k] for k in loop])
            moves = zip(sites.tolist(), sites[timetable.following].tolist(), strict=True)
            skips_tasks = self._outline.jobs[robot] and not times.all()
            if skips_tasks or any(source not in sources[site] for source, site in moves):
                self._pending.add(robot)
        self._adopt(timetable)

    def route_pending(self) -> None:
        """Route the pending robots, those with the most to do first.

        Raises `NoRouteError` if the timetable is too short for one of them.
        """
        waiting = self.rng.sample(sorted(self._pending), len(self._pending))
        waiting.sort(key=lambda robot: -self._outline.lengths[robot])
        # A robot needs a moment to leave its start, so that is kept clear for it.
        opening = self._places.toll[: 2 * self.floor.mission.tau + 3]
        toll = 2 * self._places.price * self.floor.mission.collisions
        opening[:, self.floor.starts[waiting]] += toll
        before = self.effort.spent
        for robot in waiting:
            opening[:, self.floor.starts[robot]] -= toll
            if not self._stays_put(robot):
                self._reroute(robot)
            self._pending.remove(robot)
        self.first_effort = self.first_effort or self.effort.spent - before

    def _stays_put(self, robot: int) -> bool:
        """Try leaving a robot without tasks at its start, which needs no search."""
        if self._outline.jobs[robot] or not self.floor.gaits[robot].can_wait:
            return False
        if robot in self.routes or self._outline.lengths[robot]:
            return False
        sites = np.full(self.timetable.length, self.floor.starts[robot])
        self._enter(robot, Route(sites, [(0, 0)] * int(self.timetable.in_loop.sum())))
        return not self._is_in_trouble(robot)

    def trouble(self) -> Ints:
        """Return the number of clashes and of robots too many, at each step."""
        self.effort.spend(5e-5 * len(self.routes))
        trouble: Ints = np.sum([self._clashes(robot) for robot in self.routes], axis=0)
        np.add.at(trouble, self._tallies.anchor, self._tallies.excess.clip(0))
        return trouble

    def activity(self) -> Ints:
        """Return how many robots move into each step."""
        sites = np.array([route.sites for route in self.routes.values()], dtype=np.int64)
        sites = sites.reshape(-1, self.timetable.length)
        return np.asarray(np.count_nonzero(np.diff(sites, prepend=sites[:, :1]), axis=0))

    def round(self) -> None:
        """Raise the tolls where there is trouble, and reroute robots that have a part in it."""
        self._tallies.remember()
        clashing = [robot for robot in self.routes if self._clashes(robot).any()]
        robots = list(dict.fromkeys([*clashing, *self._suspects()]))
        for robot in self.rng.sample(robots, len(robots)):
            if self._is_in_trouble(robot):
                self._places.remember(self.routes[robot].sites, self._clashes(robot))
                self._reroute(robot)

    def _suspects(self) -> Iterator[int]:
        """For each failed count yield a few of the robots that fail it, likelier the nearer."""
        tallies, floor = self._tallies, self.floor
        over = np.flatnonzero(tallies.excess > 0).tolist()
        picked: set[int] = set()
        for entry in self.rng.sample(over, len(over)):
            failing = np.flatnonzero(tallies.fails[:, entry]).tolist()
            wanted = int(tallies.excess[entry]) + 1 - len(picked.intersection(failing))
            if wanted <= 0:
                continue
            zones, anchor = self._quotas.zones[tallies.count[entry]], tallies.anchor[entry]
            ranks = {}
            for robot in failing:
                field = floor.gaits[robot].towards(zones, floor.everywhere)
                distance = field.distance[self.routes[robot].sites[anchor]]
                ranks[robot] = (distance + 2) * self.rng.expovariate(1)
            nearest = sorted(ranks, key=ranks.__getitem__)[:wanted]
            picked.update(nearest)
            yield from nearest

    def tidy(self, until: float) -> Result:
        """Remove the detours that old tolls caused. The routes must be free of trouble."""
        self._adopt(self.timetable, tidying=True)

        def moves(robot: int) -> int:
            sites = self.routes[robot].sites
            return int(np.count_nonzero(sites != sites[self.timetable.following]))

        idle_rounds = 0
        while idle_rounds < 2 and self.effort.spent < until:
            idle_rounds += 1
            for robot in sorted(self.routes, key=lambda n: self._outline.lengths[n] - moves(n)):
                old, before = self.routes[robot], moves(robot)
                if before and self.effort.spent < until:
                    self._reroute(robot, early=True)
                    if moves(robot) > before or self._is_in_trouble(robot):
                        self._withdraw(robot)
                        self._enter(robot, old)
                    idle_rounds *= moves(robot) == before
        return self.result()

    def result(self) -> Result:
        """Return the routes, with the loop begun as early as they allow."""
        sites = np.array([self.routes[robot].sites for robot in sorted(self.routes)])
        begin = self.timetable.loop_start
        if (sites[:, begin:] == sites[:, [begin]]).all():
            sites = sites[:, : begin + 1]
        while begin and (sites[:, begin - 1] == sites[:, -1]).all():
            sites, begin = sites[:, :-1], begin - 1
        return Result(self.floor.places[sites], begin)

    def complaint(self) -> str:
        """Say what stands in the way, for the user."""
        mission, steps = self.floor.mission, self.timetable.length
        if self._pending:
            name = mission.robots[max(self._pending, key=self._outline.lengths.__getitem__)].name
            return f"no route of {steps} steps was found for robot {name}"
        over = {self._quotas.counts[c] for c in self._tallies.count[self._tallies.excess > 0]}
        names = [name for name, clause in mission.spec.items() if over & set(counts_in(clause))]
        fault = f"broke {', '.join(names)}" if names else "collided"
        return f"routes of {steps} steps still {fault} when its effort was spent"
