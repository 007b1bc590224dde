"""``cltl run``: the real nodes, a simulated fleet and a verdict."""

from __future__ import annotations

import argparse
import os
import time
from contextlib import nullcontext
from typing import TYPE_CHECKING

from cltl_ros.cli.common import add_mission, check_output, positive, say, whole
from cltl_ros.errors import InputError, UndecidedError
from cltl_ros.nodes.environment import (
    EARLY_NODES,
    LEAN,
    MAX_DOMAIN,
    loopback_only,
    participants,
    require_ros,
    unused_domain,
)

if TYPE_CHECKING:
    from cltl_ros.nodes.description import NodeSpec
    from cltl_ros.nodes.processes import Processes

MOST_ROBOTS = 100
"""Each is a process of about 75 MB, and DDS has ports for 119 in a domain."""
READY_TIMEOUT = 600.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_mission(parser, horizon=True)
    add = parser.add_argument
    add("--plan", metavar="PLAN", help="prove and drive this plan instead of solving")
    add("--laps", type=whole(1, 10**6), default=1, metavar="K", help="laps to drive (default: 1)")
    add("--trace", metavar="CSV", help="write the measured poses")
    add("--physics", choices=("kinematic", "mujoco"), default="kinematic", help="the robots' model")
    add(
        "--delays",
        choices=("none", "within", "beyond"),
        default="within",
        help="slowdowns and stalls, against what tau allows (default: within)",
    )
    add("--seed", type=whole(0), default=0, metavar="K", help="seed for planning and delays")
    add("--time-limit", type=positive, metavar="SECONDS", help="for planning")
    add("--supervise", action="store_true", help="halt the fleet for a robot that falls behind")
    add("--speed", type=positive, metavar="FACTOR", help="at most this many times real time")
    add(
        "--domain",
        type=whole(0, MAX_DOMAIN),
        metavar="ID",
        help="use this ROS_DOMAIN_ID, not a free one, and publish the topics for rviz",
    )


def run(arguments: argparse.Namespace) -> int:
    from cltl_ros.nodes.processes import Processes

    nodes = _describe(arguments)
    require_ros()
    chosen = unused_domain() if arguments.domain is None else nullcontext(arguments.domain)
    lean = {LEAN: "1"} if arguments.domain is None else {}  # nobody is going to look in
    with chosen as domain, Processes(loopback_only(domain) | lean) as processes:
        say(f"starting {len(nodes)} nodes on this machine, in ROS domain {domain}")
        if len(nodes) > EARLY_NODES:
            say(
                "so many may take minutes to find each other on a few cores; cltl simulate is quick"
            )
        executors = [node for node in nodes if node.executable == "executor"]
        station = [node for node in nodes if node not in executors]
        for node in station:
            processes.start(node)
        # Executors need not find each other, but all of them must find the station.
        while len(nodes) > EARLY_NODES and participants(domain) < len(station):
            if (status := _outcome(processes)) is not None:
                return status
        for node in executors:
            processes.start(node, "warn")
        while (status := _outcome(processes)) is None:
            pass
        return status


def _describe(arguments: argparse.Namespace) -> list[NodeSpec]:
    from cltl_ros.nodes.description import SETUPS
    from cltl_ros.plans.file import read_plan

    check_output(arguments.trace, arguments.mission, arguments.plan)
    if arguments.plan is not None:
        read_plan(arguments.plan)
    nodes = SETUPS["fleet"].nodes(
        mission=os.path.abspath(arguments.mission),
        tau=-1 if arguments.tau is None else arguments.tau,
        horizon=arguments.horizon or 0,
        plan=os.path.abspath(arguments.plan) if arguments.plan else "",
        trace=os.path.abspath(arguments.trace) if arguments.trace else "",
        laps=arguments.laps,
        physics=arguments.physics,
        delays=arguments.delays,
        seed=arguments.seed,
        time_limit=arguments.time_limit or 0,
        supervise=arguments.supervise,
        real_time_factor=arguments.speed or 0,
        ready_timeout=READY_TIMEOUT,
        visualize=arguments.domain is not None,
    )
    robots = sum(node.executable == "executor" for node in nodes)
    if robots > MOST_ROBOTS:
        raise InputError(
            f"cltl run starts a process for each robot, and takes at most {MOST_ROBOTS}; "
            f"use cltl simulate for these {robots}"
        )
    return nodes


def _outcome(processes: Processes) -> int | None:
    """Wait a moment, and return the exit status if the run is over.

    The monitor has then printed the verdict, or a node has said what is wrong with its input.
    """
    time.sleep(0.1)
    for node, process in processes.running:
        if process.poll() is None:
            continue
        status = processes.stated_status(process)
        if status is not None and (node.ends_run or status == InputError.exit_status):
            return status
        name = f"{node.namespace}/{node.executable}".lstrip("/")
        raise UndecidedError(f"the node {name} ended before the run did ({process.returncode})")
    return None
