"""Proofs that no horizon would help, and their causes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, combinations, cycle, islice

import numpy as np

from cltl_ros.logic.formula import Atom, counts_in
from cltl_ros.logic.normal import all_of
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import ContinuousWorkspace, DiscreteWorkspace, Region
from cltl_ros.synthesis.control import Control, OutOfTimeError
from cltl_ros.synthesis.explain.explanation import Cause, Explanation, minimal_set
from cltl_ros.synthesis.explain.relaxation import Detail, contradictory, reachable, weaken

_SECONDS = 5.0
"""For the first proof, which every hard mission waits for; as long again for its cause."""
_MOST_FREE_REGIONS = 12


def explain(mission: Mission, control: Control) -> Explanation | None:
    """Return an explanation if the mission is quickly proved impossible, else ``None``."""
    full = Detail.START
    if isinstance(mission.workspace, ContinuousWorkspace):
        if len(mission.regions) > _MOST_FREE_REGIONS:
            return None
        mission, full = _without_geometry(mission), Detail.LOGIC
    try:
        conflict = _some_conflict(mission, full, control.within(_SECONDS))
    except OutOfTimeError:
        control.check()
        return None
    if conflict is None:
        return None
    control = control.within(_SECONDS)
    clauses, minimal = minimal_set(conflict, lambda rest: _test(mission, rest, full, control))
    detail = next((d for d in Detail if d < full and _test(mission, clauses, d, control)), full)
    return Explanation(
        "at any horizon", clauses, *_cause(mission, clauses, detail, control), minimal
    )


def _some_conflict(mission: Mission, detail: Detail, control: Control) -> Sequence[str] | None:
    names = list(mission.spec)
    if (answer := contradictory(mission, names, detail, control)) is not None:
        return names if answer else None
    few = chain.from_iterable(combinations(names, size) for size in (1, 2, 3))
    return next((some for some in few if contradictory(mission, some, detail, control)), None)


def _test(
    mission: Mission, clauses: Sequence[str], detail: Detail, control: Control
) -> bool | None:
    try:
        return contradictory(mission, clauses, detail, control)
    except OutOfTimeError:
        return None


def _cause(
    mission: Mission, clauses: tuple[str, ...], detail: Detail, control: Control
) -> tuple[Cause, str]:
    formula = all_of(weaken(mission.spec[name]) for name in clauses)
    named = (node for name in clauses for node in mission.spec[name].walk())
    regions = {n.region: mission.regions[n.region].places for n in named if isinstance(n, Atom)}
    if detail is Detail.START:
        return Cause.START, "the robots begin where this can no longer be made true"
    if detail is Detail.REACH:
        ranges = reachable(mission, formula)
        reach = {name: sum(bool((r & p).any()) for r in ranges) for name, p in regions.items()}
        facts = [f"{n} of {len(ranges)} robots can reach {name}" for name, n in reach.items()]
        short = [fact for fact, n in zip(facts, reach.values(), strict=True) if n < len(ranges)]
        return Cause.UNREACHABLE, "; ".join(short) or "robots cannot reach enough of the floor"
    sizes = {name: int(places.sum()) for name, places in regions.items()}
    if detail is Detail.CAPACITY or 0 in sizes.values():
        room = ", ".join(f"{name} has room for {size}" for name, size in sizes.items())
        return Cause.REGION_TOO_SMALL, room
    fleet = len(mission.robots)
    plenty = fleet + min(1000, sum(count.m for count in counts_in(formula)))
    if _test(_grown(mission, plenty), clauses, detail, control) is not False:
        return Cause.CONTRADICTION, "no sequence of robot numbers in the regions satisfies them"
    needed = fleet + 1
    while _test(_grown(mission, needed), clauses, detail, control):
        needed += 1
    more = "" if any(r.groups for r in mission.robots) else f"; it takes at least {needed}"
    return (
        Cause.TOO_FEW_ROBOTS,
        f"{fleet} cannot be in all the regions that need them at once{more}",
    )


def _grown(mission: Mission, size: int) -> Mission:
    """Add copies of the robots, in the same groups. Counts given in terms of N follow."""
    extra = islice(cycle(mission.robots), size - len(mission.robots))
    return replace(mission, robots=(*mission.robots, *(replace(r, name="") for r in extra)))


def _without_geometry(mission: Mission) -> Mission:
    """Stand in for a continuous floor with a place for each way in which regions may overlap."""
    import shapely

    names = list(mission.regions)
    inside = (np.arange(2 ** len(names))[:, None] >> np.arange(len(names)) & 1).astype(np.bool_)
    outlines = [shapely.union_all([s.outline for s in r.shapes]) for r in mission.regions.values()]
    for i, j in combinations(range(len(names)), 2):
        if outlines[i].disjoint(outlines[j]):
            inside = inside[~(inside[:, i] & inside[:, j])]
    return replace(
        mission,
        workspace=DiscreteWorkspace(np.zeros((len(inside), 2)), ((),) * len(inside)),
        regions={name: Region(places=inside[:, i]) for i, name in enumerate(names)},
    )
