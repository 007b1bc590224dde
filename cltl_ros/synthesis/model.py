"""A constraint model that no solver owns: clauses, counts and linear rows."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cltl_ros.errors import UndecidedError
from cltl_ros.limits import MAX_MODEL_SIZE

Literal = int
"""A Boolean variable's number, negative for its negation, as in DIMACS."""
Literals = NDArray[np.int64]

YES: Literal = 1
NO: Literal = -1


class ModelTooLargeError(UndecidedError):
    """The model would pass `MAX_MODEL_SIZE`."""


class Cardinality(NamedTuple):
    """If `when` is true, at least `m` of `literals` are."""

    literals: list[Literal]
    m: int
    when: Literal


class Numbers(NamedTuple):
    """Variables that are not Boolean, with their bounds."""

    variables: NDArray[np.int64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]
    integer: bool


class Rows(NamedTuple):
    """For each i: ``low[i] <= sum(coefficients[i] * variables[i]) <= high[i]``."""

    variables: NDArray[np.int64]
    coefficients: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]


class Model:
    """Constraints over variables numbered from 1. Variable 1 is `YES`, always true."""

    def __init__(self, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.checkpoint = checkpoint
        """Called now and then while the model is built; it may raise to stop that."""
        self.variable_count = 1
        self.size = 0
        self.clauses: list[list[Literal]] = [[YES]]
        self.cardinalities: list[Cardinality] = []
        self.exclusions: list[list[Literal]] = []
        """Sets of literals of which at most one is true."""
        self.numbers: list[Numbers] = []
        self.rows: list[Rows] = []
        self.costs: list[tuple[NDArray[np.int64], NDArray[np.float64]]] = []

    def new(self) -> Literal:
        """Add one Boolean variable."""
        self.variable_count += 1
        return self.variable_count

    def booleans(self, *shape: int) -> Literals:
        """Add an array of Boolean variables."""
        count = int(np.prod(shape, dtype=np.float64))
        self.reserve(count)
        first, self.variable_count = self.variable_count + 1, self.variable_count + count
        return np.arange(first, first + count, dtype=np.int64).reshape(shape)

    def bounded(
        self, shape: tuple[int, ...], low: ArrayLike, high: ArrayLike, integer: bool = False
    ) -> NDArray[np.int64]:
        """Add an array of real or integer variables. Only the MILP solvers take these."""
        variables = self.booleans(*shape)
        lows, highs = (_spread(bound, shape).ravel() for bound in (low, high))
        self.numbers.append(Numbers(variables.ravel(), lows, highs, integer))
        return variables

    def clause(self, literals: Iterable[Literal]) -> None:
        """Require one of the literals."""
        kept = [literal for literal in literals if literal != NO]
        if YES not in kept:
            self.reserve(len(kept))
            self.clauses.append(kept or [NO])

    def clause_rows(self, literals: Literals) -> None:
        """Require one literal from each row (the last axis). Pad short rows with `NO`."""
        rows = literals.reshape(-1, literals.shape[-1])
        rows = np.sort(rows[~(rows == YES).any(axis=1)], axis=1)
        widths = (rows != NO).sum(axis=1)
        self.reserve(int(widths.sum()))
        for width in np.flatnonzero(np.bincount(widths)).tolist():
            alike = rows[widths == width]
            self.clauses += alike[alike != NO].reshape(-1, width).tolist() if width else [[NO]]

    def at_least(self, literals: Sequence[Literal], m: int, when: Literal = YES) -> None:
        """Require `m` of the literals if `when` is true."""
        free = [literal for literal in literals if abs(literal) != YES]
        m -= sum(literal == YES for literal in literals)
        if m <= 0 or when == NO:
            return
        if m > len(free):
            self.clause([-when])
        elif m == 1:
            self.clause([-when, *free])
        elif m == len(free):
            for literal in free:
                self.clause([-when, literal])
        else:
            self.reserve(len(free))
            self.cardinalities.append(Cardinality(free, m, when))

    def at_most_one(self, literals: Iterable[Literal]) -> None:
        """Forbid any two of the literals together."""
        kept = [literal for literal in literals if literal != NO]
        if len(kept) > 1:
            self.reserve(len(kept))
            self.exclusions.append(kept)

    def linear(
        self, variables: ArrayLike, coefficients: ArrayLike, low: ArrayLike, high: ArrayLike
    ) -> None:
        """Add one linear row per row (last axis) of `variables`. Only the MILP solvers take these.

        A negative entry stands for one minus that Boolean. The other arguments broadcast.
        """
        columns = np.asarray(variables, dtype=np.int64)
        shape, width = columns.shape, columns.shape[-1]
        self.reserve(columns.size)
        self.rows.append(
            Rows(
                columns.reshape(-1, width),
                _spread(coefficients, shape).reshape(-1, width),
                _spread(low, shape[:-1]).ravel(),
                _spread(high, shape[:-1]).ravel(),
            )
        )

    def prefer_low(self, variables: ArrayLike, weights: ArrayLike = 1.0) -> None:
        """Among solutions with the same Booleans, have the MILP solvers take a low weighted sum."""
        columns = np.asarray(variables, dtype=np.int64)
        self.costs.append((columns.ravel(), _spread(weights, columns.shape).ravel()))

    def all_of(self, literals: Iterable[Literal]) -> Literal:
        """Return a literal that implies all of these."""
        kept = list(dict.fromkeys(literal for literal in literals if literal != YES))
        if NO in kept or len(kept) < 2:
            return NO if NO in kept else next(iter(kept), YES)
        result = self.new()
        self.reserve(2 * len(kept))
        self.clauses += [[-result, literal] for literal in kept]
        return result

    def any_of(self, literals: Iterable[Literal]) -> Literal:
        """Return a literal that implies one of these."""
        kept = list(dict.fromkeys(literal for literal in literals if literal != NO))
        if YES in kept or len(kept) < 2:
            return YES if YES in kept else next(iter(kept), NO)
        result = self.new()
        self.clause([-result, *kept])
        return result

    def reserve(self, size: int, coming: int = 0) -> None:
        """Account for `size` more entries, and make sure that `coming` more would fit too."""
        if self.size >> 16 != (self.size + size) >> 16:
            self.checkpoint()
        self.size += size
        if self.size + coming > MAX_MODEL_SIZE:
            raise ModelTooLargeError(
                f"the solver's model would pass the limit of {MAX_MODEL_SIZE:,} entries; "
                "use fewer robots, larger cells or a shorter horizon"
            )


@contextmanager
def bulk_allocation() -> Iterator[None]:
    """Pause the cycle collector, which would otherwise take most of the time spent on clauses."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _spread(values: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.float64]:
    return np.broadcast_to(np.asarray(values, dtype=np.float64), shape)


class Status(Enum):
    """How a solver ended. Only `INFEASIBLE` says that there is no solution."""

    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    TIMED_OUT = "timed out"
    FAILED = "failed"


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's answer."""

    status: Status
    values: NDArray[np.float64] | None = None
    """If solved, the value of each variable, indexed by its number."""
    reason: str = ""
    """If failed, why, in words for the user."""

    def value(self, variables: ArrayLike) -> NDArray[np.float64]:
        if self.values is None:
            raise ValueError(f"the solver gave no values: {self.status.value}")
        return np.asarray(self.values[np.asarray(variables, dtype=np.int64)])

    def true(self, literals: ArrayLike) -> NDArray[np.bool_]:
        signed = np.asarray(literals, dtype=np.int64)
        return np.asarray((self.value(np.abs(signed)) > 0.5) == (signed > 0))
