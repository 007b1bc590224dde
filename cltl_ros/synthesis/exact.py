"""The paper's method: one model for the whole mission, solved at one horizon or at several."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from cltl_ros.errors import InputError, UndecidedError
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace
from cltl_ros.plans.model import Trajectory
from cltl_ros.synthesis.control import Control, OutOfTimeError
from cltl_ros.synthesis.encodings.interfaces import Encoded, Loop
from cltl_ros.synthesis.encodings.logic import LogicEncoder
from cltl_ros.synthesis.model import YES, Literal, Model, Status
from cltl_ros.synthesis.solvers import choice

_MODULES = {
    "general": "encodings.general",
    "grid": "encodings.grid",
    "aggregate": "encodings.aggregate",
    "continuous": "continuous.milp",
}
"""Each has ``unfit(mission) -> str | None`` and ``encode(mission, loop) -> Encoded``."""


class Found(NamedTuple):
    """Trajectories that are still to be verified, and what made them."""

    trajectories: tuple[Trajectory, ...]
    encoding: str
    solver: str | None = None


class InfeasibleError(UndecidedError):
    """An encoding was proved to have no solution within a horizon, which may not be the last."""

    def __init__(self, encoding: str, horizon: int) -> None:
        super().__init__(f"the {encoding} encoding has no plan within a horizon of {horizon} steps")
        self.encoding, self.horizon = encoding, horizon


class Built(NamedTuple):
    model: Model
    loop: Loop
    encoded: Encoded
    selectors: dict[str, Literal]
    """For each clause, the literal that switches it on."""


def unfit(mission: Mission, encoding: str) -> str | None:
    """Say why an encoding does not apply to the mission, if it does not."""
    reason: str | None = _module(encoding).unfit(mission)
    return reason


def choose(mission: Mission, solver: str = "auto") -> str:
    """Return the complete encoding that suits the mission best."""
    if not isinstance(mission.workspace, DiscreteWorkspace):
        return "continuous"
    crowd = not mission.collisions and len(mission.robots) > 6 and solver != "sat"
    return "aggregate" if crowd and not unfit(mission, "aggregate") else "general"


def require_fit(mission: Mission, encoding: str) -> None:
    if reason := unfit(mission, encoding):
        raise InputError(f"the {encoding} encoding does not fit this mission: {reason}")


def build(
    mission: Mission,
    encoding: str,
    horizon: int,
    starts: Sequence[int] | None = None,
    optional: bool = False,
) -> Built:
    """Model the mission. `starts` narrows the loop's start; `optional` gives clauses switches."""
    require_fit(mission, encoding)
    model = Model()
    loop = Loop(model, horizon, starts)
    encoded: Encoded = _module(encoding).encode(mission, loop)
    logic = LogicEncoder(loop, encoded.counts, mission.tau)
    selectors = {name: model.new() if optional else YES for name in mission.spec}
    for name, formula in mission.spec.items():
        logic.require(formula, when=selectors[name])
    return Built(model, loop, encoded, selectors)


def solve(mission: Mission, encoding: str, solver: str, control: Control) -> Found:
    """Solve at the mission's horizon, or without one at growing horizons.

    Raises `InfeasibleError` if the last horizon has no plan, else `UndecidedError` on failure.
    """
    *shorter, last = [mission.horizon] if mission.horizon else _horizons(mission)
    for attempt, horizon in enumerate(shorter):
        # A slack horizon is far easier than a tight one, so do not insist on an answer.
        try:
            return solve_at(mission, encoding, solver, horizon, control.within(4 * 1.6**attempt))
        except (InfeasibleError, OutOfTimeError):
            control.check()
    return solve_at(mission, encoding, solver, last, control)


def solve_at(mission: Mission, encoding: str, solver: str, horizon: int, control: Control) -> Found:
    """Solve at one horizon, which covers every shorter one: a lasso can be unrolled."""
    control.report(f"solving the {encoding} encoding at horizon {horizon}")
    started = time.monotonic()
    built = build(mission, encoding, horizon)
    solution, used = choice.solve(built.model, solver, control)
    if solution.status is Status.SOLVED:
        return Found(built.encoded.trajectories(solution), encoding, used)
    if solution.status is Status.INFEASIBLE:
        raise InfeasibleError(encoding, horizon)
    if solution.status is Status.FAILED:
        raise UndecidedError(f"{used} failed: {solution.reason}")
    raise OutOfTimeError(
        f"{used} was stopped after {time.monotonic() - started:.1f} s at horizon {horizon}"
    )


def _horizons(mission: Mission) -> Iterator[int]:
    """Grow by half each time, up to many times the floor's width."""
    space = mission.workspace
    width = round(len(space.points) ** 0.5) if isinstance(space, DiscreteWorkspace) else 8
    horizon = max(4, 2 * width) + 2 * mission.tau
    limit = max(100, 12 * horizon)
    while horizon <= limit:
        yield horizon
        horizon += horizon // 2


def _module(encoding: str) -> ModuleType:
    if encoding not in _MODULES:
        raise InputError(f"{encoding!r} is no solver encoding; choose from {', '.join(_MODULES)}")
    return import_module(f"{__package__}.{_MODULES[encoding]}")
