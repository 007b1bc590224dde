"""``cltl check``: validate a mission and read it back, without solving it."""

from __future__ import annotations

import argparse

from cltl_ros.cli.common import add_mission, check_output, read_mission, say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument(
        "--draw", metavar="FILE", help="draw the map, regions and starts to a .png or .html file"
    )


def run(arguments: argparse.Namespace) -> int:
    from cltl_ros.mission.advice import doubts, read_back, summary

    check_output(arguments.draw, arguments.mission)
    mission = read_mission(arguments)
    print(f"{mission.name}: {summary(mission)}")
    for clause in mission.clauses:
        print(f"\n{clause.name}: {' '.join(clause.text.split())}")
        print(f"    {read_back(mission, clause)}")
    print(flush=True)
    warnings = [f"spec.{name}: {cause}" for name, all_ in doubts(mission).items() for cause in all_]
    if not mission.clauses:
        warnings.append("spec: it is empty, so the robots have nothing to do")
    for warning in warnings:
        say(f"warning: {warning}")
    if arguments.draw:
        from cltl_ros.visualization.export import export
        from cltl_ros.visualization.story import Story

        export(Story(mission), arguments.draw)
        say(f"wrote {arguments.draw}")
    count = len(warnings) + len(mission.warnings)
    say("the mission is valid" + (f", with {count} warning{'s' * (count > 1)}" if count else ""))
    return 0
