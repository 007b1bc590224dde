"""What the MILP solvers share: the passes over a model, and stopping on request."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait

import numpy as np

from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.model import Model, Solution, Status
from cltl_ros.synthesis.solvers.matrix import Matrix, to_matrix

Engine = Callable[[Matrix, Control], Solution]
"""Solves a linear program to the optimum. With integers, the costs only steer it to a solution."""

_POLL_SECONDS = 0.02


def solve_with(engine: Engine, model: Model, control: Control) -> Solution:
    """Find values for the Booleans first, and then cheap values for the numbers.

    The first pass lets integers be fractions. They are flows, which nearly always round, and
    branching on them takes a hundred times as long. The second pass also removes the error that a
    big-M row makes of a Boolean that is 0.999999.
    """

    def run(matrix: Matrix) -> Solution:
        return engine(matrix, control) if control.remaining > 0 else Solution(Status.TIMED_OUT)

    matrix = to_matrix(model)
    first = run(matrix.relaxed())
    if first.values is None or not model.numbers:
        return first
    numbers = matrix.with_booleans(first.values)
    second = run(numbers.relaxed())
    values = first.values if second.values is None else second.values
    if np.abs(values - values.round())[numbers.integer].max(initial=0) < 1e-6:
        return Solution(Status.SOLVED, values)
    for reach in (0, 1):
        if (rounded := run(numbers.near(values, reach))).values is not None:
            return rounded
    return run(matrix)


def stoppable(
    work: Callable[[], None], stop: Callable[[], None], control: Control, grace: float = math.inf
) -> bool:
    """Run native code in a thread, and call `stop` on a time-out, cancellation or Ctrl-C.

    Python handles signals only between its own instructions, so the caller's thread must not be
    the one inside the solver. Returns false if the work was still going `grace` seconds after the
    request; it is then left to end by itself.
    """
    result: Future[None] = Future()

    def run() -> None:
        try:
            work()
            result.set_result(None)
        except BaseException as error:
            result.set_exception(error)

    # Not a daemon: one that came back from native code while Python exits would abort the process.
    threading.Thread(target=run, name="solver").start()
    try:
        while not result.done() and control.remaining > 0:
            wait([result], _POLL_SECONDS)
    finally:
        give_up = time.monotonic() + grace
        while not result.done() and time.monotonic() < give_up:
            stop()  # again and again, because a solver that is only starting forgets it
            wait([result], _POLL_SECONDS)
    if not result.done():
        return False
    result.result()
    return True
