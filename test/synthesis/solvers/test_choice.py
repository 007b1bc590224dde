import os
import subprocess
import sys

import pytest

from cltl_ros.errors import InputError
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.model import Model, Status
from cltl_ros.synthesis.solvers import choice


def numbers(count):
    model = Model()
    model.linear(model.bounded((count,), 0, 1), 1, 1, 1)
    return model


@pytest.fixture
def bundled_licence():
    if choice.solve(numbers(2500), "gurobi", Control())[0].status is Status.SOLVED:
        pytest.skip("this computer has a full Gurobi licence")


def test_auto_takes_sat_for_booleans_and_gurobi_for_numbers():
    assert choice.solve(Model(), "auto", Control())[1] == "sat"
    assert choice.solve(numbers(5), "auto", Control())[1] == "gurobi"


def test_auto_falls_back_when_the_licence_is_too_small(bundled_licence):
    solution, used = choice.solve(numbers(2500), "auto", Control())
    assert (solution.status, used) == (Status.SOLVED, "highs")


def test_the_licence_limit_is_explained(bundled_licence):
    solution, _ = choice.solve(numbers(2500), "gurobi", Control())
    assert solution.status is Status.FAILED
    assert all(words in solution.reason for words in ("2,502 variables", "2,000", "highs"))


def test_the_users_licence_file_is_the_one_that_counts(tmp_path, examples):
    command = [sys.executable, "-m", "cltl_ros", "plan", examples / "two_kinds.yaml"]
    command += ["-o", tmp_path / "plan.json", "--solver", "gurobi"]
    environment = os.environ | {"GRB_LICENSE_FILE": str(tmp_path / "missing.lic")}
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert run.returncode == 3
    assert "missing.lic" in run.stderr


def test_sat_refuses_numbers():
    with pytest.raises(InputError, match="use --solver highs"):
        choice.solve(numbers(5), "sat", Control())


def test_an_unknown_solver_is_refused():
    with pytest.raises(InputError, match="cplex"):
        choice.solve(Model(), "cplex", Control())


def test_solver_libraries_are_imported_only_when_used():
    code = (
        "import sys, cltl_ros.synthesis.planner, cltl_ros.synthesis.export;"
        "sys.exit(bool({'highspy', 'gurobipy'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
