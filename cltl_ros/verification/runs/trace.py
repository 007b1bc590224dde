"""Trace files: the header ``t,robot,x,y,yaw``, then a row per robot at each sampled time."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from types import TracebackType

import numpy as np

from cltl_ros.errors import InputError, Problem
from cltl_ros.files import StrPath, read_text, replacing
from cltl_ros.limits import MAX_TRACE_BYTES
from cltl_ros.mission.workspace import Floats

HEADER = ("t", "robot", "x", "y", "yaw")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True, eq=False)
class Trace:
    times: Floats
    """Seconds from the plan's start, ascending."""
    poses: Floats
    """``x, y, yaw`` by time and robot."""


class TraceWriter:
    """A context in which to add samples. The file appears only if it ends without an error."""

    def __init__(self, path: StrPath, names: Iterable[str]) -> None:
        self._path = path
        self._cells = [_cell(name) for name in names]
        self._stack = ExitStack()

    def __enter__(self) -> TraceWriter:
        with ExitStack() as stack:
            scratch = stack.enter_context(replacing(self._path))
            self._stream = stack.enter_context(scratch.open("w", encoding="utf-8", newline=""))
            self._stream.write(",".join(HEADER) + "\n")
            self._stack = stack.pop_all()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._stack.__exit__(kind, error, traceback)

    def add(self, time: float, poses: Iterable[Sequence[float]]) -> None:
        """Write one sample: ``x, y, yaw`` for each robot."""
        self._stream.writelines(
            f"{time:.3f},{cell},{x:.4f},{y:.4f},{yaw:.4f}\n"
            for cell, (x, y, yaw) in zip(self._cells, poses, strict=True)
        )


def read_trace(path: StrPath, names: Sequence[str]) -> Trace:
    """Read a trace of these robots, whose rows may be in any order, or raise `InputError`."""
    index = {text: n for n, name in enumerate(names) for text in (name, _inert(name))}
    samples: dict[float, Floats] = {}
    for line, (time, name, *pose) in _rows(path):
        try:
            numbers = [float(text.replace(",", ".")) for text in (time, *pose)]
        except ValueError:
            numbers = [math.nan]
        if not all(map(math.isfinite, numbers)):
            raise InputError(Problem("t, x, y and yaw must be finite numbers", str(path), line))
        if name not in index:
            raise InputError(Problem(f"the mission has no robot {name!r}", str(path), line))
        if numbers[0] not in samples:
            _require_room(path, samples, names)
            samples[numbers[0]] = np.full((len(names), 3), np.nan)
        row = samples[numbers[0]][index[name]]
        if not math.isnan(row[0]):
            raise InputError(Problem(f"a second row for {name} at t = {time}", str(path), line))
        row[:] = numbers[1:]
    if not samples:
        raise InputError(Problem("the trace has no samples", str(path)))
    times = sorted(samples)
    poses = np.array([samples[time] for time in times])
    if len(missing := np.argwhere(np.isnan(poses[..., 0]))):
        k, n = missing[0]
        raise InputError(Problem(f"no row for {names[n]} at t = {times[k]:g}", str(path)))
    return Trace(np.array(times), poses)


def _require_room(path: StrPath, samples: dict[float, Floats], names: Sequence[str]) -> None:
    """Refuse more samples than a whole trace within the size limit can hold."""
    if len(samples) * len(names) * len("0,r,0,0,0\n") > MAX_TRACE_BYTES:
        raise InputError(Problem("every sampled time needs a row for each robot", str(path)))


def _rows(path: StrPath) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's line number and its cells in the order of `HEADER`."""
    text = read_text(path, MAX_TRACE_BYTES).lstrip("\n")
    delimiter = max(",;\t", key=text[:200].partition("\n")[0].count)  # as spreadsheets save it
    reader = csv.reader(io.StringIO(text), delimiter=delimiter)
    try:
        header = [cell.strip().lower() for cell in next(reader, [])]
        if not set(HEADER) <= set(header):
            raise InputError(Problem(f"the header must be {','.join(HEADER)}", str(path), 1))
        columns = [header.index(name) for name in HEADER]
        for row in reader:
            if len(row) > max(columns) and any(row):
                yield reader.line_num, [row[column].strip() for column in columns]
            elif "".join(row).strip():
                raise InputError(Problem("the row is too short", str(path), reader.line_num))
    except csv.Error as error:
        raise InputError(Problem(f"not CSV: {error}", str(path), reader.line_num)) from None


def _inert(name: str) -> str:
    """Return the name in a form that no spreadsheet runs as a formula."""
    return f"'{name}" if name.startswith(FORMULA_STARTS) else name


def _cell(name: str) -> str:
    text = io.StringIO()
    csv.writer(text).writerow([_inert(name)])
    return text.getvalue().removesuffix("\r\n")
