"""Small aggregate models to try before the complete one."""

from __future__ import annotations

from functools import partial

from cltl_ros.mission.model import Mission
from cltl_ros.plans.model import Plan, Trajectory
from cltl_ros.synthesis.attempt import attempt, growing, part_of
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.encodings.aggregate import encode
from cltl_ros.synthesis.model import Status

_SECONDS_PER_TRY = 20.0
_LONGEST = 64
"""The longest plan to try for when the mission has no horizon."""


def quick(mission: Mission, solver: str, control: Control) -> tuple[Trajectory, ...] | None:
    """Return a short plan, or ``None``, which says nothing about whether there is one.

    With the loop's start fixed, a model is little more than a network flow. For each length this
    tries a fleet that comes to rest, a loop that retraces its steps, and any loop. A plan in which
    robots trade places is kept in reserve if their own loops outlast the horizon.
    """
    horizon = mission.horizon or _LONGEST
    reserve = None
    for length in growing(2, horizon):
        tries = dict.fromkeys(
            [(length - 1, True), (length // 3, True), (length // 3, False)]  # prefix, retrace
        )
        for prefix, retrace in tries:
            if reserve is not None and not retrace:
                continue
            shape, turn = (prefix, length - prefix), part_of(control, _SECONDS_PER_TRY)
            status, found = attempt(mission, partial(encode, retrace=retrace), shape, solver, turn)
            if found is not None:
                if prefix + Plan(found).period <= horizon:
                    return found
                reserve = found
            elif status is not Status.INFEASIBLE:
                return reserve
    return reserve
