"""How far linear dynamics can take a robot."""

from __future__ import annotations

import numpy as np

from cltl_ros.mission.workspace import ContinuousWorkspace, Dynamics, Floats, Ints
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.model import Model
from cltl_ros.synthesis.solvers import highs

LARGEST_STATE = 1e9
"""Stands in for the bound of a state that has none: no solver is accurate past it."""


def state_bounds(dynamics: Dynamics, starts: Floats, steps: int) -> tuple[Floats, Floats]:
    """Return boxes, indexed by robot, step and state, that hold every state that can be reached.

    Each is the tighter of two: the box before it moved one step, which knows the state bounds,
    and the sum of all inputs' effects so far, which does not grow when A rotates.
    """
    a, b = dynamics.A, dynamics.B
    push = b @ (dynamics.input_max + dynamics.input_min) / 2
    play = b * (dynamics.input_max - dynamics.input_min) / 2
    floor = dynamics.state_min.clip(min=-LARGEST_STATE)
    ceiling = dynamics.state_max.clip(max=LARGEST_STATE)
    lows, highs_ = [starts], [starts]
    drift, spread, effect = starts, np.zeros(len(a)), play
    with np.errstate(over="ignore", invalid="ignore"):  # fmax and fmin skip what overflowed
        for _ in range(steps):
            centre = (highs_[-1] + lows[-1]) / 2 @ a.T + push
            half = np.abs(highs_[-1] - lows[-1]) / 2 @ np.abs(a).T + np.abs(play).sum(axis=1)
            drift, spread, effect = drift @ a.T + push, spread + np.abs(effect).sum(1), a @ effect
            lows.append(np.fmax(np.fmax(centre - half, drift - spread), floor))
            highs_.append(np.fmin(np.fmin(centre + half, drift + spread), ceiling))
    return np.stack(lows, axis=1), np.stack(highs_, axis=1)


def add_dynamics(model: Model, dynamics: Dynamics, before: Ints, after: Ints) -> Ints:
    """Require ``after = A before + B input`` (equation 31) and return the inputs.

    The last axis of the result holds each input's positive part and then each negative part, so
    that their sum measures effort.
    """
    low, high = dynamics.input_min, dynamics.input_max
    inputs = model.bounded(
        (*before.shape[:-1], 2 * len(low)),
        np.append(low, -high).clip(min=0),
        np.append(high, -low).clip(min=0),
    )
    columns = np.concatenate([before, inputs, after], axis=-1)
    for row in np.hstack([dynamics.A, dynamics.B, -dynamics.B, -np.eye(len(dynamics.A))]):
        model.linear(columns[..., row != 0], row[row != 0], 0, 0)
    return inputs


def hop_lengths(space: ContinuousWorkspace, steps: int, control: Control) -> Floats:
    """Return, per axis, how far a robot in mid-workspace gets in `steps`, from rest to rest."""
    return np.array(
        [
            min(_hop(space, steps, way, control) for way in (axis, -axis))
            for axis in np.eye(len(space.low))
        ]
    )


def _hop(space: ContinuousWorkspace, steps: int, way: Floats, control: Control) -> float:
    model, dynamics = Model(), space.dynamics
    states = model.bounded((steps + 1, len(dynamics.A)), dynamics.state_min, dynamics.state_max)
    rests = states[[0, -1]]
    add_dynamics(model, dynamics, np.vstack([states[:-1], rests]), np.vstack([states[1:], rests]))
    length = model.bounded((1,), 0, np.inf)
    model.prefer_low(length, -1)
    for axis, middle in enumerate((space.low + space.high) / 2):
        model.linear([rests[0, axis]], 1, middle, middle)
        model.linear([rests[1, axis], length[0]], [1, -way[axis]], middle, middle)
    solution = highs.solve(model, control)
    control.check()
    return 0.0 if solution.values is None else round(float(solution.value(length)[0]), 9)
