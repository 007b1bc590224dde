import sys

import pytest

from cltl_ros.cli.main import main
from cltl_ros.errors import InputError
from cltl_ros.nodes import environment


def ros_prefix(folder):
    marker = folder / "share/ament_index/resource_index/packages/rclpy"
    marker.parent.mkdir(parents=True)
    marker.touch()
    return str(folder)


def test_without_rclpy_the_command_says_what_is_missing(examples, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    assert main(["run", str(examples / "emergency.yaml")]) == 2
    message = capsys.readouterr().err
    assert "rclpy is not installed" in message
    assert "`cltl simulate` work without ROS" in message


def test_wheels_are_not_mixed_with_a_sourced_ros(tmp_path, monkeypatch):
    monkeypatch.setattr(environment, "find_spec", lambda _name: True)
    monkeypatch.setattr(sys, "prefix", ros_prefix(tmp_path / "venv"))
    monkeypatch.setenv("AMENT_PREFIX_PATH", sys.prefix)
    environment.require_ros()
    monkeypatch.setenv("AMENT_PREFIX_PATH", ros_prefix(tmp_path / "jazzy"))
    with pytest.raises(InputError, match="cannot be mixed"):
        environment.require_ros()


def test_what_is_sourced_is_searched_first(monkeypatch):
    monkeypatch.setenv("AMENT_PREFIX_PATH", "/overlay:/opt/ros/jazzy")
    paths = environment.search_paths()
    assert paths["AMENT_PREFIX_PATH"] == f"/overlay:/opt/ros/jazzy:{sys.prefix}"


def test_two_runs_never_share_a_domain(monkeypatch):
    monkeypatch.setattr(environment.random, "sample", lambda domains, _count: list(domains))
    with environment.unused_domain() as first, environment.unused_domain() as second:
        assert first != second
