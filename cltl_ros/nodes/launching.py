"""The shared description as ``ros2 launch`` actions. Only the launch files import this."""

from __future__ import annotations

import shlex
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnShutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from cltl_ros.errors import InputError
from cltl_ros.nodes.description import SETUPS, NodeSpec
from cltl_ros.nodes.options import Option
from launch import LaunchDescription


def describe(setup: str) -> LaunchDescription:
    """Return the launch description of one of `SETUPS`."""
    declared = [_declare(name, option) for name, option in SETUPS[setup].arguments.items()]
    return LaunchDescription([*declared, OpaqueFunction(function=partial(_actions, setup))])


def _declare(name: str, option: Option) -> DeclareLaunchArgument:
    text = str(option.default).lower() if isinstance(option.default, bool) else str(option.default)
    return DeclareLaunchArgument(
        name,
        default_value=None if option.required else text,
        description=option.description,
        choices=list(option.choices) or None,
    )


def _actions(setup: str, context: Any) -> list[Any]:
    given = {name: context.launch_configurations[name] for name in SETUPS[setup].arguments}
    nodes = [_node(spec) for spec in SETUPS[setup].nodes(**given)]
    return [*_gazebo(given), *nodes] if setup == "gazebo" else nodes


def _node(spec: NodeSpec) -> Node:
    # Without a stated type, launch would read a file named 1 or on as a number or a truth value.
    values = {name: ParameterValue(v, value_type=type(v)) for name, v in spec.parameters.items()}
    return Node(
        package=spec.package,
        executable=spec.executable,
        namespace=spec.namespace or None,
        parameters=[values],
        arguments=list(spec.arguments),
        output="screen",
        respawn=spec.respawn,
        on_exit=Shutdown() if spec.ends_run else None,
    )


def _gazebo(given: dict[str, str]) -> list[Any]:
    from ament_index_python.packages import PackageNotFoundError, get_package_share_path

    from cltl_ros.nodes.missions import load
    from cltl_ros.simulation.gazebo.export import BRIDGE, WORLD, export_gazebo

    values = SETUPS["gazebo"].values(**given)
    try:
        upstream = get_package_share_path("ros_gz_sim") / "launch" / "gz_sim.launch.py"
    except PackageNotFoundError:
        raise InputError("Gazebo is missing: install ros-$ROS_DISTRO-ros-gz") from None
    folder = tempfile.TemporaryDirectory(prefix="cltl-gazebo-")
    mission = load(str(values["mission"]), int(values["tau"]), int(values["horizon"]))
    export_gazebo(mission, folder.name, stamped=True)
    # Gazebo's launch file hands its arguments to a shell.
    flags = ["-r"] if values["gui"] else ["-r", "-s"]
    arguments = shlex.join([*flags, str(Path(folder.name, WORLD))])
    bridge = {"config_file": str(Path(folder.name, BRIDGE))}
    return [
        IncludeLaunchDescription(
            PythonLaunchDescriptionSource(str(upstream)),
            launch_arguments=[("gz_args", arguments), ("on_exit_shutdown", "true")],
        ),
        _node(NodeSpec("parameter_bridge", bridge, package="ros_gz_bridge")),
        RegisterEventHandler(OnShutdown(on_shutdown=lambda _event, _context: folder.cleanup())),
    ]
