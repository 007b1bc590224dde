"""Reads a mission file, and reports all that is wrong with it at once."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from cltl_ros.errors import InputError, Problem
from cltl_ros.files import StrPath, read_bytes, read_text
from cltl_ros.limits import MAX_HORIZON, MAX_MISSION_BYTES, MAX_TAU
from cltl_ros.mission.digest import digest
from cltl_ros.mission.document import prepared, read_document
from cltl_ros.mission.model import Mission
from cltl_ros.mission.quoting import quote_formulas
from cltl_ros.mission.reach import reachable
from cltl_ros.mission.sections.robots import Entry, Roster
from cltl_ros.mission.sections.scenario import SCENARIO_KEYS, read_scenario_robots
from cltl_ros.mission.sections.shapes import read_regions
from cltl_ros.mission.sections.spec import read_spec, regions_in
from cltl_ros.mission.sections.starts import check_cell_size, place_robots
from cltl_ros.mission.sections.workspace import read_workspace
from cltl_ros.mission.values import Fields, Source, Value
from cltl_ros.mission.workspace import DiscreteWorkspace, Region, Workspace

FORMAT = 1
MISSION_KEYS = (
    *("format", "name", "workspace", "dynamics", "regions", "robot", "groups", "robots"),
    *("spec", "tau", "horizon", "collisions"),
)


def load_mission(path: StrPath, *, tau: int | None = None, horizon: int | None = None) -> Mission:
    """Read a mission file; `tau` and `horizon` override its keys. Raises `InputError`."""
    text = read_text(path, MAX_MISSION_BYTES)
    guesses = [] if text.isascii() else _encoding_guesses(Path(path))
    try:
        mission = parse_mission(text, path, tau=tau, horizon=horizon)
    except InputError as error:
        raise InputError(*error.problems, *guesses) from None
    return replace(mission, warnings=(*mission.warnings, *map(str, guesses)))


def parse_mission(
    text: str, path: StrPath | None = None, *, tau: int | None = None, horizon: int | None = None
) -> Mission:
    """Read a mission's text. `path` is for messages and for finding maps. Raises `InputError`."""
    _check_override("tau", tau, 0, MAX_TAU)
    _check_override("horizon", horizon, 1, MAX_HORIZON)
    source = Source(None if path is None else Path(path))
    root = _unwrap(read_document(quote_formulas(prepared(text, source)), source))
    _check_format(root)
    keys = root.fields(MISSION_KEYS)
    name = keys.get("name", Value.name, source.path.stem if source.path else "mission")
    own_tau = keys.get("tau", lambda value: value.whole(0, MAX_TAU), 0)
    own_horizon = keys.get("horizon", lambda value: value.whole(1, MAX_HORIZON), None)
    tau, horizon = own_tau if tau is None else tau, horizon or own_horizon
    collisions = keys.get("collisions", Value.flag, True)

    workspace, regions, entries = _read_scene(keys)
    clauses = keys.need("spec", lambda value: read_spec(value, regions, entries, tau))
    if workspace is not None and regions is not None and entries:
        robots = place_robots(keys["robots"], entries, workspace, regions, collisions)
        if collisions:
            check_cell_size(keys["workspace"], workspace, entries)
    source.raise_problems()
    assert workspace is not None and regions is not None and entries and clauses is not None

    mission = Mission(name, workspace, regions, robots, clauses, tau, horizon, collisions)
    _warn_of_regions(mission, keys, entries)
    warnings = tuple(dict.fromkeys(source.warnings))
    return replace(mission, path=source.path, digest=digest(mission), warnings=warnings)


def _encoding_guesses(path: Path) -> list[Problem]:
    """Nothing in a file tells one code page from another, so say when one was assumed."""
    data = read_bytes(path, MAX_MISSION_BYTES) if path.is_file() else b""
    if b"\0" in data or data.decode(errors="ignore").encode() == data:
        return []
    cause = "not UTF-8, so it was read as Windows-1252; if names look wrong, save it as UTF-8"
    return [Problem(cause, str(path))]


def _check_override(name: str, value: int | None, low: int, high: int) -> None:
    if value is not None and not (isinstance(value, int) and low <= value <= high):
        raise InputError(Problem(f"{value!r} is not a whole number from {low} to {high}", key=name))


def _unwrap(root: Value) -> Value:
    """Return the mission inside a ROS parameter file, or else the root itself."""
    inner = root
    while isinstance(inner.content, dict) and len(inner.content) == 1:
        ((key, inner),) = inner.content.items()
        if key == "ros__parameters":
            inner.entries().pop("use_sim_time", None)
            inner.parent, inner.label = None, ""
            return inner
    return root


def _check_format(root: Value) -> None:
    """Stop at once at a file of another kind or a later format: its keys would all be errors."""
    entries = root.entries("a mission, with the keys workspace, robots and spec")
    if {"image", "resolution"} <= entries.keys():
        raise root.error("this is a Nav2 map, not a mission; start one with: cltl init --map")
    value = entries.get("format")
    if value is not None and not value.absent and value.number() != FORMAT:
        advice = "; upgrade cltl_ros" if value.number() > FORMAT else ""
        raise value.error(f"this version reads format {FORMAT}, not {value.number():g}{advice}")


def _read_scene(
    keys: Fields,
) -> tuple[Workspace | None, dict[str, Region] | None, list[Entry] | None]:
    """Read the parts that depend on each other. One that cannot be read is ``None``."""
    source, roster = keys.owner.source, Roster(keys)
    section = keys.need("robots", lambda value: value)
    scenario = entries = workspace = None
    if section and isinstance(section.content, dict) and section.content.keys() & SCENARIO_KEYS:
        scenario = section.fields(SCENARIO_KEYS)
    elif section:
        entries = keys.need("robots", roster.read)
    with source.collecting():
        workspace = read_workspace(keys, min((e.radius for e in entries or ()), default=0.0))
    regions: dict[str, Region] | None = None if "regions" in keys.misspelt else {}
    if "regions" in keys:
        regions = keys.need("regions", lambda value: read_regions(value, workspace))
    if scenario and workspace and regions is not None:
        with source.collecting():
            entries = read_scenario_robots(scenario, roster, workspace, regions)
    if scenario and not entries and "goals" in scenario:
        regions = None
    if section and entries:
        roster.check_groups(section, entries)
    return workspace, regions, entries


def _warn_of_regions(mission: Mission, keys: Fields, entries: list[Entry]) -> None:
    if not isinstance(mission.workspace, DiscreteWorkspace):
        return
    written = keys["regions"].entries() if "regions" in keys else {}
    rules = {value for e in entries for key, value in e.kind.access if key == "forbidden"}
    closed = {item.name() for value in rules for item in value.one_or_more()}
    closed -= {name for clause in mission.clauses for name in regions_in(clause.formula)}
    within_reach = reachable(mission)
    for name, region in mission.regions.items():
        value = written.get(name, keys["robots"])
        if not region.places.any():
            what = "node" if mission.workspace.names else "free cell's centre"
            value.warn(f"region {name} is empty: no {what} lies in it")
        elif name not in closed and not (region.places & within_reach).any():
            value.warn(f"region {name} is unreachable: no robot can get to it")
