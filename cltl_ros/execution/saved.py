"""The file from which a restarted executor takes up its plan, with no planner."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from cltl_ros.errors import InputError, Problem
from cltl_ros.execution.executor import Executor
from cltl_ros.execution.model import OVER, Assignment, Pose, State, Timetable
from cltl_ros.files import StrPath, read_text, write_atomically
from cltl_ros.limits import MAX_PLAN_BYTES
from cltl_ros.plans.model import Trajectory

FORMAT = 1


@dataclass(frozen=True)
class Saved:
    assignment: Assignment
    timetable: Timetable
    step: int
    """The last waypoint reached. A pose alone cannot tell one lap from the next."""
    origin: Pose | None
    """Where the robot's odometry has its zero."""
    over: bool
    """The robot finished, was stopped or had a fault, and must not take this plan up again."""


class StateFile:
    """Keeps one executor's run on disk."""

    def __init__(self, path: StrPath) -> None:
        self.path = Path(path)
        self._written: tuple[object, ...] | None = None

    def save(self, executor: Executor, origin: Pose | None = None) -> None:
        """Write the run if it has started and changed. Raises `InputError` if that fails."""
        assignment, timetable = executor.assignment, executor.timetable
        if assignment is None or timetable is None:
            if assignment is not None and self._written:  # a new plan has replaced the saved one
                self._forget()
            return
        over = executor.state in OVER
        # A supervisor moves the hold many times a step; an older hold is only more cautious.
        timing = timetable.start_time, timetable.first_step, timetable.hold_step // 1
        key = (assignment.plan_id, repr(timing), executor.step, origin, over)
        if key != self._written:
            saved = Saved(assignment, timetable, executor.step, origin, over)
            self._make_folder()
            write_atomically(self.path, json.dumps({"format": FORMAT, **asdict(saved)}))
            self._written = key

    def restore(self, executor: Executor) -> Saved | None:
        """Give the saved run to a new executor; return ``None`` if there is none.

        The executor's next pose decides whether it is still on its path and within tau.
        Raises `InputError` if the file is damaged.
        """
        if not self.path.exists():
            return None
        try:
            saved = _decode(json.loads(read_text(self.path, MAX_PLAN_BYTES)))
        except (ArithmeticError, KeyError, RecursionError, TypeError, ValueError) as error:
            cause = f"not a saved run ({type(error).__name__}: {error})"
            raise InputError(Problem(cause, str(self.path))) from None
        executor.assign(saved.assignment, saved.step)
        if saved.over:
            executor.stop("its saved run had already ended")
        if executor.state is State.PREPARING:
            executor.follow(saved.timetable)
        self._written = ("restored",) if executor.timetable else None
        return saved

    def _make_folder(self) -> None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(Problem(f"cannot write it: {error}", str(self.path))) from None

    def _forget(self) -> None:
        try:
            self.path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(Problem(f"cannot remove it: {error}", str(self.path))) from None
        self._written = None


def _decode(data: Any) -> Saved:
    if data["format"] != FORMAT:
        raise ValueError(f"format {data['format']}")
    if int(data["step"]) < 0:
        raise ValueError(f"step {data['step']}")
    path = data["assignment"]["trajectory"]
    waypoints = tuple(tuple(map(float, point)) for point in path["waypoints"])
    trajectory = Trajectory(path["name"], waypoints, int(path["loop_start"]))
    return Saved(
        Assignment(**{**data["assignment"], "trajectory": trajectory}),
        Timetable(**{key: float(value) for key, value in dict(data["timetable"]).items()}),
        int(data["step"]),
        Pose(*map(float, data["origin"])) if data["origin"] else None,
        bool(data["over"]),
    )
