"""Watching one clause through a run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from cltl_ros.logic.formula import Formula, Next, Release
from cltl_ros.logic.normal import conjuncts
from cltl_ros.mission.model import Clause
from cltl_ros.verification.runs.future import Future
from cltl_ros.verification.runs.obligations import BROKEN, MET
from cltl_ros.verification.runs.progression import Progression, Tally
from cltl_ros.verification.runs.recurring import recurring_goals
from cltl_ros.verification.runs.report import ClauseReport, ClauseState

Outcome = tuple[ClauseState, str]


@dataclass(frozen=True)
class Standing:
    """What a verdict depends on besides the ticks."""

    laps: int
    lap_is_binding: bool
    """A recurring goal that was missed on a lap is the run's doing, and not the plan's way."""
    future: Future | None
    """Given once the run is over."""


class Part:
    """One conjunct of a clause, and what it still demands."""

    def __init__(self, outline: Formula, rules: Progression, first_step: int, lap: int) -> None:
        self.outline = outline
        self.demand = self._before = rules.fleet.obligation(outline)
        self._rules = rules
        normal = rules.normal(outline)
        self._goals = recurring_goals(normal, rules, first_step, lap)
        self._counts_ticks = any(isinstance(node, Next) for node in normal.walk())
        self._broken_at = ""

    @property
    def owed(self) -> int:
        """The demand on a plan whose step 0 is the present configuration."""
        return self._before if self._counts_ticks and self.demand > MET else self.demand

    def tick(
        self, time: float, counters: Sequence[int], labels: Sequence[int], changed: bool
    ) -> None:
        for goal in self._goals:
            goal.tick(counters, labels, changed)
        if self.demand > MET and not self._goals and (changed or self._counts_ticks):
            self._before, self.demand = self.demand, self._rules.advance(self.demand, labels)
            if self.demand == BROKEN:
                self._broken_at = f"at {time:.1f} s, step {max(counters)}"

    def outcome(self, standing: Standing) -> Outcome:
        future = standing.future
        if self.demand <= MET:
            state = ClauseState.HOLDS if self.demand == MET else ClauseState.VIOLATED
            return state, self._broken_at
        if future and future.known and not future.meets(self.demand):
            return ClauseState.VIOLATED, "the rest of the plan does not meet what is still owed"
        if self._goals:
            return self._by_laps(standing)
        if self._rules.fleet.holds(self.demand, self._asks_nothing):
            return ClauseState.HOLDS, ""
        on_course = future and future.known
        return ClauseState.PENDING, "the plan meets it after the run's end" if on_course else ""

    def _by_laps(self, standing: Standing) -> Outcome:
        if not standing.laps:
            return ClauseState.PENDING, "no lap is complete"
        missed = max(goal.missed(standing.laps) for goal in self._goals)
        if not missed:
            return ClauseState.MET, ""
        detail = f"missed on {missed} of {standing.laps} laps"
        if standing.lap_is_binding:
            return ClauseState.VIOLATED, detail
        return ClauseState.PENDING, f"{detail}; the plan does not promise it on each"

    def _asks_nothing(self, key: Tally | Formula) -> bool:
        """Tell whether an obligation only forbids, so that the run so far has kept it."""
        if isinstance(key, Tally):
            kept = (
                self._rules.robot.holds(demand, self._asks_nothing) for _, demand in key.waiting
            )
            return sum(kept) >= key.needed
        return isinstance(key, Release)


class ClauseWatch:
    """A clause is as good as its worst part."""

    def __init__(self, clause: Clause, rules: Progression, first_step: int, lap: int) -> None:
        self.name = clause.name
        outlines = conjuncts(rules.outline(clause.formula))
        self.parts = [Part(outline, rules, first_step, lap) for outline in outlines]

    def report(self, standing: Standing) -> ClauseReport:
        order = list(ClauseState)
        outcomes = [(ClauseState.HOLDS, ""), *(part.outcome(standing) for part in self.parts)]
        return ClauseReport(self.name, *max(outcomes, key=lambda outcome: order.index(outcome[0])))
