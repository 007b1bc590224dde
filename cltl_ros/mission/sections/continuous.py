"""``workspace.bounds`` and ``obstacles``, with the top-level ``dynamics``."""

from __future__ import annotations

import numpy as np

from cltl_ros.mission.sections.shapes import SHAPE_KEYS, read_corners, read_shape
from cltl_ros.mission.values import Fields, Value
from cltl_ros.mission.workspace import ContinuousWorkspace, Dynamics, Floats

DYNAMICS_KEYS = ("A", "B", "input_min", "input_max", "state_min", "state_max")


def read_continuous(keys: Fields, dynamics: Value) -> ContinuousWorkspace:
    """Read a continuous workspace from the keys of ``workspace``, and its dynamics."""
    low, high = map(np.array, read_corners(keys["bounds"], 3))
    obstacles = []
    for item in keys.get("obstacles", Value.one_or_more, ()):
        with item.source.collecting():
            obstacles.append(read_shape(item.fields(SHAPE_KEYS), len(low)))
    return ContinuousWorkspace(low, high, tuple(obstacles), _read_dynamics(dynamics, low, high))


def _read_dynamics(value: Value, low: Floats, high: Floats) -> Dynamics:
    keys = value.fields(DYNAMICS_KEYS)
    a, b = _matrix(keys["A"]), _matrix(keys["B"])
    states, inputs = len(a), b.shape[1]
    if a.shape[1] != states or states < len(low):
        raise keys["A"].error(
            f"it is {states} x {a.shape[1]}, but must be square, with the {len(low)} "
            "coordinates of the position as the first states"
        )
    if len(b) != states:
        raise keys["B"].error(f"it has {len(b)} rows, but needs one for each of {states} states")
    input_min, input_max = (
        np.array(keys[key].numbers(f"a list of {inputs}, one for each column of B", inputs))
        for key in ("input_min", "input_max")
    )
    state_min = _state_bounds(keys, "state_min", states, -np.inf)
    state_max = _state_bounds(keys, "state_max", states, np.inf)
    state_min[: len(low)] = np.maximum(state_min[: len(low)], low)
    state_max[: len(low)] = np.minimum(state_max[: len(low)], high)
    for kind, least, most in (("input", input_min, input_max), ("state", state_min, state_max)):
        if (crossed := np.flatnonzero(least > most)).size:
            raise value.error(f"the lower bound of {kind} {crossed[0]} is above its upper bound")
    return Dynamics(a, b, input_min, input_max, state_min, state_max)


def _matrix(value: Value) -> Floats:
    rows = value.items("a list of rows")
    if not rows or not rows[0].items("a row of numbers"):
        raise value.expected("a list of rows of numbers")
    width = len(rows[0].items())
    return np.array([row.numbers(f"a row of {width} numbers", width) for row in rows])


def _state_bounds(keys: Fields, key: str, states: int, unbounded: float) -> Floats:
    if key not in keys:
        return np.full(states, unbounded)
    items = keys[key].items()
    if len(items) != states:
        raise keys[key].expected(f"a list of {states}, one for each state (null for no bound)")
    infinite = ("-.inf", "-inf") if unbounded < 0 else (".inf", "+.inf", "inf")
    return np.array(
        [unbounded if v.absent or v.text().lower() in infinite else v.number() for v in items]
    )
