"""Where robots move. Points are ``(x, y)`` in metres in the map frame, x right and y up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

    from cltl_ros.mission.maps.raster import Raster

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

Moves = tuple[tuple[int, ...], ...]
"""For each place, the places one step away; itself too where a robot may wait."""

_ROUNDING = 1e-9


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

    def _cell_at(self, points: Floats) -> Floats:
        return np.asarray(np.floor((points - self.origin) @ self._axes.T / self.cell_size + 1e-9))

    def spans(self, points: Floats) -> Mask:
        """Tell which points lie on the grid, in a free cell or a blocked one."""
        local = self._cell_at(points)
        return np.asarray(((local >= 0) & (local < self.index.shape[::-1])).all(axis=-1))

    def place_at(self, points: Floats) -> Ints:
        """Return the place whose cell holds each point, or -1 if blocked or off the grid."""
        inside = self.spans(points)
        cells = np.where(inside[..., None], self._cell_at(points), 0).astype(np.int64)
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
    directed: bool = False
    rasters: tuple[Raster, ...] = ()
    """What is not free on a Nav2 map, to the pixel. On plain grids the blocked cells say it."""
    margin: float = 0.0
    """The gap that `moves` leave between a robot's disc and the `rasters`."""

    @cached_property
    def obstacles(self) -> BaseGeometry | None:
        """The `rasters` as a collection of rectangles, whose ``geoms`` suit an ``STRtree``."""
        if not self.rasters:
            return None
        import shapely

        return shapely.GeometryCollection([p for r in self.rasters for p in r.polygons()])

    @cached_property
    def places_by_name(self) -> dict[str, int]:
        """The place of each node of a graph."""
        return {name: place for place, name in enumerate(self.names or ())}

    def describe(self, place: int) -> str:
        """Name a place in a message."""
        x, y = self.points[place]
        return f"node {self.names[place]}" if self.names else f"cell ({x:g}, {y:g})"


@dataclass(frozen=True, eq=False)
class Shape:
    """A polygon, or in three dimensions the prism over it between two heights."""

    vertices: tuple[tuple[float, float], ...]
    heights: tuple[float, float] = (-np.inf, np.inf)

    @classmethod
    def box(cls, low: Sequence[float], high: Sequence[float]) -> Shape:
        """Build a box from two opposite corners, in two or three dimensions."""
        (x0, y0, *bottom), (x1, y1, *top) = low, high
        vertices = ((x0, y0), (x1, y0), (x1, y1), (x0, y1))
        return cls(vertices, (bottom[0], top[0])) if bottom else cls(vertices)

    @cached_property
    def outline(self) -> BaseGeometry:
        import shapely

        return shapely.Polygon(self.vertices)

    def covers(self, points: Floats) -> Mask:
        """Tell which points (last axis: two or three coordinates) lie in it or on its border."""
        x, y = points[..., 0], points[..., 1]
        xs, ys = zip(*self.vertices, strict=True)
        inside = _between(x, min(xs), max(xs)) & _between(y, min(ys), max(ys))
        if points.shape[-1] > 2:
            inside &= _between(points[..., 2], *self.heights)
        if len(set(self.vertices)) == 4 and len(set(xs)) == len(set(ys)) == 2:
            return inside  # a box, which spares the import
        import shapely

        return np.asarray(inside & shapely.intersects_xy(self._padded, x, y))

    @cached_property
    def _padded(self) -> BaseGeometry:
        return self.outline.buffer(_ROUNDING, join_style="mitre")


def _between(values: Floats, low: float, high: float) -> Mask:
    return (low - _ROUNDING <= values) & (values <= high + _ROUNDING)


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
        inside = np.zeros(points.shape[:-1], dtype=np.bool_)
        for shape in self.shapes:
            inside |= shape.covers(points)
        return inside
