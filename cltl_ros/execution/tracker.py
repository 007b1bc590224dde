"""The tracking controller: turn on the spot, drive straight, never pass the schedule."""

from __future__ import annotations

import math
from typing import NamedTuple

from cltl_ros.execution.drive import Limits, Momentum, closing_speed
from cltl_ros.execution.model import HALT, Command, Pose, wrap
from cltl_ros.plans.model import Trajectory

GAIN = 5.0
"""Per second: how quickly errors are closed, unless ticks come too slowly for it."""
LOOKAHEAD = 0.8
"""Seconds at top speed to the point on the path at which the robot aims."""


class Leg(NamedTuple):
    """One step of a trajectory. A wait has no length and faces the next move."""

    x: float
    y: float
    length: float
    heading: float | None
    """``None`` if the robot never moves again."""
    cos: float
    sin: float
    runs_on: bool
    """The next step is the same move again, so there is no need to brake."""


def legs_of(trajectory: Trajectory) -> list[Leg]:
    """Return the step that starts at each waypoint."""
    count = len(trajectory.waypoints)
    legs, heading = [], None
    for k in reversed(range(count + trajectory.period)):  # the extra lap heads the last waits
        (x, y), (x1, y1), after = (trajectory.at(k + ahead) for ahead in range(3))
        length = math.hypot(x1 - x, y1 - y)
        if length:
            heading = math.atan2(y1 - y, x1 - x)
        if k < count:
            runs_on = math.dist(after, (2 * x1 - x, 2 * y1 - y)) < 1e-4 * length
            angle = heading or 0.0
            legs.append(Leg(x, y, length, heading, math.cos(angle), math.sin(angle), runs_on))
    return legs[::-1]


class Tracker:
    """Follows one trajectory. The frontier is the progress that the schedule allows just now."""

    def __init__(
        self, trajectory: Trajectory, limits: Limits, corridor: float, step: int = 0
    ) -> None:
        self.step = step
        """The last waypoint that the robot reached."""
        self.progress = float(step)
        self.deviation = 0.0
        """Metres from the part of the step on which the robot may be."""
        self.aligned = False
        """It faces its present or next move."""
        self._trajectory = trajectory
        self._legs = legs_of(trajectory)
        self._leg = self._legs[trajectory.index(step)]
        self._limits = limits
        self._corridor = corridor
        self._arrived = corridor / 8
        # With room to spare it corrects gently, or noisy poses would make it weave.
        self._lookahead = max(LOOKAHEAD * limits.speed, 3 * corridor)
        # Setting off at an angle costs about speed * angle / gain of the corridor.
        self._askew = min(0.2, max(0.02, corridor * GAIN / (4 * limits.speed)))

    def locate(self, pose: Pose, frontier: float) -> None:
        """Update the step, progress and deviation from a measured pose."""
        while True:
            x, y, length, _, cos, sin, _ = self._leg
            dx, dy = pose.x - x, pose.y - y
            along = dx * cos + dy * sin
            allowed = frontier - self.step
            if allowed < 1 or (length and along < length - self._arrived):
                break
            self.step += 1
            self._leg = self._legs[self._trajectory.index(self.step)]
        allowed = min(allowed, 1.0)
        on_path = max(0.0, min(along, allowed * length))
        self.deviation = math.hypot(along - on_path, dy * cos - dx * sin)
        # On a step shorter than the corridor is wide, a pose says nothing of progress.
        self.progress = self.step + (on_path / length if length > self._corridor else allowed)

    def steer(
        self,
        pose: Pose,
        momentum: Momentum,
        dt: float,
        frontier: float,
        pace: float,
        hold: float,
    ) -> Command:
        """Return the command for the next `dt`, after `locate`.

        The frontier advances by `pace` steps a second and will stop at `hold`.
        """
        x, y, length, heading, cos, sin, runs_on = self._leg
        limits, last = self._limits, momentum.last
        yaw = pose.yaw + momentum.angle
        gain = GAIN if 2 * GAIN * dt < 1 else 1 / (2 * dt)
        speed = 0.0
        if length:
            dx, dy = pose.x - x, pose.y - y
            along = dx * cos + dy * sin + momentum.distance
            end = min(hold - self.step, 2 if runs_on else 1) * length
            behind = (frontier - self.step) * length - along
            speed = min(
                pace * length + closing_speed(behind, gain, limits.acceleration),
                closing_speed(end - along, gain, limits.acceleration),
                limits.speed,
            )
            if not pace and behind < self._arrived / 4:  # held: stand, do not creep
                speed = 0.0
        if heading is None:
            heading = yaw
        elif length:
            heading -= math.atan2(dy * cos - dx * sin, self._lookahead)
        error = wrap(heading - yaw)
        self.aligned = abs(error) < self._askew
        speed = max(0.0, speed) * min(1.0, max(0.0, 2 - 2 * abs(error) / self._askew))
        if not speed and abs(error) < self._askew / 2:  # do not fidget after noise
            return HALT if last == HALT else limits.reachable(last, 0.0, 0.0, dt)
        turn_rate = closing_speed(error, gain, limits.turn_acceleration)
        return limits.reachable(last, speed, turn_rate, dt)
