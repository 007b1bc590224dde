"""An explanation, and the search for a minimal set of clauses."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum


class Cause(Enum):
    CONTRADICTION = "the clauses contradict each other"
    TOO_FEW_ROBOTS = "there are too few robots"
    REGION_TOO_SMALL = "a region is too small"
    UNREACHABLE = "a region is unreachable"
    START = "the starts rule it out"
    HORIZON = "the horizon is too short"
    TAU = "tau is too large"
    UNKNOWN = "not established"


@dataclass(frozen=True)
class Explanation:
    scope: str
    """Within which limits there is no plan."""
    clauses: tuple[str, ...]
    """Clauses that by themselves have no plan within those limits."""
    cause: Cause
    detail: str
    minimal: bool = True
    """False if the search for a smaller set of clauses was cut short."""

    def __str__(self) -> str:
        lines = [f"no plan {self.scope}", f"  cause: {self.cause.value}: {self.detail}"]
        if self.clauses:
            label = "conflicting clauses" if len(self.clauses) > 1 else "failing clause"
            doubt = "" if self.minimal else " (fewer may be enough)"
            lines.append(f"  {label}: {', '.join(self.clauses)}{doubt}")
        return "\n".join(lines)


def minimal_set(
    clauses: Sequence[str], conflict: Callable[[list[str]], Sequence[str] | bool | None]
) -> tuple[tuple[str, ...], bool]:
    """Drop each clause that a conflict does not need; also tell whether every test was decided.

    `conflict` answers true, false, ``None`` if it cannot tell, or with a subset that conflicts.
    """
    kept, decided = list(clauses), True
    for name in reversed(clauses):
        if name in kept:
            rest = [other for other in kept if other != name]
            answer = conflict(rest)
            if answer is None:
                decided = False
            elif answer is not False:
                kept = rest if answer is True else [other for other in rest if other in answer]
    return tuple(kept), decided
