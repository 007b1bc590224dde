"""What the verifier says of a plan."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class Verdict(Enum):
    PROVED = "proved"
    REFUTED = "refuted"
    UNDECIDED = "undecided"

    @property
    def exit_status(self) -> int:
        return {"proved": 0, "refuted": 1, "undecided": 3}[self.value]


@dataclass(frozen=True)
class Execution:
    """One way in which robots may be delayed: every robot's counter at each tick.

    After the last tick the ticks from `loop_start` repeat for ever, with all counters `advance`
    higher each time round. Robots are in the mission's order.
    """

    counters: tuple[tuple[int, ...], ...]
    loop_start: int
    advance: int

    def at(self, tick: int) -> tuple[int, ...]:
        """Return the counters at a tick of any size."""
        if tick < self.loop_start:
            return self.counters[tick]
        laps, rest = divmod(tick - self.loop_start, len(self.counters) - self.loop_start)
        return tuple(k + laps * self.advance for k in self.counters[self.loop_start + rest])


@dataclass(frozen=True)
class Finding:
    """The verdict on one clause, or on starts, moves, collisions or clearance."""

    subject: str
    verdict: Verdict
    detail: str = ""
    is_clause: bool = False
    counterexample: Execution | None = None
    tick: int | None = None
    """The tick of the counterexample at which things go wrong, if there is a single one."""

    def __str__(self) -> str:
        subject = f"clause {self.subject}" if self.is_clause else self.subject
        return f"{subject}: {self.verdict.value}" + (f": {self.detail}" if self.detail else "")


@dataclass(frozen=True)
class Report:
    """All findings on a plan at one tau."""

    tau: int
    findings: tuple[Finding, ...]
    clearance: float | None = None
    """The least gap in metres between two robots' discs under any delay; ``None`` if unchecked."""
    wall_clearance: float | None = None
    """The least gap between a robot's disc and an obstacle; ``None`` without obstacles."""

    @property
    def verdict(self) -> Verdict:
        verdicts = {finding.verdict for finding in self.findings}
        worst_first = (Verdict.REFUTED, Verdict.UNDECIDED)
        return next((v for v in worst_first if v in verdicts), Verdict.PROVED)

    @property
    def proved(self) -> bool:
        return self.verdict is Verdict.PROVED

    @property
    def failures(self) -> tuple[Finding, ...]:
        """The findings that are not proved."""
        return tuple(f for f in self.findings if f.verdict is not Verdict.PROVED)

    def __str__(self) -> str:
        lines = [f"  {finding}" for finding in self.findings]
        return "\n".join([*lines, f"{self.verdict.value} at tau {self.tau}"])
