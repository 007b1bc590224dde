"""Who fails which count when, and what it costs a robot to be one too many.

Goals and capacities are treated alike: "5 of 8 in a" lets 3 robots be outside, and "at most 2 on
the bridge" lets 2 be inside. A robot fails a count at an anchor if it is in the wrong zone at any
step of the window.
"""

from __future__ import annotations

import numpy as np

from cltl_ros.mission.workspace import Ints, Mask
from cltl_ros.synthesis.milestones.casting import Quotas
from cltl_ros.synthesis.milestones.floor import Costs
from cltl_ros.synthesis.milestones.sweep import Tolls
from cltl_ros.synthesis.milestones.timetable import Timetable

_RISE = 1.3
_HIGHEST = 100
"""How many times its first price a count can come to cost."""


class Tallies:
    """An entry for each count and each anchor at which it must hold. `zones` are the roles."""

    def __init__(self, quotas: Quotas, timetable: Timetable, zones: Ints, price: float) -> None:
        self._floor = quotas.floor
        self._shape = (timetable.length, len(quotas.counts))
        self.count, self.anchor = np.nonzero(timetable.needs(len(quotas.counts)))
        self._steps = timetable.windows(self._floor.mission.tau)[self.anchor]
        self._member = quotas.member[self.count].T.copy()
        self._bad = ~quotas.good[: len(quotas.counts)]
        self.fails = self._promised(timetable, zones)
        """Whether each robot (first axis) fails each entry."""
        self.excess: Ints = self.fails.sum(axis=0) - quotas.spare[self.count]
        """For each entry, how many robots too many fail it; negative if there is room."""
        self._prices = np.full(len(self.count), np.ceil(price))
        self._ceiling = np.ceil(_HIGHEST * price)

    def _promised(self, timetable: Timetable, zones: Ints) -> Mask:
        """Until a robot is routed, take it to fail what its roles before and after both fail."""
        before = timetable.span_of[self.anchor]
        after = np.searchsorted(timetable.marks, self.anchor)
        after[after == len(zones)] = timetable.script.loop
        first, second = (self._bad[self.count, zones[k].T] for k in (before, after))
        return np.asarray(first & second & self._member)

    def record(self, robot: int, sites: Ints) -> None:
        """Replace what is known of a robot by its route."""
        zones = self._floor.zone[sites][self._steps]
        fails = self._bad[self.count[:, None], zones].any(axis=1) & self._member[robot]
        self.excess += fails.astype(np.int64) - self.fails[robot]
        self.fails[robot] = fails

    def is_at_fault(self, robot: int) -> bool:
        """Tell whether the robot fails a count that too many fail."""
        return bool((self.fails[robot] & (self.excess > 0)).any())

    def remember(self) -> None:
        """Make the entries that too many fail dearer."""
        over = self.excess > 0
        self._prices[over] = np.minimum(np.ceil(self._prices[over] * _RISE), self._ceiling)

    def tolls(self, robot: int, base: Costs) -> Tolls:
        """Add to `base` the robot's walls, and the price of each entry that has no room for it."""
        full = np.flatnonzero(self._member[robot] & (self.excess >= self.fails[robot]))
        entries = self._steps[full] * self._shape[1] + self.count[full, None]
        prices = np.repeat(self._prices[full], entries.shape[1])
        table = np.bincount(entries.ravel(), prices, self._shape[0] * self._shape[1])

        # Most steps have the same prices, so each distinct row is spread over the floor once.
        rows = list(map(tuple, table.reshape(self._shape).tolist()))
        distinct, floor = list(dict.fromkeys(rows)), self._floor
        by_zone = (np.array(distinct) @ self._bad).astype(np.float32)
        spread = by_zone.take(floor.zone, axis=1, mode="clip") + floor.gaits[robot].walls
        overlay = dict(zip(distinct, spread, strict=True))
        overlays, toll = [overlay[row] for row in rows], np.empty(floor.size, dtype=np.float32)
        return lambda step: np.add(base[step], overlays[step], out=toll)
