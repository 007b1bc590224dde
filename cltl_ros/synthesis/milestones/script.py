"""Which counts hold in which order, before any thought of time or routes.

A script is a lasso of milestones with a transit after each. Whatever holds during a transit also
holds at the milestones on both sides of it, so the formula is met however long transits last.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from cltl_ros.logic.formula import (
    FALSE,
    TRUE,
    And,
    AtLeast,
    Const,
    Formula,
    Or,
    Release,
    Until,
    counts_in,
    is_temporal,
)
from cltl_ros.logic.normal import all_of, at_least, conjuncts

Counts = frozenset[int]
"""Indices into `Scriptwriter.counts`."""
_Slots = int
"""A set of slots, one bit each. Even slots are milestones, and odd ones transits."""
_Draft = tuple[_Slots, ...]
"""For each count, the slots in which it must hold."""
_Demand = tuple["_Node", _Slots]

_TRIES = 400
"""Placements of a count that one draft may try, beyond a few for each part of the formula."""


@dataclass(frozen=True)
class Script:
    """What must hold at each milestone, and in the transit after it. Milestone 0 is the start."""

    milestones: tuple[Counts, ...]
    transits: tuple[Counts, ...]
    loop: int
    """The milestone to which the last transit leads; never 0."""


@dataclass(frozen=True, eq=False)
class _Node:
    """An outer formula whose counts are numbered, since hashing a large fleet is slow."""

    formula: Formula
    children: tuple[_Node, ...] = ()
    count: int = -1


class Scriptwriter:
    """Drafts scripts for formulas, first fit in a random order, so that goals merge if they can."""

    def __init__(self, formulas: Sequence[Formula]) -> None:
        parts = [_with_consequences(part) for formula in formulas for part in conjuncts(formula)]
        self.counts = tuple(dict.fromkeys(count for part in parts for count in counts_in(part)))
        self._clauses = [self._compile(part) for part in parts]
        self._goals = sum(_goals(clause) for clause in self._clauses)
        self._room = min(self._goals, 8)
        """How many goals get a milestone to themselves. Many goals usually share a few."""

    def _compile(self, formula: Formula) -> _Node:
        if isinstance(formula, AtLeast):
            return _Node(formula, count=self.counts.index(formula))
        return _Node(formula, tuple(map(self._compile, formula.children)))

    def draft(self, possible: Callable[[Counts, bool], bool], rng: random.Random) -> Script | None:
        """Return a script that meets the formulas, or ``None`` if this try found none.

        `possible` tells whether the fleet can meet some counts at once or, if its second argument
        is true, does so at the start.
        """
        search = _Search(self._room, self._goals, possible, rng)
        clauses = rng.sample(self._clauses, len(self._clauses))
        # Goals go before the choices that react to them, but a patient search needs variety too.
        if rng.random() < 0.8:
            clauses.sort(key=lambda clause: (_has_choice(clause), _goals(clause) > 0))
        draft = search.satisfy([(clause, 1) for clause in clauses], (0,) * len(self.counts))
        if draft is None:
            self._room = min(self._goals, 2 * self._room)
            return None
        return search.script(draft)


class _Search:
    """Depth-first search over a lasso with room for each goal in the prefix and in the loop."""

    def __init__(
        self, room: int, goals: int, possible: Callable[[Counts, bool], bool], rng: random.Random
    ) -> None:
        self.possible, self.rng = possible, rng
        # Each goal's milestone has a spare beside it, where one invariant can give way to another.
        self.loop = 4 * room + 4
        self.size = self.loop + 4 * max(room, 1)
        self.all = (1 << self.size) - 1
        self.tries = _TRIES + 20 * self.size + goals * room
        self.aloof = rng.choice((0.0, 0.0, 0.3))
        """The chance that a goal shuns the company of others."""
        self.tastes: dict[_Node, list[_Node]] = {}

    def satisfy(self, demands: list[_Demand], draft: _Draft) -> _Draft | None:
        stack = [iter([(demands, draft)])]
        while stack and self.tries > 0:
            state = next(stack[-1], None)
            if state is None:
                stack.pop()
            elif not state[0]:
                return state[1]
            else:
                stack.append(self._ways(*state))
        return None

    def _ways(
        self, demands: list[_Demand], draft: _Draft
    ) -> Iterator[tuple[list[_Demand], _Draft]]:
        """Yield each way of meeting the first demand, with the demands that then remain."""
        (node, slots), rest = demands[0], demands[1:]
        slots &= ~self._truth(node, draft)
        if not slots:
            yield rest, draft
        elif node.count < 0:
            for parts in self._split(node, slots, draft):
                yield parts + rest, draft
        elif (placed := self._place(node.count, slots, draft)) is not None:
            yield rest, placed

    def _split(self, node: _Node, slots: _Slots, draft: _Draft) -> Iterator[list[_Demand]]:
        last = slots.bit_length() - 1
        match node.formula:
            case And():
                yield [(child, slots) for child in node.children]
            case Or():
                taste = self.rng.sample(node.children, len(node.children))
                taste = self.tastes.setdefault(node, taste)
                yield from ([(child, slots)] for child in taste)
                if slots != 1 << last:
                    yield from ([(child, 1 << last), (node, slots)] for child in taste)
            case Release(left):
                first = (slots & -slots).bit_length() - 1
                stopper, held = node.children
                for goal, span in self._goal_slots(node, last, draft) if left != FALSE else ():
                    yield [(held, span | goal), (stopper, goal), (node, slots)]
                yield [(held, self.all & -(1 << min(first, self.loop)))]
            case Until():
                held, target = node.children
                for goal, span in self._goal_slots(node, last, draft):
                    yield [(held, span), (target, goal), (node, slots)]

    def _goal_slots(self, node: _Node, slot: int, draft: _Draft) -> list[tuple[_Slots, _Slots]]:
        """List where an until or release may end, best first, each with the slots on the way."""
        held, goal = node.children[:: 1 if isinstance(node.formula, Until) else -1]
        met = self._truth(goal, draft)
        # What holds for ever is best begun late, and a passing goal kept out of the loop.
        late = held.formula == TRUE and _is_always(goal.formula)
        aloof = self.rng.random() < self.aloof
        ranked: list[tuple[tuple[int, ...], tuple[_Slots, _Slots]]] = []
        span = 0
        for ahead in [*range(slot, self.size), *range(self.loop, slot)]:
            if ahead % 2 == 0 or ahead == slot:
                new = not met >> ahead & 1
                taken = ahead == 0 or _at(draft, ahead) != _at(draft, ahead + 1)
                misplaced = new and (ahead >= self.loop) != late
                rank = (ahead % 2, misplaced, ahead % 4, aloof and taken, new, len(ranked))
                ranked.append((rank, (1 << ahead, span)))
            span |= 1 << ahead
        return [choice for _, choice in sorted(ranked)]

    def _place(self, count: int, slots: _Slots, draft: _Draft) -> _Draft | None:
        self.tries -= 1
        transits = slots & self.all // 3 * 2
        slots |= transits >> 1 | transits << 1 & self.all | (slots >> self.size - 1) << self.loop
        placed = (*draft[:count], draft[count] | slots, *draft[count + 1 :])
        changed = [k for k in range(0, self.size, 2) if (slots & ~draft[count]) >> k & 1]
        return placed if all(self.possible(_at(placed, k), k == 0) for k in changed) else None

    def _truth(self, node: _Node, draft: _Draft) -> _Slots:
        """Return the slots at which the draft already makes the formula true."""
        if node.count >= 0:
            return draft[node.count]
        parts = [self._truth(child, draft) for child in node.children]
        match node.formula:
            case Const(value):
                return self.all * value
            case Until():
                return self._until(*parts)
            case Release():
                return self.all ^ self._until(self.all ^ parts[0], self.all ^ parts[1])
        truth = parts[0]
        for part in parts:
            truth = truth & part if isinstance(node.formula, And) else truth | part
        return truth

    def _until(self, left: _Slots, right: _Slots) -> _Slots:
        lap, reach = self.size - self.loop, 1
        left, right = (slots | slots >> self.loop << self.size for slots in (left, right))
        while reach < self.size + lap:
            right, left, reach = right | left & right >> reach, left & left >> reach, 2 * reach
        return right & self.all

    def script(self, draft: _Draft) -> Script:
        """Drop the milestones at which nothing happens."""
        held = [_at(draft, k) for k in range(self.size)]
        kept = [
            k
            for k in range(2, self.size, 2)
            if not held[k - 1] == held[k] == held[k + 1] or (k == self.loop and held[-1] != held[k])
        ]
        prefix = [0, *(k for k in kept if k < self.loop)]
        order = prefix + ([k for k in kept if k >= self.loop] or [self.loop])
        return Script(tuple(held[k] for k in order), tuple(held[k + 1] for k in order), len(prefix))


def _at(draft: _Draft, slot: int) -> Counts:
    return frozenset(count for count, slots in enumerate(draft) if slots >> slot & 1)


def _is_always(formula: Formula) -> bool:
    return isinstance(formula, Release) and formula.left == FALSE


def _goals(node: _Node) -> int:
    waits = isinstance(node.formula, Until | Release) and not _is_always(node.formula)
    return waits + sum(map(_goals, node.children))


def _has_choice(node: _Node) -> bool:
    return isinstance(node.formula, Or) or any(map(_has_choice, node.children))


def _with_consequences(formula: Formula) -> Formula:
    """Add what the robots' tasks imply for the fleet: ``[F G a, 3]`` gives ``F G [a, 3]``."""
    match formula:
        case AtLeast(inner, robots, m) if is_temporal(inner):
            return all_of([formula, _consequence(inner, robots, m)])
        case And(args) | Or(args):
            return type(formula)(tuple(map(_with_consequences, args)))
        case Until(left, right) | Release(left, right):
            return type(formula)(_with_consequences(left), _with_consequences(right))
    return formula


def _consequence(inner: Formula, robots: tuple[int, ...], m: int) -> Formula:
    match inner:
        case _ if not is_temporal(inner):
            return at_least(inner, robots, m)
        case And(args):
            return all_of(_consequence(arg, robots, m) for arg in args)
        case Release(left, right) if left == FALSE and not is_temporal(right):
            return Release(FALSE, at_least(right, robots, m))
        case Until(_, Release() as lasting) if (held := _consequence(lasting, robots, m)) != TRUE:
            return Until(TRUE, held)
    return TRUE
