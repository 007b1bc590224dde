import subprocess
import sys

import pytest
from support import mission_text

from cltl_ros.cli.main import main


@pytest.fixture
def shuttle(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = mission_text(
        name='"""; raise SystemExit(7) #',
        workspace={"grid": ["...", "..."], "cell_size": 0.25},
        regions={"a": {"box": [0, 0, 0.25, 0.5]}, "b": {"box": [0.5, 0, 0.75, 0.5]}},
        robot={"radius": 0.055, "max_speed": 0.2, "max_turn_rate": 3.6},
        robots=[{"name": "r0", "start": [0.125, 0.125]}, {"name": "r1", "start": [0.625, 0.375]}],
        spec={"goal": "[G F a & G F b, N]"},
        tau=1,
        horizon=8,
    )
    (tmp_path / "shuttle.yaml").write_text(text)
    return "shuttle.yaml"


def test_gazebo_gets_a_world_and_a_bridge(shuttle, tmp_path):
    assert main(["export", "gazebo", shuttle, "-o", "new/site", "--unstamped"]) == 0
    assert {path.name for path in (tmp_path / "new/site").iterdir()} == {"world.sdf", "bridge.yaml"}
    assert "Stamped" not in (tmp_path / "new/site/bridge.yaml").read_text()


def test_the_robotarium_script_runs_without_this_package(shuttle):
    pytest.importorskip("rps")
    assert main(["export", "robotarium", shuttle, "-o", "go.py", "--laps", "2"]) == 0
    code = (
        "import runpy, sys; sys.modules['cltl_ros'] = None\n"
        "runpy.run_path('go.py', run_name='__main__')"
    )
    result = subprocess.run(
        [sys.executable, "-c", code, "--headless"], capture_output=True, text=True
    )
    assert (result.returncode, "No errors in your simulation" in result.stdout) == (0, True), result


def test_starts_too_close_for_the_testbed_are_warned_of(shuttle, tmp_path, capsys):
    path = tmp_path / shuttle
    path.write_text(path.read_text().replace("0.625", "0.125"))
    assert main(["export", "robotarium", shuttle, "-o", "go.py"]) == 0
    assert "r0 and r1 start 0.25 m apart" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "mark"), [("m.cnf", "p cnf"), ("m.mps", "COLUMNS")])
def test_the_model_is_written_in_the_format_of_its_suffix(shuttle, tmp_path, name, mark):
    assert main(["export", "model", shuttle, "-o", name, "--encoding", "general"]) == 0
    assert mark in (tmp_path / name).read_text()


@pytest.mark.parametrize("kind", ["gazebo", "robotarium"])
def test_the_mission_is_never_overwritten(shuttle, tmp_path, kind):
    before = (tmp_path / shuttle).read_text()
    assert main(["export", kind, shuttle, "-o", shuttle]) == 2
    assert (tmp_path / shuttle).read_text() == before


@pytest.mark.parametrize(
    ("kind", "name", "cause"),
    [
        ("gazebo", "double_integrator_3d", "three-dimensional"),
        ("robotarium", "emergency", "outside"),
    ],
)
def test_a_mission_that_does_not_fit_is_refused(examples, tmp_path, capsys, kind, name, cause):
    assert main(["export", kind, str(examples / f"{name}.yaml"), "-o", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
