"""Runs the real ``cltl`` command and measures the whole process."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "config" / "missions"
SHARED = ROOT.parent / "shared"
"""Third-party maps, and the missions that use them."""


@dataclass(frozen=True)
class Measurement:
    status: int
    """The exit status; negative if the process had to be killed."""
    seconds: float
    cpu_seconds: float
    megabytes: float
    """Peak resident memory."""
    log: str
    moves: int | None = None
    loop: int | None = None
    method: str | None = None

    @property
    def solved(self) -> bool:
        return self.status == 0


def cltl(*arguments: object, kill_after: float = 600) -> Measurement:
    """Run one command."""
    return module("cltl_ros", *arguments, kill_after=kill_after)


def module(name: str, *arguments: object, kill_after: float) -> Measurement:
    """Run a Python module as a program."""
    command = [sys.executable, "-m", name, *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=ROOT, stdout=log, stderr=log)
        killer = threading.Timer(kill_after, process.kill)
        killer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            killer.cancel()
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        cpu = usage.ru_utime + usage.ru_stime
        return Measurement(process.returncode, seconds, cpu, usage.ru_maxrss / 1024, log.read())


def plan(mission: Path, *options: object, time_limit: float = 120) -> Measurement:
    """Time ``cltl plan``, then have a separate ``cltl verify`` check the file that it wrote."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "plan.json"
        limit = ("--time-limit", time_limit)
        run = cltl("plan", mission, "-o", output, *limit, *options, kill_after=time_limit + 30)
        if not run.solved:
            return run
        stored = json.loads(output.read_text())
        check = cltl("verify", mission, output, "--tau", stored["tau"])
    if not check.solved:
        raise SystemExit(f"the plan for {mission} was not proved:\n{check.log}")
    loop = max(len(robot["waypoints"]) - robot["loop_start"] for robot in stored["robots"])
    stats = stored["stats"]
    return Measurement(
        0,
        run.seconds,
        run.cpu_seconds,
        run.megabytes,
        run.log,
        stats["moves"],
        loop,
        stats["encoding"],
    )


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is known."""
    print("|", " | ".join(header), "|")
    print("|" + "---|" * len(header), flush=True)
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()
