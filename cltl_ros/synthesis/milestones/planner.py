"""The milestone planner, from a mission to trajectories. docs/large-fleets.md has the method."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from cltl_ros.errors import UndecidedError
from cltl_ros.limits import MAX_HORIZON
from cltl_ros.logic.formula import FALSE, Next
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import DiscreteWorkspace
from cltl_ros.plans.model import Trajectory
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.milestones import pacing
from cltl_ros.synthesis.milestones.casting import Quotas
from cltl_ros.synthesis.milestones.effort import Effort
from cltl_ros.synthesis.milestones.floor import Floor
from cltl_ros.synthesis.milestones.negotiation import Negotiation, Result
from cltl_ros.synthesis.milestones.outline import Outline, outline
from cltl_ros.synthesis.milestones.passing import Passing
from cltl_ros.synthesis.milestones.script import Script, Scriptwriter
from cltl_ros.synthesis.milestones.tasks import Dispatcher

_DRAFTS = 12
"""Scripts drafted and compared at a time."""
_BARREN_BATCHES = 5
"""Batches in a row without a usable script, after which the planner gives up."""
_SETBACKS = 4
"""Changes of timetable without progress that the first outline is allowed; later ones get more."""
_IMPROVING = (1.0, 2.0)
"""A first plan is improved for as long as it took, within these nominal seconds."""
_RIVALS = 8
_RIVAL_ROUNDS = 20
"""So many more outlines are tried for a better plan, each for so many routings of the fleet."""
_HOPELESS = 1.5
"""An outline that needs this many times the horizon on an empty floor is not tried."""


def plan_by_milestones(
    mission: Mission, control: Control, care: float = 1.0
) -> tuple[Trajectory, ...]:
    """Return a lasso for each robot, all of one shape. The same seed gives the same ones.

    `care` scales the work spent on improving the first plan found; at 0 that plan is returned.
    The time limit, cancelling and Ctrl-C end that work and keep the best so far.

    Raises `UndecidedError` with the reason if the mission is outside the method's fragment or
    a bounded effort finds nothing. That never means that there is no plan.
    """
    _require_fragment(mission)
    result = _Planner(mission, control).plan(care)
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


def _effort_limit(mission: Mission) -> float:
    """Return nominal seconds: few where the exact encodings, which come next, are quick."""
    robots, places = len(mission.robots), len(mission.floor.points)
    limit = min(120.0, 0.2 * robots * max(1.0, places / 100))
    if mission.horizon:
        limit = min(limit, 0.3 * max(1.0, robots * places * mission.horizon / 30_000) ** 2)
    return limit


class _Planner:
    def __init__(self, mission: Mission, control: Control) -> None:
        self.effort = Effort(control)
        self.rng = self.effort.rng
        self.horizon = mission.horizon or MAX_HORIZON
        floor = Floor(mission)
        self.writer = Scriptwriter(list(mission.spec.values()))
        self.quotas = Quotas(floor, self.writer.counts, self.effort)
        self.dispatcher, self.passing = Dispatcher(self.quotas), Passing(floor)
        self.limit = _effort_limit(mission)
        self.obstacle = "no order of milestones was found that the robots could follow"

    def plan(self, care: float) -> Result:
        outlines = self._outlines()
        for tried, attempt in enumerate(outlines):
            until = min(self.effort.spent + self.limit / 2, self.limit)
            if talks := self._settle(attempt, until, _SETBACKS + tried, self.effort.control.report):
                best = talks.result()
                with suppress(UndecidedError, KeyboardInterrupt):
                    for other in self._improvements(talks, outlines, care) if care else ():
                        best = min(other, best, key=lambda result: result.cost)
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
        """Yield some different outlines. `noise` varies who takes the tasks."""
        seen: set[Script] = set()
        enough = self.effort.spent + min(1.0, self.limit / 2)
        for _ in range(_DRAFTS):
            self.effort.spend(1e-3)
            script = self.writer.draft(self.quotas.possible, self.rng)
            if script is None or (script in seen and not noise):
                continue
            seen.add(script)
            if (found := self._outline(script, noise)) is not None:
                yield found
                if self.effort.spent > enough:
                    return

    def _outline(self, script: Script, noise: float) -> Outline | None:
        if (jobs := self.dispatcher.assign(script, self.rng, noise)) is None:
            return None
        self.effort.spend(1e-4 * len(jobs) * len(script.milestones))
        errands = [self.dispatcher.errands(taken, script) for taken in jobs]
        if (found := outline(self.quotas, script, jobs, errands)) is None:
            return None
        steps = sum(found.travel)
        if steps > _HOPELESS * self.horizon or len(script.milestones) > self.horizon:
            self.obstacle = f"its milestones need about {steps} steps, over the horizon"
            return None
        return found

    def _settle(
        self, attempt: Outline, until: float, setbacks: int, report: Callable[[str], None]
    ) -> Negotiation | None:
        timetable = pacing.first_timetable(attempt, self.horizon, self.rng)
        talks = Negotiation(self.dispatcher, self.passing, attempt, timetable, self.effort)
        if pacing.settle(talks, self.horizon, until, setbacks, report):
            return talks
        self.obstacle = talks.complaint()
        return None

    def _improvements(
        self, talks: Negotiation, outlines: Iterator[Outline], care: float
    ) -> Iterator[Result]:
        """Yield shorter and tidier plans, and rivals from other outlines where those are cheap."""
        effort = self.effort
        self.limit = until = effort.spent + care * float(np.clip(effort.spent, *_IMPROVING))
        yield from self._refinements(talks, until)
        for _ in range(round(care * _RIVALS) if talks.activity().any() else 0):
            if effort.spent + 4 * talks.first_effort > until or not (other := next(outlines, None)):
                return
            share = min(until, effort.spent + _RIVAL_ROUNDS * talks.first_effort)
            if rival := self._settle(other, share, 2, lambda _: None):
                yield from self._refinements(rival, until)

    def _refinements(self, talks: Negotiation, until: float) -> Iterator[Result]:
        if talks.timetable.length < self.horizon:
            yield from pacing.shorten(talks, (self.effort.spent + until) / 2)
        yield talks.tidy(until)
