"""What it is about a plan that makes the mission hold, and so what must be kept.

A formula in normal form is monotone: pick one reason for each disjunction and each until, and
any plan that keeps the picked leaves true still satisfies it.
"""

from __future__ import annotations

import random
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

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
    is_temporal,
)
from cltl_ros.logic.lasso import Truth, evaluate, until
from cltl_ros.logic.normal import all_of, any_of
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import Ints, Mask
from cltl_ros.synthesis.encodings.logic import pooled_counts
from cltl_ros.synthesis.polish.routes import Routes

Places = Callable[[Formula], Mask]

_MOST_VISITS = 2


class Window(NamedTuple):
    """`m` of `robots` each satisfy `inner` at a step and for `width` more."""

    inner: Formula
    robots: tuple[int, ...]
    m: int
    width: int


class Visit(NamedTuple):
    """Be at one of `places` at any step from `earliest` on."""

    places: Mask
    earliest: int


class _Reasons(ABC):
    """Passes the steps at which a formula is needed down to its leaves."""

    def __init__(self, routes: Routes, chance: random.Random) -> None:
        self._routes, self._chance, self._next = routes, chance, routes.later(1)

    @abstractmethod
    def truth(self, formula: Formula) -> Truth: ...

    @abstractmethod
    def _keep_leaf(self, formula: Formula, steps: Truth) -> bool:
        """Record the need if the formula is a leaf of this layer, and tell whether it is."""

    def _options(self, formula: Or) -> list[Formula]:
        return list(formula.args)

    def _waiting(self, formula: Until) -> Formula:
        return formula.left

    def keep(self, formula: Formula, steps: Truth) -> None:
        """Keep the formula true at these steps, at which it is true now."""
        if not steps.any() or isinstance(formula, Const) or self._keep_leaf(formula, steps):
            return
        match formula:
            case And(args):
                for arg in args:
                    self.keep(arg, steps)
            case Or():
                options = self._options(formula)
                for option in self._chance.sample(options, len(options)):
                    self.keep(option, steps & self.truth(option))
                    steps = steps & ~self.truth(option)
            case Next(arg):
                self.keep(arg, self._after(steps))
            case Until(left, right) if left == TRUE:
                first = self._earliest(steps)
                times = first + np.flatnonzero(self.truth(right)[first:])
                self.keep(right, np.arange(len(steps)) == self._chance.choice(times.tolist()))
            case Until(_, right):
                steps, met = self._onward(steps, self.truth(right)), self.truth(right)
                self.keep(right, steps & met)
                self.keep(self._waiting(formula), steps & ~met)
            case Release(left, right):
                steps = self._onward(steps, self.truth(left))
                self.keep(right, steps)
                self.keep(left, steps & self.truth(left))

    def _earliest(self, steps: Truth) -> int:
        """Return the first step that is in the future of all of these."""
        return min(int(np.flatnonzero(steps)[-1]), self._routes.loop_start)

    def _after(self, steps: Truth) -> Truth:
        later = np.zeros_like(steps)
        later[self._next[steps]] = True
        return later

    def _onward(self, steps: Truth, stop: Truth) -> Truth:
        """Add the steps that follow, up to and including the next one in `stop`."""
        reached, stops, following = steps.tolist(), stop.tolist(), self._next.tolist()
        for t in (*range(len(reached)), *range(self._routes.loop_start, len(reached))):
            reached[following[t]] |= reached[t] and not stops[t]
        return np.array(reached)


class FleetWitness(_Reasons):
    """The mission under the rules of the robust encoding, reduced to windows that are `needed`."""

    def __init__(self, mission: Mission, routes: Routes, places: Places, chance: random.Random):
        super().__init__(routes, chance)
        self._mission, self._places = mission, places
        self._known: dict[Formula, Truth] = {}
        self._serving: dict[Window, Truth] = {}
        self.needed: dict[Window, Truth] = {}

    def holds(self) -> bool:
        return all(self.truth(formula)[0] for formula in self._mission.spec.values())

    def choose(self) -> dict[Window, Truth]:
        """Pick reasons at random, and return the steps at which each window is needed."""
        self.keep(all_of(self._mission.spec.values()), np.arange(self._routes.length) == 0)
        return self.needed

    def serving(self, window: Window) -> Truth:
        """Return ``[robot, step]``: whether the robot adds to the window's count."""
        if window not in self._serving:
            counted = list(window.robots)
            self._serving[window] = np.zeros(self._routes.places.shape, dtype=np.bool_)
            self._serving[window][counted] = serves(
                window, self._routes.places[counted], self._routes, self._places
            )
        return self._serving[window]

    def truth(self, formula: Formula) -> Truth:
        if formula not in self._known:
            self._known[formula] = self._derive(formula)
        return self._known[formula]

    def _derive(self, formula: Formula) -> Truth:
        routes = self._routes
        match formula:
            case AtLeast():
                return np.asarray(np.any([self._met(w) for w in self._windows(formula)], axis=0))
            case Or():
                return np.asarray(np.any([self.truth(f) for f in self._options(formula)], axis=0))
            case And(args):
                return np.asarray(np.all([self.truth(arg) for arg in args], axis=0))
            case Next(arg):
                return self.truth(arg)[self._next] & (self.truth(arg) | (self._mission.tau == 0))
            case Until(_, right):
                waiting = self.truth(self._waiting(formula))
                return until(waiting, self.truth(right), routes.loop_start)
            case Release(left, right):
                return ~until(~self.truth(left), ~self.truth(right), routes.loop_start)
        return np.full(routes.length, formula == TRUE)

    def _keep_leaf(self, formula: Formula, steps: Truth) -> bool:
        if isinstance(formula, Next) and self._mission.tau:
            self.keep(formula.arg, steps | self._after(steps))
            return True
        if not isinstance(formula, AtLeast):
            return False
        for window in self._windows(formula):
            if (here := steps & self._met(window)).any():
                self.needed[window] = self.needed.get(window, here) | here
                steps = steps & ~here
        return True

    def _options(self, formula: Or) -> list[Formula]:
        return [*formula.args, *(pooled_counts(formula) if self._mission.tau else ())]

    def _waiting(self, formula: Until) -> Formula:
        return any_of((formula.left, formula.right)) if self._mission.tau else formula.left

    def _windows(self, count: AtLeast) -> list[Window]:
        windows = [Window(count.inner, count.robots, count.m, self._mission.tau)]
        if count.m == 1 and len(count.robots) == len(self._mission.robots):
            windows.append(Window(count.inner, count.robots, len(count.robots), 0))
        return windows

    def _met(self, window: Window) -> Truth:
        return np.asarray(self.serving(window).sum(axis=0) >= window.m)


class RobotWitness(_Reasons):
    """Inner formulas reduced to places at steps, and to a few visits whose step is left open."""

    def __init__(self, routes: Routes, robot: int, places: Places, chance: random.Random) -> None:
        super().__init__(routes, chance)
        self._route, self._places = routes.places[robot], places
        self.stays: list[tuple[Mask, Truth]] = []
        """Be at one of the places at each of the steps."""
        self.visits: list[Visit] = []

    def truth(self, formula: Formula) -> Truth:
        return _inner_truth(formula, self._route, self._routes, self._places)

    def _keep_leaf(self, formula: Formula, steps: Truth) -> bool:
        if not is_temporal(formula):
            self.stays.append((self._places(formula), steps))
            return True
        if isinstance(formula, Until) and formula.left == TRUE and not is_temporal(formula.right):
            if len(self.visits) == _MOST_VISITS:
                self._pin(self._chance.randrange(_MOST_VISITS))
            self.visits.append(Visit(self._places(formula.right), self._earliest(steps)))
            return True
        return False

    def _pin(self, index: int) -> None:
        """Keep a visit at a step at which the robot now makes it."""
        places, earliest = self.visits.pop(index)
        times = earliest + np.flatnonzero(places[self._route[earliest:]])
        step = self._chance.choice(times.tolist())
        self.stays.append((places, np.arange(len(self._route)) == step))


def serves(window: Window, rows: Ints, routes: Routes, places: Places) -> Truth:
    """Tell from which steps robots on these rows of places satisfy the whole window."""
    truth = _inner_truth(window.inner, rows, routes, places)
    result = truth
    for ahead in range(1, window.width + 1):
        result = result & truth[..., routes.later(ahead)]
    return result


def _inner_truth(inner: Formula, rows: Ints, routes: Routes, places: Places) -> Truth:
    return evaluate(inner, lambda atom: places(atom)[rows], rows.shape, routes.loop_start)
