"""A script with roles for the robots, and the time that they would need on an empty floor."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cltl_ros.mission.workspace import Ints
from cltl_ros.synthesis.milestones.casting import Quotas
from cltl_ros.synthesis.milestones.floor import FAR, Zones
from cltl_ros.synthesis.milestones.script import Counts, Script
from cltl_ros.synthesis.milestones.tasks import Errands, Jobs, Stop

_QUEUE_SHARE = 0.8
"""Queues are guessed a little short: a span is cheaper to stretch than to shorten."""


@dataclass(frozen=True, eq=False)
class Outline:
    """A way to do the mission, short of routes."""

    script: Script
    jobs: list[Jobs]
    zones: Ints
    """Where each robot (second axis) is meant to be at each milestone."""
    travel: list[int]
    """The steps that each transit needs if robots never meet."""
    queues: list[float]
    """A guess at the steps that it needs on top, since they do."""
    lengths: list[int]
    """The moves that each robot makes in the prefix and a lap."""

    @property
    def moves(self) -> int:
        return sum(self.lengths)

    @property
    def cost(self) -> float:
        """Steps and moves for ranking outlines. The loop weighs more, being driven for ever."""
        times = np.add(self.travel, self.queues)
        return float(times.sum() + times[self.script.loop :].sum() + self.moves / len(self.jobs))


class _Call(NamedTuple):
    """A point on one robot's way: a milestone's duty, or an errand on the way to that milestone."""

    milestone: int
    zones: Zones
    timed: bool


class _Leg(NamedTuple):
    """A journey between two milestones, numbered on through the laps."""

    begin: int
    end: int
    steps: int


def outline(
    quotas: Quotas, script: Script, jobs: list[Jobs], errands: list[Errands]
) -> Outline | None:
    """Cast the script and time it; ``None`` if the robots cannot fill the roles or get to them."""
    sketch = _Sketch(quotas, script, errands)
    if not sketch.cast():
        return None
    legs = [leg for robot in range(len(jobs)) for leg in sketch.journey(robot)]
    if any(leg.steps >= FAR for leg in legs):
        return None
    return Outline(script, jobs, sketch.zones, sketch.travel(legs), sketch.queues(), sketch.lengths)


class _Sketch:
    def __init__(self, quotas: Quotas, script: Script, errands: list[Errands]) -> None:
        self.quotas, self.floor, self.script, self.errands = quotas, quotas.floor, script, errands
        self.count = len(script.milestones)
        self.zones = np.tile(self.floor.zone[self.floor.starts], (self.count, 1))
        self.allowed = [self._allowed(held) for held in script.transits]
        """For each transit and robot, the zones that it may cross."""
        self.arrivals: Counter[_Call] = Counter()
        self.visitors: Counter[Zones] = Counter()
        """How many robots have an errand in some zones in each lap."""
        self.lengths = [0] * len(errands)

    def _allowed(self, held: Counts) -> list[Zones]:
        allowed = [errands.always for errands in self.errands]
        for c in held:
            if self.quotas.spare[c] == 0:
                for robot in self.quotas.counts[c].robots:
                    allowed[robot] &= self.quotas.zones[c]
        return allowed

    def cast(self) -> bool:
        """Play the prefix and two laps, so that the roles of the last lap follow from a lap."""
        loop, sites = self.script.loop, self.floor.starts.copy()
        lap = list(range(loop, self.count))
        order = [*range(1, loop), *lap, *lap]
        for position, (before, milestone) in enumerate(zip([0, *order], order, strict=False)):
            allowed = self.allowed[before]
            if milestone == loop:
                for robot, errands in enumerate(self.errands):
                    for stop in errands.once if position < loop else errands.each_lap:
                        if stop.trigger == self.floor.everywhere:
                            sites[robot] = self._go(robot, sites[robot], stop.zones, before)[1]
            distance = self.quotas.distances(sites, allowed)
            for robot, errands in enumerate(self.errands if milestone >= loop else ()):
                if errands.finally_ != self.floor.everywhere:
                    distance[robot, ~self.floor.flags(errands.finally_)] = FAR
                for stop in errands.each_lap:
                    distance[robot] += self._follow_up(robot, stop)
            zones = self.quotas.cast(self.script.milestones[milestone], sites, distance)
            if zones is None:
                return False
            self.zones[milestone] = zones
            for robot, zone in enumerate(zones.tolist()):
                sites[robot] = self._go(robot, sites[robot], 1 << zone, before)[1]
        return True

    def _follow_up(self, robot: int, stop: Stop) -> Ints:
        """Return for each zone the steps that a role there adds, by triggering an errand."""
        if stop.trigger == self.floor.everywhere:
            return np.zeros(self.floor.zone_count, dtype=np.int64)
        site = self._go(robot, self.floor.starts[robot], stop.trigger, -1)[1]
        return self.floor.flags(stop.trigger) * min(
            2 * self._go(robot, site, stop.zones, -1)[0], FAR // 8
        )

    def _go(self, robot: int, site: int, zones: Zones, transit: int) -> tuple[int, int]:
        field = self.floor.gaits[robot].towards(zones, self.allowed[transit][robot])
        return field.distance.item(site), field.arrival.item(site)

    def _duty(self, robot: int, milestone: int) -> _Call:
        errands, zone = self.errands[robot], self.zones.item(milestone, robot)
        zones = errands.finally_ if milestone >= self.script.loop else errands.always
        for c in self.script.milestones[milestone]:
            if self.quotas.member.item(c, robot) and self.quotas.zones[c] >> zone & 1:
                zones &= self.quotas.zones[c]
        return _Call(milestone, zones, timed=True)

    def journey(self, robot: int) -> list[_Leg]:
        """Return the robot's legs in the prefix and in a lap."""
        loop, errands = self.script.loop, self.errands[robot]
        prefix = [self._duty(robot, k) for k in range(1, loop)]
        prefix += [_Call(loop, stop.zones, timed=False) for stop in errands.once]
        start = self.floor.starts.item(robot)
        business = [1 << self.floor.zone.item(start), *(call.zones for call in prefix)]
        for stop in errands.each_lap:
            if stop.trigger != self.floor.everywhere and _triggers(stop, business):
                prefix.append(_Call(loop, stop.zones, timed=False))
        site = self._walk(robot, start, prefix)[1]
        lap = [self._duty(robot, k) for k in range(loop + 1, self.count)]
        lap.append(self._duty(robot, loop)._replace(milestone=self.count))
        for stop in errands.each_lap:
            if _triggers(stop, [call.zones for call in lap]):
                lap = self._with_stop(robot, site, lap, stop)
        joins = next((c for c in [lap[-1], *lap] if not self._is_wide(c.zones)), lap[-1])
        if self._go(robot, site, joins.zones, loop - 1)[0] < FAR:
            prefix.append(_Call(loop, joins.zones, timed=False))
        prefix.append(lap[-1]._replace(milestone=loop))
        approach, site = self._walk(robot, start, prefix)
        site = self._walk(robot, site, lap)[1]
        circuit = self._walk(robot, site, lap)[0]
        for call, steps in zip(prefix + lap, approach + circuit, strict=True):
            self.arrivals[call] += steps > 0
            self.lengths[robot] += steps
        self.visitors.update({call.zones for call in lap if not call.timed})
        if self._is_on_guard(robot):  # its relief makes the same round trip before it can leave
            circuit = [2 * steps + 2 * self.floor.mission.tau * (steps > 0) for steps in circuit]
        legs = self._legs(prefix, approach, 0, closed=False)
        return legs + self._legs(lap, circuit, loop, closed=True)

    def _is_on_guard(self, robot: int) -> bool:
        """Tell whether the robot helps to keep a small region manned throughout the loop."""
        quotas, zone = self.quotas, self.zones.item(-1, robot)
        return any(
            quotas.member[c, robot] and quotas.good[c, zone] and not self._is_wide(quotas.zones[c])
            for c in frozenset.intersection(*self.script.transits[self.script.loop :])
            if quotas.spare[c]
        )

    def _with_stop(self, robot: int, site: int, lap: list[_Call], stop: Stop) -> list[_Call]:
        """Put an errand where it lengthens the lap least."""

        def length(calls: list[_Call]) -> int:
            again = self._walk(robot, site, calls)[1]
            return sum(self._walk(robot, again, calls)[0])

        calls = [_Call(call.milestone, stop.zones, timed=False) for call in lap]
        return min(([*lap[:k], call, *lap[k:]] for k, call in enumerate(calls)), key=length)

    def _walk(self, robot: int, site: int, calls: Sequence[_Call]) -> tuple[list[int], int]:
        distances = []
        for call in calls:
            distance, site = self._go(robot, site, call.zones, call.milestone - 1)
            distances.append(distance)
        return distances, site

    def _is_wide(self, zones: Zones) -> bool:
        return self.floor.area(zones) * 2 > len(self.floor.sites)

    def _legs(self, calls: list[_Call], steps: list[int], begin: int, closed: bool) -> list[_Leg]:
        """Cut a walk at the duties that tie the robot down. A closed one wraps round the lap."""
        legs, since = [], 0
        for call, distance in zip(calls, steps, strict=True):
            since += distance
            if call.timed and (distance or not self._is_wide(call.zones)):
                legs.append(_Leg(begin, call.milestone, since))
                begin, since = call.milestone, 0
        if closed and legs:
            legs[0] = _Leg(
                begin, legs[0].end + self.count - self.script.loop, legs[0].steps + since
            )
        elif since:
            legs.append(_Leg(begin, calls[-1].milestone, since))
        return legs

    def travel(self, legs: list[_Leg]) -> list[int]:
        """Return durations of the transits that leave time for every leg and for the windows."""
        loop, tau = self.script.loop, self.floor.mission.tau
        longest: dict[tuple[int, int], int] = {}
        for begin, end, steps in legs:
            needed = steps + tau * (steps > 0 and begin > 0)
            longest[begin, end] = max(needed, longest.get((begin, end), 0))
        times = [1] * self.count
        for (begin, end), needed in sorted(longest.items(), key=lambda x: x[0][1] - x[0][0]):
            spans = [k if k < self.count else k - self.count + loop for k in range(begin, end)]
            for extra in range(needed - sum(times[k] for k in spans)):
                times[spans[extra % len(spans)]] += 1
        if any(errands.once for errands in self.errands):
            times[loop - 1] = max(times[loop - 1], tau + 1)
        return times

    def queues(self) -> list[float]:
        """Guess the time lost in each transit as robots file into the same zones."""
        queues = [0.0] * self.count
        headway = (self.floor.mission.tau + 1) * self.floor.mission.collisions
        for call, robots in self.arrivals.items():
            if robots > 1:
                doors = self.floor.doors(call.zones)
                wait = headway * ((robots - 1) / max(1, doors / 2) + math.sqrt(robots) - 1)
                queues[call.milestone - 1] = max(queues[call.milestone - 1], wait)
        for zones, robots in self.visitors.items():
            if robots > (room := self.floor.area(zones)):  # they must take turns
                turns = robots / max(1, min(room, self.floor.doors(zones)) / 2)
                queues[-1] += max(0, headway * (turns + 2) - sum(queues[self.script.loop :]))
        return [_QUEUE_SHARE * wait for wait in queues]


def _triggers(stop: Stop, business: list[Zones]) -> bool:
    return any(not zones & ~stop.trigger for zones in business)
