"""``cltl plan``"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from cltl_ros.cli.common import add_mission, check_output, positive, read_mission, say, whole
from cltl_ros.cli.progress import Progress
from cltl_ros.synthesis.options import ENCODINGS, POLISHES, SOLVERS

if TYPE_CHECKING:
    from cltl_ros.mission.model import Mission
    from cltl_ros.plans.model import Plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_mission(parser, horizon=True)
    add("-o", "--output", required=True, metavar="PLAN", help="the plan file to write")
    add("--solver", choices=SOLVERS, default="auto", help="default: auto")
    add("--encoding", choices=ENCODINGS, default="auto", help="default: auto")
    add("--seed", type=whole(0), default=0, metavar="K", help="try another plan (default: 0)")
    add("--time-limit", type=positive, metavar="SECONDS", help="give up as undecided after this")
    add("--threads", type=whole(1, 1024), metavar="N", help="cores to use (default: all)")
    add(
        "--polish",
        choices=POLISHES,
        default="default",
        help="effort on removing needless moves and turns; 'short' shortens the loop first",
    )


def run(arguments: argparse.Namespace) -> int:
    from cltl_ros import api

    mission = read_mission(arguments)
    check_output(arguments.output, arguments.mission)
    with Progress() as progress:
        plan = api.plan(
            mission,
            solver=arguments.solver,
            encoding=arguments.encoding,
            seed=arguments.seed,
            time_limit=arguments.time_limit,
            polish=arguments.polish,
            threads=arguments.threads,
            progress=progress.say,
        )
    api.save_plan(plan, arguments.output)
    say(f"wrote {arguments.output}: proved at tau {plan.tau}")
    say(_summary(mission, plan))
    return 0


def _summary(mission: Mission, plan: Plan) -> str:
    from cltl_ros.mission.workspace import DiscreteWorkspace
    from cltl_ros.plans.timing import lap_steps
    from cltl_ros.synthesis.milestones.bounds import lower_bounds

    loop, moves = f"a loop of {lap_steps(plan)}", f"{plan.moves} moves"
    if isinstance(mission.workspace, DiscreteWorkspace):
        bounds = lower_bounds(mission)
        loop += f" (lower bound {bounds.loop})"
        moves += f" (lower bound {bounds.moves})"
    return f"  {plan.loop_start} steps, then {loop}; {moves}; {plan.step_duration:g} s a step"
