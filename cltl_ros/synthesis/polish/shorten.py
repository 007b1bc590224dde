"""Looks for a plan with a shorter loop, by planning again within tighter horizons."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from cltl_ros.errors import UndecidedError
from cltl_ros.mission.model import Mission
from cltl_ros.plans.model import Plan, Trajectory
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.methods import first_plan
from cltl_ros.verification.verifier import verify

_SECONDS_PER_TRY = 5.0


def shorten(
    mission: Mission, trajectories: tuple[Trajectory, ...], control: Control
) -> tuple[Trajectory, ...]:
    """Bisect the horizon and return the proved plan with the shortest loop. Ctrl-C ends it."""
    best = Plan(trajectories)
    failed, works = (
        0,
        min(best.loop_start + best.period, 2 * max(len(t.waypoints) for t in trajectories)),
    )
    quiet = replace(control, report=lambda _line: None)
    with suppress(KeyboardInterrupt):
        while works - failed > 1 and control.remaining > 0:
            horizon, found = (failed + 2 * works) // 3, None
            with suppress(UndecidedError):
                found = first_plan(
                    replace(mission, horizon=horizon), quiet.within(_SECONDS_PER_TRY)
                )
            if found and verify(mission, plan := Plan(found.trajectories)).proved:
                best = min(best, plan, key=lambda p: (p.period, p.loop_start))
                works = min(horizon, plan.loop_start + plan.period)
                control.report(f"horizon {works} works; the shortest loop is {best.period} steps")
            else:
                failed = horizon
    return best.robots
