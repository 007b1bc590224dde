"""The judge of measured motion. It believes poses, and nothing that an executor reports."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np
from numpy.typing import ArrayLike

from cltl_ros.mission.model import Mission
from cltl_ros.mission.owed import History
from cltl_ros.mission.workspace import DiscreteWorkspace, Floats, Ints
from cltl_ros.plans.model import Plan
from cltl_ros.plans.timing import lap_steps, last_step, step_duration
from cltl_ros.verification.runs.clauses import ClauseWatch, Standing
from cltl_ros.verification.runs.counters import Counters, stray_limit
from cltl_ros.verification.runs.future import Future
from cltl_ros.verification.runs.history import history_of
from cltl_ros.verification.runs.labels import Labels
from cltl_ros.verification.runs.progression import Progression
from cltl_ros.verification.runs.report import ClauseReport, RunReport
from cltl_ros.verification.runs.spacing import Spacing

CROSSING = (0.45, 0.8)
"""The part of a step in which, at tau 0, robots count as changing places at one moment."""
LONGEST_LEAP = 1000
"""Steps by which one sample can move the schedule on, whatever time it claims."""
CELL_REACH = 0.6
"""Cells from its waypoint at which a robot has left that cell by more than noise."""


class Judge:
    """Judges a run sample by sample, in memory that does not grow with its length.

    Each change of counters or regions is a tick of an execution in the paper's sense, so a run
    that follows a proved plan within tau cannot raise an alarm.
    """

    def __init__(self, mission: Mission, plan: Plan, laps: int | None = None) -> None:
        """`plan` is planar and in the mission's order; `laps` is how many are to be driven."""
        self.spread = 0
        self._mission, self._plan = mission, plan
        self._duration = plan.step_duration or step_duration(
            plan.robots, mission.robots, mission.tau
        )
        self._first_step, self._lap = plan.loop_start, lap_steps(plan)
        self._last_step = math.inf if laps is None else last_step(plan, laps)
        self._tracks = Counters(mission, plan)
        self._spacing = Spacing(np.array([robot.radius for robot in mission.robots]))
        self._labels = Labels(mission, plan)
        self._rules = Progression(mission, self._labels)
        self._watches = [
            ClauseWatch(clause, self._rules, self._first_step, self._lap)
            for clause in mission.clauses
        ]
        floor = mission.workspace
        grid = floor.grid if isinstance(floor, DiscreteWorkspace) else None
        self._cell_reach = CELL_REACH * grid.cell_size if grid else math.inf
        self._positions = np.array([path.waypoints[0] for path in plan.robots])
        self._ticked: list[int] = []
        self._seen: list[int] = []
        self._displaced = False
        self._breaches: dict[tuple[str, int], str] = {}

    @property
    def counters(self) -> Ints:
        return self._tracks.values

    @property
    def progress(self) -> Floats:
        """Each robot's measured steps along its waypoints."""
        return self._tracks.progress

    @property
    def counts(self) -> dict[str, int]:
        """The robots in each region."""
        counts = dict.fromkeys(self._mission.regions, 0)
        for label, robots in Counter(self._seen).items():
            for region in self._labels.sets[label]:
                counts[region] += robots
        return counts

    @property
    def laps(self) -> int:
        """Laps that every robot has completed."""
        return max(0, int(self.counters.min()) - self._first_step) // self._lap

    @property
    def finished(self) -> bool:
        """Every robot stands on the last waypoint of the last lap."""
        there = self._tracks.distances.max() <= stray_limit(self._mission)
        return bool(there and self.counters.min() >= self._last_step)

    @property
    def history(self) -> History:
        """What each clause still demands, for `cltl_ros.mission.remainder`. Fit for JSON."""
        return history_of(self._watches, self._rules, self._mission)

    def observe(self, time: float, poses: ArrayLike, step: float | None = None) -> None:
        """Take a row of ``x, y[, yaw]`` for each robot, `time` seconds after the plan's start.

        Call it at least ten times a step. `step` is the scheduled step, if pauses have made it
        other than ``time / step_duration``. A robot without a finite pose is taken to stand still.
        """
        positions = np.asarray(poses, dtype=np.float64)[:, :2]
        if not np.isfinite(positions).all():
            positions = np.where(np.isfinite(positions), positions, self._positions)
        self._positions = positions
        latest = min(self._last_step, max(self._ticked, default=0) + LONGEST_LEAP)
        step = min(max(0.0, time / self._duration if step is None else step), latest)
        self._spacing.update(time, positions)
        self._tracks.update(time, positions, int(step + 0.5))
        counters = self.counters.tolist()
        spread = max(counters) - min(counters)
        if self._mission.tau == 0 and spread == 1 and CROSSING[0] <= step % 1 <= CROSSING[1]:
            return
        self._check_bound(time, counters, spread)
        self._tick_up_to(time, counters)

    def clauses(self, final: bool = False) -> tuple[ClauseReport, ...]:
        """Return each clause's state. If `final`, what is open is put to the rest of the plan."""
        ticked = final and self._ticked
        future = Future(self._plan, self._labels, self._rules, self._ticked) if ticked else None
        binding = bool(self._breaches) and self._plan.period == self._lap
        standing = Standing(self.laps, binding, future)
        return tuple(watch.report(standing) for watch in self._watches)

    def report(self, final: bool = False) -> RunReport:
        """Return the verdict so far, or if `final` on a run that is over."""
        spacing, names = self._spacing, [robot.name for robot in self._mission.robots]
        problems = list(self._breaches.values())
        if self._mission.collisions and spacing.gap <= 0:
            first, second = sorted(spacing.pair)
            problems.insert(
                0, f"{names[first]} and {names[second]} collided at {spacing.time:.1f} s"
            )
        slowest = int(self.counters.argmin())
        if final and self.counters[slowest] < self._last_step < math.inf:
            problems.append(
                f"unfinished: {names[slowest]} reached step {self.counters[slowest]} "
                f"of {self._last_step}"
            )
        return RunReport(
            self.clauses(final),
            self._mission.tau,
            self.spread,
            spacing.closest,
            spacing.gap,
            self.laps,
            tuple(problems),
        )

    def _check_bound(self, time: float, counters: list[int], spread: int) -> None:
        robots, tau = self._mission.robots, self._mission.tau
        self.spread = max(self.spread, spread)
        if spread > tau and ("spread", 0) not in self._breaches:
            last, first = (robots[counters.index(k)].name for k in (min(counters), max(counters)))
            self._breaches["spread", 0] = (
                f"at {time:.1f} s {last} was {spread} behind {first} in steps, more than tau {tau}"
            )
        for n in self._tracks.strayed.nonzero()[0].tolist():
            message = f"at {time:.1f} s {robots[n].name} left its path near step {counters[n]}"
            self._breaches.setdefault(("stray", n), message)

    def _tick_up_to(self, time: float, counters: list[int]) -> None:
        """Tick once for the sample, and before that for each counter that it skipped."""
        elsewhere = self._tracks.strayed | (self._tracks.distances > self._cell_reach)
        if counters == self._ticked and not elsewhere.any() and not self._displaced:
            return
        self._displaced = bool(elsewhere.any())
        before = np.array(self._ticked or [-1] * len(counters))
        ticks = np.arange(1, max(1, (self.counters - before).max()) + 1)
        passed = np.minimum(before[:, None] + ticks, self.counters[:, None])
        labels = self._labels.planned(passed)
        if self._displaced:
            labels[elsewhere, -1] = self._labels.at(self._positions[elsewhere])
        for at, seen in zip(passed.T.tolist(), labels.T.tolist(), strict=True):
            changed = seen != self._seen
            if changed or at != self._ticked:
                self._ticked, self._seen = at, seen
                for watch in self._watches:
                    for part in watch.parts:
                        part.tick(time, at, seen, changed)
