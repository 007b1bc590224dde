"""The large missions, and time and memory as robots, cells and tau each grow tenfold.

Prints Markdown tables. The first needs the third-party maps; the second draws its own floors.
"""

from __future__ import annotations

import argparse
import math
import random
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from benchmarks import measure
from benchmarks.measure import EXAMPLES, SHARED
from cltl_ros.mission.loader import load_mission
from cltl_ros.synthesis.milestones.bounds import lower_bounds

HEADER = [
    *("Robots", "Cells", "tau", "Seconds, median (worst)", "Peak MB"),
    *("Loop (lower bound)", "Moves (lower bound)"),
]
BASE = {"robots": 25, "cells": 4000, "tau": 1}
FACTORS = (3, 10)


def with_fleet(path: Path, robots: int) -> dict[str, Any]:
    """Return a mission with more robots, at random starts outside every region."""
    mission = load_mission(path)
    keys: dict[str, Any] = yaml.safe_load(path.read_text())
    taken = np.logical_or.reduce([region.places for region in mission.regions.values()])
    taken[[robot.place for robot in mission.robots]] = True
    free = mission.floor.points[~taken].tolist()
    added = random.Random(0).sample(free, robots - len(mission.robots))
    keys["robots"] += [{"name": f"extra{n}", "start": start} for n, start in enumerate(added)]
    keys["workspace"]["map"] = str((path.parent / keys["workspace"]["map"]).resolve())
    return keys


def shelved_hall(robots: int, cells: int, tau: int) -> dict[str, Any]:
    """Return a shift in a hall of about so many free cells, with shelves between two docks."""
    height = round(math.sqrt(cells / 1.6))
    width = 2 * height

    def is_shelf(x: int, y: int) -> bool:
        return 0.2 * width < x < 0.8 * width and x % 8 > 1 and y % 4 > 1 and y < height - 1

    def box(*shares: float) -> dict[str, list[int]]:
        return {
            "box": [round(s * size) for s, size in zip(shares, (width, height) * 2, strict=True)]
        }

    aisles = [
        [x + 0.5, y + 0.5]
        for x in range(width)
        for y in range(height)
        if not is_shelf(x, y) and abs(x / width - 0.5) > 0.1
    ]
    rows = ["".join(".#"[is_shelf(x, y)] for x in range(width)) for y in reversed(range(height))]
    starts = random.Random(0).sample(aisles, robots)
    return {
        "workspace": {"grid": rows},
        "regions": {
            "inbound": box(0, 0.3, 0.15, 1),
            "outbound": box(0.85, 0, 1, 0.7),
            "crossing": box(0.42, 0.4, 0.58, 0.6),
            "charger": [box(0, 0, 0.15, 0.12), box(0.85, 0.88, 1, 1)],
        },
        "robots": [{"name": f"r{n}", "start": start} for n, start in enumerate(starts)],
        "spec": {
            "load": "G F [inbound, N/2]",
            "unload": "G F [outbound, N/2]",
            "sweep": "G F ![inbound, 1]",
            "traffic": "G ![crossing, 6]",
            "recharge": "[G F charger, N]",
        },
        "tau": tau,
    }


def written(keys: dict[str, Any], path: Path) -> Path:
    path.write_text(yaml.safe_dump(keys, sort_keys=False))
    return path


def row(label: str, path: Path, seeds: int) -> list[object]:
    mission = load_mission(path)
    size = [label, len(mission.robots), f"{len(mission.floor.points):,}", mission.tau]
    runs = [measure.plan(path, "--seed", seed) for seed in range(seeds)]
    seconds = [run.seconds for run in runs]
    cost = [
        f"{statistics.median(seconds):.1f} ({max(seconds):.1f})",
        f"{max(run.megabytes for run in runs):.0f}",
    ]
    if failed := sum(not run.solved for run in runs):
        return [*size, *cost, f"{failed} of {seeds} failed", ""]
    bounds = lower_bounds(mission)
    loop = statistics.median_high(run.loop or 0 for run in runs)
    moves = statistics.median_high(run.moves or 0 for run in runs)
    return [*size, *cost, f"{loop} ({bounds.loop})", f"{moves:,} ({bounds.moves:,})"]


def large_missions(folder: Path, seeds: int) -> Iterator[list[object]]:
    yield row("distribution_centre", EXAMPLES / "distribution_centre.yaml", seeds)
    if (SHARED / "maps").is_dir():
        for name in ("tb3_sandbox", "rooms_30", "warehouse_100"):
            yield row(name, SHARED / "missions" / f"{name}.yaml", seeds)
        keys = with_fleet(SHARED / "missions" / "warehouse_100.yaml", 250)
        yield row("warehouse_100 with 250 robots", written(keys, folder / "250.yaml"), seeds)


def growth(folder: Path, seeds: int) -> Iterator[list[object]]:
    yield row("base", written(shelved_hall(**BASE), folder / "hall.yaml"), seeds)
    for name, value in BASE.items():
        for factor in FACTORS:
            keys = shelved_hall(**{**BASE, name: value * factor})
            yield row(f"{name} x {factor}", written(keys, folder / "hall.yaml"), seeds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="runs of each mission")
    parser.add_argument("--only", choices=("missions", "growth"), help="print one table")
    options = parser.parse_args()
    if options.seeds < 1:
        parser.error("--seeds must be at least 1")
    with tempfile.TemporaryDirectory() as folder:
        if options.only != "growth":
            measure.table(["Mission", *HEADER], large_missions(Path(folder), options.seeds))
        if options.only != "missions":
            measure.table(["Setting", *HEADER], growth(Path(folder), options.seeds))


if __name__ == "__main__":
    main()
