"""One try at a mission with a model that is smaller than the complete one."""

from __future__ import annotations

from typing import NamedTuple

from cltl_ros.mission.model import Mission
from cltl_ros.plans.model import Trajectory
from cltl_ros.synthesis.control import Control, OutOfTimeError
from cltl_ros.synthesis.encodings.assembly import Encode, assemble
from cltl_ros.synthesis.model import ModelTooLargeError, Status
from cltl_ros.synthesis.solvers import choice

_SHARE = 1 / 3
"""The most of the remaining time that one try may take."""


class Outcome(NamedTuple):
    status: Status
    trajectories: tuple[Trajectory, ...] | None = None


def attempt(
    mission: Mission,
    encode: Encode,
    shape: tuple[int, int],
    solver: str,
    control: Control,
) -> Outcome:
    """Look for a plan whose prefix and loop have the lengths in `shape`."""
    prefix, period = shape
    try:
        built = assemble(mission, encode, prefix + period, [prefix], control=control)
    except OutOfTimeError:
        return Outcome(Status.TIMED_OUT)
    except ModelTooLargeError:
        return Outcome(Status.FAILED)
    solution, used = choice.solve(built.model, solver, control)
    control.report(f"prefix {prefix} and loop {period} on {used}: {solution.status.value}")
    if solution.status is not Status.SOLVED:
        return Outcome(solution.status)
    return Outcome(solution.status, built.encoded.trajectories(solution))


def part_of(control: Control, seconds: float) -> Control:
    """Return a control for one try, or raise `OutOfTimeError` if there is no time for any."""
    control.check()
    return control.within(min(seconds, _SHARE * control.remaining))


def growing(first: int, last: int) -> list[int]:
    """Return lengths that grow by half each time and end with `last`."""
    lengths = [first]
    while lengths[-1] < last:
        lengths.append(lengths[-1] + max(1, lengths[-1] // 2))
    return [*lengths[:-1], last]
