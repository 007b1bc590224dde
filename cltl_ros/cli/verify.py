"""``cltl verify``"""

from __future__ import annotations

import argparse
import json
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from cltl_ros.cli.common import add_mission, check_output, read_mission, say
from cltl_ros.cli.progress import Progress
from cltl_ros.errors import InputError
from cltl_ros.files import write_atomically
from cltl_ros.limits import MAX_TAU

if TYPE_CHECKING:
    from cltl_ros.mission.model import Mission
    from cltl_ros.verification.report import Report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument("plan", metavar="PLAN", help="the plan file")
    parser.add_argument(
        "--max-tau", action="store_true", help="also report the largest tau that is proved"
    )
    parser.add_argument(
        "--report", metavar="JSON", help="write the findings, with whole counterexamples"
    )


def run(arguments: argparse.Namespace) -> int:
    from cltl_ros.plans.file import read_plan
    from cltl_ros.verification.verifier import largest_tau, verify

    mission, plan = read_mission(arguments), read_plan(arguments.plan)
    check_output(arguments.report, arguments.mission, arguments.plan)
    with Progress():
        try:
            report = verify(mission, plan)
        except InputError as error:
            raise InputError(*(replace(p, file=arguments.plan) for p in error.problems)) from None
        say(str(report))
        if arguments.max_tau:
            say(_tolerance(largest_tau(mission, plan)))
    if arguments.report:
        write_atomically(arguments.report, _as_json(mission, report))
    return report.verdict.exit_status


def _tolerance(tau: int | None) -> str:
    if tau is None:
        return "the plan is proved at no tau"
    return f"largest tau proved: {tau}" + (" (the most that is checked)" if tau == MAX_TAU else "")


def _as_json(mission: Mission, report: Report) -> str:
    names = [robot.name for robot in mission.robots]
    content = {"verdict": report.verdict, "robots": names, **asdict(report)}
    return json.dumps(content, default=lambda verdict: verdict.value) + "\n"
