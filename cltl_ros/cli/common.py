"""Arguments and steps that several commands share."""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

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


def proved_plan(mission: Mission, path: str | None, seed: int = 0) -> Plan:
    """Return a plan that is ready to drive: the stored one once proved, or else a new one."""
    from cltl_ros import api

    if path is None:
        return api.plan(mission, seed=seed, progress=say)
    return api.adopt(mission, api.load_plan(path))
