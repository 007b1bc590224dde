"""What the logic's encoding asks of a model of motion, and the lasso that they share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from cltl_ros.logic.formula import AtLeast, Formula
from cltl_ros.plans.model import Trajectory
from cltl_ros.synthesis.model import NO, YES, Literal, Model, Solution


class Loop:
    """The choice of the step that follows step ``horizon - 1`` (equation 5c).

    `starts` narrows the choice, which makes the model smaller and no longer complete.
    """

    def __init__(self, model: Model, horizon: int, starts: Sequence[int] | None = None) -> None:
        self.model, self.horizon = model, horizon
        allowed = range(horizon) if starts is None else sorted(starts)
        self.starts = {t: model.new() if len(allowed) > 1 else YES for t in allowed}
        """For each allowed step, the literal that says the loop starts there."""
        model.clause(self.starts.values())
        model.at_most_one(self.starts.values())
        self.inside: list[Literal] = []
        """For each step, a literal that is true if and only if it is part of the loop."""
        inside = NO
        for t in range(horizon):
            reasons = [inside, self.starts.get(t, NO)]
            inside = YES if t >= allowed[-1] else model.any_of(reasons)
            for reason in reasons:
                if reason != inside:
                    model.clause([-reason, inside])
            self.inside.append(inside)

    def beyond(self, literal_at: Callable[[int], Literal], extra: int = 0) -> Literal:
        """Return a literal that implies `literal_at` the step which ``horizon + extra`` repeats."""
        repeated = {
            chosen: literal_at(t + extra % (self.horizon - t)) for t, chosen in self.starts.items()
        }
        if len(set(repeated.values())) == 1:
            return next(iter(repeated.values()))
        result = self.model.new()
        for chosen, literal in repeated.items():
            self.model.clause([-result, -chosen, literal])
        return result

    def start(self, solution: Solution) -> int:
        return next(t for t, chosen in self.starts.items() if solution.true(chosen))


class Motion(Protocol):
    """Constraints on how individual robots move, collide and close the loop."""

    def satisfies(self, robot: int, condition: Formula, t: int) -> Literal:
        """Return a literal that implies that the robot meets `condition` at ``t < horizon``.

        `condition` is a normal inner formula without temporal operators. The caller caches.
        """

    def trajectories(self, solution: Solution) -> tuple[Trajectory, ...]:
        """Read each robot's lasso from a solution."""


class Counts(Protocol):
    """The leaves of outer formulas."""

    def holds(self, count: AtLeast, t: int) -> Literal:
        """Return a literal that implies the count at all times whose anchor is ``t < horizon``."""


class Encoded(NamedTuple):
    """What an encoding of motion adds to a model: the leaves, and how to read a plan back."""

    counts: Counts
    trajectories: Callable[[Solution], tuple[Trajectory, ...]]
