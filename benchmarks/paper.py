"""The paper's Tables I and II, a baseline beside them, and the example and large missions.

Prints Markdown tables, and draws the plot that docs/benchmarks.md shows.
"""

from __future__ import annotations

import argparse
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import yaml

from benchmarks import measure
from benchmarks.measure import EXAMPLES, SHARED, Measurement

# Robots, horizon, tau; then the paper's seconds with its general, grid and continuous encodings.
TABLE_ONE = [
    (4, 35, 0, 10.54, 9.74, 72.04),
    (6, 35, 0, 33.86, 17.87, 86.47),
    (8, 35, 0, 1974.7, 155.36, 2286),
    (10, 35, 0, 992.02, 265.38, 132.18),
    (10, 30, 0, 389.97, 853.75, 108.87),
    (10, 40, 0, 2788.1, 556.51, 181.94),
    (10, 45, 0, 1842.2, 201.45, 274.3),
    (10, 50, 0, 2505, 238.86, 257.77),
    (10, 55, 0, 2436.3, 334.97, 364.48),
    (10, 60, 0, 3828.1, 266.19, 440.68),
    (10, 35, 1, 9367.1, 507.96, 829.41),
    (10, 35, 2, 34222.1, 323.74, 18234),
]
# Robots, horizon; then the paper's seconds with its aggregate and its per-robot encoding.
TABLE_TWO = [
    (10, 20, 10.86, 2.64),
    (20, 20, 10.12, 5.87),
    (50, 20, 8.99, 56.13),
    (500, 20, 12.72, None),
    (10, 40, 26.84, 5.32),
    (10, 60, 60.93, 7.87),
    (5000, 20, None, None),
]
FIRST_PLAN = ("--polish", "none")


class Runs(NamedTuple):
    """One setting, run with each seed."""

    runs: list[Measurement]

    @property
    def median(self) -> float:
        return statistics.median(run.seconds for run in self.runs)

    @property
    def seconds(self) -> str:
        failed = sum(not run.solved for run in self.runs)
        worst = max(run.seconds for run in self.runs)
        return f"{self.median:.2f} / {worst:.2f}" + f" ({failed} unsolved)" * (failed > 0)

    @property
    def megabytes(self) -> str:
        return f"{max(run.megabytes for run in self.runs):.0f}"

    def spread(self, field: str) -> str:
        values = [getattr(run, field) for run in self.runs if run.solved]
        return f"{statistics.median_high(values)} / {max(values)}" if values else ""


class Bench:
    def __init__(self, folder: Path, seeds: int, cap: float) -> None:
        self.folder, self.seeds, self.cap = folder, seeds, cap
        self.bars: list[tuple[str, float, float]] = []
        """For the plot: a row's label, our median, and the paper's best time."""

    def variant(self, name: str, robots: int, horizon: int, tau: int) -> Path:
        """Write an example with its first robots; past its own number, their starts repeat."""
        keys = yaml.safe_load((EXAMPLES / f"{name}.yaml").read_text())
        fleet = keys["robots"]
        keys["robots"] = [{**fleet[n % len(fleet)], "name": f"r{n}"} for n in range(robots)]
        path = self.folder / f"{name}.yaml"
        path.write_text(yaml.safe_dump({**keys, "horizon": horizon, "tau": tau}, sort_keys=False))
        return path

    def ours(self, mission: Path, *options: str) -> Runs:
        return Runs([measure.plan(mission, "--seed", k, *options) for k in range(self.seeds)])

    def baseline(self, mission: Path) -> str:
        if not self.cap:
            return "not run"
        limit = ("--time-limit", self.cap)
        run = measure.module("benchmarks.baseline", mission, *limit, kill_after=self.cap + 5)
        if run.status == 1:
            raise SystemExit(f"the baseline disagrees on {mission}:\n{run.log}")
        if run.solved:
            return f"{run.seconds:.1f}"
        return f"over {self.cap:g}" if run.seconds >= self.cap else "too large"

    def discrete(self) -> Iterator[list[object]]:
        for robots, horizon, tau, general, grid, _ in TABLE_ONE:
            mission = self.variant("emergency", robots, horizon, tau)
            first, default = self.ours(mission, *FIRST_PLAN), self.ours(mission)
            by_sat = self.ours(mission, "--encoding", "general", *FIRST_PLAN)
            self.bars.append(
                (f"N {robots}, h {horizon}, tau {tau}", first.median, min(general, grid))
            )
            ours = [first.seconds, default.seconds, default.megabytes, default.spread("moves")]
            yield [
                robots,
                horizon,
                tau,
                *ours,
                by_sat.seconds,
                self.baseline(mission),
                general,
                grid,
            ]

    def continuous(self) -> Iterator[list[object]]:
        for robots, horizon, tau, _, _, paper in TABLE_ONE:
            runs = self.ours(self.variant("emergency_continuous", robots, horizon, tau))
            self.bars.append(
                (f"continuous, N {robots}, h {horizon}, tau {tau}", runs.median, paper)
            )
            yield [robots, horizon, tau, runs.seconds, runs.megabytes, runs.spread("moves"), paper]

    def swarm(self) -> Iterator[list[object]]:
        for robots, horizon, *paper in TABLE_TWO:
            mission = self.variant("swarm_500", robots, horizon, 0)
            runs = self.ours(mission)
            if known := [seconds for seconds in paper if seconds]:
                self.bars.append((f"swarm, N {robots}, h {horizon}", runs.median, min(known)))
            theirs = [seconds or ("over 3600" if known else "") for seconds in paper]
            ours = [runs.seconds, runs.megabytes, runs.spread("moves")]
            yield [robots, horizon, *ours, self.baseline(mission), *theirs]

    def missions(self) -> Iterator[list[object]]:
        paths = [EXAMPLES / f"{name}.yaml" for name in ("emergency", "robotarium")]
        large = ("tb3_sandbox", "rooms_30", "warehouse_100")
        paths += [path for name in large if (path := SHARED / "missions" / f"{name}.yaml").exists()]
        for path in paths:
            first, runs = self.ours(path, *FIRST_PLAN), self.ours(path)
            sizes = [runs.megabytes, runs.spread("moves"), runs.spread("loop")]
            yield [path.stem, first.seconds, runs.seconds, *sizes]
        runs = Runs([measure.cltl("--help") for _ in range(self.seeds)])
        yield ["`cltl --help`", "", runs.seconds, runs.megabytes, "", ""]


def plot(bars: list[tuple[str, float, float]], path: Path) -> None:
    from matplotlib.figure import Figure

    labels, ours, theirs = zip(*bars, strict=True)
    figure = Figure(figsize=(8, 1.2 + 0.22 * len(bars)), layout="constrained")
    axes = figure.subplots()
    axes.hlines(labels, ours, theirs, color="0.85")
    axes.plot(ours, labels, "o", color="#0072b2", label="cltl plan (median, whole process)")
    axes.plot(theirs, labels, "s", color="#d55e00", label="the paper's best (Gurobi, its laptop)")
    axes.set(xscale="log", xlabel="seconds", ylim=(len(bars) - 0.4, -0.6))
    axes.tick_params(axis="y", labelsize=8, length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    shape = ["N", "h", "tau"]
    tables = {
        "missions": ["Mission", "First plan, s", "Default run, s", "MB", "Moves", "Loop"],
        "discrete": [
            *shape,
            *("First plan, s", "Default run, s", "MB", "Moves", "SAT alone, s", "Baseline, s"),
            *("Paper, general", "Paper, grid"),
        ],
        "continuous": [*shape, "Default run, s", "MB", "Moves", "Paper"],
        "swarm": [
            *("N", "h", "Default run, s", "MB", "Moves", "Baseline, s"),
            *("Paper, aggregate", "Paper, per robot"),
        ],
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--cap", type=float, default=60, help="the baseline's seconds; 0 skips it")
    parser.add_argument("--only", nargs="+", choices=tables, default=list(tables))
    parser.add_argument("--plot", type=Path, metavar="PNG")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.seeds, arguments.cap)
        for name in arguments.only:
            print(f"### {name}\n")
            measure.table(tables[name], getattr(bench, name)())
    if arguments.plot and bench.bars:
        plot(bench.bars, arguments.plot)


if __name__ == "__main__":
    main()
