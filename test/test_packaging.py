"""What setup.py decides. Building takes minutes, and scripts/setup does it before any test."""

import platform
import runpy
from pathlib import Path
from xml.etree import ElementTree

import pytest

import cltl_ros

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture
def decide(monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr("sys.platform", "linux")
    monkeypatch.setattr(platform, "machine", lambda: "x86_64")
    monkeypatch.setattr(platform, "libc_ver", lambda: ("glibc", "2.36"))
    monkeypatch.delenv("AMENT_PREFIX_PATH", raising=False)
    monkeypatch.delenv("CLTL_ROS_NODES", raising=False)
    return runpy.run_path("setup.py")["options"]


def ros_wheels(options):
    needs = options["install_requires"] + options.get("setup_requires", [])
    return [name for name in needs if name.startswith("ros-")]


def test_on_linux_x86_64_pip_brings_ros(decide):
    assert any(name.startswith("ros-rclpy[fastrtps]") for name in decide()["install_requires"])


def test_a_sourced_ros_is_built_against_and_no_wheel_is_laid_over_it(decide, monkeypatch, tmp_path):
    marker = tmp_path / "share/ament_index/resource_index/packages/rclpy"
    marker.parent.mkdir(parents=True)
    marker.touch()
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    options = decide()
    assert options["ext_modules"]
    assert not ros_wheels(options)


def test_elsewhere_the_package_is_plain_python_with_its_examples(decide, monkeypatch):
    monkeypatch.setattr(platform, "machine", lambda: "aarch64")
    options = decide()
    assert "ext_modules" not in options
    assert not ros_wheels(options)
    example = ("share/cltl_ros/config/missions", ["config/missions/emergency.yaml"])
    assert example in options["data_files"]


def test_colcon_and_pip_give_the_same_version():
    assert ElementTree.parse(ROOT / "package.xml").findtext("version") == cltl_ros.__version__
