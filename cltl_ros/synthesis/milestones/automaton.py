"""One robot's tasks as an automaton over zones, built on demand by the tableau rules.

A state is the set of obligations left after a step. A run is accepted on a lasso if it comes back
to its state, and no until is put off at every step of the lap.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce

from cltl_ros.errors import UndecidedError
from cltl_ros.logic.formula import And, Formula, Or, Release, Until, is_temporal
from cltl_ros.synthesis.milestones.floor import Floor

State = int
"""Untils and releases that must hold from the next step on, one bit each."""
Due = int
"""The tasks that must hold from this step, one bit each."""
Option = tuple[State, State]
"""A next state, and the untils that were put off to get there."""

MAX_STATES = 64


class Automaton:
    """Reads the zone of each step. `repeated` are the tasks that fall due in every lap."""

    def __init__(self, floor: Floor, tasks: Sequence[Formula], repeated: Due = 0) -> None:
        self._floor, self._tasks = floor, tasks
        parts = (f for task in tasks for f in task.walk() if isinstance(f, Until | Release))
        self._bits: dict[Formula, State] = {
            part: 1 << k for k, part in enumerate(dict.fromkeys(parts))
        }
        releases = [part for part in self._bits if isinstance(part, Release)]
        lasting = {
            f
            for part in releases + _chosen(tasks, repeated)
            for f in part.walk()
            if f in self._bits
        }
        self.recurring = tuple(
            bit for part, bit in self._bits.items() if isinstance(part, Until) and part in lasting
        )
        """The untils that can come up in the loop."""
        self.passing = sum(bit for part, bit in self._bits.items() if part not in lasting)
        """The untils that must be settled before it."""
        self._renews = {self._bits[part]: self._renewed(part.right) for part in releases}
        self._options: dict[tuple[State, int, Due], list[Option]] = {}
        self._closures: dict[tuple[tuple[State, ...], Due], list[State]] = {}

    def options(self, state: State, zone: int, due: Due) -> list[Option]:
        """Return what a step in `zone` can lead to, leaving out what is worse in every way."""
        key = (state, zone, due)
        if key not in self._options:
            owed = _chosen(list(self._bits), state) + _chosen(self._tasks, due)
            options = self._all(self._expand(formula, zone) for formula in owed)
            self._options[key] = _least((self._trim(after), late) for after, late in options)
        return self._options[key]

    def closure(self, states: Sequence[State], due: Due) -> list[State]:
        """Return the states that one or more steps can lead to."""
        key = (tuple(states), due)
        if key not in self._closures:
            self._closures[key] = self._explore(states, due)
        return self._closures[key]

    def _explore(self, states: Sequence[State], due: Due) -> list[State]:
        found: dict[State, None] = {}
        queue = list(states)
        for state in queue:
            for zone in range(self._floor.zone_count):
                fresh = {s: None for s, _ in self.options(state, zone, due) if s not in found}
                found |= fresh
                queue += fresh
            if len(found) > MAX_STATES:
                raise UndecidedError(f"one robot's tasks need more than {MAX_STATES} states")
        return list(found)

    def _expand(self, formula: Formula, zone: int) -> list[Option]:
        if not is_temporal(formula):
            return [(0, 0)] if self._floor.zones(formula) >> zone & 1 else []
        parts = [self._expand(child, zone) for child in formula.children]
        if isinstance(formula, And):
            return self._all(parts)
        if isinstance(formula, Or):
            return [option for part in parts for option in part]
        bit, (left, right) = self._bits[formula], parts
        if isinstance(formula, Until):
            return right + self._all([left, [(bit, bit)]])
        return self._all([right, [*left, (bit, 0)]])

    @staticmethod
    def _all(parts: Iterable[list[Option]]) -> list[Option]:
        def both(these: list[Option], those: list[Option]) -> list[Option]:
            return _least((a | c, b | d) for a, b in these for c, d in those)

        return reduce(both, parts, [(0, 0)])

    def _renewed(self, formula: Formula) -> State:
        parts = formula.args if isinstance(formula, And) else (formula,)
        return sum(self._bits.get(part, 0) for part in parts)

    def _trim(self, state: State) -> State:
        """Drop obligations that a release in the state raises again at the next step anyway."""
        for release, renewed in self._renews.items():
            if state & release:
                state &= ~renewed
        return state


def _chosen(formulas: Sequence[Formula], bits: int) -> list[Formula]:
    return [formula for k, formula in enumerate(formulas) if bits >> k & 1]


def _least(options: Iterable[Option]) -> list[Option]:
    kept: list[Option] = []
    for state, late in sorted(set(options)):
        if not any(s & ~state == 0 and d & ~late == 0 for s, d in kept):
            kept.append((state, late))
    return kept
