"""The counts that are worth watching, each with the thresholds that the clauses put on it."""

from __future__ import annotations

from dataclasses import dataclass, field

from cltl_ros.logic.formula import Atom, Count, is_temporal
from cltl_ros.logic.normal import normalize
from cltl_ros.mission.model import Mission
from cltl_ros.mission.sections.spec import counts_with_sign
from cltl_ros.visualization.scene import region_colours

AT_LEAST, AT_MOST = "\N{GREATER-THAN OR EQUAL TO}", "\N{LESS-THAN OR EQUAL TO}"


@dataclass
class Gauge:
    """How many of some robots are in a region."""

    region: str
    label: str
    colour: str
    robots: tuple[int, ...]
    marks: list[tuple[str, int]] = field(default_factory=list)
    """Each threshold as a sign and a number."""


def gauges_of(mission: Mission) -> list[Gauge]:
    """Return a gauge per region, and one for each group that a clause counts in a region."""
    colours = region_colours(mission)
    gauges: dict[tuple[str, str | None], Gauge] = {}

    def gauge(region: str, who: str | None) -> Gauge:
        label = f"{region} ({who})" if who else region
        new = Gauge(region, label, colours[region], mission.members(who))
        return gauges.setdefault((region, who), new)

    for region in mission.regions:
        gauge(region, None)
    for clause in mission.clauses:
        for count, positive in counts_with_sign(clause.formula):
            if not is_temporal(count) and isinstance(inner := normalize(count.inner), Atom):
                watched = gauge(inner.region, count.who)
                if (mark := _mark(count, positive, len(watched.robots))) not in watched.marks:
                    watched.marks.append(mark)
    return list(gauges.values())


def _mark(count: Count, positive: bool, counted: int) -> tuple[str, int]:
    m = count.threshold.value(counted)
    if count.relation == "==":
        return ("=" if positive else "\N{NOT EQUAL TO}"), m
    boundary = m + (count.relation in (">", "<="))  # the least count on the upper side
    upper = (count.relation in (">", ">=")) == positive
    return (AT_LEAST, boundary) if upper else (AT_MOST if boundary > 1 else "=", boundary - 1)
