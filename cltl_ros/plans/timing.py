"""How long a step and a lap of a plan last."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Protocol

from cltl_ros.plans.model import Plan, Trajectory

RAMP = 0.5
"""Seconds that a robot is given to reach its top speed or turn rate from rest."""
SETTLING = 0.55
"""Seconds that the controller spends easing into a heading or onto a waypoint."""
MARGIN = 1.2
"""A step's duration over that of the hardest step. The excess lets a late robot catch up."""
TURNING = 1 / 3
"""The part of each step that is set aside for turning at tau 0."""
SHORTEST_STEP = 2.0
"""Seconds. Below this, clock error and latency would be a large part of a step."""


class Drive(Protocol):
    """What timing needs to know of a robot."""

    @property
    def max_speed(self) -> float: ...

    @property
    def max_turn_rate(self) -> float: ...


def step_duration(trajectories: Iterable[Trajectory], robots: Iterable[Drive], tau: int) -> float:
    """Return seconds per step in which every robot can turn about and drive its longest step.

    `robots` are in the order of `trajectories`. At tau 0 the turn and the drive must each fit
    into their part of the step, as `lockstep` divides it.
    """
    needed = 0.0
    for trajectory, robot in zip(trajectories, robots, strict=True):
        if length := longest_step(trajectory):
            turn = travel_time(math.pi, robot.max_turn_rate, robot.max_turn_rate / RAMP)
            drive = travel_time(length, robot.max_speed, robot.max_speed / RAMP)
            eased = 1.5 * drive  # the peak speed of the eased drive is 1.5 times its mean
            together = max(turn / TURNING, eased / (1 - TURNING))
            needed = max(needed, turn + drive if tau else together)
    return max(SHORTEST_STEP, math.ceil(10 * MARGIN * needed) / 10)


def lockstep(step: float) -> float:
    """Return the progress that a fleet without slack keeps at a scheduled step.

    A tau 0 plan is proved only for robots that are all at the same fraction of their steps. So
    all stand while any may need to turn, and then all ease along together.
    """
    whole, part = divmod(step, 1.0)
    drive = max(0.0, part - TURNING) / (1 - TURNING)
    return whole + min(part, drive * drive * (3 - 2 * drive))


def travel_time(distance: float, speed: float, acceleration: float) -> float:
    """Return a bound on the seconds from rest to rest over a distance or an angle."""
    return distance / speed + speed / acceleration + SETTLING


def longest_step(trajectory: Trajectory) -> float:
    """Return the length in metres of the longest step, the one that closes the loop included."""
    points = trajectory.waypoints
    return max(map(math.dist, points, (*points[1:], points[trajectory.loop_start])))


def lap_steps(plan: Plan) -> int:
    """Return the steps in a lap: the longest loop, in which every robot gets round its own."""
    return max(robot.period for robot in plan.robots)


def last_step(plan: Plan, laps: int) -> int:
    """Return the step at which all robots have entered their loops and then driven `laps`."""
    return plan.loop_start + laps * lap_steps(plan)
