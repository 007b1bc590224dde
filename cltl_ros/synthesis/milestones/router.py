"""One robot's cheapest lasso through space, time and the states of its tasks.

The loop has to close, so it is searched from a *pin*, one site at one step, round to the same
pin. Where it passes the start of the loop the cost of getting there is added, which makes prefix
and loop the cheapest together for that pin.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cltl_ros.mission.workspace import Ints
from cltl_ros.synthesis.milestones.automaton import Due, State
from cltl_ros.synthesis.milestones.effort import Effort
from cltl_ros.synthesis.milestones.floor import BLOCKED, Costs, Floor
from cltl_ros.synthesis.milestones.layers import Layering, Layers
from cltl_ros.synthesis.milestones.sweep import Sweep, Tolls


class Pin(NamedTuple):
    """A point of the loop, with the state of the tasks and the until that is served next."""

    step: int
    site: int
    state: State
    turn: int


class Route(NamedTuple):
    """A site for each step, and for each step of the loop the state and turn of a `Pin`."""

    sites: Ints
    progress: list[tuple[State, int]]

    def pin(self, step: int) -> Pin:
        return Pin(step, int(self.sites[step]), *self.progress[step - len(self.sites)])


class NoRouteError(Exception):
    """A robot's own tasks and moves do not fit into the prefix, or into the loop."""

    def __init__(self, robot: int, in_loop: bool) -> None:
        super().__init__()
        self.robot, self.in_loop = robot, in_loop


class Router:
    """Routes one robot on a timetable. `due` says which of its tasks fall due at each step."""

    def __init__(
        self, floor: Floor, robot: int, layering: Layering, due: Sequence[Due], loop_start: int
    ) -> None:
        self._floor, self._robot, self._layering = floor, robot, layering
        self._due, self._loop_start = due, loop_start
        self._gait, self._start = floor.gaits[robot], int(floor.starts[robot])
        tasks = layering.tasks
        self._first = [state for state, _ in tasks.options(0, floor.zone.item(self._start), due[0])]
        states = live = self._first
        for label, _ in groupby(due[1 : loop_start + 1]):
            live = tasks.closure(live, label)
            states = list(dict.fromkeys(states + live))
        self._prefix = layering.prefix(tuple(states))
        self._settled = tuple(state for state in live if not state & tasks.passing)
        """The states in which the loop may begin."""

    def is_viable(self) -> bool:
        """Tell whether the tasks could be done from this start, were all zones neighbours."""
        return bool(self._settled and self._lap_layers(self._settled, 0).served)

    def route(
        self, tolls: Tolls, pin: Pin | None, scout: bool, early: bool, effort: Effort
    ) -> Route:
        """Return the cheapest lasso through the pin or, if told to `scout`, through a new one.

        `early` is as in `Sweep.trace`. Raises `NoRouteError` if it finds none at any cost.
        """
        prefix = self._sweep(self._prefix, range(self._loop_start + 1), effort)
        prefix.costs[0, : len(self._first), self._start] = 0
        prefix.run(tolls)

        def offers(pin: Pin | None) -> list[tuple[float, Route]]:
            offer = pin and self._close(prefix, tolls, pin, early, effort)
            return [offer] if offer else []

        found = offers(pin)
        if scout or not found:
            found = offers(self._scout(prefix, tolls, effort)) + found
        # Tolls can lure the scout to where the tasks allow no lap.
        if found := found or offers(self._scout(prefix, None, effort)):
            return min(found, key=lambda offer: offer[0])[1]
        raise NoRouteError(self._robot, in_loop=self._clears_its_debts(prefix))

    def _sweep(self, layers: Layers, steps: Sequence[int], effort: Effort) -> Sweep:
        return Sweep(self._floor, self._gait, layers, steps, self._due, effort)

    def _lap_layers(self, states: tuple[State, ...], turn: int) -> Layers:
        return self._layering.lap(states, turn, frozenset(self._due[self._loop_start :]))

    def _lap(self, first: int) -> list[int]:
        return [*range(first, len(self._due)), *range(self._loop_start, first + 1)]

    def _entries(self, state: State) -> list[int]:
        """Return the layers of the prefix that owe no more than a state of the loop does."""
        return [self._prefix.index[s, 0] for s in self._settled if not s & ~state]

    def _approach(self, prefix: Sweep, states: Sequence[State]) -> Costs:
        """Return the cost of beginning the loop in each state, at each site."""
        last = prefix.costs[-1]
        return np.array([last[self._entries(s)].min(axis=0, initial=BLOCKED) for s in states])

    def _clears_its_debts(self, prefix: Sweep) -> bool:
        """Tell whether the prefix is long enough to reach a state that could not owe less."""
        least = [state for state in self._settled if len(self._entries(state)) == 1]
        return bool(least and self._approach(prefix, least).min() < BLOCKED)

    def _scout(self, prefix: Sweep, tolls: Tolls | None, effort: Effort) -> Pin | None:
        """Find where one lap would end if it did not have to close."""
        if not self.is_viable():
            return None
        layers = self._lap_layers(self._settled, 0)
        approach = self._approach(prefix, [state for state, _ in layers.keys])
        if tolls is None:
            approach[approach < BLOCKED] = 0
        lap = self._sweep(layers, self._lap(self._loop_start), effort)
        lap.costs[0, : len(self._settled)] = approach[: len(self._settled)]
        lap.run(tolls)
        # The lap must also begin there, so what the prefix reaches cheaply is better.
        ends = (2 * lap.costs[-1] + approach)[layers.served]
        if ends.min() >= BLOCKED:
            return None
        layer, site = effort.rng.choice(np.argwhere(ends == ends.min()).tolist())
        return Pin(self._loop_start, site, layers.keys[layers.served[layer]][0], 0)

    def _close(
        self, prefix: Sweep, tolls: Tolls, pin: Pin, early: bool, effort: Effort
    ) -> tuple[float, Route] | None:
        """Return the cheapest lasso through a pin, with its cost."""
        layers = self._lap_layers((pin.state,), pin.turn)
        lap = self._sweep(layers, self._lap(pin.step), effort)
        seam = len(self._due) - pin.step
        lap.costs[0, 0, pin.site] = 0
        lap.run(tolls, {seam: self._approach(prefix, [state for state, _ in layers.keys])})
        ends = [k for k in layers.served if not layers.keys[k][0] & ~pin.state]
        cost, end = min([(BLOCKED, 0)] + [(lap.costs.item(-1, k, pin.site), k) for k in ends])
        if cost >= BLOCKED / 2:
            return None

        loop = lap.trace(end, pin.site, early)[1:]
        loop = loop[seam - 1 :] + loop[: seam - 1]
        layer, site = loop[0]
        entries = self._entries(layers.keys[layer][0])
        entry = min(entries, key=lambda k: prefix.costs.item(-1, k, site))
        sites = [site for _, site in prefix.trace(entry, site, early)[:-1] + loop]
        turns = len(self._layering.tasks.recurring) or 1
        progress = [(state, (pin.turn + served) % turns) for state, served in layers.keys]
        return cost, Route(np.array(sites), [progress[layer] for layer, _ in loop])
