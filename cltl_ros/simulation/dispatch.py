"""From a proved plan to what each robot is told, for simulated and real fleets alike."""

from __future__ import annotations

import hashlib
import math

from cltl_ros.errors import InputError
from cltl_ros.execution.model import CLOCK_ERROR, Assignment
from cltl_ros.mission.model import Mission
from cltl_ros.mission.remainder import Positions
from cltl_ros.plans.model import Plan, Trajectory
from cltl_ros.plans.timing import last_step, step_duration
from cltl_ros.verification.runs.counters import stray_limit

NARROWEST_CORRIDOR = 0.01
"""Metres. No robot tracks better than this, so a narrower corridor would only stop it."""


def assignments(
    mission: Mission,
    plan: Plan,
    laps: int | None,
    clock_error: float = CLOCK_ERROR,
    positions: Positions | None = None,
) -> tuple[Assignment, ...]:
    """Return each robot's share of a plan from `api.plan` or `api.adopt`.

    With `laps` of ``None`` they loop for ever. `positions` are those from which the mission was
    replanned. Raises `InputError` unless the plan is planar.
    """
    require_planar(mission)
    duration = plan.step_duration or step_duration(plan.robots, mission.robots, mission.tau)
    width = corridor(mission, plan)
    end = None if laps is None else last_step(plan, laps)
    content = repr((plan.robots, mission.tau, duration, end))
    plan_id = hashlib.sha256(content.encode()).hexdigest()[:16]
    return tuple(
        Assignment(
            plan_id,
            Trajectory(robot.name, path.waypoints, path.loop_start),
            mission.tau,
            duration,
            width,
            robot.max_speed,
            robot.max_turn_rate,
            clock_error,
            end,
            robot.yaw,
            math.dist(positions[robot.name][:2], robot.start) + width if positions else 0.0,
        )
        for robot, path in zip(mission.robots, plan.robots, strict=True)
    )


def require_planar(mission: Mission) -> None:
    """Raise `InputError` for a mission that wheeled robots cannot drive."""
    if len(mission.robots[0].start) != 2:
        raise InputError(
            f"mission {mission.name} is three-dimensional: it can be planned and verified, "
            "but the executors drive wheeled robots in a plane"
        )


def corridor(mission: Mission, plan: Plan) -> float:
    """Return how far every robot may stray and still touch nothing and count where planned."""
    return max(NARROWEST_CORRIDOR, min([0.8 * stray_limit(mission), *_room(plan)]))


def warnings(mission: Mission, plan: Plan) -> list[str]:
    """Return what the user should know before this plan is driven."""
    found = []
    if mission.tau == 0:
        found.append(
            "tau is 0, which leaves no slack: any delay voids the guarantee. "
            "Plan with tau 1 or more for real robots"
        )
    room = min(_room(plan), default=NARROWEST_CORRIDOR)
    if room < NARROWEST_CORRIDOR:
        found.append(
            f"the plan leaves {room * 1000:.1f} mm for tracking error, but robots stop only once "
            f"{NARROWEST_CORRIDOR * 1000:g} mm off their paths, so they may touch. "
            "Plan with a larger robot radius"
        )
    return found


def _room(plan: Plan) -> list[float]:
    """Two robots share the gap between them; the gap to a wall is one robot's alone."""
    gaps = ((plan.stats.get("clearance"), 2), (plan.stats.get("wall_clearance"), 1))
    return [gap / sharers for gap, sharers in gaps if gap is not None]
