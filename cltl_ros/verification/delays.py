"""Building executions, and putting their delays into words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from cltl_ros.mission.workspace import Ints
from cltl_ros.verification.report import Execution

_MOST_LISTED = 8


def from_rows(rows: Ints, loop_start: int, advance: int) -> Execution:
    """Build an execution from an array ``[tick, robot]`` of counters."""
    return Execution(tuple(map(tuple, rows.tolist())), loop_start, advance)


def synchronous(robots: int) -> Execution:
    """Return the execution without any delay."""
    return Execution(((0,) * robots,), 0, 1)


def passing_through(counters: Ints) -> tuple[Execution, int]:
    """Return an execution that reaches these counters and then catches up, and the tick."""
    lead, anchor = int(counters.max()), int(counters.min())
    going = np.minimum(np.arange(lead + 1)[:, None], counters)
    catching_up = np.maximum(np.arange(anchor + 1, lead + 1)[:, None], counters)
    rows = np.concatenate([going, catching_up])
    return from_rows(rows, len(rows) - 1, 1), lead


def describe(execution: Execution, names: Sequence[str], until: int | None = None) -> str:
    """Say who waits where, up to a tick. Robots that are not named take a step at every tick."""
    last = len(execution.counters) if until is None else until
    rows = np.array([execution.at(tick) for tick in range(last + 1)])
    ticks, robots = np.nonzero(rows[1:] == rows[:-1])
    waits = Counter(zip(robots.tolist(), rows[ticks, robots].tolist(), strict=True))
    if not waits:
        return "without any delay"
    together: dict[tuple[int, int], list[str]] = {}
    for (robot, step), length in waits.items():
        together.setdefault((step, length), []).append(names[robot])
    parts = [
        f"{_some(who, len(names))} by {length} tick{'s' * (length > 1)} at step {step}"
        for (step, length), who in together.items()
    ]
    if len(parts) > _MOST_LISTED:
        parts[_MOST_LISTED:] = [f"{len(parts) - _MOST_LISTED} more"]
    recurring = until is None and (ticks >= execution.loop_start).any()
    return (
        "when delaying " + "; ".join(parts) + ("; and likewise on every lap" if recurring else "")
    )


def _some(names: list[str], fleet: int) -> str:
    if len(names) == fleet > 1:
        return "all robots"
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
