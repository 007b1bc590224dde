"""The wheeled robot that MuJoCo and Gazebo share: a TurtleBot3 Burger's proportions, scaled."""

from __future__ import annotations

from dataclasses import dataclass

BURGER_RADIUS, BURGER_MASS = 0.105, 1.0
SMALLEST_RADIUS = 0.01
FRICTION = 1.0


@dataclass(frozen=True)
class Chassis:
    """A cylinder on two ball wheels and two frictionless casters, all inside its own disc.

    Positions are from the floor under its centre, x forwards.
    """

    radius: float

    @classmethod
    def of(cls, radius: float) -> Chassis:
        return cls(max(radius, SMALLEST_RADIUS))

    @property
    def mass(self) -> float:
        return BURGER_MASS * (self.radius / BURGER_RADIUS) ** 3

    @property
    def height(self) -> float:
        return 0.5 * self.radius

    @property
    def centre_height(self) -> float:
        return 0.35 * self.radius

    @property
    def inertia(self) -> tuple[float, float, float]:
        tipping = self.mass * (3 * self.radius**2 + self.height**2) / 12
        return tipping, tipping, self.mass * self.radius**2 / 2

    @property
    def wheel_radius(self) -> float:
        return 0.3 * self.radius

    @property
    def wheel_separation(self) -> float:
        return 1.38 * self.radius

    @property
    def wheel_mass(self) -> float:
        return 0.05 * self.mass

    @property
    def wheel_inertia(self) -> float:
        return 0.4 * self.wheel_mass * self.wheel_radius**2

    @property
    def wheels(self) -> dict[str, tuple[float, float, float]]:
        side = self.wheel_separation / 2
        return {"left": (0, side, self.wheel_radius), "right": (0, -side, self.wheel_radius)}

    @property
    def caster_radius(self) -> float:
        return 0.1 * self.radius

    @property
    def casters(self) -> dict[str, tuple[float, float, float]]:
        """They hang a little above the floor, so that the wheels bear the weight."""
        reach, height = 0.8 * self.radius, 1.05 * self.caster_radius
        return {"front": (reach, 0, height), "back": (-reach, 0, height)}

    def wheel_rates(self, speed: float, turn_rate: float) -> tuple[float, float]:
        """Return the left and right wheels' radians per second."""
        turning = turn_rate * self.wheel_separation / 2
        return (speed - turning) / self.wheel_radius, (speed + turning) / self.wheel_radius
