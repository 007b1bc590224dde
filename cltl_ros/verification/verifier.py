"""Proves or refutes a plan, whoever made it."""

from __future__ import annotations

from dataclasses import replace

from cltl_ros.errors import InputError, Problem
from cltl_ros.limits import MAX_TAU
from cltl_ros.logic.formula import Next, counts_in
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace
from cltl_ros.plans.model import Plan, Trajectory
from cltl_ros.verification.clauses import check_clause
from cltl_ros.verification.clearance import check_collisions
from cltl_ros.verification.discrete import check_routes
from cltl_ros.verification.report import Report
from cltl_ros.verification.tracks import Tracks


def verify(mission: Mission, plan: Plan) -> Report:
    """Check starts, moves, walls, collisions and every clause under all delays within tau.

    Raises `InputError` if the plan is for other robots or another number of dimensions.
    """
    tracks = Tracks(mission, in_mission_order(mission, plan))
    if isinstance(mission.workspace, DiscreteWorkspace):
        findings, wall_clearance = check_routes(tracks)
    else:
        from cltl_ros.verification.continuous import check_motion

        findings, wall_clearance = check_motion(mission, tracks.trajectories)
    clearance = None
    if mission.collisions and len(mission.robots) > 1:
        finding, clearance = check_collisions(tracks)
        findings.append(finding)
    findings += [check_clause(tracks, name) for name in mission.spec]
    return Report(mission.tau, tuple(findings), clearance, wall_clearance)


def largest_tau(mission: Mission, plan: Plan) -> int | None:
    """Return the largest tau, up to `MAX_TAU`, at which the plan is proved; ``None`` if at none.

    A proof at one tau covers every smaller one, so this bisects.
    """
    proved, failed = -1, (0 if has_inner_next(mission) else MAX_TAU) + 1
    while failed - proved > 1:
        tau = min(2 * proved + 2, (proved + failed) // 2)
        if verify(replace(mission, tau=tau), plan).proved:
            proved = tau
        else:
            failed = tau
    return proved if proved >= 0 else None


def has_inner_next(mission: Mission) -> bool:
    """Tell whether X occurs inside a count, which only tau 0 gives a meaning."""
    counts = (count for formula in mission.spec.values() for count in counts_in(formula))
    return any(isinstance(node, Next) for count in counts for node in count.inner.walk())


def in_mission_order(mission: Mission, plan: Plan) -> tuple[Trajectory, ...]:
    """Return one trajectory per robot of the mission, or raise `InputError`."""
    by_name = {trajectory.name: trajectory for trajectory in plan.robots}
    wanted = {robot.name: len(robot.start) for robot in mission.robots}
    causes = [f"the plan has no waypoints for {name}" for name in wanted if name not in by_name]
    causes += [f"the mission has no robot {name}" for name in by_name if name not in wanted]
    if len(by_name) < len(plan.robots):
        causes.append("the plan names a robot twice")
    for name in (name for name in wanted if name in by_name):
        trajectory = by_name[name]
        if not 0 <= trajectory.loop_start < len(trajectory.waypoints):
            causes.append(f"the loop_start of {name} is not the index of a waypoint")
        elif set(map(len, trajectory.waypoints)) != {wanted[name]}:
            causes.append(f"each waypoint of {name} must have {wanted[name]} coordinates")
    if causes:
        raise InputError(*(Problem(cause, key="robots") for cause in causes[:10]))
    return tuple(by_name[name] for name in wanted)
