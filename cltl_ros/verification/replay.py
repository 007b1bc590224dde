"""Replays a trajectory through linear dynamics, working out the inputs if the plan has none."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cltl_ros.mission.model import Robot
from cltl_ros.mission.workspace import Dynamics, Floats
from cltl_ros.plans.model import Trajectory
from cltl_ros.verification.report import Verdict

TOLERANCE = 1e-6
"""How far a state or input may be off at one step, for rounding."""
_LAPS_TO_REFUTE = 8


class Fault(NamedTuple):
    detail: str
    verdict: Verdict = Verdict.REFUTED


def replay(dynamics: Dynamics, robot: Robot, trajectory: Trajectory) -> Fault | None:
    """Return what is wrong with the trajectory's moves, the one that closes the loop included."""
    points = np.array(trajectory.waypoints)
    following = [trajectory.index(k + 1) for k in range(len(points))]
    for name, rows, width in (
        ("states", trajectory.states, len(dynamics.A)),
        ("inputs", trajectory.inputs, dynamics.B.shape[1]),
    ):
        if rows is not None and (len(rows) != len(points) or set(map(len, rows)) != {width}):
            return Fault(f"{robot.name} needs {name} of {width} numbers, one for each waypoint")

    states = points if trajectory.states is None else np.array(trajectory.states)
    inputs = None if trajectory.inputs is None else np.array(trajectory.inputs)
    if states.shape[1] < len(dynamics.A) and inputs is not None:
        rolled = [np.array(robot.state)]
        for push in inputs[:-1] @ dynamics.B.T:
            rolled.append(dynamics.A @ rolled[-1] + push)
        states = np.array(rolled)
    if states.shape[1] == len(dynamics.A) and inputs is None and _inputs_are_unique(dynamics):
        inputs = (states[following] - states @ dynamics.A.T) @ np.linalg.pinv(dynamics.B).T
    if inputs is None:
        return _search_inputs(dynamics, robot, trajectory, states) or _astray(robot, points, states)

    error = states @ dynamics.A.T + inputs @ dynamics.B.T - states[following]
    return (
        _astray(robot, points, states)
        or _outside(
            robot, "the state is out of bounds", states, dynamics.state_min, dynamics.state_max
        )
        or _outside(
            robot, "the input is out of bounds", inputs, dynamics.input_min, dynamics.input_max
        )
        or _outside(robot, "the dynamics do not lead to the next state", error, 0.0, 0.0)
    )


def _inputs_are_unique(dynamics: Dynamics) -> bool:
    return bool(np.linalg.matrix_rank(dynamics.B) == dynamics.B.shape[1])


def _astray(robot: Robot, points: Floats, states: Floats) -> Fault | None:
    error = states[:, : points.shape[1]] - points
    return _outside(robot, "the waypoint is not where the state is", error, 0.0, 0.0)


def _outside(
    robot: Robot, what: str, rows: Floats, low: Floats | float, high: Floats | float
) -> Fault | None:
    wrong = ~((rows >= low - TOLERANCE) & (rows <= high + TOLERANCE)).all(axis=1)
    if not wrong.any():
        return None
    step = int(wrong.argmax())
    excess = np.maximum(low - rows[step], rows[step] - high).max()
    return Fault(f"{robot.name} at step {step}: {what}, by {excess:g}")


def _search_inputs(
    dynamics: Dynamics, robot: Robot, trajectory: Trajectory, known: Floats
) -> Fault | None:
    """Decide by linear programs whether any inputs and hidden states give these waypoints.

    Hidden states may take two laps to repeat, as a velocity that flips its sign does.
    """

    def drivable(laps: int, closed_after: int | None) -> bool | None:
        steps = [trajectory.index(k) for k in range(len(known) + (laps - 1) * trajectory.period)]
        back = None if closed_after is None else len(steps) - closed_after * trajectory.period
        return _feasible(dynamics, robot, known[steps], back)

    if drivable(1, 1) or drivable(3, 2):
        return None
    if drivable(_LAPS_TO_REFUTE, None) is False:
        return Fault(f"no inputs within the bounds take {robot.name} through its waypoints")
    detail = f"the plan has no inputs for {robot.name}, and none were found that repeat"
    return Fault(detail, Verdict.UNDECIDED)


def _feasible(dynamics: Dynamics, robot: Robot, known: Floats, back: int | None) -> bool | None:
    """Tell whether states that begin with `known` can follow each other, then go `back`."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    count, width = known.shape
    low, high = (np.tile(bound, (count, 1)) for bound in (dynamics.state_min, dynamics.state_max))
    for part, values in ((np.s_[:, :width], known), (np.s_[0], np.array(robot.state))):
        low[part] = np.maximum(low[part], values - TOLERANCE / 2)
        high[part] = np.minimum(high[part], values + TOLERANCE / 2)
    if (low > high).any():
        return False
    targets = [*range(1, count), *([] if back is None else [back])]
    each = sparse.identity(count, format="csr")
    now, then = each[: len(targets)], each[targets]
    moves = sparse.kron(now, dynamics.A) - sparse.kron(then, np.eye(len(dynamics.A)))
    rows = sparse.hstack([moves, sparse.kron(now, dynamics.B)])
    lows = np.append(low, np.tile(dynamics.input_min, count))
    highs = np.append(high, np.tile(dynamics.input_max, count))
    constraints = LinearConstraint(sparse.csr_array(rows), 0, 0)
    result = milp(np.zeros(len(lows)), constraints=constraints, bounds=Bounds(lows, highs))
    return {0: True, 2: False}.get(result.status)
