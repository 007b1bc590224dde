"""From a mission to a proved plan, or to the reason why there is none."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace

from cltl_ros.errors import InputError, NoPlanError, UndecidedError
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace
from cltl_ros.plans.model import Plan
from cltl_ros.synthesis import exact, methods
from cltl_ros.synthesis.control import Control, OutOfTimeError
from cltl_ros.synthesis.exact import Found, InfeasibleError
from cltl_ros.synthesis.explain import any_horizon, within_horizon
from cltl_ros.synthesis.model import ModelTooLargeError
from cltl_ros.synthesis.options import ENCODINGS, POLISHES, SOLVERS
from cltl_ros.verification.report import Report
from cltl_ros.verification.verifier import verify

_CARE = {"none": 0.0, "default": 1.0, "more": 10.0, "short": 10.0}


def synthesize(
    mission: Mission,
    control: Control,
    solver: str = "auto",
    encoding: str = "auto",
    polish: str = "default",
) -> tuple[Plan, Report]:
    """Return a plan and its proof.

    Raises `NoPlanError` only on a proof that there is none, with the explanation; otherwise
    `UndecidedError`. Once a plan is proved, running out of time or Ctrl-C only ends the polish.
    """
    for option, value, known in (
        ("solver", solver, SOLVERS),
        ("encoding", encoding, ENCODINGS),
        ("polish", polish, POLISHES),
    ):
        if value not in known:
            raise InputError(f"unknown {option} {value!r}; choose from {', '.join(known)}")
    methods.require_fit(mission, encoding)
    started = time.monotonic()
    try:
        found, report = _first_proved(mission, solver, encoding, control, _CARE[polish])
    except OutOfTimeError as error:
        advice = "" if control.cancelled() else "; a longer time limit or horizon may find one"
        raise OutOfTimeError(f"undecided: {error}. A plan may exist{advice}.") from None
    except ModelTooLargeError as error:
        raise UndecidedError(f"undecided: no quick method found a plan, and {error}") from None
    stats = {"encoding": found.encoding, "solver": found.solver, "seed": control.seed}
    plan = Plan(found.trajectories, stats={k: v for k, v in stats.items() if v is not None})
    how = found.encoding + (f" on {found.solver}" if found.solver else "")
    control.report(f"found and proved a plan by {how} in {time.monotonic() - started:.2f} s")
    # The aggregate encoding has minimized the moves already.
    if polish != "none" and (found.encoding, polish) != ("aggregate", "default"):
        with suppress(KeyboardInterrupt):
            return _polished(mission, plan, report, polish, control)
    return plan, report


def _first_proved(
    mission: Mission, solver: str, encoding: str, control: Control, care: float
) -> tuple[Found, Report]:
    # Quick methods take long to give up on a continuous mission, and no time on a discrete one.
    discrete = isinstance(mission.workspace, DiscreteWorkspace)
    if not discrete:
        _refuse_if_impossible(mission, control)
    for found in methods.quick(mission, solver, encoding, control, care):
        if (report := verify(mission, Plan(found.trajectories))).proved:
            return found, report
        control.report(_rejection(found, report))
    if discrete:
        _refuse_if_impossible(mission, control)
    if encoding in methods.INCOMPLETE:
        raise UndecidedError(f"the {encoding} method found no plan, which leaves the question open")
    chosen = exact.choose(mission, solver) if encoding == "auto" else encoding
    try:
        found = exact.solve(mission, chosen, solver, control)
    except InfeasibleError as error:
        if mission.horizon is None:
            raise UndecidedError(f"undecided: {error}; set a horizon to try a longer one") from None
        raise NoPlanError(str(within_horizon.explain(mission, error, control))) from None
    if not (report := verify(mission, Plan(found.trajectories))).proved:
        raise UndecidedError(_rejection(found, report))
    return found, report


def _refuse_if_impossible(mission: Mission, control: Control) -> None:
    if explanation := any_horizon.explain(mission, control):
        raise NoPlanError(str(explanation))


def _polished(
    mission: Mission, plan: Plan, report: Report, effort: str, control: Control
) -> tuple[Plan, Report]:
    from cltl_ros.synthesis.polish.polisher import polish
    from cltl_ros.synthesis.polish.shorten import shorten

    robots = shorten(mission, plan.robots, control) if effort == "short" else plan.robots
    better = replace(plan, robots=polish(mission, robots, control, thorough=effort == "more"))
    if better.robots == plan.robots:
        return plan, report
    if not (proof := verify(mission, better)).proved:
        control.report(f"the polished plan was dropped: {proof.failures[0]}")
        return plan, report
    control.report(f"polished from {plan.moves} moves to {better.moves}")
    return better, proof


def _rejection(found: Found, report: Report) -> str:
    return f"the verifier did not prove the plan from {found.encoding}: {report.failures[0]}"
