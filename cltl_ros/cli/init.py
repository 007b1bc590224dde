"""``cltl init``: write a commented starter mission."""

from __future__ import annotations

import argparse
import shlex
from pathlib import Path

from cltl_ros.cli.common import say
from cltl_ros.errors import InputError, Problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "mission",
        nargs="?",
        default="mission.yaml",
        metavar="MISSION",
        help="the file to write (mission.yaml); it must not exist yet",
    )
    parser.add_argument("--map", metavar="MAP", help="a Nav2 map .yaml or a MovingAI .map")


def run(arguments: argparse.Namespace) -> int:
    from cltl_ros.files import write_atomically
    from cltl_ros.mission.loader import parse_mission
    from cltl_ros.mission.starter import starter_mission
    from cltl_ros.resources import config_folder

    target = Path(arguments.mission)
    if target.is_file():
        raise InputError(Problem("it exists already; choose another name", str(target)))
    map_path = Path(arguments.map) if arguments.map else None
    text = starter_mission(target, map_path, config_folder() / "mission.schema.json")
    for warning in parse_mission(text, target).warnings:
        say(f"warning: {warning}")
    write_atomically(target, text)
    say(f"wrote {target}; next: cltl check {shlex.quote(str(target))} --draw map.png")
    return 0
