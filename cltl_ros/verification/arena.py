"""One clause against one plan, cut down to the robots whose delays can matter to it."""

from __future__ import annotations

import math

import numpy as np

from cltl_ros.logic.formula import FALSE, And, Formula, Release, Until, counts_in
from cltl_ros.logic.lasso import Truth, evaluate, fold
from cltl_ros.logic.tableau import TooLargeError
from cltl_ros.mission.workspace import Ints
from cltl_ros.verification.delays import from_rows
from cltl_ros.verification.report import Execution
from cltl_ros.verification.tracks import Tracks

_MOST_ENTRIES = 5_000_000


class Arena:
    """`table` ``[count, player, step]`` says whether a *player* adds to a count at its counter.

    A robot that adds the same to every count at every step is no player: it is taken off `needed`.
    Executions here have one column per player. Raises `TooLargeError` if they repeat too late.
    """

    def __init__(self, tracks: Tracks, formula: Formula) -> None:
        self.formula, self.counts, self.tau = formula, counts_in(formula), tracks.mission.tau
        self.fleet = len(tracks.lengths)
        truths = [tracks.truth(count.inner) for count in self.counts]
        counted = np.array([np.isin(np.arange(self.fleet), c.robots) for c in self.counts])
        ever, always = (
            np.array([join.reduceat(truth, tracks.first_slots) for truth in truths]) & counted
            for join in (np.logical_or, np.logical_and)
        )
        playing = (ever & ~always).any(axis=0)
        playing[0] |= not playing.any()
        self.players = np.flatnonzero(playing)
        self.needed = np.array([count.m for count in self.counts]) - always[:, ~playing].sum(axis=1)
        self.prefix = int(tracks.loop_starts[playing].max())
        self.period = math.lcm(*tracks.periods[playing].tolist())
        self.length = self.prefix + self.period
        if self.length * len(self.players) > _MOST_ENTRIES:
            raise TooLargeError
        slots = tracks.slots(self.players[:, None], np.arange(self.length))
        self.table = np.array([truth[slots] for truth in truths]) & counted[:, playing, None]

    def adding(self, counters: Ints) -> Truth:
        """Look up `table` at counters ``[..., player]``, giving ``[count, ..., player]``."""
        steps = fold(counters, self.length, self.prefix)
        return self.table[:, np.arange(len(self.players)), steps]

    def truth(self, execution: Execution, formula: Formula) -> Truth:
        """Return the truth of a part of the clause at each tick, until the execution repeats."""
        rows = np.array(execution.counters)
        lap, advance = rows[execution.loop_start :], execution.advance
        lead_in = max(0, -((int(lap.min()) - self.prefix) // advance))
        laps = np.arange(lead_in + self.period // math.gcd(self.period, advance))
        unrolled = (lap + advance * laps[:, None, None]).reshape(-1, rows.shape[1])
        counters = np.concatenate([rows[: execution.loop_start], unrolled])
        holds = self.adding(counters).sum(axis=-1) >= self.needed[:, None]
        by_count: dict[Formula, Truth] = dict(zip(self.counts, holds, strict=True))
        loop_start = execution.loop_start + lead_in * len(lap)
        return evaluate(formula, by_count.__getitem__, (len(counters),), loop_start)

    def breaks(self, execution: Execution) -> bool:
        return not self.truth(execution, self.formula)[0]

    def breaking_tick(self, execution: Execution, formula: Formula) -> int | None:
        """Return the tick at which a broken invariant or ordering fails, if that is what it is."""
        failing = np.zeros(1, dtype=np.bool_)
        match formula:
            case And(args):
                broken = next(arg for arg in args if not self.truth(execution, arg)[0])
                return self.breaking_tick(execution, broken)
            case Until(left, _):
                failing = ~self.truth(execution, left)
            case Release(left, right) if not (left == FALSE and isinstance(right, Until)):
                failing = ~self.truth(execution, right)
                if any(isinstance(node, Until) for node in right.children):
                    return None
        return int(failing.argmax()) if failing.any() else None

    def for_fleet(self, execution: Execution) -> Execution:
        """Add the robots that are no players. They keep up with the leader."""
        rows = np.array(execution.counters)
        fleet = np.repeat(rows.max(axis=1, keepdims=True), self.fleet, axis=1)
        fleet[:, self.players] = rows
        return from_rows(fleet, execution.loop_start, execution.advance)
