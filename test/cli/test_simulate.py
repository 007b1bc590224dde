from dataclasses import replace

import numpy as np
import pytest
from support import mission_text, sketch_keys

from cltl_ros import api
from cltl_ros.cli.main import main
from cltl_ros.verification.runs.trace import read_trace


@pytest.fixture
def patrol(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    keys = sketch_keys(["a..b", "...."], [(0, 0), (3, 0)], "[G F a & G F b, N]", tau=1)
    (tmp_path / "patrol.yaml").write_text(mission_text(**keys))
    return "patrol.yaml"


def test_it_plans_drives_and_writes_ten_samples_a_step(patrol, capsys):
    assert main(["plan", patrol, "-o", "plan.json"]) == 0
    assert main(["simulate", patrol, "--plan", "plan.json", "--laps", "2", "--trace", "t.csv"]) == 0
    assert capsys.readouterr().out.endswith("mission held over 2 laps\n")
    plan, trace = api.load_plan("plan.json"), read_trace("t.csv", ["r0", "r1"])
    assert trace.times[0] == 0
    assert np.diff(trace.times).max() <= plan.step_duration / 10
    assert trace.times[-1] >= 2 * plan.period * plan.step_duration


def test_a_broken_run_exits_with_1_unless_it_is_supervised(patrol, capsys):
    assert main(["simulate", patrol, "--delays", "beyond"]) == 1
    assert "guarantee is lost" in capsys.readouterr().out
    assert main(["simulate", patrol, "--delays", "beyond", "--supervise"]) == 0


def test_tau_0_runs_with_a_warning(patrol, capsys):
    assert main(["simulate", patrol, "--tau", "0"]) == 0
    assert "warning: tau is 0" in capsys.readouterr().err


def test_a_refuted_plan_is_not_driven(patrol, tmp_path):
    plan = api.plan(api.load(patrol))
    idle = tuple(replace(path, waypoints=path.waypoints[:1], loop_start=0) for path in plan.robots)
    api.save_plan(replace(plan, robots=idle), "idle.json")
    assert main(["simulate", patrol, "--plan", "idle.json", "--trace", "t.csv"]) == 1
    assert {path.name for path in tmp_path.iterdir()} == {patrol, "idle.json"}


def test_a_trace_never_replaces_the_mission(patrol, capsys):
    assert main(["simulate", patrol, "--trace", patrol]) == 2
    assert api.load(patrol).tau == 1


def test_a_mission_in_three_dimensions_is_refused(examples, capsys):
    assert main(["simulate", str(examples / "double_integrator_3d.yaml")]) == 2
    assert "three-dimensional" in capsys.readouterr().err
