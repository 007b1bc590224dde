import csv
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from ros_support import PATIENCE, alive, descendants, wait_for, write_mission, write_patrol

from cltl_ros.cli.main import main


@contextmanager
def endless_run(folder, moment):
    """Yield the command's process and its log, once that shows a given moment."""
    command = [sys.executable, "-m", "cltl_ros", "run", write_patrol(folder), "--laps", "1000"]
    log = folder / "log"
    with log.open("w") as stream, subprocess.Popen(command, stderr=stream) as process:
        try:
            wait_for(lambda: moment in log.read_text(), log.read_text)
            yield process, log
        finally:
            process.terminate()


def test_the_emergency_mission_runs_end_to_end(examples, tmp_path, capfd):
    trace = tmp_path / "trace.csv"
    assert main(["run", str(examples / "emergency.yaml"), "--trace", str(trace)]) == 0
    verdict = capfd.readouterr().out
    assert "clause bridge_load: holds" in verdict
    assert "clause fill_east: met on every lap" in verdict
    assert verdict.endswith("mission held over 1 lap\n")
    with trace.open() as stream:
        header, *rows = csv.reader(stream)
    assert header == ["t", "robot", "x", "y", "yaw"]
    assert [row[1] for row in rows] == [f"r{n}" for n in range(10)] * (len(rows) // 10)
    assert [float(value) for value in rows[0][2:4]] == pytest.approx([0.25, 4.75], abs=0.03)
    assert [row[0] for row in rows[:30:10]] == ["0.000", "0.100", "0.200"]


def test_it_drives_wheeled_robots_in_mujoco(tmp_path, capfd):
    burger = {"radius": 0.105, "max_speed": 0.22, "max_turn_rate": 2.84}
    mission = write_mission(tmp_path, ["a.", "a."], [(1, 0), (1, 1)], "F [a, 2]", robot=burger)
    assert main(["run", mission, "--physics", "mujoco"]) == 0
    assert "mission held" in capfd.readouterr().out


def test_without_a_plan_it_exits_with_1_and_keeps_an_old_trace(tmp_path, capfd):
    mission = write_mission(tmp_path, [".a"], [(0, 0)], {"go": "F [a, 1]", "stay": "G ![a, 1]"})
    (tmp_path / "trace.csv").write_text("old")
    assert main(["run", mission, "--trace", str(tmp_path / "trace.csv")]) == 1
    assert "stay" in capfd.readouterr().err
    assert (tmp_path / "trace.csv").read_text() == "old"
    assert sorted(file.name for file in tmp_path.iterdir()) == ["mission.yaml", "trace.csv"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["missing.yaml"], "cannot read it"),
        (["emergency.yaml", "--plan", "missing.json"], "cannot read it"),
        (["swarm_500.yaml"], "use cltl simulate"),
    ],
)
def test_bad_input_is_refused_before_any_node_starts(examples, monkeypatch, capfd, words, cause):
    monkeypatch.chdir(examples)
    assert main(["run", *words]) == 2
    output = capfd.readouterr().err
    assert cause in output
    assert "starting" not in output


@pytest.mark.parametrize(
    ("node", "number"), [("monitor", signal.SIGTERM), ("executor", signal.SIGKILL)]
)
def test_a_node_that_is_ended_from_outside_leaves_the_run_undecided(tmp_path, node, number):
    with endless_run(tmp_path, "running:") as (process, _):
        children = {Path(f"/proc/{pid}/cmdline"): pid for pid in descendants(process.pid)}
        os.kill(next(p for file, p in children.items() if f".{node}" in file.read_text()), number)
        assert process.wait(PATIENCE) == 3


@pytest.mark.parametrize(
    ("number", "moment", "status"),
    [(signal.SIGINT, "running:", 130), (signal.SIGKILL, "planning:", -signal.SIGKILL)],
)
def test_no_process_outlives_it(tmp_path, number, moment, status):
    with endless_run(tmp_path, moment) as (process, log):
        family = descendants(process.pid)
        process.send_signal(number)
        assert process.wait(PATIENCE) == status
    assert len(family) >= 6
    if number == signal.SIGKILL:
        wait_for(lambda: not any(map(alive, family)), "the orphans' end")
    assert not any(map(alive, family))
    assert "Traceback" not in log.read_text()
