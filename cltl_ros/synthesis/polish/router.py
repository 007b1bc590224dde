"""The cheapest lasso for one robot among the others, by dynamic programming.

A state is the last move that the robot made, which gives its place and its heading, together
with the set of open visits that it has made. The loop is cut at one *pivot* step, where the
place is fixed; the prefix may then join the loop at whichever place is cheapest.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cltl_ros.mission.model import Mission, Robot
from cltl_ros.mission.workspace import Floats, Ints, Mask
from cltl_ros.synthesis.polish.routes import Routes
from cltl_ros.synthesis.polish.traffic import Traffic
from cltl_ros.synthesis.polish.witness import RobotWitness

Costs = NDArray[np.float32]

TURN = 0.12
"""Cost of a right-angle turn, in moves. A reversal costs three of them."""
_DAWDLE = 1e-5
"""Cost per step of putting a move off, which breaks ties so that robots set out together."""


def cost(points: Floats, loop_start: int) -> float:
    """Return the moves and turns of a lasso of points: those of the prefix and of one lap."""
    steps = np.diff(points, axis=0, append=points[loop_start : loop_start + 1])
    moving = np.asarray(steps.any(axis=1))
    path = np.concatenate([steps[moving], steps[loop_start:][moving[loop_start:]][:1]])
    return float(moving.sum() + _turns(path[:-1], path[1:]).sum())


def _turns(before: Floats, after: Floats) -> Floats:
    lengths = np.sqrt((before**2).sum(axis=-1) * (after**2).sum(axis=-1))
    bend = np.where(lengths > 0, 1 - (before * after).sum(axis=-1) / np.maximum(lengths, 1e-30), 0)
    return np.asarray(TURN * bend * (1 + bend) / 2)


class Patch:
    """The moves that a robot may make among some places, as states of the dynamic program."""

    def __init__(self, mission: Mission, robot: Robot, places: Ints, traffic: Traffic) -> None:
        self.places = places
        local = dict(zip(places.tolist(), range(len(places)), strict=True))
        # The first states stand for a robot at each place that has no heading yet.
        pairs = [(i, i) for i in range(len(places))]
        pairs += [
            (local[a], local[b]) for a in local for b in robot.moves[a] if b in local and a != b
        ]
        self.tail, self.head = np.array(pairs).T
        arriving: list[list[int]] = [[] for _ in places]
        for state, (_, head) in enumerate(pairs):
            arriving[head].append(state)
        width = max(map(len, arriving))
        self.arriving = np.array([row + row[:1] * (width - len(row)) for row in arriving])
        states = np.arange(len(pairs))
        self.before = np.vstack([states, self.arriving[self.tail].T])
        """``[option, state]``: the state one step earlier. Option 0 is to wait."""
        points = mission.floor.points[places]
        headings = points[self.head] - points[self.tail]
        self.price = (1 + _turns(headings[self.before], headings)).astype(np.float32)
        self.price[1:, : len(places)] = np.inf
        may_wait = np.array([place in robot.moves[place] for place in local])
        self.price[0] = np.where(may_wait[self.head], 0, np.inf)
        self.waits = traffic.move_between(places[self.head], places[self.head])
        self.drives = traffic.move_between(places[self.tail], places[self.head])


class Router:
    """Finds routes on a patch that keep what a witness asks and stay clear of the traffic."""

    def __init__(self, patch: Patch, routes: Routes, duties: RobotWitness, traffic: Traffic):
        self._patch, self._visits = patch, duties.visits
        self._length, self._loop_start = routes.length, routes.loop_start
        closed = traffic.places_taken(patch.places)
        for places, steps in duties.stays:
            closed[steps] |= ~places[patch.places]
        self._toll = np.where(closed, np.float32(np.inf), np.float32(0))[:, patch.head]
        self._no_wait = traffic.moves_taken(patch.waits)
        self._no_drive = traffic.moves_taken(patch.drives)
        self._sets = np.arange(2 ** len(self._visits))
        self._visiting = [visit.places[patch.places][patch.head] for visit in self._visits]
        self.work = 0
        """Entries computed so far."""

    def route(self, start: int, pivot: int, place: int | None) -> Ints | None:
        """Return the cheapest route that is at `place` at the step `pivot`, if there is one.

        Without a place, one is taken from the cheapest route that need not close there.
        """
        loop, places = self._loop_start, self._patch.places
        prefix = self._sweep(self._standing(places == start, 0), list(range(loop + 1)))
        pivot = pivot if loop else 0
        if place is None and loop:
            if (open_ended := self._around(prefix, pivot, np.ones(len(places), np.bool_))) is None:
                return None
            place = int(open_ended[pivot])
        return self._around(prefix, pivot, places == (place if loop else start))

    def _around(self, prefix: list[Costs], pivot: int, ends: Mask) -> Ints | None:
        """Go from the pivot to the seam, take up the prefix there, and go on to the pivot."""
        patch, loop = self._patch, self._loop_start
        out_steps, back_steps = [*range(pivot, self._length), loop], list(range(loop, pivot + 1))
        out = self._sweep(self._standing(ends, pivot), out_steps)
        joining = prefix[-1][:, patch.arriving].min(axis=2)[:, patch.head]
        # Each visit falls to the prefix or to the loop; making it in both is covered by either.
        splits = [[(a, s ^ a) for a in self._sets if a & s == a] for s in self._sets]
        joined = [np.min([joining[a] + out[-1][b] for a, b in ways], axis=0) for ways in splits]
        back = self._sweep(np.array(joined), back_steps)
        final = np.where(ends[patch.head], back[-1][-1], np.inf)
        if np.isinf(final.min()):
            return None
        route = np.empty(self._length, dtype=np.int64)
        made, state = self._trace(back, back_steps, int(self._sets[-1]), int(final.argmin()), route)
        a, b = min(splits[made], key=lambda way: joining[way[0], state] + out[-1][way[1], state])
        self._trace(out, out_steps, b, state, route)
        options = patch.arriving[patch.head[state]]
        self._trace(
            prefix, list(range(loop + 1)), a, options[prefix[-1][a, options].argmin()], route
        )
        return route

    def _standing(self, places: Mask, step: int) -> Costs:
        costs = np.full((len(self._sets), len(self._patch.head)), np.inf, dtype=np.float32)
        costs[0, : len(places)][places] = 0
        return self._arrive(costs, step)

    def _arrive(self, costs: Costs, step: int) -> Costs:
        """``costs[s]`` is the least for having made *at least* the visits in the set s."""
        costs += self._toll[step]
        for bit, (visit, here) in enumerate(zip(self._visits, self._visiting, strict=True)):
            if step >= visit.earliest:
                halves = costs.reshape(-1, 2, 1 << bit, costs.shape[1])
                np.minimum(halves[:, 1], halves[:, 0], out=halves[:, 1], where=here)
        return costs

    def _prices(self, step: int, states: slice | int = slice(None)) -> Costs:
        price = self._patch.price[:, states].copy()
        price[1:] += _DAWDLE * step
        if self._no_wait is not None and self._no_drive is not None:
            price[0] += np.where(self._no_wait[step, states], np.inf, 0)
            price[1:] += np.where(self._no_drive[step, states], np.inf, 0)
        return price

    def _sweep(self, costs: Costs, steps: list[int]) -> list[Costs]:
        history = [costs]
        for step, following in pairwise(steps):
            options = costs.take(self._patch.before, axis=1)
            options += self._prices(step)
            history.append(costs := self._arrive(options.min(axis=1), following))
        self.work += len(steps) * (costs.size * len(self._patch.before) + 8000)
        return history

    def _trace(
        self, history: list[Costs], steps: list[int], made: int, state: int, route: Ints
    ) -> tuple[int, int]:
        """Fill in the route backwards along a sweep; return the set and state it began with."""
        patch = self._patch
        for i in range(len(steps) - 1, -1, -1):
            route[steps[i]] = patch.places[patch.head[state]]
            if i == 0:
                break
            for bit, (visit, here) in enumerate(zip(self._visits, self._visiting, strict=True)):
                if steps[i] >= visit.earliest and here[state]:
                    made &= ~(1 << bit)
            options = patch.before[:, state]
            state = options[
                (history[i - 1][made, options] + self._prices(steps[i - 1], state)).argmin()
            ]
        return made, state
