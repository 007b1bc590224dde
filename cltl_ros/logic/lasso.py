"""What a formula means on a lasso: steps ``0 .. length - 1``, then back to `loop_start`."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cltl_ros.logic.formula import And, Const, Formula, Next, Not, Or, Release, Until

Steps = NDArray[np.int64]
Truth = NDArray[np.bool_]
"""A truth value per step along the last axis; other axes (robots, places) are independent."""


def evaluate(
    formula: Formula, leaf: Callable[[Formula], Truth], shape: tuple[int, ...], loop_start: int = 0
) -> Truth:
    """Return the truth of a normal formula at each step; `leaf` supplies atoms or counts."""

    def truth(node: Formula) -> Truth:
        match node:
            case Const(value):
                return np.full(shape, value)
            case Not(arg):
                return ~truth(arg)
            case And(args):
                return np.asarray(np.logical_and.reduce([truth(arg) for arg in args]))
            case Or(args):
                return np.asarray(np.logical_or.reduce([truth(arg) for arg in args]))
            case Next(arg):
                return shift(truth(arg), loop_start)
            case Until(left, right):
                return until(truth(left), truth(right), loop_start)
            case Release(left, right):
                return ~until(~truth(left), ~truth(right), loop_start)
        return leaf(node)

    return truth(formula)


def fold(steps: Steps, length: int | Steps, loop_start: int | Steps) -> Steps:
    """Map counters of any size to their index on the lasso. The arguments broadcast."""
    return np.where(
        steps < length, steps, loop_start + (steps - loop_start) % (length - loop_start)
    )


def shortest_period(lap: Steps) -> int:
    """Return the fewest steps after which a loop, laid along the last axis, repeats itself."""
    length = lap.shape[-1]
    divisors = (d for d in range(1, length + 1) if length % d == 0)
    return next(d for d in divisors if (lap == np.roll(lap, d, axis=-1)).all())


def shift(truth: Truth, loop_start: int) -> Truth:
    """Return the truth one step later."""
    return np.concatenate([truth[..., 1:], truth[..., loop_start : loop_start + 1]], axis=-1)


def until(left: Truth, right: Truth, loop_start: int) -> Truth:
    """Return the truth of ``left U right``. One more lap is enough to see the outcome."""
    length = left.shape[-1]
    left, right = (np.concatenate([t, t[..., loop_start:]], axis=-1) for t in (left, right))
    never = left.shape[-1]

    def next_time(event: Truth) -> NDArray[np.int32]:
        times = np.where(event, np.arange(never, dtype=np.int32), np.int32(never))
        return np.minimum.accumulate(times[..., ::-1], axis=-1)[..., ::-1][..., :length]

    met = next_time(right)
    return np.asarray((met < never) & (met <= next_time(~left)))
