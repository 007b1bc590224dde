"""The plan file: JSON with one robot to a line. Needs nothing but the standard library."""

from __future__ import annotations

import itertools
import json
import math
from collections import Counter
from collections.abc import Callable
from typing import Any, TypeVar

from cltl_ros import spelling
from cltl_ros.errors import InputError, Problem
from cltl_ros.files import StrPath, read_text, write_atomically
from cltl_ros.limits import MAX_MAGNITUDE, MAX_PLAN_BYTES, MAX_PLAN_VALUES, MAX_ROBOTS, MAX_TAU
from cltl_ros.plans.model import Plan, Trajectory, Vector

T = TypeVar("T")

FORMAT = 1
_MOST_PROBLEMS = 50


def read_plan(path: StrPath) -> Plan:
    """Read a plan file, or raise `InputError` with all that is wrong with its form."""
    return parse_plan(read_text(path, MAX_PLAN_BYTES), str(path))


def parse_plan(text: str, file: str = "plan") -> Plan:
    """Read the text of a plan file. Keys that other tools have added are ignored."""
    reader = _Reader(file)
    plan = reader.plan(_decode(text, file))
    if plan is None or reader.problems:
        raise InputError(*reader.problems[:_MOST_PROBLEMS])
    return plan


def write_plan(plan: Plan, path: StrPath) -> None:
    """Write a plan file. On failure, raise `InputError` and leave the old file as it was."""
    write_atomically(path, format_plan(plan))


def format_plan(plan: Plan) -> str:
    """Return the text of a plan's file."""
    head = {
        "format": FORMAT,
        "tau": plan.tau,
        "step_duration": plan.step_duration,
        "mission_digest": plan.mission_digest,
        "stats": dict(plan.stats) or None,
    }
    encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode
    try:
        lines = [f'"{key}": {encode(value)},' for key, value in _given(head).items()]
        robots = ",\n".join(encode(_given(vars(robot))) for robot in plan.robots)
    except (ValueError, TypeError) as error:
        raise InputError(f"the plan cannot be written as JSON: {error}") from None
    return "\n".join(["{", *lines, '"robots": [', robots, "]}", ""])


def _given(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def _decode(text: str, file: str) -> object:
    if max(text.count(","), text.count("[") + text.count("{")) > MAX_PLAN_VALUES:
        raise InputError(Problem(f"over the limit of {MAX_PLAN_VALUES:,} values", file))
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = f"not valid JSON at column {error.colno}: {error.msg}"
        raise InputError(Problem(cause, file, error.lineno)) from None
    except RecursionError:
        raise InputError(Problem("nested too deeply to be a plan", file)) from None
    except ValueError as error:
        raise InputError(Problem(str(error), file)) from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    keys = dict(pairs)
    if len(keys) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"duplicate key {spelling.quoted(key)}")
    return keys


class _Reader:
    def __init__(self, file: str) -> None:
        self.file = file
        self.problems: list[Problem] = []

    def plan(self, root: object) -> Plan | None:
        if not isinstance(root, dict):
            self.problems.append(Problem('expected a plan: {"robots": [...]}', self.file))
            return None
        self.optional(root, "format", _check_format)
        items = None if self.problems else self.required(root, "robots", _robot_list)
        if items is None:
            return None
        robots = tuple(filter(None, itertools.starmap(self.trajectory, enumerate(items))))
        for name, count in Counter(robot.name for robot in robots).items():
            if count > 1:
                cause = f"{count} robots are called {spelling.quoted(name)}"
                self.problems.append(Problem(cause, self.file, key="robots"))
        stats = root.get("stats")
        return Plan(
            robots,
            self.optional(root, "tau", lambda value: _whole(value, MAX_TAU)),
            self.optional(root, "step_duration", _positive),
            self.optional(root, "mission_digest", _name),
            stats if isinstance(stats, dict) else {},
        )

    def trajectory(self, index: int, keys: dict[str, Any]) -> Trajectory | None:
        if len(self.problems) >= _MOST_PROBLEMS:
            return None
        at = f"robots[{index}]."
        name = self.required(keys, "name", _name, at)
        waypoints = self.required(keys, "waypoints", _waypoints, at)
        last = len(waypoints) - 1 if waypoints else MAX_PLAN_VALUES
        loop_start = self.required(keys, "loop_start", lambda value: _whole(value, last), at)
        if name is None or waypoints is None or loop_start is None:
            return None
        states, inputs = (
            self.optional(keys, key, lambda value: _vectors(value, last + 1), at)
            for key in ("states", "inputs")
        )
        return Trajectory(name, waypoints, loop_start, states, inputs)

    def required(
        self, keys: dict[str, Any], key: str, read: Callable[[Any], T], at: str = ""
    ) -> T | None:
        if keys.get(key) is None:
            near = spelling.closest(key, keys.keys() - {key})
            hint = f"; is {spelling.quoted(near)} a misspelling of it?" if near else ""
            self.problems.append(Problem(f"missing key {key!r}{hint}", self.file, key=at[:-1]))
        return self.optional(keys, key, read, at)

    def optional(
        self, keys: dict[str, Any], key: str, read: Callable[[Any], T], at: str = ""
    ) -> T | None:
        try:
            return None if keys.get(key) is None else read(keys[key])
        except ValueError as error:
            self.problems.append(Problem(str(error), self.file, key=at + key))
            return None


def _check_format(value: object) -> None:
    if (version := _number(value)) != FORMAT:
        advice = "; upgrade cltl_ros" if version > FORMAT else ""
        raise ValueError(f"this version reads format {FORMAT}, not {version:g}{advice}")


def _robot_list(value: object) -> list[dict[str, Any]]:
    if not (isinstance(value, list) and value and all(isinstance(v, dict) for v in value)):
        raise ValueError("expected a list of one or more {name, waypoints, loop_start}")
    if len(value) > MAX_ROBOTS:
        raise ValueError(f"over the limit of {MAX_ROBOTS:,} robots")
    return value


def _name(value: object) -> str:
    name = spelling.canonical(str(value)) if type(value) in (str, int) else ""
    if not name or not spelling.is_legible(name):
        raise ValueError("expected printable text")
    return name


def _number(value: object) -> float:
    if isinstance(value, list | dict):
        raise ValueError("expected a number, found a list or a mapping")
    return spelling.number(value if isinstance(value, str) else json.dumps(value))


def _positive(value: object) -> float:
    if (number := _number(value)) <= 0:
        raise ValueError(f"expected a number above zero, found {number:g}")
    return number


def _whole(value: object, most: int) -> int:
    number = _number(value)
    if not (number.is_integer() and 0 <= number <= most):
        raise ValueError(f"expected a whole number from 0 to {most}, found {number:g}")
    return int(number)


def _waypoints(value: object) -> tuple[Vector, ...]:
    points = _vectors(value)
    if len(points[0]) not in (2, 3):
        raise ValueError("a waypoint is [x, y], or [x, y, z] in three dimensions")
    return points


def _vectors(rows: object, count: int | None = None) -> tuple[Vector, ...]:
    if not (isinstance(rows, list) and set(map(type, rows)) == {list}):
        raise ValueError("expected a list of one or more lists of numbers")
    if count is not None and len(rows) != count:
        raise ValueError(f"it has {len(rows)} entries, but there are {count} waypoints")
    if len(set(map(len, rows))) > 1:
        odd = next(k for k, row in enumerate(rows) if len(row) != len(rows[0]))
        raise ValueError(f"entry {odd} has {len(rows[odd])} numbers, entry 0 has {len(rows[0])}")
    flat = list(itertools.chain.from_iterable(rows))
    clean = set(map(type, flat)) == {float} and math.isfinite(sum(flat))
    if clean and max(map(abs, flat)) <= MAX_MAGNITUDE:  # as we write them: no need to look closer
        return tuple(map(tuple, rows))
    return tuple(itertools.starmap(_vector, enumerate(rows)))


def _vector(index: int, row: list[object]) -> Vector:
    try:
        return tuple(map(_number, row))
    except ValueError as error:
        raise ValueError(f"entry {index}: {error}") from None
