"""Writing out what a run still owes as formulas, so that a new plan can take it over."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from cltl_ros.logic.formula import (
    FALSE,
    TRUE,
    And,
    Count,
    Formula,
    Or,
    Release,
    Threshold,
    Until,
)
from cltl_ros.logic.normal import all_of, any_of
from cltl_ros.mission.model import Mission
from cltl_ros.mission.owed import History, encode, group_of
from cltl_ros.verification.runs.clauses import ClauseWatch
from cltl_ros.verification.runs.obligations import BROKEN, Demands
from cltl_ros.verification.runs.progression import Progression, Tally

ALL = Threshold(divisor=1)


def history_of(watches: Iterable[ClauseWatch], rules: Progression, mission: Mission) -> History:
    """Return what each clause demands from now on. Clauses with nothing new are left out."""
    history: History = {}
    for watch in watches:
        afresh = [rules.written(part.outline) for part in watch.parts]
        owed = [
            written if part.demand == BROKEN else _fleet_formula(part.owed, rules, mission)
            for part, written in zip(watch.parts, afresh, strict=True)
        ]
        broken = any(part.demand == BROKEN for part in watch.parts)
        if owed != afresh or broken:
            history[watch.name] = {"owed": encode(all_of(owed)), "violated": broken}
    return history


def _fleet_formula(demand: int, rules: Progression, mission: Mission) -> Formula:
    def spell(key: Tally | Formula) -> Formula:
        return _open_count(key, rules, mission) if isinstance(key, Tally) else rules.written(key)

    return _formula(rules.fleet, demand, spell)


def _open_count(tally: Tally, rules: Progression, mission: Mission) -> Formula:
    tasks: dict[Formula, list[str]] = {}
    for n, demand in tally.waiting:
        task = _formula(rules.robot, demand, lambda inner: inner)
        tasks.setdefault(task, []).append(mission.robots[n].name)
    if list(tasks) == [tally.count.inner] and len(tally.waiting) == len(tally.count.robots):
        for literal, normal in rules.literals.items():
            if normal == tally.count:
                return rules.written(literal)
    if tally.needed == len(tally.waiting):
        return all_of(Count(task, ALL, group_of(names)) for task, names in tasks.items())
    return _share_out(tally.needed, list(tasks.items()))


def _share_out(needed: int, tasks: Sequence[tuple[Formula, list[str]]]) -> Formula:
    """Return that `needed` robots in all complete their tasks, in whatever numbers per task."""
    if needed == 0:
        return TRUE
    (task, names), rest = tasks[0], tasks[1:]
    fewest = max(0, needed - sum(len(others) for _, others in rest))
    return any_of(
        all_of(
            [
                Count(task, Threshold(m), group_of(names)) if m else TRUE,
                _share_out(needed - m, rest),
            ]
        )
        for m in range(fewest, min(needed, len(names)) + 1)
    )


def _formula(demands: Demands[Any], demand: int, spell: Callable[[Any], Formula]) -> Formula:
    def join(without: Formula, key: Any, given: Formula) -> Formula:
        return _pruned(any_of([without, _pruned(all_of([given, spell(key)]))]))

    false: Formula = FALSE
    return demands.fold(demand, false, TRUE, join)


def _pruned(formula: Formula) -> Formula:
    """Drop operands that the others make idle: ``F a & G F a`` is ``G F a``."""
    if not isinstance(formula, And | Or):
        return formula
    kept = list(formula.args)
    for arg in formula.args:
        others = [other for other in kept if other is not arg]
        if any(_implies(o, arg) if isinstance(formula, And) else _implies(arg, o) for o in others):
            kept = others
    return all_of(kept) if isinstance(formula, And) else any_of(kept)


def _implies(a: Formula, b: Formula) -> bool:
    """Tell whether `a` implies `b` on the face of it."""
    if a == b:
        return True
    if isinstance(a, And) and any(_implies(arg, b) for arg in a.args):
        return True
    if isinstance(a, Release) and _implies(a.right, b):
        return True
    if not isinstance(b, Until):
        return False
    sooner_or_later = b.left == TRUE and isinstance(a, Until) and _implies(a.right, b)
    return sooner_or_later or _implies(a, b.right)
