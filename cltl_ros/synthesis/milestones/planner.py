"""The milestone planner, from a mission to trajectories. docs/large-fleets.md has the method."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from cltl_ros.errors import UndecidedError
from cltl_ros.limits import MAX_HORIZON
from cltl_ros.logic.formula import FALSE, Next
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace
from cltl_ros.plans.model import Trajectory
from cltl_ros.synthesis.control import Control, OutOfTimeError
from cltl_ros.synthesis.milestones import pacing
from cltl_ros.synthesis.milestones.casting import Quotas
from cltl_ros.synthesis.milestones.effort import Effort
from cltl_ros.synthesis.milestones.floor import Floor
from cltl_ros.synthesis.milestones.negotiation import Negotiation, Result
from cltl_ros.synthesis.milestones.outline import Outline, outline
from cltl_ros.synthesis.milestones.passing import Passing
from cltl_ros.synthesis.milestones.script import Script, Scriptwriter
from cltl_ros.synthesis.milestones.tasks import Dispatcher, Jobs
from cltl_ros.synthesis.milestones.traffic import P

_DRAFTS = 12
"""Scripts drafted and compared at a time."""
_BARREN_BATCHES = 5
"""Batches in a row without a usable script, after which the planner gives up."""
_HOPELESS = 1.4
"""An outline that needs this many times the horizon on an empty floor is not tried."""


def plan_by_milestones(mission: Mission, control: Control) -> tuple[Trajectory, ...]:
    """Return a lasso for each robot, all of one shape. The same seed gives the same ones.

    Raises `UndecidedError` with the reason if the mission is outside the method's fragment or
    a bounded effort finds nothing. That never means that there is no plan.
    """
    _require_fragment(mission)
    result = _Planner(mission, control).plan()
    return tuple(
        Trajectory(robot.name, tuple(map(tuple, points)), result.loop_start)
        for robot, points in zip(
            mission.robots, mission.floor.points[result.places].tolist(), strict=True
        )
    )


def _require_fragment(mission: Mission) -> None:
    if not isinstance(mission.workspace, DiscreteWorkspace):
        raise UndecidedError("the milestone planner needs a grid, a map or a graph")
    for name, formula in mission.spec.items():
        if formula == FALSE:
            raise UndecidedError(f"no order of milestones meets clause {name}")
        if any(isinstance(part, Next) for part in formula.walk()):
            raise UndecidedError(f"clause {name} uses next, which milestones cannot express")


class _Planner:
    def __init__(self, mission: Mission, control: Control) -> None:
        self.effort = Effort(control)
        self.rng = self.effort.rng
        self.horizon = mission.horizon or MAX_HORIZON
        floor = Floor(mission)
        self.writer = Scriptwriter(list(mission.spec.values()))
        self.quotas = Quotas(floor, self.writer.counts, self.effort)
        self.dispatcher, self.passing = Dispatcher(self.quotas), Passing(floor)
        # Small missions go on to the exact encodings, so they get less patience than large ones.
        size = len(mission.robots) * max(1.0, len(floor.sites) / 100)
        self.limit = min(120.0, 0.3 * size)
        self.obstacle = "no order of milestones was found that the robots could follow"

    def plan(self) -> Result:
        outlines = self._outlines()
        for attempt in outlines:
            allowance = self.effort.spent + self.limit / 2
            if talks := self._settle(attempt, min(allowance, self.limit)):
                best = talks.result()
                with suppress(OutOfTimeError):
                    for better in self._improve(talks, outlines):
                        best = min(best, better, key=lambda result: result.cost)
                return best
        raise UndecidedError(self.obstacle)

    def _outlines(self) -> Iterator[Outline]:
        """Yield outlines until the effort is spent: the better half of each batch, best first."""
        barren, noise = 0, 0.0
        while barren < _BARREN_BATCHES:
            batch = sorted(self._batch(noise), key=lambda found: found.cost)
            barren, noise = 0 if batch else barren + 1, min(noise + 0.5, 3.0)
            for found in batch[: max(3, len(batch) // 2)]:
                yield found
                if self.effort.spent >= self.limit:
                    return

    def _batch(self, noise: float) -> Iterator[Outline]:
        seen: set[tuple[Script, tuple[Jobs, ...]]] = set()
        enough = self.effort.spent + min(1.0, self.limit / 10)
        for _ in range(_DRAFTS):
            self.effort.spend(1e-3)
            script = self.writer.draft(self.quotas.possible, self.rng)
            if script is None or (not noise and any(script == known for known, _ in seen)):
                continue
            jobs = self.dispatcher.assign(script, self.rng, noise)
            if jobs is None or (script, tuple(jobs)) in seen:
                continue
            seen.add((script, tuple(jobs)))
            errands = [self.dispatcher.errands(taken, script) for taken in jobs]
            found = outline(self.quotas, script, jobs, errands)
            self.effort.spend(1e-4 * len(jobs) * len(script.milestones))
            if found and sum(found.travel) <= _HOPELESS * self.horizon >= len(found.travel) * 1.4:
                yield found
                if self.effort.spent > enough:
                    return
            elif found:
                self.obstacle = f"its milestones need about {sum(found.travel)} steps, "
                self.obstacle += f"and the horizon is {self.horizon}"

    def _settle(self, attempt: Outline, until: float) -> Negotiation | None:
        timetable = pacing.first_timetable(attempt, self.horizon, self.rng)
        self.effort.control.report(
            f"routing {len(attempt.jobs)} robots through {len(attempt.script.milestones) - 1} "
            f"milestones in {timetable.length} steps"
        )
        talks = Negotiation(self.dispatcher, self.passing, attempt, timetable, self.effort)
        if pacing.settle(talks, self.horizon, until):
            return talks
        self.obstacle = talks.complaint()
        return None

    def _improve(self, talks: Negotiation, outlines: Iterator[Outline]) -> Iterator[Result]:
        """Yield shorter and tidier plans, for about as long as the first one took."""
        budget = float(np.clip(self.effort.spent, P.get("IMP", 0.3), P.get("IMP", 2.0)))
        until = self.effort.spent + budget
        yield from pacing.shorten(talks, self.effort.spent + budget / 2)
        yield talks.tidy(until)
