"""What the world does to simulated robots: stalls, slowdowns, noise, latency and clock error."""

from __future__ import annotations

import math
import random
from dataclasses import dataclass

from cltl_ros.errors import InputError
from cltl_ros.execution.drive import Limits
from cltl_ros.execution.model import HALT, Assignment, Command, Settings
from cltl_ros.plans.timing import MARGIN, RAMP

DELAYS = ("none", "within", "beyond")
LATENCY = 0.2
"""Seconds; less for a robot that drives six times its corridor in that time."""
YAW_NOISE = 0.02
"""Radians; less for a robot that it would take a third of the corridor astray in a second."""
NOISE_SHARE = 1 / 6
"""Of the corridor."""
CATCH_UP = 0.9 * (1 - 1 / MARGIN)
"""Steps that a late robot is sure to regain in one step, on the hardest path."""


@dataclass(frozen=True)
class Disturbances:
    """Bounds, under which each robot draws its own values from the seed and its name."""

    seed: int = 0
    step_duration: float = 1.0
    stall: float = 0.0
    """Steps that one stall or slowdown may cost. The next comes once they are made up."""
    breakdown: float = 0.0
    """Steps, at least, that one robot loses early in the run, past any budget."""
    position_noise: float = 0.0
    yaw_noise: float = 0.0
    latency: float = 0.0
    """Seconds by which a pose may be old. A command may also take one period to arrive."""
    clock_offset: float = 0.0

    @classmethod
    def of(
        cls, assignment: Assignment, delays: str = "within", seed: int = 0, sensors: bool = False
    ) -> Disturbances:
        """Return all that the plan's budget has room for, or with ``beyond`` more than that.

        `sensors` adds noise, latency and clock offsets. At tau 0 the budget is empty.
        """
        if delays not in DELAYS:
            raise InputError(f"unknown delays {delays!r}; choose from {', '.join(DELAYS)}")
        duration = assignment.step_duration
        turning = Limits.of(assignment, Settings()).turn_time
        spare = assignment.lag_budget - (turning + RAMP + 2 * LATENCY) / duration
        crossing = assignment.corridor / assignment.max_speed
        sensing = 1.0 if sensors and assignment.tau else 0.0
        return cls(
            seed,
            duration,
            stall=max(0.0, spare) if delays != "none" and assignment.tau else 0.0,
            breakdown=max(assignment.tau, 1) + 1 if delays == "beyond" else 0.0,
            position_noise=sensing * NOISE_SHARE * assignment.corridor,
            yaw_noise=sensing * min(YAW_NOISE, crossing / 3),
            latency=sensing * min(LATENCY, 6 * crossing),
            clock_offset=sensing * assignment.clock_error,
        )

    def dice(self, name: str, purpose: str) -> random.Random:
        """Return random numbers that do not depend on which other robots are simulated."""
        return random.Random(f"{self.seed} {name} {purpose}")

    def clock_offset_of(self, name: str) -> float:
        return self.dice(name, "clock").uniform(-self.clock_offset, self.clock_offset)


class Traction:
    """The share of its commands that one robot carries out, over time."""

    def __init__(self, disturbances: Disturbances, name: str, now: float) -> None:
        self.share = 1.0
        self._bounds = disturbances
        self._dice = disturbances.dice(name, "stalls")
        self._recovery = 0.0
        self._broken = False
        first = now + self._dice.uniform(0, 5) * disturbances.step_duration
        self.next_change = first if disturbances.stall else math.inf
        """Until this time `share` stays as it is."""

    def change(self, now: float, speed: float) -> None:
        """End a delay or begin one. It begins only under way, since only there does it cost."""
        dice, bounds = self._dice, self._bounds
        if self.share < 1:
            self.share, self._broken = 1.0, False
            pause = (self._recovery + dice.uniform(0, 3)) * bounds.step_duration
            self.next_change = now + pause if bounds.stall else math.inf
        elif speed:
            share = dice.choice((0.0, dice.uniform(0.2, 0.6)))
            self._lose(now, bounds.stall * dice.uniform(0.3, 1.0), share)

    def hamper(self, command: Command, dt: float) -> Command:
        """Return what comes of a command during a delay. Time spent waiting does not count."""
        speed, turn_rate = command
        if command == HALT or (self._broken and not speed):
            self.next_change += dt
        return Command(speed * self.share, turn_rate if self._broken else turn_rate * self.share)

    def break_down(self, now: float) -> None:
        """Let the robot only turn, until it has tried to drive for longer than any budget."""
        self._broken = True
        self._lose(now, self._bounds.breakdown + self._dice.uniform(0, 3), 0.0)

    def _lose(self, now: float, steps: float, share: float) -> None:
        self.share = share
        self.next_change = now + steps * self._bounds.step_duration / (1 - share)
        self._recovery = steps / CATCH_UP + 1
