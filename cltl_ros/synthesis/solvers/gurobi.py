"""Gurobi, under whatever licence the user has: the bundled one, a full one or a server."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.model import Model, Solution, Status
from cltl_ros.synthesis.solvers.matrix import Matrix
from cltl_ros.synthesis.solvers.milp import solve_with, stoppable

if TYPE_CHECKING:
    import gurobipy


def solve(model: Model, control: Control) -> Solution:
    """Solve a model with the control's seed, threads and deadline.

    Gurobi finds its licence and ``gurobi.env`` by itself. A licence that is missing, expired or
    too small for the model gives `Status.FAILED` and the reason.
    """
    try:
        import gurobipy
    except ImportError as error:
        return Solution(Status.FAILED, reason=f"Gurobi is missing ({error}): pip install gurobipy")
    try:
        with gurobipy.Env(empty=True) as environment:
            environment.setParam("OutputFlag", 0)  # before the start, which prints a banner
            environment.start()
            return solve_with(partial(_run, environment), model, control)
    except gurobipy.GurobiError as error:
        return Solution(Status.FAILED, reason=f"Gurobi failed: {error}; try --solver highs")


def _run(environment: gurobipy.Env, matrix: Matrix, control: Control) -> Solution:
    from gurobipy import GRB, GurobiError
    from gurobipy import Model as Problem

    with Problem(env=environment) as problem:
        _load(problem, matrix)
        problem.setParam("Seed", control.seed % GRB.MAXINT)
        problem.setParam("Threads", control.threads)
        try:
            # Its very first solution is often blind to costs, so let it finish the root node.
            _optimize(problem, control, NodeLimit=1, MIPGap=0.1)
            if problem.Status == GRB.NODE_LIMIT and not problem.SolCount:
                _optimize(problem, control, NodeLimit=GRB.INFINITY, SolutionLimit=1)
        except GurobiError as error:
            if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise
            return Solution(Status.FAILED, reason=_too_large(problem))
        return _answer(problem)


def _optimize(problem: gurobipy.Model, control: Control, **parameters: float) -> None:
    for name, value in {"TimeLimit": min(control.remaining, 1e100), **parameters}.items():
        problem.setParam(name, value)
    problem.optimizeAsync()
    stoppable(problem.sync, problem.terminate, control)


def _load(problem: gurobipy.Model, matrix: Matrix) -> None:
    """Hand the matrix over in bulk. A row that is bounded on both sides becomes two."""
    from scipy.sparse import csc_matrix

    low, high = matrix.row_low, matrix.row_high
    rows = csc_matrix((matrix.values, matrix.rows, matrix.starts), (len(low), len(matrix.low)))
    kinds = np.where(matrix.integer, "I", "C")
    x = problem.addMVar(len(kinds), matrix.low, matrix.high, matrix.costs, kinds)
    for sense, side, chosen in (
        ("=", low, low == high),
        (">", low, (low != high) & np.isfinite(low)),
        ("<", high, (low != high) & np.isfinite(high)),
    ):
        problem.addMConstr(rows.tocsr()[chosen], x, sense, side[chosen])


def _answer(problem: gurobipy.Model) -> Solution:
    from gurobipy import GRB

    if problem.SolCount:
        return Solution(Status.SOLVED, np.array(problem.getAttr("X")))
    # Every variable with a cost is bounded, so the model is not unbounded.
    if problem.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
        return Solution(Status.INFEASIBLE)
    if problem.Status in (GRB.TIME_LIMIT, GRB.INTERRUPTED):
        return Solution(Status.TIMED_OUT)
    return Solution(Status.FAILED, reason=f"Gurobi stopped with status {problem.Status}")


def _too_large(problem: gurobipy.Model) -> str:
    return (
        f"this model has {problem.NumVars:,} variables and {problem.NumConstrs:,} constraints, "
        "but the free licence that comes with gurobipy takes at most 2,000 of each; "
        "use --solver auto or highs, or point GRB_LICENSE_FILE at a full Gurobi licence"
    )
