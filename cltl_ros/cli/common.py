"""Arguments and steps that several commands share."""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from cltl_ros.errors import InputError, Problem
from cltl_ros.limits import MAX_HORIZON, MAX_TAU

if TYPE_CHECKING:
    from cltl_ros.mission.model import Mission
    from cltl_ros.plans.model import Plan


def say(message: str) -> None:
    """Print a message for the user, on standard error."""
    print(message, file=sys.stderr, flush=True)


def whole(low: int, high: int = 2**31 - 1) -> Callable[[str], int]:
    """Return an argument type for a whole number in a range."""

    def convert(text: str) -> int:
        try:
            if low <= int(text) <= high:
                return int(text)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high}")

    return convert


def positive(text: str) -> float:
    """Argument type for a finite number above zero."""
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above zero")


def add_mission(parser: argparse.ArgumentParser, horizon: bool = False) -> None:
    """Add the mission file and the options that override its keys."""
    parser.add_argument("mission", metavar="MISSION", help="the mission file")
    parser.add_argument(
        "--tau", type=whole(0, MAX_TAU), metavar="T", help="steps by which robots may drift apart"
    )
    if horizon:
        parser.add_argument(
            "--horizon",
            type=whole(1, MAX_HORIZON),
            metavar="H",
            help="step by which the fleet must repeat",
        )


def read_mission(arguments: argparse.Namespace) -> Mission:
    """Load the mission that `add_mission` asked for, and print its warnings."""
    from cltl_ros.mission.loader import load_mission

    horizon = getattr(arguments, "horizon", None)
    mission = load_mission(arguments.mission, tau=arguments.tau, horizon=horizon)
    for warning in mission.warnings:
        say(f"warning: {warning}")
    return mission


def check_output(output: str | None, *inputs: str | None) -> None:
    """Catch before the long work an output that cannot be written or would replace an input."""
    if output is None:
        return
    path = Path(output)
    try:
        if path.is_dir():
            cause = "it is a folder; name a file"
        elif not path.parent.is_dir():
            cause = f"cannot write it: there is no folder {path.parent}"
        elif path.exists() and any(i and Path(i).exists() and path.samefile(i) for i in inputs):
            cause = "it is an input of this command; give the output another name"
        else:
            return
    except OSError as error:
        cause = f"cannot write it: {error.strerror}"
    raise InputError(Problem(cause, output))


def proved_plan(mission: Mission, path: str | None, seed: int = 0) -> Plan:
    """Return a plan that is ready to drive: the stored one once proved, or else a new one."""
    from cltl_ros import api

    if path is None:
        return api.plan(mission, seed=seed, progress=say)
    return api.adopt(mission, api.load_plan(path))
