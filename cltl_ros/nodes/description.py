"""Which nodes run, with which parameters. The launch files and ``cltl run`` both start these.

Nothing here needs ROS. A `Setup` takes arguments as text or as values, and gives `NodeSpec`s.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cltl_ros.errors import InputError, Problem
from cltl_ros.nodes.options import Option, Value, options_of, read_options
from cltl_ros.nodes.parameters import (
    ExecutorParameters,
    MonitorParameters,
    PlannerParameters,
    SimulatorParameters,
    VisualizerParameters,
)
from cltl_ros.nodes.profiles import read_profile
from cltl_ros.resources import config_folder

Values = Mapping[str, Value]

PARAMETERS = {
    "planner": options_of(PlannerParameters),
    "executor": options_of(ExecutorParameters),
    "simulator": options_of(SimulatorParameters),
    "monitor": options_of(MonitorParameters),
    "visualizer": options_of(VisualizerParameters),
}


@dataclass(frozen=True)
class NodeSpec:
    """One process."""

    executable: str
    parameters: Values
    namespace: str = ""
    package: str = "cltl_ros"
    arguments: tuple[str, ...] = ()
    ends_run: bool = False
    """Everything else is shut down when it exits."""
    respawn: bool = False


@dataclass(frozen=True)
class Setup:
    """A way to run nodes: one launch file."""

    arguments: Mapping[str, Option]
    build: Callable[[Values], list[NodeSpec]]

    def values(self, **given: object) -> Values:
        """Return every argument's value. Raises `InputError` for wrong ones."""
        return read_options(self.arguments, given)

    def nodes(self, **given: object) -> list[NodeSpec]:
        """Return the nodes for these arguments. Raises `InputError` for wrong ones."""
        return self.build(self.values(**given))


def _node(executable: str, values: Values, **fields: Any) -> NodeSpec:
    """Describe one of our nodes, giving it those of the values that are its parameters."""
    own = (*PARAMETERS[executable], "use_sim_time")
    return NodeSpec(executable, {name: values[name] for name in own if name in values}, **fields)


def _station(values: Values) -> list[NodeSpec]:
    """The planner, and the nodes that watch the fleet."""
    nodes = [_node("planner", values)]
    if values.get("wait_for_monitor"):
        nodes.append(_node("monitor", values, ends_run=bool(values.get("exit_when_done"))))
        if values["visualize"] or values["rviz"]:
            nodes.append(_node("visualizer", values))
        if values["rviz"]:
            view = ("-d", str(config_folder() / "fleet.rviz"), "-f", str(values["map_frame"]))
            clock = {"use_sim_time": values["use_sim_time"]}
            nodes.append(NodeSpec("rviz2", clock, package="rviz2", arguments=view))
    return nodes


def _planner(values: Values) -> list[NodeSpec]:
    watched = bool(values["monitor"] or values["rviz"])
    return _station({**values, "wait_for_monitor": watched})


def _executor(values: Values, **fields: Any) -> list[NodeSpec]:
    name = str(values["name"])
    if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII):
        raise InputError(Problem(f"{name!r} is not a valid ROS name", key="name"))
    return [_node("executor", values, namespace=name, **fields)]


def _hardware(values: Values) -> list[NodeSpec]:
    home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser()
    profile = read_profile(str(values["profile"]))
    saved = profile["state_file"] or str(home / "cltl" / f"{values['name']}.json")
    return _executor({**profile, "state_file": saved, **values}, respawn=True)


def _simulated(values: Values) -> list[NodeSpec]:
    """The station and an executor for each robot, all on a simulator's clock."""
    from cltl_ros.nodes.missions import load
    from cltl_ros.simulation.dispatch import require_planar

    mission = load(str(values["mission"]), int(values["tau"]), int(values["horizon"]))
    require_planar(mission)
    values = {
        **values,
        "use_sim_time": True,
        "wait_for_monitor": True,
        "exit_when_done": values["laps"] != 0,
        "map_frame": "map",
    }
    executors = [_node("executor", values, namespace=robot.name) for robot in mission.robots]
    return [*_station(values), *executors]


def _fleet(values: Values) -> list[NodeSpec]:
    values = {**values, "lockstep": True, "ground_truth": True, "use_sim_time": True}
    return [_node("simulator", values), *_simulated(values)]


def _pick(executable: str, *names: str) -> dict[str, Option]:
    return {name: PARAMETERS[executable][name] for name in names}


def _all_but(executable: str, *names: str) -> dict[str, Option]:
    return {name: known for name, known in PARAMETERS[executable].items() if name not in names}


_CLOCK = {"use_sim_time": Option(False, "Take the time from /clock")}
_NAME = {"name": Option("", "The robot's name in the mission, and its namespace", required=True)}
_STATION = {
    **_all_but("planner", "wait_for_monitor"),
    **_pick("monitor", "trace"),
    "visualize": Option(True, "Publish the topics that rviz shows"),
    "rviz": Option(False, "Open rviz2"),
}
_PROFILE = Option("", "A name from config/profiles, or a parameter file's path", required=True)

SETUPS = {
    "planner": Setup(
        {
            **_STATION,
            "monitor": Option(True, "Judge the robots' reported motion; rviz needs it"),
            **_pick("visualizer", "map_frame"),
            **_CLOCK,
        },
        _planner,
    ),
    "executor": Setup({**_NAME, **_all_but("executor"), **_CLOCK}, _executor),
    "hardware": Setup({**_NAME, "profile": _PROFILE}, _hardware),
    "fleet": Setup(
        {**_STATION, **_pick("simulator", "physics", "delays", "real_time_factor", "time_step")},
        _fleet,
    ),
    "gazebo": Setup({**_STATION, "gui": Option(True, "Open Gazebo's window")}, _simulated),
}
