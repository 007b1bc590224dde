"""Reservations of places and counts by the robots routed so far, and the tolls that they cause.

Nothing here is forbidden, only dear: a robot may drive through another or overfill a region.
Tolls rise wherever that happens, until someone gives way.
"""

from __future__ import annotations

import numpy as np

from cltl_ros.mission.workspace import Ints, Mask
from cltl_ros.synthesis.milestones.casting import Quotas
from cltl_ros.synthesis.milestones.floor import Costs
from cltl_ros.synthesis.milestones.passing import Passing
from cltl_ros.synthesis.milestones.sweep import Tolls, require_room
from cltl_ros.synthesis.milestones.timetable import Timetable
from cltl_ros.synthesis.milestones.effort import P


class Places:
    """Who holds which site when. A robot's site is reserved from tau steps before to tau after."""

    def __init__(
        self, quotas: Quotas, timetable: Timetable, passing: Passing, scale: float
    ) -> None:
        floor = quotas.floor
        require_room(timetable.length, 2, floor.size)
        self._size, self._passing, self._length = floor.size, passing, timetable.length
        self._enabled = floor.mission.collisions
        windows = timetable.windows(floor.mission.tau)
        anchors = np.broadcast_to(windows[:, :1], windows.shape)
        pairs = [a * self._length + b for a, b in ((anchors, windows), (windows, anchors))]
        self._near = np.divmod(np.unique(pairs), self._length)
        self._next = timetable.windows(1)[:, 1]
        self._windows = windows
        self.toll: Costs = np.zeros((self._length, floor.size), dtype=np.float32)
        self._load = np.zeros(self.toll.size, dtype=np.int16)
        self._weight = np.zeros(self.toll.size, dtype=np.float32)
        self._moves: dict[tuple[int, int, int], int] = {}
        self._rows = np.arange(self._length) * floor.size
        self.price = np.float32(round(P["W"] * scale))
        self._brush = np.float32(min(self.price / 4, P.get("BR", 8)))

    def reserve(self, sites: Ints, sign: int) -> None:
        """Add (1) or remove (-1) a route."""
        if not self._enabled:
            return
        steps, near = self._near
        entries = near * self._size + sites[steps]
        np.add.at(self._load, entries, np.int16(sign))
        np.add.at(self.toll.ravel(), entries, sign * (self.price + self._weight[entries]))
        if barred := self._barred(sites):
            for move in barred:
                self._moves[move] = self._moves.get(move, 0) + sign
            step, source, target = np.array(barred).T
            ends = [self._rows[step] + source, self._rows[self._next[step]] + target]
            np.add.at(self.toll.ravel(), np.concatenate(ends), sign * self._brush)

    def _barred(self, sites: Ints) -> list[tuple[int, int, int]]:
        if not self._passing.matters:
            return []
        return self._passing.barred(sites, sites[self._next], self._windows)

    def clashes(self, sites: Ints) -> Mask:
        """Return the steps at which a reserved route clashes with another."""
        if not self._enabled:
            return np.zeros(self._length, dtype=np.bool_)
        steps, near = self._near
        own = np.bincount(near[sites[steps] == sites[near]], minlength=self._length)
        clash = self._load[self._rows + sites] > own
        if self._moves:
            mine = self._barred(sites) if self._passing.is_graph else []
            moves = zip(
                range(self._length), sites.tolist(), sites[self._next].tolist(), strict=True
            )
            for move in moves:
                if (barring := self._moves.get(move)) and barring > mine.count(move):
                    clash[move[0]] = True
        return clash

    def remember(self, sites: Ints, clash: Mask) -> None:
        """Make the places where a route clashed dearer."""
        entries = (self._rows + sites)[clash]
        bump = np.float32(P.get("B", 4))
        self._weight[entries] += bump
        self.toll.ravel()[entries] += P["H"] + bump * self._load[entries]


class Tallies:
    """Who fails which count at each anchor, by being outside its zones within the window."""

    def __init__(self, quotas: Quotas, timetable: Timetable, zones: Ints, scale: float) -> None:
        floor = quotas.floor
        self._quotas = quotas
        self.count, self.anchor = np.nonzero(timetable.needs(len(quotas.counts)))
        """One entry for each count and each anchor at which it must hold."""
        self._steps = timetable.windows(floor.mission.tau)[self.anchor]
        self._member = quotas.member[self.count].T.copy()
        self._spare = quotas.spare[self.count]
        self._shape = (timetable.length, len(quotas.counts))
        self._bad = ~quotas.good[: len(quotas.counts)]
        self._outside = np.append(self._bad, self._bad[:, :1], axis=1)[:, floor.zone].astype(
            np.float32
        )
        self.fails = self._promised(timetable, zones)
        self._total = self.fails.sum(axis=0)
        self.price = np.full(len(self.count), P["CW"] * scale)

    def _promised(self, timetable: Timetable, zones: Ints) -> Mask:
        """Until a robot is routed, take it to fail what its roles before and after both fail."""
        marks = np.array(timetable.marks)
        before = np.searchsorted(marks, self.anchor, side="right") - 1
        after = np.searchsorted(marks, self.anchor)
        after[after == len(marks)] = timetable.script.loop
        bad = [self._bad[self.count, zones[k].T] for k in (before, after)]
        return np.asarray(bad[0] & bad[1] & self._member)

    def record(self, robot: int, sites: Ints) -> None:
        """Replace what is known of a robot by its route."""
        zone = self._quotas.floor.zone[sites]
        fails = self._bad[self.count[:, None], zone[self._steps]].any(axis=1) & self._member[robot]
        self._total += fails.astype(int) - self.fails[robot]
        self.fails[robot] = fails

    @property
    def excess(self) -> Ints:
        """For each entry, how many robots too many fail it; negative if there is room."""
        return np.asarray(self._total - self._spare)

    def is_at_fault(self, robot: int) -> bool:
        """Tell whether the robot fails a count that too many fail."""
        return bool((self.fails[robot] & (self.excess > 0)).any())

    def remember(self) -> None:
        """Make the failed counts dearer."""
        over = self.excess > 0
        self.price[over] = np.minimum(np.ceil(self.price[over] * P.get("CM", 1.2) + P["CH"]), 1e5)

    def tolls(self, robot: int, base: Costs) -> Tolls:
        """Add to `base` the gait's walls, and the price of each count that needs this robot."""
        full = np.flatnonzero(self._member[robot] & (self.excess >= self.fails[robot]))
        entries = self._steps[full] * self._shape[1] + self.count[full, None]
        prices = np.repeat(self.price[full], entries.shape[1])
        table = np.bincount(entries.ravel(), prices, self._shape[0] * self._shape[1])
        table = np.column_stack([table.reshape(self._shape), np.ones(self._shape[0])])
        weights = table.astype(np.float32)
        fields = np.vstack([self._outside, self._quotas.floor.gaits[robot].walls])

        def tolls(steps: Ints) -> Costs:
            toll: Costs = weights[steps] @ fields
            toll += base[steps]
            return toll

        return tolls
