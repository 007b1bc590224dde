"""Reads a valid mission back to its author, and points out what is probably not meant."""

from __future__ import annotations

from collections.abc import Iterator

from cltl_ros.logic.english import in_english
from cltl_ros.logic.formula import (
    Always,
    And,
    Atom,
    Count,
    Eventually,
    Formula,
    Implies,
    is_temporal,
)
from cltl_ros.mission.foresight import Foresight
from cltl_ros.mission.model import Clause, Mission
from cltl_ros.mission.workspace import DiscreteWorkspace


def summary(mission: Mission) -> str:
    """Say in a line how large a mission is."""
    space = mission.workspace
    if isinstance(space, DiscreteWorkspace):
        where = f"on {_several(len(space.points), 'node' if space.names else 'free cell')}"
    else:
        where = f"in {len(space.low)}-D continuous space"
    parts = [f"{_several(len(mission.robots), 'robot')} {where}", f"tau {mission.tau}"]
    parts += [f"horizon {mission.horizon}"] if mission.horizon else []
    return ", ".join(parts + ([] if mission.collisions else ["collisions ignored"]))


def read_back(mission: Mission, clause: Clause) -> str:
    """Return a clause as an English sentence, with its counts worked out for this fleet."""
    return in_english(
        clause.formula, lambda who: [mission.robots[n].name for n in mission.members(who)]
    )


def doubts(mission: Mission) -> dict[str, list[str]]:
    """Return, for each clause, the reasons to think that it is not what its author means."""
    foresight = Foresight(mission)
    first_with: dict[Formula, str] = {}
    found = {}
    for clause in mission.clauses:
        normal = mission.spec[clause.name]
        causes = list(_foregone(foresight, normal) or _slips(mission, clause.formula))
        if first_with.setdefault(normal, clause.name) != clause.name and not causes:
            causes.append(f"it says the same as {first_with[normal]}")
        found[clause.name] = causes + list(_crowding(foresight, clause.formula))
    return found


def _foregone(foresight: Foresight, normal: Formula) -> list[str]:
    always, at_start = foresight.truth(normal, False), foresight.truth(normal, True)
    hint = "" if is_temporal(normal) else "; without F or G it speaks only of the start"
    if always is not None:
        return [f"it is trivially {str(always).lower()}, whatever the robots do"]
    if at_start:
        return [f"it is trivially true: the starting positions already satisfy it{hint}"]
    if at_start is False:
        return [f"no plan can satisfy it: the starting positions already break it{hint}"]
    return []


def _slips(mission: Mission, formula: Formula) -> Iterator[str]:
    match formula:
        case And(args):
            for arg in args:
                yield from _slips(mission, arg)
        case Always(Eventually(Count() as count)):
            yield from _at_once(mission, count, "G F")
        case Eventually(Count() as count):
            yield from _at_once(mission, count, "F")
        case Eventually(Implies()) | Always(Eventually(Implies())):
            yield "F (a -> b) holds as soon as a is false; a response is written G (a -> F b)"
        case Implies(left, _) if not is_temporal(left):
            yield "its condition is tested at the start only; for 'whenever' write G (a -> ...)"


def _at_once(mission: Mission, count: Count, prefix: str) -> Iterator[str]:
    m = count.threshold.value(len(mission.members(count.who)))
    if m > 1 and count.relation == ">=" and isinstance(count.inner, Atom):
        region, who = count.inner.region, f"{count.who}, " if count.who else ""
        yield (
            f"it needs {m} robots in {region} at once; if they may come one at a time, "
            f"write [{prefix} {region}, {who}{m}]"
        )


def _crowding(foresight: Foresight, formula: Formula) -> Iterator[str]:
    for count in dict.fromkeys(formula.walk()):
        if isinstance(count, Count) and isinstance(count.inner, Atom):
            room = foresight.room(count.inner)
            m = count.threshold.value(len(foresight.mission.members(count.who)))
            if room is not None and m > room:
                yield f"{count.inner.region} has room for {_several(room, 'robot')}, not {m}"


def _several(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
