"""Progression of cLTL+: each robot through its inner formulas, the fleet through the outer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from cltl_ros.logic.formula import AtLeast, Atom, Binary, Count, Formula, Junction, Not, Unary
from cltl_ros.logic.normal import normalize
from cltl_ros.mission.model import Mission
from cltl_ros.verification.runs.labels import Labels
from cltl_ros.verification.runs.obligations import BROKEN, MET, Demands


@dataclass(frozen=True)
class Tally:
    """A count that is still open: `needed` more of the `waiting` must meet their own demands."""

    count: AtLeast
    needed: int
    waiting: tuple[tuple[int, int], ...]
    """Pairs of a robot and its demand."""


def rewrite(formula: Formula, change: Callable[[Formula], Formula | None]) -> Formula:
    """Return the formula with each outermost node replaced for which `change` gives another."""
    if (changed := change(formula)) is not None:
        return changed
    match formula:
        case Unary(arg):
            return replace(formula, arg=rewrite(arg, change))
        case Binary(left, right):
            return replace(formula, left=rewrite(left, change), right=rewrite(right, change))
        case Junction(args):
            return replace(formula, args=tuple(rewrite(arg, change) for arg in args))
    return formula


class Progression:
    """Moves demands on by one tick.

    Outer formulas are held as outlines, in which an atom stands for each count as it was
    written. What is still owed can then be restated for a fleet of another size.
    """

    def __init__(self, mission: Mission, labels: Labels) -> None:
        self.fleet: Demands[Tally] = Demands()
        self.robot: Demands[Formula] = Demands()
        self.literals: dict[Formula, Formula] = {}
        """The normal form of each atom of an outline, and of its negation."""
        self._mission = mission
        self._labels = labels
        self._counts: list[Formula] = []
        self._steps: dict[tuple[int, int], int] = {}

    def outline(self, formula: Formula) -> Formula:
        """Return the normal form of a clause with an atom in the place of each count."""
        return normalize(rewrite(formula, self._stand_in))

    def written(self, outline: Formula) -> Formula:
        """Put the counts back into an outline, as they were written."""
        return rewrite(
            outline, lambda f: self._counts[int(f.region)] if isinstance(f, Atom) else None
        )

    def normal(self, outline: Formula) -> Formula:
        """Return what an outline means for this fleet, in normal form."""
        return normalize(self.written(outline), self._mission.members)

    def advance(self, demand: int, labels: Sequence[int]) -> int:
        """Return what is demanded after a tick at which the robots have these labels."""

        def step(key: Tally | Formula) -> int:
            if isinstance(key, Tally):
                return self._tally(key.count, key.needed, key.waiting, labels)
            return self.now(key, labels)

        return self.fleet.advance(demand, step)

    def now(self, formula: Formula, labels: Sequence[int]) -> int:
        """Return what an outline or a normal formula demands after its first tick."""

        def leaf(node: Formula) -> int:
            if not isinstance(node, AtLeast):
                return self.now(self.literals[node], labels)
            start = self.robot.obligation(node.inner)
            return self._tally(node, node.m, ((n, start) for n in node.robots), labels)

        return self.fleet.progress(formula, leaf)

    def step(self, demand: int, label: int) -> int:
        """Return what is demanded of one robot after a tick with this label."""
        after = self._steps.get((demand, label))
        if after is None:
            regions = self._labels.sets[label]

            def leaf(node: Formula) -> int:
                if isinstance(node, Not):
                    return MET - leaf(node.arg)
                return MET if isinstance(node, Atom) and node.region in regions else BROKEN

            after = self.robot.advance(demand, lambda key: self.robot.progress(key, leaf))
            self._steps[demand, label] = after
        return after

    def _tally(
        self, count: AtLeast, needed: int, robots: Iterable[tuple[int, int]], labels: Sequence[int]
    ) -> int:
        waiting = []
        for n, demand in robots:
            after = self.step(demand, labels[n])
            if after == MET:
                needed -= 1
            elif after != BROKEN:
                waiting.append((n, after))
        if needed <= 0 or needed > len(waiting):
            return MET if needed <= 0 else BROKEN
        return self.fleet.obligation(Tally(count, needed, tuple(waiting)))

    def _stand_in(self, node: Formula) -> Formula | None:
        if not isinstance(node, Count | AtLeast):
            return None
        if node not in self._counts:
            self._counts.append(node)
        atom = Atom(str(self._counts.index(node)))
        for literal in (atom, Not(atom)):
            self.literals[literal] = self.normal(literal)
        return atom
