"""What a formula still demands after some ticks (formula progression).

A demand is a positive Boolean combination of obligations on the next tick. It is kept as a
reduced decision diagram, so that equal demands are one number and a run of any length needs only
as much memory as there are different demands.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

from cltl_ros.logic.formula import And, Const, Formula, Next, Or, Release, Until

BROKEN, MET = 0, 1
Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class Demands(Generic[Key]):
    """A store of demands. Each but `BROKEN` and `MET` is ``without or (obligation and given)``."""

    def __init__(self) -> None:
        self._keys: list[Key | Formula] = []
        self._ranks: dict[Key | Formula, int] = {}
        self._nodes = [(-1, BROKEN, BROKEN), (-1, MET, MET)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._joined: dict[tuple[int, int, int], int] = {}

    def obligation(self, key: Key | Formula) -> int:
        """Return the demand for this one obligation."""
        rank = self._ranks.setdefault(key, len(self._keys))
        if rank == len(self._keys):
            self._keys.append(key)
        return self._node(rank, BROKEN, MET)

    def progress(self, formula: Formula, leaf: Callable[[Formula], int]) -> int:
        """Return what a normal formula demands of the next tick; `leaf` judges atoms or counts."""
        match formula:
            case Const(value):
                return MET if value else BROKEN
            case And(args):
                return self._join_all(BROKEN, (self.progress(arg, leaf) for arg in args))
            case Or(args):
                return self._join_all(MET, (self.progress(arg, leaf) for arg in args))
            case Next(arg):
                return self.obligation(arg)
            case Until(left, right) | Release(left, right):
                outer, inner = (MET, BROKEN) if isinstance(formula, Until) else (BROKEN, MET)
                later = self._join(inner, self.progress(left, leaf), self.obligation(formula))
                return self._join(outer, self.progress(right, leaf), later)
        return leaf(formula)

    def advance(self, demand: int, step: Callable[[Key | Formula], int]) -> int:
        """Return the demand with each obligation replaced by what `step` makes of it."""

        def join(without: int, key: Key | Formula, given: int) -> int:
            return self._join(MET, without, self._join(BROKEN, step(key), given))

        return self.fold(demand, BROKEN, MET, join)

    def holds(self, demand: int, kept: Callable[[Key | Formula], bool]) -> bool:
        """Tell whether the demand is met if just these obligations are kept."""
        while demand > MET:
            rank, without, given = self._nodes[demand]
            demand = given if kept(self._keys[rank]) else without
        return demand == MET

    def fold(
        self,
        demand: int,
        broken: Value,
        met: Value,
        join: Callable[[Value, Key | Formula, Value], Value],
    ) -> Value:
        """Build a value from the leaves up, with ``join(without, obligation, given)``."""
        values = {BROKEN: broken, MET: met}

        def value(node: int) -> Value:
            if node not in values:
                rank, without, given = self._nodes[node]
                values[node] = join(value(without), self._keys[rank], value(given))
            return values[node]

        return value(demand)

    def _join_all(self, decisive: int, demands: Iterable[int]) -> int:
        result = 1 - decisive
        for demand in demands:
            result = self._join(decisive, result, demand)
        return result

    def _join(self, decisive: int, a: int, b: int) -> int:
        """Return ``a and b`` if `decisive` is `BROKEN`, and ``a or b`` if it is `MET`."""
        a, b = min(a, b), max(a, b)
        if a <= MET or a == b:
            return a if a == decisive else b
        if (decisive, a, b) not in self._joined:
            rank = max(self._nodes[a][0], self._nodes[b][0])
            sides = [self._nodes[n][1:] if self._nodes[n][0] == rank else (n, n) for n in (a, b)]
            without, given = (self._join(decisive, x, y) for x, y in zip(*sides, strict=True))
            self._joined[decisive, a, b] = self._node(rank, without, given)
        return self._joined[decisive, a, b]

    def _node(self, rank: int, without: int, given: int) -> int:
        if without == given:
            return without
        number = self._numbers.setdefault((rank, without, given), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((rank, without, given))
        return number
