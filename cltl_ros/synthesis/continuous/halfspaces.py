"""Half-space constraints that a Boolean switches on, with every big-M taken from the bounds."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from cltl_ros.mission.workspace import Floats, Ints
from cltl_ros.synthesis.model import NO, YES, Literal, Literals, Model


class HalfSpaces:
    """Real variables, and rows ``normal @ point >= offset`` over them.

    A point is a vector of variables. The bounds of its variables decide each M, drop the rows that
    always hold and rule out the half-spaces that the point cannot reach.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._low, self._high = np.zeros(0), np.zeros(0)

    def variables(self, low: Floats, high: Floats) -> Ints:
        """Add real variables with these finite bounds."""
        variables = self._model.bounded(low.shape, low, high)
        more = self._model.variable_count + 1 - len(self._low)
        self._low, self._high = np.pad(self._low, (0, more)), np.pad(self._high, (0, more))
        self._low[variables], self._high[variables] = low, high
        return variables

    def in_all(
        self, points: Ints, normals: Floats, offsets: Floats, when: Literals | Literal = YES
    ) -> None:
        """Put each point (row) in every half-space, where its literal in `when` is true."""
        least, most = self._slack(points, normals, offsets)
        switches = np.broadcast_to(when, len(points))
        possible = (most >= 0).all(axis=1)
        self._model.clause_rows(-switches[~possible, None])
        case, side = np.nonzero((least < 0) & (possible & (switches != NO))[:, None])
        self._rows(points[case], normals[side], offsets[side], switches[case], least[case, side])

    def in_one(
        self,
        points: Ints,
        normals: Floats,
        offsets: Floats,
        when: Literals | Literal = YES,
        hint: Floats | None = None,
    ) -> None:
        """For each case, put all of its points, and so their convex hull, in one half-space.

        `points` is indexed by case, point and coordinate. A `hint` of the same shape says where
        they should be; the half-space that suits it best is then taken, and no Boolean is needed.
        """
        normals, offsets = normals[np.isfinite(offsets)], offsets[np.isfinite(offsets)]
        least, most = self._slack(points, normals, offsets)
        switches = np.broadcast_to(when, len(points))
        open_ = (least.min(axis=1).max(axis=1) < 0) & (switches != NO)
        points, least, switches = points[open_], least[open_], switches[open_]
        possible = (most[open_] >= 0).all(axis=1)
        if hint is not None:
            fit = np.where(possible, (hint[open_] @ normals.T - offsets).min(axis=1), -np.inf)
            possible &= np.arange(len(normals)) == fit.argmax(axis=1)[:, None]
        chosen = np.where(possible, switches[:, None], NO)
        free = possible & (possible.sum(axis=1) > 1)[:, None]
        chosen[free] = self._model.booleans(int(free.sum()))
        undecided = possible.sum(axis=1) != 1
        self._model.clause_rows(np.column_stack([-switches, chosen])[undecided])
        case, point, side = np.nonzero((least < 0) & possible[:, None])
        lowest = least[case, point, side]
        self._rows(points[case, point], normals[side], offsets[side], chosen[case, side], lowest)

    def equal(self, first: Ints, second: Ints, when: Literal) -> None:
        """Make two arrays of variables equal if `when` is true (equation 32)."""
        pairs = np.column_stack([first.ravel(), second.ravel()])
        if when == YES:
            self._model.linear(pairs, [1, -1], 0, 0)
        else:
            both_ways = np.array([[1.0, -1.0], [-1.0, 1.0]])
            self.in_all(pairs, both_ways, np.zeros(2), when)

    def _slack(self, points: Ints, normals: Floats, offsets: Floats) -> tuple[Floats, Floats]:
        """Return the least and the most that ``normal @ point - offset`` can be."""
        self._model.checkpoint()
        self._model.reserve(0, coming=points.size // points.shape[-1] * len(normals))
        low, high = self._low[points], self._high[points]
        plus, minus = normals.clip(min=0).T, normals.clip(max=0).T
        return low @ plus + high @ minus - offsets, high @ plus + low @ minus - offsets + 1e-12

    def _rows(
        self, points: Ints, normals: Floats, offsets: ArrayLike, when: Literals, least: Floats
    ) -> None:
        """Add ``normal @ point + M (1 - when) >= offset``, with M the worst shortfall."""
        self._model.linear(
            np.column_stack([points, -when]), np.column_stack([normals, -least]), offsets, np.inf
        )
