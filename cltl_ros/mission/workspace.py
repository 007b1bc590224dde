"""Where robots move. Points are ``(x, y)`` in metres in the map frame, x right and y up."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

Moves = tuple[tuple[int, ...], ...]
"""For each place, the places one step away; itself too where a robot may wait."""


@dataclass(frozen=True, eq=False)
class Grid:
    """How the places of a grid or map lie in the plane."""

    index: Ints
    """The place at ``[row, column]``, or -1 where blocked. Row 0 is the lowest."""
    cell_size: float
    origin: tuple[float, float] = (0.0, 0.0)
    """The lower-left corner of cell ``[0, 0]``."""
    yaw: float = 0.0
    """The grid's rotation about `origin`."""

    @cached_property
    def cells(self) -> Ints:
        """The ``(column, row)`` of each place."""
        rows, columns = np.nonzero(self.index >= 0)
        return np.column_stack([columns, rows])[np.argsort(self.index[rows, columns])]

    @property
    def _axes(self) -> Floats:
        cos, sin = np.cos(self.yaw), np.sin(self.yaw)
        return np.array([[cos, sin], [-sin, cos]])

    def to_map(self, coordinates: Floats) -> Floats:
        """Turn fractional ``(column, row)`` coordinates into points; centres are at halves."""
        return np.asarray((coordinates * self.cell_size) @ self._axes + self.origin)

    def place_at(self, points: Floats) -> Ints:
        """Return the place whose cell holds each point, or -1 if blocked or off the grid."""
        local = np.floor((points - self.origin) @ self._axes.T / self.cell_size + 1e-9)
        inside = ((local >= 0) & (local < self.index.shape[::-1])).all(axis=-1)
        cells = np.where(inside[..., None], local, 0).astype(np.int64)
        return np.where(inside, self.index[cells[..., 1], cells[..., 0]], -1)


@dataclass(frozen=True, eq=False)
class DiscreteWorkspace:
    """A transition system: a grid, a map cut into cells, or a graph. Places are indices."""

    points: Floats
    """Where each place is."""
    moves: Moves
    """What the floor allows; `Robot.moves` narrows it for one robot."""
    grid: Grid | None = None
    """``None`` for a graph."""
    names: tuple[str, ...] | None = None
    """The node names of a graph."""
    obstacles: BaseGeometry | None = None
    """What is not free on a Nav2 map, to the pixel. On plain grids the blocked cells say it."""

    def describe(self, place: int) -> str:
        """Name a place in a message."""
        x, y = self.points[place]
        return f"node {self.names[place]}" if self.names else f"cell ({x:g}, {y:g})"


@dataclass(frozen=True, eq=False)
class Shape:
    """A polygon, or in three dimensions the prism over it between two heights."""

    outline: BaseGeometry
    heights: tuple[float, float] = (-np.inf, np.inf)


@dataclass(frozen=True, eq=False)
class Dynamics:
    """``state' = A state + B input``. The first two or three states are the position."""

    A: Floats
    B: Floats
    input_min: Floats
    input_max: Floats
    state_min: Floats
    """Per state, -inf where there is no bound. Positions carry the workspace's bounds."""
    state_max: Floats


@dataclass(frozen=True, eq=False)
class ContinuousWorkspace:
    """A box in two or three dimensions, with obstacles and linear dynamics."""

    low: Floats
    high: Floats
    obstacles: tuple[Shape, ...]
    dynamics: Dynamics


Workspace = DiscreteWorkspace | ContinuousWorkspace


@dataclass(frozen=True, eq=False)
class Region:
    """A named part of the workspace."""

    shapes: tuple[Shape, ...] = ()
    """Its boxes and polygons; none if it was given by nodes."""
    places: Mask = field(default_factory=lambda: np.zeros(0, dtype=np.bool_))
    """Which places of a discrete workspace belong to it."""

    def covers(self, points: Floats) -> Mask:
        """Tell which points (last axis: two or three coordinates) lie in or on its shapes."""
        import shapely

        inside = np.zeros(points.shape[:-1], dtype=np.bool_)
        for shape in self.shapes:
            hit = shapely.intersects_xy(shape.outline, points[..., 0], points[..., 1])
            if points.shape[-1] > 2:
                hit &= (shape.heights[0] <= points[..., 2]) & (points[..., 2] <= shape.heights[1])
            inside |= hit
        return inside
