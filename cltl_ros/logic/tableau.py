"""The tableau of a normal formula, and the cycles in which it is satisfied.

Sets are bit masks. A *way* to meet some duties at one tick is a mask of the duties that it
leaves for the next tick, the untils that it puts off, and whatever marks its leaves add.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from cltl_ros.logic.formula import And, Const, Formula, Next, Or, Release, Until

Leaf = Callable[[Formula], list[int]]
"""The ways in which a count holds now: none, ``[0]`` if it just does, or marks of the caller's."""

_MOST_WAYS = 20_000


class TooLargeError(Exception):
    """A search passed its budget."""


class Tableau:
    """Bits from `first_free` up are the caller's, for marks."""

    def __init__(self, formula: Formula) -> None:
        self._bits = {part: 1 << i for i, part in enumerate(dict.fromkeys(formula.walk()))}
        self._width = len(self._bits)
        self.start = self._bits[formula]
        self.duties = (1 << self._width) - 1
        """Mask of the part of a way that is the next tick's duties."""
        self.put_off = self.duties << self._width
        self.first_free = 2 * self._width

    def ways(self, duties: int, leaf: Leaf) -> list[int]:
        """List the ways to meet the duties now, without those that ask more than another."""

        def meet(formula: Formula) -> list[int]:
            match formula:
                case Const(value):
                    return [0] if value else []
                case And(args):
                    ways = [0]
                    for arg in args:
                        ways = _both(ways, meet(arg))
                    return ways
                case Or(args):
                    return _least([way for arg in args for way in meet(arg)])
                case Next(arg):
                    return [self._bits[arg]]
                case Until(left, right):
                    bit = self._bits[formula]
                    return _least(meet(right) + _both(meet(left), [bit | bit << self._width]))
                case Release(left, right):
                    return _both(meet(right), [*meet(left), self._bits[formula]])
            return leaf(formula)

        return meet(And(tuple(part for part, bit in self._bits.items() if duties & bit)))


def _both(these: list[int], those: list[int]) -> list[int]:
    if len(these) * len(those) > _MOST_WAYS:
        raise TooLargeError
    return _least([a | b for a in these for b in those])


def _least(ways: list[int]) -> list[int]:
    kept: list[int] = []
    for way in sorted(set(ways)):
        if not any(other & ~way == 0 for other in kept):
            kept.append(way)
            if len(kept) > _MOST_WAYS // 40:
                raise TooLargeError
    return kept


def fair_component(edges: Sequence[Sequence[tuple[int, int, object]]]) -> set[int]:
    """Return a strongly connected set of states in which nothing need be put off for ever.

    `edges` lists for each state ``(target, mask of what is put off, anything)``. The set is empty
    if there is none.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    targets = np.array([edge[0] for out in edges for edge in out], dtype=np.int32)
    ends = np.cumsum([0, *map(len, edges)], dtype=np.int32)
    graph = csr_array((np.ones(len(targets)), targets, ends), shape=(len(edges), len(edges)))
    graph.sum_duplicates()
    labels = connected_components(graph, connection="strong")[1].tolist()
    always_put_off: dict[int, int] = {}
    for label, out in zip(labels, edges, strict=True):
        for target, put_off, _ in out:
            if labels[target] == label:
                always_put_off[label] = always_put_off.get(label, -1) & put_off
    fair = next((label for label, mask in always_put_off.items() if not mask), None)
    return {state for state, label in enumerate(labels) if label == fair}
