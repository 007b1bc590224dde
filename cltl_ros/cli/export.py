"""``cltl export``: a mission as input for other tools."""

from __future__ import annotations

import argparse

from cltl_ros.cli.common import add_mission, check_output, proved_plan, read_mission, say, whole
from cltl_ros.files import write_atomically
from cltl_ros.synthesis.options import ENCODINGS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(required=True, metavar="KIND")

    def add_kind(name: str, summary: str, output: str) -> argparse.ArgumentParser:
        kind = kinds.add_parser(name, help=summary, description=f"Write {summary}.")
        add_mission(kind, horizon=name == "model")
        kind.add_argument("-o", "--output", required=True, metavar=output, help="where to write")
        return kind

    gazebo = add_kind("gazebo", "a Gazebo world and its bridge configuration", "DIR")
    gazebo.add_argument(
        "--unstamped", action="store_true", help="bridge Twist commands, not TwistStamped"
    )
    gazebo.set_defaults(export=_gazebo)

    script = add_kind("robotarium", "a self-contained Robotarium experiment", "SCRIPT.py")
    script.add_argument("--plan", metavar="PLAN", help="drive this plan, once proved")
    script.add_argument(
        "--laps", type=whole(1), default=1, metavar="K", help="laps to drive (default: 1)"
    )
    script.set_defaults(export=_robotarium)

    model = add_kind("model", "the solver's model as MPS or DIMACS", "FILE.mps|FILE.cnf")
    model.add_argument("--encoding", choices=ENCODINGS, default="auto", help="default: auto")
    model.set_defaults(export=_model)


def run(arguments: argparse.Namespace) -> int:
    arguments.export(arguments)
    say(f"wrote {arguments.output}")
    return 0


def _gazebo(arguments: argparse.Namespace) -> None:
    from cltl_ros.simulation.gazebo.export import export_gazebo

    mission = read_mission(arguments)
    export_gazebo(mission, arguments.output, stamped=not arguments.unstamped)
    if not mission.collisions:
        say("warning: the mission lets robots overlap, but in Gazebo they are solid")


def _robotarium(arguments: argparse.Namespace) -> None:
    from cltl_ros.simulation.dispatch import require_planar, warnings
    from cltl_ros.simulation.experiment import experiment_script
    from cltl_ros.simulation.physics.arena import require_arena, start_warnings

    mission = read_mission(arguments)
    check_output(arguments.output, arguments.mission, arguments.plan)
    require_planar(mission)
    require_arena(mission)
    plan = proved_plan(mission, arguments.plan)
    for warning in (*warnings(mission, plan), *start_warnings(mission)):
        say(f"warning: {warning}")
    write_atomically(arguments.output, experiment_script(mission, plan, arguments.laps))


def _model(arguments: argparse.Namespace) -> None:
    from cltl_ros.synthesis.export import export_model

    mission = read_mission(arguments)
    check_output(arguments.output, arguments.mission)
    used = export_model(mission, arguments.output, arguments.encoding)
    say(f"built the {used} encoding at horizon {mission.horizon}")
