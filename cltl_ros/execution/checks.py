"""Reasons for which a robot refuses what it is sent."""

from __future__ import annotations

import math

from cltl_ros.execution.drive import Limits
from cltl_ros.execution.model import Assignment, Settings, Timetable
from cltl_ros.plans.timing import longest_step


def assignment_flaw(assignment: Assignment, settings: Settings) -> str | None:
    """Return why the robot cannot drive this assignment, or ``None`` if it can."""
    return _path_flaw(assignment) or _number_flaw(assignment) or _pace_flaw(assignment, settings)


def timetable_flaw(timetable: Timetable) -> str | None:
    """Return what is wrong with a timetable, or ``None``."""
    finite = math.isfinite(timetable.start_time) and math.isfinite(timetable.first_step)
    if finite and 0 <= timetable.first_step <= timetable.hold_step:
        return None
    return f"the timetable makes no sense: {timetable}"


def _path_flaw(assignment: Assignment) -> str | None:
    points, loop_start = assignment.trajectory.waypoints, assignment.trajectory.loop_start
    if not points:
        return "the plan has no waypoints"
    if not 0 <= loop_start < len(points):
        return f"loop_start {loop_start} is not one of the {len(points)} waypoints"
    for k, point in enumerate(points):
        if len(point) != 2:
            return f"waypoint {k} has {len(point)} coordinates; only plans in a plane are driven"
        if not all(map(math.isfinite, point)):
            return f"waypoint {k} is not finite"
    return None


def _number_flaw(assignment: Assignment) -> str | None:
    for name in ("step_duration", "corridor", "max_speed", "max_turn_rate"):
        if not 0 < getattr(assignment, name) < math.inf:
            return f"{name} is {getattr(assignment, name)}, not a number above zero"
    for name in ("tau", "clock_error", "last_step", "start_reach"):
        if not 0 <= (getattr(assignment, name) or 0) < math.inf:
            return f"{name} is {getattr(assignment, name)}, not zero or more"
    return None


def _pace_flaw(assignment: Assignment, settings: Settings) -> str | None:
    length = longest_step(assignment.trajectory)
    limits, duration = Limits.of(assignment, settings), assignment.step_duration
    if length and (needed := limits.step_time(length)) > duration:
        return (
            f"within its limits this robot needs {needed:.1f} s for a step, but the plan allows "
            f"{duration:g} s; lower max_speed or max_turn_rate in the mission"
        )
    if assignment.lag_budget <= (limits.turn_time / duration if length else 0):
        return (
            f"a clock error of {assignment.clock_error:g} s uses up the slack of tau "
            f"{assignment.tau} at {duration:g} s a step"
        )
    return None
