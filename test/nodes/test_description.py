import ast
import re
from pathlib import Path

import pytest

from cltl_ros.errors import InputError
from cltl_ros.nodes.description import PARAMETERS, SETUPS
from cltl_ros.nodes.options import read_options
from cltl_ros.resources import config_folder

ROOT = Path(__file__).resolve().parents[2]
MISSION = str(ROOT / "config" / "missions" / "emergency.yaml")
NEEDED = {"mission": MISSION, "name": "r3", "profile": "turtlebot3"}


def nodes(setup, **given):
    needed = {name: value for name, value in NEEDED.items() if name in SETUPS[setup].arguments}
    return SETUPS[setup].nodes(**{**needed, **given})


@pytest.mark.parametrize("setup", SETUPS)
def test_every_node_is_installed_and_accepts_what_it_is_given(setup):
    installed = re.search(r"foreach\(node (.*)\)", (ROOT / "CMakeLists.txt").read_text())[1].split()
    assert sorted(installed) == sorted(PARAMETERS)
    for node in nodes(setup):
        given = {k: v for k, v in node.parameters.items() if k != "use_sim_time"}
        accepted = read_options(PARAMETERS[node.executable], given)
        assert all(type(accepted[name]) is type(value) for name, value in given.items())


def test_each_launch_file_starts_the_setup_of_its_name():
    described = {}
    for file in (ROOT / "launch").glob("*.launch.py"):
        (call,) = (n for n in ast.walk(ast.parse(file.read_text())) if isinstance(n, ast.Call))
        described[file.name] = ast.unparse(call)
    assert described == {f"{name}.launch.py": f"describe('{name}')" for name in SETUPS}


def test_a_simulated_fleet_has_an_executor_per_robot_all_on_simulated_time():
    fleet = nodes("fleet", laps="2", tau="1", rviz="True")
    executors = [node for node in fleet if node.executable == "executor"]
    assert [node.namespace for node in executors] == [f"r{n}" for n in range(10)]
    assert all(node.parameters["use_sim_time"] for node in fleet)
    assert {node.parameters["tau"] for node in fleet if "mission" in node.parameters} == {1}
    assert [node.executable for node in fleet if node.ends_run] == ["monitor"]
    (rviz,) = (node for node in fleet if node.package == "rviz2")
    assert Path(rviz.arguments[1]).is_file()


def test_without_laps_nothing_ends_the_run():
    assert not any(node.ends_run for node in nodes("fleet"))


def test_the_planner_alone_does_not_wait_for_a_monitor():
    (planner,) = nodes("planner", monitor="false")
    assert planner.parameters["wait_for_monitor"] is False
    assert planner.parameters["supervise"] is False


def test_a_real_robot_needs_only_its_name_and_profile(monkeypatch):
    monkeypatch.setenv("ROS_HOME", "/ros")
    assert set(SETUPS["hardware"].arguments) == {"name", "profile"}
    (executor,) = nodes("hardware")
    assert (executor.namespace, executor.respawn) == ("r3", True)
    assert executor.parameters["state_file"] == "/ros/cltl/r3.json"
    assert executor.parameters["max_speed"] == 0.22


@pytest.mark.parametrize("file", sorted(config_folder().glob("profiles/*")), ids=lambda f: f.stem)
def test_a_profile_is_the_same_by_name_and_by_path(file):
    assert nodes("hardware", profile=file.stem) == nodes("hardware", profile=str(file))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("/**:\n  ros__parameters: {max_sped: 1}", "did you mean 'max_speed'"),
        ("pose_source: gps", "pose_source: 'gps' is not one of odometry"),
        ("max_speed: .nan", "is not between 0 and 100"),
        ("map_frame: [a]", "is not text"),
        ("- 1", "expected parameters"),
        ("a: [", "not YAML"),
    ],
)
def test_a_wrong_profile_is_refused_with_file_and_cause(tmp_path, text, cause):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(InputError, match=rf"mine\.yaml: .*{cause}"):
        nodes("hardware", profile=str(tmp_path / "mine.yaml"))


@pytest.mark.parametrize(
    ("setup", "given", "causes"),
    [
        ("hardware", {"profile": "burger"}, ["one of robotarium, turtlebot3"]),
        ("hardware", {"name": "../r0"}, ["not a valid ROS name"]),
        ("executor", {"name": ""}, ["name: it must be given"]),
        ("planner", {"laps": "1.5", "supervise": "ja"}, ["whole number", "neither true nor"]),
        ("fleet", {"time_step": "fast"}, ["time_step: 'fast' is not a number"]),
    ],
)
def test_wrong_arguments_are_all_reported(setup, given, causes):
    with pytest.raises(InputError) as refusal:
        nodes(setup, **given)
    assert all(cause in str(refusal.value) for cause in causes)


def test_the_reference_gives_every_parameter_with_its_default():
    page = (ROOT / "docs" / "nodes.md").read_text()
    for node, options in PARAMETERS.items():
        section = page.partition(f"\n## {node.capitalize()}\n")[2].partition("\n## ")[0]
        rows = dict(re.findall(r"^\| `(\w+)` \| `?([^|`]*)`? \|", section, re.MULTILINE))
        own = {k: v for k, v in options.items() if k not in ("mission", "tau", "horizon")}
        assert {name: own[name].read(rows[name]) for name in own} == {
            name: option.default for name, option in own.items()
        }
