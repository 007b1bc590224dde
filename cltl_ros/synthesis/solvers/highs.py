"""HiGHS, the MILP solver that needs no licence."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.model import Model, Solution, Status
from cltl_ros.synthesis.solvers.matrix import Matrix
from cltl_ros.synthesis.solvers.milp import solve_with, stoppable

if TYPE_CHECKING:
    from highspy import Highs

_GRACE_SECONDS = 0.5
"""Some stages of HiGHS do not look at the clock for seconds, and we do not wait for those."""


def solve(model: Model, control: Control) -> Solution:
    """Solve a model with the control's seed, threads and deadline."""
    try:
        return solve_with(_run, model, control)
    except ImportError as error:
        return Solution(Status.FAILED, reason=f"HiGHS is missing ({error}): pip install highspy")
    except MemoryError:
        return Solution(Status.FAILED, reason="HiGHS ran out of memory")


def load(matrix: Matrix) -> Highs:
    """Return a silent HiGHS instance that holds the matrix."""
    import highspy

    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.passModel(
        len(matrix.low),
        len(matrix.row_low),
        len(matrix.values),
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        matrix.costs,
        matrix.low,
        matrix.high,
        matrix.row_low,
        matrix.row_high,
        matrix.starts.astype(np.int32),
        matrix.rows.astype(np.int32),
        matrix.values,
        matrix.integer.astype(np.int32),
    )
    return highs


def _run(matrix: Matrix, control: Control) -> Solution:
    highs = load(matrix)
    if highs.getNumCol() != len(matrix.low):
        return Solution(Status.FAILED, reason="HiGHS refused the model: its numbers are too large")
    highs.setOptionValue("random_seed", control.seed % 2**31)
    highs.setOptionValue("threads", control.threads)
    highs.setOptionValue("time_limit", control.remaining)
    if matrix.costs.any():
        highs.setOptionValue("mip_max_improving_sols", 1)
        highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)  # it is blind to costs

    def work() -> None:
        highs.run()
        highs.resetGlobalScheduler(False)

    def stop() -> None:
        highs.setOptionValue("time_limit", 0.0)  # presolve heeds the clock, but no callback

    ended = stoppable(work, stop, control, _GRACE_SECONDS)
    return _answer(highs) if ended else Solution(Status.TIMED_OUT)


def _answer(highs: Highs) -> Solution:
    from highspy import HighsModelStatus, SolutionStatus

    status = highs.getModelStatus()
    if highs.getInfo().primal_solution_status == int(SolutionStatus.kSolutionStatusFeasible):
        return Solution(Status.SOLVED, np.array(highs.getSolution().col_value))
    # Every variable with a cost is bounded, so the model is not unbounded.
    if status in (HighsModelStatus.kInfeasible, HighsModelStatus.kUnboundedOrInfeasible):
        return Solution(Status.INFEASIBLE)
    if status in (HighsModelStatus.kTimeLimit, HighsModelStatus.kInterrupt):
        return Solution(Status.TIMED_OUT)
    return Solution(Status.FAILED, reason=f"HiGHS stopped: {highs.modelStatusToString(status)}")
