"""A plan on a discrete workspace as one table of places."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cltl_ros.logic.lasso import fold, shortest_period
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace, Ints
from cltl_ros.plans.model import Trajectory


@dataclass(frozen=True, eq=False)
class Routes:
    """``places[robot, step]``; after the last step all robots return to `loop_start`."""

    places: Ints
    loop_start: int

    @staticmethod
    def of(mission: Mission, trajectories: Sequence[Trajectory]) -> Routes | None:
        """Return ``None`` unless the workspace is discrete and all robots share one lasso."""
        shapes = {(len(t.waypoints), t.loop_start) for t in trajectories}
        if not isinstance(mission.workspace, DiscreteWorkspace) or len(shapes) > 1:
            return None
        place_of = {tuple(point): p for p, point in enumerate(mission.floor.points.tolist())}
        places = [[place_of[point] for point in t.waypoints] for t in trajectories]
        return Routes(np.array(places), trajectories[0].loop_start)

    def trajectories(self, mission: Mission) -> tuple[Trajectory, ...]:
        return tuple(
            Trajectory(robot.name, tuple(map(tuple, points)), self.loop_start)
            for robot, points in zip(
                mission.robots, mission.floor.points[self.places].tolist(), strict=True
            )
        )

    @property
    def length(self) -> int:
        return int(self.places.shape[1])

    def later(self, steps: int) -> Ints:
        """Return, for each step, the one that comes so many steps after it."""
        return fold(np.arange(self.length) + steps, self.length, self.loop_start)

    @property
    def moving(self) -> NDArray[np.bool_]:
        """Whether each robot moves after each step."""
        return np.asarray(self.places != self.places[:, self.later(1)])

    def without(self, step: int) -> Routes:
        return Routes(
            np.delete(self.places, step, axis=1), self.loop_start - (step < self.loop_start)
        )

    def trimmed(self) -> Routes:
        """Return the same motion on the shortest lasso."""
        start = self.loop_start
        period = shortest_period(self.places[:, start:])
        while start and (self.places[:, start - 1] == self.places[:, start - 1 + period]).all():
            start -= 1
        return Routes(self.places[:, : start + period].copy(), start)
