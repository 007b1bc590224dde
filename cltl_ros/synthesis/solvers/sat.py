"""CaDiCaL, through python-sat."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.model import YES, Literal, Model, Solution, Status, bulk_allocation

_WORK_PER_SLICE = 400_000_000
"""Conflicts times clauses between two looks at the clock: some tenths of a second."""
_BLOCK = 500


def solve(model: Model, control: Control) -> Solution:
    """Solve a model that has Boolean variables only. CaDiCaL uses one core."""
    if model.numbers or model.rows:
        return Solution(Status.FAILED, reason="a SAT solver takes no numeric variables or rows")
    with Session(model, control.seed) as session:
        return session.solve(control)


def to_cnf(model: Model) -> tuple[list[list[Literal]], int]:
    """Return a Boolean model as clauses alone, and the number of variables that they use."""
    from pysat.card import CardEnc, EncType

    clauses, top = list(model.clauses), model.variable_count
    by_width: dict[int, list[list[Literal]]] = {}
    for literals in model.exclusions:
        by_width.setdefault(len(literals), []).append(literals)
    for sets in by_width.values():
        top = _at_most_one(np.array(sets), top, clauses)
    for literals, m, when in model.cardinalities:
        small = min(m, len(literals) - m) <= 12
        kind = EncType.seqcounter if small else EncType.kmtotalizer
        counter = CardEnc.atleast(literals, m, top_id=top, encoding=kind)
        top = max(top, counter.nv)
        clauses += counter.clauses if when == YES else [[-when, *c] for c in counter.clauses]
    return clauses, top


def _at_most_one(sets: NDArray[np.int64], top: int, out: list[list[Literal]]) -> int:
    """Encode equally large sets in bulk, pairwise or as a ladder; return the last variable."""
    count, width = sets.shape
    if width <= 5:
        pairs = [(-sets[:, i], -sets[:, j]) for i, j in combinations(range(width), 2)]
    else:
        seen = top + 1 + np.arange(count * (width - 1)).reshape(count, -1)
        top += seen.size
        pairs = [(-sets[:, :-1], seen), (-seen[:, :-1], seen[:, 1:]), (-seen, -sets[:, 1:])]
    for pair in pairs:
        out += np.stack(pair, axis=-1).reshape(-1, 2).tolist()
    return top


class Session:
    """One solver that keeps what it has learned from one question to the next."""

    def __init__(self, model: Model, seed: int = 0) -> None:
        from pysat.solvers import Cadical195

        self._variables = model.variable_count
        self._solver = Cadical195()
        # Most variables of a plan are false, and restarts only lose half-built routes.
        self._solver.configure({"seed": seed, "phase": 0, "stabilizeonly": 1})
        with bulk_allocation():
            clauses, _ = to_cnf(model)
            self._slice = min(2000, max(50, _WORK_PER_SLICE // len(clauses)))
            blocks = list(range(0, len(clauses), _BLOCK))
            if seed:  # CaDiCaL's own seed has no effect on a short search
                random.Random(seed).shuffle(blocks)
            for first in blocks:
                model.checkpoint()
                self._solver.append_formula(clauses[first : first + _BLOCK])
            del clauses

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def solve(
        self, control: Control, assumptions: Sequence[Literal] = (), conflicts: float = math.inf
    ) -> Solution:
        """Solve with some literals taken as true. Passing `conflicts` counts as a time-out.

        CaDiCaL cannot be interrupted, so it runs in slices. They are measured in conflicts, which
        keeps the answer the same on any machine.
        """
        while conflicts > 0 and control.remaining > 0:
            self._solver.conf_budget(self._slice)
            conflicts -= self._slice
            # On the main thread python-sat answers Ctrl-C by jumping out of the solver, which
            # is then left in a state that aborts the process.
            with ThreadPoolExecutor(1) as thread:
                answer = thread.submit(self._solver.solve_limited, list(assumptions)).result()
            if answer is not None:
                return self._solution() if answer else Solution(Status.INFEASIBLE)
        return Solution(Status.TIMED_OUT)

    def core(self) -> set[Literal]:
        """Return assumptions that are enough for the last answer to be infeasible."""
        return set(self._solver.get_core() or ())

    def _solution(self) -> Solution:
        assigned = np.array(self._solver.get_model()[: self._variables])
        values = np.zeros(self._variables + 1)
        values[assigned[assigned > 0]] = 1.0
        return Solution(Status.SOLVED, values)
