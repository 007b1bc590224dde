"""A script for the Robotarium that needs nothing but its simulator and numpy.

The script carries the source of the executor itself, so the arena runs the code that was tested.
"""

from __future__ import annotations

import inspect
import pprint
import re
from dataclasses import asdict

from cltl_ros.execution import approach, checks, drive, executor, model, tracker
from cltl_ros.mission.model import Mission
from cltl_ros.plans import model as plans
from cltl_ros.plans import timing
from cltl_ros.simulation.dispatch import assignments
from cltl_ros.simulation.physics.arena import TIME_STEP, require_arena

MODULES = (plans, timing, model, drive, tracker, checks, approach, executor)
"""Each comes after those that it imports."""

_OWN_IMPORT = re.compile(r"^from (?:cltl_ros[\w.]*|__future__) import (?:\([^)]*\)|.*)\n", re.M)

_HEAD = '''"""A Robotarium experiment, written by `cltl export robotarium`.

Run it with Python where the Robotarium's simulator is installed; --headless skips the figure.
The plan is in ASSIGNMENTS, near the end.
"""

from __future__ import annotations

import sys

import numpy as np
from rps.robotarium import Robotarium
'''

_TAIL = """
def main():
    show = "--headless" not in sys.argv
    starts = [[*job["trajectory"]["waypoints"][0], job["start_yaw"]] for job in ASSIGNMENTS]
    arena = Robotarium(
        number_of_robots=len(starts),
        show_figure=show,
        sim_in_real_time=show,
        initial_conditions=np.array(starts, dtype=float).T,
    )
    executors = [Executor() for _ in starts]
    for executor, job in zip(executors, ASSIGNMENTS):
        executor.assign(Assignment(**{**job, "trajectory": Trajectory(**job["trajectory"])}))
    now, started = 0.0, False
    while not all(executor.state in OVER for executor in executors):
        for executor, pose in zip(executors, arena.get_poses().T.tolist()):
            executor.observe(Pose(*pose), now)
        commands = np.array([executor.tick(now) for executor in executors], dtype=float)
        arena.set_velocities(np.arange(len(starts)), commands.T)
        arena.step()
        now += TIME_STEP
        if not started and all(executor.state is State.READY for executor in executors):
            started = True
            for executor in executors:
                executor.follow(Timetable(now))
        elif not started and now > 60:
            break
    arena.get_poses()
    arena.set_velocities(np.arange(len(starts)), np.zeros((2, len(starts))))
    arena.step()
    unfinished = [executor for executor in executors if executor.state is not State.FINISHED]
    for executor in unfinished:
        name = executor.assignment.trajectory.name
        print(f"{name} did not finish: {executor.status.detail}", file=sys.stderr)
    # Version 2 of the simulator renamed its closing report.
    report = arena.debug if hasattr(arena, "debug") else arena.call_at_scripts_end
    report()
    return 1 if unfinished else 0


if __name__ == "__main__":
    sys.exit(main())
"""


def experiment_script(mission: Mission, plan: plans.Plan, laps: int) -> str:
    """Return the script for a proved plan. Raises `InputError` if the arena cannot hold it."""
    jobs = [asdict(assignment) for assignment in assignments(mission, plan, laps)]
    require_arena(mission)
    data = f"ASSIGNMENTS = {pprint.pformat(jobs, width=100, compact=True, sort_dicts=False)}\n"
    sources = (_OWN_IMPORT.sub("", inspect.getsource(module)) for module in MODULES)
    return "\n\n".join([_HEAD, *sources, f"TIME_STEP = {TIME_STEP}", data, _TAIL])
