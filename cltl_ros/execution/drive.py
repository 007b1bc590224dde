"""What a differential drive can do: the limits, and commands that keep to them."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

from cltl_ros.execution.model import HALT, Assignment, Command, Settings
from cltl_ros.plans.timing import RAMP, travel_time

RESPONSE = 0.1
"""Seconds that a command is assumed to need to reach the wheels."""


@dataclass(frozen=True)
class Limits:
    speed: float
    turn_rate: float
    acceleration: float
    turn_acceleration: float

    @classmethod
    def of(cls, assignment: Assignment, settings: Settings) -> Limits:
        """Return the stricter of what the plan assumes and what the robot allows."""
        speed = min(assignment.max_speed, settings.max_speed)
        turn_rate = min(assignment.max_turn_rate, settings.max_turn_rate)
        return cls(
            speed,
            turn_rate,
            settings.max_acceleration or speed / RAMP,
            settings.max_turn_acceleration or turn_rate / RAMP,
        )

    @property
    def turn_time(self) -> float:
        """The seconds needed to turn about."""
        return travel_time(math.pi, self.turn_rate, self.turn_acceleration)

    def step_time(self, length: float) -> float:
        """Return the seconds needed to turn about and then drive this far."""
        return self.turn_time + travel_time(length, self.speed, self.acceleration)

    def reachable(self, last: Command, speed: float, turn_rate: float, dt: float) -> Command:
        """Return the command nearest to the wanted one that may follow `last` after `dt`.

        Driving and turning share the wheels, so their shares of the limits sum to one at most.
        """
        old_speed, old_turn = last
        turn_rate = clamp(turn_rate, self.turn_rate)
        speed = min(speed, self.speed * (1 - abs(turn_rate) / self.turn_rate))
        speed = old_speed + clamp(speed - old_speed, self.acceleration * dt)
        turn_rate = old_turn + clamp(turn_rate - old_turn, self.turn_acceleration * dt)
        spare_turn = self.turn_rate * (1 - speed / self.speed)
        if abs(turn_rate) > spare_turn:
            turn_rate = clamp(turn_rate, max(spare_turn, abs(old_turn)))
            speed = min(speed, self.speed * (1 - abs(turn_rate) / self.turn_rate))
        return Command(speed, turn_rate)


class Momentum:
    """The commands that a pose is too old to show, so that the controller can allow for them."""

    def __init__(self) -> None:
        self.last = HALT
        self.distance = 0.0
        """Metres that those commands add to the pose, as of the last `reckon`."""
        self.angle = 0.0
        self._sent: deque[tuple[float, Command]] = deque(maxlen=256)

    def send(self, now: float, command: Command) -> None:
        if command != self.last:
            self._sent.appendleft((now, command))
        self.last = command

    def reckon(self, stamp: float, now: float) -> None:
        """Sum the motion that was commanded up to `now` and is not in a pose taken at `stamp`."""
        since, distance, angle = stamp - RESPONSE, 0.0, 0.0
        for sent, (speed, turn_rate) in self._sent:
            span = now - (sent if sent > since else since)
            if span > 0:
                distance += speed * span
                angle += turn_rate * span
                now -= span
            if sent <= since:
                break
        self.distance, self.angle = distance, angle


def clamp(value: float, bound: float) -> float:
    """Return the value, or the nearer of plus and minus `bound` if it lies beyond."""
    return bound if value > bound else -bound if value < -bound else value


def closing_speed(distance: float, gain: float, acceleration: float) -> float:
    """Return how fast to close a signed distance so as to stop at its end."""
    size = abs(distance)
    braking = math.sqrt(1.4 * acceleration * size)  # at 70 % of the limit, to leave some in hand
    return math.copysign(min(gain * size, braking), distance)
