"""A mission's model as a file that other solvers read."""

from __future__ import annotations

from pathlib import Path

from cltl_ros.errors import InputError, Problem
from cltl_ros.files import StrPath, replacing, write_atomically
from cltl_ros.mission.model import Mission
from cltl_ros.synthesis import exact
from cltl_ros.synthesis.model import Model
from cltl_ros.synthesis.solvers import choice, highs, sat
from cltl_ros.synthesis.solvers.matrix import to_matrix


def export_model(mission: Mission, path: StrPath, encoding: str = "auto") -> str:
    """Write the complete model at the mission's horizon, and return the encoding's name.

    The suffix chooses the format: ``.mps``, or ``.cnf`` or ``.dimacs``. The model has a solution
    exactly if the encoding has a plan. Raises `InputError` if the mission has no horizon or if the
    suffix, the encoding and the mission do not suit each other.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".mps", ".cnf", ".dimacs"):
        raise InputError(Problem("end the name in .mps, or in .cnf for DIMACS", str(path)))
    if mission.horizon is None:
        raise InputError("a model is for one horizon: set horizon in the mission, or --horizon")
    if encoding == "auto":
        encoding = exact.choose(mission, "highs" if suffix == ".mps" else "sat")
    model = exact.build(mission, encoding, mission.horizon).model
    if suffix == ".mps":
        _write_mps(model, path)
    elif choice.is_boolean(model):
        _write_dimacs(model, path)
    else:
        cause = f"the {encoding} encoding has numbers, which DIMACS cannot hold; write an .mps file"
        raise InputError(Problem(cause, str(path)))
    return encoding


def _write_mps(model: Model, path: StrPath) -> None:
    solver = highs.load(to_matrix(model).without_costs())
    with replacing(path) as scratch:
        scratch.write_bytes(b"")  # HiGHS does not say why it cannot open a file
        solver.writeModel(str(scratch))
        if b"ENDATA" not in scratch.read_bytes()[-16:]:
            raise OSError("HiGHS did not finish the file")


def _write_dimacs(model: Model, path: StrPath) -> None:
    clauses, variables = sat.to_cnf(model)
    lines = (" ".join(map(str, clause)) + " 0\n" for clause in clauses)
    write_atomically(path, f"p cnf {variables} {len(clauses)}\n" + "".join(lines))
