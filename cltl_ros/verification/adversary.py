"""Executions that are likely to break a clause, for fleets too large to search in full."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from cltl_ros.mission.workspace import Ints
from cltl_ros.verification.arena import Arena
from cltl_ros.verification.delays import from_rows, passing_through, synchronous
from cltl_ros.verification.report import Execution

_MOST_ENTRIES = 30_000_000
"""Counters looked at by each kind of attack."""
_MOST_TICKS = 50_000


def attacks(arena: Arena) -> Iterator[Execution]:
    """Yield tau-bounded executions of the players, simplest first."""
    players = len(arena.players)
    yield synchronous(players)
    tries = min(400, max(4, _MOST_ENTRIES // (arena.length * players * len(arena.counts))))
    for count in range(len(arena.counts)):
        yield from (passing_through(dip)[0] for dip in islice(_dips(arena, count), tries // 4))
    yield from (_lagging(np.arange(players) == n, arena.tau) for n in range(min(players, tries)))
    for count in range(len(arena.counts)):
        yield from _starving(arena, count)
    random = np.random.default_rng(0)
    for _ in range(tries):
        yield _lagging(random.random(players) < random.random(), arena.tau)


def rival_teams(arena: Arena, teams: int) -> Iterator[Ints]:
    """Yield ways to put the players in a few teams, each of which then moves as one."""
    players = len(arena.players)
    for table in arena.table:
        changes = table != np.roll(table, 1, axis=1)
        for when in (changes.argmax(axis=1), changes[:, ::-1].argmax(axis=1)):
            rank = np.argsort(np.argsort(when, kind="stable"))
            yield rank * teams // players
            yield np.minimum(rank, teams - 1)
    random = np.random.default_rng(0)
    while True:
        yield random.permutation(players) % teams


def _dips(arena: Arena, count: int) -> Iterator[Ints]:
    """Yield counters within tau of each other at which a count fails though it holds in step."""
    window = np.arange(arena.tau + 1)
    players = len(arena.players)
    steps = np.arange(arena.length + arena.tau)[:, None].repeat(players, axis=1)
    adding = arena.adding(steps)[count]
    needed = int(arena.needed[count])
    for anchor in range(arena.length):
        seen = adding[anchor + window]
        spare = int(seen[-1].sum()) - needed
        may_drop = np.flatnonzero(seen[-1] & ~seen.all(axis=0))
        if 0 <= spare < len(may_drop):
            lags = seen[::-1, may_drop].argmin(axis=0)
            least = np.argsort(lags, kind="stable")[: spare + 1]
            counters = np.full(players, anchor + arena.tau)
            counters[may_drop[least]] -= lags[least]
            yield counters


def _lagging(late: NDArray[np.bool_], lag: int) -> Execution:
    """Return the execution in which some players start late and stay so."""
    return from_rows(np.arange(lag + 1)[:, None] * ~late, lag, 1)


def _starving(arena: Arena, count: int) -> Iterator[Execution]:
    """Keep a count low for ever: players hurry while they add to it, and linger before."""
    counters = np.zeros(len(arena.players), dtype=np.int64)
    rows: list[Ints] = []
    seen: dict[bytes, int] = {}
    for tick in range(min(_MOST_TICKS, _MOST_ENTRIES // len(counters))):
        anchor = int(counters.min())
        laps = max(0, anchor - arena.prefix) // arena.period
        first = seen.setdefault((counters - laps * arena.period).tobytes(), tick)
        if first < tick:
            yield from_rows(np.array(rows), first, anchor - int(rows[first].min()))
            return
        rows.append(counters)
        now, after = arena.adding(np.array([counters, counters + 1]))[count]
        moving = (now | ~after) & (counters < anchor + arena.tau)
        if not moving.any():
            room = max(1, int(arena.needed[count]) - 1 - int(now.sum()))
            moving[np.flatnonzero(counters == anchor)[:room]] = True
        counters = counters + moving
