"""Whether the rest of the plan, driven in step, meets what a run has left open."""

from __future__ import annotations

import numpy as np

from cltl_ros.logic.formula import AtLeast, Atom, Formula
from cltl_ros.logic.lasso import Truth, evaluate
from cltl_ros.plans.model import Plan
from cltl_ros.verification.runs.labels import Labels
from cltl_ros.verification.runs.progression import Progression, Tally

MAX_WAYPOINTS = 5_000_000
"""Loops of different lengths can take longer to repeat together than is worth unrolling."""


class Future:
    """The ticks to come if late robots catch up and then all move together."""

    def __init__(self, plan: Plan, labels: Labels, rules: Progression, counters: list[int]) -> None:
        self._labels, self._rules = labels, rules
        ahead = max(counters)
        delays = np.arange(1, ahead - min(counters) + 1)
        self._catching_up = labels.planned(np.minimum(np.array(counters)[:, None] + delays, ahead))
        self._loop_start = max(0, plan.loop_start - ahead - 1)
        length = self._loop_start + plan.period
        self.known = length * len(counters) <= MAX_WAYPOINTS
        """Otherwise `meets` must not be asked."""
        self._lasso = labels.planned(ahead + 1 + np.arange(length if self.known else 0)[None])
        self._truths: dict[Formula, Truth] = {}

    def meets(self, demand: int) -> bool:
        for labels in self._catching_up.T.tolist():
            demand = self._rules.advance(demand, labels)
        return self._rules.fleet.holds(demand, self._keeps)

    def _keeps(self, key: Tally | Formula) -> bool:
        if isinstance(key, Tally):
            return sum(self._robot_meets(n, demand) for n, demand in key.waiting) >= key.needed
        formula = self._rules.normal(key)
        return bool(evaluate(formula, self._count, self._lasso.shape[1:], self._loop_start)[0])

    def _robot_meets(self, n: int, demand: int) -> bool:
        return self._rules.robot.holds(demand, lambda inner: bool(self._inner(inner)[n, 0]))

    def _count(self, count: Formula) -> Truth:
        if not isinstance(count, AtLeast):
            raise TypeError(count)
        return np.asarray(self._inner(count.inner)[list(count.robots)].sum(axis=0) >= count.m)

    def _inner(self, inner: Formula) -> Truth:
        if inner not in self._truths:
            self._truths[inner] = evaluate(inner, self._region, self._lasso.shape, self._loop_start)
        return self._truths[inner]

    def _region(self, atom: Formula) -> Truth:
        if not isinstance(atom, Atom):
            raise TypeError(atom)
        return self._labels.within(atom.region, self._lasso)
