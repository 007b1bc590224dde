"""What the MILP solvers share: the two passes over a model, and stopping on request."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.model import Model, Solution, Status
from cltl_ros.synthesis.solvers.matrix import Matrix, to_matrix

T = TypeVar("T")

COST_GAP = 0.1
"""How far above the least cost a solution may stay. Costs only tidy a plan."""
COST_NODES = 1
"""Branch-and-bound nodes spent on lowering the cost."""
_POLL_SECONDS = 0.02


def solve_with(
    engine: Callable[[Matrix, Control], Solution], model: Model, control: Control
) -> Solution:
    """Find any solution; then keep its Booleans and lower the cost of its numbers.

    Solvers take 0.999999 for 1, which a big-M row magnifies. The second pass removes that error.
    """
    if control.remaining <= 0:
        return Solution(Status.TIMED_OUT)
    matrix = to_matrix(model)
    first = engine(matrix.without_costs(), control)
    if first.values is None or not model.numbers or control.remaining <= 0:
        return first
    second = engine(matrix.with_booleans(first.values), control)
    return first if second.values is None else second


def stoppable(work: Callable[[], T], stop: Callable[[], None], control: Control) -> T:
    """Run native code in a thread, and call `stop` on a time-out, cancellation or Ctrl-C.

    Python handles signals only between its own instructions, so the caller's thread must not be
    the one that is inside the solver. The thread has ended when this returns or raises.
    """
    result: Future[T] = Future()

    def run() -> None:
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)

    thread = threading.Thread(target=run, name="solver")
    thread.start()
    try:
        while not result.done() and control.remaining > 0:
            wait([result], _POLL_SECONDS)
    finally:
        while not result.done():  # a solver that is only starting forgets a request
            stop()
            wait([result], _POLL_SECONDS)
        thread.join()
    return result.result()
