"""``robot``, ``groups`` and ``robots``: who the robots are, before they are put on the floor."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from cltl_ros.limits import MAX_ROBOTS
from cltl_ros.mission.model import Robot
from cltl_ros.mission.values import Fields, Value
from cltl_ros.spelling import quoted, unknown

BODY_KEYS = ("radius", "max_speed", "max_turn_rate")
ACCESS_KEYS = ("allowed", "forbidden", "edges")
KIND_KEYS = (*BODY_KEYS, *ACCESS_KEYS)
ROBOT_KEYS = ("name", "start", "groups", "state", *KIND_KEYS)

_ROS_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")


@dataclass(frozen=True)
class Kind:
    """What the defaults, a group or one entry say of a robot."""

    body: dict[str, float] = field(default_factory=dict)
    access: tuple[tuple[str, Value], ...] = ()
    """Restrictions by key. They need the floor and the regions, so they are still unread."""


@dataclass(frozen=True)
class Entry:
    """A robot that has no place yet."""

    name: str
    groups: tuple[str, ...]
    kind: Kind
    start: Value | None
    state: Value | None = None

    @property
    def radius(self) -> float:
        return self.kind.body.get("radius", Robot.radius)


class Roster:
    """Gives each robot its own keys first, then those of its groups, then the defaults."""

    def __init__(self, mission: Fields) -> None:
        self.defaults = mission.get("robot", _read_kind, Kind())
        self.declared: dict[str, Value] = mission.get("groups", Value.entries, {})
        self.groups: dict[str, Kind] = {}
        for name, value in self.declared.items():
            with value.source.collecting():
                self.groups[value.checked_name(name)] = (
                    Kind() if value.absent else _read_kind(value)
                )

    def read(self, section: Value) -> list[Entry]:
        """Read the list of robots. What is wrong with an entry is recorded."""
        items = section.items("a list of {name, start}")
        if not 0 < len(items) <= MAX_ROBOTS:
            raise section.expected(f"from one robot to the limit of {MAX_ROBOTS:,}")
        entries = []
        lines: dict[str, int] = {}
        for item in items:
            with item.source.collecting():
                keys = item.fields(ROBOT_KEYS)
                name = keys.need("name", _read_name) or f"({item.key})"
                if name in lines:
                    keys["name"].complain(f"the robot on line {lines[name]} is called {name} too")
                lines[name] = item.line
                start = keys.need("start", lambda value: value)
                entries.append(self.entry(name, keys, start))
        return entries

    def entry(self, name: str, keys: Fields, start: Value | None) -> Entry:
        """Build one robot from the keys that describe it."""
        groups: tuple[str, ...] = keys.get("groups", _read_names, ())
        own = _kind(keys)
        body, access = dict(self.defaults.body), self.defaults.access
        setter: dict[str, str] = {}
        for group in groups:
            kind = self.groups.get(group, Kind())
            access += kind.access
            for key, number in kind.body.items():
                if key in setter and body[key] != number and key not in own.body:
                    both = f"groups {quoted(setter[key])} and {quoted(group)}"
                    keys["groups"].complain(f"{both} disagree on {key}; give the robot its own")
                body[key], setter[key] = number, group
        kind = Kind(body | own.body, access + own.access)
        return Entry(name, groups, kind, start, keys.present.get("state"))

    def check_groups(self, section: Value, entries: list[Entry]) -> None:
        """Record groups that nobody is in, and names that are both a robot's and a group's."""
        used = dict.fromkeys(group for entry in entries for group in entry.groups)
        for name, value in self.declared.items():
            if name not in used:
                value.complain(f"no robot lists it: {unknown('group', name, used)}")
        names = {entry.name for entry in entries}
        shared = {g for entry in entries for g in entry.groups if g in names and g != entry.name}
        for name in sorted(shared):
            section.complain(f"{name} names both a robot and a group; rename one")


def _read_kind(value: Value) -> Kind:
    return _kind(value.fields(KIND_KEYS))


def _kind(keys: Fields) -> Kind:
    body = {
        key: keys.get(key, _read_radius if key == "radius" else Value.positive, getattr(Robot, key))
        for key in BODY_KEYS
        if key in keys
    }
    return Kind(body, tuple((key, keys[key]) for key in ACCESS_KEYS if key in keys))


def _read_radius(value: Value) -> float:
    return value.number(0)


def _read_names(value: Value) -> tuple[str, ...]:
    return tuple(dict.fromkeys(item.name() for item in value.one_or_more()))


def _read_name(value: Value) -> str:
    name = value.name()
    if not _ROS_NAME.fullmatch(name):
        valid = re.sub(r"^(?=\d)", "r", re.sub(r"[^A-Za-z0-9_]+", "_", name))
        value.complain(
            f"{quoted(name)} is no valid ROS name: use the letters A to Z, digits and _, "
            f"with no digit first, as in {quoted(valid)}"
        )
    return name
