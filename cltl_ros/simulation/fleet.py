"""A simulated fleet: bodies in some physics, with disturbances between them and the executors."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence

from cltl_ros.execution.model import HALT, Command, Pose, wrap
from cltl_ros.mission.model import Mission
from cltl_ros.simulation.dispatch import require_planar
from cltl_ros.simulation.disturbances import Disturbances, Traction
from cltl_ros.simulation.physics.bodies import make_bodies
from cltl_ros.simulation.physics.kinematic import start_pose

UNDER_WAY = 0.05
"""The share of its top speed at which a robot is driving a step and not settling on a waypoint."""


class SimulatedFleet:
    """Robots in the mission's order. Raises `InputError` if the physics cannot run the mission."""

    def __init__(self, mission: Mission, physics: str = "kinematic") -> None:
        require_planar(mission)
        self.time = 0.0
        self.poses = [start_pose(robot) for robot in mission.robots]
        """Where the robots truly are."""
        self.velocities = [HALT] * len(self.poses)
        """What they last carried out."""
        self._robots = mission.robots
        self._bodies = make_bodies(mission, physics)
        self._past = deque([(self.time, self.poses)])
        self._sent: Sequence[Command] = self.velocities
        self.disturb(Disturbances())

    @property
    def period(self) -> float:
        """The seconds between commands that suit the physics."""
        return self._bodies.period

    def disturb(self, disturbances: Disturbances) -> None:
        """Subject the robots to these disturbances from now on."""
        names = [robot.name for robot in self._robots]
        self._bounds = disturbances
        self._traction = [Traction(disturbances, name, self.time) for name in names]
        self._noise = [disturbances.dice(name, "noise").random for name in names]
        links = [disturbances.dice(name, "latency") for name in names]
        self._latency = [dice.uniform(0, disturbances.latency) for dice in links]
        self._slow_links = [n for n, dice in enumerate(links) if dice.random() < 0.5]
        self._slow_links *= bool(disturbances.latency)
        self._dice = disturbances.dice(names[0], "breakdown")
        due = self.time + self._dice.uniform(0, 3) * disturbances.step_duration
        self._breakdown = due if disturbances.breakdown else math.inf

    def advance(self, commands: Sequence[Command], dt: float) -> None:
        """Carry out one command for each robot for `dt` seconds. One that is not finite halts."""
        arrived = [c if math.isfinite(c[0] + c[1]) else HALT for c in commands]
        done = arrived.copy()
        for n in self._slow_links:
            done[n] = self._sent[n]
        if self.time >= self._breakdown:
            self._break_down(done)
        for n, traction in enumerate(self._traction):
            if self.time >= traction.next_change:
                traction.change(self.time, done[n].speed)
            if traction.share < 1:
                done[n] = traction.hamper(done[n], dt)
        self._sent, self.velocities = arrived, done
        self.poses = self._bodies.step(done, dt)
        self.time += dt
        self._past.append((self.time, self.poses))
        while self.time - self._past[0][0] > self._bounds.latency + dt / 2:
            self._past.popleft()

    def measure(self) -> list[tuple[Pose, float]]:
        """Return each robot's pose as its sensors give it, and when that was taken."""
        reach, swing = 2 * self._bounds.position_noise, 2 * self._bounds.yaw_noise
        span = self.time - self._past[0][0]
        if not (reach or swing or span):
            return [(pose, self.time) for pose in self.poses]
        past = list(reversed(self._past))
        rate = (len(past) - 1) / max(span, self._bounds.latency, 1e-9)
        measured = []
        for n, noise in enumerate(self._noise):
            stamp, poses = past[int(self._latency[n] * rate + 0.5)]
            x, y, yaw = poses[n]
            x, y = x + reach * (noise() - 0.5), y + reach * (noise() - 0.5)
            measured.append((Pose(x, y, wrap(yaw + swing * (noise() - 0.5))), stamp))
        return measured

    def problems(self) -> list[str]:
        """Return the contacts or errors that the physics has seen."""
        return self._bodies.problems()

    def _break_down(self, commands: Sequence[Command]) -> None:
        robots = enumerate(zip(self._robots, commands, strict=True))
        moving = [n for n, (robot, (speed, _)) in robots if speed > UNDER_WAY * robot.max_speed]
        if moving:
            self._traction[self._dice.choice(moving)].break_down(self.time)
            self._breakdown = math.inf
