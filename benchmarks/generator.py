"""Plans seeded random missions on every map, and reports the share solved and why others failed.

Prints Markdown tables. ``--keep FOLDER`` leaves the mission files there, to look into a failure.
"""

from __future__ import annotations

import argparse
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from benchmarks import measure
from benchmarks.generator_missions import draw_mission, maps_in
from benchmarks.measure import SHARED, Measurement


class Trial(NamedTuple):
    mission: dict[str, Any]
    run: Measurement
    solved: bool
    """A proved plan was written within the time allowed, start-up included."""

    @property
    def map(self) -> str:
        return Path(self.mission["workspace"]["map"]).name

    @property
    def reason(self) -> str:
        """What the planner said as the milestones failed, and last."""
        if self.run.solved:
            return f"solved after {self.run.seconds:.1f} s"
        lines = self.run.log.strip().splitlines() or ["killed"]
        said = [line for line in lines[:-1] if "gave up" in line] + lines[-1:]
        return " ".join(said).replace("|", "/")


def trials(maps: list[Path], seeds: range, folder: Path, seconds: float) -> Iterator[Trial]:
    for seed in seeds:
        mission = draw_mission(maps, seed)
        path = folder / f"{mission['name']}.yaml"
        path.write_text(yaml.safe_dump(mission, sort_keys=False, default_flow_style=None))
        run = measure.plan(path, time_limit=seconds)
        print(f"{mission['name']}: exit {run.status} after {run.seconds:.1f} s", file=sys.stderr)
        yield Trial(mission, run, run.solved and run.seconds <= seconds)


def summary(label: str, group: list[Trial]) -> list[object]:
    solved = [trial.run for trial in group if trial.solved]
    seconds = [run.seconds for run in solved] or [float("nan")]
    return [
        label,
        f"{len(solved)} of {len(group)}",
        sum(run.method == "milestones" for run in solved),
        max(len(trial.mission["robots"]) for trial in group),
        f"{statistics.median(seconds):.1f} ({max(seconds):.1f})",
        f"{max(trial.run.megabytes for trial in group):.0f}",
    ]


def report(done: list[Trial]) -> None:
    names = sorted({trial.map for trial in done})
    rows = [summary(name, [trial for trial in done if trial.map == name]) for name in names]
    header = ["Map", "Solved", "By milestones", "Most robots", "Seconds, median (worst)", "Peak MB"]
    measure.table(header, [*rows, summary("all", done)])
    if failed := [trial for trial in done if not trial.solved]:
        measure.table(
            ["Failed", "Map", "Robots", "tau", "Clauses", "Why"],
            (
                [m["name"], t.map, len(m["robots"]), m["tau"], ", ".join(m["spec"]), t.reason]
                for t, m in ((trial, trial.mission) for trial in failed)
            ),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--missions", type=int, default=100, help="how many to plan")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first")
    parser.add_argument("--seconds", type=float, default=30, help="the time allowed for each")
    parser.add_argument("--maps", type=Path, default=SHARED / "maps", help="a folder of maps")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="where to write the missions")
    options = parser.parse_args()
    if not (maps := maps_in(options.maps.resolve())):
        parser.error(f"there is no MovingAI or Nav2 map in {options.maps}")
    if options.missions < 1:
        parser.error("--missions must be at least 1")
    seeds = range(options.first, options.first + options.missions)
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        report(list(trials(maps, seeds, folder, options.seconds)))


if __name__ == "__main__":
    main()
