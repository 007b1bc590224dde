"""The encoding of cLTL+, for every solver and every model of motion.

Formulas are in positive normal form, so a literal need only *imply* its formula: half of each
of the paper's equivalences is enough.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

from cltl_ros.logic.formula import (
    FALSE,
    TRUE,
    And,
    AtLeast,
    Const,
    Formula,
    Next,
    Or,
    Release,
    Until,
    is_temporal,
)
from cltl_ros.logic.normal import any_of, at_least
from cltl_ros.synthesis.encodings.interfaces import Counts, Loop, Motion
from cltl_ros.synthesis.model import NO, YES, Literal


class _Temporal(ABC):
    """Boolean and temporal operators on a lasso, which both layers of the logic share."""

    def __init__(self, loop: Loop) -> None:
        self.loop, self.model = loop, loop.model
        self._known: dict[Formula, dict[int, Literal]] = {}

    @abstractmethod
    def _leaf(self, formula: Formula, t: int) -> Literal | None:
        """Encode the formula if it is a leaf of this layer."""

    def holds(self, formula: Formula, t: int) -> Literal:
        """Return a literal that implies the formula at step `t`, which may pass the horizon."""
        known = self._known.setdefault(formula, {})
        if t not in known:
            if t >= self.loop.horizon:
                extra = t - self.loop.horizon
                known[t] = self.loop.beyond(lambda step: self.holds(formula, step), extra)
            elif isinstance(formula, Until | Release):
                known.update(enumerate(self._series(formula)))
            else:
                known[t] = self._leaf(formula, t) or self._operator(formula, t)
        return known[t]

    def _operator(self, formula: Formula, t: int) -> Literal:
        match formula:
            case Const(value):
                return YES if value else NO
            case And(args):
                return self.model.all_of([self.holds(arg, t) for arg in args])
            case Or():
                return self.disjunction(formula, t)
            case Next(arg):
                return self.next(arg, t)
        raise TypeError(formula)

    def disjunction(self, formula: Or, t: int) -> Literal:
        """``z(t) -> z_1(t) | z_2(t) | ...``"""
        return self.model.any_of([self.holds(arg, t) for arg in formula.args])

    def next(self, arg: Formula, t: int) -> Literal:
        """``z(t) -> z_arg(t + 1)``"""
        return self.holds(arg, t + 1)

    def _waiting(self, formula: Until) -> Formula:
        """Return what must hold at each step before the right side does."""
        return formula.left

    def _series(self, formula: Until | Release) -> list[Literal]:
        steps, left, right = range(self.loop.horizon), formula.left, formula.right
        # G F and F G do not depend on the step: they speak of the loop alone.
        if isinstance(right, Until) and (left, right.left) == (FALSE, TRUE):
            return [self._in_loop(right.right)] * len(steps)
        if isinstance(right, Release) and (left, right.left) == (TRUE, FALSE):
            always = self.model.new()
            for t, inside in enumerate(self.loop.inside):
                if inside != NO:
                    self.model.clause([-always, -inside, self.holds(right.right, t)])
            return [always] * len(steps)
        return self.until(formula) if isinstance(formula, Until) else self.release(formula)

    def until(self, formula: Until) -> list[Literal]:
        """``z(t) -> right(t) | (waiting(t) & z(t + 1))``, and `right` is not put off for ever."""
        z = self._chain()
        waiting = self._waiting(formula)
        for t in range(self.loop.horizon):
            met = self.holds(formula.right, t)
            self.model.clause([-z[t], met, self.holds(waiting, t)])
            self.model.clause([-z[t], met, z[t + 1]])
        self.model.clause([-z[-1], self._in_loop(formula.right)])
        return z[:-1]

    def release(self, formula: Release) -> list[Literal]:
        """``z(t) -> right(t) & (left(t) | z(t + 1))``"""
        z = self._chain()
        for t in range(self.loop.horizon):
            self.model.clause([-z[t], self.holds(formula.right, t)])
            self.model.clause([-z[t], self.holds(formula.left, t), z[t + 1]])
        return z[:-1]

    def _chain(self) -> list[Literal]:
        """Return a variable per step, and one more that implies that of the loop's start."""
        z: list[Literal] = self.model.booleans(self.loop.horizon + 1).tolist()
        for t, chosen in self.loop.starts.items():
            self.model.clause([-z[-1], -chosen, z[t]])
        return z

    def _in_loop(self, formula: Formula) -> Literal:
        return self.model.any_of(
            self.model.all_of([inside, self.holds(formula, t)])
            for t, inside in enumerate(self.loop.inside)
            if inside != NO
        )


class _Inner(_Temporal):
    """The inner logic of one robot."""

    def __init__(self, loop: Loop, motion: Motion, robot: int) -> None:
        super().__init__(loop)
        self._motion, self._robot = motion, robot

    def _leaf(self, formula: Formula, t: int) -> Literal | None:
        if isinstance(formula, Const) or is_temporal(formula):
            return None
        return self._motion.satisfies(self._robot, formula, t)


class RobotCounts:
    """Counts over robots that are encoded one by one, made robust by windows."""

    def __init__(self, loop: Loop, motion: Motion, tau: int, fleet: int) -> None:
        self._model, self._tau = loop.model, tau
        self._inner = [_Inner(loop, motion, robot) for robot in range(fleet)]
        self._windows: dict[tuple[Formula, int, int], Literal] = {}

    def holds(self, count: AtLeast, t: int) -> Literal:
        """``y(t) -> sum of r_n(t) >= m``, or for ``m == 1`` the whole fleet satisfies it at `t`.

        The second way needs the robot at the anchor to be counted, so a proper group lacks it.
        """
        enough = self._model.new()
        windows = [self.throughout(count.inner, robot, t) for robot in count.robots]
        self._model.at_least(windows, count.m, when=enough)
        if self._tau and count.m == 1 and len(count.robots) == len(self._inner):
            everyone = self._model.all_of([inner.holds(count.inner, t) for inner in self._inner])
            return self._model.any_of([enough, everyone])
        return enough

    def throughout(self, inner: Formula, robot: int, t: int) -> Literal:
        """``r_n(t) -> z_n(t) & ... & z_n(t + tau)``"""
        key = (inner, robot, t)
        if key not in self._windows:
            steps = range(t, t + self._tau + 1)
            self._windows[key] = self._model.all_of(
                [self._inner[robot].holds(inner, step) for step in steps]
            )
        return self._windows[key]


class LogicEncoder(_Temporal):
    """The outer logic. A literal at `t` implies its formula at all times whose anchor is `t`."""

    def __init__(self, loop: Loop, counts: Counts, tau: int) -> None:
        super().__init__(loop)
        self._counts, self._tau = counts, tau

    def require(self, formula: Formula, when: Literal = YES) -> None:
        """Make a normal formula hold from the start, if `when` is true."""
        self.model.clause([-when, self.holds(formula, 0)])

    def _leaf(self, formula: Formula, t: int) -> Literal | None:
        return self._counts.holds(formula, t) if isinstance(formula, AtLeast) else None

    def disjunction(self, formula: Or, t: int) -> Literal:
        """Also holds if more than ``sum(m_i - 1)`` robots robustly satisfy some ``phi_i``."""
        pooled = pooled_counts(formula) if self._tau else []
        return self.model.any_of([self.holds(arg, t) for arg in (*formula.args, *pooled)])

    def next(self, arg: Formula, t: int) -> Literal:
        """With delays all robots may stand still for a tick, so the anchor may stay at `t`."""
        steps = (t, t + 1) if self._tau else (t + 1,)
        return self.model.all_of([self.holds(arg, step) for step in steps])

    def _waiting(self, formula: Until) -> Formula:
        """With delays ``left | right`` may be sure where neither side is."""
        return any_of((formula.left, formula.right)) if self._tau else formula.left


def pooled_counts(formula: Or) -> list[Formula]:
    """Return counts that imply the disjunction: one for each set of robots it counts twice."""
    pools: dict[tuple[int, ...], list[AtLeast]] = {}
    for arg in formula.args:
        if isinstance(arg, AtLeast):
            pools.setdefault(arg.robots, []).append(arg)
    return [
        at_least(any_of(c.inner for c in pool), robots, 1 + sum(c.m - 1 for c in pool))
        for robots, pool in pools.items()
        if len(pool) > 1
    ]
