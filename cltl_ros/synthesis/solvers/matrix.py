"""A model as the sparse matrix that every MILP solver takes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from cltl_ros.mission.workspace import Floats, Ints, Mask
from cltl_ros.synthesis.model import NO, YES, Cardinality, Literal, Model


@dataclass(frozen=True, eq=False)
class Matrix:
    """Minimise ``costs @ x`` with ``row_low <= M @ x <= row_high`` and ``low <= x <= high``.

    Column k is the model's variable k, so column 0 is unused. M is stored column by column.
    """

    low: Floats
    high: Floats
    integer: Mask
    boolean: Mask
    costs: Floats
    starts: Ints
    """Column k has the entries from ``starts[k]`` up to ``starts[k + 1]``."""
    rows: Ints
    values: Floats
    row_low: Floats
    row_high: Floats

    def without_costs(self) -> Matrix:
        return replace(self, costs=np.zeros_like(self.costs))

    def relaxed(self) -> Matrix:
        """Return the problem in which only Booleans must be whole."""
        return replace(self, integer=self.integer & self.boolean)

    def near(self, values: Floats, reach: int) -> Matrix:
        """Return the problem in which each integer is its value rounded, give or take `reach`."""
        low = np.where(self.integer, np.floor(values + 1e-6) - reach, -np.inf)
        high = np.where(self.integer, np.ceil(values - 1e-6) + reach, np.inf)
        return replace(self, low=np.maximum(self.low, low), high=np.minimum(self.high, high))

    def with_booleans(self, values: Floats) -> Matrix:
        """Return the problem that is left once every Boolean has its value from a solution."""
        low, high = (np.where(self.boolean, values.round(), b) for b in (self.low, self.high))
        return replace(self, low=low, high=high, integer=self.integer & ~self.boolean)


class _Block(NamedTuple):
    """Rows laid end to end. A negative literal stands for one minus that variable."""

    widths: Ints
    literals: Ints
    values: Floats
    low: Floats
    high: Floats


def to_matrix(model: Model) -> Matrix:
    """Write clauses, counts and rows as linear rows over the model's own variables."""
    count = model.variable_count + 1
    low, high, costs = np.zeros(count), np.ones(count), np.zeros(count)
    integer, boolean = np.ones(count, dtype=np.bool_), np.ones(count, dtype=np.bool_)
    high[0], low[YES] = 0, 1
    for numbers in model.numbers:
        low[numbers.variables], high[numbers.variables] = numbers.low, numbers.high
        integer[numbers.variables], boolean[numbers.variables] = numbers.integer, False
    for variables, weights in model.costs:
        np.add.at(costs, variables, weights)

    block = _Block(*map(np.concatenate, zip(*_blocks(model), strict=True)))
    height = len(block.widths)
    rows = np.repeat(np.arange(height), block.widths)
    moved = (block.literals < NO) | (block.literals == YES)
    constant = np.bincount(rows[moved], block.values[moved], minlength=height)
    signed = np.sign(block.literals) * block.values * (np.abs(block.literals) != YES)

    # Solvers refuse a variable that occurs twice in a row, so such entries are added up.
    keys, position = np.unique(np.abs(block.literals) * height + rows, return_inverse=True)
    values = np.bincount(position, signed).astype(np.float64)
    kept = np.abs(values) > 1e-12
    columns, rows = np.divmod(keys[kept], height)
    starts = np.searchsorted(columns, np.arange(count + 1))
    row_low, row_high = block.low - constant, block.high - constant
    return Matrix(low, high, integer, boolean, costs, starts, rows, values[kept], row_low, row_high)


def _blocks(model: Model) -> Iterator[_Block]:
    yield _sums(model.clauses, 1, np.inf)
    yield _sums(model.exclusions, -np.inf, 1)
    yield _counts(model.cardinalities)
    for rows in model.rows:
        widths = np.full(*rows.variables.shape)
        yield _Block(widths, rows.variables.ravel(), rows.coefficients.ravel(), rows.low, rows.high)


def _sums(lists: Sequence[Sequence[Literal]], low: float, high: float) -> _Block:
    widths = np.fromiter(map(len, lists), np.int64, len(lists))
    literals = np.fromiter(chain.from_iterable(lists), np.int64, widths.sum())
    ones = np.ones(len(lists))
    return _Block(widths, literals, np.ones(len(literals)), low * ones, high * ones)


def _counts(counts: Sequence[Cardinality]) -> _Block:
    """Write ``sum(literals) - m * when >= 0``: equation 12 with the least M that works."""
    block = _sums([[*count.literals, count.when] for count in counts], 0, np.inf)
    block.values[block.widths.cumsum() - 1] = [-count.m for count in counts]
    return block
