"""The copies of the floor that a search keeps: one for each state of a robot's tasks."""

from __future__ import annotations

from functools import cache, partial

import numpy as np

from cltl_ros.errors import UndecidedError
from cltl_ros.mission.workspace import Ints
from cltl_ros.synthesis.milestones.automaton import MAX_STATES, Automaton, Due, State
from cltl_ros.synthesis.milestones.floor import Costs, Floor

Key = tuple[State, int]
"""A state, and how many of the lap's untils have been served."""


class Layers:
    """The layers that `seeds` lead to under `dues`, in a lap that serves the untils in `order`."""

    def __init__(
        self,
        floor: Floor,
        tasks: Automaton,
        seeds: tuple[State, ...],
        order: tuple[State, ...],
        dues: frozenset[Due],
    ) -> None:
        self._floor, self._tasks, self._order = floor, tasks, order
        self.keys: list[Key] = [(state, 0) for state in seeds]
        for key in self.keys:
            for due in sorted(dues):
                for zone in range(floor.zone_count):
                    self.keys += [k for k in self._after(key, zone, due) if k not in self.keys]
            if len(self.keys) > MAX_STATES:
                raise UndecidedError(f"one robot's tasks need more than {MAX_STATES} states")
        self.index = {key: k for k, key in enumerate(self.keys)}
        self.served = [k for k, (_, served) in enumerate(self.keys) if served == len(order)]
        """The layers in which a lap may end."""
        self._origins: dict[Due, list[list[list[int]]]] = {}
        self._switches: dict[tuple[Due, bool], tuple[Ints, list[Ints]]] = {}

    def _after(self, key: Key, zone: int, due: Due) -> list[Key]:
        keys = []
        for state, late in self._tasks.options(key[0], zone, due):
            served = key[1]
            while served < len(self._order) and not late & self._order[served]:
                served += 1
            keys.append((state, served))
        return list(dict.fromkeys(keys))

    def origins(self, due: Due) -> list[list[list[int]]]:
        """Return, by zone and layer, the layers from which a step into that zone leads there."""
        if due not in self._origins:
            origins: list[list[list[int]]] = []
            for zone in range(self._floor.zone_count):
                origins.append([[] for _ in self.keys])
                for k, key in enumerate(self.keys):
                    for after in self._after(key, zone, due):
                        if after in self.index:
                            origins[zone][self.index[after]].append(k)
            self._origins[due] = origins
        return self._origins[due]

    def switch(self, costs: Costs, due: Due, steady: bool) -> None:
        """Move the costs of one step (all layers, end to end) to the layers that they lead to.

        If the step before was switched under the same dues, it is `steady`, and then mostly only
        the sites where a zone is entered need attention.
        """
        if (due, steady) not in self._switches:
            self._switches[due, steady] = self._plan_switch(due, steady)
        targets, sources = self._switches[due, steady]
        if sources:
            least = costs.take(sources[0])
            for more in sources[1:]:
                np.minimum(least, costs.take(more), out=least)
            costs[targets] = least

    def _plan_switch(self, due: Due, steady: bool) -> tuple[Ints, list[Ints]]:
        """Index only the entries that change layer. Those without an origin read site 0."""
        floor, size, changes = self._floor, self._floor.size, []
        for zone, origins in enumerate(self.origins(due)):
            if moved := [(k, these) for k, these in enumerate(origins) if these != [k]]:
                inside = floor.zone == zone
                sites = np.flatnonzero(
                    inside & floor.rim if steady and _settles(origins) else inside
                )
                changes += [(sites, k, these) for k, these in moved]
        targets = [sites + layer * size for sites, layer, _ in changes]
        sources = [
            np.concatenate([s + o[k] * size if k < len(o) else 0 * s for s, _, o in changes])
            for k in range(max((len(these) or 1 for *_, these in changes), default=0))
        ]
        return np.concatenate(targets or [np.arange(0)]), sources


def _settles(origins: list[list[int]]) -> bool:
    """Tell whether a second step in a zone may keep its layer, and can lead to no new one."""
    return all(
        not these or (layer in these and all(set(origins[k]) <= set(these) for k in these))
        for layer, these in enumerate(origins)
    )


class Layering:
    """An automaton with its layers, which robots and timetables share."""

    def __init__(self, floor: Floor, tasks: Automaton) -> None:
        self.tasks = tasks
        self._layers = cache(partial(Layers, floor, tasks))

    def prefix(self, states: tuple[State, ...]) -> Layers:
        """Return a layer for each of these states."""
        return self._layers(states, (), frozenset())

    def lap(self, states: tuple[State, ...], turn: int, dues: frozenset[Due]) -> Layers:
        """Return the layers of a lap that begins in one of these states, with an until's turn."""
        order = self.tasks.recurring
        return self._layers(states, order[turn:] + order[:turn], dues)
