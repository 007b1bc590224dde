"""Which solver takes a model."""

from __future__ import annotations

from importlib import import_module

from cltl_ros.errors import InputError
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.model import Model, Solution, Status
from cltl_ros.synthesis.options import SOLVERS


def solve(model: Model, solver: str, control: Control) -> tuple[Solution, str]:
    """Solve a model, and return the name of the solver that answered.

    ``auto`` is SAT for a purely Boolean model; otherwise Gurobi, and HiGHS if Gurobi fails, as
    it does past the size that its licence allows. Raises `InputError` for an unknown solver, and
    for SAT on a model with numbers.
    """
    if solver not in SOLVERS:
        raise InputError(f"unknown solver {solver!r}; choose from {', '.join(SOLVERS)}")
    if is_boolean(model):
        return _run("sat" if solver == "auto" else solver, model, control)
    if solver == "sat":
        raise InputError(
            "SAT takes only true-or-false variables, and this encoding has numbers (robots per "
            "place, or positions); use --solver highs, gurobi or auto"
        )
    solution, used = _run("gurobi" if solver == "auto" else solver, model, control)
    if solver == "auto" and solution.status is Status.FAILED:
        return _run("highs", model, control)
    return solution, used


def is_boolean(model: Model) -> bool:
    """Tell whether SAT can take the model."""
    return not (model.numbers or model.rows)


def _run(name: str, model: Model, control: Control) -> tuple[Solution, str]:
    solution: Solution = import_module(f"{__package__}.{name}").solve(model, control)
    return solution, name
