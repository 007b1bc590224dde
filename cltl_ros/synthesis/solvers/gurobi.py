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

    with _load(environment, matrix) as problem:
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


def _load(environment: gurobipy.Env, matrix: Matrix) -> gurobipy.Model:
    """Hand the matrix over in one call. A row that is bounded on both sides becomes two."""
    from gurobipy import loadModel

    equal = matrix.row_low == matrix.row_high
    kinds = np.column_stack([equal, *(~equal & np.isfinite([matrix.row_low, matrix.row_high]))])
    number = kinds.cumsum().reshape(kinds.shape) - 1
    entry, kind = np.nonzero(kinds[matrix.rows])
    return loadModel(
        env=environment,
        numvars=len(matrix.low),
        numconstrs=int(kinds.sum()),
        obj=matrix.costs,
        lb=matrix.low,
        ub=matrix.high,
        vtype=np.where(matrix.integer, b"I", b"C"),
        constr_csc=(
            matrix.values[entry],
            number[matrix.rows[entry], kind],
            np.searchsorted(entry, matrix.starts),
        ),
        sense=np.array([b"=", b">", b"<"])[np.nonzero(kinds)[1]],
        rhs=np.column_stack([matrix.row_low, matrix.row_low, matrix.row_high])[kinds],
    )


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
