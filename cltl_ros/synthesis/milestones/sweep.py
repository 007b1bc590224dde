"""Dynamic programming over all sites at once, a step at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from cltl_ros.errors import UndecidedError
from cltl_ros.synthesis.milestones.automaton import Due
from cltl_ros.synthesis.milestones.effort import Effort
from cltl_ros.synthesis.milestones.floor import BLOCKED, MOVE, Costs, Floor, Gait
from cltl_ros.synthesis.milestones.layers import Layers

Tolls = Callable[[int], Costs]
"""Gives the cost of being at each site at a step, walls included, valid until the next call."""

MAX_ENTRIES = 120_000_000
"""Costs kept for one sweep, at four bytes each."""
_WHIM = 0.01
"""A cost that only breaks ties."""


class Sweep:
    """The least cost of each layer and site at each of a run of steps.

    A sweep from step 0 and one other can be in use at a time, since they share memory with those
    before them.
    """

    def __init__(
        self,
        floor: Floor,
        gait: Gait,
        layers: Layers,
        steps: Sequence[int],
        due: Sequence[Due],
        effort: Effort,
    ) -> None:
        self._floor, self._gait, self._layers = floor, gait, layers
        self._steps, self._due = steps, [due[step] for step in steps]
        shape = (len(steps), len(layers.keys), floor.size)
        require_room(*shape)
        effort.spend_on_sweep(len(steps), len(layers.keys) * gait.effort)
        self.costs = floor.scratch(steps[0] == 0, shape)
        """By position in the run, layer and site. The caller opens up the first position."""

    def run(self, tolls: Tolls | None, extras: dict[int, Costs] | None = None) -> None:
        """Fill in the costs after the first position. `extras` are added at some positions."""
        flat = self.costs.reshape(len(self._steps), -1)
        step, switch, extras = self._gait.step, self._layers.switch, extras or {}
        due, steps = self._due, self._steps
        for k in range(1, len(steps)):
            after, layered = flat[k], self.costs[k]
            step(flat[k - 1], after)
            switch(after, due[k], k > 1 and due[k] == due[k - 1])
            layered += tolls(steps[k]) if tolls else self._gait.walls
            if k in extras:
                layered += extras[k]

    def trace(self, layer: int, site: int, early: bool) -> list[tuple[int, int]]:
        """Return the layers and sites on a cheapest way to the last position.

        Among equals it keeps straight on, and sets off `early` or else at the last moment.
        """
        cost, sources, zone = self.costs.item, self._gait.sources, self._floor.zone.item
        way, heading, wait = [(layer, site)], 0, -2 * _WHIM if early else 2 * _WHIM
        for k in range(len(self._steps) - 1, 0, -1):
            least, best = BLOCKED, way[-1]
            for origin in self._layers.origins(self._due[k])[zone(site)][layer]:
                for source in sources[site]:
                    bias = wait if source == site else MOVE - _WHIM * (site - source == heading)
                    if (offer := cost(k - 1, origin, source) + bias) < least:
                        least, best = offer, (origin, source)
            heading = site - best[1] or heading
            layer, site = best
            way.append(best)
        return way[::-1]


def require_room(steps: int, layers: int, sites: int) -> None:
    """Raise `UndecidedError` before a table of this shape would take too much memory."""
    if steps * layers * sites > MAX_ENTRIES:
        raise UndecidedError(
            f"routes of {steps} steps on this floor would take too much memory; use larger cells"
        )
