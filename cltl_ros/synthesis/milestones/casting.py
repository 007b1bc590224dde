"""Which robot stands in which zone at a milestone, so that its counts hold with little travel."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cltl_ros.logic.formula import AtLeast, is_temporal
from cltl_ros.mission.workspace import Floats, Ints, Mask
from cltl_ros.synthesis.milestones.effort import Effort
from cltl_ros.synthesis.milestones.floor import FAR, Floor, Gait, Zones
from cltl_ros.synthesis.milestones.script import Counts


class Quotas:
    """The mission's counts as arrays, then one more for each zone too small for the whole fleet.

    A count of tasks asks nothing here, since it is given to particular robots.
    """

    def __init__(self, floor: Floor, counts: Sequence[AtLeast], effort: Effort) -> None:
        self.floor, self.counts, self._effort = floor, counts, effort
        fleet = len(floor.starts)
        self.tasks = [c for c, count in enumerate(counts) if is_temporal(count.inner)]
        self.zones: list[Zones] = [
            floor.everywhere if c in self.tasks else floor.zones(count.inner)
            for c, count in enumerate(counts)
        ]
        small = np.flatnonzero(floor.room < fleet).tolist() if floor.mission.collisions else []
        self._rooms = list(range(len(counts), len(counts) + len(small)))
        self.zones += [floor.everywhere ^ 1 << zone for zone in small]
        self.good = np.array([floor.flags(z) for z in self.zones]).reshape(-1, floor.zone_count)
        """Whether a robot in each zone (second axis) helps each count."""
        self.member = np.ones((len(self.zones), fleet), dtype=np.bool_)
        for c, count in enumerate(counts):
            self.member[c] = np.bincount(count.robots, minlength=fleet)
        self.least = np.array([count.m for count in counts] + list(fleet - floor.room[small]), int)
        self.spare = self.member.sum(axis=1) - self.least
        """How many of each count's robots may fail it."""
        self._teams = _teams(self.member)
        self._possible: dict[Counts, bool] = {}
        self._last_found = floor.zone[floor.starts]
        self._from_start = self.distances(floor.starts, [floor.everywhere] * fleet)

    def possible(self, held: Counts, at_start: bool) -> bool:
        """Tell whether the fleet was found able to meet these counts at once, or starts so."""
        if at_start:
            rows, zone = list(held), self.floor.zone[self.floor.starts]
            return bool((self._have(rows, zone) >= self.least[rows]).all())
        if held not in self._possible:
            found = self._meet(held, self._last_found, self._from_start)
            self._possible[held] = found is not None
            self._last_found = self._last_found if found is None else found
        return self._possible[held]

    def distances(self, sites: Ints, allowed: Sequence[Zones]) -> Ints:
        """Return how far each robot is from each zone (second axis)."""
        alike: defaultdict[tuple[Gait, Zones], list[int]] = defaultdict(list)
        for robot, key in enumerate(zip(self.floor.gaits, allowed, strict=True)):
            alike[key].append(robot)
        distance = np.full((len(sites), self.floor.zone_count), FAR)
        for (gait, zones), robots in alike.items():
            for zone in np.flatnonzero(self.floor.flags(zones)).tolist():
                distance[robots, zone] = gait.towards(1 << zone, zones).distance[sites[robots]]
        return distance

    def cast(self, held: Counts, sites: Ints, distance: Ints) -> Ints | None:
        """Return a zone for each robot that meets the counts, or ``None`` if none was found."""
        zone = self._meet(held, self.floor.zone[sites], distance)
        if zone is not None:
            self._trade(zone, distance)
        return zone

    def _have(self, rows: list[int], zone: Ints) -> Ints:
        return np.asarray((self.member[rows] & self.good[rows][:, zone]).sum(axis=1))

    def _meet(self, held: Counts, zone: Ints, distance: Ints) -> Ints | None:
        """Move the nearest robots that help, raising the weight of counts that stay unmet."""
        rows = sorted(held) + self._rooms
        robots = np.arange(len(zone))
        zone = np.where(distance[robots, zone] < FAR, zone, distance.argmin(axis=1))
        if (distance[robots, zone] >= FAR).any():
            return None
        good, member = self.good[rows].astype(int), self.member[rows].astype(int)
        lack = self.least[rows] - self._have(rows, zone)
        weight, record, patience = np.ones(len(rows)), np.inf, 0
        while (total := lack.clip(0).sum()) > 0:
            self._effort.spend(1e-4 + 1e-7 * distance.size)
            record, patience = (
                (total, 6 + 2 * len(held)) if total < record else (record, patience - 1)
            )
            worst = int((weight * (lack > 0)).argmax())
            gain = _gains(good, member, zone, weight, lack)
            helps = np.outer(member[worst] > good[worst, zone], good[worst]) * (distance < FAR)
            if patience < 0 or not helps.any():
                return None
            best = gain[helps > 0].max()
            weight[worst] += best <= 0
            cost = np.where(helps * (gain >= min(best, 1)), distance, FAR)
            standing = np.sign(lack)
            for robot in np.argsort(cost.min(axis=1), kind="stable").tolist():
                target = cost[robot].argmin()
                if cost[robot, target] >= FAR or (np.sign(lack) != standing).any():
                    break
                lack -= member[:, robot] * (good[:, target] - good[:, zone[robot]])
                zone[robot] = target
        return zone

    def _trade(self, zone: Ints, distance: Ints) -> None:
        """Let robots that count alike swap zones where that evens out their journeys."""
        cost, robots = distance.astype(np.float64) ** 2, np.arange(len(zone))
        for robot in np.argsort(-cost[robots, zone], kind="stable")[:300].tolist():
            own = cost[robots, zone]
            if own[robot] > 0:
                saving = own[robot] + own - cost[robot, zone] - cost[:, zone[robot]]
                other = (saving * (self._teams == self._teams[robot])).argmax()
                if saving[other] > 0 and self._teams[other] == self._teams[robot]:
                    zone[[robot, other]] = zone[[other, robot]]


def _gains(good: Ints, member: Ints, zone: Ints, weight: Floats, lack: Ints) -> Floats:
    """Return the weight of counts helped less those harmed, if a robot moved to a zone."""
    helping = good[:, zone]
    wanted = (member * (1 - helping)).T * (weight * (lack > 0))
    needed = (member * helping).T * (weight * (lack >= 0))
    return np.asarray(wanted @ good - needed @ (1 - good))


def _teams(member: Mask) -> Ints:
    """Number the robots alike if the same counts include them."""
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(column.tobytes(), len(numbers)) for column in member.T])
