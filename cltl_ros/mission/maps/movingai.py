"""The MovingAI benchmark formats: ``.map`` floors and ``.scen`` starts and goals."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cltl_ros.errors import InputError, Problem
from cltl_ros.files import read_text
from cltl_ros.limits import MAX_CELLS, MAX_MISSION_BYTES
from cltl_ros.mission.workspace import Mask
from cltl_ros.spelling import quoted

Cell = tuple[int, int]
"""``(column, row)``, where row 0 is the lowest."""

_PASSABLE, _BLOCKED = ".GS", "@OTW"
_STRANGER = re.compile(f"[^{_PASSABLE}{_BLOCKED}]")
_WHOLE = re.compile(r"[0-9]{1,9}")
_SCENARIO_ROW = "bucket, map, width, height, start x, start y, goal x, goal y, length"


@dataclass(frozen=True)
class Task:
    """One row of a scenario."""

    start: Cell
    goal: Cell
    line: int


def read_movingai_map(path: Path) -> Mask:
    """Return which cells are passable, by ``[row, column]`` with row 0 lowest."""
    lines = _lines(path)
    height, width = _read_header(lines, path)
    rows: list[str] = []
    for number, row in lines:
        if len(rows) == height:
            raise _error(path, number, f"more rows than the height of {height}")
        if len(row) != width:
            raise _error(path, number, f"this row has {len(row)} cells, but the width is {width}")
        if stranger := _STRANGER.search(row):
            cause = f"{quoted(stranger[0])} is neither free ({_PASSABLE}) nor blocked ({_BLOCKED})"
            raise _error(path, number, f"column {stranger.start() + 1}: {cause}")
        rows.append(row)
    if len(rows) < height:
        raise _error(path, None, f"it has {len(rows)} rows, but the height is {height}")
    marks = np.frombuffer("".join(reversed(rows)).encode(), dtype=np.uint8)
    return np.isin(marks, list(_PASSABLE.encode())).reshape(height, width)


def read_scenario(path: Path, height: int, width: int, most: int) -> list[Task]:
    """Return the first `most` rows of a scenario for a map of this size."""
    tasks: list[Task] = []
    for number, line in _lines(path):
        words = line.split()
        if not tasks and words[0].lower() == "version":
            continue
        if len(tasks) == most:
            break
        if len(words) < 9 or not all(map(_WHOLE.fullmatch, words[-7:-1])):
            raise _error(path, number, f"expected {_SCENARIO_ROW}; found {quoted(line)}")
        columns, rows, x0, y0, x1, y1 = map(int, words[-7:-1])  # the map's name may hold spaces
        if (rows, columns) != (height, width):
            cause = f"it is for a map of {columns} x {rows} cells, not this of {width} x {height}"
            raise _error(path, number, cause)
        if max(x0, x1) >= width or max(y0, y1) >= height:
            raise _error(path, number, "the start or the goal is off the map")
        tasks.append(Task((x0, height - 1 - y0), (x1, height - 1 - y1), number))
    return tasks


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(io.StringIO(read_text(path, MAX_MISSION_BYTES)), 1):
        if line.strip():
            yield number, line.strip()


def _read_header(lines: Iterator[tuple[int, str]], path: Path) -> tuple[int, int]:
    size: dict[str, int] = {}
    for number, line in lines:
        key, *rest = line.lower().split()
        if key == "map" and not rest and len(size) == 2:
            if size["height"] * size["width"] > MAX_CELLS:
                raise _error(path, None, f"over the limit of {MAX_CELLS:,} cells")
            return size["height"], size["width"]
        if key in ("height", "width") and key not in size:
            if len(rest) != 1 or not _WHOLE.fullmatch(rest[0]) or int(rest[0]) == 0:
                raise _error(path, number, f"the {key} must be a whole number above zero")
            size[key] = int(rest[0])
        elif key != "type":
            cause = f"expected the header lines type, height, width and map; found {quoted(line)}"
            raise _error(path, number, cause)
    raise _error(path, None, "the header (type, height, width, map) is incomplete")


def _error(path: Path, line: int | None, cause: str) -> InputError:
    return InputError(Problem(cause, str(path), line))
