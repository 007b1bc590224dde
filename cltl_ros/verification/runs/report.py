"""What the judge says of a run."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum

MOST_PROBLEMS_SHOWN = 12


class ClauseState(Enum):
    """From best to worst."""

    HOLDS = "holds"
    MET = "met on every lap"
    PENDING = "pending"
    VIOLATED = "violated"


@dataclass(frozen=True)
class ClauseReport:
    name: str
    state: ClauseState
    detail: str = ""

    def __str__(self) -> str:
        detail = f" ({self.detail})" if self.detail else ""
        return f"clause {self.name}: {self.state.value}{detail}"


@dataclass(frozen=True)
class RunReport:
    clauses: tuple[ClauseReport, ...]
    tau: int
    spread: int
    """The largest difference between two robots' counters."""
    closest: float
    """The least metres between two robots' centres."""
    gap: float
    """The least metres between two robots' discs; negative if they overlapped."""
    laps: int
    """Laps that every robot has completed."""
    problems: tuple[str, ...] = ()
    """Everything wrong but the clauses: spread, contact, strays, faults, an unfinished run."""

    @property
    def ok(self) -> bool:
        violated = any(clause.state is ClauseState.VIOLATED for clause in self.clauses)
        return not violated and not self.problems

    @property
    def exit_status(self) -> int:
        return 0 if self.ok else 1

    def with_problems(self, problems: Iterable[str]) -> RunReport:
        """Return the report with problems that positions do not show, such as faults, first."""
        return replace(self, problems=(*problems, *self.problems))

    def __str__(self) -> str:
        lines = [*map(str, self.clauses), f"largest spread: {self.spread} (tau {self.tau})"]
        if math.isfinite(self.closest):
            lines.append(
                f"closest approach: {self.closest:.3f} m between centres, "
                f"{self.gap:.3f} m between bodies"
            )
        lines += [f"problem: {problem}" for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        if (more := len(self.problems) - MOST_PROBLEMS_SHOWN) > 0:
            lines.append(f"and {more} more problems")
        laps = f"{self.laps} lap{'' if self.laps == 1 else 's'}"
        verdict = f"mission {'held' if self.ok else 'violated'} over {laps}"
        return "\n".join([*(f"  {line}" for line in lines), verdict])
