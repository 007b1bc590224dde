"""The public functions, which `cltl_ros` exports."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable
from dataclasses import replace

from cltl_ros.errors import InputError, RefutedError, UndecidedError
from cltl_ros.files import StrPath
from cltl_ros.limits import MAX_TAU
from cltl_ros.mission.loader import load_mission
from cltl_ros.mission.model import Mission
from cltl_ros.plans.file import read_plan, write_plan
from cltl_ros.plans.model import Plan
from cltl_ros.plans.timing import step_duration
from cltl_ros.synthesis.control import Control
from cltl_ros.verification import verifier
from cltl_ros.verification.report import Report, Verdict


def load(path: StrPath, *, tau: int | None = None, horizon: int | None = None) -> Mission:
    """Read a mission file; `tau` and `horizon` override its keys. Raises `InputError`."""
    return load_mission(path, tau=tau, horizon=horizon)


def load_plan(path: StrPath) -> Plan:
    """Read a plan file, without verifying it. Raises `InputError`."""
    return read_plan(path)


def save_plan(plan: Plan, path: StrPath) -> None:
    """Write a plan file atomically. Raises `InputError` if it cannot be written."""
    write_plan(plan, path)


def plan(
    mission: Mission,
    *,
    solver: str = "auto",
    encoding: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    polish: str = "default",
    threads: int | None = None,
    progress: Callable[[str], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Plan:
    """Return a plan that the verifier has proved. The options are those of ``cltl plan``.

    `progress` is given lines of text, and the work stops soon after `cancelled` returns true.
    Raises `NoPlanError` with an explanation if it is proved that there is no plan,
    `UndecidedError` if time runs out or a solver fails, and `InputError` for a bad option.
    """
    from cltl_ros.synthesis.planner import synthesize

    if not 0 <= seed < 2**31:
        raise InputError(f"seed must be from 0 to {2**31 - 1}, not {seed}")
    if threads is not None and threads < 1:
        raise InputError(f"threads must be 1 or more, not {threads}")
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"time_limit must be above zero, not {time_limit}")
    control = Control(
        seed=seed,
        threads=threads or _cores(),
        deadline=math.inf if time_limit is None else time.monotonic() + time_limit,
        cancelled=cancelled or (lambda: False),
        report=progress or (lambda _line: None),
    )
    return _stamped(mission, *synthesize(mission, control, solver, encoding, polish))


def verify(mission: Mission, plan: Plan, *, tau: int | None = None) -> Report:
    """Prove or refute any plan, at the mission's tau or at another.

    Raises `InputError` if the plan is for other robots, or if the mission cannot take that tau.
    """
    if tau is not None:
        if not 0 <= tau <= MAX_TAU:
            raise InputError(f"tau must be from 0 to {MAX_TAU}, not {tau}")
        if tau and verifier.has_inner_next(mission):
            raise InputError("X inside a count needs tau 0")
        mission = replace(mission, tau=tau)
    return verifier.verify(mission, plan)


def adopt(mission: Mission, plan: Plan) -> Plan:
    """Prove a stored plan and make it ready to drive. Internal.

    Raises `RefutedError` or `UndecidedError` unless it is proved.
    """
    report = verifier.verify(mission, plan)
    if not report.proved:
        failures = "".join(f"\n  {finding}" for finding in report.failures)
        error = RefutedError if report.verdict is Verdict.REFUTED else UndecidedError
        raise error(f"the plan is not proved at tau {mission.tau}:{failures}")
    return _stamped(mission, plan, report)


def _stamped(mission: Mission, plan: Plan, proof: Report) -> Plan:
    """Record what was proved, and a step duration that these robots can keep."""
    robots = verifier.in_mission_order(mission, plan)
    needed = step_duration(robots, mission.robots, mission.tau)
    measures = {"clearance": proof.clearance, "wall_clearance": proof.wall_clearance}
    stats = {key: value for key, value in plan.stats.items() if key not in measures}
    stats |= {key: value for key, value in measures.items() if value is not None}
    stats["moves"] = plan.moves
    return Plan(robots, mission.tau, max(needed, plan.step_duration or 0), mission.digest, stats)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
