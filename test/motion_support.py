"""One executor on one unicycle, and motion that follows a script, for tests without ROS."""

import math
import random
from dataclasses import replace

from hypothesis import strategies as st
from support import cell_plan, sketch

from cltl_ros import api
from cltl_ros.execution.executor import Executor
from cltl_ros.execution.model import OVER, Assignment, Pose, State, Timetable
from cltl_ros.mission.model import Robot
from cltl_ros.plans.model import Trajectory
from cltl_ros.plans.timing import last_step, step_duration
from cltl_ros.simulation.physics.kinematic import roll
from cltl_ros.verification.runs.judge import Judge

chances = st.integers(0, 2**32).map(random.Random)

SQUARE = ((0.0, 0.0), (0.5, 0.0), (1.0, 0.0), (1.0, 0.5), (0.5, 0.5), (0.0, 0.5))


def assignment(waypoints=SQUARE, loop_start=0, tau=2, **fields):
    path, robot = Trajectory("r0", tuple(waypoints), loop_start), Robot("r0", waypoints[0])
    duration = step_duration([path], [robot], tau)
    usual = Assignment("plan", path, tau, duration, 0.07, robot.max_speed, robot.max_turn_rate)
    return replace(usual, **fields)


class Rig:
    """An executor and the body that it drives. `log` has each tick's time, pose and command."""

    def __init__(self, job=None, settings=None, pose=None, dt=0.1):
        self.job = job or assignment()
        self.pose = pose or Pose(*self.job.trajectory.waypoints[0], 0.0)
        self.executor = Executor(settings)
        self.executor.assign(self.job)
        self.now, self.dt, self.log = 100.0, dt, []
        self.stalled = False

    @property
    def command(self):
        return self.log[-1][2]

    @property
    def status(self):
        return self.executor.status

    def tick(self, sense=True):
        if sense:
            self.executor.observe(self.pose, self.now)
        command = self.executor.tick(self.now)
        self.log.append((self.now, self.pose, command))
        if not self.stalled:
            self.pose = roll(self.pose, *command, self.dt)
        self.now += self.dt
        return command

    def run(self, steps, sense=True):
        for _ in range(round(steps * self.job.step_duration / self.dt)):
            self.tick(sense)
        return self

    def until(self, *states):
        for _ in range(100_000):
            self.tick()
            if self.executor.state in (*states, *OVER):
                return self
        raise AssertionError(f"it stays {self.status}")

    def start(self):
        self.until(State.READY)
        self.started, self.log = self.now, []
        self.executor.follow(Timetable(self.now))
        return self


def point_at(path, progress):
    whole = math.floor(progress)
    here, there = path.at(whole), path.at(whole + 1)
    return [a + (b - a) * (progress - whole) for a, b in zip(here, there, strict=True)]


def watch(mission, plan, laps=1, progress=lambda _robot, step: step, steps=None, nudge=None):
    """Return a judge that has seen each robot at ``progress(robot, scheduled step)``."""
    plan = replace(plan, step_duration=1.0)
    judge, end = Judge(mission, plan, laps), last_step(plan, laps)
    for sample in range(10 * (end + mission.tau + 1 if steps is None else steps) + 1):
        step = sample / 10
        points = [
            point_at(path, min(end, max(0, progress(n, step))))
            for n, path in enumerate(plan.robots)
        ]
        judge.observe(step, nudge(step, points) if nudge else points)
    return judge


def relay(tau=1, spec=None, **keys):
    """Two robots that take turns in region a, with a proved plan."""
    spec = spec or {"alone": "G ![a, 2]", "turns": "[G F a, N]", "cleared": "G F ![a, 1]"}
    mission = sketch([".a.", "#.#"], [(0, 1), (2, 1)], spec, tau=tau, **keys)
    visit, rest = [(1, 1)] * (tau + 1), 2 * tau + 2
    first = [(0, 1), *visit, *[(0, 1)] * (2 * rest + tau)]
    second = [*[(2, 1)] * (rest + tau + 2), *visit, *[(2, 1)] * (rest - 1)]
    return mission, api.adopt(mission, cell_plan((first, 0), (second, 0)))
