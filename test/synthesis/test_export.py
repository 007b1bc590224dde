import gurobipy
import pytest
from pysat.formula import CNF
from pysat.solvers import Cadical195
from support import sketch

from cltl_ros.errors import InputError
from cltl_ros.synthesis.export import export_model


def corridor(horizon):
    """It takes three moves to get there, and so a horizon of four."""
    return sketch(["...a", "...a"], [(0, 0), (0, 1)], "F [a, 2]", horizon=horizon)


@pytest.mark.parametrize("encoding", ["general", "grid", "aggregate"])
@pytest.mark.parametrize("horizon", [3, 4])
def test_another_solver_reads_the_mps_file(tmp_path, encoding, horizon):
    export_model(corridor(horizon), tmp_path / "model.MPS", encoding)
    path = (tmp_path / "model.MPS").rename(tmp_path / "read.mps")
    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.read(str(path), env) as model:
        model.optimize()
        assert bool(model.SolCount) == (horizon == 4)


@pytest.mark.parametrize("horizon", [3, 4])
def test_a_sat_solver_reads_the_dimacs_file(tmp_path, horizon):
    assert export_model(corridor(horizon), tmp_path / "model.cnf") == "general"
    with Cadical195(CNF(from_file=tmp_path / "model.cnf")) as solver:
        assert solver.solve() == (horizon == 4)


@pytest.mark.parametrize(
    ("name", "encoding", "horizon", "message"),
    [
        ("model.txt", "auto", 4, "end the name in .mps"),
        ("model.cnf", "aggregate", 4, "DIMACS cannot hold"),
        ("model.mps", "continuous", 4, "does not fit"),
        ("model.mps", "auto", None, "set horizon"),
        ("missing/model.mps", "auto", 4, "cannot write"),
    ],
)
def test_what_cannot_be_exported_leaves_no_file(tmp_path, name, encoding, horizon, message):
    with pytest.raises(InputError, match=message):
        export_model(corridor(horizon), tmp_path / name, encoding)
    assert not list(tmp_path.iterdir())
