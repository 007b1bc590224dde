"""The window argument: a proof that needs no search, and at tau 0 is exact.

While the slowest robot's counter (the anchor) is ``t``, every counter lies in ``t .. t + tau``.
A robot that satisfies an inner formula on that whole window counts, whatever the delays. All
arrays here say, for each anchor, that a formula *surely* holds at every time with that anchor.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from cltl_ros.logic.formula import (
    TRUE,
    And,
    AtLeast,
    Const,
    Formula,
    Next,
    Or,
    Release,
    Until,
    counts_in,
)
from cltl_ros.logic.lasso import Truth, fold, shift, shortest_period, until
from cltl_ros.mission.workspace import Ints
from cltl_ros.verification.tracks import Tracks

_LONGEST_PERIOD = 1_000_000


class Windows:
    """The window argument for one clause."""

    def __init__(self, tracks: Tracks, formula: Formula) -> None:
        self._tracks, self._formula, self._tau = tracks, formula, tracks.mission.tau
        self._prefix = int(tracks.loop_starts.max())
        self._period = 1
        self.exact = self._tau == 0
        """Whether a failure of the argument shows that the clause is false."""
        # Robots that trade roles have long loops but counts that repeat soon. Pooled windows
        # depend on single robots, so with delays their own periods are used.
        periods = {
            len(tally) - self._prefix if self._tau == 0 else period
            for count in counts_in(formula)
            for period, tally in self._tallies(self._truth(count))
        }
        for period in sorted(periods):
            if math.lcm(self._period, period) <= _LONGEST_PERIOD:
                self._period = math.lcm(self._period, period)
            else:
                self.exact = False
        self._anchors = np.arange(self._prefix + self._period)
        self._known: dict[Formula, Truth] = {}

    def proves(self) -> bool:
        """Tell whether the argument shows the clause from the start of every execution."""
        return self._at_start(self._formula)

    def _at_start(self, formula: Formula) -> bool:
        """At the start all counters are known to be 0, which is more than the anchor says."""
        match formula:
            case AtLeast(m=m):
                return int(self._truth(formula)[self._tracks.first_slots].sum()) >= m
            case And(args):
                return all(map(self._at_start, args))
            case Or(args) if any(map(self._at_start, args)):
                return True
            case Until(_, right) if self._at_start(right):
                return True
            case Until(left, AtLeast(m=1) as count) if left == TRUE:
                return bool(self._truth(count).any())
        return bool(self.surely(formula)[0])

    def surely(self, formula: Formula) -> Truth:
        """Return the anchors at which a part of the clause is sure to hold."""
        if formula not in self._known:
            self._known[formula] = self._derive(formula)
        return self._known[formula]

    def _derive(self, formula: Formula) -> Truth:
        loop = self._prefix
        match formula:
            case Const(value):
                return np.full(len(self._anchors), value)
            case AtLeast():
                return self._pooled([formula])
            case And(args):
                return np.asarray(np.logical_and.reduce([self.surely(arg) for arg in args]))
            case Or(args):
                return self._either(args)
            case Next(arg):
                # With delays the anchor may stay where it is for the next tick.
                later = shift(self.surely(arg), loop)
                return later & self.surely(arg) if self._tau else later
            case Until(left, right):
                met = self.surely(right)
                if left == TRUE and isinstance(right, AtLeast) and right.m == 1:
                    met = met | self._visits(right)
                return until(self._either((left, right)), met, loop)
            case Release(left, right):
                return ~until(~self.surely(left), ~self.surely(right), loop)
        raise TypeError(formula)

    def _either(self, args: Sequence[Formula]) -> Truth:
        flat = [part for arg in args for part in (arg.args if isinstance(arg, Or) else (arg,))]
        options = [self.surely(part) for part in flat]
        counts = [part for part in flat if isinstance(part, AtLeast)]
        if self._tau and len(counts) > 1:
            pools = {tuple(c for c in counts if c.robots == count.robots) for count in counts}
            options += [self._pooled(pool) for pool in pools | {tuple(counts)} if len(pool) > 1]
        return np.asarray(np.logical_or.reduce(options))

    def _pooled(self, counts: Sequence[AtLeast]) -> Truth:
        """One of the counts holds if more robots serve them than can leave each one short."""
        needed = 1 + sum(count.m - 1 for count in counts)
        serving = np.logical_or.reduce([self._truth(count) for count in counts])
        throughout = serving
        for _ in range(self._tau):
            throughout = serving & throughout[self._tracks.next_slots]
        result = self._total(throughout) >= needed
        if needed == 1 and self._tau:  # some robot is at the anchor itself
            result |= self._total(serving) == len(self._tracks.lengths)
        return result

    def _visits(self, count: AtLeast) -> Truth:
        """No counter is skipped, so a visit at the window's end is now or still to come."""
        ahead = self._truth(count)
        for _ in range(self._tau):
            ahead = ahead[self._tracks.next_slots]
        return self._total(ahead) > 0

    def _truth(self, count: AtLeast) -> Truth:
        counted = np.zeros(len(self._tracks.lengths), dtype=np.bool_)
        counted[list(count.robots)] = True
        return np.asarray(self._tracks.truth(count.inner) & counted[self._tracks.owners])

    def _total(self, truth: Truth) -> Ints:
        """Count robots at each anchor; loops too long to follow add their least number."""
        total = np.zeros(len(self._anchors), dtype=np.int64)
        for _, tally in self._tallies(truth):
            if self._period % (len(tally) - self._prefix):
                tally = np.append(tally[: self._prefix], tally[self._prefix :].min())
            total += tally[fold(self._anchors, len(tally), self._prefix)]
        return total

    def _tallies(self, truth: Truth) -> Iterator[tuple[int, Ints]]:
        """Yield each loop length and the count of its robots, cut where that count repeats."""
        tracks = self._tracks
        for period in set(tracks.periods.tolist()):
            robots = np.flatnonzero(tracks.periods == period)
            counters = np.arange(self._prefix + period)
            tally = truth[tracks.slots(robots[:, None], counters)].sum(axis=0)
            yield period, tally[: self._prefix + shortest_period(tally[self._prefix :])]
