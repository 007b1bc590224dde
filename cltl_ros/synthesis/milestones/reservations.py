"""Who holds which site when, and the tolls that this puts on everyone else.

Nothing here is forbidden, only dear: a robot may drive through another. The toll rises wherever
that happens, until one of them gives way.
"""

from __future__ import annotations

from collections import Counter

import numpy as np

from cltl_ros.mission.workspace import Ints, Mask
from cltl_ros.synthesis.milestones.floor import Costs, Floor
from cltl_ros.synthesis.milestones.passing import Passing, TimedMove
from cltl_ros.synthesis.milestones.sweep import require_room
from cltl_ros.synthesis.milestones.timetable import Timetable

_GRUDGE = 3
"""What each clash adds for good to the toll of its site and step, in moves."""


class Reservations:
    """A robot's site is reserved from tau steps before until tau steps after, round the loop too.

    `price` is the first cost of one clash, and `brush` that of being at either end of a move that
    another robot rules out. Tolls are whole numbers, so they cancel exactly.
    """

    def __init__(
        self, floor: Floor, timetable: Timetable, passing: Passing, price: int, brush: int
    ) -> None:
        length = timetable.length
        require_room(length, 2, floor.size)
        self._passing, self._following = passing, timetable.following
        self._enabled = floor.mission.collisions
        self.price, self._brush = np.float32(price), np.float32(brush)
        self._windows = timetable.windows(floor.mission.tau)
        anchors = self._windows[:, :1]
        pairs = np.unique([anchors * length + self._windows, self._windows * length + anchors])
        self._step, self._near = np.divmod(pairs, length)
        """All pairs of steps that lie within tau of each other."""
        self._rows = np.arange(length) * floor.size
        self.toll: Costs = np.zeros((length, floor.size), dtype=np.float32)
        self._load = np.zeros(self.toll.size, dtype=np.int16)
        self._surcharge = np.zeros(self.toll.size, dtype=np.float32)
        self._barred: Counter[TimedMove] = Counter()

    def reserve(self, sites: Ints, sign: int) -> None:
        """Add (1) or remove (-1) a route."""
        if not self._enabled:
            return
        entries = self._rows[self._near] + sites[self._step]
        np.add.at(self._load, entries, np.int16(sign))
        np.add.at(self.toll.ravel(), entries, sign * (self.price + self._surcharge[entries]))
        if barred := self._bars(sites):
            (self._barred.update if sign > 0 else self._barred.subtract)(barred)
            # Tolls lie on sites, so a barred move shares its toll between its two ends.
            step, source, target = np.array(barred).T
            ends = [self._rows[step] + source, self._rows[self._following[step]] + target]
            np.add.at(self.toll.ravel(), np.concatenate(ends), sign * self._brush)

    def _bars(self, sites: Ints) -> list[TimedMove]:
        return self._passing.barred(sites, sites[self._following], self._windows)

    def clashes(self, sites: Ints) -> Mask:
        """Return the steps at which a reserved route clashes with another."""
        own = np.bincount(self._near[sites[self._step] == sites[self._near]])
        clash: Mask = self._load[self._rows + sites] > own
        if self._barred:
            mine = Counter(self._bars(sites))
            targets = sites[self._following].tolist()
            for move in zip(range(len(sites)), sites.tolist(), targets, strict=True):
                if self._barred.get(move, 0) > mine.get(move, 0):
                    clash[move[0]] = True
        return clash

    def remember(self, sites: Ints, clash: Mask) -> None:
        """Make the sites and steps at which a route clashes dearer."""
        entries, rise = (self._rows + sites)[clash], self.price // 2
        self._surcharge[entries] += rise
        self.toll.ravel()[entries] += _GRUDGE + rise * self._load[entries]
