"""``cltl simulate``: the executors' logic on a simulated fleet, in one process."""

from __future__ import annotations

import argparse
import time
from collections.abc import Sequence
from contextlib import ExitStack

from cltl_ros.cli.common import add_mission, check_output, proved_plan, read_mission, say, whole
from cltl_ros.execution.model import Pose
from cltl_ros.simulation.disturbances import DELAYS
from cltl_ros.simulation.physics.bodies import PHYSICS

PROGRESS_EVERY = 3.0
"""Seconds of the user's time."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument("--plan", metavar="PLAN", help="drive this plan, once proved")
    parser.add_argument(
        "--physics", choices=PHYSICS, default="kinematic", help="the simulator (default: kinematic)"
    )
    parser.add_argument(
        "--laps", type=whole(1), default=1, metavar="K", help="laps to drive (default: 1)"
    )
    parser.add_argument("--trace", metavar="CSV", help="record every robot's poses here")
    parser.add_argument(
        "--delays",
        choices=DELAYS,
        default="within",
        help="stalls, noise, latency and clock error, against tau's budget (default: within)",
    )
    parser.add_argument(
        "--seed", type=whole(0), default=0, metavar="K", help="seed for planning and delays"
    )
    parser.add_argument(
        "--supervise", action="store_true", help="halt the fleet for a robot that falls behind"
    )


def run(arguments: argparse.Namespace) -> int:
    from cltl_ros.simulation.dispatch import warnings
    from cltl_ros.simulation.fleet import SimulatedFleet
    from cltl_ros.simulation.run import Simulation
    from cltl_ros.verification.runs.trace import TraceWriter

    mission = read_mission(arguments)
    # Whatever can be refused is refused before the wait for a plan.
    check_output(arguments.trace, arguments.mission, arguments.plan)
    fleet = SimulatedFleet(mission, arguments.physics)
    with ExitStack() as stack:
        names = [robot.name for robot in mission.robots]
        trace = arguments.trace and stack.enter_context(TraceWriter(arguments.trace, names))
        plan = proved_plan(mission, arguments.plan, arguments.seed)
        for warning in warnings(mission, plan):
            say(f"warning: {warning}")
        simulation = Simulation(
            mission,
            plan,
            arguments.laps,
            fleet,
            arguments.delays,
            arguments.seed,
            arguments.supervise,
        )
        say(f"driving {simulation.steps} steps of {simulation.step_duration:g} s")
        due = time.monotonic() + PROGRESS_EVERY

        def record(now: float, poses: Sequence[Pose]) -> None:
            nonlocal due
            if trace:
                trace.add(now, poses)
            if time.monotonic() > due:
                due += PROGRESS_EVERY
                say(f"step {simulation.judge.counters.max()} of {simulation.steps}")

        report = simulation.run(record)
    if simulation.halts:
        say(f"halts by the supervisor: {simulation.halts}")
    print(report)
    return report.exit_status
