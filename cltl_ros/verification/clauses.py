"""The verdict on one clause: the window argument first, then a search of the executions."""

from __future__ import annotations

from contextlib import suppress
from itertools import islice

import numpy as np

from cltl_ros.logic.formula import Formula, counts_in
from cltl_ros.logic.normal import conjuncts
from cltl_ros.logic.tableau import TooLargeError
from cltl_ros.verification import search
from cltl_ros.verification.adversary import attacks, rival_teams
from cltl_ros.verification.arena import Arena
from cltl_ros.verification.delays import describe, synchronous
from cltl_ros.verification.report import Execution, Finding, Verdict
from cltl_ros.verification.tracks import Tracks
from cltl_ros.verification.windows import Windows

_BUDGET = 2_000_000
"""Transitions that the search may visit for one clause: a few seconds and 300 MB."""


def check_clause(tracks: Tracks, name: str) -> Finding:
    """Judge a clause from the start of every execution within the mission's tau."""
    finding = Finding(name, Verdict.PROVED, is_clause=True)
    for part in conjuncts(tracks.mission.spec[name]):
        windows = Windows(tracks, part)
        if windows.proves():
            continue
        try:
            counterexample, tick = _counterexample(tracks, part, windows.exact)
        except TooLargeError:
            detail = "no proof and no counterexample: there are too many executions to search"
            finding = Finding(name, Verdict.UNDECIDED, detail, is_clause=True)
            continue
        if counterexample is not None:
            delays = describe(counterexample, [r.name for r in tracks.mission.robots], tick)
            detail = f"fails {delays}" if tick is None else f"fails at tick {tick} {delays}"
            return Finding(name, Verdict.REFUTED, detail, True, counterexample, tick)
    return finding


def _counterexample(
    tracks: Tracks, formula: Formula, surely_false: bool
) -> tuple[Execution | None, int | None]:
    """Return a breaking execution and its tick, or no execution if there is proved to be none."""
    no_delay = synchronous(len(tracks.lengths)), None
    if not counts_in(formula):
        return no_delay
    try:
        arena = Arena(tracks, formula)
    except TooLargeError:
        if surely_false:
            return no_delay
        raise
    if arena.tau == 0:
        in_step = synchronous(len(arena.players))
        execution = in_step if arena.breaks(in_step) else None
    else:
        execution = next(filter(arena.breaks, attacks(arena)), None) or _search(arena)
    if execution is None:
        return None, None
    return arena.for_fleet(execution), arena.breaking_tick(execution, formula)


def _search(arena: Arena) -> Execution | None:
    players = len(arena.players)
    if search.size(arena, players) <= 2 * _BUDGET:
        return search.search(arena, np.arange(players), _BUDGET)
    for teams in range(2, min(players, 4)):
        tries = min(24, _BUDGET // (8 * search.size(arena, teams)))
        for division in islice(rival_teams(arena, teams), tries):
            with suppress(TooLargeError):
                if execution := search.search(arena, division, _BUDGET // tries):
                    return execution
    raise TooLargeError
