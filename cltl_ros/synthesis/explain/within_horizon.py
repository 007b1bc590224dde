"""Why an encoding has no plan within the mission's horizon."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from cltl_ros.errors import UndecidedError
from cltl_ros.mission.model import Mission
from cltl_ros.plans.model import Plan
from cltl_ros.synthesis import exact, methods
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.exact import InfeasibleError
from cltl_ros.synthesis.explain.explanation import Cause, Explanation, minimal_set
from cltl_ros.synthesis.model import Status
from cltl_ros.synthesis.solvers import choice, sat
from cltl_ros.verification.verifier import verify

_SECONDS = 6.0
"""For each of two remedies: a longer horizon and a smaller tau."""
_CONFLICT_SECONDS = 10.0


def explain(mission: Mission, proof: InfeasibleError, control: Control) -> Explanation:
    """Find a change that gives a plan, and a minimal set of clauses. Never raises on a time-out."""
    scope = f"within a horizon of {proof.horizon} steps in the {proof.encoding} encoding"
    if mission.tau:
        scope += f", which holds each count for {mission.tau + 1} steps"
    control.report("no plan within the horizon; looking for the cause")
    control = replace(control, report=lambda _line: None)
    cause, detail = _remedy(mission, control)
    clauses, minimal = tuple(mission.spec), False
    if control.remaining > 0:
        clauses, minimal = _conflict(mission, proof, control.within(_CONFLICT_SECONDS))
    if not clauses:
        detail += "; even without any clause the robots cannot keep moving in a loop"
    return Explanation(scope, clauses, cause, detail, minimal)


def _remedy(mission: Mission, control: Control) -> tuple[Cause, str]:
    share = control.within(_SECONDS)
    if plan := _proved(replace(mission, horizon=None), share):
        works = _tightened(mission, plan, share.within(_SECONDS / 2))
        return Cause.HORIZON, f"horizon {works} works"
    control = control.within(_SECONDS)
    for horizon in (mission.horizon, None):
        for tau in reversed(range(mission.tau)):
            share = control.within(max(_SECONDS / 3, control.remaining / (tau + 2)))
            if plan := _proved(replace(mission, tau=tau, horizon=horizon), share):
                longer = "" if horizon else f" with horizon {plan.loop_start + plan.period}"
                return Cause.TAU, f"tau {tau} works{longer}"
    tried = "longer horizons" + " and smaller values of tau" * (mission.tau > 0)
    return Cause.UNKNOWN, f"a brief search of {tried} found no plan either"


def _tightened(mission: Mission, plan: Plan, control: Control) -> int:
    """Return a horizon for which a plan was found, nearer the mission's own if that is easy."""
    failed, works = mission.horizon or 0, plan.loop_start + plan.period
    while works - failed > max(1, works // 8) and control.remaining > 0:
        horizon = (failed + works) // 2
        if _proved(replace(mission, horizon=horizon), control.within(_SECONDS / 4)):
            works = horizon
        else:
            failed = horizon
    return works


def _proved(mission: Mission, control: Control) -> Plan | None:
    try:
        found = methods.first_plan(mission, control)
    except UndecidedError:
        return None
    plan = Plan(found.trajectories) if found else None
    return plan if plan and verify(mission, plan).proved else None


def _conflict(
    mission: Mission, proof: InfeasibleError, control: Control
) -> tuple[tuple[str, ...], bool]:
    names = list(mission.spec)
    built = exact.build(mission, proof.encoding, proof.horizon, optional=True)

    def share() -> Control:
        return control.within(0.7 * control.remaining)

    if not choice.is_boolean(built.model):

        def solved_afresh(some: list[str]) -> bool | None:
            if control.remaining <= 0:
                return None
            fewer = replace(mission, clauses=tuple(c for c in mission.clauses if c.name in some))
            model = exact.build(fewer, proof.encoding, proof.horizon).model
            return _conflicts(choice.solve(model, "auto", share())[0].status)

        return minimal_set(names, solved_afresh)

    with sat.Session(built.model, control.seed) as session:

        def solved_incrementally(some: list[str]) -> Sequence[str] | bool | None:
            switches = [on if name in some else -on for name, on in built.selectors.items()]
            if not (answer := _conflicts(session.solve(share(), switches).status)):
                return answer
            core = session.core()
            return [name for name in some if built.selectors[name] in core]

        return minimal_set(names, solved_incrementally)


def _conflicts(status: Status) -> bool | None:
    return {Status.INFEASIBLE: True, Status.SOLVED: False}.get(status)
