"""Model checking: all tau-bounded executions of a few teams against one clause.

A state is the teams' counters and the duties left in the tableau of the clause's negation.
The clause can be broken if and only if some cycle advances the counters and puts no duty off
for ever. With every player in a team of its own the search is exact.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from cltl_ros.logic.normal import negate
from cltl_ros.logic.tableau import Tableau, TooLargeError, fair_component
from cltl_ros.mission.workspace import Ints
from cltl_ros.verification.arena import Arena
from cltl_ros.verification.delays import from_rows
from cltl_ros.verification.report import Execution

Counters = tuple[int, ...]

_STALLED = 1
"""Among the postponed duties, a spare bit which says that the anchor did not advance."""


class _Edge(NamedTuple):
    target: int
    postponed: int
    step: Counters


def size(arena: Arena, teams: int) -> int:
    """Return an upper bound on the transitions between the counters of so many teams."""
    teams = min(teams, 64)
    return int(arena.length * ((arena.tau + 1) ** teams - arena.tau**teams) * 2**teams)


def search(arena: Arena, teams: Ints, budget: int) -> Execution | None:
    """Return an execution that breaks the clause, given each player's team, if there is one.

    Raises `TooLargeError` past `budget` transitions.
    """
    edges = _explore(arena, teams, budget)
    component = fair_component(edges)
    if not component:
        return None
    entry = min(component)
    stem = _path(edges, 0, lambda edge: edge.target == entry) if entry else []
    cycle: list[_Edge] = []
    here, postponed = entry, -1
    while postponed or here != entry:

        def helps(edge: _Edge, left: int = postponed) -> bool:
            return bool(left & ~edge.postponed) if left else edge.target == entry

        for edge in _path(edges, here, helps, component):
            cycle.append(edge)
            here, postponed = edge.target, postponed & edge.postponed
    steps = np.array([(0,) * len(cycle[0].step)] + [edge.step for edge in stem + cycle])
    rows = steps.cumsum(axis=0)[:, teams]
    return from_rows(rows[:-1], len(stem), int(rows[-1, 0] - rows[len(stem), 0]))


def _explore(arena: Arena, teams: Ints, budget: int) -> list[list[_Edge]]:
    tableau, count = Tableau(negate(arena.formula)), int(teams.max()) + 1
    negations = [negate(count) for count in arena.counts]

    @cache
    def ways(duties: int, holds: tuple[bool, ...]) -> list[tuple[int, int]]:
        leaves = {leaf: [] if held else [0] for leaf, held in zip(negations, holds, strict=True)}
        found = tableau.ways(duties, leaves.__getitem__)
        return [(way & tableau.duties, way & tableau.put_off) for way in found]

    @cache
    def steps(offsets: Counters) -> list[tuple[Counters, int, Counters]]:
        """List each step that keeps within tau, with the anchor's advance and the new offsets."""
        found = []
        for step in product((1, 0), repeat=count):
            moved = [k + s for k, s in zip(offsets, step, strict=True)]
            if max(moved) - (advance := min(moved)) <= arena.tau:
                found.append((step, advance, tuple(k - advance for k in moved)))
        return found

    @cache
    def holding(anchor: int, offsets: Counters) -> tuple[bool, ...]:
        totals = arena.adding(anchor + np.array(offsets)[teams]).sum(axis=-1)
        return tuple((totals >= arena.needed).tolist())

    states = [(0, (0,) * count, tableau.start)]
    numbers = {states[0]: 0}
    edges: list[list[_Edge]] = []
    for anchor, offsets, duties in states:
        out: list[_Edge] = []
        anchors = (anchor, anchor + 1 if anchor + 1 < arena.length else arena.prefix)
        for later, postponed in ways(duties, holding(anchor, offsets)):
            # With no duty left the clause is broken already: just run on.
            for step, advance, moved in steps(offsets)[: None if later else 1]:
                state = (anchors[advance], moved, later)
                if (number := numbers.setdefault(state, len(states))) == len(states):
                    states.append(state)
                out.append(_Edge(number, postponed if advance else postponed | _STALLED, step))
        edges.append(out)
        if (budget := budget - len(out)) < 0:
            raise TooLargeError
    return edges


def _path(
    edges: list[list[_Edge]],
    start: int,
    wanted: Callable[[_Edge], bool],
    within: set[int] | None = None,
) -> list[_Edge]:
    """Return a shortest path that ends with a wanted edge, which must be reachable."""
    came: dict[int, tuple[int, _Edge] | None] = {start: None}
    queue = deque([start])
    while True:
        state = queue.popleft()
        for edge in edges[state]:
            if within is not None and edge.target not in within:
                continue
            if wanted(edge):
                path = [edge]
                while link := came[state]:
                    state = link[0]
                    path.append(link[1])
                return path[::-1]
            if edge.target not in came:
                came[edge.target] = (state, edge)
                queue.append(edge.target)
