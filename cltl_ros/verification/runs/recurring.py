"""Recurring goals. No finite run settles ``G F``, so they are judged lap by lap."""

from __future__ import annotations

from collections.abc import Sequence

from cltl_ros.logic.formula import FALSE, TRUE, AtLeast, Formula, Release, Until, is_temporal
from cltl_ros.logic.normal import conjuncts
from cltl_ros.verification.runs.obligations import MET
from cltl_ros.verification.runs.progression import Progression


class LapLog:
    """The laps on which something was seen. A lap includes the steps at both of its ends."""

    def __init__(self, first_step: int, lap: int) -> None:
        self._first_step, self._lap = first_step, lap
        self._next = 0
        self._missed = 0

    def seen(self, low: int, high: int) -> None:
        """Note a sighting while the counters concerned were from `low` to `high`."""
        last = (high - self._first_step) // self._lap
        if last >= self._next:
            self._missed += max(0, (low - self._first_step - 1) // self._lap - self._next)
            self._next = last + 1

    def missed(self, laps: int) -> int:
        """Return on how many of the first `laps` it was not seen."""
        return min(laps, self._missed + max(0, laps - self._next))


class FleetGoal:
    """``G F condition``: the fleet is in some configuration again and again."""

    def __init__(self, condition: Formula, rules: Progression, first_step: int, lap: int) -> None:
        self._condition, self._rules = condition, rules
        self._log = LapLog(first_step, lap)
        self._true = False

    def tick(self, counters: Sequence[int], labels: Sequence[int], changed: bool) -> None:
        if changed:
            self._true = self._rules.now(self._condition, labels) == MET
        if self._true:
            self._log.seen(min(counters), max(counters))

    def missed(self, laps: int) -> int:
        return self._log.missed(laps)


class RobotGoal:
    """``[G F condition, m]``: enough robots each get somewhere again and again."""

    def __init__(self, count: AtLeast, rules: Progression, first_step: int, lap: int) -> None:
        """`count` holds the condition alone."""
        self._needed, self._rules = count.m, rules
        self._condition = rules.robot.obligation(count.inner)
        self._logs = {n: LapLog(first_step, lap) for n in count.robots}
        self._there: list[int] = []

    def tick(self, counters: Sequence[int], labels: Sequence[int], changed: bool) -> None:
        if changed:
            step = self._rules.step
            self._there = [n for n in self._logs if step(self._condition, labels[n]) == MET]
        for n in self._there:
            self._logs[n].seen(counters[n], counters[n])

    def missed(self, laps: int) -> int:
        return sorted(log.missed(laps) for log in self._logs.values())[self._needed - 1]


Goal = FleetGoal | RobotGoal


def recurring_goals(formula: Formula, rules: Progression, first_step: int, lap: int) -> list[Goal]:
    """Return the goals of a normal formula that consists of nothing else; otherwise none."""
    goals: list[Goal] = []
    for part in _parts(formula):
        if isinstance(part, AtLeast) and (condition := _recurs(part.inner)):
            goals.append(RobotGoal(AtLeast(condition, part.robots, part.m), rules, first_step, lap))
        elif condition := _recurs(part):
            goals.append(FleetGoal(condition, rules, first_step, lap))
        else:
            return []
    return goals


def _parts(formula: Formula) -> list[Formula]:
    parts: list[Formula] = []
    for part in conjuncts(formula):
        match part:
            case AtLeast(inner, robots, m) if m == len(robots):
                parts += [AtLeast(each, robots, m) for each in conjuncts(inner)]
            case Release(left, AtLeast(inner, robots, m)) if left == FALSE and (
                _recurs(again := Release(FALSE, inner))
            ):
                parts.append(AtLeast(again, robots, m))  # G [F a, m] is [G F a, m]
            case _:
                parts.append(part)
    return parts


def _recurs(formula: Formula) -> Formula | None:
    match formula:
        case Release(never, Until(ever, condition)) if (never, ever) == (FALSE, TRUE):
            return None if is_temporal(condition) else condition
    return None
