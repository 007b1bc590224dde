"""``cltl view``: show a plan, a counterexample or a recorded run."""

from __future__ import annotations

import argparse

from cltl_ros.cli.common import add_mission, check_output, proved_plan, read_mission, say, whole
from cltl_ros.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument("--plan", metavar="PLAN", help="the plan file (default: plan now)")
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="a .html, .png or .gif file"
    )
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--trace", metavar="CSV", help="show this recorded run of the plan")
    what.add_argument(
        "--counterexample",
        nargs="?",
        const="",
        metavar="CLAUSE",
        help="show the delays that refute the plan, or that break this clause",
    )
    parser.add_argument(
        "--step", type=whole(0), metavar="K", help="the step that a PNG shows or a page opens at"
    )


def run(arguments: argparse.Namespace) -> int:
    from cltl_ros.plans.file import read_plan
    from cltl_ros.visualization.export import check_suffix, export
    from cltl_ros.visualization.story import Story

    check_suffix(arguments.output)
    check_output(arguments.output, arguments.mission, arguments.plan, arguments.trace)
    if arguments.counterexample is not None and arguments.plan is None:
        raise InputError("--counterexample needs the plan to refute: give --plan")
    mission = read_mission(arguments)
    if arguments.trace:
        from cltl_ros.verification.runs.trace import read_trace

        trace = read_trace(arguments.trace, [robot.name for robot in mission.robots])
        story = Story.of_run(mission, proved_plan(mission, arguments.plan), trace)
    else:
        plan = read_plan(arguments.plan) if arguments.plan else proved_plan(mission, None)
        story = Story.of_plan(mission, plan)
        if arguments.counterexample is not None:
            story = story.refuted(arguments.counterexample)
    export(story, arguments.output, arguments.step)
    say(f"wrote {arguments.output}: {story.headline}")
    return 0
