"""Each encoding and solver on the example missions: the tables of solvers.md and continuous.md."""

from __future__ import annotations

import argparse
from collections.abc import Iterator

from benchmarks import measure

# Mission, tau, encoding, solver.
TABLES = {
    "discrete": [
        *(("two_kinds", 1, "general", solver) for solver in ("sat", "highs")),
        *(("emergency", tau, name, "sat") for name in ("general", "grid") for tau in (0, 2)),
        *(("swarm_500", 0, "aggregate", solver) for solver in ("highs", "gurobi")),
    ],
    "continuous": [
        *(("emergency_continuous", tau, "lattice", "auto") for tau in (0, 2)),
        *(("emergency_continuous", tau, "continuous", "highs") for tau in (0, 2)),
        ("single_integrator", 1, "lattice", "auto"),
        ("single_integrator", 1, "continuous", "highs"),
        ("double_integrator_3d", 1, "continuous", "highs"),
    ],
}


def rows(name: str, cap: float) -> Iterator[list[object]]:
    for mission, tau, encoding, solver in TABLES[name]:
        options = ("--tau", tau, "--encoding", encoding, "--solver", solver, "--polish", "none")
        run = measure.plan(measure.EXAMPLES / f"{mission}.yaml", *options, time_limit=cap)
        seconds = f"{run.cpu_seconds:.1f}" if run.solved else f"none in {run.seconds:.0f}"
        yield [mission, tau, encoding, solver, seconds, f"{run.megabytes:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--cap", type=float, default=60, help="seconds for each run")
    arguments = parser.parse_args()
    for name in arguments.only:
        header = ["Mission", "tau", "`--encoding`", "`--solver`", "CPU seconds", "MB"]
        measure.table(header, rows(name, arguments.cap))


if __name__ == "__main__":
    main()
