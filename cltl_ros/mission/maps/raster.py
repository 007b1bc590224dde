"""Blocked pixels, and exactly where a disc fits among them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

    from cltl_ros.mission.workspace import Floats, Grid, Mask

_TOUCH = 1e-9
"""A disc may touch a blocked pixel: an overlap this small is rounding."""
_STRIP = 2**21
"""Pixels handled at a time, which bounds the memory that a large map takes."""


class Room(NamedTuple):
    """Where a disc fits on a grid, by ``[row, column]``."""

    cells: Mask
    east: Mask
    """The move to the next column is free; one column fewer than `cells`."""
    north: Mask
    """The move to the next row is free; one row fewer than `cells`."""


@dataclass(frozen=True, eq=False)
class Raster:
    """Square pixels that robots must keep off."""

    blocked: Mask
    """By ``[row, column]``. Row 0 is the lowest."""
    resolution: float
    origin: tuple[float, float]
    """The lower-left corner of pixel ``[0, 0]``."""
    yaw: float = 0.0

    def framed(self) -> Raster:
        """Return it with a ring of blocked pixels around, since beyond a map nothing is free."""
        x, y = self.to_map(np.array([-1.0, -1.0]))
        blocked = np.pad(self.blocked, 1, constant_values=True)
        return Raster(blocked, self.resolution, (float(x), float(y)), self.yaw)

    def to_map(self, coordinates: Floats) -> Floats:
        """Turn fractional ``(column, row)`` coordinates into points."""
        return np.asarray(coordinates * self.resolution @ self._axes + self.origin)

    @property
    def _axes(self) -> Floats:
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return np.array([[cos, sin], [-sin, cos]])

    def rectangles(self) -> Floats:
        """Cover the blocked pixels with disjoint rectangles: four corners each, as points."""
        steps = np.diff(np.pad(self.blocked, ((0, 0), (1, 1))).view(np.int8), axis=1)
        (row, left), (_, right) = np.nonzero(steps > 0), np.nonzero(steps < 0)
        order = np.lexsort((row, right, left))
        row, left, right = row[order], left[order], right[order]
        first = np.ones(len(row), dtype=np.bool_)  # of a stack of equal runs
        first[1:] = (np.diff(row) != 1) | (np.diff(left) != 0) | (np.diff(right) != 0)
        x0, x1, y0, y1 = left[first], right[first], row[first], row[np.roll(first, -1)] + 1
        corners = np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]], dtype=np.float64)
        return self.to_map(corners.transpose(2, 0, 1))

    def polygons(self) -> list[BaseGeometry]:
        """The `rectangles`, for shapely."""
        import shapely

        return list(np.atleast_1d(np.asarray(shapely.polygons(self.rectangles()))))

    def room(self, grid: Grid, radius: float) -> Room:
        """Find the cells and moves of a grid with the same yaw on which a disc is clear."""
        dx, dy = np.subtract(grid.origin, self.origin) @ self._axes.T
        rows, columns = grid.index.shape
        xs = (dx + (np.arange(columns) + 0.5) * grid.cell_size) / self.resolution
        ys = (dy + (np.arange(rows) + 0.5) * grid.cell_size) / self.resolution
        reach = max(radius - _TOUCH, _TOUCH) / self.resolution
        cells, east = _sweep(self.blocked, xs, ys, reach)
        _, north = _sweep(self.blocked.T, ys, xs, reach)
        return Room(cells, east, north.T)


def _sweep(blocked: Mask, xs: Floats, ys: Floats, reach: float) -> tuple[Mask, Mask]:
    """Tell at which ``(x, y)``, and between which neighbours in x, a disc is clear. In pixels.

    A column of pixels whose nearest blocked one is ``gap`` above or below a line shuts the
    disc's centre out of its own width and ``sqrt(reach**2 - gap**2)`` to either side.
    """
    width = len(xs) + 1
    shut = np.zeros((2, len(ys) * width), dtype=np.int64)  # differences: centres, then moves
    stride = max(1, _STRIP // max(len(blocked), len(ys)))
    for first in range(0, blocked.shape[1], stride):
        gap = _gaps(blocked[:, first : first + stride], ys)
        line, column = np.nonzero(gap < reach)
        side = np.sqrt(reach**2 - gap[line, column] ** 2)
        low = np.searchsorted(xs, first + column - side, side="right")
        high = np.searchsorted(xs, first + column + 1 + side, side="left")
        for tally, start in zip(shut, (low, np.maximum(low - 1, 0)), strict=True):
            tally += np.bincount(line * width + start, minlength=len(tally))
            tally -= np.bincount(line * width + high, minlength=len(tally))
    centres, moves = shut.reshape(2, len(ys), width).cumsum(axis=2) == 0
    return centres[:, :-1], moves[:, :-2]


def _gaps(blocked: Mask, ys: Floats) -> NDArray[np.float64]:
    """Return the distance from each height to the nearest blocked pixel of each column."""
    rows = np.arange(len(blocked), dtype=np.float64)[:, None]
    below = np.maximum.accumulate(np.where(blocked, rows, -np.inf), axis=0)
    above = np.minimum.accumulate(np.where(blocked, rows, np.inf)[::-1], axis=0)[::-1]
    at = np.clip(np.floor(ys), 0, len(blocked) - 1).astype(np.int64)
    y = ys[:, None]
    to_below, to_above = (np.abs(y - row[at] - 0.5) - 0.5 for row in (below, above))
    return np.asarray(np.maximum(np.minimum(to_below, to_above), 0.0))
