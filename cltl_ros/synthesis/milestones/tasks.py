"""Counts of tasks, such as ``[F (a & F b), 3]``: who takes them, and when they fall due."""

from __future__ import annotations

import random
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cltl_ros.logic.formula import FALSE, TRUE, And, Const, Formula, Or, Release, Until, is_temporal
from cltl_ros.logic.normal import all_of, any_of, conjuncts, negate
from cltl_ros.synthesis.milestones.automaton import Automaton, Due
from cltl_ros.synthesis.milestones.casting import Quotas
from cltl_ros.synthesis.milestones.floor import FAR, Floor, Zones
from cltl_ros.synthesis.milestones.layers import Layering
from cltl_ros.synthesis.milestones.router import Router
from cltl_ros.synthesis.milestones.script import Script
from cltl_ros.synthesis.milestones.timetable import Timetable

Jobs = tuple[int, ...]
"""The counts of tasks that one robot has taken."""

_FREE_VISITS = 2
"""The router itself finds the best order for up to this many one-off visits."""


class Stop(NamedTuple):
    """Zones to visit, if the robot has business in `trigger`."""

    zones: Zones
    trigger: Zones


@dataclass(frozen=True)
class Errands:
    """A rough reading of a robot's tasks, for estimates. The router works from the formulas."""

    always: Zones
    finally_: Zones
    once: tuple[Stop, ...] = ()
    each_lap: tuple[Stop, ...] = ()


class Dispatcher:
    """Gives out the counts of tasks, and builds each robot's router."""

    def __init__(self, quotas: Quotas) -> None:
        self.quotas, self.floor = quotas, quotas.floor
        self._automata: dict[tuple[tuple[Formula, ...], Due], Layering] = {}
        self._errands: dict[tuple[Jobs, tuple[tuple[bool, bool], ...]], Errands] = {}

    def assign(self, script: Script, rng: random.Random, noise: float) -> list[Jobs] | None:
        """Give each count to the robots that it troubles least; ``None`` if too few can take it."""
        quotas, tau = self.quotas, self.floor.mission.tau
        jobs: list[Jobs] = [()] * len(self.floor.starts)
        used = [c for c in quotas.tasks if any(c in held for held in script.milestones)]
        rough = Timetable(script, (tau + 2,) * len(script.milestones))
        viable: dict[tuple[Jobs, int], bool] = {}
        for c in sorted(used, key=lambda c: (quotas.spare[c], rng.random())):
            offers = []
            for robot in quotas.counts[c].robots:
                more = (*jobs[robot], c)
                key = (more, int(self.floor.zone[self.floor.starts[robot]]))
                if key not in viable:
                    viable[key] = self.routers({robot: more}, rough)[robot].is_viable()
                if viable[key] and (trouble := self._trouble(robot, more, script)) < FAR:
                    offers.append((trouble + noise * rng.random() * (10 + abs(trouble)), robot))
            if len(offers) < quotas.least[c]:
                return None
            for _, robot in sorted(offers)[: quotas.least[c]]:
                jobs[robot] += (c,)
        return jobs

    def _trouble(self, robot: int, jobs: Jobs, script: Script) -> float:
        """Return the length of the robot's errands, less a bonus for being far from its bans."""
        errands, gait = self.errands(jobs, script), self.floor.gaits[robot]
        site, everywhere = int(self.floor.starts[robot]), self.floor.everywhere
        banned = everywhere & ~errands.always
        total = -0.1 * min(gait.towards(banned, everywhere).distance[site], 1000) if banned else 0
        for stop in (*errands.once, *errands.each_lap * 2):
            if stop.trigger == everywhere:
                field = gait.towards(stop.zones, errands.always)
                total, site = total + field.distance[site], field.arrival[site]
        return float(total + FAR * (total > FAR / 2))

    def errands(self, jobs: Jobs, script: Script) -> Errands:
        """Return what some jobs come to, roughly."""
        looped = frozenset().union(*script.milestones[script.loop :])
        phases = tuple((c not in script.milestones[0], c in looped) for c in jobs)
        if (jobs, phases) not in self._errands:
            errands = Errands(self.floor.everywhere, self.floor.everywhere)
            for c, part in self._parts(jobs):
                errands = _read(self.floor, errands, part, *phases[jobs.index(c)])
            self._errands[jobs, phases] = errands
        return self._errands[jobs, phases]

    def routers(self, jobs: dict[int, Jobs], timetable: Timetable) -> dict[int, Router]:
        """Return a router for each of some robots."""
        kinds = {kind: self._schedule(kind, timetable) for kind in set(jobs.values())}
        return {
            robot: Router(self.floor, robot, *kinds[kind], timetable.loop_start)
            for robot, kind in jobs.items()
        }

    def _parts(self, jobs: Jobs) -> list[tuple[int, Formula]]:
        """Return each job's tasks. Plain visits come last, each followed by the nearest other."""
        floor = self.floor
        parts = [(c, part) for c in jobs for part in conjuncts(self.quotas.counts[c].inner)]
        fields = {
            part: floor.gaits[0].towards(floor.zones(goal), floor.everywhere)
            for part in parts
            if (goal := _visited(part[1]))
        }
        ordered, site = [part for part in parts if part not in fields], floor.starts[0]
        while fields:
            ordered.append(min(fields, key=lambda part: fields[part].distance.item(site)))
            site = fields.pop(ordered[-1]).arrival[site]
        return ordered

    def _schedule(self, jobs: Jobs, timetable: Timetable) -> tuple[Layering, list[Due]]:
        needs = timetable.needs(len(self.quotas.counts))
        windows = timetable.windows(self.floor.mission.tau)
        together: defaultdict[tuple[int, ...], list[Formula]] = defaultdict(list)
        for c, part in self._parts(jobs):
            steps = np.unique(windows[needs[c]]).tolist()
            task, when = _fewest_steps(part, steps, timetable.loop_start)
            together[tuple(when)].append(task)
        due, repeated = [0] * timetable.length, 0
        for k, steps in enumerate(together):
            for step in steps:
                due[step] |= 1 << k
            repeated |= (steps[-1] >= timetable.loop_start) << k
        key = (tuple(map(_joined, together.values())), repeated)
        if key not in self._automata:
            self._automata[key] = Layering(self.floor, Automaton(self.floor, *key))
        return self._automata[key], due


def _visited(task: Formula) -> Formula | None:
    """Return the condition ``p`` if the task is just ``F p`` or ``G F p``."""
    match task:
        case Release(Const(False), Until() as visit):
            return _visited(visit)
        case Until(Const(True), goal) if not is_temporal(goal):
            return goal
    return None


def _joined(tasks: list[Formula]) -> Formula:
    """Join tasks. Many one-off visits get an order, or the states would double with each."""
    visits = [task for task in tasks if isinstance(task, Until) and _visited(task)]
    if len(visits) <= _FREE_VISITS:
        return all_of(tasks)
    tour: Formula = TRUE
    for visit in reversed(visits):
        tour = Until(TRUE, all_of([visit.right, tour]))
    return all_of([tour, *(task for task in tasks if task not in visits)])


def _fewest_steps(task: Formula, steps: list[int], loop_start: int) -> tuple[Formula, list[int]]:
    """Restate "this task holds at these steps" with as few steps as will do."""
    if isinstance(task, Until) and task.left == TRUE:
        if isinstance(task.right, Release) and task.right.left == FALSE:
            return task, [0]
        return (task, steps[-1:]) if steps[-1] < loop_start else (Release(FALSE, task), [0])
    if isinstance(task, Release) and task.left == FALSE:
        return task, steps[:1]
    return task, steps


def _read(floor: Floor, errands: Errands, task: Formula, later: bool, again: bool) -> Errands:
    """Add a task that falls due at the start or `later`, and once or `again` in each lap."""
    match task:
        case And(args):
            for arg in args:
                errands = _read(floor, errands, arg, later, again)
        case Release(left, right) if left == FALSE and not is_temporal(right):
            zones = floor.zones(right)
            always = errands.always if later else errands.always & zones
            errands = replace(errands, always=always, finally_=errands.finally_ & zones)
        case Release(left, right) if left == FALSE:
            errands = _read(floor, errands, right, later, again=True)
        case Until(_, right):
            now = all_of(part for part in conjuncts(right) if not is_temporal(part))
            if now != TRUE:
                errands = _with_stop(errands, Stop(floor.zones(now), floor.everywhere), again)
            errands = _read(floor, errands, right, True, again)
        case Or(args) if again:
            trigger = floor.zones(negate(any_of(arg for arg in args if not is_temporal(arg))))
            first = next((arg for arg in args if is_temporal(arg)), TRUE)
            blank = Errands(floor.everywhere, floor.everywhere)
            if trigger != floor.everywhere:
                for stop in _read(floor, blank, first, later, again).each_lap:
                    errands = _with_stop(errands, Stop(stop.zones, trigger), again)
    return errands


def _with_stop(errands: Errands, stop: Stop, again: bool) -> Errands:
    if again:
        return replace(errands, each_lap=(*errands.each_lap, stop))
    return replace(errands, once=(*errands.once, stop))
