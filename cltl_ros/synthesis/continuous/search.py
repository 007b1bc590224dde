"""Small continuous MILPs to try before the complete one."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from cltl_ros.limits import MAX_HORIZON
from cltl_ros.logic.formula import Next
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import Floats
from cltl_ros.plans.model import Plan, Trajectory
from cltl_ros.synthesis.attempt import attempt, growing, part_of
from cltl_ros.synthesis.continuous.grids import discretised, least_spacing
from cltl_ros.synthesis.continuous.lattice import DiscretePlanner, lattice_plans
from cltl_ros.synthesis.continuous.milp import Guide, encode, space_of
from cltl_ros.synthesis.continuous.reach import hop_lengths
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.model import Status

_PACES = (1, 2, 3, 4, 6, 8, 12, 16)
_POINTS_ACROSS = {2: 50, 3: 12}
"""The most that a sketch's coarsest lattice may have along an axis, by dimension."""
_SECONDS_PER_TRY = 20.0
_MOST_TIME_OUTS = 3
_ROOM = 0.25
_LONGEST = 40
"""The longest plan to try for unguided when the mission has no horizon."""


def quick(
    mission: Mission,
    solver: str,
    control: Control,
    plan_discrete: DiscretePlanner,
    lattice_tried: bool = False,
) -> tuple[Trajectory, ...] | None:
    """Return a plan from the MILP, or ``None``, which does not say that there is none.

    With `lattice_tried`, no sketch is sought on the lattices where the lattice route has failed.
    """
    space = space_of(mission)
    chosen = _pace(mission, control) if lattice_tried else None
    if chosen and chosen[0] == 1 and len(space.dynamics.A) == len(space.low):
        return unguided(mission, solver, control)
    return guided(mission, solver, control, plan_discrete) or unguided(mission, solver, control)


def guided(
    mission: Mission, solver: str, control: Control, plan_discrete: DiscretePlanner
) -> tuple[Trajectory, ...] | None:
    """Sketch a plan on a lattice, then let the MILP find states and inputs near the sketch.

    The sketch decides on which side robots pass obstacles and each other, and when they are in
    which region. What is left is little more than a linear program. One move of the sketch stands
    for as many steps (its pace) as the dynamics need to hop from rest to rest.
    """
    chosen = _pace(mission, control)
    if chosen is None:
        return None
    pace, hop = chosen
    timed = any(isinstance(f, Next) for formula in mission.spec.values() for f in formula.walk())
    if pace > 1 and (timed or (mission.horizon or pace) < pace):
        return None
    # Robots cross a region's edge anywhere within a hop, which acts as pace - 1 steps of delay.
    tau = -(-(mission.tau + pace - 1) // pace)
    slowed = replace(mission, tau=tau, horizon=mission.horizon and mission.horizon // pace)
    for lattice, found in lattice_plans(discretised(slowed, hop), plan_discrete, control):
        sketch = Plan(found)
        shape = pace * sketch.loop_start, pace * sketch.period
        if sum(shape) <= (mission.horizon or MAX_HORIZON):
            guide = Guide(_spread(sketch, pace), pace, lattice.spacing)
            turn = part_of(control, _SECONDS_PER_TRY)
            _, result = attempt(mission, partial(encode, guide=guide), shape, solver, turn)
            if result is not None:
                return result
    return None


def unguided(mission: Mission, solver: str, control: Control) -> tuple[Trajectory, ...] | None:
    """Try short plans first, each with a fixed start of its loop and room for tracking errors."""
    slow = 0
    for length in growing(4, mission.horizon or _LONGEST):
        for prefix in dict.fromkeys([length - 1, length // 3]):
            shape, turn = (prefix, length - prefix), part_of(control, _SECONDS_PER_TRY)
            status, found = attempt(mission, partial(encode, room=_ROOM), shape, solver, turn)
            slow += status is Status.TIMED_OUT
            if status in (Status.SOLVED, Status.FAILED) or slow == _MOST_TIME_OUTS:
                return found
    return None


def _pace(mission: Mission, control: Control) -> tuple[int, Floats] | None:
    """Return the fewest steps in which a hop is long enough for a lattice, and that hop."""
    space = space_of(mission)
    shortest = (space.high - space.low) / _POINTS_ACROSS[len(space.low)]
    for pace in _PACES:
        hop = hop_lengths(space, pace, control)
        if (hop >= shortest).all() and hop.min() > least_spacing(mission):
            return pace, hop
    return None


def _spread(sketch: Plan, pace: int) -> Floats:
    """Return each robot's position at each step, `pace` steps to a move of the sketch."""
    moves = sketch.loop_start + sketch.period
    nodes = np.array([[robot.at(k) for k in range(moves + 1)] for robot in sketch.robots])
    move, part = np.divmod(np.arange(moves * pace), pace)
    return np.asarray(nodes[:, move] + (nodes[:, move + 1] - nodes[:, move]) * part[:, None] / pace)
