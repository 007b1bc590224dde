"""Seeded kinematic runs within the budget, beyond it, and beyond it with the supervisor.

Run it as ``python -m benchmarks.robustness``. It exits with 1 if a set misses its aim.
"""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle, islice, repeat
from typing import NamedTuple

from benchmarks.measure import EXAMPLES, table
from cltl_ros import api
from cltl_ros.mission.model import Mission
from cltl_ros.plans.model import Plan
from cltl_ros.simulation.run import Simulation
from cltl_ros.verification.runs.report import ClauseState, RunReport

MISSIONS = (("emergency", 2), ("robotarium", 2), ("emergency", 1), ("two_kinds", 1))
HEADER = (
    "Delays",
    "Runs",
    "Flagged",
    "Over tau",
    "Clause violated",
    "Collided",
    "Least gap (m)",
)


class Trial(NamedTuple):
    title: str
    delays: str
    supervise: bool

    @property
    def should_pass(self) -> bool:
        return self.delays == "within" or self.supervise


WITHIN = Trial("within the budget", "within", False)
BEYOND = Trial("beyond it", "beyond", False)
SUPERVISED = Trial("beyond it, supervised", "beyond", True)


def one_run(case: tuple[Mission, Plan], trial: Trial, seed: int) -> RunReport:
    return Simulation(*case, delays=trial.delays, seed=seed, supervise=trial.supervise).run()


def planned(name: str, tau: int) -> tuple[Mission, Plan]:
    mission = api.load(EXAMPLES / f"{name}.yaml", tau=tau)
    return mission, api.plan(mission)


def summary(trial: Trial, reports: Sequence[RunReport]) -> tuple[object, ...]:
    return (
        trial.title,
        len(reports),
        sum(not report.ok for report in reports),
        sum(report.spread > report.tau for report in reports),
        sum(any(c.state is ClauseState.VIOLATED for c in report.clauses) for report in reports),
        sum(report.gap <= 0 for report in reports),
        f"{min(report.gap for report in reports):.3f}",
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000, help="runs within the budget")
    parser.add_argument("--beyond", type=int, default=100, help="runs in each other set")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="processes")
    arguments = parser.parse_args()
    cases = [planned(name, tau) for name, tau in MISSIONS]
    sizes = {WITHIN: arguments.runs, BEYOND: arguments.beyond, SUPERVISED: arguments.beyond}
    misses: list[str] = []

    def rows(pool: ProcessPoolExecutor) -> Iterator[tuple[object, ...]]:
        for trial, runs in sizes.items():
            chosen = islice(cycle(cases), runs)
            reports = list(pool.map(one_run, chosen, repeat(trial), range(runs), chunksize=8))
            for seed, report in enumerate(reports):
                if report.ok != trial.should_pass:
                    misses.append(f"{trial.title}, seed {seed}:\n{report}")
            if reports:
                yield summary(trial, reports)

    with ProcessPoolExecutor(arguments.jobs) as pool:
        table(HEADER, rows(pool))
    print(*misses, sep="\n", end="", file=sys.stderr)
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
