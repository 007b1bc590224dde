"""Which methods are tried on a mission, and in what order.

Quick methods come first. They may give up, which says nothing about the mission; only an exact
encoding can show that there is no plan.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from cltl_ros.errors import InputError, UndecidedError
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace
from cltl_ros.plans.model import Trajectory
from cltl_ros.synthesis import exact
from cltl_ros.synthesis.control import Control, OutOfTimeError
from cltl_ros.synthesis.exact import Found

INCOMPLETE = ("milestones", "lattice")
"""Values of ``--encoding`` that name a quick method and nothing after it."""


def require_fit(mission: Mission, encoding: str) -> None:
    """Raise `InputError`, with the reason, if the user's choice does not apply."""
    discrete = isinstance(mission.workspace, DiscreteWorkspace)
    if encoding in INCOMPLETE and discrete != (encoding == "milestones"):
        needs = "a continuous workspace" if discrete else "a grid, a map or a graph"
        raise InputError(f"the {encoding} method does not fit this mission: it needs {needs}")
    if encoding not in ("auto", *INCOMPLETE):
        exact.require_fit(mission, encoding)


def quick(
    mission: Mission, solver: str, encoding: str, control: Control, care: float = 0.0
) -> Iterator[Found]:
    """Yield what each quick method that applies finds. Each starts only when asked for.

    `care` scales the work that the milestone planner spends on improving its first plan.
    """
    chosen = _quick_methods(mission, solver, encoding)
    for method in chosen:
        try:
            found = _run(method, mission, solver, control, care, "lattice" in chosen)
        except UndecidedError as error:
            control.check()
            if encoding in INCOMPLETE:
                raise
            control.report(f"the {method} method gave up: {error}")
        else:
            if found is not None:
                yield found


def first_plan(mission: Mission, control: Control) -> Found | None:
    """Plan as ``auto`` does, without polish or explanation; ``None`` if no method finds a plan."""
    if found := next(quick(mission, "auto", "auto", control), None):
        return found
    try:
        return exact.solve(mission, exact.choose(mission), "auto", control)
    except OutOfTimeError:
        raise
    except UndecidedError:
        return None


def _quick_methods(mission: Mission, solver: str, encoding: str) -> list[str]:
    if encoding != "auto":
        return [encoding]
    best = exact.choose(mission, solver)
    if best == "continuous":
        return ["lattice"] * (solver in ("auto", "sat")) + [best] * (solver != "sat")
    # Naming a solver asks for a model to be solved, which milestones do not have.
    milestones = ["milestones"] * (solver == "auto")
    return [best, *milestones] if best == "aggregate" else [*milestones, best]


def _run(
    method: str, mission: Mission, solver: str, control: Control, care: float, lattice_tried: bool
) -> Found | None:
    trajectories: tuple[Trajectory, ...] | None
    if method == "milestones":
        from cltl_ros.synthesis.milestones.planner import plan_by_milestones

        return Found(plan_by_milestones(mission, control, care), method)
    if method == "aggregate":
        from cltl_ros.synthesis.encodings import aggregate_search

        trajectories = aggregate_search.quick(mission, solver, control)
    elif method == "lattice":
        from cltl_ros.synthesis.continuous.lattice import plan_on_lattice

        trajectories = plan_on_lattice(mission, _plan_discrete, control)
    elif method == "continuous":
        from cltl_ros.synthesis.continuous import search

        trajectories = search.quick(
            mission, solver, control, _plan_discrete, lattice_tried=lattice_tried
        )
    else:
        return exact.guess(mission, method, solver, control)
    return (
        Found(trajectories, method, None if solver == "auto" else solver) if trajectories else None
    )


def _plan_discrete(mission: Mission, control: Control) -> tuple[Trajectory, ...] | None:
    """Plan on a lattice that stands in for a continuous workspace."""
    from cltl_ros.synthesis.polish.polisher import polish

    found = first_plan(mission, replace(control, report=lambda line: control.report(f"  {line}")))
    return polish(mission, found.trajectories, control) if found else None
