"""The paper's method: one model for the whole mission, solved at one horizon or at several."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib import import_module
from itertools import count, islice
from types import ModuleType
from typing import NamedTuple

from cltl_ros.errors import InputError, UndecidedError
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace
from cltl_ros.plans.model import Trajectory
from cltl_ros.synthesis.attempt import part_of
from cltl_ros.synthesis.control import Control, OutOfTimeError
from cltl_ros.synthesis.encodings.assembly import Built, assemble
from cltl_ros.synthesis.model import Solution, Status
from cltl_ros.synthesis.solvers import choice, sat

_MODULES = {
    "general": "encodings.general",
    "grid": "encodings.grid",
    "aggregate": "encodings.aggregate",
    "continuous": "continuous.milp",
}
"""Each has ``unfit(mission) -> str | None`` and ``encode(mission, loop) -> Encoded``."""

_CONFLICTS = 2000
"""SAT's effort on one guess of the loop's start."""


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
    control: Control | None = None,
) -> Built:
    """`assemble` the encoding of this name, or raise `InputError` if it does not fit."""
    require_fit(mission, encoding)
    return assemble(mission, _module(encoding).encode, horizon, starts, optional, control)


def solve(mission: Mission, encoding: str, solver: str, control: Control) -> Found:
    """Solve at the mission's horizon, or without one at growing horizons.

    A horizon covers every shorter one, since a lasso can be unrolled. Raises `InfeasibleError` if
    the last horizon has no plan, and `UndecidedError` if the solver fails or time runs out.
    """
    *shorter, last = [mission.horizon] if mission.horizon else _horizons(mission)
    for rounds, horizon in enumerate(shorter, start=1):
        # A slack horizon is far easier than a tight one, so do not insist on an answer.
        with suppress(InfeasibleError, OutOfTimeError):
            return _solve_at(mission, encoding, solver, horizon, control, rounds)
        control.check()
    return _solve_at(mission, encoding, solver, last, control)


def guess(mission: Mission, encoding: str, solver: str, control: Control) -> Found | None:
    """Try briefly with the loop's start fixed, which is most often all that it takes."""
    for horizon in [mission.horizon] if mission.horizon else islice(_horizons(mission), 4):
        control.report(f"trying the {encoding} encoding at horizon {horizon} with an early loop")
        built = build(mission, encoding, horizon, _likely_starts(horizon)[:1], control=control)
        if solver in ("auto", "sat"):
            with sat.Session(built.model, control.seed) as session:
                solution, used = session.solve(control, conflicts=_CONFLICTS), "sat"
        else:
            solution, used = choice.solve(built.model, solver, part_of(control, 60))
        if solution.status is Status.SOLVED:
            return Found(built.encoded.trajectories(solution), encoding, used)
        if solution.status is Status.FAILED:
            break
    return None


def _solve_at(
    mission: Mission,
    encoding: str,
    solver: str,
    horizon: int,
    control: Control,
    rounds: int | None = None,
) -> Found:
    control.report(f"solving the {encoding} encoding at horizon {horizon}")
    built = build(mission, encoding, horizon, control=control)
    if solver in ("auto", "sat") and choice.is_boolean(built.model):
        solution, used = _by_loop_start(built, control, rounds), "sat"
    else:
        share = control if rounds is None else control.within(4 * 1.5**rounds)
        solution, used = choice.solve(built.model, solver, share)
    if solution.status is Status.SOLVED:
        return Found(built.encoded.trajectories(solution), encoding, used)
    if solution.status is Status.INFEASIBLE:
        raise InfeasibleError(encoding, horizon)
    if solution.status is Status.FAILED:
        raise UndecidedError(f"{used} failed: {solution.reason}")
    control.check()
    raise OutOfTimeError(f"{used} ran out of time at horizon {horizon}")


def _by_loop_start(built: Built, control: Control, rounds: int | None) -> Solution:
    """Have one solver take turns between a fixed loop start, which finds plans, and a free one."""
    starts = deque(_likely_starts(built.loop.horizon))
    with sat.Session(built.model, control.seed) as session:
        starts.rotate(-1)  # `guess` has tried the first
        for turn in islice(count(1), rounds):
            if starts:
                start = starts.popleft()
                fixed = session.solve(control, [built.loop.starts[start]], _CONFLICTS * turn**0.5)
                if fixed.status is Status.SOLVED:
                    return fixed
                if fixed.status is Status.TIMED_OUT:
                    starts.append(start)
            free = session.solve(control, conflicts=_CONFLICTS * turn**0.5)
            if free.status is not Status.TIMED_OUT or control.remaining <= 0:
                return free
    return Solution(Status.TIMED_OUT)


def _likely_starts(horizon: int) -> list[int]:
    """An early start leaves the loop room; late ones suit missions that end standing still."""
    shares = (1 / 8, 1 / 2, 1 / 4, 1, 0, 3 / 4, 3 / 8, 1 / 16, 5 / 8)
    return list(dict.fromkeys(min(horizon - 1, int(horizon * share)) for share in shares))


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
